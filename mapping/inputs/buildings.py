"""The buildings layer: heights, floors, the ground under each, and who lives there."""

import geopandas as gpd
import numpy as np

from mapping.inputs.account import COUNTS, IN_BOTH, NO_HEIGHT
from mapping.inputs.findings import Findings
from mapping.inputs.model import Terrain
from mapping.inputs.population import rehouse, share_population
from mapping.inputs.reading.columns import FAULTY
from mapping.inputs.reading.features import with_ids
from mapping.inputs.schema import BUILDINGS, FLOOR_HEIGHT
from mapping.inputs.terrain.elevations import heights_from_z, mean_ground, require_heights
from mapping.inputs.terrain.surface_model import report_roofs


def finish_buildings(
    frame: gpd.GeoDataFrame, population: gpd.GeoDataFrame, terrain: Terrain | None, findings: Findings
) -> tuple[gpd.GeoDataFrame, dict[str, float]]:
    """The buildings that stand, and the dwellings and residents that none of them could take."""
    base = mean_ground(frame.geometry.to_numpy(), terrain)
    frame = heights_from_z(with_ids(frame, "B", findings), BUILDINGS, terrain, findings, base)
    frame = frame.assign(base=base, height=frame["height"].fillna(frame["floors"] * FLOOR_HEIGHT))
    require_heights(frame, findings)
    report_roofs(frame, terrain, findings)
    lived_in = (frame[list(COUNTS)] > 0).any(axis=1)
    findings.notice(
        frame[lived_in & (frame["residential"] == 0)],
        "it is marked as not residential, but has dwellings or residents, which are counted",
        column="residential",
    )
    frame = frame.assign(
        floors=frame["floors"].where(frame["floors"] > 0, frame["height"] / FLOOR_HEIGHT),
        residential=lived_in | (frame["residential"] != 0),
    )
    flat = frame[(frame["height"] == 0) & ~frame[FAULTY]]
    message = "the height is 0, so it is no obstacle and is left out"
    findings.notice(flat, message, column="height", warning=len(flat) > 0.01 * len(frame))
    findings.tally.leave_out(flat, NO_HEIGHT)
    frame = frame[frame["height"] > 0].reset_index(drop=True)

    if not len(population):
        _report_gaps(frame, findings)
    frame, unplaced = share_population(frame, population, findings)
    in_a_cell = np.isin(
        np.arange(len(flat)), population.sindex.query(flat.geometry, predicate="intersects")[0]
    )
    findings.tally.leave_unplaced(flat[in_a_cell], IN_BOTH)
    frame, homeless = rehouse(frame, flat[~in_a_cell], findings)
    return frame, {name: unplaced[name] + homeless[name] for name in COUNTS}


def _report_gaps(frame: gpd.GeoDataFrame, findings: Findings) -> None:
    """Where the buildings' own counts are all there is, a missing one is counted as none."""
    if frame[list(COUNTS)].notna().any(axis=None):
        for name in COUNTS:
            gaps = frame["residential"] & np.isnan(frame[name])
            findings.notice(
                frame[gaps],
                "it is residential and has no count, so 0 is used",
                "Fill it in, or add a population layer.",
                name,
                warning=gaps.sum() > 0.01 * frame["residential"].sum(),
            )
