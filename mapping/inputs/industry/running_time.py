"""Each source's running time, from its hours, minutes, vehicles or events."""

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.decibels import to_level
from mapping.acoustics.periods import MAP_HOURS, REFERENCE_PERIODS
from mapping.emission.activities import KINDS, TIMED, hours_each, operation
from mapping.inputs.findings import Findings
from mapping.inputs.model import LWA_COLUMNS
from mapping.inputs.reading.columns import FAULTY
from mapping.inputs.schema import LINE


def with_running_time(frame: gpd.GeoDataFrame, findings: Findings) -> gpd.GeoDataFrame:
    """The map's hours, each reference period's share, and the power of all the units that run at once."""
    given = np.stack([frame[[f"{kind}_{period}" for period in MAP_HOURS]].to_numpy(float) for kind in KINDS])
    used = (given > 0).any(axis=2)
    used |= ~used.any(axis=0) & ~np.isnan(given).all(axis=2)
    findings.fault(
        frame[(given > 0).any(axis=2).sum(axis=0) > 1],
        "its running time is given in several ways",
        "Fill in only one of hours_…, minutes_…, vehicles_… and events_….",
    )
    chosen = used.argmax(axis=0)
    kind = np.array(KINDS)[chosen]
    amounts = given[chosen, np.arange(len(frame))]
    partly = np.isin(kind, TIMED) & np.isnan(amounts).any(axis=1) & ~np.isnan(amounts).all(axis=1)
    findings.warn(
        frame[frame["speed"].notna() & ~used.any(axis=0)],
        "it has a speed but no vehicles, so one vehicle drives all the time",
        "Fill in vehicles_day, vehicles_evening and vehicles_night.",
    )
    amounts = np.where(np.isnan(amounts), np.outer(kind == "hours", list(MAP_HOURS.values())), amounts)
    _report_assumed(frame[partly], kind[partly], amounts[partly], findings)

    sound = ~frame[FAULTY].to_numpy()
    is_line = shapely.get_dimensions(frame.geometry.to_numpy()) == LINE
    findings.fault(
        frame[(kind == "vehicles") & ~is_line],
        "it has vehicles, but is not a line",
        "Draw the route as a line, or use minutes_… or events_….",
    )
    for name, needed, cure in (("speed", "vehicles", "km/h"), ("seconds", "events", "seconds an event")):
        lacking = sound & (kind == needed) & frame[name].isna()
        findings.fault(
            frame[lacking], f"the {needed} need it, and it is missing", f"Give it in {cure}.", name
        )

    each = hours_each(kind, frame.length.to_numpy(), frame["speed"].to_numpy(), frame["seconds"].to_numpy())
    timed = np.isin(kind, TIMED)
    stated = frame[[period.column for period in REFERENCE_PERIODS]].to_numpy(float)
    result = operation(amounts, each, timed, frame["days_per_year"].to_numpy(), stated)
    for period, share in zip(REFERENCE_PERIODS, result.shares.T, strict=True):
        findings.fault(
            frame[timed & (share > 1 + 1e-9)],
            f"it is longer than the reference period of {period.hours:g} h",
            "Give it in the unit of the source's other times, hours or minutes, and use units for several.",
            period.column,
        )
    units = to_level(frame["units"].to_numpy())
    return frame.assign(
        **{name: frame[name] + units + to_level(result.overlap) for name in LWA_COLUMNS},
        **{f"hours_{period}": result.hours[:, at] for at, period in enumerate(MAP_HOURS)},
        **{f"share_{period.column}": result.shares[:, at] for at, period in enumerate(REFERENCE_PERIODS)},
        lwa=frame["lwa"] + units,
        overlap=result.overlap,
    )


def _report_assumed(
    rows: gpd.GeoDataFrame, kind: np.ndarray, amounts: np.ndarray, findings: Findings
) -> None:
    """An empty cell means the whole period among hours, and none of it among minutes."""
    messages = []
    for unit, times in zip(kind, amounts, strict=True):
        day, evening, night = (f"{hours:.3g}" for hours in times / (60 if unit == "minutes" else 1))
        messages.append(
            f"its {unit} are only partly filled in, so it is taken to run {day} h by day, "
            f"{evening} h in the evening and {night} h at night"
        )
    for message, alike in rows.groupby(np.array(messages), sort=False) if messages else ():
        findings.warn(alike, str(message), "Fill in all three periods, with 0 where the source is off.")
