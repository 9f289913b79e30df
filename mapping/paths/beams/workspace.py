"""The kernel's scratch arrays. Most of their pages are never touched."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Records, Singles, Wholes
from mapping.kernel.lanes import WIDTH, aligned, in_lanes
from mapping.paths.beams.beams import BEAM
from mapping.paths.box_tree import new_nodes
from mapping.paths.model import MAX_ORDER, PEAK_BLOCK

SPOT = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y")],
        *[(name, "f4") for name in ("rise0", "rise1", "ground")],  # above the source
        *[(name, "f4") for name in ("height0", "height1", "sure")],
        *[(name, "i4") for name in ("wall", "yard0", "yard1")],
    ],
    align=True,
)

STEP = in_lanes("at share top", "cell next_cell")
RIDGES = in_lanes("at top score")
MAX_RIDGES = 512

_MAX_HALVINGS = 64


class Workspace(NamedTuple):
    spots: Records
    """The emitter's receivers."""
    spot_nodes: Records
    queue: Wholes
    pending: Records
    """Beams yet to be followed."""
    chain: Records
    """The beam being followed and its ancestors, by order."""
    hits: Singles
    """[field, hit]: the receivers in the beam."""
    hit_spots: Wholes
    seen: Floats
    """[field, edge]: a `Sight` of what each beam of the chain may cross, from the source on."""
    lists: Singles
    """[obstacles or covers, field, entry]: those of them that it does cross."""
    tags: Wholes
    """[obstacles or covers, field, entry]"""
    cut_at: Singles
    """Where eight paths cross the obstacles, eight numbers to a row, followed by their ridges."""
    cut_top: Singles
    """Above the source; NaN if the path does not cross the row's edge."""
    cut_tags: Wholes
    under_ray: Wholes
    """The entries that eight paths pass clear above."""
    cut_bodies: Wholes
    """The smallest obstacle of each row."""
    cut_rest: Singles
    cut_bounds: Singles
    """Room for a method's own numbers, row by row."""
    string: Singles
    """[wall, before or after, path]: the least slope from an edge to its top, less the ray's bend."""
    shadows: Singles
    """[field, edge]: those on a beam's own leg that no path of its branch gets past, by their low ends."""
    walk: Records
    """Where eight paths cross the terrain raster's lines."""
    ridges: Records
    """Rows for the first height and the second in turn."""
    borders: Floats
    """[field, crossing]: where one path crosses the zones' edges."""


def _new_workspace(edges: int, receivers: int) -> Workspace:
    legs = MAX_ORDER + 1
    path_entries = legs * edges + MAX_RIDGES + 1
    chain_entries = legs * (legs + 1) // 2 * edges + 5 * legs * WIDTH
    return Workspace(
        spots=np.empty(receivers, SPOT),
        spot_nodes=new_nodes(receivers),
        queue=np.empty(max(path_entries, 2 * receivers) + 64, np.int32),
        pending=np.empty(MAX_ORDER * edges + legs * _MAX_HALVINGS, BEAM),
        chain=np.zeros(legs, BEAM),
        hits=np.empty((4, receivers + WIDTH), np.float32),
        hit_spots=np.empty(receivers + WIDTH, np.int32),
        seen=np.empty((6, chain_entries)),
        lists=np.empty((2, 9, chain_entries), np.float32),
        tags=np.empty((2, 2, chain_entries), np.int32),
        cut_at=aligned(path_entries * WIDTH, np.float32),
        cut_top=aligned(path_entries * WIDTH, np.float32),
        cut_tags=np.empty(path_entries, np.int32),
        under_ray=np.empty(path_entries + WIDTH, np.int32),
        cut_bodies=np.empty(path_entries, np.int32),
        cut_rest=aligned(path_entries * WIDTH, np.float32),
        cut_bounds=aligned(path_entries * WIDTH, np.float32),
        string=aligned(legs * 2 * WIDTH, np.float32).reshape(legs, 2, WIDTH),
        shadows=np.empty((5, edges + WIDTH), np.float32),
        walk=aligned(8 * PEAK_BLOCK, STEP),
        ridges=aligned(2 * MAX_RIDGES, RIDGES),
        borders=np.empty((4, path_entries)),
    )


class Workspaces(threading.local):
    """One for each thread. It is kept, as fresh memory costs more than a short call to the kernel."""

    def __init__(self) -> None:
        self._edges = self._receivers = -1
        self._scratch: dict[Callable[[], Any], Any] = {}

    def scratch(self, make: Callable[[], Any]) -> Any:
        """A method's own arrays."""
        if make not in self._scratch:
            self._scratch[make] = make()
        return self._scratch[make]

    def large_enough(self, edges: int, receivers: int) -> Workspace:
        if edges > self._edges or receivers > self._receivers:
            self._edges, self._receivers = max(edges, self._edges), max(receivers, self._receivers)
            self._kept = _new_workspace(self._edges, self._receivers)
        return self._kept
