"""The `[layers]` table."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from mapping.project.base import TomlTable
from mapping.project.paths import ProjectPath


def _crs_text(value: object) -> object:
    return f"EPSG:{value}" if str(value).isdigit() else value


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


class FileSource(TomlTable):
    """A file, written as a table or as its path alone."""

    path: ProjectPath
    crs: Annotated[str | None, BeforeValidator(_crs_text)] = None
    _frame: Any = PrivateAttr(None)

    @property
    def frame(self) -> Any:
        """The features, where they are in memory. The `path` is then only their name in messages."""
        return self._frame

    def holding(self, frame: Any) -> Self:
        source = self.model_copy()
        source._frame = frame
        return source

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, value: object) -> object:
        return {"path": value} if isinstance(value, str | Path) else value


class LayerSource(FileSource):
    layer: str | None = None
    """The layer of a file that has several, or the sheet of a workbook."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The file's own name for each of our columns."""
    defaults: dict[str, Any] = Field(default_factory=dict)
    heights: Literal["column", "z"] = "column"
    decimal: Literal[",", "."] | None = None
    suppressed: float | None = Field(default=None, ge=0)
    """The count that stands for a cell such as `<3`."""


class TerrainSource(FileSource):
    nodata: float | None = None
    """The mark for no elevation, where the file does not declare it."""
    layer: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    """Of a terrain of vectors."""


LayerSources = Annotated[tuple[LayerSource, ...], BeforeValidator(_as_list)]
Paths = Annotated[tuple[ProjectPath, ...], BeforeValidator(_as_list)]
TerrainSources = Annotated[tuple[TerrainSource, ...], BeforeValidator(_as_list)]


class LayerTable(TomlTable):
    industry: LayerSources = ()
    roads: LayerSources = ()
    junctions: LayerSources = ()
    railways: LayerSources = ()
    trains: LayerSources = ()
    train_emission: LayerSources = ()
    dense_towns: LayerSources = ()
    flight_tracks: LayerSources = ()
    flights: LayerSources = ()
    buildings: LayerSources = ()
    screens: LayerSources = ()
    ground: LayerSources = ()
    terrain: TerrainSources = ()
    vegetation: LayerSources = ()
    scattering: LayerSources = ()
    population: LayerSources = ()
    municipalities: LayerSources = ()
    agglomeration: LayerSources = ()
    quiet_areas: LayerSources = ()
    places: LayerSources = ()
    receivers: LayerSources = ()
    screening: LayerSources = ()
    sensitive_areas: LayerSources = ()
