"""Residents and households in the square grid, from one table or one for each."""

import re
from pathlib import PurePosixPath

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapping.denmark.square_grid import CELL_ID, cell_boxes, cell_side, plain_id
from mapping.files.text import some
from mapping.inputs.account import COUNTS
from mapping.preparation.downloads.columns import codes, key, numbers, texts
from mapping.preparation.downloads.reading import Found
from mapping.preparation.downloads.shapes import layer
from mapping.preparation.downloads.themes import cell_columns
from mapping.preparation.report import Report, counted

GET_POPULATION = (
    "Order residents and households in the 100 m square grid (kvadratnet) from Danmarks Statistik, dst.dk."
)
_WORDS = {
    "dwellings": re.compile(r"hust|husst|bolig|dwelling|household"),
    "residents": re.compile(r"pers|beboer|indb|befolk|resident|popul|people"),
}
_YEAR = re.compile(r"(?:19|20)\d\d")
_YEAR_COLUMNS = ("aar", "aarstal", "year", "tid")
_BELOW = re.compile(r"(?:<=?|≤|under|færre end) ?(\d+)", re.IGNORECASE)
_PLAIN_COUNTS = ("antal", "ialt", "total", "count", "indhold", "value")


def population_cells(found: list[Found], report: Report) -> gpd.GeoDataFrame:
    """`cell`, `residents` and `dwellings`, in the finest grid that is given."""
    tables = [(one, _finest_column(one.frame)) for one in found]
    finest = min((_size(one.frame[name]) for one, name in tables), default=0)
    counts: dict[str | None, list[tuple[str, pd.Series]]] = {"residents": [], "dwellings": [], None: []}
    for one, name in tables:
        if _size(one.frame[name]) > finest:
            report.skip("its cells are larger than another file's, which is used", file=one.file)
            continue
        own = _counts(one, name, report)
        for what, values in own.items():
            counts[what].append((one.file, values))
        if not own:
            cure = "Name them personer and husstande."
            report.skip("no column holds residents or households", cure, one.file, warning=True)
    _tell_apart(counts, report)
    columns = {
        name: _once([values for _, values in counts[name]], name, report) for name in COUNTS if counts[name]
    }
    if not columns:
        return layer([])
    if "residents" not in columns:
        report.miss("residents: the square grid has only households", GET_POPULATION, warning=True)
    table = pd.DataFrame(columns).reindex(columns=list(COUNTS)).fillna(0)
    table = table[(table > 0).any(axis=1)]
    cells = pd.Series(table.index, dtype=object)
    boxes = shapely.box(*cell_boxes(cells).T)
    return layer(boxes, cell=cells, residents=table["residents"], dwellings=table["dwellings"])


def _finest_column(frame: pd.DataFrame) -> str:
    return min(cell_columns(frame), key=lambda name: _size(frame[name]))


def _size(cells: pd.Series) -> float:
    sides = (cell_side(str(cell)) for cell in cells.head(200))
    return min((side for side in sides if side is not None), default=np.inf)


def _counts(one: Found, id_column: str, report: Report) -> dict[str | None, pd.Series]:
    """By cell, for the latest year. Under None is a count that does not say of what it is."""
    cells = texts(one.frame, id_column).map(plain_id).astype(object)
    is_cell = cells.map(lambda cell: bool(CELL_ID.fullmatch(cell))).astype(bool)
    if others := [cell or "empty" for cell in cells[~is_cell]]:
        report.skip(f"{counted(len(others), 'row')} are no cells ({some(others, 3)})", file=one.file)
    year = codes(one.frame, *_YEAR_COLUMNS)
    if year.nunique() > 1:
        report.assume(f"the latest year, {year.max():.0f}, is used", file=one.file)
        is_cell &= year == year.max()
    frame = one.frame[is_cell]
    cells = cells[is_cell]
    by_kind: dict[str | None, list[str]] = {}
    for name in (name for name in frame.columns if name not in (*cell_columns(frame), *_YEAR_COLUMNS)):
        what = next((what for what, words in _WORDS.items() if words.search(name)), None)
        if what or name in _PLAIN_COUNTS or re.fullmatch(rf"[a-z]{{0,5}}{_YEAR.pattern}(0101|0)?", name):
            by_kind.setdefault(what, []).append(name)
    if len(by_kind) > 1:
        by_kind.pop(None, None)
    elif None in by_kind:
        told = key(f"{one.title} {PurePosixPath(one.file).name}"[:300])
        if len(said := [what for what, words in _WORDS.items() if words.search(told)]) == 1:
            by_kind = {said[0]: by_kind[None]}
    found = {}
    for what, names in by_kind.items():
        name = max(
            names, key=lambda name: (_YEAR.findall(name), "ialt" in name or "total" in name, -len(name))
        )
        if len(names) > 1:
            is_years = all(map(_YEAR.search, names))
            report.assume(
                f"of the columns {some(names)}, {name} is used", file=one.file, warning=not is_years
            )
        values = _values(frame, name, one.file, report)
        whole = pd.DataFrame(frame).astype(str).duplicated()
        if cells[~whole].duplicated().any():
            report.assume("some cells have several rows, which are added up", file=one.file, warning=True)
        found[what] = values[~whole].groupby(cells[~whole].to_numpy()).sum()
    return found


def _values(frame: pd.DataFrame, name: str, file: str, report: Report) -> pd.Series:
    typed = texts(frame, name)
    values = numbers(frame, name, whole=True)
    hidden = (values.isna() | (values < 0) | (values > 1e6)) & ~typed.isin(("", "-"))
    halves = [int(found[1]) / 2 if (found := _BELOW.fullmatch(text)) else 0 for text in typed[hidden]]
    values = values.mask(hidden, pd.Series(halves, typed.index[hidden], dtype=float)).fillna(0)
    if hidden.any():
        report.assume(
            f"{counted(hidden.sum(), 'count')} in {name} are suppressed or no numbers "
            f"({some(list(dict.fromkeys(typed[hidden])), 3)}): one below a bound is half of it, and "
            "any other is 0",
            file=file,
            warning=True,
        )
    return values


def _tell_apart(counts: dict[str | None, list[tuple[str, pd.Series]]], report: Report) -> None:
    """Tables with a column a year do not say what they count, but people outnumber households."""
    for file, values in sorted(counts.pop(None), key=lambda one: -one[1].sum()):
        rivals = [other for _, other in counts["residents"] if values.index.isin(other.index).mean() > 0.5]
        what = "dwellings" if rivals and values.sum() < rivals[0].sum() else "residents"
        counts[what].append((file, values))
        report.assume(
            "it does not say what it counts, and is taken for "
            f"{'households' if what == 'dwellings' else what}",
            "If that is wrong, put personer or husstande in the file's name.",
            file,
            warning=not rivals and what == "residents",
        )


def _once(parts: list[pd.Series], name: str, report: Report) -> pd.Series:
    values = pd.concat(parts)
    if (values.groupby(level=0).nunique() > 1).any():
        report.assume(f"two files give a cell different {name}, and the first is used", warning=True)
    return values[~values.index.duplicated()]
