"""The form of the exposure and metadata tables."""

import csv
import datetime
import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mapping.acoustics.noise_classes import CLASSES, COLOURS
from mapping.delivery import schema
from mapping.delivery.validation.findings import FindingList
from mapping.delivery.validation.invisible import is_hidden, revealed
from mapping.denmark.municipalities import MUNICIPALITIES, named
from mapping.errors import InputError
from mapping.files.tables import WORKBOOK_SUFFIXES
from mapping.files.text import name_key, read_text
from mapping.files.workbook import workbook_rows
from mapping.noisemap.exposure import COUNTS
from mapping.project.delivery import EMAIL

MAX_BYTES = 20 * 2**20

Row = dict[str, Any]
_LAYOUTS = (schema.AGGLOMERATION_TABLE, schema.MAJOR_TABLE, schema.METADATA)
_EXAMPLE_DATE = datetime.date(2005, 10, 17)
_METADATA_RULES = {
    "Tel": (re.compile(r"[0-9]{8,15}"), "12345678"),
    "e-mail": (EMAIL, "navn@example.org"),
    "Prog": (re.compile(r"(?=.*[^\W\d]).*\d.*", re.DOTALL), "Program 1.0"),
    "Proj": (re.compile(schema.PROJECTION), schema.PROJECTION),
    "Datum": (re.compile(schema.DATUM), schema.DATUM),
    "Noisemap": (re.compile("[12]"), ("1 or 2", "1 eller 2")),
}


@dataclass
class TableFile:
    findings: FindingList
    layout: schema.Layout | None = None
    """None if its header is none of the order's."""
    rows: list[Row] = field(default_factory=list)
    """By column name in lower case, with the line under `row`. A faulty value is None."""
    whole: bool = False
    """Whether every row could be read, and placed by municipality, class and interval."""


def read_table_file(path: Path, findings: FindingList) -> TableFile:
    """Know the table by its header, and check it."""
    try:
        lines, delimiter = _lines(path)
    except (InputError, csv.Error, OSError) as error:
        findings.add(
            "file-unreadable", reason=error.problems[0].message if isinstance(error, InputError) else error
        )
        return TableFile(findings)
    start, layout = _header(lines)
    if layout is None:
        return TableFile(findings)
    findings.section = layout.section
    if delimiter != ";":
        findings.add("table-format")
    places = match_columns(layout, _trimmed(lines[start][1]), findings)
    if sorted(places.values()) != [*places.values()]:
        findings.add("column-order", columns=";".join(layout.names))
    table = TableFile(findings, layout, whole=not findings.has("column-missing"))
    width = len(_trimmed(lines[start][1]))
    for number, cells in lines[start + 1 :]:
        cells = _fitted(cells, width, layout, places, number, findings)
        if cells:
            table.rows.append(_parsed(cells, layout, places, number, findings, strict=delimiter == ";"))
        else:
            table.whole = False
    if layout is schema.METADATA:
        _check_metadata(table)
    else:
        for row in table.rows:
            table.whole &= _check_row(row, layout, findings)
    return table


def match_columns(layout: schema.Layout, header: list[str], findings: FindingList) -> dict[str, int]:
    """The position of each of the layout's columns that the header has."""
    keys = [name.strip().casefold() for name in header]
    places = {column.key: keys.index(column.key) for column in layout.columns if column.key in keys}
    missing = [column for column in layout.columns if column.key not in places]
    extra = [name for at, name in enumerate(header) if at not in places.values()]
    for column in missing:
        findings.add("column-missing", column=column.name, columns=", ".join(layout.names))
    for name in extra:
        # A misspelt name is one fault, not two, unless the slip cannot be seen.
        if len(extra) != len(missing) or any(map(is_hidden, name)):
            findings.add("column-extra", column=revealed(name))
    return places


def check_sequence(tables: list[TableFile]) -> None:
    """Each class and municipality has its five rows once, the loudest first."""
    groups: dict[tuple[int | None, str], dict[int, tuple[TableFile, Row]]] = {}
    for table in tables:
        for row in filter(is_placed, table.rows):
            seen = groups.setdefault((row["komm"], row["noise_cl"]), {})
            if row["noise_in"] in seen:
                row["repeated"] = True
                table.findings.add("row-duplicate", row=row["row"], other=seen[row["noise_in"]][1]["row"])
            seen.setdefault(row["noise_in"], (table, row))
    for (komm, code), seen in groups.items():
        table, first = next(iter(seen.values()))
        group = f"{code}, {named(komm)}" if komm else code
        if list(seen) != sorted(seen):
            table.findings.add("row-order", row=first["row"], group=group)
        missing = [str(interval) for interval in CLASSES[code].intervals if interval not in seen]
        if missing and table.whole and not table.findings.has("municipality-missing"):
            table.findings.add("row-missing", row=first["row"], group=group, intervals=", ".join(missing))
    for table in tables:
        if all(other.whole for other in tables if other.layout is table.layout):
            _check_every_municipality(table, set(groups))


def is_placed(row: Row) -> bool:
    return row.get("placed", False)


def _check_every_municipality(table: TableFile, delivered: set[tuple[int | None, str]]) -> None:
    """A source that is counted in a municipality is counted there in all its classes."""
    pairs = {(row["komm"], row["noise_cl"]) for row in table.rows if row["komm"]}
    for code in sorted({code for _, code in pairs}):
        for komm in sorted({komm for komm, other in pairs if other[0] == code[0]}):
            if (komm, code) not in delivered and not table.findings.has("municipality-missing"):
                intervals = ", ".join(map(str, CLASSES[code].intervals))
                table.findings.add("row-missing", group=f"{code}, {named(komm)}", intervals=intervals)


def _lines(path: Path) -> tuple[list[tuple[int, list[str]]], str]:
    """The rows that hold anything, each with its line, and the delimiter."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        rows = workbook_rows(path, None, lambda rows: _header(_numbered(rows))[1] is not None)
        return _numbered(rows), ""
    text = read_text(path, MAX_BYTES)
    if "\0" in text or not text.strip():
        raise csv.Error("no text")
    readings = {mark: list(csv.reader(text[: 2**14].split("\n"), delimiter=mark)) for mark in ";\t,|"}
    delimiter = next((mark for mark, rows in readings.items() if _header(_numbered(rows))[1]), ";")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    # The order's own example ends in a row of dots.
    return [(number, cells) for number, cells in lines if "".join(cells).strip(".…")], delimiter


def _numbered(rows: list[list[Any]]) -> list[tuple[int, list[str]]]:
    lines = [
        (at, ["" if cell is None else str(cell).strip() for cell in row]) for at, row in enumerate(rows, 1)
    ]
    return [line for line in lines if any(line[1])]


def _header(lines: list[tuple[int, list[str]]]) -> tuple[int, schema.Layout | None]:
    for at, (_, cells) in enumerate(lines[:50]):
        keys = {name_key(cell[:50]) for cell in cells}
        fits = [(keys & (own := set(map(name_key, layout.names))), own, layout) for layout in _LAYOUTS]
        shared, own, layout = max(fits, key=lambda fit: len(fit[0]))
        if len(shared) > len(own) / 2:
            return at, layout
    return 0, None


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


def _fitted(
    cells: list[str],
    width: int,
    layout: schema.Layout,
    places: dict[str, int],
    number: int,
    findings: FindingList,
) -> list[str]:
    """The row with one cell for each column, or empty if that cannot be told."""
    filled = _trimmed(cells)
    optional_from = places.get("dwel_ins", width)
    ends_in_date = layout is not schema.METADATA and _date(filled[-1], schema.DAY_FIRST) is not None
    if ends_in_date and places.get("date") == width - 1 and optional_from < len(filled) < width:
        findings.add("row-short", row=number)
        return [*filled[:optional_from], *[""] * (width - 1 - optional_from), filled[-1]]
    if len(filled) > width or len(cells) < width:
        findings.add("row-length", row=number, found=len(filled), wanted=width)
        return []
    return cells


def _date(text: str, form: str) -> datetime.date | None:
    try:
        return datetime.datetime.strptime(text, form).date()
    except ValueError:
        return None


def _parsed(
    cells: list[str],
    layout: schema.Layout,
    places: dict[str, int],
    number: int,
    findings: FindingList,
    strict: bool,
) -> Row:
    """Unless `strict`, the table must be saved anew anyway, which rewrites its dates and decimals."""
    row: Row = dict.fromkeys(column.key for column in layout.columns) | {"row": number, "empty": set()}
    form = schema.YEAR_FIRST if layout is schema.METADATA else schema.DAY_FIRST
    for column in layout.columns:
        if column.key not in places:
            continue
        text = cells[places[column.key]]
        where: dict[str, Any] = {"row": number, "column": column.name, "value": revealed(text)}
        if not text:
            row["empty"].add(column.key)
            if column.required:
                findings.add("value-missing", **where)
        elif column.type == "date":
            row[column.key] = _date(text, form)
            if row[column.key] is None and strict:
                findings.add("date-format", **where, example=_EXAMPLE_DATE.strftime(form))
        elif column.type == "text" or layout is schema.METADATA:
            row[column.key] = text
        elif column.type == "integer":
            if re.fullmatch("[0-9]{1,9}", text):
                row[column.key] = int(text)
            else:
                findings.add("number-format", **where)
        elif re.fullmatch("[0-9]{1,6}(,[0-9]{1,3})?", text if strict else text.replace(".", ",")):
            row[column.key] = float(text.replace(",", "."))
        else:
            findings.add("area-format", **where)
    return row


def _check_metadata(table: TableFile) -> None:
    if not table.rows and table.whole:
        table.findings.add("value-missing")
    by_program: dict[str, Row] = {}
    for row in table.rows:
        for name, (rule, example) in _METADATA_RULES.items():
            value = row[name.lower()]
            if value is not None and not rule.fullmatch(value):
                table.findings.add(
                    "metadata-value", row=row["row"], column=name, value=revealed(value), example=example
                )
        # One row for each program is fair.
        first = by_program.setdefault(row["prog"], row)
        if first is not row:
            table.findings.add("row-duplicate", row=row["row"], other=first["row"])


def _check_row(row: Row, layout: schema.Layout, findings: FindingList) -> bool:
    """Whether the row has its place: a municipality, a class and an interval."""
    at, komm, code, interval = row["row"], row["komm"], row["noise_cl"], row["noise_in"]
    is_major = layout is schema.MAJOR_TABLE
    has_municipality = komm in MUNICIPALITIES or (is_major and "komm" in row["empty"])
    if komm is not None and komm not in MUNICIPALITIES:
        findings.add("municipality-code", row=at, column="Komm", value=komm)
    elif komm is None and has_municipality:
        findings.add("municipality-missing", row=at, column="komm")
    if code not in CLASSES:
        if code is not None:
            findings.add("class-unknown", row=at, column="noise_cl", value=revealed(code))
        return False
    noise_class = CLASSES[code]
    if noise_class.major != is_major:
        findings.add("class-mismatch", row=at, column="noise_cl", value=code)
        return False
    if interval not in COLOURS:
        if interval is not None:
            findings.add("interval-invalid", row=at, column="noise_in", code=code, value=interval)
        return False
    if interval not in noise_class.intervals:
        if any(row.get(name) for name in (*COUNTS, "tot_area")):
            findings.add("interval-extra", row=at, column="noise_in", code=code, value=interval)
    elif is_major and noise_class.indicator == "Lden":
        for name in ("tot_dwel", "tot_peop", "tot_area")[: 3 if noise_class.at_four_metres else 2]:
            if name in row["empty"]:
                findings.add("value-missing", row=at, column=name)
    row["placed"] = has_municipality
    return has_municipality
