"""The spectra of CNOSSOS-EU's railway emission (Directive 2002/49/EC, annex II, appendix G)."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapping.files.text import name_key, suggestion

DATA = Path(__file__).parents[1] / "data"


class Spectra(NamedTuple):
    rows: Mapping[str, NDArray[np.float64]]
    """In dB, along the `wavelengths`, or else by third from 50 Hz. Two rows are lines A and B."""
    wavelengths: NDArray[np.float64] | None = None
    """In metres, the longest first."""

    def key(self, name: str) -> str | None:
        """As the table spells it. A unit may be left out: 920 is 920mm, and 10 is +10dBA."""
        keys = {_plain(key): key for key in self.rows}
        return next(filter(None, (keys.get(_plain(name) + unit) for unit in ("", "mm", "dba", "a"))), None)

    def cure(self, name: str, table: str) -> str:
        known = f"Write one of {', '.join(list(self.rows)[:30])}, or add it to [railways.tables.{table}]."
        return f"{suggestion(name, self.rows)} {known}".strip()


RailTables = Mapping[str, Spectra]


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name_key(name)))


def read_tables(path: Path) -> RailTables:
    tables = json.loads(path.read_text(encoding="utf-8"))
    return {
        name: Spectra(
            {key: np.array(row) for key, row in table["rows"].items()},
            np.array(table["wavelengths_mm"]) / 1000 if "wavelengths_mm" in table else None,
        )
        for name, table in tables.items()
        if name != "source"
    }


@cache
def tables_in_force() -> RailTables:
    return read_tables(DATA / "cnossos-rail-2021.json")
