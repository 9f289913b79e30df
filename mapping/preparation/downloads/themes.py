"""What a layer or a table is about, by its columns and shapes; by its name only where those cannot tell."""

import re
from collections.abc import Collection
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from mapping.denmark.municipalities import MUNICIPALITIES
from mapping.denmark.square_grid import CELL_ID
from mapping.inputs.reading.column_names import in_english
from mapping.inputs.reading.shapes import Shapes
from mapping.inputs.schema import LINE, POINT, POLYGON
from mapping.preparation.downloads.columns import ENDS, key, words
from mapping.preparation.downloads.shapes import AXES, WKT

AADT = ("aadt", "aadtkoretojer", "aadtkoeretoejer", "aarsdoegntrafik", "aadtbiler", "aadtialt", "adt")
HEAVY_COUNT = ("lbilaadt", "lastbilaadt", "aadtlastbiler", "aadttunge")
HEAVY_PERCENT = (
    "tungpctreal",
    "tungpct",
    "tungprocent",
    "lbilpct",
    "lastbilpct",
    "lastbilprocent",
    "heavypercent",
)
HEAVY_SHARE = ("heavyshare", "tungandel", "lastbilandel")
MEAN_SPEED = ("gnshastighed", "gennemsnitshastighed", "middelhastighed", "hastighed", "speed")
LIMIT = ("hastgaeldendehast", "hastlokalhast", "hastgenerelhast", "hastgraense", "hastighedsgraense")
ROAD_NAME = ("vejnavn", "cprvejnavn", "navn", "name", "vej")
YEAR = ("aar", "aarstal", "taelleaar", "year", "taelledato", "dato")
STATION = ("vejbestyrer", "vejnr", "vejdel", "kilometer", "meter")
ADDRESS = ("adgangsadressebetegnelse", "adressebetegnelse", "betegnelse", "adresse", "address")
MUNICIPALITY = ("komkode", "kommunekode", "kommunenummer", "komnr", "kode", "code")

REGISTER = {"idlokalid", "status", "registreringfra", "virkningfra", *ENDS, "kommunekode", "husnummer"}
REGISTER |= {"bygning", "opgang", "etage", "byg007", "byg021", "byg024", "byg025", "byg054", "byg404"}
REGISTER |= {"enh020", "enh023", "enh067", "adgangsadressebetegnelse", "adgangspunkt", "position"}
_IN_TABLES = REGISTER | {*AADT, *HEAVY_COUNT, *HEAVY_PERCENT, *HEAVY_SHARE, *MEAN_SPEED, *LIMIT, *ROAD_NAME}
_IN_TABLES |= {*YEAR, *STATION, *ADDRESS, *WKT, *(name for pair in AXES for name in pair)}
_IN_TABLES |= {"id", "adgangsadresseid", "husnr", "postnr", "postnrnavn", "vejkode", "koeretoejsart", "tnr"}
_IN_TABLES |= {"bbruuid", "bygningstype", "metode3d"}

LAND_COVERS = {
    "skov": "wood",
    "lavbebyggelse": "low town",
    "hoejbebyggelse": "high town",
    "bykerne": "town centre",
    "erhverv": "business area",
    "soe": "lake",
}
"""GeoDanmark's themes, in the order in which they are laid over one another."""
_NAMED = {"bygning": "buildings", "vejmidte": "roads", "jernbane": "railways", "kommune": "municipalities"}
_NAMED |= {"buildings": "buildings", "soer": "soe", "so": "soe", "hojbebyggelse": "hoejbebyggelse"}
_NAMED |= {
    "bebyggelse": "lavbebyggelse",
    "spor": "railways",
    "spormidte": "railways",
    "jernbanespor": "railways",
}
_NAMED |= {name: name for name in LAND_COVERS}
_SHAPE = {"buildings": POLYGON, "roads": LINE, "railways": LINE, "municipalities": POLYGON}
_LARGEST_HOUSE, _SMALLEST_MUNICIPALITY = 1500, 5e6
"""In m²."""


def is_read(name: str) -> bool:
    """Whether a table's column is of use to any theme."""
    return name in _IN_TABLES


def is_register(keys: Collection[str]) -> bool:
    """BBR, or the address register, which have the same form."""
    own = {
        "bygning",
        "byg007",
        "byg021",
        "byg054",
        "enh020",
        "enh023",
        "adgangsadressebetegnelse",
        "position",
    }
    return "idlokalid" in keys and "bbruuid" not in keys and not own.isdisjoint(keys)


def is_source_table(names: Collection[str]) -> bool:
    """The project's own `industry` layer."""
    return any(re.fullmatch(r"lwa(_\d+)?|catalogue", in_english(str(name))) for name in names)


def named_theme(names: list[str]) -> str | None:
    """The first of the layer's, the file's and its folders' names that has a theme's name as a word."""
    for name in names:
        parts = [key(part) for part in re.split(r"[\W_\d]+", name) if part]
        pairs = [first + second for first, second in pairwise(parts)]
        for word in (*pairs, *parts):
            for stem in (
                word,
                word.removesuffix("brudt"),
                word.removesuffix("inddeling"),
                word[:-1],
                word[:-2],
            ):
                if stem in _NAMED and (stem == word or len(stem) > 3):
                    return _NAMED[stem]
    return None


def may_matter(keys: Collection[str], names: list[str]) -> bool:
    """Of GeoDanmark's some sixty themes, most need not be read."""
    telling = {"bbruuid", "bygningstype", "vejkategori", "vejklasse", "vejmidtetype", "sportype", "soetype"}
    return "geometristatus" not in keys or not telling.isdisjoint(keys) or named_theme(names) is not None


def cell_columns(frame: pd.DataFrame) -> list[str]:
    """Those that hold ids of the square grid, whatever they are called."""
    head = frame.head(200)
    return [
        name
        for name in frame.columns
        if (cells := [cell for cell in head[name].tolist() if isinstance(cell, str) and cell.strip()])
        and sum(bool(CELL_ID.fullmatch(cell.strip())) for cell in cells) >= len(cells) / 2
    ]


def theme_of(frame: pd.DataFrame, shapes: Shapes, names: list[str]) -> str | None:
    """`frame` has keys for column names. `names` are the layer's, then the file's."""
    keys = set(frame.columns)
    present = shapes[~shapely.is_missing(shapes)]
    shape = int(np.bincount(shapely.get_dimensions(present)).argmax()) if len(present) else None

    def has(*wanted: str) -> bool:
        return not keys.isdisjoint(wanted)

    if is_register(keys):
        return "register"
    if has(*AADT) and shape != POLYGON:
        return "traffic lines" if shape == LINE else "counts"
    if shape in (POINT, None) and (has(*ADDRESS) or (has("vejnavn") and has("husnr", "husnummer"))):
        return "addresses"
    if cell_columns(frame) and not has("bbruuid"):
        return "square grid"
    if shape == LINE:
        if has("vejkategori", "vejklasse", "vejmidtetype"):
            return "roads"
        if has(*LIMIT, "vejstiklasse", "admvejnr"):
            return "speed limits"
        if has("sportype", "jernbanetype", "banetype"):
            return "railways"
    if shape == POLYGON:
        if has("bbruuid", "bygningstype"):
            return "buildings"
        if has("soetype"):
            return "soe"
        is_likely = shapely.area(present).max() > _SMALLEST_MUNICIPALITY
        is_likely |= words(frame, "navn", "kommunenavn").isin(map(key, MUNICIPALITIES.values())).mean() > 0.5
        if (has("komkode") and has("komnavn")) or (
            is_likely and has(*MUNICIPALITY) and not has("geometristatus")
        ):
            return "municipalities"
    named = named_theme([*map(str, frame.get("objekttype", pd.Series()).head(1)), *names])
    if named and shape == _SHAPE.get(named, POLYGON) and (named != "municipalities" or has(*MUNICIPALITY)):
        return named
    if shape == POLYGON and not has("geometristatus") and np.median(shapely.area(present)) < _LARGEST_HOUSE:
        with_heights = has("height", "hoejde", "floors", "etager") or shapely.has_z(present).all()
        return "footprints" if with_heights else None
    return None
