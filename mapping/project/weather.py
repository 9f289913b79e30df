"""The `[weather]` table, which CNOSSOS-EU uses. The defaults are this project's: see docs/cnossos.md."""

from typing import Annotated

from pydantic import BeforeValidator, Field, field_validator

from mapping.project.base import TomlTable

MAX_DIRECTIONS = 72


def _by_period(value: object) -> object:
    if not isinstance(value, list | tuple):
        return [value] * 3
    if len(value) != 3:
        raise ValueError("write one number, or three for day, evening and night")
    return value


def _by_direction(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


_Celsius = Annotated[float, Field(ge=-20, le=50)]
_Percent = Annotated[float, Field(ge=10, le=100)]
_Shares = Annotated[
    tuple[Annotated[float, Field(ge=0, le=1)], ...],
    BeforeValidator(_by_direction),
    Field(min_length=1, max_length=MAX_DIRECTIONS),
]
_Temperatures = Annotated[tuple[_Celsius, ...], BeforeValidator(_by_period)]


class Weather(TomlTable):
    """Each value is three: for day, evening and night."""

    temperature: _Temperatures = (8.0,) * 3
    road_temperature: _Temperatures | None = None
    humidity: Annotated[tuple[_Percent, ...], BeforeValidator(_by_period)] = (84.0,) * 3
    favourable: Annotated[tuple[_Shares, ...], BeforeValidator(_by_period)] = ((0.5,), (0.75,), (1.0,))
    """For sound that comes from each of some evenly spread directions, clockwise from grid north."""

    @field_validator("favourable")
    @classmethod
    def _same_directions(cls, value: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
        if len({len(shares) for shares in value} - {1}) > 1:
            raise ValueError("give the same number of directions for each period")
        return value

    @property
    def emission_temperature(self) -> tuple[float, ...]:
        """τ in the roads' emission, in °C."""
        return self.road_temperature or self.temperature
