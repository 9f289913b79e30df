"""Checking one delivery from end to end."""

import logging
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from mapping.delivery import schema
from mapping.delivery.validation import plausibility, topology
from mapping.delivery.validation.archive import opened
from mapping.delivery.validation.findings import Finding, FindingList
from mapping.delivery.validation.inventory import Inventory, check_completeness, take_inventory
from mapping.delivery.validation.invisible import revealed
from mapping.delivery.validation.maps import MapFile, distinct
from mapping.delivery.validation.tables import check_sequence

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Validation:
    """The outcome for one delivery."""

    path: Path
    org: str | None
    findings: tuple[Finding, ...]
    """The errors first."""

    @property
    def errors(self) -> int:
        return sum(finding.severity == "error" for finding in self.findings)

    @property
    def warnings(self) -> int:
        return len(self.findings) - self.errors

    @property
    def ok(self) -> bool:
        return not self.errors


def check_delivery(path: Path) -> tuple[Validation, Inventory]:
    """The findings for a folder or a zip file, and what could be read of it."""
    general = FindingList()
    with opened(path, general) as files:
        inventory = take_inventory(files or {})
    _log.info("%s: %d files, %d maps among them", path, len(files or ()), len(inventory.maps))
    if files is not None:
        check_completeness(inventory, general)
    org = _check_org(inventory)
    _check_noisemap(inventory)
    check_sequence(inventory.exposure_tables)
    zones = _check_zones(inventory)
    for table in inventory.exposure_tables:
        plausibility.check_counts(table)
    plausibility.check_against_maps(inventory.exposure_tables, zones)
    found = [finding for findings in (general, *inventory.findings) for finding in findings.all()]
    return Validation(path, org, tuple(sorted(found, key=lambda finding: finding.severity))), inventory


def _check_org(inventory: Inventory) -> str | None:
    """The name in most files counts; in a tie, the metadata's."""
    uses = []
    for table in sorted(inventory.tables, key=lambda table: table.layout is not schema.METADATA):
        first = {row["org"]: row["row"] for row in reversed(table.rows)}
        for name, count in Counter(row["org"] for row in table.rows if row["org"]).items():
            uses.append((table.findings, name, {"row": first[name], "count": count}))
    for file in inventory.maps:
        if "org" in file.rows:
            uses += [(file.findings, name, where) for name, where in distinct(file.rows["org"])]
    if not uses:
        return None
    org = Counter(name for _, name, _ in uses).most_common(1)[0][0]
    for findings, name, where in uses:
        if name != org:
            findings.add(
                "org-mismatch", **where, column="Org", value=revealed(name, 120), wanted=revealed(org, 120)
            )
    return org


def _check_noisemap(inventory: Inventory) -> None:
    layouts = {file.layout for file in inventory.maps if len(file.rows)} - {schema.QUIET_AREAS}
    for table in inventory.with_layout(schema.METADATA):
        for row in table.rows:
            stated = {"1": schema.POINTS, "2": schema.ZONES}.get(row["noisemap"])
            if stated and layouts and stated not in layouts:
                table.findings.add(
                    "noisemap-mismatch", row=row["row"], column="Noisemap", value=row["noisemap"]
                )


def _check_zones(inventory: Inventory) -> dict[str, MapFile]:
    """Returns one whole map for each class that has one."""
    files = [
        file
        for file in inventory.maps
        if file.layout is schema.ZONES and file.code and "geometry" in file.rows
        if not file.findings.has("file-duplicate", "class-mismatch")
    ]
    # The same zones in a second format are studied once, and GEOS runs without Python's lock.
    keys = [_fingerprint(file) for file in files]
    distinct_files = dict(zip(keys, files, strict=True))
    with ThreadPoolExecutor(4) as threads:
        studies = dict(zip(distinct_files, threads.map(topology.study, distinct_files.values()), strict=True))
    whole: dict[str, tuple[MapFile, topology.Topology]] = {}
    for file, key in zip(files, keys, strict=True):
        topology.report(file, studies[key])
        if file.whole and file.code and not file.findings.has("zones-overlap"):
            first, _ = whole.setdefault(file.code, (file, studies[key]))
            plausibility.check_same_zones(file, first)
    for code, night in whole.items():
        day = whole.get(plausibility.day_class_of(code) or "")
        if day and not day[0].findings.has("zones-gap"):
            plausibility.check_night(*night, *day)
    return {code: file for code, (file, _) in whole.items()}


def _fingerprint(file: MapFile) -> tuple[object, ...]:
    """Equal for the same polygons, whichever way their rings run."""
    shapes = file.rows["geometry"].to_numpy()
    figures = [file.rows["noise_in"].to_numpy(dtype=float), shapely.get_num_coordinates(shapes)]
    figures += [
        *shapely.bounds(shapes).T,
        np.round(shapely.area(shapes), 3),
        np.round(shapely.length(shapes), 3),
    ]
    return file.code, file.whole, np.array(figures, dtype=float).tobytes()
