"""The worked example of Støjdatabogen 3, from its lorries to its rating level."""

import numpy as np
import pytest
from shapely import LineString, Point

import mapping
from tests.support.files import project

LORRIES = {"catalogue": "lorry-slow", "speed": 10, "vehicles_day": 6}
PARTS = {"10": (-5, 5), "15": (-20, -5), "20": (-40, -20)}


def day_rating(folder, sources, distance):
    receiver = (Point(0, distance), {"height": 1.5, "area_type": "mixed"})
    return mapping.assess(project(folder, industry=sources, receivers=[receiver])).ratings[0]


def test_the_books_route(tmp_path):
    """Støjdatabogen 3, 4.2: six lorries at 10 km/h on 10, 15 and 20 m."""
    routes = [(LineString([(a, 0), (b, 0)]), LORRIES | {"id": name}) for name, (a, b) in PARTS.items()]
    rating = day_rating(tmp_path, routes, 7.5)
    assert [round(one.power, 2) for one in rating.sources] == [69.75, 71.51, 72.76]
    # By hand: a line's energy is W·θ/(4π·a·L); hard ground adds 3 dB, and the printed spectrum −0.35 dB.
    angle = np.arctan(5 / 7.5) + np.arctan(40 / 7.5)
    assert rating.level == pytest.approx(
        69.75 - 0.35 + 3 + 10 * np.log10(angle / (4 * np.pi * 7.5 * 10)), abs=0.2
    )


def test_the_books_levels_follow_from_its_rounded_powers_at_7_m(tmp_path):
    sources = [
        (Point((a + b) / 2, 0), {"catalogue": "lorry-slow", "lwa": lwa})
        for (a, b), lwa in zip(PARTS.values(), (70, 72, 73), strict=True)
    ]
    rating = day_rating(tmp_path, sources, 7)
    assert [one.level for one in rating.sources] == pytest.approx([44.7, 40.5, 34.7], abs=0.1)
    assert round(rating.level, 1) == 46.4
