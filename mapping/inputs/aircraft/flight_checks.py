"""What can be calculated, but is unlikely to be how the aircraft fly."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np

from mapping.emission.aircraft.departure import LEAST_GRADIENT
from mapping.emission.aircraft.noise_curves import NoiseCurves
from mapping.emission.aircraft.profiles import Profile
from mapping.inputs.aircraft.flight_paths import Route
from mapping.inputs.findings import Findings

MOST_EXTRAPOLATED, STEEPEST_BANK = 5, 30
"""dB, and degrees."""
_LOW = 900
"""Metres: a track that ends under aircraft so low, about 3,000 ft, probably ends inside the zones' reach."""
_BEND = 5
"""Degrees."""


def report_profiles(
    flights: gpd.GeoDataFrame,
    profiles: Mapping[Any, Profile],
    curves: Mapping[Any, NoiseCurves],
    findings: Findings,
) -> None:
    """`profiles` are by type, operation, profile and stage length, and `curves` by the first two."""
    moved: dict[str, dict[str, float]] = defaultdict(dict)
    for (name, operation, profile, stage), flown in profiles.items():
        change = curves[name, operation].extrapolated(flown.points[:, 3])
        if abs(change) > max(MOST_EXTRAPOLATED, abs(moved[name].get(operation, 0))):
            moved[name][operation] = change
        for step in flown.shallow_steps:
            rows = flights[(flights[["aircraft", "profile", "stage"]] == (name, profile, stage)).all(axis=1)]
            message = f"{name}, profile {profile}, climbs less than {LEAST_GRADIENT:.0%} in step {step:g}"
            findings.warn(
                rows[rows["operation"] == operation], message, "Check the stage length and the weather."
            )
    for name, changes in moved.items():
        if changes:
            amounts = " and ".join(
                f"{change:+.0f} dB on {operation}" for operation, change in changes.items()
            )
            findings.warn(
                flights[(flights["aircraft"] == name) & flights["operation"].isin(list(changes))],
                f"{name} flies at powers outside its noise curves, and extrapolating moves its level by up "
                f"to {amounts}",
                "Hold its levels against measurements or a similar type's.",
                "aircraft",
            )


def report_routes(
    routes: Sequence[Route], names: Sequence[str], tracks: gpd.GeoDataFrame, findings: Findings
) -> None:
    """Once for each track, of the type for which it is worst. `names` are the routes' tracks."""
    by_track: dict[str, list[Route]] = defaultdict(list)
    for name, route in zip(names, routes, strict=True):
        by_track[name].append(route)
    for name, own in by_track.items():
        row = tracks[tracks["id"] == name]
        for report in (_report_length, _report_bank, _report_roll):
            report(own, row, findings)


def _report_length(routes: list[Route], row: gpd.GeoDataFrame, findings: Findings) -> None:
    length = routes[0].drawn.distances[-1]
    longest = max(np.abs(one.profile[:, 0]).max() for one in routes)
    if longest > length:
        lowest = min(np.interp(one.outwards * length, *one.profile[:, :2].T) for one in routes)
        message = (
            f"it is shorter than the profiles, {length / 1000:.1f} km against {longest / 1000:.1f} km, so "
            f"its outermost leg is extended from where aircraft fly {lowest:,.0f} m high"
        )
        findings.notice(row, message, "Draw it further, if they turn out there.", warning=bool(lowest < _LOW))


def _report_bank(routes: list[Route], row: gpd.GeoDataFrame, findings: Findings) -> None:
    if not routes[0].drawn.turns.any():
        return
    paths = [one.path(one.drawn) for one in routes]
    path, route = max(zip(paths, routes, strict=True), key=lambda pair: np.abs(pair[0].bank).max())
    at = np.abs(path.bank).argmax()
    if (bank := np.degrees(abs(path.bank[at]))) > STEEPEST_BANK:
        x, y = path.xy[at]
        message = f"the turn at x {x:.0f}, y {y:.0f} is too tight: {route.aircraft.id} would bank {bank:.0f}°"
        findings.warn(row, message, "Draw a wider arc, with evenly spaced vertices.")


def _report_roll(routes: list[Route], row: gpd.GeoDataFrame, findings: Findings) -> None:
    route = max(routes, key=lambda one: one.profile[one.profile[:, 1] == 0, 0].max())
    roll = route.profile[route.profile[:, 1] == 0, 0].max()
    track = route.drawn
    rolls = f"{route.aircraft.id} rolls for {roll:,.0f} m"
    if roll > row["runway_length"].iloc[0]:
        cure = "Check the stage length, the type and the runway's length."
        findings.warn(row, f"{rolls}, past the runway's end", cure, "runway_length")
    bends = track.distances[np.degrees(np.abs(np.cumsum(track.turns))) > _BEND]
    if route.operation == "departure" and len(bends) and bends[0] < roll:
        cure = "Draw it from the start of roll, and straight along the runway."
        findings.warn(row, f"it bends after {bends[0]:,.0f} m, but {rolls}", cure)
