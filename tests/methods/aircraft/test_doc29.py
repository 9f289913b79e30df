import json
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, affinity

import mapping
from mapping.acoustics.kinds import AIRCRAFT
from mapping.inputs import load_layers
from mapping.levels.flights.tile import route_exposure
from mapping.methods.aircraft import formulas
from mapping.methods.aircraft.emission import flight_sources
from mapping.methods.aircraft.method import DOC29
from mapping.project import load_project
from mapping.verification.aircraft import write_airport
from tests.methods.aircraft import plain
from tests.support.airports import FLIGHTS, IN, JET, OUT, PROP, airport, edited_tables, heard, turn
from tests.support.commands import run
from tests.support.files import X, Y
from tests.support.reference import reference


def test_the_published_cases(capsys):
    status, out, _ = run(capsys, "verify", reference("reference/aircraft"))
    assert (status, out.count("FAILED")) == (0, 0)
    assert "99 of 99 levels within 0.01 dB" in out


def test_verify_fails_on_a_wrong_level(tmp_path):
    shutil.copytree(reference("reference/aircraft/doc29-aircraft"), tmp_path / "doc29-aircraft")
    cases = json.loads((reference("reference/aircraft/doc29-cases.json")).read_text())
    cases["events"][0]["sel"]["R02"] += 0.02
    (tmp_path / "doc29-cases.json").write_text(json.dumps(cases))
    assert [row.quantity for row in mapping.verify(cases=tmp_path) if not row.passed] == ["SEL at R02, dB"]


def test_verify_says_what_the_folder_lacks(tmp_path):
    with pytest.raises(mapping.InputError, match="no reference cases"):
        mapping.verify(cases=tmp_path)
    with pytest.raises(mapping.InputError, match="verify FOLDER"):
        mapping.verify("doc29")


def test_a_year_by_another_implementation(tmp_path):
    """With steps, wind, absorption, bank and dispersion."""
    case = json.loads((reference("reference/aircraft/aircraft-example.json")).read_text())
    tracks = [
        {
            "id": name,
            "operation": "D" if "out" in name else "A",
            "line": one["line_m"],
            "dispersion": json.dumps(one.get("sigma_m", [])),
        }
        for name, one in case["tracks"].items()
    ]
    flights = [{key: row[key] for key in row.keys() - {"sel", "op"}} for row in case["traffic"]]
    air = {"anp": str(reference("reference/aircraft/doc29-aircraft")), "temperature": 10, "humidity": 80}
    receivers = mapping.points(write_airport(tmp_path, air, tracks, flights, case["points_m"])).receivers
    for name in ("lden", "lnight"):
        assert [getattr(one, name) for one in receivers] == pytest.approx(case[name], abs=0.01)
    for at, row in enumerate(case["traffic"]):
        assert [one.sources[at].sel - row.get("adjust_db", 0) for one in receivers] == pytest.approx(
            row["sel"], abs=0.01
        )


def test_formulas_by_hand():
    assert formulas.duration(80 * 1852 / 3600) == pytest.approx(3.0103, abs=1e-4)
    assert formulas.installation(0, *formulas.INSTALLATIONS["FUSELAGE"]) == pytest.approx(-3.0, abs=0.001)
    assert formulas.installation(0.7, *formulas.INSTALLATIONS["PROP"]) == pytest.approx(0)
    assert formulas.lateral_attenuation(0, 1000) == pytest.approx(1.137 + 9.72)
    assert formulas.lateral_attenuation(np.radians(51), 1000) == 0
    assert formulas.energy_fraction(0, 1e9, 100) == pytest.approx(0.5)
    assert [formulas.start_of_roll(180, jet) for jet in (True, False)] == pytest.approx(
        [-13.479, -10.135], abs=1e-3
    )


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("airport")
    right = affinity.scale(turn(4000, 9000), -1, 1, origin=(0, 0))
    tracks = [(turn(4000), OUT[1] | {"dispersion": "3300:0 15000:1500"}), (right.reverse(), IN[1])]
    tables = edited_tables(folder, "Aircraft", ";Prop", ";Fuselage")
    flights = FLIGHTS + f"{PROP},out,,1,0,0\n{PROP},in,,1,0,0\n"
    project = load_project(airport(folder, tracks, flights, anp=tables))
    layers = load_layers(project)
    return layers.routes, flight_sources(project, layers)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(0, 2 * np.pi), st.floats(0.5, 4.7), st.sampled_from([-9000, 0, 1500, 7000]))
def test_the_kernel_agrees_with_the_plain_equations(flown, direction, decades, along):
    routes, sources = flown
    x, y = X + along + 10**decades * np.cos(direction + 0.01), Y + 10**decades * np.sin(direction + 0.01)
    found = 10 * np.log10(
        route_exposure(DOC29.kinds[AIRCRAFT], sources, np.arange(len(sources.segments)), np.array([[x, y]]))[
            :, 0
        ]
    )
    assert found == pytest.approx([plain.exposure_level(route, x, y) for route in routes], abs=0.005)


def test_a_level_flight_overhead_gives_the_tables_level(tmp_path):
    """At 1000 ft, 160 kt over the ground and a power of the table, only the air's impedance is added."""
    tables = edited_tables(tmp_path, "Default_fixed_point_profiles", "1000;115;90", "1000;168;100")
    points = tables / "Default_fixed_point_profiles.csv"
    points.write_text(
        points.read_text().replace("1500;160;70", "1000;168;100").replace("5000;175;70", "1000;168;100")
    )
    flights = f"aircraft,track,day,evening,night,adjust_db\n{PROP},out,3650,365,730,-2\n"
    (one,) = heard(tmp_path, tracks=[OUT], flights=flights, anp=tables, at=[(22_000, 0)])
    sel = 84 + 0.074 - 2
    assert one.sources[0].sel == pytest.approx(sel, abs=0.002)
    periods = sel + 10 * np.log10(
        [10 / (12 * 3600), 1 / (3 * 3600), 2 / (9 * 3600), (10 + 10**0.5 + 20) / 86400]
    )
    assert [one.lday, one.levening, one.lnight, one.lden] == pytest.approx(periods, abs=0.002)


def test_bank_shows_the_engines_to_the_outside_of_a_turn(tmp_path):
    changes = {"tracks": [(turn(3000), OUT[1]), IN], "at": [(10_000, -1500), (5000, 3000)]}
    banked, level = (heard(tmp_path, settings=f"bank = {bank}", **changes) for bank in ("true", "false"))
    outside, inside = (a.sources[0].sel - b.sources[0].sel for a, b in zip(banked, level, strict=True))
    assert 0.1 < outside < 1.5 and -1.5 < inside < -0.1


def test_reverse_thrust_is_heard_beside_the_landing_roll_alone(tmp_path):
    at = [(450, 60), (-6000, 0)]
    none, some = (heard(tmp_path, settings=f"reverse_thrust_db = {db}", at=at) for db in (0, 5))
    added = [
        [b.sel - a.sel for a, b in zip(x.sources, y.sources, strict=True)]
        for x, y in zip(none, some, strict=True)
    ]
    assert added[0][0] == 0 and 3 < added[0][1] < 5
    assert added[1] == pytest.approx([0, 0], abs=0.001)


def test_levels_do_not_depend_on_the_compass_or_on_extra_vertices(tmp_path):
    places = [(-300, 100), (3000, 400), (9000, -900)]
    turned = [(affinity.rotate(line.segmentize(7000), 143, (0, 0)), values) for line, values in (OUT, IN)]
    there = affinity.rotate(LineString(places), 143, (0, 0)).coords
    expected = [one.lden for one in heard(tmp_path, at=places)]
    assert [one.lden for one in heard(tmp_path, tracks=turned, at=there)] == pytest.approx(expected, abs=0.02)


def test_points_has_the_usual_shape_and_each_rows_share(tmp_path, capsys):
    path = airport(tmp_path, flights=FLIGHTS + f"{JET},out,1,16000,4000,2000\n")
    (one,) = json.loads(run(capsys, "points", path, "--kind", "aircraft", "--json", "--explain")[1])[
        "receivers"
    ]
    assert (one["laeq"], one["bands"], one["paths"]) == (None, [], [])
    first, _, third = shares = [row["share"] for row in one["sources"]]
    assert (sum(shares), third / first) == pytest.approx((1, 2))
    assert sum(10 ** (row["lden"] / 10) for row in one["sources"]) == pytest.approx(10 ** (one["lden"] / 10))
    assert f"{100 * third:.1f}" in run(capsys, "points", path, "--explain", "--method", "cnossos")[1]
