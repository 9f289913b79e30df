"""The PDF's views of one kind of source: an overview, and sheets where that is too small to read."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from mapping.acoustics.noise_classes import CLASSES
from mapping.kernel.arrays import Box
from mapping.noisemap.model import NoiseMap

PAPER_METRES = np.array([0.170, 0.150])
"""The map's frame on the page."""
READABLE, READABLE_FOR_AIRCRAFT = 10_000, 50_000
"""At 1:10,000 a house is 1 mm. Aircraft noise has no detail of that size."""
MOST_SHEETS = 30
_LARGEST = 2000
_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)
_MARGIN = 1.08
_OVERLAP = 0.04
_APART = 0.15
"""Zones further apart than this share of a sheet get sheets of their own."""


@dataclass(frozen=True)
class View:
    box: Box
    scale: int
    number: int = 0
    """A sheet's, from 1; 0 is the overview."""


def _round_up(scale: float) -> int:
    power = 10 ** math.floor(math.log10(scale))
    return round(next(step * power for step in _SCALES if step * power >= scale))


def _at(centre: np.ndarray, scale: int) -> View:
    (west, south), (east, north) = centre - PAPER_METRES * scale / 2, centre + PAPER_METRES * scale / 2
    return View((west, south, east, north), scale)


def _round(box: np.ndarray) -> View:
    needed = _MARGIN * ((box[2:] - box[:2]) / PAPER_METRES).max()
    return _at((box[:2] + box[2:]) / 2, _round_up(max(needed, _LARGEST)))


def views_of(noise_map: NoiseMap, letter: str, fallback: list[Box]) -> list[View]:
    """The overview, then the sheets in reading order. The letter's classes share them, to compare.

    With no zones and no grid, the overview is round the `fallback`.
    """
    codes = [code for code in noise_map.zones if code[0] == letter]
    zones = np.concatenate([noise_map.zones[code].geometry.to_numpy() for code in codes])
    if not len(zones):
        boxes = []
        for grid in (noise_map.grids[code] for code in codes if code in noise_map.grids):
            down, across = (np.array(grid.values.shape) - 1) * grid.spacing
            boxes.append((grid.west, grid.north - down, grid.west + across, grid.north))
        corners = np.reshape(boxes or fallback or [(0, 0, 0, 0)], (-1, 2))
        return [_round(np.r_[corners.min(axis=0), corners.max(axis=0)])]
    overview = _round(shapely.total_bounds(zones))
    scale = READABLE_FOR_AIRCRAFT if CLASSES[codes[0]].aircraft else READABLE
    while scale < overview.scale:
        if len(sheets := _sheets(zones, scale)) <= MOST_SHEETS:
            sheets.sort(key=lambda one: (-round(one.box[3] + one.box[1]), one.box[0]))
            return [overview, *(View(one.box, one.scale, number) for number, one in enumerate(sheets, 1))]
        scale = _round_up(1.2 * scale)
    return [overview]


def _sheets(zones: np.ndarray, scale: int) -> list[View]:
    """A group of zones that fits gets one sheet, as large as it can be; any other is tiled."""
    size = PAPER_METRES * scale
    tree = shapely.STRtree(zones)
    reach = _APART * size[0] / 2 * np.array([-1, -1, 1, 1])
    # On a lattice, as a city has tens of thousands of zones.
    cell = reach[2] / 2
    boxes = np.unique(np.round((shapely.bounds(zones) + reach) / cell), axis=0) * cell
    sheets = []
    for group in shapely.get_parts(shapely.union_all(shapely.box(*boxes.T))):
        own = zones[tree.query(group, predicate="intersects")]
        box = shapely.total_bounds(own)
        if (whole := _round(box)).scale <= scale:
            sheets.append(whole)
            continue
        step = size * (1 - _OVERLAP)
        counts = np.ceil((box[2:] - box[:2]) / step).clip(1).astype(int)
        first = (box[:2] + box[2:]) / 2 - step * (counts - 1) / 2
        centres = first + step * np.array(list(np.ndindex(*counts)))
        cores = shapely.box(*(centres - step / 2).T, *(centres + step / 2).T)
        sheets += [
            _at(centres[at], scale) for at in np.unique(shapely.STRtree(own).query(cores, "intersects")[0])
        ]
    return sheets
