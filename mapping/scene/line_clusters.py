"""Line sources gathered by cell, so that a receiver can guess at the far ones without visiting each."""

import numpy as np

from mapping.kernel.arrays import Records
from mapping.paths.sections.cells import runs
from mapping.paths.sections.site import CLUSTER, PIECE
from mapping.scene.segments import edge_coordinates

_CLUSTER_CELL = 100.0
_LONGEST_PIECE = 30.0
"""In metres, and this project's choice. They change only the time."""


def clustered(lines: Records) -> tuple[Records, Records]:
    """The lines in short pieces, and those by the cell that they lie in."""
    xy = edge_coordinates(lines)
    along = xy[:, 2:] - xy[:, :2]
    length = np.hypot(*along.T)
    counts = np.ceil(length / _LONGEST_PIECE).astype(np.int64)
    line, number = runs(counts)
    step = (along / counts[:, None])[line]
    start = xy[line, :2] + step * number[:, None]
    cell = (start + step / 2) // _CLUSTER_CELL @ [1, 2**20]
    order = np.argsort(cell, kind="stable")
    line = line[order]
    start = start[order]
    step = step[order]
    pieces = np.zeros(len(line), PIECE)
    pieces["x0"], pieces["y0"] = start.T
    pieces["dx"], pieces["dy"] = (along / length[:, None])[line].T
    pieces["length"] = (length / counts)[line]
    for side in ("left", "right"):
        pieces[side] = (lines[side] * length)[line]
    pieces["power"] = lines["power"][line]

    _, first, cluster = np.unique(cell[order], return_index=True, return_inverse=True)
    clusters = np.zeros(len(first), CLUSTER)
    clusters["first"] = first
    clusters["last"] = np.append(first[1:], len(line))[: len(first)]
    power = pieces["power"] * pieces["length"]
    clusters["power"] = np.bincount(cluster, power)
    middle = start + step / 2
    centre = np.column_stack([np.bincount(cluster, axis * power) / clusters["power"] for axis in middle.T])
    clusters["x"], clusters["y"] = centre.T
    np.maximum.at(clusters["radius"], cluster, np.hypot(*(middle - centre[cluster]).T) + pieces["length"] / 2)
    for name in ("dx", "dy"):
        clusters[name] = pieces[name][first]
    normal = np.column_stack([clusters["dy"], -clusters["dx"]])[cluster]
    across = (
        np.abs(((middle - centre[cluster]) * normal).sum(axis=1)) + np.abs((step * normal).sum(axis=1)) / 2
    )
    np.maximum.at(clusters["breadth"], cluster, across + np.maximum(pieces["left"], pieces["right"]))
    clusters["highest"] = -np.inf
    np.maximum.at(clusters["highest"], cluster, lines["highest"][line])
    return pieces, clusters
