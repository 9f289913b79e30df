"""Reading and checking the level grids that the `[grids]` table names."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.errors import RasterioError

from mapping.acoustics.noise_classes import NoiseClass
from mapping.denmark.crs import in_denmark, is_utm32, name_of
from mapping.errors import InputError, Problem
from mapping.files.gdal_paths import unmarked_path
from mapping.files.text import missing_file, quoted
from mapping.inputs.reading.vector import with_sidecars
from mapping.kernel.arrays import Floats
from mapping.levels.imported.gap_marks import Beside, beside_among, beside_in_grid, gap_marks
from mapping.levels.imported.lattice import LatticeError, as_grid, require_size
from mapping.levels.imported.point_files import fault_in, read_points
from mapping.levels.model import LevelGrid
from mapping.project.delivery import GridSource

LOUDEST = 160.0
TOWN_MESH = 10
"""Metres (B5.2.3)."""
NO_LEVEL = -99.5
"""Programs mark points that they did not calculate with -200, -999 and the like."""

_RASTERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid"}


@dataclass(frozen=True)
class GivenGrid:
    grid: LevelGrid
    mesh: float
    """The distance between the points that were calculated."""
    with_reflection: bool
    """Whether the levels hold the façades' own reflections."""
    files: tuple[Path, ...]
    notices: tuple[Problem, ...] = ()


def read_grid(source: GridSource, noise_class: NoiseClass) -> GivenGrid:
    """Raises `InputError`."""
    if not source.path.is_file():
        raise InputError(missing_file(source.path))
    notices: list[Problem] = []
    try:
        if source.path.suffix.lower() in _RASTERS:
            grid, mesh = _raster(source, notices)
        else:
            x, y, levels, crs = read_points(source, noise_class)
            _require_utm32(source, crs, x, y)
            levels = _levels(levels, source)
            grid, mesh = as_grid(x, y, levels)
            if grid.spacing == mesh:
                grid = replace(grid, values=_unmarked(grid.values, beside_in_grid, source, notices))
            else:  # Interpolation has smeared any marks.
                levels = _unmarked(levels, beside_among(x, y, mesh), source, notices)
                grid = as_grid(x, y, levels)[0] if notices else grid
    except LatticeError as error:
        raise fault_in(source, *error.args) from None
    coarsest = 100 if noise_class.aircraft else 30 if noise_class.major or source.open_land else TOWN_MESH
    if mesh > coarsest * 1.001:
        cure = "Calculate a finer grid" + (
            ", or say open_land = true for 30 m outside towns." if coarsest == TOWN_MESH else "."
        )
        raise fault_in(
            source,
            f"the points are {mesh:g} m apart, and B5.2.3 allows {coarsest} m for {noise_class.code}",
            cure,
        )
    if min(grid.values.shape) < 2:
        raise fault_in(source, "the grid has a single row or column", "Give a grid that covers an area.")
    with_reflection = (
        not noise_class.aircraft if source.facade_reflection is None else source.facade_reflection
    )
    files = (*with_sidecars(source.path), source.path.with_suffix(".prj"))
    return GivenGrid(grid, mesh, with_reflection, files, tuple(notices))


def alike(grids: dict[str, GivenGrid]) -> list[dict[str, GivenGrid]]:
    """In groups that can share their façade points."""
    groups: dict[object, dict[str, GivenGrid]] = {}
    for code, given in grids.items():
        grid = given.grid
        nodes = grid.west, grid.north, grid.spacing, grid.values.shape, np.isnan(grid.values).tobytes()
        groups.setdefault(nodes if given.with_reflection else code, {})[code] = given
    return list(groups.values())


def _require_utm32(source: GridSource, in_file: str | None, x: Floats, y: Floats) -> None:
    """The project's `crs` only fills in for a file that names none: it cannot relabel one."""
    if source.crs and name_of(source.crs) is None:
        raise fault_in(
            source, f"crs = {quoted(source.crs)} is no known coordinate system", 'Write "EPSG:25832".'
        )
    stated = [crs for crs in (in_file, source.crs) if crs and name_of(crs)]
    if not stated:
        cure = f'If it is in UTM 32N on EUREF89, write {{ path = "{source.path.name}", crs = "EPSG:25832" }}.'
        raise fault_in(source, "the file has no coordinate system (CRS)", cure)
    for crs in stated:
        if not is_utm32(crs):
            message = f"the grid is in {name_of(crs)}, and B5.2.2 forbids reprojecting results"
            raise fault_in(source, message, "Calculate it again in EPSG:25832.")
    if len(abroad := np.flatnonzero(~in_denmark(x, y))):
        message = f"the point ({x[abroad[0]]:.0f}, {y[abroad[0]]:.0f}) is not in Denmark"
        raise fault_in(source, message, "Check for swapped axes, a stray point or another projection.")


def _levels(values: NDArray[Any], source: GridSource) -> NDArray[Any]:
    if source.nodata is not None:
        values = np.where(np.isclose(values, source.nodata, rtol=1e-6, atol=0), np.nan, values)
    values = np.where(values <= NO_LEVEL, np.nan, values)
    if np.isnan(values).all():
        raise fault_in(source, "the grid holds no level", "Check that it is the right file and column.")
    if np.nanmax(values) > LOUDEST:
        cure = "Give levels in dB, or name the mark for no level with nodata = …."
        raise fault_in(source, f"{np.nanmax(values):g} is no sound level", cure)
    return values


def _unmarked(
    values: NDArray[Any], beside: Beside, source: GridSource, notices: list[Problem]
) -> NDArray[Any]:
    """Without the marks for no level that were not declared, each of which gives a warning."""
    marks = gap_marks(values, beside)
    for mark in marks:
        message = (
            f"{(values == mark).sum()} points hold {mark:g}, far from the levels beside them, "
            "so it is taken to mean not calculated"
        )
        cure = f"If so, write nodata = {mark:g}; if not, mend the grid."
        notices.append(Problem(message, cure, str(source.path), warning=True))
    return np.where(np.isin(values, marks), np.nan, values) if marks else values


def _raster(source: GridSource, notices: list[Problem]) -> tuple[LevelGrid, float]:
    try:
        with warnings.catch_warnings(), unmarked_path(source.path) as path:
            warnings.simplefilter("ignore")
            with rasterio.open(path, driver=_RASTERS[source.path.suffix.lower()]) as raster:
                require_size(*raster.shape)
                if raster.count != 1:
                    raise fault_in(
                        source, f"the raster has {raster.count} bands", "Save the levels as one band."
                    )
                a, b, west, d, e, north = tuple(raster.transform)[:6]
                middle = np.array(raster.xy(raster.height // 2, raster.width // 2))
                _require_utm32(source, raster.crs.to_wkt() if raster.crs else None, middle[:1], middle[1:])
                values = raster.read(1, masked=True, out_dtype="float32").filled(np.nan)
                if (raster.scales[0], raster.offsets[0]) != (1, 0):
                    values = (values.astype(float) * raster.scales[0] + raster.offsets[0]).astype(np.float32)
    except (RasterioError, UnicodeError) as error:
        reason = error.__cause__ or error
        raise fault_in(
            source, f"the raster cannot be read ({reason})", "Save it again as a GeoTIFF."
        ) from None
    values = _unmarked(_levels(values, source), beside_in_grid, source, notices)
    if b == d == 0 and a > 0 and np.isclose(a, -e, rtol=1e-6):
        return LevelGrid(values, west + a / 2, north + e / 2, a), a
    rows, columns = np.indices(values.shape).reshape(2, -1) + 0.5
    return as_grid(
        west + a * columns + b * rows, north + d * columns + e * rows, values.ravel().astype(float)
    )
