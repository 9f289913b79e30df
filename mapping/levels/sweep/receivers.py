"""Levels from line sources at the `receivers` layer, by feature and by path."""

import numpy as np

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Floats, Integers, Record, Records
from mapping.levels.engine import Detail
from mapping.levels.model import PathLevel, ReceiverLevels, SourceLevel
from mapping.levels.sweep.tile import Sweeps
from mapping.levels.tiles.threads import kernel_threads
from mapping.paths.model import TERMS
from mapping.scene.line_sources import LineSources

_USUAL_PATHS = 200_000
"""There is room for so many at first. A receiver that has more is swept again."""

_OPENING = 0.2
"""Pieces of a segment are one path while they lie in the same sector of this many radians."""


def _levels(energy: Floats) -> list[float | None]:
    return [float(to_level(value)) if value > 0 else None for value in energy]


def _paths(pieces: Records, sources: LineSources, names: list[str], receiver: Record) -> list[PathLevel]:
    """The rays from one stretch by way of the same walls as one path, drawn as the loudest of them.

    Each term is what it changes in the sum of their energies.
    """
    if not len(pieces):
        return []
    power = sources.power[pieces["line"], 0] * pieces["length"][:, None]
    after = power[:, None] * to_energy(np.cumsum(pieces["path"]["terms"], axis=1))
    conditions = power[:, None] * np.nan_to_num(to_energy(pieces["path"]["conditions"]))
    sector = np.arctan2(pieces["y"] - receiver["y"], pieces["x"] - receiver["x"]) // _OPENING
    keys = np.column_stack([pieces["line"], pieces["walls"], sector])
    order = np.lexsort((-after[:, -1].sum(axis=1), *keys.T))
    firsts = np.flatnonzero(np.diff(keys[order], axis=0, prepend=np.nan).any(axis=1))
    stages = np.add.reduceat(np.hstack([power[:, None], after, conditions])[order], firsts)
    found = []
    has_two_heights = np.ptp(sources.heights) > 0
    for piece, stage in zip(pieces[order[firsts]], stages, strict=True):
        path = piece["path"]
        levels = to_level(np.maximum(stage[: len(TERMS) + 1], 1e-300))
        route = [(piece["x"], piece["y"]), *path["turns"][: path["order"]], (receiver["x"], receiver["y"])]
        found.append(
            PathLevel(
                source=names[sources.feature[piece["line"]]],
                order=int(path["order"]),
                power=_levels(stage[0]),
                level=_levels(stage[len(TERMS)]),
                route=[(float(x), float(y)) for x, y in route],
                homogeneous=_levels(stage[-2]),
                favourable=_levels(stage[-1]),
                height=float(sources.heights[piece["line"]]) if has_two_heights else None,
                **dict(zip(TERMS, np.diff(levels, axis=0).tolist(), strict=True)),
            )
        )
    return sorted(found, key=lambda path: (path.source, path.order, path.route))


def calculate_line_receivers(
    sweeps: Sweeps, ids: list[str], names: list[str], features: Integers, detail: Detail
) -> list[ReceiverLevels]:
    """`ids` are the receivers', and `names` the layer's. `features` are the rows of those that are swept."""
    unlisted = np.zeros(len(ids), bool)

    def hear(row: int, stop: Records) -> ReceiverLevels:
        rows = range(row, row + 1)
        tally = sweeps.hear(rows, unlisted, stop, _USUAL_PATHS * (detail == "paths")).tally
        if len(tally.traced) and (count := tally.counts[0]["traced"]) > len(tally.traced):
            tally = sweeps.hear(rows, unlisted, stop, count).tally
        weight = max(tally.weights[0], 1e-300)
        traced = tally.traced[: tally.counts[0]["traced"]]
        traced["length"] /= weight
        bands = np.zeros((len(names), 8))
        bands[features] = tally.features[: len(features), :8].astype(float) / weight
        periods = sweeps.periods[row, 0]
        day, evening, night, lden = _levels(np.append(periods, periods @ LDEN_WEIGHTS))
        return ReceiverLevels(
            str(ids[row]),
            day,
            _levels(bands.sum(axis=0)),
            day,
            evening,
            night,
            lden,
            sources=[
                SourceLevel(name, "", _levels(energy.sum(keepdims=True))[0], _levels(energy), None)
                for name, energy in zip(names, bands, strict=True)
            ]
            if detail != "totals"
            else [],
            paths=_paths(traced, sweeps.sources, [names[i] for i in features], sweeps.receivers[row]),
        )

    with kernel_threads() as threads:
        return threads.each(hear, range(len(ids)))
