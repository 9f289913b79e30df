"""A line or an area source as a tree of ever smaller parts, grown as far as it is needed.

The cuts follow the shape's own axes, so the parts move and turn with it.
"""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from mapping.kernel.arrays import Floats, Integers, Record, Records
from mapping.scene.build import Scene

PART = np.dtype(
    [
        ("box", "f8", 4),  # along a line: from, 0, to, 0; in an area: the bounds on its own axes
        ("size", "f8"),  # no less than the largest extent
        ("share", "f8"),  # of the source's power
        ("clearance", "f8"),  # to the nearest wall: no reflected path is shorter
        ("first_child", "i8"),
        ("children", "i8"),  # 0 until it is split
    ]
)

_SEED_STEP = np.uint64(0x9E3779B97F4A7C15)


class PartTree:
    def __init__(self, shape: BaseGeometry, emitter: Record, scene: Scene) -> None:
        self._whole = emitter
        self._scene = scene
        self._is_line = shapely.get_dimensions(shape) == 1
        self._origin = np.zeros(2)
        self._axes = np.eye(2)
        if not self._is_line:
            corners = shapely.get_coordinates(shapely.oriented_envelope(shape))
            along = (corners[1] - corners[0]) / np.hypot(*(corners[1] - corners[0]))
            self._origin = corners[0]
            self._axes = np.array([along, [-along[1], along[0]]])
            shape = shapely.transform(shape, lambda xy: (xy - self._origin) @ self._axes.T)
        self._shape = shape
        box = (0, 0, shape.length, 0) if self._is_line else shape.bounds
        self.parts, self.emitters, _ = self._describe(np.array([box], float), np.array([emitter["seed"]]))

    def split(self, rows: Integers) -> None:
        """Give children to those of these distinct parts that have none."""
        rows = rows[self.parts["children"][rows] == 0]
        if not len(rows):
            return
        boxes = self.parts["box"][rows]
        sides = boxes[:, 2:] - boxes[:, :2]
        # A long box is halved, and one that is nearly square is quartered.
        cut = sides > sides[:, ::-1] / np.sqrt(2)
        quarter = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
        parent, which = np.nonzero((cut[:, None, :] | (quarter == 0)).all(axis=2))
        halves = np.where(cut, sides / 2, sides)[parent]
        corner = boxes[parent, :2] + quarter[which] * halves
        seeds = (self.emitters["seed"][rows][parent] + which.astype(np.uint64) + np.uint64(1)) * _SEED_STEP
        parts, emitters, real = self._describe(np.hstack([corner, corner + halves]), seeds)
        counts = np.bincount(parent[real], minlength=len(rows))
        self.parts["children"][rows] = counts
        self.parts["first_child"][rows] = len(self.parts) + np.cumsum(counts) - counts
        self.parts, self.emitters = (
            np.concatenate([self.parts, parts]),
            np.concatenate([self.emitters, emitters]),
        )

    def _describe(self, boxes: Floats, seeds: Records) -> tuple[Records, Records, Records]:
        """The parts and emitters of the boxes that hold some of the source, and which boxes those are."""
        sides = boxes[:, 2:] - boxes[:, :2]
        if self._is_line:
            share = sides[:, 0] / self._shape.length
            centres = shapely.get_coordinates(
                shapely.line_interpolate_point(self._shape, boxes[:, 0] + sides[:, 0] / 2)
            )
        else:
            share, centres = self._cut_area(boxes, sides)
        real = share > 0
        parts = np.zeros(real.sum(), PART)
        parts["box"], parts["size"], parts["share"] = boxes[real], np.hypot(*sides[real].T), share[real]
        emitters = np.full(len(parts), self._whole)
        emitters["x"], emitters["y"] = (self._origin + centres[real] @ self._axes).T
        emitters["power"] *= parts["share"][:, None]
        emitters["seed"] = seeds[real]
        self._scene.place(emitters)
        parts["clearance"] = self._scene.clearance(emitters["x"], emitters["y"])
        return parts, emitters, real

    def _cut_area(self, boxes: Floats, sides: Floats) -> tuple[Floats, Floats]:
        shapely.prepare(self._shape)
        cells = shapely.box(*boxes.T)
        areas = sides.prod(axis=1)
        centres = boxes[:, :2] + sides / 2
        cut = np.flatnonzero(~shapely.contains(self._shape, cells))
        pieces = shapely.intersection(self._shape, cells[cut])
        areas[cut] = shapely.area(pieces)
        cut, pieces = cut[areas[cut] > 0], pieces[areas[cut] > 0]
        points = shapely.centroid(pieces)
        outside = ~shapely.intersects(self._shape, points)  # in a building that the area surrounds, say
        points[outside] = shapely.point_on_surface(pieces[outside])
        centres[cut] = shapely.get_coordinates(points)
        return areas / self._shape.area, centres
