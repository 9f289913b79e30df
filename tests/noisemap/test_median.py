"""CNOSSOS-EU's façade points, and its sharing of people among them."""

import numpy as np
import pandas as pd
import pytest
import shapely

from mapping.levels.map.wall_points import by_the_annex
from mapping.noisemap.median import placement


@pytest.mark.parametrize(
    ("levels", "dwellings", "expected"),
    [
        ([58, 50, 66, 54, 61], 6, {66: 6, 61: 6}),
        ([58, 50, 66, 54, 61, 70], 6, {70: 4, 66: 4, 61: 4}),
        ([58, 50, 66, np.nan, np.nan], 6, {66: 12}),
        ([58], 6, {58: 12}),
        ([58, 50, 66, 54, 61], 1, {66: 12}),
    ],
)
def test_twelve_people_are_shared_over_the_louder_half(levels, dwellings, expected):
    buildings = pd.DataFrame({"B2": [np.nan, np.nanmax(levels)], "dwellings": dwellings})
    placed = placement(buildings, pd.DataFrame({"building": 1, "B2": levels}), "B2", True)
    own = placed.building == 1
    assert dict(zip(placed.level[own], 12 * placed.share[own], strict=True)) == pytest.approx(expected)
    assert np.bincount(placed.building, placed.share) == pytest.approx([1, 1])


def points_on(outline):
    corners = np.array(outline, dtype=float)
    xy = np.hstack([corners, np.roll(corners, -1, axis=0)])
    row, share = by_the_annex(xy, np.zeros(len(xy), int), np.arange(len(xy)))
    return (xy[row, :2] + share[:, None] * (xy[row, 2:] - xy[row, :2])).round(2).tolist()


def test_a_short_wall_alone_has_no_point():
    notched = [(0, 0), (6, 0), (6, 3), (5, 3), (5, 4), (0, 4)]
    assert points_on(notched) == [[1.5, 0], [4.5, 0], [6, 1.5], [2.5, 4], [0, 2]]


def test_short_walls_that_adjoin_are_one_wall_and_a_tiny_house_has_one_point():
    tower = shapely.get_coordinates(shapely.Point(0, 0).buffer(5, quad_segs=8))[:-1]
    assert len(points_on(tower)) == 7  # 31.4 m round
    assert points_on([(0, 0), (1.4, 0), (1.4, 1), (0, 1)]) == [[0.7, 0]]
