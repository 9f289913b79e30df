"""One tile's levels from line sources, by the sweep."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mapping.acoustics.decibels import to_code
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Records
from mapping.kernel.lanes import aligned
from mapping.levels.settings import MethodSettings
from mapping.levels.sweep.fineness import Fineness
from mapping.levels.sweep.surroundings import Surroundings
from mapping.levels.tiles.threads import Threads
from mapping.levels.tiles.tile import Precision, TileLevels
from mapping.methods.model import SweepFormulas
from mapping.paths.sections.section import new_section
from mapping.paths.sweep.model import LISTENER, SAMPLE, Fan, Output, Sweep
from mapping.paths.sweep.panorama import new_panorama
from mapping.paths.sweep.tally import LEAST_SHARE, SHARE, new_tally
from mapping.scene.line_sources import LineSources

_DETOUR = 1000.0
"""With no `max_distance`, a reflected path may be at least this much longer than the longest direct one."""

_RECEIVERS_AT_ONCE = 128
_LEAST_SHARES = 8
"""Receivers start from their neighbours, so a share must not depend on the number of threads."""


@dataclass(frozen=True)
class LineTile:
    surroundings: Surroundings
    receivers: Records
    listed: Records
    """Whether each receiver's contributions are wanted."""
    settings: MethodSettings[SweepFormulas]
    precision: Precision
    fineness: Fineness

    @property
    def sources(self) -> LineSources:
        return self.surroundings.sources

    def calculate(self, threads: Threads, report: Callable[[float], None]) -> TileLevels:
        return _levels(self, threads, report)


class Sweeps:
    """Line sources at a set of receivers: the one route to the sweep, for maps and for single points."""

    def __init__(
        self,
        surroundings: Surroundings,
        receivers: Records,
        settings: MethodSettings[SweepFormulas],
        fineness: Fineness,
    ) -> None:
        self.sources = surroundings.sources
        self.receivers = receivers
        self.periods = np.zeros((len(receivers), 2, 3))
        """[receiver, height, period], once heard."""
        self.errors = np.zeros((len(receivers), 4))
        """[receiver, class]: the estimated standard errors in dB."""
        places = np.column_stack([receivers["x"], receivers["y"]])
        span = np.hypot(*np.ptp(np.vstack([places, self.sources.ends[:, :, :2].reshape(-1, 2)]), axis=0))
        # Rounded, so that the next receivers are likely to find the same cells.
        reach = float(settings.max_distance or (np.ceil(span / _DETOUR) + 1) * _DETOUR)
        margin = reach * fineness.half_width
        self._site, self._receivers = surroundings.sites.around(receivers, margin, fineness.unevenness)
        self._settings = settings
        self._importance = settings.formulas.importance.record()
        self._features = int(self.sources.feature.max(initial=0)) + 1
        self._fan = Fan(
            fineness.aim,
            fineness.half_width,
            reach,
            settings.reflection_order,
            settings.formulas.headroom,
            fineness.levels,
            fineness.least_rays,
            fineness.seed,
        )

    def hear(self, rows: range, listed: Records, stop: Records, traced: int = 0) -> Sweep:
        """Its tally is the last receiver's, with room for so many traced paths."""
        shares = np.empty(len(rows) * min(self._features, int(4 / LEAST_SHARE)) + 1, SHARE)
        sample = aligned(1, SAMPLE)
        sample[:] = 0
        sweep = Sweep(
            self._site,
            self._fan,
            self._importance,
            new_section(self._site),
            np.zeros(1, LISTENER),
            sample,
            new_panorama(),
            new_tally(self._features, traced),
            Output(self.periods, self.errors, listed, shares),
        )
        self._settings.formulas.sweep(
            sweep, self._settings.options, self._receivers, stop, rows.start, rows.stop
        )
        return sweep


def _levels(tile: LineTile, threads: Threads, report: Callable[[float], None]) -> TileLevels:
    sweeps = Sweeps(tile.surroundings, tile.receivers, tile.settings, tile.fineness)
    rows = range(len(tile.receivers))
    at_once = min(_RECEIVERS_AT_ONCE, len(rows) // _LEAST_SHARES + 1)
    done = []

    def share(first: int, stop: Records) -> tuple[Records, int]:
        sweep = sweeps.hear(rows[first : first + at_once], tile.listed, stop)
        done.append(first)
        report(min(len(done) * at_once / len(rows), 1))
        return sweep.output.shares[: sweep.tally.counts[0]["shares"]].copy(), int(sweep.listener[0]["paths"])

    parts, paths = zip(*threads.each(share, rows[::at_once]), strict=True)
    shares = np.concatenate(parts)
    periods = sweeps.periods
    energy = np.hstack([periods @ LDEN_WEIGHTS, periods[:, :, 2]])
    # The features that are too faint to list are shared among those that are listed.
    receiver = shares["receiver"].copy()
    listed = np.zeros_like(energy)
    np.add.at(listed, receiver, shares["energy"])
    contribution = shares["energy"] * (energy / np.maximum(listed, 1e-30))[receiver]
    return TileLevels(
        energy, receiver, shares["feature"].copy(), to_code(contribution), np.array([sum(paths)])
    )
