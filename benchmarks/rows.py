"""Each target, and how it is measured. Times are wall times of whole commands."""

import shutil
from functools import partial
from importlib.util import find_spec
from statistics import median

import geopandas as gpd
import pandas as pd

from benchmarks import open_ground, shrinking, validation
from benchmarks.accuracy import difference, read_levels, seeded_windows
from benchmarks.aircraft import AIRCRAFT_ROWS
from benchmarks.city import FULL_KM2, SMALLEST_KM2
from benchmarks.commands import Failed, Run, Skipped
from benchmarks.downloads import PREPARE_ROWS
from benchmarks.nord2000 import NORD2000_ROWS
from benchmarks.railways import RAILWAY_ROWS
from benchmarks.roads import ROAD_ROWS
from benchmarks.runs import SAMPLE_TOWN, Runs
from benchmarks.table import Result, Row
from mapping.acoustics.noise_classes import HEIGHTS

HARBOUR = "harbour-town"
COPENHAGEN = "copenhagen"


def _within(run: Run, seconds: float, gigabytes: float = float("inf")) -> Result:
    return Result(str(run), run.wall < seconds and run.usage.gigabytes < gigabytes)


def _ratio(slow: Run, fast: Run) -> str:
    return (
        f"{slow.wall / fast.wall:.2f} ×: {slow.wall:.1f} s against {fast.wall:.1f} s; "
        f"levels alone {slow.seconds('levels') / fast.seconds('levels'):.2f} ×"
    )


def _help(runs: Runs) -> Result:
    seconds = median(runs.module("help", "mapping", "--help").wall for _ in range(5))
    return Result(f"{seconds:.2f} s, the median of five", seconds < 0.3)


def _validate(runs: Runs) -> Result:
    delivery = runs.folder / "validate" / "delivery"
    delivery.mkdir(parents=True)
    vertices = validation.build_delivery(delivery)
    usage = runs.module("validate", "mapping", "validate", delivery)
    return Result(f"{usage}; {vertices:,} vertices", usage.wall < 10)


def _first_demo(runs: Runs) -> Result:
    cache = runs.folder / "demo-first" / "kernels"
    return _within(runs.run("demo-first", lambda _: ["demo"], NUMBA_CACHE_DIR=str(cache)), 120)


def _agreement(default: pd.DataFrame, exact: list[Run], where: str) -> Result:
    found = difference(default, pd.concat([read_levels(run.out)[0] for run in exact]))
    seconds = sum(run.wall for run in exact)
    return Result(
        f"at most {found.largest:.3f} dB, RMS {found.rms:.3f} dB, at {found.grid_points:,} grid and "
        f"{found.facade_points:,} façade points in {where}; --exact took {seconds:.0f} s",
        found.largest <= 0.1,
    )


def _exact_demo(runs: Runs) -> Result:
    default, _ = read_levels(runs.demo().out)
    return _agreement(default, [runs.variant("demo-exact", SAMPLE_TOWN, exact=True)], "the whole map")


def _exact_town(town: str, runs: Runs) -> Result:
    run = runs.town(town)
    options = runs.options
    default, grid = read_levels(run.out)
    if options.whole_exact:
        boxes = [run.record["calculation"]["extent"]]
        where = "the whole map"
    else:
        boxes = seeded_windows(default, grid, options.windows, options.window_side)
        where = f"{options.windows} windows of {options.window_side:g} m"
    exact = [runs.town(town, f"exact-{at}", exact=True, extent=box) for at, box in enumerate(boxes, 1)]
    return _agreement(default, exact, where)


def _floor(runs: Runs) -> Result:
    write = partial(open_ground.write_open_ground, sources=runs.options.open_sources)
    run = runs.run("open-ground", lambda folder: ["run", write(folder), "--exact"])
    sources = gpd.read_file(run.out.parent / "project" / open_ground.SOURCES)
    _, grid = read_levels(run.out)
    pairs = len(sources) * grid.values.size
    if run.paths != pairs:
        raise Failed(f"the run calculated {run.paths:,} paths, and the floor has {pairs:,} pairs")
    floor = open_ground.time_floor(sources, grid)
    return Result(
        f"{run.wall / floor:.2f} ×: {run.wall:.1f} s against {floor:.1f} s; "
        f"levels alone {run.seconds('levels') / floor:.2f} ×; {pairs:,} pairs",
        run.wall <= 4 * floor,
    )


def _threads(runs: Runs) -> Result:
    one, two = runs.town(HARBOUR, "one-thread", threads=1), runs.town(HARBOUR)
    return Result(_ratio(one, two), one.wall >= 1.8 * two.wall)


def _noisemodelling(runs: Runs) -> Result:
    milliseconds = runs.options.noisemodelling_ms
    if milliseconds is None:
        raise Skipped("give its time for a receiver with --noisemodelling-ms")
    run = runs.town(HARBOUR)
    theirs = milliseconds / 1000 * run.points * len(HEIGHTS)
    return Result(
        f"{theirs / run.wall:.0f} ×: {run.wall:.1f} s against {theirs:,.0f} s "
        f"({milliseconds:g} ms × {run.points:,} points × {len(HEIGHTS)} heights)",
        theirs >= 100 * run.wall,
    )


def _against_release(town: str, factor: float, runs: Runs) -> Result:
    old = runs.released_town(town)
    new = runs.town(town)
    return Result(
        f"{_ratio(old, new)}; CPU {old.usage.cpu / new.usage.cpu:.2f} ×", old.wall >= factor * new.wall
    )


def _shrunk(town: str, runs: Runs) -> Result:
    moved, points = shrinking.moved_by_shrinking(runs.town_folder(town))
    return Result(f"{moved:.2%} of {points:,} points", moved < 0.02)


def _city_on_disk(runs: Runs) -> Result:
    out = _whole_city(runs).out
    kept = [*out.rglob("*"), *out.with_name(f".{out.name}.stoejkort").rglob("*")]
    gigabytes = sum(path.stat().st_size for path in kept) / 1e9
    km2 = runs.options.city_km2
    return Result(f"{km2:g} km²: {gigabytes:.3f} GB", gigabytes < 1 if km2 == FULL_KM2 else None)


def _rest(run: Run) -> Result:
    """All that is not the levels counts, start-up and the views included."""
    rest = run.wall - run.seconds("levels")
    return Result(f"{rest / run.wall:.1%}: {rest:.1f} s of {run.wall:.1f} s", rest < run.wall / 4)


def _views(run: Run) -> Result:
    views = run.seconds("views")
    return Result(f"{views / run.wall:.1%}: {views:.1f} s of {run.wall:.1f} s", None)


def _web_map(runs: Runs) -> Result:
    if not find_spec("playwright") or not shutil.which("chromium"):
        raise Skipped("it needs playwright and chromium")
    lines = runs.module("web-map", "benchmarks.web_map").output.splitlines()
    return Result("; ".join(" ".join(line.split()) for line in lines), None)


def _whole_city(runs: Runs) -> Run:
    return runs.city(runs.options.city_km2)


def _city(runs: Runs) -> Result:
    measured, met = _within(_whole_city(runs), 15 * 60, 3)
    km2 = runs.options.city_km2
    return Result(f"{km2:g} km²: {measured}", met if km2 == FULL_KM2 else None)


def _tenfold(runs: Runs) -> Result:
    km2 = runs.options.city_km2
    if km2 < 10 * SMALLEST_KM2:
        raise Skipped(f"it needs a city of at least {10 * SMALLEST_KM2:g} km²")
    tenth, whole = runs.city(km2 / 10), runs.city(km2)
    memory = whole.usage.gigabytes / tenth.usage.gigabytes
    met = whole.wall <= 15 * tenth.wall and memory <= 10
    return Result(
        f"{km2:g} km² against {km2 / 10:g}: {_ratio(whole, tenth)}; memory {memory:.1f} ×, "
        f"paths {whole.paths / tenth.paths:.1f} ×",
        met if km2 == FULL_KM2 else None,
    )


def _town_rows(name: str, town: str, seconds: float, factor: float) -> list[Row]:
    rows = (
        ("", "at 5 m, third order", f"< {seconds} s", lambda runs: _within(runs.town(town), seconds)),
        ("-rest", "all but the levels", "< 25%", lambda runs: _rest(runs.town(town))),
        ("-views", "the views' share", "", lambda runs: _views(runs.town(town))),
        ("-release", "against the release", f"≥ {factor} ×", partial(_against_release, town, factor)),
        ("-shrunk", "moved over 1 dB by footprints 7 cm smaller", "< 2%", partial(_shrunk, town)),
        ("-exact", "default against --exact", "≤ 0.1 dB", partial(_exact_town, town)),
    )
    return [Row(name + suffix, f"{town}: {measure}", *rest) for suffix, measure, *rest in rows]


ROWS = (
    Row("help", "stoejkort --help", "< 0.3 s", _help),
    Row("validate", "validate, a million vertices", "< 10 s", _validate),
    Row("web-map", "Web map of 60,000 buildings", "", _web_map),
    Row("demo", "Demo, kernels compiled", "< 20 s", lambda runs: _within(runs.demo(), 20)),
    Row("demo-first", "Demo, first time", "< 120 s", _first_demo),
    Row("demo-exact", "Demo: default against --exact", "≤ 0.1 dB", _exact_demo),
    Row("floor", "Open ground against the floor", "≤ 4 ×", _floor),
    Row("threads", f"{HARBOUR}: two threads against one", "≥ 1.8 ×", _threads),
    *_town_rows("harbour", HARBOUR, 30, 3.5),
    Row("noisemodelling", "Against NoiseModelling at first order", "≥ 100 ×", _noisemodelling),
    Row(
        "harbour-10m",
        f"{HARBOUR}: at 10 m, third order",
        "< 300 s, 2 GB",
        lambda runs: _within(runs.town(HARBOUR, "10m", spacing=10), 300, 2),
    ),
    *_town_rows("copenhagen", COPENHAGEN, 20, 10),
    Row("city", "Generated city at 10 m, third order", "< 900 s, 3 GB", _city),
    Row("city-rest", "Generated city: all but the levels", "< 25%", lambda runs: _rest(_whole_city(runs))),
    Row("city-views", "Generated city: the views' share", "", lambda runs: _views(_whole_city(runs))),
    Row("city-disk", "Generated city: its output and kept tiles", "< 1 GB", _city_on_disk),
    Row("city-tenfold", "Ten times the area", "≤ 15 ×, memory ≤ 10 ×", _tenfold),
    *PREPARE_ROWS,
    *ROAD_ROWS,
    *NORD2000_ROWS,
    *RAILWAY_ROWS,
    *AIRCRAFT_ROWS,
)
