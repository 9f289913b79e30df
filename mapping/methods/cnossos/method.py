"""The method as the rest of the program sees it."""

from dataclasses import replace
from functools import partial
from itertools import product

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
from mapping.paths.sweep.sweep import Fineness

_CLIMATES = list(product(range(-20, 51, 5), range(10, 101, 10)))
"""All that `[weather]` allows."""

_FINENESS = {
    "rough": Fineness(1024, 1 / 32, 0.25, 2),
    "map": Fineness(4096, 1 / 256, 0.042, 7.5),
    "facade": Fineness(4096, 1 / 256, 0.07, 1.5),
    "exact": Fineness(16384, 1 / 128, 0.012, 3, unevenness=0.01),
    "points": Fineness(16384, 1, 0.008, 1, unevenness=1e-4),
}

_AIR = tuple(min(formulas.air_absorption(band, *climate) for climate in _CLIMATES) for band in range(8))
_MOST_GAIN = 8.0
"""Hard ground gives up to 9 dB in favourable conditions."""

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
    least_reflector=formulas.LEAST_REFLECTOR,
    fineness=_FINENESS,
    curvature=formulas.CURVATURE,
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
