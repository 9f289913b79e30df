"""Where a ray crosses a line: whether that path is calculated, and what it then counts for."""

from collections.abc import Callable
from math import pi
from typing import Any

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline
from mapping.kernel.lanes import NUMBERS, maximum, minimum, read, single, total, where, write
from mapping.paths.sections import section as sections
from mapping.paths.sweep.importance import HARD_GROUND, path_throughput
from mapping.paths.sweep.model import Sweep
from mapping.paths.sweep.rays import is_too_high
from mapping.paths.sweep.sampler import is_taken, uniform
from mapping.paths.sweep.tally import add_sample, note_traced

_ALIKE = 0.6
"""A height with this share of the other's importance is calculated with it. It changes only the time."""


@inline
def _worth(sweep: Sweep, ray: Record, crossing: Record, source: float) -> tuple[float, float]:
    """How many samples the path deserves at each height."""
    listener = sweep.listener[0]
    importance = sweep.importance[0]
    weight = ray.weight / ray.survival
    weathers = path_throughput(
        importance, listener, sweep.section, ray, (crossing.at, source), sweep.fan.headroom
    )
    write(sweep.sample[0].weathers, weathers)
    weathers *= read(importance.calm_share) if listener.is_calm else read(importance.share)
    low = total(where(single(NUMBERS) < 3.5, weathers, 0.0))
    high = total(where(single(NUMBERS) > 3.5, weathers, 0.0))
    power = sweep.site.lines[np.uint64(crossing.item)].power * crossing.size * weight
    energy = power * HARD_GROUND * ray.rho / (crossing.at**2 + (listener.elevation[0] - source) ** 2 + 0.1)
    return low * energy * listener.density[0], high * energy * listener.density[1]


def path_taker(attenuate: Callable[..., Any], explain: Callable[..., Any]) -> Callable[..., Any]:
    @inline
    def calculate(sweep: Sweep, scratch: Any, k: int, metres: float) -> None:
        listener = sweep.listener[0]
        sample = sweep.sample[0]
        tally = sweep.tally
        sample.height = k
        sample.elevation = listener.elevation[k]
        sample.is_explained = (k == 0) & (len(tally.traced) > 0)
        energies = attenuate(sweep, scratch, sample)
        sample.is_new = False
        feature = sweep.site.lines[np.uint64(sample.line)].feature
        if (add_sample(tally, listener, feature, k, energies, metres) > 0.0) & (k == 0):
            counts = tally.counts[0]
            if counts.traced < len(tally.traced):
                traced = tally.traced[counts.traced]
                section = sweep.section
                note_traced(traced, section.walls, section.end[0], sample.line, metres * listener.density[0])
                explain(sweep, scratch, sample, traced.path)
            counts.traced += 1
        listener.work += sweep.importance[0].path_work

    @inline
    def take_path(sweep: Sweep, scratch: Any, ray: Record, crossing: Record) -> None:
        section = sweep.section
        listener = sweep.listener[0]
        ground = sections.follow_ground(sweep.site, section.points, ray, crossing.at)
        source = maximum(crossing.z, ground) + sweep.site.lines[np.uint64(crossing.item)].height
        if source < ray.roof or is_too_high(section.walls, ray.order, crossing.at, source):
            return

        # Draw it with a probability that follows its importance
        worth = _worth(sweep, ray, crossing, source)
        least = sweep.fan.least_rays * ray.weight / ray.survival * sweep.fan.half_width * (1 / pi)
        least = 0.0 if ray.order else least
        probability = minimum(maximum(maximum(worth[0], worth[1]), least), 1.0)
        listener.work += 2
        if not is_taken(listener.next_path, ray.order, probability):
            return
        listener.paths += 1
        listener.own_paths += 1

        # Close the section at the source
        sections.end_at(section, ray, crossing.at, ground, source)
        end = section.end[0]
        end.wall = ray.last_wall if ray.last_at > ray.start else -1
        end.wall_at = ray.last_at
        end.wall_top = ray.last_top

        # Calculate the height that it means most to, and now and then the other
        sample = sweep.sample[0]
        sample.line = crossing.item
        sample.is_new = True
        draw = uniform(listener) * probability
        for k in range(listener.heights):
            own = maximum(worth[k], least)
            own = own if own < _ALIKE * probability else probability
            if draw < own:
                sample.worth = worth[k]
                calculate(sweep, scratch, k, crossing.size * ray.weight / (ray.survival * own))

    return take_path
