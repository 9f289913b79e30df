"""The arrays in which paths wait to be attenuated, so that the costly formulas run on full registers."""

from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Integers, Records, Singles, Wholes
from mapping.kernel.lanes import WIDTH, aligned, in_lanes
from mapping.paths.model import TERMS

QUEUE = 256
"""How many paths, each at one height, wait together."""

WAITING = in_lanes(
    "length rise height rho weight east north wood scatter "
    "g_source g_centre g_receiver raise_source raise_receiver",
    "slot number",
    QUEUE + WIDTH,
)

_CHOICES = 2 * QUEUE + WIDTH
EDGES = in_lanes("at top height x y dx dy", "body leg", _CHOICES)
"""`x`, `y` is the image source of the edge's leg, from the emitter. With no side paths, `body` is −1."""

ALONE, JOINED, THIN_JOINED, APART, THIN_APART, PATHS, CHOICES = range(7)
"""The kinds of choice: one edge, two of one obstacle, or two of two; thin if the second is fading in."""


class Scratch(NamedTuple):
    waiting: Records
    """One record: the paths whose screens are chosen."""
    edges: Records
    """Two records: the first and the last edge of each choice of screens. A path has up to two choices."""
    path_of: Wholes
    """Each choice's row of `waiting`."""
    of_kind: Wholes
    """[kind, choice]"""
    filled: Integers
    """How many choices there are of each kind, and how many `PATHS` and `CHOICES` in all."""
    screening: Singles
    """[band, path]: ΔLs as a factor."""
    terms: Singles
    """[term, band, path] for eight paths, and last their energies."""


def _zeros(count: int, dtype: np.dtype[np.void]) -> Records:
    records = aligned(count, dtype)
    records.view(np.uint8)[:] = 0
    return records


def new_scratch() -> Scratch:
    return Scratch(
        _zeros(1, WAITING),
        _zeros(2, EDGES),
        np.zeros(_CHOICES, np.int32),
        np.zeros((PATHS, _CHOICES), np.int32),
        np.zeros(CHOICES + 1, np.int64),
        np.ones((8, QUEUE + WIDTH), np.float32),
        aligned((len(TERMS) + 1) * 8 * WIDTH, np.float32).reshape(-1, 8, WIDTH),
    )
