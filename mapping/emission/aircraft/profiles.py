"""Height, speed and power along the track, from fixed points or from procedural steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from mapping.acoustics.aviation import FOOT, KNOT
from mapping.emission.aircraft.arrival import Arrival
from mapping.emission.aircraft.departure import Departure
from mapping.emission.aircraft.model import (
    Aircraft,
    ArrivalStep,
    CannotFly,
    DepartureStep,
    FixedPoint,
    Operation,
    given,
)
from mapping.emission.aircraft.performance import Air, FlightState
from mapping.kernel.arrays import Floats

_LONGEST = 1e6
"""Metres."""


class Profile(NamedTuple):
    points: Floats
    """Rows of distance and height in m, speed over the ground in m/s, and power in the noise tables' unit.
    The distance counts from brake release, or from touchdown."""
    shallow_steps: tuple[float, ...] = ()


@contextmanager
def _in_step(number: float) -> Iterator[None]:
    try:
        yield
    except CannotFly as error:
        raise CannotFly(f"in step {number:g}, {error}") from None


def _depart(aircraft: Aircraft, steps: list[DepartureStep], stage: str, air: Air) -> Departure:
    weight = given(aircraft.weights.get(stage, np.nan), f"weight for stage length {stage} in Default_weights")
    departure = Departure(aircraft, weight, air)
    for step in steps:
        with _in_step(step.number):
            departure.fly(step)
    return departure


def _arrive(aircraft: Aircraft, steps: list[ArrivalStep], air: Air) -> Arrival:
    land = next((at for at, step in enumerate(steps) if step.kind == "LAND"), 0)
    if not land:
        raise CannotFly("it needs a Land step, and a descent before it")
    with _in_step(steps[land].number):
        arrival = Arrival(aircraft, air, steps[land - 1], steps[land])
    for step in reversed(steps[:land]):
        with _in_step(step.number):
            arrival.approach(step)
    for step in steps[land + 1 :]:
        with _in_step(step.number):
            arrival.brake(step)
    return arrival


def table_points(
    aircraft: Aircraft, operation: Operation, name: str, stage: str, air: Air
) -> tuple[list[FlightState], list[float]]:
    """In the tables' own units; and the steps that hardly climb."""
    rows: list[Any] = aircraft.procedures[operation, name, stage]
    if isinstance(rows[0], FixedPoint):
        return [FlightState(*row[1:]) for row in rows], []
    if operation == "arrival":
        return _arrive(aircraft, rows, air).points, []
    departure = _depart(aircraft, rows, stage, air)
    return departure.points, departure.shallow_steps


def _power_of_a_pound(aircraft: Aircraft) -> float:
    unit = "".join(aircraft.power_parameter.upper().split())
    if unit == "CNT(LB)":
        return 1
    if unit == "CNT(%OFMAXSTATICTHRUST)":
        return 100 / given(aircraft.static_thrust, "static thrust")
    raise CannotFly(
        f'its steps give pounds of thrust, but its noise curves are in "{aircraft.power_parameter}", '
        "so it needs fixed points"
    )


def profile_of(aircraft: Aircraft, operation: Operation, name: str, stage: str, air: Air) -> Profile:
    """Raises `CannotFly`."""
    is_fixed = isinstance(aircraft.procedures[operation, name, stage][0], FixedPoint)
    unit = 1 if is_fixed else _power_of_a_pound(aircraft)
    found, shallow = table_points(aircraft, operation, name, stage, air)
    points = np.array(found, float) * [FOOT, FOOT, KNOT, unit]
    distance, height, speed, power = points.T
    if not np.isfinite(points).all() or (height < 0).any() or (speed < 0).any():
        raise CannotFly("a point lacks its distance, altitude, speed or power, or one is negative")
    if len(points) < 2 or not (np.diff(distance) > 0).all() or np.ptp(distance) > _LONGEST:
        raise CannotFly("its distances must rise from point to point, over at most 1,000 km")
    outwards = height if operation == "departure" else height[::-1]
    if outwards[0] > 0 or not 0 < outwards[-2] + outwards[-1] <= 2 * outwards[-1]:
        raise CannotFly("it must have one end on the runway, and be level or rising outwards at the other")
    speed[:], power[:] = np.maximum(speed - air.wind * KNOT, 0), np.maximum(power, 1)
    if not speed[height > 0].all():
        raise CannotFly("it flies no faster than the headwind")
    return Profile(points, tuple(shallow))
