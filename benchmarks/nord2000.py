"""The rows for roads by Nord2000, at the order's settings: three reflections, and no limit on reach."""

from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.city import write_city
from benchmarks.commands import ROOT, Run, Skipped
from benchmarks.projects import PROJECT_FILE, copy_project
from benchmarks.roads import ACCURACY_TARGET, PROJECT, TOWN, against_fine, within
from benchmarks.runs import Runs
from benchmarks.table import Result, Row

_DEFAULTS = {"reflection_order": 3, "max_distance": None}
_WINDOW = [725600, 6175500, 725800, 6175700]
_SMALL_CITY_KM2 = 10


def _run(runs: Runs, source: Path, file: str, name: str, checkout: Path = ROOT, **settings: Any) -> Run:
    def arguments(folder: Path) -> list[str | Path]:
        return ["run", copy_project(source, folder, file, **_DEFAULTS | settings), "--method", "nord2000"]

    return runs.run(f"nord2000-{source.name}-{name}", arguments, checkout)


def _warm_up(runs: Runs, name: str = "warm-up", checkout: Path = ROOT) -> None:
    _run(runs, runs.town_folder(TOWN), PROJECT, name, checkout, spacing=30, max_distance=50, exposure="grid")


def _timed(runs: Runs, town: str, file: str) -> Run:
    _warm_up(runs)
    return _run(runs, runs.town_folder(town), file, "whole")


def _accuracy(runs: Runs) -> Result:
    return against_fine(
        runs, _timed(runs, TOWN, PROJECT), partial(_run, runs, runs.town_folder(TOWN), PROJECT)
    )


def _against_release(runs: Runs) -> Result:
    if not (release := runs.options.release):
        raise Skipped("name a checkout of it with --release")
    _warm_up(runs)
    _warm_up(runs, "released-warm-up", release)
    source = runs.town_folder("christianshavn")
    ours = _run(runs, source, PROJECT_FILE, "window", extent=_WINDOW).wall
    theirs = _run(runs, source, PROJECT_FILE, "released-window", release, extent=_WINDOW).wall
    return Result(f"{theirs / ours:.1f} ×: {ours:.1f} s against {theirs:.0f} s", theirs >= 12 * ours)


def _city(runs: Runs) -> Result:
    _warm_up(runs)
    source = write_city(runs.folder / "city", _SMALL_CITY_KM2, roads=True).parent
    return within(_run(runs, source, PROJECT_FILE, "whole"), 1200)


def _town_row(name: str, town: str, file: str, seconds: int) -> Row:
    return Row(
        name, f"{town} by Nord2000", f"< {seconds} s", lambda runs: within(_timed(runs, town, file), seconds)
    )


NORD2000_ROWS = (
    _town_row("nord2000", TOWN, PROJECT, 360),
    _town_row("nord2000-copenhagen", "copenhagen", PROJECT, 240),
    _town_row("nord2000-canals", "christianshavn", PROJECT_FILE, 240),
    Row("nord2000-release", "4 ha of christianshavn against the release", "≥ 12 ×", _against_release),
    Row("nord2000-city", f"Generated city of {_SMALL_CITY_KM2} km² by Nord2000", "< 1,200 s", _city),
    Row("nord2000-accuracy", "Nord2000: default against --accuracy 0.05", ACCURACY_TARGET, _accuracy),
)
