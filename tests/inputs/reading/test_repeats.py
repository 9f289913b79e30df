import geopandas as gpd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import Point, Polygon, box

from mapping.inputs.findings import FEATURE, FILE, Findings
from mapping.inputs.reading.repeats import without_repeats
from mapping.inputs.schema import POPULATION
from tests.support.files import FAN, frame, load, notes, warnings_of

HOUSE = [(box(10, 10, 20, 20), {"height": 6})]
PEOPLE = {"dwellings": 10, "residents": 24}
BOTH = '["a.gpkg", "b.gpkg"]'


def two_files(folder, first, second):
    frame(first).to_file(folder / "a.gpkg")
    frame(second, 25833).to_file(folder / "b.gpkg")


@pytest.mark.parametrize(
    ("layer", "shape", "values"),
    [
        ("population", box(0, 0, 100, 100), {}),
        ("population", Point(15, 15), {}),
        ("buildings", box(10, 10, 20, 20), {"height": 6}),
    ],
)
def test_people_in_two_files_are_counted_once(tmp_path, layer, shape, values):
    two_files(
        tmp_path, [(shape, PEOPLE | values | {"id": "a"})], [(shape.reverse(), PEOPLE | values | {"id": "b"})]
    )
    layers = load(tmp_path, **{"buildings": HOUSE, layer: BOTH})
    assert layers.buildings[["dwellings", "residents"]].sum().tolist() == pytest.approx([10, 24])
    assert all(word in warnings_of(layers) for word in ("given twice", "a.gpkg", "b.gpkg"))
    assert layers.people_accounts["residents"].left_out == {"given twice": 24}


@pytest.mark.parametrize(
    ("second", "left"), [({"id": "a"}, 1), ({"id": "b"}, 2), ({"id": "a", "lwa": 99}, 2)]
)
def test_a_source_in_two_files(tmp_path, second, left):
    two_files(tmp_path, [(Point(0, 0), FAN | {"id": "a"})], [(Point(0, 0), FAN | second)])
    layers = load(tmp_path, industry=BOTH)
    assert len(layers.industry) == left
    assert all(word in warnings_of(layers) for word in ("given twice", "a.gpkg", "b.gpkg"))


@pytest.mark.parametrize(
    ("layer", "rows"),
    [
        ("industry", [(Point(0, 0), FAN)] * 2),
        (
            "buildings",
            [(box(0, 0, 9, 9), PEOPLE | {"height": 6}), (box(0.3, 0, 9.3, 9), PEOPLE | {"height": 7})],
        ),
        ("population", [(box(0, 0, 100, 100), PEOPLE), (box(0, 0, 1000, 1000), PEOPLE | {"residents": 30})]),
        ("population", [(Point(15, 15), PEOPLE), (box(0, 0, 100, 100), PEOPLE)]),
        ("population", [(Point(15, 15), PEOPLE)] * 2),
        ("population", [(Point(15, 15), {"id": "7", "dwellings": 1, "residents": 2})] * 2),
    ],
)
def test_what_may_be_twice_is_a_warning(tmp_path, layer, rows):
    assert "seems to be given twice" in warnings_of(load(tmp_path, **{"buildings": HOUSE, layer: rows}))


@pytest.mark.parametrize(
    ("layer", "rows"),
    [
        ("industry", [(Point(0, 0), FAN), (Point(0, 0), FAN | {"height": 5}), (Point(0.5, 0), FAN)]),
        (
            "buildings",
            [(box(0, 0, 30, 30), PEOPLE | {"height": 6}), (box(0, 0, 9, 9), PEOPLE | {"height": 30})],
        ),
        ("population", [(Polygon([(0, 0), (30, 30), corner]), PEOPLE) for corner in ((0, 30), (30, 0))]),
        ("population", [(Point(15, 15), {"dwellings": 1, "residents": 2})] * 3),
    ],
)
def test_neighbours_parts_and_flats_are_no_repeats(tmp_path, layer, rows):
    assert notes(load(tmp_path, **{"buildings": HOUSE, layer: rows})) == ""


def test_a_footprint_drawn_twice_takes_one_share_of_its_cell(tmp_path):
    houses = [*HOUSE, *HOUSE, (box(40, 10, 50, 20), {"height": 6})]
    layers = load(tmp_path, buildings=houses, population=[(box(0, 0, 100, 100), PEOPLE)])
    assert layers.buildings["residents"].tolist() == pytest.approx([12, 12])


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.integers(0, 3), min_size=1, max_size=6), min_size=1, max_size=3))
def test_each_address_keeps_as_many_flats_as_any_one_file_has(files):
    findings = Findings()
    rows = gpd.GeoDataFrame(
        [
            {
                FILE: str(name),
                FEATURE: "",
                "id": None,
                "dwellings": 1,
                "residents": 2,
                "geometry": Point(x, 0),
            }
            for name, places in enumerate(files)
            for x in places
        ]
    )
    kept = without_repeats(findings.tally.enter("population", "", len(rows), rows), POPULATION, findings)
    assert [(kept.geometry.x == x).sum() for x in range(4)] == [
        max(one.count(x) for one in files) for x in range(4)
    ]
