"""Each track's make, as rows of appendix G's tables."""

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.files.text import quoted
from mapping.inputs.findings import MOST_LISTED, Findings
from mapping.methods.cnossos.emission.rail_formulas import SHORTEST_CURVE, TrackMake
from mapping.methods.cnossos.emission.rail_tables import RailTables

_TABLE_OF = {"track_type": "track_transfer", "roughness": "rail_roughness", "bridge": "bridge_transfer"}


def with_make(frame: gpd.GeoDataFrame, tables: RailTables, findings: Findings) -> gpd.GeoDataFrame:
    """With nothing left empty: no bridge is "", and straight track has an infinite radius."""
    message = "it is on a bridge of no stated kind, so the bridge itself is silent"
    cure = f"If its structure sounds, write {' or '.join(tables['bridge_transfer'].rows)}."
    is_raised = frame["on_bridge"].isna() & (frame["height"] > 0)
    findings.assume("bridge", frame[frame["on_bridge"] == 1], message, cure, "bridge", warning=True)
    findings.assume("bridge", frame[is_raised], message, cure, "bridge")
    frame = _with_rows(frame, tables, findings)
    usual = {name: TrackMake._field_defaults[name] for name in _TABLE_OF}
    usual |= {"joints": frame["turnout"].astype(float), "radius": np.inf}
    return frame.assign(
        **{name: frame[name].where(frame[name].notna(), value) for name, value in usual.items()}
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
