"""Whole projects, through the sweep."""

import json
import re
from dataclasses import replace
from itertools import count

import geopandas as gpd
import numpy as np
import pytest
import shapely
from shapely import box

import mapping
from mapping.acoustics.bands import THIRD_A_WEIGHTS
from mapping.acoustics.decibels import level_sum, to_energy, to_level
from mapping.acoustics.kinds import ROADS
from mapping.inputs import load_layers
from mapping.methods.nord2000.emission import road_formulas as emission
from mapping.methods.nord2000.single_path import directivity
from mapping.project import load_project
from tests.methods.nord2000 import plain, plain_scene
from tests.methods.nord2000.test_paths import CASES
from tests.support.commands import run
from tests.support.engines import at_receivers, engine_of, first_map, opened
from tests.support.line_scenes import at_node
from tests.support.scenes import EAST, NORTH, district, extent, feature, line, saved, scene, terrain_from

CARS = {"light_d": 600, "light_e": 300, "light_n": 80, "speed": 50}
MIXED = CARS | {"heavy_d": 40, "heavy_e": 10, "heavy_n": 10}
EVERYWHERE = [feature(box(-900, -900, 900, 900))]
STREET = line((-150, 0), (150, 0))


@pytest.fixture
def project(tmp_path):
    numbers = count()

    def write(*settings, tables="", **features):
        (folder := tmp_path / str(next(numbers))).mkdir()
        own = {name: features.pop(name) for name in ("roads", "dense_towns", "junctions") if name in features}
        file = saved(scene(**features), folder, *settings)
        for name, rows in own.items():
            frame = gpd.GeoDataFrame(rows, crs=25832)
            frame.set_geometry(frame.translate(EAST, NORTH)).to_file(folder / f"{name}.gpkg")
        names = "".join(f'{name} = "{name}.gpkg"\n' for name in own)
        file.write_text(file.read_text(encoding="utf-8") + names + tables, encoding="utf-8")
        return file

    return write


def lden(file):
    return np.array([receiver.lden for receiver in mapping.points(file).receivers])


def mapped(file, exact=False):
    return first_map(file, exact=exact)


@pytest.mark.parametrize("year", CASES["years"], ids=lambda year: year["id"])
def test_the_reference_years(project, year):
    road = year["road"]
    plan = year["plan"]
    columns = {}
    for period, flows in road["traffic"].items():
        for category, flow, speed in zip(emission.CATEGORIES, flows, road["speed"], strict=True):
            columns |= {f"{category}_{period[0]}": flow, f"v_{category}_{period[0]}": speed}
    x, y = plan["receiver"]
    file = project(
        *("reflection_order = 0", f"default_ground = {road['g']}", "spacing = 5", "accuracy = 0.03"),
        f"extent = {list(extent(x, y, x + 5, y + 5))}",
        roads=[feature(line(*plan["road"]), **columns)],
        screens=[feature(line(*plan["screen"]), height=road["screen"]["height"])] if plan["screen"] else [],
        receivers=[feature((x, y), height=float(height)) for height in year["levels"]],
    )
    for receiver, expected in zip(mapping.points(file).receivers, year["levels"].values(), strict=True):
        assert {name: getattr(receiver, name) for name in expected} == pytest.approx(expected, abs=0.05)
    grids = mapped(file).grids
    expected = [levels[name] for name in ("lden", "lnight") for levels in year["levels"].values()]
    assert [at_node(grids[code], x, y) for code in ("B1", "B2", "B3", "B4")] == pytest.approx(
        expected, abs=0.15
    )


SPOT = [feature(line((-0.5, 0), (0.5, 0)), **CARS)]
"""One metre of road. Its source is at (0, 1) for a receiver to the north."""


def spot_level(points, sigmas, hr, walls=lambda _: 1, along=0.0):
    """By day in a dense town."""
    rolling = to_energy(emission.rolling("light", 50, 0, 0.08, 9.5))
    powers = emission.by_height(rolling, to_energy(emission.propulsion("light", 50)))
    levels = []
    for kind, (hs, power) in enumerate(zip((0.01, 0.3), powers, strict=True)):
        path, sine = plain_scene.in_still_air(points, sigmas, hs, hr, 9.5, 80)
        levels.append(to_level(power * 600 / 50_000 * walls(hs)) + path + directivity(kind, along, sine))
    return level_sum(np.ravel(levels + THIRD_A_WEIGHTS))


def heard_on(file, terrain=None, **options):
    project = load_project(file)
    layers = replace(load_layers(project), terrain=terrain)
    return layers, at_receivers(engine_of(project, layers, ROADS), **options)


@pytest.mark.parametrize("hills", [False, True])
def test_the_profile_is_cut_as_the_text_has_it(project, hills):
    """Over lawns, a house with a lower wing, and another house."""
    file = project(
        *("reflection_order = 0", "default_ground = 1"),
        roads=SPOT,
        dense_towns=EVERYWHERE,
        buildings=[
            feature(box(-20, y, 20, to), height=h) for y, to, h in ((40, 50, 9), (50, 56, 5), (90, 99, 7))
        ],
        ground=[
            feature(box(-30, y, 30, to), g=g) for y, to, g in ((-4, 3.5, 0), (15, 22, 0.5), (60, 70, 0.2))
        ],
        receivers=[
            feature((0, y), height=h) for y, h in ((12, 1.5), (35, 4), (75, 1.5), (130, 4), (260, 1.5))
        ],
    )
    knots = [-400, 20, 30, 70, 120, 180, 400], [0, 0, 1.5, -0.5, -0.5, 3, 1]
    layers, heard = heard_on(file, terrain_from(lambda _, y: np.interp(y, *knots), 10) if hills else None)
    for found, receiver in zip(heard, layers.receivers.itertuples(), strict=True):
        profile = plain_scene.profile(layers, [(EAST, NORTH + 1), receiver.geometry.coords[0]], 1)
        assert found.lday == pytest.approx(spot_level(*profile, receiver.height), abs=0.1)


def test_a_bridge_is_a_roof_that_the_path_starts_on(project):
    roads = [SPOT[0] | {"height": 6}]
    file = project("default_ground = 1", roads=roads, dense_towns=EVERYWHERE, receivers=[feature((0, 31))])
    profile = [(0, 6), (2.5, 6), (2.51, 0), (30, 0)], [20_000, 20_000, 200]
    assert heard_on(file)[1][0].lday == pytest.approx(spot_level(*profile, 1.5), abs=0.1)


@pytest.mark.parametrize(("half", "top"), [(30, 10), (3, 3), (2.5, 1)])
def test_a_wall_reflects_by_its_part_of_the_fresnel_zone(project, half, top):
    """It is drawn as two houses."""
    houses = [feature(box(x, -30, x + half, -20), height=top) for x in (-half, 0)]
    file = project(
        roads=SPOT, dense_towns=EVERYWHERE, buildings=houses, receivers=[feature((0, 40), height=4)]
    )
    paths = [path for path in heard_on(file, explain=True)[1][0].paths if path.order]

    def walls(hs):
        return plain_scene.wall_factor(
            19, 60, hs, 4, np.pi / 2, half, half, 0, top, 0.8, plain.CLASSES["M13"]
        )

    expected = spot_level([(0, 0), (79, 0)], [20_000], 4, walls)
    assert level_sum(np.ravel([path.level for path in paths])) == pytest.approx(expected, abs=0.15)


def test_a_low_wall_does_not_reflect_sound_that_passes_high_over_it(project):
    """The straight line from the source would meet it at 1 m, but a 15 m house stands on each side."""
    houses = [feature(box(x, 10, x + 8, 18), height=15) for x in (8, 44)]
    layers = {"roads": SPOT, "buildings": houses, "receivers": [feature((60, 1))]}
    wall = [feature(line((20, 34), (40, 34)), height=3)]
    assert not [
        path for path in heard_on(project(screens=wall, **layers), explain=True)[1][0].paths if path.order
    ]
    layers["buildings"] = []
    assert [
        path for path in heard_on(project(screens=wall, **layers), explain=True)[1][0].paths if path.order
    ]


def test_the_source_is_not_moved_into_a_house_or_behind_a_screen(project):
    receivers = [feature((0, 20))]
    roads = [feature(STREET, **CARS)]
    close, apart = (
        lden(
            project(roads=roads, receivers=receivers, screens=[feature(line((-150, y), (150, y)), height=3)])
        )
        for y in (0.8, 1.6)
    )
    assert close == pytest.approx(apart, abs=2)
    assert close < lden(project(roads=roads, receivers=receivers)) - 10


def town(cut=False):
    houses = district(3, plots=3, sources=0, at=(-45, 8))["buildings"]
    roads = [feature(STREET, **MIXED), feature(line((-15, 0), (-15, 120)), **CARS)]
    if cut:
        roads[:1] = [feature(line((x + 60, 0), (x, 0)), **MIXED) for x in range(-150, 150, 60)]
        halves = [(one, box(-99, y, 99, y + 15)) for one in houses for y in range(8, 98, 15)]
        houses = [
            one | {"geometry": one["geometry"] & half}
            for one, half in halves
            if one["geometry"].intersects(half)
        ]
    return {"roads": roads, "buildings": houses}


PLACES = [feature((15, y), height=height) for y, height in ((12, 1.5), (38, 4), (68, 1.5), (110, 1.5))]


def test_cutting_changes_nothing_and_twice_the_traffic_gives_3_db(project):
    whole, cut = (
        lden(project("reflection_order = 1", receivers=PLACES, **town(cut))) for cut in (False, True)
    )
    assert cut == pytest.approx(whole, abs=0.1)
    layers = town()
    layers["roads"] = [
        road | {key: 2 * road[key] for key in MIXED if key in road and key != "speed"}
        for road in layers["roads"]
    ]
    assert lden(project("reflection_order = 1", receivers=PLACES, **layers)) - whole == pytest.approx(
        3.01, abs=0.005
    )


@pytest.mark.parametrize("ground", [0, 1])
def test_a_higher_screen_does_not_raise_the_level_behind_it(project, ground):
    receivers = [feature((0, y), height=height) for y, height in ((20, 1.5), (60, 4), (250, 1.5))]
    levels = [
        lden(
            project(
                f"default_ground = {ground}",
                roads=[feature(STREET, **MIXED)],
                screens=[feature(line((-200, 6), (200, 6)), height=height)],
                receivers=receivers,
            )
        )
        for height in (0.5, 1, 2, 3, 6)
    ]
    assert (levels - np.minimum.accumulate(levels)).max() < 0.5
    assert (levels[-1] < levels[0] - 4).all()


def test_a_fine_map_is_near_exact_and_exact_near_points(project):
    settings = (
        "reflection_order = 1",
        "spacing = 30",
        "accuracy = 0.07",
        f"extent = {list(extent(0, 30, 60, 90))}",
        'exposure = "grid"',
    )
    file = project(*settings, receivers=[feature((30, 60), height=4), feature((60, 90))], **town())
    default, exact = (mapped(file, exact).grids for exact in (False, True))
    difference = np.array([default[code].values - exact[code].values for code in exact])
    assert np.nanmax(np.abs(difference)) < 0.3
    assert abs(np.nanmean(difference)) < 0.05
    assert at_node(exact["B1"], 60, 90) == pytest.approx(lden(file)[1], abs=0.1)


def test_the_terms_of_a_path_sum_to_its_level(project, capsys):
    file = project("reflection_order = 1", receivers=PLACES[2:3], **town())
    (receiver,) = json.loads(run(capsys, "points", file, "--json", "--explain")[1])["receivers"]
    levels = np.array([path["level"] for path in receiver["paths"]], float)
    assert level_sum(np.nan_to_num(levels, nan=-np.inf).T) == pytest.approx(receiver["bands"], abs=0.02)
    assert level_sum(receiver["bands"]) == pytest.approx(receiver["lday"], abs=0.01)
    assert min(path["screening"][4] for path in receiver["paths"]) < -10


def test_a_surface_of_ones_own_and_a_slope(project):
    def level(tables="", **columns):
        return lden(project(tables=tables, roads=[feature(STREET, **MIXED | columns)], receivers=PLACES[:1]))[
            0
        ]

    own = "[traffic.surfaces.stille]\nlight_db = -6.1\nheavy_db = -3.7\nk = 0.05\n"
    assert level(own, surface="Stille") == pytest.approx(level(surface="pac8"), abs=0.01)
    assert level(surface="pac8") < level() - 1.5
    assert level(gradient=-6, oneway=True) < level(gradient=6, oneway=True) - 0.3
    with pytest.raises(mapping.InputError, match="Nord2000 has reference, dac8"):
        level("[traffic.surfaces.stille]\nlight = { beta = -1 }\n", surface_nord2000="stille")


def notices(file):
    return {one.message: one.warning for one in opened(file).notices()}


def test_check_tells_of_dense_towns(project):
    houses = district(1, plots=10, sources=0)["buildings"]
    roads = [feature(STREET, **CARS)]

    def said(*settings, **layers):
        found = notices(project(*settings, roads=roads, buildings=houses, **layers))
        return [(message, warning) for message, warning in found.items() if re.search("dense.town", message)]

    assert [("all four weather classes" in message, warning) for message, warning in said()] == [
        (True, False)
    ]
    assert said("default_ground = 1", dense_towns=[feature(box(0, 0, 300, 300))]) == []
    wide = [feature(box(0, 0, 540, 300))]
    assert said(dense_towns=wide) == []
    ((message, warning),) = said("default_ground = 1", dense_towns=wide)
    assert ("covers 6.0 ha of open" in message, warning) == (True, True)


def test_what_the_method_lacks_is_told(project):
    junctions = [feature(shapely.Point(0, 0), kind="lights")]
    roads = [feature(STREET, **CARS, mc_d=10, mc_e=5, mc_n=1)]
    found = notices(
        project(
            tables="[traffic]\nstudded_share = 0.1\nstudded_months = 3\n", roads=roads, junctions=junctions
        )
    )
    for words, warning in (
        ("studded", True),
        ("no correction for junctions", False),
        ("as light vehicles", False),
    ):
        assert [found[message] for message in found if words in message] == [warning]
