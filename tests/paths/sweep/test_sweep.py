from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely import box

from mapping.acoustics.decibels import level_sum, to_level
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.inputs.terrain.vector import terrain_of
from mapping.paths.model import TERMS
from tests.methods.cnossos import plain
from tests.support.line_scenes import POWER, SHARES, at_node, hear_roads, map_roads, road_surfaces, with_roads
from tests.support.scenes import EAST, NORTH, district, feature, line, random_town, scene, terrain_from

BENT = line((-90, -58), (-10, -56), (58, -52), (62, 70))
STREETS = [line((-60, at), (240, at + 3)) for at in (-2, 88)] + [line((60, -200), (60, 240))]


def summed(layers, xy, ground, step, reflections=False, deck=0.0):
    """Lden and Lnight by the plain implementation."""
    town = plain.Town(layers, ground, road_surfaces(layers))
    place = (EAST + xy[0] + 1e-4, NORTH + xy[1] + 2e-4)
    calm, bent = sum(
        plain.road(town, road, place, 4, step, reflections, deck) for road in layers.roads.geometry
    )
    periods = (POWER * (np.outer(SHARES, bent) + np.outer(1 - SHARES, calm))).sum(axis=1)
    return to_level([periods @ LDEN_WEIGHTS, periods[2]])


def nodes(result, *xy):
    return [at_node(result.grids[code], *xy) for code in ("B2", "B4")]


def everywhere(result):
    grids = np.column_stack([grid.values.ravel() for grid in result.grids.values()])
    return np.vstack([grids[~np.isnan(grids[:, 0])], result.facades[["B2", "B4"]].to_numpy(float)])


@pytest.mark.parametrize("ground", [0, 1])
def test_in_the_open_a_map_is_the_sum_of_point_sources(ground):
    layers, sources = with_roads(scene(), line((-150, 0), (100, 0), (160, 70)))
    result = map_roads(layers, sources, (-210, 0, 60, 150), spacing=30, default_ground=ground, accuracy=0.03)
    on_the_road = (0, 0)
    in_line_with_it = (-210, 0)
    for xy in (on_the_road, in_line_with_it, (30, 30), (-60, 150)):
        assert nodes(result, *xy) == pytest.approx(summed(layers, xy, ground, 2), abs=0.1)


@pytest.mark.parametrize(("seed", "hills"), [(0, False), (1, True), (2, True)])
def test_in_a_town_a_map_is_the_sum_of_point_sources(seed, hills):
    town = random_town(seed, hills=hills)
    screens = scene(screens=[feature(line((-40, -51), (20, -49)), height=3.0)]).screens
    layers, sources = with_roads(replace(town, screens=screens), BENT)
    result = map_roads(
        layers, sources, (-20, -20, 20, 20), spacing=20, default_ground=0.5, exposure="grid", accuracy=0.03
    )
    outdoors = [
        xy for xy in ((-20, -20), (20, 20), (-20, 20), (20, -20)) if np.isfinite(nodes(result, *xy)[0])
    ]
    assert len(outdoors) >= 2
    for xy in outdoors[: 1 if hills else 2]:
        assert nodes(result, *xy) == pytest.approx(summed(layers, xy, 0.5, 0.5, True), abs=0.3)


def test_a_bridge_is_heard_over_a_screen_and_a_covered_road_is_not():
    built = scene(
        screens=[feature(line((-80, 10), (80, 10)), height=3.0)],
        buildings=[feature(box(-20, -8, 10, 6), height=9.0)],
        receivers=[feature((0, 40), height=4.0)],
    )
    layers, sources = with_roads(built, line((-60, 0), (60, 0)), deck=6)
    (point,) = hear_roads(layers, sources, reflection_order=0)
    assert [point.lden, point.lnight] == pytest.approx(summed(layers, (0, 40), 0, 0.5, deck=6), abs=0.05)


def test_a_road_cut_up_or_drawn_the_other_way_gives_the_same_levels():
    corners = shapely.get_coordinates(BENT.segmentize(7))
    pieces = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))
    whole, *others = (
        [point.lden for point in hear_roads(*with_roads(random_town(3), *lines), default_ground=1)]
        for lines in ([BENT], [BENT.reverse()], pieces)
    )
    assert len(whole) > 3
    for other in others:
        assert other == pytest.approx(whole, abs=0.05)


@pytest.mark.parametrize("order", [1, 3])
def test_the_default_is_near_a_fine_map(order):
    """One column of the grid lies on a road's own line."""
    houses = district(2, 6)["buildings"]
    layers, sources = with_roads(scene(buildings=houses), *STREETS)
    default, fine = (
        everywhere(map_roads(layers, sources, (20, 34, 160, 74), reflection_order=order, accuracy=accuracy))
        for accuracy in (0.25, 0.05)
    )
    errors = (default - fine)[(fine >= [50, 45]).any(axis=1)]
    assert len(errors) > 100
    assert np.sqrt(np.mean(errors**2)) < 0.3
    assert np.abs(errors).max() < 1.5
    assert abs(errors.mean()) < 0.06


def test_between_two_walls_each_order_adds_a_mirror_road():
    walls = [feature(line((-3000, y), (3000, y)), height=200.0) for y in (-10, 10)]
    canyon = scene(screens=walls, receivers=[feature((0, 4), height=4.0)])
    (point,) = hear_roads(*with_roads(canyon, line((-50, 0), (50, 0))), reflection_order=3)
    images = []
    for number in range(-3, 4):
        open_ground = with_roads(scene(), line((-50, 20 * number), (50, 20 * number)))[0]
        images.append(summed(open_ground, (0, 4), 0, 2)[0] + abs(number) * to_level(0.8))
    assert point.lden == pytest.approx(level_sum(images), abs=0.02)


def test_the_paths_and_the_roads_add_up_to_the_level():
    layers, sources = with_roads(random_town(4), BENT, line((-80, 80), (0, 75)))
    point = hear_roads(replace(layers, receivers=layers.receivers[:1]), sources, explain=True)[0]
    assert (
        point.laeq == point.lday == pytest.approx(level_sum([road.laeq for road in point.sources]), abs=0.001)
    )
    assert level_sum(np.transpose([path.level for path in point.paths])) == pytest.approx(
        point.bands, abs=0.001
    )
    assert {path.order for path in point.paths} == {0, 1}
    for path in point.paths:
        assert np.sum([getattr(path, term) for term in ("power", *TERMS)], axis=0) == pytest.approx(
            path.level
        )
        assert len(path.route) == path.order + 2
        assert layers.roads.distance(shapely.Point(path.route[0])).min() < 0.1


def test_max_distance_cuts_a_road_off():
    heard = scene(receivers=[feature((0, 60), height=4.0)])
    (cut,) = hear_roads(*with_roads(heard, line((-900, 0), (900, 0))), max_distance=100)
    (short,) = hear_roads(*with_roads(heard, line((-80, 0), (80, 0))))
    assert cut.lden == pytest.approx(short.lden, abs=0.01)


def test_facades_hear_no_reflection_from_their_own_wall_and_name_their_roads():
    house = scene(buildings=[feature(box(-2, 20, 2, 30), height=9.0)])
    layers, sources = with_roads(house, line((-60, 0), (0, 0)), line((0, 0), (60, 0)))
    result = map_roads(layers, sources, (-30, 0, 30, 30), spacing=30, accuracy=0.03)
    front = result.facades.geometry.y.argmin()
    table = result.contributions
    free_field = summed(with_roads(scene(), line((-60, 0), (60, 0)))[0], (0, 19.9), 0, 2)[0]
    assert result.facades["B2"][front] == pytest.approx(free_field, abs=0.1)
    assert table.source[table.facade == front].tolist() == [0, 1]
    assert to_level(table.energy[table.facade == front, 1]) == pytest.approx(
        [free_field - 3.01] * 2, abs=0.15
    )


def test_only_the_tiles_that_a_change_reaches_are_calculated_again(tmp_path):
    def counts(*lines, letter="B"):
        layers, sources = with_roads(scene(), line((100, 40), (1900, 40)), *lines)
        how = {"tile_folder": tmp_path}
        found = map_roads(layers, sources, (10, 10, 1990, 40), how, letter, spacing=30, max_distance=200)
        return found.statistics["tiles_calculated"], found.statistics["tiles_reused"]

    assert counts() == (4, 0)
    assert counts(line((0, 0), (50, 0)), letter="A") == (4, 0)
    assert counts(line((1800, 60), (1900, 90))) == (2, 2)


def test_a_map_grows_until_its_zones_close():
    result = map_roads(*with_roads(scene(), line((0, 0), (60, 0))), None, spacing=30, default_ground=1)
    values = result.grids["B2"].values
    assert max(values[[0, -1]].max(), values[:, [0, -1]].max()) < 55 < values.max()


def test_a_bank_of_triangles_screens_as_the_same_bank_in_a_raster():
    def bank(y):
        return np.interp(y, [10, 20, 30], [0, 4, 0])

    rows = (-400, 10, 20, 30, 400)
    corners = [[(EAST + x, NORTH + y, bank(y)) for x in (-400, 400)] for y in rows]
    triangles = [[a, b, c] for (a, b), (c, _) in pairwise(corners)] + [
        [b, c, d] for (_, b), (c, d) in pairwise(corners)
    ]
    flat, raster, mesh = (
        hear_roads(*with_roads(scene(terrain, receivers=[feature((7, 60))]), line((-90, 0), (90, 0))))[0].lden
        for terrain in (None, terrain_from(lambda _, y: bank(y), 10), terrain_of(np.array(triangles)))
    )
    assert mesh == pytest.approx(raster, abs=0.01)
    assert mesh < flat - 8
