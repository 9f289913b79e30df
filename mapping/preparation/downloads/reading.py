"""Every download read, and sorted by theme."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from mapping.denmark.square_grid import CELL_ID
from mapping.errors import InputError
from mapping.files.gdal_paths import linked_path, readable_path
from mapping.files.tables import WORKBOOK_SUFFIXES, read_table
from mapping.files.text import quoted, some
from mapping.inputs.reading.column_names import in_english
from mapping.inputs.reading.coordinates import likely_crs
from mapping.inputs.reading.downloads import Page, cut_downloads
from mapping.inputs.reading.shapes import Shapes
from mapping.inputs.reading.vector import read_vector
from mapping.preparation.downloads import themes
from mapping.preparation.downloads.columns import key, with_keys
from mapping.preparation.downloads.files import File, under_true_name
from mapping.preparation.downloads.records import KeyedRow, csv_header, read_rows
from mapping.preparation.downloads.register_tables import Registers
from mapping.preparation.downloads.shapes import on_the_map, shapes_in_columns
from mapping.preparation.report import Report, counted
from mapping.project.layers import LayerSource

_RASTERS = (".tif", ".asc")
_OSM = (".pbf", ".osm")
_VECTORS = (".gpkg", ".gdb", ".shp", ".fgb", ".gml", ".geojson", ".geojsonl", ".mif", ".tab", ".dbf")
_LAYER_NAME = {
    ".gml": re.compile(r"(?:featureMembers?|:member)\b[^>]*>\s*<(?:[\w.]+:)?([\w.]+)"),
    ".geojson": re.compile(r'\A(?:(?!"features").)*?"name"\s*:\s*"(?!urn:|EPSG:)([^"]*)"', re.DOTALL),
}
_DESCRIBED = {
    "buildings": "GeoDanmark's buildings",
    "footprints": "polygons that are taken for buildings",
    "roads": "GeoDanmark's road centre lines",
    "railways": "GeoDanmark's track centre lines",
    "municipalities": "municipal borders",
    "counts": "traffic counts",
    "traffic lines": "roads with traffic",
    "speed limits": "Vejman's stretches",
    "addresses": "address points",
    "square grid": "the square grid",
} | {name: f"GeoDanmark's ground, {kind}" for name, kind in themes.LAND_COVERS.items()}
_NOT_IN_A_REGISTER = {"bbruuid", "vejnavn", "aadt"}
_UNKNOWN = "it is none of the known downloads"


@dataclass(frozen=True)
class Found:
    file: str
    frame: pd.DataFrame
    """With keys for column names, and indexed 0…n−1."""
    shapes: Shapes
    """In EPSG:25832, or None."""
    title: str = ""
    """The layer's name, or the first lines of a table."""


@dataclass(frozen=True)
class SourceFile:
    """The user's own list of plants' sources, which is used as it is."""

    path: Path
    label: str
    layer: str | None
    crs: str | None
    shapes: Shapes


@dataclass
class Downloads:
    themes: defaultdict[str, list[Found]] = field(default_factory=lambda: defaultdict(list))
    registers: Registers = field(default_factory=Registers)
    rasters: list[tuple[Path, str]] = field(default_factory=list)
    osm: list[tuple[Path, str]] = field(default_factory=list)
    """Each with its label. They are read when the area is known."""
    sources: list[SourceFile] = field(default_factory=list)


def read_downloads(
    files: list[File], work: Path, report: Report, progress: Callable[[float, float], None]
) -> Downloads:
    reader = _Reader(work, report)
    sizes = [0 if file.format in (*_RASTERS, *_OSM) else file.path.stat().st_size for file in files]
    done = 0
    total = max(sum(sizes), 1)
    for file, size in zip(files, sizes, strict=True):
        progress(done, total)
        try:
            reader.read(file, lambda read, before=done: progress(before + read, total))  # type: ignore[misc]
        except InputError as error:
            report.unused += [replace(one, file=file.label, warning=True) for one in error.problems[:3]]
        done += size
    for pages in reader.pages.values():
        report.unused += cut_downloads(pages)
    progress(total, total)
    return reader.downloads


class _Reader:
    def __init__(self, work: Path, report: Report) -> None:
        self.downloads = Downloads()
        self.pages: defaultdict[str, list[tuple[str, int, Page]]] = defaultdict(list)
        self._work = work
        self._report = report

    def read(self, file: File, advance: Callable[[int], None]) -> None:
        if file.format in (*_RASTERS, *_OSM):
            kept = self.downloads.rasters if file.format in _RASTERS else self.downloads.osm
            kept.append((under_true_name(file, self._work), file.label))
        elif file.format in _VECTORS:
            self._vectors(file)
        elif file.format in WORKBOOK_SUFFIXES:
            self._typed_table(file)
        elif file.format == ".csv":
            self._csv(file, advance)
        elif file.format == ".json" or (file.format == ".xml" and re.search("(?i)id.lokalid", file.head)):
            self._records(file, advance)
        else:
            self._report.skip(_UNKNOWN, file=file.label)

    def _csv(self, file: File, advance: Callable[[int], None]) -> None:
        """Registers and addresses are too large to be read whole."""
        keys = csv_header(file.head, themes.is_read)[0]
        has_cells = CELL_ID.search(file.head)
        is_addresses = "vejnavn" in keys and "husnr" in keys and "aadt" not in keys
        if themes.is_register(keys) or is_addresses:
            self._records(file, advance)
        elif has_cells or len(set(filter(themes.is_read, keys))) > 1 or re.search("(?i)lwa|wkt", file.head):
            self._typed_table(file)
        else:
            self._report.skip(_UNKNOWN, file=file.label)

    def _typed_table(self, file: File) -> None:
        path = under_true_name(file, self._work)
        known = ["cell", "wkt", "x", "y", "lon", "lat", "aadt", "lwa", "residents", "dwellings", "id_lokalid"]
        table = read_table(path, known, translate=in_english)
        frame = with_keys(table.frame)
        if themes.is_source_table(table.frame.columns):
            shapes = on_the_map(shapes_in_columns(frame), None, file.label, self._report)
            in_degrees = (shapely.bounds(shapes_in_columns(frame))[:, 0] < 180).any()
            self._source(path, file.label, None, likely_crs(in_degrees), shapes)
            return
        above = table.frame.index[0] - 2 if len(frame) and file.format == ".csv" else 0
        title = " ".join(file.head.splitlines()[:above]) if above > 0 else ""
        self._sort(frame, shapes_in_columns(frame), None, file.label, [title] * bool(title), Page())

    def _source(self, path: Path, label: str, layer: str | None, crs: str | None, shapes: Shapes) -> None:
        self.downloads.sources.append(SourceFile(path, label, layer, crs, shapes))
        self._report.find(label, f"plants' sources: {counted(len(shapes), 'row')}")

    def _records(self, file: File, advance: Callable[[int], None]) -> None:
        facts: dict[str, Any] = {}
        others: list[KeyedRow] = []

        def register_rows() -> Iterator[KeyedRow]:
            for row in read_rows(file, themes.is_read, advance, facts):
                if "idlokalid" in row and _NOT_IN_A_REGISTER.isdisjoint(row):
                    yield row
                else:
                    others.append(row)

        tables = self._register(register_rows(), file.label)
        more = "" if facts.get("more") else None
        if tables:
            self.pages[" ".join(tables)].append((file.label, sum(tables.values()), Page(next=more)))
        elif others:
            frame = pd.DataFrame(others, dtype=object)
            self._sort(
                frame, shapes_in_columns(frame), None, file.label, [], Page(facts.get("total"), next=more)
            )
        else:
            self._report.skip("it has no table that is needed", file=file.label)

    def _register(self, rows: Iterator[KeyedRow], label: str) -> Counter[str]:
        every, kept = self.downloads.registers.add(rows, label)
        for table, count in every.items():
            self._report.find(
                label, f"{table}: {counted(count, 'row')}, of which {kept[table]:,} are current"
            )
        return every

    def _vectors(self, file: File) -> None:
        path = under_true_name(file, self._work)
        if file.format in (".gpkg", ".gdb") or (file.format == ".gml" and len(_feature_types(path)) > 1):
            layers = _layers(path)
        else:
            layers = {}
        stated = _LAYER_NAME[file.format].search(file.head[:20_000]) if file.format in _LAYER_NAME else None
        idle = []
        for layer, keys in (layers or {None: []}).items():  # type: ignore[dict-item]
            own = layer or (stated[1] if stated else "")
            label = f"{file.label}, layer {layer}" if len(layers) > 1 else file.label
            names = [own] if len(layers) > 1 else [own, *_names_of(file)]
            if not themes.may_matter(keys, names):
                idle.append(own)
                continue
            vector = read_vector(LayerSource.model_construct(path=path, layer=layer), "")
            if themes.is_source_table(vector.frame.columns):
                shapes = on_the_map(vector.geometry, vector.crs, label, self._report)
                self._source(path, label, layer, None, shapes)
                continue
            frame = with_keys(vector.frame)
            shapes = (
                vector.geometry if not shapely.is_missing(vector.geometry).all() else shapes_in_columns(frame)
            )
            self._sort(frame, shapes, vector.crs, label, names, vector.page, file_names=False)
        if idle:
            self._report.skip(f"these layers are not needed: {some(idle, 12)}", file=file.label)

    def _sort(
        self,
        frame: pd.DataFrame,
        shapes: Shapes,
        crs: str | None,
        label: str,
        names: list[str],
        page: Page,
        file_names: bool = True,
    ) -> None:
        if frame.index.empty:
            self._report.skip("it has no rows", file=label)
            return
        if themes.is_register(frame.columns):
            own = frame[[name for name in frame.columns if name in themes.REGISTER]].astype(object)
            self._register(iter(own.where(own.notna(), None).to_dict("records")), label)
            return
        said = Report()
        shapes = on_the_map(shapes, crs, label, said)
        self._report.unused += said.unused
        theme = themes.theme_of(frame, shapes, [*names, PurePosixPath(label).stem] if file_names else names)
        if theme is None:
            columns = some([quoted(name, 24) for name in frame.columns if name], 6)
            cure = ""
            if "geometristatus" in frame:
                cure = "If it is woods or a built-up area, give the file GeoDanmark's name for them, as skov."
            self._report.skip(f"{_UNKNOWN}: its columns are {columns or 'none'}", cure, label)
            return
        self._report.assumed += said.assumed
        if theme == "buildings" and not {"bbruuid", "bygningstype", "idlokalid"} & set(frame.columns):
            theme = "footprints"
        self._report.find(label, f"{_DESCRIBED[theme]}: {counted(len(frame), 'row')}")
        self.pages[theme].append((label, len(frame), page))
        found = Found(label, frame, shapes, " ".join(names))
        self.downloads.themes["buildings" if theme == "footprints" else theme].append(found)


def _names_of(file: File) -> list[str]:
    """The file's name, and that of the folder or archive that it lies in."""
    label = PurePosixPath(file.label)
    return [label.stem, *([label.parent.stem] if label.parent.suffix.lower() == ".zip" else [])]


def _feature_types(path: Path) -> set[bytes]:
    """Far quicker than GDAL's own pass over a GML file."""
    pattern = re.compile(_LAYER_NAME[".gml"].pattern.encode())
    found: set[bytes] = set()
    with path.open("rb") as file:
        for block in iter(lambda: file.read(2**24), b""):
            if b"featureMembers" in block:  # Its members follow one another with nothing between.
                return {b"several", b"perhaps"}
            found |= set(pattern.findall(block))
    return found


def _layers(path: Path) -> dict[str, list[str]]:
    """With their columns' keys. None if GDAL cannot list them: the reader then says why."""
    opened = linked_path(path) if path.suffix.lower() == ".gml" else readable_path(path)
    try:
        with warnings.catch_warnings(), opened as plain:
            warnings.simplefilter("ignore")
            names = [name for name, _ in pyogrio.list_layers(plain) if name != "layer_styles"]
            return {name: list(map(key, pyogrio.read_info(plain, layer=name)["fields"])) for name in names}
    except (DataSourceError, DataLayerError, ValueError):
        return {}
