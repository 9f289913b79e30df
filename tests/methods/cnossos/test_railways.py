from dataclasses import replace

import numpy as np
import pytest
from shapely import LineString, Point

import mapping
from mapping.acoustics.decibels import level_sum, to_level
from mapping.emission.rolling_stock import generic
from mapping.inputs import load_layers
from mapping.methods.cnossos.emission.rail_formulas import TrackMake, vehicle_power
from mapping.methods.cnossos.emission.rail_tables import tables_in_force
from mapping.paths.model import TERMS
from mapping.project import load_project
from tests.methods.cnossos import plain, plain_rail
from tests.support.engines import first_map
from tests.support.files import X, Y, at, frame, write_raster
from tests.support.railways import CNOSSOS, LINE, railway


def settings(ground):
    extent = [X - 180, Y, X + 60, Y + 90]
    grid = (
        f"spacing = 30\naccuracy = 0.02\nextent = {extent}\nreflection_order = 0\n"
        f'exposure = "grid"\ndefault_ground = {ground}'
    )
    return f"{CNOSSOS}[weather]\ntemperature = 10\nhumidity = 70\n[map]\n{grid}\n"


def summed(path, xy, ground, speed=120, bridge="", **how):
    """Lnight of two trains of four cars an hour."""
    layers = load_layers(load_project(path))
    if "head" not in how:
        bed = frame([(LINE.buffer(2.5, cap_style="flat"), {"g": how.get("gs", 1)})])
        layers = replace(layers, ground=bed)
    one = vehicle_power(
        generic().vehicles["generic_emu_car"], TrackMake(bridge=bridge), speed, tables_in_force()
    )
    parts = np.array(
        [one.rolling + one.traction[0] + one.aerodynamic[0], one.traction[1], one.bridge, one.aerodynamic[1]]
    )
    place = X + xy[0] + 1e-4, Y + xy[1] + 2e-4
    energy = plain_rail.track(plain.Town(layers, ground), at(LINE), place, parts * 8 / (1000 * speed), **how)
    return to_level(energy[1].sum())


def mapped(path, *places):
    grid = first_map(path).grids["D4"]
    return [grid.values[round((grid.north - Y - y) / 30), round((X + x - grid.west) / 30)] for x, y in places]


@pytest.mark.parametrize(("ground", "slab"), [(0, False), (1, False), (1, True)])
def test_in_the_open_a_map_is_the_sum_of_directive_point_sources(tmp_path, ground, slab):
    path = railway(tmp_path, extra=settings(ground), track={"slab": slab})
    places = (0, 30), (-180, 0), (60, 90)
    expected = [summed(path, xy, ground, gs=1 - slab, step=3) for xy in places]
    assert mapped(path, *places) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(("distance", "height", "rho"), [(4, 2.5, 0.9), (4, 5.0, 0.1), (14, 2.0, 0.9)])
def test_behind_a_barrier_too(tmp_path, distance, height, rho):
    screen = LineString([(-100, distance), (170, distance)]), {"height": height, "reflection": rho}
    path = railway(tmp_path, extra=settings(1), screens=[screen])
    places = (0, 30), (-90, 90)
    expected = [summed(path, xy, 1, barrier=(distance, height, 1 - rho), step=2) for xy in places]
    assert mapped(path, *places) == pytest.approx(expected, abs=0.15)


def test_a_fast_train_on_a_steel_bridge(tmp_path):
    receivers = [(Point(0, 8), {"height": 4})]
    track = {"height": 9, "bridge": "+15 dB(A)"}
    path = railway(tmp_path, "1,generic_emu,250,0,0,18", settings(0.5), track=track, receivers=receivers)
    expected = summed(path, (0, 8), 0.5, 250, "+15dBA", head=9)
    assert mapping.points(path).receivers[0].lnight == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("depth", [-4, 4])
def test_a_cutting_and_an_embankment(tmp_path, depth):
    write_raster(tmp_path / "dtm.tif", lambda _, y: np.interp(abs(y - Y), [6, 14], [10 + depth, 10]), 4, 100)
    path = railway(tmp_path, extra=settings(1), terrain='"dtm.tif"')
    assert mapped(path, (0, 60)) == pytest.approx([summed(path, (0, 60), 1, step=3)], abs=0.3)


def test_twice_the_trains_give_3_db_and_the_paths_add_up(tmp_path):
    layers = {
        "screens": [(LineString([(-150, 4), (150, 4)]), {"height": 2.5})],
        "receivers": [(Point(0, 40), {"height": 4})],
    }
    one, two = (
        mapping.points(
            railway(tmp_path, f"1,generic_freight,90,{n},{n},{n}", **layers), explain=True
        ).receivers[0]
        for n in (5, 10)
    )
    assert two.lden - one.lden == pytest.approx(3.01, abs=0.005)
    assert level_sum(np.transpose([path.level for path in one.paths])) == pytest.approx(one.bands, abs=0.001)
    for path in one.paths:
        assert np.sum([getattr(path, term) for term in ("power", *TERMS)], axis=0) == pytest.approx(
            path.level
        )
    assert {path.height for path in one.paths} == {0.5, 4}
    assert min(path.directivity[4] for path in one.paths) < -8
    assert max(path.reflection[4] for path in one.paths) > 3
