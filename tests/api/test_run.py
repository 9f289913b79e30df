"""Whole runs, read back with other readers than the writer's."""

import hashlib
import json
import math
import shutil
import subprocess
import weakref
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pypdf
import pytest
import rasterio
import shapely
from owslib.etree import etree
from owslib.iso import MD_Metadata
from typer.testing import CliRunner

import mapping
from mapping.acoustics.noise_classes import CLASSES
from mapping.cli import build_app
from mapping.levels.model import INDUSTRY_CLASSES, Contributions, Levels
from mapping.methods.nordic.method import NORDIC
from mapping.noisemap.stored import read_results
from tests.support.deliveries import ORG, X, Y, box, cone, frame, write_project, write_raster
from tests.support.reference import ROOT

# The cone has 58 dB at the first house, 66 dB at the second and 50 dB at the third.
HOUSES = frame(
    [box(-234, -4, -221, 4), box(141, -4, 154, 4), box(301, -4, 314, 4)],
    height=6,
    dwellings=[1, 10, 100],
    residents=[2, 20, 200],
)
BORDERS = frame([box(-900, -900, 0, 900), box(0, -900, 900, 900)], code=["0167", "0101"])
PARK = frame([box(300, 200, 380, 280)], name=['Åen, "Søen" & <i>Æblet</i>'])
FAN = frame(
    [shapely.Point(X, Y)],
    id="fan",
    plant="<b>Værket</b>",
    height=2,
    **{f"lwa_{band}": 90 for band in (63, 125, 250, 500, 1000, 2000, 4000, 8000)},
)
DESCRIPTION = '[map]\ndate = 2026-06-30\n[description]\nsources = "Et <u>værk</u> & en vej"\n'


def peak(code):
    return 80 if CLASSES[code].indicator == "Lden" else 72


def made_up_levels(*_):
    """In place of the kernel, so that every figure can be worked out by hand."""
    grids = {code: cone(peak(code)) for code in INDUSTRY_CLASSES}
    for grid in grids.values():
        grid.values[40, 55] = np.nan
    levels = {code: np.float32([58, 30, 66, 60]) + peak(code) - 80 for code in grids}
    facades = frame([shapely.Point(X, Y)] * 4, building=[0, 0, 1, 1], **levels)
    energy = np.float32(np.arange(8).reshape(2, 4))
    return Levels(grids, facades, Contributions(np.int32([0, 2]), np.int32([0, 0]), energy), method=NORDIC)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("by på ø")
    project = write_project(
        folder, DESCRIPTION, industry=FAN, buildings=HOUSES, municipalities=BORDERS, quiet_areas=PARK
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("mapping.levels.calculator.calculate_levels", made_up_levels)
        return mapping.run(project, folder / "ud! #1")


def delivered(result, name):
    return result.folder / "delivery" / f"Ærø Sø_{name}"


def csv_lines(result, name):
    return delivered(result, f"{name}.csv").read_bytes().decode("utf-8").split("\r\n")


def pdf_text(result):
    return " ".join(
        " ".join(
            page.extract_text() for page in pypdf.PdfReader(delivered(result, "beskrivelse.pdf")).pages
        ).split()
    )


def test_the_delivery_passes_the_agencys_check(town):
    assert town.findings == ()
    assert mapping.validate(town.folder)[0].findings == ()


def test_the_source_shares_are_let_go_before_the_check_takes_its_memory(tmp_path, monkeypatch):
    shares = []
    held = {}

    def watched_levels(*arguments, **options):
        levels = made_up_levels(*arguments, **options)
        shares.append(weakref.ref(levels.contributions.energy))
        return levels

    def note(step, *_):
        held[step] = any(share() is not None for share in shares)

    monkeypatch.setattr("mapping.levels.calculator.calculate_levels", watched_levels)
    project = write_project(tmp_path, DESCRIPTION, industry=FAN, buildings=HOUSES)
    mapping.run(project, tmp_path / "out", progress=note)
    assert (held["Storing the results"], held["Validating the delivery"]) == (True, False)


@pytest.mark.parametrize("ending", ["shp", "mif"])
def test_maps_keep_their_letters_dates_and_place(town, ending):
    with pytest.importorskip("fiona").open(delivered(town, f"Flader_G3.{ending}")) as file:
        assert file.schema["properties"]["_Date"] == "date"
        features = list(file)
    assert dict(features[0].properties) == {
        "Org": ORG,
        "Noise_cl": "G3",
        "Noise_in": 2,
        "_Date": "2026-06-30",
    }
    assert shapely.geometry.shape(features[-1].geometry).bounds == pytest.approx(
        (X - 220, Y - 220, X + 220, Y + 220), abs=0.3
    )
    with pytest.importorskip("fiona").open(delivered(town, f"stilleomraader.{ending}")) as file:
        assert [(one.properties["Komm"], one.properties["Name"]) for one in file] == [(101, PARK["name"][0])]


def test_the_colours_travel_with_the_maps(town):
    mif = delivered(town, "Flader_G1.mif").read_text(encoding="cp1252")
    assert 'Charset "WindowsLatin1"' in mif
    fills = [int(line.split(",")[1]) for line in mif.splitlines() if "Brush" in line]
    assert fills == [0x0066FF, 0x9933CC, 0xFF3300, 0xFF9900, 0xFFFF00]
    sld = ElementTree.parse(delivered(town, "Flader_G3.sld"))
    assert [one.text for one in sld.iterfind(".//{*}SvgParameter")] == [
        "#9933cc",
        "#ff3300",
        "#ff9900",
        "#ffff00",
        "#99ff00",
    ]


QGIS_COLOURS = """
import sys
from qgis.core import QgsApplication, QgsVectorLayer
application = QgsApplication([], False)
application.initQgis()
layer = QgsVectorLayer(sys.argv[1], "zones", "ogr")
categories = layer.renderer().categories()
print((int(categories[-1].value()), categories[-1].symbol().color().name()), flush=True)
"""


def test_qgis_takes_a_shapefiles_colours_from_its_qml(town, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    python = shutil.which("/usr/bin/python3")
    result = python and subprocess.run(
        [python, "-c", QGIS_COLOURS, delivered(town, "Flader_G4.shp")], capture_output=True, text=True
    )
    if not result or "No module named" in result.stderr:
        pytest.skip("QGIS is not installed")
    assert result.stdout.strip() == "(6, '#99ff00')"


def test_the_tables(town):
    org = '"Ærø & ""Sø"" <b>Kommune</b>"'
    lines = csv_lines(town, "opgørelser")
    assert (
        lines[0]
        == "\ufeffOrg;Komm;noise_cl;noise_in;dwel_exp;peop_exp;dwel_ins;peop_ins;dwel_fac;peop_fac;Date"
    )
    assert lines[3] == f"{org};101;G1;3;10;20;;;0;0;30-06-2026"
    assert lines[25] == f"{org};167;G1;5;1;2;;;1;2;30-06-2026"
    assert len(lines) == 1 + 2 * 4 * 5 + 1
    program = f"stoejkort {mapping.__version__}"
    assert (
        csv_lines(town, "metadata")[1] == f'{org};"\'=1+1; Rådhuset, 1000 By";12345678;miljoe@example.org;'
        f"2026-06-30;{program};UTM32;EUREF89;2"
    )


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_owslib_reads_the_iso_metadata(town):
    metadata = MD_Metadata(etree.fromstring(delivered(town, "metadata.xml").read_bytes()))
    (about,) = metadata.identification
    assert (metadata.contact[0].organization, metadata.datestamp, metadata.referencesystem.code) == (
        ORG,
        "2026-06-30",
        "25832",
    )
    assert (float(about.bbox.minx), float(about.bbox.miny)) == pytest.approx((12.49, 55.62), abs=0.01)
    assert "G4" in about.abstract


def test_the_pdf_keeps_text_as_text_and_marks_what_is_missing(town):
    words = pdf_text(town)
    for expected in (
        ORG,
        "Et <u>værk</u> & en vej",
        "<b>Værket</b>",
        "99,0",
        "til og med 3. orden",
        "ISO 9613-2",
        "HVIDOVRE",
        "Kort G4",
    ):
        assert expected in words
    assert "Beskrivelse af omgivelserne: ikke oplyst af myndigheden" in words
    assert any("lacks surroundings" in notice.message for notice in town.notices)


def test_a_geotiffs_cell_centres_are_the_grid_points(town):
    with rasterio.open(town.folder / "grids/G1.tif") as raster:
        assert (raster.crs.to_epsg(), raster.xy(40, 40), raster.dtypes) == (25832, (X, Y), ("float32",))
        values = raster.read(1, masked=True)
    assert (values[40, 40], values.mask.sum(), values.mask[40, 55]) == (80, 1, True)


def test_the_stored_results_are_read_back_whole(town):
    stored = read_results(town.folder)
    noise_map = stored.noise_map
    expected = made_up_levels(None, None)
    pd.testing.assert_frame_equal(noise_map.exposure, town.exposure)
    np.testing.assert_array_equal(noise_map.grids["G3"].values, expected.grids["G3"].values)
    assert (noise_map.grids["G3"].west, noise_map.grids["G3"].north) == (X - 400, Y + 400)
    for name, within in (("facade", 0), ("source", 0), ("energy", 10**0.00025 - 1)):  # in steps of 0.005 dB
        np.testing.assert_allclose(
            getattr(noise_map.contributions["G"], name), getattr(expected.contributions, name), within
        )
    assert noise_map.buildings[["municipality", "residents", "G1"]].to_numpy()[:2].tolist() == [
        [167, 2, 58],
        [101, 20, 66],
    ]
    assert list(noise_map.zones["G1"]["interval"]) == [1, 2, 3, 4, 5]
    assert list(noise_map.sources["plant"]) == ["<b>Værket</b>"]
    digest = hashlib.sha256((town.folder.parent / "buildings.gpkg").read_bytes()).hexdigest()
    assert stored.record["inputs"]["buildings.gpkg"] == digest
    assert {"reading", "levels", "zones", "total"} <= set(stored.record["timings"])


def test_results_of_a_later_format_or_none_are_refused(tmp_path):
    with pytest.raises(mapping.InputError, match="no whole results"):
        read_results(tmp_path)
    (tmp_path / "run.json").write_text(json.dumps({"format": 3}))
    with pytest.raises(mapping.InputError, match="newer stoejkort"):
        read_results(tmp_path)


def test_a_file_that_a_full_disk_cut_short_is_not_published(town, tmp_path, monkeypatch):
    monkeypatch.setattr("mapping.levels.calculator.calculate_levels", made_up_levels)
    monkeypatch.setattr("mapping.api.orders.write_description", lambda path, _: path.write_bytes(b"%PDF-"))
    out = shutil.copytree(town.folder, tmp_path / "ud")
    with pytest.raises(mapping.StoejkortError, match="could not be written whole"):
        mapping.run(town.folder.parent / "project.toml", out)
    assert (out / "run.json").read_bytes() == (town.folder / "run.json").read_bytes()


def test_all_24_classes_from_grids_calculated_elsewhere(tmp_path):
    for level in (80, 72):
        write_raster(tmp_path / f"{level}.tif", cone(level))
    (tmp_path / "fly.csv").write_text("type,tsel,day,evening,night\njet,160,1000,0,0")
    (tmp_path / "flere fly.csv").write_text("type,tsel,day,evening,night\njet,160,1100,0,0")
    tables = '[map]\nformats = ["shp"]\n'
    tables += '[[airports]]\nname = "Ærø"\nbefore = "fly.csv"\nafter = "flere fly.csv"\n[grids]\n'
    tables += "\n".join(f'{code} = "{peak(code)}.tif"' for code in CLASSES)
    layers = {
        "buildings": HOUSES,
        "municipalities": BORDERS,
        "agglomeration": frame([box(0, -900, 900, 900)]),
    }
    result = mapping.run(write_project(tmp_path, tables, **layers), tmp_path / "ud")
    assert result.findings == ()
    assert len(list((tmp_path / "ud/delivery").glob("*_Flader_*.shp"))) == 24
    rows = result.exposure.set_index(["noise_cl", "komm", "noise_in"])
    # 66 dB beside the façade is 63 dB incident, but aircraft noise is calculated without the façade.
    assert rows.loc[("A2", 101, 4), ["tot_dwel", "dwel_exp"]].tolist() == [10, 0]
    assert rows.loc[("E1", 101, 3), "tot_dwel"] == rows.loc[("B2", 101, 4), "dwel_exp"] == 10
    assert rows.loc[("E1", 167, 5), ["tot_dwel", "dwel_exp"]].tolist() == [1, 1]
    assert rows.loc[("F1", 167, 5), "dwel_exp"] == 0
    assert rows.loc[("C2", 167, 5), "tot_area"] == round(math.pi * (0.25**2 - 0.2**2) / 2, 3)
    assert ";167;A2;5;1;2;0,035;1;2;;;;;" in csv_lines(result, "opgørelser_større_anlæg")[60]
    assert "Ændringen på 0,41 dB er mindre end 0,5 dB" in pdf_text(result)
    (tmp_path / "flere fly.csv").write_text("type,tsel,day,evening,night\njet,160,1200,0,0")
    with pytest.raises(mapping.InputError, match=r"changed by \+0.79 dB"):
        mapping.run(tmp_path / "project.toml", tmp_path / "ud")


def test_noisemap_1_delivers_the_grid_points(tmp_path):
    write_raster(tmp_path / "fly.tif", cone(spacing=50))
    tables = '[delivery]\nnoisemap = 1\ncsv_encoding = "cp1252"\n[grids]\nf1 = "fly.tif"'
    result = mapping.run(write_project(tmp_path, tables), tmp_path / "ud")
    assert result.findings == ()
    for ending in ("shp", "mif"):
        with pytest.importorskip("fiona").open(delivered(result, f"Punkter_F1.{ending}")) as file:
            levels = {
                one.geometry.coordinates: (one.properties["Noise_in"], one.properties["Noise_db"])
                for one in file
            }
        assert len(levels) == 81  # The lattice points within five steps of the middle.
        assert (levels[X, Y], levels[X + 250, Y]) == ((1, 80), (5, 55))
    assert delivered(result, "metadata.csv").read_bytes().endswith(b"EUREF89;1\r\n")
    assert "Ærø".encode("cp1252") in delivered(result, "opgørelser.csv").read_bytes()


@pytest.mark.parametrize("calculated", [False, True])
def test_screened_plants_are_drawn_as_circles_and_listed(tmp_path, monkeypatch, calculated):
    monkeypatch.setattr("mapping.levels.calculator.calculate_levels", made_up_levels)
    centres = [shapely.Point(X - 300, Y), shapely.Point(X, Y + 2000)]
    plants = frame(
        centres, plant=["Mejeri", "Savværk"], distance=100, limit_day=55, limit_evening=45, limit_night=40
    )
    layers = {"buildings": HOUSES, "screening": plants} | ({"industry": FAN} if calculated else {})
    result = mapping.run(write_project(tmp_path, **layers), tmp_path / "ud")
    assert result.findings == ()
    zones = read_results(result.folder).noise_map.zones
    for code, radius in (("G2", 100), ("G4", 100 / math.sqrt(10))):
        covered = zones[code].union_all()
        assert list(
            shapely.contains_xy(covered, [X - 299 - radius, X - 301 - radius, X], [Y, Y, Y + 2000])
        ) == [True, False, False]
    assert result.exposure["dwel_exp"].any() == calculated
    assert "Mejeri Cirkler registreret" in pdf_text(result)
    assert "Savværk Ikke væsentlig støj" in pdf_text(result)


def test_the_command_runs_the_kernel_and_prints_the_exposure(tmp_path):
    # 99 dB all day and night over hard ground: Lden is about 66 dB at 30 m.
    house = frame([box(30, -5, 40, 5)], height=6, dwellings=3, residents=7)
    project = write_project(tmp_path, industry=FAN, buildings=house)
    result = CliRunner().invoke(
        build_app(), ["run", str(project), "-o", str(tmp_path / "ud")], catch_exceptions=False
    )
    assert result.exit_code == 0
    line = next(line for line in result.stdout.splitlines() if line.startswith("G2 Lden"))
    assert line.split("4 m")[1].replace(" ", "") == "0/0" * 2 + "3/7" + "0/0" * 2
    assert "0 errors, 0 warnings" in result.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("code = 101", "code = 100", "no Danish municipality"),
        ("code = 101", "", "authority.code is missing"),
        ('"Ærø Sø"', '"../Ærø"', "starts every file name"),
        ("name = 'Ærø", "name = '=Ærø", "formula"),
        ("+45 12 34 56 78", "ring", "telephone number"),
        ("[layers]", '[grids]\nE3 = "a.tif"', '"E3" is no class'),
        ("[layers]", "", "nothing to map"),
    ],
)
def test_a_wrong_project_is_refused_before_anything_is_written(tmp_path, old, new, message):
    project = write_project(tmp_path)
    project.write_text(project.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(mapping.InputError, match=message):
        mapping.run(project, tmp_path / "ud")
    assert [path.name for path in tmp_path.iterdir()] == ["project.toml"]


def test_the_example_with_an_airfield_runs_cleanly(tmp_path):
    result = mapping.run(ROOT / "configs/other-programs/project.toml", tmp_path / "ud")
    assert (result.findings, set(result.exposure["noise_cl"])) == ((), {"F1", "F2"})
    assert result.exposure["peop_exp"].any()


@pytest.mark.parametrize("homes_beyond", [False, True])
def test_zones_cut_by_the_users_extent_are_noted_but_no_fault(tmp_path, monkeypatch, homes_beyond):
    levels = made_up_levels(None, None)
    levels.grids["G1"] = cone(reach=200)
    monkeypatch.setattr("mapping.levels.calculator.calculate_levels", lambda *_, **__: levels)
    extent = f"[map]\nextent = {[X - 200, Y - 200, X + 200, Y + 200]}"
    houses = HOUSES if homes_beyond else HOUSES.assign(dwellings=[0, 10, 0], residents=[0, 20, 0])
    result = mapping.run(write_project(tmp_path, extent, industry=FAN, buildings=houses), tmp_path / "ud")
    assert "zone-cut-off" not in {finding.code for finding in result.findings}
    cut = [one for one in result.notices if "zones of G1 reach the edge" in one.message]
    assert [one.warning for one in cut] == [homes_beyond]
    assert pdf_text(result).count("afskåret") == 1
