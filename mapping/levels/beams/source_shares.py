"""Each source's energy at a tile's façade points, in a number of rows that does not grow with the sources."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mapping.acoustics.decibels import to_energy
from mapping.kernel.arrays import Floats, Records, Singles
from mapping.levels.map.extent import LOWEST_LEVELS

_LISTED, _LISTED_IF_QUIET = 2e-4, 0.02
"""The least share of a façade point's energy for which a source is listed, in a zone and outside."""

_ZONE_ENERGIES = to_energy(LOWEST_LEVELS - 0.5)

MOST_ROWS = 128
LUMP = 0.03
"""At a point with more rows, a plant's sources below this share are joined in lumps of about this size."""

_ROWS_AT_ONCE = 2_000_000
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class ShareRows(NamedTuple):
    receiver: Records
    source: Records
    energy: Singles
    """[row, class]"""

    def take(self, rows: Records) -> "ShareRows":
        return ShareRows(self.receiver[rows], self.source[rows], self.energy[rows])


def joined(tables: list[ShareRows]) -> ShareRows:
    none = ShareRows(np.empty(0, np.int32), np.empty(0, np.int32), np.empty((0, 4), np.float32))
    return ShareRows(*(np.concatenate(column) for column in zip(none, *tables, strict=True)))


def _summed(rows: ShareRows, receivers: int) -> ShareRows:
    """One row for each source and receiver, in that order."""
    keys = rows.source.astype(np.int64) * receivers + rows.receiver
    if (np.diff(keys) > 0).all():
        return rows
    keys, row = np.unique(keys, return_inverse=True)
    members = np.ones(len(row), np.float32), (row, np.arange(len(row)))
    source, receiver = np.divmod(keys, receivers)
    sums = csr_array(members, (len(keys), len(row))) @ rows.energy
    return ShareRows(receiver.astype(np.int32), source.astype(np.int32), sums)


def _shares(rows: ShareRows, totals: Floats) -> Singles:
    """Each row's share of its receiver's energy, in the class in which that is largest."""
    per_total = (1 / np.maximum(totals, 1e-30)).astype(np.float32)
    return np.asarray(np.maximum.reduce(list((rows.energy * per_total[rows.receiver]).T)))


def lumped(rows: ShareRows, totals: Floats, plants: Records) -> ShareRows:
    """Every plant keeps its energy. A lump goes to one of its sources, drawn by their shares."""
    crowded = np.bincount(rows.receiver, minlength=len(totals)) > MOST_ROWS
    if not crowded.any():
        return rows
    shares = _shares(rows, totals)
    is_faint = crowded[rows.receiver] & (shares < LUMP)
    faint = np.flatnonzero(is_faint)
    groups = rows.receiver[faint].astype(np.int64) * len(plants) + plants[rows.source[faint]]
    groups = 2 * groups + (rows.energy[faint, 2] > 0)  # a source that is off at night must get no Lnight
    order = np.argsort(groups, kind="stable")
    faint, reached = faint[order], np.r_[0, np.cumsum(shares[faint[order]], dtype=float)]
    starts = np.flatnonzero(
        np.diff(groups[order], prepend=-1) | (np.diff(reached[:-1] // LUMP, prepend=0) > 0)
    )
    ends = np.r_[starts[1:], len(faint)][: len(starts)]
    draws = np.arange(len(starts)) * _GOLDEN_RATIO % 1
    drawn = np.searchsorted(reached, reached[starts] + draws * (reached[ends] - reached[starts]), "right") - 1
    lumps = rows.take(faint[np.clip(drawn, starts, ends - 1)])
    lumps.energy[:] = np.add.reduceat(rows.energy[faint], starts)
    return joined([rows.take(~is_faint), lumps])


class SourceShares:
    """Gathers rows as the sources are heard. `totals` are the receivers' energies so far."""

    def __init__(self, plants: Records) -> None:
        self._plants = np.unique(plants, return_inverse=True)[1]
        self._tables: list[ShareRows] = []
        self._new = 0

    def add(self, rows: ShareRows, totals: Floats) -> None:
        self._tables.append(_summed(rows, len(totals)))
        self._new += len(self._tables[-1].source)
        if self._new > _ROWS_AT_ONCE:
            self._tables = [self._so_far(totals)]
            self._new = 0

    def _so_far(self, totals: Floats) -> ShareRows:
        return lumped(_summed(joined(self._tables), len(totals)), totals, self._plants)

    def finish(self, totals: Floats) -> ShareRows:
        rows = self._so_far(totals)
        least = np.where((totals >= _ZONE_ENERGIES).any(axis=1), _LISTED, _LISTED_IF_QUIET)
        return rows.take(_shares(rows, totals) > least[rows.receiver])
