"""The railways layer: each track's make, its curves, and how it lies."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mapping.files.text import name_key, quoted
from mapping.inputs.findings import MOST_LISTED, Findings
from mapping.inputs.reading.features import with_ids
from mapping.methods.cnossos.emission.rail_formulas import SHORTEST_CURVE, WIDEST_CURVE, TrackMake
from mapping.methods.cnossos.emission.rail_tables import RailTables

WIDTH = 5.0
"""Of the ballast, so that the beds of a double track meet."""
_TABLE_OF = {"track_type": "track_transfer", "roughness": "rail_roughness", "bridge": "bridge_transfer"}
_NO = ("0", "no", "nej", "false", "falsk", "none", "ingen", "")
_YES = ("1", "yes", "ja", "true", "sand", "x")
_TIGHTEST_CURVE = 10.0
_JOINED = 0.5


def finish_railways(
    frame: gpd.GeoDataFrame, tables: RailTables | None, findings: Findings
) -> gpd.GeoDataFrame:
    """As `Layers.railways`, but for `in_use`. `tables` are None where CNOSSOS-EU's are not used."""
    if frame.empty:
        return frame
    keys = frame["id"].map(name_key, na_action="ignore")
    findings.notice(
        frame[keys.duplicated(keep=False) & keys.notna()],
        "lines with one id are pieces of one track, and its trains run on each",
        column="id",
    )
    track = frame["id"].groupby(keys).transform("first")
    flags = {name: frame[name] == 1 for name in ("turnout", "slab", "major", "tunnel")}
    frame = with_ids(frame, "S", Findings()).assign(track=track, **flags)
    bridge = frame["bridge"].fillna("").map(name_key)
    radius = frame["radius"]
    frame["bridge"] = frame["bridge"].mask(bridge.isin(_NO + _YES))
    frame["radius"] = radius.where(radius > 0)
    findings.fault(
        frame[frame["tunnel"] & (frame["height"] > 0)],
        "it is both in a tunnel and on a bridge",
        "Empty its height, or cut it where the tunnel ends.",
        "height",
    )
    cure = "Give it in metres, or leave it empty on straight track."
    findings.fault(
        frame[frame["radius"] < _TIGHTEST_CURVE], f"the radius is under {_TIGHTEST_CURVE:g} m", cure, "radius"
    )
    findings.fault(
        frame[frame["speed"] == 0], "the speed limit is 0", "Give it in km/h, or leave it empty.", "speed"
    )
    findings.assume("tunnel", frame[frame["tunnel"]], "it is in a tunnel, and silent; the mouths add nothing")
    message = f"the track's bed is taken to be {WIDTH:g} m wide"
    findings.assume("width", frame[frame["width"].isna() & ~frame["tunnel"]], message, column="width")
    frame["curve"] = _curves(frame)
    if tables is None:
        _report_what_nord2000_lacks(frame, findings)
    else:
        message = "it is on a bridge of no stated kind, so the bridge itself is silent"
        cure = f"If its structure sounds, write {' or '.join(tables['bridge_transfer'].rows)}."
        is_unnamed = frame["bridge"].isna() & (frame["height"] > 0)
        findings.assume("bridge", frame[bridge.isin(_YES)], message, cure, "bridge", warning=True)
        findings.assume("bridge", frame[is_unnamed & (bridge == "")], message, cure, "bridge")
        frame = _with_rows(frame, tables, findings)
    usual = {name: TrackMake._field_defaults[name] for name in _TABLE_OF}
    usual |= {"joints": frame["turnout"].astype(float), "radius": np.inf, "width": WIDTH, "height": 0.0}
    return frame.assign(
        **{name: frame[name].where(frame[name].notna(), value) for name, value in usual.items()}
    )


def _curves(frame: gpd.GeoDataFrame) -> NDArray[np.float64]:
    """The length of the tight curve that each line is part of, as one may be cut in several."""
    rows = np.flatnonzero(frame["radius"] <= WIDEST_CURVE)
    lengths = np.zeros(len(frame))
    if len(rows):
        lines = frame.geometry.to_numpy()[rows]
        pairs = shapely.STRtree(shapely.boundary(lines)).query(shapely.boundary(lines), "dwithin", _JOINED)
        links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(rows),) * 2)
        curve = connected_components(links, directed=False)[1]
        lengths[rows] = np.bincount(curve, shapely.length(lines))[curve].round(2)
    return lengths


def _report_what_nord2000_lacks(frame: gpd.GeoDataFrame, findings: Findings) -> None:
    given = frame[list(_TABLE_OF)].notna().any(axis=1) | (frame["joints"] > 0) | frame["turnout"]
    findings.assume(
        "unused",
        frame[(given | (frame["curve"] > 0)) & (frame["adjust_db"] == 0)],
        "its track type, roughness, joints, curves and bridges change nothing by Nord2000",
        'Give their effect as adjust_db, or use railways = "cnossos".',
        warning=True,
    )


def _with_rows(frame: gpd.GeoDataFrame, tables: RailTables, findings: Findings) -> gpd.GeoDataFrame:
    """With the tables' own spellings."""
    heard = frame[~frame["tunnel"]]
    spelled = {}
    for column, table in _TABLE_OF.items():
        keys = {name: tables[table].key(name) for name in frame[column].dropna().unique()}
        for name in [name for name, key in keys.items() if key is None][:MOST_LISTED]:
            message = f"appendix G has no figures for {quoted(name)}"
            findings.fault(frame[frame[column] == name], message, tables[table].cure(name, table), column)
        spelled[column] = pd.Series([keys.get(name) for name in frame[column]], frame.index, object)
    for column, message in (
        ("track_type", "the track is taken to have mono-block sleepers and medium pads, M/M"),
        ("roughness", "the rails are taken to be normally maintained, M"),
        ("radius", "the track is taken to be straight, with no squeal"),
    ):
        findings.assume(column, heard[heard[column].isna()], message, column=column)
    for key, is_turnout, message in (
        ("joints", False, "the rails are taken to be welded, with no joints"),
        ("turnout", True, "a turnout is taken to have one joint for each 100 m"),
    ):
        findings.assume(
            key, heard[heard["joints"].isna() & (heard["turnout"] == is_turnout)], message, column="joints"
        )
    findings.assume(
        "short_curve",
        heard[heard["curve"].between(0, SHORTEST_CURVE, "neither") & ~heard["turnout"]],
        f"the curve is under {SHORTEST_CURVE:g} m long, so only trams squeal in it",
        column="radius",
    )
    findings.assume(
        "slab",
        heard[heard["slab"] & heard["track_type"].isna()],
        "appendix G has no figures for slab track, so only its ground differs from ballasted track's",
        "Add its transfer function to [railways.tables.track_transfer], and name it as track_type.",
        warning=True,
    )
    return frame.assign(**spelled)
