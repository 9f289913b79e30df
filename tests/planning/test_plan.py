import csv
import json
import shutil
import subprocess

import docx
import pytest

import mapping
from mapping.noisemap.stored import read_results
from tests.support.commands import run
from tests.support.deliveries import ORG, box, frame
from tests.support.results import FORMULA, MARKUP, PLANTS, cones, hamlet

CLASSES = ("G1", "G2", "G3", "G4")


@pytest.fixture(scope="module")
def planned(mapped, tmp_path_factory):
    return mapping.plan(mapped, tmp_path_factory.mktemp("plan"))


def exposed(table, code):
    return table[table["noise_cl"] == code][["peop_exp", "dwel_exp"]].sum().to_numpy()


def words(path):
    document = docx.Document(path)
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    return [paragraph.text for paragraph in document.paragraphs] + cells


@pytest.mark.parametrize("decibels", [5, 10])
@pytest.mark.parametrize("sources", [["fan"], ["@saw"], ["fan", "pump"], [*PLANTS]], ids=str)
def test_the_predicted_gain_is_that_of_a_rerun(mapped, planned, tmp_path, sources, decibels):
    rerun = mapping.run(
        hamlet(tmp_path, dict.fromkeys(sources, decibels)), tmp_path / "out", exact=True, views=False
    )
    before = read_results(mapped).noise_map.exposure
    gained = 0
    for code in CLASSES:
        ranking = planned.rankings[code]
        gain = {
            1: next(gain for gain in ranking.sources if gain.source == sources[0]),
            2: next(gain for gain in ranking.plants if gain.plant == MARKUP),
            4: ranking.together,
        }[len(sources)]
        predicted = [getattr(gain, f"{count}_{decibels}db") for count in ("people", "dwellings")]
        assert predicted == list(exposed(before, code) - exposed(rerun.exposure, code))
        gained += predicted[0]
    assert gained > 0


def test_the_minimum_method_is_predicted_too(tmp_path):
    first, second = (
        mapping.run(hamlet(tmp_path / name, less, 'exposure = "grid"'), tmp_path / name / "out", exact=True)
        for name, less in (("first", {}), ("second", {"@saw": 10}))
    )
    rankings = mapping.plan(first.folder, tmp_path / "plan").rankings
    gains = [
        next(gain.people_10db for gain in rankings[code].plants if gain.plant == FORMULA) for code in CLASSES
    ]
    assert any(gains)
    assert gains == [(exposed(first.exposure, code) - exposed(second.exposure, code))[0] for code in CLASSES]


def test_plants_are_ranked_and_share_out_the_exposed(mapped, planned):
    ranking = planned.rankings["G1"]
    assert sorted(gain.plant for gain in ranking.plants) == sorted([MARKUP, FORMULA, "yard"])
    everyone = exposed(read_results(mapped).noise_map.exposure, "G1")[0]
    for gains in (ranking.plants, ranking.sources, [ranking.together]):
        assert [gain.people_5db for gain in gains] == sorted(
            (gain.people_5db for gain in gains), reverse=True
        )
        assert sum(gain.loudest_for for gain in gains) == everyone


def test_the_worst_hit_have_the_plant_beside_them(planned):
    homes = {home.id: home for home in planned.buildings["G1"]}
    assert [home.level for home in homes.values()] == sorted(
        (home.level for home in homes.values()), reverse=True
    )
    assert (homes[FORMULA].plant, homes["H3"].plant) == (MARKUP, FORMULA)
    assert 0.5 < homes["H3"].share < 1


def test_the_draft_has_thirteen_items_and_marks_the_authoritys(mapped, planned):
    items = []
    for paragraph in docx.Document(planned.document).paragraphs:
        if paragraph.style.name == "Heading 1":
            items.append([])
        if items:
            items[-1].append(paragraph.text)
    assert [item[0].split(".")[0] for item in items] == [str(at) for at in range(1, 14)]
    for at in (4, 8, 10, 11, 12, 13):
        assert [text.startswith("[Udfyldes af myndigheden]") for text in items[at - 1][1:]] == [True]
    people, dwellings = exposed(read_results(mapped).noise_map.exposure, "G1")
    assert f"{people:,} personer i {dwellings} boliger".replace(",", ".") in items[0][1]


def test_names_stay_text(planned):
    assert {MARKUP, FORMULA, ORG, "@saw"} <= set(words(planned.document))
    for name in ("ranking.csv", "worst-buildings.csv"):
        with (planned.folder / name).open(encoding="utf-8-sig", newline="") as file:
            cells = {cell for row in csv.reader(file, delimiter=";") for cell in row}
        assert {MARKUP, f"'{FORMULA}"} <= cells
        assert not any(cell.startswith(("=", "@")) for cell in cells)


@pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice and poppler"
)
def test_a_word_processor_opens_the_draft(planned, tmp_path):
    options = [f"-env:UserInstallation={tmp_path.as_uri()}", "--headless", "--convert-to", "pdf"]
    subprocess.run(
        ["soffice", *options, "--outdir", tmp_path, planned.document], check=True, capture_output=True
    )
    text = subprocess.check_output(["pdftotext", next(tmp_path.glob("*.pdf")), "-"], text=True)
    assert MARKUP in text
    assert "13. Referat" in text


def test_grids_from_elsewhere_get_a_draft_but_no_ranking(given, tmp_path, capsys):
    (tmp_path / "støjhandlingsplan.docx").write_text("a week's work")
    status, out, err = run(capsys, "plan", given, "-o", tmp_path, "--json")
    result = json.loads(out)
    assert (status, result["rankings"]) == (0, {})
    assert "no ranking" in err
    assert [home["level"] for home in result["buildings"]["A2"]] == pytest.approx(
        [70.7, 62.7, 57.7], abs=0.01
    )
    assert (tmp_path / "støjhandlingsplan.docx").read_text() == "a week's work"
    assert "Stærkt søvnforstyrrede" in words(tmp_path / "støjhandlingsplan-2.docx")


def test_only_the_agglomeration_counts_in_its_classes(tmp_path):
    project = cones(tmp_path / "in", {"A2": 80, "B2": 80}, agglomeration=frame([box(0, -50, 200, 50)]))
    result = mapping.plan(mapping.run(project, tmp_path / "out").folder, tmp_path / "plan", height=4)
    people = {code: [home.people for home in homes] for code, homes in result.buildings.items()}
    assert people == {"A2": [10, 100, 1000], "B2": [10, 100]}


def test_the_command_prints_names_as_they_are(mapped, tmp_path, capsys):
    status, out, _ = run(capsys, "plan", mapped, "-o", tmp_path, "--height", "4")
    assert status == 0
    assert MARKUP in out
    assert "G4, Lnight at 4 m" in out
    assert "G1," not in out


@pytest.mark.parametrize("command", [["plan"], ["views"], ["compare", "."]])
def test_a_folder_without_results_is_refused(tmp_path, capsys, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    status, _, err = run(capsys, *command, "nothing")
    assert status == 2
    assert "stoejkort run" in err
    assert not list(tmp_path.iterdir())
