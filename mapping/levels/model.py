"""What a calculation returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import geopandas as gpd
import numpy as np
from numpy.typing import NDArray

from mapping.errors import Problem

if TYPE_CHECKING:  # stored results are read without loading the kernel
    from mapping.methods.model import Method

INDUSTRY_CLASSES = ("G1", "G2", "G3", "G4")
"""Lden at 1.5 m and 4 m, then Lnight at 1.5 m and 4 m."""

SILENCE = -99.0
"""The level in dB of a point that no sound reaches, such as Lnight round a plant that closes at night."""

FacadeRule = Literal["facade", "grid", "free-field"]

Progress = Callable[[str, float, float], None]
"""Called with a step's name, the work done and the work in all."""


@dataclass(frozen=True)
class LevelGrid:
    """Levels in dB at the nodes of a square grid; NaN inside buildings. Row 0 is the northernmost."""

    values: NDArray[np.float32]
    west: float
    """x of the first column of nodes."""
    north: float
    """y of the first row of nodes."""
    spacing: float


@dataclass(frozen=True)
class Contributions:
    """Each source's energy, 10^(L/10), at the façade points, as a sparse table sorted by façade point.

    A point that lies in a zone of any class lists every source that counts there, so its rows sum to its
    level. Any other point lists only its strongest few.
    """

    facade: NDArray[np.int32]
    """Row of `Levels.facades`."""
    source: NDArray[np.int32]
    """Row of the kind's layer."""
    energy: NDArray[np.float32]
    """One column for each of the source's four classes, mapped or not."""

    def edges(self, points: int) -> NDArray[np.intp]:
        """The row at which each of the first `points` façade points starts, and where the last one ends."""
        # Counting, or searching for another type, would copy the whole column.
        return np.searchsorted(self.facade, np.arange(points + 1, dtype=self.facade.dtype))


@dataclass(frozen=True)
class Check:
    """A map's level less a fine calculation's, in dB, at random grid points in its zones."""

    points: int
    mean: float
    q10: float
    q90: float
    error: float
    """The standard error of the mean."""


@dataclass(frozen=True)
class Levels:
    """Classes of one kind of source, calculated or imported. All that follows works from these alone."""

    grids: dict[str, LevelGrid]
    """By class."""
    facades: gpd.GeoDataFrame
    """Points with `building` (row of `Layers.buildings`) and the incident level in one column a class.
    A level is NaN where that height has no free façade, and a building with no free façade has no points."""
    contributions: Contributions | None = None
    facade_rule: FacadeRule = "facade"
    """Points on every free façade; the grid points beside them, less 3 dB; or a grid with no buildings."""
    method: "Method | None" = None
    """None if another program calculated them."""
    uncalculated: dict[str, NDArray[np.bool_]] = field(default_factory=dict)
    """By class: the nodes outside what was calculated, where the zones end."""
    statistics: dict[str, Any] = field(default_factory=dict)
    """Counts for `run.json`."""
    checks: dict[str, Check] = field(default_factory=dict)
    """By class, for those that were checked."""
    error: float = 0.0
    """The standard error that was aimed at, in dB; 0 where `[map] accuracy` has no say."""


@dataclass(frozen=True)
class Calculation:
    """How to calculate. Only `exact` changes a level."""

    exact: bool = False
    workers: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    tile_folder: Path | None = None
    """Where tiles are kept, and reused from."""


@dataclass(frozen=True)
class SourceLevel:
    """One feature of the industry layer at one receiver, running and with no Cmet. None is no sound."""

    id: str
    plant: str
    laeq: float | None
    bands: list[float | None]
    loudest: float | None
    """The level with the feature's whole power at the one of its parts that is heard best."""


@dataclass(frozen=True)
class FlightLevel(SourceLevel):
    """One row of the flights at one receiver. It has no `laeq` or `bands`."""

    aircraft: str
    stands_for: str
    track: str
    operation: str
    profile: str
    stage: str
    sel: float
    """Of one movement, as the mean over the sub-tracks, with `adjust_db`."""
    lday: float | None
    levening: float | None
    lnight: float | None
    lden: float | None
    share: float
    """Of the receiver's Lden energy, from 0 to 1."""


@dataclass(frozen=True)
class PathLevel:
    """One path from one part of a source. Each term has eight band values in dB."""

    source: str
    order: int
    power: list[float | None]
    directivity: list[float]
    distance: list[float]
    air: list[float]
    reflection: list[float]
    screening: list[float]
    vegetation: list[float]
    scattering: list[float]
    ground: list[float]
    level: list[float | None]
    route: list[tuple[float, float]]
    """The source, each reflection point and the receiver; or the corners that it goes round."""
    side: Literal["", "left", "right"] = ""
    """Which way it goes round obstacles, as seen from the source."""
    homogeneous: list[float | None] | None = None
    favourable: list[float | None] | None = None
    """By CNOSSOS-EU: the level in each condition, of which `level` is the day's long-term mix."""
    height: float | None = None
    """Of the source above the rail head, where a track has paths from each of two."""


@dataclass(frozen=True)
class ReceiverLevels:
    """`laeq` and `bands` are with every source running and no Cmet; the others are year averages.

    Outside the Nordic method, those two are the long-term level of the day. Aircraft have neither.
    """

    id: str
    laeq: float | None
    bands: list[float | None]
    lday: float | None
    levening: float | None
    lnight: float | None
    lden: float | None
    sources: list[SourceLevel]
    """One for each row of the kind's layer, in its order."""
    paths: list[PathLevel]
    """Empty unless asked for."""


@dataclass(frozen=True)
class PointLevels:
    receivers: list[ReceiverLevels]
    """In the order of the layer."""
    notices: tuple[Problem, ...]
    """Every repair and assumption made while reading the layers."""
