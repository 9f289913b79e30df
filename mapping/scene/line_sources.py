"""Roads and railways as arrays: straight segments with a power per metre."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import geopandas as gpd
import numpy as np

from mapping.acoustics.decibels import to_level
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.emission.lines import SourceLine
from mapping.inputs.model import Layers, TrafficLanes
from mapping.kernel.arrays import Floats, Integers, Records, Singles
from mapping.scene.lanes import near_side, segment_ends, segment_starts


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


def _segments(
    layers: Layers, features: gpd.GeoDataFrame, lanes: TrafficLanes, line: SourceLine
) -> LineSources:
    shifts = near_side(layers, lanes, line.near_side) if line.near_side else np.zeros_like(lanes.edges)
    first = segment_starts(lanes, to_level(np.maximum(line.power.sum(axis=2) @ LDEN_WEIGHTS, 1e-30)), shifts)
    pieces = np.diff(first, append=len(line.power))
    power = (np.add.reduceat(line.power, first) / pieces[:, None, None]).astype(np.float32)
    feature = lanes.road[first].astype(np.int64)
    return LineSources(
        feature,
        segment_ends(lanes, first),
        power,
        line.spectra(first, power),
        features["major"].to_numpy(bool)[feature],
        lanes.edges[first],
        shifts[first],
        np.full(len(first), line.height),
    )


def line_sources(
    layers: Layers, features: gpd.GeoDataFrame, lanes: TrafficLanes, lines: Sequence[SourceLine]
) -> LineSources:
    """Of the roads or the railways. One that is silent, or wholly covered, has no segment."""
    parts = [_segments(layers, features, lanes, line) for line in lines]
    joined = LineSources(
        *(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(LineSources))
    )
    return joined.take(np.flatnonzero(joined.power.any(axis=(1, 2))))
