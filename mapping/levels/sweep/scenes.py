"""The part of a scene, and the line sources, that can change a tile's levels."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
import shapely

from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Box, Floats, Integers, Records
from mapping.levels.engine import TILE
from mapping.levels.open_field import OpenField, gaps
from mapping.levels.settings import MethodSettings
from mapping.levels.sweep.surroundings import Surroundings
from mapping.levels.tiles.cropping import DROWNED, LEFT_OUT, crop_terrain, under
from mapping.levels.tiles.tile import Precision, receiver_box
from mapping.methods.model import SweepFormulas
from mapping.paths.model import GROUND, OBSTACLE
from mapping.scene.build import Scene
from mapping.scene.line_sources import LineSources
from mapping.scene.obstacles import cropped
from mapping.scene.segments import edge_coordinates

_LEAST_REACH = 1000.0
_KEPT = 16
"""The surroundings of so many squares are kept, for the tiles that follow."""


def _bounds(ends: Floats) -> Floats:
    return np.hstack([ends[:, :, :2].min(axis=1), ends[:, :, :2].max(axis=1)])


def _open_field(sources: LineSources, formulas: SweepFormulas) -> OpenField:
    """Each segment as if all its power came from its nearest point."""
    length = np.hypot(*(sources.ends[:, 1, :2] - sources.ends[:, 0, :2]).T)
    loudest = sources.power.max(axis=1)
    duty = (sources.power / np.maximum(loudest, 1e-30)[:, None]).max(axis=2).astype(float)
    powers = loudest * (length * formulas.most_gain / (4 * np.pi))[:, None]
    weights = np.column_stack([duty @ LDEN_WEIGHTS, duty[:, 2]])
    air = np.array(formulas.air, np.float32) / np.float32(1000)
    return OpenField(powers.astype(np.float32), air, _bounds(sources.ends), weights)


class LineScenes:
    def __init__(self, scene: Scene, sources: LineSources, settings: MethodSettings[SweepFormulas]) -> None:
        self._scene = scene
        self._sources = sources
        self._settings = settings
        self._round = lru_cache(_KEPT)(self._cropped)
        self.open_field = _open_field(sources, settings.formulas)
        self._edges = scene.edges[np.isin(scene.edges["kind"], (OBSTACLE, GROUND))]
        self._edges["obstacle"] = 0
        self._edge_bounds = _bounds(edge_coordinates(self._edges).reshape(-1, 2, 2))

    @cached_property
    def whole(self) -> tuple[Surroundings, Integers]:
        """As `round` gives them, with nothing left out."""
        return self._surroundings(replace(self._scene, edges=self._edges), self._sources)

    def round(self, receivers: Records, precision: Precision) -> tuple[Surroundings, Integers]:
        """What can be heard in the receivers' squares of `TILE`, and its features' rows of the layer."""
        box = np.array(receiver_box(receivers)) // TILE + [0, 0, 1, 1]
        return self._round(
            tuple((box * TILE).tolist()), 0.0 if self._settings.max_distance else LEFT_OUT[precision]
        )

    def _surroundings(self, scene: Scene, sources: LineSources) -> tuple[Surroundings, Integers]:
        """Without what the sweep does not use, so that a change in that keeps the stored tiles."""
        features, numbers = np.unique(sources.feature, return_inverse=True)
        nothing = np.zeros(0, np.int64)
        scene = replace(
            scene,
            obstacles=cropped(scene.obstacles, nothing)[0],
            solids=scene.solids.with_spectra(),
            vegetation=scene.vegetation.take(nothing),
            scattering=scene.scattering.take(nothing),
            yards=scene.yards.take(nothing),
        )
        sources = replace(sources, feature=numbers, major=np.zeros(len(sources), bool))
        return Surroundings(scene, sources, self._settings.formulas.least_reflector), features

    def _reach(self, box: Box, distances: Floats, left_out: float) -> float:
        """All the lines beyond it together bring too little to matter, even over open ground."""
        if self._settings.max_distance:
            return self._settings.max_distance
        furthest_first = np.argsort(-distances, kind="stable")
        beyond = 2 * np.cumsum(self.open_field.each_at(box)[furthest_first, 0])
        least = self.open_field.at(np.repeat(box[::2], 2), np.tile(box[1::2], 2))[:, 0].min()
        kept = beyond >= min(left_out, DROWNED * least)
        return float(distances[furthest_first[kept]].max(initial=0) + _LEAST_REACH)

    def _cropped(self, box: Box, left_out: float) -> tuple[Surroundings, Integers]:
        scene = self._scene
        distances = gaps(self.open_field.boxes, box)
        reach = self._reach(box, distances, left_out)
        is_near = gaps(self._edge_bounds, box) <= reach
        # Building most of a town again would cost more than it saves.
        if not self._settings.max_distance and 2 * is_near.sum() > len(is_near):
            return self.whole
        covered = np.add(box, [-reach, -reach, reach, reach])
        spot = np.array([shapely.box(*np.add(box, [-1, -1, 1, 1]))])
        near = replace(
            scene,
            edges=self._edges[is_near],
            terrain=scene.terrain and crop_terrain(scene.terrain, covered),
            ground=under(scene.ground, spot),
            roofs=under(scene.roofs, spot),
            dense_towns=under(scene.dense_towns, spot),
            solids=scene.solids.with_spectra().touching(shapely.box(*covered)),
        )
        return self._surroundings(near, self._sources.take(distances <= reach))
