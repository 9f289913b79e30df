"""The engine's seam: one kind's sources by one method, ready to be calculated anywhere."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import geopandas as gpd

from mapping.acoustics.kinds import SourceKind
from mapping.inputs.model import Layers
from mapping.kernel.arrays import Box, Floats, Integers, Records
from mapping.levels.map import extent
from mapping.levels.map.limits import require_size
from mapping.levels.model import FacadeRule, ReceiverLevels
from mapping.levels.open_field import OpenField
from mapping.levels.settings import MethodSettings
from mapping.levels.tiles.tile import Precision, Tile
from mapping.project import Project
from mapping.scene.build import Scene
from mapping.scene.walls import Facades

Detail = Literal["totals", "sources", "paths"]
"""How much is told of a receiver's level. Each includes those before it."""

TILE = 1000.0
"""A tile's usual side. Tiles lie on a fixed lattice, so a changed extent keeps them."""

_PROBE_SPACING = 50.0


@dataclass(frozen=True)
class Job:
    project: Project
    layers: Layers
    kind: SourceKind
    settings: MethodSettings
    emission: Any
    """As the method's `SourceModel` read it."""
    scene: Callable[[], tuple[Scene, Facades]]
    """Shared among the kinds, and built when first asked for."""


class FirstLook(NamedTuple):
    """Where to look for zones, before a map has an extent."""

    x: Floats
    y: Floats
    sources: Box
    """The map includes this, whatever is found."""
    margin: float


class Error(NamedTuple):
    """The standard error of a level, in dB."""

    loud: float
    """From Lden 50 or Lnight 45 up."""
    quiet: float


class Engine(ABC):
    growth = extent.STEP
    """A map whose zones do not close grows by so many metres."""
    maps_lnight = True

    def __init__(self, job: Job) -> None:
        self.job = job
        self.method = job.settings.method

    @cached_property
    def surroundings(self) -> tuple[Scene, Facades]:
        return self.job.scene()

    @property
    def scene(self) -> Scene:
        return self.surroundings[0]

    @property
    def obstacles(self) -> gpd.GeoDataFrame:
        """The buildings that are in the scene."""
        return self.job.layers.buildings

    @property
    def facade_rule(self) -> FacadeRule:
        return self.job.project.map.exposure

    @property
    def spacing(self) -> float:
        return self.job.project.map.spacing

    def tile_side(self, spacing: float) -> float:
        return TILE

    def major(self) -> "Engine | None":
        """The same for the class of major sources; None if none of them can be heard."""
        return self

    def with_accuracy(self, accuracy: float) -> "Engine":
        """For maps and for single points. It shares all that has been built."""
        return self

    def error(self, precision: Precision) -> Error:
        """None that matters, unless the engine goes by `[map] accuracy`."""
        return Error(0.0, 0.0)

    def needs_check(self) -> bool:
        """Whether its map's error is statistical, and has no bound."""
        return True

    def is_whole(self, tile: Any) -> bool:
        """Whether nothing is sampled or left out in one of its tiles."""
        return bool(tile.precision == "exact")

    @abstractmethod
    def first_look(self) -> FirstLook: ...

    @abstractmethod
    def tile(self, receivers: Records, listed: Records, precision: Precision) -> tuple[Tile, Integers]:
        """`listed` are the receivers whose sources' shares are wanted. Also gives each source's feature."""

    @abstractmethod
    def at(self, receivers: gpd.GeoDataFrame, detail: Detail, incident: bool) -> list[ReceiverLevels]:
        """At rows like those of the `receivers` layer, of which there is at least one."""


def over_open_ground(open_field: OpenField, spacing: float) -> FirstLook:
    """A coarse grid, as far as the sources could give a zone."""
    box = extent.open_field_box(open_field)
    require_size(extent.Lattice.around(box, spacing))
    x, y = extent.Lattice.around(box, _PROBE_SPACING).nodes()
    return FirstLook(x.ravel(), y.ravel(), extent.sources_box(open_field), _PROBE_SPACING)
