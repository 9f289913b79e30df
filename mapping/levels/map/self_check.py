"""A map checks itself: random points in its zones are calculated again, finely, as in DIN 45687."""

from collections.abc import Iterable

import numpy as np

from mapping.acoustics.decibels import to_level
from mapping.acoustics.noise_classes import CLASSES
from mapping.errors import Problem
from mapping.kernel.arrays import Floats
from mapping.levels.model import Check, LevelGrid, Levels
from mapping.levels.placing import new_receivers
from mapping.levels.tiles.tiling import Tiler

POINTS = 30
"""In the zones of each class, if it has so many."""

_LEAST_NODES = 3000
_USUAL_ERROR = 0.25
"""A map of fewer points at this error takes seconds, and its check would add much to that."""

_WHOLE_MAP = 2.0**24
"""A tile's side that puts all the points in one."""

_STANDARD_ERRORS = 4.0
_ACCURACIES = 3.0
"""A check fails if the mean is over so many standard errors, or a quantile so many accuracies."""
_NEGLIGIBLE = 0.02
"""In dB. The faint sources that a map leaves out may bring nearly this much everywhere."""


def summary(differences: Floats) -> Check:
    q10, q90 = np.quantile(differences, [0.1, 0.9])
    error = differences.std(ddof=1) / np.sqrt(len(differences))
    return Check(len(differences), *(round(float(one), 4) for one in (differences.mean(), q10, q90, error)))


def check_grids(tiler: Tiler, grids: dict[str, LevelGrid], heights: tuple[float, float]) -> dict[str, Check]:
    """By class. A small map is not checked, and nor is a class with fewer than `POINTS` in its zones."""
    engine = tiler.engine
    grid = next(iter(grids.values()))
    effort = (_USUAL_ERROR / min(engine.error("map").loud or _USUAL_ERROR, _USUAL_ERROR)) ** 2
    if not engine.needs_check() or np.isfinite(grid.values).sum() * effort < _LEAST_NODES:
        return {}
    # The classes take their points from one random order, so that they share many.
    order = np.random.default_rng(0).permutation(grid.values.size)
    in_zones = {
        code: order[one.values.ravel()[order] >= CLASSES[code].lowest_level] for code, one in grids.items()
    }
    in_zones = {code: nodes for code, nodes in in_zones.items() if len(nodes) >= POINTS}
    if not in_zones:
        return {}
    nodes = np.unique([nodes[:POINTS] for nodes in in_zones.values()])
    row, column = np.unravel_index(nodes, grid.values.shape)
    x = grid.west + column * grid.spacing
    y = grid.north - row * grid.spacing
    receivers = new_receivers(engine.scene, x, y, heights)
    energy = tiler.calculate("Checking the map", receivers, None, "check", _WHOLE_MAP)
    checks = {}
    for code, own in in_zones.items():
        fine = energy[np.searchsorted(nodes, own[:POINTS]), CLASSES[code].column]
        checks[code] = summary(grids[code].values.ravel()[own[:POINTS]] - to_level(np.maximum(fine, 1e-30)))
    return checks


def is_failed(check: Check, accuracy: float) -> bool:
    is_biased = abs(check.mean) > max(_STANDARD_ERRORS * check.error, _NEGLIGIBLE)
    return is_biased or max(-check.q10, check.q90) > _ACCURACIES * accuracy


def check_notices(all_levels: Iterable[Levels], accuracy: float) -> list[Problem]:
    return [
        Problem(
            f"at {check.points} random points, class {code} differs from a fine calculation by "
            f"{check.mean:+.2f} dB on average, with 0.1 and 0.9 quantiles of {check.q10:+.2f} and "
            f"{check.q90:+.2f} dB",
            "Run again with a smaller --accuracy, or with --exact.",
            warning=True,
        )
        for levels in all_levels
        for code, check in levels.checks.items()
        if is_failed(check, accuracy)
    ]
