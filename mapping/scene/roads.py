"""Roads in the scene: their lanes as line sources."""

import numpy as np

from mapping.acoustics.decibels import to_level
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.emission.road_surfaces import is_nord2000
from mapping.inputs.model import Layers
from mapping.methods.cnossos.formulas import ROAD_SOURCE_HEIGHT
from mapping.methods.nord2000.sources import ROAD_HEIGHTS
from mapping.project import Project
from mapping.scene.lanes import near_side, segment_ends, segment_starts
from mapping.scene.line_sources import LineSources, no_lines
from mapping.scene.road_power import lane_power, segment_spectra

_NEAR_SIDE = 1.0


def road_sources(project: Project, layers: Layers) -> LineSources:
    """A road that is silent, or wholly covered, has no segment."""
    roads, lanes = layers.roads, layers.lanes
    if lanes is None:
        return no_lines()
    power = lane_power(project, roads, lanes)
    shifts = near_side(layers, lanes, _NEAR_SIDE) if is_nord2000(project) else np.zeros_like(lanes.edges)
    first = segment_starts(lanes, to_level(power.sum(axis=2) @ LDEN_WEIGHTS), shifts)
    after = np.r_[first[1:], len(power)]
    road = lanes.road[first]
    mean = (np.add.reduceat(power, first) / (after - first)[:, None, None]).astype(np.float32)
    return LineSources(
        road.astype(np.int64),
        segment_ends(lanes, first),
        mean,
        segment_spectra(project, roads, lanes, first, mean),
        roads["major"].to_numpy(bool)[road],
        lanes.edges[first],
        shifts[first],
        np.full(len(first), min(ROAD_HEIGHTS.values()) if is_nord2000(project) else ROAD_SOURCE_HEIGHT),
    )
