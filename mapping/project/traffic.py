"""The `[traffic]` table: what holds for all roads. The defaults are this project's: see docs/roads.md."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from mapping.files.text import name_key
from mapping.project.base import TomlTable

Category = Literal["light", "medium", "heavy", "moped", "mc"]
CATEGORIES: tuple[Category, ...] = ("light", "medium", "heavy", "moped", "mc")
"""CNOSSOS-EU's 1, 2, 3, 4a and 4b. The first three are the order's too."""
DANISH_CATEGORIES = ("Lette", "Toakslede tunge", "Flerakslede tunge", "Knallerter", "Motorcykler")

_Share = Annotated[float, Field(ge=0, le=1)]
_Speed = Annotated[float, Field(ge=5, le=200)]
_Decibels = Annotated[float, Field(ge=-40, le=40)]


class SurfaceEffect(TomlTable):
    """On one category, as in table F-4: α in dB for 63 … 8000 Hz, and β."""

    alpha: tuple[_Decibels, ...] = Field(default=(0.0,) * 8, min_length=8, max_length=8)
    beta: _Decibels = 0


class Surface(TomlTable):
    name: str = ""
    speeds: tuple[_Speed, _Speed] | None = None
    """The lowest and the highest for which it holds."""
    light: SurfaceEffect = SurfaceEffect()
    medium: SurfaceEffect = SurfaceEffect()
    heavy: SurfaceEffect = SurfaceEffect()
    """These three are for CNOSSOS-EU, and the next three for Nord2000."""
    light_db: _Decibels = 0
    heavy_db: _Decibels = 0
    """On the rolling noise, in all bands."""
    k: float = Field(default=0.08, ge=0, le=0.3)
    """dB for each °C colder. The default is the reference surface's."""

    @field_validator("speeds")
    @classmethod
    def _rising(cls, speeds: tuple[float, float] | None) -> tuple[float, float] | None:
        if speeds and speeds[0] > speeds[1]:
            raise ValueError("write the lowest speed first")
        return speeds


class Traffic(TomlTable):
    day: _Share = 0.78
    evening: _Share = 0.11
    night: _Share = 0.11
    """The periods' shares of `aadt`."""
    medium_share: _Share | None = None
    """Of a road's `heavy_share`, those with two axles. By default it follows the kind of road."""
    top_speed: dict[Category, _Speed] = Field(default_factory=dict)
    """A category's own limit, where a road's `speed` is higher."""
    studded_share: _Share = 0
    studded_months: float = Field(default=0, ge=0, le=12)
    surfaces: dict[str, Surface] = Field(default_factory=dict, max_length=500)
    quiet_surface: str = ""
    """The one that `plan` tries. The default is the method's."""

    @model_validator(mode="after")
    def _a_whole_day(self) -> Self:
        total = self.day + self.evening + self.night
        if abs(total - 1) > 0.011:
            raise ValueError(f"day, evening and night sum to {total:g}: give all three, with the sum 1")
        if bool(self.studded_share) != bool(self.studded_months):
            raise ValueError("give both studded_share and studded_months, or neither")
        return self

    @field_validator("surfaces")
    @classmethod
    def _each_name_once(cls, surfaces: dict[str, Surface]) -> dict[str, Surface]:
        if len({name_key(name) for name in surfaces} - {""}) < len(surfaces):
            raise ValueError("give each surface a name of its own")
        return surfaces
