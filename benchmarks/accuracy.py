"""How far a default run's levels lie from those of `--exact`."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.commands import Failed
from mapping.levels.model import LevelGrid
from mapping.noisemap.stored import read_results

_ON_THE_GRID = -1
_PROMISED_FROM = np.array([50.0, 45.0])


class Difference(NamedTuple):
    largest: float
    """In dB."""
    rms: float
    grid_points: int
    facade_points: int
    bias: float
    errors: np.ndarray

    def within(self, decibels: float) -> float:
        """The share of the levels."""
        return float(np.mean(self.errors <= decibels))


def read_levels(out: Path) -> tuple[pd.DataFrame, LevelGrid]:
    """A column for each class of one kind, by `building`, `x` and `y`, at all its points; and a grid."""
    noise_map = read_results(out).noise_map
    codes = sorted(code for code in noise_map.grids if code[0] == max(noise_map.grids)[0])
    grid = noise_map.grids[codes[0]]
    facades = noise_map.facades
    rows, columns = np.indices(grid.values.shape).reshape(2, -1)
    nodes = pd.DataFrame({code: noise_map.grids[code].values.ravel() for code in codes}).assign(
        building=_ON_THE_GRID, x=grid.west + columns * grid.spacing, y=grid.north - rows * grid.spacing
    )
    if len(facades):
        nodes = pd.concat([nodes, facades.assign(x=facades.geometry.x, y=facades.geometry.y)[nodes.columns]])
    return nodes.round({"x": 3, "y": 3}).set_index(["building", "x", "y"]), grid


def _promised(levels: pd.DataFrame) -> np.ndarray:
    """[point, class]: whether Lden ≥ 50 or Lnight ≥ 45 at that height."""
    heights = levels.shape[1] // 2
    loud = levels.to_numpy() >= np.repeat(_PROMISED_FROM, heights)
    return np.tile(loud[:, :heights] | loud[:, heights:], 2)


def _on_the_grid(levels: pd.DataFrame) -> np.ndarray:
    return levels.index.get_level_values("building") == _ON_THE_GRID


def seeded_windows(levels: pd.DataFrame, grid: LevelGrid, count: int, side: float) -> list[list[float]]:
    """Squares on the grid's nodes, round a façade point and a grid point by turns, in the promised range."""
    random = np.random.default_rng(1)
    loud = levels[_promised(levels).any(axis=1)]
    kinds = [kind for kind in (loud[~_on_the_grid(loud)], loud[_on_the_grid(loud)]) if len(kind)]
    if not kinds:
        raise Failed("no point has Lden ≥ 50 or Lnight ≥ 45")
    corner = np.array([grid.west, grid.north - (len(grid.values) - 1) * grid.spacing])
    cells = np.array(grid.values.shape[::-1]) - 1
    size = np.clip(round(side / grid.spacing), 1, cells)
    windows = []
    for number in range(count):
        kind = kinds[number % len(kinds)]
        centre = np.array(kind.index[random.integers(len(kind))][1:])
        first = np.clip(np.round((centre - corner) / grid.spacing - size / 2), 0, cells - size)
        windows.append((np.tile(corner, 2) + np.r_[first, first + size] * grid.spacing).tolist())
    return windows


def difference(default: pd.DataFrame, exact: pd.DataFrame) -> Difference:
    """Lden and Lnight at the points that both have, wherever either run is in the promised range."""
    default, exact = (levels[~levels.index.duplicated()] for levels in (default, exact))
    default, exact = default.align(exact, join="inner", axis=0)
    promised = _promised(default) | _promised(exact)
    if not promised.any():
        raise Failed("the runs share no point with Lden ≥ 50 or Lnight ≥ 45")
    # A level that only one of the runs has is as wrong as can be.
    errors = np.nan_to_num(np.abs(default - exact).to_numpy(float)[promised], nan=np.inf, posinf=np.inf)
    compared = promised.any(axis=1)
    on_grid = _on_the_grid(default)
    return Difference(
        float(errors.max()),
        float(np.sqrt(np.mean(errors**2))),
        int((compared & on_grid).sum()),
        int((compared & ~on_grid).sum()),
        float(np.nanmean((default - exact).to_numpy(float)[promised])),
        errors,
    )
