"""Numbers as Danes write them."""

from typing import Any

import pandas as pd


def number(value: Any, decimals: int = 0) -> str:
    """A dash for none."""
    return "–" if pd.isna(value) else f"{value:,.{decimals}f}".translate(str.maketrans(",.-", ".,−"))


def short_number(value: float) -> str:
    return f"{value:g}".replace(".", ",").replace("-", "−")


def span(values: pd.Series) -> str:
    """From the least to the greatest, or the one value that they all have."""
    return " til ".join(dict.fromkeys(short_number(round(one, 1)) for one in (values.min(), values.max())))


def plain_number(value: Any, decimals: int) -> str:
    """With no thousands separator and a hyphen for minus, so that a program can read it."""
    return f"{value:.{decimals}f}".replace(".", ",")
