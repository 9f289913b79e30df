"""The flights as tiles. Every tile hears them all, and nothing on the ground matters."""

from typing import Any

import numpy as np

from mapping.inputs.aircraft.flight_paths import Route
from mapping.kernel.arrays import Box, Floats, Integers, Records
from mapping.levels.beams.tile import Precision
from mapping.levels.flights.tile import FlightTile
from mapping.methods.aircraft.emission import FlightSources

TILE_NODES = 32
"""Along a tile's side, on a coarse grid."""

_PROBE_SPACING = 250.0


class FlightScenes:
    def __init__(self, sources: FlightSources, routes: tuple[Route, ...]) -> None:
        self._sources = sources
        self._routes = routes

    def is_whole(self, tile: Any) -> bool:
        return bool(tile.precision == "exact")

    def tile(self, receivers: Records, listed: Records, precision: Precision) -> tuple[FlightTile, Integers]:
        """Also each of its sources' row of the flights."""
        return FlightTile(self._sources, receivers, listed, precision), np.arange(len(self._sources))

    def under_the_tracks(self) -> tuple[Floats, Floats]:
        """Places along the drawn tracks, where a zone would be if anywhere."""
        places = []
        for route in self._routes:
            away = np.append(route.outwards * route.profile[:, 0], route.drawn.distances[-1]) / _PROBE_SPACING
            places.append(route.drawn.at(np.arange(np.floor(away.min()), away.max()) * _PROBE_SPACING))
        cells = np.unique(np.round(np.vstack(places) / 100) @ [1, 1j]) * 100
        return cells.real, cells.imag

    def runways(self) -> Box:
        """A box round all the rolls."""
        ends = np.vstack(
            [one.drawn.at(one.outwards * one.profile[one.profile[:, 1] == 0, 0]) for one in self._routes]
        )
        return (*ends.min(axis=0), *ends.max(axis=0))
