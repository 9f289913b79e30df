"""One layer's files as one checked frame in EPSG:25832."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapping.denmark.crs import CRS
from mapping.errors import InputError, Problem
from mapping.files.tables import TABLE_SUFFIXES, Table, read_table
from mapping.files.text import name_key
from mapping.inputs.findings import FEATURE, FILE, KILOMETRES, Findings
from mapping.inputs.reading.column_names import in_english
from mapping.inputs.reading.columns import (
    COORDINATE_COLUMNS,
    DEFAULTED,
    FAULTY,
    checked_values,
    file_label,
    match_columns,
)
from mapping.inputs.reading.coordinates import report_rough_shift, reprojected, source_crs, to_map
from mapping.inputs.reading.downloads import Page, cut_downloads
from mapping.inputs.reading.geometry import (
    from_columns,
    repaired,
    report_shapeless,
    square_cells,
    without_totals,
)
from mapping.inputs.reading.repeats import without_repeats
from mapping.inputs.reading.vector import VectorFile, from_frame, read_vector, with_sidecars
from mapping.inputs.schema import Schema
from mapping.inputs.tally import ENTRY, ROW
from mapping.project.layers import LayerSource

Opened = dict[Any, Any]
"""What has been read from files, so that a changed project need not read them again."""

FROM_Z = "_from_z"
"""A working column: true where the height is still to be taken from the geometry's Z."""


def read_features(
    sources: Iterable[LayerSource], schema: Schema, findings: Findings, opened: Opened | None = None
) -> gpd.GeoDataFrame:
    """The schema's columns and the working ones. A feature with no geometry is reported and left out."""
    frames = []
    pages = []
    seen = set()
    for source in sources:
        with findings.collecting():
            if (source.path, source.layer) in seen:
                message = f"the file is listed twice in the {schema.name} layer"
                raise InputError(Problem(message, "List it once.", str(source.path)))
            seen.add((source.path, source.layer))
            frame, features, page = _read_source(
                source, _open(source, schema, {} if opened is None else opened), schema, findings
            )
            frames.append(frame)
            pages.append((file_label(source), features, page))
    findings.notices += cut_downloads(pages)
    if not frames:
        kinds = {column.name: object if column.kind == "text" else float for column in schema.columns}
        kinds |= {FILE: object, FEATURE: object, FAULTY: bool, FROM_Z: bool, ENTRY: int, ROW: int}
        return gpd.GeoDataFrame(
            {name: pd.Series(dtype=kind) for name, kind in kinds.items()}, geometry=[], crs=CRS
        )
    return without_repeats(pd.concat(frames, ignore_index=True), schema, findings)


def _open(source: LayerSource, schema: Schema, opened: Opened) -> Table | VectorFile:
    if source.frame is not None:
        return from_frame(source.frame, source.path)
    key = schema.name, repr(source)
    if key not in opened:
        if source.path.suffix.lower() in TABLE_SUFFIXES:
            expected = [*schema.column_names, *COORDINATE_COLUMNS, "lon", "lat", *source.columns.values()]
            opened[key] = read_table(source.path, expected, sheet=source.layer, translate=in_english)
        else:
            opened[key] = read_vector(source, schema.name, schema.is_table)
    content: Table | VectorFile = opened[key]
    return content


def _read_source(
    source: LayerSource, content: Table | VectorFile, schema: Schema, findings: Findings
) -> tuple[gpd.GeoDataFrame, int, Page]:
    """Also the count of the file's features, and what it says of being a page of a download."""
    if source.heights == "z" and not {"height", "z"} & set(schema.column_names):
        raise InputError(
            Problem(f"the {schema.name} layer has no heights", 'Remove heights = "z".', str(source.path))
        )
    table = content if isinstance(content, Table) else None
    vector = content if isinstance(content, VectorFile) else None
    raw = content.frame
    if source.frame is None:
        findings.files += with_sidecars(source.path)
    features = len(raw)
    page = vector.page if vector else Page()
    if raw.index.empty:
        findings.tally.enter(schema.name, file_label(source), 0, pd.DataFrame())
        findings.empty.setdefault(source.path, []).append(source.layer or schema.name)
        return read_features((), schema, findings), 0, page
    names = match_columns(raw, table, source, schema, findings)
    if table:
        raw = without_totals(raw, names, file_label(source), findings)
        table = replace(table, frame=raw)
    rows = checked_values(raw, table, names, source, schema, findings)
    rows = findings.tally.enter(schema.name, file_label(source), features, rows)

    drawn = vector is not None and not shapely.is_missing(vector.geometry).all()
    if schema.is_table:
        return (
            gpd.GeoDataFrame(rows.assign(**{FROM_Z: False}), geometry=[None] * len(rows), crs=CRS),
            features,
            page,
        )
    if not drawn and "cell" in names:
        geometry = square_cells(raw[names["cell"]], rows, findings)
    else:
        if vector is not None and (drawn or not names.keys() & set(COORDINATE_COLUMNS)):
            geometry = vector.geometry
            geometry[shapely.is_empty(geometry)] = None
            report_shapeless(rows[shapely.is_missing(geometry)], "it has no geometry", schema, findings)
        else:
            geometry = from_columns(raw, table, names, source, rows, findings)
        if source.heights != "z":
            geometry = shapely.force_2d(geometry)
        in_degrees = not drawn and in_english(names.get("x", "")) == "lon" and not source.crs
        crs = source_crs(source, "EPSG:4326" if in_degrees else vector.crs if vector else None, findings)
        geometry = reprojected(geometry, crs, rows, findings)
        if schema.shapes:
            geometry = repaired(geometry, schema, rows, findings)
        report_rough_shift(crs, shapely.bounds(geometry)[:, :2], source, findings)
        if "control_x" in rows:
            rows["control_x"], rows["control_y"] = to_map(crs).transform(
                rows["control_x"].to_numpy(), rows["control_y"].to_numpy()
            )
    frame = gpd.GeoDataFrame(rows.assign(**{FROM_Z: source.heights == "z"}), geometry=geometry, crs=CRS)
    frame = frame[~shapely.is_missing(geometry)]
    if schema.repeats == "along":
        frame = frame.assign(**{KILOMETRES: frame.length / 1000})
        for key, value in source.defaults.items():
            name = name_key(key)
            if DEFAULTED + name in frame:
                message = f"the layer's default, {value}, is used"
                findings.assume(f"default_{name}", frame[frame[DEFAULTED + name]], message, column=name)
    return frame, features, page


def with_ids(frame: gpd.GeoDataFrame, prefix: str, findings: Findings) -> gpd.GeoDataFrame:
    """Unique ids: a missing one is `prefix` and the feature's number, and a repeated one gets a suffix."""
    ids = frame["id"].tolist()
    taken = set(ids)
    repeated = (frame["id"].duplicated() & frame["id"].notna()).to_numpy()
    for at in np.flatnonzero(repeated | frame["id"].isna().to_numpy()):
        name = f"{ids[at]}-{at + 1}" if repeated[at] else f"{prefix}{at + 1}"
        while name in taken:
            name += "'"
        ids[at] = name
        taken.add(name)
    findings.notice(
        frame[repeated], "the id is in use, so a number is added to it", "Make the ids unique.", "id"
    )
    return frame.assign(id=ids)
