"""The search for a table's header among its first rows."""

import csv
import io
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

DELIMITERS = ";\t,|"
"""Of two that fit alike, the first is taken."""
HEADER_WITHIN = 50
"""Rows."""


def first_rows(text: str, delimiter: str, *, skip_spaces: bool = False) -> list[list[str]]:
    """Those that may be the header. A wrong delimiter can make a row unreadable, and then they end there."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=skip_spaces)
    rows = []
    with suppress(csv.Error):
        for row in islice(reader, HEADER_WITHIN):
            rows.append(row)
    return rows


def find_header(rows: Sequence[list[Any]], known_among: Callable[[list[Any]], set[str]]) -> tuple[int, int]:
    """The most known names in any row, and the position of the first row with so many."""
    counts = [len(known_among(row)) for row in rows]
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)
