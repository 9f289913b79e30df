"""A tile: the unit of work, the same on a thread and on a cluster's worker."""

from collections.abc import Callable, Sized
from typing import Literal, NamedTuple, Protocol

from mapping.kernel.arrays import Box, Floats, Integers, Records
from mapping.levels.tiles.threads import Threads

Precision = Literal["exact", "map", "facade", "rough", "check"]
"""Nothing left out; the accuracy from Lden 50 up; finer and at any level, for a point that decides a count;
a first look at the extent; or a point that the map is checked against."""


class TileLevels(NamedTuple):
    energy: Floats
    """[receiver, class]"""
    receiver: Integers
    source: Integers
    contribution: Records
    """[row, class] as `to_code` gives it, with the rows' receivers and the tile's sources beside it."""
    paths: Integers
    """One number: how many were calculated."""


def receiver_box(receivers: Records) -> Box:
    return receivers["x"].min(), receivers["y"].min(), receivers["x"].max(), receivers["y"].max()


class Tile(Protocol):
    """A dataclass of everything that its levels depend on. It is pickled, and stored under its digest."""

    @property
    def sources(self) -> Sized: ...

    @property
    def precision(self) -> Precision: ...

    def calculate(self, threads: Threads, report: Callable[[float], None]) -> TileLevels:
        """`report` may be told the share that is done."""
