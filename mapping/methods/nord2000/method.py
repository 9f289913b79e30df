"""The method as the rest of the program sees it."""

from dataclasses import replace

import numpy as np

from mapping.acoustics.kinds import RAILWAYS, ROADS
from mapping.methods.model import Method, SweepFormulas
from mapping.methods.nord2000 import weather
from mapping.methods.nord2000.description import describe
from mapping.methods.nord2000.emission.railways import Nord2000Trains
from mapping.methods.nord2000.emission.roads import Nord2000Roads
from mapping.methods.nord2000.lines import new_tables, sweep_lines
from mapping.methods.nord2000.walls import BEYOND
from mapping.paths.sweep.sweep import Fineness

_FINENESS = {
    "rough": Fineness(1024, 1 / 64, 0.4, 2),
    "map": Fineness(8192, 1 / 256, 0.082, 4, little_work=6000),
    "facade": Fineness(8192, 1 / 256, 0.11, 1.5, little_work=6000),
    "exact": Fineness(16384, 1 / 128, 0.022, 3, unevenness=0.01),
    "points": Fineness(4096, 1, 0.02, 1, draws=12, unevenness=1e-4),
}

_LOWER_THIRDS = weather.class_table()[:, :, weather.ABSORPTION :: 4]

_ROADS = SweepFormulas(
    source_model=Nord2000Roads,
    options=lambda _: new_tables(),
    # A band loses at least half of what its middle does.
    air=tuple((500 * np.min(_LOWER_THIRDS, axis=(0, 1, 2))).tolist()),
    most_gain=16.0,
    sweep=sweep_lines,
    least_reflector=0.2,
    fineness=_FINENESS,
    curvature=0.06,
    least_through=0.01,
    headroom=BEYOND,
)

NORD2000 = Method(
    name="nord2000",
    title="Nord2000",
    rules=1,
    describe=describe,
    kinds={ROADS: _ROADS, RAILWAYS: replace(_ROADS, source_model=Nord2000Trains)},
    has_dense_towns=True,
)
