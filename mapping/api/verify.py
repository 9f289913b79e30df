"""The published reference cases against this installation."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from mapping.errors import InputError, Problem
from mapping.files.text import name_key, quoted
from mapping.verification import cnossos
from mapping.verification.aircraft import compare_aircraft
from mapping.verification.cnossos import compare_cnossos, compare_emission
from mapping.verification.comparison import CaseComparison
from mapping.verification.nordic import compare_nordic, load_cases
from mapping.verification.straight_road import compare_straight_roads

_SUITES: dict[str, Callable[[], list[CaseComparison]]] = {
    "nordic": lambda: [row for case in load_cases() for row in compare_nordic(case)],
    "cnossos": lambda: (
        [row for case in cnossos.load_cases() for row in compare_cnossos(case)]
        + compare_emission("road")
        + compare_emission("rail")
    ),
    "nord2000": compare_straight_roads,
}


def verify(method: str | None = None, cases: str | PathLike[str] | None = None) -> list[CaseComparison]:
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
