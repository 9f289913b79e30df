"""Running the kernel on all cores. Each emitter is one thread's alone, so no sum depends on the threads."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from typing import TypeVar

import numpy as np

from mapping.kernel.arrays import Records
from mapping.kernel.jit import thread_count
from mapping.methods.model import BeamFormulas
from mapping.paths.beams.workspace import Workspaces
from mapping.paths.model import Batch, Geometry, Results

_Result = TypeVar("_Result")

_SHARES_PER_THREAD = 24
"""Small shares keep the cores equally busy."""


class Threads:
    def __init__(self, pool: ThreadPoolExecutor | None, count: int) -> None:
        self._pool = pool
        self.count = count
        self._workspaces = Workspaces()
        self._stop = np.zeros(1, bool)

    def stop(self) -> None:
        """Make every call, also those under way, raise `CancelledError`."""
        self._stop[0] = True

    def each(self, function: Callable[[int, Records], _Result], items: Iterable[int]) -> list[_Result]:
        """Call a function with each item, and with a flag that tells it to give up."""

        def share(item: int) -> _Result:
            result = None if self._stop[0] else function(item, self._stop)
            if result is None or self._stop[0]:
                raise CancelledError
            return result

        return list(self._pool.map(share, items) if self._pool else map(share, items))

    def trace(self, formulas: BeamFormulas, geometry: Geometry, batch: Batch, results: Results) -> int:
        """Fill `results`, and give the number of paths."""

        def share(bounds: tuple[int, int]) -> int:
            work = self._workspaces.large_enough(len(geometry.edges), receivers)
            scratch = self._workspaces.scratch(formulas.new_scratch)
            paths = formulas.trace(geometry, batch, results, work, scratch, self._stop, *bounds)
            if self._stop[0]:
                raise CancelledError
            return paths

        emitters = len(batch.emitters)
        receivers = int(np.diff(batch.starts).max(initial=0))
        if len(results.paths):  # they are numbered in one sequence
            return share((0, emitters))
        reflects = emitters and batch.emitters["last_order"].max() > 0
        wanted = _SHARES_PER_THREAD * self.count if reflects else len(batch.heard) // 20_000 + 1
        bounds = list(pairwise(np.unique(np.linspace(0, emitters, wanted + 1).astype(int)).tolist()))
        return sum(self._pool.map(share, bounds) if self._pool and len(bounds) > 1 else map(share, bounds))


@contextmanager
def kernel_threads(count: int | None = None) -> Iterator[Threads]:
    """`count` threads, or by default one for each core."""
    count = count or thread_count()
    pool = ThreadPoolExecutor(count, "kernel") if count > 1 else None
    threads = Threads(pool, count)
    try:
        yield threads
    finally:
        threads.stop()
        if pool:
            pool.shutdown(cancel_futures=True)
