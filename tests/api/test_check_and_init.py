import re
import runpy

import geopandas as gpd
import pyogrio
import pytest
from shapely import Point, box

import mapping
from tests.support.commands import run
from tests.support.files import FAN, frame, project
from tests.support.reference import ROOT


def test_a_new_project_is_sound_once_a_source_is_drawn(tmp_path):
    path = mapping.init(tmp_path / "Ny by æøå")
    assert [problem.message for problem in mapping.check(path).problems] == ["there is nothing to map"]
    frame([(Point(0, 0), {"catalogue": "loader"})]).to_file(
        path.with_name("layers.gpkg"), layer="industry_points", mode="a"
    )
    # Every setting that the template offers as a comment is a real one.
    path.write_text(
        re.sub(r"(?m)^# (?=\[|(?!terrain|catalogue)\w+ = )", "", path.read_text("utf-8")), "utf-8"
    )
    result = mapping.check(path)
    assert (result.problems, result.counts) == ((), {"industry": 1})


def test_init_makes_only_the_chosen_kinds_layers_and_few_fields(tmp_path, capsys):
    assert run(capsys, "init", tmp_path, "--kind", "Veje")[0] == 0
    layers = [name for name, _ in pyogrio.list_layers(tmp_path / "layers.gpkg")]
    assert "roads" in layers and not {"industry_points", "flight_tracks", "screening"} & set(layers)
    assert [problem.message for problem in mapping.check(tmp_path).problems] == ["there is nothing to map"]
    every = mapping.init(tmp_path / "all").with_name("layers.gpkg")
    named = re.findall(r'(?m)^[^#].*layer = "(\w+)"', every.with_name("project.toml").read_text("utf-8"))
    assert sorted(named) == sorted(name for name, _ in pyogrio.list_layers(every))
    assert (
        max(len(pyogrio.read_info(every, layer=name)["fields"]) for name, _ in pyogrio.list_layers(every))
        <= 12
    )
    with pytest.raises(mapping.InputError, match='Did you mean "roads"'):
        mapping.init(tmp_path / "other", ["raods"])


def test_the_demo_keeps_its_input_and_the_users_changes(tmp_path, monkeypatch):
    monkeypatch.setattr("mapping.api.demo.run", lambda project, *_, **__: project)
    project = mapping.demo(tmp_path)
    assert project == tmp_path / "input" / "project.toml" and mapping.check(project).counts["industry"]
    project.write_text("# mine")
    assert mapping.demo(tmp_path).read_text() == "# mine"


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "project.toml").write_text("mine")
    with pytest.raises(mapping.InputError, match="already there"):
        mapping.init(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_check_lists_the_project_files_faults_and_the_layers(tmp_path, capsys):
    path = project(
        tmp_path, "[map]\nspaceing = 5", industry=[(Point(0, 0), FAN)], buildings=[(box(5, 5, 9, 9), {})]
    )
    status, out, _ = run(capsys, "check", path)
    assert status == 1
    assert "map.spaceing" in out
    assert "column height: the value is missing" in out
    assert run(capsys, "check", tmp_path / "none.toml")[0] == 2


@pytest.mark.parametrize(
    "name", ["catalogue", "activities", "motor-sport", "assessment", "screening", "airport"]
)
def test_the_configs_are_sound(name):
    assert mapping.check(ROOT / "configs" / name).problems == ()


def test_the_sample_town_is_sound_and_is_what_its_script_draws(tmp_path):
    result = mapping.check(ROOT / "data_samples", strict=True)
    assert result.problems == ()
    assert all(
        notice.file.endswith(("roads.geojson", "railways.geojson", "trains.csv")) for notice in result.notices
    )
    runpy.run_path(str(ROOT / "scripts" / "make_sample_town.py"))["main"](tmp_path)
    for path in tmp_path.glob("*.geojson"):
        drawn, stored = gpd.read_file(path), gpd.read_file(ROOT / "data_samples" / path.name)
        assert drawn.geom_equals_exact(stored, 0.011).all()
        assert drawn.drop(columns="geometry").equals(stored.drop(columns="geometry"))
