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
from mapping.paths.sweep.importance import Importance

_LOWER_THIRDS = weather.class_table()[:, :, weather.ABSORPTION :: 4]

# Fitted to this method's own levels along paths in the example towns. They change only the time.
_IMPORTANCE = Importance(
    share=(0.3, 0.3, 0.25, 0.15),
    calm_share=(0, 1, 0, 0),
    gain=(1.3, 1.6, 1.6, 1.7),
    bend=(-0.044, 0, 0.018, 0.1),
    curvature=(0, 0, 1e-5, 1.6e-5),
    unscreened=(0, 0, 0.015, 0.24),
    soft_ground=(2.7, 5.4, 0.3, 0.25),
    halved_at=(4500, 600, 700, 500),
    far=3100,
    per_detour=140,
    per_two_detours=200,
    least=1e-4,
    wall=(0.2, 0.17, 0.005),
    ray_gain=(1, 0.8, 0.8, 0.8),
    ray_halved_at=(1000, 10000, 2100, 1000),
    onward=0.36,
    ray_bend=0.028,
    ray_per_detour=160,
    ray_passing=0.7,
    ray_least=0.008,
    ray_wall=(0.005, 0.04, 0.14),
    wall_bend=0.006,
    wall_least=0.01,
    nearby=0.45,
    rays=1,
    path_work=100,
)

_ROADS = SweepFormulas(
    source_model=Nord2000Roads,
    options=lambda _: new_tables(),
    # A band loses at least half of what its middle does.
    air=tuple((500 * np.min(_LOWER_THIRDS, axis=(0, 1, 2))).tolist()),
    most_gain=16.0,
    sweep=sweep_lines,
    least_reflector=0.2,
    importance=_IMPORTANCE,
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
