"""An airport's aircraft types and tracks, by the people that they expose."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from mapping.acoustics.noise_classes import CLASSES
from mapping.acoustics.periods import MAP_HOURS
from mapping.noisemap.model import NoiseMap
from mapping.planning.exposed import Exposed
from mapping.planning.shares import Plants, energies

_GROUPS: tuple[Literal["type", "track"], ...] = ("type", "track")


@dataclass(frozen=True)
class FlightGroup:
    """All the flights of one type, or on one track. Counts are unrounded."""

    by: Literal["type", "track"]
    name: str
    movements: float
    """In the year; for Lnight, at night."""
    people: float
    """The exposed, each by the group's share of the energy at their home. All types sum to them, as do all
    tracks."""
    loudest_for: float
    people_5db: float
    """Those who leave the zones if this group alone is 5 dB quieter."""
    people_without: float
    """Those who leave without it."""


def rank_flights(noise_map: NoiseMap, code: str) -> list[FlightGroup]:
    """The types and then the tracks, each with the most people first."""
    flights = noise_map.flights
    exposed = Exposed(noise_map, code)
    by_row = energies(noise_map, code, exposed.points)
    movements = flights[list(MAP_HOURS) if CLASSES[code].indicator == "Lden" else ["night"]].sum(axis=1)
    ranked = []
    for by in _GROUPS:
        members, names = pd.factorize(flights[by])
        parts = Plants(list(names), members).summed(by_row)
        people = (exposed.residents / np.maximum(parts.sum(axis=1), 1e-30)) @ parts
        leaving = (exposed.leaving(parts, less)[:, 1] for less in (5, np.inf))
        figures = np.column_stack(
            [np.bincount(members, movements), people, exposed.loudest_for(parts), *leaving]
        )
        ranked += [
            FlightGroup(by, str(names[row]), *figures[row].tolist())
            for row in np.argsort(-people, kind="stable")
        ]
    return ranked
