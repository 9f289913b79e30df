"""Upright boxes: x and y of the centre, and half the width and the depth. A point is a box of no size."""

from typing import Any

import numpy as np

from mapping.kernel.arrays import Floats
from mapping.kernel.jit import formula
from mapping.kernel.lanes import maximum, sqrt


@formula
def box_distance(box: Any, other: Any) -> Any:
    """The least distance between two boxes, whose four numbers may be arrays or lanes."""
    dx = maximum(abs(box[0] - other[0]) - box[2] - other[2], 0.0)
    dy = maximum(abs(box[1] - other[1]) - box[3] - other[3], 0.0)
    return sqrt(dx * dx + dy * dy)


def from_bounds(bounds: Any) -> Floats:
    """From west, south, east and north along the last axis, to a box along the first."""
    west, south, east, north = np.asarray(bounds, float).T
    return np.array([west + east, south + north, east - west, north - south]) / 2
