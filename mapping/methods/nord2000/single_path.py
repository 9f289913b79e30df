"""The terms of one path that is given as numbers, by the kernel that maps use."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from mapping.acoustics.bands import THIRDS, THIRDS_BY_OCTAVE
from mapping.acoustics.decibels import to_level
from mapping.kernel.arrays import Floats, Records
from mapping.methods.nord2000 import sources
from mapping.methods.nord2000.scratch import new_scratch
from mapping.methods.nord2000.tables import band_tables
from mapping.methods.nord2000.terrain import all_bands

_tables = lru_cache(maxsize=8)(band_tables)


def terrain_effect(
    points: Sequence[Sequence[float]] | Floats, sigmas: Sequence[float], hs: float, hr: float, air: Records
) -> Floats:
    """ΔLt in the 27 bands. x must rise from 0, and there may be eight kinds of ground."""
    scratch = new_scratch()
    grounds, numbers = np.unique(sigmas, return_inverse=True)
    profile = scratch.profile
    energies = np.empty(np.shape(THIRDS_BY_OCTAVE), np.float32)
    profile["x"][0, : len(points)], profile["z"][0, : len(points)] = np.transpose(points)
    profile["ground"][0, : len(numbers)] = numbers
    profile["last"] = len(numbers)
    bands = _tables(tuple(grounds.tolist()), float(air["kelvin"][0]))
    all_bands(bands, air, scratch, (float(hs), float(hr)), energies)
    return _in_order(to_level(energies))


def directivity(kind: int, along: float, sine: float) -> Floats:
    """ΔLdir in the 27 bands, for cos φ and sin ψ."""
    return _in_order(
        sources.directivity(tuple(sources.directivity_table()[kind].swapaxes(0, 1)), kind, along, sine)
    )


def _in_order(by_octave: Floats) -> Floats:
    levels = np.empty(len(THIRDS))
    levels[np.array(THIRDS_BY_OCTAVE)] = by_octave
    return levels
