"""What a tile may leave out of the scene and the sources."""

import numpy as np

from mapping.inputs.model import Terrain
from mapping.kernel.arrays import Floats, Records
from mapping.scene.covers import Cover

LEFT_OUT = {"exact": 0.0, "check": 0.0, "rough": 10**3.5, "map": 10**2.5, "facade": 10**0.5}
"""The Lden energy that the sources left out of a tile may bring over open ground, doubled for reflections.

25 dB is 0.014 dB at Lden 50, and 5 dB is as much at the 30 dB that can decide a quiet façade."""


DROWNED = 0.01


def crop_terrain(terrain: Terrain, box: Floats) -> Terrain:
    rows, columns = terrain.values.shape
    left, right = np.clip((box[::2] - terrain.west) // terrain.cell + [-1, 2], 0, columns - 1).astype(int)
    bottom, top = np.clip((terrain.north - box[1::2]) // terrain.cell + [2, -1], 0, rows - 1).astype(int)
    values = terrain.values[top : bottom + 1, left : right + 1]
    west, north = terrain.west + left * terrain.cell, terrain.north - top * terrain.cell
    triangles = terrain.triangles
    if triangles is not None:
        low, high = triangles.min(axis=1)[:, :2], triangles.max(axis=1)[:, :2]
        box = np.clip(box.reshape(2, 2), low.min(axis=0), high.max(axis=0))
        triangles = triangles[((low <= box[1]) & (high >= box[0])).all(axis=1)]
    return Terrain(values, west, north, terrain.cell, triangles)


def under(cover: Cover, shapes: Records) -> Cover:
    return cover.take(np.unique(cover.index.query(shapes, "dwithin", 0.01)[1]))
