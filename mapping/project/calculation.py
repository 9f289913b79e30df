"""The `[map]` and `[method]` tables."""

import datetime
import re
from numbers import Real
from typing import Literal

from pydantic import Field, field_validator

from mapping.errors import InputError, Problem
from mapping.project.aircraft import COARSEST_MESH
from mapping.project.base import TomlTable

Extent = tuple[float, float, float, float]

COARSEST_ON_LAND = 30
"""The largest mesh for any source but aircraft, in metres (B5.2.3)."""


class MethodNames(TomlTable):
    """For each kind of source. The defaults are the order's."""

    industry: str = "nordic"
    roads: str = "nord2000"
    railways: str = "nord2000"
    aircraft: str = "doc29"
    """The order's own, guideline 5/1994, is not in stoejkort."""


FINEST_ACCURACY = 0.01
COARSEST_ACCURACY = 2.0


def checked_accuracy(accuracy: float) -> float:
    """As given to a command or a function."""
    if not isinstance(accuracy, Real) or not FINEST_ACCURACY <= accuracy <= COARSEST_ACCURACY:
        cure = f"Give a number of decibels from {FINEST_ACCURACY:g} to {COARSEST_ACCURACY:g}."
        raise InputError(Problem(f"the accuracy is {accuracy!r}", cure))
    return float(accuracy)


class MapSettings(TomlTable):
    date: datetime.date = Field(default_factory=datetime.date.today)
    spacing: float = Field(default=10, ge=5, le=COARSEST_MESH)
    extent: Extent | None = None
    accuracy: float = Field(default=0.25, ge=FINEST_ACCURACY, le=COARSEST_ACCURACY)
    reflection_order: int = Field(default=3, ge=0, le=3)
    max_distance: float | None = Field(default=None, ge=50, le=50_000)
    lateral_paths: bool = True
    default_ground: float = Field(default=0, ge=0, le=1)
    exposure: Literal["facade", "grid"] = "facade"
    formats: tuple[Literal["shp", "mif"], ...] = Field(default=("shp", "mif"), min_length=1)
    cmet: Literal["iso", "as-printed"] = "iso"

    @field_validator("date", mode="before")
    @classmethod
    def _danish_date(cls, value: object) -> object:
        if isinstance(value, int | float):
            raise ValueError("write a date as 2026-06-30")
        found = re.fullmatch(r"(\d\d?)[-.](\d\d?)[-.](\d{4})", str(value).strip())
        return datetime.date(int(found[3]), int(found[2]), int(found[1])) if found else value

    @field_validator("extent")
    @classmethod
    def _encloses_an_area(cls, value: Extent | None) -> Extent | None:
        if value and (value[0] >= value[2] or value[1] >= value[3]):
            raise ValueError("write it as [west, south, east, north] in EPSG:25832")
        return value

    @field_validator("formats", mode="before")
    @classmethod
    def _each_format_once(cls, value: object) -> object:
        names = [value] if isinstance(value, str) else value
        if isinstance(names, list | tuple):
            return list(dict.fromkeys(str(name).lower() for name in names))
        return value
