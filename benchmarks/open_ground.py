"""Point sources with no obstacles, and the floor: the least work that a map of them could be."""

import time
from pathlib import Path

import geopandas as gpd
import numba
import numpy as np
from numpy.typing import NDArray

from benchmarks.city import SOUTH, WEST, point_sources
from benchmarks.commands import THREADS
from benchmarks.projects import AUTHORITY, write_project
from mapping.acoustics.noise_classes import HEIGHTS
from mapping.inputs.model import LWA_COLUMNS
from mapping.levels.model import LevelGrid
from mapping.methods.nordic.formulas import AIR_DB_PER_KM

Singles = NDArray[np.float32]

SOURCES = "industry.gpkg"
_SIDE = 2000
_NEPERS_PER_METRE = (np.array(AIR_DB_PER_KM) * np.log(10) / 10_000).astype(np.float32)


def write_open_ground(folder: Path, sources: int, side: int = _SIDE) -> Path:
    """A square at 5 m, on half porous ground so that no term of the method vanishes."""
    random = np.random.default_rng(1)
    xy = np.array([WEST, SOUTH]) + random.uniform(0, side, (sources, 2))
    folder.mkdir(parents=True, exist_ok=True)
    point_sources(random, xy, random.uniform(1, 12, sources), "Plant").to_file(folder / SOURCES)
    settings = {"spacing": 5, "extent": [WEST, SOUTH, WEST + side, SOUTH + side], "default_ground": 0.5}
    return write_project(folder, {"authority": AUTHORITY, "map": settings, "layers": {"industry": SOURCES}})


@numba.njit(parallel=True, fastmath=True, error_model="numpy")
def floor_energies(sources: Singles, powers: Singles, receivers: Singles, heights: Singles) -> Singles:
    """[receiver, height] energy after distance and air absorption alone, from sources as x, y and z."""
    energy = np.zeros((len(receivers), len(heights)), np.float32)
    for receiver in numba.prange(len(receivers)):
        for source in range(len(sources)):
            east = receivers[receiver, 0] - sources[source, 0]
            north = receivers[receiver, 1] - sources[source, 1]
            for height in range(len(heights)):
                up = heights[height] - sources[source, 2]
                squared = east * east + north * north + up * up
                distance = np.sqrt(squared)
                heard = np.float32(0)
                for band in range(8):
                    heard += powers[source, band] * np.exp(-_NEPERS_PER_METRE[band] * distance)
                energy[receiver, height] += heard / (np.float32(4 * np.pi) * squared)
    return energy


def time_floor(sources: gpd.GeoDataFrame, grid: LevelGrid) -> float:
    """The seconds that the compiled loop takes from these sources to every node of the grid."""
    rows, columns = np.indices(grid.values.shape).reshape(2, -1)
    places, powers, receivers, heights = (
        np.ascontiguousarray(array, np.float32)
        for array in (
            np.c_[sources.geometry.x - grid.west, sources.geometry.y - grid.north, sources["height"]],
            10 ** (sources[list(LWA_COLUMNS)].to_numpy() / 10),
            np.c_[columns, -rows] * grid.spacing,
            HEIGHTS,
        )
    )
    numba.set_num_threads(min(THREADS, numba.get_num_threads()))
    floor_energies(places, powers, receivers[:2], heights)
    start = time.perf_counter()
    floor_energies(places, powers, receivers, heights)
    return time.perf_counter() - start
