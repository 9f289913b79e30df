"""Values and shapes that are possible, but more often a slip."""

import math

import geopandas as gpd
import numpy as np
import shapely

from mapping.inputs.account import COUNTS
from mapping.inputs.findings import FILE, Findings
from mapping.inputs.reading.columns import FAULTY
from mapping.inputs.schema import Column, Schema

_SPIKE = 10
"""A vertex this many times as far out as any other has strayed."""
_HOUSEHOLD = (0.7, 8)
"""Residents a dwelling, over a whole file."""


def report_unlikely(frame: gpd.GeoDataFrame, schema: Schema, findings: Findings) -> None:
    if frame.empty:
        return
    frame = frame[~frame[FAULTY]]
    for column in schema.columns:
        if column.usual != (-math.inf, math.inf):
            _report_values(frame, column, findings)
    if math.isfinite(schema.widest):
        _report_shapes(frame, schema.widest, findings)
    if schema.national and set(COUNTS) <= set(schema.column_names):
        _report_households(frame, findings)


def _report_values(frame: gpd.GeoDataFrame, column: Column, findings: Findings) -> None:
    low, high = column.usual
    values = frame[column.name].astype(float)
    usual = f"{low:g} to {high:g}" if low else f"up to {high:g}"
    findings.warn_each(
        frame[np.isfinite(values) & ((values < low) | (values > high))],
        lambda row: f"{row[column.name]:.5g} is unlikely: {f'{usual} {column.unit}'.strip()} is usual",
        "Check the value, its unit and its decimal mark.",
        column.name,
    )


def _report_shapes(frame: gpd.GeoDataFrame, widest: float, findings: Findings) -> None:
    west, south, east, north = shapely.bounds(frame.geometry.to_numpy()).T
    frame = frame.assign(span=np.hypot(east - west, north - south))
    wide = frame[frame["span"] > widest / _SPIKE]
    odd = (wide["span"] > widest).to_numpy().copy()
    for at, shape in enumerate(wide.geometry):
        points = np.unique(shapely.get_coordinates(shape), axis=0)
        *_, second, farthest = np.sort(np.hypot(*(points - np.median(points, axis=0)).T))
        odd[at] |= len(points) > 3 and farthest > _SPIKE * second
    findings.warn_each(
        wide[odd],
        lambda row: f"it stretches over {row['span']:,.0f} m, which is unlikely",
        "Look for a stray vertex, and move it back.",
    )


def _report_households(frame: gpd.GeoDataFrame, findings: Findings) -> None:
    for _, rows in frame.groupby(FILE):
        dwellings, residents = rows[list(COUNTS)].sum()
        if dwellings and residents and not _HOUSEHOLD[0] <= residents / dwellings <= _HOUSEHOLD[1]:
            message = f"{residents:.0f} residents in {dwellings:.0f} dwellings is unlikely"
            findings.warn(rows, message, "Check that the two columns are not swapped.")
