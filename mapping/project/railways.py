"""The `[railways]` table: the user's own vehicles, trains and spectra, for CNOSSOS-EU."""

from collections import Counter
from typing import Annotated

from pydantic import BeforeValidator, Field

from mapping.project.base import TomlTable

_MOST = 500
_Decibels = Annotated[float, Field(ge=-100, le=160)]
_Spectrum = Annotated[tuple[_Decibels, ...], Field(max_length=50)]
_Rows = Annotated[dict[str, _Spectrum], Field(default_factory=dict, max_length=_MOST)]
_Name = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]


def _counted(value: object) -> object:
    is_list = isinstance(value, list) and all(isinstance(one, str) for one in value)
    return Counter(value) if is_list else value  # type: ignore[call-overload]


Train = Annotated[
    dict[str, Annotated[float, Field(gt=0, le=200)]],
    BeforeValidator(_counted),
    Field(min_length=1, max_length=100),
]
"""How many there are of each vehicle. It may be written as a list of them."""


class RailVehicle(TomlTable):
    """Each text is a row of one of appendix G's tables, or of the user's own."""

    axles: int = Field(ge=1, le=100)
    brake: str
    length: float | None = Field(default=None, ge=3, le=500)
    """In metres. It is needed only where traffic is given as metres of train."""
    wheel: _Name = "920mm"
    contact_filter: str = "50kN_920mm"
    traction: str = ""
    freight: bool = False
    """Whether its superstructure sounds too."""
    open: bool = False
    """Whether it has no side to reflect sound, as a flat wagon."""
    tram: bool = False
    """Or metro."""


class Traction(TomlTable):
    A: _Spectrum
    B: _Spectrum


class OwnTables(TomlTable):
    wheel_roughness: _Rows
    rail_roughness: _Rows
    contact_filter: _Rows
    track_transfer: _Rows
    wheel_transfer: _Rows
    bridge_transfer: _Rows
    traction: dict[str, Traction] = Field(default_factory=dict, max_length=_MOST)


class RailwaySettings(TomlTable):
    vehicles: dict[str, RailVehicle] = Field(default_factory=dict, max_length=_MOST)
    trains: dict[str, Train] = Field(default_factory=dict, max_length=_MOST)
    tables: OwnTables = Field(default_factory=OwnTables)  # type: ignore[arg-type]
