"""The cells of a spreadsheet."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mapping.errors import InputError, Problem
from mapping.files.gdal_paths import readable_path
from mapping.files.text import name_key, quoted

_MAX_UNPACKED_BYTES = 2**30
MAX_WORKBOOK_CELLS = 50_000_000

Rows = list[list[Any]]


class Uncalculated(str):
    """A formula that was saved with no result, as scripts do."""

    cell: str


def workbook_rows(path: Path, sheet: str | None, holds_table: Callable[[Rows], bool]) -> Rows:
    """The rows of the named sheet, or of the only one that holds the table."""
    try:
        with path.open("rb") as file:
            is_zip = file.read(2) == b"PK"  # The ending is often wrong.
        if is_zip:
            with zipfile.ZipFile(path) as archive:
                if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                    raise InputError(Problem("the workbook unpacks to over 1 GB", "Split it.", str(path)))
        if path.suffix.lower() == ".ods":
            sheets = _sheets_by_gdal(path)
        else:
            sheets = _excel_sheets(path) if is_zip else _excel_97_sheets(path)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in many ways, deep in its reader.
        raise InputError(
            Problem(f"the workbook cannot be read ({error})", "Save it again as .xlsx or CSV.", str(path))
        ) from None
    if sheet is not None:
        found = [name for name in sheets if name_key(name) == name_key(sheet)]
    else:
        filled = [name for name, rows in sheets.items() if any(cell is not None for r in rows for cell in r)]
        found = [name for name in filled if holds_table(sheets[name])] or filled or list(sheets)[:1]
    if len(found) != 1:
        what = f"there is no sheet {quoted(sheet)}" if sheet else "several sheets could be meant"
        cure = f'Choose one of {", ".join(found or sheets)} with layer = "…", or keep only that one.'
        raise InputError(Problem(what, cure, str(path)))
    return sheets[found[0]]


def _require_few(cells: int, path: Path) -> None:
    if cells > MAX_WORKBOOK_CELLS:
        raise InputError(
            Problem(f"the workbook has over {MAX_WORKBOOK_CELLS:,} cells", "Split it.", str(path))
        )


def _excel_sheets(path: Path) -> dict[str, Rows]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if name.endswith(".xml")]
        has_formulas = any(
            re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in parts if "sheets/" in name
        )
        # XlsxWriter stores 0 for every formula, and asks Excel to calculate on opening.
        zero_is_no_result = any(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name))
            for name in parts
            if "workbook" in name
        )
    sheets: dict[str, Rows] = {}
    cells = 0
    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")
        results = openpyxl.load_workbook(file, read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(file, read_only=True) if has_formulas else None
        for sheet in results.worksheets:
            sheet.reset_dimensions()  # Other programs write wrong ones.
            rows = sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                cells += len(row) + 1
                _require_few(cells, path)
                rows.append(list(row))
            if formulas:
                _mark_uncalculated(rows, sheet, formulas[sheet.title], zero_is_no_result)
    return sheets


def _mark_uncalculated(rows: Rows, results: Any, formulas: Any, zero_is_no_result: bool) -> None:
    formulas.reset_dimensions()
    for row, stored, typed in zip(rows, results.iter_rows(), formulas.iter_rows(), strict=True):
        for at, (result, cell) in enumerate(zip(stored, typed, strict=True)):
            # A formula that gives an empty text is stored with the type "str".
            lacks = result.value is None and result.data_type != "str"
            if cell.data_type == "f" and (lacks or (zero_is_no_result and result.value == 0)):
                row[at] = Uncalculated(getattr(cell.value, "text", cell.value))
                row[at].cell = cell.coordinate


def _excel_97_sheets(path: Path) -> dict[str, Rows]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
            return int(cell.value)
        return None if cell.value == "" else cell.value

    book = xlrd.open_workbook(file_contents=path.read_bytes(), logfile=io.StringIO(), ragged_rows=True)
    _require_few(sum(sheet.nrows * sheet.ncols for sheet in book.sheets()), path)
    return {sheet.name: [list(map(value, row)) for row in sheet.get_rows()] for sheet in book.sheets()}


def _sheets_by_gdal(path: Path) -> dict[str, Rows]:
    import pyogrio

    sheets = {}
    with readable_path(path) as plain:
        for name, _ in pyogrio.list_layers(plain):
            frame = pyogrio.read_dataframe(plain, layer=name, read_geometry=False)
            header = [] if list(frame.columns[:1]) == ["Field1"] else [list(frame.columns)]
            sheets[name] = header + frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return sheets
