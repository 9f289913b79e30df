"""Ids of cells in the Danish square grid (DDKN): the side, north and east, as in 100m_61700_7200."""

import re
from collections.abc import Iterable

import numpy as np

from mapping.kernel.arrays import Box, Floats

CELL_ID = re.compile(r"(?:dkn_?)?[1-9]\d{0,4}k?m_(?P<north>\d{1,8})_(?P<east>\d{1,8})", re.IGNORECASE)
_SIDE = re.compile(r"(\d+)(k?)m_")
_NOWHERE = (np.nan, np.nan, np.nan, np.nan)


def plain_id(text: str) -> str:
    """One spelling for each cell: in lower case, and without `DKN_`."""
    return re.sub(r"^dkn_?", "", text.lower())


def cell_side(text: str) -> int | None:
    """In metres; None if the text names no grid."""
    found = _SIDE.search(text.lower())
    return int(found[1]) * (1000 if found[2] else 1) if found else None


def cell_boxes(ids: Iterable[str]) -> Floats:
    """Rows of west, south, east and north in EPSG:25832; NaN for a text that is no id."""
    return np.array([_cell_box(text) for text in ids], dtype=float).reshape(-1, 4)


def cell_at(x: float, y: float, side: int) -> str:
    """The id of the cell that holds a point, in the grid with this side in metres."""
    grid = f"{side}m" if side % 1000 else f"{side // 1000}km"
    steps = side // _unit(side)
    return f"{grid}_{int(y // side) * steps}_{int(x // side) * steps}"


def _cell_box(text: str) -> Box:
    found = CELL_ID.fullmatch(text)
    if not found or not (side := cell_side(text)):
        return _NOWHERE
    west = int(found["east"]) * _unit(side)
    south = int(found["north"]) * _unit(side)
    return west, south, west + side, south + side


def _unit(side: int) -> int:
    """An id drops the zeros that every corner of its grid ends in: two for 100 m, one for 250 m."""
    digits = str(side)
    return 10 ** (len(digits) - len(digits.rstrip("0")))
