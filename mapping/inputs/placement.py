"""Sources against buildings: none may lie in one, below its roof."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from mapping.inputs.findings import FEATURE, Findings
from mapping.inputs.reading.geometry import parts_of
from mapping.inputs.schema import LINE, POINT

WALL_TOLERANCE = 1.0
"""A source or a receiver this near a wall, in metres, is meant to be on it."""
_CLEARANCES = (0.1, 0.02)
"""How far outside the wall it is put; the second is for a narrow gap."""
_ON_THE_ROOF = 1e-6
_LEAST_SHARE = 0.01
"""Less than this left outside is a drawing error, which must not get the whole power."""
_WITHIN_1_DB = 10**-0.1


def roofs_over(points: NDArray[Any], buildings: gpd.GeoDataFrame) -> NDArray[np.intp]:
    """The row of the building with the highest roof at each point, or −1."""
    roofs = np.full(len(points), -1)
    if len(buildings) and len(points):
        point, building = buildings.sindex.query(points, predicate="intersects")
        order = np.argsort((buildings["base"] + buildings["height"]).to_numpy()[building], kind="stable")
        roofs[point[order]] = building[order]
    return roofs


def outside_buildings(
    sources: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame, findings: Findings
) -> gpd.GeoDataFrame:
    """Move points on walls out, and cut lines and areas to what is in the open."""
    if not len(sources) or not len(buildings):
        return sources
    shapes = sources.geometry.to_numpy().copy()
    footprints, tops = buildings.geometry.to_numpy(), buildings["height"].to_numpy()
    heights = sources["height"].to_numpy() + _ON_THE_ROOF
    source, building = buildings.sindex.query(shapes, predicate="intersects")
    below = heights[source] < tops[building]
    for at, first in zip(*np.unique(source[below], return_index=True), strict=True):
        row = sources.iloc[[at]]
        shape = shapes[at]
        near = buildings.sindex.query(shape, predicate="dwithin", distance=2 * WALL_TOLERANCE)
        block = _solid_at(heights[at], footprints[near], tops[near], buildings["base"].to_numpy()[near])
        if not block.intersects(shape):
            continue
        dimension = shapely.get_dimensions(shape)
        share = 0.0
        if dimension != POINT:
            rest = parts_of(shape.difference(block), dimension)
            share = rest.length / shape.length if dimension == LINE else rest.area / shape.area
        on_wall = _moved_out(shape, block) if dimension <= LINE and share < _LEAST_SHARE else None
        if on_wall is not None:
            shapes[at] = on_wall
            findings.notice(row, "the source is on a wall, and is moved just outside it")
        elif share >= _LEAST_SHARE:
            shapes[at] = rest
            if share < 0.999:
                findings.notice(
                    row,
                    f"{1 - share:.1%} of the source is in buildings and left out; the rest has all its power",
                    warning=share < _WITHIN_1_DB,
                )
        else:
            host = buildings.iloc[building[below][first]]
            findings.fault(
                row,
                f"the source, {heights[at]:.1f} m high, is inside a building "
                f"{host['height']:.1f} m high ({host[FEATURE]})",
                "Move it outside. The height of a source on the roof counts from the ground.",
            )
    return sources.set_geometry(shapes, crs=sources.crs)


def _solid_at(height: float, footprints: NDArray[Any], tops: NDArray[Any], bases: NDArray[Any]) -> Any:
    """Where the building with the highest roof is taller than `height`."""
    order = np.argsort(bases + tops, kind="stable")
    solid = shapely.Polygon()
    for run in np.split(order, np.flatnonzero(np.diff(tops[order] > height)) + 1):
        cover = shapely.union_all(footprints[run])
        solid = solid.union(cover) if tops[run[0]] > height else solid.difference(cover)
    return solid


def _moved_out(shape: Any, block: Any) -> Any:
    """The shape with its vertices just outside the block, or None if it is not on a wall."""
    points = shapely.points(shapely.get_coordinates(shape))
    if (
        shapely.distance(points[shapely.intersects(points, block)], block.boundary).max(initial=0)
        > WALL_TOLERANCE + 1e-6
    ):
        return None
    for clearance in _CLEARANCES:
        grown = block.buffer(clearance, join_style="mitre")
        inside = shapely.intersects(points, grown)
        moves = shapely.shortest_line(points[inside], grown.boundary)
        places = shapely.get_coordinates(points)
        places[inside] = shapely.get_coordinates(moves)[1::2]
        moved = shapely.set_coordinates(shapely.force_2d(shape), places)
        if (
            shapely.length(moves).max(initial=0) <= WALL_TOLERANCE + 2 * clearance
            and moved.is_valid
            and not moved.intersects(block)
        ):
            return moved
    return None


def is_enclosed(
    receivers: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame, on_facades: bool
) -> NDArray[np.bool_]:
    """In a building, below its roof. With `on_facades`, one that is just inside a wall will be moved out."""
    if receivers.empty or buildings.empty:
        return np.zeros(len(receivers), bool)
    roofs = roofs_over(receivers.geometry.to_numpy(), buildings)
    inside = (roofs >= 0) & (receivers["height"].to_numpy() < buildings["height"].to_numpy()[roofs])
    if on_facades:
        walls = shapely.boundary(buildings.geometry.to_numpy()[roofs])
        inside &= ~shapely.dwithin(walls, receivers.geometry.to_numpy(), WALL_TOLERANCE)
    return np.asarray(inside)


def report_enclosed(
    receivers: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame, findings: Findings, on_facades: bool
) -> None:
    inside = receivers[is_enclosed(receivers, buildings, on_facades)]
    findings.warn(inside, "the receiver is inside a building, below its roof", "Move it out in the open.")
