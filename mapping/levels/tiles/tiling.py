"""Levels at any number of receivers, tile by tile."""

import logging
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from mapping.acoustics.decibels import from_code
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.levels.engine import TILE, Engine
from mapping.levels.map.contributions import ContributionFile
from mapping.levels.model import Contributions, Progress
from mapping.levels.tiles.executors import Executor
from mapping.levels.tiles.store import TileStore, tile_key
from mapping.levels.tiles.tile import Precision, TileLevels
from mapping.paths.box_tree import spatial_order

_log = logging.getLogger(__name__)


def _tile_numbers(x: Floats, y: Floats, side: float) -> Integers:
    return (x // side).astype(np.int64) * 2**32 + (y // side).astype(np.int64)


def tiles_of(receivers: Records, side: float) -> list[Integers]:
    """Each tile's rows in `spatial_order`, the fullest square of `TILE` first."""
    keys = _tile_numbers(receivers["x"], receivers["y"], side)
    order = spatial_order(receivers["x"], receivers["y"])
    order = order[np.argsort(keys[order], kind="stable")]
    tiles = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(order) else []
    # The tiles of a square follow one another, as they may share what is built for it.
    squares = _tile_numbers(receivers["x"], receivers["y"], max(side, TILE))
    _, square, counts = np.unique(squares, return_inverse=True, return_counts=True)
    return sorted(tiles, key=lambda rows: (-counts[square[rows[0]]], square[rows[0]], -len(rows)))


class Listed(NamedTuple):
    """The first receivers are these points of the contributions, which takes their contributions."""

    points: Integers
    contributions: ContributionFile


class _UnderWay(NamedTuple):
    key: str
    rows: Integers
    features: Records


@dataclass
class Tiler:
    engine: Engine
    executor: Executor
    store: TileStore
    progress: Progress | None
    side: float
    counts: dict[str, int] = field(
        default_factory=lambda: {"tiles_calculated": 0, "tiles_reused": 0, "paths": 0}
    )
    _inexact: list[int] = field(default_factory=list)

    def is_exact(self, x: Floats, y: Floats) -> Records:
        """Whether nothing has been sampled or left out in the tiles at these places."""
        return ~np.isin(_tile_numbers(x, y, self.side), self._inexact)

    def calculate(
        self, step: str, receivers: Records, listed: Listed | None, precision: Precision, side: float = 0
    ) -> Floats:
        """[receiver, class] energies."""
        energy = np.zeros((len(receivers), 4))
        is_listed = np.arange(len(receivers)) < (len(listed.points) if listed else 0)
        done: dict[str, float] = {}
        running: dict[Future[TileLevels], _UnderWay] = {}

        def report(tile: _UnderWay, share: float) -> None:
            done[tile.key] = share * len(tile.rows)

        def collect(tile: _UnderWay, levels: TileLevels) -> None:
            energy[tile.rows] = levels.energy
            if listed:
                facade = listed.points[tile.rows[levels.receiver]].astype(np.int32)
                found = Contributions(facade, tile.features[levels.source], from_code(levels.contribution))
                listed.contributions.enter(listed.points[tile.rows[is_listed[tile.rows]]], found)
            report(tile, 1.0)

        def wait_until(most: Callable[[], int]) -> None:
            while len(running) > max(most(), 0):
                for future in wait(running, 0.25, FIRST_COMPLETED).done:
                    tile = running.pop(future)
                    levels = future.result()
                    self.store.save(tile.key, levels)
                    self.counts["tiles_calculated"] += 1
                    self.counts["paths"] += int(levels.paths[0])
                    collect(tile, levels)
                if self.progress:
                    self.progress(step, sum(done.copy().values()), len(receivers))

        for rows in tiles_of(receivers, side or self.side):
            tile, features = self.engine.tile(receivers[rows], is_listed[rows], precision)
            if precision in ("map", "facade") and not self.engine.is_whole(tile):
                self._inexact += _tile_numbers(
                    receivers["x"][rows[:1]], receivers["y"][rows[:1]], self.side
                ).tolist()
            _log.info("%s: a tile of %d points and %d sources", step, len(rows), len(tile.sources))
            key = tile_key(tile) if self.store.folder else str(rows[0])
            under_way = _UnderWay(key, rows, features.astype(np.int32))
            if (stored := self.store.load(under_way.key)) is not None:
                self.counts["tiles_reused"] += 1
                collect(under_way, stored)
                continue
            running[self.executor.submit(tile, partial(report, under_way))] = under_way
            wait_until(self.executor.room)
        wait_until(lambda: min(self.executor.room(), 0))
        if self.progress and len(receivers):
            self.progress(step, len(receivers), len(receivers))
        return energy
