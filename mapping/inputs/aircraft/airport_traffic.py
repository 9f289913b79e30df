"""The change in an airport's total noise, TDENL, which decides whether its map may be reused (B5.6)."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.periods import DAYS_A_YEAR, PENALTIES
from mapping.errors import InputError, Problem
from mapping.files.tables import read_table
from mapping.files.text import quoted

REUSE_LIMIT = 0.5
"""dB"""

_SECONDS_A_YEAR = DAYS_A_YEAR * 86_400
_NAMES = {
    "tsel": ("tsel",),
    "day": ("day", "dag"),
    "evening": ("evening", "aften"),
    "night": ("night", "nat"),
}
_MOST = {"tsel": 250} | dict.fromkeys(PENALTIES, 10_000_000)


@dataclass(frozen=True)
class TdenlChange:
    """Levels in dB, and operations a year."""

    before: float
    after: float
    operations_before: float
    operations_after: float

    @property
    def change(self) -> float:
        return self.after - self.before

    @property
    def may_reuse(self) -> bool:
        return abs(self.change) < REUSE_LIMIT

    @property
    def shown_change(self) -> float:
        """Two decimals, and never rounded up to the limit that it stays under."""
        return math.copysign(
            min(abs(round(self.change, 2)), REUSE_LIMIT - 0.01 if self.may_reuse else math.inf), self.change
        )


def tdenl_change(before: Path, after: Path) -> TdenlChange:
    """Raises `InputError` with the faults of both tables."""
    totals = []
    problems = []
    for path in (before, after):
        try:
            totals.append(_total(path))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(dict.fromkeys(problems))
    return TdenlChange(totals[0][0], totals[1][0], totals[0][1], totals[1][1])


def _total(path: Path) -> tuple[float, float]:
    """TDENL = 10 lg(Σ N · 10^((TSEL + penalty)/10) / T) with T a year in seconds, and Σ N."""
    table = read_table(path, [name for names in _NAMES.values() for name in names])
    columns = {}
    problems = []
    for role, names in _NAMES.items():
        name = next(filter(None, map(table.column, names)), None)
        if name is None:
            cure = "The columns are type, tsel, and the operations a year in day, evening and night."
            problems.append(Problem(f"there is no column {quoted(role)}", cure, str(path)))
            continue
        numbers, faults = table.numbers(name)
        wrong = np.flatnonzero(~((numbers >= (1 if role == "tsel" else 0)) & (numbers <= _MOST[role])))
        for at in wrong[:20]:
            cell = table.frame[name].iloc[at]
            message = (
                "the cell is empty" if cell is None else f"{quoted(cell)} {faults.get(at, 'is out of range')}"
            )
            cure = (
                "Write the type's TSEL in dB; delete a row of totals."
                if role == "tsel"
                else "Write the operations a year with no thousands mark, or 0."
            )
            problems.append(Problem(message, cure, str(path), f"row {table.frame.index[at]}", name))
        columns[role] = numbers
    if problems:
        raise InputError(problems)
    weighted = sum(columns[period] * to_energy(penalty) for period, penalty in PENALTIES.items())
    energy = np.sum(weighted * to_energy(columns["tsel"]))
    if not energy:
        raise InputError(
            Problem(
                "the table has no operations", "Give a row for each aircraft type and operation.", str(path)
            )
        )
    return float(to_level(energy / _SECONDS_A_YEAR)), float(
        sum(columns[period].sum() for period in PENALTIES)
    )
