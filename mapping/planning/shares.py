"""Each source's and each plant's energy at the façade points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array

from mapping.acoustics.decibels import to_energy
from mapping.acoustics.kinds import INDUSTRY, kind_of
from mapping.acoustics.noise_classes import CLASSES
from mapping.files.text import name_key
from mapping.noisemap.model import NoiseMap


@dataclass(frozen=True)
class Plants:
    names: list[str]
    of_source: NDArray[np.intp]

    def summed(self, by_source: csr_array) -> csr_array:
        """[point, source] to [point, plant]."""
        count = len(self.of_source)
        members = (np.ones(count), (np.arange(count), self.of_source))
        return by_source @ csr_array(members, shape=(count, len(self.names)))


def _sources(noise_map: NoiseMap, letter: str) -> tuple[pd.DataFrame, str]:
    """The rows that the contributions refer to, and the column that groups them."""
    kind = kind_of(letter)
    return getattr(noise_map, kind.stored_as), kind.grouped_by


def plants_of(noise_map: NoiseMap, letter: str = INDUSTRY.letter) -> Plants:
    """Names that differ only in case or spacing are one plant, or one road. A source with none is its own."""
    sources, column = _sources(noise_map, letter)
    if sources.empty:
        return Plants([], np.empty(0, np.intp))
    keys = sources[column].fillna("").map(name_key)
    of_source = pd.factorize(keys.where(keys != "", " " + sources["id"]))[0]
    names = sources[column].where(keys != "", sources["id"])
    return Plants(names.groupby(of_source).first().tolist(), of_source)


def has_shares(noise_map: NoiseMap, code: str) -> bool:
    return code[0] in noise_map.contributions and code in noise_map.grids


def energies(noise_map: NoiseMap, code: str, points: NDArray[np.intp]) -> csr_array:
    """[point, source] at these rows of the façade points."""
    table = noise_map.contributions[code[0]]
    sources = _sources(noise_map, code[0])[0]
    edges = table.edges(len(noise_map.facades))
    counts = np.diff(edges)[points]
    starts = np.r_[0, np.cumsum(counts)]
    rows = np.arange(starts[-1]) + np.repeat(edges[points] - starts[:-1], counts)
    energy = table.energy[rows, CLASSES[code].column].astype(float)
    return csr_array((energy, table.source[rows], starts), shape=(len(points), len(sources)))


def most_exposed(noise_map: NoiseMap, code: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The buildings that have a level, and the loudest façade point of each."""
    if code not in noise_map.facades:
        return np.empty(0, np.intp), np.empty(0, np.intp)
    owner = noise_map.facades["building"].to_numpy(dtype=np.intp)
    highest = noise_map.buildings[code].to_numpy(dtype=float)[owner]
    points = np.flatnonzero(noise_map.facades[code].to_numpy(dtype=float) == highest)
    buildings, first = np.unique(owner[points], return_index=True)
    return buildings, points[first]


def lenders(noise_map: NoiseMap, code: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The homes with no free façade, and for each the neighbour whose level it has."""
    levels = noise_map.buildings[code].astype(float)
    buildings = most_exposed(noise_map, code)[0]
    by_level = pd.Series(buildings, levels.to_numpy()[buildings]).groupby(level=0).first()
    found = levels.drop(index=buildings).map(by_level).dropna()
    return found.index.to_numpy(np.intp), found.to_numpy(np.intp)


def strongest(energy: csr_array, count: int) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """[point, rank]: the columns with the most energy, or −1, and their energies."""
    table = energy.tocoo()
    order = np.lexsort((-table.data, table.row))
    row, column = table.row[order], table.col[order]
    data = table.data[order]
    rank = np.arange(len(row)) - np.searchsorted(row, row)
    kept = (rank < count) & (data > 0)
    columns = np.full((table.shape[0], count), -1, np.int32)
    values = np.zeros((table.shape[0], count))
    columns[row[kept], rank[kept]], values[row[kept], rank[kept]] = column[kept], data[kept]
    return columns, values


def dominant_plants(
    noise_map: NoiseMap, code: str, count: int
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """[building, rank]: the plants heard best at the most exposed façade, or −1, and their energy's share."""
    shape = (len(noise_map.buildings), count)
    plants = np.full(shape, -1, np.int32)
    shares = np.zeros(shape)
    if has_shares(noise_map, code):
        buildings, points = most_exposed(noise_map, code)
        by_plant = plants_of(noise_map, code[0]).summed(energies(noise_map, code, points))
        plants[buildings], energy = strongest(by_plant, count)
        total = to_energy(noise_map.buildings[code].to_numpy(dtype=float)[buildings])
        shares[buildings] = np.minimum(energy / total[:, None], 1)
        enclosed, neighbours = lenders(noise_map, code)
        plants[enclosed], shares[enclosed] = plants[neighbours], shares[neighbours]
    return plants, shares
