"""Timing a whole command in a process of its own."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
THREADS = 2
"""The targets are for two cores."""


class Skipped(Exception):
    """What a measurement needs is absent."""


class Failed(Exception):
    """A measurement gave no figure."""


@dataclass(frozen=True)
class Usage:
    wall: float
    cpu: float
    gigabytes: float
    """The peak of resident memory."""
    output: str

    def __str__(self) -> str:
        return f"{self.wall:.1f} s, CPU {self.cpu:.1f} s, {self.gigabytes:.2f} GB"


@dataclass(frozen=True)
class Run:
    """A command that made a map."""

    usage: Usage
    out: Path
    record: dict[str, Any]
    """Its `run.json`."""

    @property
    def wall(self) -> float:
        return self.usage.wall

    @property
    def paths(self) -> int:
        return self.record["calculation"]["paths"]

    @property
    def points(self) -> int:
        return self.record["calculation"]["grid_points"] + self.record["calculation"]["facade_points"]

    def seconds(self, step: str) -> float:
        return self.record["timings"][step]

    def __str__(self) -> str:
        counts = self.record["calculation"]
        return (
            f"{self.usage}; levels {self.seconds('levels'):.1f} s; {self.paths:,} paths, "
            f"{counts['grid_points']:,} grid and {counts['facade_points']:,} façade points, "
            f"{counts['tiles_calculated']} tiles"
        )


def time_module(
    module: str, *arguments: str | Path, folder: Path, limit: float, checkout: Path = ROOT, **environment: str
) -> Usage:
    """Time `python -m module` from a checkout, and keep its output in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    report, log = folder / "usage.json", folder / "output.txt"
    stopwatch = [sys.executable, "-I", "-S", ROOT / "benchmarks" / "stopwatch.py", report, str(limit)]
    with log.open("wb") as file:
        subprocess.run(
            [*stopwatch, sys.executable, "-m", module, *arguments],
            cwd=checkout,
            env=os.environ | {"NUMBA_NUM_THREADS": str(THREADS)} | environment,
            stdout=file,
            stderr=subprocess.STDOUT,
            check=True,
        )
    used = json.loads(report.read_text())
    output = log.read_text(encoding="utf-8", errors="replace")
    if used["status"] and used["wall"] >= limit:
        raise Failed(f"{folder.name} was stopped after {limit:g} s, at {used['peak'] / 1e9:.2f} GB")
    if used["status"]:
        last_lines = " ".join(output.strip().splitlines()[-4:])[:500]
        raise Failed(f"{folder.name} ended with status {used['status']}: {last_lines}")
    return Usage(used["wall"], used["cpu"], used["peak"] / 1e9, output)


def time_run(
    *arguments: str | Path, folder: Path, limit: float, checkout: Path = ROOT, **environment: str
) -> Run:
    """Time `stoejkort run` or `demo` into a fresh folder."""
    out = folder / "out"
    usage = time_module(
        "mapping", *arguments, "-o", out, folder=folder, limit=limit, checkout=checkout, **environment
    )
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))
    if record["calculation"]["tiles_reused"]:
        raise Failed(f"{folder.name} reused stored tiles")
    return Run(usage, out, record)
