"""Single terms against calculations by hand."""

from math import hypot, log10, pi

import numpy as np
import pytest
from shapely import box

from tests.support.scenes import direct, feature, hear, levels, line, scene, terrain_from

F = np.array([63, 125, 250, 500, 1000, 2000, 4000, 8000])
ONE_GROUP = -np.array([0, 0, 1, 1, 1, 1, 2, 3])


def pair(distance, source=None, receiver=1.5, **layers):
    return scene(
        industry=[feature((0, 0), **(source or {}))],
        receivers=[feature((distance, 0), height=receiver)],
        **layers,
    )


def test_open_hard_ground():
    # m = 1 − 30·3.5/200 = 0.475
    air = np.array([0, 0, 1, 2, 4, 7, 17, 56]) * 0.2
    expected = 90 - 10 * log10(4 * pi * 200**2) - air + 3 + 3 * 0.475
    assert hear(pair(200))[0].bands == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    ("cmet", "distance", "share"),
    [("iso", 200, -0.7), ("iso", 59, 0), ("as-printed", 200, 1.1), ("as-printed", 59, 0)],
)
def test_cmet(cmet, distance, share):
    # hs = 2 and hb = 4: 1 − 60/200 = 0.7, and as printed 1 + 20/200 = 1.1
    (heard,) = hear(pair(distance, receiver=4.0), cmet=cmet)
    change = np.array([heard.lday, heard.levening, heard.lnight]) - heard.laeq
    assert change == pytest.approx(np.array([1.54, 0.7, 0]) * share, abs=0.001)


def test_cmet_is_each_sources_own():
    sources = [feature((20, 0)), feature((350, 0), lwa=115)]
    (heard,) = hear(scene(industry=sources, receivers=[feature((0, 0))]))
    near, far = (source.laeq for source in heard.sources)
    assert heard.lday == pytest.approx(10 * log10(10 ** (near / 10) + 10 ** ((far - 1.386) / 10)), abs=0.001)


def test_operating_time_and_lden():
    (heard,) = hear(pair(20, {"hours_day": 6, "hours_evening": 3, "hours_night": 0.9, "days_per_year": 36.5}))
    year = np.array([heard.lday, heard.levening, heard.lnight, heard.lden]) - heard.laeq
    # Lden: (12·0.05 + 3·0.1·3.1623 + 9·0.01·10)/24 = 0.10203
    assert year == pytest.approx([-13.010, -10, -20, -9.913], abs=0.001)


def test_a_steady_sources_lden_is_6_67_db_above_its_level():
    (heard,) = hear(pair(20))
    assert heard.lden - heard.laeq == pytest.approx(6.670, abs=0.001)


def test_directivity_runs_clockwise_from_the_azimuth_and_follows_each_path():
    table = np.array(
        [[angle, *[gain] * 8] for angle, gain in [(0, 3), (90, -2), (180, -10), (360, 3)]], float
    )
    source = [feature((0, 0), directivity=table, azimuth=90.0)]
    receivers = [feature(xy) for xy in [(30, 0), (30, -30), (0, -30), (-30, 0), (0, 30)]]
    paths = direct(scene(industry=source, receivers=receivers))
    assert [path.directivity[3] for path in paths] == pytest.approx([3, 0.5, -2, -10, -3.5], abs=0.001)
    wall = [feature(line((-10, -20), (-10, 20)), height=8)]
    (heard,) = hear(scene(industry=source, receivers=receivers[:1], screens=wall), explain=True)
    assert [path.directivity[3] for path in heard.paths] == pytest.approx([3, -10], abs=0.001)


@pytest.mark.parametrize(
    ("stretches", "height", "groups"),
    [
        ([(20, 30)], 20, 1),
        ([(20, 30), (50, 55), (90, 100)], 20, 3),
        ([(20, 120)], 20, 2),
        ([(20, 70), (70, 120)], 20, 2),
        ([(20, 30), (30, 40)], 20, 1),
        ([(20, 100), (40, 120)], 20, 2),
        ([(10, 290)], 20, 4),
        ([(-50, 150)], 20, 3),
        ([(200, 400)], 20, 2),
        ([(-50, 400)], 20, 4),
        # Half-way the ray is 1.75 + 150²/(16·300) = 6.44 m up.
        ([(145, 155)], 7.3, 0),
        ([(145, 155)], 7.6, 1),
    ],
)
def test_vegetation(stretches, height, groups):
    woods = [feature(box(start, -50, end, 50), height=height) for start, end in stretches]
    assert direct(pair(300, vegetation=woods))[0].vegetation == pytest.approx(groups * ONE_GROUP, abs=0.01)


@pytest.mark.parametrize(
    ("start", "end", "height", "alpha", "loss"),
    [(20, 60, 20, 0.05, 2), (-20, 60, 20, 0.1, 6), (10, 290, 20, 0.05, 10), (130, 170, 5, 0.05, 0)],
)
def test_scattering(start, end, height, alpha, loss):
    zone = [feature(box(start, -50, end, 50), height=height, alpha=alpha)]
    assert direct(pair(300, scattering=zone))[0].scattering == pytest.approx([0, *[-loss] * 7], abs=0.01)


def test_a_berm_is_a_screen_with_no_side_paths():
    berm = terrain_from(lambda x, y: np.maximum(3 - abs(x - 20) * 0.6, 0))
    (path,) = direct(pair(100, {"height": 1.5}, terrain=berm))
    # The top is 1.5 m above the straight line, and the curved ray 20·80/1600 = 1 m.
    delta = hypot(20, 1.5) + hypot(80, 1.5) - hypot(20, 1) - hypot(80, 1)
    expected = -10 * np.minimum(1, F * 3 / 250) * np.log10(20 * 0.0047 * delta * F + 3)
    assert path.screening == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    "elevation",
    [
        lambda x, y: 30.0 * (abs(x - 50) < 80),
        lambda x, y: 0.1 * x + 0.05 * y,
        lambda x, y: 0.9 * (abs(x - 20) < 8),
        lambda x, y: -5.0 * (abs(x - 50) < 30),
    ],
    ids=["plateau", "slope", "bump", "valley"],
)
def test_ground_without_a_ridge_screens_nothing(elevation):
    terrain = terrain_from(elevation)
    (path,) = direct(pair(100, {"height": 0.5}, terrain=terrain))
    rise = elevation(100, 0) - elevation(0, 0) + 1
    assert path.screening == [0] * 8
    assert path.distance[0] == pytest.approx(-10 * log10(4 * pi * (100**2 + rise**2)), abs=0.001)


def test_a_roof_source_counts_from_its_buildings_ground_and_is_screened_by_its_edge():
    hall = [feature(box(-20, -3000, 20, 3000), height=10)]
    (path,) = direct(pair(40, {"height": 11}, buildings=hall))
    # K is 6.25 m up, and the curved ray 20·20/(16·40) = 0.625 m above it.
    delta = hypot(20, 1) + hypot(20, 8.5) - hypot(20, 11 - 6.875) - hypot(20, 6.875 - 1.5)
    assert path.screening == pytest.approx(np.maximum(-10 * np.log10(0.094 * delta * F + 3), -20), abs=0.01)

    # The ground is 0 m under the source, 1 m under the hall's middle and 4 m under the receiver.
    hall = [feature(box(-10, -10, 30, 10), height=10)]
    slope = terrain_from(lambda x, y: 0.1 * x)
    (path,) = direct(pair(40, {"height": 11}, buildings=hall, terrain=slope))
    assert path.distance[0] == pytest.approx(-10 * log10(4 * pi * (40**2 + 6.5**2)), abs=0.001)


def test_where_footprints_overlap_the_higher_roof_counts():
    low, high = box(20, -20, 45, 20), box(35, -20, 60, 20)
    overlapping = pair(80, buildings=[feature(low, height=6), feature(high, height=12)])
    touching = pair(80, buildings=[feature(low - high, height=6), feature(high, height=12)])
    assert levels(overlapping) == pytest.approx(levels(touching), abs=0.01)


@pytest.mark.parametrize(("rho", "height", "orders"), [(0.5, 8, [0, 1]), (0.2, 8, [0]), (0.8, 2, [0])])
def test_a_wall_reflects_if_it_is_hard_and_above_the_curved_ray(rho, height, orders):
    # The ray meets the wall 1.75 + 25²/(16·50) = 2.53 m up.
    wall = [feature(line((-50, 15), (90, 15)), height=height, reflection=rho)]
    (heard,) = hear(pair(40, screens=wall), explain=True)
    assert [path.order for path in heard.paths] == orders
    for path in heard.paths[1:]:
        assert path.reflection == pytest.approx([-3.0103] * 8, abs=0.001)
        assert path.distance[0] == pytest.approx(-10 * log10(4 * pi * (50**2 + 0.5**2)), abs=0.001)
