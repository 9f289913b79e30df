"""Against the intermediate terms of ISO/TR 17534-4, and by hand."""

from math import asin, log10

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from mapping.methods.cnossos import formulas
from mapping.paths.sections.arcs import arc
from mapping.project.weather import Weather
from tests.methods.cnossos.plain import AIR, F


def test_the_air_takes_what_the_cases_say():
    assert [formulas.air_absorption(band, 10, 70) for band in range(8)] == pytest.approx(AIR, abs=0.005)


def test_the_ground_of_tc18():
    g_source = 0.51 + (0.58 - 0.51) / (1 - 194.48 / (30 * 7.99))
    ground = -10 * np.log10(formulas.ground(F, 3.83, 4.16, 194.48, 0.51, g_source, False))
    assert ground == pytest.approx([-1.26, -1.26, -1.26, 2.12, -1.26, -1.26, -1.26, -1.26], abs=0.1)


def test_a_grazing_ray_loses_4_8_db_at_a_wall():
    factor = formulas.retro_diffraction(500, (0, 1), (10, 2), (20, 3), 0)
    assert -10 * log10(factor) == pytest.approx(4.77, abs=0.01)


def test_an_edge_under_the_line_has_a_negative_path_difference():
    assert formulas.path_difference((0, 3), (4, 0), (4, 0), (8, 3), 0, 0) == pytest.approx(-2)


@settings(derandomize=True, max_examples=30)
@given(st.floats(0.1, 250))
def test_the_series_gives_the_arc(chord):
    assert arc((0, 0), (chord, 0), 1e-3) == pytest.approx(2000 * asin(chord / 2000), rel=2e-9)


@pytest.mark.parametrize(
    "table",
    [
        {"humidity": 0.84},
        {"favourable": 50},
        {"favourable": [0.5, 1]},
        {"favourable": [[0, 1], [0, 1, 1], 1]},
    ],
)
def test_weather_that_cannot_be_meant_is_refused(table):
    with pytest.raises(ValidationError):
        Weather(**table)
