"""A scene with its line sources, which many tiles share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mapping.levels.tiles.store import Shared
from mapping.scene.build import Scene
from mapping.scene.line_sources import LineSources
from mapping.scene.site import Sites


@dataclass(frozen=True)
class Surroundings(Shared):
    scene: Scene
    sources: LineSources
    least_reflector: float

    @cached_property
    def sites(self) -> Sites:
        return Sites(self.scene, self.least_reflector, self.sources)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker builds its own sites."""
        return Surroundings, (self.scene, self.sources, self.least_reflector)
