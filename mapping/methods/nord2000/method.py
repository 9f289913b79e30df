"""The method as the rest of the program sees it."""

import numpy as np

from mapping.methods.model import Lines, Method, Sections
from mapping.methods.nord2000 import weather
from mapping.methods.nord2000.description import describe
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

NORD2000 = Method(
    name="nord2000",
    kinds=("roads", "railways"),
    rules=1,
    describe=describe,
    # A band loses at least half of what its middle does.
    air=tuple((500 * np.min(_LOWER_THIRDS, axis=(0, 1, 2))).tolist()),
    most_gain=16.0,
    options=lambda _: new_tables(),
    sections=Sections(0.2),
    lines=Lines(sweep_lines, 0.06, _FINENESS, 0.01, BEYOND),
)
