"""The agency's check of a delivery that was just written."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import shapely

from mapping.delivery.second_reader import disagreements
from mapping.delivery.validation.check import check_delivery
from mapping.delivery.validation.findings import Finding
from mapping.delivery.validation.topology import SLIVER
from mapping.errors import StoejkortError
from mapping.files.staging import not_written
from mapping.noisemap.borders import is_cut


class OwnLimits(NamedTuple):
    """Where zones end for reasons that the validator cannot know."""

    within_extent: Collection[str]
    """The classes that were calculated within an extent that the user set."""
    road_area: shapely.Geometry | None
    """Where class B is mapped."""


def check_own_delivery(folder: Path, out: Path, limits: OwnLimits) -> tuple[Finding, ...]:
    """Raises if a file did not reach the disk whole."""
    within_extent, road_area = limits
    validation, inventory = check_delivery(folder)
    findings = validation.findings
    for finding in findings:
        if finding.code in ("file-unreadable", "sidecar-missing"):
            raise not_written(out, f"{finding.file} cannot be read back")
    if found := next(disagreements(folder, inventory.maps), None):
        raise StoejkortError(
            f"{out}: two readers disagree on the delivery ({found}), so the folder is left as it was. "
            "Upgrade pyogrio and fiona, and run the same command again."
        )
    return tuple(
        finding
        for finding in findings
        if not (finding.code == "zone-cut-off" and Path(finding.file).stem[-2:] in within_extent)
        if road_area is None or not _is_the_border(finding, road_area)
    )


def _is_the_border(finding: Finding, road_area: shapely.Geometry) -> bool:
    """The validator does not know the border, and takes it for a grid's edge or a gap."""
    if finding.code not in ("zone-cut-off", "zones-gap") or not is_cut(Path(finding.file).stem[-2:]):
        return False
    return not road_area.buffer(-SLIVER).intersects(finding.geometry)
