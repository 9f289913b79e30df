"""The row for railways."""

from pathlib import Path
from typing import Any

from benchmarks.commands import Run
from benchmarks.projects import copy_project, read_project, write_project
from benchmarks.roads import PROJECT, TOWN, within
from benchmarks.runs import Runs
from benchmarks.table import Result, Row

_TRAINS = (
    ("generic_emu", 120, 72, 12, 14),
    ("generic_dmu", 140, 24, 4, 4),
    ("generic_freight", 100, 4, 2, 6),
)


def _write(source: Path, folder: Path, **settings: Any) -> Path:
    """The town's map of roads, with a straight double track of 3 km through its middle in their place."""
    copy_project(source, folder, PROJECT, **settings)
    content = read_project(folder)
    west, south, east, north = content["map"]["extent"]
    x, y = (west + east) / 2, (south + north) / 2
    tracks = [
        f"{n};LINESTRING ({x - 1440} {y - 420 + 4.7 * n}, {x + 1440} {y + 420 + 4.7 * n})" for n in (1, 2)
    ]
    trains = [";".join(map(str, (n, *row))) for n in (1, 2) for row in _TRAINS]
    (folder / "tracks.csv").write_text("\n".join(["id;wkt", *tracks]), encoding="utf-8")
    (folder / "trains.csv").write_text(
        "\n".join(["track;type;speed;day;evening;night", *trains]), encoding="utf-8"
    )
    del content["layers"]["roads"]
    content["layers"] |= {"railways": {"path": "tracks.csv", "crs": 25832}, "trains": "trains.csv"}
    return write_project(folder, content | {"method": {"railways": "cnossos"}})


def _double_track(runs: Runs) -> Result:
    source = runs.town_folder(TOWN)

    def run(name: str, **settings: Any) -> Run:
        return runs.run(f"railways-{name}", lambda folder: ["run", _write(source, folder, **settings)])

    run("warm-up", spacing=30, max_distance=50, exposure="grid")
    return within(run("10m"), 25)


RAILWAY_ROWS = (
    Row("railways", f"3 km of double track through {TOWN}, 10 m, first order", "< 25 s", _double_track),
)
