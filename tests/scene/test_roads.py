"""From the roads layer to line sources and hard ground."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, Point, box
from shapely.ops import substring

from mapping.acoustics.bands import OCTAVE_A_WEIGHTS
from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.kinds import ROADS
from mapping.methods.cnossos.emission.road_formulas import line_power, vehicle_power
from mapping.scene.lanes import ground_with_lines
from tests.support.engines import opened
from tests.support.files import X, Y, at, notes, project, warnings_of, write_raster

ROAD = LineString([(-100, 0), (100, 0)])
LORRIES = {f"{stem}_{period}": flow for stem, flow in (("light", 0), ("heavy", 100)) for period in "den"}
LORRIES |= {"speed": 80}
TERRAIN = '"dtm.tif"'


def scene(folder, extra="", **layers):
    calculator = opened(project(folder, extra, **layers))
    return calculator.engine(ROADS).sources, replace(calculator.layers, notices=calculator.notices())


def lorries(flow=100, **conditions):
    return to_energy(
        line_power(vehicle_power("heavy", 80, temperature=8, **conditions), flow, 80) + OCTAVE_A_WEIGHTS
    )


def plan(sources):
    return sources.ends[:, :, :2] - (X, Y)


def metres(sources):
    return np.hypot(*np.diff(plan(sources), axis=1)[:, 0].T)


def power_at(sources, x):
    (row,) = np.flatnonzero(
        (plan(sources)[:, :, 0].min(axis=1) < x) & (x < plan(sources)[:, :, 0].max(axis=1))
    )
    return sources.power[row, 0]


def free_field(sources, receiver):
    """A fine sum of point sources."""
    steps = (np.arange(200) + 0.5)[:, None, None] / 200
    points = plan(sources)[:, 0] * (1 - steps) + plan(sources)[:, 1] * steps
    spread = 1 / (((points - receiver) ** 2).sum(axis=2) + 16)
    return to_level(spread.mean(axis=0) * metres(sources) @ sources.power[:, 0].sum(axis=1))


def test_a_straight_level_road_is_one_source_on_the_terrain(tmp_path):
    sources, _ = scene(tmp_path, roads=[(ROAD, LORRIES | {"major": 1})])
    np.testing.assert_allclose(plan(sources), [[[-100, 0], [100, 0]]])
    np.testing.assert_allclose(sources.power[0], [lorries()] * 3, rtol=1e-6)
    assert np.isnan(sources.ends[:, :, 2]).all() and sources.major.all()


def test_lanes_share_the_traffic_and_those_on_the_right_drive_uphill(tmp_path):
    sources, _ = scene(tmp_path, roads=[(ROAD, LORRIES | {"lanes": 3, "width": 12, "gradient": 5})])
    assert plan(sources)[:, 0, 1] == pytest.approx([-4, 0, 4])
    up, down = lorries(100 / 3, slope=5), lorries(100 / 3, slope=-5)
    np.testing.assert_allclose(sources.power[:, 0], [up, (up + down) / 2, down], rtol=1e-6)


@pytest.mark.parametrize(("line", "slope"), [(ROAD, 6), (ROAD.reverse(), -6)])
def test_a_one_way_road_climbs_the_terrain_in_its_drawn_direction(tmp_path, line, slope):
    write_raster(tmp_path / "dtm.tif", lambda x, y: 20 + 0.06 * (x - X))
    sources, layers = scene(tmp_path, roads=[(line, LORRIES | {"oneway": 1})], terrain=TERRAIN)
    np.testing.assert_allclose(sources.power[:, 0], [lorries(slope=slope)], rtol=1e-4)
    assert "the gradient is taken from the terrain (0.200 km)" in notes(layers)


def test_a_junction_acts_by_its_distance_but_not_on_a_motorway(tmp_path):
    junctions = [(Point(-100, 0), {"kind": "lights"}), (Point(100, 0), {"kind": "roundabout"})]
    sources, _ = scene(tmp_path, roads=[(ROAD, LORRIES)], junctions=junctions)
    for x, junction in ((-77.5, 0), (77.5, 1)):
        expected = lorries(junction=junction, distance=22.5)
        assert to_level(power_at(sources, x).sum() / expected.sum()) == pytest.approx(0, abs=0.1)
    sources, _ = scene(tmp_path, roads=[(ROAD, LORRIES | {"motorway": 1})], junctions=junctions)
    np.testing.assert_allclose(sources.power[:, 0], [lorries()], rtol=1e-6)


def test_own_surfaces_and_each_periods_temperature_are_used(tmp_path):
    tables = "[weather]\nroad_temperature = [8, 20, 20]\n[traffic.surfaces.SRS]\n"
    tables += "heavy = { alpha = [-3, -3, -3, -3, -3, -3, -3, -3] }"
    sources, _ = scene(tmp_path, tables, roads=[(ROAD, LORRIES | {"surface": "srs"})])
    assert to_level(sources.power[0, 0] / lorries()) == pytest.approx([-3] * 8, abs=1e-4)
    assert (sources.power[0, 1] < sources.power[0, 0]).all()


def test_a_bridge_is_raised_and_level_and_a_tunnel_is_silent_and_neither_is_hard(tmp_path):
    write_raster(tmp_path / "dtm.tif", lambda x, y: 20 + 0.06 * (x - X))
    lines = [LineString([(-100, y), (100, y)]) for y in (0, 50, 100)]
    roads = zip(
        lines, (LORRIES | more for more in ({"height": 8}, {"tunnel": 1}, {"width": 10})), strict=True
    )
    sources, layers = scene(tmp_path, roads=list(roads), terrain=TERRAIN)
    assert list(sources.feature) == [0, 2]
    assert sources.ends[0, :, 2] == pytest.approx([22, 34], abs=1e-3)
    np.testing.assert_allclose(sources.power[0, 0], lorries(), rtol=1e-6)
    hard = ground_with_lines(layers)
    assert list(hard["g"]) == [0] and hard.geometry[0].equals(at(box(-100, 95, 100, 105)))


def test_z_gives_a_level_deck_over_a_valley_and_an_unmarked_one_is_named(tmp_path):
    write_raster(
        tmp_path / "dtm.tif", lambda x, y: np.minimum(20, 10 + 0.25 * np.abs(x - X)), cell=5, size=80
    )
    _, layers = scene(tmp_path, roads=[(shapely.force_3d(ROAD, 20), LORRIES)], terrain=TERRAIN)
    assert "Mark a bridge" in warnings_of(layers)
    sources, layers = scene(tmp_path, roads='{ path = "roads.geojson", heights = "z" }', terrain=TERRAIN)
    np.testing.assert_allclose(sources.ends[:, :, 2], [[np.nan] * 2, [20, 20], [np.nan] * 2])
    np.testing.assert_allclose(sources.power[:, 0], [lorries()] * 3, rtol=1e-6)
    assert "Mark a bridge" not in warnings_of(layers)


def test_a_coarse_terrain_is_named_and_never_buries_the_road(tmp_path):
    write_raster(tmp_path / "dtm.tif", lambda x, y: 20, cell=50, size=8)
    scene(tmp_path, roads=[(shapely.force_3d(ROAD, 15), LORRIES)])
    sources, layers = scene(tmp_path, roads='{ path = "roads.geojson", heights = "z" }', terrain=TERRAIN)
    assert np.isnan(sources.ends[:, :, 2]).all()
    assert "too coarse to show embankments" in warnings_of(layers)
    assert "Z lies below the terrain" in warnings_of(layers)


def test_a_road_that_clips_a_footprint_keeps_all_its_sound(tmp_path):
    house = box(-30, -1, 30, 12)
    sources, layers = scene(tmp_path, roads=[(ROAD, LORRIES)], buildings=[(house, {"height": 9})])
    assert metres(sources).sum() == pytest.approx(200)
    assert not shapely.intersects(shapely.linestrings(plan(sources)), house).any()
    assert plan(sources)[:, :, 1].min() == pytest.approx(-1.5)
    assert "clips a building" in notes(layers)


@pytest.mark.parametrize(("height", "heard"), [(0, 180), (10, 200)])
def test_a_road_is_silent_under_a_building_and_not_over_it(tmp_path, height, heard):
    buildings = [(box(-10, -30, 10, 30), {"height": 9})]
    sources, layers = scene(tmp_path, roads=[(ROAD, LORRIES | {"height": height})], buildings=buildings)
    assert metres(sources).sum() == pytest.approx(heard)
    assert layers.assumed.get("covered", 0) == pytest.approx((200 - heard) / 1000)


@settings(derandomize=True, max_examples=6, deadline=None)
@given(
    st.lists(st.floats(0.02, 0.98), min_size=1, max_size=5, unique_by=lambda cut: round(cut, 2)),
    st.booleans(),
)
def test_cutting_or_turning_a_road_changes_nothing(tmp_path_factory, cuts, turned):
    folder = tmp_path_factory.mktemp("road")
    write_raster(
        folder / "dtm.tif", lambda x, y: 20 + 3 * np.sin((x - X) / 60) + 0.02 * (y - Y), cell=5, size=80
    )
    line = LineString([(-150, -40), (-20, 0), (60, -10), (150, 60)])
    ends = [0, *sorted(cuts), 1]
    parts = [substring(line, *pair, normalized=True) for pair in itertools.pairwise(ends)]
    others = {"terrain": TERRAIN, "junctions": [(Point(-20, 0), {"kind": "lights"})]}
    (whole, before), (cut, after) = (
        scene(folder, roads=[(one, LORRIES | {"lanes": 2}) for one in lines], **others)
        for lines in ([line], [part.reverse() if turned else part for part in parts])
    )
    for receiver in ((-20, 8), (40, -20), (120, 25), (0, 150)):
        assert free_field(cut, receiver) == pytest.approx(free_field(whole, receiver), abs=0.05)
    assert ground_with_lines(after).area.sum() == pytest.approx(
        ground_with_lines(before).area.sum(), rel=1e-4
    )
