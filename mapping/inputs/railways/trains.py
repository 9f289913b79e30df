"""The trains table: each row's track, found and checked. Its types and amounts are a method's to read."""

from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.periods import MAP_HOURS
from mapping.files.text import name_key, quoted, suggestion
from mapping.inputs.findings import MOST_LISTED, Findings
from mapping.inputs.railways.tracks import finish_railways
from mapping.inputs.reading.geometry import TOTAL

MAX_TRAINS = 200_000
"""Rows, each counted once for every piece of its track."""


def finish_rail(
    railways: gpd.GeoDataFrame, trains: gpd.GeoDataFrame, unread: tuple[str, ...], findings: Findings
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The railways and the trains, as in `Layers`."""
    railways = finish_railways(railways, findings)
    if trains.empty and "trains" not in unread:
        cure = "List them by the tracks' id in a table, and name it as `trains` in [layers]."
        findings.warn(railways, "there are no trains, so the tracks are silent", cure)
    elif len(trains) and railways.empty and "railways" not in unread:
        findings.fault(
            trains, "there are no tracks for the trains", "Name their lines as `railways` in [layers]."
        )
    if trains.empty or railways.empty:
        return railways.assign(in_use=False), trains
    trains = _with_tracks(trains, railways, findings)
    return railways.assign(
        in_use=railways["track"].isin(trains["track"][has_traffic(trains)].dropna())
    ), trains


def has_traffic(trains: pd.DataFrame) -> pd.Series:
    return trains[list(MAP_HOURS)].any(axis=1)


def spelled(typed: pd.Series, known: Iterable[str]) -> pd.Series:
    """As the known names are, or None."""
    names = {name_key(name): name for name in known}
    found = {name: names.get(name_key(name)) for name in typed.dropna().unique()}
    return pd.Series([found.get(name) for name in typed], typed.index, object)


def listing(names: list[str]) -> str:
    return ", ".join(name[:60] for name in names[:20]) + ", …" * (len(names) > 20) or "none"


def _with_tracks(
    trains: gpd.GeoDataFrame, railways: gpd.GeoDataFrame, findings: Findings
) -> gpd.GeoDataFrame:
    tracks = railways["track"].dropna().unique().tolist()
    track = spelled(trains["track"], tracks)
    for name in trains["track"][track.isna()].dropna().unique()[:MOST_LISTED]:
        message = f"there is no track {quoted(name)}"
        cure = f"The railways' ids are {listing(tracks)}."
        if TOTAL.match(name):
            message = "this is a row of totals, which would count everything twice"
            cure = "Delete the row."
        findings.fault(
            trains[trains["track"] == name], message, f"{suggestion(name, tracks)} {cure}".strip(), "track"
        )
    if (rows := track.map(railways["track"].value_counts()).sum()) > MAX_TRAINS:
        message = f"the rows and their tracks' pieces make {rows:,.0f} pairs, and the limit is {MAX_TRAINS:,}"
        findings.fault(trains, message, "Sum the trains of rows that are alike, and join the pieces.")
    return trains.assign(track=track)


def passages(railways: pd.DataFrame, trains: pd.DataFrame) -> pd.DataFrame:
    """Each row of the trains on each piece of its track, which is the row `piece` of the railways.

    It has the piece's columns too, its speed there, and the `track_length`.
    """
    lengths = railways.length.groupby(railways["track"]).transform("sum")
    own = ["track", "track_type", "roughness", "joints", "bridge", "radius", "curve", "turnout"]
    pieces = pd.DataFrame(railways[own]).assign(
        piece=range(len(railways)), limit=railways["speed"], added=railways["adjust_db"], track_length=lengths
    )
    rows = pd.DataFrame(trains.drop(columns="geometry")).merge(pieces, on="track")
    rows = rows.assign(
        speed=np.fmin(rows["speed"], rows["limit"]), adjust_db=rows["adjust_db"] + rows["added"]
    )
    return rows[has_traffic(rows)].reset_index(drop=True)
