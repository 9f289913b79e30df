"""The generated scenes are what the benchmark says that they are."""

import numpy as np
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

from benchmarks.city import write_city
from benchmarks.open_ground import floor_energies, write_open_ground
from benchmarks.projects import copy_project, read_project
from benchmarks.runs import SAMPLE_TOWN
from mapping.inputs import load_layers
from mapping.inputs.model import LWA_COLUMNS
from mapping.project import load_project


def city(folder, *arguments):
    return load_layers(load_project(write_city(folder, *arguments)))


@pytest.mark.parametrize(("km2", "buildings", "plants"), [(1, 600, 1), (10, 6000, 3)])
def test_a_city_has_its_stated_size_and_needs_no_repair(tmp_path, km2, buildings, plants):
    project = load_project(write_city(tmp_path, km2))
    layers = load_layers(project)
    extent = shapely.box(*project.map.extent)
    assert extent.area == pytest.approx(km2 * 1e6, rel=0.01)
    assert len(layers.buildings) == buildings
    assert layers.industry["plant"].value_counts().tolist() == [100] * plants
    assert layers.buildings.within(extent).all() and layers.industry.within(extent).all()
    assert layers.notices == ()
    assert (layers.buildings["residents"] > 0).equals(layers.buildings["residential"])
    assert layers.buildings.union_all().area == pytest.approx(layers.buildings.area.sum(), rel=1e-3)
    power = 10 * np.log10((10 ** (layers.industry[list(LWA_COLUMNS)] / 10)).sum(axis=1))
    assert power.between(84.9, 108.1).all()


def test_the_seed_decides_the_city(tmp_path):
    first, again, other = (city(tmp_path / name, 1, seed) for name, seed in (("a", 1), ("b", 1), ("c", 2)))
    assert_geodataframe_equal(first.buildings, again.buildings)
    assert_geodataframe_equal(first.industry, again.industry)
    assert not first.buildings.geometry.geom_equals(other.buildings.geometry).any()


def test_too_small_a_city_is_refused(tmp_path):
    with pytest.raises(ValueError, match="at least 1 km²"):
        write_city(tmp_path, 0.5)


def test_a_copy_differs_only_in_the_settings_given(tmp_path):
    copy_project(SAMPLE_TOWN, tmp_path / "copy", spacing=5, extent=[0.5, 0, 10, 10])
    expected = read_project(SAMPLE_TOWN)
    expected["map"] |= {"spacing": 5, "extent": [0.5, 0, 10, 10]}
    assert read_project(tmp_path / "copy") == expected


def test_the_open_ground_has_only_sources(tmp_path):
    layers = load_layers(load_project(write_open_ground(tmp_path, 7)))
    assert (len(layers.industry), len(layers.buildings), len(layers.screens)) == (7, 0, 0)


def test_the_floor_is_distance_and_air():
    # 100 dB at 1 kHz, 500 m away: 100 − 10 lg(4π·500²) − 4 dB/km · 0.5 km = 33.03 dB.
    # 1,200 m up it is 1,300 m away: 100 − 73.27 − 5.2 = 21.53 dB.
    powers = np.float32([[0, 0, 0, 0, 0.5e10, 0, 0, 0]] * 2)
    sources, receivers = np.float32([[0, 0, 2], [600, 800, 2]]), np.float32([[300, 400]])
    energy = floor_energies(sources, powers, receivers, np.float32([2, 1202]))
    assert 10 * np.log10(energy[0]) == pytest.approx([33.03, 21.53], abs=0.01)
