"""The table of measures, targets and results."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from benchmarks.commands import Failed, Skipped
from benchmarks.runs import Runs


class Result(NamedTuple):
    measured: str
    met: bool | None
    """None where there is no target."""


class Row(NamedTuple):
    name: str
    measure: str
    target: str
    find: Callable[[Runs], Result]


def select_rows(rows: Sequence[Row], patterns: Sequence[str]) -> list[Row]:
    """The rows that these names or shell patterns match, in the order asked for; all if there are none."""
    chosen = {}
    for pattern in patterns or ["*"]:
        matches = {row.name: row for row in rows if fnmatchcase(row.name, pattern)}
        if not matches:
            raise LookupError(f"no row is named {pattern}; choose from {', '.join(row.name for row in rows)}")
        chosen |= matches
    return list(chosen.values())


def print_table(rows: Sequence[Row], runs: Runs) -> bool:
    """Print each row, as Markdown, as soon as it is measured. True if none was missed or failed."""
    header = ("Row", "Measure", "Target", "Verdict")
    texts = [header, *((row.name, row.measure, row.target, "skipped") for row in rows)]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]

    def line(cells: Sequence[str], measured: str) -> None:
        print("|", " | ".join([*map(str.ljust, cells, widths), measured.replace("|", "/")]), "|", flush=True)

    line(header, "Measured")
    line(["-" * width for width in widths], "--------")
    verdicts = set()
    for row in rows:
        try:
            measured, met = row.find(runs)
            verdict = "" if met is None else "met" if met else "MISSED"
        except Skipped as reason:
            measured = str(reason)
            verdict = "skipped"
        except Failed as reason:
            measured = str(reason)
            verdict = "FAILED"
        line((row.name, row.measure, row.target, verdict), measured)
        verdicts.add(verdict)
    return not verdicts & {"MISSED", "FAILED"}
