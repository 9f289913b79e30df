"""From levels, wherever they were calculated, to the noise map."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapping.acoustics.decibels import level_sum
from mapping.acoustics.kinds import INDUSTRY, kind_of
from mapping.acoustics.noise_classes import CLASSES
from mapping.acoustics.periods import MAP_HOURS
from mapping.denmark.crs import CRS
from mapping.errors import Problem
from mapping.files.text import name_key
from mapping.inputs.model import LWA_COLUMNS, Layers, empty_layer
from mapping.levels.model import INDUSTRY_CLASSES, Contributions, LevelGrid, Levels
from mapping.methods.railways import RailEmission
from mapping.methods.roads import RoadEmission
from mapping.noisemap.borders import cut_grid, cut_zones, is_cut, road_area
from mapping.noisemap.enclosed import borrowed_levels
from mapping.noisemap.exposure import count_exposure, interval_of, municipality_of
from mapping.noisemap.methods import foreign_methods
from mapping.noisemap.model import NoiseMap
from mapping.noisemap.railway_table import railway_table
from mapping.noisemap.road_table import road_table
from mapping.noisemap.zones import contour, with_figures, zone_frame
from mapping.permits.screening import CIRCLES
from mapping.project import Project

_RADII = {"Lden": "radius_lden_55", "Lnight": "radius_lnight_50"}
_OPERATION = (*(f"hours_{period}" for period in MAP_HOURS), "days_per_year")


class LineEmissions(NamedTuple):
    """Each is None if none can be heard."""

    roads: RoadEmission | None
    railways: RailEmission | None


def draw_zones(all_levels: list[Levels], screened: gpd.GeoDataFrame) -> dict[str, gpd.GeoDataFrame]:
    """With the circles of the screened plants, which mark where each class's lowest interval ends (B5.7)."""
    zones = {
        code: contour(grid, CLASSES[code], levels.uncalculated.get(code))
        for levels in all_levels
        for code, grid in levels.grids.items()
    }
    plants = screened[(screened["outcome"] == CIRCLES) & ~screened["mapped"].astype(bool)]
    calculated = [
        code for levels in all_levels if levels.method for code in levels.grids if kind_of(code) is INDUSTRY
    ]
    for code in (calculated or INDUSTRY_CLASSES) if len(screened) else ():
        noise_class = CLASSES[code]
        radii = plants[_RADII[noise_class.indicator]].to_numpy(dtype=float)
        circles = shapely.buffer(plants.geometry.to_numpy(), radii, quad_segs=32)[radii > 0]
        figures = zone_frame([noise_class.intervals[-1]] * len(circles), circles)
        zones[code] = with_figures(zones.get(code, zone_frame([], [])), figures)
    return dict(sorted(zones.items()))


def count(
    project: Project,
    layers: Layers,
    lines: LineEmissions,
    all_levels: list[Levels],
    zones: dict[str, gpd.GeoDataFrame],
) -> tuple[NoiseMap, list[Problem]]:
    own_code = project.authority.code if project.authority else None
    area = road_area(zones, layers, own_code)
    grids = dict(sorted(item for levels in all_levels for item in levels.grids.items()))
    ended = [code for code in zones if is_cut(code) and area is not None]
    zones = zones | {code: cut_zones(zones[code], area) for code in ended}
    grids |= {code: cut_grid(grids[code], area) for code in ended}
    nothing = gpd.GeoDataFrame({"building": np.array([], dtype=np.int32)}, geometry=[], crs=CRS)
    facades = pd.concat(
        [levels.facades for levels in all_levels if len(levels.facades) or levels.method] or [nothing],
        ignore_index=True,
    )
    on_every_facade = [
        code for levels in all_levels if levels.facade_rule == "facade" for code in levels.grids
    ]
    borrowed, enclosed = borrowed_levels(layers.buildings, all_levels)
    counted_at = pd.concat([facades, borrowed]) if len(borrowed) else facades
    methods = {code: levels.method.name for levels in all_levels if levels.method for code in levels.grids}
    by_median = tuple(
        code
        for levels in all_levels
        if levels.method and levels.method.counting == "median" and levels.facade_rule == "facade"
        for code in levels.grids
    )
    exposure = count_exposure(layers, counted_at, zones, own_code, on_every_facade, area, by_median)
    for code in set(ended) & set(facades):
        facades.loc[exposure.buildings[code].isna().to_numpy()[facades["building"]], code] = np.nan
    quiet = layers.quiet_areas
    noise_map = NoiseMap(
        grids=grids,
        zones=zones,
        exposure=exposure.table,
        buildings=exposure.buildings,
        facades=facades,
        contributions=_contributions(all_levels),
        sources=_sources(layers.industry),
        roads=road_table(lines.roads) if lines.roads else empty_layer(),
        railways=railway_table(lines.railways) if lines.railways else empty_layer(),
        flight_tracks=_flight_tracks(layers),
        flights=_flights(layers.flights),
        screens=layers.screens,
        quiet_areas=quiet.assign(municipality=municipality_of(quiet.geometry, layers, own_code)),
        municipalities=layers.municipalities,
        agglomeration=layers.agglomeration,
        places=layers.places,
        methods=methods,
        by_median=by_median,
    )
    notices = [*exposure.notices, *enclosed, *_uncounted(noise_map, project, area)]
    notices += _unbordered(zones, project, layers)
    notices += [Problem(method.english_caveat) for method in foreign_methods(methods)]
    return noise_map, notices


def classes_cut_off(grids: dict[str, LevelGrid]) -> list[str]:
    """Those with a zone at the grid's edge."""
    rims = {
        code: np.r_[grid.values[[0, -1]].ravel(), grid.values[:, [0, -1]].ravel()]
        for code, grid in grids.items()
    }
    return [code for code, rim in rims.items() if interval_of(rim, CLASSES[code]).any()]


def _contributions(all_levels: list[Levels]) -> dict[str, Contributions]:
    """With rows of the façade points as they are when all are put together."""
    found = {}
    first = 0
    for levels in all_levels:
        if table := levels.contributions:
            found[next(iter(levels.grids))[0]] = (
                replace(table, facade=table.facade + first) if first else table
            )
        first += len(levels.facades)
    return found


def _sources(industry: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    if industry.empty:
        return industry
    power = level_sum(industry[list(LWA_COLUMNS)])
    kept = industry[["id", "plant", "height", *LWA_COLUMNS, *_OPERATION, "geometry"]]
    return kept.assign(lwa=power).replace(-np.inf, np.nan)


def _flights(flights: pd.DataFrame) -> pd.DataFrame:
    if flights.empty:
        return pd.DataFrame()
    table = pd.DataFrame(flights.drop(columns=["geometry", "route"]))
    names = table["stands_for"].where(table["stands_for"] != "", table["aircraft"])
    return table.assign(type=names.groupby(names.map(name_key)).transform("first"))


def _flight_tracks(layers: Layers) -> gpd.GeoDataFrame:
    if layers.flights.empty:
        return layers.flight_tracks.iloc[:0]
    movements = layers.flights.groupby("track")[list(MAP_HOURS)].sum()
    tracks = layers.flight_tracks[["id", "operation", "dispersion", "geometry"]]
    return tracks.join(movements, on="id", how="inner").reset_index(drop=True)


def _unbordered(codes: Iterable[str], project: Project, layers: Layers) -> list[Problem]:
    own = project.authority and project.authority.code
    known = set(layers.municipalities.get("code", ()))
    if not any(map(is_cut, codes)) or own in known or (known and not own):
        return []
    lacking = f"the `municipalities` layer lacks {own}" if known else "there is no `municipalities` layer"
    message = f"{lacking}, so class B is not cut at the municipal border (B5.2.1)"
    return [Problem(message, "Add the border if the map reaches it.", str(project.path), warning=bool(known))]


def _uncounted(noise_map: NoiseMap, project: Project, area: shapely.Geometry | None) -> list[Problem]:
    """Homes amid a given grid's zones that have no grid point near enough to give them a level."""
    notices = []
    for code, source in project.grids.items():
        buildings = noise_map.buildings
        homes = buildings[buildings[code].isna() & (buildings["dwellings"] + buildings["residents"] > 0)]
        if is_cut(code) and area is not None:
            homes = homes[shapely.intersects(area, shapely.point_on_surface(homes.geometry.to_numpy()))]
        grid = noise_map.grids[code]
        if len(homes):
            hit = homes.sindex.query(noise_map.zones[code].geometry, predicate="intersects")[1]
            if len(hit := np.unique(hit)):
                message = f"{len(hit)} homes in the zones have no grid point beside them, and are not counted"
                notices.append(
                    Problem(
                        message,
                        "Calculate a finer grid.",
                        str(source.path),
                        f"building {homes['id'].iloc[hit[0]]}",
                        warning=True,
                    )
                )
        if not interval_of(np.nanmax(grid.values, initial=0), CLASSES[code]):
            message = f"no level reaches {CLASSES[code].lowest_level} dB, so {code} has no zone"
            notices.append(
                Problem(
                    message, "Check that it is the right file and column.", str(source.path), warning=True
                )
            )
    return notices
