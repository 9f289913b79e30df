"""One tile's levels from aircraft.

Most segments are far from a tile, and their sound varies smoothly over it. Those are calculated on a net of
4 × 4 nodes and interpolated, as long as their estimated errors together stay within an allowance.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from mapping.acoustics.decibels import to_code
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.emission.aircraft.sources import FlightSources
from mapping.kernel.arrays import Box, Floats, Integers, Records
from mapping.levels.open_field import gaps
from mapping.levels.settings import MethodSettings
from mapping.levels.tiles.threads import Threads
from mapping.levels.tiles.tile import Precision, TileLevels, receiver_box
from mapping.methods.model import FlightFormulas

_NODES = np.linspace(0, 1, 4)
_THIRD_DIFFERENCES = np.hstack(
    [np.kron(*pair) for pair in ((np.eye(4), [[-1], [3], [-3], [1]]), ([[-1], [3], [-3], [1]], np.eye(4)))]
).astype("f4")
"""[node, line of the net]"""
_ERROR = 1 / 8
"""Of the largest third difference: twice what a parabola would miss, where a cubic is used."""
_NEAREST = 1.5
"""A segment within so many meshes of the net may have a peak between its nodes."""
_ALLOWED = 0.01
_ALLOWED_IF_QUIET = 0.1
_LOUD_FROM = np.array([10**4.95, 10**4.45])
"""The allowance is a share of the tile's least energy, and grows under about Lden 50 and Lnight 45."""

_FEW_RECEIVERS = 64
_RECEIVERS_AT_ONCE = 256
_SEGMENTS_AT_ONCE = 32_768
_FIRST_LOOK = 3000.0
"""A rough tile hears the segments within so many metres."""
_LISTED = 5e-4
"""The least share of a point's energy for which a row is listed."""


@dataclass(frozen=True)
class FlightTile:
    sources: FlightSources
    receivers: Records
    listed: Records
    """Whether each receiver's contributions are wanted."""
    settings: MethodSettings[FlightFormulas]
    precision: Precision

    def calculate(self, threads: Threads, report: Callable[[float], None]) -> TileLevels:
        return _levels(self, threads, report)


def class_weights(sources: FlightSources) -> Floats:
    """[row, Lden or Lnight]"""
    return np.column_stack([sources.weights @ LDEN_WEIGHTS, sources.weights[:, 2]])


def route_exposure(formulas: FlightFormulas, sources: FlightSources, chosen: Integers, xy: Floats) -> Records:
    """[route, place], from these of the segments."""
    segments = sources.segments
    return formulas.exposure(segments, sources.curves, chosen, segments["route"][chosen], sources.routes, xy)


def _distances(segments: Records, box: Box) -> Floats:
    """No more than from each segment to the box."""
    x, y = segments["x"], segments["y"]
    ground = segments["length"] * segments["cosine"]
    to_x, to_y = x + ground * segments["east"], y + ground * segments["north"]
    bounds = np.column_stack(
        [np.minimum(x, to_x), np.minimum(y, to_y), np.maximum(x, to_x), np.maximum(y, to_y)]
    )
    lowest = segments["height"] + np.minimum(segments["length"] * segments["sine"], 0)
    return np.asarray(np.hypot(gaps(bounds, box), lowest))


def _is_smooth(
    formulas: FlightFormulas, sources: FlightSources, weights: Floats, box: Box, net: Floats
) -> Records:
    """Which segments may be interpolated. `weights` are the routes'."""
    segments = sources.segments
    errors = np.empty((len(segments), 2))
    totals = np.zeros((len(net), 2))
    for first in range(0, len(segments), _SEGMENTS_AT_ONCE):
        rows = np.arange(first, min(first + _SEGMENTS_AT_ONCE, len(segments)))
        exposure = formulas.exposure(segments, sources.curves, rows, rows - first, len(rows), net)
        own = weights[segments["route"][rows]]
        totals += np.einsum("sn,sc->nc", exposure, own)
        errors[rows] = (
            np.abs(np.einsum("sn,nl->ls", exposure, _THIRD_DIFFERENCES)).max(axis=0)[:, None] * _ERROR * own
        )
    least = totals.min(axis=0)
    allowed = np.clip(_ALLOWED * _LOUD_FROM, _ALLOWED * least, _ALLOWED_IF_QUIET * least) + 1e-30
    shares = np.maximum(*(errors / allowed).T)
    shares[_distances(segments, box) < _NEAREST * np.ptp(net, axis=0).max() / (len(_NODES) - 1)] = np.inf
    ranked = np.sort(shares)
    within = np.searchsorted(np.cumsum(ranked), 1)
    return np.asarray(shares < np.append(ranked, np.inf)[within])


def _net_weights(xy: Floats, box: Box) -> Floats:
    """[node, place] of the bicubic through the net."""
    low = np.array(box[:2])
    size = np.maximum(np.subtract(box[2:], box[:2]), 1e-6)
    x, y = BarycentricInterpolator(_NODES, np.eye(len(_NODES)))(((xy - low) / size).T)
    return np.asarray(np.einsum("pi,pj->ijp", x, y).reshape(-1, len(xy)), np.float32)


def _listed_rows(parts: Floats, energy: Floats) -> tuple[Integers, Integers, Floats]:
    """From [place, row, indicator]. The rows that are too faint to list are shared among the others."""
    parts = parts * (parts > _LISTED * energy[:, None]).any(axis=2, keepdims=True)
    parts *= (energy / np.maximum(parts.sum(axis=1), 1e-30))[:, None]
    place, row = np.nonzero(parts[:, :, 0])
    return place, row, parts[place, row]


def _levels(tile: FlightTile, threads: Threads, report: Callable[[float], None]) -> TileLevels:
    sources = tile.sources
    formulas = tile.settings.formulas
    box = receiver_box(tile.receivers)
    xy = np.column_stack([tile.receivers["x"], tile.receivers["y"]])
    by_row = class_weights(sources)
    weights = np.column_stack([np.bincount(sources.route, column) for column in by_row.T]).astype(float)
    net = np.array(box[:2]) + np.dstack(np.meshgrid(_NODES, _NODES, indexing="ij")).reshape(
        -1, 2
    ) * np.subtract(box[2:], box[:2])
    is_near = np.ones(len(sources.segments), bool)
    is_far = np.zeros(len(sources.segments), bool)
    if tile.precision == "rough":
        is_near = _distances(sources.segments, box) < _FIRST_LOOK
    elif tile.precision not in ("exact", "check") and len(xy) > _FEW_RECEIVERS:
        is_far = _is_smooth(formulas, sources, weights, box, net)
        is_near = ~is_far
    near = np.flatnonzero(is_near)
    on_net = route_exposure(formulas, sources, np.flatnonzero(is_far), net)
    to_places = _net_weights(xy, box)
    done = []

    def share(first: int, _stop: Records) -> tuple[Records, ...]:
        rows = slice(first, first + _RECEIVERS_AT_ONCE)
        far = np.maximum(np.einsum("rn,np->rp", on_net, to_places[:, rows]), 0)
        exposure = route_exposure(formulas, sources, near, xy[rows]) + far
        energy = np.einsum("rp,rc->pc", exposure, weights)
        listed = np.flatnonzero(tile.listed[rows])
        place, row, parts = _listed_rows(
            exposure[:, listed][sources.route].T[:, :, None] * by_row, energy[listed]
        )
        done.append(first)
        report(min(len(done) * _RECEIVERS_AT_ONCE / len(xy), 1))
        return energy, first + listed[place], row, parts

    energy, place, row, parts = map(
        np.concatenate, zip(*threads.each(share, range(0, len(xy), _RECEIVERS_AT_ONCE)), strict=True)
    )
    pairs = len(near) * len(xy) + int(is_far.sum()) * len(net)
    # One map stands for both heights.
    return TileLevels(
        energy.repeat(2, axis=1),
        place.astype(np.int32),
        row.astype(np.int32),
        to_code(parts.repeat(2, axis=1)),
        np.array([pairs]),
    )
