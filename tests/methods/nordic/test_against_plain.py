from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from shapely import box

from tests.methods.nordic import plain
from tests.support.scenes import feature, hear, line, random_town, scene, terrain_from

SEEDS = range(1, 13)


@cache
def town(seed):
    layers = random_town(seed, hills=seed % 2 == 1)
    default_ground = seed // 2 % 2
    return layers, default_ground, hear(layers, explain=True, default_ground=default_ground)


def assert_same_paths(calculated, plain_paths):
    for receiver, expected in zip(calculated, plain_paths, strict=True):
        assert len(receiver.paths) == len(expected)
        for source, route, level in expected:
            (path,) = (
                path
                for path in receiver.paths
                if (path.source, len(path.route)) == (source, len(route))
                and np.abs(path.route - route).max() < 0.01
            )
            assert path.level == pytest.approx(level, abs=0.05), (source, route)
        total = 10 * np.log10(sum(10 ** (level / 10) for _, _, level in expected))
        assert receiver.bands == pytest.approx(total, abs=0.02)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_path_to_third_order_agrees_with_the_plain_implementation(seed):
    layers, default_ground, calculated = town(seed)
    assert_same_paths(calculated, plain.paths(layers, 3, default_ground))


@pytest.mark.parametrize("seed", [2, 3])
def test_a_crowd_of_receivers_in_one_beam_agrees(seed):
    """Eight paths are calculated side by side, each with screens and ridges of its own."""
    places = np.random.default_rng(seed).uniform((60, -25), (130, 25), (40, 2))
    crowd = scene(receivers=[feature(tuple(xy), height=(1.5, 4.0)[i % 2]) for i, xy in enumerate(places)])
    layers = replace(town(seed)[0], receivers=crowd.receivers)
    assert_same_paths(hear(layers, explain=True, reflection_order=1), plain.paths(layers, 1))


@pytest.mark.parametrize("at", [450, 1000])
def test_a_screen_under_a_long_ray_counts_for_as_long_as_it_takes_anything_off(at):
    """Lower edges than that are never listed. The ray is 22 m up at 450 m, and 31 m half-way."""
    taken_off = []
    for height in np.arange(12.0, 36, 2):
        layers = scene(
            industry=[feature((0, 0))],
            receivers=[feature((2000, 3))],
            buildings=[feature(box(-30, 40, -20, 50), height=3)],
            screens=[feature(line((at, -300), (at, 300)), height=height)],
        )
        (receiver,) = hear(layers, explain=True, reflection_order=0)
        assert_same_paths([receiver], plain.paths(layers, 0))
        taken_off.append(-receiver.paths[0].screening[0])
    assert taken_off[0] == 0
    assert any(0 < decibels < 2 for decibels in taken_off)


@pytest.mark.parametrize("seed", range(3))
def test_paths_over_hundreds_of_cells_find_the_few_banks_between_flat_fields(seed):
    random = np.random.default_rng(seed)
    banks = np.column_stack([random.uniform(-350, 350, 6), random.uniform(1.5, 9, 6)])
    layers = scene(
        terrain=terrain_from(
            lambda x, y: sum(top * np.exp(-(((x + y / 3 - at) / 7) ** 2)) for at, top in banks) + x / 200,
            cell=2.0,
        ),
        industry=[feature((-380, 11.3))],
        receivers=[feature(tuple(xy)) for xy in random.uniform((100, -30), (390, 30), (10, 2))],
        buildings=[feature(box(-30, 340, -20, 350), height=3)],
    )
    calculated = hear(layers, explain=True, reflection_order=0)
    assert_same_paths(calculated, plain.paths(layers, 0))
    assert min(receiver.paths[0].screening[3] for receiver in calculated) < -3


def test_a_path_over_more_than_a_hundred_ridges_agrees():
    layers = scene(
        terrain=terrain_from(
            lambda x, y: np.where((abs(x) < 370) & (x % 6 == 0), 3 + np.sin(x * 7 + y), 0), cell=2.0
        ),
        industry=[feature((-380, 11.3))],
        receivers=[feature((379.0 + i, 17.7 * i)) for i in range(4)],
        buildings=[feature(box(-30, 340, -20, 350), height=3)],
    )
    assert_same_paths(hear(layers, explain=True, reflection_order=0), plain.paths(layers, 0))


@pytest.mark.parametrize("seeds", [SEEDS[::2], SEEDS[1::2]], ids=["hills", "level"])
def test_the_towns_have_paths_of_every_order(seeds):
    orders = [path.order for seed in seeds for receiver in town(seed)[2] for path in receiver.paths]
    assert np.bincount(orders, minlength=4).min() >= 5
