"""The published reference cases against this installation."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from mapping.acoustics.bands import OCTAVE_A_WEIGHTS
from mapping.acoustics.decibels import level_sum
from mapping.api.points import points
from mapping.errors import InputError, Problem
from mapping.files.text import name_key, quoted
from mapping.verification import cnossos, straight_road
from mapping.verification.aircraft import aircraft_figures
from mapping.verification.nordic import load_cases, write_project
from mapping.verification.rail_emission import rail_emission_cases
from mapping.verification.road_emission import EMISSION_TOLERANCE, emission_cases

LEVEL_TOLERANCE = 0.1
TERM_TOLERANCE = 0.2
"""The laboratory's own."""

STRAIGHT_ROAD = "Nord2000 LAeq, dB"

_TERMS = ("directivity", "distance", "air", "reflection", "screening", "ground")


@dataclass(frozen=True)
class Comparison:
    """One path of a case, or, where `source` is empty, the case's total. Levels and differences are in dB."""

    case: str
    source: str
    order: int
    published: float
    calculated: float | None
    """None if the path was not found."""
    level_difference: float
    """The largest in any band."""
    term_difference: float
    """The largest in any term and band."""
    side: str = ""
    """`left` or `right`, for a path round obstacles."""
    condition: str = ""
    """`homogeneous` or `favourable`, for a path by CNOSSOS-EU."""
    tolerance: float = LEVEL_TOLERANCE
    """Of `level_difference`."""
    quantity: str = ""
    """For aircraft and Nord2000: what the figures are. Of a list, they are those that differ most."""

    @property
    def passed(self) -> bool:
        return self.level_difference <= self.tolerance and self.term_difference <= TERM_TOLERANCE


def _total(bands: Any) -> float:
    return float(level_sum(bands))


def _compare(case: dict[str, Any]) -> list[Comparison]:
    with TemporaryDirectory() as folder:
        receiver = points(write_project(case, Path(folder)), explain=True).receivers[0]
    found = {(path.source, path.order): path for path in receiver.paths}
    rows = []
    for expected in case["paths"]:
        key = expected["source"], expected["order"]
        if key not in found:
            rows.append(Comparison(case["name"], *key, _total(expected["level"]), None, np.inf, np.inf))
            continue
        level, *terms = (
            float(np.abs(np.subtract(getattr(found[key], name), expected[name])).max())
            for name in ("level", *_TERMS)
        )
        rows.append(
            Comparison(
                case["name"], *key, _total(expected["level"]), _total(found[key].level), level, max(terms)
            )
        )
    difference = np.inf if receiver.laeq is None else abs(receiver.laeq - case["total"])
    return [*rows, Comparison(case["name"], "", 0, case["total"], receiver.laeq, difference, 0.0)]


def _largest(calculated: Any, published: Any) -> float:
    if calculated is None or published is None:
        return np.inf
    return float(np.nan_to_num(np.abs(np.array(calculated, float) - published), nan=np.inf).max())


def compare_cnossos(case: dict[str, Any]) -> list[Comparison]:
    """A path that is found but not listed fails too. Its published level is NaN."""
    with TemporaryDirectory() as folder:
        receiver = points(cnossos.write_project(case, Path(folder)), explain=True).receivers[0]
    rows = []
    for condition in ("homogeneous", "favourable"):
        listed = {name: path[condition] for name, path in case["paths"].items() if path[condition]}
        found = [
            (path.side or ("reflected" if path.order else "direct"), getattr(path, condition))
            for path in receiver.paths
            if None not in getattr(path, condition)
        ]
        for name, levels in [*found, *((name, None) for name in listed.keys() - dict(found))]:
            published = listed.pop(name) + OCTAVE_A_WEIGHTS if name in listed else None
            totals = np.nan if published is None else _total(published), levels and _total(levels)
            side = name if name in ("left", "right") else ""
            order = int(name == "reflected")
            difference = _largest(levels, published)
            rows.append(Comparison(case["name"], "S", order, *totals, difference, 0.0, side, condition))
    difference = _largest(receiver.bands, case["total"])
    return [*rows, Comparison(case["name"], "", 0, _total(case["total"]), receiver.laeq, difference, 0.0)]


def compare_emission(kind: str) -> list[Comparison]:
    """Unweighted power per metre, of a `road` or of `rail`."""
    rows = []
    for name, published, found in {"road": emission_cases, "rail": rail_emission_cases}[kind]():
        figures = _total(published), _total(found), _largest(found, published), 0.0
        rows.append(Comparison(f"{kind} {name}", "", 0, *figures, tolerance=EMISSION_TOLERANCE))
    return rows


def compare_aircraft(folder: Path) -> list[Comparison]:
    rows = []
    for case, quantity, published, found, tolerance in aircraft_figures(folder):
        difference = _largest(found, published)
        rows.append(
            Comparison(case, "", 0, published, found, difference, 0.0, tolerance=tolerance, quantity=quantity)
        )
    return rows


def compare_straight_roads(table: Path = straight_road.OFFICIAL) -> list[Comparison]:
    rows = []
    for case in straight_road.read_cases(table):
        found = straight_road.level_of(case)
        figures = case.laeq, found, abs(found - case.laeq), 0.0
        rows.append(Comparison(case.case, "", 0, *figures, tolerance=case.tolerance, quantity=STRAIGHT_ROAD))
    return rows


_SUITES: dict[str, Callable[[], list[Comparison]]] = {
    "nordic": lambda: [row for case in load_cases() for row in _compare(case)],
    "cnossos": lambda: (
        [row for case in cnossos.load_cases() for row in compare_cnossos(case)]
        + compare_emission("road")
        + compare_emission("rail")
    ),
    "nord2000": compare_straight_roads,
}


def verify(method: str | None = None, cases: str | PathLike[str] | None = None) -> list[Comparison]:
    """Run the published cases as ordinary projects, and compare each path and each total.

    They are the Reference Laboratory's for `nordic`, those of ISO/TR 17534-4 and the Commission's rows of
    emission for `cnossos`, and one official straight road for `nord2000`. By default all are run.
    `cases` runs others: a table of Nord2000's straight roads, or the folder of those of `doc29`.
    """
    name = method and {"aircraft": "doc29"}.get(name_key(method), name_key(method))
    if cases is not None:
        is_table = Path(cases).is_file() or (name == "nord2000" and not Path(cases).is_dir())
        rows = (compare_straight_roads if is_table else compare_aircraft)(Path(cases))
        return rows if name in (None, "nord2000" if is_table else "doc29") else verify(method) + rows
    if name == "doc29":
        raise InputError(
            Problem("Doc 29's cases are not in stoejkort", "Name their folder: stoejkort verify FOLDER.")
        )
    if name is not None and name not in _SUITES:
        cure = f"Write {' or '.join(map(quoted, _SUITES))}."
        raise InputError(Problem(f"there are no cases for the method {quoted(method)}", cure))
    return [row for suite in _SUITES if name in (None, suite) for row in _SUITES[suite]()]
