"""From the sorted downloads to a project's layers, step by step."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapping.denmark.square_grid import cell_at
from mapping.inputs.load import Frames
from mapping.kernel.arrays import Box
from mapping.levels.model import Progress
from mapping.preparation.downloads.reading import Downloads, SourceFile
from mapping.preparation.downloads.shapes import layer, together
from mapping.preparation.registers import addresses, counts, elevation, geodanmark, osm, square_grid, traffic
from mapping.preparation.registers.area import FAR, NEAR, Area, borders_of, choose_area
from mapping.preparation.registers.bbr import GET_BBR, bbr_buildings
from mapping.preparation.registers.buildings import with_addresses, with_bbr, with_heights
from mapping.preparation.registers.elevation import Elevations, read_elevations
from mapping.preparation.report import Report, counted, kilometres

GROUND_FACTORS = {"wood": 1.0, "grass": 1.0, "low town": 0.6, "high town": 0.3}
GROUND_FACTORS |= dict.fromkeys(("town centre", "business area", "paved", "lake", "sea"), 0.0)
"""G of each kind of area: this project's choice."""
_BUILT_UP = ("low town", "high town", "town centre", "business area")
_SCREEN_HEIGHT = 3.0
_TERRAIN_MARGIN = 500.0
_ALL_OF_DENMARK = 90
"""Municipalities in a file that has them all, so that the rest is sea."""
_GEODANMARK = (
    "from datafordeler.dk, or an .osm.pbf of the town from download.geofabrik.de or extract.bbbike.org."
)


@dataclass(frozen=True)
class Town:
    code: int | None
    layers: Frames
    """Only those that have features."""
    elevations: Elevations | None
    sources: list[SourceFile]
    from_osm: bool
    dwellings_assumed: bool


def assemble(downloads: Downloads, given: int | None, report: Report, progress: Progress) -> Town:
    borders = borders_of(downloads.themes["municipalities"], report)
    if given and borders.empty and downloads.osm:
        progress("Finding the border", 0, 1)
        borders = osm.read_borders(downloads.osm)
    own = borders[borders["code"] == given] if len(borders) else borders
    open_map = osm.read_osm(
        downloads.osm, _box([own], FAR), report, lambda *done: progress("Reading OpenStreetMap", *done)
    )
    progress("Joining the buildings", 0, 1)
    bbr = bbr_buildings(downloads.registers, report)
    official = {
        "municipalities": borders,
        "buildings": geodanmark.footprints(downloads, report),
        "roads": geodanmark.roads(downloads, report),
        "railways": geodanmark.railways(downloads, report),
        "ground": geodanmark.land_cover(downloads, report),
        "addresses": addresses.address_points(downloads, report),
    }
    frames = {name: frame if len(frame) else open_map[name] for name, frame in official.items()}
    if passed := [
        name for name in official if len(official[name]) and len(open_map[name]) and name != "municipalities"
    ]:
        report.skip(f"OpenStreetMap's {', '.join(passed)} give way to the Danish registers'")
    vejman = traffic.vejman_lines(downloads.themes["speed limits"])
    if frames["roads"].empty:
        frames["roads"] = _other_centre_lines(downloads, vejman, report)
    borders = frames.pop("municipalities")
    area = choose_area(given, borders, _features(frames, bbr, downloads.sources), report)
    has_border = area.code in set(borders.get("code", ()))
    points = frames.pop("addresses")

    cells = square_grid.population_cells(downloads.themes["square grid"], report)
    layers: Frames = {}
    if len(frames["buildings"]):
        buildings = area.clip(frames["buildings"], NEAR, "building", report)
        if len(bbr):
            buildings, layers["unplaced_homes"] = with_bbr(buildings, bbr, area, has_border, report)
        layers["buildings"] = with_addresses(buildings, points, any(cells.get("dwellings", ())), report)
    elif len(bbr):
        report.skip(f"BBR's {counted(bbr['dwellings'].sum(), 'dwelling')} have no footprints", warning=True)
    progress("Matching the traffic", 0, 1)
    ground = frames["ground"][area.reaches(frames["ground"], FAR)]
    if len(roads := frames["roads"][area.reaches(frames["roads"], FAR)]):
        named = points.dropna(subset="number").drop_duplicates("number") if "number" in points else None
        roads = traffic.assign_traffic(
            roads,
            downloads,
            [vejman, *([open_map["roads"]] if len(official["roads"]) else [])],
            pd.Series(dtype=object) if named is None else named.set_index("number")["street"],
            ground[ground["kind"].isin(_BUILT_UP)] if len(ground) else ground,
            report,
        )
        layers["roads"] = traffic.within_reach(roads, area, report) if len(roads) else roads
    elif downloads.themes["counts"]:
        report.skip("the traffic counts have no road centre lines to go on", warning=True)
    layers["railways"] = area.clip(frames["railways"], FAR, "track", report)
    layers["screens"] = _screens(open_map["screens"][area.reaches(open_map["screens"], NEAR)], report)
    layers = {name: frame for name, frame in layers.items() if len(frame)}

    mapped = [layers[name] for name in ("buildings", "roads", "railways") if name in layers]
    mapped += [layer(source.shapes) for source in downloads.sources]
    box = _box(mapped, _TERRAIN_MARGIN) or _box([own], _TERRAIN_MARGIN)
    elevations = read_elevations(
        downloads.rasters,
        box,
        layers.get("buildings", layer([])),
        report,
        lambda *done: progress("Joining the terrain", *done),
    )
    elevations = _if_under_the_sources(elevations, layers, downloads.sources, report)
    if "buildings" in layers:
        layers["buildings"] = with_heights(layers["buildings"], elevations, report)
    if "roads" in layers:
        layers["roads"] = traffic.with_decks(layers["roads"], elevations, report)
        layers["junctions"] = _junctions(layers["roads"], open_map["junctions"])
        traffic.report_traffic_sources(layers["roads"], report)
    around = Area(area.code, shapely.box(*box) if box else area.outline)
    layers |= {
        "ground": _ground(ground[around.reaches(ground, 1000)], borders, box, report),
        "population": _population(cells, layers, area, around, report),
        "municipalities": borders[around.reaches(borders, FAR)] if has_border or not area.code else layer([]),
        "places": open_map["places"][around.reaches(open_map["places"], 0)],
    }
    if len(borders) and area.code and not has_border:
        report.skip("the borders lack the municipality's own", warning=True)
    layers = {name: frame.reset_index(drop=True) for name, frame in layers.items() if len(frame)}
    assumed = "buildings" in layers and bbr.empty and bool(layers["buildings"]["dwellings"].sum())
    town = Town(area.code, layers, elevations, downloads.sources, any(map(len, open_map.values())), assumed)
    _report_missing(town, len(bbr) > 0, len(points) > 0, report)
    return town


def _box(frames: list[gpd.GeoDataFrame], margin: float) -> Box | None:
    corners = [frame.total_bounds for frame in frames if frame.geometry.notna().any()]
    if not corners:
        return None
    west, south = np.min(corners, axis=0)[:2] - margin
    east, north = np.max(corners, axis=0)[2:] + margin
    return west, south, east, north


def _other_centre_lines(downloads: Downloads, vejman: gpd.GeoDataFrame, report: Report) -> gpd.GeoDataFrame:
    lines = counts.figures_of(downloads.themes["traffic lines"], Report())
    lines = lines[["name", "limit", "geometry"]].assign(oneway=0.0) if len(lines) else vejman
    if lines.empty:
        return lines
    report.assume(
        "with no centre lines from GeoDanmark or OpenStreetMap, the roads are the traffic data's own lines"
    )
    return traffic.as_centre_lines(lines.drop_duplicates("geometry"))


def _features(frames: Frames, bbr: pd.DataFrame, sources: list[SourceFile]) -> gpd.GeoDataFrame:
    parts = [layer(source.shapes, municipality=np.nan) for source in sources]
    if len(buildings := frames["buildings"]):
        parts.append(
            layer(buildings.geometry, municipality=buildings["bbr_id"].map(bbr["municipality"]).astype(float))
        )
    parts += [
        layer(frame.geometry, municipality=frame.get("municipality", np.nan))
        for frame in (frames["roads"], frames["railways"], frames["addresses"])
    ]
    features = together(parts).dropna(subset="geometry").reset_index(drop=True)
    features = features.set_geometry(shapely.centroid(features.geometry.to_numpy()))
    if features["municipality"].isna().all() and bbr["municipality"].nunique() == 1:
        features["municipality"] = bbr["municipality"].max()
    return features


def _if_under_the_sources(
    elevations: Elevations | None, layers: Frames, sources: list[SourceFile], report: Report
) -> Elevations | None:
    """A run refuses a terrain that covers none of them."""
    if elevations is None:
        return None
    sites = [
        *(source.shapes for source in sources),
        *([layers["roads"].geometry] if "roads" in layers else []),
    ]
    if sites and not elevations.covers(np.concatenate(sites)).any():
        report.skip("the terrain covers none of the roads and sources", elevation.GET_TERRAIN, warning=True)
        return None
    shapes = np.concatenate(
        [[], *(layers[name].geometry for name in ("buildings", "roads") if name in layers)]
    )
    if len(outside := shapes[~elevations.covers(shapes.astype(object))]):
        places = shapely.get_coordinates(shapely.point_on_surface(outside)).tolist()
        tiles = sorted({cell_at(x, y, 1000).removeprefix("1km_") for x, y in places})
        report.miss(
            f"terrain under {len(outside):,} of the buildings and roads, in "
            f"{counted(len(tiles), 'tile')} of 1 km: " + ", ".join(tiles[:12]),
            elevation.GET_TERRAIN,
            warning=len(outside) > 0.01 * len(shapes),
        )
    return elevations


def _screens(screens: gpd.GeoDataFrame, report: Report) -> gpd.GeoDataFrame:
    if screens.empty:
        return screens
    unknown = screens["height"].isna()
    if unknown.any():
        message = (
            f"{kilometres(screens.length[unknown].sum())} of noise screens are {_SCREEN_HEIGHT:g} m high"
        )
        report.assume(message, "Give their true height in the screens layer.")
    source = np.where(unknown, "assumed", "given").astype(object)
    return screens.assign(height=screens["height"].fillna(_SCREEN_HEIGHT), height_source=source)


def _junctions(roads: gpd.GeoDataFrame, lights: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rings = shapely.get_parts(shapely.union_all(roads.geometry[roads["roundabout"]].buffer(2).to_numpy()))
    found = together(
        [layer(shapely.centroid(rings), kind="roundabout"), layer(lights.geometry, kind="lights")]
    )
    return found.iloc[np.unique(roads.sindex.query(found.geometry, predicate="dwithin", distance=40)[0])]


def _ground(
    ground: gpd.GeoDataFrame, borders: gpd.GeoDataFrame, box: Box | None, report: Report
) -> gpd.GeoDataFrame:
    if ground.empty:
        return ground
    if box and len(borders) >= _ALL_OF_DENMARK:
        frame = shapely.box(*box).buffer(1000, join_style="mitre")
        sea = frame.difference(shapely.union_all(shapely.intersection(borders.geometry.to_numpy(), frame)))
        parts = shapely.get_parts(sea)
        ground = together([layer(parts[shapely.area(parts) > 1e4], kind="sea"), ground])
    ground = ground.assign(g=ground["kind"].map(GROUND_FACTORS))
    kinds = ", ".join(f"{kind} {g:g}" for kind, g in GROUND_FACTORS.items() if kind in set(ground["kind"]))
    at_sea = (
        ""
        if "sea" in set(ground["kind"])
        else "If the town has a coast, draw the sea in the ground layer, with g = 0."
    )
    report.assume(f"the ground's g (0 hard, 1 porous) is 1 in open land, and by its kind: {kinds}", at_sea)
    return ground[["kind", "g", "geometry"]]


def _population(
    cells: gpd.GeoDataFrame, layers: Frames, area: Area, around: Area, report: Report
) -> gpd.GeoDataFrame:
    """The cells of the town, and beyond its border those that have a home."""
    if cells.empty:
        return cells
    homes = layers["buildings"][layers["buildings"]["residential"]] if "buildings" in layers else layer([])
    is_housed = np.isin(np.arange(len(cells)), homes.sindex.query(cells.geometry, predicate="intersects")[0])
    kept = (area.reaches(cells, 0) | is_housed) & around.reaches(cells, 0)
    if not kept.all():
        message = (
            f"{counted((~kept).sum(), 'cell')} with {counted(cells['residents'][~kept].sum(), 'resident')}"
        )
        report.skip(f"{message} lie beyond the town", warning=not kept.any())
    report.join(
        f"{counted(cells['residents'][kept].sum(), 'resident')} live in {counted(kept.sum(), 'cell')}"
    )
    if homeless := cells["residents"][kept & ~is_housed].sum():
        report.skip(
            f"{counted(homeless, 'resident')} are in cells with no residential building, and will "
            "not be counted",
            warning=homeless > 0.01 * cells["residents"][kept].sum(),
        )
    return cells[kept]


def _report_missing(town: Town, has_bbr: bool, has_addresses: bool, report: Report) -> None:
    layers = town.layers
    if "buildings" not in layers:
        report.miss(
            "buildings: nothing screens, and nobody is counted",
            f"Get GeoDanmark's Bygning {_GEODANMARK}",
            warning=True,
        )
    if not has_bbr:
        report.miss("BBR, for dwellings, floors and use", GET_BBR, warning=not town.dwellings_assumed)
    if town.elevations is None:
        report.miss(
            "a terrain: the ground is flat, and the roofs' Z gives no heights",
            elevation.GET_TERRAIN,
            warning=True,
        )
    if "population" not in layers:
        report.miss(
            "the population: every count of people will be 0", square_grid.GET_POPULATION, warning=True
        )
    if "roads" not in layers:
        report.miss("roads", f"Get GeoDanmark's Vejmidte {_GEODANMARK}")
    elif not (layers["roads"]["traffic_source"] == "counted").any():
        report.miss("traffic counts", counts.GET_COUNTS)
    if "roads" in layers and (layers["roads"]["speed_source"] == "assumed").all():
        report.miss("speed limits", "Get Vejman's hastighedsgrænser from Vejdirektoratet's open data.")
    if "railways" in layers:
        report.miss(
            f"trains for the {kilometres(layers['railways'].length.sum())} of track, so railways are "
            "not calculated",
            "Get each track's trains by type, speed and period from Banedanmark or the line's owner, "
            "write them in "
            "a table, and remove the # before railways and trains in project.toml.",
        )
    if "ground" not in layers:
        report.miss(
            "the ground, which is taken to be hard",
            f"Get GeoDanmark's Sø, Skov, Bykerne, Erhverv, and Høj and Lav bebyggelse {_GEODANMARK}",
        )
    if "municipalities" not in layers:
        report.miss(
            "the municipal border, where road noise ends",
            "Get DAGI's Kommuneinddeling from dataforsyningen.dk.",
        )
    if "buildings" in layers and not has_addresses:
        report.miss("addresses, to name the homes by", addresses.GET_ADDRESSES)
    if "screens" not in layers:
        report.miss("noise screens, if there are any", "Draw them in the screens layer, with their height.")
    if not town.sources:
        report.miss(
            "plants' sources"
            + ("" if "roads" in layers else ": with no roads either, there is nothing to map yet"),
            "Take them from the plants' noise reports, and draw them in the industry layers.",
            warning="roads" not in layers,
        )
    report.miss(
        "the authority's address, phone and e-mail" + ("" if town.code else ", and which municipality it is"),
        "Write them in project.toml before you deliver." + ("" if town.code else " Or give --municipality."),
        warning=town.code is None,
    )
