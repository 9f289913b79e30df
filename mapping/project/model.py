"""The project file as a whole."""

import os
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from mapping.errors import InputError, Problem
from mapping.project.aircraft import USUAL_MESH, AircraftSettings
from mapping.project.calculation import COARSEST_ON_LAND, MapSettings, MethodNames
from mapping.project.delivery import DeliveryTables
from mapping.project.layers import LayerTable, Paths
from mapping.project.railways import RailwaySettings
from mapping.project.toml import read_toml, validated
from mapping.project.track import Track
from mapping.project.traffic import Traffic
from mapping.project.weather import Weather

FORMAT = 1


class Project(DeliveryTables):
    path: Path = Field(exclude=True)
    """The project file itself. Every other path is already joined to its folder."""
    format: int = FORMAT
    map: MapSettings = Field(default_factory=MapSettings)
    method: MethodNames = Field(default_factory=MethodNames)
    weather: Weather = Field(default_factory=Weather)
    traffic: Traffic = Field(default_factory=Traffic)
    railways: RailwaySettings = Field(default_factory=RailwaySettings)
    aircraft: AircraftSettings = Field(default_factory=AircraftSettings)
    layers: LayerTable = Field(default_factory=LayerTable)
    catalogue: Paths = ()
    """Tables of the user's own source types."""
    track: Track | None = None

    @field_validator("format")
    @classmethod
    def _known_format(cls, value: int) -> int:
        if value != FORMAT:
            raise ValueError(f"this version reads format {FORMAT}: write that, or install a newer stoejkort")
        return value

    @property
    def aircraft_spacing(self) -> float:
        """`[aircraft]`'s; else `[map]`'s, where that is written."""
        return self.aircraft.spacing or (
            self.map.spacing if "spacing" in self.map.model_fields_set else USUAL_MESH
        )


def project_file(path: str | os.PathLike[str]) -> Path:
    file = Path(path).absolute()
    return file / "project.toml" if file.is_dir() else file


def load_project(path: str | os.PathLike[str]) -> Project:
    """Read a project file, or the `project.toml` of a folder. Raises `InputError` with every fault."""
    file = project_file(path)
    return project_from(read_toml(file), file)


def project_from(tables: dict[str, Any], file: Path) -> Project:
    project = validated(tables, file, Project, path=file)
    if project.map.spacing > COARSEST_ON_LAND and not project.layers.flights:
        message = f"map.spacing = {project.map.spacing:g} is wrong"
        raise InputError(Problem(message, f"Only aircraft allow more than {COARSEST_ON_LAND} m.", str(file)))
    return project
