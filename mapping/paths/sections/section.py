"""One path's whole vertical section, unfolded, built outwards from the receiver.

The outline follows the terrain, goes over every roof, and up and down each thin screen. Its points carry
running sums and the links of their upper hull, so a path costs the same however long it is. A ray that forks
only forgets the points beyond the fork.
"""

from math import hypot
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Record, Records, Wholes
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import WIDTH, append, count_bits, maximum, read
from mapping.paths.model import MAX_ORDER, TERMS
from mapping.paths.sections import cells
from mapping.paths.sections.arcs import rise
from mapping.paths.sections.site import Site
from mapping.paths.sections.surface import elevation, enter_patch

ON_GROUND, ON_ROOF, ON_TOP = range(3)
"""The kinds of point. A top is the upper edge of a wall or a screen."""

_SUMS = [(name, "f8") for name in ("at", "z", "area", "moment", "porous")]
"""The distance from the receiver and the outline's elevation; and so far ∫z du, ∫uz du and ∫G du."""

POINT = np.dtype([*_SUMS, ("before", "i4"), ("kind", "i4")], align=True)
"""`before` is the point before it on the upper hull of the outline so far, or −1."""

END = np.dtype(
    [
        *_SUMS,  # under the source
        *[(name, "f8") for name in ("source", "x", "y")],  # its elevation and its place
        *[(name, "f8") for name in ("dx", "dy")],  # the heading of the ray that meets it
        *[(name, "i4") for name in ("count", "crest", "order", "on_roof")],  # as in `RAY`
        ("wall", "i8"),  # in a sweep, the border that the sound passes first, or −1 if it is reflected first
        *[(name, "f8") for name in ("wall_at", "wall_top")],
    ],
    align=True,
)

WALL = np.dtype(
    [
        *[(name, "f8") for name in ("at", "top", "floor", "slope", "width", "x", "y", "dx", "dy")],
        ("border", "i8"),
    ],
    align=True,
)
"""A reflection. Nothing beyond it may reach the line that leaves its top at `slope`.

`dx` and `dy` are the heading of the ray that meets it.
"""

RAY = np.dtype(
    [
        *[
            (name, "f8") for name in ("x", "y", "dx", "dy", "start")
        ],  # this leg is at x + dx·u from `start` on
        *[(name, "f8") for name in ("g", "roof")],
        *[(name, "f8") for name in ("patch_start", "patch_end", "z", "slope", "bend", "stride")],
        ("kink", "f8"),  # where the terrain gives the next point
        *[(name, "i4") for name in ("count", "crest", "order")],  # of points; the hull's last; of walls
        # The rest is the sweep's.
        ("throughput", "f8", 2),  # the share of its sound that is guessed to reach each height
        ("rho", "f8"),  # the part of that which is the walls' absorption
        ("cover", "f8"),  # what its walls are guessed to reflect of a far source, for their size and height
        ("size", "f8"),  # the same for a source before the next wall
        ("crossed", "f8"),  # the energy for each radian, 1 m away, of the lines since the last wall
        ("expected", "f8"),  # the energy for each radian that it is expected to meet before the next wall
        ("highest", "f8"),  # of the walls that it has passed
        ("weight", "f8"),  # how many wedges it stands for, at the start of this leg
        *[(name, "f8") for name in ("survival", "draw")],  # the leg ends when the one falls to the other
        *[(name, "f8") for name in ("last_at", "last_top")],  # of the wall that it passed last
        *[(name, "f8") for name in ("top", "least", "width")],  # as in `WALL`, of the one that turns it
        *[(name, "i8") for name in ("border", "last_wall", "ring", "bin")],
    ],
    align=True,
)

EVENT = np.dtype([*[(name, "f8") for name in ("at", "z", "size")], ("item", "i8")], align=True)
"""A border's top and its width across the ray, positive if the ray enters; or a line's z and its length."""

EARLY = 1e-3
"""A wall is met this many metres early, so that a ray turns before any border that runs along the wall."""

_SAME_POINT = 1e-4
_AT_THE_TURN = 0.01
MAX_POINTS = 500_000
_PIECES_OF_A_LINE = 128


class Section(NamedTuple):
    points: Records
    walls: Records
    """From the receiver on."""
    end: Records
    """One record."""
    events: Records
    crossings: Records
    """The events of line sources."""
    rays: Records
    unsorted: tuple[Wholes, Records, Floats]
    """Room for one cell's borders: their rows, events and distances."""


def new_section(site: Site) -> Section:
    """Most of its pages are never touched."""
    room = cells.fullest(site.cells) + WIDTH
    return Section(
        np.empty(MAX_POINTS, POINT),
        np.zeros(MAX_ORDER, WALL),
        np.zeros(1, END),
        np.empty(room, EVENT),
        np.empty(cells.fullest(site.line_cells) * _PIECES_OF_A_LINE + 1, EVENT),
        np.empty(MAX_ORDER * len(site.borders) + 2, RAY),
        (np.empty(room, np.int32), np.empty(room, EVENT), np.empty(room)),
    )


def path_record(turns: int) -> np.dtype:
    """What is told of a path that has a section, with room for so many turns."""
    return np.dtype(
        [
            *[(name, "i8") for name in ("pair", "order", "exists")],  # as in `model.PATH`
            ("side", "i8"),  # 1 or −1 if it goes left or right round obstacles, as seen from the source
            ("corners", "i8"),
            ("turns", "f8", (turns, 2)),  # from the source on
            ("terms", "f4", (len(TERMS), 8)),
            ("conditions", "f4", (2, 8)),  # the terms' sum in each weather; NaN where there is no such path
        ],
        align=True,
    )


@inline
def _sum_up(point: Record, last: Record, ray: Record, at: float, z: float) -> None:
    run = at - last.at
    g = ray.g if (ray.roof == -np.inf) & (ray.g > 1e-4) else 0.0
    area = last.area + run * (last.z + z) * 0.5
    porous = last.porous + run * g
    moment = last.moment + run * (last.at * (2.0 * last.z + z) + at * (last.z + 2.0 * z)) * (1 / 6)
    point.at, point.z, point.area, point.moment, point.porous = at, z, area, moment, porous


@inline
def _add_point(points: Records, ray: Record, at: float, z: float, kind: int) -> None:
    count = np.uint64(min(ray.count, MAX_POINTS - 1))
    _sum_up(points[count], points[count - np.uint64(1)], ray, at, z)
    points[count].kind = kind
    ray.count = count + np.uint64(1)


@inline
def _add_crest(points: Records, ray: Record, at: float, z: float, kind: int) -> None:
    """A point that the hull can rest on."""
    _add_point(points, ray, at, z, kind)
    if ray.count == MAX_POINTS:
        return
    crest = ray.crest
    while crest >= 0:
        point = points[np.uint64(crest)]
        if point.before < 0:
            break
        before = points[np.uint64(point.before)]
        if rise((before.at, before.z), (point.at, point.z), (at, z)) > 0.0:
            break
        crest = point.before
    points[np.uint64(ray.count - 1)].before = crest
    ray.crest = ray.count - 1


@inline
def _add_ground(points: Records, ray: Record, at: float, z: float) -> None:
    if at > points[np.uint64(ray.count - 1)].at + _SAME_POINT:
        _add_crest(points, ray, at, z, ON_GROUND)


@inline
def start_ray(site: Site, points: Records, ray: Record, receivers: Records, row: int) -> None:
    """At a receiver. It has no heading until `turn` gives it one."""
    receiver = receivers[row]
    first = points[0]
    ray.x, ray.y = receiver.x, receiver.y
    ray.dx, ray.dy = 0.0, 0.0
    ray.start = 0.0
    ray.g = site.stands[row, 0]
    ray.roof = site.stands[row, 1]
    ray.count = 1
    ray.crest = -1
    ray.order = 0
    ray.z = receiver.terrain
    ray.slope = 0.0
    ray.bend = 0.0
    ray.patch_start = 0.0
    first.at, first.area, first.moment, first.porous = 0.0, 0.0, 0.0, 0.0
    first.z, first.kind = (
        (ray.roof, ON_ROOF) if ray.roof > -np.inf else (np.float64(receiver.terrain), ON_GROUND)
    )


@inline
def turn(site: Site, points: Records, ray: Record, at: float, dx: float, dy: float) -> None:
    """Start a new leg. The ground must have been followed to there."""
    if ray.roof == -np.inf:
        _add_ground(points, ray, at, elevation(ray, at))
    ray.x, ray.y = ray.x + (ray.dx - dx) * at, ray.y + (ray.dy - dy) * at
    ray.dx, ray.dy, ray.start = dx, dy, at
    enter_patch(site.raster, site.mesh, ray, at)


@inline
def follow_ground(site: Site, points: Records, ray: Record, to: float) -> float:
    """Add the terrain's points up to a distance, and give its elevation there."""
    while ray.kink < to:
        at = to
        if ray.roof == -np.inf:
            at = ray.kink
            _add_ground(points, ray, at, elevation(ray, at))
        if at > ray.patch_end - _SAME_POINT or at == to:
            enter_patch(site.raster, site.mesh, ray, at)
        else:
            ray.kink += ray.stride
    return elevation(ray, to)


@inline
def add_event(events: Records, count: int, at: float, z: float, size: float, item: int) -> None:
    """Keeps them in order."""
    place, one = np.uint64(count), np.uint64(1)
    while place and events[place - one].at > at:
        events[place] = events[place - one]
        place -= one
    event = events[place]
    event.at, event.z, event.size, event.item = at, z, size, item


@inline
def _meet_border(border: Record, event: Record, ray: Record, span: tuple[float, float]) -> bool:
    """Whether the ray crosses it within a span of distances."""
    u0, v0, u1, v1 = cells.seen_from(ray, border)
    share = v0 / (v0 - v1)
    early = EARLY if border.is_wall else 0.0
    at = u0 + (u1 - u0) * share - early
    # A wall nearer to the receiver than `EARLY` still takes the ray onto its roof, or off it.
    at = 0.0 if (ray.start == 0.0) & (at < 0.0) & (at > -early) else at
    event.at = at
    event.z = border.top0 + (border.top1 - border.top0) * share
    event.size = v0 - v1
    return ((v0 > 0.0) != (v1 > 0.0)) & (at >= span[0]) & (at < span[1])


@inline
def find_borders(
    site: Site, section: Section, ray: Record, walk: cells.Walk, span: tuple[float, float]
) -> int:
    """Put those that the ray crosses in one cell among the events, in order. Gives their count.

    It is written without branches, as the processor could not foresee them.
    """
    grid = site.cells
    items, found, places = section.unsorted
    near = 0
    count = 0
    first_block, last_block = cells.blocks_of(grid, walk)
    for number in range(first_block, last_block):
        chosen = cells.near_ray(grid, walk, grid.blocks[number], ray)
        append(items, (near,), read(grid.blocks[number].item), chosen)
        near += count_bits(chosen)
    for index in range(np.uint64(near)):
        event = found[index]
        event.item = items[index]
        crosses = _meet_border(site.borders[np.uint64(event.item)], event, ray, span)
        places[index] = event.at if crosses else np.inf
        count = count + crosses
    for index in range(np.uint64(near)):
        at = places[index]
        rank = 0
        for other in range(np.uint64(near)):
            rank += (places[other] < at) | ((places[other] == at) & (other < index))
        section.events[np.uint64(rank)] = found[index]
    return count


@inline
def floor_of(ray: Record, ground: float) -> float:
    return ground if ray.roof == -np.inf else ray.roof


@inline
def reflects(site: Site, border: Record, event: Record, floor: float) -> bool:
    """Whether a wall turns the ray that meets it, if the sound passes below its top."""
    faces = (border.value > 0.0) & ((event.size > 0.0) | (border.two_sided != 0))
    return faces & (min(event.z - floor, abs(event.size) * border.breadth) >= site.least_reflector)


@inline
def cross_border(points: Records, ray: Record, border: Record, event: Record, ground: float) -> None:
    at = event.at
    enters = event.size > 0.0
    if not border.is_wall:
        if ray.roof == -np.inf:
            _add_ground(points, ray, at, ground)
        ray.g += border.value if enters else -border.value
        return
    before = floor_of(ray, ground)
    roof = np.float64(border.inner if enters else border.outer)
    after = ground if roof == -np.inf else roof
    top = maximum(event.z, maximum(before, after))
    if before < top - _SAME_POINT:
        _add_point(points, ray, at, before, ON_GROUND if ray.roof == -np.inf else ON_ROOF)
    _add_crest(points, ray, at, top, ON_TOP)
    ray.roof = roof
    if after < top - _SAME_POINT:
        _add_point(points, ray, at, after, ON_GROUND if roof == -np.inf else ON_ROOF)


@inline
def note_wall(wall: Record, ray: Record, at: float, top: float, border: int) -> None:
    wall.at = at
    wall.top = top
    wall.border = border
    wall.x, wall.y = ray.x + ray.dx * at, ray.y + ray.dy * at
    wall.floor = floor_of(ray, elevation(ray, at))
    wall.dx, wall.dy = ray.dx, ray.dy


@inline
def end_at(section: Section, ray: Record, at: float, ground: float, source: float) -> None:
    """Make the section that of a source at this distance and elevation. The ray can go on."""
    end = section.end[0]
    _sum_up(end, section.points[np.uint64(ray.count - 1)], ray, at, floor_of(ray, ground))
    end.source = source
    end.x, end.y = ray.x + ray.dx * at, ray.y + ray.dy * at
    end.dx, end.dy = ray.dx, ray.dy
    end.count = ray.count
    end.crest = ray.crest
    end.order = ray.order
    end.on_roof = ray.roof > -np.inf


@inline
def _cut_leg(site: Site, section: Section, ray: Record, to: float, to_wall: bool, to_source: bool) -> float:
    """Gives the distance at which it ends, or −1 if there is no wall there that reflects."""
    points = section.points
    events = section.events
    grid = site.cells
    walk = cells.enter(grid, ray)
    start = ray.start
    last = to + _AT_THE_TURN * to_wall
    while start < last and cells.is_inside(grid, walk):
        span = start, min(cells.leaves_at(walk), last)
        count = find_borders(site, section, ray, walk, span)
        for event in events[:count]:
            border = site.borders[event.item]
            ground = follow_ground(site, points, ray, event.at)
            if border.is_wall and event.at > to - _AT_THE_TURN:
                if to_wall and reflects(site, border, event, floor_of(ray, ground)):
                    note_wall(section.walls[ray.order], ray, event.at, event.z, event.item)
                    ray.order += 1
                    return event.at
                # A wall does not hide a source that touches it.
                if to_source and event.at > to - 2 * EARLY and event.z > floor_of(ray, ground) + EARLY:
                    continue
            cross_border(points, ray, border, event, ground)
        start = max(span[1], start)
        walk = cells.onward(walk, ray)
    return -1.0 if to_wall else to


@step
def cut_section(
    site: Site, section: Section, receivers: Records, row: int, route: Floats, source: float, reflected: bool
) -> bool:
    """Fill in the section from a receiver through each x, y of the route, which ends at the source.

    If `reflected`, it turns at walls, and is false where one of them does not reflect.
    """
    points = section.points
    ray = section.rays[0]
    at = 0.0
    ground = 0.0
    start_ray(site, points, ray, receivers, row)
    for leg in range(len(route)):
        dx, dy = route[leg, 0] - (ray.x + ray.dx * at), route[leg, 1] - (ray.y + ray.dy * at)
        if hypot(dx, dy) < _SAME_POINT:
            dx = _SAME_POINT
        length = hypot(dx, dy)
        is_last = leg == len(route) - 1
        turn(site, points, ray, at, dx / length, dy / length)
        at = _cut_leg(site, section, ray, at + length, reflected and not is_last, is_last)
        if at < 0.0:
            return False
        ground = follow_ground(site, points, ray, at)
    end_at(section, ray, at, ground, source)
    return True
