"""The sound power of railway vehicles by CNOSSOS-EU. Equations are those of Directive 2002/49/EC, annex II.

Speeds are in km/h. Powers are unweighted, in pW, in the 24 thirds from 50 Hz to 10 kHz, and before any
directivity. Line A lies 0.5 m above the rail head, and line B 4 m.
"""

from typing import NamedTuple

import numpy as np

from mapping.acoustics.bands import NOMINAL_THIRDS
from mapping.acoustics.decibels import to_energy
from mapping.inputs.railways.tracks import WIDEST_CURVE
from mapping.kernel.arrays import Floats
from mapping.methods.cnossos.emission.rail_tables import RailTables, Spectra
from mapping.project.railways import RailVehicle

FREQUENCIES = np.array(NOMINAL_THIRDS[3:], float)
HEIGHTS = 0.5, 4.0
LOWEST_SPEED, LOWEST_TRAM_SPEED = 50.0, 30.0
"""Under it, roughness is read at this speed, and joints add nothing."""
AERODYNAMIC_FROM = 200.0
SHORTEST_CURVE = 50.0
"""Trains squeal in no shorter one, in metres."""
SHORTEST_IDLING = 30.0
"""Minutes. It counts only when it lasts longer."""


class TrackMake(NamedTuple):
    """Each text is a row of a table."""

    track_type: str = "M/M"
    roughness: str = "M"
    joints: float = 0
    """For each 100 m."""
    bridge: str = ""
    impact: str = "single"


class Power(NamedTuple):
    """Of one vehicle."""

    rolling: Floats
    bridge: Floats
    """These two are on line A."""
    traction: Floats
    aerodynamic: Floats
    """These two are [line, third]."""


def at_speed(table: Spectra, key: str, speed: float) -> Floats:
    """A roughness or a filter by third, as a factor: read at λ = v/f, with its decibels linear in λ."""
    assert table.wavelengths is not None
    return to_energy(np.interp(speed / 3.6 / FREQUENCIES, table.wavelengths[::-1], table.rows[key][::-1]))


def roughness(vehicle: RailVehicle, track: TrackMake, speed: float, tables: RailTables) -> Floats:
    """LR = [(Lrail ⊕ Lwheel) + A₃] ⊕ [Limpact + 10 lg(nl/0.01)], as a factor (2.3.7, 11–12)."""
    both = at_speed(tables["rail_roughness"], track.roughness, speed)
    both += at_speed(tables["wheel_roughness"], vehicle.brake, speed)
    impact = at_speed(tables["impact_roughness"], track.impact, speed) * track.joints
    return both * at_speed(tables["contact_filter"], vehicle.contact_filter, speed) + impact


def rolling(rough: Floats, axles: int, *transfers: Floats) -> Floats:
    """The energy sum of LR + LH + 10 lg Na over transfer functions LH in dB (2.3.8–10, 18)."""
    return np.asarray(rough * axles * to_energy(transfers).sum(axis=0))


def aerodynamic(at_300: Floats, speed: float) -> Floats:
    """LW(300) + 50 lg(v/300), above 200 km/h (2.3.13–14)."""
    return np.asarray(to_energy(at_300) * (speed / 300) ** 5 * (speed > AERODYNAMIC_FROM))


def squeal(radius: float, length: float, turnout: bool, tram: bool) -> float:
    """What a curve of this radius and length in metres adds to the rolling noise, in dB (2.3.2)."""
    if tram:
        return 5.0 if radius <= 200 else 0.0
    if radius <= 300 and (turnout or length >= SHORTEST_CURVE):
        return 8.0
    return 5.0 if radius <= WIDEST_CURVE and length >= SHORTEST_CURVE and not turnout else 0.0


def traction(vehicle: RailVehicle, tables: RailTables) -> Floats:
    """[line, third]. It is the same at any speed, and when idling."""
    if not vehicle.traction:
        return np.zeros((2, len(FREQUENCIES)))
    return np.asarray(to_energy(tables["traction"].rows[vehicle.traction]))


def vehicle_power(vehicle: RailVehicle, track: TrackMake, speed: float, tables: RailTables) -> Power:
    """Running, by the rules in force, without squeal."""
    lowest = LOWEST_TRAM_SPEED if vehicle.tram else LOWEST_SPEED
    rough = roughness(
        vehicle, track._replace(joints=track.joints * (speed >= lowest)), max(speed, lowest), tables
    )
    transfers = [
        tables["track_transfer"].rows[track.track_type],
        tables["wheel_transfer"].rows[vehicle.wheel],
    ]
    transfers += [tables["superstructure_transfer"].rows["standard"]] * vehicle.freight
    return Power(
        rolling(rough, vehicle.axles, *transfers),
        rolling(rough, vehicle.axles, tables["bridge_transfer"].rows[track.bridge])
        if track.bridge
        else 0 * rough,
        traction(vehicle, tables),
        aerodynamic(tables["aerodynamic"].rows["300kmh"], speed),
    )
