from shapely import Point

from mapping.reports.pdf.description import _plants
from tests.support.deliveries import frame


def test_a_plant_spelt_in_two_ways_is_listed_once():
    sources = frame([Point(0, 0), Point(10, 0), Point(50, 0)], plant=["Mejeriet", "MEJERIET", "Møllen"])
    listed = [(name, len(rows), centre.x) for name, rows, centre in _plants(sources)]
    assert listed == [("Mejeriet", 2, 5), ("Møllen", 1, 50)]
