"""Side paths, slits and the string: how a town is drawn must not decide its levels."""

import json
from dataclasses import replace
from math import hypot

import numpy as np
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st
from shapely import affinity, box

from tests.support.reference import reference
from tests.support.scenes import (
    EAST,
    NORTH,
    direct,
    feature,
    hear,
    levels,
    line,
    random_town,
    scene,
    transformed,
)

F = np.array([63, 125, 250, 500, 1000, 2000, 4000, 8000])
FAN = dict(zip([f"lwa_{f}" for f in F], 105.0 + np.array([-20, -13, -9, -6, -5, -8, -12, -19]), strict=True))
seeded = settings(max_examples=8, deadline=None, derandomize=True, database=None)


def behind(distance=100, heights=(2.0, 1.5), **layers):
    ends = {
        "industry": [feature((0, 0), height=heights[0], **FAN)],
        "receivers": [feature((distance, 0), height=heights[1])],
    }
    return scene(**ends, **layers)


def level(distance=100, heights=(2.0, 1.5), **layers):
    return levels(behind(distance, heights, **layers))[0]


def test_the_published_reflection_scenes_have_exactly_their_paths():
    for case in json.loads(reference("reference/reflection-scenes.json").read_text(encoding="utf-8"))[
        "cases"
    ]:
        layers = scene(
            industry=[feature((one["x"], one["y"]), height=one["height"]) for one in case["sources"]],
            receivers=[
                feature((case["receiver"]["x"], case["receiver"]["y"]), height=case["receiver"]["height"])
            ],
            buildings=[feature(shapely.Polygon(one.pop("polygon")), **one) for one in case["buildings"]],
            screens=[feature(shapely.LineString(one.pop("line")), **one) for one in case["screens"]],
        )
        found = [np.array(path.route) - (EAST, NORTH) for path in hear(layers, explain=True)[0].paths]
        assert sorted(len(route) - 2 for route in found) == sorted(case["orders"]), case["name"]
        for path in case["paths"]:
            alike = [route for route in found if len(route) == len(path["route"])]
            assert any(np.abs(route - path["route"]).max() < 0.02 for route in alike), case["name"]


@pytest.mark.parametrize(("height", "orders"), [(11.7, [0]), (11.85, [0, 1])])
def test_a_wall_reflects_only_above_the_sound_that_came_over_a_roof(height, orders):
    # From the block's rear edge, 20 m before the wall, to the receiver, 50 m after it, on a path of 100 m:
    # (15·50 + 1.5·20)/70 + 20·50/1600 = 11.77 m.
    block = feature(box(16, -20, 24, 25), height=15, reflection=0)
    (heard,) = hear(behind(80, buildings=[block, feature(box(30, 30, 50, 40), height=height)]), explain=True)
    assert [path.order for path in heard.paths] == orders


def test_a_chimney_screens_about_as_much_as_a_screen_as_wide():
    (path,) = direct(behind(buildings=[feature(box(20, -1.5, 23, 1.5), height=30)]))
    # Next to nothing goes over the top, and each side path goes round the near corner.
    delta = hypot(20, 1.5) + hypot(80, 1.5) - 100
    assert path.screening == pytest.approx(10 * np.log10(2 / (0.094 * delta * F + 3)), abs=0.01)
    chimney = level(buildings=[feature(box(20, -1.5, 23, 1.5), height=30)])
    assert chimney == pytest.approx(
        level(screens=[feature(line((21.5, -1.5), (21.5, 1.5)), height=30)]), abs=0.3
    )


def test_the_level_behind_a_wall_changes_smoothly_with_its_thickness():
    thin = level(screens=[feature(line((15, -100), (15, 100)), height=5)])
    walls = [
        level(buildings=[feature(box(15, -100, 15 + e, 100), height=5)]) for e in np.arange(0.05, 2.6, 0.1)
    ]
    assert np.abs(np.diff([thin, *walls])).max() < 0.4
    assert walls[-1] < thin - 3


@pytest.mark.parametrize(
    "wing", [{"buildings": box(38, 1, 57, 45)}, {"screens": line((50, 1), (50, 45))}], ids=str
)
def test_a_part_below_the_ray_does_not_widen_an_obstacle(wing):
    hall = {"buildings": [feature(box(35, -60, 60, 1), height=20)]}
    both = {name: [*hall.get(name, []), feature(shape, height=2)] for name, shape in wing.items()}
    assert level(110, (10, 8), **hall | both) == pytest.approx(level(110, (10, 8), **hall), abs=0.01)


@pytest.mark.parametrize("gap", [0, 0.3, 0.95])
@pytest.mark.parametrize("neighbour", ["store", "screen", "corner"])
def test_sound_does_not_pass_a_screens_end_that_comes_within_a_metre_of_something(neighbour, gap):
    other = {
        "store": {"buildings": [feature(box(14, 2 + gap, 26, 120), height=8)]},
        "corner": {"buildings": [feature(shapely.Polygon([(20, 2 + gap), (26, 120), (14, 120)]), height=8)]},
        "screen": {"screens": [feature(line((20, 2 + gap), (20, 120)), height=6)]},
    }[neighbour]
    screens = [feature(line((20, -120), (20, 2)), height=6), *other.get("screens", [])]
    long = level(90, screens=[feature(line((20, -120), (20, 120)), height=6)])
    assert level(90, **other | {"screens": screens}) == pytest.approx(long, abs=0.02)


@pytest.mark.parametrize(("gap", "closed"), [(0.001, True), (0.2, True), (0.98, True), (1.02, False)])
def test_houses_under_a_metre_apart_are_a_terrace(gap, closed):
    """The ray runs along a gap."""
    houses = [feature(box(25, y + gap / 2, 35, y + 8 - gap / 2), height=7) for y in range(-56, 56, 8)]
    terrace = [feature(box(25, gap / 2 - 56, 35, 56 - gap / 2), height=7)]
    difference = level(90, buildings=houses) - level(90, buildings=terrace)
    assert abs(difference) < 0.01 if closed else difference > 15


def test_a_slit_is_closed_only_up_to_the_lower_roof():
    houses = [feature(box(25, -30, 35, -0.2), height=20), feature(box(25, 0.2, 35, 30), height=5)]
    stepped = [houses[0], feature(box(25, -0.2, 35, 30), height=5)]
    assert level(buildings=houses) == pytest.approx(level(buildings=stepped), abs=0.01)


@pytest.mark.parametrize("pieces", [1, 4])
def test_no_side_path_leads_into_a_closed_yard(pieces):
    ring = box(20, -4, 30, 4) - box(23, -2, 28, 2)
    quarters = [ring & box(x, y, x + 5, y + 4) for x in (20, 25) for y in (-4, 0)]
    closed = direct(
        behind(26, buildings=[feature(part, height=15) for part in (quarters if pieces > 1 else [ring])])
    )
    endless = direct(behind(26, buildings=[feature(box(20, -90_000, 23, 90_000), height=15)]))
    assert closed[0].screening == pytest.approx(endless[0].screening, abs=0.05)
    opened = direct(behind(26, buildings=[feature(ring - box(27, -1, 31, 1), height=15)]))
    assert opened[0].screening[2] > closed[0].screening[2] + 3


@seeded
@given(st.floats(45, 75), st.floats(1, 5), st.floats(60, 150), st.floats(5, 9), st.floats(5, 9))
def test_a_tall_chimney_between_two_rows_of_houses_does_not_raise_the_level(x, side, height, first, second):
    rows = [feature(box(20, -200, 30, 200), height=first), feature(box(90, -200, 100, 200), height=second)]
    chimney = feature(box(x, -side / 2, x + side, side / 2), height=height, reflection=0)
    assert level(120, buildings=[*rows, chimney]) < level(120, buildings=rows) + 0.01


def with_many_receivers(seed):
    layers = random_town(seed)
    places = np.random.default_rng(seed).uniform(-90, 90, (150, 2))
    places = places[
        ~shapely.dwithin(layers.buildings.union_all(), shapely.points(places + np.array([EAST, NORTH])), 0.5)
    ]
    return replace(layers, receivers=scene(receivers=[feature(tuple(xy)) for xy in places]).receivers)


def cut_up(frame, angle):
    cells = [box(x, y, x + 7, y + 7) for x in range(-126, 126, 7) for y in range(-126, 126, 7)]
    cells = shapely.STRtree(
        shapely.get_parts(
            affinity.translate(affinity.rotate(shapely.GeometryCollection(cells), angle), EAST, NORTH)
        )
    )
    row, cell = cells.query(frame.geometry.to_numpy(), "intersects")
    pieces = frame.iloc[row].set_geometry(
        shapely.intersection(frame.geometry.to_numpy()[row], cells.geometries[cell]), crs=frame.crs
    )
    return pieces.explode().reset_index(drop=True)


@seeded
@given(st.integers(0, 999), st.floats(0, 90))
@example(290, 0.0)  # a cut just beside an inner corner
def test_cutting_buildings_and_screens_into_pieces_changes_no_level(seed, angle):
    layers = with_many_receivers(seed)
    pieces = replace(layers, buildings=cut_up(layers.buildings, angle), screens=cut_up(layers.screens, angle))
    assert len(pieces.buildings) > 3 * len(layers.buildings)
    assert levels(pieces) == pytest.approx(levels(layers), abs=0.1)


@seeded
@given(st.integers(0, 999), st.floats(0, 360), st.sampled_from([1, -1]))
def test_moving_turning_and_mirroring_changes_no_level(seed, angle, hand):
    def change(shape):
        turned = affinity.rotate(affinity.scale(shape, hand, 1, origin=(EAST, NORTH)), angle, (EAST, NORTH))
        return affinity.translate(turned, 12_345.678, -9_876.543)

    layers = with_many_receivers(seed)
    assert levels(transformed(layers, change)) == pytest.approx(levels(layers), abs=0.05)


def test_shrinking_every_footprint_by_4_cm_moves_few_levels():
    moved = []
    for seed in range(8):
        layers = with_many_receivers(seed)
        houses = cut_up(layers.buildings, 10 * seed) if seed % 2 else layers.buildings
        houses = houses[~houses.buffer(-0.2).is_empty]
        shrunk = houses.set_geometry(houses.buffer(-0.04, join_style="mitre"))
        before, after = (
            np.array([one.lden for one in hear(replace(layers, buildings=town))]) for town in (houses, shrunk)
        )
        moved += list(np.abs(after - before)[before > 50] > 1)
    assert len(moved) > 500
    assert np.mean(moved) < 0.02
