import numpy as np
import pytest

import mapping
from benchmarks.runs import SAMPLE_TOWN
from mapping.levels.map import self_check
from mapping.levels.model import Check, Levels
from mapping.levels.sweep import engine
from mapping.levels.sweep.fineness import for_map
from tests.support.line_scenes import map_roads, with_roads
from tests.support.scenes import line, scene


def test_the_summary_is_the_mean_and_the_outer_deciles():
    found = self_check.summary(np.arange(11) / 10 - 0.4)
    assert found == Check(11, 0.1, -0.3, 0.5, 0.1)


@pytest.mark.parametrize(
    ("check", "fails"),
    [
        (Check(30, 0.15, -0.3, 0.4, 0.045), False),
        (Check(30, -0.19, -0.3, 0.4, 0.045), True),
        (Check(30, 0, -0.76, 0.4, 0.045), True),
        (Check(30, 0, -0.3, 0.76, 0.045), True),
        (Check(30, -0.01, -0.012, -0.008, 0.0003), False),
    ],
)
def test_a_bias_or_a_wide_spread_gives_a_warning(check, fails):
    notices = self_check.check_notices([Levels({}, None, checks={"B2": check})], 0.25)
    assert [notice.warning for notice in notices] == [True] * fails


def open_map():
    return map_roads(*with_roads(scene(), line((-400, 3), (400, 5))), (-300, -300, 300, 300))


def test_a_map_checks_thirty_points_of_each_class():
    checks = open_map().checks
    assert list(checks) == ["B2", "B4"]
    for check in checks.values():
        assert check.points == 30
        assert check.q10 < 0 < check.q90
        assert not self_check.is_failed(check, 0.25)


def test_a_map_that_is_coarser_than_it_says_fails_its_check(monkeypatch):
    def coarse(accuracy, precision):
        fineness = for_map(accuracy, precision)
        wide = fineness._replace(aim=fineness.aim._replace(accuracy=3.0, loosest=3.0, least_work=0.0))
        return wide if precision == "map" else fineness

    monkeypatch.setattr(engine, "for_map", coarse)
    assert self_check.is_failed(open_map().checks["B2"], 0.1)


@pytest.mark.parametrize("accuracy", [0, -1, 5, float("nan"), "fine"])
def test_an_accuracy_out_of_range_is_refused_before_anything_is_written(tmp_path, accuracy):
    with pytest.raises(mapping.InputError, match=r"from 0\.01 to 2"):
        mapping.run(SAMPLE_TOWN, tmp_path / "out", accuracy=accuracy)
    assert not (tmp_path / "out").exists()
