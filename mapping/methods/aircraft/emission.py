"""The year's flights as the segments of their paths."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.periods import MAP_HOURS
from mapping.emission.aircraft.noise_curves import impedance
from mapping.emission.aircraft.performance import Air
from mapping.emission.aircraft.sources import FlightSources
from mapping.inputs.aircraft.flight_paths import FlightPath, Route
from mapping.inputs.findings import Findings
from mapping.inputs.model import Layers
from mapping.kernel.arrays import Floats, Records
from mapping.methods.aircraft.exposure import year_weights
from mapping.methods.aircraft.formulas import INSTALLATIONS
from mapping.methods.aircraft.segments import SEGMENT, curve_records
from mapping.methods.source_model import SourceModel
from mapping.project import Project

_LOWEST = 1.0
"""An aircraft on the runway sounds from this height, in metres."""


def _reverse_thrust(path: FlightPath) -> Floats:
    """At each node: 0 at touchdown, 1 after a tenth of the landing roll, and 0 at its end."""
    touchdown, end = path.distance[np.flatnonzero(path.height > 0)[-1] + 1], path.distance[-1]
    if end == touchdown:
        return np.zeros(len(path.distance))
    return np.interp(path.distance, [touchdown, touchdown + (end - touchdown) / 10, end], [0, 1, 0])


def path_segments(route: Route, path: FlightPath, added: Floats) -> Records:
    """`added` is dB at each node. The curves are numbered within the route's own."""
    segments = np.zeros(len(path.height) - 1, SEGMENT)
    height = np.maximum(path.height, _LOWEST)
    legs, rise = np.diff(path.xy, axis=0), np.diff(height)
    ground = np.hypot(*legs.T)
    length = np.hypot(ground, rise)
    segments["x"], segments["y"] = path.xy[:-1].T
    segments["east"], segments["north"] = legs.T / ground
    segments["length"], segments["height"] = length, height[:-1]
    segments["cosine"], segments["sine"] = ground / length, rise / length
    for name, values in {
        "speed": path.speed**2,
        "power": path.power**2,
        "bank": path.bank,
        "added": added,
    }.items():
        segments[name][:, 0] = values[:-1]
        segments[name][:, 1] = np.diff(values)
    is_roll = (path.height[:-1] == 0) & (path.height[1:] == 0)
    segments["takeoff" if route.operation == "departure" else "landing"] = is_roll
    segments["speed"][is_roll] = np.outer((path.speed[:-1] + path.speed[1:])[is_roll] ** 2 / 4, [1, 0])
    segments["installation"] = INSTALLATIONS[route.aircraft.mounting]
    segments["is_jet"] = route.aircraft.is_jet
    curve = np.searchsorted(route.curves.powers[1:-1], path.power)
    segments["curves"] = np.sort(np.column_stack([curve[:-1], curve[1:]]))
    return segments


def flight_sources(project: Project, layers: Layers) -> FlightSources:
    airport = project.aircraft
    flights = layers.flights
    in_this_air = impedance(Air(airport))
    segments: list[Records] = []
    curves: list[Records] = []
    firsts: dict[tuple[str, str], int] = {}
    for number, route in enumerate(layers.routes):
        key = route.aircraft.id, route.operation
        if key not in firsts:
            firsts[key] = sum(map(len, curves))
            curves.append(curve_records(*route.curves))
        for track in route.tracks:
            path = route.path(track)
            path.bank[:] *= airport.bank
            added = np.full(len(path.height), in_this_air + to_level(track.share))
            if route.operation == "arrival":
                added += airport.reverse_thrust_db * _reverse_thrust(path)
            segments.append(own := path_segments(route, path, added))
            own["route"] = number
            own["curves"] += firsts[key]
    weights = (
        year_weights(flights[list(MAP_HOURS)].to_numpy(float)) * to_energy(flights["adjust_db"])[:, None]
    )
    joined = np.frombuffer(bytearray().join(one.tobytes() for one in segments), SEGMENT)
    return FlightSources(joined, np.concatenate(curves), flights["route"].to_numpy(np.intp), weights)


class Doc29Flights(SourceModel):
    def read(
        self, layers: Layers, findings: Findings, peers: Sequence[SourceModel]
    ) -> Callable[[], FlightSources]:
        """The segments take seconds to cut, so that waits until they are needed."""
        return partial(flight_sources, self.project, layers)
