"""The year's flights as arrays."""

from dataclasses import dataclass

from mapping.kernel.arrays import Floats, Integers, Records


@dataclass(frozen=True)
class FlightSources:
    segments: Records
    """Of every route's sub-tracks, each with its share of the movements."""
    curves: Records
    route: Integers
    """Of each row of the flights."""
    weights: Floats
    """[row, period]: the year average's energy for a unit of the route's exposure."""

    def __len__(self) -> int:
        return len(self.route)

    @property
    def routes(self) -> int:
        return int(self.route.max()) + 1
