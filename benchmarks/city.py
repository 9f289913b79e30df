"""A seeded, made-up city of any size, written as an ordinary project.

    python -m benchmarks.city FOLDER [KM2]

Each km² has 600 buildings and 0.3 plants of 100 point sources. The city is a patchwork of districts, each
with streets at an angle of its own: houses, blocks of flats, a plant or a park. The ground is flat.
With roads in place of the plants' sources, it has 10 km of them a km²: round the districts, and some streets.
"""

import sys
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.random import Generator
from numpy.typing import NDArray

from benchmarks.projects import AUTHORITY, write_project
from mapping.denmark.crs import CRS
from mapping.inputs.model import LWA_COLUMNS

Array = NDArray[Any]

WEST = 710_000
SOUTH = 6_170_000
FULL_KM2 = 100.0
SMALLEST_KM2 = 1.0
BUILDINGS_PER_KM2 = 600
PLANTS_PER_KM2 = 0.3
SOURCES_PER_PLANT = 100
ROAD_KM_PER_KM2 = 10

_DISTRICT = 400.0
_HALF_ROAD = 8.0
_SHARE_OF_BLOCKS = 0.15
_SHARE_ON_ROOFS = 0.37
_SITE = np.array([220.0, 160.0])
_RUNNING_TIMES = pd.DataFrame(
    [(12, 3, 9, 365), (12, 3, 2, 300), (9, 0, 0, 250)],
    columns=["hours_day", "hours_evening", "hours_night", "days_per_year"],
)
"""Round the clock, two shifts, and weekdays."""


def write_city(folder: Path, km2: float = FULL_KM2, seed: int = 1, roads: bool = False) -> Path:
    """Write the layers and the project file to `folder`, and return the project file."""
    if km2 < SMALLEST_KM2:
        raise ValueError(f"a city needs at least {SMALLEST_KM2:g} km², not {km2:g}")
    random = np.random.default_rng(seed)
    side = round(km2**0.5 * 100) * 10
    extent = [WEST, SOUTH, WEST + side, SOUTH + side]
    districts = list(random.permutation(_districts(random, extent)))
    borders = shapely.boundary(districts)
    streets = []
    plants = [
        _plant(random, districts.pop(), f"Plant {number + 1}")
        for number in range(max(1, round(km2 * PLANTS_PER_KM2)))
    ]
    built = [halls for halls, _ in plants]
    built += [
        _blocks(random, districts.pop(), streets) for _ in range(round(len(districts) * _SHARE_OF_BLOCKS))
    ]
    missing = round(km2 * BUILDINGS_PER_KM2) - sum(map(len, built))
    while missing > 0:
        built.append(_houses(random, districts.pop(), streets)[:missing])
        missing -= len(built[-1])
    buildings = pd.concat(built, ignore_index=True)

    folder.mkdir(parents=True, exist_ok=True)
    layers = {
        "industry": pd.concat([sources for _, sources in plants], ignore_index=True),
        "buildings": buildings.drop(columns="dwellings").assign(residential=buildings["dwellings"] > 0),
    }
    settings = {"reflection_order": 3}
    if roads:
        del layers["industry"]
        layers["roads"] = _roads(random, borders, streets, km2)
    if districts:  # what is left unbuilt is parks
        layers["ground"] = _layer(shapely.buffer(districts, -_HALF_ROAD), g=1.0)
    for name, frame in layers.items():
        frame.to_file(folder / f"{name}.gpkg")
    _population(buildings).to_csv(folder / "population.csv", index=False)
    return write_project(
        folder,
        {
            "authority": AUTHORITY,
            "map": {"spacing": 10, "extent": extent} | settings,
            "method": {"roads": "cnossos"},
            "layers": {name: f"{name}.gpkg" for name in layers} | {"population": "population.csv"},
        },
    )


def point_sources(random: Generator, xy: Array, height: Array, plant: str) -> gpd.GeoDataFrame:
    """Sources of 85 to 108 dB(A), with spectra that peak between 500 Hz and 1.4 kHz, on mixed hours."""
    count = len(xy)
    shape = -0.85 * (np.arange(8) - random.uniform(3, 4.5, (count, 1))) ** 2
    shape -= 10 * np.log10((10 ** (shape / 10)).sum(axis=1, keepdims=True))
    powers = (random.uniform(85, 108, (count, 1)) + shape).round(1)
    return _layer(
        shapely.points(xy),
        id=[f"{plant}-{number + 1}" for number in range(count)],
        plant=plant,
        height=height.round(1),
        **dict(zip(LWA_COLUMNS, powers.T, strict=True)),
        **_RUNNING_TIMES.iloc[random.choice(3, count, p=(0.5, 0.25, 0.25))].to_dict("list"),
    )


def _roads(
    random: Generator, borders: Array, streets: list[shapely.Geometry], km2: float
) -> gpd.GeoDataFrame:
    main = shapely.get_parts(shapely.union_all(borders, grid_size=0.001))
    local = random.permutation(shapely.get_parts(np.array(streets, object)))
    local = local[shapely.length(local) > 20]
    local = local[
        np.cumsum(shapely.length(local)) <= ROAD_KM_PER_KM2 * km2 * 1000 - shapely.length(main).sum()
    ]
    aadt = np.r_[random.lognormal(8.3, 0.8, len(main)), random.uniform(200, 900, len(local))].round()
    return _layer(np.r_[main, local], aadt=aadt, heavy_share=0.06, speed=np.where(aadt > 2000, 60, 40))


def _layer(shapes: Any, **columns: Any) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(geometry=shapes, crs=CRS).assign(**columns)


def _districts(random: Generator, extent: list[int]) -> Array:
    side = extent[2] - extent[0]
    across = int(np.ceil(side / _DISTRICT))
    cells = np.indices((across, across)).reshape(2, -1).T
    centres = extent[:2] + (cells + random.uniform(0.2, 0.8, cells.shape)) * side / across
    city = shapely.box(*extent)
    regions = shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=city, ordered=True)
    return shapely.intersection(shapely.get_parts(regions), city)


def _turned(xy: Array, angle: float | Array) -> Array:
    x, y = xy[..., 0], xy[..., 1]
    return np.stack([x * np.cos(angle) - y * np.sin(angle), x * np.sin(angle) + y * np.cos(angle)], axis=-1)


def _rectangles(centres: Array, sizes: Array, angle: float | Array) -> Array:
    corners = sizes[:, None] * np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
    return shapely.polygons(centres[:, None] + _turned(corners, np.reshape(angle, (-1, 1))))


def _plots(
    random: Generator, district: shapely.Polygon, size: tuple[float, float], margin: float, streets: list[Any]
) -> tuple[Array, float]:
    """The centres of plots on both sides of parallel streets, and the streets' angle. Adds to `streets`."""
    angle = random.uniform(0, np.pi)
    columns, rows = (int(1.5 * _DISTRICT / length) for length in size)
    row, column = np.mgrid[-rows : rows + 1, -columns : columns + 1].reshape(2, -1)
    cross_streets = column // round(180 / size[0]) * 12.0
    # Two rows face each street, and have their gardens behind them.
    across = (row + np.where(row % 2, -0.12, 0.12)) * size[1]
    local = np.column_stack([column * size[0] + cross_streets, across])
    centres = shapely.get_coordinates(district.centroid) + _turned(local, angle)
    between = (np.arange(-rows // 2, rows // 2) * 2 + 0.5) * size[1]
    ends = np.stack(np.broadcast_arrays(np.array([-2, 2]) * _DISTRICT, between[:, None]), axis=-1)
    streets += list(
        shapely.intersection(
            shapely.linestrings(shapely.get_coordinates(district.centroid) + _turned(ends, angle)), district
        )
    )
    return centres[shapely.contains_xy(district.buffer(-margin), *centres.T)], angle


def _houses(random: Generator, district: shapely.Polygon, streets: list[Any]) -> gpd.GeoDataFrame:
    centres, street = _plots(random, district, (20, 36), _HALF_ROAD + 8, streets)
    count = len(centres)
    centres = centres + _turned(random.uniform((-1, -3), (1, 3), (count, 2)), street)
    sizes = random.uniform((10, 7), (16, 10), (count, 2))
    angles = street + random.normal(0, 0.03, count) + np.pi / 2 * (random.random(count) < 0.25)
    houses = _rectangles(centres, sizes, angles)
    corner = sizes * random.choice((-1, 1), (count, 2)) * (0.2, 0.5)
    wings = _rectangles(centres + _turned(corner, angles), sizes * (0.4, 0.8), angles)
    shapes = np.where(random.random(count) < 0.4, shapely.union(houses, wings), houses)
    return _layer(shapes, height=random.triangular(3.5, 5, 8.5, count).round(1), dwellings=1)


def _blocks(random: Generator, district: shapely.Polygon, streets: list[Any]) -> gpd.GeoDataFrame:
    centres, street = _plots(random, district, (62, 42), _HALF_ROAD + 26, streets)
    sizes = random.uniform((35, 10), (54, 13), (len(centres), 2))
    floors = random.integers(3, 6) + random.integers(0, 2, len(centres))
    dwellings = (floors * sizes.prod(axis=1) / 90).astype(int)
    return _layer(_rectangles(centres, sizes, street), height=3.0 * floors + 1, dwellings=dwellings)


def _plant(
    random: Generator, district: shapely.Polygon, name: str
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Six halls, and the sources on their roofs and in the yards between them."""
    radius = shapely.maximum_inscribed_circle(district)
    centre = shapely.get_coordinates(radius)[0]
    angle = random.uniform(0, np.pi)
    site = _SITE * min(1.0, 2 * radius.length / np.hypot(*_SITE))
    plot = site / (3, 2)
    places = (np.indices((3, 2)).reshape(2, -1).T + random.uniform(0.4, 0.6, (6, 2))) * plot - site / 2
    halls = _rectangles(centre + _turned(places, angle), plot * random.uniform(0.35, 0.75, (6, 2)), angle)
    roofs = random.uniform(5, 12, 6).round(1)

    spots = centre + _turned(random.uniform(-0.5, 0.5, (40 * SOURCES_PER_PLANT, 2)) * site, angle)
    within = np.array([shapely.contains_xy(hall.buffer(-1), *spots.T) for hall in halls])
    clear = ~shapely.contains_xy(shapely.union_all(halls).buffer(1), *spots.T)
    high = np.flatnonzero(within.any(axis=0))[: round(SOURCES_PER_PLANT * _SHARE_ON_ROOFS)]
    low = np.flatnonzero(clear)[: SOURCES_PER_PLANT - len(high)]
    heights = np.r_[
        roofs[within[:, high].argmax(axis=0)] + random.choice((1, 1.5, 2, 8), len(high)),
        random.choice((1, 1.5, 2, 3), len(low)),
    ]
    sources = point_sources(random, spots[np.r_[high, low]], heights, name)
    return _layer(halls, height=roofs, dwellings=0), sources


def _population(buildings: gpd.GeoDataFrame) -> pd.DataFrame:
    homes = buildings[buildings["dwellings"] > 0]
    cells = [f"100m_{y // 100:.0f}_{x // 100:.0f}" for x, y in shapely.get_coordinates(homes.centroid)]
    table = homes.assign(cell=cells).groupby("cell", as_index=False)["dwellings"].sum()
    return table.assign(residents=(2.1 * table["dwellings"]).round().astype(int))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    print(write_city(Path(sys.argv[1]), *map(float, sys.argv[2:])))
