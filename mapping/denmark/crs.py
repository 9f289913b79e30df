"""The prescribed coordinate system, known by its meaning and not by its spelling, and where Denmark lies."""

import functools
import math
from typing import Any

import numpy as np
import pyproj
from numpy.typing import ArrayLike, NDArray
from pyproj.exceptions import CRSError

from mapping.kernel.arrays import Box

CRS = "EPSG:25832"
GRS80_RADIUS = 6_378_137

DENMARK_IN_METRES = (400_000, 6_020_000, 920_000, 6_430_000)
DENMARK_IN_DEGREES = (7.0, 54.0, 16.0, 58.5)
DENMARK_IN_ANY_UTM_ZONE = (0, 6_000_000, 1_000_000, 6_500_000)
"""These three are wide: they tell what kind of coordinates a file has."""
VIEW_OF_DENMARK = (440_000, 6_040_000, 900_000, 6_410_000)
"""For a map with nothing on it."""

# By EPSG's parameter codes: latitude and longitude of origin, scale, false easting and northing.
_UTM32 = {"8801": 0, "8802": math.radians(9), "8805": 0.9996, "8806": 500_000, "8807": 0}
_TRANSVERSE_MERCATOR = "9807"
_GRS80 = (GRS80_RADIUS, 298.257222101)

# Round Jutland and the isles, and round Bornholm, with some 20 km for noise at sea and over the border.
_LAND_AND_COAST = ((420_000, 6_030_000, 765_000, 6_425_000), (840_000, 6_085_000, 915_000, 6_170_000))


def name_of(definition: str | None) -> str | None:
    """None for what places nothing on the earth."""
    crs = _horizontal(definition)
    if crs is None or crs.is_engineering:
        return None
    if crs.name.lower() in ("unnamed", "unknown") and crs.datum and crs.coordinate_operation:
        return f"{crs.datum.name} / {crs.utm_zone or crs.coordinate_operation.method_name}"
    return crs.name


def is_utm32(definition: str | None) -> bool:
    """UTM zone 32N in metres on GRS 80. MapInfo and older files name only the ellipsoid of EUREF89."""
    crs = _horizontal(definition)
    if crs is None or not crs.is_projected or crs.coordinate_operation is None or crs.ellipsoid is None:
        return False
    found = {
        one.code: float(one.value) * one.unit_conversion_factor for one in crs.coordinate_operation.params
    }
    ellipsoid = (crs.ellipsoid.semi_major_metre, crs.ellipsoid.inverse_flattening)
    return (
        crs.coordinate_operation.method_code == _TRANSVERSE_MERCATOR
        and all(abs(found.get(code, math.inf) - value) < 1e-8 for code, value in _UTM32.items())
        and all(axis.unit_conversion_factor == 1 for axis in crs.axis_info[:2])
        and np.allclose(ellipsoid, _GRS80, rtol=0, atol=5e-7)
    )


def in_box(x: Any, y: Any, box: Box) -> NDArray[np.bool_]:
    west, south, east, north = box
    return (west <= x) & (x <= east) & (south <= y) & (y <= north)


def in_denmark(x: ArrayLike, y: ArrayLike) -> NDArray[np.bool_]:
    return np.any([in_box(np.asarray(x), np.asarray(y), box) for box in _LAND_AND_COAST], axis=0)


@functools.lru_cache(maxsize=32)
def _horizontal(definition: str | None) -> pyproj.CRS | None:
    try:
        crs = pyproj.CRS.from_user_input(definition)
    except CRSError:
        return None
    while crs.is_bound or crs.is_compound:
        crs = crs.sub_crs_list[0] if crs.is_compound and not crs.is_bound else crs.source_crs  # type: ignore[assignment]
    return crs
