"""The table of each source's energy at the façade points, where the sources are very many."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import box

from mapping.levels.beams import source_shares
from mapping.levels.beams.source_shares import LUMP, MOST_ROWS, ShareRows, SourceShares
from mapping.levels.model import INDUSTRY_CLASSES
from tests.support.scenes import EAST, feature, mapped, scene


def listed(energy, plants):
    """What is kept of [receiver, source, class] energies, heard a source at a time."""
    table = SourceShares(plants)
    receivers = np.arange(len(energy), dtype=np.int32)
    for source, so_far in enumerate(np.cumsum(energy, axis=1).swapaxes(0, 1)):
        table.add(
            ShareRows(receivers, np.full_like(receivers, source), energy[:, source].astype(np.float32)),
            so_far,
        )
    rows = table.finish(energy.sum(axis=1))
    kept = np.zeros_like(energy)
    np.add.at(kept, (rows.receiver, rows.source), rows.energy)
    return kept


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.integers(1, 6), st.sampled_from([700, 10**6]))
def test_every_plant_and_every_strong_source_keeps_its_energy(seed, count, rows_at_once):
    random = np.random.default_rng(seed)
    energy = 1e6 * random.lognormal(0, 2, (5, 600, 1)) * random.uniform(0.5, 1, (5, 600, 4))
    plants = random.integers(count, size=600)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source_shares, "_ROWS_AT_ONCE", rows_at_once)
        patch.setattr(source_shares, "_LISTED", 0)
        kept = listed(energy, plants)
    total = energy.sum(axis=1, keepdims=True)
    for plant in range(count):
        assert np.abs(((kept - energy) / total)[:, plants == plant].sum(axis=1)).max() < 1e-5
    strong = (energy / total).min(axis=2) > LUMP
    assert kept[strong] == pytest.approx(energy[strong], rel=1e-5)
    assert (kept[:, :, 0] > 0).sum(axis=1).max() <= MOST_ROWS


def test_a_faint_source_gets_its_own_share_on_average():
    power = np.tile([1.0, 3.0], 200) * 1e6
    energy = power[None, :, None] * np.random.default_rng(0).uniform(0.8, 1.2, (400, 400, 1)) * np.ones(4)
    kept = listed(energy, np.zeros(400))[:, :, 0].mean(axis=0) / 1e6
    assert (kept[::2].mean(), kept[1::2].mean()) == pytest.approx((1, 3), rel=0.03)


def test_a_source_that_is_off_at_night_gets_no_lnight():
    energy = np.random.default_rng(0).uniform(1e6, 2e6, (3, 400, 4))
    energy[:, ::2, 2:] = 0
    kept = listed(energy, np.zeros(400))
    assert not kept[:, ::2, 2:].any()
    assert kept.sum(axis=1) == pytest.approx(energy.sum(axis=1), rel=1e-5)


def test_sources_with_no_plant_are_not_lumped_together():
    layers = scene(
        industry=[feature((-200, y / 4), lwa=100, plant="") for y in range(200)],
        buildings=[feature(box(12, 2, 28, 18), height=7)],
    )
    result = mapped(layers, (0, 0, 40, 20))
    facing = result.facades.geometry.x < EAST + 12
    assert set(np.bincount(result.contributions.facade)[facing]) == {200}


def test_a_point_with_few_sources_lists_each_as_it_is():
    energy = np.random.default_rng(0).uniform(1e6, 2e6, (3, MOST_ROWS, 4))
    assert listed(energy, np.zeros(MOST_ROWS)) == pytest.approx(energy, rel=1e-6)


def test_a_map_of_many_sources_has_few_rows_which_sum_to_its_levels():
    places = np.random.default_rng(0).uniform((-300, -50), (-200, 50), (600, 2))
    layers = scene(
        industry=[feature(tuple(xy), lwa=100, plant="AB"[i % 2]) for i, xy in enumerate(places)],
        buildings=[feature(box(12, 2, 28, 18), height=7)],
    )
    result = mapped(layers, (0, 0, 40, 20))
    table = result.contributions
    sums = np.zeros((len(result.facades), 2, 4))
    np.add.at(sums, (table.facade, table.source % 2), table.energy)
    assert np.bincount(table.facade).max() <= MOST_ROWS
    levels = result.facades[list(INDUSTRY_CLASSES)].to_numpy()
    assert 10 * np.log10(sums.sum(axis=1)) == pytest.approx(levels, abs=0.01)
    assert sums[:, 0] / sums[:, 1] == pytest.approx(1, abs=0.1)
