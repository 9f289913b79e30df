"""A method that lives outside the package goes from a project to a delivery, by one line in the registry."""

import numpy as np
import pypdf
import pytest
from shapely import LineString, box

import mapping
from mapping.methods.registry import METHODS
from mapping.noisemap.stored import read_results
from tests.methods.free_field import FREE_FIELD
from tests.methods.toy_roads import TOY
from tests.support import deliveries
from tests.support.scenes import EAST, NORTH, feature, saved, scene


def project(folder, method):
    layers = scene(industry=[feature((3, 4), height=4.0)], buildings=[feature(box(40, -5, 50, 5), height=6)])
    return saved(layers, folder, "reflection_order = 0", "[method]", f'industry = "{method}"')


def test_a_new_method_gives_a_valid_delivery(tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, FREE_FIELD.name, FREE_FIELD)
    result = mapping.run(project(tmp_path, "free-field"), tmp_path / "out")
    assert result.findings == ()
    stored = read_results(result.folder)
    assert stored.record["methods"]["G4"] == {"name": "free-field", "rules": 1}
    grid = stored.noise_map.grids["G4"]
    rows, columns = np.nonzero(~np.isnan(grid.values))
    distance = np.hypot(grid.west + 10 * columns - EAST - 3, grid.north - 10 * rows - NORTH - 4)
    # Eight bands of 90 dB are 99.03 dB, and 4π is 10.99 dB.
    assert grid.values[rows, columns] == pytest.approx(88.04 - 20 * np.log10(distance), abs=0.01)
    # The house's nearest façade point is 36.9 m away: Lnight is 56.7 dB.
    assert result.exposure.query("noise_cl == 'G4' and noise_in == 5")["peop_exp"].tolist() == [2]
    text = "".join(page.extract_text() for page in pypdf.PdfReader(next(result.folder.rglob("*.pdf"))).pages)
    assert "frit felt" in text
    assert "nordiske" not in text


def test_a_new_road_method_with_its_own_emission_gives_a_valid_delivery(tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, TOY.name, TOY)
    x, y = deliveries.X, deliveries.Y
    traffic = {f"light_{period}": 400 for period in "den"} | {"speed": 40, "surface": "NL14"}
    roads = deliveries.frame([LineString([(x - 100, y + 5), (x + 100, y + 5)])], **traffic)
    homes = deliveries.frame([deliveries.box(-5, 15, 5, 25)], height=6.0, dwellings=1, residents=3)
    settings = '[map]\nreflection_order = 0\naccuracy = 0.02\n[method]\nroads = "toy"'
    result = mapping.run(
        deliveries.write_project(tmp_path, settings, roads=roads, buildings=homes), tmp_path / "out"
    )
    assert result.findings == ()
    assert 'the nearest in the toy method, "felt", is used' in "".join(map(str, result.notices))
    stored = read_results(result.folder)
    assert stored.record["methods"]["B3"] == {"name": "toy", "rules": 1}
    # 95 dB, less 4 for felt, and a hundredth of a vehicle on each metre.
    assert stored.noise_map.roads["lw_lnight"].tolist() == pytest.approx([71])
    grid = stored.noise_map.grids["B3"]
    rows, columns = np.nonzero(grid.values >= 45)
    along = grid.west + 10 * columns - x
    distance = np.hypot(grid.north - 10 * rows - y - 5, 1.0)
    angle = np.arctan((100 - along) / distance) + np.arctan((100 + along) / distance)
    expected = 71 + 10 * np.log10(angle / (4 * np.pi * distance))
    assert grid.values[rows, columns] == pytest.approx(expected, abs=0.1)
    # The near façade is 9.9 m from the road: Lnight is 54.7 dB.
    assert result.exposure.query("noise_cl == 'B3' and noise_in == 6")["peop_exp"].tolist() == [3]
    text = "".join(page.extract_text() for page in pypdf.PdfReader(next(result.folder.rglob("*.pdf"))).pages)
    assert "legetøjsmetoden" in text
    assert "Legetøjsbiler på 95 dB" in text
    assert "Nord2000" not in text
    assert "tillæg F" not in text


def test_an_unknown_method_is_named_with_the_nearest(tmp_path):
    (problem,) = mapping.check(project(tmp_path, "nordisk")).problems
    assert '"nordisk" is no method for industry. Did you mean "nordic"?' in str(problem)
