"""The table of Nord2000's source data for trains, which the user supplies."""

import geopandas as gpd
import numpy as np

from mapping.acoustics.bands import BANDS, NOMINAL_THIRDS
from mapping.errors import Problem
from mapping.files.text import name_key, quoted
from mapping.inputs.findings import MOST_LISTED, Findings
from mapping.inputs.reading.columns import FAULTY
from mapping.methods.nord2000.emission.rail_formulas import WHEEL_AND_RAIL, at_each_height
from mapping.project import Project

MAX_ROWS = 100_000
MAX_HEIGHTS = 24
_NEAR_A_BAND = 0.02
"""In decades: an exact frequency is nearer than this to its nominal one."""
_NEEDED = 50, 5000
"""A type should have every third between these."""


def no_source_data(project: Project) -> Problem:
    return Problem(
        "Nord2000 needs the trains' source data, which are in the Environmental Protection Agency's "
        "Environmental Project 1014/2005 (Miljøprojekt 1014), and not in stoejkort",
        "Write them in a table with the columns type, height_m, band_hz, a and b, and name it as "
        'train_emission in [layers]. Or write railways = "cnossos" under [method].',
        str(project.path),
    )


def finish_train_emission(rows: gpd.GeoDataFrame, findings: Findings) -> gpd.GeoDataFrame:
    """With one spelling of each type, and nominal bands."""
    if len(rows) > MAX_ROWS:
        findings.fault(rows, f"there are over {MAX_ROWS:,} rows", "Keep the types that run here.")
        rows = rows.assign(**{FAULTY: True})
    if rows.empty or rows[FAULTY].any():
        return rows
    off = np.abs(np.log10(rows["band"].to_numpy()[:, None] / NOMINAL_THIRDS))
    findings.fault_each(
        rows[off.min(axis=1) > _NEAR_A_BAND],
        lambda row: f"{row['band']:g} Hz is no third-octave band from 25 to 10,000 Hz",
        "Give its middle, such as 31.5, 630 or 1250.",
        "band",
    )
    rows = rows.assign(
        type=rows["type"].groupby(rows["type"].map(name_key)).transform("first"),
        band=np.array(NOMINAL_THIRDS, float)[off.argmin(axis=1)],
        height=rows["height"].round(2),
    )
    findings.fault_each(
        rows[rows.duplicated(["type", "height", "band"])],
        lambda row: f"{quoted(row['type'])} already has a row for {row['band']:g} Hz at this height",
        "Keep one.",
    )
    if (heights := at_each_height(rows)["height"].nunique()) > MAX_HEIGHTS:
        findings.fault(
            rows, f"there are {heights} heights, and the limit is {MAX_HEIGHTS}", "Round them.", "height"
        )
    shared = ", ".join(f"{height:g}" for height in WHEEL_AND_RAIL)
    message = f"there is no height, so the power is shared equally among {shared} m"
    findings.notice(rows[rows["height"].isna()], message, column="height")
    needed = [band for band in NOMINAL_THIRDS if _NEEDED[0] <= band <= _NEEDED[1]]
    listed = 0
    for name, own in rows.groupby("type", sort=False):
        bands = set(own["band"])
        if (lacking := [band for band in needed if band not in bands]) and (
            listed := listed + 1
        ) <= MOST_LISTED:
            which = (
                "the thirds beside the octaves' middles"
                if bands == set(BANDS)
                else f"{', '.join(map(str, lacking))} Hz"
            )
            message = f"{quoted(name)} has no rows for {which}, and is silent there"
            findings.warn(own, message, "Give a row for each third-octave band.", "band")
    return rows
