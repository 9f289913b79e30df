"""The coefficients of CNOSSOS-EU's road emission (Directive 2002/49/EC, annex II, appendix F)."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mapping.project.traffic import Surface


@dataclass(frozen=True)
class Vehicle:
    """One category's row of tables F-1 (by band) and F-3 (by `JUNCTIONS`), and its K."""

    AR: NDArray[np.float64]
    BR: NDArray[np.float64]
    AP: NDArray[np.float64]
    BP: NDArray[np.float64]
    CR: NDArray[np.float64]
    CP: NDArray[np.float64]
    K: NDArray[np.float64]


@dataclass(frozen=True)
class RoadTables:
    vehicles: Mapping[str, Vehicle]
    studs: tuple[NDArray[np.float64], NDArray[np.float64]]
    """a and b of table F-2."""
    surfaces: Mapping[str, Surface]


def read_tables(path: Path) -> RoadTables:
    tables = json.loads(path.read_text(encoding="utf-8"))
    return RoadTables(
        {
            category: Vehicle(**{name: np.array(values) for name, values in row.items()})
            for category, row in tables["vehicles"].items()
        },
        (np.array(tables["studs"]["a"]), np.array(tables["studs"]["b"])),
        {key: Surface(**surface) for key, surface in tables["surfaces"].items()},
    )


@cache
def tables_in_force() -> RoadTables:
    return read_tables(Path(__file__).parents[1] / "data" / "cnossos-road-2021.json")
