"""Centre lines in short pieces, to lay other lines and counts on. The distances are this project's."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from mapping.inputs.lines.centre_lines import counted_up
from mapping.kernel.arrays import Floats, Integers
from mapping.preparation.registers.road_classes import RANKS

LONGEST = 20.0
_ALONG, _FURTHER = 15.0, 3.0
"""Another source's line for a road lies within so many metres, and hardly nearer to any other road."""
_MEDIAN_STRIP = {"motorway": 45.0, "one-way": 30.0, "unknown": 20.0}
"""The furthest that a road's two carriageways are apart."""


class RoadPieces(NamedTuple):
    line: Integers
    start: Floats
    length: Floats
    middle: Floats
    along: Floats
    """[piece, x y]: a step of one metre in the drawn direction."""


def cut(lines: np.ndarray) -> RoadPieces:
    """Of single lines."""
    lengths = shapely.length(lines)
    counts = np.maximum(np.ceil(lengths / LONGEST), 1).astype(np.intp)
    line, number = counted_up(counts)
    length = (lengths / counts)[line]
    behind, middle, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[line], (number + share) * length))
        for share in (0.25, 0.5, 0.75)
    )
    along = (ahead - behind) / np.maximum(np.hypot(*(ahead - behind).T), 1e-9)[:, None]
    return RoadPieces(line, number * length, length, middle, along)


def abreast(own: RoadPieces, other: RoadPieces, reach: float, parallel: float) -> pd.DataFrame:
    """Pairs of pieces side by side: `own`, `other`, how far `left` the other lies, and their `cosine`."""
    found = KDTree(own.middle).sparse_distance_matrix(
        KDTree(other.middle), np.hypot(reach, LONGEST / 2 + 1), output_type="ndarray"
    )
    a, b = found["i"], found["j"]
    gap = other.middle[b] - own.middle[a]
    cosine = (own.along[a] * other.along[b]).sum(axis=1)
    left = own.along[a, 0] * gap[:, 1] - own.along[a, 1] * gap[:, 0]
    ahead = np.abs((gap * other.along[b]).sum(axis=1))
    kept = (np.abs(cosine) > parallel) & (np.abs(left) <= reach) & (ahead <= other.length[b] / 2 + 1)
    return pd.DataFrame({"own": a, "other": b, "left": left, "cosine": cosine})[kept]


def lying_along(pieces: RoadPieces, lines: np.ndarray, twin: Integers) -> Integers:
    """The one of `lines` that each piece lies on, or −1. A service road beside it gets none."""
    found = np.full(len(pieces.line), -1)
    parts, owner = shapely.get_parts(lines, return_index=True)
    if not len(parts):
        return found
    others = cut(parts)
    pairs = abreast(pieces, others, _ALONG, 0.85).assign(apart=lambda pairs: pairs["left"].abs())
    pairs = pairs[pairs["apart"] <= pairs.groupby("other")["apart"].transform("min") + _FURTHER]
    pairs = pairs.sort_values("apart", kind="stable").drop_duplicates("own")
    found[pairs["own"]] = owner[others.line[pairs["other"]]]
    found = np.where((found < 0) & (twin >= 0), found[twin], found)
    return _steady(found, pieces.line)


def _steady(values: Integers, line: Integers) -> Integers:
    """A lone piece, as in a sharp bend, follows a neighbour on its line that is not alone."""
    joined = np.r_[False, line[1:] == line[:-1]]
    run = np.cumsum(~joined | np.r_[True, values[1:] != values[:-1]])
    steady = pd.Series(np.where(np.bincount(run)[run] > 1, values, np.nan))
    return steady.groupby(line).ffill().groupby(line).bfill().fillna(pd.Series(values)).to_numpy(np.intp)


def same_road(
    roads: gpd.GeoDataFrame, a: Integers, b: Integers
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Whether two lines' numbers or names agree; and whether they have none to compare."""
    agree = np.zeros(len(a), dtype=bool)
    untold = np.ones(len(a), dtype=bool)
    for name in ("number", "state_number", "name_key"):
        own = pd.factorize(roads[name].replace("", np.nan))[0]
        told = (own[a] >= 0) & (own[b] >= 0)
        agree |= told & (own[a] == own[b])
        untold &= ~told
    return agree, untold


def carriageways(roads: gpd.GeoDataFrame, pieces: RoadPieces) -> tuple[Integers, NDArray[np.bool_]]:
    """Each piece's twin on the other carriageway, or −1; and the lines whose twin is on their right."""
    pairs = abreast(pieces, pieces, max(_MEDIAN_STRIP.values()), 0.95)
    pairs = pairs[(pieces.line[pairs["own"]] != pieces.line[pairs["other"]]) & (pairs["left"].abs() > 2)]
    a, b = pieces.line[pairs["own"]], pieces.line[pairs["other"]]
    rank, oneway = roads["road_class"].map(RANKS).to_numpy(int), roads["oneway"].to_numpy(float)
    is_plain = ~(roads["ramp"] | roads["roundabout"]).to_numpy(bool)
    agree, untold = same_road(roads, a, b)
    opposed = (oneway[a] == 1) & (oneway[b] == 1) & (pairs["cosine"] < 0).to_numpy()
    unknown = np.isnan(oneway[a]) & (rank[a] <= RANKS["service"])
    strip = np.select([rank[a] == 0, opposed], list(_MEDIAN_STRIP.values())[:2], _MEDIAN_STRIP["unknown"])
    kept = is_plain[a] & is_plain[b] & (rank[a] == rank[b]) & (pairs["left"].abs().to_numpy() <= strip)
    kept &= (opposed | unknown) & (agree | (untold & (opposed | (rank[a] <= RANKS["main"]))))
    pairs = pairs[kept].sort_values("left", key=np.abs, kind="stable").drop_duplicates("own")
    line = pieces.line[pairs["own"]]
    is_dual = np.bincount(line, minlength=len(roads)) >= 0.6 * np.bincount(pieces.line)
    twin = np.full(len(pieces.line), -1)
    twin[pairs["own"]] = pairs["other"]
    is_paired = (twin >= 0) & is_dual[pieces.line] & is_dual[pieces.line[twin]]
    return np.where(is_paired, twin, -1), np.bincount(line, np.sign(pairs["left"]), len(roads)) < 0


def part_of(line: shapely.LineString, start: float, end: float) -> shapely.LineString:
    """With its Z."""
    points = shapely.get_coordinates(line, include_z=line.has_z)
    chainage = np.r_[0, np.cumsum(np.hypot(*np.diff(points[:, :2], axis=0).T))]
    first, last = np.column_stack([np.interp([start, end], chainage, axis) for axis in points.T])
    return shapely.LineString([first, *points[(chainage > start + 1e-6) & (chainage < end - 1e-6)], last])
