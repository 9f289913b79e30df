"""A large made-up airport, and its rows."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from benchmarks.accuracy import difference, read_levels
from benchmarks.commands import ROOT, Run
from benchmarks.projects import AUTHORITY, write_project
from benchmarks.runs import Runs
from benchmarks.table import Result, Row

_TABLES = ROOT / "configs" / "airport" / "made-up-aircraft"
_CENTRE = np.array([700_000, 6_170_000])
_RUNWAY = 3000


def _write_types(folder: Path, count: int) -> list[str]:
    """The sample airport's jet at so many weights, so that no two rows of traffic fly the same path."""
    folder.mkdir(parents=True)
    names = [f"MADE-UP-{number}" for number in range(count)]
    for path in _TABLES.glob("*.csv"):
        table = pd.read_csv(path, sep=";", dtype=str)
        if "ACFT_ID" in table:
            jet = table[table["ACFT_ID"] == "MADE-UP-JET"]
            weights = table.filter(like="Weight").columns
            table = pd.concat(
                jet.assign(
                    ACFT_ID=name, **{column: jet[column].astype(int) + 1500 * at for column in weights}
                )
                for at, name in enumerate(names)
            )
        table.to_csv(folder / path.name, sep=";", index=False)
    return names


def _track(number: int, random: np.random.Generator) -> dict[str, str]:
    """On one of two crossing runways: straight, a turn with a radius of 5 km, and 50 km more."""
    is_departure = number % 2 == 0
    heading = np.radians([10, 190, 70, 250][number // 2 % 4])
    steps = random.integers(4, 13)
    headings = heading + np.radians(10) * random.choice([-1, 1]) * np.arange(steps + 2)
    legs = np.r_[random.uniform(5000, 9000) + 6000 * (not is_departure), np.full(steps, 872), 50_000]
    start = _CENTRE @ [1, 1j] + np.exp(1j * heading) * _RUNWAY / 2 * (-1 if is_departure else 1)
    line = (start + np.r_[0, np.cumsum(legs * np.exp(1j * headings))])[:: 1 if is_departure else -1]
    return {
        "id": f"track-{number}",
        "operation": "departure" if is_departure else "arrival",
        "dispersion": "3300:0 15000:1500" if is_departure else "6000:0 20000:500",
        "wkt": shapely.LineString(np.column_stack([line.real, line.imag])).wkt,
    }


def write_airport(
    folder: Path, types: int = 25, tracks: int = 20, size: tuple[int, int] = (60_000, 40_000)
) -> Path:
    """Every type flies every track, 260,000 times a year in all. The grid is 100 m."""
    random = np.random.default_rng(29)
    names = _write_types(folder / "aircraft", types)
    drawn = [_track(at, random) for at in range(tracks)]
    pd.DataFrame(drawn).to_csv(folder / "tracks.csv", index=False)
    flights = pd.DataFrame(
        [{"aircraft": name, "track": one["id"], "stage": 2} for name in names for one in drawn]
    )
    movements = random.exponential(1, (len(flights), 3)) * [0.72, 0.18, 0.1]
    flights[["day", "evening", "night"]] = (movements * 260_000 / movements.sum()).round(1)
    flights.to_csv(folder / "flights.csv", index=False)
    extent = np.r_[_CENTRE - np.divide(size, 2), _CENTRE + np.divide(size, 2)].tolist()
    layers = {"flight_tracks": {"path": "tracks.csv", "crs": 25832}, "flights": "flights.csv"}
    aircraft = {"anp": "aircraft", "temperature": 8, "humidity": 86, "major": True}
    return write_project(
        folder,
        {
            "authority": AUTHORITY,
            "map": {"spacing": 100, "extent": extent},
            "aircraft": aircraft,
            "layers": layers,
        },
    )


def _run(runs: Runs, exact: bool = False) -> Run:
    small = partial(write_airport, types=1, tracks=2, size=(2000, 2000))
    runs.run("aircraft-warm-up", lambda folder: ["run", small(folder)])
    name = "aircraft" + "-exact" * exact
    return runs.run(name, lambda folder: ["run", write_airport(folder), *["--exact"] * exact])


def _timed(runs: Runs) -> Result:
    run = _run(runs)
    return Result(str(run), run.wall < 180)


def _exact(runs: Runs) -> Result:
    exact = _run(runs, exact=True)
    found = difference(read_levels(_run(runs).out)[0], read_levels(exact.out)[0])
    return Result(
        f"at most {found.largest:.3f} dB, RMS {found.rms:.4f} dB, at {found.grid_points:,} points; "
        f"--exact: {exact}",
        found.largest <= 0.1,
    )


AIRCRAFT_ROWS = (
    Row("aircraft", "500 rows of flights, seven sub-tracks each, 240,000 points", "< 180 s", _timed),
    Row("aircraft-exact", "Aircraft: default against --exact", "≤ 0.1 dB", _exact),
)
