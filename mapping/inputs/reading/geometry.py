"""Geometry from a table's columns, and the repair of any layer's shapes."""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from mapping.denmark.square_grid import cell_boxes
from mapping.errors import InputError, Problem
from mapping.files.numbers import parse_numbers
from mapping.files.tables import Table
from mapping.files.text import quoted
from mapping.inputs.account import NO_GEOMETRY
from mapping.inputs.findings import Findings
from mapping.inputs.reading.columns import as_text, report_values
from mapping.inputs.reading.shapes import made_valid, parse_wkt, points_at, without_srid
from mapping.inputs.schema import LINE, POLYGON, SHAPE_NAMES, Schema
from mapping.project.layers import LayerSource

MAX_WKT_NESTING = 20
TOTAL = re.compile(
    r"(grand |sub|hoved)?total(t|er)?\b|i ?alt\b|sum\b|samlet\b|hele (landet|kommunen)", re.IGNORECASE
)
_JOIN = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)


def without_totals(raw: pd.DataFrame, names: dict[str, str], file: str, findings: Findings) -> pd.DataFrame:
    """Refuse a row that says "Total" and has no place of its own, as such and not for each of its cells."""
    place = raw[[names[name] for name in ("cell", "wkt", "x") if name in names]]
    x = parse_numbers(raw[names["x"]], ",")[0] if "x" in names else np.zeros(len(raw))
    summed = (len(raw) > 2) & (x > 0) & np.isclose(2 * x, np.nansum(x))
    totals = []
    for at, cells in enumerate(place.to_numpy().tolist() if place.size else ()):
        if summed[at] or not any(
            re.search(r"\d", str(cell)) and not TOTAL.match(str(cell)) for cell in cells
        ):
            for word in [cell for cell in raw.iloc[at] if TOTAL.match(str(cell))][:1]:
                message = f"{quoted(word)} marks a row of totals, which would count everything twice"
                findings.problems.append(Problem(message, "Delete the row.", file, f"row {raw.index[at]}"))
                totals.append(raw.index[at])
    return raw.drop(index=totals)


def square_cells(typed: pd.Series, rows: pd.DataFrame, findings: Findings) -> NDArray[Any]:
    """Cells of the Danish square grid, in EPSG:25832, from ids such as 100m_61700_7200."""
    corners = cell_boxes(as_text(value) or "" for value in typed.tolist())
    is_cell = ~np.isnan(corners[:, 0])
    faults = dict.fromkeys(np.flatnonzero(~is_cell).tolist(), "is no square-grid id")
    report_values(rows, typed, faults, "Write it as 100m_61700_7200, or delete the row.", findings)
    repeated = pd.DataFrame(corners).duplicated(keep=False).to_numpy() & is_cell
    findings.fault(
        rows[repeated], "a cell is listed more than once", "Give each cell one row, with its total."
    )
    return shapely.box(*corners.T)


def from_columns(
    raw: pd.DataFrame,
    table: Table | None,
    names: dict[str, str],
    source: LayerSource,
    rows: pd.DataFrame,
    findings: Findings,
) -> NDArray[Any]:
    """A row's `wkt`, or else its `x` and `y`. Every row that gets None has been reported."""
    if "wkt" not in names and not ("x" in names and "y" in names):
        raise InputError(
            Problem(
                f"the table has no coordinates, only the columns {', '.join(raw.columns[:20])}",
                'Give it x and y, wkt or cell, or name them with columns = { x = "…", y = "…" }.',
                str(source.path),
            )
        )
    geometry = np.full(len(raw), None)
    reported = np.zeros(len(raw), dtype=bool)
    if "x" in names and "y" in names:
        axes = []
        for own in (names["x"], names["y"]):
            values, faults = (
                table.numbers(own, source.decimal) if table else parse_numbers(raw[own], source.decimal)
            )
            unclear = {at: why for at, why in faults.items() if "ambiguous" in why}
            report_values(
                rows, raw[own], unclear, "Write the coordinate with no thousands separator.", findings
            )
            others = {at: why for at, why in faults.items() if at not in unclear}
            cure = "Give the coordinate as a plain number, or delete the row if it has no place."
            report_values(rows, raw[own], others, cure, findings)
            reported[list(faults)] = True
            axes.append(values)
        geometry = points_at(*axes)
    if "wkt" in names:
        texts = [as_text(value) for value in raw[names["wkt"]].tolist()]
        given = np.array([text is not None for text in texts], dtype=bool)
        geometry[given] = [_from_wkt(text) for text in texts if text]
        faults = dict.fromkeys(np.flatnonzero(given & shapely.is_missing(geometry)).tolist(), "is not WKT")
        cure = "Write it as LINESTRING (720000 6170000, 720050 6170020), with decimal points and no curves."
        report_values(rows, raw[names["wkt"]], faults, cure, findings)
        reported[list(faults)] = True
    findings.fault(
        rows[shapely.is_missing(geometry) & ~reported], "the coordinates are missing", "Fill them in."
    )
    return geometry


def _from_wkt(text: str) -> Any:
    if text.upper().count("COLLECTION") > MAX_WKT_NESTING:
        return None
    try:
        shape = parse_wkt([" ".join(without_srid(text).split())], "fix")[0]
    except (NotImplementedError, shapely.errors.ShapelyError):
        return None
    return shape if shape is not None and not shape.is_empty and shapely.get_type_id(shape) <= 7 else None


def repaired(geometry: NDArray[Any], schema: Schema, rows: pd.DataFrame, findings: Findings) -> NDArray[Any]:
    """Valid shapes of the layer's kinds; None, and reported, where there is none."""
    geometry = geometry.copy()
    present = ~shapely.is_missing(geometry)
    if schema.shapes == (LINE,):
        outlines = shapely.get_type_id(geometry) % 3 == 0
        outlines &= shapely.get_dimensions(geometry) == POLYGON
        geometry[outlines] = shapely.boundary(geometry[outlines])
        findings.notice(rows[outlines], "it is a polygon, and its outline is used")
    dimensions = shapely.get_dimensions(geometry)
    wrong = present & ~np.isin(dimensions, schema.shapes)
    wanted = " or ".join(f"{SHAPE_NAMES[shape]}s" for shape in schema.shapes)
    for dimension in np.unique(dimensions[wrong]):
        findings.fault(
            rows[wrong & (dimensions == dimension)],
            f"it is a {SHAPE_NAMES[dimension]}, but the {schema.name} layer takes {wanted}",
            "Redraw it, or check that this is the right file.",
        )
    geometry[wrong] = None
    present &= ~wrong

    mixed = np.flatnonzero(shapely.get_type_id(geometry) == shapely.GeometryType.GEOMETRYCOLLECTION)
    geometry[mixed] = [parts_of(geometry[at], dimensions[at]) for at in mixed]
    findings.notice(
        rows.iloc[mixed], "it is a collection, of which the parts of the highest dimension are used"
    )

    invalid = np.flatnonzero(present & ~shapely.is_valid(geometry))
    reasons = dict(zip(invalid, shapely.is_valid_reason(geometry[invalid]), strict=True))
    geometry[invalid] = made_valid(geometry[invalid])
    collapsed = shapely.is_empty(geometry)
    findings.notice_each(
        rows.iloc[invalid[~collapsed[invalid]]],
        lambda row: f"invalid geometry was repaired ({reasons[row.name]})",
        "Check its shape, or run Fix geometries in QGIS.",
    )
    report_shapeless(rows[collapsed], "its geometry is invalid, and has no length or area", schema, findings)
    geometry[collapsed] = None
    return geometry


def report_shapeless(rows: pd.DataFrame, message: str, schema: Schema, findings: Findings) -> None:
    """Sound or people would be lost with such a feature; an obstacle that is nowhere is only left out."""
    harmful = np.full(
        len(rows),
        schema.repeats in ("stack", "along")
        or schema.name in ("receivers", "population", "screening", "flight_tracks"),
    )
    for name in {"dwellings", "residents"} & set(rows.columns):
        harmful |= rows[name].to_numpy() > 0
    findings.fault(rows[harmful], message, "Draw it, or delete the feature.")
    findings.warn(rows[~harmful], f"{message}, so it is left out", "Draw it, or delete the feature.")
    findings.tally.leave_out(rows, NO_GEOMETRY)


def parts_of(shape: Any, dimension: int) -> Any:
    """The parts of one dimension, as one geometry."""
    parts = shapely.get_parts(shape)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    parts = parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]
    if not len(parts):
        return shapely.GeometryCollection()
    return parts[0] if len(parts) == 1 else _JOIN[dimension](parts)
