"""Arrays packed for the page, which unpacks each only when it is first needed (see `data.js`)."""

import base64
import functools
import zlib

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Transformer

from mapping.denmark.crs import CRS

NO_LEVEL = -32768
UNITS = 20
"""Coordinates are whole twentieths of a Web Mercator metre: 3 cm on the ground in Denmark."""


def packed(values: ArrayLike) -> str:
    """Whole numbers as zigzag differences, split into four planes of bytes, deflated, in base64."""
    steps: NDArray[np.int32] = np.ediff1d(np.r_[0, np.ravel(values)].astype(np.int32))
    planes = ((steps << 1) ^ (steps >> 31)).astype("<i4").view(np.uint8).reshape(-1, 4).T
    deflate = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return base64.b64encode(deflate.compress(planes.tobytes()) + deflate.flush()).decode("ascii")


def packed_levels(levels: ArrayLike) -> str:
    """Hundredths of a dB, rounded down so that each level stays in its interval."""
    return packed(np.nan_to_num(np.floor(np.asarray(levels, dtype=float) * 100), nan=NO_LEVEL))


@functools.cache
def _to_mercator() -> Transformer:
    return Transformer.from_crs(CRS, "EPSG:3857", always_xy=True)


def mercator(points: ArrayLike) -> NDArray[np.int32]:
    """[(x, y), point] in `UNITS`."""
    x, y = np.reshape(np.asarray(points, dtype=float), (-1, 2)).T
    return np.round(np.array(_to_mercator().transform(x, y)) * UNITS).astype(np.int32)


def packed_shapes(name: str, shapes: NDArray[np.object_]) -> dict[str, str]:
    """As paths: rings, lines and single points, each with the row of its shape."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    rings, ring_part = shapely.get_rings(parts, return_index=True)
    others = np.flatnonzero(shapely.get_dimensions(parts) < 2)
    paths = np.r_[rings, parts[others]]
    owner = owner[np.r_[ring_part, others]]
    order = np.argsort(owner, kind="stable")
    return {
        f"{name}.xy": packed(mercator(shapely.get_coordinates(paths[order]))),
        f"{name}.starts": packed(np.r_[0, np.cumsum(shapely.get_num_coordinates(paths[order]))]),
        f"{name}.owner": packed(owner[order]),
    }
