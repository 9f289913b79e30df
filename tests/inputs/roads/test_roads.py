"""The roads layer: traffic however it is given, and traffic that cannot be right."""

import pytest
from shapely import LineString, Point

from mapping.acoustics.kinds import ROADS
from tests.support.engines import opened
from tests.support.files import X, Y, faults, load, notes, warnings_of

ROAD = LineString([(0, 0), (2000, 0)])
HOURLY = {"light_d": 600, "light_e": 300, "light_n": 100, "speed": 50}


def first(layers, *names):
    return layers.roads.loc[0, list(names)].tolist()


def test_the_other_categories_are_taken_off_a_total(tmp_path):
    values = {"total_d": 500, "total_e": 200, "total_n": 50, "heavy_d": 40, "heavy_e": 10, "heavy_n": 5}
    layers = load(tmp_path, roads=[(ROAD, values | {"speed": 60, "v_heavy_d": 55})])
    assert first(layers, "light_d", "light_n", "medium_d", "aadt") == [460, 45, 0, 6000 + 600 + 450]
    assert first(layers, "v_light_d", "v_heavy_d", "v_heavy_n") == [60, 55, 60]
    assert "no medium vehicles are given, so there are none (2.0 km)" in notes(layers)
    assert not warnings_of(layers)


@pytest.mark.parametrize(
    ("road", "medium"), [({"speed": 50}, 0.9), ({"speed": 80}, 0.4), ({"speed": 80, "motorway": 1}, 0.1)]
)
def test_aadt_is_split_among_periods_and_categories(tmp_path, road, medium):
    table = "[traffic]\nday = 0.72\nevening = 0.1\nnight = 0.18"
    layers = load(tmp_path, table, roads=[(ROAD, {"aadt": 10_000, "heavy_share": 0.1} | road)])
    expected = [540, 300, 180, 60 * medium, 20 * (1 - medium), 10_000]
    assert first(layers, "light_d", "light_e", "light_n", "medium_d", "heavy_n", "aadt") == pytest.approx(
        expected
    )
    assert "split 72 / 10 / 18 % among day, evening and night (2.0 km)" in notes(layers)


def test_a_heavy_share_beside_light_vehicles_is_of_all_the_traffic(tmp_path):
    layers = load(tmp_path, "[traffic]\nmedium_share = 0", roads=[(ROAD, HOURLY | {"heavy_percent": 25})])
    assert first(layers, "light_d", "heavy_d") == pytest.approx([600, 200])


def test_a_danish_spreadsheet_gives_the_same_traffic(tmp_path):
    line = f"LINESTRING ({X} {Y}, {X + 500} {Y})"
    (tmp_path / "veje.csv").write_text(
        "Trafik 2025\n\nVejnavn;ÅDT;Tung pct;Hastighed (km/t);Belægning;Bredde;Ensrettet;Lette dag;"
        f"Lette aften;Lette nat;Hastighed lette nat;Geometri\n"
        f"Åvej;;;50;sma-nl8;6,5;ja;600;300;100;55;{line}\n"
        f"Søvej;12000;7,5;60;;;;;;;;{line.replace(str(Y), str(Y + 90))}\n",
        encoding="cp1252",
    )
    layers = load(tmp_path, roads='{ path = "veje.csv", crs = 25832 }')
    assert first(layers, "name", "width", "oneway") == ["Åvej", 6.5, True]
    assert opened(tmp_path).emission(ROADS).roads.loc[0, "surface"] == "NL05"
    assert first(layers, "light_d", "light_e", "v_light_d", "v_light_n") == [600, 300, 50, 55]
    assert layers.roads.loc[1, "light_d"] == pytest.approx(12_000 * 0.925 * 0.78 / 12)


def test_a_layers_default_is_told_with_its_kilometres(tmp_path):
    load(
        tmp_path,
        roads=[(ROAD, HOURLY), (LineString([(0, 99), (300, 99)]), HOURLY | {"speed": 30, "width": 5})],
    )
    layers = load(tmp_path, roads='{ path = "roads.geojson", defaults = { width = 9 } }')
    assert "the layer's default, 9, is used (2.0 km)" in notes(layers)
    assert opened(tmp_path).emission(ROADS).assumed["surface"] == pytest.approx(2.3)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (HOURLY | {"light_d": 45_000}, "no road carries 45,000 vehicles an hour"),
        (HOURLY | {"speed": 0}, "the speed is 0, but there is traffic"),
        (HOURLY | {"v_light_n": 0}, "the speed is 0, but there is traffic"),
        (HOURLY | {"speed": None}, "column speed: the value is missing"),
        (HOURLY | {"light_n": None}, "column light_n: the value is missing"),
        (HOURLY | {"light_e": -1}, "is negative"),
        (HOURLY | {"surface": "NL15"}, '"NL15" is no known surface'),
        (HOURLY | {"tunnel": 1, "height": 5}, "both in a tunnel and on a bridge"),
        ({"speed": 50, "trafik": 900}, "the traffic is missing"),
        ({"speed": 50, "aadt": 900, "heavy_share": 8}, "0.08 is 8 %"),
        (
            {"speed": 50, "total_d": 9, "total_e": 9, "total_n": 9, "heavy_d": 10},
            "more heavy or other vehicles",
        ),
    ],
)
def test_traffic_that_cannot_be_right_is_refused(tmp_path, values, said):
    found = faults(tmp_path, roads=[(ROAD, values | {"id": "Ringvej"})])
    assert said in found and "Ringvej" in found and len(found.splitlines()) == 1


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (HOURLY | {"light_d": 9000}, "may be a whole day's count"),
        (HOURLY | {"light_d": 3000, "aadt": 3500}, "give 37,800 a day, not 3,500"),
        ({"aadt": 12.5, "speed": 50}, "may be 12,500"),
        (HOURLY | {"light_n": 2000}, "an hour of the night has more traffic"),
        (HOURLY | {"heavy_d": 5}, "column heavy_n: the value is missing, so 0 is used"),
        (HOURLY | {"surface": "NL03"}, "holds for 80 to 130 km/h"),
        (HOURLY | {"lanes": 4}, "4 lanes do not fit in 7 m"),
        (HOURLY | {"speed": 130, "heavy_share": 0.1}, "faster than they drive"),
    ],
)
def test_doubtful_traffic_gets_a_warning(tmp_path, values, said):
    assert said in warnings_of(load(tmp_path, roads=[(ROAD, values)]))


def test_a_categorys_top_speed_holds_below_the_roads(tmp_path):
    road = HOURLY | {"speed": 130, "heavy_share": 0.1}
    layers = load(tmp_path, "[traffic]\ntop_speed = { medium = 90, heavy = 80 }", roads=[(ROAD, road)])
    assert first(layers, "v_light_d", "v_medium_d", "v_heavy_d") == [130, 90, 80]
    assert not warnings_of(layers)


def test_the_same_road_twice_is_used_once_and_an_overlap_is_named(tmp_path):
    layers = load(tmp_path, roads=[(ROAD, HOURLY), (ROAD.reverse(), HOURLY)])
    assert len(layers.roads) == 1 and layers.file_accounts[0].left_out == {"given twice": 1}
    layers = load(tmp_path, roads=[(ROAD, HOURLY), (LineString([(2100, 0.1), (1500, 0.1)]), HOURLY)])
    assert "500 m of it lies on feature 0, and both are counted" in warnings_of(layers)


@pytest.mark.parametrize("apart", [0, 12])
def test_a_dual_carriageways_directions_are_two_roads(tmp_path, apart):
    back = LineString([(2000, apart), (0, apart)])
    layers = load(tmp_path, roads=[(line, HOURLY | {"oneway": 1}) for line in (ROAD, back)])
    assert len(layers.roads) == 2 and not warnings_of(layers)


def test_carriageways_that_each_have_the_whole_traffic_are_named(tmp_path):
    crossing = LineString([(500, -50), (500, 50)])
    layers = load(
        tmp_path, roads=[(line, HOURLY) for line in (ROAD, LineString([(0, 12), (2000, 12)]), crossing)]
    )
    assert "feature 1: it runs beside a line with the same traffic" in warnings_of(layers)
    assert "(2.0 km)" in warnings_of(layers)


def test_junctions_need_a_known_kind_and_a_road(tmp_path):
    roads = [(ROAD, HOURLY)]
    assert "one of lights, roundabout" in faults(
        tmp_path, roads=roads, junctions=[(Point(0, 0), {"kind": "T"})]
    )
    layers = load(tmp_path, roads=roads, junctions=[(Point(0, 300), {"kind": "Rundkørsel"})])
    assert "m from every road" in warnings_of(layers)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("day = 0.9", "sum to 1.12"),
        ("studded_share = 0.1", "both studded_share and studded_months"),
        ('quiet_surface = "NL41"', "is no known surface"),
        ("[traffic.surfaces.nl05]", "is one of the method's own"),
        ("[traffic.surfaces.SRS]\nlight = { alpha = [1, 2] }", "at least 8 items"),
    ],
)
def test_a_wrong_traffic_table_is_refused(tmp_path, table, said):
    assert said in faults(tmp_path, f"[traffic]\n{table}", roads=[(ROAD, HOURLY)])
