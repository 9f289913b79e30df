"""The part of a scene, and the line sources, that can change a tile's levels."""

from dataclasses import replace

import numpy as np
import shapely

from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Box, Floats, Integers, Records
from mapping.levels.open_field import OpenField, gaps
from mapping.levels.settings import MethodSettings
from mapping.levels.sweep.tile import LineTile
from mapping.levels.tiles.cropping import DROWNED, LEFT_OUT, crop_terrain, under
from mapping.levels.tiles.tile import Precision, receiver_box
from mapping.methods.model import SweepFormulas
from mapping.paths.model import GROUND, OBSTACLE
from mapping.scene.build import Scene
from mapping.scene.line_sources import LineSources
from mapping.scene.obstacles import cropped
from mapping.scene.segments import edge_coordinates

_LEAST_REACH = 1000.0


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
        self.open_field = _open_field(sources, settings.formulas)
        self._edges = scene.edges[np.isin(scene.edges["kind"], (OBSTACLE, GROUND))]
        self._edges["obstacle"] = 0
        self._edge_bounds = _bounds(edge_coordinates(self._edges).reshape(-1, 2, 2))

    def _reach(self, box: Box, distances: Floats, precision: Precision) -> float:
        """All the lines beyond it together bring too little to matter, even over open ground."""
        if self._settings.max_distance:
            return self._settings.max_distance
        furthest_first = np.argsort(-distances, kind="stable")
        beyond = 2 * np.cumsum(self.open_field.each_at(box)[furthest_first, 0])
        least = self.open_field.at(np.repeat(box[::2], 2), np.tile(box[1::2], 2))[:, 0].min()
        kept = beyond >= min(LEFT_OUT[precision], DROWNED * least)
        return float(distances[furthest_first[kept]].max(initial=0) + _LEAST_REACH)

    def tile(self, receivers: Records, listed: Records, precision: Precision) -> tuple[LineTile, Integers]:
        """Also each of its features' row of the layer."""
        scene = self._scene
        box = receiver_box(receivers)
        distances = gaps(self.open_field.boxes, box)
        reach = self._reach(box, distances, precision)
        sources = self._sources.take(distances <= reach)
        features, numbers = np.unique(sources.feature, return_inverse=True)
        covered = np.add(box, [-reach, -reach, reach, reach])
        spot = np.array([shapely.box(*np.add(box, [-1, -1, 1, 1]))])
        nothing = np.zeros(0, np.int64)
        near = replace(
            scene,
            edges=self._edges[gaps(self._edge_bounds, box) <= reach],
            obstacles=cropped(scene.obstacles, nothing)[0],
            terrain=scene.terrain and crop_terrain(scene.terrain, covered),
            ground=under(scene.ground, spot),
            roofs=under(scene.roofs, spot),
            dense_towns=under(scene.dense_towns, spot),
            solids=scene.solids.with_spectra().touching(shapely.box(*covered)),
            vegetation=scene.vegetation.take(nothing),
            scattering=scene.scattering.take(nothing),
            yards=scene.yards.take(nothing),
        )
        sources = replace(sources, feature=numbers, major=np.zeros(len(sources), bool))
        return LineTile(near, sources, receivers, listed, self._settings, precision), features
