"""The roads layer: centre lines with counted traffic where there is any, and their class's elsewhere."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapping.inputs.roads.traffic import TOWN_SPEED
from mapping.inputs.schema import LINE
from mapping.inputs.terrain.elevations import UNKNOWN_Z
from mapping.kernel.arrays import Integers
from mapping.preparation.downloads import themes
from mapping.preparation.downloads.columns import codes, texts, words
from mapping.preparation.downloads.reading import Downloads, Found
from mapping.preparation.downloads.shapes import layer, together, valid
from mapping.preparation.registers import counts
from mapping.preparation.registers.area import Area
from mapping.preparation.registers.elevation import Elevations
from mapping.preparation.registers.road_classes import (
    COLUMNS,
    DRIVEWAY,
    FLOWS_REFERENCE,
    NO_CLASS,
    PATHWAY,
    RAMP,
    RANKS,
    ROAD_CLASSES,
    class_by_name,
)
from mapping.preparation.registers.road_pieces import RoadPieces, carriageways, cut, lying_along, part_of
from mapping.preparation.report import Report, counted, kilometres

_LANE_WIDTH = 3.5
_NARROWEST_LANE = 2.5
_BEYOND_THE_BORDER = ((16_000, 2000), (8000, 1000), (4000, 500), (500, 250))
"""From so many vehicles a day, a road counts within so many metres (table B5.2)."""
_MOTORWAY_REACH = 4000
_FIGURES = ["aadt", "heavy_share", "mean_speed", "limit", "year"]


def vejman_lines(found: list[Found]) -> gpd.GeoDataFrame:
    return together(
        [
            layer(
                shapely.force_2d(valid(one.shapes, LINE)),
                name=texts(one.frame, *themes.ROAD_NAME),
                limit=counts.limit_of(one.frame),
                number=codes(one.frame, "admvejnr"),
                road_class=words(one.frame, "vejstiklasse")
                .map(class_by_name)
                .astype(object)
                .fillna(NO_CLASS),
            ).dropna(subset="geometry")
            for one in found
        ]
    )


def as_centre_lines(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Where no centre lines are given. Vejman draws a stretch once for each side of the road."""
    shapes = []
    for shape in lines.geometry:
        parts: list[shapely.Geometry] = []
        for part in sorted(shapely.get_parts(shape), key=lambda part: -part.length):
            points = shapely.line_interpolate_point(part, [0.25, 0.5, 0.75], normalized=True)
            if not parts or shapely.distance(shapely.multilinestrings(parts), points).max() > 15:
                parts.append(part)
        shapes.append(shapely.multilinestrings(parts))
    kept = lines.set_geometry(np.array(shapes, dtype=object), crs=lines.crs)
    return kept[[name for name in kept if name in (*COLUMNS, "geometry")]]


def assign_traffic(
    roads: gpd.GeoDataFrame,
    downloads: Downloads,
    described: list[gpd.GeoDataFrame],
    street_names: pd.Series,
    towns: gpd.GeoDataFrame,
    report: Report,
) -> gpd.GeoDataFrame:
    """`described` are other sources' lines with a `name` and a `limit`, the best first. `street_names` are by
    the roads' `number`. `towns` are the built-up areas."""
    roads = roads.assign(**{name: value for name, value in COLUMNS.items() if name not in roads})
    if paths := roads.length[roads["road_class"] == PATHWAY].sum():
        report.skip(f"{kilometres(paths)} of the centre lines are paths")
    roads = roads[roads["road_class"] != PATHWAY]
    roads = roads.set_geometry(shapely.line_merge(roads.geometry.to_numpy(), directed=True)).explode()
    roads = roads[roads.length > 0.1].reset_index(drop=True)
    if roads.empty:
        return layer([])
    pieces = cut(roads.geometry.to_numpy())
    roads["name"] = roads["name"].where(
        roads["name"] != "", roads["number"].map(street_names).astype(object).fillna("")
    )
    roads["name_key"] = [counts.street_key(name) for name in roads["name"]]
    twin, is_backwards = carriageways(roads, pieces)
    limit = roads["limit"].to_numpy(float)[pieces.line]
    for lines in filter(len, reversed(described)):
        under = _values(lines[["name", "limit"]], lying_along(pieces, lines.geometry.to_numpy(), twin))
        limit = under["limit"].astype(float).fillna(pd.Series(limit)).to_numpy()
        roads["name"] = roads["name"].where(roads["name"] != "", _commonest(under["name"], pieces))
    roads["name_key"] = [counts.street_key(name) for name in roads["name"]]
    figures = _counted(roads, pieces, twin, limit, downloads, report)
    in_town = np.zeros(len(limit), dtype=bool)
    in_town[towns.sindex.query(shapely.points(pieces.middle), predicate="dwithin", distance=15)[0]] = True
    is_dual = np.bincount(pieces.line, twin >= 0) > 0
    stretches = _stretches(roads, pieces, _filled_in(roads, pieces, figures, limit, in_town, is_dual))
    line = stretches.pop("line").to_numpy()
    own = roads.iloc[line].reset_index(drop=True)
    turned = (is_dual & is_backwards & roads["oneway"].isna().to_numpy())[line]
    shapes = stretches.geometry.to_numpy()
    lanes = own["lanes"].where(~(own["width"] < _NARROWEST_LANE * own["lanes"]) & (own["lanes"] >= 1))
    result = layer(
        np.where(turned, shapely.reverse(shapes), shapes),
        id=own["id"],
        name=own["name"].where(own["name"] != "", stretches.pop("station_name")),
        **stretches.drop(columns="geometry"),
        road_class=own["road_class"],
        width=own["width"].where(own["width"] >= 2).fillna(lanes * _LANE_WIDTH),
        lanes=lanes,
        oneway=(own["oneway"] == 1) | is_dual[line],
        motorway=(own["road_class"] == "motorway") & ~own["ramp"],
        **own[["tunnel", "bridge", "roundabout"]],
    )
    if idle := result.length[result["aadt"].isna()].sum():
        report.skip(
            f"{kilometres(idle)} of driveways, closed and other small roads have no count, and are left out"
        )
    return result.dropna(subset="aadt").reset_index(drop=True)


def _values(frame: pd.DataFrame, rows: Integers) -> pd.DataFrame:
    """Empty where the row is −1."""
    return pd.DataFrame(frame).reset_index(drop=True).reindex(rows).reset_index(drop=True)


def _commonest(names: pd.Series, pieces: RoadPieces) -> pd.Series:
    """The name that half of a line's pieces have, if any."""
    votes = pd.DataFrame({"line": pieces.line, "name": names.fillna("")}).value_counts().reset_index()
    votes = votes[(votes["name"] != "") & (2 * votes["count"] >= np.bincount(pieces.line)[votes["line"]])]
    return (
        votes.drop_duplicates("line").set_index("line")["name"].reindex(range(pieces.line[-1] + 1)).fillna("")
    )


def _counted(
    roads: gpd.GeoDataFrame,
    pieces: RoadPieces,
    twin: Integers,
    limit: np.ndarray,
    downloads: Downloads,
    report: Report,
) -> pd.DataFrame:
    """Each piece's figures, both ways together; empty where nothing was counted."""
    figures = pd.DataFrame(np.nan, range(len(twin)), _FIGURES).assign(name=pd.Series(dtype=object))
    if len(points := counts.figures_of(downloads.themes["counts"], report)):
        stations = counts.latest(points, report)
        station, home = counts.nearest_stations(
            stations, counts.roads_of(stations, roads, report), roads, pieces, twin
        )
        figures = _values(stations[[*_FIGURES, "name"]], station)
        there = np.where(np.isnan(limit[home]), stations["limit"], limit[home])[station]
        # A speed that was measured under one limit says nothing of the road under another.
        figures["mean_speed"] = figures["mean_speed"].mask(np.abs(limit - there) > 0)
    if len(lines := counts.figures_of(downloads.themes["traffic lines"], report)):
        lines = lines.sort_values("year", ascending=False, kind="stable").drop_duplicates("geometry")
        under = lying_along(pieces, lines.geometry.to_numpy(), twin)
        figures = figures.mask(pd.Series(under >= 0), _values(lines[[*_FIGURES, "name"]], under), axis=0)
        if lost := len(lines) - len(set(under.tolist()) - {-1}):
            report.skip(f"{counted(lost, 'line')} with traffic lie on no centre line", warning=True)
    return figures.astype(dict.fromkeys(_FIGURES, float))


def _filled_in(
    roads: gpd.GeoDataFrame,
    pieces: RoadPieces,
    figures: pd.DataFrame,
    limit: np.ndarray,
    in_town: np.ndarray,
    is_dual: np.ndarray,
) -> pd.DataFrame:
    """Each piece's own traffic, and where each figure is from."""
    kind = roads["road_class"].mask(roads["ramp"] & (roads["road_class"].map(RANKS) < RANKS[RAMP]), RAMP)
    usual = pd.DataFrame(
        {name: (one.aadt, round(one.heavy_share, 3), one.speed) for name, one in ROAD_CLASSES.items()},
        ["aadt", "heavy_share", "speed"],
    ).T
    usual.loc[DRIVEWAY] = (np.nan, *usual.loc["dead-end"][1:])
    usual = usual.loc[kind.to_numpy()[pieces.line]].reset_index(drop=True)
    is_street = in_town & (roads["road_class"].map(RANKS) > RANKS["trunk"]).to_numpy()[pieces.line]
    speed = usual["speed"].mask(is_street, usual["speed"].clip(upper=TOWN_SPEED))
    is_oneway = (roads["oneway"] == 1).to_numpy()
    # A motorway's carriageways may part for a while, and a ring carries about half of the road through it.
    parts = is_oneway & (kind == "motorway").to_numpy() & is_dual[(kind == "motorway").to_numpy()].any()
    halved = is_dual | parts | roads["roundabout"].to_numpy(bool)
    signed = pd.Series(limit).fillna(figures["limit"])

    def source(name: str) -> pd.Series:
        return figures[name].notna().map({True: "counted", False: "assumed"}).astype(object)

    return pd.DataFrame(
        {
            "aadt": (figures["aadt"] / np.where(halved, 2, 1)[pieces.line])
            .fillna(usual["aadt"] / np.where(halved | is_oneway, 2, 1)[pieces.line])
            .round(),
            "heavy_share": figures["heavy_share"].fillna(usual["heavy_share"]).round(4),
            "speed": figures["mean_speed"].fillna(signed).fillna(speed).round(1),
            "traffic_source": source("aadt"),
            "heavy_source": source("heavy_share"),
            "speed_source": source("mean_speed").mask(figures["mean_speed"].isna() & signed.notna(), "limit"),
            "count_year": figures["year"],
            "station_name": figures["name"].fillna("").astype(object),
        }
    )


def _stretches(roads: gpd.GeoDataFrame, pieces: RoadPieces, traffic: pd.DataFrame) -> gpd.GeoDataFrame:
    """Lines are cut where their figures change, but not for the edge of a built-up area."""
    guessed = traffic["speed"].where(traffic["speed_source"] == "assumed")
    commonest = guessed.groupby(pieces.line).transform("quantile", 0.5, interpolation="lower")
    traffic = traffic.assign(line=pieces.line, speed=traffic["speed"].mask(guessed.notna(), commonest))
    state = traffic.groupby(list(traffic), dropna=False, sort=False).ngroup().to_numpy()
    first = np.flatnonzero(np.r_[True, state[1:] != state[:-1]])
    last = np.r_[first[1:], len(state)] - 1
    line = pieces.line[first]
    shapes = roads.geometry.to_numpy()[line]
    for at in np.flatnonzero(np.bincount(line)[line] > 1):
        shapes[at] = part_of(
            shapes[at], pieces.start[first[at]], pieces.start[last[at]] + pieces.length[last[at]]
        )
    return layer(shapes, **traffic.iloc[first])


def within_reach(roads: gpd.GeoDataFrame, area: Area, report: Report) -> gpd.GeoDataFrame:
    both_ways = roads["aadt"] * np.where(roads["oneway"], 2, 1)
    metres = np.select(
        [both_ways >= least for least, _ in _BEYOND_THE_BORDER], [m for _, m in _BEYOND_THE_BORDER], 0
    )
    kept = area.reaches(roads, np.where(roads["motorway"], _MOTORWAY_REACH, metres).astype(float))
    if not kept.all():
        report.skip(
            f"{kilometres(roads.length[~kept].sum())} of road lie too far beyond the border to count (B5.2)"
        )
    return roads[kept].reset_index(drop=True)


def with_decks(roads: gpd.GeoDataFrame, elevations: Elevations | None, report: Report) -> gpd.GeoDataFrame:
    """A bridge's `height` is the mean of its Z above the terrain. The lines lose their Z."""
    shapes = roads.geometry.to_numpy()
    heights = np.full(len(roads), np.nan)
    is_bridge = (roads["bridge"] & ~roads["tunnel"]).to_numpy(bool)
    if elevations:
        for at in np.flatnonzero(is_bridge & shapely.has_z(shapes) & elevations.covers(shapes)):
            x, y, z = shapely.get_coordinates(shapely.segmentize(shapes[at], 5), include_z=True).T
            if z.min() > UNKNOWN_Z and 0.5 < (above := np.mean(z - elevations.terrain.elevation(x, y))) < 70:
                heights[at] = round(above, 1)
    if metres := roads.length[is_bridge & np.isnan(heights)].sum():
        report.assume(
            f"{kilometres(metres)} of bridge lie on the terrain", "Give them a height in the roads layer."
        )
    return roads.assign(height=heights).set_geometry(shapely.force_2d(shapes))


def report_traffic_sources(roads: gpd.GeoDataFrame, report: Report) -> None:
    def length(column: str, source: str) -> str:
        return kilometres(roads.length[roads[column] == source].sum())

    report.join(
        f"traffic: {length('traffic_source', 'counted')} counted, and "
        f"{length('traffic_source', 'assumed')} assumed"
    )
    report.join(
        f"heavy vehicles: {length('heavy_source', 'counted')} counted, and "
        f"{length('heavy_source', 'assumed')} assumed"
    )
    report.join(
        f"speed: {length('speed_source', 'counted')} measured, {length('speed_source', 'limit')} "
        "at the limit, "
        f"and {length('speed_source', 'assumed')} assumed"
    )
    if (roads["traffic_source"] == "assumed").any():
        report.assume(
            f"the traffic on {length('traffic_source', 'assumed')} of road is assumed from its "
            f"class, by {FLOWS_REFERENCE}",
            "The roads' traffic_source shows where. Twice the traffic is 3 dB.",
            warning=True,
        )
    if (years := roads["count_year"].dropna()).size:
        span = " to ".join(dict.fromkeys(f"{year:.0f}" for year in (years.min(), years.max())))
        report.assume(
            f"the counts of {span} are used as they are, up to {counts.REACH / 1000:g} km along their road; "
            "each of two carriageways has half"
        )
