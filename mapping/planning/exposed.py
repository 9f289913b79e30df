"""The façade points in a class's zones, and who leaves the zones when energy is taken off them.

Energy adds, so turning a source down by D dB takes 1 − 10^(−D/10) of its stored energy off each façade point.
A building that counts at its highest level leaves when all its points fall below the lowest interval. One
that is shared over its h loudest points has 1/h of its people in the zones for each point there, up to h.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from mapping.acoustics.decibels import to_energy
from mapping.acoustics.noise_classes import CLASSES
from mapping.noisemap.model import NoiseMap
from mapping.planning.people import counted_people
from mapping.planning.shares import lenders, most_exposed, strongest


class Exposed:
    """Only the buildings where someone is counted. In what follows, `parts` is [point, source]."""

    def __init__(self, noise_map: NoiseMap, code: str) -> None:
        self._limit = CLASSES[code].lowest_level
        people = counted_people(noise_map, code)
        placed = noise_map.placement(code)
        at_points = placed.point >= 0
        self._half = np.bincount(placed.building[at_points], minlength=len(people))
        self._shared = people * (self._half > 0)[:, None]
        self._whole = people - self._shared
        enclosed, neighbours = lenders(noise_map, code)
        np.add.at(self._whole, neighbours, people[enclosed])
        owner = noise_map.facades["building"].to_numpy(dtype=np.intp)
        levels = noise_map.facades[code].to_numpy(dtype=float)
        lived_in = (self._whole + self._shared).sum(axis=1) > 0
        self.points = np.flatnonzero((levels >= self._limit) & lived_in[owner])
        self._owner, self.energy = owner[self.points], to_energy(levels[self.points])

        residents = np.zeros(len(owner))
        residents[placed.point[at_points]] = (people[placed.building, 1] * placed.share)[at_points]
        buildings, worst = most_exposed(noise_map, code)
        residents[worst] += self._whole[buildings, 1]
        self.residents = residents[self.points]
        """Those who count at each point."""

    def loudest_for(self, parts: csr_array) -> NDArray[np.float64]:
        """The people at whose points each source is the loudest."""
        rows = np.flatnonzero(self.residents)
        loudest = strongest(parts[rows], 1)[0][:, 0]
        return np.asarray(np.bincount(loudest + 1, self.residents[rows], parts.shape[1] + 1)[1:], dtype=float)

    def leaving(self, parts: csr_array, decibels: float | NDArray[np.float64]) -> NDArray[np.float64]:
        """[source, (dwellings, people)], with each source alone turned down by its `decibels`."""
        table = parts.tocoo()
        width = parts.shape[1]
        taken = np.broadcast_to(1 - to_energy(-decibels), width)
        freed = self.energy[table.row] - table.data * taken[table.col] < to_energy(self._limit)
        pairs, points = np.unique(
            self._owner[table.row[freed]] * width + table.col[freed], return_counts=True
        )
        building, column = np.divmod(pairs, width)
        before = np.bincount(self._owner)[building]
        half = np.maximum(self._half[building], 1)
        share = (np.minimum(before, half) - np.minimum(before - points, half)) / half
        leaving = np.zeros((width, 2))
        people = self._shared[building] * share[:, None] + self._whole[building] * (points == before)[:, None]
        np.add.at(leaving, column, people)
        return leaving
