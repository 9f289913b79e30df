"""CNOSSOS-EU's road emission, against the Commission's rows and by hand."""

import json
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mapping.acoustics.bands import OCTAVE_A_WEIGHTS
from mapping.acoustics.decibels import level_sum
from mapping.methods.cnossos.emission.road_formulas import gradient_correction, line_power, vehicle_power
from mapping.methods.cnossos.emission.road_tables import tables_in_force
from mapping.project.traffic import CATEGORIES, SurfaceEffect
from mapping.verification.cnossos import compare_emission
from tests.support.reference import reference


def test_the_commissions_sixty_rows_agree_within_a_hundredth_of_a_decibel():
    rows = compare_emission("road")
    assert len(rows) == 60
    assert all(row.passed and row.level_difference <= 0.01 for row in rows)
    assert not replace(rows[0], level_difference=0.02).passed


def test_the_tables_of_2021_are_the_ones_in_use():
    """The figures are an independent implementation's."""
    cars = line_power(vehicle_power("light", 50), 1000, 50)
    assert cars == pytest.approx([81.33, 74.19, 72.39, 73.69, 78.58, 75.34, 67.66, 59.15], abs=0.006)
    assert level_sum(cars + OCTAVE_A_WEIGHTS) == pytest.approx(81.45, abs=0.006)
    lorries = line_power(vehicle_power("heavy", 80, temperature=8, slope=4, distance=40), 100, 80)
    assert lorries == pytest.approx([89.18, 85.07, 84.65, 84.55, 84.37, 80.01, 75.12, 68.88], abs=0.006)


def test_every_shipped_coefficient_is_the_transcribed_one():
    source = json.loads(reference("reference/cnossos/road-tables-2021.json").read_text("utf-8"))
    tables = tables_in_force()
    for number, category in zip(source["vehicles"], CATEGORIES, strict=True):
        for name, values in source["vehicles"][number].items():
            assert list(getattr(tables.vehicles[category], name)) == values
        for key, surface in source["surfaces"].items():
            effect = getattr(tables.surfaces[key], category, SurfaceEffect())
            assert {"alpha": list(effect.alpha), "beta": effect.beta} == surface["categories"][number]


def test_studs_by_hand():
    """At 70 km/h and 8 kHz, rolling is 76.2 dB, and 9.2 dB more with studs; propulsion is 77.1 dB."""
    expected = 10 * math.log10(10**7.62 * (0.75 + 0.25 * 10**0.92) + 10**7.71)
    assert vehicle_power("light", 70, studded=0.25)[-1] == pytest.approx(expected)


def test_below_20_kmh_a_vehicle_is_no_quieter_but_stays_longer():
    slow, limit = (line_power(vehicle_power("heavy", v, slope=-8), 100, v) for v in (10, 20))
    assert slow - limit == pytest.approx([10 * math.log10(2)] * 8)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.sampled_from(CATEGORIES), st.floats(-40, 40), st.floats(20, 140))
def test_a_slope_never_takes_sound_off_and_counts_up_to_12_percent(category, slope, speed):
    correction = gradient_correction(category, slope, speed)
    assert 0 <= correction == gradient_correction(category, max(-12, min(slope, 12)), speed)
