"""From flights to the delivery, the plan and the stored results."""

import csv
import json

import numpy as np
import pytest
from docx import Document
from pypdf import PdfReader
from shapely import Point, box

import mapping
from benchmarks.accuracy import difference, read_levels
from benchmarks.aircraft import write_airport
from mapping.noisemap.stored import read_results
from tests.support.airports import FLIGHTS, JET, PROP, SAMPLE, airport
from tests.support.commands import run
from tests.support.engines import first_map
from tests.support.files import FAN, X, Y, warnings_of

HOMES = [(x, y) for x in (-3000, -1000, 3000, 5000) for y in (0, 200, 500, 3000)]
LAYERS = {
    "buildings": [
        (box(x, y, x + 1, y + 1), {"id": str((x, y)), "height": 6, "dwellings": 2, "residents": 5})
        for x, y in HOMES
    ],
    "municipalities": [
        (box(-20_000, -9000, 0, 9000), {"code": 153}),
        (box(0, -9000, 20_000, 9000), {"code": 167}),
    ],
}
TRAFFIC = FLIGHTS.replace("night", "night,adjust_db,stands_for") + f"{PROP},out,,9000,0,0,2.5,Ny <b>type\n"


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("airport")
    path = airport(folder, flights=TRAFFIC, settings="major = true\n[map]\nspacing = 100", at=HOMES, **LAYERS)
    return mapping.run(path, folder / "out"), mapping.points(path).receivers


def test_buildings_take_the_level_at_their_place_in_every_municipality(mapped):
    result, receivers = mapped
    noise_map = read_results(result.folder).noise_map
    assert (result.findings, list(noise_map.grids)) == ((), ["E1", "E2"])
    lden = np.array([one.lden for one in receivers])
    inside = noise_map.buildings["E1"].notna().to_numpy()
    assert noise_map.buildings["E1"][inside].tolist() == pytest.approx(lden[inside], abs=0.06)
    assert lden[~inside].max() < 55
    counted = result.exposure.query("noise_cl == 'E1'").groupby("komm")["tot_peop"].sum()
    assert counted.to_dict() == {153: 5 * (lden[:8] >= 55).sum(), 167: 5 * (lden[8:] >= 55).sum()}
    assert counted.min() > 0


def test_the_grid_grows_until_the_zones_close(mapped):
    grids = read_results(mapped[0].folder).noise_map.grids
    for grid, lowest in ((grids["E1"], 55), (grids["E2"], 50)):
        assert grid.spacing == 100
        assert max(grid.values[[0, -1]].max(), grid.values[:, [0, -1]].max()) < lowest < grid.values.max()


def test_the_delivery_names_the_method_the_traffic_and_what_is_left_out(mapped):
    delivery = mapped[0].folder / "delivery"
    pdf = " ".join(
        " ".join(page.extract_text() for page in PdfReader(delivery / "Prøve_beskrivelse.pdf").pages).split()
    )
    for words in ("ECAC Doc 29", "5/1994", "accept", "31.000", f"Ny <b>type {PROP} Start 2,5", "helikoptere"):
        assert words in pdf
    assert "Refleksioner" not in pdf and "−3 dB" not in pdf
    assert "ECAC Doc 29: E1 E2" in (delivery / "Prøve_metadata.csv").read_text("utf-8-sig")
    assert "Miljøstyrelsens accept" in (delivery / "Prøve_metadata.xml").read_text("utf-8")


def test_plan_ranks_types_and_tracks_by_their_shares(mapped, tmp_path, capsys):
    result, receivers = mapped
    plan = mapping.plan(result.folder, tmp_path / "plan")
    exposed = [one for one in receivers if one.lden >= 55]
    by_row = 5 * np.sum([[row.share for row in one.sources] for one in exposed], axis=0)
    expected = {
        JET: by_row[0] + by_row[1],
        "Ny <b>type": by_row[2],
        "out": by_row[0] + by_row[2],
        "in": by_row[1],
    }
    assert {one.name: one.people for one in plan.flights["E1"]} == pytest.approx(expected, abs=0.03)
    without = sum(5 for one in exposed if one.lden + 10 * np.log10(1 - one.sources[1].share) < 55)
    assert next(one.people_without for one in plan.flights["E1"] if one.name == "in") == without > 0
    assert [one.people for one in plan.flights["E2"] if one.name == "Ny <b>type"] == [0]
    rows = list(csv.DictReader((plan.folder / "flights.csv").open(encoding="utf-8-sig"), delimiter=";"))
    assert (len(rows), rows[0]["name"]) == (8, JET)
    assert any("Gevinst pr. flyvevej" in one.text for one in Document(plan.document).paragraphs)
    assert "Loudest type" in run(capsys, "plan", result.folder, "-o", tmp_path / "again")[1]


def test_half_the_traffic_is_3_db_less(tmp_path):
    half = FLIGHTS.replace("8000,2000,1000", "4000,1000,500")
    for name, flights, more in (("before", FLIGHTS, ""), ("after", half, "reverse_thrust_db = 0.001")):
        path = airport(tmp_path / name, flights=flights, settings=f"spacing = 100\n{more}", **LAYERS)
        mapping.run(path, tmp_path / name / "out", views=False)
    before, after = (read_levels(tmp_path / name / "out")[0] for name in ("before", "after"))
    assert (after - before).dropna().to_numpy() == pytest.approx(-3.0103, abs=0.03)
    result = mapping.compare(tmp_path / "before/out", tmp_path / "after/out", tmp_path / "change")
    assert list(result.classes) == ["F1", "F2"]
    assert "[aircraft] is not the same" in warnings_of(result)


def test_with_no_night_flights_there_is_no_lnight_map(tmp_path):
    flights = FLIGHTS.replace(",1000", ",0")
    extent = f"spacing = 100\n[map]\nextent = [{X}, {Y - 500}, {X + 3000}, {Y + 500}]"
    result = mapping.run(airport(tmp_path, flights=flights, settings=extent), tmp_path / "out", views=False)
    assert ([path.name for path in (result.folder / "grids").iterdir()], result.findings) == (["F1.tif"], ())
    assert "reach the edge of map.extent" in warnings_of(result)


def test_only_aircraft_may_have_a_grid_over_30_m(tmp_path):
    industry = [(Point(0, 900), FAN)]
    (problem,) = mapping.check(airport(tmp_path, settings="[map]\nspacing = 50", industry=industry)).problems
    assert "only aircraft allow more than 30 m" in problem.message
    assert "map.spacing" in str(mapping.check(airport(tmp_path, settings="[map]\nspacing = 101")).problems)


def test_a_class_is_calculated_or_imported(tmp_path):
    given = (SAMPLE.parent / "other-programs" / "airfield-lden.asc").as_posix()
    problems = mapping.check(
        airport(tmp_path, settings=f'[grids]\nF1 = {{ path = "{given}", crs = 25832 }}')
    ).problems
    assert "class F is both calculated from `flights`" in str(problems)


def test_interpolating_far_segments_stays_by_the_full_sum(tmp_path):
    path = write_airport(tmp_path / "in", types=1, tracks=8, size=(30_000, 8000))
    default, exact = (
        mapping.run(path, tmp_path / str(flag), exact=flag, views=False).folder for flag in (False, True)
    )
    found = difference(read_levels(default)[0], read_levels(exact)[0])
    assert 0 < found.largest < 0.03 and found.grid_points > 5000
    pairs = [
        json.loads((out / "run.json").read_text("utf-8"))["calculation"]["paths"] for out in (default, exact)
    ]
    assert pairs[0] < pairs[1] / 2


def test_tiles_are_reused_until_the_traffic_changes(tmp_path):
    path = airport(tmp_path, settings="spacing = 100")
    first, again = (first_map(path, tile_folder=tmp_path / "tiles") for _ in range(2))
    assert (again.statistics["tiles_calculated"], again.statistics["tiles_reused"]) == (
        0,
        first.statistics["tiles_calculated"],
    )
    assert (again.grids["F1"].values == first.grids["F1"].values).all()
    airport(tmp_path, flights=FLIGHTS.replace(",8000", ",8001"), settings="spacing = 100")
    assert first_map(path, tile_folder=tmp_path / "tiles").statistics["tiles_reused"] == 0


def test_dask_gives_the_same_grid(tmp_path):
    pytest.importorskip("distributed")
    path = airport(tmp_path, settings="spacing = 100")
    assert (first_map(path, workers=1).grids["F1"].values == first_map(path).grids["F1"].values).all()
