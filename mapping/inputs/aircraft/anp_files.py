"""Finding the ANP tables in a folder or a zip file, and reading their cells."""

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from mapping.errors import InputError, Problem
from mapping.files.tables import Table, text_table
from mapping.files.text import decode_text, quoted, read_text, suggestion
from mapping.inputs.findings import MOST_LISTED

DOWNLOAD = (
    "Download the ANP database (archive_anp_v2.3.zip) from EASA, https://www.easa.europa.eu/en/downloads/"
    '138164/en, and name the zip or its folder under [aircraft]: anp = "archive_anp_v2.3.zip".'
)
MAX_BYTES = 20 * 2**20
"""Of one table. The largest of ANP 2.3 has 0.5 MB."""
_MOST_FILES = 5000


def _letters(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.casefold())


def _chosen(files: Iterable[str], names: Iterable[str], source: Path) -> dict[str, str]:
    """Each table's file: its name ends with the table's, as in ANP2.3_Aircraft.csv."""
    tables = [
        file
        for file in files
        if file.lower().endswith(".csv") and not any(part.startswith(".") for part in Path(file).parts)
    ]
    found = {}
    for name in names:
        alike = [file for file in tables if _letters(Path(file).stem).endswith(_letters(name))]
        if len(alike) > 1:
            message = f"there are two tables {name}: {quoted(alike[0])} and {quoted(alike[1])}"
            raise InputError(Problem(message, "Keep each set in a folder or zip of its own.", str(source)))
        if alike:
            found[name] = alike[0]
    if not found:
        message = "there are no ANP tables here, such as Aircraft.csv and NPD_data.csv"
        raise InputError(Problem(message, DOWNLOAD, str(source)))
    return found


def table_texts(source: Path, names: Iterable[str]) -> Iterator[tuple[str, Path, str]]:
    """The name, the path and the text of each of these tables that the source has."""
    if source.is_dir():
        own = [path for path in source.iterdir() if path.suffix.lower() == ".csv"]
        paths = islice(chain(own or source.glob("*/*")), _MOST_FILES)
        for name, file in _chosen(
            sorted(str(one.relative_to(source)) for one in paths), names, source
        ).items():
            yield name, source / file, read_text(source / file, MAX_BYTES)
        return
    if not source.exists():
        beside = [one.name for one in source.parent.iterdir()] if source.parent.is_dir() else []
        cure = f"{suggestion(source.name, beside)} {DOWNLOAD}".strip()
        raise InputError(Problem("there is no such file or folder", cure, str(source)))
    try:
        with zipfile.ZipFile(source) as archive:
            for name, file in _chosen(archive.namelist()[:_MOST_FILES], names, source).items():
                with archive.open(file) as member:
                    data = member.read(MAX_BYTES + 1)
                if len(data) > MAX_BYTES:
                    message = f"{quoted(file)} is larger than the limit of {MAX_BYTES // 2**20} MB"
                    raise InputError(Problem(message, "Check that it is the right file.", str(source)))
                yield name, source / file.lstrip("/"), re.sub("\r\n?", "\n", decode_text(data))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        message = f"this is neither a folder nor a whole zip file ({error})"
        raise InputError(Problem(message, DOWNLOAD, str(source))) from None


def table_rows(path: Path, text: str, columns: Sequence[str]) -> list[tuple[Any, ...]]:
    """The cells of these columns. One that starts with # has numbers, and one with ? may be left out.

    Text is "" where empty, and a number NaN.
    """
    wanted = {column: _letters(column) for column in columns}
    table = text_table(path, text, wanted.values(), _letters)
    present = {_letters(name): name for name in table.frame.columns}
    if lacking := [one.lstrip("#") for one, key in wanted.items() if key not in present and "?" not in one]:
        cure = "Keep the column names, and the units, of EASA's tables."
        raise InputError(Problem(f"there is no column {quoted(name)}", cure, str(path)) for name in lacking)
    problems: list[Problem] = []
    cells = [_cells(table, present.get(key), "#" in column, problems) for column, key in wanted.items()]
    if problems:
        raise InputError(problems[:MOST_LISTED])
    return list(zip(*cells, strict=True))


def _cells(table: Table, name: str | None, is_number: bool, problems: list[Problem]) -> list[Any]:
    if name is None:
        return [np.nan if is_number else ""] * len(table.frame)
    if not is_number:
        return [cell or "" for cell in table.frame[name]]
    numbers, faults = table.numbers(name)
    faults |= dict.fromkeys(np.flatnonzero(np.abs(numbers) > 1e9).tolist(), "is too large")
    for at, why in faults.items():
        message = f"{quoted(table.frame[name].iloc[at])} {why}"
        row = f"row {table.frame.index[at]}"
        problems.append(Problem(message, "Write a plain number.", str(table.path), row, name))
    return list(numbers.tolist())
