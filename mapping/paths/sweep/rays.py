"""Following one ray: the borders and the lines that it meets, its reflections, and its end."""

from collections.abc import Callable
from math import pi
from typing import Any

import numpy as np

from mapping.kernel.arrays import Record, Records
from mapping.kernel.jit import inline
from mapping.kernel.lanes import maximum, minimum
from mapping.paths.sections import cells
from mapping.paths.sections import section as sections
from mapping.paths.sections.section import Section
from mapping.paths.sections.site import Site
from mapping.paths.sweep.crossings import find_crossings
from mapping.paths.sweep.importance import HARD_GROUND, over_wall, wall_cover, wall_size
from mapping.paths.sweep.model import Sweep
from mapping.paths.sweep.panorama import IN_THE_OPEN, RING_ENDS, WITHIN_HORIZON
from mapping.paths.sweep.sampler import is_taken, next_draw

_USUAL_ZONE = 40.0
"""A wall's source is taken to be so many metres away. Like all importance, it changes only the time."""


@inline
def is_too_high(walls: Records, order: int, at: float, z: float) -> bool:
    """Whether sound from here would pass over one of the walls, even in a straight line."""
    too_high = False
    for number in range(np.uint64(order)):
        too_high |= z >= walls[number].top + walls[number].slope * (at - walls[number].at)
    return too_high


@inline
def _least_slope(points: Records, ray: Record, at: float, top: float, receiver: float) -> float:
    """To a wall's top, from the receiver or from anything in between."""
    least = (top - receiver) / maximum(at, 1e-6)
    crest = ray.crest
    last = np.inf
    while crest >= 0:
        point = points[np.uint64(crest)]
        slope = (top - point.z) / maximum(at - point.at, 1e-6)
        if slope > last:
            break
        last = slope
        crest = point.before
    return minimum(last, least)


@inline
def _reflect(site: Site, section: Section, ray: Record) -> tuple[float, float]:
    """Take up a fork, and give its new heading."""
    wall = section.walls[np.uint64(ray.order)]
    border = site.borders[np.uint64(ray.border)]
    sections.note_wall(wall, ray, ray.start, ray.top, ray.border)
    wall.slope = ray.least
    wall.width = ray.width
    nx, ny = border.y1 - border.y0, border.x0 - border.x1
    ray.order += 1
    twice = 2.0 * (ray.dx * nx + ray.dy * ny) / (nx * nx + ny * ny)
    return ray.dx - twice * nx, ray.dy - twice * ny


@inline
def _leg_end(sweep: Sweep, ray: Record) -> float:
    """From here on, sound from any line would pass over one of the walls."""
    end = sweep.fan.reach
    for number in range(np.uint64(ray.order)):
        wall = sweep.section.walls[number]
        if wall.slope < 0.0:
            end = minimum(wall.at + (sweep.site.lowest - wall.top) / wall.slope, end)
    return end


@inline
def _rays_wanted(sweep: Sweep, ray: Record, order: int, cover: float, ahead: float) -> float:
    """In one wedge, for a leg of this order. `ahead` is energy that it should meet, beside the mean."""
    listener = sweep.listener[0]
    reflected = sweep.panorama.reflected
    ring = np.uint64(ray.ring)
    density = maximum(ray.throughput[0] * listener.density[0], ray.throughput[1] * listener.density[1])
    in_the_open = reflected[IN_THE_OPEN, np.uint64(order), ring] * density
    within = reflected[WITHIN_HORIZON, np.uint64(order), ring] * maximum(
        listener.density[0], listener.density[1]
    )
    rays = ahead * density + cover * minimum(in_the_open, within)
    return rays * ray.rho * sweep.importance[0].rays * 2.0 * sweep.fan.half_width


@inline
def _nearby(sweep: Sweep, ray: Record, at: float) -> float:
    """A reflection is likely to cross again the lines that the ray has crossed since the last wall."""
    return ray.crossed * sweep.importance[0].nearby * ray.size / (at + 1.0) * (ray.order < sweep.fan.order)


@inline
def _survives(sweep: Sweep, ray: Record, at: float) -> bool:
    """Russian roulette. The survival probability only falls, so one draw serves the whole leg."""
    while at > RING_ENDS[np.uint64(ray.ring)]:
        ray.ring += 1
    ahead = (
        ray.expected
        if ray.order
        else np.float64(sweep.panorama.direct[np.uint64(ray.ring), np.uint64(ray.bin)])
    )
    rays = _rays_wanted(sweep, ray, ray.order, ray.cover, ahead + _nearby(sweep, ray, at))
    rays = maximum(rays, 0.0 if ray.order else sweep.fan.least_rays * sweep.fan.half_width * (1 / pi))
    ray.survival = minimum(rays * ray.weight, ray.survival)
    return ray.survival > ray.draw


@inline
def _fork(sweep: Sweep, ray: Record, event: Record, floor: float, pending: int) -> int:
    """Put a reflection among the pending rays, if it is drawn. Gives their new count."""
    listener = sweep.listener[0]
    importance = sweep.importance[0]
    border = sweep.site.borders[np.uint64(event.item)]
    width = abs(event.size) * border.breadth

    # A far source's sound comes down from the highest roof so far, and a near one's does not
    ahead = _nearby(sweep, ray, event.at) * wall_size(
        importance.ray_wall, _USUAL_ZONE / 2, width, event.z - floor
    )
    clearance = event.z - maximum(ray.highest, listener.elevation[0]) - importance.wall_bend * event.at
    size = wall_size(
        importance.ray_wall, event.at * _USUAL_ZONE / (event.at + _USUAL_ZONE), width, event.z - floor
    )
    cover = ray.cover * size * (wall_cover(importance.ray_wall, event.at, clearance) + importance.wall_least)

    weight = ray.weight / ray.survival
    probability = minimum(_rays_wanted(sweep, ray, ray.order + 1, cover, ahead) * border.value * weight, 1.0)
    if not is_taken(listener.next_fork, ray.order, probability):
        return pending
    rays = sweep.section.rays
    rays[np.uint64(pending)] = ray
    fork = rays[np.uint64(pending)]
    fork.weight = weight / probability
    fork.survival = 1.0
    fork.draw = next_draw(listener.next_leg, ray.order + 1)
    fork.rho = ray.rho * border.value
    fork.cover = cover
    fork.expected = ahead
    fork.crossed = 0.0
    fork.start = event.at
    fork.top = event.z + sweep.fan.headroom
    fork.width = width
    fork.border = event.item
    fork.least = _least_slope(sweep.section.points, ray, event.at, fork.top, listener.elevation[0])
    return pending + 1


@inline
def _pass_border(sweep: Sweep, ray: Record, event: Record, pending: int) -> tuple[int, bool]:
    """Gives the new count of pending rays, and whether the ray goes on."""
    site = sweep.site
    section = sweep.section
    listener = sweep.listener[0]
    border = site.borders[np.uint64(event.item)]
    ground = sections.follow_ground(site, section.points, ray, event.at)
    listener.work += 1
    if border.is_wall:
        is_own = (border.wall == listener.wall) & (ray.order == 0)
        floor = sections.floor_of(ray, ground)
        if (ray.order < sweep.fan.order) & (not is_own) & sections.reflects(site, border, event, floor):
            pending = _fork(sweep, ray, event, floor, pending)
        if is_too_high(section.walls, ray.order, event.at, event.z):
            return pending, False
        ray.last_at = event.at
        ray.last_top = event.z
        ray.last_wall = event.item
        ray.highest = maximum(event.z, ray.highest)
        if event.size > 0.0 or border.two_sided:
            for k in range(2):
                passes = over_wall(sweep.importance[0], listener, event.at, event.z - listener.elevation[k])
                ray.throughput[k] = minimum(passes, ray.throughput[k])
            ray.crossed = ray.expected = 0.0
            ray.size = ray.cover
            if not _survives(sweep, ray, event.at):
                return pending, False
    sections.cross_border(section.points, ray, border, event, ground)
    return pending, True


def ray_tracer(take_path: Callable[..., Any]) -> Callable[..., Any]:
    """`take_path(sweep, scratch, ray, crossing)` is called where a ray crosses a line."""

    @inline
    def follow(sweep: Sweep, scratch: Any, ray: Record, pending: int) -> int:
        """One leg, to its end. Gives the new count of pending rays."""
        site = sweep.site
        section = sweep.section
        end = _leg_end(sweep, ray)
        seeks_walls = ray.order < sweep.fan.order
        line_walk = cells.enter(site.line_cells, ray)
        border_walk = cells.enter(site.cells, ray)
        searched = walked = ray.start
        crossings = crossing = events = event = 0
        while True:
            # Build the section up to the next line. With none found and no wall sought, it can wait
            has_line = crossing < crossings
            at = section.crossings[np.uint64(crossing)].at if has_line else searched
            while has_line | seeks_walls:
                if event < events:
                    border = section.events[np.uint64(event)]
                    if border.at >= at:
                        break
                    pending, goes_on = _pass_border(sweep, ray, border, pending)
                    if not goes_on:
                        return pending
                    event += 1
                elif walked > at:
                    break
                elif cells.is_inside(site.cells, border_walk):
                    span = walked, cells.leaves_at(border_walk)
                    events = sections.find_borders(site, section, ray, border_walk, span)
                    event = 0
                    walked = maximum(span[1], walked)
                    border_walk = cells.onward(border_walk, ray)
                else:
                    walked = np.inf
            if not _survives(sweep, ray, at):
                return pending

            # Take the path from that line, or look for the lines in the next cell
            if has_line:
                met = section.crossings[np.uint64(crossing)]
                take_path(sweep, scratch, ray, met)
                power = site.lines[np.uint64(met.item)].power * HARD_GROUND
                ray.crossed += power * met.size / ((at + 0.5) * 2.0 * sweep.fan.half_width)
                crossing += 1
            elif searched >= end or not cells.is_inside(site.line_cells, line_walk):
                return pending
            else:
                span = searched, minimum(cells.leaves_at(line_walk), end)
                crossings = find_crossings(
                    site, section.crossings, ray, line_walk, span, sweep.fan.half_width
                )
                crossing = 0
                searched = maximum(span[1], searched)
                line_walk = cells.onward(line_walk, ray)

    @inline
    def trace_ray(sweep: Sweep, scratch: Any, heading: tuple[float, float]) -> None:
        """The section's first ray, which has been started, and all its reflections."""
        section = sweep.section
        ray = section.rays[0]
        pending = 1
        while True:  # the furthest fork first, as it overwrites only points that no other needs
            sections.turn(sweep.site, section.points, ray, ray.start, heading[0], heading[1])
            sweep.listener[0].work += 6
            pending = follow(sweep, scratch, ray, pending) - 1
            if not pending:
                return
            section.rays[0] = section.rays[np.uint64(pending)]
            heading = _reflect(sweep.site, section, ray)

    return trace_ray
