import numpy as np
import pytest

from mapping.planning.sampling_noise import least_changes, told_at_buildings, told_on_grid

ERRORS = 0.25, 0.25
LOUD = np.full((100, 100), 60.0)


def noise(error):
    return np.random.default_rng(1).normal(0, error * np.sqrt(2), LOUD.shape)


@pytest.mark.parametrize(("level", "error"), [(60, 0.25), (47, 0.5), (30, 1)])
def test_chance_alone_is_no_change(level, error):
    told = told_on_grid(noise(error), LOUD * 0 + level, "B2", ERRORS)
    assert np.mean(told != 0) < 0.002


def test_a_small_change_over_an_area_and_a_large_one_at_a_node_are_told():
    change = noise(0.25)
    change[:50] -= 0.7
    change[80, 80] = 3
    told = told_on_grid(change, LOUD, "B2", ERRORS)
    assert np.median(told[:45]) == pytest.approx(-0.7, abs=0.05)
    assert (told[:45] < 0).all()
    assert told[80, 80] == 3
    assert told[80, 81] == 0


def test_a_building_changes_from_the_least_change_up():
    assert least_changes(ERRORS) == pytest.approx((1.414, 0.202, 0.778), abs=0.001)
    change = np.array([0.7, -0.8, np.nan])
    told = told_at_buildings(change, np.array([60, 60, np.nan]), "B2", ERRORS)
    assert told == pytest.approx([0, -0.8, np.nan], nan_ok=True)
    assert told_at_buildings(change[:2], LOUD[0, :2], "G2", (0, 0)) == pytest.approx(change[:2])
