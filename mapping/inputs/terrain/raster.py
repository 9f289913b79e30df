"""The terrain: rasters in any CRS, as one grid without gaps over the area that is needed."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from numpy.typing import NDArray
from rasterio.transform import Affine, from_origin
from rasterio.warp import Resampling, reproject
from scipy.ndimage import distance_transform_edt

from mapping.denmark.crs import CRS, in_denmark
from mapping.errors import InputError, Problem
from mapping.files.gdal_paths import unmarked_path
from mapping.files.text import missing_file
from mapping.inputs.findings import Findings
from mapping.inputs.model import Terrain
from mapping.inputs.reading.coordinates import is_map_crs, report_rough_shift, source_crs, to_map
from mapping.inputs.terrain.values import metres_per_unit, report_marks, undeclared_marks
from mapping.kernel.arrays import Box
from mapping.project.layers import TerrainSource

MIN_CELL = 1.0
MAX_CELLS = 25_000_000
MAX_TILES = 20_000
_RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".bil", ".flt", ".xyz")
_LOWEST, _HIGHEST = -500, 9000
"""Elevations beyond these are a no-data value that the file did not declare."""
_ABOVE_DENMARK = 200


@dataclass(frozen=True)
class _Tile:
    path: Path
    crs: pyproj.CRS
    transform: Affine
    box: Box
    """In EPSG:25832."""
    cell: float
    metres: float
    """In one of its values."""
    nodata: float | None


def read_terrain(
    sources: Iterable[TerrainSource], area: Box | None, sites: NDArray[np.float64], findings: Findings
) -> Terrain:
    """`area` is what the calculation needs; the terrain must cover at least one of the points `sites`."""
    sources = list(sources)
    file = ", ".join(str(source.path) for source in sources[:3])
    with (
        warnings.catch_warnings(),
        rasterio.Env(AAIGRID_DATATYPE="Float64"),
    ):  # Among whole numbers, nan would be 0.
        warnings.simplefilter("ignore")
        tiles = [_tile(path, source, findings) for source in sources for path in _files(source.path)]
        whole = _union([tile.box for tile in tiles])
        elsewhere = Problem(
            f"the terrain covers none of the sources: it spans x {whole[0]:.0f} to {whole[2]:.0f} "
            f"and y {whole[1]:.0f} to {whole[3]:.0f} in {CRS}",
            'Use the terrain of this town, or name its true CRS with crs = "…".',
            file,
        )
        tiles = [tile for tile in tiles if _overlap(tile.box, area or whole)]
        if not tiles:
            raise InputError(elsewhere)
        wanted = _overlap(_union([tile.box for tile in tiles]), area or whole) or whole
        transform, shape = _lattice(tiles, wanted)
        values = _mosaic(tiles, transform, shape, [])
        resampled = not all(_aligned(tile, transform) for tile in tiles)
        columns, rows = np.floor(~transform @ (sites[:, 0], sites[:, 1])).astype(int)
        covered = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
        if any(tile.nodata is None for tile in tiles):
            # Resampling spreads a step over two of the raster's own cells.
            reach = math.ceil(2 * max(tile.cell for tile in tiles) / transform.a) if resampled else 1
            gap_marks, doubtful = undeclared_marks(values, reach, values[rows[covered], columns[covered]])
            report_marks(gap_marks, doubtful, file, findings)
            if gap_marks:
                values = _mosaic(tiles, transform, shape, gap_marks)
    findings.files += [tile.path for tile in tiles]
    if resampled:
        findings.notices.append(
            Problem(f"the terrain is resampled to {transform.a:.3g} m in {CRS}", file=file)
        )

    gaps = np.isnan(values)
    covered[covered] = ~gaps[rows[covered], columns[covered]]
    if gaps.all() or (len(sites) and not covered.any()):
        raise InputError(elsewhere)
    report_outside(covered, file, findings)
    if gaps.any():
        values = values[tuple(distance_transform_edt(gaps, return_distances=False, return_indices=True))]
        message = f"{gaps.sum()} cells ({gaps.mean():.1%}) have no elevation, and are filled from the nearest"
        findings.notices.append(Problem(message, file=file))
    report_altitude(float(values.max()), transform.c, transform.f, file, findings)
    return Terrain(values, transform.c + transform.a / 2, transform.f - transform.a / 2, transform.a)


def report_outside(covered: NDArray[np.bool_], file: str, findings: Findings) -> None:
    if not covered.all():
        message = f"{(~covered).sum()} of {len(covered)} sites lie outside the terrain"
        message += ", and get its nearest elevation"
        findings.notices.append(Problem(message, "Add the missing tiles.", file, warning=True))


def report_altitude(highest: float, x: float, y: float, file: str, findings: Findings) -> None:
    if highest > _ABOVE_DENMARK and in_denmark(x, y):
        message = f"the terrain reaches {highest:.0f} m, which is higher than any ground in Denmark"
        findings.notices.append(
            Problem(message, "Check that it is in metres, and its nodata.", file, warning=True)
        )


def _files(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(missing_file(path))
    if not path.is_dir():
        return [path]
    files = []
    for file in path.rglob("*"):
        if file.suffix.lower() in _RASTER_SUFFIXES and not file.name.startswith("."):
            files.append(file)
        if len(files) > MAX_TILES:
            raise InputError(Problem(f"there are over {MAX_TILES:,} tiles", "Keep this town's.", str(path)))
    if not files:
        raise InputError(
            Problem("the folder holds no raster", "Unpack the .tif or .asc tiles there.", str(path))
        )
    return sorted(files)


def _unreadable(path: Path, error: Exception) -> InputError:
    message = f"the raster cannot be read: {error.__cause__ or error}"
    return InputError(Problem(message, "Copy it again, or save it as GeoTIFF.", str(path)))


def _tile(path: Path, source: TerrainSource, findings: Findings) -> _Tile:
    try:
        with unmarked_path(path) as plain, rasterio.open(plain) as raster:
            own, transform, count = raster.crs, raster.transform, raster.count
            width, height = raster.width, raster.height
            tags = (
                {key.lower(): value for key, value in (raster.tags() | raster.tags(count)).items()}
                if count
                else {}
            )
            unit = next(filter(None, (*raster.units, tags.get("units"), tags.get("unit"))), None)
    except rasterio.errors.RasterioError as error:
        raise _unreadable(path, error) from None
    if transform.is_identity:
        raise InputError(Problem("the raster has no position", "Save it again as GeoTIFF.", str(path)))
    if count != 1:
        raise InputError(
            Problem(f"the raster has {count} bands", "Use elevations, not a picture of them.", str(path))
        )
    crs = source_crs(source, own.to_wkt() if own else None, findings)
    columns, rows = np.meshgrid(np.linspace(0, width, 9), np.linspace(0, height, 9))
    x, y = transform @ (columns, rows)
    if not is_map_crs(crs):
        x, y = to_map(crs).transform(x, y)
    if not np.isfinite([x, y]).all():
        raise InputError(
            Problem(f"its coordinates cannot be {crs.name}", 'Name its CRS with crs = "…".', str(path))
        )
    across = math.hypot(x[4, -1] - x[4, 0], y[4, -1] - y[4, 0]) / width
    down = math.hypot(x[-1, 4] - x[0, 4], y[-1, 4] - y[0, 4]) / height
    report_rough_shift(crs, np.array([[x[4, 4], y[4, 4]]]), source, findings)
    metres = metres_per_unit(unit, own.to_wkt() if own else None, str(source.path), findings)
    box = x.min(), y.min(), x.max(), y.max()
    return _Tile(path, crs, transform, box, min(across, down), metres, source.nodata)


def _union(boxes: list[Box]) -> Box:
    west, south, east, north = zip(*boxes, strict=True)
    return min(west), min(south), max(east), max(north)


def _overlap(a: Box, b: Box) -> Box | None:
    box = max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])
    return box if box[0] < box[2] and box[1] < box[3] else None


def _aligned(tile: _Tile, grid: Affine) -> bool:
    """Whether the tile's cells are the grid's own."""
    shift = ~grid @ tile.transform
    whole = Affine.translation(round(shift.c), round(shift.f))
    return is_map_crs(tile.crs) and shift.almost_equals(whole, 1e-6)


def _lattice(tiles: list[_Tile], box: Box) -> tuple[Affine, tuple[int, int]]:
    finest = min(tiles, key=lambda tile: tile.cell)
    smallest = max(MIN_CELL, math.sqrt((box[2] - box[0]) * (box[3] - box[1]) / MAX_CELLS))
    own = from_origin(
        finest.transform.c, finest.transform.f, abs(finest.transform.a), abs(finest.transform.a)
    )
    if not (own.a >= smallest and _aligned(finest, own)):
        # Half the cell, so that resampling takes less off a berm's crest.
        cell = math.ceil(max(smallest, finest.cell / 2) * 10) / 10
        own = from_origin(0, 0, cell, cell)
    rows, columns = _window(own, box, margin=0)
    return own @ Affine.translation(columns.start, rows.start), (len(rows), len(columns))


def _window(grid: Affine, box: Box, margin: int) -> tuple[range, range]:
    left, top = ~grid @ (box[0], box[3])
    right, bottom = ~grid @ (box[2], box[1])
    rows, columns = (
        range(
            math.floor(low + 1e-6) - margin, max(math.ceil(high - 1e-6), math.floor(low + 1e-6) + 1) + margin
        )
        for low, high in ((top, bottom), (left, right))
    )
    return rows, columns


def _mosaic(
    tiles: list[_Tile], grid: Affine, shape: tuple[int, int], marks: list[float]
) -> NDArray[np.float32]:
    values = np.full(shape, np.nan, dtype=np.float32)
    for tile in tiles:
        _paint(tile, values, grid, marks)
    return values


def _paint(tile: _Tile, values: NDArray[np.float32], grid: Affine, marks: list[float]) -> None:
    """Resample one tile into its part of `values`."""
    rows, columns = _window(grid, tile.box, margin=1)
    top, left = max(rows.start, 0), max(columns.start, 0)
    target = values[top : max(rows.stop, 0), left : max(columns.stop, 0)]
    if not target.size:
        return
    corner = grid @ Affine.translation(left, top)
    try:
        source, transform = _read_part(tile, corner, target.shape)
    except rasterio.errors.RasterioError as error:
        raise _unreadable(tile.path, error) from None
    if not source.size:
        return
    for mark in marks if tile.nodata is None else ():
        source[np.abs(source - mark) < 1e-3] = np.nan
    method = Resampling.bilinear if abs(tile.cell) >= grid.a else Resampling.average
    part = np.full_like(target, np.nan)
    reproject(
        source,
        part,
        src_transform=transform,
        src_crs=CRS if is_map_crs(tile.crs) else tile.crs.to_wkt(),
        src_nodata=np.nan,
        dst_transform=corner,
        dst_crs=CRS,
        dst_nodata=np.nan,
        resampling=Resampling.nearest if _aligned(tile, grid) else method,
        XSCALE=1,
        YSCALE=1,
    )
    np.copyto(target, part, where=~np.isnan(part))


def _read_part(tile: _Tile, corner: Affine, shape: tuple[int, ...]) -> tuple[NDArray[np.float32], Affine]:
    """The tile's elevations under a part of the grid, thinned where they are far finer than it."""
    x, y = corner @ tuple(np.meshgrid(np.linspace(0, shape[1], 9), np.linspace(0, shape[0], 9)))
    if not is_map_crs(tile.crs):
        x, y = to_map(tile.crs).transform(x, y, direction="INVERSE")
    columns, rows = ~tile.transform @ (x, y)
    with unmarked_path(tile.path) as plain, rasterio.open(plain) as raster:
        (top, bottom), (left, right) = (
            np.clip([math.floor(along.min()) - 2, math.ceil(along.max()) + 2], 0, size).tolist()
            for along, size in ((rows, raster.height), (columns, raster.width))
        )
        height, width = bottom - top, right - left
        if not height or not width:
            return np.empty((0, 0), np.float32), tile.transform
        step = max(1.0, math.sqrt(height * width / (2 * MAX_CELLS)))
        thinned = math.ceil(height / step), math.ceil(width / step)
        read = raster.read(1, window=((top, bottom), (left, right)), out_shape=thinned, masked=True)
        values = read.astype(np.float32).filled(np.nan)
        if tile.nodata is not None:
            values[values == np.float32(tile.nodata)] = np.nan
        values = values * np.float32(raster.scales[0] * tile.metres) + np.float32(
            raster.offsets[0] * tile.metres
        )
    values[~((values > _LOWEST) & (values < _HIGHEST))] = np.nan
    scale = Affine.scale(width / thinned[1], height / thinned[0])
    return values, tile.transform @ Affine.translation(left, top) @ scale
