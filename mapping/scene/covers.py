"""Polygons that say what holds at a point: the ground's G, a wood, a scattering zone, a roof."""

from dataclasses import dataclass
from functools import cached_property
from threading import Lock

import geopandas as gpd
import numpy as np
import shapely

from mapping.inputs.model import Terrain
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.paths.model import GROUND
from mapping.scene.segments import new_edges, outline_segments, ranges

_FEW = 12
"""Up to this many polygons are quicker tried one by one than through the index."""

_PREPARED = Lock()
"""`intersects_xy` prepares a polygon in place. Tiles share polygons, and two threads in one would crash."""


@dataclass(frozen=True)
class Cover:
    """Polygons with two numbers each. Where they overlap, the later one counts."""

    shapes: Records
    heights: Floats
    values: Floats

    @classmethod
    def of(cls, layer: gpd.GeoDataFrame, heights: str | None, values: str | float) -> "Cover":
        """With heights, the highest polygon is put last."""
        if layer.empty:
            return cls(np.empty(0, object), np.empty(0), np.empty(0))
        tall = layer[heights].to_numpy(float) if heights else np.zeros(len(layer))
        numbers = layer[values].to_numpy(float) if isinstance(values, str) else np.full(len(layer), values)
        return cls(layer.geometry.to_numpy(), tall, numbers).take(np.argsort(tall, kind="stable"))

    def take(self, rows: Integers) -> "Cover":
        return Cover(self.shapes[rows], self.heights[rows], self.values[rows])

    @cached_property
    def index(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    def at(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The height and the value at each point; NaN outside the polygons."""
        row = np.full(len(x), -1)
        near = self.index.query(shapely.box(x.min(), y.min(), x.max(), y.max())) if len(x) else []
        if len(near) > _FEW:
            np.maximum.at(row, *self.index.query(shapely.points(x, y), "intersects"))
        else:
            with _PREPARED:
                for polygon in sorted(near):
                    row[shapely.intersects_xy(self.shapes[polygon], x, y)] = polygon
        return np.append(self.heights, np.nan)[row], np.append(self.values, np.nan)[row]

    def disjoint(self) -> "Cover":
        """Each polygon less the later ones that overlap it."""
        shapes = self.shapes.copy()
        earlier, later = self.index.query(self.shapes, "intersects")
        earlier, later = earlier[earlier < later], later[earlier < later]
        overlap = ~shapely.touches(self.shapes[earlier], self.shapes[later])
        for under, over in zip(earlier[overlap], later[overlap], strict=True):
            shapes[under] = shapely.difference(shapes[under], self.shapes[over])
        return Cover(shapes, self.heights, self.values)

    def edges(self, kind: int, terrain: Terrain | None = None) -> Records:
        """The outlines of the polygons that change anything. They must be disjoint."""
        useful = self.take(np.flatnonzero((self.values if kind == GROUND else self.heights) != 0))
        xy, owner, _ = outline_segments(useful.shapes)
        if terrain and len(xy):  # a crown follows the ground
            pieces = np.ceil(np.hypot(*(xy[:, 2:] - xy[:, :2]).T) / max(terrain.cell, 10)).astype(np.int64)
            parent = np.repeat(np.arange(len(xy)), pieces)
            step = ranges(np.zeros_like(pieces), pieces)
            shares = [((step + i) / pieces[parent])[:, None] for i in (0, 1)]
            xy = np.hstack([xy[parent, :2] * (1 - s) + xy[parent, 2:] * s for s in shares])
            owner = owner[parent]
        edges = new_edges(xy, kind, useful.heights[owner], terrain)
        edges["value"] = useful.values[owner]
        return edges
