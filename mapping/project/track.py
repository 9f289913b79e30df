"""The `[track]` table: a motor-sport track's use."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from mapping.files.text import name_key
from mapping.project.areas import AREA_SPELLINGS, AREA_TYPES
from mapping.project.base import TomlTable


def _area_type(value: object) -> str:
    if name_key(value) not in AREA_SPELLINGS:
        raise ValueError(f"write one of {', '.join(AREA_TYPES)}")
    return AREA_SPELLINGS[name_key(value)]


AreaType = Annotated[str, BeforeValidator(_area_type)]
Minutes = Annotated[float, Field(gt=0, le=60)]
Level = Annotated[float, Field(ge=0, le=180)]
Share = Annotated[float, Field(gt=0, le=1)]


def _require_whole(shares: list[float], what: str) -> None:
    if shares and abs(sum(shares) - 1) > 0.011:
        raise ValueError(f"the shares of the {what} sum to {sum(shares):g}: make them sum to 1")


class VehicleClass(TomlTable):
    catalogue: str | None = None
    lwa: Level | None = None
    share: Share = 1

    @model_validator(mode="after")
    def _one_power(self) -> Self:
        if (self.catalogue is None) == (self.lwa is None):
            raise ValueError("give either catalogue or lwa")
        return self


class Part(TomlTable):
    """A stretch of the track, with its share of a lap's time and what screens it."""

    share: Share = 1
    screen: Literal["none", "planting", "berm", "cutting", "wall"] = "none"
    height: float = 0
    distance: float = 0
    """From the middle of the track's lane to the screen's top."""


class Estimate(TomlTable):
    """A neighbour, for the simple method."""

    id: str
    distance: float = Field(ge=125, le=1000)
    area_type: AreaType | None = None
    limit_day: Level | None = None
    limit_evening: Level | None = None
    parts: tuple[Part, ...] = Field(default=(Part(),), min_length=1)

    @model_validator(mode="after")
    def _a_whole_lap(self) -> Self:
        _require_whole([part.share for part in self.parts], "parts")
        return self


class Session(TomlTable):
    day: Literal["weekday", "saturday", "sunday"]
    start: float = Field(ge=0, lt=24)
    end: float = Field(gt=0, le=24)
    minutes_per_hour: Minutes | None = None
    competition: bool = False

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end <= self.start:
            raise ValueError("let it end after it starts")
        return self


class Track(TomlTable):
    plant: str | None = None
    """The track's name in the industry layer, where that holds other plants too."""
    vehicles: float | None = Field(default=None, gt=0, le=1000)
    classes: tuple[VehicleClass, ...] = ()
    minutes_per_hour: Minutes = 60
    days_per_week: int = Field(default=2, ge=1, le=7)
    further_days_reduction: float | None = Field(default=None, gt=0, le=30)
    allowance: float = Field(default=0, ge=0, le=30)
    uncertainty: float | None = Field(default=None, ge=0, le=20)
    sessions: tuple[Session, ...] = Field(default=(Session(day="weekday", start=7, end=20),), min_length=1)
    estimates: tuple[Estimate, ...] = ()

    @model_validator(mode="after")
    def _a_whole_field(self) -> Self:
        if (self.vehicles is None) != (not self.classes):
            raise ValueError("give both vehicles and classes, or neither")
        _require_whole([one.share for one in self.classes], "classes")
        return self
