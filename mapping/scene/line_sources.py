"""Roads and railways as arrays: straight segments with a power per metre."""

from dataclasses import dataclass, fields

import numpy as np

from mapping.kernel.arrays import Floats, Integers, Records, Singles


@dataclass(frozen=True)
class LineSources:
    """One row for each straight segment of a line that vehicles drive on. Each has a length above 0."""

    feature: Integers
    """Row of the kind's layer."""
    ends: Floats
    """[segment, end, x y z]. z is the elevation of a deck, and NaN where the line lies on the terrain."""
    power: Singles
    """[segment, period, band]: A-weighted pW per metre of its length in space, as the year's mean."""
    spectra: Singles
    """[segment, number]: the power as its method needs it."""
    major: Records
    """Whether it counts for the class of major sources too."""
    edges: Floats
    """[segment, left or right]: the distance to the edge of the road or the ballast."""
    shifts: Floats
    """[segment, left or right]: how far it moves to the side on which a path leaves it."""
    heights: Floats
    """Of its source above that; of the lowest, if it has several."""

    def __len__(self) -> int:
        return len(self.feature)

    def take(self, rows: Records) -> "LineSources":
        return LineSources(*(getattr(self, field.name)[rows] for field in fields(self)))


def no_lines() -> LineSources:
    power = np.empty((0, 3, 8), np.float32)
    spectra = np.empty((0, 0), np.float32)
    sides = np.empty((0, 2))
    return LineSources(
        np.empty(0, np.int64),
        np.empty((0, 2, 3)),
        power,
        spectra,
        np.empty(0, bool),
        sides,
        sides,
        np.empty(0),
    )
