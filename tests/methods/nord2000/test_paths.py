"""One path's terms. `cases.json` says where its figures come from."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import wofz

from mapping.acoustics.air import tone_absorption
from mapping.acoustics.decibels import to_energy, to_level
from mapping.inputs import load_layers
from mapping.methods.nord2000 import faddeeva, formulas, sources
from mapping.methods.nord2000.emission import road_formulas as emission
from mapping.methods.nord2000.single_path import directivity, terrain_effect
from mapping.methods.nord2000.tables import new_air
from mapping.methods.nord2000.weather import CLASSES
from mapping.project import load_project
from tests.methods.nord2000 import plain, plain_scene
from tests.support.reference import reference

CASES = json.loads(Path(__file__).with_name("cases.json").read_text())
AIRS = {name: new_air(*values) for name, values in CLASSES.items()}


@pytest.mark.parametrize("path", CASES["paths"], ids=lambda path: path["id"])
def test_the_reference_paths_by_the_plain_version_and_by_the_kernel(path):
    given = [path[key] for key in ("points", "sigmas", "hs", "hr")]
    assert plain.terrain_effect(*given, plain.CLASSES[path["weather"]]) == pytest.approx(
        path["terrain"], abs=0.01
    )
    assert terrain_effect(*given, AIRS[path["weather"]]) == pytest.approx(path["terrain"], abs=0.05)
    distance = np.sqrt(to_energy(-path["distance"]) / (4 * np.pi))
    assert formulas.air(tone_absorption(plain.F, 8, 80) * distance) == pytest.approx(path["air"], abs=0.02)


@pytest.mark.parametrize("case", CASES["emission"], ids=lambda case: case["surface"])
def test_a_vehicles_two_sources(case):
    category = emission.CATEGORIES[case["category"] - 1]
    surface = emission.published_surfaces()[case["surface"]]
    correction = surface.light_db if category == "light" else surface.heavy_db
    rolling = emission.rolling(category, case["speed"], correction, surface.k, case["t"])
    propulsion = emission.propulsion(category, case["speed"]) + emission.climbing(category, case["slope"])
    found = to_level(emission.by_height(to_energy(rolling), to_energy(propulsion)))
    assert found == pytest.approx(np.array(list(case["LW"].values())), abs=0.01)


@pytest.mark.parametrize("case", CASES["directivity"], ids=lambda case: str(case["height"]))
def test_directivity(case):
    kind = next(kind for kind, height in sources.ROAD_HEIGHTS.items() if height == case["height"])
    assert directivity(kind, np.cos(case["phi"]), np.sin(case["psi"])) == pytest.approx(case["dL"], abs=0.01)


def test_the_plain_walls_and_terrain_meet_their_reference_values():
    for case in CASES["facades"]:
        *sizes, weather, expected = case.values()
        assert plain_scene.wall_factor(*sizes, plain.CLASSES[weather]) == pytest.approx(expected, rel=1e-3)
    assert plain_scene.simplified(*np.transpose(CASES["simplify"]["points"])) == CASES["simplify"]["kept"]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.floats(-3, 3.5), st.floats(-8.5, 45))
def test_the_faddeeva_function_is_scipys(lg, degrees):
    x, z = 10**lg, 10**lg * np.exp(1j * np.radians(degrees))
    assert complex(*faddeeva.on_diagonal(x)) == pytest.approx(wofz((1 + 1j) * x), rel=2e-4)
    expected = 1 + 1j * np.sqrt(np.pi) * z * wofz(z)
    assert complex(*faddeeva.boundary_loss((z.real, z.imag))) == pytest.approx(expected, abs=1e-4)


def random_profile(random):
    """A road's edge, and then hills, screens and houses."""
    points = [(0, 0), (2.5, 0)]
    sigmas = [20_000]
    for _ in range(random.integers(1, 5)):
        x, z = np.add(points[-1], (random.uniform(5, 70), random.normal(0, 0.8)))
        top = z + random.uniform(1, 12)
        depth = random.uniform(6, 15)
        screen = [(x + 0.01, top), (x + 0.02, z)]
        house = [(x + 0.01, top), (x + depth, top), (x + depth + 0.01, z)]
        added = ([], screen, house)[random.integers(3)]
        points = [*points, (x, z), *added]
        sigmas = [*sigmas, random.choice([200, 2000, 20_000]), *[20_000] * len(added)]
    return [*points, (points[-1][0] + random.uniform(2, 50), points[-1][1])], [*sigmas, 200]


@pytest.mark.parametrize("weather", CLASSES)
def test_the_kernel_is_the_plain_version_on_random_profiles(weather):
    random = np.random.default_rng(14)
    for _ in range(12):
        given = *random_profile(random), random.choice([0.01, 0.3, 0.75]), random.choice([1.5, 4])
        expected = plain.terrain_effect(*given, plain.CLASSES[weather])
        assert terrain_effect(*given, AIRS[weather]) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("town", ["harbour-town", "copenhagen"])
def test_real_profiles_give_numbers_within_the_bound(town):
    layers = load_layers(load_project(reference(f"data/{town}") / "project.toml"))
    random = np.random.default_rng(1)
    places = layers.buildings.centroid.get_coordinates().to_numpy() + random.normal(
        0, 25, (len(layers.buildings), 2)
    )
    points = layers.buildings.geometry.from_xy(*places.T)
    places = np.delete(places, layers.buildings.sindex.query(points, "dwithin", distance=0.2)[0], axis=0)
    effects = []
    for _ in range(40):
        one = places[random.integers(len(places))]
        nearest_first = np.argsort(np.hypot(*(places - one).T))
        profile = plain_scene.profile(
            layers, [one, places[nearest_first[int(len(places) ** random.random())]]], 1
        )
        effects += [
            terrain_effect(*profile, hs, hr, air)
            for hs, hr in ((0.01, 1.5), (0.75, 4))
            for air in AIRS.values()
        ]
    assert np.isfinite(effects).all()
    assert np.min(effects) < -25 < 6 < np.max(effects) <= 12
