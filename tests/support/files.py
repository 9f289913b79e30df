"""Small projects on disk. Coordinates are metres from a point in Hvidovre."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import rasterio
from rasterio.transform import from_origin
from shapely import affinity

from mapping.errors import InputError
from tests.support.engines import opened

X = 720_000
Y = 6_170_000
FLAT = "-9.031 " * 8
FAN = {"height": 2, "lwa": 100, "spectrum": FLAT}


def at(shape):
    return affinity.translate(shape, X, Y)


def frame(features, crs=25832):
    shapes = [None if shape is None else at(shape) for shape, _ in features]
    return gpd.GeoDataFrame([values for _, values in features], geometry=shapes, crs=25832).to_crs(crs)


def project(folder, extra="", **layers):
    """A layer is a list of (shape, values), or its text in the project file. Roads are by CNOSSOS-EU."""
    lines = []
    for name, layer in layers.items():
        if not isinstance(layer, str):
            frame(layer).to_file(folder / f"{name}.geojson")
            layer = f'"{name}.geojson"'
        lines.append(f"{name} = {layer}\n")
    if "roads" in layers and "[method]" not in extra:
        extra += '\n[method]\nroads = "cnossos"'
    path = folder / "project.toml"
    path.write_text(f"{extra}\n[layers]\n{''.join(lines)}", encoding="utf-8")
    return path


def load(folder, extra="", **layers):
    """The layers, with the methods' notices among their own."""
    calculator = opened(project(folder, extra, **layers))
    return replace(calculator.layers, notices=calculator.notices())


def faults(folder, extra="", **layers):
    with pytest.raises(InputError) as caught:
        load(folder, extra, **layers)
    return str(caught.value)


def notes(layers):
    return "\n".join(map(str, layers.notices))


def warnings_of(result):
    return "\n".join(str(notice) for notice in result.notices if notice.warning)


def write_raster(path, elevation, cell=10.0, size=40, corner=(X - 200, Y + 200), crs="EPSG:25832", **options):
    """`elevation` is a function of the cell centres' coordinates in `crs`."""
    steps = (np.arange(size) + 0.5) * cell
    x, y = np.meshgrid(corner[0] + steps, corner[1] - steps)
    values = np.broadcast_to(elevation(x, y), x.shape).astype("float32")
    options = {"driver": "GTiff", "transform": from_origin(*corner, cell, cell)} | options
    with rasterio.open(
        path, "w", width=size, height=size, count=1, dtype="float32", crs=crs, **options
    ) as raster:
        raster.write(values, 1)
    return values


def slope(x, y):
    return 20 + 0.05 * (x - X) - 0.02 * (y - Y)
