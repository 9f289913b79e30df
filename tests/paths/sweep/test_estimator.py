"""The estimator itself, on scenes whose level is an integral that can be written down."""

from dataclasses import replace
from math import atan, hypot, pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mapping.acoustics.decibels import DECIBELS
from mapping.acoustics.kinds import ROADS
from mapping.levels.placing import new_receivers
from mapping.levels.settings import MethodSettings
from mapping.levels.sweep.fineness import for_map
from mapping.levels.sweep.surroundings import Surroundings
from mapping.levels.sweep.tile import Sweeps
from mapping.methods.registry import METHODS
from mapping.paths.sweep import rounds
from mapping.scene.build import build_scene
from tests.methods.toy_roads import TOY
from tests.support.line_scenes import POWER, with_roads
from tests.support.scenes import EAST, NORTH, feature, line, scene

RISE = 4 - 0.05
WALLS = [feature(line((-3000, y), (3000, y)), height=200.0) for y in (-10, 10)]


def from_line(start, end, beside):
    """∫ dx / 4πR², for a unit of power on each metre."""
    gap = hypot(beside, RISE)
    return (atan(end / gap) - atan(start / gap)) / (4 * pi * gap)


SCENES = {
    "beside a road": ([], (-500, 500), (0, 30), from_line(-500, 500, 30)),
    "on its line": ([], (-500, 500), (0, 0), from_line(-500, 500, 0)),
    "beyond its end": ([], (60, 400), (0, 0), from_line(60, 400, 0)),
    "far off, end on": ([], (600, 1500), (0, 2), from_line(600, 1500, 2)),
    "between mirrors": (
        WALLS,
        (-200, 200),
        (0, 4),
        sum(0.8 ** abs(image) * from_line(-200, 200, 4 - 20 * image) for image in range(-3, 4)),
    ),
}


@pytest.mark.parametrize("accuracy", [1, 0.25, 0.05])
@pytest.mark.parametrize("name", SCENES)
def test_over_many_seeds_the_mean_is_right_and_the_error_is_as_estimated(monkeypatch, name, accuracy):
    monkeypatch.setitem(METHODS, TOY.name, TOY)
    screens, (west, east), (x, y), expected = SCENES[name]
    layers, sources = with_roads(scene(screens=screens), line((west, 0), (east, 0)))
    sources = replace(sources, power=sources.power * 100, spectra=sources.spectra * 100)
    built = build_scene(layers, 0, True)[0]
    surroundings = Surroundings(built, sources, 0.5)
    receiver = new_receivers(built, np.array([EAST + x], float), np.array([NORTH + y], float), 4)
    settings = MethodSettings(TOY.name, ROADS.name, np.zeros(0), 3)
    ratios = []
    estimates = []
    for seed in range(200 if accuracy > 0.1 else 40):
        sweeps = Sweeps(surroundings, receiver, settings, for_map(accuracy, "map")._replace(seed=seed << 32))
        sweeps.hear(range(1), np.zeros(1, bool), np.zeros(1, bool))
        ratios.append(sweeps.periods[0, 0, 0] / (100 * POWER[0].sum() * expected))
        estimates.append(sweeps.errors[0, 0])
    error = DECIBELS * np.std(ratios)
    assert error < 1.25 * accuracy
    assert abs(DECIBELS * (np.mean(ratios) - 1)) < 4 * error / np.sqrt(len(ratios)) + 0.01
    assert np.sqrt(np.mean(np.square(estimates))) == pytest.approx(error, rel=0.4, abs=0.002)


AIM = rounds.Aim(accuracy=0.25, loosest=1.0, least_work=0.0, finest=0.1)


@pytest.mark.parametrize(
    ("lden", "lnight", "decibels"), [(70, 0, 0.25), (0, 45, 0.25), (46.5, 0, 0.5), (20, 10, 1.0)]
)
def test_the_error_aimed_at_doubles_for_each_3_db_under_the_loud_levels(lden, lnight, decibels):
    error = rounds.aimed_error(AIM, 10 ** (lden / 10), 10 ** (lnight / 10))
    assert error * DECIBELS == pytest.approx(decibels, rel=0.01)


def test_twice_the_error_needs_four_times_the_samples_unless_the_work_has_run_out():
    assert rounds.shortfall(AIM, 0.1**2, 0.05, 1000) == pytest.approx(4)
    assert rounds.is_enough(rounds.shortfall(AIM, 0.1**2, 0.05, 1e9))


@given(st.floats(1.25, 1e9), st.floats(1, 1e7), st.floats(0.001, 0.5))
def test_a_round_always_adds_samples_and_never_explodes(shortfall, samples, error):
    assert 0.25 <= rounds.growth(shortfall, samples, error) <= 16
