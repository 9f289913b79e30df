import json

import pytest
import shapely

import mapping
from tests.support.downloads import (
    as_pbf,
    degrees,
    geojson,
    line,
    mastra,
    placed,
    ring,
    road,
    tile,
    warnings_of,
    written,
)

# A main road in two stretches, with a side street, a service road beside it, and its cycle track.
ROADS = [
    road(1, (0, 0), (400, 0)),
    road(2, (400, 0), (1000, 0)),
    road(3, (400, 0), (400, 300), category="Mellem vej", code=2),
    road(4, (500, -12), (800, -12), category="Lille vej", code=3),
    road(5, (0, 6), (1000, 6), category="Cykelsti langs vej", trafikart="Cykelsti"),
    road(6, (0, 100), (300, 100), status="Under anlæg", code=4),
]


def prepared(folder, roads=ROADS, **others):
    geojson(folder / "in" / "a", roads)
    for name, features in others.items():
        geojson(folder / "in" / name, features, encoding="latin-1")
    result = mapping.prepare(folder / "in", folder / "town")
    return result, written(result, "roads").set_index("id")


@pytest.mark.parametrize("number", [1550001, None])
def test_a_count_by_a_side_street_goes_to_its_own_road(tmp_path, number):
    own = {"VEJNR": number, "VEJNAVN": "Kærvej"}
    counts = [
        mastra(402, 7, 9000, LBIL_AADT=450, GNS_HASTIGHED=53.4, HAST_GRAENSE=60, **own),
        mastra(402, 7, 7000, AAR=2019, **own),
        mastra(402, 7, 800, AAR=2025, KOERETOEJSART="CYKLER", **own),
    ]
    result, roads = prepared(tmp_path, counts=counts)
    assert roads["aadt"].to_dict() == {"1": 9000, "2": 9000, "3": 500, "4": 250}
    assert roads["traffic_source"].tolist() == ["counted", "counted", "assumed", "assumed"]
    assert roads.loc["2", ["name", "heavy_share", "speed", "speed_source"]].tolist() == [
        "Kærvej",
        0.05,
        53.4,
        "counted",
    ]
    assert result.kilometres == pytest.approx({"counted": 1, "assumed": 0.6})
    assert "1.00 km counted, and 0.60 km assumed" in result.report
    checked = mapping.check(result.project)
    assert any("assumed, not counted" in one.message and one.warning for one in checked.notices)


def test_vejman_gives_limits_and_names_along_its_lines(tmp_path):
    def stretch(start, end, **own):
        sides = [line((start, y), (end, y)) for y in (-1, 1)]
        return shapely.MultiLineString(sides), {"ADMVEJNR": 1550001, "CPR_VEJNAV": "Kærvej"} | own

    limits = [stretch(0, 600, HAST_GENER="50 - Indenfor byzonetavler"), stretch(600, 1000, HAST_GAELD=70)]
    counts = [mastra(200, 3, 5000, VEJNAVN="Anden Vej")]
    result, roads = prepared(tmp_path, vejman=limits, counts=counts)
    assert roads["speed"].to_dict() == {"1": 50, "2-1": 50, "2-2": 70, "3": 30, "4": 30}
    assert roads.length["2-1"] == pytest.approx(200)
    assert roads["speed_source"].tolist() == ["limit"] * 3 + ["assumed"] * 2
    assert result.kilometres["counted"] == 0 and "Anden Vej at" in warnings_of(result)


def test_each_carriageway_has_half_and_runs_on_the_right(tmp_path):
    dual = [road(1, (0, 8), (500, 8)), road(2, (0, -8), (500, -8))]
    _, roads = prepared(tmp_path, dual, counts=[mastra(250, 7, 20_000)])
    assert roads[["aadt", "oneway"]].to_numpy().tolist() == [[10_000, 1]] * 2
    assert [shape.coords[0][0] < shape.coords[-1][0] for shape in roads.geometry] == [False, True]


def test_two_counts_share_a_road_and_neither_holds_for_ever(tmp_path):
    _, roads = prepared(
        tmp_path, [road(1, (0, 0), (6000, 0))], c=[mastra(10, 0, 4000), mastra(1990, 0, 3000)]
    )
    assert roads["aadt"].tolist() == [4000, 3000, 2000]
    assert roads.length.tolist() == pytest.approx([1000, 4000, 1000], abs=21)


def test_a_towns_own_counts_from_ckan(tmp_path):
    place = "POINT ({} {})".format(*degrees(300, 2))
    records = [
        {
            "vejnavn": "Gl. Kærvej",
            "aar": 2016,
            "aadt_koretojer": 8000,
            "tung_pct": "3,8",
            "wkb_geometry": place,
        },
        {"vejnavn": "Gl. Kærvej", "aar": 2019, "aadt_koretojer": None, "tung_pct": "", "wkb_geometry": place},
    ]
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "x").write_text(json.dumps({"result": {"records": records, "total": 5}}))
    result, roads = prepared(tmp_path)
    assert roads.loc["1", ["aadt", "heavy_share", "count_year"]].tolist() == [8000, 0.038, 2016]
    assert "holds 2 of 5" in warnings_of(result)


def test_tracks_and_ground_are_known_by_their_columns_or_layer_names(tmp_path):
    own = {"id_lokalid": "7", "geometristatus": "Endelig"}
    for number, name in enumerate(("lavBebyggelse", "plads", "skov")):
        geojson(tmp_path / "in" / str(number), [(placed(shapely.box(0, 0, 30, 30 + number), 4), own)], name)
    lake = [(placed(shapely.box(0, 50, 20, 70)), own | {"soetype": "Sø"})]
    result, _ = prepared(tmp_path, b=[(line((0, 50), (900, 50)), own | {"sportype": "Hovedspor"})], c=lake)
    assert written(result, "ground")[["kind", "g"]].to_numpy().tolist() == [
        ["wood", 1],
        ["low town", 0.6],
        ["lake", 0],
    ]
    assert written(result, "railways")["id"].tolist() == ["7"]
    assert "trains for the 0.90 km of track" in result.report and "buildings" not in result.counts


OSM = [
    ([(0, 0), (300, 0)], {"highway": "primary", "name": "Kærvej", "maxspeed": "60", "lanes": "2"}),
    ([(300, 40), (0, 40)], {"highway": "residential", "oneway": "-1", "maxspeed": "DK:urban"}),
    ([(0, 80), (300, 80)], {"highway": "cycleway"}),
    ([(100, 0), (100, 15)], {"highway": "service", "service": "driveway"}),
    ([(0, 120), (300, 120)], {"railway": "rail"}),
    ([(0, 130), (300, 130)], {"railway": "abandoned"}),
    ([(0, 8), (90, 8)], {"barrier": "wall", "wall": "noise_barrier", "height": "4 m"}),
    ([(0, 9), (90, 9)], {"barrier": "hedge"}),
    (ring(20, 20, 35, 30), {"building": "house", "building:levels": "2"}),
    (ring(50, 20, 65, 30), {"building": "industrial", "height": "9,5"}),
    (ring(0, 50, 99, 70), {"natural": "water"}),
    ([(25, 25)], {"addr:street": "Kærvej", "addr:housenumber": "3", "osak:municipality_no": "0155"}),
]


def test_openstreetmap_alone_makes_a_project(tmp_path):
    (tmp_path / "download").write_bytes(as_pbf(OSM))
    result = mapping.prepare(tmp_path / "download", tmp_path / "town")
    roads, houses = written(result, "roads"), written(result, "buildings")
    # 7,124 + 1,069 + 712 on a main road; half of 350 + 100 + 50 on a one-way street.
    assert roads[["aadt", "speed", "traffic_source"]].to_numpy().tolist() == [
        [8905, 60, "assumed"],
        [250, 50, "assumed"],
    ]
    assert roads.geometry[1].coords[0][0] < roads.geometry[1].coords[1][0]
    assert houses[["height", "dwellings"]].to_numpy().tolist() == [[5.6, 1], [9.5, 0]]
    assert houses["address"][0] == "Kærvej 3"
    assert written(result, "screens")["height"].tolist() == [4]
    assert (result.counts["railways"], written(result, "ground")["g"].tolist()) == (1, [0])
    assert "code = 155" in result.project.read_text("utf-8")


def test_an_extract_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "a.osm.pbf").write_bytes(as_pbf(OSM)[:-9])
    with pytest.raises(mapping.InputError, match="cut short"):
        mapping.prepare(tmp_path / "a.osm.pbf", tmp_path / "town")


def test_openstreetmaps_own_border_cuts_out_the_municipality(tmp_path):
    ways = [
        (ring(-100, -100, 400, 400), ""),
        (ring(20, 20, 35, 30), '<tag k="building" v="house"/>'),
        (ring(2000, 20, 2015, 30), '<tag k="building" v="house"/>'),
        ([(1500, 0), (1500, 300)], '<tag k="highway" v="motorway"/>'),
        ([(1400, 0), (1400, 300)], '<tag k="highway" v="secondary"/>'),
    ]
    places = list(dict.fromkeys(place for points, _ in ways for place in points))
    parts = ['<node id="{}" lon="{}" lat="{}"/>'.format(n, *degrees(*at)) for n, at in enumerate(places, 1)]
    for number, (points, tags) in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{places.index(at) + 1}"/>' for at in points)
        parts.append(f'<way id="{number}">{nodes}{tags}</way>')
    border = {"type": "boundary", "boundary": "administrative", "admin_level": 7, "name": "Dragør Kommune"}
    tags = "".join(f'<tag k="{name}" v="{value}"/>' for name, value in border.items())
    parts.append(f'<relation id="1"><member type="way" ref="1" role="outer"/>{tags}</relation>')
    (tmp_path / "map").write_text(f'<osm version="0.6">{"".join(parts)}</osm>', "utf-8")
    result = mapping.prepare(tmp_path / "map", tmp_path / "town", municipality=155)
    assert (result.counts["buildings"], result.counts["municipalities"]) == (1, 1)
    assert written(result, "roads")["road_class"].tolist() == ["motorway"]


def test_a_bridge_has_its_height_above_the_terrain(tmp_path):
    shape, own = road(1, (20, 50), (120, 50), niveau="Bro")
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "t").write_bytes(tile())
    _, roads = prepared(
        tmp_path, [(shapely.force_3d(shape, 16), own), road(2, (20, 90), (99, 90), niveau="Tunnel", code=2)]
    )
    assert roads[["height", "tunnel"]].fillna(0).to_numpy().tolist() == [[6, 0], [0, 1]]
