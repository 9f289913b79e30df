"""Importance: rough figures for what a ray, a reflection or a path can bring.

They decide where the samples go. A poor one costs time, but any above 0 gives the right level on average.
"""

from dataclasses import asdict, dataclass
from math import pi
from typing import Any

import numpy as np

from mapping.kernel.arrays import Record, Records, Singles
from mapping.kernel.jit import inline
from mapping.kernel.lanes import NUMBERS, WIDTH, Lanes, aligned, maximum, minimum, read, single, sqrt, where

HARD_GROUND = 2 / (4 * pi)
"""The energy 1 m from a unit of power."""

ByWeather = tuple[float, float, float, float]
ByOrder = tuple[float, float, float, float]
Wall = tuple[float, float, float]
"""For each metre of ab/(a + b): the squares of the width, the height and the clearance that a wall needs."""


@dataclass(frozen=True)
class Importance:
    """One method's figures. The defaults are those of a free field, where nothing screens or absorbs."""

    # One path, in each of four kinds of weather
    share: ByWeather = (1, 0, 0, 0)
    calm_share: ByWeather = (1, 0, 0, 0)
    """Of the time: usually, and in a dense town."""
    gain: ByWeather = (1, 1, 1, 1)
    """Over a free field with hard ground."""
    bend: ByWeather = (0, 0, 0, 0)
    curvature: ByWeather = (0, 0, 0, 0)
    """A path d long runs (bend/d + curvature)·d₁d₂ above the straight line."""
    unscreened: ByWeather = (0, 0, 0, 0)
    """The energy that passes low obstacles at 1 km, whatever their detour."""
    soft_ground: ByWeather = (0, 0, 0, 0)
    """Porous ground divides a long path's energy by 1 + this."""
    halved_at: ByWeather = (np.inf, np.inf, np.inf, np.inf)
    far: float = np.inf
    """The air divides it by 1 + d/halved_at + (d/far)²."""
    per_detour: float = 0.0
    per_two_detours: float = 0.0
    least: float = 0.0
    """Edges let through least + 1/(1 + per_detour·(δ₁ + δ₂) + per_two_detours·δ₁δ₂)."""
    wall: Wall = (0.0, 0.0, 0.0)

    # A ray, of which only the part from the receiver on is known
    ray_gain: ByOrder = (1, 1, 1, 1)
    ray_halved_at: ByOrder = (np.inf, np.inf, np.inf, np.inf)
    """The same as for a path, with what a town usually does to it."""
    onward: float = 0.5
    """What the next order counts for, before any wall has been met."""
    ray_bend: float = 0.0
    ray_passing: float = 1.0
    ray_per_detour: float = 0.0
    ray_least: float = 0.0
    """A wall lets through ray_least + ray_passing/(1 + ray_per_detour·δ)."""
    ray_wall: Wall = (0.0, 0.0, 0.0)
    wall_bend: float = 0.0
    wall_least: float = 1.0
    """Far sound meets a wall higher by wall_bend for each metre from the receiver, but some is reflected."""
    nearby: float = 0.5
    """How much a reflection brings of the lines that the ray has just crossed."""

    # Costs
    rays: float = 1.0
    """How many rays to follow for each path that is calculated. It is higher where a path costs more."""
    path_work: float = 15.0
    """What calculating a path at one height costs, in borders crossed."""

    def record(self) -> Records:
        """As the kernel reads it. Each tuple is repeated, so the weather's is there for each height."""
        given = asdict(self)
        kinds = [(name, "f4", WIDTH) if np.ndim(value) else (name, "f8") for name, value in given.items()]
        record = aligned(1, np.dtype(kinds))
        for name, value in given.items():
            record[name] = np.resize(value, WIDTH) if np.ndim(value) else value
        return record


@inline
def fading(importance: Record, order: int, distance: float) -> float:
    ratio = distance / importance.ray_halved_at[order]
    return importance.ray_gain[order] / (1.0 + ratio + 0.06 * ratio * ratio)


@inline
def over_wall(importance: Record, listener: Record, at: Any, over: Any) -> Any:
    """The throughput of a ray that passes a wall which is so far away, and so high over the receiver."""
    over = maximum(over - (importance.ray_bend * (not listener.is_calm) + listener.climb) * at, 0.0)
    detour = over * over / (2.0 * at + over + 1e-9)
    return importance.ray_passing / (1.0 + importance.ray_per_detour * detour) + importance.ray_least


@inline
def wall_size(needs: Singles, zone: float, width: float, height: float) -> float:
    """What a wall reflects for its size. `zone` is ab/(a + b), which the Fresnel zone's area follows."""
    width = width * width + 1e-4
    height = height * height + 1e-2
    return width * height / ((width + needs[0] * zone) * (height + needs[1] * zone))


@inline
def wall_cover(needs: Singles, zone: float, clearance: Any) -> Any:
    """What a wall reflects of a ray that meets it so far below its top."""
    return 0.5 + 0.5 * clearance / sqrt(clearance * clearance + (needs[2] * zone + 0.01))


@inline
def path_throughput(
    importance: Record,
    listener: Record,
    section: Any,
    ray: Record,
    ends: tuple[float, float],
    headroom: float,
) -> Lanes:
    """By weather and height, against a free field over hard ground. `ends`: the source's distance and z."""
    at, source = ends
    at = maximum(at, 1e-3)
    per_length = 1.0 / at
    receiver = where(single(NUMBERS) < 3.5, single(listener.elevation[0]), single(listener.elevation[1]))
    slope = (source - receiver) * per_length
    sag = read(importance.bend) * (1.0 / (at + 15.0)) + read(importance.curvature)

    # Find the steepest edge above the bent ray, as seen from each end
    first_slope = last_slope = highest = single(0.0)
    first = last = single(at)
    crest = ray.crest
    while crest >= 0:
        point = section.points[np.uint64(crest)]
        crest = point.before
        near = maximum(point.at, 1e-2)
        far = maximum(at - point.at, 1e-2)
        over = point.z - receiver - slope * near
        highest = maximum(over, highest)
        over -= sag * (near * far)
        steep = over * (1.0 / near)
        first = where(steep > first_slope, single(near), first)
        first_slope = maximum(steep, first_slope)
        steep = over * (1.0 / far)
        last = where(steep > last_slope, single(far), last)
        last_slope = maximum(steep, last_slope)

    # Take off for the detours at those edges, for soft ground and for the air
    one = first * first_slope * first_slope / (2.0 + first_slope)
    other = last * last_slope * last_slope / (2.0 + last_slope)
    between = maximum(at - first - last, 0.0)
    both = importance.per_two_detours * one * other * between / (between + 6.0)
    passes = 1.0 / (1.0 + importance.per_detour * (one + other) + both) + importance.least
    passes += read(importance.unscreened) * (at * at * 64e-6) / (64.0 + highest * highest)
    latest = section.points[np.uint64(ray.count - 1)]
    porous = latest.porous + (at - latest.at) * ray.g
    losses = 1.0 + read(importance.soft_ground) * (porous / (at + 65.0))
    losses *= at / read(importance.halved_at) + (1.0 + (at / importance.far) ** 2)
    passes *= read(importance.gain) / losses

    # Take off for each wall that is small, or that the taut ray passes over
    for number in range(np.uint64(ray.order)):
        wall = section.walls[number]
        beyond = maximum(at - wall.at, 0.0)
        taut = minimum(first_slope * wall.at, last_slope * beyond)
        start = first_slope * first
        across = start + (last_slope * last - start) * (wall.at - first) / (between + 1e-3)
        taut = where((first < wall.at) & (last < beyond), across, taut)
        z = receiver + slope * wall.at + sag * (wall.at * beyond) + taut
        zone = wall.at * beyond * per_length
        top = wall.top - headroom
        passes *= maximum(wall_cover(importance.wall, zone, top - z), 1e-4)
        passes *= wall_size(importance.wall, zone, wall.width, top - wall.floor)
    return passes
