"""Small made-up inputs: grids, projects, and a delivery as another authority might write it by hand."""

import datetime
import json

import geopandas as gpd
import numpy as np
import pyogrio.raw
import rasterio
import shapely

from mapping.levels.model import LevelGrid

X = 720_000
Y = 6_170_000
AUTHORITY = """
[authority]
name = 'Ærø & "Sø" <b>Kommune</b>'
short_name = "Ærø Sø"
code = 101
address = "=1+1; Rådhuset, 1000 By"
phone = "+45 12 34 56 78"
email = "miljoe@example.org"
"""
ORG = 'Ærø & "Sø" <b>Kommune</b>'


def cone(peak=80.0, spacing=10, reach=400):
    """Falls by 0.1 dB a metre from (X, Y), so that 55 dB is a circle of 10 · (peak − 55) m."""
    axis = np.arange(-reach, reach + 1, spacing)
    levels = peak - 0.1 * np.hypot(axis, axis[:, None])
    return LevelGrid(levels.astype(np.float32), X - reach, Y + reach, spacing)


def nodes(grid):
    rows, columns = np.indices(grid.values.shape)
    return grid.west + columns * grid.spacing, grid.north - rows * grid.spacing


def write_raster(path, grid, crs="EPSG:25832", nodata=-9999):
    half = grid.spacing / 2
    transform = rasterio.Affine(grid.spacing, 0, grid.west - half, 0, -grid.spacing, grid.north + half)
    driver = "AAIGrid" if path.suffix == ".asc" else "GTiff"
    height, width = grid.values.shape
    with rasterio.open(path, "w", driver, width, height, 1, crs, transform, "float32", nodata) as raster:
        raster.write(np.nan_to_num(grid.values, nan=-9999), 1)


def box(west, south, east, north):
    return shapely.box(X + west, Y + south, X + east, Y + north)


def frame(shapes, **columns):
    return gpd.GeoDataFrame(columns, index=range(len(shapes)), geometry=list(shapes), crs="EPSG:25832")


def write_project(folder, tables="", **layers):
    folder.mkdir(parents=True, exist_ok=True)
    for name, layer in layers.items():
        layer.to_file(folder / f"{name}.gpkg")
    lines = [f"{name} = {json.dumps(f'{name}.gpkg')}" for name in layers]
    text = "\n".join([AUTHORITY, tables, "[layers]", *lines])
    (folder / "project.toml").write_text(text, encoding="utf-8")
    return folder / "project.toml"


def disc(radius, east=0):
    return shapely.Point(X + east, Y).buffer(radius, quad_segs=16)


def rings(code, east=0):
    """Five zones, 100 m wide, the loudest in the middle."""
    first = 1 if code[1] in "12" else 2
    width = 100 if first == 1 else 80
    shapes = [disc(width, east)] + [disc(width * n, east) - disc(width * (n - 1), east) for n in range(2, 6)]
    return dict(zip(range(first, first + 5), shapes, strict=True))


def write_map(path, zones, org="Køge Kommune", crs="EPSG:25832", encoding="UTF-8", **columns):
    """`zones` are pairs of an interval and a shape. A column given as None is left out."""
    intervals, shapes = zip(*zones, strict=True)
    fields = {
        "Org": np.full(len(shapes), org, dtype=object),
        "Noise_cl": np.full(len(shapes), path.stem[-2:], dtype=object),
        "Noise_in": np.array(intervals, dtype=np.int32),
        "_Date": np.full(len(shapes), datetime.date(2026, 6, 30), dtype="datetime64[D]"),
    } | columns
    fields = {name: values for name, values in fields.items() if values is not None}
    kind = next(shape.geom_type for shape in shapes if shape is not None).removeprefix("Multi")
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        [*fields.values()],
        [*fields],
        geometry_type=kind,
        crs=crs,
        encoding=encoding,
    )


def write_by_hand(folder, org="Køge Kommune", komm=259, date="30-06-2026", dwellings=10):
    """Classes A and B, both tables, the metadata and a PDF."""
    folder.mkdir(parents=True)
    counts = "dwel_exp;peop_exp;dwel_ins;peop_ins;dwel_fac;peop_fac;Date"
    towns = [f"Org;Komm;noise_cl;noise_in;{counts}"]
    roads = [f"Org;komm;noise_cl;noise_in;tot_dwel;tot_peop;tot_area;{counts}"]
    for code in ("A1", "A2", "A3", "A4", "B1", "B2", "B3", "B4"):
        write_map(folder / f"Køge_Flader_{code}.shp", rings(code).items(), org)
        for interval, shape in rings(code).items():
            homes = dwellings * interval
            start, end = f"{org};{komm};{code};{interval}", f"{homes};{2 * homes + 5};;;1;2;{date}"
            area = f"{shape.area / 1e6:.3f}".replace(".", ",")
            if code[0] == "B":
                towns.append(f"{start};{end}")
            else:
                totals = f"{3 * homes};{6 * homes + 5}" if code[1] in "12" else ";"
                roads.append(f"{start};{totals};{area};{end}")
    metadata = [
        "Org;Adr;Tel;e-mail;Date;Prog;Proj;Datum;Noisemap",
        f"{org};Torvet 1, 4600 By;12345678;post@example.org;2026-06-30;Program 9.1;UTM32;EUREF89;2",
    ]
    for name, lines in (("opgørelser", towns), ("opgørelser_veje", roads), ("metadata", metadata)):
        (folder / f"Køge_{name}.csv").write_text("\r\n".join(lines) + "\r\n", encoding="utf-8", newline="")
    (folder / "Notat om støj i Køge.pdf").write_bytes(b"%PDF-1.4\n%%EOF\n")
    return folder


def edit(path, old, new, count=1):
    content = path.read_bytes()
    assert old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode(), count))
