"""Making, moving and mending arrays of shapes. What to tell the user is left to the caller."""

import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
import shapely
from numpy.typing import NDArray

from mapping.kernel.arrays import Floats

Shapes = NDArray[Any]

OFF_THE_MAP = 1e9
"""A coordinate that is no place. Unlike NaN, it leaves a ring closed."""
_SRID = re.compile(r"^SRID=\d+;", re.IGNORECASE)


def points_at(x: Floats, y: Floats) -> Shapes:
    """None where either is no finite number."""
    points = np.full(len(x), None)
    placed = np.isfinite(x) & np.isfinite(y)
    points[placed] = shapely.points(x[placed], y[placed])
    return points


def without_srid(text: str) -> str:
    """PostGIS writes `SRID=25832;` before its WKT."""
    return _SRID.sub("", text)


def parse_wkt(texts: Sequence[str | None], on_invalid: Literal["fix", "ignore"]) -> Shapes:
    """None for a text that is no WKT. `on_invalid` says whether an open ring is closed or given up."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shapes = shapely.from_wkt(np.array(texts, dtype=object), on_invalid=on_invalid)
    return np.asarray(shapes, dtype=object)


def moved(shapes: Shapes, move: Callable[[Floats, Floats], Any]) -> Shapes:
    """`move` gives the new x and y, and Z is kept. A point that it cannot place is put `OFF_THE_MAP`."""
    points = shapely.get_coordinates(shapes, include_z=True)
    points[:, :2] = np.column_stack(move(points[:, 0].copy(), points[:, 1].copy()))
    points[~np.isfinite(points[:, :2]).all(axis=1), :2] = OFF_THE_MAP
    return np.asarray(shapely.set_coordinates(shapes.copy(), points))


def made_valid(shapes: Shapes) -> Shapes:
    """Each keeps its dimension, or becomes empty."""
    return np.asarray(shapely.make_valid(shapes, method="structure", keep_collapsed=False))
