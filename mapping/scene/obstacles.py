"""What is joined to what above each height, for the sound that goes round the sides.

Going down from the highest roof, solids join into ever larger obstacles. Those form a tree for each block,
with the whole block as its root.
"""

from itertools import groupby

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from mapping.kernel.arrays import Floats, Integers, Records
from mapping.paths.model import BODY, Obstacles
from mapping.scene.covers import Cover
from mapping.scene.overlay import Overlay
from mapping.scene.segments import GRID, ranges


def _join(shapes: Records, tops: Floats) -> tuple[Integers, Integers, Floats]:
    """Each solid's own obstacle, and each obstacle's parent or −1 and its lowest top. Children come first."""
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", 30 * GRID)
    higher: list[list[int]] = [[] for _ in shapes]
    for solid, neighbour in np.column_stack([one, other])[
        (one != other) & (tops[other] >= tops[one])
    ].tolist():
        higher[solid].append(neighbour)
    sets = DisjointSet(range(len(shapes)))
    own = np.empty(len(shapes), np.int64)
    latest: dict[int, int] = {}
    parents: list[int] = []
    levels: list[float] = []
    for top, level in groupby(np.argsort(-tops, kind="stable").tolist(), tops.__getitem__):
        solids = list(level)
        children = {
            latest[sets[near]]: near for solid in solids for near in higher[solid] if tops[near] > top
        }
        for solid in solids:
            for near in higher[solid]:
                sets.merge(solid, near)
        for root in dict.fromkeys(sets[solid] for solid in solids):
            latest[root] = len(parents)
            parents.append(-1)
            levels.append(float(top))
        own[solids] = [latest[sets[solid]] for solid in solids]
        for child, member in children.items():
            parents[child] = latest[sets[member]]
    return own, np.array(parents, np.int64), np.array(levels)


def _hulls(shapes: Records, own: Integers, parents: Integers) -> Records:
    """Generation by generation, so that shapely is called once for many."""
    generation = np.zeros(len(parents), np.int64)
    for child in np.flatnonzero(parents >= 0):
        generation[parents[child]] = max(generation[parents[child]], generation[child] + 1)
    members, into = np.r_[shapes, np.empty(len(parents), object)], np.r_[own, parents]
    rows = np.flatnonzero(into >= 0)
    rows = rows[np.lexsort((into[rows], generation[into[rows]]))]
    for some in np.split(rows, np.flatnonzero(np.diff(generation[into[rows]])) + 1):
        made, index = np.unique(into[some], return_inverse=True)
        hulls = shapely.convex_hull(shapely.geometrycollections(members[some], indices=index))
        members[len(shapes) + made] = shapely.simplify(hulls, GRID)
    return members[len(shapes) :]


def _laid_out(parents: Integers) -> tuple[Integers, Records]:
    """Each obstacle's place, with its descendants right after it, and the records without tops and hulls."""
    parent = parents.tolist()
    count = len(parents)
    size = [1] * count
    place = [0] * count
    free = [0] * (count + 1)
    depth = [0] * count
    jump = list(range(count))
    for child in range(count):
        if parent[child] >= 0:
            size[parent[child]] += size[child]
    for child in reversed(range(count)):
        up = parent[child]
        place[child], free[child] = free[up], free[up] + 1
        free[up] += size[child]
        if up >= 0:  # skew-binary jumps reach any ancestor in a logarithmic number of steps
            depth[child], far = depth[up] + 1, jump[up]
            jump[child] = jump[far] if depth[up] - depth[far] == depth[far] - depth[jump[far]] else up
    places = np.array(place, np.int64)
    bodies = np.zeros(count, BODY)
    bodies["size"][places] = size
    bodies["up"][places] = np.where(parents >= 0, places - places[parents], 0)
    bodies["jump"][places] = places - places[jump]
    return places, bodies


def obstacles_of(shapes: Records, tops: Floats) -> tuple[Obstacles, Integers]:
    """The obstacles, and each solid's own."""
    if not len(shapes):
        return Obstacles(np.zeros(0, BODY), np.zeros((2, 0), np.float32)), np.empty(0, np.int64)
    own, parents, levels = _join(shapes, tops)
    places, bodies = _laid_out(parents)
    order = np.argsort(places)
    index = np.arange(len(places))
    for step in ("up", "jump"):
        bodies[f"{step}_top"] = np.where(bodies[step] > 0, levels[order][index - bodies[step]], -np.inf)
    hulls = shapely.normalize(_hulls(shapes, own, parents)[order])
    xy = shapely.get_coordinates(hulls)
    counts = shapely.get_num_coordinates(hulls).astype(np.int64)
    firsts = np.cumsum(counts) - counts
    counts -= shapely.get_dimensions(hulls) == 2
    bodies["x"], bodies["y"] = xy[firsts].T
    bodies["first"] = np.cumsum(counts) - counts
    bodies["corners"] = counts
    corners = xy[ranges(firsts, counts)] - np.repeat(xy[firsts], counts, axis=0)
    return Obstacles(bodies, np.ascontiguousarray(corners.T, np.float32)), places[own]


def roots_of(bodies: Records) -> Integers:
    return np.maximum.accumulate(np.where(bodies["up"] == 0, np.arange(len(bodies)), 0))


def cropped(obstacles: Obstacles, used: Integers) -> tuple[Obstacles, Integers]:
    """These obstacles' blocks, in the order that they are met, and each obstacle's new number or −1."""
    bodies = obstacles.bodies
    roots, first = np.unique(roots_of(bodies)[used], return_index=True)
    roots = roots[np.argsort(first)]
    rows = ranges(roots, bodies["size"][roots])
    kept = bodies[rows]
    numbers = np.full(len(bodies), -1)
    numbers[rows] = np.arange(len(rows))
    corners = np.ascontiguousarray(obstacles.corners[:, ranges(kept["first"], kept["corners"])])
    kept["first"] = np.cumsum(kept["corners"]) - kept["corners"]
    return Obstacles(kept, corners), numbers


def closed_yards(plan: Overlay, tops: Floats, own: Integers, bodies: Records) -> Cover:
    """The faces that an obstacle encloses, with the innermost one and that of the next block, or −1.

    Water poured into a yard would run out over the lowest top on its way. That top's obstacle closes it.
    """
    outside = len(plan.faces)
    ends = np.sort(np.column_stack([plan.left, plan.right]) % (outside + 1), axis=1)
    level = np.where(plan.solid >= 0, tops[plan.solid], plan.roof[plan.left])
    rows = np.flatnonzero(ends[:, 0] != ends[:, 1])
    rows = rows[np.argsort(level[rows], kind="stable")]
    rows = rows[np.sort(np.unique(ends[rows, 0] * (outside + 1) + ends[rows, 1], return_index=True)[1])]
    ranks = coo_array(
        (np.arange(1.0, len(rows) + 1), tuple(ends[rows].T.astype(np.int32))), shape=(outside + 1,) * 2
    )
    ways = minimum_spanning_tree(ranks).tocoo()
    order, outer = breadth_first_order(ways, outside, directed=False)
    way_out = np.zeros(outside + 1, np.int64)
    way_out[np.where(outer[ways.row] == ways.col, ways.row, ways.col)] = rows[ways.data.astype(np.int64) - 1]
    roots = roots_of(bodies)
    rim = np.full(outside + 1, -np.inf)
    yards = np.full((outside + 1, 2), -1)
    for face in order[1:].tolist():
        line = way_out[face]
        inner, beyond = yards[outer[face]]
        rim[face] = rim[outer[face]]
        yards[face] = (inner, beyond)
        if plan.solid[line] >= 0:
            obstacle = own[plan.solid[line]]
            if inner < 0 or roots[inner] != roots[obstacle]:
                rim[face] = level[line]
                yards[face] = (obstacle, inner)
            elif level[line] > rim[face]:
                rim[face] = level[line]
                yards[face, 0] = obstacle
    on_top = rim <= plan.roof
    yards[on_top] = np.column_stack([yards[on_top, 1], np.full(on_top.sum(), -1)])
    closed = np.flatnonzero(yards[:outside, 0] >= 0)
    return Cover(plan.faces[closed], *yards[closed].T.astype(float))
