"""The tiles' contributions, joined by way of a file."""

import tracemalloc
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mapping.levels.map import contributions
from mapping.levels.map.contributions import open_contributions
from mapping.levels.model import Contributions

POINTS = 6
CLASSES = np.float32([1, 2, 3, 4])
some_points = st.lists(st.integers(0, POINTS - 1), unique=True)
some_rows = st.lists(st.tuples(st.integers(0, POINTS - 1), st.integers(0, 3), st.integers(1, 99)))


@pytest.mark.parametrize("bytes_in_memory", [1, 10**6])
@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.tuples(some_points, some_rows), max_size=4), some_points)
def test_each_point_has_its_last_rows_summed_by_source(bytes_in_memory, parts, wanted):
    latest = {}
    factors = np.arange(4 * len(wanted)).reshape(-1, 4)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(contributions, "_BYTES_IN_MEMORY", bytes_in_memory)
        with open_contributions(POINTS, None) as ledger:
            for points, rows in parts:
                own = [row for row in rows if row[0] in points]
                latest |= {point: Counter() for point in points}
                for point, source, energy in own:
                    latest[point][source] += energy
                facade, source, energy = np.array(own, np.int32).reshape(-1, 3).T
                part = Contributions(facade, source, np.float32(energy[:, None] * CLASSES))
                ledger.enter(np.array(points, int), part)
            table = ledger.table(np.array(wanted, int), factors)
    assert list(zip(table.facade, table.source, table.energy.tolist(), strict=True)) == [
        (number, source, (energy * CLASSES * factors[number]).tolist())
        for number, point in enumerate(wanted)
        for source, energy in sorted(latest.get(point, {}).items())
    ]


def test_a_large_table_is_in_memory_once_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(contributions, "_BYTES_IN_MEMORY", 100_000)
    tiles = np.random.default_rng(1).permutation(10_000).reshape(50, -1)
    sources = 100
    tracemalloc.start()
    try:
        with open_contributions(tiles.size, tmp_path) as ledger:
            for points in tiles:
                facade, source = np.int32(np.meshgrid(points, np.arange(sources))).reshape(2, -1)
                ledger.enter(points, Contributions(facade, source, np.ones((len(facade), 4), np.float32)))
            table = ledger.table(np.arange(tiles.size), np.ones((tiles.size, 4), bool))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert table.energy.sum() == tiles.size * sources * 4
    assert peak < 1.5 * sum(column.nbytes for column in vars(table).values())
    assert not list(tmp_path.iterdir())
