"""The content of `run.json`: what was run, on what, and how long it took."""

import contextlib
import dataclasses
import datetime
import hashlib
import logging
import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mapping.acoustics.kinds import INDUSTRY
from mapping.delivery.validation.findings import Finding
from mapping.errors import Problem
from mapping.levels.model import Levels, Progress
from mapping.noisemap.model import NoiseMap
from mapping.project import Project
from mapping.reports.validation import finding_record
from mapping.version import __version__

_log = logging.getLogger(__name__)

_ANNOUNCED = {
    "reading": "Reading the layers",
    "levels": "Preparing the scene",
    "zones": "Drawing the zones",
    "exposure": "Counting people",
    "delivery": "Writing the delivery",
    "pdf": "Writing the PDF",
    "results": "Storing the results",
    "views": "Writing the QGIS project and the web map",
    "validation": "Validating the delivery",
}


class Steps:
    """Times the steps of a run, and announces each."""

    def __init__(self, progress: Progress | None) -> None:
        self.seconds: dict[str, float] = {}
        self._progress = progress
        self._start = time.perf_counter()

    @contextlib.contextmanager
    def __call__(self, name: str) -> Iterator[None]:
        if self._progress:
            self._progress(_ANNOUNCED.get(name, name), 0, 1)
        _log.info("%s", _ANNOUNCED.get(name, name))
        start = time.perf_counter()
        yield
        self.seconds[name] = self.seconds.get(name, 0) + time.perf_counter() - start
        if self._progress:
            self._progress(_ANNOUNCED.get(name, name), 1, 1)

    def timings(self) -> dict[str, float]:
        seconds = self.seconds | {"total": time.perf_counter() - self._start}
        return {name: round(value, 3) for name, value in seconds.items()}


def checksums(files: Iterable[Path], folder: Path) -> dict[str, str]:
    """SHA-256 by path from `folder`."""
    found = {}
    for path in dict.fromkeys(files):
        if path.is_file():
            name = os.path.relpath(path, folder) if path.drive == folder.drive else str(path)
            with path.open("rb") as file:
                found[Path(name).as_posix()] = hashlib.file_digest(file, "sha256").hexdigest()
    return found


def run_record(
    project: Project,
    noise_map: NoiseMap,
    all_levels: list[Levels],
    notices: Iterable[Problem],
    exact: bool,
) -> dict[str, Any]:
    buildings = noise_map.buildings
    contributions = noise_map.contributions.get(INDUSTRY.letter)
    return {
        "version": __version__,
        "project": project.path.name,
        **project.model_dump(mode="json", include={"authority", "description"}),
        "settings": project.map.model_dump(mode="json") | project.delivery.model_dump() | {"exact": exact},
        **project.model_dump(mode="json", include={"weather", "traffic"}),
        "railways": project.railways.model_dump(mode="json") if len(noise_map.railways) else None,
        "aircraft": project.aircraft.model_dump(exclude={"anp"}) if len(noise_map.flights) else None,
        "classes": list(noise_map.zones),
        "accuracy": {code: asdict(check) for one in all_levels for code, check in one.checks.items()},
        "standard_errors": {code: one.error for one in all_levels if one.error for code in one.grids},
        "by_median": noise_map.by_median,
        "shares": list(noise_map.contributions),
        "grids": {
            code: {
                "west": grid.west,
                "north": grid.north,
                "spacing": grid.spacing,
                "shape": grid.values.shape,
            }
            for code, grid in noise_map.grids.items()
        },
        "counts": {
            "sources": len(noise_map.sources),
            "roads": len(noise_map.roads),
            "railways": len(noise_map.railways),
            "buildings": len(buildings),
            "dwellings": round(float(buildings["dwellings"].sum()), 3),
            "residents": round(float(buildings["residents"].sum()), 3),
            "facade_points": len(noise_map.facades),
            "zones": sum(map(len, noise_map.zones.values())),
            "contributions": None if contributions is None else len(contributions.facade),
        },
        "warnings": [dataclasses.asdict(notice) for notice in notices],
        "calculation": next((levels.statistics for levels in all_levels if levels.method), {}),
        "calculations": {next(iter(one.grids))[0]: one.statistics for one in all_levels if one.method},
        "methods": {
            code: {"name": levels.method.name, "rules": levels.method.rules}
            for levels in all_levels
            if levels.method
            for code in levels.grids
        },
    }


def finished(record: dict[str, Any], findings: Iterable[Finding]) -> dict[str, Any]:
    return record | {
        "finished": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "findings": [finding_record(finding) for finding in findings],
    }
