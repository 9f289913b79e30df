import json

import pytest
from shapely import Point, box

import mapping
from mapping.inputs import load_layers
from mapping.permits.screening import screening_for_delivery
from mapping.project import load_project
from tests.support.commands import run
from tests.support.files import FAN, X, Y, faults, frame, project
from tests.support.reference import ROOT

# Lden 61.02 at 50 m: 60 dB reaches 56.2 m, and 55 dB 100 m.
PERMIT = {"plant": "Værket", "distance": 50, "limit_day": 61.0206}


def town(folder, away, dwellings=1, permit=PERMIT, **layers):
    home = (box(away, -5, away + 10, 5), {"height": 6, "dwellings": dwellings, "residents": 2})
    return project(folder, buildings=[home], **{"screening": [(Point(0, 0), permit)]} | layers)


@pytest.mark.parametrize(
    ("away", "dwellings", "outcome", "counted"),
    [(101, 50, 1, 0), (99, 9, 2, 9), (99, 10, 3, 10), (57, 1, 2, 1), (56, 1, 3, 1), (99, 0.2, 2, 1)],
)
def test_the_three_outcomes(tmp_path, away, dwellings, outcome, counted):
    plant = mapping.screen(town(tmp_path, away, dwellings)).plants[0]
    assert (plant.outcome, plant.dwellings) == (outcome, counted)


@pytest.mark.parametrize(("limits", "lden"), [((55, 45, 40), 55), ((55, 55, 45), 60), ((60, 60, 60), 70)])
def test_the_radii(tmp_path, limits, lden):
    permit = PERMIT | dict(zip(("limit_day", "limit_evening", "limit_night"), limits, strict=True))
    plant = mapping.screen(town(tmp_path, 900, permit=permit)).plants[0]
    assert plant.radius_lden_55 == pytest.approx(50 * 10 ** ((lden - 55) / 20))
    assert plant.radius_lnight_50 == pytest.approx(50 * 10 ** ((limits[2] - 50) / 20))


def test_a_dwelling_at_the_control_point_is_not_above_its_limit(tmp_path):
    assert mapping.screen(town(tmp_path, 50, permit=PERMIT | {"limit_day": 55})).plants[0].outcome == 1


@pytest.mark.parametrize("dwellings", [None, 0])
def test_residents_with_no_dwellings_still_make_a_plant_significant(tmp_path, dwellings):
    result = mapping.screen(town(tmp_path, 56, dwellings))
    assert (result.plants[0].outcome, result.plants[0].dwellings) == (3, 2)
    assert any("residents but no dwellings" in notice.message for notice in result.notices)


def test_a_quiet_area_makes_a_plant_significant(tmp_path):
    plant = mapping.screen(town(tmp_path, 900, quiet_areas=[(box(-200, 0, -90, 50), {})])).plants[0]
    assert (plant.outcome, plant.sensitive_area) == (2, True)


def test_the_farthest_reaching_control_point_counts_in_any_crs(tmp_path):
    controls = frame([(Point(30, 40), {}), (Point(0, 20), {})], 4326).geometry
    rows = [
        (box(-9, -9, 9, 9), {"plant": "A", "limit_day": 55, "control_x": p.x, "control_y": p.y})
        for p in controls
    ]
    frame(rows, 4326).to_file(tmp_path / "s.gpkg")
    (plant,) = mapping.screen(town(tmp_path, 900, screening='"s.gpkg"')).plants
    assert (plant.radius_lden_55, plant.x, plant.y) == pytest.approx((50, X, Y), abs=0.001)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"plant": "A", "distance": 50}, "has no limit"),
        ({"plant": "A", "limit_day": 55}, "control point is missing"),
        (PERMIT | {"control_x": X + 90, "control_y": Y}, "is 90 m away"),
        (PERMIT | {"control_x": Y, "control_y": X}, "in the layer's CRS"),
    ],
)
def test_a_permit_that_is_not_whole(tmp_path, values, expected):
    assert expected in faults(tmp_path, screening=[(Point(0, 0), values)])


def test_one_plant_has_one_centre(tmp_path):
    rows = [(Point(0, 0), PERMIT), (Point(30, 0), PERMIT | {"plant": "værket"})]
    assert "another centre" in faults(tmp_path, screening=rows)


def test_a_plant_that_must_be_mapped_cannot_pass_as_a_circle(tmp_path):
    def delivered(**layers):
        settings = load_project(town(tmp_path, 20, **layers))
        return screening_for_delivery(settings, load_layers(settings))

    with pytest.raises(mapping.InputError, match="needs a full calculation"):
        delivered(industry=[(Point(0, 0), FAN | {"plant": "Naboen"})])
    assert delivered(industry=[(Point(0, 0), FAN | {"plant": "VÆRKET"})])["mapped"].tolist() == [True]
    assert delivered(screening="[]").empty


def test_the_config_shows_each_outcome(capsys):
    path = ROOT / "configs" / "screening"
    assert [plant["outcome"] for plant in json.loads(run(capsys, "screen", path, "--json")[1])["plants"]] == [
        1,
        2,
        3,
    ]
    assert "2 register the circles" in run(capsys, "screen", path)[1]
