import gzip
import json

import pandas as pd
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mapping
from mapping.preparation.downloads import records
from mapping.preparation.registers.buildings import _shared
from tests.support.downloads import (
    PAST,
    X,
    Y,
    as_csv,
    as_xml,
    building,
    degrees,
    geojson,
    house,
    placed,
    row,
    tile,
    unit,
    uuid,
    warnings_of,
    written,
    xml_row,
    zipped,
)
from tests.support.reference import reference

# A house, a demolished one, a shop with two flats above it, and a shed.
HOUSES = [house(1, 20), house(2, 50), house(3, 80, z=-999), house(4, 110, z=-999, width=3)]
BUILDINGS = [
    building(1, floors=1, virkningTil=PAST),
    building(1),
    building(2, virkningTil=PAST),
    building(2, status=10),
    building(3, use=322, floors=3),
    building(4, use=930, floors=0),
]
UNITS = [
    unit(11, opgang=uuid(21), registreringTil=PAST),
    unit(11, opgang=uuid(21), virkningTil=PAST),
    unit(11, opgang=uuid(21), insulated=2004),
    unit(12, bygning=uuid(2)),
    unit(13, use=322, bygning=uuid(3), enh023Boligtype="E"),
    unit(14, use=140, bygning=uuid(3)),
    unit(15, use=140, opgang=uuid(99), etage=uuid(23), enh023Boligtype=2),
    unit(16, use=140, bygning=uuid(3), status=2),
]
STAIRS = [row(21, bygning=uuid(3), virkningTil=PAST), row(21, bygning=uuid(1)), row(23, bygning=uuid(3))]
TABLES = {"Bygning": BUILDINGS, "Enhed": UNITS, "Opgang": STAIRS}


def each(save):
    return {f"fil ({number})": save(rows) for number, rows in enumerate(TABLES.values())}


def as_json(value, encoding="utf-8"):
    return json.dumps(value, ensure_ascii=False, indent=1).replace("Støj", "Stoej").encode(encoding)


FORMS = {
    "csv": each(as_csv),
    "excel": each(lambda rows: b"Udtr\xe6k;\r\n\r\n" + as_csv(rows, ";", "cp1252").upper() + b";;;\r\n"),
    "utf-16": each(lambda rows: as_csv(rows, "\t", "utf-16")),
    "twice": each(lambda rows: 2 * as_csv(rows)),
    "one csv": {"bbr.txt": as_csv(BUILDINGS + UNITS + STAIRS)},
    "ois": each(lambda rows: zipped({"OIS.XML": as_xml(rows)})),
    "xml from an editor": each(lambda rows: as_xml(rows, "utf-8-sig")),
    "one xml": {
        "bbr.xml": (
            '<BBR xmlns="http://data.gov.dk/schemas/bbr">'
            + "".join(
                f"<{n}List>{''.join(xml_row(one, n) for one in rows)}</{n}List>" for n, rows in TABLES.items()
            )
            + "</BBR>"
        ).encode()
    },
    "json": {
        "bbr.gz": gzip.compress(as_json({f"{name}List": rows for name, rows in TABLES.items()}, "cp1252"))
    },
    "graphql": each(
        lambda rows: as_json({"data": {"BBR": {"pageInfo": {"hasNextPage": False}, "nodes": rows}}})
    ),
    "json lines": each(lambda rows: "\n".join(map(json.dumps, rows)).encode()),
    "nested": {
        "a.json": as_json(
            [BUILDINGS[1] | {"opgangList": [{"id_lokalId": "x", "opgang": one} for one in STAIRS]}]
        ),
        "b.zip": zipped({"in/c.zip": zipped({"d": as_json(BUILDINGS[2:] + UNITS)})}),
    },
}


def prepared(folder, files, houses=HOUSES, **options):
    geojson(folder / "in" / "download", houses)
    for name, content in files.items():
        (folder / "in" / name).write_bytes(content)
    return mapping.prepare(folder / "in", folder / "town", **options)


@pytest.mark.parametrize("form", FORMS)
def test_only_current_dwellings_count_in_any_form_of_bbr(tmp_path, form):
    found = written(prepared(tmp_path, FORMS[form]), "buildings")
    assert found["dwellings"].tolist() == [1, 0, 2, 0]
    assert found["residential"].tolist() == [1, 0, 1, 0]
    assert found["floors"].fillna(0).tolist() == [2, 0, 3, 0]
    assert found["insulated"].fillna(-1).tolist() == [1, -1, 0, -1]


@pytest.mark.parametrize("form", ["json", "one xml"])
def test_a_file_larger_than_the_buffer_gives_the_same(tmp_path, form, monkeypatch):
    monkeypatch.setattr(records, "MAX_ROW", 4400 if form == "json" else 2**20)
    monkeypatch.setattr(records, "HEAD", 300)
    monkeypatch.setattr(records, "_CHUNK", 4 * 37)
    assert written(prepared(tmp_path, FORMS[form]), "buildings")["dwellings"].tolist() == [1, 0, 2, 0]


@pytest.mark.parametrize("save", [as_csv, as_xml, as_json, lambda rows: zipped({"a": as_csv(rows)})])
def test_a_register_that_is_cut_short_is_not_used(tmp_path, save):
    result = prepared(tmp_path, {"b": as_csv(BUILDINGS), "units": save(UNITS)[:-60], "s": as_csv(STAIRS)})
    assert "units" in warnings_of(result) and "cut short" in warnings_of(result)
    assert "without BBR's units" in warnings_of(result)


def test_units_that_reach_no_building_are_a_warning(tmp_path):
    result = prepared(tmp_path, {"b": as_csv(BUILDINGS), "u": as_csv(UNITS)})
    assert "2 dwellings name no building" in warnings_of(result)


def test_history_with_no_dates_counts_once(tmp_path):
    bare = [{name: value for name, value in one.items() if "Til" not in name} for one in UNITS]
    result = prepared(tmp_path, {"b": as_csv(BUILDINGS), "u": as_csv(bare), "s": as_csv(STAIRS)})
    assert result.counts["dwellings"] == 3


def test_footprints_share_a_building_and_a_point_places_one(tmp_path):
    houses = [house(1, 20, width=20), house(1, 50), house(7, 80, BBRUUID=None)]
    homes = [
        building(n, byg404Koordinat=f"POINT ({X + x} {Y + 25})") for n, x in ((1, 25), (2, 85), (3, 150))
    ]
    units = [unit(10 + n, bygning=uuid(of)) for n, of in enumerate([1] * 6 + [2, 3])]
    result = prepared(tmp_path, {"b": as_csv(homes), "u": as_csv(units)}, houses)
    assert written(result, "buildings")["dwellings"].tolist() == [4, 2, 1]
    assert written(result, "unplaced_homes")["bbr_id"].tolist() == [uuid(3)]
    assert "1 dwelling in 1 building of BBR has no footprint" in warnings_of(result)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 300), st.lists(st.floats(1, 5000), min_size=1, max_size=6))
def test_shares_are_whole_and_sum_to_the_buildings_dwellings(dwellings, areas):
    shares = _shared(pd.DataFrame({"id": "a", "dwellings": float(dwellings), "area": areas}))
    assert shares.sum() == dwellings
    assert ((shares - [dwellings * area / sum(areas) for area in areas]).abs() < 1).all()


def test_heights_come_from_the_bare_terrain_and_else_from_the_floors(tmp_path):
    roofs = [(x, 20, x + 10, 30) for x in (20, 50, 80)]
    models = {
        "a.zip": zipped({"1.tif": tile(roofs=roofs)}),
        "b.zip": zipped({"1.tif": tile(), "2": tile(200)}),
    }
    result = prepared(tmp_path, FORMS["csv"] | models)
    found = written(result, "buildings")
    assert found["height"].tolist() == pytest.approx([7, 7, 8.4, 2.8])
    assert found["height_source"].tolist() == ["roof", "roof", "floors", "assumed"]
    assert "1 tile of a surface model" in result.report


def test_a_surface_model_alone_is_no_terrain(tmp_path):
    result = prepared(tmp_path, {"dtm.tif": tile(roofs=[(x, 20, x + 10, 30) for x in (20, 50, 80)])})
    assert "surface model" in warnings_of(result) and "a terrain" in warnings_of(result)
    assert "terrain" not in result.project.read_text("utf-8")


@pytest.mark.parametrize(
    ("ending", "crs"), [("gml", 25832), ("shp", 25833), ("gpkg", 4326), ("geojson", 3044)]
)
def test_footprints_in_any_format_are_those_that_stand(tmp_path, ending, crs):
    own = {"status": "Anlagt", "virkningtil": None}
    houses = [house(1, 20, **own), house(1, 21, **own | {"virkningtil": 20200421103201.794})]
    houses += [house(2, 50, **own | {"status": "Under anlæg"}), house(3, 80, **own)]
    frame = pyogrio.read_dataframe(geojson(tmp_path / "x.geojson", houses)).to_crs(crs)
    (tmp_path / "in").mkdir()
    frame.rename(columns=str.lower).to_file(tmp_path / "in" / f"a.{ending}")
    (tmp_path / "in" / "b").write_bytes(zipped(FORMS["csv"] | {"t": tile()}))
    found = written(mapping.prepare(tmp_path / "in", tmp_path / "town"), "buildings")
    assert found["dwellings"].tolist() == [1, 2]
    assert found["height"].tolist() == pytest.approx([7, 7])
    assert found.bounds["minx"].tolist() == pytest.approx([X + 20, X + 80], abs=0.01)


def test_homes_get_their_address(tmp_path):
    doors = [
        ("Strandvejen", "10", 25, 25, 1),
        ("Strandvejen", "2A", 82, 25, 1),
        ("Strandvejen", "12", 88, 18, 1),
    ]
    rows = [
        {
            "id": uuid(50 + n),
            "status": status,
            "vejnavn": street,
            "husnr": number,
            "ddkn_m100": "100m_61670_7300",
        }
        | dict(zip(("wgs84koordinat_længde", "wgs84koordinat_bredde"), degrees(x, y), strict=True))
        for n, (street, number, x, y, status) in enumerate([*doors, ("Nedlagt Vej", "1", 26, 25, 2)])
    ]
    found = written(prepared(tmp_path, FORMS["csv"] | {"a": as_csv(rows, ";", "cp1252")}), "buildings")
    assert found["address"].fillna("").tolist() == ["Strandvejen 10", "", "Strandvejen 2A, 12", ""]
    assert found["dwellings"].sum() == 3


def test_the_address_registers_own_tables_serve_too(tmp_path):
    door = row(50, status=3, adgangsadressebetegnelse="Torvet 1, 2791 Dragør", adgangspunkt=uuid(51))
    dar = as_json(
        {"HusnummerList": [door], "AdressepunktList": [row(51, position=f"POINT({X + 25} {Y + 25})")]}
    )
    assert written(prepared(tmp_path, FORMS["csv"] | {"dar": dar}), "buildings")["address"][0] == "Torvet 1"


GRIDS = {
    "named": {
        "g": "DDKNm100;Personer;Husstande\n100m_61670_7300;1.200;3\n100m_50000_5000;9;9\nI alt;1.209;12\n"
    },
    "by year": {
        "a": "KN100mDK,2019,2020\n100m_61670_7300,5,3\n100m_61671_7300,2,\n",
        "b": "KN100mDK,2019,2020\n100m_61670_7300,7,1200\n100m_61671_7300,4,\n",
    },
    "two sizes": {
        "a": "ddkn_km1,ddkn_m100,aar,pers,hust\n1km_6167_730,100m_61670_7300,2020,1200,3\n"
        "1km_6167_730,100m_61670_7300,2019,1,1\n",
        "b": "celle,personer\n1km_6167_730,5000\n",
    },
}


@pytest.mark.parametrize("form", GRIDS)
def test_the_square_grid_under_its_several_names(tmp_path, form):
    result = prepared(tmp_path, FORMS["csv"] | {name: text.encode() for name, text in GRIDS[form].items()})
    cells = written(result, "population")
    assert cells[["cell", "residents", "dwellings"]].to_numpy().tolist() == [["100m_61670_7300", 1200, 3]]
    counts = mapping.check(result.project).counts
    assert (counts["dwellings"], counts["residents"]) == (3, 1200)


def test_a_municipality_keeps_its_own_and_what_screens_it(tmp_path):
    areas = [(0, 3000, "0155", "Dragør"), (-3000, -2, "0185", "Tårnby"), (5000, 5100, "0155", "Dragør")]
    borders = [
        (placed(shapely.box(w, -1000, e, 2000), -999), {"KOMKODE": c, "KOMNAVN": n}) for w, e, c, n in areas
    ]
    geojson(tmp_path / "in" / "k", borders)
    result = prepared(
        tmp_path, FORMS["csv"], [*HOUSES, house(8, -100), house(9, -900)], municipality="Dragør"
    )
    assert result.counts["buildings"] == 5
    assert written(result, "municipalities")["code"].tolist() == [155, 185]
    with pytest.raises(mapping.InputError, match=r"none of the buildings and roads are in Odense"):
        mapping.prepare(tmp_path / "in", tmp_path / "other", municipality=461)


def test_the_real_rows_give_28_dwellings(tmp_path):
    assert written(mapping.prepare(reference("data/danish"), tmp_path), "buildings")["dwellings"].sum() == 28
