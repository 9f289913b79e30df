"""Where the grid's nodes lie, and how far it must reach for the outermost zone to close."""

from dataclasses import dataclass

import numpy as np

from mapping.acoustics.decibels import to_energy
from mapping.acoustics.noise_classes import HEIGHTS, LOWEST_ZONE
from mapping.kernel.arrays import Box, Floats, Records
from mapping.levels.open_field import OpenField

LOWEST_LEVELS = np.repeat([LOWEST_ZONE["Lden"], LOWEST_ZONE["Lnight"]], len(HEIGHTS))
"""Of the zones in dB, for each of a source's four classes."""

STEP = 100.0
"""An extent that the program chooses is grown and rounded by this many metres."""

_FURTHEST = 20_000.0


@dataclass(frozen=True)
class Lattice:
    west: float
    south: float
    columns: int
    rows: int
    spacing: float

    @classmethod
    def over(cls, box: Box, spacing: float) -> "Lattice":
        """From the box's south-west corner, to its far sides or the first nodes beyond them."""
        columns, rows = (int(np.ceil((box[i + 2] - box[i]) / spacing - 1e-6)) + 1 for i in (0, 1))
        return cls(box[0], box[1], columns, rows, spacing)

    @classmethod
    def around(cls, box: Box, spacing: float) -> "Lattice":
        """With its nodes on whole multiples of the spacing."""
        step = spacing * np.ceil(STEP / spacing)
        low, high = np.floor(np.array(box[:2]) / step), np.ceil(np.array(box[2:]) / step)
        return cls.over((low[0] * step, low[1] * step, high[0] * step, high[1] * step), spacing)

    @property
    def box(self) -> Box:
        return (
            self.west,
            self.south,
            self.west + (self.columns - 1) * self.spacing,
            self.south + (self.rows - 1) * self.spacing,
        )

    def nodes(self) -> tuple[Floats, Floats]:
        """x and y as [row, column], the northernmost row first."""
        x, y = np.meshgrid(np.arange(self.columns), np.arange(self.rows)[::-1])
        return self.west + x * float(self.spacing), self.south + y * float(self.spacing)

    def window(self, inner: "Lattice") -> tuple[slice, slice]:
        """Where a smaller lattice with the same nodes lies in this one."""
        column, row = (
            round((inner.west - self.west) / self.spacing),
            round((self.box[3] - inner.box[3]) / self.spacing),
        )
        return slice(row, row + inner.rows), slice(column, column + inner.columns)


def grown(box: Box, margins: float | Floats) -> Box:
    west, south, east, north = (np.array(box) + np.array([-1, -1, 1, 1]) * margins).tolist()
    return west, south, east, north


def sources_box(open_field: OpenField) -> Box:
    return (*open_field.boxes[:, :2].min(axis=0), *open_field.boxes[:, 2:].max(axis=0))


def open_field_box(open_field: OpenField) -> Box:
    """A box outside which the sources would give no zone over open, hard ground."""
    box = sources_box(open_field)
    margins = np.full(4, STEP)
    while margins.max() < _FURTHEST:
        west, south, east, north = grown(box, margins)
        # The loudest point of a side is across from a source.
        x, y = np.unique(open_field.boxes[:, ::2].round(-2)), np.unique(open_field.boxes[:, 1::2].round(-2))
        sides = (
            (np.full_like(y, west), y),
            (x, np.full_like(x, south)),
            (np.full_like(y, east), y),
            (x, np.full_like(x, north)),
        )
        loud = [(open_field.at(*side) >= to_energy(LOWEST_LEVELS[::2])).any() for side in sides]
        if not any(loud):
            break
        margins[loud] *= 1.25
    return grown(box, margins)


def open_sides(levels: Floats) -> Records:
    """Whether a zone reaches the west, south, east and north side of [row, column, class] levels.

    A node in a building has no level, and a zone may go on behind it: the nodes further in speak for it.
    """
    loud = (levels >= LOWEST_LEVELS).any(axis=2)
    known = ~np.isnan(levels[:, :, 0])
    views = (lambda a: a), (lambda a: a[::-1].T), (lambda a: a[:, ::-1]), (lambda a: a.T)
    return np.array(
        [np.take_along_axis(view(loud), view(known).argmax(axis=1)[:, None], 1).any() for view in views]
    )


def wider(lattice: Lattice, sides: Records, step: float) -> Lattice:
    return Lattice.around(grown(lattice.box, sides * step), lattice.spacing)
