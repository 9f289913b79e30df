"""Roads from levels to the delivery, the comparison and the plan. The levels are a free field's."""

import csv
import zipfile
from types import SimpleNamespace

import docx
import numpy as np
import pypdf
import pytest
import shapely
from PIL import Image

import mapping
from mapping.acoustics.decibels import to_level
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.levels.map.facades import facade_frame
from mapping.levels.model import Contributions, LevelGrid, Levels
from mapping.methods.model import MethodText
from mapping.noisemap.stored import read_results
from tests.support.deliveries import X, Y, box, frame, write_project

NAME = "<b>Ringvej</b>"
METHOD = SimpleNamespace(
    name="cnossos", rules=1, counting="median", describe=lambda *_: MethodText("Frit felt.")
)
CORNERS = [(-190 + 14.5 * at, 8 + 3.3 * at) for at in range(26)]


def energies(sources, x, y):
    """[point, road, class], from roads that run east and west and have no end."""
    power = sources.power.sum(axis=2)
    by_class = np.column_stack([power @ LDEN_WEIGHTS, power[:, 2]]).repeat(2, axis=1)
    away = np.hypot(y[:, None] - sources.ends[:, 0, 1], 4)
    shaded = 1 / (1 + (away / 11) ** 2)
    return (shaded / (4 * away) * (1 + 0.3 * np.sin(x / 9))[:, None])[:, :, None] * by_class


def free_field(letter, sources, buildings):
    places = [buildings.exterior.interpolate(step / 9, normalized=True) for step in range(9)]
    x, y = np.concatenate([shapely.get_coordinates(one) for one in places]).T
    heard = energies(sources, x, y)
    grid = np.meshgrid(X + np.arange(-200, 201, 10.0), Y + np.arange(200, -201, -10.0))
    levels = (
        to_level(energies(sources, *map(np.ravel, grid)).sum(axis=1)).reshape(41, 41, 4).astype("float32")
    )
    columns = {f"{letter}2": 1, f"{letter}4": 3}
    facades = {code: to_level(heard.sum(axis=1)[:, at]) for code, at in columns.items()}
    point, road = np.indices(heard.shape[:2], np.int32).reshape(2, -1)
    return Levels(
        {code: LevelGrid(levels[:, :, at], X - 200, Y + 200, 10) for code, at in columns.items()},
        facade_frame(x, y, np.tile(np.arange(len(buildings)), 9), facades),
        Contributions(point, sources.feature[road].astype(np.int32), heard.reshape(-1, 4).astype("float32")),
        method=METHOD,
    )


def in_a_free_field(engine, letter, _how):
    return free_field(letter, engine.sources, engine.job.layers.buildings)


def mapped(folder, views=False, layers=(), **changed):
    roads = {"speed": [70, 30], "surface": ["reference"] * 2} | changed
    roads = frame(
        [shapely.LineString([(X - 900, Y + y), (X + 900, Y + y)]) for y in (0, 120)],
        **roads,
        id=["=ring", "side"],
        name=[NAME, None],
        aadt=[30_000, 6000],
        heavy_share=0.05,
        major=[1, 0],
    )
    homes = frame([box(x, y, x + 14, y + 22) for x, y in CORNERS], height=9.0, dwellings=4, residents=8)
    settings = f"[map]\nextent = [{X - 200}, {Y - 200}, {X + 200}, {Y + 200}]"
    settings += '\n[method]\nroads = "cnossos"'
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mapping.levels.calculator.calculate_levels", in_a_free_field)
        project = write_project(folder, settings, roads=roads, buildings=homes, **dict(layers))
        return mapping.run(project, folder / "out", views=views)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return mapped(tmp_path_factory.mktemp("roads"), views=True)


@pytest.fixture(scope="module")
def planned(town):
    return mapping.plan(town.folder, town.folder.parent / "plan")


def exposed(result, code="B2"):
    return result.exposure.query(f"noise_cl == '{code}'")["peop_exp"].sum()


def test_flats_counted_by_the_median_end_at_the_border_with_their_building(tmp_path):
    borders = frame([box(-500, -500, 0, 500), box(0, -500, 500, 500)], code=[101, 167])
    account = mapped(tmp_path, layers={"municipalities": borders}).account.classes["B2"]["residents"]
    assert (account.counted + account.below, account.outside, account.no_level) == (13 * 8, 13 * 8, 0)


def test_people_are_counted_by_the_median_and_the_account_closes(town):
    facades = read_results(town.folder).noise_map.facades
    for code, lowest in (("B2", 55), ("B4", 50), ("A2", 55)):
        louder = np.concatenate(
            [sorted(own)[-4:] for _, own in facades[code].dropna().groupby(facades["building"])]
        )
        counts = 2 * np.histogram(louder, [*range(lowest, lowest + 25, 5), 200])[0]
        assert town.exposure.query(f"noise_cl == '{code}'")["peop_exp"].tolist() == counts[::-1].tolist()
        assert town.account.classes[code]["residents"].below == 2 * (louder < lowest).sum()
    assert 0 < exposed(town) < 8 * len(CORNERS) and exposed(town) % 8


def test_the_delivery_is_whole_at_four_metres_and_names_its_method(town):
    assert town.findings == ()
    delivery = town.folder / "delivery"
    assert "(CNOSSOS-EU: A2 A4 B2 B4)" in next(delivery.glob("*_metadata.csv")).read_text("utf-8")
    assert "ikke kan sammenlignes med de danske" in next(delivery.glob("*.xml")).read_text("utf-8")
    pages = pypdf.PdfReader(next(delivery.glob("*.pdf"))).pages
    words = " ".join(" ".join(page.extract_text() for page in pages).split())
    for expected in ("3,6 km vej", NAME, "30.000", "78 / 11 / 11 %", "medianmetoden", "danske grænseværdier"):
        assert expected in words
    assert "1,5 m" not in words
    assert NAME not in (town.folder / "map.html").read_text("utf-8")


def test_the_stretches_share_out_everyone_exposed(town, planned):
    ranked = planned.stretches["B2"]
    assert [one.id for one in ranked] == ["=ring", "side"]
    assert sum(one.people for one in ranked) == pytest.approx(exposed(town))
    assert sum(home.people for home in planned.buildings["B2"]) == pytest.approx(exposed(town))
    assert (ranked[1].slower_db, ranked[1].quieter_people) == (None, None)  # It has 30 km/h.
    assert [one.id for one in planned.stretches["A2"]] == ["=ring"]
    rows = list(csv.reader((planned.folder / "stretches.csv").open(encoding="utf-8-sig"), delimiter=";"))
    assert not any(cell.startswith("=") for row in rows for cell in row)
    cells = [cell.text for table in docx.Document(planned.document).tables for cell in table.columns[0].cells]
    assert f"{NAME} (=ring)" in cells


@pytest.mark.parametrize(
    ("measure", "change"), [("slower", {"speed": [60, 30]}), ("quieter", {"surface": ["NL14", "reference"]})]
)
def test_a_foreseen_gain_is_that_of_a_new_run(town, planned, tmp_path, measure, change):
    after = mapped(tmp_path, **change)
    for code in ("B2", "B4", "A2"):
        assert (
            getattr(planned.stretches[code][0], f"{measure}_people")
            == exposed(town, code) - exposed(after, code)
            > 0
        )
    if measure == "quieter":
        moved = mapping.compare(town.folder, after.folder, tmp_path / "difference").classes["B2"]
        assert sum(one.people_after for one in moved.intervals) == exposed(after)
        assert sum(one.people for one in moved.moves if one.after == 0) == exposed(town) - exposed(after)
        assert all(one.after == 0 or one.after > one.before for one in moved.moves)


def test_every_output_says_that_traffic_is_assumed(town, tmp_path):
    result = mapped(tmp_path, views=True, traffic_source=["counted", "assumed"])
    said = "antaget, ikke talt, på 1,8 af 3,6 km"
    delivery = result.folder / "delivery"
    assert said in pypdf.PdfReader(next(delivery.glob("*.pdf"))).pages[0].extract_text()
    assert said in next(delivery.glob("*.xml")).read_text("utf-8")
    assert "assumed, not counted, on 1.8 of 3.6 km" in (result.folder / "map.html").read_text("utf-8")
    with zipfile.ZipFile(result.folder / "map.qgz") as project:
        assert "Antaget trafik på 1,8" in project.read(project.namelist()[0]).decode()
    draft = docx.Document(mapping.plan(result.folder, tmp_path / "plan").document)
    assert any(said in paragraph.text for paragraph in draft.paragraphs)
    mapping.compare(town.folder, result.folder, tmp_path / "difference")
    notes = Image.open(tmp_path / "difference" / "difference_B2.png").info["Description"]
    assert "Antaget trafik" in notes and f"Før: {town.folder.parent.name}/out" in notes
    assert "antaget" not in next((town.folder / "delivery").glob("*.xml")).read_text("utf-8")
