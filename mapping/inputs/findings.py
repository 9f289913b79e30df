"""What reading has found: faults, repairs and the files touched."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from mapping.errors import InputError, Problem
from mapping.files.text import some
from mapping.inputs.tally import Tally

FILE, FEATURE = "_file", "_feature"
"""Working columns that tell where each row came from."""

KILOMETRES = "_km"
"""A working column of roads and railways: the length that a notice is about."""

MOST_LISTED = 20


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    empty: dict[Path, list[str]] = field(default_factory=dict)
    """Each file's layers that have no features."""
    tally: Tally = field(default_factory=Tally)
    assumed: dict[str, float] = field(default_factory=dict)
    """Kilometres, by assumption."""

    def fault_each(
        self, rows: pd.DataFrame, message: str | Callable[[Any], str], cure: str = "", column: str = ""
    ) -> None:
        """One problem a row; `message` may be made from the row."""
        self.problems += _each(rows, message, cure, column)

    def notice_each(
        self, rows: pd.DataFrame, message: str | Callable[[Any], str], cure: str = "", column: str = ""
    ) -> None:
        self.notices += _each(rows, message, cure, column)

    def fault(self, rows: pd.DataFrame, message: str, cure: str = "", column: str = "") -> None:
        """One problem a file, for what is alike in all the rows."""
        self.problems += _together(rows, message, cure, column)

    def notice(
        self, rows: pd.DataFrame, message: str, cure: str = "", column: str = "", *, warning: bool = False
    ) -> None:
        self.notices += [replace(one, warning=warning) for one in _together(rows, message, cure, column)]

    def assume(
        self,
        key: str,
        rows: pd.DataFrame,
        message: str,
        cure: str = "",
        column: str = "",
        *,
        warning: bool = False,
    ) -> None:
        """A notice with the kilometres that it covers."""
        for _, alike in rows.groupby(FILE, sort=False):
            km = float(alike[KILOMETRES].sum())
            self.assumed[key] = self.assumed.get(key, 0) + km
            self.notice(alike, f"{message} ({km:,.{1 if km >= 1 else 3}f} km)", cure, column, warning=warning)

    def warn(self, rows: pd.DataFrame, message: str, cure: str = "", column: str = "") -> None:
        self.notice(rows, message, cure, column, warning=True)

    def warn_each(
        self, rows: pd.DataFrame, message: str | Callable[[Any], str], cure: str = "", column: str = ""
    ) -> None:
        self.notices += [replace(one, warning=True) for one in _each(rows, message, cure, column)]

    def add(self, other: "Findings") -> None:
        """Its problems, notices and files."""
        self.problems += other.problems
        self.notices += other.notices
        self.files += other.files

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep an `InputError`'s problems and carry on."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))


def _each(rows: pd.DataFrame, message: str | Callable[[Any], str], cure: str, column: str) -> list[Problem]:
    if not len(rows):
        return []
    found = [
        Problem(message if isinstance(message, str) else message(row), cure, row[FILE], row[FEATURE], column)
        for _, row in rows.head(MOST_LISTED).iterrows()
    ]
    return found + _together(rows.iloc[MOST_LISTED:], "likewise", "", column)


def _together(rows: pd.DataFrame, message: str, cure: str, column: str) -> list[Problem]:
    if not len(rows):
        return []
    return [
        Problem(message, cure, str(file), some_names(list(names)), column)
        for file, names in rows.groupby(FILE, sort=False)[FEATURE]
    ]


def some_names(names: list[str], most: int = 6) -> str:
    if len(names) == 1:
        return names[0]
    return f"{len(names)} features ({some(names, most)})"
