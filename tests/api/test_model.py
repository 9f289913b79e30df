"""A model in memory."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import LineString, Point, box

import mapping
from mapping.levels import calculator
from mapping.noisemap.stored import read_results
from tests.support.airports import SAMPLE
from tests.support.files import FAN, X, Y, frame, notes, project
from tests.support.reference import ROOT

ROAD = [(LineString([(-200, 0), (200, 0)]), {"id": "v", "aadt": 8000, "speed": 50})]
HOUSE = [(box(-10, 30, 10, 40), {"height": 8})]
SCREEN = [(LineString([(-150, 10), (150, 10)]), {"height": 4})]
PLACES = [(Point(0, 20), {"height": 1.5}), (Point(0, 29.5), {"height": 4}), (Point(3, 60), {"height": 9})]
LEVELS = ["lday", "levening", "lnight", "lden"]


def town(**layers):
    return mapping.Model(**{"roads": frame(ROAD), "buildings": frame(HOUSE)} | layers, method="cnossos")


def at_places(model, **options):
    places = frame(PLACES)
    return model.at(places.geometry.x, places.geometry.y, places["height"], **options)


@pytest.mark.parametrize("incident", [False, True])
@pytest.mark.parametrize("kind", ["roads", "industry"])
def test_frames_give_the_levels_of_points_on_files_and_write_nothing(tmp_path, monkeypatch, kind, incident):
    fan = [(Point(50, 20), FAN)]
    file = project(tmp_path, roads=ROAD, buildings=HOUSE, industry=fan, receivers=PLACES)
    expected = mapping.points(file, kind=kind, incident=incident, method="cnossos").receivers
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path / "empty")
    found = at_places(town(industry=frame(fan, crs=4326)), kind=kind, incident=incident)
    assert list(found) == LEVELS
    assert found.to_numpy() == pytest.approx(
        np.array([[getattr(one, name) for name in LEVELS] for one in expected]), abs=0.02
    )
    assert list((tmp_path / "empty").iterdir()) == []


def test_a_point_source_has_the_level_of_a_hand_calculation():
    fan = {"height": 2, "hours_night": 0} | {
        f"lwa_{band}": 0 for band in (125, 250, 500, 1000, 2000, 4000, 8000)
    }
    model = mapping.Model(
        industry=frame([(Point(0, 0), fan | {"lwa_63": 100, "hours_day": 12, "hours_evening": 3})])
    )
    found = model.at(X + 10, Y, 2).iloc[0]
    # 100 dB less 31.0 for 10 m, and 3 dB from the hard ground.
    assert found["lday"] == pytest.approx(72.0, abs=0.05)
    assert found["lnight"] == -np.inf


def test_a_grid_is_north_up_with_no_level_in_buildings():
    model = town()
    grid = model.grid((X - 24, Y + 12, X + 24, Y + 48), spacing=12, height=4, accuracy=0.07)
    assert grid.crs.to_epsg() == 25832
    assert grid.transform @ (0.5, 0.5) == (X - 24, Y + 48)
    assert np.argwhere(np.isnan(grid.lden)).tolist() == [[1, 2]]
    rows, columns = np.indices(grid.lden.shape).reshape(2, -1)
    found = model.at(*(grid.transform @ (columns + 0.5, rows + 0.5)), height=4)
    assert grid.lden.ravel() == pytest.approx(found["lden"].to_numpy(), abs=0.3, nan_ok=True)
    assert grid.lnight.ravel() == pytest.approx(found["lnight"].to_numpy(), abs=0.3, nan_ok=True)


def test_a_grid_of_aircraft_is_that_of_a_run(tmp_path):
    stored = read_results(mapping.run(SAMPLE, tmp_path, views=False).folder).noise_map.grids
    (lden, *_) = stored.values()
    west, north, step = lden.west + 10 * lden.spacing, lden.north - 5 * lden.spacing, lden.spacing
    grid = mapping.Model(SAMPLE).grid((west, north - 4 * step, west + 6 * step, north), step)
    assert grid.lden == pytest.approx(lden.values[5:10, 10:17], abs=0.05)


def test_a_changed_model_is_a_new_one_that_reads_no_file_again(tmp_path):
    model = mapping.Model(project(tmp_path, roads=ROAD, buildings=HOUSE))
    before = at_places(model)
    shutil.rmtree(tmp_path)
    screened = at_places(model.changed(screens=frame(SCREEN)))
    assert screened.to_numpy() == pytest.approx(at_places(town(screens=frame(SCREEN))).to_numpy(), abs=0.02)
    assert (before["lden"] - screened["lden"]).min() > 3
    pd.testing.assert_frame_equal(at_places(model), before)
    assert at_places(model.changed(buildings=None))["lden"][2] > before["lden"][2]


def test_the_scene_is_built_once_and_shared_while_it_is_the_same(monkeypatch):
    built = []
    build_scene = calculator.build_scene
    monkeypatch.setattr(calculator, "build_scene", lambda *given: built.append(1) or build_scene(*given))
    model = town()
    before = at_places(model)
    model.grid((X, Y + 10, X + 10, Y + 20), 10)
    doubled = at_places(model.changed(roads=frame(ROAD).assign(aadt=16_000)))
    assert (doubled - before).to_numpy() == pytest.approx(3.01, abs=0.02)
    assert len(built) == 1
    at_places(model.changed(roads=frame(ROAD).assign(width=12)))
    assert len(built) == 2


def test_a_frame_is_copied_and_keeps_the_projects_names_for_its_columns(tmp_path):
    roads = frame(ROAD).rename(columns={"aadt": "TRAFIK"})
    roads.to_file(tmp_path / "veje.gpkg")
    file = project(tmp_path, roads='{ path = "veje.gpkg", columns = { aadt = "TRAFIK" } }', buildings=HOUSE)
    models = mapping.Model(file), mapping.Model(file, roads=roads), mapping.Model(file, roads=frame(ROAD))
    roads["TRAFIK"] = 1
    for model in models[1:]:
        pd.testing.assert_frame_equal(at_places(model.changed(screens=None)), at_places(models[0]))


def test_any_of_pandas_types_and_any_index_are_read():
    roads = frame(ROAD).astype({"aadt": "Int64", "id": "category", "speed": "string"}).set_axis(["Algade"])
    roads = roads.assign(width=pd.array([None], "Float64"), major=False).rename_geometry("linje")
    pd.testing.assert_frame_equal(at_places(town(roads=roads)), at_places(town()))


def test_frames_get_the_checks_and_the_notices_of_files():
    assert 'the roads frame, feature 0 "v", column width: the road is taken to be 7 m wide' in notes(town())
    with pytest.raises(mapping.InputError, match=r"the roads frame, .*column aadt: .* is negative"):
        town(roads=frame(ROAD).assign(aadt=-5))
    with pytest.raises(mapping.InputError, match="is no known surface"):
        town(roads=frame(ROAD).assign(surface="grus"))
    with pytest.raises(mapping.InputError, match="no coordinate system"):
        town(
            roads=gpd.GeoDataFrame(frame(ROAD).drop(columns="geometry"), geometry=list(frame(ROAD).geometry))
        )
    with pytest.raises(mapping.InputError, match="assumed, not counted"):
        town(roads=frame(ROAD).assign(traffic_source="assumed"), strict=True)
    with pytest.raises(mapping.InputError, match='Did you mean "screens"'):
        town(screen=frame(SCREEN))
    with pytest.raises(mapping.InputError, match=r"default_ground = .* is wrong"):
        town(settings={"map": {"default_ground": 7}})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda model: model.at(12.5, 55.7), "km from the roads"),
        (lambda model: model.at([X, X], [Y, Y, Y]), "arrays of one length"),
        (lambda model: model.at(X, np.nan), "missing"),
        (lambda model: model.at(X, Y, -1), "height is out of range"),
        (lambda model: model.at(X, Y, kind="railways"), "has no railways"),
        (lambda model: model.at(X, Y, kind="boats"), "no kind of source"),
        (lambda model: model.grid((X, Y, X - 1, Y + 1)), "extent is wrong"),
        (lambda model: model.grid((X, Y, X + 9000, Y + 9000), 1), "the limit is"),
        (lambda model: model.grid((X, Y, X + 1, Y + 1), 0), "at least"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(call, words):
    with pytest.raises(mapping.InputError, match=words):
        call(town())


def test_no_places_give_no_rows():
    assert town().at([], []).shape == (0, 4)


def test_a_kind_that_nord2000_cannot_take_does_not_stop_another():
    model = mapping.Model(ROOT / "data_samples", method="nord2000")
    with pytest.raises(mapping.InputError, match="needs the trains' source data"):
        model.at(X, Y, kind="railways")
    result = mapping.points(ROOT / "data_samples", kind="roads", method="nord2000")
    assert all(receiver.lden > 30 for receiver in result.receivers)
    assert "so the nearest in Nord2000" in notes(result)
