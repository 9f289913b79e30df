"""The default map against the exact one, and the map's extent."""

import numpy as np
import pytest
from shapely import box

from mapping.levels.map import calculated
from mapping.levels.map.extent import Lattice
from mapping.levels.model import SILENCE
from tests.support.scenes import all_levels, district, extent, feature, line, mapped, scene


def compare(layers, area, **settings):
    default, exact = (mapped(layers, area, exact, **settings) for exact in (False, True))
    expected = all_levels(exact)
    promised = np.tile((expected[:, :2] >= 50) | (expected[:, 2:] >= 45), 2) & (expected > SILENCE)
    assert promised.mean() > 0.2
    assert default.statistics["paths"] != exact.statistics["paths"], "the scene is too small to be sampled"
    assert np.abs(all_levels(default) - expected)[promised].max() < 0.1
    return default, exact


def quiet_facades(result):
    """By building and class, where the building is exposed."""
    by_building = result.facades.groupby("building")[["G1", "G2", "G3", "G4"]]
    return (by_building.max() - by_building.min() >= 20) & (by_building.max() >= [55, 55, 50, 50])


@pytest.mark.parametrize("seed", [1, 2])
def test_a_sampled_map_is_within_0_1_db_of_exact_in_a_dense_district(seed):
    features = district(seed, plots=6, sources=12)
    features["industry"] += district(seed + 10, plots=6, sources=220, lwa=(50, 72))["industry"]
    features["industry"] += [feature(line((0, 60), (200, 60)), lwa=88), feature(box(-30, 0, -5, 40), lwa=88)]
    default, exact = compare(scene(**features), (-40, -40, 220, 220), default_ground=seed - 1)
    assert quiet_facades(exact).to_numpy().any()
    assert quiet_facades(default).equals(quiet_facades(exact))


@pytest.mark.parametrize("default_ground", [0, 1])
def test_hundreds_of_weak_sources_add_up_over_open_ground(default_ground):
    random = np.random.default_rng(3)
    sources = [
        feature(tuple(xy), lwa=random.uniform(66, 76), height=random.uniform(0.5, 10))
        for xy in random.uniform(0, 900, (800, 2))
    ]
    compare(scene(industry=sources), (-300, -300, 1200, 1200), spacing=30, default_ground=default_ground)


def test_a_map_of_few_sources_is_exact():
    default, exact = (
        mapped(scene(**district(1, plots=4)), (0, 0, 120, 120), exact) for exact in (False, True)
    )
    np.testing.assert_array_equal(all_levels(default), all_levels(exact))


def rim(result):
    for name, lowest in {"G1": 55, "G2": 55, "G3": 50, "G4": 50}.items():
        values = result.grids[name].values
        yield np.nanmax(np.r_[values[0], values[-1], values[:, 0], values[:, -1]]) - lowest


@pytest.mark.parametrize("source", [{}, {"hours_day": 0.0, "hours_evening": 0.0}, {"lwa": 40}], ids=str)
def test_the_extent_closes_the_outermost_zone(source):
    result = mapped(scene(industry=[feature((0, 0), **{"lwa": 100, **source})]), spacing=20)
    assert max(rim(result)) < 0
    assert result.grids["G1"].values.shape < (100, 100)


def test_an_extent_that_starts_too_small_grows_to_the_same_levels(monkeypatch):
    layers = scene(industry=[feature((0, 0), lwa=100)], buildings=[feature(box(90, -30, 130, 30), height=5)])
    monkeypatch.setattr(calculated, "_first_lattice", lambda *_: Lattice.around(extent(-50, -50, 50, 50), 20))
    grown = mapped(layers, spacing=20)
    assert max(rim(grown)) < 0
    area = np.subtract(grown.statistics["extent"], extent(0, 0, 0, 0))
    assert area[2] > 300
    np.testing.assert_allclose(
        all_levels(grown), all_levels(mapped(layers, tuple(area), spacing=20)), atol=1e-4
    )


def test_a_plant_that_is_closed_at_night_or_always_gives_silence():
    closed = {"hours_day": 0.0, "hours_evening": 0.0, "hours_night": 0.0}
    assert (all_levels(mapped(scene(industry=[feature((0, 0), **closed)]))) == SILENCE).all()
    by_day = all_levels(mapped(scene(industry=[feature((0, 0), hours_night=0.0)]), spacing=30))
    assert (by_day[:, 2:] == SILENCE).all()
    assert (by_day[:, :2] > 30).all()
