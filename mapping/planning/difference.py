"""The change in level from one map to another."""

import geopandas as gpd
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import map_coordinates

from mapping.levels.model import LevelGrid
from mapping.noisemap.model import NoiseMap
from mapping.planning.sampling_noise import Errors, told_at_buildings, told_on_grid

STEPS = (-10, -5, -3, -0.5, 0.5, 3, 5, 10)
"""The limits in dB between the colours of a difference map."""

COLOURS = ("#08407f", "#2f7ab8", "#77b4d8", "#c4dfee", "#ebe8d9", "#fbd3bb", "#ee9474", "#cc4a3f", "#86101f")

LABELS = (
    "Over 10 dB lavere",
    "5–10 dB lavere",
    "3–5 dB lavere",
    "0,5–3 dB lavere",
    "Uændret",
    "0,5–3 dB højere",
    "3–5 dB højere",
    "5–10 dB højere",
    "Over 10 dB højere",
)


def grid_difference(
    before: LevelGrid, after: LevelGrid, code: str = "", errors: Errors = (0.0, 0.0)
) -> LevelGrid | None:
    """After less before, on the finer grid's nodes where both reach; None if they share no area."""
    fine = after if after.spacing <= before.spacing else before
    x = fine.west + np.arange(fine.values.shape[1]) * fine.spacing
    y = fine.north - np.arange(fine.values.shape[0]) * fine.spacing
    for grid in (before, after):
        rows, columns = _indices(grid, x, y)
        x = x[(columns >= 0) & (columns <= grid.values.shape[1] - 1)]
        y = y[(rows >= 0) & (rows <= grid.values.shape[0] - 1)]
    if min(len(x), len(y)) < 2:
        return None
    levels = _sampled(before, x, y), _sampled(after, x, y)
    change = levels[1] - levels[0]
    if any(errors):
        change = told_on_grid(change, np.minimum(*levels), code, errors)
    return LevelGrid(change.astype(np.float32), float(x[0]), float(y[0]), fine.spacing)


def building_differences(
    before: NoiseMap, after: NoiseMap, errors: dict[str, Errors], pairs: NDArray[np.intp]
) -> gpd.GeoDataFrame:
    """The later buildings, with `G1_before`, `G1_after`, `G1_change` and the like."""
    frame = after.buildings[["id", "dwellings", "residents", "geometry"]].copy()
    for code, own in errors.items():
        old = np.full(len(frame), np.nan)
        new = after.buildings[code].to_numpy(dtype=float)
        old[pairs[1]] = before.buildings[code].to_numpy(dtype=float)[pairs[0]]
        frame[f"{code}_before"], frame[f"{code}_after"] = old, new
        change = np.maximum(new, 0) - np.maximum(old, 0)
        frame[f"{code}_change"] = told_at_buildings(change, np.minimum(old, new), code, own)
    return frame


def _indices(grid: LevelGrid, x: NDArray[np.float64], y: NDArray[np.float64]) -> tuple[NDArray, NDArray]:
    return np.round((grid.north - y) / grid.spacing, 6), np.round((x - grid.west) / grid.spacing, 6)


def _sampled(grid: LevelGrid, x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.float64]:
    """Bilinear, and NaN where a node that has weight is a gap. Silence counts as 0 dB."""
    at = np.meshgrid(*_indices(grid, x, y), indexing="ij")
    levels, gaps = (
        map_coordinates(values, at, order=1, mode="nearest", output=np.float64)
        for values in (np.fmax(grid.values, 0), np.isnan(grid.values).astype(np.float32))
    )
    return np.where(gaps > 0, np.nan, levels)
