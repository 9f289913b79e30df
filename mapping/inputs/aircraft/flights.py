"""The year's traffic: each row's type, profile and track, found and checked."""

from difflib import SequenceMatcher
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.periods import MAP_HOURS
from mapping.emission.aircraft.model import Aircraft, CannotFly, Operation
from mapping.emission.aircraft.noise_curves import NoiseCurves, noise_curves
from mapping.emission.aircraft.performance import Air
from mapping.emission.aircraft.profiles import Profile, profile_of
from mapping.errors import Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.inputs.aircraft.anp import anp_key, read_anp
from mapping.inputs.aircraft.anp_files import DOWNLOAD
from mapping.inputs.aircraft.flight_checks import report_profiles, report_routes
from mapping.inputs.aircraft.flight_paths import Route, from_threshold
from mapping.inputs.aircraft.flight_tracks import SUB_TRACKS
from mapping.inputs.findings import FEATURE, MOST_LISTED, Findings
from mapping.inputs.reading.columns import FAULTY
from mapping.inputs.reading.features import with_ids
from mapping.inputs.reading.geometry import TOTAL
from mapping.project import Project

MAX_FLIGHTS = 20_000
MAX_SEGMENTS = 5_000_000
"""500 rows of traffic on seven sub-tracks each make about 150,000."""

_MOUNTINGS = ("WING", "FUSELAGE", "PROP")
_FLOWN = ["aircraft", "operation", "profile", "stage"]


class _Refused(Exception):
    """Its arguments are a message, a cure and a column."""


def finish_flights(
    flights: gpd.GeoDataFrame,
    tracks: gpd.GeoDataFrame,
    listed: set[str],
    project: Project,
    findings: Findings,
) -> tuple[gpd.GeoDataFrame, tuple[Route, ...]]:
    """As `Layers.flights` and `Layers.routes`. `listed` are the ids of the tracks, refused ones too."""
    if flights.empty:
        findings.warn(tracks, "there is no `flights` table, so nothing flies here", "Add it to [layers].")
        return flights, ()
    if len(flights) > MAX_FLIGHTS:
        findings.fault(
            flights, f"there are over {MAX_FLIGHTS:,} rows", "Sum the movements of rows that are alike."
        )
        return flights.iloc[:0], ()
    before = len(findings.problems)
    totals = flights[flights["aircraft"].fillna("").map(TOTAL.match).notna()]
    findings.fault(totals, "this is a row of totals, which would count everything twice", "Delete the row.")
    fleet = _fleet(project, findings)
    if not listed and not project.layers.flight_tracks:
        findings.fault(flights, "there is no `flight_tracks` layer", "Add it to [layers].")
    flights = with_ids(flights, "flight-", findings)
    sources = tuple(str(one.path) for one in project.layers.flight_tracks)
    is_unread = not listed and any(problem.file.startswith(sources) for problem in findings.problems)
    if not fleet or not sources or is_unread:
        return flights, ()
    flights = _identified(flights[~flights[FAULTY]], tracks, listed, fleet, findings)
    routes = _routes(flights, tracks, fleet, Air(project.aircraft), findings)
    if len(findings.problems) > before or not routes:
        return flights, ()
    _report_traffic(flights, tracks, findings)
    route = flights.groupby([*_FLOWN, "track"], sort=False).ngroup()
    report_routes(routes, flights["track"][~route.duplicated()].tolist(), tracks, findings)
    return flights.assign(route=route), tuple(routes)


def _fleet(project: Project, findings: Findings) -> dict[str, Aircraft]:
    if not project.aircraft.anp:
        findings.problems.append(
            Problem("the flights need the aircraft's tables, aircraft.anp", DOWNLOAD, str(project.path))
        )
        return {}
    with findings.collecting():
        fleet, files = read_anp(project.aircraft.anp)
        findings.files += files
        return fleet
    return {}


def nearest_types(name: str, fleet: dict[str, Aircraft], most: int = 4) -> list[Aircraft]:
    """By the likeness of their ids, or of the start of a word in their descriptions."""

    def plain(text: str) -> str:
        return "".join(filter(str.isalnum, text.upper()))[:60]

    def likeness(aircraft: Aircraft) -> float:
        model = aircraft.description.partition("/")[0]
        names = (aircraft.id, model, *model.split())
        return max(SequenceMatcher(None, plain(name), plain(one)).ratio() for one in names)

    return sorted(fleet.values(), key=likeness, reverse=True)[:most]


def _aircraft(name: str, fleet: dict[str, Aircraft]) -> Aircraft:
    if found := fleet.get(anp_key(name)):
        return found
    nearest = ", ".join(
        f"{one.id} ({one.description[:40]})" if one.description else one.id
        for one in nearest_types(name, fleet)
    )
    cure = f"The nearest names are {nearest}. For a type that they lack, name a stand-in and give adjust_db."
    raise _Refused(f"the ANP tables have no type {quoted(name)}", cure, "aircraft")


def _procedure(aircraft: Aircraft, operation: Operation, profile: str, stage: str) -> tuple[str, str]:
    """The profile and the stage length, as the tables name them."""
    known = [key[1:] for key in aircraft.procedures if key[0] == operation]
    names = {name_key(name): name for name, _ in known}
    name = anp_key(profile) if anp_key(profile) in names.values() else names.get(name_key(profile))
    if name is None:
        cure = f"Write one of {', '.join(names.values())}." if names else "Name another type, or add tables."
        raise _Refused(f"{aircraft.id} has no {operation} profile {quoted(profile)}", cure, "profile")
    stages = sorted(own for one, own in known if one == name)
    if anp_key(stage) in stages:
        return name, anp_key(stage)
    if len(stages) == 1 and (not stage or operation == "arrival"):
        return name, stages[0]
    what = f"has no stage length {quoted(stage)}" if stage else "needs a stage length, which gives its weight"
    raise _Refused(f"{aircraft.id}, profile {name}, {what}", f"Write one of {', '.join(stages)}.", "stage")


def _identified(
    flights: gpd.GeoDataFrame,
    tracks: gpd.GeoDataFrame,
    listed: set[str],
    fleet: dict[str, Aircraft],
    findings: Findings,
) -> gpd.GeoDataFrame:
    """The rows whose names are known, in the tables' and the tracks' own spelling."""
    operations = {
        name_key(one): (one, way) for one, way in zip(tracks["id"], tracks["operation"], strict=True)
    }
    drawn = set(map(name_key, listed))
    faults = 0
    found: dict[int, tuple[str, ...]] = {}
    for names, rows in flights.groupby(["aircraft", "track", "profile", "stage"], sort=False):
        name, track, profile, stage = map(str, names)
        try:
            aircraft = _aircraft(name, fleet)
            if name_key(track) not in drawn:
                cure = (
                    suggestion(track, listed) or f"The tracks are {', '.join(sorted(listed)[:30]) or 'none'}."
                )
                raise _Refused(f"there is no track {quoted(track)}", cure, "track")
            if name_key(track) in operations:
                track, operation = operations[name_key(track)]
                flown = aircraft.id, operation, *_procedure(aircraft, operation, profile, stage), track
                found |= dict.fromkeys(rows.index, flown)
        except _Refused as refused:
            findings.fault(rows, *refused.args)
            if (faults := faults + 1) >= 5 * MOST_LISTED:
                break
    named = pd.DataFrame(list(found.values()), list(found), [*_FLOWN, "track"], object).sort_index()
    return flights.loc[named.index].assign(**named)


def _routes(
    flights: gpd.GeoDataFrame,
    tracks: gpd.GeoDataFrame,
    fleet: dict[str, Aircraft],
    air: Air,
    findings: Findings,
) -> list[Route]:
    profiles: dict[Any, Profile] = {}
    curves: dict[Any, NoiseCurves] = {}
    for key, rows in flights.groupby(_FLOWN, sort=False):
        name, operation, profile, stage = key
        aircraft = fleet[name]
        try:
            if aircraft.mounting not in _MOUNTINGS:
                raise CannotFly("its Lateral Directivity Identifier is not Wing, Fuselage or Prop")
            if key[:2] not in curves:
                curves[key[:2]] = noise_curves(aircraft, operation, air)
            profiles[key] = profile_of(aircraft, operation, profile, stage, air)
        except CannotFly as error:
            message = f"{name}, {operation} profile {profile}, stage length {stage}, cannot be flown: {error}"
            findings.fault(rows, message, "Check [aircraft]'s weather and its units, or mend the ANP tables.")
    if len(profiles) < flights.groupby(_FLOWN).ngroups or flights.empty:
        return []
    report_profiles(flights, profiles, curves, findings)
    by_id = {row["id"]: row for row in tracks.to_dict("records")}
    routes = []
    for *key, name in flights[[*_FLOWN, "track"]].drop_duplicates().itertuples(index=False):
        track = by_id[name]
        points = profiles[tuple(key)].points
        if key[1] == "arrival":
            points = from_threshold(points, track["threshold_height"])
        routes.append(Route(fleet[key[0]], key[1], points, curves[key[0], key[1]], track[SUB_TRACKS]))
    segments = sum(len(one.tracks) * (len(one.tracks[0].xy) + 2 * len(one.profile)) for one in routes)
    if segments > MAX_SEGMENTS:
        message = f"the flights make about {segments:,} segments, and the limit is {MAX_SEGMENTS:,}"
        findings.fault(flights, message, "Simplify the tracks, or join rows that are nearly alike.")
    return routes


def _report_traffic(flights: gpd.GeoDataFrame, tracks: gpd.GeoDataFrame, findings: Findings) -> None:
    movements = flights[list(MAP_HOURS)].sum(axis=1)
    if not movements.any():
        findings.fault(
            flights, "no row has any movements", "Give the year's movements in day, evening and night."
        )
        return
    findings.notice(flights[movements == 0], "it has no movements")
    if movements.sum() < 365:
        message = f"there are only {movements.sum():g} movements in all"
        findings.warn(flights, message, "Give the movements of the year, not of a day.")
    same = flights.drop(columns=["id", "geometry", *(name for name in flights if name.startswith("_"))])
    first = flights.groupby([same[name] for name in same], sort=False)[FEATURE].transform("first")
    findings.warn_each(
        flights[same.duplicated() & (movements > 0)],
        lambda row: f"it seems to be given twice, here and as {first[row.name]}, and both are counted",
        "If they are one, remove one. If they are two, give them as one, with their sum.",
    )
    unused = tracks[~np.isin(tracks["id"], flights["track"])]
    findings.notice(
        unused, "no row of the flights uses this track", "Give it traffic, or delete it.", warning=True
    )
