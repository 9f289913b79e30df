"""The dwellings and people that moved between intervals from one map to another."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from mapping.acoustics.noise_classes import CLASSES, STEP, NoiseClass, lower_level
from mapping.noisemap.model import NoiseMap
from mapping.planning.effects import affected_people
from mapping.planning.people import counted_people, interval_shares

_NOBODY = 1e-6
"""Less than this is the noise that sharing out a cell's residents leaves."""


@dataclass(frozen=True)
class IntervalChange:
    interval: int
    dwellings_before: float
    dwellings_after: float
    people_before: float
    people_after: float


@dataclass(frozen=True)
class Move:
    """`before` and `after` are intervals. 0 is outside the zones, and None is not there at the time."""

    before: int | None
    after: int | None
    dwellings: float
    people: float


@dataclass(frozen=True)
class ClassChange:
    """Counts are unrounded."""

    intervals: list[IntervalChange]
    moves: list[Move]
    affected_before: float | None
    """Highly annoyed (Lden) or highly sleep-disturbed (Lnight); None where the directive has no relation."""
    affected_after: float | None


def place_name(noise_class: NoiseClass, end: int | None) -> str:
    """One end of a move, in letters that any console has."""
    if end is None:
        return "not there"
    if not end:
        return f"under {noise_class.lowest_level} dB"
    lower = lower_level(end)
    return f"{lower} dB or more" if end == noise_class.intervals[0] else f"{lower}-{lower + STEP} dB"


def match_buildings(before: gpd.GeoDataFrame, after: gpd.GeoDataFrame) -> NDArray[np.intp]:
    """[(row before, row after), pair], one to one, by footprint: ids may be row numbers, which shift.

    Two footprints can pair if a point inside the earlier lies in the later. The most alike pair first.
    """
    first, second = before.geometry.to_numpy(), after.geometry.to_numpy()
    pairs = shapely.STRtree(second).query(shapely.point_on_surface(first), predicate="intersects")
    unlike = np.abs(shapely.bounds(first[pairs[0]]) - shapely.bounds(second[pairs[1]])).sum(axis=1)
    matched: dict[int, int] = {}
    taken: set[int] = set()
    for old, new in pairs.T[np.lexsort((pairs[1], pairs[0], unlike))].tolist():
        if old not in matched and new not in taken:
            matched[old] = new
            taken.add(new)
    return np.array([list(matched), list(matched.values())], dtype=np.intp)


def class_change(before: NoiseMap, after: NoiseMap, code: str, pairs: NDArray[np.intp]) -> ClassChange:
    """Where a building's people are shared over several intervals, they keep their order of loudness."""
    noise_class = CLASSES[code]
    old, new = interval_shares(before, code), interval_shares(after, code)
    gone, come = counted_people(before, code).copy(), counted_people(after, code).copy()
    intervals = []
    for interval in noise_class.intervals:
        dwellings, people = old[:, interval] @ gone
        later = new[:, interval] @ come
        intervals.append(IntervalChange(interval, *map(float, (dwellings, later[0], people, later[1]))))
    stayed = np.minimum(gone[pairs[0]], come[pairs[1]])
    gone[pairs[0]] -= stayed
    come[pairs[1]] -= stayed
    order = [*noise_class.intervals, 0]
    first = old[pairs[0]][:, order]
    second = new[pairs[1]][:, order]
    first_ends, second_ends = first.cumsum(axis=1), second.cumsum(axis=1)
    sums: dict[tuple[int | None, int | None], NDArray[np.float64]] = {}
    for a, start in enumerate(order):
        sums[start, None], sums[None, start] = old[:, start] @ gone, new[:, start] @ come
        for b, end in enumerate(order):
            low = np.maximum(first_ends[:, a] - first[:, a], second_ends[:, b] - second[:, b])
            sums[start, end] = np.maximum(np.minimum(first_ends[:, a], second_ends[:, b]) - low, 0) @ stayed
    moves = [
        Move(start, end, *moved.tolist())
        for (start, end), moved in sums.items()
        if start != end and (start or end) and moved.max() > _NOBODY
    ]
    moves.sort(key=lambda move: (move.before or 9, move.after or 9, move.before == 0, move.after == 0))
    return ClassChange(intervals, moves, affected_people(before, code), affected_people(after, code))
