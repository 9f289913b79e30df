"""How long the views take to make, and how fast the web map answers.

    python -m benchmarks.web_map [RESULTS]

RESULTS is the output folder of a run. Without it a city is made up: 60,025 buildings, four grids of
1000 × 1000 points with ragged zones, twelve façade points a building, and ten sources a point.
"""

import shutil
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from playwright.sync_api import sync_playwright
from scipy.ndimage import gaussian_filter

from mapping.acoustics.noise_classes import CLASSES
from mapping.levels.model import INDUSTRY_CLASSES, Contributions, LevelGrid
from mapping.noisemap.model import NoiseMap
from mapping.noisemap.stored import read_results
from mapping.noisemap.zones import contour
from mapping.reports.framing import Caption
from mapping.reports.views import write_views

WEST = 715_000
NORTH = 6_180_000


def layer(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=25832)


def made_up_city() -> NoiseMap:
    random = np.random.default_rng(1)
    field = sum(
        spread * (noise := gaussian_filter(random.normal(size=(1000, 1000)), width)) / noise.std()
        for width, spread in ((40, 9), (1.5, 2))
    )
    grids = {
        code: LevelGrid((field + level).astype(np.float32), WEST, NORTH, 10)
        for code, level in zip(INDUSTRY_CLASSES, (52, 54, 45, 47), strict=True)
    }
    east, south = (
        axis.ravel() + random.uniform(0, 20, 245**2) for axis in np.indices((245, 245)) * 40.0 + 50
    )
    footprints = shapely.buffer(shapely.points(WEST + east, NORTH - south), 8, quad_segs=2)
    owner = np.repeat(np.arange(len(east)), 12)
    angle = np.tile(np.arange(12) * np.pi / 6, len(east))
    x, y = east[owner] + 8 * np.cos(angle), south[owner] + 8 * np.sin(angle)
    levels = {code: grid.values[(y / 10).astype(int), (x / 10).astype(int)] for code, grid in grids.items()}
    energy = np.repeat(10 ** (np.column_stack([*levels.values()]) / 10), 10, axis=0) / 10
    point = np.repeat(np.arange(len(owner), dtype=np.int32), 10)
    highest = {code: values.reshape(-1, 12).max(axis=1) for code, values in levels.items()}
    spots = shapely.points(WEST + random.uniform(0, 1e4, 2000), NORTH - random.uniform(0, 1e4, 2000))
    return NoiseMap(
        grids,
        {code: contour(grid, CLASSES[code]) for code, grid in grids.items()},
        pd.DataFrame(columns=["noise_cl", "noise_in", "dwel_exp", "peop_exp"]),
        layer(footprints, id=[f"B{at}" for at in range(len(east))], dwellings=2.0, residents=4.5, **highest),
        layer(shapely.points(WEST + x, NORTH - y), building=owner, **levels),
        Contributions(
            point, ((owner[point] + np.arange(len(point)) % 10 * 7) % 2000).astype(np.int32), energy
        ),
        layer(spots, id=[f"S{at}" for at in range(2000)], plant=[f"Plant {at // 10}" for at in range(2000)]),
    )


def timed(name, action):
    start = time.perf_counter()
    action()
    print(f"{name:<28}{time.perf_counter() - start:6.2f} s")


def main() -> None:
    noise_map = read_results(Path(sys.argv[1])).noise_map if sys.argv[1:] else made_up_city()
    first, second = list(noise_map.zones)[:2]
    vertices = sum(shapely.get_num_coordinates(zones.geometry).sum() for zones in noise_map.zones.values())
    print(
        f"{len(noise_map.buildings)} buildings, {len(noise_map.facades)} façade points, {vertices} vertices"
    )
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "map.html")
        timed(
            "write both views", lambda: write_views(path.parent, noise_map, Caption("By", date.today(), "0"))
        )
        print(f"map.html is {path.stat().st_size / 1e6:.1f} MB")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True)

        def drawn(code):
            page.wait_for_selector(f"body[data-drawn={code}]")
            page.wait_for_function("painted.every(layer => !layer.isLoading())")
            page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

        timed("open the whole city", lambda: (page.goto(path.as_uri()), drawn(first)))
        timed("switch class", lambda: (page.select_option("#class", second), drawn(second)))
        for name, script in (
            ("first building", "showChosen({row: 0})"),
            ("next building", "showChosen({row: facts.ids.length - 1})"),
            ("first point", "pointDetails(kind, map.getCenter()).then(() => {})"),
        ):
            timed(name, lambda script=script: page.evaluate(script))
        for name, script in (
            ("zoom to streets", "setZoom(16, {animate: false})"),
            ("pan", "panBy([700, 0], {animate: false})"),
        ):
            timed(name, lambda script=script: (page.evaluate(f"void map.{script}"), drawn(second)))


if __name__ == "__main__":
    main()
