"""Traffic that is counted twice: a line drawn on top of another, or all of it on each of two."""

from functools import partial
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from mapping.inputs.findings import FEATURE, KILOMETRES, Findings
from mapping.inputs.lines.centre_lines import Pieces, stretches
from mapping.kernel.arrays import Floats

_SAME_LINE, _SAME_ROAD = 0.5, 20.0
"""Lines this near each other, in metres, are one line, or the two carriageways of one road."""
_PARALLEL = np.cos(np.radians(5))
_LONG_ENOUGH = (30.0, 100.0)
"""Slip roads run together for less."""


class _Abreast(NamedTuple):
    """Pairs of pieces that run side by side, on one level."""

    earlier: NDArray[np.intp]
    later: NDArray[np.intp]
    cosine: Floats
    sideways: Floats


def _abreast(pieces: Pieces) -> _Abreast:
    middles, left = pieces.middles, pieces.left
    earlier, later = KDTree(middles).query_pairs(_SAME_ROAD, output_type="ndarray").T
    apart = pieces.segment[earlier] != pieces.segment[later]
    earlier = earlier[apart]
    later = later[apart]
    cosine = (left[earlier] * left[later]).sum(axis=1)
    gap = middles[later] - middles[earlier]
    sideways = np.abs((gap * left[earlier]).sum(axis=1))
    ahead = np.abs(gap[:, 0] * left[earlier, 1] - gap[:, 1] * left[earlier, 0])
    deck = pieces.ends[:, :, 2].mean(axis=1)
    one_level = (np.isnan(deck[earlier]) & np.isnan(deck[later])) | (np.abs(deck[earlier] - deck[later]) < 2)
    found = (np.abs(cosine) > _PARALLEL) & (ahead <= pieces.lengths[earlier] / 2 + 1e-6) & one_level
    return _Abreast(earlier[found], later[found], cosine[found], sideways[found])


def _running_with_another(
    lines: gpd.GeoDataFrame, pieces: Pieces, pairs: _Abreast, chosen: NDArray[np.bool_], least: float
) -> gpd.GeoDataFrame:
    found, first = np.unique(pairs.later[chosen], return_index=True)
    rows = stretches(lines, pieces.feature[found], pieces.lengths[found])
    others = pd.Series(lines[FEATURE].to_numpy()[pieces.feature[pairs.earlier[chosen][first]]], dtype=object)
    rows = rows.assign(other=others.groupby(pieces.feature[found]).first().to_numpy())
    return rows[1000 * rows[KILOMETRES] >= np.clip(0.9 * rows.length, least / 3, least)]


def _warn_of_copies(rows: gpd.GeoDataFrame, cure: str, findings: Findings) -> None:
    findings.warn_each(
        rows,
        lambda row: (
            f"it seems to be given twice: {1000 * row[KILOMETRES]:,.0f} m of it lies on {row['other']}, "
            "and both are counted"
        ),
        cure,
    )


def report_double_roads(roads: gpd.GeoDataFrame, pieces: Pieces, findings: Findings) -> None:
    earlier, later, cosine, sideways = pairs = _abreast(pieces)
    running_with_another = partial(_running_with_another, roads, pieces, pairs)
    apart = pieces.feature[earlier] != pieces.feature[later]
    oneway, daily = (roads[name].to_numpy()[pieces.feature] for name in ("oneway", "aadt"))
    opposed = oneway[earlier] & oneway[later] & (cosine < 0)
    alike = np.isclose(daily[earlier], daily[later], rtol=1e-3)
    _warn_of_copies(
        running_with_another(apart & (sideways <= _SAME_LINE) & ~opposed, _LONG_ENOUGH[0]),
        "Remove one. If each is one direction, mark both as oneway, and draw them as the traffic runs.",
        findings,
    )
    two_way = ~oneway[earlier] & ~oneway[later]
    findings.assume(
        "dual",
        running_with_another(apart & (sideways > _SAME_LINE) & two_way & alike, _LONG_ENOUGH[1]),
        "it runs beside a line with the same traffic, and both are counted in full",
        "If they are the carriageways of one road, give each its own half, and mark them as oneway.",
        warning=True,
    )
    findings.assume(
        "oneway",
        running_with_another(apart & opposed, _LONG_ENOUGH[1]),
        "each carriageway of a dual road is taken to have only its own direction's traffic in its columns",
    )


def report_double_tracks(railways: gpd.GeoDataFrame, pieces: Pieces, findings: Findings) -> None:
    earlier, later, _, sideways = pairs = _abreast(pieces)
    running_with_another = partial(_running_with_another, railways, pieces, pairs)
    apart = pieces.feature[earlier] != pieces.feature[later]
    track = pd.factorize(railways["track"])[0][pieces.feature]
    _warn_of_copies(
        running_with_another(apart & (sideways <= _SAME_LINE), _LONG_ENOUGH[1]),
        "Draw each track where it lies, or keep one line and give it all the trains.",
        findings,
    )
    findings.assume(
        "dual",
        running_with_another((sideways > _SAME_LINE) & (track[earlier] == track[later]), _LONG_ENOUGH[1]),
        "it runs beside a line with the same id, and each has all the trains of that id",
        "Give each track an id of its own, and its own rows of trains.",
        warning=True,
    )
