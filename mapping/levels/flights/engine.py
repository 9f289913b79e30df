"""Flights as segments in a free field. Every tile hears them all, and nothing on the ground matters."""

from functools import cached_property

import geopandas as gpd
import numpy as np

from mapping.emission.aircraft.sources import FlightSources
from mapping.inputs.model import Layers, empty_layer
from mapping.kernel.arrays import Box, Floats, Integers, Records
from mapping.levels.engine import TILE, Detail, Engine, FirstLook, Job
from mapping.levels.flights.receivers import calculate_flight_receivers
from mapping.levels.flights.tile import FlightTile
from mapping.levels.model import FacadeRule, ReceiverLevels
from mapping.levels.tiles.tile import Precision
from mapping.scene.build import Scene, build_scene
from mapping.scene.walls import Facades

_TILE_NODES = 32
"""Along a tile's side, on a coarse grid."""

_PROBE_SPACING = 250.0


class FlightEngine(Engine):
    growth = 500.0  # an airport's zones are large

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.sources: FlightSources = job.emission()
        self.maps_lnight = bool(job.layers.flights["night"].any())  # B5.6

    @cached_property
    def surroundings(self) -> tuple[Scene, Facades]:
        return build_scene(Layers(), self.job.project.map.default_ground)

    @property
    def obstacles(self) -> gpd.GeoDataFrame:
        return empty_layer()

    @property
    def facade_rule(self) -> FacadeRule:
        return "free-field"

    @property
    def spacing(self) -> float:
        return self.job.project.aircraft_spacing

    def tile_side(self, spacing: float) -> float:
        return max(TILE, _TILE_NODES * spacing)

    def first_look(self) -> FirstLook:
        return FirstLook(*self._under_the_tracks(), self._runways(), self.growth)

    def tile(self, receivers: Records, listed: Records, precision: Precision) -> tuple[FlightTile, Integers]:
        tile = FlightTile(self.sources, receivers, listed, self.job.settings, precision)
        return tile, np.arange(len(self.sources))

    def at(self, receivers: gpd.GeoDataFrame, detail: Detail, incident: bool) -> list[ReceiverLevels]:
        """There are no paths to explain, and no façade to leave out."""
        return calculate_flight_receivers(self.job, self.sources, receivers, detail)

    def _under_the_tracks(self) -> tuple[Floats, Floats]:
        """Places along the drawn tracks, where a zone would be if anywhere."""
        places = []
        for route in self.job.layers.routes:
            away = np.append(route.outwards * route.profile[:, 0], route.drawn.distances[-1]) / _PROBE_SPACING
            places.append(route.drawn.at(np.arange(np.floor(away.min()), away.max()) * _PROBE_SPACING))
        cells = np.unique(np.round(np.vstack(places) / 100) @ [1, 1j]) * 100
        return cells.real, cells.imag

    def _runways(self) -> Box:
        """A box round all the rolls."""
        ends = np.vstack(
            [
                one.drawn.at(one.outwards * one.profile[one.profile[:, 1] == 0, 0])
                for one in self.job.layers.routes
            ]
        )
        return (*ends.min(axis=0), *ends.max(axis=0))
