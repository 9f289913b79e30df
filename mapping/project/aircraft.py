"""The `[aircraft]` table: the tables of the aircraft, and the airport's air."""

from pydantic import Field

from mapping.acoustics.air import STANDARD_PRESSURE
from mapping.project.base import TomlTable
from mapping.project.layers import Paths

COARSEST_MESH = 100
"""Metres (B5.2.3)."""
USUAL_MESH = 50


class AircraftSettings(TomlTable):
    """The weather is the year's mean, and by default the one that the ANP tables assume."""

    anp: Paths = Field(default=(), max_length=20)
    """Folders or zip files. A later one adds to the earlier ones, or replaces what it repeats."""
    temperature: float = Field(default=15, ge=-30, le=50)
    """°C at the airport."""
    pressure: float = Field(default=STANDARD_PRESSURE, ge=900, le=1100)
    """hPa at sea level."""
    headwind: float = Field(default=8, ge=-10, le=30)
    """Knots."""
    humidity: float | None = Field(default=None, ge=5, le=100)
    """%. With none, the noise tables keep their own absorption."""
    elevation: float = Field(default=0, ge=-400, le=4000)
    """Metres."""
    major: bool = False
    """Class E, and not F."""
    bank: bool = True
    """Whether aircraft bank in turns. In Doc 29's reference cases they do not."""
    reverse_thrust_db: float = Field(default=0, ge=0, le=15)
    spacing: float | None = Field(default=None, ge=5, le=COARSEST_MESH)
    """In place of `[map]`'s."""
