import pytest
from shapely import LineString, box

import mapping
from mapping.acoustics.kinds import RAILWAYS
from tests.support.engines import opened
from tests.support.files import project, slope, warnings_of, write_raster
from tests.support.railways import CNOSSOS, HEADER, LINE, flat_spectrum, railway

EMU = "1,generic_emu,120,60,9,9"
BESIDE = LineString([(-150, 4.5), (150, 4.5)])
VEHICLE = f"{CNOSSOS}[railways.vehicles]\nown = {{ axles = 4, brake = '%s' }}\n"
NORD2000 = {"extra": "", "emission": flat_spectrum()}


@pytest.mark.parametrize(
    ("trains", "how", "words"),
    [
        ("11,generic_emu,120,6,1,1", {}, 'row 2, column track: there is no track "11". Did you mean "1"?'),
        ("1,IC3,120,6,1,1", {}, '"IC3" is no known type of train. CNOSSOS-EU has generic_emu, generic_dmu'),
        (f"{EMU}\nI alt,,,60,9,9", {}, "a row of totals"),
        ("1,generic_emu,,6,1,1", {}, "neither the train nor its track has a speed"),
        ("1,generic_emu,0,6,1,1", {}, "the speed is 0 km/h, but there are trains"),
        ("1,generic_emu,120000,6,1,1", {}, "up to 350 km/h"),
        ("1,generic_emu,120,21900,3000,3000", {}, "not a year's"),
        ("1,generic_emu,120,0,0,0", {}, "no track can be heard"),
        ("track,type,speed,day\n1,generic_emu,120,5", {}, "column night: the value is missing"),
        (EMU, {"track": {"tunnel": 1}}, "no track can be heard"),
        (EMU, {"track": {"tunnel": 1, "height": 5}}, "both in a tunnel and on a bridge"),
        (EMU, {"track": {"roughness": "B"}}, 'no figures for "B". Write one of E, M, or add it'),
        (EMU, {"track": {"radius": 0.3}}, "the radius is under 10 m"),
        (EMU, {"track": {"id": None}}, "column id: the value is missing"),
        (EMU, {"extra": VEHICLE % "disc"}, 'unknown brake, "disc". Write one of c, k, n'),
        (EMU, {"extra": CNOSSOS + "[railways.trains]\nown = ['coach']"}, 'an unknown vehicle, "coach"'),
        (EMU, {"extra": CNOSSOS + "[railways.tables.rail_roughness]\nN = [1, 2]"}, "has 2 values. Give 35"),
        (f"{HEADER},unit\n1,own,90,900,0,0,m", {"extra": VEHICLE % "c"}, "own length is not known"),
        (EMU, {"extra": "[method]\nrailways = 'nordic'"}, '"nordic" is no method for railways'),
        (EMU, {"extra": CNOSSOS + "[grids]\nD2 = 'a.tif'"}, "class D is both calculated"),
        (EMU, {"extra": ""}, "Environmental Project 1014/2005"),
        (EMU, {"extra": ""}, 'railways = "cnossos"'),
        (EMU, NORD2000, 'The source data have made up. It is one for railways = "cnossos"'),
        (EMU, {"emission": flat_spectrum("generic_emu")}, "may be trains or metres"),
        (f"{HEADER},unit\n1,made up,90,9,0,0,tog", NORD2000, "without their length"),
        (EMU, NORD2000 | {"emission": "x,1,700,30,80"}, "700 Hz is no third-octave band"),
        (EMU, NORD2000 | {"emission": "x,1,1250,30,80\nX,1,1259,30,80"}, "already has a row for 1250 Hz"),
    ],
)
def test_errors(tmp_path, trains, how, words):
    assert words in "\n".join(map(str, mapping.check(railway(tmp_path, trains, **how)).problems))


@pytest.mark.parametrize(
    ("trains", "how", "words"),
    [
        (EMU, {"railways": [(LINE, {"id": "1"}), (BESIDE, {"id": "2"})]}, '"2": the track has no trains'),
        (
            EMU,
            {"railways": [(LINE, {"id": "1"}), (BESIDE, {"id": "1"})]},
            "each has all the trains of that id",
        ),
        (f"{EMU}\n1,generic_dmu,33.3,5,0,0", {}, "as m/s it would be 120 km/h"),
        ("1,generic_emu,30,6,1,1", {}, "as m/s it would be 108 km/h"),
        (EMU, {"track": {"speed": 33}}, "under a third of its own"),
        ("1,generic_emu,120,1200,100,100", {}, "over 60 trains an hour"),
        (f"{EMU}\n{EMU}", {}, "given twice, here and as row 2"),
        (EMU, {"track": {"bridge": "ja"}}, "the bridge itself is silent"),
        (EMU, {"track": {"slab": 1}}, "no figures for slab track"),
        ("1,made up,120,60,9,9", NORD2000, "under 500 m of train a day"),
        ("1,made up,120,6000,0,0", NORD2000 | {"track": {"radius": 200}}, "change nothing by Nord2000"),
        ("1,x,120,6000,0,0", {"extra": "", "emission": "x,1,500,30,80"}, '"x" has no rows for 50, 63'),
    ],
)
def test_warnings(tmp_path, trains, how, words):
    result = mapping.check(railway(tmp_path, trains, **how))
    assert not result.problems
    assert words in warnings_of(result)


def test_a_station_and_a_slow_line_are_no_cause_for_warning(tmp_path):
    lines = [(LINE, {"id": "1"}), (BESIDE, {"id": "2", "speed": 40})]
    result = mapping.check(
        railway(tmp_path, f"{EMU}\n1,generic_dmu,35,9,1,1\n2,generic_freight,40,1,0,0", railways=lines)
    )
    assert (result.problems, warnings_of(result)) == ((), "")


def test_tracks_or_trains_alone(tmp_path):
    alone = mapping.check(project(tmp_path, railways=[(LINE, {"id": "1"})]))
    assert "there are no trains" in warnings_of(alone)
    railway(tmp_path)
    assert "no tracks for the trains" in str(
        mapping.check(project(tmp_path, CNOSSOS, trains='"trains.csv"')).problems
    )


def test_a_danish_spreadsheet(tmp_path):
    path = railway(tmp_path, track={"id": "Øst 1"})
    text = "Køreplan 2025\r\n\r\nSpor;Togtype;Hastighed (km/t);Dag;Aften;Nat;Enhed\r\n"
    text += "øst 1;Generic EMU;120;60;;0,5;Tog\r\n"
    (tmp_path / "trains.csv").write_bytes(text.encode("cp1252"))
    row = opened(path).emission(RAILWAYS).passages.iloc[0]
    assert row[["track", "type", "speed", "day", "evening", "night"]].tolist() == [
        "Øst 1",
        "generic_emu",
        120,
        60,
        0,
        0.5,
    ]


def test_a_line_may_run_far_beyond_the_terrain(tmp_path):
    write_raster(tmp_path / "dtm.tif", slope)
    line = [(LineString([(-2000, 0), (3000, 0)]), {"id": "1"})]
    houses = [(box(0, 20, 10, 30), {"height": 6})]
    assert not mapping.check(railway(tmp_path, railways=line, buildings=houses, terrain='"dtm.tif"')).problems
