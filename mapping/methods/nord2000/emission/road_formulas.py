"""A road vehicle's sound power for Nord2000 (Jonasson, SP Rapport 2006:12, with its Danish table A.1).

Levels are unweighted, in the 27 third-octave bands from 25 Hz, along the last axis.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mapping.kernel.arrays import Floats
from mapping.project.traffic import Surface

CATEGORIES = ("light", "medium", "heavy")
AXLES = 5
"""Of a heavy vehicle, as in the official test cases. The table is for 4."""

_DATA = Path(__file__).parents[1] / "data"
_TABLE = pd.read_csv(_DATA / "nord2000-road.csv")


@cache
def published_surfaces() -> dict[str, Surface]:
    return {
        key: Surface(name=name, light_db=light, heavy_db=heavy, k=k)
        for key, light, heavy, k, name in pd.read_csv(_DATA / "nord2000-surfaces.csv").to_numpy()
    }


def _column(name: str, category: str) -> Floats:
    return _TABLE[f"{name}{CATEGORIES.index(category) + 1}"].to_numpy(float)


def cooling(category: str, k: ArrayLike) -> Floats:
    """What the rolling noise gains in dB for each °C colder: the surface's K, and half of it for lorries."""
    return np.asarray(k, float) / (1 if category == "light" else 2)


def rolling(
    category: str, speed: ArrayLike, surface: ArrayLike = 0, k: ArrayLike = 0, celsius: float = 20
) -> Floats:
    """LWR = aR + bR lg(v/70) + ΔLsurface + K (20 − t) + 10 lg(n/4), in dB, with v in km/h and n axles."""
    rest = np.add(surface, cooling(category, k) * (20 - celsius))
    rest = rest + 10 * np.log10(AXLES / 4) * (category == "heavy")
    per_decade = np.multiply.outer(np.log10(np.divide(speed, 70)), _column("bR", category))
    return np.asarray(_column("aR", category) + per_decade + rest[..., None])


def propulsion(category: str, speed: ArrayLike) -> Floats:
    """LWP = aP + bP (v − 70)/70, in dB, on a level road."""
    return _column("aP", category) + np.multiply.outer(np.divide(speed, 70) - 1, _column("bP", category))


def by_height(rolling: Any, propulsion: Any) -> tuple[Any, Any]:
    """The powers of a vehicle's lower and upper source, from those of its two kinds of noise."""
    return 0.8 * rolling + 0.2 * propulsion, 0.2 * rolling + 0.8 * propulsion


def climbing(category: str, slope: ArrayLike) -> Floats:
    """ΔLslope in dB on the propulsion, for a rise in metres a metre. A heavy vehicle brakes by its engine."""
    acceleration = np.clip(10 * np.sin(np.arctan(slope)), -2, 2)
    return np.asarray(
        {"light": 4.4, "medium": 5.6, "heavy": 5.6 * np.sign(acceleration)}[category] * acceleration
    )
