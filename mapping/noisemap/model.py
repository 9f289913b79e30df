"""A finished noise map: what the delivery, the reports and the stored results are made from."""

from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

from mapping.acoustics.kinds import INDUSTRY, kind_of
from mapping.inputs.model import empty_layer
from mapping.levels.model import Contributions, LevelGrid
from mapping.noisemap.median import Placement, placement

SLOWER, SLOWEST = 10, 30
"""The lower speed that is tried on a stretch: so many km/h less, but not below so many."""


@dataclass(frozen=True)
class NoiseMap:
    """Every frame is in EPSG:25832 and indexed 0…n−1. An empty one may lack its columns."""

    grids: dict[str, LevelGrid]
    """By class. A class made of screened plants alone has none."""
    zones: dict[str, gpd.GeoDataFrame]
    """By class: polygons with their `interval`."""
    exposure: pd.DataFrame
    """As `Exposure.table`."""
    buildings: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """As `Exposure.buildings`."""
    facades: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """Points with `building` (a row of `buildings`) and a column of levels for each class."""
    contributions: dict[str, Contributions] = field(default_factory=dict)
    """By the letter of each source that was calculated here. Refers to rows of `facades`, and of `sources`,
    `roads`, `railways` or `flights`."""
    sources: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """The industry layer without its directivity, and with the total power `lwa`."""
    roads: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """The roads layer, with `speed` (the highest) and `heavy_share`; `lw_lden` and `lw_lnight`, the power per
    metre; and the dB that a lower speed or `quiet_surface` takes off it, in `slower_…` and `quieter_…`."""
    railways: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """The railways layer, with `speed` (the highest), the `trains` and the `metres` of train a day (NaN if
    unknown), and the powers and gains as for roads. The quieter track has very smooth rails."""
    flight_tracks: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`id`, `operation`, `dispersion`, and the year's movements in `day`, `evening` and `night`."""
    flights: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The flights table, with `type`: the one that a stand-in stands for, or else the `aircraft`."""
    screens: gpd.GeoDataFrame = field(default_factory=empty_layer)
    quiet_areas: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`name`, `municipality`."""
    municipalities: gpd.GeoDataFrame = field(default_factory=empty_layer)
    agglomeration: gpd.GeoDataFrame = field(default_factory=empty_layer)
    places: gpd.GeoDataFrame = field(default_factory=empty_layer)
    methods: dict[str, str] = field(default_factory=dict)
    """The method's name, for each class that was calculated here."""
    by_median: tuple[str, ...] = ()
    """The classes that are counted by the median method."""

    def placement(self, code: str) -> Placement:
        return placement(self.buildings, self.facades, code, code in self.by_median)

    def addresses(self) -> list[str]:
        """Each building's; empty where it has none, as in the results of earlier releases."""
        given = self.buildings.get("address", [None] * len(self.buildings))
        return [address if isinstance(address, str) else "" for address in given]

    def own_sources(self, letter: str) -> str | None:
        """The name of the frame that holds the sources of these classes, if they were calculated here."""
        kind = kind_of(letter)
        is_calculated = any(code[0] == letter for code in self.methods)
        # Plants are drawn also where they are only screened.
        return kind.drawn_as if is_calculated or kind is INDUSTRY else None
