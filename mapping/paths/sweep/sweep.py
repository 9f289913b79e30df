"""Line sources, heard by stratified backward ray tracing with Russian roulette."""

from collections.abc import Callable
from math import cos, pi, sin
from typing import Any

import numpy as np

from mapping.kernel.arrays import Record, Records
from mapping.kernel.jit import inline, step
from mapping.paths.sections import section as sections
from mapping.paths.sweep import rounds
from mapping.paths.sweep import tally as tallies
from mapping.paths.sweep.horizon import BIN, BINS
from mapping.paths.sweep.model import ORDERS, SECTORS, Fan, Panorama, Sweep, Tally
from mapping.paths.sweep.panorama import WITHIN_HORIZON, look_round
from mapping.paths.sweep.paths import path_taker
from mapping.paths.sweep.rays import ray_tracer
from mapping.paths.sweep.sampler import mixed, next_draw, uniform


@step
def _start_sector(listener: Record, sample: Record, sector: int) -> None:
    """With random numbers of its own."""
    listener.sector = sector
    for order in range(ORDERS):
        listener.next_path[order] = uniform(listener)
        listener.next_fork[order] = uniform(listener)
        listener.next_leg[order] = uniform(listener)
    for number in range(3):
        sample.shifts[number] = uniform(listener)


@step
def _share_out_rays(fan: Fan, importance: Record, panorama: Panorama, listener: Record) -> int:
    """Among the bins, by their importance. Gives the rays in each sector."""
    throughput = panorama.horizon.throughput
    low = listener.density[0]
    high = listener.density[1]
    for number in range(BINS):
        seen = panorama.seen[number] + panorama.reflected[WITHIN_HORIZON, 0, 0]
        hidden = max(panorama.direct[0, number] - panorama.seen[number], 0.0)
        rays = seen * max(low, high) + hidden * max(throughput[0, number] * low, throughput[1, number] * high)
        rays = max(rays * importance.rays, fan.least_rays / (2.0 * pi))
        panorama.cumulative[number + 1] = rays * BIN
    panorama.cumulative[0] = 0.0
    for number in range(BINS):
        panorama.cumulative[number + 1] += panorama.cumulative[number]
    return int(panorama.cumulative[BINS] / SECTORS) + 1


@inline
def _start_ray(sweep: Sweep, receivers: Records, row: int, number: int, weight: float) -> None:
    ray = sweep.section.rays[0]
    sections.start_ray(sweep.site, sweep.section.points, ray, receivers, row)
    ray.weight = weight
    ray.draw = next_draw(sweep.listener[0].next_leg, 0)
    ray.survival = ray.throughput[0] = ray.throughput[1] = ray.rho = ray.cover = ray.size = 1.0
    ray.crossed = ray.expected = ray.last_at = 0.0
    ray.last_top = ray.highest = -np.inf
    ray.ring = 0
    ray.bin = number


@inline
def _start_listener(sweep: Sweep, receivers: Records, row: int) -> None:
    listener = sweep.listener[0]
    receiver = receivers[row]
    listener.x = receiver.x
    listener.y = receiver.y
    listener.wall = receiver.wall
    listener.heights = 1 + (receiver.height[1] != receiver.height[0])
    for k in range(2):
        listener.elevation[k] = receiver.terrain + receiver.height[k]
    listener.is_calm = sweep.site.stands[row, 2]
    listener.work = listener.own_paths = 0
    seed = np.uint64(sweep.fan.seed)
    listener.random = mixed(mixed(seed, int(receiver.x * 100.0)), int(receiver.y * 100.0))
    sample = sweep.sample[0]
    for order in range(ORDERS):
        sample.drawn[0, order] = sample.drawn[1, order] = 0


@step
def _plan_round(aim: rounds.Aim, tally: Tally, listener: Record, guess: float, usual: float) -> bool:
    """Set the densities for another round, and give whether one is needed."""
    lden = lnight = 0.0
    for k in range(listener.heights):
        lden = max(tallies.weighted_energy(tally, k, False) / tally.weights[k], lden)
        lnight = max(tallies.weighted_energy(tally, k, True) / tally.weights[k], lnight)
    error = rounds.aimed_error(aim, lden, lnight)
    is_needed = False
    for k in range(listener.heights):
        samples = (
            max(tallies.weighted_energy(tally, k, False), rounds.least_energy(aim, guess) * tally.weights[k])
            + 1.0
        )
        spread = rounds.blended_spread(
            tallies.own_spread(tally, k, samples), usual, samples, listener.own_paths
        )
        shortfall = rounds.shortfall(aim, spread / samples, error, listener.work)
        is_needed |= not rounds.is_enough(shortfall)
        listener.density[k] = 0.5 * tally.weights[k] * rounds.growth(shortfall, samples, error)
    listener.density[1] = listener.density[listener.heights - 1]
    return is_needed


def sweeper(attenuate: Callable[..., Any], explain: Callable[..., Any]) -> Callable[..., Any]:
    """A method's kernel, round its two formulas. Both are asked about the section that has just been closed.

    `attenuate(sweep, scratch, sample)` gives the energies from one metre of the line, by period and band.
    `explain(sweep, scratch, sample, path)` then writes its terms.
    """
    trace_ray = ray_tracer(path_taker(attenuate, explain))

    @inline
    def send_fan(sweep: Sweep, scratch: Any, receivers: Records, row: int, per_sector: int) -> None:
        """The rays lie at equal steps of importance, from a random start in each sector."""
        cumulative = sweep.panorama.cumulative
        stride = cumulative[BINS] / (per_sector * SECTORS)
        number = 0
        for sector in range(SECTORS):
            _start_sector(sweep.listener[0], sweep.sample[0], sector)
            offset = uniform(sweep.listener[0])
            for count in range(sector * per_sector, (sector + 1) * per_sector):
                place = (count + offset) * stride
                while (cumulative[number + 1] <= place) & (number < BINS - 1):
                    number += 1
                in_bin = cumulative[number + 1] - cumulative[number]
                angle = (number + (place - cumulative[number]) / in_bin) * BIN - pi
                _start_ray(
                    sweep, receivers, row, number, stride * BIN / (in_bin * 2.0 * sweep.fan.half_width)
                )
                trace_ray(sweep, scratch, (cos(angle), sin(angle)))

    @inline
    def sweep_receivers(
        sweep: Sweep, scratch: Any, receivers: Records, stop: Records, first: int, last: int
    ) -> None:
        listener = sweep.listener[0]
        tally = sweep.tally
        aim = sweep.fan.aim
        usual = rounds.FIRST_SPREAD
        for row in range(first, last):
            # Guess where the energy comes from, and how much there is
            _start_listener(sweep, receivers, row)
            tallies.clear(tally)
            guess = look_round(sweep.site, sweep.fan, sweep.importance[0], sweep.panorama, listener)
            listener.density[0] = listener.density[1] = rounds.first_density(aim, guess, usual)

            # Send rounds of two fans, until the error is small enough
            for _ in range(rounds.MOST_ROUNDS if guess > 0.0 else 0):
                if stop[0]:
                    return
                per_sector = _share_out_rays(sweep.fan, sweep.importance[0], sweep.panorama, listener)
                for sign in range(1, -2, -2):
                    listener.sign = sign
                    send_fan(sweep, scratch, receivers, row, per_sector)
                tallies.close_round(tally, listener)
                if not _plan_round(aim, tally, listener, guess, usual):
                    break
            tallies.write_out(tally, listener, sweep.output, row)

            # Let the next receiver start from what this one found
            samples = tallies.weighted_energy(tally, listener.heights - 1, False)
            if samples > 1.0:
                usual = rounds.next_usual_spread(
                    usual, tallies.own_spread(tally, listener.heights - 1, samples)
                )

    return sweep_receivers
