"""Railways in the scene: their tracks as line sources."""

from dataclasses import fields

import numpy as np

from mapping.emission.rolling_stock import is_nord2000
from mapping.inputs.model import Layers
from mapping.inputs.railways.trains import passages
from mapping.methods.cnossos.rail_formulas import HALF_GAUGE
from mapping.project import Project
from mapping.scene.lanes import near_side, segment_ends, segment_starts
from mapping.scene.line_sources import LineSources, no_lines
from mapping.scene.rail_power import source_lines


def railway_sources(project: Project, layers: Layers) -> LineSources:
    """By CNOSSOS-EU a track has two lines, one over the other. By Nord2000 its source is the nearest rail."""
    railways, rails = layers.railways, layers.rails
    if rails is None:
        return no_lines()
    shifts = near_side(layers, rails, HALF_GAUGE) if is_nord2000(project) else np.zeros_like(rails.edges)
    first = segment_starts(rails, np.zeros(len(shifts)), shifts)
    track = rails.road[first].astype(np.int64)
    lines = [
        LineSources(
            track,
            segment_ends(rails, first),
            line.power[track],
            line.spectra[track],
            railways["major"].to_numpy(bool)[track],
            rails.edges[first],
            shifts[first],
            np.full(len(first), line.height),
        )
        for line in source_lines(project, layers, passages(railways, layers.trains))
    ]
    both = LineSources(
        *(np.concatenate([getattr(one, field.name) for one in lines]) for field in fields(LineSources))
    )
    return both.take(np.flatnonzero(both.power.any(axis=(1, 2))))
