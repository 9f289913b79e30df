"""The results kept in an output folder, from which maps, comparisons and rankings are made later."""

import json
import logging
import os
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import rasterio
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio.errors import RasterioError

from mapping.acoustics.decibels import from_code, to_code
from mapping.acoustics.kinds import INDUSTRY, kind_of
from mapping.acoustics.noise_classes import CLASSES, lower_level
from mapping.denmark.crs import CRS
from mapping.errors import InputError, Problem
from mapping.files.gdal_paths import readable_path, writable_path
from mapping.levels.model import Contributions, LevelGrid
from mapping.noisemap.exposure import COUNTS
from mapping.noisemap.model import NoiseMap
from mapping.noisemap.zones import zone_frame

FORMAT = 2
DELIVERY = "delivery"
RECORD = "run.json"
GEOPACKAGE = "results.gpkg"
CONTRIBUTIONS = "contributions.npz"
GRIDS = "grids"
NODATA = -9999.0

_log = logging.getLogger(__name__)

_LAYERS = (
    "buildings",
    "facades",
    "sources",
    "roads",
    "railways",
    "flight_tracks",
    "flights",
    "screens",
    "quiet_areas",
    "municipalities",
    "agglomeration",
    "places",
)
_ALWAYS = {"buildings": "MultiPolygon", "facades": "Point", "zones": "Polygon"}
"""Written even when empty, with these types."""


@dataclass(frozen=True)
class StoredResults:
    noise_map: NoiseMap
    record: dict[str, Any]
    """The content of `run.json`."""


def _shares_file(letter: str) -> str:
    return (
        CONTRIBUTIONS if kind_of(letter) is INDUSTRY else f"contributions-{CLASSES[f'{letter}1'].letter}.npz"
    )


def write_results(folder: Path, noise_map: NoiseMap) -> None:
    """Everything but the record, which is written last."""
    for code, grid in noise_map.grids.items():
        (folder / GRIDS).mkdir(exist_ok=True)
        (folder / GRIDS / f"{code}.tif").write_bytes(geotiff(grid, code))
    zones = pd.concat(
        [
            frame.assign(noise_cl=code, lower_db=lower_level(frame["interval"]))
            for code, frame in noise_map.zones.items()
        ]
    ).rename(columns={"interval": "noise_in"})
    layers = {"zones": zones[["noise_cl", "noise_in", "lower_db", "geometry"]]}
    layers |= {name: getattr(noise_map, name) for name in _LAYERS} | {"exposure": noise_map.exposure}
    write_geopackage(folder / GEOPACKAGE, layers)
    for letter, table in noise_map.contributions.items():
        # Not deflated: the energies are noise to it, and a city's take seconds.
        np.savez(
            folder / _shares_file(letter),
            rows_per_facade=np.diff(table.edges(table.facade.max(initial=-1) + 1)).astype(np.uint32),
            source=table.source.astype(np.min_scalar_type(table.source.max(initial=0))),
            level=_in_parts(to_code, table.energy, np.uint16),
        )


def _in_parts(convert: Callable[[Any], Any], table: Any, dtype: type) -> Any:
    """So that a city's table is not in memory several times."""
    result = np.empty(table.shape, dtype)
    for first in range(0, len(table), 2**20):
        result[first : first + 2**20] = convert(table[first : first + 2**20])
    return result


def write_record(folder: Path, record: dict[str, Any]) -> None:
    text = json.dumps({"format": FORMAT} | record, indent=2, ensure_ascii=False, default=_plain)
    (folder / RECORD).write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def write_geopackage(path: Path, layers: Mapping[str, pd.DataFrame]) -> None:
    with writable_path(path) as plain:
        for name, frame in layers.items():
            if len(frame) or name in _ALWAYS:
                pyogrio.write_dataframe(
                    frame,
                    plain,
                    layer=name,
                    driver="GPKG",
                    geometry_type=None if len(frame) else _ALWAYS[name],
                    # The GDAL of long-term QGIS releases warns of any newer version.
                    dataset_options={"VERSION": "1.2"},
                    dataset_metadata={"stoejkort_format": str(FORMAT)},
                )


def read_results(folder: Path) -> StoredResults:
    """Read what a run stored. Raises `InputError` if the folder holds no such results."""
    require_results(folder)
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        if record["format"] > FORMAT:
            message = f"the results have format {record['format']}, and this version reads up to {FORMAT}"
            raise InputError(Problem(message, "Install a newer stoejkort.", str(folder)))
        return StoredResults(_read_map(folder, record), record)
    except (
        *(OSError, ValueError, LookupError, TypeError, EOFError),
        *(zipfile.BadZipFile, DataSourceError, DataLayerError, RasterioError),
    ) as error:
        _log.info("Reading the results in %s failed", folder, exc_info=True)
        cure = "Copy the whole folder again, or make it anew with `stoejkort run`."
        raise InputError(
            Problem(f"there are no whole results here: {_fault(error)}", cure, str(folder))
        ) from None


def require_results(folder: Path) -> None:
    if (folder / RECORD).is_file():
        return
    near = [folder.absolute().parent, *(sorted(folder.iterdir()) if folder.is_dir() else ())]
    found = next((path for path in near if os.path.isfile(path / RECORD)), None)  # noqa: PTH113
    cure = f"Name {found} instead." if found else "Name the output folder that `stoejkort run` wrote."
    if not folder.exists():
        message = "there is no such folder"
    elif not folder.is_dir():
        message = "this is a file, and a run's whole output folder is needed"
    elif any(folder.glob("*_metadata.csv")):
        message = "this is a delivery, which lacks the levels that a run stores beside it"
    else:
        message = f"there are no whole results here, as {RECORD} is missing"
    raise InputError(Problem(message, cure, str(folder)))


def _fault(error: Exception) -> str:
    """Which file it is, told by who complains."""
    if isinstance(error, FileNotFoundError) and error.filename:
        return f"{Path(error.filename).name} is missing"
    for kinds, name in (
        ((DataSourceError, DataLayerError), GEOPACKAGE),
        (RasterioError, f"a file in {GRIDS}"),
        ((zipfile.BadZipFile, EOFError), CONTRIBUTIONS),
        ((json.JSONDecodeError, UnicodeError), RECORD),
    ):
        if isinstance(error, kinds):
            return f"{name} is missing, cut short or damaged"
    return "the files are damaged, or not from one run"


def _read_map(folder: Path, record: dict[str, Any]) -> NoiseMap:
    with readable_path(folder / GEOPACKAGE) as path:
        layers = {name: pyogrio.read_dataframe(path, layer=name) for name, _ in pyogrio.list_layers(path)}
    zones = {}
    for code in record["classes"]:
        rows: gpd.GeoDataFrame = layers["zones"][layers["zones"]["noise_cl"] == CLASSES[code].code]
        zones[code] = zone_frame(rows["noise_in"], rows.geometry)
    contributions = {}
    for letter in record.get(
        "shares", [] if record["counts"]["contributions"] is None else [INDUSTRY.letter]
    ):
        with np.load(folder / _shares_file(letter)) as stored:
            counts = stored["rows_per_facade"]
            facade = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
            energy = (
                stored["energy"]
                if record["format"] == 1
                else _in_parts(from_code, stored["level"], np.float32)
            )
            contributions[letter] = Contributions(facade, stored["source"].astype(np.int32), energy)
    return NoiseMap(
        grids={code: _read_grid(folder / GRIDS / f"{CLASSES[code].code}.tif") for code in record["grids"]},
        zones=zones,
        exposure=layers["exposure"].astype(dict.fromkeys(COUNTS, "Int64") | {"tot_area": float}),
        contributions=contributions,
        methods={code: method["name"] for code, method in record.get("methods", {}).items()},
        by_median=tuple(record.get("by_median", ())),
        **{name: layers[name] for name in _LAYERS if name in layers},
    )


def geotiff(grid: LevelGrid, code: str) -> bytes:
    """Made in memory, as GDAL does not always raise when a disk is full."""
    half = grid.spacing / 2
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            height=grid.values.shape[0],
            width=grid.values.shape[1],
            count=1,
            dtype="float32",
            crs=CRS,
            transform=rasterio.Affine(grid.spacing, 0, grid.west - half, 0, -grid.spacing, grid.north + half),
            nodata=NODATA,
            tiled=True,
            compress="deflate",
            predictor=3,
            zlevel=1,
        ) as raster:
            raster.write(np.where(np.isnan(grid.values), NODATA, grid.values).astype(np.float32), 1)
            raster.descriptions = (f"{code}: {CLASSES[code].title}",)
            raster.units = ("dB",)
        return memory.read()


def _read_grid(path: Path) -> LevelGrid:
    with rasterio.open(path, driver="GTiff") as raster:
        west, north = raster.xy(0, 0)
        return LevelGrid(raster.read(1, masked=True).filled(np.nan), float(west), float(north), raster.res[0])


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)
