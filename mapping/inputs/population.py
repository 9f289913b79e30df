"""Dwellings and residents, shared out over the buildings."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from mapping.inputs.account import COUNTS, IN_BOTH, NO_BUILDING
from mapping.inputs.findings import Findings
from mapping.inputs.schema import POINT

ADDRESS_REACH = 25.0
"""An address point belongs to the nearest residential building within this many metres."""
_LEAST_OVERLAP = 0.01
"""In m². Less is the noise of reprojection."""


def share_population(
    buildings: gpd.GeoDataFrame, population: gpd.GeoDataFrame, findings: Findings
) -> tuple[gpd.GeoDataFrame, dict[str, float]]:
    """The buildings with both counts filled in, and how many of each found no building.

    A building's own count stands, and is taken off its cell's. The rest goes to the other residential
    buildings, by their floor area within the cell.
    """
    unit, building, part = _overlaps(buildings, population)
    floor_area = part * (buildings.area * buildings["floors"]).to_numpy()[building]
    is_point = shapely.get_dimensions(population.geometry.to_numpy()) == POINT
    left = {}
    filled = {}
    exceeded = np.zeros(len(population), dtype=bool)
    for name in COUNTS:
        own = buildings[name].to_numpy()
        total = np.nan_to_num(population[name].to_numpy())
        stated = ~np.isnan(own[building])
        taken = np.bincount(unit, np.nan_to_num(own[building]) * part, len(population))
        # An address in a building with its own count is among that count.
        taken = np.where(is_point, total * np.bincount(unit, stated, len(population)), taken)
        exceeded |= taken > total + 0.5
        rest = np.maximum(total - taken, 0)
        findings.tally.leave_unplaced(pd.DataFrame({name: np.minimum(taken, total)}), IN_BOTH)
        weights = np.where(stated, 0, floor_area)
        room = np.bincount(unit, weights, len(population))
        shares = np.divide(rest, room, out=np.zeros(len(room)), where=room > 0)[unit] * weights
        filled[name] = np.nan_to_num(own) + np.bincount(building, shares, len(buildings))
        left[name] = np.where(room > 0, 0, rest)
    findings.notice(
        population[exceeded], "the buildings' own counts exceed the cell's, and are the ones used"
    )
    orphans = population.assign(**left)[(left["dwellings"] > 1e-6) | (left["residents"] > 1e-6)]
    buildings = buildings.assign(**filled)
    report_unplaced(orphans, buildings, "there is no residential building here to take them", findings)
    findings.tally.leave_unplaced(pd.DataFrame(left), NO_BUILDING)
    return buildings, {name: float(left[name].sum()) for name in COUNTS}


def rehouse(
    buildings: gpd.GeoDataFrame, removed: gpd.GeoDataFrame, findings: Findings
) -> tuple[gpd.GeoDataFrame, dict[str, float]]:
    """Give the own counts of buildings that are left out to their nearest residential neighbours."""
    removed = removed[(removed[list(COUNTS)] > 0).any(axis=1)].fillna(dict.fromkeys(COUNTS, 0))
    guest, host = _nearest_homes(buildings, removed.geometry.to_numpy(), 4 * ADDRESS_REACH)
    moved = np.isin(np.arange(len(removed)), guest)
    findings.notice(
        removed[moved], "its dwellings and residents are counted in the nearest residential building"
    )
    report_unplaced(
        removed[~moved], buildings, "it is left out, and no residential building is near", findings
    )
    findings.tally.leave_unplaced(removed[~moved], NO_BUILDING)
    added = {
        name: buildings[name] + np.bincount(host, removed[name].to_numpy()[guest], len(buildings))
        for name in COUNTS
    }
    return buildings.assign(**added), {name: float(removed.loc[~moved, name].sum()) for name in COUNTS}


def report_unplaced(
    rows: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame, reason: str, findings: Findings
) -> None:
    dwellings, residents = (f"{round(rows[name].sum(), 1):.10g}" for name in COUNTS)
    findings.notice(
        rows,
        f"{dwellings} dwellings and {residents} residents are not counted: {reason}",
        "If the noise reaches this far, add the buildings or mark them as residential.",
        warning=any(rows[name].sum() > 0.01 * buildings[name].sum() for name in COUNTS),
    )


def _nearest_homes(buildings: gpd.GeoDataFrame, shapes: np.ndarray, reach: float) -> NDArray[np.intp]:
    homes = np.flatnonzero(buildings["residential"].to_numpy())
    if not len(homes) or not len(shapes):
        return np.empty((2, 0), dtype=np.intp)
    shape, home = shapely.STRtree(buildings.geometry.to_numpy()[homes]).query_nearest(
        shapes, max_distance=reach
    )
    # Of overlapping footprints, the tallest.
    order = np.lexsort((homes[home], -buildings["height"].to_numpy()[homes[home]], shape))
    first = order[np.unique(shape[order], return_index=True)[1]]
    return np.stack([shape[first], homes[home[first]]])


def _overlaps(
    buildings: gpd.GeoDataFrame, population: gpd.GeoDataFrame
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float64]]:
    """Pairs of a cell or address and a residential building, with the share of the footprint in it."""
    shapes, footprints = population.geometry.to_numpy(), buildings.geometry.to_numpy()
    is_point = shapely.get_dimensions(shapes) == POINT
    points, cells = np.flatnonzero(is_point), np.flatnonzero(~is_point)
    address, home = _nearest_homes(buildings, shapes[points], ADDRESS_REACH)

    cell, building = buildings.sindex.query(shapes[cells], predicate="intersects")
    residential = buildings["residential"].to_numpy()[building]
    cell = cells[cell[residential]]
    building = building[residential]
    areas = shapely.area(footprints[building])
    shapely.prepare(shapes[cells])
    cut = ~shapely.contains_properly(shapes[cell], footprints[building])
    inside = areas.copy()
    inside[cut] = shapely.area(shapely.intersection(shapes[cell[cut]], footprints[building[cut]]))
    real = inside > _LEAST_OVERLAP
    return (
        np.concatenate([points[address], cell[real]]),
        np.concatenate([home, building[real]]),
        np.concatenate([np.ones(len(home)), (inside / areas)[real]]),
    )
