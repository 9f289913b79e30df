"""Writing the delivery's maps, tables and metadata."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio.raw
import shapely
from numpy.typing import NDArray

from mapping.acoustics.noise_classes import CLASSES, NoiseClass
from mapping.delivery import mif, schema
from mapping.delivery.metadata import metadata_rows, metadata_xml
from mapping.delivery.styles import write_styles
from mapping.denmark.crs import CRS
from mapping.denmark.numbers import plain_number
from mapping.errors import Problem
from mapping.files.csv_writer import write_csv
from mapping.files.gdal_paths import writable_path
from mapping.files.text import quoted
from mapping.levels.model import LevelGrid
from mapping.noisemap.exposure import interval_of
from mapping.noisemap.model import NoiseMap
from mapping.noisemap.zones import polygons_in
from mapping.project import Project
from mapping.project.delivery import Authority

_DTYPES = {"text": object, "integer": np.int32, "decimal": float, "date": "datetime64[D]"}
_TEXT_BYTES = 254


def write_delivery(
    folder: Path, project: Project, authority: Authority, noise_map: NoiseMap
) -> list[Problem]:
    """Write everything but the PDF, and return what had to be changed to fit the formats."""
    folder.mkdir(parents=True, exist_ok=True)
    notices: list[Problem] = []

    def write_map(
        layout: schema.Layout, noise_class: NoiseClass | None, columns: dict, shapes: NDArray
    ) -> None:
        rows = pd.DataFrame(columns).assign(Org=authority.name, _Date=project.map.date)
        stem = layout.file_stem(authority.short_name, noise_class.code if noise_class else "")
        if noise_class:
            rows["Noise_cl"] = noise_class.code
        if "mif" in project.map.formats:
            mif.write_mif(folder / f"{stem}.mif", layout, rows, shapes)
        if "shp" in project.map.formats:
            with writable_path(folder / f"{stem}.shp") as path:
                _write_shapefile(path, layout, rows, shapes, project.map.date.isoformat())
            if noise_class:
                write_styles(folder / f"{stem}.shp", noise_class, points=layout is schema.POINTS)

    for code, zones in noise_map.zones.items():
        write_map(schema.ZONES, CLASSES[code], {"Noise_in": zones["interval"]}, zones.geometry.to_numpy())
        if project.delivery.noisemap == 1 and code in noise_map.grids:
            write_map(schema.POINTS, CLASSES[code], *_grid_points(noise_map.grids[code], CLASSES[code]))
    if len(areas := noise_map.quiet_areas):
        names = [_fitted(name, "mif" in project.map.formats, notices) for name in areas["name"]]
        shapes = shapely.set_precision(areas.geometry.to_numpy(), 0.001)
        shapes = np.array([shapely.union_all(polygons_in(shape)) for shape in shapes])
        write_map(schema.QUIET_AREAS, None, {"Komm": areas["municipality"], "Name": names}, shapes)

    encoding = "utf-8-sig" if project.delivery.csv_encoding == "utf-8" else "cp1252"
    table = noise_map.exposure.assign(org=authority.name, date=project.map.date)
    is_major = table["noise_cl"].map(lambda code: CLASSES[code].major).astype(bool)
    for layout, rows in (
        (schema.AGGLOMERATION_TABLE, table[~is_major]),
        (schema.MAJOR_TABLE, table[is_major]),
    ):
        if len(rows):
            second = schema.SECOND_TABLE if layout is schema.MAJOR_TABLE and not is_major.all() else ""
            path = folder / f"{layout.file_stem(authority.short_name, second)}.csv"
            write_csv(path, table_rows(layout, rows), encoding)
    stem = schema.METADATA.file_stem(authority.short_name)
    write_csv(folder / f"{stem}.csv", metadata_rows(project, authority, noise_map), encoding)
    (folder / f"{stem}.xml").write_text(metadata_xml(project, authority, noise_map), encoding="utf-8")
    return notices


def table_rows(layout: schema.Layout, table: pd.DataFrame) -> list[list[object]]:
    """The header and the cells of a table whose columns are named in lower case."""
    body = [[_cell(row[column.key], column) for column in layout.columns] for row in table.to_dict("records")]
    return [[*layout.names], *body]


def _cell(value: object, column: schema.Field) -> object:
    if pd.isna(value):
        return None
    if column.type == "date":
        return format(value, schema.DAY_FIRST)
    return area_text(value) if column.type == "decimal" else value


def area_text(km2: object) -> str:
    return plain_number(km2, 3)


def _grid_points(grid: LevelGrid, noise_class: NoiseClass) -> tuple[dict, NDArray[np.object_]]:
    intervals = interval_of(grid.values, noise_class)
    rows, columns = np.nonzero(intervals)
    # Rounded down, so that 59.996 dB does not read as the 60.00 of the next interval.
    levels = np.floor(grid.values[rows, columns].astype(float) * 100) / 100
    points = shapely.points(grid.west + columns * grid.spacing, grid.north - rows * grid.spacing)
    return {"Noise_in": intervals[rows, columns], "Noise_db": levels}, points


def _fitted(name: object, for_mapinfo: bool, notices: list[Problem]) -> str:
    """A name as the GIS formats can hold it."""
    given = " ".join(str(name).split()) if pd.notna(name) else ""
    text = given.encode(mif.ENCODING, errors="replace").decode(mif.ENCODING) if for_mapinfo else given
    text = text.encode()[:_TEXT_BYTES].decode(errors="ignore")
    if text != given:
        cure = f"Use at most {_TEXT_BYTES} bytes of Western European letters."
        notices.append(Problem(f"the quiet area {quoted(given)} is delivered as {quoted(text)}", cure))
    return text


def _write_shapefile(
    path: Path, layout: schema.Layout, rows: pd.DataFrame, shapes: NDArray[np.object_], date: str
) -> None:
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        [rows[column.name].to_numpy().astype(_DTYPES[column.type]) for column in layout.columns],
        layout.names,
        driver="ESRI Shapefile",
        geometry_type="Point" if layout is schema.POINTS else "Polygon",
        crs=CRS,
        encoding="UTF-8",
        layer_options={"DBF_DATE_LAST_UPDATE": date},
    )
