"""Tables as a new user types them."""

import pyproj
import pytest
from shapely import LineString, Point, Polygon, box

from tests.support.files import FAN, FLAT, X, Y, faults, frame, load, notes, warnings_of

HOUSE = [(box(10, 10, 20, 20), {"height": 6})]


def table(folder, text, more=", crs = 25832"):
    (folder / "t.csv").write_text(text, "cp1252")
    return f'{{ path = "t.csv"{more} }}'


def test_danish_names_of_a_source(tmp_path):
    text = "Kilder;2026\nVirksomhed;Øst;Nord;Højde (m);LwA [dB];Spektrum;"
    text += "timer_dag;Timer aften;TIMER_NAT;Dage pr. år\n"
    layers = load(tmp_path, industry=table(tmp_path, f"{text}Værket;{X};{Y};2,5;100;{FLAT};8;0;0;250\n"))
    read = layers.industry.loc[
        0, ["plant", "height", "hours_day", "hours_evening", "hours_night", "days_per_year"]
    ]
    assert (read.tolist(), notes(layers)) == (["Værket", 2.5, 8, 0, 0, 250], "")


def test_lat_and_lon_need_no_crs(tmp_path):
    lon, lat = pyproj.Transformer.from_crs(25832, 4326, always_xy=True).transform(X, Y)
    text = f"lat,lon,hoejde,grænse_dag\n{lat},{lon},4,45\n"
    receiver = load(tmp_path, receivers=table(tmp_path, text, "")).receivers.iloc[0]
    assert (receiver.geometry.x, receiver.geometry.y, receiver.limit_day) == pytest.approx(
        (X, Y, 45), abs=0.01
    )


@pytest.mark.filterwarnings("ignore")
def test_danish_names_in_a_shapefile(tmp_path):
    frame([(box(0, 0, 9, 9), {"BEBOELSE": "nej", "antal_etager": 2})]).to_file(tmp_path / "b.shp")
    frame([(Point(30, 0), FAN | {"timer_dag": 8, "timer_aften": 1, "timer_nat": 0})]).to_file(
        tmp_path / "s.shp"
    )
    layers = load(tmp_path, buildings='"b.shp"', industry='"s.shp"')
    assert layers.buildings.loc[0, ["residential", "height"]].tolist() == [False, 5.6]
    assert layers.industry["hours_evening"][0] == 1


def test_a_danish_name_that_means_something_else_refuses_nothing(tmp_path):
    layers = load(tmp_path, buildings=[(box(0, 0, 9, 9), {"height": 6, "beboelse": "parcelhus"})])
    assert "column beboelse: it is not read" in warnings_of(layers)


def test_every_unread_column_of_a_table_is_named(tmp_path):
    layers = load(
        tmp_path, receivers=table(tmp_path, f"x;y;height;højde;ejer;grænse_dga\n{X};{Y};4;9;A/S;45\n")
    )
    assert layers.receivers["height"][0] == 4
    assert 'the columns "højde", "ejer" are not read' in notes(layers)
    assert 'column grænse_dga: it is not read. If it is "limit_day"' in warnings_of(layers)


@pytest.mark.parametrize(
    ("given", "hours"), [({"hours_day": 8}, (8, 3, 9)), ({"minutes_day": 480}, (8, 0, 0))]
)
def test_a_partly_filled_row_gives_the_hours_assumed(tmp_path, given, hours):
    layers = load(tmp_path, industry=[(Point(0, 0), FAN | given)])
    assert tuple(layers.industry.loc[0, ["hours_day", "hours_evening", "hours_night"]]) == hours
    assert "{} h by day, {} h in the evening and {} h at night".format(*hours) in warnings_of(layers)


@pytest.mark.parametrize(
    ("layer", "shape", "values", "expected"),
    [
        ("industry", Point(0, 0), FAN | {"height": 150}, "column height: 150 is unlikely"),
        ("industry", Point(0, 0), FAN | {"lwa": 10.4}, "column lwa: 10.4 is unlikely"),
        ("industry", Point(0, 0), FAN | {"days_per_year": 5}, "5 is unlikely"),
        ("receivers", Point(0, 0), {"height": 4, "limit_day": 4.5}, "4.5 is unlikely"),
        ("screens", LineString([(0, 0), (9, 0)]), {"height": 250}, "250 is unlikely"),
        ("buildings", Polygon([(0, 0), (9, 0), (10_000, 9), (0, 9)]), {"height": 6}, "stray vertex"),
        ("buildings", Polygon([(0, 0), (9, 0), (300, 9), (0, 9)]), {"height": 6}, "stray vertex"),
        ("population", box(0, 0, 99, 99), {"dwellings": 24, "residents": 10}, "swapped"),
    ],
)
def test_unlikely_values_are_warnings(tmp_path, layer, shape, values, expected):
    assert expected in warnings_of(load(tmp_path, **{"buildings": HOUSE, layer: [(shape, values)]}))


def test_a_long_hall_is_likely(tmp_path):
    assert notes(load(tmp_path, buildings=[(box(0, 0, 600, 12), {"height": 9})])) == ""


@pytest.mark.parametrize("mark", ["<3", "< 5", "..", "*"])
def test_a_suppressed_count(tmp_path, mark):
    text = f"celle;boliger;beboere\n100m_61700_7200;1;{mark}\n"
    refusal = faults(tmp_path, buildings=HOUSE, population=table(tmp_path, text))
    assert f'"{mark}" is a count that the supplier has suppressed' in refusal and "suppressed = " in refusal
    layers = load(tmp_path, buildings=HOUSE, population=table(tmp_path, text, ", suppressed = 1.5"))
    assert layers.buildings["residents"][0] == 1.5


def test_each_cell_gets_its_own_cause(tmp_path):
    text = f"id;x;y;dwellings;residents\nTotal;{X};{Y};1;2\nb;n/a;{Y};1;2\nTotal;;;2;4\n"
    totals, coordinate = faults(tmp_path, buildings=HOUSE, population=table(tmp_path, text)).splitlines()
    assert 'row 4: "Total" marks a row of totals' in totals
    assert '"n/a" is not a number. Give the coordinate as a plain number' in coordinate


@pytest.mark.parametrize(
    ("crs", "expected"),
    [
        ("EPSG:10250", "dk_sdfi_s34s_2022.tif, good to 0.03 m"),
        ("+proj=utm +zone=32 +ellps=intl", "by a ballpark"),
        ("+proj=utm +zone=32 +ellps=GRS80", ""),
        ("EPSG:23032", ""),
    ],
)
def test_a_crs_that_can_only_be_shifted_roughly(tmp_path, crs, expected):
    if "dk_" in expected and pyproj.transformer.TransformerGroup(crs, 25832).best_available:
        pytest.skip("the grid file is installed")
    x, y = pyproj.Transformer.from_crs(25832, crs, always_xy=True).transform(X, Y)
    found = warnings_of(
        load(tmp_path, receivers=table(tmp_path, f"x,y,height\n{x},{y},4", f', crs = "{crs}"'))
    )
    assert expected in found and bool(found) == bool(expected)


def test_a_row_of_totals_that_sums_the_coordinates_too(tmp_path):
    text = f"id;x;y;height\na;{X};{Y};4\nb;{X};{Y};4\nI alt;{2 * X};{2 * Y};8\n"
    assert '"I alt" marks a row of totals' in faults(tmp_path, receivers=table(tmp_path, text))
