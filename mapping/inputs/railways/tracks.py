"""The railways layer: each track's make, its curves, and how it lies."""

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mapping.files.text import name_key
from mapping.inputs.findings import Findings
from mapping.inputs.reading.features import with_ids

WIDTH = 5.0
"""Of the ballast, so that the beds of a double track meet."""
_NO = ("0", "no", "nej", "false", "falsk", "none", "ingen", "")
_YES = ("1", "yes", "ja", "true", "sand", "x")
WIDEST_CURVE = 500.0
"""A wider one counts as straight track, in metres (Directive 2002/49/EC, annex II, 2.3.2)."""
_TIGHTEST_CURVE = 10.0
_JOINED = 0.5


def finish_railways(frame: gpd.GeoDataFrame, findings: Findings) -> gpd.GeoDataFrame:
    """As `Layers.railways`, but for `in_use`."""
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
    return frame.assign(
        on_bridge=np.select([bridge.isin(_YES), bridge == ""], [1, np.nan], 0),
        width=frame["width"].fillna(WIDTH),
        height=frame["height"].fillna(0.0),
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
