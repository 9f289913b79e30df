"""Receivers as the kernel takes them."""

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike

from mapping.kernel.arrays import Floats, Integers, Records
from mapping.levels.map.facades import on_facades
from mapping.paths.model import RECEIVER
from mapping.scene.build import Scene
from mapping.scene.segments import ground_at


def new_receivers(
    scene: Scene, x: Floats, y: Floats, heights: ArrayLike, wall: Integers | int = -1
) -> Records:
    receivers = np.zeros(len(x), RECEIVER)
    receivers["x"], receivers["y"], receivers["height"], receivers["wall"] = x, y, heights, wall
    receivers["yards"] = -1
    receivers["terrain"] = ground_at(scene.terrain, x, y)
    return receivers


def placed(scene: Scene, frame: gpd.GeoDataFrame, heights: ArrayLike, incident: bool) -> Records:
    """With `incident`, one that is at a wall is put on that façade."""
    xy = shapely.get_coordinates(frame.geometry.to_numpy())
    xy, wall = on_facades(scene, xy) if incident else (xy, np.full(len(xy), -1))
    return new_receivers(scene, xy[:, 0], xy[:, 1], heights, wall)


def outdoors(scene: Scene, x: Floats, y: Floats) -> Records:
    return np.isnan(scene.roofs.at(x.ravel(), y.ravel())[0]).reshape(x.shape)
