"""The screening layer: plants with their permits' limits and control points."""

import geopandas as gpd
import numpy as np

from mapping.acoustics.periods import MAP_HOURS
from mapping.files.text import name_key
from mapping.inputs.findings import Findings
from mapping.inputs.reading.columns import FAULTY

_NEAREST = 1
_FARTHEST = 10_000


def finish_screening(frame: gpd.GeoDataFrame, findings: Findings) -> gpd.GeoDataFrame:
    """Each row as its plant's centre, with the `distance` to its control point."""
    centres = frame.centroid
    measured = np.hypot(frame["control_x"] - centres.x, frame["control_y"] - centres.y)
    frame = frame.assign(geometry=centres, measured=measured)
    sound = frame[~frame[FAULTY]]
    findings.fault(
        sound[sound[[f"limit_{period}" for period in MAP_HOURS]].isna().all(axis=1)],
        "the plant has no limit",
        "Give limit_day, limit_evening and limit_night; leave one empty only if the plant is closed then.",
    )
    findings.fault(
        sound[sound["distance"].isna() & sound["measured"].isna()],
        "the control point is missing",
        "Give control_x and control_y, or its distance from the plant's centre.",
    )
    findings.fault_each(
        sound[(sound["measured"] < _NEAREST) | (sound["measured"] > _FARTHEST)],
        lambda row: f"the control point is {row['measured']:,.0f} m from the plant's centre",
        "Give control_x and control_y in the layer's CRS, at the place where the limits apply.",
    )
    findings.fault_each(
        sound[(sound["measured"] - sound["distance"]).abs() > 1 + 0.02 * sound["distance"]],
        lambda row: f"it is {row['distance']:g} m, but the control point is {row['measured']:.0f} m away",
        "Keep the one that is right.",
        "distance",
    )
    spots = sound.get_coordinates()
    apart = spots - spots.groupby(sound["plant"].map(name_key)).transform("first")
    findings.fault(
        sound[np.hypot(apart["x"], apart["y"]) > 1],
        "an earlier row gives this plant another centre",
        "Use one centre for all its control points, or two names for two plants.",
    )
    return frame.assign(distance=frame["measured"].fillna(frame["distance"])).drop(columns="measured")
