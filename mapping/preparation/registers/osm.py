"""OpenStreetMap, through GDAL's reader, as the same plain layers as GeoDanmark gives."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError

from mapping.denmark.crs import CRS
from mapping.denmark.municipalities import MUNICIPALITIES
from mapping.files.gdal_paths import readable_path
from mapping.inputs.reading.coordinates import to_map
from mapping.inputs.schema import LINE, POLYGON
from mapping.kernel.arrays import Box
from mapping.preparation.downloads.columns import key
from mapping.preparation.downloads.shapes import layer, on_the_map, together, valid
from mapping.preparation.registers.road_classes import DRIVEWAY, OSM
from mapping.preparation.report import Report, counted

_MAX_BYTES = 2**30
"""All of Denmark is about half of that."""
_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_FILTERS = {
    "multipolygons": 'building IS NOT NULL OR landuse IS NOT NULL OR "natural" IS NOT NULL '
    "OR leisure IS NOT NULL OR amenity = 'parking' OR admin_level = '7'",
    "lines": "highway IS NOT NULL OR barrier IS NOT NULL OR railway IS NOT NULL "
    "OR other_tags LIKE '%noise_barrier%'",
    "points": "highway IS NOT NULL OR place IS NOT NULL OR other_tags LIKE '%addr:housenumber%'",
}
_HOMES = "yes house detached semidetached_house terrace apartments residential dormitory farm bungalow"
_SHEDS = "garage garages shed carport hut greenhouse kiosk service cabin allotment_house"
_TRACKS = ("rail", "light_rail", "subway", "tram", "narrow_gauge")
_GROUND = {
    "low town": {"landuse": "residential"},
    "business area": {"landuse": "industrial commercial retail port harbour garages"},
    "wood": {"landuse": "forest", "natural": "wood scrub"},
    "grass": {
        "landuse": "grass meadow farmland cemetery allotments recreation_ground village_green orchard",
        "natural": "grassland heath wetland",
        "leisure": "park garden golf_course",
    },
    "paved": {"amenity": "parking"},
    "lake": {"natural": "water bay", "landuse": "reservoir basin"},
}
_LIMITS = {"dk:urban": 50, "dk:rural": 80, "dk:motorway": 130}


class Tags:
    """The features of one of GDAL's layers."""

    def __init__(self, rows: list[dict[str, str]], shapes: np.ndarray) -> None:
        self.rows = rows
        self.shapes = shapes

    def __getitem__(self, name: str) -> pd.Series:
        return pd.Series([row.get(name, "") for row in self.rows], dtype=object)

    def where(self, chosen: Any, dimension: int | None = None) -> "Tags":
        rows = np.flatnonzero(np.asarray(chosen, dtype=bool))
        shapes = self.shapes[rows] if dimension is None else valid(self.shapes[rows], dimension)
        kept = ~shapely.is_missing(shapes)
        return Tags([self.rows[at] for at in rows[kept]], shapes[kept])

    def number(self, name: str, most: float) -> pd.Series:
        """`12`, `12,5` or `12 m`. Feet, miles and lists are not read."""
        found = self[name].str.extract(r"^\s*([0-9]{1,4}(?:[.,][0-9]+)?)\s*(?:m|km/h)?\s*$")[0]
        values = pd.Series(
            [float(one.replace(",", ".")) if isinstance(one, str) else np.nan for one in found]
        )
        return values.astype(float).where((values > 0) & (values <= most))

    def says(self, name: str) -> pd.Series:
        return ~self[name].isin(("", "no"))


def read_osm(
    files: list[tuple[Path, str]],
    box: Box | None,
    report: Report,
    progress: Callable[[float, float], None],
) -> defaultdict[str, gpd.GeoDataFrame]:
    """By the names of the layers. Extracts that overlap give each feature once."""
    found: defaultdict[str, list[gpd.GeoDataFrame]] = defaultdict(list)
    for number, (path, label) in enumerate(files):
        read = {}
        try:
            for done, (name, wanted) in enumerate(_FILTERS.items()):
                progress(3 * number + done, 3 * len(files))
                read[name] = _read(path, name, wanted, box)
        except (DataSourceError, DataLayerError, FeatureError, ValueError) as error:
            reason = str(error).replace(str(path), "it")[:200]
            report.skip(f"it cannot be read: {reason}", "Download it again.", label, warning=True)
            continue
        own = _layers(read["multipolygons"], read["lines"], read["points"])
        sizes = [counted(len(own[name]), name[:-1]) for name in ("buildings", "roads", "railways", "screens")]
        report.find(
            label, f"OpenStreetMap: {', '.join(sizes)}, {counted(len(own['ground']), 'area')} of ground"
        )
        for name, frame in own.items():
            found[name].append(frame)
    layers = {
        name: together(frames).drop_duplicates("id", ignore_index=True) for name, frames in found.items()
    }
    return defaultdict(lambda: layer([]), layers)


def read_borders(files: list[tuple[Path, str]]) -> gpd.GeoDataFrame:
    """Read first, so that only one municipality's part of a large extract is kept."""
    found = []
    for path, _ in files:
        try:
            found.append(_borders(_read(path, "multipolygons", "admin_level = '7'", None)))
        except (DataSourceError, DataLayerError, FeatureError, ValueError):
            continue  # It is reported when the rest is read.
    return together(found)


def _read(path: Path, name: str, wanted: str, box: Box | None) -> Tags:
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError(f"it is over {_MAX_BYTES // 2**30} GB, so cut it to the town")
    _require_whole(path)
    degrees = box and to_map(pyproj.CRS("EPSG:4326")).transform_bounds(*box, direction="INVERSE")
    with warnings.catch_warnings(), readable_path(path) as plain:
        warnings.simplefilter("ignore")
        # The quick index needs rising ids, which a file from an editor does not have.
        meta, _, wkb, fields = pyogrio.raw.read(
            plain, layer=name, where=wanted, bbox=degrees, USE_CUSTOM_INDEXING="NO"
        )
    rows = []
    for values in zip(*fields, strict=True):
        row = {
            tag: value for tag, value in zip(meta["fields"], values, strict=True) if isinstance(value, str)
        }
        for tag, value in _TAG.findall(row.pop("other_tags", "")):
            row[tag] = re.sub(r"\\(.)", r"\1", value) if "\\" in value else value
        kind = "way" if name == "lines" or "osm_way_id" in row else "node" if name == "points" else "relation"
        rows.append(row | {"@": f"{kind}/{row.get('osm_way_id') or row.get('osm_id')}"})
    return Tags(rows, on_the_map(shapely.from_wkb(wkb, on_invalid="fix"), "EPSG:4326", "", Report()))


def _require_whole(path: Path) -> None:
    """GDAL gives what it got from a file that is cut short."""
    with path.open("rb") as file:
        size = file.seek(0, 2)
        if path.suffix.lower() != ".pbf":
            file.seek(max(0, size - 200))
            if b"</osm>" not in file.read():
                raise ValueError("it is cut short")
            return
        at = 0
        while at < size:  # Each block has a header, whose field 3 is the block's length as a varint.
            file.seek(at)
            length = int.from_bytes(file.read(4), "big")
            found = re.search(rb"\x18([\x80-\xff]{0,4}[\x00-\x7f])\Z", file.read(min(length, 2**16)))
            if not found:
                raise ValueError("it is damaged or cut short")
            at += 4 + length + sum((byte & 127) << 7 * place for place, byte in enumerate(found[1]))
        if at > size:
            raise ValueError("it is cut short")


def _layers(areas: Tags, lines: Tags, points: Tags) -> dict[str, gpd.GeoDataFrame]:
    tracks = lines.where(lines["railway"].isin(_TRACKS), LINE)
    is_screen = (lines["wall"] == "noise_barrier") | (lines["barrier"] == "noise_barrier")
    is_screen |= (lines["fence_type"] == "noise_barrier") | (lines["noise_barrier"] == "yes")
    screens = lines.where(
        is_screen | ((lines["barrier"] == "wall") & (lines.number("height", 30) >= 1.5)), LINE
    )
    lights = points.where(points["highway"] == "traffic_signals")
    places = points.where(points["place"].isin(("city", "town", "suburb", "village")) & points.says("name"))
    houses = areas.where(areas.says("building") & areas.says("addr:housenumber"), POLYGON)
    return {
        "buildings": _buildings(areas),
        "roads": _roads(lines),
        "railways": layer(
            tracks.shapes,
            id=tracks["@"],
            tunnel=tracks.says("tunnel"),
            kind=tracks["railway"],
            name=tracks["name"],
        ),
        "screens": layer(screens.shapes, id=screens["@"], height=screens.number("height", 30)),
        "ground": _ground(areas),
        "junctions": layer(lights.shapes, id=lights["@"], kind="lights"),
        "places": layer(places.shapes, id=places["@"], name=places["name"]),
        "addresses": together(
            [_addresses(points.where(points.says("addr:housenumber"))), _addresses(houses)]
        ),
        "municipalities": _borders(areas),
    }


def _buildings(areas: Tags) -> gpd.GeoDataFrame:
    """A roof on posts screens nothing."""
    is_solid = ~areas["building"].isin(("", "no", "roof", "construction", "proposed", "demolished"))
    houses = areas.where(is_solid & (areas["location"] != "underground"), POLYGON)
    return layer(
        houses.shapes,
        id=houses["@"],
        bbr_id="",
        z_is_roof=False,
        height=houses.number("height", 500),
        floors=houses.number("building:levels", 150),
        is_shed=houses["building"].isin(_SHEDS.split()),
        may_be_home=houses["building"].isin(_HOMES.split()) & ~houses.says("amenity") & ~houses.says("shop"),
        is_home=houses["building"].isin(_HOMES.split()) & (houses["building"] != "yes"),
        flats=houses.number("building:flats", 2000),
    )


def _roads(lines: Tags) -> gpd.GeoDataFrame:
    roads = lines.where(lines["highway"].str.removesuffix("_link").isin(OSM) & ~lines.says("area"), LINE)
    highway, way = roads["highway"], roads["oneway"]
    closed = ("no", "private")
    is_idle = roads["access"].isin(closed) | roads["motor_vehicle"].isin(closed)
    is_idle |= (highway == "service") & roads.says("service")
    is_ring = roads["junction"].isin(("roundabout", "circular"))
    is_implied = (is_ring | highway.isin(("motorway", "motorway_link"))) & (way != "no")
    return layer(
        np.where(way == "-1", shapely.reverse(roads.shapes), roads.shapes),
        id=roads["@"],
        name=roads["name"].where(roads.says("name"), roads["ref"]),
        road_class=highway.str.removesuffix("_link").map(OSM).mask(is_idle, DRIVEWAY),
        ramp=highway.str.endswith("_link"),
        roundabout=is_ring,
        tunnel=roads.says("tunnel"),
        bridge=roads.says("bridge"),
        oneway=(way.isin(("yes", "true", "1", "-1")) | is_implied).astype(float),
        limit=roads.number("maxspeed", 140).fillna(roads["maxspeed"].str.lower().map(_LIMITS).astype(float)),
        lanes=roads.number("lanes", 16).round(),
        width=roads.number("width", 60),
    )


def _ground(areas: Tags) -> gpd.GeoDataFrame:
    """The smaller area lies over the larger."""
    kinds = pd.Series("", range(len(areas.rows)), dtype=object)
    for kind, tags in _GROUND.items():
        for tag, values in tags.items():
            kinds[areas[tag].isin(values.split())] = kind
    found = layer(valid(areas.shapes, POLYGON), id=areas["@"], kind=kinds)
    found = found[(kinds != "") & ~areas.says("building") & found.geometry.notna()]
    return found.iloc[np.argsort(-found.area.to_numpy(), kind="stable")].reset_index(drop=True)


def _addresses(tags: Tags) -> gpd.GeoDataFrame:
    street = tags["addr:street"].where(tags.says("addr:street"), tags["addr:place"])
    return layer(
        shapely.point_on_surface(tags.shapes),
        id=tags["@"],
        address=(street + " " + tags["addr:housenumber"]).str.strip(),
        municipality=tags.number("osak:municipality_no", 999).fillna(tags["addr:municipality"].map(_code_of)),
    )


def _code_of(name: str) -> float:
    plain = re.sub(r"s?(regions)?kommune$", "", key(name))
    return _CODES.get(plain) or _CODES.get(plain + "s") or np.nan


_CODES = {key(name): float(code) for code, name in MUNICIPALITIES.items()}


def _borders(areas: Tags) -> gpd.GeoDataFrame:
    borders = areas.where(areas["admin_level"] == "7", POLYGON)
    found = layer(borders.shapes, id=borders["@"], code=borders["name"].map(_code_of).astype(float))
    return gpd.GeoDataFrame(found.dropna(subset="code"), crs=CRS).reset_index(drop=True)
