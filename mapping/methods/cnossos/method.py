"""The method as the rest of the program sees it."""

from itertools import product

from mapping.acoustics.noise_classes import HEIGHTS
from mapping.methods.cnossos import formulas
from mapping.methods.cnossos.description import describe
from mapping.methods.cnossos.lines import sweep_lines
from mapping.methods.cnossos.points import add_year, trace
from mapping.methods.cnossos.weather import weather_table
from mapping.methods.model import Lines, Method, Sections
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

CNOSSOS = Method(
    name="cnossos",
    kinds=("industry", "roads", "railways"),
    rules=1,
    describe=describe,
    rays=Rays(0.0, 0.0),  # a wall that the bent ray misses still reflects the straight one
    air=tuple(min(formulas.air_absorption(band, *climate) for climate in _CLIMATES) for band in range(8)),
    most_gain=8.0,  # hard ground gives up to 9 dB in favourable conditions
    trace=trace,
    add_year=add_year,
    options=weather_table,
    heights=HEIGHTS[1:],
    counting="median",
    as_drawn=True,
    by_period=True,
    path=path_record(16),
    sections=Sections(formulas.LEAST_REFLECTOR),
    lines=Lines(sweep_lines, formulas.CURVATURE, _FINENESS),
)
