"""The rows for roads."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.accuracy import Difference, difference, read_levels, seeded_windows
from benchmarks.city import FULL_KM2, SMALLEST_KM2, write_city
from benchmarks.commands import Run, Skipped
from benchmarks.projects import copy_project
from benchmarks.runs import Runs
from benchmarks.table import Result, Row

TOWN = "harbour-town"
PROJECT = "roads.toml"


def _town(runs: Runs, name: str, exact: bool = False, **settings: Any) -> Run:
    source = runs.town_folder(TOWN)

    def arguments(folder: Path) -> list[str | Path]:
        return ["run", copy_project(source, folder, PROJECT, **settings), *["--exact"] * exact]

    return runs.run(f"roads-{name}", arguments)


def _timed(runs: Runs, name: str, **settings: Any) -> Run:
    _town(runs, "warm-up", spacing=30, max_distance=50, exposure="grid")
    return _town(runs, name, **settings)


def within(run: Run, seconds: float, gigabytes: float = float("inf")) -> Result:
    each = 1000 * run.seconds("levels") / run.points
    return Result(f"{run}; {each:.1f} ms a point", run.wall < seconds and run.usage.gigabytes < gigabytes)


def by_cnossos(runs: Runs) -> Run:
    return _timed(runs, "10m")


def _noisemodelling(runs: Runs) -> Result:
    """In processor time, with all of this program's command against the peer's calculation alone."""
    theirs = runs.options.noisemodelling_roads_ms
    if theirs is None:
        raise Skipped("give its processor time for a receiver with --noisemodelling-roads-ms")
    run = by_cnossos(runs)
    ours = 1000 * run.usage.cpu / run.points
    return Result(f"{theirs / ours:.0f} ×: {ours:.1f} ms a point against {theirs:g} ms", theirs >= 100 * ours)


def against_exact(runs: Runs, run: Run, again: Callable[..., Run]) -> tuple[str, Difference]:
    """`again` takes a name, whether to be exact, and keys of `[map]`."""
    default, grid = read_levels(run.out)
    boxes = seeded_windows(default, grid, runs.options.windows, runs.options.window_side)
    exact = [read_levels(again(f"exact-{at}", True, extent=box).out)[0] for at, box in enumerate(boxes)]
    found = difference(default, pd.concat(exact))
    sizes = f"at most {found.largest:.3f} dB, RMS {found.rms:.3f}, bias {found.bias:+.3f}"
    shares = f"{found.within(0.2):.2%} within 0.2 dB, {found.within(0.3):.2%} within 0.3"
    return f"{sizes}; {shares}; {found.grid_points + found.facade_points:,} points", found


def _exact(runs: Runs) -> Result:
    measured, found = against_exact(runs, by_cnossos(runs), partial(_town, runs))
    return Result(measured, found.within(0.2) >= 0.999 and found.largest <= 0.5)


def _city(runs: Runs, km2: float) -> Run:
    if km2 < SMALLEST_KM2:
        raise Skipped(f"it needs a city of at least {10 * SMALLEST_KM2:g} km²")
    return runs.run(f"roads-city-{km2:g}km2", lambda folder: ["run", write_city(folder, km2, roads=True)])


def _whole_city(runs: Runs) -> Result:
    km2 = runs.options.city_km2
    measured, met = within(_city(runs, km2), 3600, 4)
    return Result(f"{km2:g} km²: {measured}", met if km2 == FULL_KM2 else None)


def _tenfold(runs: Runs) -> Result:
    km2 = runs.options.city_km2
    tenth, whole = _city(runs, km2 / 10), _city(runs, km2)
    return Result(
        f"{whole.wall / tenth.wall:.1f} ×", whole.wall <= 12 * tenth.wall if km2 == FULL_KM2 else None
    )


ROAD_ROWS = (
    Row(
        "roads",
        f"{TOWN}: {PROJECT} as it is",
        "< 90 s, 2 GB",
        lambda runs: within(_timed(runs, "10m"), 90, 2),
    ),
    Row("roads-noisemodelling", "Roads against NoiseModelling", "≥ 100 ×", _noisemodelling),
    Row(
        "roads-5m",
        "The same at 5 m, third order",
        "< 600 s",
        lambda runs: within(_timed(runs, "5m", spacing=5, reflection_order=3), 600),
    ),
    Row("roads-exact", "Roads: default against --exact", "99.9% ≤ 0.2 dB, all ≤ 0.5", _exact),
    Row("roads-city", "Generated city's roads at 10 m, first order", "< 3,600 s, 4 GB", _whole_city),
    Row("roads-tenfold", "Roads: ten times the area", "≤ 12 ×", _tenfold),
)
