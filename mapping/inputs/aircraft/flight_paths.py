"""A profile laid along a ground track, and cut into Doc 29's straight segments. Metres and seconds."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mapping.acoustics.aviation import FOOT
from mapping.emission.aircraft.model import Aircraft, Operation
from mapping.emission.aircraft.noise_curves import NoiseCurves
from mapping.inputs.aircraft.ground_tracks import GroundTrack
from mapping.kernel.arrays import Floats

GRAVITY = 9.80665

_HEIGHTS = np.array([62, 136, 224, 335, 484, 705, 1099, 2000, 4231]) * FOOT
_SPEED_STEP = 10
_SHORTEST = 0.01
"""A cut that is nearer than this to a node is that node."""


class FlightPath(NamedTuple):
    """The nodes, in the order of flight."""

    distance: Floats
    """From the start of roll, or from the threshold and negative before it."""
    xy: Floats
    height: Floats
    speed: Floats
    power: Floats
    bank: Floats
    """Radians, positive turning left."""


class Route(NamedTuple):
    """One type, on one profile and one track."""

    aircraft: Aircraft
    operation: Operation
    profile: Floats
    """As `Profile.points`, but an arrival's distances count from the threshold."""
    curves: NoiseCurves
    tracks: list[GroundTrack]
    """The sub-tracks, with the drawn one in the middle."""

    @property
    def outwards(self) -> int:
        """The sign of a distance away from the runway."""
        return 1 if self.operation == "departure" else -1

    @property
    def drawn(self) -> GroundTrack:
        return self.tracks[len(self.tracks) // 2]

    def path(self, track: GroundTrack) -> FlightPath:
        vertices = track.distances
        nodes = _cut_by_speed(_cut_by_height(_extended(self.profile, self.outwards * vertices[-1])))
        distance, height, speed, power = _cut(nodes, self.outwards * vertices[1:-1]).T
        away = self.outwards * distance
        curvature = self.outwards * np.interp(away, vertices, track.curvatures)
        bank = np.arctan(speed**2 * curvature / GRAVITY) * (height > 0)  # B-14
        return FlightPath(distance, track.at(away), height, speed, power, bank)


def from_threshold(profile: Floats, crossing_height: float) -> Floats:
    """An arrival touches down where the slope of its last airborne piece takes it from the threshold."""
    last = np.flatnonzero(profile[:, 1] > 0)[-1]
    (start, height), (end, _) = profile[last : last + 2, :2]
    return np.asarray(profile + np.array([crossing_height * (end - start) / height - end, 0, 0, 0]))


def _extended(profile: Floats, far_end: float) -> Floats:
    """To the track's far end, at the outermost slope, speed and power."""
    way = 1 if far_end > 0 else -1
    inner, outer = profile[::way][-2:]
    more = far_end - outer[0]
    if more * way < _SHORTEST:
        return profile
    added = outer + more * np.array([1, (outer[1] - inner[1]) / (outer[0] - inner[0]), 0, 0])
    return np.vstack([profile[::way], added])[::way]


def _cut(nodes: Floats, distances: Floats) -> Floats:
    """The height is linear in the distance, and so are the squares of speed and power (3-2)."""
    own = nodes[:, 0]
    distances = distances[(distances > own[0]) & (distances < own[-1])]
    after = np.searchsorted(own, distances)
    apart = np.minimum(own[after] - distances, distances - own[after - 1]) > _SHORTEST
    s = np.union1d(own, distances[apart])
    squares = (np.sqrt(np.interp(s, own, nodes[:, column] ** 2)) for column in (2, 3))
    return np.column_stack([s, np.interp(s, own, nodes[:, 1]), *squares])


def _cut_by_height(nodes: Floats) -> Floats:
    """At a series of heights, scaled so that one of them is the piece's upper height (3-4)."""
    cuts = []
    for (s1, z1), (s2, z2) in pairwise(nodes[:, :2].tolist()):
        low, high = sorted((z1, z2))
        if low < min(high, _HEIGHTS[-1]):
            top = min(high, _HEIGHTS[-1])
            nearest = np.abs(_HEIGHTS - top).argmin()
            heights = _HEIGHTS[: nearest + 1] * top / _HEIGHTS[nearest]
            cuts += [s1 + (s2 - s1) * (z - z1) / (z2 - z1) for z in heights if low < z < high]
    return _cut(nodes, np.array(cuts))


def _cut_by_speed(nodes: Floats) -> Floats:
    """Into equal steps of speed and of power, each of less than 10 m/s (3-3)."""
    cut = [nodes[0].tolist()]
    for (s1, z1, v1, p1), (s2, z2, v2, p2) in pairwise(nodes.tolist()):
        parts = int(1 + abs(v2 - v1) / _SPEED_STEP)
        for step in range(1, parts):
            speed = v1 + (v2 - v1) * step / parts
            share = (speed**2 - v1**2) / (v2**2 - v1**2)
            cut.append([s1 + share * (s2 - s1), z1 + share * (z2 - z1), speed, p1 + (p2 - p1) * step / parts])
        cut.append([s2, z2, v2, p2])
    return np.array(cut)
