"""An aircraft as the ANP tables give it. Their units are feet, knots and pounds; an empty cell is NaN."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from mapping.errors import StoejkortError
from mapping.kernel.arrays import Floats

Operation = Literal["departure", "arrival"]


class CannotFly(StoejkortError):
    """The tables give no profile or no noise. The message says why."""


class Flap(NamedTuple):
    b: float
    """Of the take-off roll's length."""
    c: float
    """Of the lift-off speed."""
    d: float
    """Of the landing speed."""
    r: float
    """Drag over lift."""


class JetRating(NamedTuple):
    e: float
    f: float
    ga: float
    gb: float
    h: float


class PropellerRating(NamedTuple):
    efficiency: float
    horsepower: float


class DepartureStep(NamedTuple):
    number: float
    kind: str
    rating: str
    flap: str
    height: float
    climb_rate: float
    speed: float
    percentage: float
    distance: float


class ArrivalStep(NamedTuple):
    number: float
    kind: str
    flap: str
    height: float
    speed: float
    angle: float
    roll: float
    distance: float
    thrust: float


class FixedPoint(NamedTuple):
    number: float
    distance: float
    height: float
    speed: float
    power: float


Procedure = list[DepartureStep] | list[ArrivalStep] | list[FixedPoint]


@dataclass(frozen=True)
class Aircraft:
    """Words in keys and steps are in capitals."""

    id: str
    description: str
    is_jet: bool
    engines: float
    landing_weight: float
    static_thrust: float
    power_parameter: str
    mounting: str
    """WING, FUSELAGE or PROP."""
    noise_id: str
    spectral_classes: dict[Operation, str] = field(default_factory=dict)
    spectra: dict[Operation, Floats] = field(default_factory=dict)
    """24 third octaves from 50 Hz."""
    curves: dict[tuple[Operation, str], Floats] = field(default_factory=dict)
    """By operation and SEL or LAMAX: rows of a rising power and its ten levels."""
    flaps: dict[tuple[Operation, str], Flap] = field(default_factory=dict)
    ratings: dict[str, JetRating | PropellerRating] = field(default_factory=dict)
    weights: dict[str, float] = field(default_factory=dict)
    """At take-off, by stage length."""
    procedures: dict[tuple[Operation, str, str], Procedure] = field(default_factory=dict)
    """By operation, profile and stage length. Arrival steps have the stage length 1."""

    def flap(self, operation: Operation, name: str) -> Flap:
        if (operation, name) not in self.flaps:
            raise CannotFly(f'Aerodynamic_coefficients has no flap "{name}" for the {operation}')
        return self.flaps[operation, name]


def given(value: float, name: str) -> float:
    """Of a cell that must hold a positive number."""
    if not value > 0:
        raise CannotFly(f"its {name} is {'missing' if np.isnan(value) else 'not above 0'}")
    return value
