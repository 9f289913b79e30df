"""A line's power as the kernel reads it, and the directivity of each of its heights."""

from functools import cache
from math import asin, sqrt

import numpy as np
import pandas as pd

from mapping.acoustics.bands import THIRDS, THIRDS_BY_OCTAVE
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Floats, Singles
from mapping.kernel.jit import formula
from mapping.kernel.lanes import WIDTH, Lanes
from mapping.methods.nord2000 import formulas
from mapping.methods.nord2000.tables import DATA

TYRES, CAR_ENGINE, LORRY_ENGINE, TRAIN = range(4)
"""The kinds of directivity."""
ROAD_HEIGHTS = {TYRES: 0.01, CAR_ENGINE: 0.3, LORRY_ENGINE: 0.75}

CELSIUS = 8.0
"""The powers hold at this temperature."""

HEIGHT, KIND, SHARE = range(3)
POWER = WIDTH
WARMING = POWER + 3 * len(THIRDS_BY_OCTAVE) * WIDTH
NUMBERS = 2 * WARMING - POWER
"""The places within one height's part of a row of `LineSources.spectra`, and its length."""


def spectra_of(heights: dict[float, int], power: Floats, warming: Floats) -> Singles:
    """`heights` give each one's kind of directivity.

    `power` is [line, height, period, third] in A-weighted pW/m, and `warming` its change in dB for each °C.
    """
    table = np.zeros((*power.shape[:2], NUMBERS), np.float32)
    rows = np.array(THIRDS_BY_OCTAVE)
    is_first = np.diff(rows, prepend=-1) > 0
    lden = power.sum(axis=3) @ LDEN_WEIGHTS
    table[:, :, HEIGHT], table[:, :, KIND] = list(heights), list(heights.values())
    # A height with any power at all must be drawn now and then.
    shares = np.where(lden > 0, lden / np.maximum(lden.sum(axis=1, keepdims=True), 1e-30) + 0.05, 0)
    table[:, :, SHARE] = shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-30)
    table[:, :, POWER:WARMING] = (power[..., rows] * is_first).reshape(*power.shape[:2], -1)
    table[:, :, WARMING:] = warming[..., rows].reshape(*power.shape[:2], -1)
    return table.reshape(len(table), -1)


def octaves_of(thirds: Singles) -> Singles:
    """Sums along the last axis. The three bands under 50 Hz go to the lowest octave."""
    return np.add.reduceat(thirds, [0, *THIRDS_BY_OCTAVE[0][1:]], axis=-1)


@cache
def directivity_table() -> Singles:
    """[kind, row of bands, k₁ k₂ k₃ or the factor on H, band] (SP Rapport 2006:12, table 2.4)."""
    table = np.zeros((4, len(THIRDS), 4))
    rows = pd.read_csv(DATA / "vertical-directivity.csv")
    f = np.array(THIRDS)
    for kind, height in ROAD_HEIGHTS.items():
        for _, low, high, *terms in rows[rows["height_m"] == height].to_numpy():
            table[kind, (f > 0.95 * low) & (f < 1.05 * high), :3] = terms
    table[TYRES, :, 3] = (f > 750) & (f < 6500)
    table[LORRY_ENGINE:, :, 3] = 1
    return np.ascontiguousarray(table[:, np.array(THIRDS_BY_OCTAVE)].swapaxes(2, 3), np.float32)


@formula
def in_plan(kind: int, along: float, cosine: float) -> float:
    """H √(cos ψ), or a train's own pattern, for cos φ `along` the line and cos ψ."""
    if kind == LORRY_ENGINE:  # the energy mean of the two ways of driving
        x = asin(min(abs(along), 1.0))
        both = formulas.lorry_body(x) * sqrt(cosine), formulas.lorry_body(-x) * sqrt(cosine)
        return formulas.decibels(0.5 * (formulas.energy_of(both[0]) + formulas.energy_of(both[1])))
    return formulas.train_directivity(along) if kind == TRAIN else formulas.horn(along) * sqrt(cosine)


@formula
def directivity(k: tuple[Lanes, ...], kind: int, along: float, sine: float) -> Lanes:
    """ΔLdir = k₁ sin ψ + k₂ sin²ψ + k₃ (1 − cos ψ) + H √(cos ψ), with the four rows of the table."""
    cosine = sqrt(1.0 - sine * sine)
    return k[0] * sine + k[1] * (sine * sine) + k[2] * (1.0 - cosine) + k[3] * in_plan(kind, along, cosine)
