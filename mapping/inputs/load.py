"""From a project to its layers, step by step."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.kinds import GROUND_KINDS, LINE_KINDS
from mapping.emission.catalogue import load_catalogue
from mapping.errors import Problem
from mapping.inputs.account import COUNTS, NO_HEIGHT
from mapping.inputs.aircraft.flight_tracks import finish_tracks
from mapping.inputs.aircraft.flights import finish_flights
from mapping.inputs.buildings import finish_buildings
from mapping.inputs.findings import Findings
from mapping.inputs.industry.control_points import finish_screening
from mapping.inputs.industry.sources import finish_industry
from mapping.inputs.lines.lanes import lanes_of, rails_of
from mapping.inputs.model import LWA_COLUMNS, Layers, Terrain
from mapping.inputs.placement import outside_buildings, report_enclosed, roofs_over
from mapping.inputs.railways.trains import finish_rail
from mapping.inputs.reading.features import FROM_Z, Opened, read_features, with_ids
from mapping.inputs.roads.layer import finish_roads
from mapping.inputs.schema import RECEIVERS, SCHEMAS
from mapping.inputs.strays import without_strays
from mapping.inputs.terrain.elevations import cut_where_sloping, heights_from_z, require_heights
from mapping.inputs.terrain.raster import read_terrain
from mapping.inputs.terrain.vector import is_vector, read_vector_terrain
from mapping.inputs.unlikely import report_unlikely
from mapping.kernel.arrays import Box
from mapping.project import Project

Frames = dict[str, gpd.GeoDataFrame]

_LEAST_MARGIN = 500.0
_MOST_MARGIN = 15_000.0
_LINES = tuple(kind.layer for kind in LINE_KINDS)
_READ_BY_METHODS = (*_LINES, "junctions", "trains", "train_emission", "dense_towns")
_LINE_MARGIN = 2000.0
_ON_THE_GROUND = replace(
    RECEIVERS,
    columns=tuple(
        replace(one, required=False, default=4) if one.name == "height" else one for one in RECEIVERS.columns
    ),
)
"""Aircraft are heard at the runway's level, so their receivers need no height."""


def load_layers(project: Project, on_facades: bool = False) -> Layers:
    """Read, check and reproject every layer. Raises one `InputError` with all the problems."""
    findings = Findings()
    layers = gather_layers(project, findings, on_facades)
    findings.raise_problems()
    return layers


def gather_layers(
    project: Project, findings: Findings, on_facades: bool = False, opened: Opened | None = None
) -> Layers:
    """The layers, which are whole only if `findings` has no problems afterwards."""
    opened = {} if opened is None else opened
    frames: Frames = {}
    of_tracks = replace(findings, assumed={})  # the same lists, but kilometres of their own
    for name, schema in SCHEMAS.items():
        is_level = name == "receivers" and _aircraft_alone(frames)
        frames[name] = read_features(
            getattr(project.layers, name),
            _ON_THE_GROUND if is_level else schema,
            of_tracks if name == "railways" else findings,
            opened,
        )
    unread = _unread(project, findings)
    for path, names in findings.empty.items():
        findings.notices.append(Problem(f"there are no features for {', '.join(names)}", file=str(path)))
    catalogue = load_catalogue()
    with findings.collecting():
        catalogue = load_catalogue(project.catalogue)
    findings.files += project.catalogue
    frames["industry"] = finish_industry(frames["industry"], catalogue, findings)
    frames["roads"] = finish_roads(frames["roads"], project, findings)
    frames["railways"], frames["trains"] = finish_rail(
        frames["railways"], frames["trains"], unread, of_tracks
    )
    frames["screening"] = finish_screening(frames["screening"], findings)
    listed = set(frames["flight_tracks"]["id"].dropna())
    frames["flight_tracks"] = finish_tracks(frames["flight_tracks"], _listeners(frames), findings)
    frames = without_strays(frames, findings)
    frames["flights"], routes = finish_flights(
        frames["flights"], frames["flight_tracks"], listed, project, findings
    )

    terrain = None
    if project.layers.terrain:
        terrain = Terrain(np.zeros((1, 1), np.float32), 0, 0, 1)  # Lets the other checks go on if it fails.
        with findings.collecting():
            terrain = _terrain(project, frames, findings, opened)

    population = frames.pop("population")
    counted = bool(len(population) or frames["buildings"][list(COUNTS)].notna().any(axis=None))
    buildings, unplaced = finish_buildings(frames["buildings"], population, terrain, findings)
    frames["buildings"] = buildings
    frames["screens"] = cut_where_sloping(frames["screens"], terrain)
    frames["receivers"] = with_ids(frames["receivers"].explode(ignore_index=True), "R", findings)
    for name in ("screens", "vegetation", "scattering"):
        frame = heights_from_z(frames[name], SCHEMAS[name], terrain, findings)
        require_heights(frame, findings)
        findings.warn(frame[frame["height"] == 0], "the height is 0, so it is left out", column="height")
        findings.tally.leave_out(frame[frame["height"] == 0], NO_HEIGHT)
        frames[name] = frame[frame["height"] > 0]
    for name in ("industry", "receivers"):
        roofs = roofs_over(frames[name].representative_point().to_numpy(), buildings)
        ground = np.append(buildings["base"].to_numpy(), np.nan)[roofs]
        frames[name] = heights_from_z(frames[name], SCHEMAS[name], terrain, findings, ground)
        require_heights(frames[name], findings)
    frames["industry"] = outside_buildings(frames["industry"], buildings, findings)
    if not _aircraft_alone(frames):
        report_enclosed(frames["receivers"], buildings, findings, on_facades)
    lanes = lanes_of(frames["roads"], frames["junctions"], buildings, terrain, findings)
    rails = rails_of(frames["railways"], buildings, terrain, of_tracks)
    for name in _LINES:
        frames[name] = frames[name].set_geometry(frames[name].force_2d())
    frames["places"] = frames["places"].set_geometry(frames["places"].representative_point())
    frames["municipalities"] = frames["municipalities"].dropna(subset="code").astype({"code": int})
    remaining = frames | {"population": population}
    for name, frame in remaining.items():
        report_unlikely(frame, SCHEMAS[name], findings)
    is_whole = not findings.problems

    return Layers(
        **{name: _finished(name, frame) for name, frame in frames.items()},
        terrain=terrain,
        lanes=lanes,
        rails=rails,
        assumed_of_tracks=of_tracks.assumed,
        routes=routes,
        major_airport=project.aircraft.major,
        assumed=findings.assumed,
        has_population=counted,
        unplaced_dwellings=unplaced["dwellings"],
        unplaced_residents=unplaced["residents"],
        file_accounts=findings.tally.files(remaining.values()) if is_whole else (),
        people_accounts=findings.tally.people(buildings) if is_whole else {},
        notices=tuple(dict.fromkeys(findings.notices)),
        files=tuple(dict.fromkeys(findings.files)),
        unread=unread,
    )


def _terrain(project: Project, frames: Frames, findings: Findings, opened: Opened) -> Terrain:
    sources = project.layers.terrain
    area = _area_needed(project, frames)
    sites = _sites(frames)
    key = "terrain", repr(sources), area, sites.tobytes()
    if key not in opened or any(source.frame is not None for source in sources):
        own = Findings()
        read = read_vector_terrain if is_vector(sources) else read_terrain
        try:
            opened[key] = read(sources, area, sites, own), own
        finally:
            findings.add(own)
    else:
        findings.add(opened[key][1])
    terrain: Terrain = opened[key][0]
    return terrain


def _aircraft_alone(frames: Frames) -> bool:
    return bool(len(frames["flights"])) and all(frames[kind.layer].empty for kind in GROUND_KINDS)


def _listeners(frames: Frames) -> np.ndarray:
    """[place, x y]"""
    return np.concatenate(
        [shapely.bounds(frames[name].geometry.to_numpy())[:, :2] for name in ("buildings", "receivers")]
    )


def _unread(project: Project, findings: Findings) -> tuple[str, ...]:
    files = {name: tuple(str(source.path) for source in getattr(project.layers, name)) for name in SCHEMAS}
    return tuple(
        name for name in SCHEMAS if any(one.file.startswith(files[name]) for one in findings.problems)
    )


def _finished(layer: str, frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    kept = [name for name in frame.columns if layer in _READ_BY_METHODS or not name.startswith("_")]
    return frame[kept].reset_index(drop=True)


def _sites(frames: Frames) -> np.ndarray:
    """A line may run far beyond the town, so its site is where it comes nearest to the middle."""
    lines = np.concatenate([frames[name].geometry.to_numpy() for name in _LINES])
    places = shapely.centroid(frames["buildings"].geometry.to_numpy() if len(frames["buildings"]) else lines)
    middle = shapely.points(np.median(shapely.get_coordinates(places), axis=0)) if len(places) else None
    nearest = shapely.get_point(shapely.shortest_line(lines, middle), 0)
    sources = np.concatenate([frames["industry"].centroid, nearest])
    return shapely.get_coordinates(sources if len(sources) else frames["buildings"].centroid.to_numpy())


def _area_needed(project: Project, frames: Frames) -> Box | None:
    """Where the ground matters: as far as the sources can be heard, and under whatever has Z heights."""
    sources = frames["industry"]
    margin = _LEAST_MARGIN
    if len(sources) and project.map.extent is None:
        # All the power in one place, day and night, over hard ground and with no air, down to Lden 50.
        power = to_level(np.nansum(to_energy(sources[list(LWA_COLUMNS)])))
        margin = float(np.clip(10 ** ((power + 6.4 - 5 - 50) / 20), 2 * _LEAST_MARGIN, _MOST_MARGIN))
    covered = [frame[frame[FROM_Z]] for frame in frames.values()] + [frames["receivers"]]
    covered += [] if len(sources) else [frames["buildings"]]
    boxes = [frame.total_bounds + _LEAST_MARGIN * np.array([-1, -1, 1, 1]) for frame in covered if len(frame)]
    for box in (sources.total_bounds if len(sources) else None, project.map.extent):
        if box is not None:
            boxes.append(box + margin * np.array([-1, -1, 1, 1]))
    for lines in filter(len, (frames[name] for name in _LINES)):
        margin = _LEAST_MARGIN if project.map.extent else _LINE_MARGIN
        boxes.append(lines.total_bounds + margin * np.array([-1, -1, 1, 1]))
    if not boxes:
        return None
    west, south = np.min(boxes, axis=0)[:2]
    east, north = np.max(boxes, axis=0)[2:]
    return west, south, east, north
