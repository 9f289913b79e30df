import shutil
import zipfile

import numpy as np
import pandas as pd
import pyogrio
import pytest
from shapely import LineString, MultiLineString

import mapping
from mapping.inputs.aircraft.anp_files import MAX_BYTES
from mapping.inputs.aircraft.dispersion import dispersion_table
from mapping.inputs.aircraft.flight_paths import _cut_by_height, _cut_by_speed
from mapping.inputs.aircraft.ground_tracks import GroundTrack, sub_tracks
from tests.support.airports import FLIGHTS, IN, JET, OUT, TABLES, airport, edited_tables, heard, said, turn
from tests.support.files import frame

NORTH = turn(4000), {"id": "north", "operation": "departure"}
THREE = FLIGHTS + f"{JET},north,1,100,0,0\n"


@pytest.fixture(scope="module")
def lden(tmp_path_factory):
    return heard(tmp_path_factory.mktemp("clean"))[0].lden


def test_a_sound_airport_has_nothing_said_of_it(tmp_path):
    assert said(tmp_path, tracks=[OUT, IN, NORTH], flights=THREE) == ("", "")


@pytest.mark.parametrize("wrong", range(3))
def test_a_track_drawn_backwards_is_refused(tmp_path, wrong):
    tracks = [
        (line.reverse() if at == wrong else line, values)
        for at, (line, values) in enumerate([OUT, IN, NORTH])
    ]
    problems, _ = said(tmp_path, tracks=tracks, flights=THREE)
    assert f'"{tracks[wrong][1]["id"]}": it is drawn backwards' in problems
    assert len(problems.splitlines()) == 1


def test_tracks_that_are_all_backwards_are_refused(tmp_path):
    problems, _ = said(tmp_path, tracks=[(line.reverse(), values) for line, values in (OUT, IN)])
    assert problems.count("drawn backwards") == 2


def test_a_lone_track_is_judged_by_where_the_listeners_are(tmp_path):
    flights = FLIGHTS.replace(",in,,", ",out,2,")
    assert "may be drawn backwards" in said(tmp_path, tracks=[(OUT[0].reverse(), OUT[1])], flights=flights)[1]


@pytest.mark.parametrize(
    ("line", "values", "is_fault", "expected"),
    [
        (OUT[0], {"operation": None}, True, "column operation: the value is missing"),
        (OUT[0], {"operation": "circuit"}, True, "Write one of departure, arrival"),
        (OUT[0], {"id": "IN"}, True, "another track has this id"),
        (None, {}, True, "it has no geometry"),
        (LineString([(0, 0), (9000, 0), (5000, 900)]), {}, True, "a kink of 167° at x 729000, y 6170000"),
        (LineString([(0, 0), (9000, 0), (9000, 40_000)]), {}, False, "a kink of 90°"),
        (turn(500), {}, False, "is too tight"),
        (turn(4000, straight=200), {}, False, "but MADE-UP-JET rolls for 1,080 m"),
        (turn(1500, degrees=180), {"dispersion": "3300:0 8000:1500"}, True, "sub-track doubles back"),
        (LineString([(0, 0), (4000, 0)]), {}, False, "shorter than the profiles, 4.0 km"),
        (LineString([(0, 0), (40, 0)]), {}, True, "500 m to 500 km long"),
        (
            MultiLineString([[(0, 0), (5000, 0)], [(6000, 0), (9000, 0)]]),
            {},
            True,
            "do not follow one another",
        ),
        (OUT[0], {"dispersion": "500"}, True, "is not pairs of numbers"),
        (OUT[0], {"dispersion": "2.700:0 30.000:1.500"}, True, "is not pairs of numbers"),
        (OUT[0], {"dispersion": "0:2700 1500:30000"}, True, "column dispersion"),
        (OUT[0], {"dispersion": "3000:400"}, False, "on the runway too"),
        (OUT[0], {"runway_length": 900}, False, "past the runway's end"),
        (LineString([(300_000, 0), (340_000, 0)]), {}, True, "km from the rest"),
    ],
)
def test_a_slip_in_a_track_is_named(tmp_path, line, values, is_fault, expected):
    problems, warnings = said(tmp_path, tracks=[(line, OUT[1] | values), IN])
    assert expected in (problems if is_fault else warnings)
    assert bool(problems) == is_fault


@pytest.mark.parametrize(
    ("old", "new", "is_fault", "expected"),
    [
        (f"{JET},out", "MADEUP JETT,out", True, f'no type "MADEUP JETT". The nearest names are {JET} ('),
        (",out,", ",outt,", True, 'Did you mean "out"?'),
        (",out,1,", ",out,7,", True, 'no stage length "7". Write one of 1, 2.'),
        (",out,1,", ",out,,", True, "needs a stage length"),
        ("stage,", "profile,", True, 'no departure profile "1". Write one of DEFAULT.'),
        ("night", "n", True, "column night: the value is missing"),
        ("8000,2000,1000", "-1,0,0", True, "is negative"),
        ("8000,2000,1000", "0,0,", True, "no row has any movements"),
        ("8000,2000,1000", "22,5,3", False, "of the year, not of a day"),
        (",in,,", ",out,1,", False, "given twice, here and as row 2"),
        (",in,,", ",out,2,", False, '"in": no row of the flights uses this track'),
        (f"{JET},in,", "I alt,,", True, "row of totals"),
    ],
)
def test_a_slip_in_the_flights_is_named(tmp_path, old, new, is_fault, expected):
    problems, warnings = said(tmp_path, flights=FLIGHTS.replace(old, new))
    assert expected in (problems if is_fault else warnings)
    assert bool(problems) == is_fault


def test_tracks_that_cannot_be_read_are_one_problem(tmp_path):
    path = airport(tmp_path)
    (tmp_path / "flight_tracks.geojson").unlink()
    assert [one.message for one in mapping.check(path).problems] == ["there is no such file"]


def test_files_as_people_save_them_give_the_same_level(tmp_path, lden):
    flights = (
        "Trafik på Prøve Lufthavn;;;;;\r\n\r\nFlytype;Flyvevej;Stage Length;Dag;Aften;Nat\r\n"
        "made-up-jet "
        ";OUT;1,0;7999,5;2000;1000\r\n;;;;;\r\nMADE-UP-JET;In;;8000;2000;1000\r\nMADE-UP-JET;out;1;0,5;;\r\n"
    )
    parts = MultiLineString([[(5000, 0), (40_000, 0)], [(0, 0), (0, 0), (5000, 0)]])
    tracks = [(parts, {"ID": "out", "Operation": "Start"}), (IN[0], {"ID": "in", "Operation": "A"})]
    assert heard(tmp_path, tracks=tracks, flights=flights.encode("cp1252"))[0].lden == pytest.approx(
        lden, abs=0.01
    )


def test_the_layers_that_init_writes_can_be_filled_in(tmp_path, lden):
    path = mapping.init(tmp_path)
    airport(tmp_path / "other")
    layers = path.with_name("layers.gpkg")
    frame([OUT, IN]).to_file(layers, layer="flight_tracks", mode="a", promote_to_multi=True)
    pyogrio.write_dataframe(pd.read_csv(tmp_path / "other/flights.csv"), layers, layer="flights", append=True)
    pyogrio.write_dataframe(
        pyogrio.read_dataframe(tmp_path / "other/receivers.geojson"), layers, layer="receivers", append=True
    )
    assert "easa.europa.eu" in str(mapping.check(path).problems[0])
    path.write_text(f'{path.read_text("utf-8")}\n[aircraft]\nanp = "{TABLES.as_posix()}"\n', "utf-8")
    assert mapping.points(path).receivers[0].lden == pytest.approx(lden)


def test_the_tables_as_easa_packs_them(tmp_path, lden):
    with zipfile.ZipFile(tmp_path / "anp.zip", "w") as archive:
        for path in TABLES.glob("*.csv"):
            archive.writestr(
                f"ANP v2.3/ANP2.3_{path.name}", path.read_text().replace(";", " ;").replace("\n", "\r\n")
            )
            archive.writestr(f"__MACOSX/._ANP2.3_{path.name}", "x")
    assert heard(tmp_path, anp=tmp_path / "anp.zip")[0].lden == lden


def test_a_later_set_of_tables_replaces_what_it_repeats(tmp_path, lden):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/Default_weights.csv").write_text(f"ACFT_ID,Stage Length,Weight (lb)\n{JET},2,122500\n")
    flights = FLIGHTS.replace("out,1", "out,2")
    assert heard(tmp_path, flights=flights, anp=[TABLES, tmp_path / "own"])[0].lden == lden
    assert heard(tmp_path, flights=flights)[0].lden != pytest.approx(lden, abs=0.05)


def test_tables_that_are_missing_or_damaged(tmp_path):
    (tmp_path / "cut.zip").write_bytes(b"PK\x03\x04 cut short")
    (tmp_path / "empty").mkdir()
    for name in ("none.zip", "cut.zip", "empty"):
        assert "easa.europa.eu" in said(tmp_path, anp=tmp_path / name)[0]
    with zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Aircraft.csv", b" " * (MAX_BYTES + 1))
    assert "larger than the limit" in said(tmp_path, anp=tmp_path / "large.zip")[0]
    for old, new, expected in (
        ("122500", "heavy", 'row 2, column Weight (lb): "heavy"'),
        ("(lb)", "(kg)", 'there is no column "Weight (lb)"'),
        ("JET;2", "JET;1", "repeat one another"),
    ):
        assert expected in said(tmp_path, anp=edited_tables(tmp_path, "Default_weights", old, new))[0]
        shutil.rmtree(tmp_path / "tables")


@pytest.mark.parametrize("text", ["2700:0 30000:1500", "[[2700, 0], [30000, 1500.0]]", "2700 0; 30000 1500"])
def test_ways_to_write_the_dispersion(text):
    assert dispersion_table(text).tolist() == [[2700, 0], [30000, 1500]]


def test_seven_sub_tracks_by_hand():
    tracks = sub_tracks(GroundTrack(np.array([[0.0, 0], [9000, 0]])), np.array([[2000, 0], [16_000, 1400]]))
    assert [100 * one.share for one in tracks[3:]] == pytest.approx([28.25, 22.13, 10.62, 3.13], abs=0.005)
    assert tracks[-1].xy == pytest.approx(np.array([[0, 0], [2000, 0], [9000, 1500]]))


def test_a_row_of_the_dispersion_just_past_a_vertex_reverses_no_leg():
    track = GroundTrack(np.array(turn(6300).coords))
    assert len(sub_tracks(track, np.array([[3300, 0], [track.distances[-2] + 100, 1500]]))) == 7


def test_cuts_by_hand():
    roll = _cut_by_speed(np.array([[0.0, 0, 0, 100], [1600, 0, 75, 20]]))
    assert np.diff(roll[:, 0]) == pytest.approx(np.arange(25, 376, 50))
    assert roll[:, 3] == pytest.approx(np.arange(100, 19, -10))
    climb = _cut_by_height(np.array([[0.0, 0, 75, 1], [2000, 304.8, 75, 1]]))
    assert climb[1:, 1] == pytest.approx(np.array([62, 136, 224, 335, 484, 705, 1099]) * 304.8 / 1099)
