"""A flight track's shape: its turns, and the sub-tracks over which its movements are spread."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from mapping.kernel.arrays import Floats

OFFSETS = np.arange(-3, 4) * 5 / 7
"""Of the seven sub-tracks, in standard deviations (Directive 2002/49/EC, annex II, table C-1)."""
_STRIPS = ndtr(OFFSETS + 5 / 14) - ndtr(OFFSETS - 5 / 14)
SHARES = _STRIPS / _STRIPS.sum()
"""The normal distribution's share of each one's strip."""


class GroundTrack(NamedTuple):
    """Its vertices run outwards from the runway, also where it is flown inwards."""

    xy: Floats
    share: float = 1
    """Of the movements."""

    @property
    def distances(self) -> Floats:
        return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(self.xy, axis=0).T))])

    @property
    def directions(self) -> Floats:
        """[leg, x y]"""
        return np.diff(self.xy, axis=0) / np.diff(self.distances)[:, None]

    @property
    def turns(self) -> Floats:
        """At each vertex in radians, positive to the left going outwards; 0 at the ends."""
        headings = self.directions @ [1, 1j]
        return np.concatenate([[0], np.angle(headings[1:] / headings[:-1]), [0]])

    @property
    def curvatures(self) -> Floats:
        """A vertex's turn over the mean of its two legs, in 1/m."""
        return np.asarray(self.turns / np.gradient(self.distances))

    def at(self, distances: Floats) -> Floats:
        """[distance, x y]. Beyond its ends, the end legs go on."""
        own = self.distances
        leg = np.clip(np.searchsorted(own, distances, "right") - 1, 0, len(own) - 2)
        return np.asarray(self.xy[leg] + self.directions[leg] * (distances - own[leg])[:, None])


def _moved(track: GroundTrack, distances: Floats, sigma: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """[sub-track, vertex, x y] with vertices at these distances, and the legs that any flies backwards."""
    middle = GroundTrack(track.at(distances))
    legs = middle.directions
    bisectors = np.vstack([legs[:1], legs]) + np.vstack([legs, legs[-1:]])
    sideways = bisectors[:, ::-1] * [-1, 1] / np.hypot(*bisectors.T)[:, None]
    moved = middle.xy + OFFSETS[:, None, None] * sideways * np.interp(distances, *sigma.T)[:, None]
    return moved, np.flatnonzero(((np.diff(moved, axis=1) * legs).sum(axis=2) < 1e-3).any(axis=0))


def sub_tracks(track: GroundTrack, sigma: Floats) -> list[GroundTrack]:
    """`sigma` has rows of a distance from the runway and the standard deviation there.

    Raises `ValueError` if a leg reverses.
    """
    if not sigma[:, 1].any():
        return [track]
    own = track.distances
    added = np.array([one for one in sigma[:, 0] if 0 < one < own[-1] and np.abs(own - one).min() > 1])
    while True:
        distances = np.union1d(own, added)
        moved, reversing = _moved(track, distances, sigma)
        if not len(reversing):
            return [GroundTrack(xy, share) for xy, share in zip(moved, SHARES, strict=True)]
        # Close to a corner, an added vertex alone would make the inner sub-track double back.
        at_fault = np.isin(added, distances[np.r_[reversing, reversing + 1]])
        if not at_fault.any():
            raise ValueError(
                f"its outer sub-track doubles back {distances[reversing[0]]:,.0f} m from the runway"
            )
        added = added[~at_fault]
