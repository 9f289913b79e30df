"""How the zones of a class lie to each other: overlaps, gaps and edges cut off by the grid."""

import contextlib
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from mapping.acoustics.noise_classes import CLASSES
from mapping.delivery.validation.findings import MOST_LISTED, in_both, place_of
from mapping.delivery.validation.maps import MapFile
from mapping.noisemap.zones import polygons_in

SLIVER = 0.1
"""An overlap or gap narrower than this many metres is rounding, as from MapInfo's integer coordinates."""
LARGEST_GAP = 500_000
"""A hole of more m² than this is taken for another municipality's land, such as Frederiksberg."""
SHORTEST_CUT = 30.0
"""Metres of straight edge that count as a cut."""
_SHARP = np.cos(np.radians(12))


@dataclass
class Topology:
    above: dict[int, shapely.Geometry] = field(default_factory=dict)
    """By interval: where the level is in that interval or a louder one."""
    faults: dict[str, list[tuple[shapely.Geometry, dict[str, Any]]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """By code: each shape, and the details for its message."""


def study(file: MapFile) -> Topology:
    """Faulty features are left out, and then only overlaps can be told."""
    assert file.code
    topology = Topology()
    intervals = CLASSES[file.code].intervals
    union = shapely.MultiPolygon()
    for interval in intervals:
        zone = _dissolved(
            polygons_in(file.rows["geometry"][file.rows["noise_in"] == interval].to_numpy()), topology
        )
        louder = union
        union = shapely.union(union, zone)
        if louder.area + zone.area - union.area > SLIVER**2:
            _add_areas(topology, "zones-overlap", polygons_in(shapely.intersection(louder, zone)))
        topology.above[interval] = union
    if file.whole and not union.is_empty:
        inner = topology.above[intervals[-2]]
        _add_areas(topology, "zones-gap", _gaps(union, inner))
        if edges := shapely.MultiLineString(_cut_edges(union, inner)):
            topology.faults["zone-cut-off"].append((edges, {"length": f"{edges.length:.0f}"}))
    return topology


def report(file: MapFile, topology: Topology) -> None:
    tree = shapely.STRtree(file.rows["geometry"].to_numpy())
    for code, faults in topology.faults.items():
        for number, (shape, details) in enumerate(faults[:MOST_LISTED], 1):
            point = shapely.point_on_surface(shape)
            feature = int(file.rows.index[tree.nearest(point)])
            count = 1 + (len(faults) - number) * (number == MOST_LISTED)
            file.findings.add(
                code, feature=feature, count=count, geometry=shape, place=place_of(point), **details
            )


def _dissolved(polygons: NDArray[np.object_], topology: Topology) -> shapely.Geometry:
    """By the quickest way that holds: polygons that lie apart, that share whole edges, or neither."""
    whole = shapely.multipolygons(polygons) or shapely.MultiPolygon()
    if whole.is_valid:
        return whole
    with contextlib.suppress(shapely.errors.GEOSException):
        union = shapely.coverage_union_all(polygons)
        if union.is_valid and abs(whole.area - union.area) < SLIVER**2:
            return union
    union = shapely.union_all(polygons)
    if whole.area - union.area > SLIVER**2:
        tree = shapely.STRtree(polygons)
        for at, polygon in enumerate(polygons):
            others = tree.query(polygon, predicate="intersects")
            shared = shapely.intersection(polygon, polygons[others[others > at]])
            _add_areas(topology, "zones-overlap", polygons_in(shared))
            if len(topology.faults["zones-overlap"]) > MOST_LISTED:
                break
    return union


def _add_areas(topology: Topology, code: str, polygons: NDArray[np.object_]) -> None:
    for polygon in wider_than(polygons, SLIVER):
        topology.faults[code].append((polygon, {"area": in_both(polygon.area, 1)}))


def wider_than(polygons: NDArray[np.object_], width: float) -> NDArray[np.object_]:
    polygons = polygons[shapely.area(polygons) > width**2 * np.pi / 4]
    # A polygon's mean width, twice its area over its outline, is at most its greatest. Buffers are slow.
    wide = 2 * shapely.area(polygons) / shapely.length(polygons) > 2 * width
    wide[~wide] = ~shapely.is_empty(shapely.buffer(polygons[~wide], -width / 2, quad_segs=1))
    return polygons[wide]


def _gaps(union: shapely.Geometry, inner: shapely.Geometry) -> NDArray[np.object_]:
    """Holes that border on a zone louder than the lowest, as no quiet patch can."""
    parts = polygons_in(union)
    rings, owner = shapely.get_rings(parts, return_index=True)
    holes = shapely.polygons(rings[1:][owner[1:] == owner[:-1]])
    shapely.prepare(inner)
    holes = holes[shapely.intersects(inner, holes)]
    hole, island = shapely.STRtree(parts).query(holes, predicate="contains")
    is_gap = shapely.area(holes) < LARGEST_GAP
    for at in np.unique(hole):
        holes[at] = shapely.difference(holes[at], shapely.multipolygons(parts[island[hole == at]]))
        is_gap[at] = inner.intersects(holes[at])
    return polygons_in(holes[is_gap])


def _cut_edges(union: shapely.Geometry, inner: shapely.Geometry) -> list[shapely.LineString]:
    """Straight runs along the zones' bounding box, which a louder zone reaches or which end in corners."""
    bounds = union.bounds
    edges = []
    for ring in shapely.get_exterior_ring(polygons_in(union)):
        if not np.isclose(ring.bounds, bounds, rtol=0, atol=SLIVER).any():
            continue
        points = shapely.get_coordinates(ring)[:-1]
        for side, limit in enumerate(bounds):
            on_side = np.abs(points[:, side % 2] - limit) < SLIVER / 2
            start = int(np.argmin(on_side))
            turned, on_side = np.roll(points, -start, axis=0), np.roll(on_side, -start)
            turned = np.vstack([turned, turned[:1]])
            for first, after in np.flatnonzero(np.diff(on_side, prepend=False, append=False)).reshape(-1, 2):
                edge = shapely.LineString(turned[[first, after - 1]])
                if edge.length < SHORTEST_CUT:
                    continue
                steps = turned[[first, after]] - turned[[first - 1, after - 1]]
                ends_sharply = (np.abs(steps[:, 1 - side % 2]) < _SHARP * np.hypot(*steps.T)).all()
                is_ruled = after - first > 4 and np.ptp(turned[first:after, side % 2]) < 1e-6
                # A figure of a few corners was drawn so, not cut.
                if shapely.dwithin(inner, edge, SLIVER) or ((ends_sharply or is_ruled) and len(points) > 8):
                    edges.append(edge)
    return edges
