"""Homes with no façade point: all their walls are shared, or they lie inside another footprint."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from mapping.errors import Problem
from mapping.inputs.account import COUNTS
from mapping.inputs.findings import some_names
from mapping.levels.map.minimum_method import REFLECTION, nodes_beside
from mapping.levels.model import Levels

NEIGHBOUR_WITHIN = 1.0
"""In metres. A narrower gap is a shared wall."""
_MOST_STEPS = 8
"""From neighbour to neighbour, to the outside of a block."""


def borrowed_levels(
    buildings: gpd.GeoDataFrame, all_levels: list[Levels]
) -> tuple[pd.DataFrame, list[Problem]]:
    """Rows as the façade points have them, which give each such home the highest level of its neighbours."""
    if buildings.empty:
        return pd.DataFrame(), []
    lived_in = (buildings[list(COUNTS)] > 0).any(axis=1).to_numpy()
    places = shapely.get_coordinates(shapely.point_on_surface(buildings.geometry.to_numpy()))
    rows = []
    lost = np.zeros(len(buildings), dtype=bool)
    for levels in all_levels:
        for code in levels.grids if levels.facade_rule != "free-field" else ():
            own = np.full(len(buildings), np.nan)
            if code in levels.facades:
                np.fmax.at(
                    own, levels.facades["building"].to_numpy(np.intp), levels.facades[code].to_numpy(float)
                )
            homes = np.flatnonzero(lived_in & np.isnan(own) & _is_calculated(places, levels, code))
            if len(homes):
                found = _of_neighbours(homes, buildings, own, levels, code).dropna()
                rows.append(pd.DataFrame({"building": found.index, code: found.to_numpy()}))
                lost[np.setdiff1d(homes, found.index)] |= levels.method is not None
    notices = []
    if lost.any():
        dwellings, residents = buildings.loc[lost, list(COUNTS)].sum()
        message = f"{dwellings:.0f} dwellings and {residents:.0f} residents have no façade to be counted at"
        names = some_names([f"building {name}" for name in buildings["id"][lost]])
        notices.append(Problem(message, "Draw the block as one footprint.", feature=names, warning=True))
    return pd.concat(rows) if rows else pd.DataFrame(), notices


def _is_calculated(places: NDArray[np.float64], levels: Levels, code: str) -> NDArray[np.bool_]:
    """A home beyond the map lacks a level for that reason, and borrows none."""
    grid = levels.grids[code]
    nodes = np.stack([grid.north - places[:, 1], places[:, 0] - grid.west]) / grid.spacing
    inside = ((nodes >= 0) & (nodes <= np.array(grid.values.shape)[:, None] - 1)).all(axis=0)
    if code in levels.uncalculated:
        inside[inside] = ~levels.uncalculated[code][tuple(nodes[:, inside].round().astype(int))]
    return inside


def _of_neighbours(
    homes: NDArray[np.intp], buildings: gpd.GeoDataFrame, own: NDArray[np.float64], levels: Levels, code: str
) -> pd.Series:
    """By home: the highest level in the nearest ring of neighbours that has any."""
    footprints = buildings.geometry.to_numpy()
    found = pd.Series(np.nan, homes)
    reached = pd.DataFrame({"home": homes, "building": homes})
    for _ in range(_MOST_STEPS):
        at, neighbour = buildings.sindex.query(
            footprints[reached["building"]], predicate="dwithin", distance=NEIGHBOUR_WITHIN
        )
        reached = pd.DataFrame(
            {"home": reached["home"].to_numpy()[at], "building": neighbour}
        ).drop_duplicates()
        ring = reached["building"].to_numpy()
        found = found.fillna(pd.Series(own[ring]).groupby(reached["home"].to_numpy()).max())
        # Shops and sheds have no façade points, so the grid beside them must do.
        lacking = np.unique(ring[found[reached["home"]].isna().to_numpy()])
        beside = _beside(lacking, buildings, levels, code)
        found = found.fillna(pd.Series(beside[ring]).groupby(reached["home"].to_numpy()).max())
        reached = reached[found[reached["home"]].isna().to_numpy()]
        if reached.empty:
            break
    return found


def _beside(
    rows: NDArray[np.intp], buildings: gpd.GeoDataFrame, levels: Levels, code: str
) -> NDArray[np.float64]:
    """By the order's minimum method, for these rows of the buildings."""
    found = np.full(len(buildings), np.nan)
    if len(rows):
        grid = levels.grids[code]
        building, row, column = nodes_beside(buildings.iloc[rows].assign(residential=True), grid)
        np.fmax.at(found, rows[building], grid.values[row, column] - REFLECTION)
    return found
