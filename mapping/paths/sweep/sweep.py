"""Line sources, heard by a fan of rays from each receiver.

A ray builds its section once, outwards, and serves every line that it crosses: its narrow wedge cuts a length
out of each. At a wall it forks, into a reflection and a ray over the roof. The lines are looked for first, so
that a section is built only as far as a path or a fork needs it.

Where `importance` guesses that little is left to hear, every second ray ends and the others count double, and
so on. Nothing is lost on average, whatever the guess, and every run makes the same choice.
"""

from collections.abc import Callable
from math import pi, tan
from typing import Any, NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Record, Records
from mapping.kernel.jit import inline
from mapping.kernel.lanes import load, maximum, minimum, store, total
from mapping.paths.sections import cells
from mapping.paths.sections import section as sections
from mapping.paths.sections.section import Section
from mapping.paths.sections.site import Site
from mapping.paths.sweep import importance
from mapping.paths.sweep.crossings import find_crossings
from mapping.paths.sweep.heard import Heard, add_up, clear, list_shares, note_piece
from mapping.paths.sweep.importance import DIRECT, REFLECTED, SECTORS, Guide, bar_of, chance_of
from mapping.paths.sweep.rounds import Aim, is_last_round, note_half, start_rounds

_CHEAP = 3.5
"""A path costs little once its ray has been followed, so it is kept this much more readily."""

_FORKS_HALVED_AT = 1000.0
_HIDDEN = 0.01
"""A wall is hidden if the ray rises to its top at less than this slope."""

_LARGE_WALL = 0.03


class Fineness(NamedTuple):
    """As in `Fan` and `Aim`."""

    rays: int
    least_chance: float
    error: float
    loosest: float
    little_work: float = 10_000
    draws: float = 0.25
    unevenness: float = 0.04
    """A ray follows a raster to within so many metres."""


class Fan(NamedTuple):
    """How to sweep."""

    rays: Floats
    """[ray, east north draw]. Those with a draw under a power of ½ are evenly spread."""
    least_chance: float
    """This share of the direct rays is never thinned, and its square of their paths."""
    aim: Aim
    draws: float
    """How many of a path's levels are calculated for each grain, by a method that draws among them."""
    reach: float
    """No path is longer, in plan."""
    order: int
    curvature: float
    """As in `Rays`, for the weather that screens least."""
    least_through: float
    """The least share of a path's energy that is guessed to pass any screen in that weather."""
    headroom: float
    """A wall reflects some sound up to this height above its top."""


class Sweep(NamedTuple):
    site: Site
    fan: Fan
    section: Section
    guide: Guide
    heard: Heard


def new_rays(count: int) -> Floats:
    """`count` is a power of two. The draws are the van der Corput sequence."""
    draws = np.zeros(1)
    while len(draws) < count:
        draws = np.r_[draws, draws + 0.5 / len(draws)]
    angles = (np.arange(count) + importance.TURNED) * (2 * pi / count)
    return np.column_stack([np.cos(angles), np.sin(angles), draws])


def half_width(rays: int) -> float:
    """Of a ray's wedge, for each metre of its length."""
    return tan(pi / rays)


@inline
def _is_too_high(walls: Records, order: int, at: float, z: float) -> bool:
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
def _note_mirror(guide: Guide, ray: Record, event: Record) -> None:
    """The first look finds the large walls, and the later ones have hints for them."""
    gauge = guide.gauge[0]
    if gauge.mirrors < importance.MOST_MIRRORS and abs(event.size) * ray.passes > _LARGE_WALL * event.at:
        is_new = True
        for known in range(gauge.mirrors):
            is_new &= guide.mirrors[known] != event.item
        guide.mirrors[gauge.mirrors] = event.item
        gauge.mirrors += is_new


@inline
def _ahead(guide: Guide, ray: Record, number: int, at: float) -> float:
    """The guess for anything on this leg from a distance on."""
    guess = importance.ahead(guide, number, min(ray.order, REFLECTED), at) * ray.passes * ray.rho
    return minimum(guess, ray.guess)


@inline
def _fork_ahead(sweep: Sweep, ray: Record, number: int, at: float) -> float:
    """The same for a reflection in a wall that absorbs nothing."""
    guess = importance.ahead(sweep.guide, number, REFLECTED, at) * ray.passes * ray.rho
    return minimum(guess * _FORKS_HALVED_AT / (_FORKS_HALVED_AT + at), ray.guess)


@inline
def _is_rare(fan: Fan, ray: Record) -> bool:
    """Whether it is one of the direct rays that never end."""
    return (ray.order == 0) & (ray.draw < fan.least_chance)


@inline
def _seeks_walls(sweep: Sweep, ray: Record, number: int, at: float) -> bool:
    if ray.order >= sweep.fan.order:
        return False
    return _is_rare(sweep.fan, ray) | (_fork_ahead(sweep, ray, number, at) > ray.bar)


@inline
def _fork(sweep: Sweep, ray: Record, number: int, event: Record, pending: int) -> int:
    """Put a reflection among the pending rays, if it is drawn. Gives their new count."""
    guide = sweep.guide
    fan = sweep.fan
    border = sweep.site.borders[np.uint64(event.item)]
    if guide.gauge[0].rounds == 0 and ray.order == 0:
        _note_mirror(guide, ray, event)
    guess = _fork_ahead(sweep, ray, number, event.at) * border.value
    draw = ray.draw
    if _is_rare(fan, ray):  # so that the rarest forks are not all those of one ray
        draw += border.luck * fan.least_chance
        draw = draw - fan.least_chance if draw >= fan.least_chance else draw
    if guess <= bar_of(draw):
        return pending
    rays = sweep.section.rays
    top = event.z + fan.headroom
    gauge = guide.gauge[0]
    least = _least_slope(sweep.section.points, ray, event.at, top, gauge.low)
    if least < _HIDDEN:  # the wall is hidden, so only sound from close by can come up to it
        near = importance.loudness(gauge, border) * importance.stress(event.at) * gauge.half * 2.0
        guess = minimum(near * ray.passes * ray.rho / (event.at + 1.0), guess)
        if guess <= bar_of(draw):
            return pending
    rays[np.uint64(pending)] = ray
    fork = rays[np.uint64(pending)]
    fork.draw = draw
    fork.bar = bar_of(draw)
    fork.guess = guess
    fork.rho = ray.rho * border.value
    fork.start = event.at
    fork.top = top
    fork.border = event.item
    fork.least = least
    return pending + 1


@inline
def _reflect(site: Site, section: Section, ray: Record) -> tuple[float, float]:
    """Take up a fork, and give its new heading."""
    wall = section.walls[np.uint64(ray.order)]
    border = site.borders[np.uint64(ray.border)]
    sections.note_wall(wall, ray, ray.start, ray.top, ray.border)
    wall.slope = ray.least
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
def _open_guess(sweep: Sweep, ray: Record, line: Record, event: Record) -> float:
    """Of a path, if nothing screens it."""
    guess = importance.loudness(sweep.guide.gauge[0], line) * event.size * importance.stress(event.at)
    return guess * ray.rho * _CHEAP / (event.at * event.at + 1.0)


@inline
def _rarest_path(fan: Fan, ray: Record) -> float:
    return 0.0 if ray.order else maximum(fan.least_chance**2, 1.0 / len(fan.rays))


@inline
def _path_guess(gauge: Record, ray: Record, at: float, source: float, unscreened: float) -> float:
    before, after = ray.last_at, at - ray.last_at
    line_of_sight = gauge.high + (source - gauge.high + gauge.curvature * after) * before / at
    passes = importance.through(gauge, ray.last_top - line_of_sight, before, after)
    return unscreened * minimum(passes, ray.passes)


@inline
def _pass_border(sweep: Sweep, ray: Record, number: int, event: Record, pending: int) -> tuple[int, bool]:
    """Gives the new count of pending rays, and whether any path can come over the border."""
    site, fan, section, guide, _ = sweep
    border = site.borders[np.uint64(event.item)]
    gauge = guide.gauge[0]
    ground = sections.follow_ground(site, section.points, ray, event.at)
    gauge.work += 1
    if border.is_wall:
        is_own = (border.wall == gauge.wall) & (ray.order == 0)
        floor = sections.floor_of(ray, ground)
        if (ray.order < fan.order) & (not is_own) & sections.reflects(site, border, event, floor):
            pending = _fork(sweep, ray, number, event, pending)
        if _is_too_high(section.walls, ray.order, event.at, event.z):
            return pending, False
        over = event.z - gauge.high - (gauge.curvature * 0.5 + gauge.climb) * event.at
        ray.passes = minimum(importance.through(gauge, over, event.at, np.inf), ray.passes)
        ray.last_at, ray.last_top, ray.last_wall = event.at, event.z, event.item
    sections.cross_border(section.points, ray, border, event, ground)
    return pending, True


def sweeper(attenuate: Callable[..., Any], explain: Callable[..., Any]) -> Callable[..., Any]:
    """The sweep for one method, which calls it from an `entry` of its own.

    `attenuate(sweep, scratch, row, k)` gives the octave bands' energies by day, in the evening and at night
    from one metre of that row of the lines, over `sweep.section` to the receiver's lower height (k = 0) and
    then its upper. `explain(sweep, scratch, path)` fills in a record's terms for the lower.
    """

    @inline
    def hear(sweep: Sweep, scratch: Any, ray: Record, number: int, event: Record, unscreened: float) -> None:
        site, fan, section, guide, heard = sweep
        row = np.uint64(event.item)
        gauge = guide.gauge[0]
        ground = sections.follow_ground(site, section.points, ray, event.at)
        source = maximum(event.z, ground) + site.lines[row].height
        if source < ray.roof or _is_too_high(section.walls, ray.order, event.at, source):
            return
        guess = _path_guess(gauge, ray, event.at, source, unscreened)
        chance = minimum(
            chance_of(guess, _rarest_path(fan, ray)),
            chance_of(_ahead(guide, ray, number, event.at), 0.0 if ray.order else fan.least_chance),
        )
        if ray.draw >= chance:
            return
        sections.end_at(section, ray, event.at, ground, source)
        end = section.end[0]
        end.wall = ray.last_wall if ray.last_at > ray.start else -1
        end.wall_at = ray.last_at
        end.wall_top = ray.last_top
        length = event.size / chance
        gauge.grains = guess / chance
        gauge.sample = int(number * chance)
        for k in range(heard.sums.shape[1]):
            day, evening, night = attenuate(sweep, scratch, row, k)
            for period, energy in enumerate((day, evening, night)):
                place = site.lines[row].feature, k, period, 0
                store(heard.sums, place, load(heard.sums, place) + energy * length)
            sector = number * SECTORS // len(fan.rays)
            is_first_half = ray.draw < chance * 0.5
            note_half(
                gauge, k, sector, ray.order, (day, evening, night), length if is_first_half else -length
            )
            if k == 0 and total(day + evening + night) > 0.0:
                if gauge.noted < len(heard.pieces):
                    note_piece(heard.pieces[gauge.noted], section.walls, section.end[0], row, length)
                    explain(sweep, scratch, heard.pieces[gauge.noted].path)
                gauge.noted += 1
        gauge.paths, gauge.work = gauge.paths + 1, gauge.work + 8

    @inline
    def follow(sweep: Sweep, scratch: Any, ray: Record, number: int, pending: int) -> int:
        """One leg, to its end. Gives the new count of pending rays."""
        site, fan, section, guide, _ = sweep
        gauge = guide.gauge[0]
        end = _leg_end(sweep, ray)
        is_rare = _is_rare(fan, ray)
        bar = -1.0 if ray.draw < _rarest_path(fan, ray) else ray.bar
        ahead = cells.enter(site.line_cells, ray)
        start = ray.start
        crossings = 0
        crossing = 0
        walk = cells.enter(site.cells, ray)
        walked = ray.start
        events = 0
        event = 0
        seeks = _seeks_walls(sweep, ray, number, start)
        while True:
            if crossing < crossings:
                target = section.crossings[np.uint64(crossing)]
                line = site.lines[np.uint64(target.item)]
                at = target.at
                crossing = crossing + 1
                unscreened = _open_guess(sweep, ray, line, target)
                if _is_too_high(section.walls, ray.order, at, line.lowest):
                    continue
            elif seeks and (section.events[np.uint64(event)].at if event < events else walked) < start:
                at, unscreened = start, -np.inf  # no line, but there may be walls before the next cell's
            else:
                if start >= end or not cells.is_inside(site.line_cells, ahead):
                    return pending
                if (not is_rare) & (_ahead(guide, ray, number, start) <= ray.bar):
                    return pending
                span = start, minimum(cells.leaves_at(ahead), end)
                least = maximum(bar, 0.0) / (ray.passes * ray.rho * _CHEAP)
                crossings = find_crossings(site, section.crossings, gauge, ray, ahead, span, least)
                crossing = 0
                start = maximum(span[1], start)
                ahead = cells.onward(ahead, ray)
                continue
            while seeks | (unscreened * ray.passes > bar):
                if event < events:
                    border = section.events[np.uint64(event)]
                    if border.at >= at:
                        break
                    pending, goes_on = _pass_border(sweep, ray, number, border, pending)
                    if not goes_on:
                        return pending
                    event = event + 1
                    seeks = seeks and _seeks_walls(sweep, ray, number, border.at)
                elif walked > at:
                    break
                elif cells.is_inside(site.cells, walk):
                    span = walked, cells.leaves_at(walk)
                    events = sections.find_borders(site, section, ray, walk, span)
                    event = 0
                    walked = maximum(span[1], walked)
                    walk = cells.onward(walk, ray)
                else:
                    walked = np.inf
            if unscreened * ray.passes > bar:
                hear(sweep, scratch, ray, number, section.crossings[np.uint64(crossing - 1)], unscreened)
            seeks = seeks and _seeks_walls(sweep, ray, number, at)

    @inline
    def go_round(sweep: Sweep, scratch: Any, receivers: Records, row: int) -> None:
        site, fan, section, guide, _ = sweep
        ray = section.rays[0]
        for number in range(len(fan.rays)):
            draw = fan.rays[number, 2]
            if (draw >= fan.least_chance) & (importance.ahead(guide, number, DIRECT, 0.0) <= bar_of(draw)):
                continue
            sections.start_ray(site, section.points, ray, receivers, row)
            ray.draw = draw
            ray.bar = bar_of(draw)
            ray.guess = 1.0
            ray.rho = 1.0
            ray.passes = 1.0
            ray.last_at = 0.0
            ray.last_top = -np.inf
            pending = 1
            heading = (fan.rays[number, 0], fan.rays[number, 1])
            while True:  # the furthest fork first, as it overwrites only points that no other needs
                sections.turn(site, section.points, ray, ray.start, heading[0], heading[1])
                pending = follow(sweep, scratch, ray, number, pending) - 1
                if not pending:
                    break
                section.rays[0] = section.rays[np.uint64(pending)]
                heading = _reflect(site, section, ray)

    @inline
    def sweep_receivers(
        sweep: Sweep, scratch: Any, receivers: Records, stop: Records, first: int, last: int
    ) -> int:
        """Fill in `sweep.heard` for the receivers from `first` to before `last`, and count the shares.

        It soon gives up if another thread sets `stop[0]`.
        """
        site, fan, _, guide, heard = sweep
        gauge = guide.gauge[0]
        shares = 0
        for row in range(first, last):
            receiver = receivers[row]
            gauge.x, gauge.y, gauge.wall = receiver.x, receiver.y, receiver.wall
            gauge.low, gauge.high = (
                receiver.terrain + receiver.height[0],
                receiver.terrain + receiver.height[1],
            )
            gauge.half = tan(pi / len(fan.rays))
            gauge.is_calm = site.stands[row, 2]
            gauge.curvature = 0.0 if gauge.is_calm else fan.curvature
            gauge.least_through = importance.LEAST_THROUGH if gauge.is_calm else fan.least_through
            lden, night = importance.find_lines(site.lines, guide, fan.reach)
            start_rounds(gauge, lden, night)
            while True:
                if stop[0]:
                    return shares
                importance.lay_out(site.lines, site.borders, guide)
                clear(heard.sums)
                if gauge.near:
                    go_round(sweep, scratch, receivers, row)
                add_up(heard.sums, heard.periods, row)
                if is_last_round(fan.aim, gauge, heard.periods, row):
                    break
            if heard.listed[row]:
                shares = list_shares(heard.sums, heard.periods, row, heard.shares, shares)
        return shares

    return sweep_receivers
