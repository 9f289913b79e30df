"""Line and area sources against fine sums of point sources."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import box

from tests.support.scenes import feature, levels, line, random_town, scene

SHAPES = {
    "straight": line((-50, 0), (50, 0)),
    "bent": line((-50, -10), (0, 0), (10, -30), (50, -5)),
    "two lines": shapely.MultiLineString([[(-50, 0), (-40, 0)], [(0, -5), (45, -5)]]),
    "yard": box(-30, -20, 30, 0),
    "yard with a hole": box(-30, -30, 30, 0) - box(-20, -20, 10, -5) - box(20, -10, 30, 0),
}
SURROUNDINGS = {
    "open": {},
    "partly screened": {
        "screens": [feature(line((-60, 6), (3, 6)), height=5)],
        "buildings": [feature(box(20, 15, 35, 25), height=9)],
    },
}
RECEIVERS = [feature(xy) for xy in [(0, 3), (-20, 12), (5, 30), (28, 32), (70, 0), (-30, 90), (200, 300)]]


def as_points(shape):
    if shape.area:
        x, y = np.meshgrid(np.arange(-29.5, 30), np.arange(-29.5, 0))
        points = shapely.points(x, y)[shapely.contains_xy(shape, x, y)]
    else:
        points = shapely.line_interpolate_point(shape, (np.arange(1100) + 0.5) / 1100, normalized=True)
    return [feature(point, lwa=90 - 10 * np.log10(len(points))) for point in points]


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize(("surroundings", "tolerance"), [("open", 0.1), ("partly screened", 0.2)])
def test_an_extended_source_is_the_sum_of_its_points(shape, surroundings, tolerance):
    whole, fine = (
        levels(scene(industry=sources, receivers=RECEIVERS, **SURROUNDINGS[surroundings]))
        for sources in ([feature(shape)], as_points(shape))
    )
    assert whole == pytest.approx(fine, abs=tolerance)


@pytest.mark.parametrize("seed", range(3))
def test_a_line_past_a_town_is_the_sum_of_its_points(seed):
    """In the shade a gap between two houses, or one wall's reflection, may bring most of the sound."""
    town = random_town(seed)
    route = line((-60, 62), (0, 66), (55, 60))
    whole, fine = (
        levels(replace(town, industry=scene(industry=sources).industry))
        for sources in ([feature(route)], as_points(route))
    )
    assert whole == pytest.approx(fine, abs=0.2)


def test_a_receiver_on_a_line_or_in_an_area_has_a_finite_level():
    for shape in (SHAPES["straight"], box(-30, -20, 30, 20)):
        on, beside = levels(
            scene(industry=[feature(shape, height=1.5)], receivers=[feature((0, 0)), feature((0, 25))])
        )
        assert beside < on < beside + 25
