"""The method as the rest of the program sees it."""

from dataclasses import replace
from functools import partial
from itertools import product
from math import inf

from mapping.acoustics.kinds import INDUSTRY, RAILWAYS, ROADS
from mapping.acoustics.noise_classes import HEIGHTS
from mapping.methods.cnossos import formulas
from mapping.methods.cnossos.description import describe
from mapping.methods.cnossos.emission.railways import CnossosTrains
from mapping.methods.cnossos.emission.roads import CnossosRoads
from mapping.methods.cnossos.lines import sweep_lines
from mapping.methods.cnossos.points import add_year, trace
from mapping.methods.cnossos.weather import weather_table
from mapping.methods.model import BeamFormulas, Method, SweepFormulas
from mapping.paths.model import Rays
from mapping.paths.sections.section import path_record
from mapping.paths.sweep.importance import Importance

_CLIMATES = list(product(range(-20, 51, 5), range(10, 101, 10)))
"""All that `[weather]` allows."""


_AIR = tuple(min(formulas.air_absorption(band, *climate) for climate in _CLIMATES) for band in range(8))
_MOST_GAIN = 8.0
"""Hard ground gives up to 9 dB in favourable conditions."""

# Fitted to this method's own levels along paths in the example towns. They change only the time.
_IMPORTANCE = Importance(
    share=(0.1, 1, 0, 0),
    calm_share=(0.1, 1, 0, 0),
    bend=(0, 0.057, 0, 0),
    soft_ground=(3, 0.85, 0, 0),
    halved_at=(2500, 13000, inf, inf),
    far=2600,
    per_detour=400,
    per_two_detours=10,
    least=0.004,
    wall=(0.003, 0.007, 0.003),
    ray_gain=(1, 0.8, 0.8, 0.8),
    ray_halved_at=(3000, 5000, 2000, 1500),
    onward=0.6,
    ray_bend=0.001,
    ray_per_detour=50,
    ray_passing=0.8,
    ray_least=0.006,
    ray_wall=(0.05, 0.04, 0.4),
    wall_bend=0.005,
    wall_least=0.05,
    nearby=0.2,
    rays=0.45,
    path_work=12,
)

_PLANTS = BeamFormulas(
    options=weather_table,
    air=_AIR,
    most_gain=_MOST_GAIN,
    trace=trace,
    add_year=add_year,
    rays=Rays(0.0, 0.0),  # a wall that the bent ray misses still reflects the straight one
    by_period=True,
    path=path_record(16),
    least_reflector=formulas.LEAST_REFLECTOR,
)
_ROADS = SweepFormulas(
    source_model=CnossosRoads,
    options=weather_table,
    air=_AIR,
    most_gain=_MOST_GAIN,
    sweep=partial(sweep_lines, is_railway=False),
    importance=_IMPORTANCE,
    least_reflector=formulas.LEAST_REFLECTOR,
)
_RAILWAYS = replace(_ROADS, source_model=CnossosTrains, sweep=partial(sweep_lines, is_railway=True))

CNOSSOS = Method(
    name="cnossos",
    title="CNOSSOS-EU",
    rules=1,
    describe=describe,
    kinds={INDUSTRY: _PLANTS, ROADS: _ROADS, RAILWAYS: _RAILWAYS},
    heights=HEIGHTS[1:],
    counting="median",
    as_drawn=True,
)
