"""The rows for roads."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.accuracy import difference, read_levels, seeded_windows
from benchmarks.commands import Run, Skipped
from benchmarks.projects import copy_project
from benchmarks.runs import Runs
from benchmarks.table import Result, Row

TOWN = "harbour-town"
PROJECT = "roads.toml"
ACCURACY_TARGET = "RMS ≤ 0.3 dB, mean ≤ 0.05"


def _town(runs: Runs, name: str, **settings: Any) -> Run:
    source = runs.town_folder(TOWN)

    def arguments(folder: Path) -> list[str | Path]:
        return ["run", copy_project(source, folder, PROJECT, **settings)]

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


def against_fine(runs: Runs, run: Run, again: Callable[..., Run]) -> Result:
    """`again` takes a name and keys of `[map]`."""
    default, grid = read_levels(run.out)
    boxes = seeded_windows(default, grid, runs.options.windows, runs.options.window_side)
    fine = [
        read_levels(again(f"fine-{at}", extent=box, accuracy=0.05).out)[0] for at, box in enumerate(boxes)
    ]
    found = difference(default, pd.concat(fine))
    sizes = f"at most {found.largest:.2f} dB, RMS {found.rms:.3f}, mean {found.bias:+.3f}"
    shares = f"{found.within(0.9):.2%} within 0.9 dB, {found.within(1.5):.2%} within 1.5"
    is_near = found.rms <= 0.3 and found.within(0.9) >= 0.99 and found.within(1.5) >= 0.999
    measured = f"{sizes}; {shares}; {found.grid_points + found.facade_points:,} points"
    return Result(measured, is_near and abs(found.bias) <= 0.05)


ROAD_ROWS = (
    Row("roads", f"{TOWN}: {PROJECT} as it is", "< 35 s", lambda runs: within(by_cnossos(runs), 35)),
    Row("roads-noisemodelling", "Roads against NoiseModelling", "≥ 100 ×", _noisemodelling),
    Row(
        "roads-accuracy",
        "Roads: default against --accuracy 0.05",
        ACCURACY_TARGET,
        lambda runs: against_fine(runs, by_cnossos(runs), partial(_town, runs)),
    ),
)
