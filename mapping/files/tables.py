"""Finding the table in a CSV file or a workbook."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mapping.errors import InputError, Problem
from mapping.files.header import DELIMITERS, HEADER_WITHIN, find_header, first_rows
from mapping.files.numbers import decimal_mark, parse_numbers
from mapping.files.text import name_key, quoted, read_text, require_file
from mapping.files.workbook import Rows, Uncalculated, workbook_rows

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
MAX_BYTES = 500 * 2**20
MAX_COLUMNS = 2000


@dataclass(frozen=True)
class Table:
    path: Path
    frame: pd.DataFrame
    """Trimmed text (or a workbook's numbers and dates), None where empty. The columns have the header's own
    spelling, and the index is the row number that an editor shows."""
    delimiter: str = ""
    """Empty for a workbook."""

    def column(self, name: str) -> str | None:
        """The header's spelling of `name`, whatever its letter case."""
        return next((own for own in self.frame.columns if name_key(own) == name_key(name)), None)

    def numbers(self, name: str, decimal: str | None = None) -> tuple[NDArray[np.float64], dict[int, str]]:
        """As `parse_numbers`, helped by what the rest of the table says of its decimal mark."""
        usual = {";": ",", ",": "."}.get(self.delimiter)
        return parse_numbers(self.frame[self.column(name)], decimal, likely=self._proven_mark, usual=usual)

    @cached_property
    def _proven_mark(self) -> str | None:
        return decimal_mark(set(self.frame.head(500).to_numpy().ravel()))


@dataclass(frozen=True)
class _Expected:
    keys: set[str]
    translate: Callable[[str], str]

    def among(self, cells: Iterable[Any]) -> set[str]:
        names = [str(cell)[:200] for cell in cells]
        return {
            name_key(name) if name_key(name) in self.keys else self.translate(name) for name in names
        } & self.keys


def read_table(
    path: Path,
    expected: Iterable[str] = (),
    *,
    sheet: str | None = None,
    translate: Callable[[str], str] = name_key,
) -> Table:
    """Read a table in any usual encoding and dialect, past titles and empty rows. Raises `InputError`.

    `expected` are column names that help to find the header; none of them has to be there.
    `translate` gives the expected name for another spelling of it.
    """
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        keys = _Expected({name_key(name) for name in expected}, translate)
        require_file(path, MAX_BYTES)
        rows = workbook_rows(path, sheet, lambda rows: _header(rows, keys)[0] > 0)
        return Table(path, _frame(path, rows, list(range(1, len(rows) + 1)), keys, ragged=True))
    return text_table(path, read_text(path, MAX_BYTES), expected, translate)


def text_table(
    path: Path, text: str, expected: Iterable[str] = (), translate: Callable[[str], str] = name_key
) -> Table:
    """As `read_table`, of text with plain line ends that came from `path`."""
    keys = _Expected({name_key(name) for name in expected}, translate)
    if "\0" in text:
        raise InputError(Problem("this is not a text file", "Save it as CSV or .xlsx.", str(path)))
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))  # A polygon as WKT is one cell.
    declared = re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda mark: _fit(text, mark, keys))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    numbers = [1]
    try:
        for row in reader:
            rows.append(row)
            numbers.append(reader.line_num + 1)
    except csv.Error as error:
        raise InputError(Problem(str(error), "Check its quotes.", str(path), f"row {numbers[-1]}")) from None
    if text.count('"') % 2 and rows and any("\n" in cell for cell in rows[-1]):
        raise InputError(Problem("a quote is never closed", "Close it.", str(path), f"row {numbers[-2]}"))
    return Table(path, _frame(path, rows, numbers, keys, ragged=False), delimiter)


def _fit(text: str, delimiter: str, keys: _Expected) -> tuple[int, bool, int]:
    """How well a delimiter parts the first rows: known names in the header, then rows as wide as it."""
    rows = first_rows(text[: 2**18], delimiter)
    known, at = _header(rows, keys)
    width = len(rows[at]) if rows else 0
    return known, width > 1, sum(len(row) == width for row in rows)


def _header(rows: Rows, keys: _Expected) -> tuple[int, int]:
    """The count of expected names in the header, and its position."""
    head = [[cell for cell in map(_cell, row) if cell is not None] for row in rows[:HEADER_WITHIN]]
    known, position = find_header(head, keys.among)
    if known:
        return known, position
    widest = max(map(len, head), default=0)
    return 0, next((at for at, row in enumerate(head) if len(row) > widest / 2), 0)


def _cell(value: Any) -> Any:
    if not isinstance(value, str) or isinstance(value, Uncalculated):
        return value
    value = value.strip().strip("\u200b\ufeff")
    if value[:2] == '="' and value[-1] == '"':  # Excel's way to keep a leading zero.
        value = value[2:-1]
    return value or None


def _frame(path: Path, rows: Rows, numbers: list[int], keys: _Expected, ragged: bool) -> pd.DataFrame:
    start = _header(rows, keys)[1]
    header = [_cell(cell) for cell in rows[start]] if rows else []
    named = [at for at, name in enumerate(header) if name is not None]
    if not named:
        raise InputError(Problem("the table is empty", "Give it a row of column names.", str(path)))
    if len(named) > MAX_COLUMNS:
        raise InputError(Problem(f"there are over {MAX_COLUMNS} columns", "Remove some.", str(path)))
    names = [str(header[at]) for at in named]
    counts = Counter(map(name_key, names))
    problems = [
        Problem(f"the column {quoted(key)} is there {count} times", "Keep one.", str(path))
        for key, count in counts.items()
        if count > 1 and (key in keys.keys or not keys.keys)
    ]
    body = []
    index = []
    for row, number in zip(rows[start + 1 :], numbers[start + 1 :], strict=False):
        cells = [_cell(cell) for cell in row]
        filled = [cell for cell in cells if cell is not None]
        if not filled or cells == header or (len(filled) == 1 and str(cells[0]).startswith("#")):
            continue
        if not ragged and any(cell is not None for cell in cells[len(header) :]) and len(problems) < 20:
            problems.append(
                Problem(
                    f"the row has {len(cells)} cells, but the header has {len(header)}",
                    "Put quotes round a value that holds the separator, such as a decimal comma.",
                    str(path),
                    f"row {number}",
                )
            )
        body.append([cells[at] if at < len(cells) else None for at in named])
        index.append(number)
    if ragged:
        problems += _uncalculated(path, names, body, keys)
    if problems:
        raise InputError(problems)
    frame = pd.DataFrame(body, columns=names, index=index, dtype=object)
    return frame.loc[:, ~frame.columns.duplicated()]


def _uncalculated(path: Path, names: list[str], body: Rows, keys: _Expected) -> list[Problem]:
    """One problem for each column that is read and has such formulas."""
    problems = []
    for at, name in enumerate(names):
        cells = [row[at] for row in body if isinstance(row[at], Uncalculated)]
        if cells and (keys.among([name]) or not keys.keys):
            others = f", nor have {len(cells) - 1} more in the column" if cells[1:] else ""
            message = f"the formula {quoted(cells[0])} has no stored result{others}"
            cure = "Open the workbook in Excel or LibreOffice, calculate it and save it."
            problems.append(Problem(message, cure, str(path), f"cell {cells[0].cell}", name))
    return problems
