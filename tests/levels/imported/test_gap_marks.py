from dataclasses import replace

import numpy as np
import pytest

from tests.levels.imported.test_grid_files import points, read, write_text
from tests.support.deliveries import X, Y, cone, write_raster

HALL = np.s_[4:8, 5:11]


def given(folder, values, ending=".tif", **keys):
    grid = replace(cone(reach=100), values=values)
    path = folder / f"grid{ending}"
    write_text(path, points(grid)) if ending == ".csv" else write_raster(path, grid)
    return read(path, crs="EPSG:25832", **keys)


@pytest.mark.parametrize("ending", [".tif", ".asc", ".csv"])
@pytest.mark.parametrize("mark", [-99, -9.99, -1, 0, 1, 20, 99, 99.9])
def test_an_undeclared_mark_is_a_gap_and_a_warning(tmp_path, mark, ending):
    values = cone(reach=100).values
    values[HALL] = mark
    found, declared = given(tmp_path, values, ending), given(tmp_path, values, ending, nodata=mark)
    assert np.isnan(found.grid.values).sum() == 24
    np.testing.assert_array_equal(found.grid.values, declared.grid.values)
    assert [(one.warning, f"nodata = {mark};" in one.cure) for one in found.notices] == [(True, True)]
    assert declared.notices == ()


def test_two_marks_and_a_lone_one(tmp_path):
    values = cone(reach=100).values
    values[HALL], values[15, 15] = -99, 0
    assert np.isnan(given(tmp_path, values).grid.values).sum() == 25


def test_a_mark_in_a_triangular_net_is_not_smeared(tmp_path):
    rows = [
        (X + 10 * east + 5 * (north % 2), Y + 8.66 * north, 0 if (east, north) == (5, 5) else 62)
        for east in range(11)
        for north in range(11)
    ]
    write_text(tmp_path / "net.csv", rows)
    found = read(tmp_path / "net.csv", crs="EPSG:25832")
    assert (np.nanmin(found.grid.values), len(found.notices)) == (pytest.approx(62), 1)


def shaded(values):
    values[HALL] -= 24
    return values


@pytest.mark.parametrize(
    "change",
    [
        lambda values: np.full_like(values, -99),  # a plant that closes at night
        lambda values: np.maximum(6 * values - 400, 0),  # falls to a floor of 0 by degrees
        lambda values: np.minimum(np.round(values + 25), 100),
        lambda values: shaded(np.round(values / 20) * 20),
    ],
)
def test_silence_floors_ceilings_and_shade_are_levels(tmp_path, change):
    found = given(tmp_path, change(cone(reach=100).values))
    assert (found.notices, np.isnan(found.grid.values).any()) == ((), False)
