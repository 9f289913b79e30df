"""The `dispersion` of a flight track: its standard deviation by distance from the runway."""

import re

import numpy as np

from mapping.files.text import name_key, quoted
from mapping.kernel.arrays import Floats

CURE = 'Write distances from the runway and standard deviations, in whole metres: "2700:0 30000:1500".'
MOST_ROWS = 100
WIDEST = 10_000

_NONE = ("", "0", "0.0", "0,0", "no", "none", "nej", "ingen", "false", "[]")


def dispersion_table(text: str) -> Floats:
    """Rows of a distance and σ, from pairs of numbers with any marks between. Raises `ValueError`."""
    if name_key(text) in _NONE:
        return np.zeros((1, 2))
    words = [word for word in re.split(r"[\s,;:=/|()\[\]{}\"]+", text[:10_000]) if word]
    # 2.700 may be thousands, and is refused.
    if (
        not words
        or len(words) % 2
        or not all(re.fullmatch(r"\d{1,6}(\.\d{1,2})?", one, re.ASCII) for one in words)
    ):
        raise ValueError(f"{quoted(text)} is not pairs of numbers")
    table = np.array(words, float).reshape(-1, 2)
    if len(table) > MOST_ROWS or table[:, 1].max() > WIDEST:
        raise ValueError(f"it has over {MOST_ROWS} pairs, or a deviation over {WIDEST:,} m")
    if (np.diff(table[:, 0]) <= 0).any():
        raise ValueError(f"the distances in {quoted(text)} do not rise")
    if table[-1, 1] > table[-1, 0] > 0:
        raise ValueError(f"in {quoted(text)}, the deviation is larger than the distance")
    return table
