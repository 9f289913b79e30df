from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import box

from mapping.levels.map.facades import facade_points
from mapping.levels.map.minimum_method import facades_from_grids
from mapping.levels.model import INDUSTRY_CLASSES, LevelGrid
from mapping.scene.build import build_scene
from tests.support.scenes import EAST, NORTH, feature, hear, line, mapped, scene

AREA = (-20, -20, 60, 40)


def facades(buildings, **layers):
    result = mapped(scene(industry=[feature((-15, 4))], buildings=buildings, **layers), AREA, exact=True)
    return result.facades.assign(x=result.facades.geometry.x - EAST, y=result.facades.geometry.y - NORTH)


@pytest.mark.parametrize(
    "houses",
    [[box(10, 0, 22, 8)], [box(10, 0, 22, 8)] * 2, [box(10, -6, 22, 6), box(10, 1, 22, 14)]],
    ids=["alone", "drawn twice", "overlapping"],
)
def test_a_facade_level_is_the_incident_sound(houses):
    """The wall behind the source reflects, and the house's own does not."""
    wall = [feature(line((-18, -40), (-18, 40)), height=9, reflection=0.8)]
    front = facades([feature(house, height=7) for house in houses], screens=wall).query("x < 10")
    assert len(front) >= 2
    for name, height in (("G1", 1.5), ("G2", 4.0)):
        receivers = [feature((point.x, point.y), height=height) for point in front.itertuples()]
        layers = scene(
            industry=[feature((-15, 4))],
            screens=wall,
            buildings=[feature(shapely.union_all(houses), height=7)],
            receivers=receivers,
        )
        incident = [
            sum(
                10 ** (np.array(path.level) / 10) for path in receiver.paths if path.route[-2][0] < EAST
            ).sum()
            for receiver in hear(layers, explain=True)
        ]
        night = front[{"G1": "G3", "G2": "G4"}[name]].to_numpy()
        assert night == pytest.approx(10 * np.log10(incident), abs=0.01)


@pytest.mark.parametrize(
    "house",
    [box(10, 0, 33, 11), box(10, 0, 40, 30) - box(18, 8, 32, 22), shapely.Point(25, 10).buffer(9, 16)],
    ids=["plain", "courtyard", "round"],
)
def test_facade_points_are_just_outside_and_at_most_5_m_apart(house):
    found = facades([feature(house, height=7)])
    points = shapely.points(found.x, found.y)
    assert shapely.distance(house, points) == pytest.approx(0.1, abs=0.001)
    for ring in shapely.get_rings(house):
        along = np.sort(shapely.line_locate_point(ring, points[shapely.dwithin(ring, points, 0.2)]))
        assert np.diff(along, append=along[0] + ring.length).max() <= 5.001


@pytest.mark.parametrize("gap", [0, 0.02, 0.9, -0.5])
def test_a_shared_wall_has_no_points(gap):
    found = facades([feature(box(10, 0, 20, 10), height=7), feature(box(20 + gap, 0, 30, 10), height=7)])
    assert set(found.building) == {0, 1}
    assert found.query("11 < x < 29 and 0 < y < 10").empty


def test_a_wall_shared_with_a_house_as_low_has_no_points_above_the_roof():
    found = facades([feature(box(10, 0, 20, 10), height=3), feature(box(20, 0, 30, 10), height=3)])
    assert found.query("11 < x < 29 and 0 < y < 10").empty


def test_a_wall_above_a_low_neighbour_has_only_the_upper_level():
    shed = feature(box(20, 0, 30, 10), height=2.5, residential=False, dwellings=0.0, residents=0.0)
    found = facades([feature(box(10, 0, 20, 10), height=7), shed])
    above = found.query("x > 20")
    assert set(found.building) == {0}
    assert len(above) == 2
    assert above.G1.isna().all()
    assert above.G2.notna().all()


def test_the_minimum_method_takes_the_nodes_round_a_house_less_3_db():
    houses = scene(buildings=[feature(box(12, 12, 28, 28), height=6)]).buildings
    values = np.arange(25, dtype=np.float32).reshape(5, 5) + 50
    found = facades_from_grids(houses, {"G1": LevelGrid(values, EAST, NORTH + 40, 10)})
    assert sorted(found.G1) == [53, 54, 55, 58, 60, 63, 64, 65]


@pytest.mark.parametrize("exposure", ["facade", "grid"])
def test_the_sources_shares_sum_to_each_facade_level(exposure):
    layers = scene(
        industry=[feature((-15, 4)), feature(line((0, 30), (40, 30)))],
        buildings=[feature(box(12, 2, 28, 18), height=7)],
    )
    result = mapped(layers, AREA, exposure=exposure)
    sums = np.zeros((len(result.facades), 4))
    np.add.at(sums, result.contributions.facade, result.contributions.energy)
    assert 10 * np.log10(sums) == pytest.approx(result.facades[list(INDUSTRY_CLASSES)].to_numpy(), abs=0.01)
    if exposure == "grid":
        nodes = hear(replace(layers, receivers=result.facades.assign(id="", height=1.5)))
        assert result.facades.G1.to_numpy() == pytest.approx([node.lden - 3 for node in nodes], abs=0.02)


@pytest.mark.parametrize("as_drawn", [False, True])
def test_a_wall_in_a_slit_has_no_points_by_any_method(as_drawn):
    houses = [feature(shapely.box(x, 0, x + 10, 10), height=8.0) for x in (0, 10.3)]
    points = facade_points(*build_scene(scene(buildings=houses), 0, as_drawn), np.ones(2, bool), as_drawn)
    assert len(points.x) == 12
