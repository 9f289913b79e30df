"""Flight tracks as they come from a GIS, and the usual ways to draw one wrong."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from mapping.files.text import name_key
from mapping.inputs.aircraft import dispersion
from mapping.inputs.aircraft.ground_tracks import GroundTrack, sub_tracks
from mapping.inputs.findings import Findings
from mapping.inputs.reading.columns import FAULTY
from mapping.kernel.arrays import Floats

SUB_TRACKS = "_sub_tracks"
"""A working column."""

MAX_TRACKS, MAX_VERTICES = 2000, 2000
_SHORTEST = 500
_LONGEST = 500_000
_SAME_VERTEX = 0.5
_CORNER, _KINK = 30, 120
"""Degrees at one vertex: more than the first is warned of, and more than the second refused."""
_AIRPORT = 5000
"""Ends within so many metres are at one airport."""
_AS_FLOWN = (
    "Draw a departure from the start of roll, and an arrival to the threshold: use Reverse line in QGIS, "
    "or mend its operation."
)
_BACKWARDS = "it is drawn backwards: the other tracks meet at its far end, and not at its runway"
_ARC = "Draw the turn as an arc, with at most 10° at each vertex."


def runway_ends(tracks: gpd.GeoDataFrame) -> NDArray[np.object_]:
    return np.asarray(
        shapely.get_point(tracks.geometry.to_numpy(), np.where(tracks["operation"] == "arrival", -1, 0))
    )


def finish_tracks(tracks: gpd.GeoDataFrame, listeners: Floats, findings: Findings) -> gpd.GeoDataFrame:
    """Those that can be flown, with their `SUB_TRACKS`. `listeners` are where buildings and receivers are."""
    if len(tracks) > MAX_TRACKS:
        findings.fault(
            tracks, f"there are over {MAX_TRACKS:,} tracks", "Draw a bundle as one, with dispersion."
        )
        return tracks.iloc[:0]
    tracks = tracks[~tracks[FAULTY]]
    if tracks.empty:
        return tracks

    def refuse(wrong: Any, message: str, cure: str, column: str = "") -> gpd.GeoDataFrame:
        findings.fault_each(tracks[wrong], message, cure, column)
        return tracks[~wrong]

    repeated = tracks["id"].map(name_key).duplicated(keep=False)
    tracks = refuse(repeated, "another track has this id", "Give each track an id of its own.", "id")
    tracks = tracks.set_geometry(gpd.array.from_shapely(list(map(_one_line, tracks.geometry)), tracks.crs))
    tracks = refuse(
        tracks.geom_type != "LineString",
        "its parts do not follow one another as one line",
        "Join them end to start, or make each a track of its own.",
    )
    tracks = refuse(
        (tracks.length < _SHORTEST)
        | (tracks.length > _LONGEST)
        | (tracks.count_coordinates() > MAX_VERTICES),
        f"a track is {_SHORTEST} m to {_LONGEST // 1000} km long, with at most {MAX_VERTICES:,} vertices",
        "Look for a stray vertex, or simplify it.",
    )
    tracks = refuse(
        tracks.is_closed, "it ends where it starts", "Draw a circuit as a departure and an arrival."
    )
    spread = [_sub_tracks(tracks.iloc[[at]], findings) for at in range(len(tracks))]
    tracks = tracks.assign(**{SUB_TRACKS: np.fromiter(spread, object, len(spread))})
    tracks = tracks[tracks[SUB_TRACKS].map(len) > 0]
    if len(tracks):
        tracks = refuse(_backwards(tracks, listeners, findings), _BACKWARDS, _AS_FLOWN)
    return tracks.reset_index(drop=True)


def _one_line(shape: Any) -> Any:
    """Without the vertices of a double click."""
    parts = shapely.get_parts(shape)
    line = parts[0] if len(parts) == 1 else shapely.line_merge(shape, directed=True)
    return shapely.remove_repeated_points(line, _SAME_VERTEX) if line.length >= _SHORTEST else line


def _sub_tracks(row: gpd.GeoDataFrame, findings: Findings) -> list[GroundTrack]:
    """None for a track that cannot be flown."""
    xy = shapely.get_coordinates(row.geometry.to_numpy())
    track = GroundTrack(xy if row["operation"].iloc[0] == "departure" else xy[::-1])
    turns = np.degrees(np.abs(track.turns))
    x, y = track.xy[turns.argmax()]
    kink = f"it has a kink of {turns.max():.0f}° at x {x:.0f}, y {y:.0f}, which no aircraft can fly"
    if turns.max() > _KINK:
        findings.fault(row, kink, _ARC)
        return []
    if round(turns.max()) > _CORNER:
        findings.warn(row, kink, _ARC)
    cure = dispersion.CURE
    try:
        sigma = dispersion.dispersion_table(row["dispersion"].iloc[0])
        cure = "Draw a wider turn, or give less dispersion there."
        spread = sub_tracks(track, sigma)
    except ValueError as error:
        findings.fault(row, str(error), cure, "dispersion")
        return []
    if sigma[0, 1] > 30:
        message = f"the deviation is {sigma[0, 1]:g} m on the runway too, so aircraft roll beside it"
        findings.warn(row, message, "Start with a distance at which it is 0.", "dispersion")
    return spread


def _backwards(tracks: gpd.GeoDataFrame, listeners: Floats, findings: Findings) -> NDArray[np.bool_]:
    """Those that surely are; the others that may be are warned of.

    There is no layer of runways, so the airport is where the tracks meet.
    """
    ends = np.array([spread[len(spread) // 2].xy[[0, -1]] for spread in tracks[SUB_TRACKS]])
    near, far = ends[:, 0], ends[:, 1]
    span = np.hypot(*(far - near).T)
    reach = np.minimum(span / 2, _AIRPORT)[:, None]
    others = ~np.eye(len(tracks), dtype=bool)

    def meeting(own: Floats, theirs: Floats) -> NDArray[np.bool_]:
        return np.asarray((cdist(own, theirs) < reach) & others)

    at_near, at_far = ((meeting(own, near) | meeting(own, far)).sum(axis=1) for own in (near, far))
    agreeing, opposing = meeting(near, near).sum(axis=1), meeting(far, near).sum(axis=1)
    # Along one line, two tracks share both ends, and only the runways of the others can decide.
    is_long = span > 2 * _AIRPORT
    suspect = (at_far > at_near) | ((at_far == at_near) & (opposing > agreeing))
    sure = suspect & is_long & ((at_far > at_near) | (opposing > agreeing + 1)) & (opposing > agreeing)
    sure |= suspect & is_long & (at_near == 0)
    findings.warn_each(
        tracks[suspect & ~sure], "it may be drawn backwards: other tracks meet at its far end", _AS_FLOWN
    )
    if len(listeners):
        town = np.median(listeners, axis=0)
        to_near, to_far = (np.hypot(*(end - town).T) for end in (near, far))
        findings.warn_each(
            tracks[~suspect & is_long & (at_near == at_far) & (to_far < to_near / 4) & (to_near > 15_000)],
            "it may be drawn backwards: the buildings and receivers are at its far end",
            _AS_FLOWN,
        )
    return np.asarray(sure)
