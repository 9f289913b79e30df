"""Each layer's geometry and columns: what the reader checks and `init` writes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from mapping.acoustics.periods import MAP_HOURS, REFERENCE_PERIODS
from mapping.inputs.model import ABSORPTION_COLUMNS, LWA_COLUMNS, period_columns
from mapping.project.areas import AREA_SPELLINGS
from mapping.project.traffic import CATEGORIES

POINT, LINE, POLYGON = 0, 1, 2
"""As shapely counts dimensions."""
SHAPE_NAMES = ("point", "line", "polygon")
FLOOR_HEIGHT = 2.8
MAX_POWER = 180
LABELS = ("id", "plant", "name", "cell", "address")
"""Columns that name a feature, and change no level or count."""


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["number", "integer", "text", "flag"] = "number"
    low: float = 0
    high: float = math.inf
    unit: str = ""
    default: Any = None
    required: bool = False
    """With a default too, the column must be there, but its cells may be empty."""
    choices: Mapping[str, str] | None = None
    """For text: each accepted spelling, and what it stands for."""
    usual: tuple[float, float] = (-math.inf, math.inf)
    """A value outside these is possible, but more often a slip. They are this project's choice."""
    lowest_z: float = 0
    """For a height: Z less than this far above the terrain is the foot, not the top."""


@dataclass(frozen=True)
class Schema:
    name: str
    shapes: tuple[int, ...]
    """With none, any shape is taken as it is."""
    columns: tuple[Column, ...] = ()
    national: bool = False
    """Whether a file for the whole country is ordinary."""
    repeats: Literal["harmless", "double", "stack", "along"] = "harmless"
    """Two alike in one place count `double`; or they do, but may truly `stack`, as two fans can. Lines
    with traffic may also lie `along` one another in part, which their own check finds."""
    widest: float = math.inf
    """In metres: a wider feature probably has a stray vertex."""
    is_table: bool = False
    """Whether its rows have no place."""

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> Column:
        return self.columns[self.column_names.index(name)]


def level(name: str, usual: tuple[float, float] = (40, 145)) -> Column:
    return Column(name, high=MAX_POWER, unit="dB", usual=usual)


def _height(tallest: float, lowest_z: float, required: bool = True, lowest: float = 0) -> Column:
    usual = (lowest, tallest)
    return Column(
        "height", high=500, unit="m above the ground", required=required, usual=usual, lowest_z=lowest_z
    )


_ID = Column("id", "text")
_NAME = Column("name", "text", default="")
_REFLECTION = Column("reflection", high=1, default=0.8)
_PLANT = Column("plant", "text", default="")
_PENALTY = Column("penalty", "flag")
_LIMITS = tuple(level(f"limit_{period}", (25, 80)) for period in MAP_HOURS)

_INDUSTRY = Schema(
    "industry",
    (POINT, LINE, POLYGON),
    (
        _ID,
        _PLANT,
        _height(100, 0.1, required=False),
        *(Column(name, low=-math.inf, high=MAX_POWER, unit="dB") for name in LWA_COLUMNS),
        level("lwa"),
        Column("spectrum", "text"),
        Column("hours_day", high=12, unit="hours of the day, 07–19"),
        Column("hours_evening", high=3, unit="hours of the evening, 19–22"),
        Column("hours_night", high=9, unit="hours of the night, 22–07"),
        Column("days_per_year", high=366, unit="days", default=365, usual=(8, 366)),
        Column("directivity", "text"),
        Column("azimuth", low=-360, high=360, unit="degrees"),
        Column("catalogue", "text"),
        Column("units", low=0.001, high=10_000, default=1, usual=(0, 500)),
        Column("speed", low=0.1, high=400, unit="km/h", usual=(2, 250)),
        Column("engine_kw", unit="kW"),
        Column("seconds", low=0.01, high=86_400, unit="seconds an event"),
        *(
            Column(f"minutes_{period}", high=60 * hours, unit="minutes")
            for period, hours in MAP_HOURS.items()
        ),
        *(Column(f"{kind}_{period}", high=1e6) for kind in ("vehicles", "events") for period in MAP_HOURS),
        *(Column(period.column, high=1e6) for period in REFERENCE_PERIODS),
        level("lwa_max", (40, 160)),
        _PENALTY,
        Column("spread", high=20, unit="dB"),
    ),
    repeats="stack",
    widest=8000,
)
_SPEEDS = [name for category in CATEGORIES for name in period_columns(f"v_{category}")]
_TRAFFIC_SOURCES = {"counted": "counted", "talt": "counted", "assumed": "assumed", "antaget": "assumed"}
_ROADS = Schema(
    "roads",
    (LINE,),
    (
        _ID,
        _NAME,
        Column("aadt", high=500_000, unit="vehicles a day"),
        Column("heavy_share", high=1, unit="(0.08 is 8 %; heavy_percent takes 8)", usual=(0, 0.6)),
        Column("heavy_percent", high=100, unit="%", usual=(0, 60)),
        Column("speed", high=200, unit="km/h", usual=(0, 140)),
        Column("traffic_source", "text", choices=_TRAFFIC_SOURCES),
        *(Column(name, "text") for name in ("surface", "surface_nord2000", "surface_cnossos")),
        Column("width", low=1, high=100, unit="m", usual=(2, 60)),
        Column("lanes", "integer", 1, 16),
        *(Column(name, "flag") for name in ("oneway", "major", "motorway", "tunnel")),
        Column("gradient", low=-40, high=40, unit="%", usual=(-15, 15)),
        _height(70, 0, required=False),
        *(
            Column(name, unit="vehicles an hour")
            for stem in (*CATEGORIES, "total")
            for name in period_columns(stem)
        ),
        *(Column(name, high=200, unit="km/h", usual=(0, 140)) for name in _SPEEDS),
    ),
    repeats="along",
    widest=60_000,
)
_JUNCTION_KINDS = dict.fromkeys(
    ("lights", "traffic_lights", "traffic_signals", "signal", "lyskryds", "lyssignal", "signalanlæg"),
    "lights",
) | dict.fromkeys(("roundabout", "rundkørsel", "rundkoersel"), "roundabout")
_ADJUST = Column("adjust_db", low=-40, high=40, unit="dB", default=0, usual=(-15, 15))
_TRAIN_SPEED = Column("speed", high=350, unit="km/h", usual=(0, 250))
_RAILWAYS = Schema(
    "railways",
    (LINE,),
    (
        Column("id", "text", required=True),
        _NAME,
        _TRAIN_SPEED,
        *(Column(name, "text") for name in ("track_type", "roughness", "bridge")),
        Column("joints", high=20, unit="for each 100 m", usual=(0, 8)),
        Column("radius", unit="m"),
        *(Column(name, "flag") for name in ("turnout", "slab", "major", "tunnel")),
        Column("width", low=2, high=100, unit="m", usual=(2, 30)),
        _height(70, 0, required=False),
        _ADJUST,
    ),
    repeats="along",
    widest=100_000,
)
_UNITS = dict.fromkeys(("trains", "train", "tog", "antal", "stk"), "trains") | dict.fromkeys(
    ("metres", "metre", "meters", "meter", "m", "togmeter", "meter_tog", "metres_of_train"), "metres"
)
TRAINS = Schema(
    "trains",
    (),
    (
        _ID,
        Column("track", "text", required=True),
        Column("type", "text", required=True),
        _TRAIN_SPEED,
        *(
            Column(period, high=1e7, unit="trains, or metres of train", default=0, required=True)
            for period in MAP_HOURS
        ),
        Column("unit", "text", choices=_UNITS),
        Column("length", low=3, high=2000, unit="m", usual=(8, 1000)),
        Column("idle_minutes", high=720, unit="minutes", default=0),
        _ADJUST,
    ),
    is_table=True,
)
TRAIN_EMISSION = Schema(
    "train_emission",
    (),
    (
        Column("type", "text", required=True),
        Column("height", high=6, unit="m above the rail head"),
        Column("band", low=20, high=12_500, unit="Hz", required=True),
        Column("a", low=-100, high=150, unit="dB", required=True),
        Column("b", low=-100, high=140, unit="dB", required=True, usual=(-100, 120)),
    ),
    is_table=True,
)
BUILDINGS = Schema(
    "buildings",
    (POLYGON,),
    (
        _ID,
        _height(145, 1, required=False),
        Column("floors", high=150, usual=(0, 50)),
        _REFLECTION,
        Column("residential", "flag"),
        Column("dwellings", high=1e5, usual=(0, 2000)),
        Column("residents", high=1e5, usual=(0, 4000)),
        Column("insulated", "flag"),
        Column("address", "text"),
    ),
    repeats="double",
    widest=1500,
)
POPULATION = Schema(
    "population",
    (POLYGON, POINT),
    (
        Column("dwellings", high=1e7, required=True),
        Column("residents", high=1e7, required=True),
        Column("cell", "text"),
        _ID,
    ),
    national=True,
    repeats="double",
)
RECEIVERS = Schema(
    "receivers",
    (POINT,),
    (
        _ID,
        _height(100, 0.5, lowest=0.5),
        _PLANT,
        Column("area_type", "text", choices=AREA_SPELLINGS),
        *_LIMITS,
        level("limit_max", (35, 100)),
        _PENALTY,
    ),
)
SCREENING = Schema(
    "screening",
    (POINT, POLYGON),
    (
        Column("plant", "text", required=True),
        *_LIMITS,
        Column("distance", low=1, high=10_000, unit="m"),
        Column("control_x", low=-math.inf),
        Column("control_y", low=-math.inf),
    ),
)
_OPERATIONS = dict.fromkeys(
    ("departure", "departures", "dep", "d", "takeoff", "take_off", "start", "afgang", "udflyvning"),
    "departure",
) | dict.fromkeys(
    ("arrival", "arrivals", "arr", "a", "approach", "landing", "ankomst", "indflyvning"), "arrival"
)
FLIGHT_TRACKS = Schema(
    "flight_tracks",
    (LINE,),
    (
        Column("id", "text", required=True),
        Column("operation", "text", required=True, choices=_OPERATIONS),
        Column("dispersion", "text", default=""),
        Column("threshold_height", high=100, unit="m", default=15.24, usual=(5, 25)),
        Column("runway_length", low=100, high=10_000, unit="m"),
    ),
)
FLIGHTS = Schema(
    "flights",
    (),
    (
        _ID,
        Column("aircraft", "text", required=True),
        Column("track", "text", required=True),
        Column("profile", "text", default="DEFAULT"),
        Column("stage", "text", default=""),
        *(
            Column(period, high=1e7, unit="movements a year", default=0, required=True, usual=(0, 300_000))
            for period in MAP_HOURS
        ),
        _ADJUST,
        Column("stands_for", "text", default=""),
    ),
    is_table=True,
)
SCHEMAS = {
    schema.name: schema
    for schema in (
        _INDUSTRY,
        _ROADS,
        Schema("junctions", (POINT,), (Column("kind", "text", required=True, choices=_JUNCTION_KINDS),)),
        _RAILWAYS,
        TRAINS,
        TRAIN_EMISSION,
        FLIGHT_TRACKS,
        FLIGHTS,
        BUILDINGS,
        Schema(
            "screens",
            (LINE,),
            (_height(30, 0.5), _REFLECTION, *(Column(name, high=1) for name in ABSORPTION_COLUMNS)),
            repeats="double",
            widest=8000,
        ),
        Schema("ground", (POLYGON,), (Column("g", high=1, unit="(0 is hard, 1 porous)", required=True),)),
        Schema("vegetation", (POLYGON,), (_height(50, 1),), repeats="double"),
        Schema(
            "scattering",
            (POLYGON,),
            (_height(100, 1), Column("alpha", high=1, unit="dB/m", default=0.05)),
            repeats="double",
        ),
        POPULATION,
        Schema("municipalities", (POLYGON,), (Column("code", "integer", 1, 999, required=True),), True),
        Schema("dense_towns", (POLYGON,), national=True),
        Schema("agglomeration", (POLYGON,), national=True),
        Schema("quiet_areas", (POLYGON,), (_NAME,), national=True),
        Schema("places", (POINT, LINE, POLYGON), (Column("name", "text", required=True),), national=True),
        RECEIVERS,
        SCREENING,
        Schema("sensitive_areas", (POLYGON,), (_NAME,), national=True),
    )
}
