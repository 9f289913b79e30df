"""A GIS file's features, through GDAL."""

import json
import re
import warnings
import zipfile
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from numpy.typing import NDArray
from pyogrio.errors import DataLayerError, DataSourceError

from mapping.errors import InputError, Problem
from mapping.files.gdal_paths import linked_path, readable_path
from mapping.files.text import decode_text, missing_file, name_key, quoted, suggestion
from mapping.inputs.reading.downloads import Page, geojson_page, gml_page
from mapping.inputs.reading.paired_files import require_matching_parts
from mapping.project.layers import LayerSource

MAX_FEATURES = 5_000_000
_SIDECARS = {
    ".shp": (".dbf", ".shx", ".prj", ".cpg"),
    ".mif": (".mid",),
    ".tab": (".dat", ".id", ".map", ".ind"),
    ".gml": (".xsd",),
}
_JSON_LINES = (".geojsonl", ".geojsons", ".ndjson", ".jsonl")
_NEEDED = {".shp": (".dbf", ".shx"), ".mif": (".mid",)}


@dataclass(frozen=True)
class VectorFile:
    frame: pd.DataFrame
    """The attributes, indexed by feature id."""
    geometry: NDArray[Any]
    crs: str | None
    page: Page = field(default_factory=Page)


def with_sidecars(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(entry for entry in path.iterdir() if entry.is_file())
    endings = [form for end in _SIDECARS.get(path.suffix.lower(), ()) for form in (end, end.upper())]
    found = {end.lower(): path.with_suffix(end) for end in endings if path.with_suffix(end).is_file()}
    return [path, *found.values()]


def from_frame(frame: pd.DataFrame, name: Path) -> VectorFile:
    """A frame in memory, with the plain columns that a file would give."""
    if len(frame) > MAX_FEATURES:
        raise InputError(Problem(f"it has over {MAX_FEATURES:,} features", "Clip it to the town.", str(name)))
    geometry = np.full(len(frame), None)
    crs = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
        geometry = frame.geometry.to_numpy().copy()
        crs = frame.crs and frame.crs.to_wkt()
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    names = pd.Index(map(str, frame.columns), dtype=object)
    if names.has_duplicates:
        message = f"two columns are called {quoted(names[names.duplicated()][0])}"
        raise InputError(Problem(message, "Drop or rename one.", str(name)))
    columns = {}
    for column, (_, values) in zip(names, frame.items(), strict=True):
        is_plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf"
        cells = values.to_numpy(copy=True) if is_plain else values.astype(object).where(values.notna(), None)
        columns[column] = pd.Series(np.array(cells), dtype=None if is_plain else object)
    return VectorFile(
        pd.DataFrame(columns, range(len(frame))).set_axis(frame.index.to_flat_index()), geometry, crs
    )


def read_vector(source: LayerSource, role: str, is_table: bool = False) -> VectorFile:
    path = source.path
    if not path.exists():
        raise InputError(missing_file(path))
    present = {file.suffix.lower() for file in with_sidecars(path)}
    if absent := [end for end in _NEEDED.get(path.suffix.lower(), ()) if end not in present]:
        raise InputError(
            Problem(f"its {' and '.join(absent)} file is missing", "Copy it here too.", str(path))
        )
    head, tail = _ends(path)
    _require_whole_database(head, path)
    is_gml = path.suffix.lower() in (".gml", ".xml")
    try:
        # Elsewhere, so that GDAL neither reads an old .gfs nor leaves a new one.
        opened = linked_path(path, without=_gml_cache(path)) if is_gml else readable_path(path)
        with warnings.catch_warnings(), opened as plain:
            warnings.simplefilter("ignore")  # M values, open rings and the like, which are checked later.
            if path.suffix.lower() in _NEEDED or path.suffix.lower() == ".tab":
                require_matching_parts(path, None)
            content, page = _content(plain)
            layer = _layer_name(content, source, role, is_table)
            if path.is_dir() or path.suffix.lower() in (".zip", ".shz"):
                require_matching_parts(path, layer)
            try:
                vector = _read(content, layer, path, None)
            except UnicodeDecodeError:
                vector = _read(content, layer, path, "cp1252")
            if is_gml:
                page = gml_page(decode_text(head), decode_text(tail))
                if page != Page() and len(pyogrio.list_layers(content)) > 1:
                    page = Page(next=page.next)  # Its counts are those of all the layers.
                vector = replace(vector, crs=vector.crs or _cached_crs(path))
            return replace(vector, page=page)
    except (DataSourceError, DataLayerError, ValueError, RuntimeError, zipfile.BadZipFile) as error:
        raise InputError(_unreadable(path, str(error))) from None


def _unreadable(path: Path, reason: str) -> Problem:
    if "stoejkort-offline" in reason or "proxy" in reason:
        return Problem(
            "it points to an address, and only files are read", "Save a copy of the data.", str(path)
        )
    if re.search("sqlite|malformed|SELECT ", reason, re.IGNORECASE):
        return Problem("the file is damaged", "Copy it again, or export it again from its source.", str(path))
    reason = re.sub(r"'?/vsimem/[^\s']*'? ?", "", reason).split(";")[0]
    return Problem(
        f"the file cannot be read: {reason}", "Save it again from QGIS as a GeoPackage.", str(path)
    )


def _ends(path: Path) -> tuple[bytes, bytes]:
    if not path.is_file():
        return b"", b""
    with path.open("rb") as file:
        head = file.read(2**16)
        file.seek(max(path.stat().st_size - 2**12, 0))
        return head, file.read()


def _require_whole_database(head: bytes, path: Path) -> None:
    """SQLite's header has the page size, and the count of pages if its two change counters agree."""
    if head.startswith(b"SQLite format 3\0") and head[24:28] == head[92:96]:
        page = int.from_bytes(head[16:18], "big")
        whole = (65536 if page == 1 else page) * int.from_bytes(head[28:32], "big")
        size = path.stat().st_size
        if size < whole and not Path(f"{path}-wal").exists():
            message = f"the file is cut short: it has {size:,} of its {whole:,} bytes"
            raise InputError(Problem(message, "Copy or download it again.", str(path)))


def _gml_cache(path: Path) -> Path | None:
    """GDAL's .gfs keeps the count, columns and types that it once saw. A user's own has no count."""
    cache = path.with_suffix(".gfs")
    return cache if cache.is_file() and b"<FeatureCount>" in cache.read_bytes() else None


def _cached_crs(path: Path) -> str | None:
    cache = _gml_cache(path)
    found = re.search("<SRSName>([^<]+)", decode_text(cache.read_bytes())) if cache else None
    return found[1] if found else None


def _content(path: Path) -> tuple[Path | bytes, Page]:
    """GDAL reads GeoJSON in UTF-8 alone, and would ask a server for the next page."""
    if path.suffix.lower() not in (".geojson", ".json") or not path.is_file():
        return path, Page()
    content = decode_text(path.read_bytes()).strip().encode() or b" "
    return content.replace(b'"exceededTransferLimit"', b'"_"'), geojson_page(content)


def _layer_name(content: Path | bytes, source: LayerSource, role: str, is_table: bool) -> str | None:
    if isinstance(content, bytes):
        return None
    layers = pyogrio.list_layers(content)
    names = [name for name, _ in layers]
    mapped = [name for name, shape in layers if bool(shape) != is_table] or names
    if source.layer is None and len(mapped) == 1:
        return mapped[0]
    wanted = source.layer or role
    if found := [name for name in names if name_key(name) == name_key(wanted)]:
        return wanted if wanted in found else found[0]
    what = f"there is no layer {quoted(wanted)}" if source.layer else f"the file has {len(mapped)} layers"
    cure = f'{suggestion(wanted, names)} Choose one of {", ".join(mapped[:30])} with layer = "…".'
    raise InputError(Problem(what, cure.strip(), str(source.path)))


def _read(content: Path | bytes, layer: str | None, path: Path, encoding: str | None) -> VectorFile:
    if (
        not isinstance(content, bytes)
        and pyogrio.read_info(content, layer=layer, encoding=encoding)["features"] > MAX_FEATURES
    ):
        raise InputError(Problem(f"it has over {MAX_FEATURES:,} features", "Clip it to the town.", str(path)))
    # pyogrio reads as many features as the layer counts, and a filter makes GDAL count them anew.
    recount = None if isinstance(content, bytes) else "1=1"
    meta, ids, wkb, fields = pyogrio.raw.read(
        content, layer=layer, where=recount, return_fids=True, datetime_as_string=True, encoding=encoding
    )
    if isinstance(content, bytes):
        _require_every_feature(content, len(ids), path)
    elif path.suffix.lower() in _JSON_LINES:
        _require_every_line(len(ids), path)
    columns = {
        name: pd.Series(
            list(values) if values.ndim > 1 else values, dtype=object if values.dtype == object else None
        )
        for name, values in zip(meta["fields"], fields, strict=True)
    }
    frame = pd.DataFrame(columns, index=range(len(ids))).set_axis(ids)
    if path.suffix.lower() in (".shp", ".dbf", ".mif", ".tab", ".zip"):
        frame = _with_mended_text(frame)
    geometry = shapely.from_wkb([None] * len(ids) if wkb is None else wkb, on_invalid="fix")
    return VectorFile(frame, geometry, meta["crs"])


def _require_every_feature(geojson: bytes, read: int, path: Path) -> None:
    """GDAL passes over a malformed GeoJSON feature in silence."""
    if geojson.count(b'"geometry"') != read:
        document = json.loads(geojson, strict=False)
        listed = document.get("features") if isinstance(document, dict) else None
        if isinstance(listed, list) and len(listed) > read:
            message = f"only {read} of its {len(listed)} features can be read"
            raise InputError(Problem(message, 'Each one needs "type": "Feature".', str(path)))


def _require_every_line(read: int, path: Path) -> None:
    content = path.read_bytes()
    texts = content.split(b"\x1e") if content.startswith(b"\x1e") else content.splitlines()
    if (listed := sum(bool(text.strip()) for text in texts)) > read:
        raise InputError(
            Problem(f"only {read} of its {listed} features can be read", "Copy it again.", str(path))
        )


def _with_mended_text(frame: pd.DataFrame) -> pd.DataFrame:
    """GDAL takes a file that does not state its encoding for Latin-1; it is as often UTF-8 or cp1252."""
    texts = [name for name in frame.columns if frame[name].dtype == object]
    values = chain(frame.columns, *(frame[name] for name in texts))
    foreign = list({value for value in values if isinstance(value, str) and not value.isascii()})
    joined = "\x1f".join(foreign)
    if not foreign or max(joined) > "\xff":
        return frame
    mended = dict(zip(foreign, decode_text(joined.encode("latin-1")).split("\x1f"), strict=True))
    for name in texts:
        cells = [mended.get(value, value) if isinstance(value, str) else value for value in frame[name]]
        frame[name] = pd.Series(cells, frame.index, dtype=object)
    return frame.rename(columns=mended)
