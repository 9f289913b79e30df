"""The roads layer: each road's traffic and cross-section."""

import geopandas as gpd

from mapping.inputs.findings import Findings
from mapping.inputs.reading.columns import FAULTY
from mapping.inputs.reading.features import with_ids
from mapping.inputs.roads.traffic import with_traffic
from mapping.project import Project

WIDTH = 7.0
_NARROWEST_LANE = 2.2


def finish_roads(frame: gpd.GeoDataFrame, project: Project, findings: Findings) -> gpd.GeoDataFrame:
    if frame.empty:
        return frame
    frame = with_traffic(with_ids(frame, "V", findings), project.traffic, findings)
    flags = {name: frame[name] == 1 for name in ("oneway", "major", "motorway", "tunnel")}
    findings.fault(
        frame[flags["tunnel"] & (frame["height"] > 0)],
        "it is both in a tunnel and on a bridge",
        "Empty its height, or cut it where the tunnel ends.",
        "height",
    )
    findings.assume(
        "width", frame[frame["width"].isna()], f"the road is taken to be {WIDTH:g} m wide", column="width"
    )
    findings.assume(
        "centre", frame[frame["lanes"].isna()], "the vehicles drive on the drawn line", column="lanes"
    )
    findings.assume(
        "assumed_traffic",
        frame[frame["traffic_source"] == "assumed"],
        "the traffic is assumed, not counted, and twice as much is 3 dB",
        'Fill in counts on the busy roads, and set traffic_source to "counted".',
        "traffic_source",
        warning=True,
    )
    findings.assume("tunnel", frame[flags["tunnel"]], "it is in a tunnel, and silent; the mouths add nothing")
    findings.assume("empty", frame[(frame["aadt"] == 0) & ~frame[FAULTY]], "it has no traffic, and is silent")
    frame = frame.assign(
        **flags,
        width=frame["width"].fillna(WIDTH),
        lanes=frame["lanes"].fillna(1),
        height=frame["height"].fillna(0),
    )
    findings.warn_each(
        frame[(frame["lanes"] > 1) & (frame["width"] < _NARROWEST_LANE * frame["lanes"])],
        lambda row: f"{row['lanes']:.0f} lanes do not fit in {row['width']:g} m",
        "Give the width of the whole carriageway.",
        "width",
    )
    return frame
