import numpy as np
import pytest
from shapely import Point

import mapping
from tests.support.commands import run
from tests.support.files import project
from tests.support.reference import ROOT

CONFIGS = ROOT / "configs" / "motor-sport"
DISTANCES = (125, 200, 250, 400, 500, 750, 1000)
TABLE_8_1 = """
none 0 0 56 61 63 68 71 76 80
planting 0 0 57 62 64 69 72 77 81
berm 1 2 67 71 74 79 81 87 90
cutting 1 2 66 71 73 78 81 86 89
wall 1 5 63 67 70 75 77 83 86
wall 1 10 58 62 64 69 72 77 81
wall 2 4 70 75 77 82 84 89 92
berm 3 7 71 76 78 83 85 91 93
berm 3 10 70 75 77 82 84 89 92
berm 3 50 63 63 64 69 71 77 80
cutting 3 11 69 73 76 81 83 89 91
cutting 3 50 56 61 64 69 71 76 80
berm 5 10 73 78 80 85 88 93 96
berm 5 50 68 73 74 79 81 86 89
berm 8 15 74 78 81 86 88 93 97
berm 8 50 71 76 77 83 85 90 93
cutting 8 19 73 78 80 85 88 93 96
cutting 8 50 68 73 76 81 84 89 92
"""


def simple(folder, *estimates, lwa=100, extra=""):
    neighbours = ", ".join(f'{{ id = "{n}", {text} }}' for n, text in enumerate(estimates))
    return mapping.track(
        project(
            folder,
            f"[track]\nvehicles = 1\nclasses = [{{ lwa = {lwa} }}]\nestimates = [{neighbours}]\n{extra}",
        )
    )


def test_the_guidelines_example(capsys):
    result = mapping.track(CONFIGS / "simple.toml")
    neighbour = result.neighbours[0]
    assert round(result.power, 1) == 127.9
    assert [(round(p.power, 1), p.correction, round(p.level, 1)) for p in neighbour.parts] == [
        (124.9, 80, 44.9),
        (124.9, 74, 50.9),
    ]
    # The guideline's 51.9 is the sum of the two rounded levels; unrounded they give 51.84.
    assert neighbour.level == pytest.approx(51.9, abs=0.1)
    assert round(neighbour.ratings[0].level, 1) == 47.1
    status, out, _ = run(capsys, "track", CONFIGS / "simple.toml")
    assert (status, "47.1" in out) == (1, True)


def test_table_8_1(tmp_path):
    rows = [row.split() for row in TABLE_8_1.strip().splitlines()]
    estimates = [
        f'distance = {distance}, parts = [{{ screen = "{kind}", height = {height}, distance = {away} }}]'
        for kind, height, away, *_ in rows
        for distance in DISTANCES
    ]
    levels = [one.level for one in simple(tmp_path, *estimates).neighbours]
    assert levels == pytest.approx([100 - int(value) for row in rows for value in row[3:]])


def test_between_and_beyond_the_table(tmp_path):
    assert simple(tmp_path, f"distance = {np.sqrt(250 * 400)}").neighbours[0].level == pytest.approx(
        100 - 65.5
    )
    with pytest.raises(mapping.InputError, match="125"):
        simple(tmp_path, "distance = 100")
    with pytest.raises(mapping.InputError, match="no berm 4 m high at 10 m"):
        simple(tmp_path, 'distance = 200, parts = [{ screen = "berm", height = 4, distance = 10 }]')
    with pytest.raises(mapping.InputError, match="sum to 1"):
        simple(tmp_path, "distance = 200, parts = [{ share = 0.5 }]")


@pytest.mark.parametrize(("area", "limit"), [("open-country", 55), ("houses", 50)])
def test_limits_by_day_and_time(tmp_path, area, limit):
    sessions = '{ day = "weekday", start = 17, end = 21 }, { day = "saturday", start = 13, end = 19 }'
    sessions += ', { day = "sunday", start = 9, end = 12 }'
    sessions += ', { day = "sunday", start = 9, end = 12, competition = true }'
    result = simple(tmp_path, f'distance = 1000, area_type = "{area}"', extra=f"sessions = [{sessions}]")
    assert [(r.period, r.limit, r.verdict) for r in result.neighbours[0].ratings] == [
        ("weekday 17–18", limit, "pass"),
        ("weekday 18–20", limit - 5, "pass"),
        ("weekday 20–21", None, "undecided"),
        ("saturday 13–14", limit, "pass"),
        ("saturday 14–18", limit - 5, "pass"),
        ("saturday 18–19", None, "undecided"),
        ("sunday 09–12", None, "undecided"),
        ("sunday 09–12", None, "no limit"),
    ]


def test_more_than_two_days_a_week_needs_the_authoritys_lower_limit(tmp_path):
    far = 'distance = 1000, area_type = "houses"'
    assert not simple(tmp_path, far, extra="days_per_week = 3").passed
    result = simple(tmp_path, far, extra="days_per_week = 3\nfurther_days_reduction = 3")
    assert (result.passed, [r.limit for r in result.neighbours[0].ratings]) == (True, [50, 47, 45, 42])


@pytest.mark.parametrize(("lwa", "passed"), [(114.9, True), (115, False)])
def test_an_estimate_decides_only_over_10_db_below_the_limit(tmp_path, lwa, passed):
    assert simple(tmp_path, 'distance = 1000, area_type = "houses"', lwa=lwa).passed == passed


def test_nothing_passes_for_want_of_limits(tmp_path):
    assert not simple(tmp_path, "distance = 1000").passed


@pytest.mark.parametrize(
    ("limit", "uncertainty", "verdict", "reason"),
    [
        (53, 5, "pass", ""),
        (53, 6, "undecided", "over 5 dB"),
        (52, 3, "fail", "within"),
        (49, 3, "fail", "beyond"),
    ],
)
def test_the_detailed_method_and_the_rules_on_uncertainty(tmp_path, limit, uncertainty, verdict, reason):
    """Ten vehicles of 80 dB at 63 Hz, 20 m away, half the time: 90 − 37.0 + 3 − 3.0 = 53.0 dB."""
    vehicles = [(Point(0, 0), {"height": 2, "lwa": 80, "spectrum": "0" + " -150" * 7, "units": 10})]
    table = f"[track]\nminutes_per_hour = 30\nuncertainty = {uncertainty}"
    path = project(
        tmp_path, table, industry=vehicles, receivers=[(Point(20, 0), {"height": 2, "limit_day": limit})]
    )
    rating = mapping.track(path).neighbours[0].ratings[0]
    assert (round(rating.level, 1), rating.verdict, reason in rating.reason) == (53, verdict, True)


def test_the_detailed_method_agrees_with_the_unscreened_row_of_table_8_1(tmp_path):
    """The guideline does not say which spectrum or height its table assumes, so this is a loose check."""
    receivers = [(Point(distance, 0), {"height": 1.5}) for distance in DISTANCES]
    path = project(
        tmp_path,
        "[track]\n[map]\ndefault_ground = 1",
        industry=[(Point(0, 0), {"catalogue": "motocross-125"})],
        receivers=receivers,
    )
    corrections = [128 - one.level for one in mapping.track(path).neighbours]
    assert corrections == pytest.approx([56, 61, 63, 68, 71, 76, 80], abs=2)
