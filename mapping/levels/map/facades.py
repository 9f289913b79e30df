"""Points on the free façades of the buildings that people may live in."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np

from mapping.acoustics.noise_classes import HEIGHTS, QUIET_FACADE
from mapping.denmark.crs import CRS
from mapping.inputs.placement import WALL_TOLERANCE
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.levels.map.wall_points import along_walls, by_the_annex
from mapping.scene.build import Scene
from mapping.scene.segments import edge_coordinates, ground_at
from mapping.scene.walls import Facades, outward_normals

_OFF_THE_WALL = 0.1
_SHORTEST_FACADE = 0.2
"""A shorter piece of wall is a sliver between two footprints."""


class FacadePoints(NamedTuple):
    x: Floats
    y: Floats
    building: Integers
    wall: Integers
    free: Records
    """[point, height]: whether no neighbour's roof covers it."""

    def take(self, rows: Records) -> "FacadePoints":
        return FacadePoints(self.x[rows], self.y[rows], self.building[rows], self.wall[rows], self.free[rows])


def inhabited(buildings: gpd.GeoDataFrame) -> Records:
    if buildings.empty:
        return np.zeros(0, bool)
    return np.asarray(
        buildings["residential"] | (buildings["dwellings"] > 0) | (buildings["residents"] > 0), bool
    )


def facade_points(scene: Scene, facades: Facades, wanted: Records, annex: bool = False) -> FacadePoints:
    """A point in the middle of each stretch of at most 5 m, on the walls of the `wanted` buildings.

    With `annex`, short walls are treated as CNOSSOS-EU says.
    """
    xy = facades.xy
    length = np.hypot(*(xy[:, 2:] - xy[:, :2]).T)
    chosen = np.flatnonzero(wanted[facades.building] & (length >= _SHORTEST_FACADE))
    row, share = by_the_annex(xy, facades.building, chosen) if annex else along_walls(length, chosen)
    on_the_wall = xy[row, :2] + share[:, None] * (xy[row, 2:] - xy[row, :2])
    x, y = (on_the_wall + _OFF_THE_WALL * outward_normals(xy[row])).T
    wall = np.full(len(x), -1)
    point, edges = scene.nearest_walls(on_the_wall, _OFF_THE_WALL)
    wall[point] = edges["wall"]
    roof = np.fmax(scene.roofs.at(x, y)[0], facades.covered_to[row])
    free = ground_at(scene.terrain, x, y)[:, None] + np.array(HEIGHTS) > roof[:, None]
    return FacadePoints(x, y, facades.building[row], wall, free).take(free.any(axis=1))


def on_facades(scene: Scene, xy: Floats) -> tuple[Floats, Integers]:
    """The places, with those at a wall put where a façade point would be; and each one's wall or −1."""
    point, edges = scene.nearest_walls(xy, WALL_TOLERANCE)
    ends = edge_coordinates(edges)
    start = ends[:, :2]
    along = ends[:, 2:] - ends[:, :2]
    share = ((xy[point] - start) * along).sum(axis=1) / (along**2).sum(axis=1)
    moved = xy.copy()
    wall = np.full(len(xy), -1)
    moved[point] = start + share.clip(0, 1)[:, None] * along + _OFF_THE_WALL * outward_normals(ends)
    wall[point] = edges["wall"]
    return moved, wall


def facade_frame(x: Floats, y: Floats, building: Integers, levels: dict[str, Floats]) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame({"building": building, **levels}, geometry=gpd.points_from_xy(x, y), crs=CRS)


def _by_building(extreme: np.ufunc, levels: Floats, building: Integers) -> Floats:
    found = np.full((building.max(initial=-1) + 1, levels.shape[1]), np.nan)
    extreme.at(found, building, levels)
    return found


def deciding_loudest_facades(levels: Floats, building: Integers, lowest: Floats) -> Records:
    """The points, among [point, class] levels, that are a building's loudest, from `lowest` up."""
    loudest = _by_building(np.fmax, levels, building)[building]
    return np.asarray(((levels == loudest) & (levels >= lowest)).any(axis=1))


def deciding_quiet_facades(levels: Floats, building: Integers, lowest_zone: Floats, doubt: float) -> Records:
    """The points, among [point, class] levels, whose exact level could decide if an exposed building has a
    quiet façade. A quiet level may be wrong by `doubt` dB."""
    loudest = _by_building(np.fmax, levels, building)
    quietest = _by_building(np.fmin, levels, building)
    judged = 1  # Lden at 4 m
    limit = loudest[:, judged] - QUIET_FACADE
    unsettled = (loudest >= lowest_zone - 0.1).any(axis=1) & (quietest[:, judged] > limit - doubt)
    return np.asarray(unsettled[building] & (levels[:, judged] < limit[building] + doubt))
