"""Choosing the method and the kind of source, from the command line."""

import json

import geopandas as gpd
import pypdf
import pytest

from mapping.noisemap.stored import read_results
from tests.support.commands import run
from tests.support.line_scenes import at_node
from tests.support.scenes import EAST, NORTH, extent, feature, line, saved, scene


@pytest.fixture
def project(tmp_path):
    """A plant, a major road and a minor one. The receiver is on a node of the grid."""
    layers = scene(industry=[feature((40, 70), lwa=80)], receivers=[feature((30, 30), height=4.0)])
    file = saved(
        layers, tmp_path, f"extent = {list(extent(0, 0, 90, 90))}", "spacing = 30", "max_distance = 300"
    )
    roads = [line((EAST - 200, NORTH + y), (EAST + 300, NORTH + y)) for y in (-10, 50)]
    columns = {"id": ["main", "lane"], "aadt": [20_000, 900], "speed": 50, "major": [True, False]}
    gpd.GeoDataFrame(columns, geometry=roads, crs=25832).to_file(tmp_path / "roads.gpkg")
    file.write_text(file.read_text(encoding="utf-8") + 'roads = "roads.gpkg"\n', encoding="utf-8")
    return file


def heard(capsys, project, *options):
    status, out, _ = run(capsys, "points", project, "--json", "--method", "CNOSSOS", *options)
    assert status == 0
    return json.loads(out)["receivers"][0]


def test_one_run_maps_every_kind_as_points_hears_it(project, capsys):
    roads, industry = heard(capsys, project, "--kind", "roads"), heard(capsys, project)
    assert [source["id"] for source in roads["sources"] + industry["sources"]] == [
        "main",
        "lane",
        "industry0",
    ]
    assert (
        run(
            capsys,
            "run",
            project,
            "--method",
            "cnossos",
            "--no-views",
            "--accuracy",
            "0.02",
            "-o",
            project.parent / "out",
        )[0]
        == 0
    )
    mapped = {
        code: at_node(grid, 30, 30)
        for code, grid in read_results(project.parent / "out").noise_map.grids.items()
    }
    assert list(mapped) == ["A2", "A4", "B2", "B4", "G2", "G4"]
    pages = pypdf.PdfReader(next((project.parent / "out").rglob("*.pdf"))).pages
    assert "standardusikkerhed på 0,02 dB" in " ".join(
        " ".join(map(pypdf.PageObject.extract_text, pages)).split()
    )
    expected = [roads["lden"], roads["lnight"], industry["lden"], industry["lnight"]]
    assert [mapped[code] for code in ("B2", "B4", "G2", "G4")] == pytest.approx(expected, abs=0.1)
    # Both roads share their traffic out alike, so the major one has the same part of each period.
    assert mapped["A2"] - mapped["B2"] == pytest.approx(roads["sources"][0]["laeq"] - roads["laeq"], abs=0.15)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--kind", "rodas"], 'Did you mean "roads"?'),
        (["--method", "cnosos"], 'Did you mean "cnossos"?'),
    ],
)
def test_a_method_or_kind_that_is_not_here_is_refused_with_its_cure(project, capsys, options, said):
    status, _, error = run(capsys, "points", project, *options)
    assert status == 2
    assert said in " ".join(error.split())
