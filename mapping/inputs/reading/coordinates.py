"""Coordinate systems, and the usual ways to get one wrong."""

import warnings
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import pyproj.transformer
import shapely
from numpy.typing import NDArray

from mapping.denmark.crs import CRS, DENMARK_IN_ANY_UTM_ZONE, DENMARK_IN_DEGREES, GRS80_RADIUS, in_box
from mapping.errors import InputError, Problem
from mapping.files.text import quoted
from mapping.inputs.findings import Findings
from mapping.inputs.reading.shapes import OFF_THE_MAP, moved
from mapping.project.layers import FileSource

_ALLOWED_SHIFT = 1


def horizontal_crs(text: str) -> pyproj.CRS | None:
    """The horizontal part; None for the "undefined" systems that stand for no CRS."""
    crs = pyproj.CRS.from_user_input(text)
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    return None if crs.name.lower().startswith("undefined") else crs


@lru_cache(maxsize=64)
def _plane_crs(text: str) -> pyproj.CRS | None:
    crs = horizontal_crs(text)
    return crs if crs and (crs.is_projected or crs.is_geographic) else None


def likely_crs(in_degrees: bool) -> str:
    """Of Danish data that state no CRS, or a wrong one."""
    return "EPSG:4326" if in_degrees else CRS


def source_crs(source: FileSource, in_file: str | None, findings: Findings) -> pyproj.CRS:
    """The project's `crs` for the file, else the file's own."""
    try:
        own = _plane_crs(in_file) if in_file else None
    except pyproj.exceptions.CRSError:
        own = None
    try:
        given = _plane_crs(source.crs) if source.crs else None
    except pyproj.exceptions.CRSError:
        message = f"crs = {quoted(source.crs)} is no known coordinate system"
        raise InputError(Problem(message, 'Write it as "EPSG:25832".', str(source.path))) from None
    if given and own and not given.equals(own, ignore_axis_order=True):
        message = f"the file says {own.name}, but is read as {given.name}, as the project says"
        findings.notices.append(Problem(message, file=str(source.path)))
    if crs := given or own:
        return crs
    cure = f'Name it in the project file: {{ path = "{source.path.name}", crs = "EPSG:25832" }}.'
    if source.frame is not None:
        cure = "Give a GeoDataFrame, and name its CRS: frame.set_crs(25832)."
    raise InputError(Problem("the file has no coordinate system (CRS)", cure, str(source.path)))


@lru_cache(maxsize=64)
def is_map_crs(crs: pyproj.CRS) -> bool:
    return crs.equals(CRS, ignore_axis_order=True)


@lru_cache(maxsize=64)
def to_map(crs: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(crs, CRS, always_xy=True)


def report_rough_shift(crs: pyproj.CRS, points: NDArray[Any], source: FileSource, findings: Findings) -> None:
    """Warn if PROJ has no good way from `crs` to the `points`, which are in EPSG:25832."""
    points = points[np.isfinite(points).all(axis=1)]
    if (
        len(points)
        and not is_map_crs(crs)
        and (found := _rough_shift(crs, *np.median(points, axis=0).round(-4)))
    ):
        findings.notices.append(Problem(*found, str(source.path), warning=True))


@lru_cache(maxsize=64)
def _rough_shift(crs: pyproj.CRS, x: float, y: float) -> tuple[str, str] | None:
    """The message and the cure."""
    used = to_map(crs)
    used.transform(*used.transform(x, y, direction="INVERSE"))
    with suppress(pyproj.exceptions.ProjError):  # A transformer with one operation is that operation.
        used = used.get_last_used_operation()
    # MapInfo and older files name only the ellipsoid of EUREF89, which needs no shift.
    is_modern = crs.ellipsoid is not None and crs.ellipsoid.semi_major_metre == GRS80_RADIUS
    if used.accuracy <= _ALLOWED_SHIFT and (is_modern or "ballpark" not in used.description.lower()):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        better = pyproj.transformer.TransformerGroup(crs, CRS).unavailable_operations
    accuracy = (
        f"to {used.accuracy:g} m"
        if used.accuracy > 0
        else "by a ballpark, of unknown accuracy (metres or more)"
    )
    message = f"{crs.name} can only be shifted to {CRS} {accuracy}, and the order allows {_ALLOWED_SHIFT} m"
    cure = f'Get the data in {CRS} from their owner, or name their exact CRS with crs = "…".'
    for best in sorted(
        (one for one in better if one.grids and one.accuracy >= 0), key=lambda one: one.accuracy
    )[:1]:
        grids = " and ".join(grid.short_name for grid in best.grids)
        folder = pyproj.datadir.get_user_data_dir()
        cure = f"The grid file {grids}, good to {best.accuracy:g} m, is missing: "
        cure += f"get it from cdn.proj.org, and save it in {folder}."
    return message, cure


def reprojected(
    geometry: NDArray[Any], crs: pyproj.CRS, rows: pd.DataFrame, findings: Findings
) -> NDArray[Any]:
    """In EPSG:25832, Z kept; None where the coordinates cannot be in `crs`."""
    x, y = shapely.bounds(geometry)[:, :2].T
    if crs.is_geographic:
        swapped = in_box(y, x, DENMARK_IN_DEGREES)
        mislabelled = (np.abs(x) > 360) | (np.abs(y) > 90)
        message = f"the coordinates are metres, but the CRS, {crs.name}, is in degrees"
    else:
        swapped = in_box(y, x, DENMARK_IN_ANY_UTM_ZONE)
        mislabelled = in_box(x, y, DENMARK_IN_DEGREES) | in_box(y, x, DENMARK_IN_DEGREES)
        if mislabelled.sum() < (np.hypot(x, y) < 1e5).sum():  # A test scene round the origin.
            mislabelled[:] = False
        message = f"the coordinates are degrees, but the CRS, {crs.name}, is in metres"
    likely = likely_crs(in_degrees=not crs.is_geographic)
    findings.fault(rows[mislabelled], message, f'Give the layer its true CRS, probably crs = "{likely}".')
    findings.fault(
        rows[swapped],
        "x and y are swapped",
        "x is the easting or longitude: swap the columns, or use Swap X and Y coordinates in QGIS.",
    )
    geometry = geometry.copy()
    geometry[mislabelled | swapped] = None
    if not is_map_crs(crs):
        geometry = moved(geometry, to_map(crs).transform)
    points, owner = shapely.get_coordinates(geometry, return_index=True)
    lost = np.unique(owner[~(np.abs(points) < OFF_THE_MAP).all(axis=1)])
    findings.fault(rows.iloc[lost], "a coordinate is no place on the map", "Mend it, or check the CRS.")
    geometry[lost] = None
    return geometry
