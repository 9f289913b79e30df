"""Each road's vehicles an hour and their speeds, by category and period, however they were given."""

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mapping.acoustics.periods import PERIOD_HOURS
from mapping.inputs.findings import Findings
from mapping.inputs.model import period_columns
from mapping.inputs.reading.columns import FAULTY
from mapping.project.traffic import CATEGORIES, Traffic

Flows = NDArray[np.float64]
"""[road, period]"""

TOWN_SPEED = 50
_MEDIUM_SHARES = {"motorway": 0.1, "town": 0.9, "other": 0.4}
"""Of all heavy vehicles, as Nord2000's road model has them."""
_FASTEST = {"medium": 100, "heavy": 100, "moped": 60}
"""A road's `speed` above these is not the category's."""
_LANE_CAPACITY, _NO_ROAD_CARRIES = 2200, 20_000
"""Vehicles an hour, as the mean of a whole period."""
_DAILY_CURE = "Give vehicles an hour. A whole day's count belongs in aadt."


def _given(frame: pd.DataFrame, stem: str) -> Flows:
    return np.array(frame[period_columns(stem)], dtype=float)


def _has(values: Flows) -> NDArray[np.bool_]:
    return np.asarray(~np.isnan(values).all(axis=1))


def with_traffic(frame: gpd.GeoDataFrame, traffic: Traffic, findings: Findings) -> gpd.GeoDataFrame:
    """With every flow and speed filled in, and `aadt` as their sum. A faulty road gets no traffic."""
    sound = frame[~frame[FAULTY]]
    flows = _flows(sound, traffic, findings)
    speeds = _speeds(sound, flows, traffic, findings)
    total = np.sum(list(flows.values()), axis=0)
    _report_flows(sound, total, findings)
    stems = flows | {f"v_{category}": values for category, values in speeds.items()} | {"total": total}
    columns = {"aadt": total @ PERIOD_HOURS}
    for stem, values in stems.items():
        columns |= dict(zip(period_columns(stem), values.T, strict=True))
    return frame.assign(**pd.DataFrame(columns, sound.index).reindex(frame.index, fill_value=0.0))


def _flows(frame: gpd.GeoDataFrame, traffic: Traffic, findings: Findings) -> dict[str, Flows]:
    given = {stem: _given(frame, stem) for stem in (*CATEGORIES, "total")}
    _report_gaps(frame, given, findings)
    total = given["total"]
    has_light = _has(given["light"])
    from_aadt = frame["aadt"].notna().to_numpy() & ~has_light & ~_has(total)
    shares = np.array([traffic.day, traffic.evening, traffic.night])
    total[from_aadt] = np.outer(frame["aadt"][from_aadt], shares / shares.sum() / PERIOD_HOURS)
    split = " / ".join(f"{100 * share:g}" for share in shares)
    findings.assume(
        "split",
        frame[from_aadt],
        f"the day's traffic is split {split} % among day, evening and night",
        "" if "day" in traffic.model_fields_set else "Give the shares of your own counts in [traffic].",
        "aadt",
    )
    given |= _from_heavy_share(frame, given, traffic, findings)
    others = np.nansum([given[category] for category in CATEGORIES[1:]], axis=0)
    light = np.where(has_light[:, None], given["light"], total - others)
    findings.fault(
        frame[((others > total * 1.001 + 0.01) | (light > total * 1.001 + 0.01)).any(axis=1)],
        "there are more heavy or other vehicles than vehicles in all",
        "Give every category in vehicles an hour, and check that no two columns are swapped.",
    )
    findings.warn(
        frame[(np.abs(light + others - total) > 0.05 * total + 1).any(axis=1)],
        "the categories do not sum to total_*, which is not used",
        "Remove light_*, or mend the figures.",
    )
    flows = given | {"light": np.maximum(light, 0)}
    any_given = np.any([_has(values) for values in flows.values()], axis=0)
    findings.fault(
        frame[~any_given],
        "the traffic is missing",
        "Give light_d, light_e and light_n in vehicles an hour, or total_*, or aadt. If the file has other "
        'names for them, say so with columns = { aadt = "…" }.',
    )
    absent = {category: any_given & ~_has(flows[category]) for category in CATEGORIES}
    lorries = ~(absent["medium"] & absent["heavy"])
    for category in CATEGORIES[:3]:
        message = f"no {category} vehicles are given, so there are none"
        cure = (
            "Those in heavy_* count as having three axles or more."
            if category == "medium" and lorries.any()
            else ""
        )
        findings.assume(f"no_{category}", frame[absent[category]], message, cure, warning=category == "light")
    if not lorries.any() and len(frame):
        message = "no road has lorries or buses, which often make half of a main road's noise"
        findings.notice(frame, message, "Give medium_* and heavy_*, or heavy_share.")
    findings.assume(
        "no_two_wheels",
        frame[absent["moped"] & absent["mc"]],
        "no mopeds or motorcycles are given, so there are none",
    )
    return {category: np.nan_to_num(flows[category]) for category in CATEGORIES}


def _report_gaps(frame: gpd.GeoDataFrame, given: dict[str, Flows], findings: Findings) -> None:
    """A category that lacks a period."""
    for stem, values in given.items():
        for column, gaps in zip(period_columns(stem), np.isnan(values).T, strict=True):
            rows = frame[gaps & _has(values)]
            if stem in ("light", "total"):
                findings.fault(rows, "the value is missing", "Fill it in; no traffic is 0.", column)
            else:
                findings.warn(rows, "the value is missing, so 0 is used", "Fill it in.", column)


def _from_heavy_share(
    frame: gpd.GeoDataFrame, given: dict[str, Flows], traffic: Traffic, findings: Findings
) -> dict[str, Flows]:
    """The medium and heavy vehicles, where they have no columns of their own."""
    share = frame["heavy_share"].fillna(frame["heavy_percent"] / 100).to_numpy(float)
    counted = _has(given["medium"]) | _has(given["heavy"])
    findings.notice(
        frame[counted & ~np.isnan(share)],
        "it is not used, as the heavy vehicles have columns of their own",
        column="heavy_share",
    )
    findings.fault(
        frame[~counted & (share == 1) & ~_has(given["total"]) & _has(given["light"])],
        "all vehicles cannot be heavy where light ones are given",
        "Give a share below 1.",
        "heavy_share",
    )
    if len(percents := frame["heavy_percent"].dropna()) > 1 and 0 < percents.max() < 1:
        message = "every value is below 1 %, so they may be shares"
        findings.warn(frame.loc[percents.index], message, "Write 8 for 8 %.", "heavy_percent")
    speed = frame["speed"].fillna(frame["v_light_d"])
    kinds = np.select([frame["motorway"] == 1, speed <= TOWN_SPEED], ["motorway", "town"], "other")
    medium = np.array([_MEDIUM_SHARES[kind] for kind in kinds.tolist()])
    if traffic.medium_share is not None:
        medium[:] = traffic.medium_share
    used = ~counted & ~np.isnan(share)
    for part in np.unique(medium[used & (share > 0)]):
        message = f"{100 * part:g} % of the heavy vehicles are taken to have two axles"
        findings.assume(
            "two_axles", frame[used & (share > 0) & (medium == part)], message, column="heavy_share"
        )
    of_light = given["light"] / np.maximum(1 - share, 1e-3)[:, None]
    both = np.where(_has(given["total"])[:, None], given["total"], of_light) * share[:, None]
    return {
        "medium": np.where(used[:, None], both * medium[:, None], given["medium"]),
        "heavy": np.where(used[:, None], both * (1 - medium[:, None]), given["heavy"]),
    }


def _speeds(
    frame: gpd.GeoDataFrame, flows: dict[str, Flows], traffic: Traffic, findings: Findings
) -> dict[str, Flows]:
    """A category's own column, else `speed`, else the light vehicles'. 0 where there is no traffic."""
    general = np.repeat(frame[["speed"]].to_numpy(float), 3, axis=1)
    general = np.where(np.isnan(general), _given(frame, "v_light"), general)
    speeds: dict[str, Flows] = {}
    missing, still, borrowed, fast = np.zeros((4, len(frame)), dtype=bool)
    for category in CATEGORIES:
        own = _given(frame, f"v_{category}")
        driven = flows[category] > 0
        speed = np.where(np.isnan(own), np.minimum(general, traffic.top_speed.get(category, np.inf)), own)
        missing |= (driven & np.isnan(speed)).any(axis=1)
        still |= (driven & (speed < 1)).any(axis=1)
        if category != "light":
            taken = driven & np.isnan(own) & (speed == general)
            borrowed |= taken.any(axis=1)
            fast |= (taken & (speed > _FASTEST.get(category, np.inf))).any(axis=1)
        speeds[category] = np.where(driven, np.nan_to_num(speed), 0)
    cure = "Give speed in km/h, or v_light_d and the like, or give the layer defaults = { speed = 50 }."
    findings.fault(frame[missing], "the value is missing", cure, "speed")
    findings.fault(
        frame[still], "the speed is 0, but there is traffic", "Give the real mean speed in km/h.", "speed"
    )
    findings.assume("one_speed", frame[borrowed & ~fast], "all categories drive at the road's one speed")
    findings.assume(
        "one_speed",
        frame[fast],
        "lorries or mopeds get the road's one speed, which is faster than they drive",
        "Give v_heavy_d and the like, or top_speed = { medium = 80, heavy = 80 } in [traffic].",
        warning=True,
    )
    return speeds


def _report_flows(frame: gpd.GeoDataFrame, total: Flows, findings: Findings) -> None:
    frame = frame.assign(most=total.max(axis=1, initial=0), daily=total @ PERIOD_HOURS)
    is_hourly = _has(_given(frame, "light")) | _has(_given(frame, "total"))
    lanes = frame["lanes"].fillna(
        (frame["width"] // 3).clip(lower=2).fillna((frame["motorway"] == 1).map({True: 6, False: 2}))
    )
    impossible = frame["most"] > _NO_ROAD_CARRIES
    findings.fault_each(
        frame[impossible], lambda row: f"no road carries {row['most']:,.0f} vehicles an hour", _DAILY_CURE
    )
    crowded = ~impossible & (frame["most"] > _LANE_CAPACITY * lanes)
    findings.warn_each(
        frame.assign(lanes=lanes)[crowded & is_hourly],
        lambda row: (
            f"{row['most']:,.0f} vehicles an hour is more than {row['lanes']:.0f} lanes carry, "
            "and may be a whole day's count"
        ),
        f"{_DAILY_CURE} If the road is wider, give its lanes or width.",
    )
    findings.warn_each(
        frame.assign(lanes=lanes)[crowded & ~is_hourly],
        lambda row: f"{row['daily']:,.0f} vehicles a day is more than {row['lanes']:.0f} lanes carry",
        "Give the mean day's count. If the road is wider, give its lanes or width.",
        "aadt",
    )
    findings.warn_each(
        frame[is_hourly & ((frame["daily"] - frame["aadt"]).abs() > 0.25 * frame["aadt"] + 24)],
        lambda row: (
            f"the hourly columns are used, and give {row['daily']:,.0f} a day, not {row['aadt']:,.0f}"
        ),
        "Check that they are vehicles an hour, not a period's or a day's count.",
        "aadt",
    )
    findings.warn_each(
        frame[~is_hourly & (frame["aadt"] > 0) & (frame["aadt"] < 100) & (frame["aadt"] % 1 > 0)],
        lambda row: f"{row['aadt']:g} vehicles a day may be {1000 * row['aadt']:,.0f}",
        "Write the count with no thousands separator.",
        "aadt",
    )
    findings.warn(
        frame[total[:, 2] > 1.5 * total[:, 0] + 10],
        "an hour of the night has more traffic than one of the day",
        "Check that the columns are not swapped.",
    )
