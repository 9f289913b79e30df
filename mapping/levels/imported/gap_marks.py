"""Values that a program wrote where it calculated nothing, and that the file does not declare."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

Mask = NDArray[np.bool_]
Beside = Callable[[Mask], Mask]
"""The points that are next to the given ones."""

# In dB. This project's choices: no screen or building takes so much off from one point to the next.
_INAUDIBLE = 10
_AUDIBLE = 40
_STEP_DOWN = 25
_IMPLAUSIBLE = 95
_STEP_UP = 15

_MOST_MARKS = 5
"""More different values than this are calculated ones, as from under the roofs."""
_FEWEST_POINTS = 4


def gap_marks(levels: NDArray[Any], beside: Beside) -> list[float]:
    """Silence that is reached by degrees, or that is everywhere, is no mark."""
    marks = []
    if (faint := levels <= _INAUDIBLE).any():
        found = np.unique(levels[faint & beside(levels >= _AUDIBLE)])
        values, counts = np.unique(levels[np.isin(levels, found)], return_counts=True)
        whole = values == np.round(values)
        marks = list(values if len(values) <= _MOST_MARKS else values[whole & (counts > counts.sum() / 4)])
    rest = levels[~np.isnan(levels) & ~np.isin(levels, marks)]
    for extreme, step in ((rest.min(), _STEP_DOWN), (rest.max(), -_STEP_UP)) if len(rest) else ():
        same = levels == extreme
        if same.sum() >= _FEWEST_POINTS and (step > 0 or extreme >= _IMPLAUSIBLE):
            rim = levels[beside(same) & ~same & ~np.isnan(levels) & ~np.isin(levels, marks)]
            if len(rim) and rim.max() >= _AUDIBLE and (np.median(rim) - extreme) / step >= 1:
                marks.append(extreme)
    return marks


def beside_in_grid(chosen: Mask) -> Mask:
    return np.asarray(ndimage.maximum_filter(chosen, size=3))


def beside_among(x: NDArray[np.float64], y: NDArray[np.float64], mesh: float) -> Beside:
    def beside(chosen: Mask) -> Mask:
        points = np.column_stack([x, y])
        return np.asarray(
            np.isfinite(KDTree(points[chosen]).query(points, distance_upper_bound=1.5 * mesh)[0])
        )

    return beside
