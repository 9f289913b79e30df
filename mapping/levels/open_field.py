"""What the sources would bring over open ground: the yardstick for reach, extent and sampling."""

from typing import NamedTuple

import numpy as np
import shapely

from mapping.acoustics.decibels import to_energy
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Box, Floats, Singles
from mapping.methods.model import BeamFormulas
from mapping.paths.beams.sampling import each_open_energy, open_energies
from mapping.paths.boxes import box_distance, from_bounds
from mapping.scene.sources import Sources


def gaps(boxes: Floats, box: Floats | Box) -> Floats:
    """The distance from each of some bounds to others, kept above 0."""
    return np.asarray(np.maximum(box_distance(from_bounds(boxes), from_bounds(box)), 1e-6))


class OpenField(NamedTuple):
    powers: Singles
    """The most energy 1 m away, by band, in the loudest direction."""
    air: Singles
    """dB/m by band."""
    boxes: Floats
    """West, south, east and north."""
    weights: Floats
    """What turns a running source's energy into Lden's and Lnight's, whatever the weather."""

    def at(self, x: Floats, y: Floats) -> Floats:
        """[point, Lden or Lnight]: the energy of all the sources."""
        boxes = np.ascontiguousarray(from_bounds(self.boxes).T)
        return open_energies(
            self.powers, self.air, boxes, self.weights, np.array(x, float), np.array(y, float)
        )

    def each_at(self, box: Box) -> Floats:
        """[source, Lden or Lnight]: the most energy that each brings to any point of a box."""
        return (
            each_open_energy(self.powers, self.air, np.maximum(gaps(self.boxes, box), 1))[:, None]
            * self.weights
        )


def open_field_of(sources: Sources, formulas: BeamFormulas) -> OpenField:
    gains = [np.zeros(8) if table is None else table[:, 1:].max(axis=0) for table in sources.directivities]
    powers = (
        sources.emitters["power"] * to_energy(np.reshape(gains, (-1, 8))) * formulas.most_gain / (4 * np.pi)
    )
    weights = np.column_stack([(sources.duty * LDEN_WEIGHTS).sum(axis=1), sources.duty[:, 2]])
    air = np.array(formulas.air, np.float32) / np.float32(1000)
    return OpenField(powers.astype(np.float32), air, shapely.bounds(sources.shapes).reshape(-1, 4), weights)
