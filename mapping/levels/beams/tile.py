"""One tile's levels from plants' sources."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from mapping.acoustics.decibels import to_code
from mapping.kernel.arrays import Floats, Records
from mapping.levels.beams.propagation import Propagation, Selection
from mapping.levels.beams.source_shares import ShareRows, SourceShares
from mapping.levels.open_field import OpenField, gaps, open_field_of
from mapping.levels.settings import MethodSettings
from mapping.levels.tiles.threads import Threads
from mapping.levels.tiles.tile import Precision, TileLevels, receiver_box
from mapping.methods.model import BeamFormulas
from mapping.methods.year import Year, class_energies, new_year
from mapping.paths.beams.sampling import SCALES, draw_receivers
from mapping.paths.boxes import from_bounds
from mapping.scene.build import Scene
from mapping.scene.sources import Sources

FEW_SOURCES = 200
"""A tile with no more than this is calculated in full. Sampling would gain little, and give no guarantee."""

_AIM = 0.0035
"""The standard error aimed at, as a share of the energy: 0.1 dB is 6.6 of these."""

_LOOSEST_AIM = 0.04
_FULL_AIM_FROM = 10**4.95
"""Below this Lden energy, 0.5 dB under the promised range, the same error is a larger share."""

_COARSEST_GRAIN = 0.6
"""In units of the error aimed at. It bounds what any one sampled path can add."""

_FIRST_GRAIN = 0.01
"""The first look's grain, as a share of the energy over open ground."""

_PROBES = 24
"""At this many of a tile's points, every source is tried to see what the town leaves of it."""

_FAR = 500.0
"""A source nearer to the tile than this, in metres, is heard too unevenly in it to be judged so."""

_LEAST_SHARE = 0.1

_ALWAYS_HEARD = 12
"""This many of the tile's strongest sources, by day and by night, are calculated at every point."""

_FAINT = 1e-30


@dataclass(frozen=True)
class BeamTile:
    scene: Scene
    sources: Sources
    receivers: Records
    listed: Records
    """Whether each receiver's contributions are wanted."""
    settings: MethodSettings[BeamFormulas]
    precision: Precision

    def calculate(self, threads: Threads, report: Callable[[float], None]) -> TileLevels:
        return _levels(self, threads, report)


class _Pass(NamedTuple):
    year: Year
    rows: ShareRows
    paths: int


class _Draw(NamedTuple):
    grains: Floats
    """[receiver, Lden or Lnight]"""
    shares: Floats
    """What the town leaves of each source; infinity if it is always calculated."""


def strongest(each: Floats) -> Records:
    """Which sources are always heard, given their energies from `OpenField.each_at`."""
    always = np.zeros(len(each), bool)
    always[np.argsort(-each, axis=0, kind="stable")[:_ALWAYS_HEARD]] = True
    return always


def is_sampled(tile: BeamTile) -> bool:
    return tile.precision not in ("exact", "check") and len(tile.sources) > FEW_SOURCES


def _up_to(order: int, tile: BeamTile) -> BeamTile:
    """For a look at it: with fewer reflections, and no contributions."""
    settings = replace(tile.settings, reflection_order=min(order, tile.settings.reflection_order))
    return replace(tile, settings=settings, listed=np.zeros_like(tile.listed))


def _calculate(
    tile: BeamTile,
    draw: _Draw | None,
    threads: Threads,
    report: Callable[[float], None],
    with_variance: bool = False,
) -> _Pass:
    propagation = Propagation(tile.scene, tile.sources, tile.receivers, tile.settings, threads)
    field = open_field_of(tile.sources, tile.settings.formulas)
    done = count()

    def select(row: int) -> Selection:
        report(next(done) / len(tile.sources))
        if draw is None:
            return propagation.everywhere(row)
        source = field.powers[row], field.air, from_bounds(field.boxes[row]), field.weights[row]
        seed = tile.sources.emitters["seed"][row]
        return Selection(*draw_receivers(seed, *source, tile.receivers, draw.grains, draw.shares[row]))

    year = new_year(len(tile.receivers), with_variance)
    shares = SourceShares(tile.sources.plant)
    for traced in propagation.trace(select, lambda: class_energies(year)):
        classes = traced.add_to(year, tile.sources, tile.settings.formulas)
        pairs = np.flatnonzero(tile.listed[traced.batch.heard] & (traced.weight > 0))
        if len(pairs):
            receiver = traced.batch.heard[pairs]
            source = traced.source[traced.emitter[pairs]]
            shares.add(
                ShareRows(receiver.astype(np.int32), source.astype(np.int32), classes[pairs]),
                class_energies(year),
            )
    return _Pass(year, shares.finish(class_energies(year)), propagation.paths)


def _shares_left(tile: BeamTile, field: OpenField, threads: Threads) -> Floats:
    """What the town leaves of each source's open field, against what it leaves of the best heard."""
    probes = tile.receivers[:: max(len(tile.receivers) // _PROBES, 1)]
    look = _up_to(1, tile)
    propagation = Propagation(tile.scene, tile.sources, probes, look.settings, threads)
    heard = np.zeros(len(tile.sources))
    for traced in propagation.trace(propagation.everywhere, lambda: np.zeros((len(probes), 4))):
        np.add.at(heard, traced.source[traced.emitter], traced.results.energy[:, 1] * traced.weight)
    running = field._replace(weights=np.ones_like(field.weights))
    shares = heard / (sum(running.each_at((x, y, x, y))[:, 0] for x, y in probes[["x", "y"]]) + _FAINT)
    is_far = gaps(field.boxes, receiver_box(tile.receivers)) > _FAR
    return np.where(is_far, np.clip(shares / (np.quantile(shares, 0.9) + _FAINT), _LEAST_SHARE, 1), 1)


def _scales_needed(ratio: Floats) -> Floats:
    """[receiver]: the scale at which the variance, given at `SCALES` in units of the one aimed at, is 1."""
    scales = np.array([*SCALES, 0.0])
    ratio = np.column_stack([ratio, np.zeros(len(ratio))])
    below = np.maximum((ratio > 1).sum(axis=1), 1)
    high, low = np.take_along_axis(ratio, np.column_stack([below - 1, below]), axis=1).T
    share = np.clip((1 - low) / np.maximum(high - low, _FAINT), 0, 1)
    return np.asarray(scales[below] + share * (scales[below - 1] - scales[below]))


def _grains_needed(look: Year, grains: Floats, precision: Precision) -> Floats:
    """From the direct paths alone, which are no more than the whole, so that it errs on the fine side."""
    energy = class_energies(look)
    energy = np.maximum(np.maximum(energy - np.sqrt(look.variance[:, :, 0]), energy / 2), _FAINT)
    loosest = _AIM if precision == "facade" else _LOOSEST_AIM
    errors = energy * np.clip(_AIM * _FULL_AIM_FROM / energy[:, :2].max(axis=1), _AIM, loosest)[:, None]
    # Few of the faint sources were seen, so neighbours pool their estimates.
    ratio = uniform_filter1d((look.variance / (errors**2)[:, :, None]).max(axis=1), 33, axis=0)
    # Lden's grain serves both heights, and so does Lnight's.
    coarsest = _COARSEST_GRAIN * np.minimum(errors[:, ::2], errors[:, 1::2])
    return np.asarray(
        np.minimum(grains * _scales_needed(ratio)[:, None], np.where(coarsest > 1e-20, coarsest, grains))
    )


def _draw(tile: BeamTile, threads: Threads) -> _Draw:
    field = open_field_of(tile.sources, tile.settings.formulas)
    # The open field is smooth, so every sixteenth receiver tells it well enough.
    some = tile.receivers[::16]
    grains = (
        np.repeat(field.at(some["x"], some["y"]), 16, axis=0)[: len(tile.receivers)] * _FIRST_GRAIN + _FAINT
    )
    shares = np.ones(len(tile.sources)) if tile.precision == "rough" else _shares_left(tile, field, threads)
    draw = _Draw(grains, np.where(strongest(field.each_at(receiver_box(tile.receivers))), np.inf, shares))
    if tile.precision == "rough":
        return draw
    look = _calculate(_up_to(0, tile), draw, threads, lambda _: None, with_variance=True)
    return draw._replace(grains=_grains_needed(look.year, grains, tile.precision))


def _levels(tile: BeamTile, threads: Threads, report: Callable[[float], None]) -> TileLevels:
    if tile.precision == "rough":
        tile = _up_to(1, tile)
    year, rows, paths = _calculate(tile, _draw(tile, threads) if is_sampled(tile) else None, threads, report)
    source = rows.source.astype(np.min_scalar_type(len(tile.sources)))
    receiver = rows.receiver.astype(np.min_scalar_type(len(tile.receivers)))
    return TileLevels(class_energies(year), receiver, source, to_code(rows.energy), np.array([paths]))
