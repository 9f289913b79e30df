import json
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from pypdf import PdfReader

import mapping
from mapping.api.toolbox import toolbox
from tests.support.deliveries import ORG, X, Y
from tests.support.downloads import geojson, house
from tests.support.results import FORMULA, MARKUP, cones

pytestmark = pytest.mark.skipif(
    not Path("/usr/lib/python3/dist-packages/qgis").is_dir(), reason="needs python3-qgis"
)

BLUE = [0, 102, 255]
PURPLE = [153, 51, 204]
RED = [255, 51, 0]
ORANGE = [255, 153, 0]
YELLOW = [255, 255, 0]
GREEN = [153, 255, 0]
WHITE = [255, 255, 255]
WESTWARDS = [(X - metres, Y) for metres in (20, 70, 120, 170, 220, 270, 320)]


@pytest.fixture
def qgis(tmp_path):
    def ask(function, *arguments):
        script = Path(__file__).with_name("in_qgis.py")
        own = {"QT_QPA_PLATFORM": "offscreen", "XDG_RUNTIME_DIR": str(tmp_path), "PATH": os.defpath}
        command = ["/usr/bin/python3", script, function, json.dumps(arguments, default=str)]
        done = subprocess.run(command, env=os.environ | own, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    return ask


def test_each_class_has_the_prescribed_colours_in_a_moved_folder(qgis, tmp_path):
    out = mapping.run(cones(tmp_path / "in", {"A2": 80, "D4": 80}), tmp_path / "out").folder
    moved = out.rename(tmp_path / "Støj & kort")
    far_end_of_a_home = (X + 103, Y + 6)  # 69.7 dB there, but 70.7 dB at its worst façade
    answer = qgis("opened", moved / "map.qgz", [*WESTWARDS, far_end_of_a_home], tmp_path / "print.pdf")
    assert answer["colours"] == {
        "A2": [BLUE, PURPLE, RED, ORANGE, YELLOW, WHITE, WHITE, PURPLE],
        "D4": [PURPLE, PURPLE, RED, ORANGE, YELLOW, GREEN, WHITE, PURPLE],
    }
    assert answer["grid"][:7] == answer["colours"]["A2"][:7]
    assert answer["layouts"] == [
        "A2 Større vej, Lden i 4 m højde",
        "D4 Jernbane i byområde, Lnight i 4 m højde",
    ]
    assert answer["crs"] == "EPSG:25832"


def test_every_layer_loads_and_names_print_as_text(qgis, mapped, tmp_path):
    answer = qgis("opened", shutil.copytree(mapped, tmp_path / "out") / "map.qgz", [], tmp_path / "print.pdf")
    assert answer["tree"]["Støjkilder"] == {"Punktkilde": 2, "Linjekilde": 1, "Fladekilde": 1}
    assert answer["tree"]["Områder og skærme"] == {"Støjskærm": 1, "Stilleområde": 1, "Stednavn": 1}
    assert [len(group) for group in answer["tree"]["Støjklasser"].values()] == [4] * 4
    assert all(all(group.values()) for group in answer["tree"]["Støjklasser"].values())
    printed = "".join(PdfReader(tmp_path / "print.pdf").pages[0].extract_text().split())
    for text in (ORG, MARKUP, FORMULA, "[% 1+1 %]", "Støjzoner", "55–60 dB", "Stilleområde", "(A4)"):
        assert "".join(text.split()) in printed


def test_a_shapefile_alone_takes_its_colours(qgis, given):
    path = next((given / "delivery").glob("*_A2.shp"))
    assert qgis("dragged_in", path, WESTWARDS) == [BLUE, PURPLE, RED, ORANGE, YELLOW, WHITE, WHITE]


def test_the_difference_map(qgis, given, tmp_path):
    after = mapping.run(cones(tmp_path / "in", {"A2": 76, "E1": 87}), tmp_path / "after").folder
    path = mapping.compare(given, after, tmp_path / "out").folder / "difference.qgz"
    answer = qgis("opened", path, [WESTWARDS[0], (X + 99, Y + 6)], tmp_path / "print.pdf")
    assert answer["colours"] == {"A2": [[0x77, 0xB4, 0xD8]] * 2, "E1": [[0xCC, 0x4A, 0x3F]] * 2}


def test_the_toolbox_checks_runs_validates_and_loads(qgis, tmp_path):
    zipfile.ZipFile(toolbox(tmp_path / "plugin.zip")).extractall(tmp_path / "plugins")
    project = cones(tmp_path / "Støj & kort", {"A2": 80})
    out = tmp_path / "out"
    (tmp_path / "wrong.toml").write_text("[map]\nspaceing = 10\n")
    steps = [
        ("check", {"PROJECT": tmp_path / "wrong.toml"}),
        ("run", {"PROJECT": tmp_path / "wrong.toml", "OUTPUT": out}),
        ("run", {"PROJECT": project, "OUTPUT": tmp_path / "never", "cancel": True}),
        *[("run", {"PROJECT": project, "OUTPUT": out})] * 2,
        ("validate", {"FOLDER": out / "delivery"}),
        ("run", {"PROJECT": project, "LOAD": False}),
    ]
    answer = qgis("toolbox", tmp_path / "plugins", steps)
    faulty, refused, cancelled, ran, _, validated, by_default = answer["answers"]
    assert Path(by_default["OUTPUT"]) == project.parent / "resultater" / "project"
    assert (Path(by_default["OUTPUT"]) / "run.json").exists()
    assert faulty["PASSED"] is False
    assert "spaceing" in faulty["log"]
    assert "spaceing" in refused["error"]
    assert "Afbrudt" in cancelled["error"]
    assert not (tmp_path / "never" / "run.json").exists()
    assert (ran["PASSED"], validated["PASSED"]) == (True, True)
    layers = answer["tree"]["Støjkort: out"]["Støjklasser"]["A2 Større vej, Lden i 4 m højde"]
    assert (layers["Støjzoner"], answer["layers"]) == (5, 4)


def test_the_toolbox_prepares_and_loads_the_layers(qgis, tmp_path):
    zipfile.ZipFile(toolbox(tmp_path / "plugin.zip")).extractall(tmp_path / "plugins")
    geojson(tmp_path / "hentet" / "a", [house(1, 0), house(2, 20)])
    steps = [("prepare", {"DOWNLOADS": tmp_path / "hentet", "MUNICIPALITY": "Dragør"})] * 2
    answer = qgis("toolbox", tmp_path / "plugins", steps)
    assert "code = 155" in Path(answer["answers"][1]["PROJECT"]).read_text("utf-8")
    assert answer["tree"]["Inddata: projekt"]["buildings"] == 2


def test_the_plugin_manager_accepts_qgis_3_and_4(qgis, tmp_path):
    metadata = zipfile.ZipFile(toolbox(tmp_path / "plugin.zip")).read("stoejkort_qgis/metadata.txt")
    assert qgis("compatible", metadata.decode(), ["3.20.0", "3.22.0", "4.2.1"]) == [False, True, True]


def test_the_plugin_replaces_only_its_own_file(tmp_path):
    assert toolbox(toolbox(tmp_path / "plugin.zip")).exists()
    (tmp_path / "mine.zip").write_text("mine")
    with pytest.raises(mapping.InputError, match="in the way"):
        toolbox(tmp_path / "mine.zip")
