import struct

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely
from shapely import LineString, MultiPoint, Point, Polygon, box

from mapping.inputs import load_layers
from mapping.inputs.model import LWA_COLUMNS
from mapping.project import load_project
from tests.support.files import FAN, X, Y, at, faults, frame, load, notes, write_raster
from tests.support.reference import reference

HOUSE = box(0, 0, 10, 10)


@pytest.mark.parametrize(
    ("town", "sources", "buildings"), [("copenhagen", 30, 1249), ("harbour-town", 102, 1701)]
)
def test_the_real_towns(town, sources, buildings):
    layers = load_layers(load_project(reference(f"data/{town}")))
    rows = [
        line.split(";") for line in (reference(f"data/{town}") / "population.csv").read_text().split()[1:]
    ]
    assert (len(layers.industry), len(layers.buildings)) == (sources, buildings)
    assert layers.buildings["residents"].sum() == pytest.approx(sum(int(row[2]) for row in rows))


@pytest.mark.parametrize("name", ["s.gpkg", "s.shp", "s.tab", "s.mif", "s.fgb", "s.gml"])
@pytest.mark.parametrize("crs", [25833, 4326])
@pytest.mark.filterwarnings("ignore")
def test_any_format_and_crs(tmp_path, name, crs):
    values = FAN | {"PLANT": "Ærø Værft", "hours_evening": "1,5", "days_per_year": 200}
    frame([(Point(3, 4), values)], crs).to_file(tmp_path / name)
    source = load(tmp_path, industry=f'"{name}"').industry.iloc[0]
    assert source.geometry.distance(at(Point(3, 4))) < 0.1
    assert (source.plant, source.hours_evening, source.days_per_year) == ("Ærø Værft", 1.5, 200)
    assert source.lwa_500 == pytest.approx(90.969)


@pytest.mark.parametrize(("encoding", "claimed"), [("cp1252", None), ("utf-8", None), ("cp1252", "UTF-8")])
def test_a_shapefile_that_does_not_state_its_encoding(tmp_path, encoding, claimed):
    frame([(HOUSE, {"HØJDE": 6, "id": "Å–huset"})]).to_file(tmp_path / "b.shp", encoding=encoding)
    (tmp_path / "b.cpg").unlink()
    if claimed:
        (tmp_path / "b.cpg").write_text(claimed)
    buildings = load(tmp_path, buildings='{ path = "b.shp", columns = { height = "højde" } }').buildings
    assert (buildings["id"][0], buildings["height"][0]) == ("Å–huset", 6)


def test_curves_measures_and_z_are_made_plain(tmp_path):
    arc = struct.pack("<BII6d", 1, 8, 3, X - 10, Y, X, Y + 10, X + 10, Y)
    measured = struct.pack("<BII8d", 1, 3002, 2, X, Y, 9, 1, X + 5, Y, 9, 2)
    shapes = np.array([arc, measured], dtype=object)
    pyogrio.raw.write(
        tmp_path / "s.gpkg",
        shapes,
        [np.array([3.0, 3.0])],
        ["height"],
        geometry_type="Unknown",
        crs="EPSG:25832",
    )
    screens = load(tmp_path, screens='"s.gpkg"').screens
    assert screens.length.tolist() == pytest.approx([np.pi * 10, 5], rel=1e-3)
    assert not screens.has_z.any()


def test_a_table_with_points_and_wkt(tmp_path):
    (tmp_path / "s.csv").write_text(
        f"X;Y;WKT;Catalogue\n{X},5;{Y};;loader\n;;LINESTRING ({X} {Y}, {X + 30} {Y + 40});Lorry Slow\n"
    )
    sources = load(tmp_path, industry='{ path = "s.csv", crs = 25832 }').industry
    assert (sources.geometry[0].x, sources.length[1]) == (X + 0.5, 50)
    assert sources["id"].tolist() == ["S1", "S2"]


def test_every_problem_comes_in_one_go(tmp_path):
    text = faults(
        tmp_path,
        industry=[
            (Point(5, 5), FAN | {"id": "inde"}),
            (Point(50, 5), FAN | {"id": "sen", "hours_evening": 4}),
        ],
        buildings=[(HOUSE, {"height": 6}), (box(20, 0, 30, 9), {"height": -2}), (box(60, 0, 70, 9), {})],
        ground=[(Point(0, 0), {"g": 1})],
        screens='"none.gpkg"',
    )
    for expected in (
        'feature 0 "inde": the source, 2.0 m high, is inside a building 6.0 m high',
        'feature 1 "sen", column hours_evening: "4" is above 3',
        'feature 1, column height: "-2" is negative',
        "feature 2, column height: the value is missing",
        "defaults = { height = 6 }",
        "it is a point, but the ground layer takes polygons",
        "none.gpkg: there is no such file",
    ):
        assert expected in text
    assert len(text.splitlines()) == 6


@pytest.mark.parametrize(
    ("x", "y", "crs", "expected"),
    [
        (X, Y, None, "no coordinate system"),
        (12.5, 55.6, "EPSG:25832", "coordinates are degrees"),
        (X, Y, "EPSG:4326", "coordinates are metres"),
        (Y, X, "EPSG:25832", "swapped"),
        (55.6, 12.5, "EPSG:4326", "swapped"),
        (X, Y, "EPSG:25833", "the whole layer lies"),
        (X, Y, "UTM", "no known coordinate system"),
        (1e300, Y, "EPSG:25832", "no place on the map"),
        ("", Y, "EPSG:25832", "coordinates are missing"),
    ],
)
def test_coordinates_that_cannot_be_right(tmp_path, x, y, crs, expected):
    (tmp_path / "r.csv").write_text(f"x,y,height\n{x},{y},4\n")
    layer = f'{{ path = "r.csv", crs = "{crs}" }}' if crs else '"r.csv"'
    assert expected in faults(tmp_path, industry=[(Point(0, 0), FAN)], receivers=layer)


@pytest.mark.parametrize("stray", [Point(0, -1e6), LineString([(0, 0), (1e6, 0)])])
def test_a_stray_feature_is_named(tmp_path, stray):
    text = faults(tmp_path, industry=[(stray, FAN | {"id": "vild"}), (Point(0, 0), FAN | {"id": "tam"})])
    assert '"vild": it reaches 1,000 km' in text
    assert "tam" not in text


def test_repairs_and_assumptions_are_reported(tmp_path):
    bow_tie = Polygon([(20, 0), (30, 10), (30, 0), (20, 10)])
    rows = [
        (HOUSE, {"floors": 2}),
        (bow_tie, {"height": 4}),
        (None, {"height": 3}),
        (box(40, 0, 50, 9), {"height": 0}),
    ]
    layers = load(tmp_path, buildings=rows, industry=[(Point(90, 0), FAN | {"hours_nigt": 0})])
    assert layers.buildings["height"].tolist() == [5.6, 4]
    assert layers.buildings.area.tolist() == [100, 50]
    for expected in (
        "feature 1: invalid geometry",
        "feature 2: it has no geometry",
        "feature 3, column height",
    ):
        assert expected in notes(layers)
    assert 'column hours_nigt: it is not read. If it is "hours_night"' in notes(layers)


def test_defaults_fill_only_what_is_missing(tmp_path):
    frame([(HOUSE, {"height": 9}), (box(20, 0, 30, 9), {}), (box(40, 0, 50, 9), {"floors": 5})]).to_file(
        tmp_path / "b.gpkg"
    )
    layers = load(tmp_path, buildings='{ path = "b.gpkg", defaults = { height = 6 } }')
    assert layers.buildings["height"].tolist() == [9, 6, 14]
    assert "feature 2, column height: the layer's default, 6, is used" in notes(layers)


def test_a_source_is_never_dropped_for_want_of_geometry(tmp_path):
    assert "feature 1: it has no geometry" in faults(tmp_path, industry=[(Point(0, 0), FAN), (None, FAN)])


def test_hand_edited_geojson(tmp_path):
    path = tmp_path / "s.geojson"
    frame([(Point(0, 0), FAN), (Point(9, 9), FAN | {"height": 3})]).to_file(path)
    path.write_text(path.read_text().replace('"height": 3', '"height": "3,5"'), encoding="utf-16")
    assert load(tmp_path, industry='"s.geojson"').industry["height"].tolist() == [2, 3.5]
    path.write_text(path.read_text("utf-16").replace('"Feature"', '"feature"', 1))
    assert "only 1 of its 2 features" in faults(tmp_path, industry='"s.geojson"')


def test_a_file_with_several_layers_asks_which(tmp_path):
    for name in ("bygning", "skur"):
        frame([(HOUSE, {"height": 6})]).to_file(tmp_path / "fot.gpkg", layer=name)
    assert "Choose one of bygning, skur" in faults(tmp_path, buildings='"fot.gpkg"')
    assert len(load(tmp_path, buildings='{ path = "fot.gpkg", layer = "BYGNING" }').buildings) == 1


@pytest.mark.parametrize("name", ["b.gpkg", "b.geojson", "b.shp", "b.zip", "b.xlsx", "b.tab"])
@pytest.mark.parametrize("content", [b"", b"\x00\x01 rubbish" * 50])
def test_a_damaged_file_is_a_problem_not_a_crash(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert name in faults(tmp_path, buildings=f'"{name}"')


def test_a_shapefile_that_is_cut_short_loses_no_buildings(tmp_path):
    frame([(HOUSE, {"height": 6})] * 3).to_file(tmp_path / "b.shp")
    (tmp_path / "b.shp").write_bytes((tmp_path / "b.shp").read_bytes()[:-40])
    assert "cut short" in faults(tmp_path, buildings='"b.shp"')


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_any_name_of_folder_and_file(tmp_path, suffix):
    frame([(HOUSE, {"height": 6})]).to_file(tmp_path / f"b{suffix}")
    write_raster(tmp_path / "b.tif", lambda x, y: 7)
    folder = tmp_path / "Støj! #2; 50% [ny]"
    folder.mkdir()
    for file in tmp_path.glob("b.*"):
        file.rename(folder / f"på plads!{file.suffix}")
    layers = load(folder, buildings=f'"på plads!{suffix}"', terrain='"på plads!.tif"')
    assert layers.buildings["base"].tolist() == pytest.approx([7])


def test_a_byte_order_mark_does_not_spoil_a_mids_first_value(tmp_path):
    frame([(HOUSE, {"height": 6.5, "id": "Å"})]).to_file(tmp_path / "b.mif", driver="MapInfo File")
    (tmp_path / "b.mid").write_text('6.5,"Å"\n', "utf-8-sig")
    buildings = load(tmp_path, buildings='"b.mif"').buildings
    assert buildings[["height", "id"]].to_numpy().tolist() == [[6.5, "Å"]]


def test_ids_become_unique_and_receivers_single(tmp_path):
    layers = load(
        tmp_path,
        industry=[(Point(0, 0), FAN | {"id": "a"}), (Point(1, 0), FAN | {"id": "a"})],
        receivers=[(MultiPoint([(9, 9), (8, 8)]), {"height": 4})],
    )
    assert layers.industry["id"].tolist() == ["a", "a-2"]
    assert layers.receivers["id"].tolist() == ["R1", "R2"]


def test_a_scene_round_the_origin_is_only_noted(tmp_path):
    gpd.GeoDataFrame([FAN], geometry=[Point(0, 0)], crs=25832).to_file(tmp_path / "s.gpkg")
    assert "outside Denmark" in notes(load(tmp_path, industry='"s.gpkg"'))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (FAN | {"lwa": [1, 2]}, "is not a number"),
        (FAN | {"lwa_max": 95, "units": 10}, "below the source's ordinary sound power"),
        ({"height": 2}, "the sound power is missing"),
        ({"height": 2, "lwa": 90}, "the spectrum is missing"),
        (FAN | {"spectrum": "1 2 3"}, "neither eight values nor a catalogue name"),
        (FAN | {"lwa_63": 80}, "column lwa_125, lwa_250"),
        ({"height": 2, "lwa": 80} | dict.fromkeys(LWA_COLUMNS, 80), "the bands sum to 89.0 dB"),
        (FAN | {"directivity": "0: 1 2"}, "has 2 values at 0°"),
        (FAN | {"directivity": "nord"}, "is not a directivity"),
    ],
)
def test_a_power_that_cannot_be_right(tmp_path, values, expected):
    assert expected in faults(tmp_path, industry=[(Point(0, 0), values)])


def test_a_spectrum_of_absolute_levels_gives_only_its_shape(tmp_path):
    source = load(tmp_path, industry=[(Point(0, 0), FAN | {"spectrum": [70] * 8})]).industry.iloc[0]
    assert source[list(LWA_COLUMNS)].tolist() == pytest.approx([100 - 10 * np.log10(8)] * 8)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("0: 0; 90: -3; 180: -10", {0: 0, 45: -1.5, 180: -10, 270: -3, 360: 0}),
        ({"110": [-3] * 8, "45": [-1] * 8}, {0: -1, 45: -1, 180: -3, 250: -3, 315: -1}),
        ("90: -2,5; 270: -7,5", {0: -5, 90: -2.5, 270: -7.5, 360: -5}),
        ("-90: -4; 0: 0; 90: -2", {90: -2, 180: -3, 270: -4}),
    ],
)
def test_directivity(tmp_path, given, expected):
    table = load(tmp_path, industry=[(Point(0, 0), FAN | {"directivity": given})]).industry["directivity"][0]
    assert (table[0, 0], table[-1, 0], table.shape[1]) == (0, 360, 9)
    assert np.interp(list(expected), table[:, 0], table[:, 5]).tolist() == pytest.approx(
        list(expected.values())
    )


class TestSourcesAgainstBuildings:
    HALLS = ((HOUSE, {"height": 6}), (box(10, 0, 20, 10), {"height": 6}))

    def place(self, folder, shape, height=2):
        return load(folder, buildings=self.HALLS, industry=[(shape, FAN | {"height": height})])

    @pytest.mark.parametrize("depth", [0, 0.4, 1])
    def test_a_point_near_a_wall_moves_just_outside(self, tmp_path, depth):
        layers = self.place(tmp_path, Point(5, depth))
        assert layers.industry.geometry[0].distance(at(Point(5, -0.1))) < 1e-6
        assert "moved just outside" in notes(layers)

    @pytest.mark.parametrize(
        "shape", [Point(5, 1.2), Point(9.8, 5), box(2, 2, 8, 8), LineString([(2, 5), (8, 5)])]
    )
    def test_deep_inside_or_at_a_shared_wall_is_refused(self, tmp_path, shape):
        assert "is inside a building" in faults(tmp_path, buildings=self.HALLS, industry=[(shape, FAN)])

    def test_on_the_roof_it_stays(self, tmp_path):
        layers = self.place(tmp_path, Point(5, 5), height=6)
        assert (layers.industry.geometry[0], layers.notices) == (at(Point(5, 5)), ())

    def test_the_highest_roof_counts(self, tmp_path):
        towers = [*self.HALLS, (box(2, 2, 8, 8), {"height": 20})]
        assert "20.0 m high" in faults(
            tmp_path, buildings=towers, industry=[(Point(5, 5), FAN | {"height": 7})]
        )

    @pytest.mark.parametrize("shape", [LineString([(-30, 5), (50, 5)]), box(-30, 2, 50, 4)])
    def test_the_part_outside_keeps_the_whole_power(self, tmp_path, shape):
        layers = self.place(tmp_path, shape)
        assert not layers.industry.geometry[0].intersects(at(box(0.01, 0, 19.99, 10)))
        assert layers.industry["lwa_63"][0] == pytest.approx(90.969)
        assert "25.0% of the source" in notes(layers)

    def test_a_line_along_a_wall_moves_out_whole(self, tmp_path):
        line = self.place(tmp_path, LineString([(2, 0), (18, 0)])).industry.geometry[0]
        assert shapely.equals_exact(line, at(LineString([(2, -0.1), (18, -0.1)])), 1e-6)
