import pytest

from mapping.acoustics.air import tone_absorption
from mapping.emission.aircraft.noise_curves import noise_curves
from mapping.emission.aircraft.performance import Air, rated_thrust
from mapping.emission.aircraft.profiles import profile_of, table_points
from mapping.inputs.aircraft.anp import read_anp
from mapping.project.aircraft import AircraftSettings
from tests.support.airports import JET, TABLES, edited_tables, said
from tests.support.reference import reference

STANDARD = Air(AircraftSettings())


@pytest.fixture(scope="module")
def jet():
    return read_anp([TABLES])[0][JET]


def test_a_take_off_by_hand(jet):
    """Vc = 0.42·√122,500 = 147 kt; P = 22,000 − 20·147; s = 0.009·122,500²/(2P)."""
    rest, lift_off, *_ = table_points(jet, "departure", "DEFAULT", "1", STANDARD)[0]
    assert rest == pytest.approx((0, 0, 0, 22_000))
    assert lift_off == pytest.approx((3542.92, 0, 147, 19_060), abs=0.01)


def test_a_landing_by_hand(jet):
    """W = 108,000 lb; Vc = 0.4·√W; P = W/2·(0.125 − sin 3°/1.03); then 35 % and 10 % of the static thrust."""
    *_, touchdown, braking, end = table_points(jet, "arrival", "DEFAULT", "1", STANDARD)[0]
    assert touchdown == pytest.approx((0, 0, 131.453, 4006.17), abs=0.01)
    assert [*braking, *end] == pytest.approx([350, 0, 125, 7700, 3550, 0, 30, 2200])


def test_a_hot_day_takes_thrust_off(jet):
    hot = Air(AircraftSettings(temperature=40))
    assert rated_thrust(jet, "MAXTAKEOFF", hot, 0, 100) == pytest.approx(22_000 * 0.76 / 0.82 - 2000)


def test_air_absorption_is_that_of_the_octave_methods():
    """ISO/TR 17534-4's air, 10 °C and 70 %: 3.66 dB/km at 1 kHz and 116.88 at 8 kHz."""
    assert [1000 * tone_absorption(f, 10, 70) for f in (1000, 10**3.9)] == pytest.approx(
        [3.66, 116.88], abs=0.01
    )


@pytest.mark.parametrize(
    ("table", "old", "new", "expected"),
    [
        (
            "Jet_engine_coefficients",
            "MaxClimb;17000",
            "MaxClimb;5000",
            "in step 3, there is too little thrust",
        ),
        ("Aerodynamic_coefficients", "D;0;;;;0.06", "D;0;;;;0.6", "in step 4, there is no thrust to spare"),
        (
            "Aerodynamic_coefficients",
            "A;15;",
            "A;16;",
            'in step 2, Aerodynamic_coefficients has no flap "15"',
        ),
        ("Default_approach_procedural_steps", ";2500;", ";4000;", "in step 1, it has no length"),
        ("Default_weights", "1;122500", "1;", "weight for stage length 1"),
        ("Aircraft", "CNT (lb)", "Other (RPM)", "it needs fixed points"),
        ("Aircraft", ";Wing", ";Tail", "Lateral Directivity Identifier"),
        ("NPD_data", "JET;LAmax;D", "JET;EPNL;D", "whole rows of LAmax"),
    ],
)
def test_what_cannot_be_flown_names_type_profile_and_step(tmp_path, table, old, new, expected):
    problems, _ = said(tmp_path, anp=edited_tables(tmp_path, table, old, new))
    assert expected in problems
    assert JET in problems and "profile DEFAULT" in problems


def test_a_long_extrapolation_in_power_is_warned_of(tmp_path):
    tables = edited_tables(tmp_path, "NPD_data", ";D;23000;", ";D;16000;")
    assert "moves its level by up to +36 dB on departure" in said(tmp_path, anp=tables)[1]


@pytest.mark.parametrize("temperature", [15, 8])
def test_every_profile_of_anp_can_be_built(temperature):
    air = Air(AircraftSettings(temperature=temperature, humidity=86))
    built = 0
    far = set()
    for aircraft in read_anp([reference("reference/aircraft/anp-2.3")])[0].values():
        for operation, name, stage in aircraft.procedures:
            powers = profile_of(aircraft, operation, name, stage, air).points[:, 3]
            built = built + 1
            if name == "DEFAULT" and abs(noise_curves(aircraft, operation, air).extrapolated(powers)) > 5:
                far.add((aircraft.id, operation))
    assert (built, len(far)) == (1293, 35)
