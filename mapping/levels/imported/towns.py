"""A major road or railway may be mapped at 30 m in open land, but needs 10 m in a town (B5.2.3)."""

import numpy as np
import shapely
from scipy import ndimage

from mapping.acoustics.noise_classes import NoiseClass
from mapping.errors import Problem
from mapping.inputs.model import Layers
from mapping.levels.imported.grid_files import TOWN_MESH, GivenGrid
from mapping.levels.model import LevelGrid
from mapping.project.delivery import GridSource

TOWN_RESIDENTS, _CELL = 200, 100
"""The order does not say what a town is. Here it is 200 residents in adjoining cells of 100 m."""


def coarse_in_town(
    given: GivenGrid, source: GridSource, noise_class: NoiseClass, layers: Layers
) -> list[Problem]:
    if not noise_class.major or noise_class.aircraft or given.mesh <= TOWN_MESH * 1.001:
        return []
    grid = given.grid
    rows, columns = np.nonzero(grid.values >= noise_class.lowest_level)
    x, y = grid.west + columns * grid.spacing, grid.north - rows * grid.spacing
    cure = f"Calculate it again at {TOWN_MESH} m"
    town = "the agglomeration"
    inside = np.zeros(len(x), dtype=bool)
    if len(layers.agglomeration):
        inside = shapely.contains_xy(shapely.union_all(layers.agglomeration.geometry.to_numpy()), x, y)
    if not inside.any() and not source.open_land:
        town = "a town"
        inside = _town_nodes(grid, layers)[rows, columns]
        cure += ", or say open_land = true if that is no town"
    if not inside.any():
        return []
    at = np.flatnonzero(inside)[0]
    message = (
        f"the points are {given.mesh:g} m apart, and the zones of {noise_class.code} reach {town} at "
        f"({x[at]:.0f}, {y[at]:.0f}), where B5.2.3 allows {TOWN_MESH} m"
    )
    return [Problem(message, f"{cure}.", str(source.path), warning=True)]


def _town_nodes(grid: LevelGrid, layers: Layers) -> np.ndarray:
    """Residents up to 2 km beyond the grid count, as it may touch only a town's edge."""
    margin = 20
    cells = [(np.arange(size) * grid.spacing // _CELL).astype(int) + margin for size in grid.values.shape]
    residents = np.zeros([side[-1] + 1 + margin for side in cells])
    if len(layers.buildings):
        x, y = shapely.get_coordinates(shapely.centroid(layers.buildings.geometry.to_numpy())).T
        at = (np.stack([grid.north - y, x - grid.west]) // _CELL).astype(int) + margin
        near = ((at >= 0) & (at < np.array(residents.shape)[:, None])).all(axis=0)
        np.add.at(
            residents, tuple(at[:, near]), layers.buildings["residents"].fillna(0).to_numpy(float)[near]
        )
    labels, _ = ndimage.label(residents > 0, structure=np.ones((3, 3)))
    is_town = np.bincount(labels.ravel(), residents.ravel()) >= TOWN_RESIDENTS
    return np.asarray(is_town[labels[np.ix_(*cells)]])
