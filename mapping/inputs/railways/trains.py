"""The trains table: each row's track, type and amount, found and checked."""

from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.periods import MAP_HOURS
from mapping.emission.rolling_stock import RollingStock, is_nord2000, rolling_stock
from mapping.files.text import name_key, quoted, suggestion
from mapping.inputs.findings import MOST_LISTED, Findings
from mapping.inputs.railways.tracks import finish_railways
from mapping.inputs.railways.train_checks import report_traffic
from mapping.inputs.railways.train_emission import finish_train_emission, no_source_data
from mapping.inputs.reading.columns import FAULTY
from mapping.inputs.reading.geometry import TOTAL
from mapping.project import Project

MAX_TRAINS = 200_000
"""Rows, each counted once for every piece of its track."""

Frames = dict[str, gpd.GeoDataFrame]


def finish_rail(frames: Frames, project: Project, findings: Findings) -> Frames:
    """The railways, the trains and Nord2000's source data, as in `Layers`."""
    stock = None
    nord2000 = is_nord2000(project)
    trains = frames["trains"]
    with findings.collecting():
        stock = rolling_stock(project)
    railways = frames["railways"]
    if stock:
        railways = finish_railways(railways, None if nord2000 else stock.tables, findings)
    emission = finish_train_emission(frames["train_emission"], findings)
    if trains.empty and not _is_unread(project, "trains", findings):
        cure = "List them by the tracks' id in a table, and name it as `trains` in [layers]."
        findings.warn(railways, "there are no trains, so the tracks are silent", cure)
    elif len(trains) and railways.empty and not _is_unread(project, "railways", findings):
        findings.fault(
            trains, "there are no tracks for the trains", "Name their lines as `railways` in [layers]."
        )
    if len(trains) and nord2000 and emission.empty and not _is_unread(project, "train_emission", findings):
        findings.problems.append(no_source_data(project))
    if stock is None:
        return {"railways": railways.iloc[:0], "train_emission": emission}
    in_use: Iterable[str] = ()
    if len(trains) and len(railways):
        before = len(findings.problems)
        trains = _identified(trains, railways, emission, stock, nord2000, findings)
        if len(findings.problems) == before and not trains[FAULTY].any() and trains["type"].notna().all():
            trains = _with_amounts(trains, emission, stock, nord2000, findings)
            in_use = trains["track"][report_traffic(trains, railways, stock, nord2000, findings)]
    railways = railways.assign(in_use=railways["track"].isin(in_use) if len(railways) else False)
    return {"railways": railways, "trains": trains, "train_emission": emission}


def _is_unread(project: Project, layer: str, findings: Findings) -> bool:
    files = tuple(str(source.path) for source in getattr(project.layers, layer))
    return any(problem.file.startswith(files) for problem in findings.problems)


def _spelled(typed: pd.Series, known: Iterable[str]) -> pd.Series:
    names = {name_key(name): name for name in known}
    found = {name: names.get(name_key(name)) for name in typed.dropna().unique()}
    return pd.Series([found.get(name) for name in typed], typed.index, object)


def _identified(
    trains: gpd.GeoDataFrame,
    railways: gpd.GeoDataFrame,
    emission: gpd.GeoDataFrame,
    stock: RollingStock,
    nord2000: bool,
    findings: Findings,
) -> gpd.GeoDataFrame:
    """With the tracks' and the types' own spellings, or None."""
    tracks = railways["track"].dropna().unique().tolist()
    measured = emission["type"].dropna().unique().tolist()
    types = measured if nord2000 else list(stock.trains)
    track, kind = _spelled(trains["track"], tracks), _spelled(trains["type"], types)
    for name in trains["track"][track.isna()].dropna().unique()[:MOST_LISTED]:
        message = f"there is no track {quoted(name)}"
        cure = f"The railways' ids are {_some(tracks)}."
        if TOTAL.match(name):
            message = "this is a row of totals, which would count everything twice"
            cure = "Delete the row."
        findings.fault(
            trains[trains["track"] == name], message, f"{suggestion(name, tracks)} {cure}".strip(), "track"
        )
    for name in trains["type"][kind.isna()].dropna().unique()[: MOST_LISTED * bool(types)]:
        if nord2000:
            cure = f"The source data have {_some(types)}."
            cure += ' It is one for railways = "cnossos".' * (name_key(name) in map(name_key, stock.trains))
        else:
            whole = [one for one in types if one not in stock.vehicles or not one.startswith("generic_")]
            cure = f"CNOSSOS-EU has {_some(whole)}; describe your own in [railways.trains]."
        message = f"{quoted(name)} is no known type of train"
        findings.fault(
            trains[trains["type"] == name], message, f"{suggestion(name, types)} {cure}".strip(), "type"
        )
    if (rows := track.map(railways["track"].value_counts()).sum()) > MAX_TRAINS:
        message = f"the rows and their tracks' pieces make {rows:,.0f} pairs, and the limit is {MAX_TRAINS:,}"
        findings.fault(trains, message, "Sum the trains of rows that are alike, and join the pieces.")
    return trains.assign(track=track, type=kind)


def _some(names: list[str]) -> str:
    return ", ".join(name[:60] for name in names[:20]) + ", …" * (len(names) > 20) or "none"


def _with_amounts(
    trains: gpd.GeoDataFrame,
    emission: gpd.GeoDataFrame,
    stock: RollingStock,
    nord2000: bool,
    findings: Findings,
) -> gpd.GeoDataFrame:
    described = _spelled(trains["type"], stock.trains)
    unstated = trains["unit"].isna()
    # Or the same numbers would be trains in one run, and metres with `--method`.
    in_both = described.notna() & _spelled(trains["type"], emission["type"].dropna()).notna()
    cure = 'Write trains or metres, or give the layer defaults = { unit = "trains" }.'
    message = "the type is known to both methods, so its traffic may be trains or metres of train"
    findings.fault(trains[unstated & in_both], message, cure, "unit")
    usual = "metres" if nord2000 else "trains"
    message = (
        f"day, evening and night are taken as {usual}{' of train' * nord2000} in each period of a mean day"
    )
    findings.notice(trains[unstated & ~in_both], message, column="unit")
    in_metres = trains["unit"].where(~unstated, usual) == "metres"
    own = described.map({name: stock.length(name) for name in described.dropna().unique()}).astype(float)
    length = trains["length"].fillna(own)
    metres = length.mask(in_metres, 1)
    scale = metres if nord2000 else (metres / own).where(in_metres | trains["length"].notna(), 1)
    has_traffic = trains[list(MAP_HOURS)].any(axis=1)
    if nord2000:
        message = "trains cannot be turned into metres without their length"
        cure = "Give the length of one in metres."
    else:
        message = "the type's own length is not known"
        cure = "Give each of its vehicles a length in [railways.vehicles]."
    findings.fault(trains[scale.isna() & has_traffic], message, cure, "length")
    return trains.assign(
        trains=np.where(in_metres, 1 / length, 1),
        metres=metres,
        scale=scale.fillna(0),
        _unstated_metres=unstated & in_metres,
    )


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
    return rows[rows[list(MAP_HOURS)].any(axis=1)].reset_index(drop=True)
