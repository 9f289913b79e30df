"""Levels from aircraft at the `receivers` layer, by row of the flights."""

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.emission.aircraft.sources import FlightSources
from mapping.kernel.arrays import Floats
from mapping.levels.engine import Detail, Job
from mapping.levels.flights.tile import route_exposure
from mapping.levels.model import FlightLevel, ReceiverLevels

_NAMES = ["aircraft", "stands_for", "track", "operation", "profile", "stage"]
_SIDE = 20_000
"""Receivers in one such square share an origin, so that single precision holds their places."""


def _year(periods: Floats) -> list[float | None]:
    """Lday, Levening, Lnight and Lden."""
    return [float(to_level(one)) if one > 0 else None for one in (*periods, periods @ LDEN_WEIGHTS)]


def calculate_flight_receivers(
    job: Job, sources: FlightSources, frame: gpd.GeoDataFrame, detail: Detail
) -> list[ReceiverLevels]:
    flights = job.layers.flights
    xy = shapely.get_coordinates(frame.geometry.to_numpy())
    exposure = np.empty((len(xy), len(sources)))
    squares = xy // _SIDE @ [1, 1j]
    for square in np.unique(squares):
        own = squares == square
        exposure[own] = route_exposure(
            job.settings.formulas, sources, np.arange(len(sources.segments)), xy[own]
        )[sources.route].T
    rows = flights[["id", *_NAMES]].to_numpy().tolist()
    adjusted = to_energy(flights["adjust_db"])
    found = []
    for name, heard in zip(frame["id"], exposure, strict=True):
        periods = heard[:, None] * sources.weights
        shares = periods @ LDEN_WEIGHTS / (periods @ LDEN_WEIGHTS).sum()
        levels = [
            FlightLevel(row[0], "", None, [], None, *row[1:], sel, *_year(own), share)  # type: ignore[call-arg]
            for row, sel, own, share in zip(
                rows, to_level(heard * adjusted).tolist(), periods, shares.tolist(), strict=True
            )
        ]
        day, evening, night, lden = _year(periods.sum(axis=0))
        found.append(
            ReceiverLevels(
                str(name), None, [], day, evening, night, lden, list(levels) if detail != "totals" else [], []
            )
        )
    return found
