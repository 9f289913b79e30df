"""Trains that cannot be, or seldom are: their speeds and their numbers. The bounds are this project's."""

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.periods import MAP_HOURS, PERIOD_HOURS
from mapping.inputs.findings import FEATURE, Findings
from mapping.inputs.railways.trains import has_traffic

_BUSY, _IMPOSSIBLE = 60, 200
"""Trains an hour on one track."""
_USUAL_LENGTH = 200.0
_FEW_METRES = 500.0
_SLOWEST = 1.0
_SLOW_LINE = 45.0
_SLOW_TRAM = 20.0
_FAST_TRAM = 110.0
_IN_KMH = "Give it in km/h, not in m/s or mph."


def report_traffic(
    trains: gpd.GeoDataFrame,
    railways: gpd.GeoDataFrame,
    idles: pd.Series,
    is_tram: pd.Series,
    findings: Findings,
) -> pd.Series:
    """Gives whether each row can be heard. The two series say what the method makes of each row."""
    in_use = has_traffic(trains)
    findings.notice(trains[~in_use], "it has no trains")
    rows = trains[in_use]
    _report_speeds(rows, railways, is_tram[in_use], findings)
    _report_numbers(rows, findings)
    heard = in_use & (idles | (trains["speed"] != 0))
    findings.assume(
        "empty",
        railways[
            ~railways["track"].isin(trains["track"][heard]) & railways["track"].notna() & ~railways["tunnel"]
        ],
        "the track has no trains, and is silent",
        "Give its id a row in the trains table, or delete it.",
        warning=True,
    )
    return heard


def _report_speeds(
    rows: gpd.GeoDataFrame, railways: gpd.GeoDataFrame, is_tram: pd.Series, findings: Findings
) -> None:
    limits = railways["speed"].fillna(np.inf).groupby(railways["track"])
    lowest, highest = rows["track"].map(limits.min()), rows["track"].map(limits.max())
    speed = rows["speed"]
    cure = "Give it in km/h, here or on every piece of the track."
    findings.fault(
        rows[speed.isna() & np.isinf(highest)], "neither the train nor its track has a speed", cure, "speed"
    )
    findings.fault_each(
        rows[(speed < _SLOWEST) & ((speed > 0) | (rows["idle_minutes"] == 0))],
        lambda row: f"the speed is {row['speed']:g} km/h, but there are trains",
        "Give their mean speed on the track. Trains that only stand there have speed 0 and idle_minutes.",
        "speed",
    )
    findings.notice(rows[speed.isna() & np.isfinite(highest)], "the track's speed is used", column="speed")
    is_capped = speed > lowest
    in_kmh = speed * 3.6
    is_far_over = speed > 3 * highest
    findings.notice(
        rows[is_capped & ~is_far_over],
        "it is slowed to the track's speed, where that is lower",
        column="speed",
    )
    findings.warn(
        rows[is_far_over],
        "it is slowed to the track's speed, which is under a third of its own",
        f"Check the track's. {_IN_KMH}",
        "speed",
    )
    driven = np.fmin(speed, highest)
    fastest = driven.groupby(rows["track"]).transform("max")
    # 33.3 is 120 km/h; and a line's fastest train is seldom slow.
    is_converted = (speed < 70) & (speed % 0.5 > 0) & ((in_kmh - 5 * (in_kmh / 5).round()).abs() < 0.2)
    is_slow = (driven.groupby(is_tram).transform("max") <= np.where(is_tram, _SLOW_TRAM, _SLOW_LINE)) & ~(
        speed >= highest
    )
    is_slow |= np.isfinite(highest) & (fastest <= _SLOW_LINE) & (3 * fastest < highest)
    findings.warn_each(
        rows.assign(speed=driven)[
            (is_converted | is_slow) & (driven >= _SLOWEST) & ~is_far_over & np.isfinite(driven)
        ],
        lambda row: f"{row['speed']:g} km/h is unlikely: as m/s it would be {3.6 * row['speed']:.0f} km/h",
        f"{_IN_KMH} If it is right, give the track that speed too.",
        "speed",
    )
    findings.warn(
        rows[is_tram & (driven > _FAST_TRAM) & np.isfinite(driven)],
        f"a tram runs over {_FAST_TRAM:g} km/h",
        _IN_KMH,
        "speed",
    )


def _report_numbers(rows: gpd.GeoDataFrame, findings: Findings) -> None:
    counts = rows[list(MAP_HOURS)]
    hourly = counts.mul(rows["trains"].fillna(1 / _USUAL_LENGTH), axis=0) / PERIOD_HOURS
    busiest = hourly.groupby(rows["track"]).transform("sum").max(axis=1)
    cure = "Give a mean day's traffic, not a year's. If it is metres of train, say so in the column unit."
    findings.fault(rows[busiest > _IMPOSSIBLE], f"its track has over {_IMPOSSIBLE} trains an hour", cure)
    findings.warn(
        rows[busiest.between(_BUSY, _IMPOSSIBLE, "right")], f"its track has over {_BUSY} trains an hour", cure
    )
    daily = counts.sum(axis=1).groupby(rows["track"]).transform("sum")
    findings.warn(
        rows[rows["_unstated_metres"] & (daily < _FEW_METRES)],
        f"its track has under {_FEW_METRES:g} m of train a day",
        "If the numbers are trains, say so in the column unit, and give their length.",
    )
    same = [name for name in rows if not name.startswith("_") and name not in ("geometry", "id")]
    first = rows.groupby(same, sort=False, dropna=False)[FEATURE].transform("first")
    findings.warn_each(
        rows[rows.duplicated(same)],
        lambda row: f"it seems to be given twice, here and as {first[row.name]}, and both are counted",
        "If they are one, remove one. If they are two, give them as one, with their sum.",
    )
