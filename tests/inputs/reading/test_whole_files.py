"""Files that GDAL would read in part, or pair up wrongly."""

import json
import os
import sqlite3
import struct
import zipfile
from contextlib import closing

import pytest
from shapely import box

from tests.support.files import faults, frame, load, notes, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore")


def houses(count, first=0):
    return frame([(box(20 * n, 0, 20 * n + 9, 9), {"height": 6.5 + n}) for n in range(first, first + count)])


@pytest.mark.parametrize("stored", [0, 2, 5])
def test_a_geopackages_stored_count_is_not_trusted(tmp_path, stored):
    houses(3).to_file(tmp_path / "b.gpkg")
    with closing(sqlite3.connect(tmp_path / "b.gpkg")) as database, database:
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", (stored,))
    assert load(tmp_path, buildings='"b.gpkg"').buildings["height"].tolist() == [6.5, 7.5, 8.5]


def test_the_gfs_of_an_earlier_download_gives_neither_count_nor_types(tmp_path):
    houses(3).to_file(tmp_path / "b.gml")
    (tmp_path / "b.xsd").unlink()
    assert len(load(tmp_path, buildings='"b.gml"').buildings) == 3
    assert not (tmp_path / "b.gfs").exists()
    (tmp_path / "b.gfs").write_text(
        "<GMLFeatureClassList><GMLFeatureClass><Name>b</Name><ElementPath>b</ElementPath>"
        "<DatasetSpecificInfo><FeatureCount>2</FeatureCount></DatasetSpecificInfo><PropertyDefn>"
        "<Name>height</Name><ElementPath>height</ElementPath><Type>Integer</Type></PropertyDefn>"
        "</GMLFeatureClass></GMLFeatureClassList>"
    )
    os.utime(tmp_path / "b.gml", (0, 0))
    assert load(tmp_path, buildings='"b.gml"').buildings["height"].tolist() == [6.5, 7.5, 8.5]


@pytest.mark.parametrize(("main", "table"), [("shp", "dbf"), ("mif", "mid"), ("tab", "dat")])
@pytest.mark.parametrize("rows", [2, 4])
def test_shapes_and_rows_that_differ(tmp_path, main, table, rows):
    houses(3).to_file(tmp_path / f"b.{main}")
    houses(rows).to_file(tmp_path / f"other.{main}")
    (tmp_path / f"other.{table}").replace(tmp_path / f"b.{table}")
    text = faults(tmp_path, buildings=f'"b.{main}"')
    assert "3 shapes" in text and f"{rows} rows in the .{table}" in text


def test_so_too_in_a_zip_and_a_folder(tmp_path):
    (tmp_path / "set").mkdir()
    houses(3).to_file(tmp_path / "set" / "b.shp")
    table = tmp_path / "set" / "b.dbf"
    table.write_bytes(table.read_bytes()[:-5])
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for file in (tmp_path / "set").iterdir():
            archive.write(file, file.name)
    for name in ('"set"', '"b.zip"'):
        assert "3 shapes in the .shp, but 2 rows" in faults(tmp_path, buildings=name)


def test_a_shapefiles_stale_index(tmp_path):
    houses(3).to_file(tmp_path / "b.shp")
    houses(2).to_file(tmp_path / "old.shp")
    for ending in ("shx", "dbf"):
        (tmp_path / f"old.{ending}").replace(tmp_path / f"b.{ending}")
    assert "3 shapes in the .shp, but its index, the .shx, counts 2" in faults(tmp_path, buildings='"b.shp"')


def test_a_deleted_row_is_no_fault(tmp_path):
    houses(3).to_file(tmp_path / "b.shp")
    table = bytearray((tmp_path / "b.dbf").read_bytes())
    table[struct.unpack_from("<H", table, 8)[0]] = ord("*")
    (tmp_path / "b.dbf").write_bytes(table)
    assert load(tmp_path, buildings='"b.shp"').buildings["height"].tolist() == [7.5, 8.5]


@pytest.mark.parametrize("name", ["b.gpkg", "b.gml", "b.geojsonl", "b.fgb", "b.geojson"])
def test_a_file_that_is_cut_short(tmp_path, name):
    houses(300).to_file(tmp_path / name)
    content = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(content[: len(content) * 3 // 4 + 7])
    text = faults(tmp_path, buildings=f'"{name}"')
    assert name in text and "SELECT" not in text
    assert "cut short" in text or name != "b.gpkg"


def page(folder, name, count, first=0, **said):
    houses(count, first).to_file(folder / name)
    (folder / name).write_text(json.dumps(said | json.loads((folder / name).read_text())))


@pytest.mark.parametrize(
    ("said", "last", "expected"),
    [
        ({"numberMatched": 3}, {"numberMatched": 3}, "holds 2 of 3 features"),
        ({"totalFeatures": "3"}, {"totalFeatures": "3"}, "holds 2 of 3 features"),
        ({"links": [{"rel": "next", "href": "items?offset=2"}]}, {}, "stops after 2 features"),
        ({"exceededTransferLimit": True}, {}, "stops after 2 features"),
        ({"properties": {"exceededTransferLimit": True}}, {}, "stops after 2 features"),
    ],
)
def test_a_first_page_and_then_all_pages(tmp_path, said, last, expected):
    page(tmp_path, "1.geojson", 2, **said)
    assert expected in warnings_of(load(tmp_path, buildings='"1.geojson"'))
    page(tmp_path, "2.geojson", 1, 2, **last)
    whole = load(tmp_path, buildings='["1.geojson", "2.geojson"]')
    assert (len(whole.buildings), notes(whole)) == (3, "")


def test_a_whole_answer_is_sound(tmp_path):
    page(tmp_path, "b.geojson", 2, numberMatched="unknown", totalFeatures=2, exceededTransferLimit=False)
    assert notes(load(tmp_path, buildings='"b.geojson"')) == ""


@pytest.mark.parametrize(
    ("said", "expected"),
    [('numberMatched="3" numberReturned="2"', "2 of 3"), ('next="a?b"', "stops after 2")],
)
def test_a_first_page_of_gml(tmp_path, said, expected):
    houses(2).to_file(tmp_path / "b.gml")
    text = (tmp_path / "b.gml").read_text()
    (tmp_path / "b.gml").write_text(text.replace("<ogr:FeatureCollection", f"<ogr:FeatureCollection {said}"))
    assert expected in warnings_of(load(tmp_path, buildings='"b.gml"'))
