"""The part of a scene that can change a tile's levels. A tile is sent, and stored under, that part alone."""

from dataclasses import replace

import numpy as np
import shapely

from mapping.kernel.arrays import Box, Floats, Integers, Records
from mapping.levels.beams.tile import BeamTile, strongest
from mapping.levels.open_field import gaps, open_field_of
from mapping.levels.settings import MethodSettings
from mapping.levels.tiles.cropping import DROWNED, LEFT_OUT, crop_terrain, under
from mapping.levels.tiles.tile import Precision, receiver_box
from mapping.methods.model import BeamFormulas
from mapping.paths.model import OBSTACLE
from mapping.scene.build import Scene
from mapping.scene.covers import Cover
from mapping.scene.obstacles import cropped
from mapping.scene.sources import Sources

_CELL = 250.0
_CLUSTER = 500.0


def _enclosing(boxes: Floats, cell: float) -> tuple[Floats, Integers]:
    """Group boxes by the cell of their centre. Gives each group's box, and each box's group."""
    column, row = ((boxes[:, :2] + boxes[:, 2:]) // (2 * cell)).astype(np.int64).T
    keys, group = np.unique(column * 2**32 + row, return_inverse=True)
    return np.column_stack(
        [sign * _highest(sign * boxes[:, i], group, len(keys)) for i, sign in enumerate((-1, -1, 1, 1))]
    ), group


def _highest(values: Floats, group: Integers, groups: int) -> Floats:
    highest = np.full(groups, -np.inf)
    np.maximum.at(highest, group, values)
    return highest


class TileScenes:
    def __init__(self, scene: Scene, sources: Sources, settings: MethodSettings[BeamFormulas]) -> None:
        self._scene = scene
        self._sources = sources
        self._reflects = settings.reflection_order > 0
        self._settings = settings
        self._goes_round = settings.formulas.least_reflector is not None
        self._curvature = settings.formulas.rays.curvature
        self.open_field = open_field_of(sources, settings.formulas)
        edges = scene.edges
        ends = np.array([[edges["x0"], edges["y0"]], [edges["x1"], edges["y1"]]])
        self._cells, self._cell_of = _enclosing(np.hstack([ends.min(axis=0).T, ends.max(axis=0).T]), _CELL)
        self._cell_shapes = shapely.box(*(self._cells + np.array([-1, -1, 1, 1])).T)
        reflecting = (edges["kind"] == OBSTACLE) & (edges["value"] > 0)
        tops = np.where(reflecting, np.maximum(edges["top0"], edges["top1"]), -np.inf)
        self._tops = _highest(tops, self._cell_of, len(self._cells))
        self._lowest = float(scene.terrain.values.min()) if scene.terrain else 0.0

    def _sources_heard(self, box: Box, precision: Precision) -> Integers:
        each = self.open_field.each_at(box)
        weakest_first = np.argsort(each[:, 0], kind="stable")
        # A quiet tile keeps its strongest sources too, but not those that nearer ones drown everywhere in it.
        least = self.open_field.at(np.repeat(box[::2], 2), np.tile(box[1::2], 2)).min(axis=0)
        heard = strongest(each) & (each > DROWNED * least).any(axis=1)
        heard[weakest_first[-1]] = True
        heard[weakest_first[2 * np.cumsum(each[weakest_first, 0]) >= LEFT_OUT[precision]]] = True
        if reach := self._settings.max_distance:
            distances = gaps(self.open_field.boxes, box)
            heard &= distances <= reach
            heard[distances.argmin()] |= not heard.any()
        return np.flatnonzero(heard)

    def tile(self, receivers: Records, listed: Records, precision: Precision) -> tuple[BeamTile, Integers]:
        """Also each of its sources' row of the layer."""
        box = receiver_box(receivers)
        rows = self._sources_heard(box, precision)
        sources = self._sources.take(rows)
        scene = self._scene
        clusters, cluster_of = _enclosing(self.open_field.boxes[rows], _CLUSTER)
        lowest_sources = self._lowest - _highest(-sources.emitters["height"], cluster_of, len(clusters))
        lowest_receiver = (receivers["terrain"] + receivers["height"][:, 0]).min()
        to_receivers = np.maximum(self._tops - lowest_receiver, 0) / gaps(self._cells, box)
        wanted = np.zeros(len(self._cells), bool)
        bounds = [box]
        for cluster, lowest in zip(clusters, lowest_sources, strict=True):
            # Every path is straight between walls high enough to reflect it, so it stays inside their hull.
            slopes = to_receivers + np.maximum(self._tops - lowest, 0) / gaps(self._cells, cluster)
            boxes = np.vstack([box, cluster, self._cells[self._reflects & (slopes > self._curvature)]])
            region = shapely.linestrings(boxes[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 2)).convex_hull
            if self._goes_round:  # a way round a building has its own section
                reached = scene.solids.touching(region).shapes
                region = shapely.geometrycollections([region, *shapely.envelope(reached)]).convex_hull
            shapely.prepare(region)
            wanted[~wanted] = shapely.intersects(region, self._cell_shapes[~wanted])
            bounds.append(region.bounds)
        edges = scene.edges[wanted[self._cell_of]]
        covered = np.r_[np.min(bounds, axis=0)[:2], np.max(bounds, axis=0)[2:]]
        walls = edges["kind"] == OBSTACLE
        obstacles, numbers = cropped(scene.obstacles, edges["obstacle"][walls])
        edges["obstacle"][walls] = numbers[edges["obstacle"][walls]]
        yards = under(
            scene.yards, np.append(sources.shapes, shapely.multipoints([box[:2], box[2:]]).buffer(1).envelope)
        )
        inner, outer = (
            np.append(numbers, -1.0)[old.astype(np.int64)] for old in (yards.heights, yards.values)
        )
        near = replace(
            scene,
            obstacles=obstacles,
            yards=Cover(yards.shapes, inner, outer),
            edges=edges,
            terrain=scene.terrain and crop_terrain(scene.terrain, covered),
            ground=under(scene.ground, sources.shapes),
            vegetation=under(scene.vegetation, sources.shapes),
            scattering=under(scene.scattering, sources.shapes),
            roofs=under(scene.roofs, sources.shapes),
            solids=scene.solids.take(np.zeros(0, np.int64)),
        )
        if self._goes_round:
            places = np.append(sources.shapes, shapely.box(*np.add(box, [-1, -1, 1, 1])))
            near = replace(
                near,
                ground=under(scene.ground, places),
                roofs=under(scene.roofs, places),
                solids=scene.solids.touching(shapely.box(*covered)),
            )
        # Where a feature stands in its layer must not make a stored tile look changed.
        unnumbered = replace(sources, feature=np.zeros(len(rows), np.int64))
        return BeamTile(near, unnumbered, receivers, listed, self._settings, precision), sources.feature
