"""The elevation model's tiles as one raster of the bare ground."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from rasterio.features import geometry_mask
from rasterio.transform import from_origin
from rasterio.warp import transform_bounds

from mapping.denmark.crs import CRS, DENMARK_IN_METRES, in_box, is_utm32
from mapping.errors import InputError
from mapping.files.gdal_paths import unmarked_path
from mapping.files.text import some
from mapping.inputs.findings import FEATURE, FILE, Findings
from mapping.inputs.model import Terrain
from mapping.inputs.terrain.raster import read_terrain
from mapping.inputs.terrain.surface_model import LEAST_RISE, built_on, report_roofs, rings_round
from mapping.kernel.arrays import Box
from mapping.preparation.report import Report, counted
from mapping.project.layers import TerrainSource

_NODATA = -9999.0
GET_TERRAIN = (
    "Get Danmarks Højdemodel, DHM/Terræn (the DTM zips, not DSM), from dataforsyningen.dk or datafordeler.dk."
)
_SAMPLED = 12
"""Buildings a tile."""


@dataclass(frozen=True)
class _Tile:
    path: Path
    label: str
    box: Box
    crs: str | None
    """What to read it as, if not as it says."""


@dataclass(frozen=True)
class Elevations:
    terrain: Terrain
    covered: shapely.Geometry

    def covers(self, shapes: np.ndarray) -> np.ndarray:
        return np.asarray(shapely.intersects(self.covered, shapely.point_on_surface(shapes)))


def read_elevations(
    rasters: list[tuple[Path, str]],
    box: Box | None,
    buildings: gpd.GeoDataFrame,
    report: Report,
    progress: Callable[[float, float], None],
) -> Elevations | None:
    """Within `box`. Tiles with roofs in them are left out."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tiles = [tile for path, label in rasters if (tile := _tile(path, label, report))]
        wanted = [
            tile for tile in tiles if not box or shapely.box(*tile.box).intersection(shapely.box(*box)).area
        ]
        if len(wanted) < len(tiles):
            labels = [tile.label for tile in tiles if tile not in wanted]
            report.skip(f"{counted(len(labels), 'raster')} lie away from the town: {some(labels, 3)}")
        tiles = _bare(wanted, buildings, report, lambda done: progress(done, 4 * len(wanted)))
    findings = Findings()
    while tiles:
        sources = [TerrainSource.model_construct(path=tile.path, crs=tile.crs) for tile in tiles]
        try:
            terrain = read_terrain(sources, box, np.empty((0, 2)), findings)
            break
        except InputError as error:
            faulty = [tile for tile in tiles if str(tile.path) == error.problems[0].file] or tiles
            report.unused.append(
                replace(error.problems[0], file=some([one.label for one in faulty]), warning=True)
            )
            tiles = [tile for tile in tiles if tile not in faulty]
    else:
        return None
    label = some(list(dict.fromkeys(re.sub(r"(?i)(\.zip)/.*", r"\1", tile.label) for tile in tiles)), 3)
    report.find(label, f"the terrain: {counted(len(tiles), 'tile')}, joined in cells of {terrain.cell:.3g} m")
    if len(buildings):
        report_roofs(buildings.assign(**{FILE: label, FEATURE: buildings["id"]}), terrain, findings)
    report.assumed += [replace(one, file=label) for one in findings.notices if "resampled" not in one.message]
    covered = shapely.union_all([shapely.box(*tile.box) for tile in tiles])
    shapely.prepare(covered)
    return Elevations(terrain, covered)


def _tile(path: Path, label: str, report: Report) -> _Tile | None:
    try:
        with unmarked_path(path) as plain, rasterio.open(plain) as raster:
            box = tuple(raster.bounds)
            crs = raster.crs.to_wkt() if raster.crs else None
            is_picture = raster.count != 1 or raster.dtypes[0] == "uint8"
            if crs and not is_utm32(crs):
                box = transform_bounds(raster.crs, CRS, *box)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, ValueError):
        report.skip("the raster cannot be read", "Download it again.", label, warning=True)
        return None
    if is_picture or not (crs or in_box(box[0], box[1], DENMARK_IN_METRES)):
        report.skip("it is a picture, or has no place on the map", file=label)
        return None
    return _Tile(path, label, box, CRS if crs is None or is_utm32(crs) else None)


def _bare(
    tiles: list[_Tile], buildings: gpd.GeoDataFrame, report: Report, progress: Callable[[int], None]
) -> list[_Tile]:
    """A surface model rises at the footprints. With none, its name tells, or a lower tile in its place."""
    bare: dict[tuple[float, ...], _Tile] = {}
    surfaces = []
    for done, tile in enumerate(tiles):
        progress(done)
        place = tuple(np.round(tile.box, 1).tolist())
        try:
            rise = _rise_at_roofs(tile, buildings)
            is_named = re.search(r"(?i)(?<![a-z])(dsm|overflade)", PurePosixPath(tile.label).name)
            if rise > LEAST_RISE or (is_named and np.isnan(rise)):
                surfaces.append(tile)
            elif place not in bare:
                bare[place] = tile
            elif abs(higher := _mean(tile) - _mean(bare[place])) > 1e-3:
                surfaces.append(tile if higher > 0 else bare[place])
                bare[place] = bare[place] if higher > 0 else tile
        except rasterio.errors.RasterioError:
            report.skip("the raster is damaged or cut short", "Download it again.", tile.label, warning=True)
    if surfaces:
        ground = shapely.union_all([shapely.box(*tile.box) for tile in bare.values()])
        report.skip(
            f"{counted(len(surfaces), 'tile')} of a surface model (DSM), which has roofs and trees in it: "
            + some([tile.label for tile in surfaces], 3),
            "Only the terrain (DTM) is used.",
            warning=not all(ground.intersects(shapely.box(*tile.box).centroid) for tile in surfaces),
        )
    return list(bare.values())


def _mean(tile: _Tile) -> float:
    with unmarked_path(tile.path) as plain, rasterio.open(plain) as raster:
        return float(np.ma.masked_invalid(raster.read(1, masked=True)).mean() or 0)


def _rise_at_roofs(tile: _Tile, buildings: gpd.GeoDataFrame) -> float:
    """From the open ground round the tile's buildings to their middles; NaN if none would show."""
    inside = buildings.sindex.query(shapely.box(*tile.box).buffer(-5), predicate="contains")
    if not len(inside):
        return np.nan
    with unmarked_path(tile.path) as plain, rasterio.open(plain) as raster:
        cell = (tile.box[2] - tile.box[0]) / raster.width
        shapes = buildings.geometry.to_numpy()[np.sort(inside)]
        shapes = shapes[shapely.area(shapes) >= max(2 * cell, 6) ** 2]
        shapes = shapes[:: max(1, len(shapes) // _SAMPLED)]
        rises = []
        for shape, ring in zip(shapes, rings_round(shapes, cell), strict=True):
            open_ground = shapely.points(np.delete(ring, built_on(ring, buildings), axis=0))
            points = gpd.GeoSeries([shape.point_on_surface(), *open_ground], crs=CRS)
            places = shapely.get_coordinates((points if tile.crs else points.to_crs(raster.crs)).to_numpy())
            values = np.ma.concatenate(list(raster.sample(places.tolist(), masked=True))).astype(float)
            if values[1:].count() >= 3 and values[:1].count():
                rises.append(values[0] - np.ma.median(values[1:]))
    return float(np.median(rises)) if rises else np.nan


def write_terrain(path: Path, elevations: Elevations) -> None:
    """To the centimetre. Where no tile was given it has no values, so that a run can say so."""
    terrain = elevations.terrain
    half = terrain.cell / 2
    grid = from_origin(terrain.west - half, terrain.north + half, terrain.cell, terrain.cell)
    values = terrain.values.round(2)
    values[geometry_mask([elevations.covered], values.shape, grid, all_touched=True)] = _NODATA
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            height=values.shape[0],
            width=values.shape[1],
            count=1,
            dtype="float32",
            crs=CRS,
            transform=grid,
            nodata=_NODATA,
            tiled=True,
            compress="deflate",
            zlevel=1,
        ) as raster:
            raster.write(values, 1)
        path.write_bytes(memory.read())
