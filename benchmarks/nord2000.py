"""The rows for roads by Nord2000."""

from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from benchmarks.commands import Run
from benchmarks.projects import copy_project, read_project, write_project
from benchmarks.roads import PROJECT, TOWN, against_exact, by_cnossos, within
from benchmarks.runs import Runs
from benchmarks.table import Result, Row


def _town(runs: Runs, is_dense: bool, name: str, exact: bool = False, **settings: Any) -> Run:
    source = runs.town_folder(TOWN)

    def arguments(folder: Path) -> list[str | Path]:
        file = copy_project(source, folder, PROJECT, **settings)
        if is_dense:
            content = read_project(folder)
            everywhere = shapely.box(*content["map"]["extent"]).buffer(500)
            gpd.GeoDataFrame(geometry=[everywhere], crs=25832).to_file(folder / "dense.gpkg")
            write_project(folder, content | {"layers": content["layers"] | {"dense_towns": "dense.gpkg"}})
        return ["run", file, "--method", "nord2000", *["--exact"] * exact]

    return runs.run(f"nord2000-{'dense' if is_dense else 'year'}-{name}", arguments)


def _timed(runs: Runs, is_dense: bool) -> Run:
    _town(runs, False, "warm-up", spacing=30, max_distance=50, exposure="grid")
    return _town(runs, is_dense, "10m")


def _against_cnossos(is_dense: bool, seconds: float, factor: float, runs: Runs) -> Result:
    run = _timed(runs, is_dense)
    other = by_cnossos(runs)
    measured, met = within(run, seconds, 2)
    return Result(
        f"{measured}; {run.wall / other.wall:.1f} × CNOSSOS-EU", met and run.wall <= factor * other.wall
    )


def _exact(runs: Runs) -> Result:
    measured, found = against_exact(runs, _timed(runs, False), partial(_town, runs, False))
    return Result(measured, found.within(0.3) >= 0.99 and found.largest <= 1 and abs(found.bias) <= 0.05)


NORD2000_ROWS = (
    Row(
        "nord2000-dense",
        f"{TOWN}: Nord2000 as a dense town",
        "< 300 s, 4 ×, 2 GB",
        partial(_against_cnossos, True, 300, 4),
    ),
    Row(
        "nord2000",
        "The same with all four classes",
        "< 900 s, 12 ×, 2 GB",
        partial(_against_cnossos, False, 900, 12),
    ),
    Row("nord2000-exact", "Nord2000: default against --exact", "99% ≤ 0.3 dB, all ≤ 1, bias ≤ 0.05", _exact),
)
