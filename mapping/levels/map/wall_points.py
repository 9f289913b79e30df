"""Where along the walls the façade points lie."""

import numpy as np

from mapping.kernel.arrays import Floats, Integers
from mapping.scene.segments import ranges

LARGEST_GAP = 5.0
_SHORT = 2.5


def along_walls(length: Floats, chosen: Integers) -> tuple[Integers, Floats]:
    """The middles of the fewest equal parts of at most 5 m: each one's wall, and its share of the way."""
    counts = np.ceil(length[chosen] / LARGEST_GAP - 1e-4).astype(np.int64)
    return np.repeat(chosen, counts), (ranges(np.zeros_like(counts), counts) + 0.5) / np.repeat(
        counts, counts
    )


def by_the_annex(xy: Floats, building: Integers, chosen: Integers) -> tuple[Integers, Floats]:
    """As `along_walls`, but walls under 2.5 m have points only where they adjoin for over 5 m, as one wall.

    That is the first way of Directive 2002/49/EC, annex II, 2.8. A building that is left with no point gets
    one on its longest wall.
    """
    length = np.hypot(*(xy[:, 2:] - xy[:, :2]).T)
    is_short = length[chosen] < _SHORT - 1e-4
    found = [along_walls(length, chosen[~is_short])]
    for chain in _chains(xy, building, chosen[is_short]):
        ends = np.cumsum(length[chain])
        if ends[-1] > LARGEST_GAP + 1e-4:
            places = along_walls(ends[-1:], np.zeros(1, np.int64))[1] * ends[-1]
            at = np.searchsorted(ends, places)
            # Off the very corner, where a point would belong to two walls.
            found.append((chain[at], np.clip(1 - (ends[at] - places) / length[chain[at]], 0.05, 0.95)))
    bare = chosen[~np.isin(building[chosen], building[np.concatenate([rows for rows, _ in found])])]
    bare = bare[np.argsort(-length[bare], kind="stable")]
    longest = bare[np.unique(building[bare], return_index=True)[1]]
    rows, shares = map(np.concatenate, zip(*found, (longest, np.full(len(longest), 0.5)), strict=True))
    order = np.lexsort((shares, rows))
    return rows[order], shares[order]


def _chains(xy: Floats, building: Integers, walls: Integers) -> list[Integers]:
    """The walls in runs, each of which starts where the one before it ends."""
    corners = np.column_stack([building[walls], xy[walls].round(3)]).tolist()
    starting = {(owner, x, y): at for at, (owner, x, y, _, _) in enumerate(corners)}
    following = [starting.get((owner, x, y)) for owner, _, _, x, y in corners]
    followers = set(following)
    seen = set()
    chains = []
    # Open runs from their first wall; then rings, from their lowest corner.
    for first in sorted(range(len(walls)), key=lambda at: (at in followers, corners[at])):
        chain: list[int] = []
        wall: int | None = first
        while wall is not None and wall not in seen:
            seen.add(wall)
            chain.append(wall)
            wall = following[wall]
        chains += [walls[chain]] if chain else []
    return chains
