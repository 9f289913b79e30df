from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import box

from mapping.acoustics.decibels import to_level
from tests.methods.cnossos import plain
from tests.support.engines import at_receivers, engine_of, map_of
from tests.support.line_scenes import at_node, cnossos_project
from tests.support.scenes import district, extent, feature, line, random_town, scene


def hear(layers, **settings):
    return at_receivers(engine_of(cnossos_project(**settings), layers), explain=True)


def sides(layers):
    return sorted(path.side for path in hear(layers, reflection_order=0)[0].paths if path.side)


@pytest.mark.parametrize("seed", range(3))
def test_a_town_agrees_with_the_plain_implementation(seed):
    layers = random_town(seed)
    layers = replace(layers, industry=layers.industry[:1])
    town = plain.Town(layers, 0.3)
    source = layers.industry.iloc[0]
    xy = shapely.get_coordinates(source.geometry)
    results = hear(layers, default_ground=0.3, lateral_paths=False)
    for receiver, result in zip(layers.receivers.itertuples(), results, strict=True):
        place = shapely.get_coordinates(receiver.geometry)[0]
        both = plain.point(town, xy[0], source.height, place, receiver.height, town.cover(xy)[1][0], True)
        assert result.bands == pytest.approx(90 + to_level(both.mean(axis=0)), abs=0.05)
        assert result.lnight == pytest.approx(90 + to_level(both[1].sum()), abs=0.05)


def test_only_a_point_source_in_the_open_is_heard_round_the_sides():
    house = [feature(box(10, -5, 20, 5), height=8)]
    receivers = [feature((40, 0))]
    yard = [feature(box(-10, -10, 10, 10) - box(-5, -5, 5, 5), height=8)]
    point = [feature((0, 0))]
    short_line = [feature(line((0, -1), (0, 1)))]
    assert sides(scene(industry=point, buildings=house, receivers=receivers)) == ["left", "right"]
    assert sides(scene(industry=short_line, buildings=house, receivers=receivers)) == []
    assert sides(scene(industry=point, buildings=yard, receivers=receivers)) == []


def test_a_screen_drawn_in_pieces_is_gone_round_as_one():
    def level(*screens):
        screens = [feature(shape, height=5) for shape in screens]
        return hear(scene(industry=[feature((0, 0))], screens=screens, receivers=[feature((30, 0))]))[0].laeq

    whole = level(line((10, -20), (10, 20)))
    assert level(line((10, -20), (10, 1)), line((10, 1), (10, 20))) == pytest.approx(whole, abs=0.001)


def test_the_favourable_share_is_that_of_the_direction_that_the_sound_comes_from():
    layers = scene(
        industry=[feature((0, 0))], receivers=[feature(xy) for xy in ((-300, 0), (300, 0), (-212, -212))]
    )
    results = hear(layers, default_ground=1, weather={"favourable": [[0.2, 1, 0, 0], 0, 1]})
    for result, share in zip(results, (1, 0, 0.6), strict=True):
        (path,) = result.paths
        calm, bent = (10 ** (np.array(levels) / 10) for levels in (path.homogeneous, path.favourable))
        assert path.level == pytest.approx(to_level(share * bent + (1 - share) * calm), abs=0.001)
        assert (result.levening, result.lnight) == pytest.approx(
            to_level([calm.sum(), bent.sum()]), abs=0.001
        )


def test_the_day_counts_the_hours_run_and_the_directivity():
    table = np.array([[0, *[0] * 8], [180, *[-12] * 8], [360, *[0] * 8]], float)
    source = feature((0, 0), hours_day=6.0, directivity=table)
    (plain_level,), (level,) = (
        hear(scene(industry=[one], receivers=[feature((50, 0))])) for one in (feature((0, 0)), source)
    )
    assert level.laeq == pytest.approx(level.lday, abs=1e-4)
    assert level.laeq == pytest.approx(plain_level.laeq - 6 - 3.01, abs=0.01)


def test_a_map_has_the_4_m_classes_and_the_levels_of_the_points():
    nodes = [(30, 30), (60, 90), (90, 60)]
    layers = scene(**district(1, plots=4, sources=80), receivers=[feature(xy, height=4.0) for xy in nodes])
    result = map_of(engine_of(cnossos_project(extent=extent(30, 30, 90, 90)), layers))
    assert list(result.grids) == ["G2", "G4"]
    for xy, point in zip(nodes, hear(layers), strict=True):
        mapped = [at_node(grid, *xy) for grid in result.grids.values()]
        assert mapped == pytest.approx([point.lden, point.lnight], abs=0.1)


def test_a_source_beyond_max_distance_is_left_out():
    layers = scene(industry=[feature((0, 0)), feature((300, 0))], receivers=[feature((90, 0))])
    assert [source.laeq is None for source in hear(layers, max_distance=100)[0].sources] == [False, True]
