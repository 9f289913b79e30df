"""Traffic by class of road, where none was counted.

The flows and heavy shares are tools 2.5 and 4.5 of WG-AEN's Good Practice Guide for Strategic Noise Mapping,
version 2 (2006), as GeoClimate and NoiseModelling both publish them, with their classes of OpenStreetMap's
roads, their speeds, and their flows for the three largest classes. Which Danish category is which class is
this project's choice.
"""

from typing import NamedTuple

import numpy as np


class RoadClass(NamedTuple):
    vehicles: tuple[int, int, int]
    """In the whole of the day, the evening and the night, both ways."""
    heavy: tuple[float, float, float]
    speed: int

    @property
    def aadt(self) -> int:
        return sum(self.vehicles)

    @property
    def heavy_share(self) -> float:
        return float(np.dot(self.vehicles, self.heavy) / self.aadt)


ROAD_CLASSES = {
    "motorway": RoadClass((26103, 7458, 3729), (0.25, 0.35, 0.45), 130),
    "trunk": RoadClass((17936, 3826, 2152), (0.2, 0.2, 0.2), 110),
    "main": RoadClass((7124, 1069, 712), (0.2, 0.15, 0.1), 80),
    "small main": RoadClass((1400, 400, 200), (0.15, 0.1, 0.05), 80),
    "collecting": RoadClass((700, 200, 100), (0.1, 0.06, 0.03), 50),
    "service": RoadClass((350, 100, 50), (0.05, 0.02, 0.01), 30),
    "dead-end": RoadClass((175, 50, 25), (0.02, 0.01, 0.0), 30),
}
DRIVEWAY = "driveway"
"""It has traffic only where it was counted."""
PATHWAY = "path"
"""It never has traffic."""
NO_CLASS = "service"
RAMP = "small main"
"""The highest class of a slip road. The tables give it that of its motorway, which no slip road carries."""
RANKS = {name: rank for rank, name in enumerate([*ROAD_CLASSES, DRIVEWAY])}
FLOWS_REFERENCE = "WG-AEN's Good Practice Guide (2006), as GeoClimate and NoiseModelling publish it"

COLUMNS = {
    "id": "",
    "name": "",
    "road_class": NO_CLASS,
    "municipality": np.nan,
    "number": np.nan,  # The municipality's code and the road's, as in Vejman and Mastra: 4613900.
    "state_number": np.nan,
    "ramp": False,
    "roundabout": False,
    "tunnel": False,
    "bridge": False,
    "oneway": np.nan,  # 1 as drawn, 0, or unknown.
    "limit": np.nan,
    "lanes": np.nan,
    "width": np.nan,
}
"""Of a centre line from any source, with the value for one that does not say."""

OSM = {
    "motorway": "motorway",
    "trunk": "trunk",
    "primary": "main",
    "secondary": "small main",
    "tertiary": "collecting",
    "unclassified": "collecting",
    "residential": "service",
    "road": "service",
    "busway": DRIVEWAY,
    "service": "dead-end",
    "living_street": "dead-end",
}
_DANISH = (
    (("sti", "cykel", "fortov"), PATHWAY),
    (("motorvej",), "motorway"),
    (("hovedrute", "motortrafikvej"), "trunk"),
    (("gennemfart", "trafikvejprimaer"), "main"),
    (("fordeling", "trafikvej"), "small main"),
    (("storvej", "lokalvejprimaer"), "collecting"),
    (("mellemvej", "lokalvejsekundaer"), "service"),
    (("lillevej", "lokalvej"), "dead-end"),
    (("adgangsvej", "indkoersel", "andenvej", "mindrevej", "panlaeg", "markvej", "skovvej"), DRIVEWAY),
)


def class_by_name(category: str) -> str | None:
    """GeoDanmark's `vejkategori` or `vejklasse`, or Vejman's `VEJSTIKLASSE`, as a key."""
    return next((name for parts, name in _DANISH if any(part in category for part in parts)), None)
