"""The form of one map file: its fields, colours, coordinate system and single features."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from mapping.acoustics.noise_classes import CLASSES, COLOURS
from mapping.delivery import schema
from mapping.delivery.validation.features import DamagedError, Features, read_features
from mapping.delivery.validation.findings import FindingList
from mapping.delivery.validation.invisible import revealed
from mapping.delivery.validation.tables import match_columns
from mapping.denmark.crs import in_denmark, is_utm32, name_of
from mapping.denmark.municipalities import MUNICIPALITIES

_TYPES = {
    "text": (("String",), ("text", "tekst")),
    "integer": (("Integer", "Integer64"), ("integer", "heltal")),
    "decimal": (("Real", "Integer", "Integer64"), ("decimal", "decimaltal")),
    "date": (("Date", "DateTime"), ("date", "dato")),
}
_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
_POINTS = (shapely.GeometryType.POINT, shapely.GeometryType.MULTIPOINT)


@dataclass
class MapFile:
    findings: FindingList
    layout: schema.Layout
    code: str | None = None
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    """By column name in lower case, indexed by feature id; `geometry` is None where it is faulty."""
    whole: bool = False
    """Whether every feature has a sound geometry in the right place, and an interval."""


def read_map_file(path: Path, sidecars: dict[str, Path], findings: FindingList) -> MapFile:
    layout, code = named_layout(path.stem)
    findings.section = (layout or schema.ZONES).section
    try:
        features = read_features(path, sidecars)
    except DamagedError as error:
        findings.add("file-unreadable", reason=error)
        return MapFile(findings, layout or schema.ZONES, code)
    layout = _layout_of(features, layout)
    findings.section = layout.section
    rows = _attributes(features, layout, findings)
    file = MapFile(findings, layout, code, rows)
    has_intervals = layout is schema.QUIET_AREAS or _check_classes(file)
    if layout is schema.QUIET_AREAS:
        for value, where in distinct(rows["komm"]):
            if value not in MUNICIPALITIES:
                findings.add("municipality-code", **where, column="Komm", value=f"{value:g}")
    elif layout is schema.ZONES and features.styles is not None:
        _check_colours(file, features)
    rows["geometry"] = _sound_shapes(
        features, layout, findings, has_prj=path.suffix.lower() != ".shp" or ".prj" in sidecars
    )
    file.whole = has_intervals and bool(rows["geometry"].notna().all())
    return file


def named_layout(stem: str) -> tuple[schema.Layout | None, str | None]:
    """What a file's name says that it holds."""
    if re.search("(?i)stille", stem) and not re.search(r"(?i)_[A-G]\d$", stem):
        return schema.QUIET_AREAS, None
    code = stem[-2:].upper()
    return None, code if code in CLASSES and not stem[-3:-2].isalnum() else None


def distinct(values: pd.Series) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each value that is there, with its first feature and its count."""
    counts = values.value_counts()
    for feature, value in values.dropna().drop_duplicates().items():
        yield value, {"feature": int(feature), "count": int(counts[value])}


def _layout_of(features: Features, named: schema.Layout | None) -> schema.Layout:
    keys = {name.casefold() for name in features.fields}
    if named or (keys >= {"komm", "name"} and "noise_in" not in keys):
        return schema.QUIET_AREAS
    kinds = shapely.get_type_id(features.shapes)
    is_points = np.isin(kinds, _POINTS).sum() > len(kinds) / 2 or (not len(kinds) and "noise_db" in keys)
    return schema.POINTS if is_points else schema.ZONES


def _attributes(features: Features, layout: schema.Layout, findings: FindingList) -> pd.DataFrame:
    names = list(features.fields)
    if layout is schema.POINTS:
        # The order has no data model for points, so any column may hold the level.
        layout = schema.ZONES
        names = [name for name in names if name.casefold() in map(str.lower, schema.ZONES.names)]
    places = match_columns(layout, names, findings)
    rows = pd.DataFrame({column.key: None for column in layout.columns}, index=features.ids)
    for column in layout.columns:
        if column.key not in places:
            continue
        name = names[places[column.key]]
        values = pd.Series(features.fields[name], index=features.ids).replace("", None)
        accepted, wanted = _TYPES[column.type]
        # MapInfo's Decimal(2, 0) is a real field.
        is_whole = features.types[name] == "Real" and column.type == "integer" and not (values % 1 > 0).any()
        if features.types[name] not in accepted and not is_whole:
            findings.add("column-type", column=name, found=features.types[name], wanted=wanted)
        empty = values.index[values.isna()]
        if column.required and len(empty):
            findings.add("value-missing", feature=int(empty[0]), count=len(empty), column=name)
        if column.type == "integer":
            values = pd.to_numeric(values, errors="coerce")
        elif column.type == "date":
            values = pd.to_datetime(values.astype("string").str[:10], format="ISO8601", errors="coerce")
        else:
            values = values.astype(object).map(str, na_action="ignore")
        rows[column.key] = values
    return rows


def _check_classes(file: MapFile) -> bool:
    rows, findings = file.rows, file.findings
    known = Counter({code: where["count"] for code, where in distinct(rows["noise_cl"]) if code in CLASSES})
    file.code = file.code or next((code for code, _ in known.most_common(1)), None)
    for code, where in distinct(rows["noise_cl"]):
        if code not in CLASSES:
            findings.add("class-unknown", **where, column="Noise_cl", value=revealed(code))
        elif code != file.code:
            findings.add("class-mismatch", **where, column="Noise_cl", value=code)
    if file.code is None or findings.has("class-mismatch"):
        return False
    for interval, where in distinct(rows["noise_in"]):
        if interval not in CLASSES[file.code].intervals:
            findings.add(
                "interval-invalid", **where, column="Noise_in", code=file.code, value=f"{interval:g}"
            )
    return bool(rows["noise_in"].isin(CLASSES[file.code].intervals).all())


def _check_colours(file: MapFile, features: Features) -> None:
    assert features.styles is not None
    fills = {style: _fill(style) for style in set(features.styles)}
    pairs = pd.Series(
        [
            (interval, fills[style])
            for interval, style in zip(file.rows["noise_in"], features.styles, strict=True)
        ],
        index=features.ids,
        dtype=object,
    )[np.isin(shapely.get_type_id(features.shapes), _POLYGONS) & file.rows["noise_in"].notna().to_numpy()]
    unfilled = [feature for feature, (_, fill) in pairs.items() if fill is None]
    if unfilled:
        file.findings.add("colour-missing", feature=int(unfilled[0]), count=len(unfilled))
    firsts = dict(zip(pairs.iloc[::-1], pairs.index[::-1], strict=True))
    for (interval, fill), count in Counter(pairs).items():
        if fill and file.code and interval in CLASSES[file.code].intervals and fill != COLOURS[interval]:
            first = firsts[interval, fill]
            found, wanted = ("-".join(map(str, colour)) for colour in (fill, COLOURS[interval]))
            details: dict[str, Any] = {"interval": int(interval), "found": found, "wanted": wanted}
            file.findings.add("colour-wrong", feature=int(first), count=count, **details)


def _fill(style: str | None) -> tuple[int, ...] | None:
    """MapInfo's pattern 1 is no fill."""
    brush = re.search(r"BRUSH\(fc:#([0-9a-f]{6})([^)]*)", style or "")
    return (
        tuple(bytes.fromhex(brush[1])) if brush and not re.search(r"mapinfo-brush-[01]\b", brush[2]) else None
    )


def _sound_shapes(
    features: Features, layout: schema.Layout, findings: FindingList, has_prj: bool
) -> NDArray[np.object_]:
    shapes = features.shapes.copy()

    def reject(code: str, faulty: NDArray[np.bool_], **details: object) -> None:
        for at in np.flatnonzero(faulty):
            findings.add(code, feature=int(features.ids[at]), geometry=shapes[at], **details)  # type: ignore[arg-type]
        shapes[faulty] = None

    reject("geometry-missing", shapely.is_missing(shapes) | shapely.is_empty(shapes))
    kinds = shapely.get_type_id(shapes)
    for kind in set(kinds) - {-1, *(_POINTS if layout is schema.POINTS else _POLYGONS)}:
        reject("geometry-type", kinds == kind, found=shapes[kinds == kind][0].geom_type)
    present = ~shapely.is_missing(shapes)
    for at in np.flatnonzero(present & ~shapely.is_valid(shapes)):
        reason = shapely.is_valid_reason(shapes[at])
        findings.add("geometry-invalid", feature=int(features.ids[at]), geometry=shapes[at], reason=reason)
        shapes[at] = None
    if name_of(features.crs) is None:
        if has_prj:
            findings.add("crs-missing")
    elif not is_utm32(features.crs):
        findings.add("crs-wrong", found=name_of(features.crs))
        return np.full(len(shapes), None)
    bounds = shapely.bounds(shapes)
    abroad = np.flatnonzero(
        ~shapely.is_missing(shapes) & ~(in_denmark(*bounds.T[:2]) & in_denmark(*bounds.T[2:]))
    )
    if len(abroad):
        first = abroad[0]
        corner = bounds[first, :2] if not in_denmark(*bounds[first, :2]) else bounds[first, 2:]
        where: dict[str, Any] = {"feature": int(features.ids[first]), "count": len(abroad)}
        findings.add(
            "outside-denmark", **where, geometry=shapes[first], place="({:.0f}, {:.0f})".format(*corner)
        )
        shapes[abroad] = None
    return shapes
