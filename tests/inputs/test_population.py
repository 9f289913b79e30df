import geopandas as gpd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import Point, box

from mapping.inputs.findings import FEATURE, FILE, Findings
from mapping.inputs.population import share_population
from tests.support.files import faults, load, notes

LOW = (box(10, 10, 20, 20), {"height": 2.8})
HIGH = (box(30, 10, 40, 20), {"height": 9, "floors": 3})


def counted(folder, buildings, rows):
    (folder / "p.csv").write_text("cell;dwellings;residents\n" + rows)
    return load(folder, buildings=buildings, population='"p.csv"')


@pytest.mark.parametrize("cell", ["100m_61700_7200", "1km_6170_720", "250m_617000_72000"])
def test_a_cell_is_shared_by_floor_area(tmp_path, cell):
    others = [(box(50, 10, 90, 90), {"height": 9, "residential": "nej"}), (box(1, 1, 9, 9), {"height": 0})]
    buildings = counted(tmp_path, [LOW, HIGH, *others], f"{cell};8;20").buildings
    assert buildings["dwellings"].tolist() == pytest.approx([2, 6, 0])
    assert buildings["residents"].tolist() == pytest.approx([5, 15, 0])


def test_a_building_in_two_cells_shares_in_both(tmp_path):
    layers = counted(
        tmp_path, [LOW, (box(90, 10, 130, 20), {"height": 2.8})], "100m_61700_7200;2;4\n100m_61700_7201;3;7"
    )
    assert layers.buildings["residents"].tolist() == pytest.approx([2, 9])


def test_a_buildings_own_count_is_taken_off_its_cell(tmp_path):
    own = (HIGH[0], HIGH[1] | {"dwellings": 7})
    buildings = counted(tmp_path, [LOW, own], "100m_61700_7200;8;20").buildings
    assert buildings["dwellings"].tolist() == pytest.approx([1, 7])


def test_an_orphan_cell_is_accounted_for(tmp_path):
    layers = counted(tmp_path, [LOW], "100m_61700_7200;1;2\n100m_61705_7205;4;11")
    assert (layers.unplaced_dwellings, layers.unplaced_residents) == (4, 11)
    assert 'row 3 "100m_61705_7205": 4 dwellings and 11 residents are not counted' in notes(layers)


def test_addresses_go_to_the_nearest_home(tmp_path):
    addresses = [
        (Point(x, y), {"dwellings": 1, "residents": n})
        for x, y, n in ((15, 15, 2), (42, 15, 3), (35, 15, 4), (99, 99, 5))
    ]
    layers = load(tmp_path, buildings=[LOW, HIGH], population=addresses)
    assert (layers.buildings["residents"].tolist(), layers.unplaced_residents) == ([2, 7], 5)


def test_the_people_of_a_building_with_no_height_move_next_door(tmp_path):
    flat = (box(1, 1, 9, 9), {"height": 0, "dwellings": 1, "residents": 3})
    assert load(tmp_path, buildings=[LOW, HIGH, flat]).buildings["residents"].tolist() == [3, 0]


def test_no_counts_at_all_means_unknown(tmp_path):
    assert not load(tmp_path, buildings=[LOW]).has_population


@pytest.mark.parametrize(
    ("rows", "expected"),
    [("I alt;8;20", "a row of totals"), ("100m_61700_7200;1;2\n100M_61700_7200;1;2", "more than once")],
)
def test_rows_that_would_count_people_twice(tmp_path, rows, expected):
    (tmp_path / "p.csv").write_text("cell;dwellings;residents\n" + rows)
    assert expected in faults(tmp_path, population='"p.csv"')


@settings(derandomize=True, max_examples=30, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 290), st.integers(1, 80), st.booleans()), min_size=1, max_size=8),
    st.lists(st.integers(0, 500), min_size=3, max_size=3),
)
def test_people_are_conserved(houses, people):
    buildings = gpd.GeoDataFrame(
        {"residential": [home for *_, home in houses], "floors": 2.0, "height": 6.0},
        geometry=[box(x, 10, x + width, 20) for x, width, _ in houses],
    ).assign(dwellings=float("nan"), residents=float("nan"))
    cells = gpd.GeoDataFrame(
        {"dwellings": 1.0, "residents": people, FILE: "", FEATURE: ""},
        geometry=[box(x, 0, x + 100, 100) for x in (0, 100, 200)],
    )
    shared, unplaced = share_population(buildings, cells, Findings())
    assert shared["residents"].sum() + unplaced["residents"] == pytest.approx(sum(people))
    assert not shared.loc[~shared["residential"], "residents"].any()
