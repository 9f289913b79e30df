"""How far paths run through woods and scattering zones."""

from math import sqrt

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline
from mapping.paths.beams import beams
from mapping.paths.beams.edge_lists import COVERS, HIGH, LOW, SEEN, TAG, listed, untag
from mapping.paths.beams.workspace import Workspace
from mapping.paths.model import GROUND, VEGETATION, Geometry

_AT, _KIND, _CROWN, _EDGE = range(4)
"""The fields of `Workspace.borders`. The kind is negative where the path leaves a zone."""


@inline
def meets_zones(geometry: Geometry, work: Workspace, emitter: Record, beam: Record) -> bool:
    for entry in range(*listed(beam, COVERS)):
        if geometry.edges[untag(work.tags[COVERS, TAG, entry])[0]].kind != GROUND:
            return True
    return emitter.zone_height[0] + emitter.zone_height[1] > 0.0


@inline
def cut_zones(geometry: Geometry, work: Workspace, beam: Record, offset: float, length: float) -> int:
    """Fill `work.borders` for one path, and count them. float64 tells which of two borders comes first."""
    count = 0
    secant = sqrt(1.0 + (beam.middle + offset) ** 2)
    for entry in range(*listed(beam, COVERS)):
        if not work.lists[COVERS, LOW, entry] <= offset < work.lists[COVERS, HIGH, entry]:
            continue
        index, _, enters = untag(work.tags[COVERS, TAG, entry])
        seen = work.seen[:, work.tags[COVERS, SEEN, entry]]
        kind = geometry.edges[index].kind
        t = min(max(beam.middle + offset, seen[0]), seen[1])
        depth = 1.0 / (seen[2] + seen[3] * t)
        if kind != GROUND and depth * secant < beams.just_before(length):
            work.borders[_AT, count] = depth * secant
            work.borders[_KIND, count] = kind if enters else -kind
            work.borders[_CROWN, count] = (seen[4] + seen[5] * t) * depth
            work.borders[_EDGE, count] = index
            count += 1
    return count


@inline
def _length_under(
    ray: tuple[float, float, float], start: float, end: float, crown0: float, crown1: float
) -> float:
    """How much of the stretch the curved ray runs below a line. The crowns are above the source."""
    if end <= start:
        return 0.0
    length, rise, curvature = ray
    slope = (crown1 - crown0) / (end - start)
    # The ray is above the line where a·x² − b·x + c < 0.
    a, b = curvature / length, rise / length + curvature - slope
    c = crown0 - slope * start
    discriminant = b * b - 4.0 * a * c
    if discriminant <= 0.0:
        return end - start
    up, down = (b - sqrt(discriminant)) / (2.0 * a), (b + sqrt(discriminant)) / (2.0 * a)
    return end - start - max(0.0, min(end, down) - max(start, up))


@inline
def _next_border(work: Workspace, borders: int, kind: int, after: float) -> tuple[int, float]:
    """The zone border after a distance. Where two zones touch, one ends before the other begins."""
    best = -1
    best_key = 1e30
    for i in range(borders):
        key = work.borders[_AT, i] + (1e-6 if work.borders[_KIND, i] > 0.0 else 0.0)
        if abs(work.borders[_KIND, i]) == kind and after < key < best_key:
            best = i
            best_key = key
    return best, best_key


@inline
def through_zones(
    geometry: Geometry,
    work: Workspace,
    emitter: Record,
    path: tuple[float, float, float],
    borders: int,
    kind: int,
    rule: tuple[float, float, float],
) -> float:
    """Sum, over each unbroken run of zones of one kind, the zone's value times the length under its crown.

    `path` is its length, and how high the receiver and the ground under it are above the source. `rule` is
    how far below the crown the ray must be, the least that a run counts for if it is more than a touch, and
    the ray's curvature.
    """
    length, rise, ground = path
    clearance, least, curvature = rule
    height = emitter.zone_height[kind - VEGETATION]
    value = emitter.zone_value[kind - VEGETATION]
    start = 0.0
    crown = emitter.terrain + height - emitter.z
    key = -1.0
    run = 0.0
    result = 0.0
    while True:
        i, key = _next_border(work, borders, kind, key)
        at = work.borders[_AT, i] if i >= 0 else length
        if height > 0.0:
            end_crown = work.borders[_CROWN, i] if i >= 0 else ground + height
            run += value * _length_under(
                (length, rise, curvature), start, at, crown - clearance, end_crown - clearance
            )
        if run > 0.0 and (i < 0 or (height <= 0.0 and at - start > beams.TOUCHING)):
            result = result + (max(run, least) if run > beams.TOUCHING else run)
            run = 0.0
        if i < 0:
            return result
        edge = geometry.edges[int(work.borders[_EDGE, i])]
        height = edge.height if work.borders[_KIND, i] > 0.0 else 0.0
        value = edge.value
        start = at
        crown = work.borders[_CROWN, i]
