import json

import numpy as np
import pytest
from shapely import LineString, Point, box

import mapping
from tests.support.commands import run
from tests.support.files import FAN, faults, load
from tests.support.reference import ROOT

ROAD = LineString([(0, 0), (500, 0)])
HOURS = ["hours_day", "hours_evening", "hours_night"]
LORRIES = {"catalogue": "lorry-slow", "speed": 10, "vehicles_day": 6}


@pytest.mark.parametrize(
    ("shape", "values", "hours", "lwa_1000"),
    [
        (
            ROAD,
            {"catalogue": "lorry-2008", "speed": 25, "vehicles_day": 12, "vehicles_night": 1},
            [0.24, 0, 0.02],
            97.5,
        ),
        (ROAD, LORRIES | {"vehicles_day": 2400, "vehicles_night": 200}, [12, 0, 1], 107),
        (box(0, 0, 9, 9), {"catalogue": "loader", "minutes_day": 120, "units": 10}, [2, 0, 0], 115),
        (box(0, 0, 9, 9), {"catalogue": "car-parking", "events_evening": 60}, [0, 0.5, 0], 79),
        (Point(0, 0), {"catalogue": "lorry-idle", "events_day": 12, "seconds": 600}, [2, 0, 0], 87),
        (ROAD, LORRIES | {"vehicles_day": 0}, [0, 0, 0], 97),
    ],
)
def test_an_activity_becomes_power_and_hours(tmp_path, shape, values, hours, lwa_1000):
    source = load(tmp_path, industry=[(shape, values)]).industry.iloc[0]
    assert source[[*HOURS, "lwa_1000"]].tolist() == pytest.approx([*hours, lwa_1000])


@pytest.mark.parametrize(
    ("shape", "values", "expected"),
    [
        (ROAD, {"vehicles_day": 3}, "column speed"),
        (Point(0, 0), {"vehicles_day": 3, "speed": 10}, "is not a line"),
        (Point(0, 0), {"events_day": 3}, "column seconds"),
        (Point(0, 0), {"hours_day": 3, "minutes_night": 5}, "several ways"),
        (Point(0, 0), {"minutes_evening": 181}, "above 180"),
        (Point(0, 0), {"hours_night": 2, "ref_night": 20}, "longer than the reference period"),
    ],
)
def test_an_activity_that_is_not_whole(tmp_path, shape, values, expected):
    assert expected in faults(tmp_path, industry=[(shape, FAN | values)])


@pytest.mark.parametrize(("distance", "slant", "angle"), [(5.4, 6.7, 123), (9.7, 10.5, 92)])
def test_the_lorry_reports_geometry(distance, slant, angle):
    passage = mapping.pass_by(laeq=75, seconds=1.75, length=20, distance=distance, height=4).passages[0]
    assert (round(passage.slant_distance, 1), round(passage.angle), round(passage.speed, 1)) == (
        slant,
        angle,
        41.1,
    )


def test_a_simulated_passage_gives_back_its_power():
    x = np.linspace(-10, 10, 20_001)
    laeq = 100 + 3 + 10 * np.log10(np.mean(1 / (4 * np.pi * (x**2 + 6**2))))
    assert mapping.pass_by(laeq=laeq, seconds=3, length=20, distance=6, height=0).lwa == pytest.approx(
        100, abs=0.01
    )


def test_readings_are_averaged_as_energy(tmp_path, capsys):
    (tmp_path / "m.csv").write_text("laeq;seconds\n70;2\n80;4,5\n")
    geometry = ("--length", 25, "--distance", 10, "--height", 0, "--angle", 180)
    result = json.loads(run(capsys, "pass-by", tmp_path / "m.csv", *geometry, "--json")[1])
    assert result["lwa"] == pytest.approx(97 + 10 * np.log10(5.5), abs=0.001)
    table = ROOT / "configs" / "activities" / "pass-by.csv"
    assert "lwa_8000" in run(capsys, "pass-by", table, "--length", 20, "--height", 4)[1]
    status, _, error = run(capsys, "pass-by", "--laeq", 70, "--seconds", 0)
    assert (status, "length is missing" in error, "seconds is 0" in error) == (2, True, True)
