import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mapping.acoustics.decibels import to_energy, to_level
from mapping.methods.cnossos.emission.rail_formulas import TrackMake, squeal, vehicle_power
from mapping.methods.cnossos.emission.rail_tables import tables_in_force
from mapping.methods.cnossos.rail_formulas import BY_THIRD, horizontal, vertical
from mapping.project.railways import RailVehicle
from mapping.verification.cnossos import compare_emission

UNIT = RailVehicle(axles=4, brake="n", traction="electric_multiple_unit")


def power(speed, vehicle=UNIT, **track):
    return vehicle_power(vehicle, TrackMake(**track), speed, tables_in_force())


def ten_an_hour(thirds, speed):
    return to_level(thirds.reshape(8, 3).sum(axis=1) * 10 / (1000 * speed))


def test_the_commissions_rows():
    rows = compare_emission("rail")
    assert len(rows) == 120
    assert max(row.level_difference for row in rows) < 0.01


@pytest.mark.parametrize(
    ("speed", "line", "expected"),
    [
        (120, 0, [65.55, 65.52, 69.05, 69.64, 72.23, 66.55, 60.76, 55.71]),
        (120, 1, [49.11, 44.88, 53.75, 53.81, 45.56, 43.87, 35.88, 28.00]),
        (30, 0, [63.29, 67.60, 70.48, 68.77, 62.06, 61.15, 60.17, 58.04]),
    ],
)
def test_the_tables_in_force_agree_with_an_independent_implementation(speed, line, expected):
    one = power(speed)
    assert ten_an_hour(one.traction[line] + one.rolling * (line == 0), speed) == pytest.approx(
        expected, abs=0.01
    )


def test_joints_squeal_a_bridge_and_directivity_agree_with_it_too():
    one = power(80, joints=1, bridge="+10dBA")
    phi, psi = np.sin(np.radians([60, 10]))
    aimed = horizontal(phi) * to_energy(vertical(np.array(BY_THIRD), psi))
    found = ten_an_hour((one.rolling * to_energy(5) + one.traction[0]) * aimed + one.bridge, 80)
    assert found == pytest.approx([77.74, 81.85, 81.54, 81.61, 80.27, 72.36, 68.52, 62.45], abs=0.01)


@settings(derandomize=True, max_examples=20)
@given(st.floats(1, 29.9), st.floats(0, 5), st.booleans())
def test_a_slow_vehicle_rolls_as_at_the_lowest_speed_with_no_joints(speed, joints, tram):
    vehicle = UNIT.model_copy(update={"tram": tram})
    assert power(speed, vehicle, joints=joints).rolling == pytest.approx(
        power(30 if tram else 50, vehicle).rolling
    )


def test_aerodynamic_noise_starts_above_200():
    assert not power(200).aerodynamic.any()
    assert to_level(power(250).aerodynamic[0, 0]) == pytest.approx(112.6 - 3.96, abs=0.01)


@pytest.mark.parametrize(
    ("radius", "length", "turnout", "tram", "decibels"),
    [
        *[(300, 50, False, False, 8), (301, 50, False, False, 5), (500, 50, False, False, 5)],
        *[(501, 90, False, False, 0), (200, 49, False, False, 0), (300, 20, True, False, 8)],
        *[(400, 60, True, False, 0), (200, 10, False, True, 5), (201, 90, False, True, 0)],
    ],
)
def test_squeal(radius, length, turnout, tram, decibels):
    assert squeal(radius, length, turnout, tram) == decibels
