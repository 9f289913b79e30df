"""Gathering the tiles' tables of each source's energy at the façade points into one."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np

from mapping.kernel.arrays import Integers, Records
from mapping.levels.model import Contributions

_BYTES_IN_MEMORY = 64_000_000


def _in_order(table: Contributions) -> Contributions:
    """One row for each façade point and feature, sorted."""
    keys = table.facade.astype(np.int64) << 32 | table.source
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    energy = table.energy[order]
    if len(starts) < len(order):  # a multi-part feature is several sources
        energy = np.add.reduceat(energy, starts)
    return Contributions(table.facade[order[starts]], table.source[order[starts]], energy)


class ContributionFile:
    """A city's table is gigabytes, so its parts wait in a file, and it is in memory only once."""

    def __init__(self, file: IO[bytes], points: int) -> None:
        self._file = file
        self._parts = 0
        self._part_of = np.full(points, -1)
        self._counts = np.zeros(points, np.int64)

    def enter(self, points: Integers, table: Contributions) -> None:
        """`table` has all the rows of these points, in place of any that they had."""
        part = _in_order(table)
        for column in (part.facade, part.source, part.energy):
            np.save(self._file, column)
        ends = np.searchsorted(part.facade, points, "right")
        self._counts[points] = ends - np.searchsorted(part.facade, points)
        self._part_of[points] = self._parts
        self._parts += 1

    def table(self, points: Integers, factors: Records) -> Contributions:
        """Of these points, numbered from 0 in their order, with the energies times `factors[number]`."""
        numbers = np.full(len(self._counts), -1, np.int32)
        numbers[points] = np.arange(len(points))
        counts = self._counts[points]
        firsts = np.cumsum(counts) - counts
        size = counts.sum()
        table = Contributions(
            np.repeat(numbers[points], counts), np.empty(size, np.int32), np.empty((size, 4), np.float32)
        )
        self._file.seek(0)
        for part in range(self._parts):
            point, source, energy = (np.load(self._file) for _ in range(3))
            rank = np.arange(len(point)) - np.searchsorted(point, point)
            kept = (self._part_of[point] == part) & (numbers[point] >= 0)
            number = numbers[point[kept]]
            rows = firsts[number] + rank[kept]
            table.source[rows], table.energy[rows] = source[kept], energy[kept] * factors[number]
        return table


@contextmanager
def open_contributions(points: int, folder: Path | None) -> Iterator[ContributionFile]:
    """Its file lies in `folder`, as the system's temporary one may be memory. Even a kill removes it."""
    with SpooledTemporaryFile(_BYTES_IN_MEMORY, dir=None if folder is None else str(folder)) as file:
        yield ContributionFile(file, points)
