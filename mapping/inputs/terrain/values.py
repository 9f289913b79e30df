"""What a terrain's values mean: their unit, and marks for no data that the file does not declare."""

import numpy as np
import pyproj
from numpy.typing import NDArray

from mapping.errors import Problem
from mapping.files.text import name_key, quoted
from mapping.inputs.findings import Findings

_METRES = {
    name: metres
    for metres, names in (
        (1.0, "m meter metre meters metres"),
        (0.1, "dm decimeter decimetre decimeters decimetres"),
        (0.01, "cm centimeter centimetre centimeters centimetres"),
        (0.001, "mm millimeter millimetre millimeters millimetres"),
        (0.3048, "ft foot feet fod international_foot international_feet"),
        (1200 / 3937, "us_survey_foot us_survey_feet us_ft ftus foot_us"),
    )
    for name in names.split()
}
_CLIFF = 5
"""A step of more metres than this, from one cell to the next, is more than a quay or a dike."""
_LOWEST_GROUND = -30
_HIGHEST_GROUND = 175
_ROUND_MARKS = (99, 127)
_MOST_CANDIDATES = 6


def metres_per_unit(unit: str | None, crs: str | None, file: str, findings: Findings) -> float:
    """By the band's unit, or else by that of the CRS's vertical axis."""
    if not unit and crs:
        axes = pyproj.CRS.from_user_input(crs).axis_info
        unit = next((axis.unit_name for axis in axes if axis.direction == "up"), None)
    if not unit or name_key(unit) in ("", "unknown", "unspecified", "none"):
        return 1.0
    metres = _METRES.get(name_key(unit)) or _METRES.get(name_key(unit).split("_")[0])
    if metres is None:
        message = f"the elevations are in {quoted(unit)}, which is no known unit, and are taken for metres"
        findings.notices.append(Problem(message, "Check that the raster is a terrain.", file, warning=True))
    elif metres != 1:
        findings.notices.append(
            Problem(f"the elevations are in {quoted(unit)}, and are made metres", file=file)
        )
    return metres or 1.0


def undeclared_marks(
    values: NDArray[np.float32], reach: int, at_sites: NDArray[np.float32]
) -> tuple[list[float], list[float]]:
    """Values that are surely gaps, and those that may be: level areas that end in a cliff.

    A cliff is looked for over `reach` cells. `at_sites` are the values under the sources.
    """
    sides = [(values[reach:], values[:-reach]), (values[:, reach:], values[:, :-reach])]
    steep = [np.abs(a - b) > _CLIFF for a, b in sides]
    at_cliffs = np.concatenate(
        [side[cliff] for pair, cliff in zip(sides, steep, strict=True) for side in pair]
    )
    at_cliffs = at_cliffs.astype(float).round(3)
    impossible = (at_cliffs <= _LOWEST_GROUND) | (at_cliffs > _HIGHEST_GROUND)
    is_round = (at_cliffs % 1 == 0) & ((at_cliffs <= 0) | np.isin(at_cliffs, _ROUND_MARKS))
    candidates, counts = np.unique(at_cliffs[impossible | is_round], return_counts=True)
    sure = []
    doubtful = []
    for mark in candidates[np.argsort(-counts)[:_MOST_CANDIDATES]].tolist():
        marked = np.abs(values - mark) < 1e-3
        ends = [(marked[reach:], marked[:-reach]), (marked[:, reach:], marked[:, :-reach])]
        beside = np.concatenate(
            [
                part
                for (a, b), (in_a, in_b) in zip(sides, ends, strict=True)
                for part in (b[in_a & ~in_b], a[in_b & ~in_a])
            ]
        )
        beside = beside[~np.isnan(beside)]
        steps = beside - mark if mark <= 0 else mark - beside
        if np.mean(steps < -_CLIFF) > 0.4:  # Partway down a cliff that resampling has blurred.
            continue
        if mark <= _LOWEST_GROUND or mark > _HIGHEST_GROUND:
            is_ground = (beside > _LOWEST_GROUND) & (beside <= _HIGHEST_GROUND)
            if is_ground.mean() >= 0.25 and np.median(steps) > 4 * _CLIFF:
                sure.append(mark + 0.0)
        elif marked.sum() >= 4:
            is_stood_on = bool((np.abs(at_sites - mark) < 1e-3).any())
            if np.mean(steps > (2 if mark <= 0 else 6) * _CLIFF) >= 0.75 and not is_stood_on:
                sure.append(mark + 0.0)
            elif mark <= 0 and np.mean(steps > _CLIFF * (1 + is_stood_on)) >= 0.25:
                doubtful.append(mark + 0.0)
    return sure, doubtful


def report_marks(sure: list[float], doubtful: list[float], file: str, findings: Findings) -> None:
    for mark in (*sure, *doubtful):
        outcome = (
            "so they are taken for no-data" if mark in sure else "and may be no-data, but are used as ground"
        )
        message = f"the cells with the value {mark:g} end in a cliff, {outcome}"
        cure = (
            f"Beside the terrain's path, write nodata = {mark:g} if they are gaps, or nodata = -9999 if not."
        )
        findings.notices.append(Problem(message, cure, file, warning=True))
