"""Traffic counts: the latest of each station, the road that it is of, and how far along that it holds."""

import difflib
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from mapping.kernel.arrays import Integers
from mapping.preparation.downloads import themes
from mapping.preparation.downloads.columns import codes, key, numbers, texts, words
from mapping.preparation.downloads.reading import Found
from mapping.preparation.downloads.shapes import layer, together
from mapping.preparation.registers.road_classes import DRIVEWAY, RANKS, ROAD_CLASSES
from mapping.preparation.registers.road_pieces import RoadPieces, same_road
from mapping.preparation.report import Report, counted

GET_COUNTS = "Get Mastra's key figures (nøgletal) from Vejdirektoratet's open data, or give your own counts."
REACH = 3000.0
"""A count holds this far along its road, in metres. This and the next are this project's choice."""
_BY_PLACE, _BY_NAME, _GAP = 25.0, 75.0, 60.0
"""From a station to a road, by place alone and by name or number; and across a junction in one road."""
_MOST_VEHICLES = 200_000
_DRIVEWAY_VEHICLES = 50
_ABBREVIATIONS = {
    "gl": "gammel",
    "skt": "sankt",
    "sct": "sankt",
    "ndr": "nordre",
    "sdr": "søndre",
    "blvd": "boulevard",
}


def street_key(name: str) -> str:
    """`Gl. Køge Landevej` is `Gammel Køge Landevej`."""
    parts = re.split(r"[\s.]+", name.casefold()[:100])
    return key("".join(_ABBREVIATIONS.get(part, part) for part in parts))


def figures_of(found: list[Found], report: Report) -> gpd.GeoDataFrame:
    """The rows that count motor vehicles, whether they are points or lines."""
    parts = []
    for one in found:
        frame = one.frame
        aadt = numbers(frame, *themes.AADT, whole=True)
        heavy = numbers(frame, *themes.HEAVY_COUNT, whole=True) / aadt.where(aadt > 0)
        heavy = heavy.fillna(numbers(frame, *themes.HEAVY_PERCENT) / 100)
        heavy = heavy.fillna(numbers(frame, *themes.HEAVY_SHARE))
        dates = texts(frame, *themes.YEAR)
        reasons = {
            "count cycles or others that are no motor vehicles": ~words(frame, "koeretoejsart").isin(
                ("", "motorktj")
            ),
            "have no ÅDT of motor vehicles": ~(aadt > 0),
            f"have an ÅDT of over {_MOST_VEHICLES:,}": aadt > _MOST_VEHICLES,
            "have no place on the map": pd.Series(shapely.is_missing(one.shapes)),
        }
        kept = pd.Series(True, frame.index)
        for number, (reason, left_out) in enumerate(reasons.items()):
            if count := int((kept & left_out).sum()):
                report.skip(f"{counted(count, 'row')} {reason}", file=one.file, warning=number > 1)
            kept &= ~left_out
        station = pd.Series(map(str, zip(*(codes(frame, name) for name in themes.STATION), strict=True)))
        rows = layer(
            shapely.force_2d(one.shapes),
            aadt=aadt,
            heavy_share=heavy.where(heavy.between(0, 1)),
            mean_speed=numbers(frame, *themes.MEAN_SPEED).where(lambda speed: speed.between(5, 150)),
            limit=limit_of(frame),
            year=[float(year[0]) if (year := re.search(r"(19|20)\d\d", date)) else np.nan for date in dates],
            name=texts(frame, *themes.ROAD_NAME),
            number=codes(frame, "vejnr"),
            owner=codes(frame, "vejbestyrer"),
            branch=codes(frame, "vejdel"),
            station=station.where(codes(frame, "vejnr").notna() & codes(frame, "kilometer").notna(), ""),
        )
        parts.append(rows[kept])
    return together(parts)


def limit_of(frame: pd.DataFrame) -> pd.Series:
    """The limit in force, else the local one, else the general one."""
    found = pd.Series(np.nan, frame.index)
    for name in themes.LIMIT:
        found = found.fillna(codes(frame, name).where(lambda limit: limit.between(5, 140)))
    return found


def latest(figures: gpd.GeoDataFrame, report: Report) -> gpd.GeoDataFrame:
    """A station is known by its road and chainage, or else by its place and its road's name."""
    figures = figures.set_geometry(figures.centroid).sort_values("year", kind="stable", na_position="first")
    place = pd.DataFrame(figures.get_coordinates().round()).assign(
        name=figures["name"], number=figures["number"]
    )
    older = ((figures["station"] != "") & figures["station"].duplicated(keep="last")) | place.duplicated(
        keep="last"
    )
    if older.any():
        report.skip(f"{counted(older.sum(), 'count')} are older than their station's latest")
    return figures[~older].reset_index(drop=True)


def roads_of(stations: gpd.GeoDataFrame, roads: gpd.GeoDataFrame, report: Report) -> Integers:
    """The line that each station counts, or −1. The nearest is often a side street."""
    station, line = roads.sindex.query(stations.geometry, predicate="dwithin", distance=_BY_NAME)
    apart = shapely.distance(stations.geometry.to_numpy()[station], roads.geometry.to_numpy()[line])
    own, other = stations.iloc[station].reset_index(drop=True), roads.iloc[line].reset_index(drop=True)
    names = [street_key(name) for name in own["name"]]
    by_name = np.array([_alike(*pair) for pair in zip(names, other["name_key"], strict=True)], dtype=bool)
    rank = other["road_class"].map(RANKS).to_numpy(int)
    is_state = ((own["owner"] == 0) & (rank <= RANKS["main"])).to_numpy()
    number = own["number"].where(
        (own["number"] > 9999) | ~(own["owner"] > 0), own["owner"] * 10_000 + own["number"]
    )
    by_number = ((number == other["number"]) | (own["number"] == other["state_number"])).to_numpy()
    # The state names its roads otherwise than the signs do.
    misnamed = ((own["name"] != "") & (other["name_key"] != "")).to_numpy() & ~by_name & ~is_state
    misnumbered = (number.isin(roads["number"].dropna()) & other["number"].notna()).to_numpy() & ~by_number
    agrees = by_name | by_number
    usual = other["road_class"].map(
        {name: one.aadt for name, one in ROAD_CLASSES.items()} | {DRIVEWAY: _DRIVEWAY_VEHICLES}
    )
    # In metres: a road whose class has a tenth of the count is as unlikely as one 10 m further off.
    doubt = apart + 10 * np.abs(np.log10(own["aadt"].to_numpy(float) / usual.to_numpy(float)))
    doubt += 20 * ((own["branch"] > 0) != other["ramp"]).to_numpy() * own["branch"].notna().to_numpy()
    doubt += 20 * other["roundabout"].to_numpy(bool) + 20 * ((own["owner"] == 0).to_numpy() & ~is_state)
    pairs = pd.DataFrame({"station": station, "line": line, "doubt": doubt - 1000 * agrees})
    pairs = pairs[agrees | ((apart <= _BY_PLACE) & ~misnamed & ~misnumbered)]
    best = pairs.sort_values("doubt", kind="stable").drop_duplicates("station")
    found = np.full(len(stations), -1)
    found[best["station"]] = best["line"]
    report.join(
        f"{len(best):,} of {counted(len(stations), 'counting station')} have found their road: "
        f"{(best['doubt'] < -500).sum():,} by its name or number, and the rest by their place"
    )
    is_near = np.isin(np.arange(len(stations)), station)
    west, south, east, north = roads.total_bounds + _BY_NAME * np.array([-1, -1, 1, 1])
    is_near |= stations.intersects(shapely.box(west, south, east, north)).to_numpy()
    if len(lost := stations[(found < 0) & is_near]):
        labels = [
            f"{one.name or 'no name'} at {one.geometry.x:.0f}, {one.geometry.y:.0f}"
            for one in lost.itertuples()
        ]
        report.skip(
            f"{counted(len(lost), 'count')} have no road near that has their name, or none at all: "
            + "; ".join(labels[:10]),
            "Move them, or write the traffic in the roads layer.",
            warning=True,
        )
    if far := int((~is_near).sum()):
        report.skip(f"{counted(far, 'counting station')} lie beyond the roads")
    return found


def _alike(one: str, other: str) -> bool:
    """One letter may be wrong, as after a change of encoding; Østervej and Vestervej are two roads."""
    if not one or not other or one == other:
        return bool(one and other)
    matcher = difflib.SequenceMatcher(None, one, other)
    changes = [part for part in matcher.get_opcodes() if part[0] != "equal"]
    is_slip = len(changes) == 1 and changes[0][0] != "replace" and abs(len(one) - len(other)) <= 2
    return is_slip and changes[0][1] > 0 and min(len(one), len(other)) > 5


def nearest_stations(
    stations: gpd.GeoDataFrame, line: Integers, roads: gpd.GeoDataFrame, pieces: RoadPieces, twin: Integers
) -> tuple[Integers, Integers]:
    """Each piece's station, the nearest along its own road, or −1; and each station's own piece."""
    placed = np.flatnonzero(line >= 0)
    first = np.searchsorted(pieces.line, np.arange(len(roads) + 1))
    chainage = shapely.line_locate_point(
        roads.geometry.to_numpy()[line[placed]], stations.geometry.to_numpy()[placed]
    )
    home = np.full(len(stations), -1)
    start, end = first[line[placed]], first[line[placed] + 1]
    home[placed] = np.minimum(start + (chainage / pieces.length[start]).astype(np.intp), end - 1)
    station_at = np.full(len(pieces.line), -1)
    if not len(placed):
        return station_at, home
    station_at[home[placed]] = placed  # They are in the order of their years, so the latest stays.
    within = np.flatnonzero(pieces.line[1:] == pieces.line[:-1])
    links = np.hstack(
        [[within, within + 1], [np.flatnonzero(twin >= 0), twin[twin >= 0]], _meeting(roads, pieces, first)]
    )
    links = np.unique(np.sort(links, axis=0), axis=1).astype(np.int32)
    metres = np.hypot(*(pieces.middle[links[0]] - pieces.middle[links[1]]).T) + 1e-3
    graph = coo_array((metres, tuple(links)), shape=(len(pieces.line),) * 2).tocsr()
    source = dijkstra(
        graph, False, np.unique(home[placed]), return_predecessors=True, limit=REACH, min_only=True
    )[2]
    rank = roads["road_class"].map(RANKS).to_numpy(int)[pieces.line]
    source = np.where(source >= 0, source, -1)
    return np.where((source >= 0) & (np.abs(rank - rank[source]) <= 1), station_at[source], -1), home


def _meeting(roads: gpd.GeoDataFrame, pieces: RoadPieces, first: Integers) -> Integers:
    """[2, link]: the end pieces of lines that go on as one road."""
    lines = roads.geometry.to_numpy()
    ends = shapely.get_coordinates(np.r_[shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    piece = np.r_[first[:-1], first[1:] - 1]
    outwards = pieces.along[piece] * np.repeat([-1, 1], len(lines))[:, None]
    one, other = KDTree(ends).query_pairs(_GAP, output_type="ndarray").T
    a, b = pieces.line[piece[one]], pieces.line[piece[other]]
    agree, untold = same_road(roads, a, b)
    rank, ramp = roads["road_class"].map(RANKS).to_numpy(int), roads["ramp"].to_numpy(bool)
    touch = np.hypot(*(ends[one] - ends[other]).T) < 1.5
    straight = (outwards[one] * outwards[other]).sum(axis=1) < -0.85
    is_small = rank >= RANKS["dead-end"]
    alike = (rank[a] == rank[b]) | (
        (np.abs(rank[a] - rank[b]) == 1) & (straight | ~(is_small[a] | is_small[b]))
    )
    is_one = (agree & alike) | (untold & touch & straight & (rank[a] == rank[b]))
    return np.stack([piece[one], piece[other]])[:, is_one & (ramp[a] == ramp[b]) & (a != b)]
