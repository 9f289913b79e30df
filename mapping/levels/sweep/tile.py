"""One tile's levels from line sources, by the sweep."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mapping.acoustics.decibels import to_code
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Record, Records
from mapping.levels.settings import MethodSettings
from mapping.levels.tiles.threads import Threads
from mapping.levels.tiles.tile import Precision, TileLevels
from mapping.methods.model import SweepFormulas
from mapping.paths.sections.section import new_section
from mapping.paths.sweep import sweep
from mapping.paths.sweep.heard import LEAST_SHARE, PIECE, SHARE, Heard
from mapping.paths.sweep.importance import new_guide
from mapping.paths.sweep.rounds import Aim
from mapping.paths.sweep.sweep import Fan, Sweep
from mapping.scene.build import Scene
from mapping.scene.line_sources import LineSources
from mapping.scene.site import Sites

_DETOUR = 1000.0
"""With no `max_distance`, a reflected path may be this much longer than the longest direct one."""

_SMALL_SCENE = 1000
"""Among up to so many borders a whole map is quick, and can afford to be finer where that is cheap."""

_RECEIVERS_AT_ONCE = 128


@dataclass(frozen=True)
class LineTile:
    scene: Scene
    sources: LineSources
    """Their features are numbered from 0 within the tile."""
    receivers: Records
    listed: Records
    """Whether each receiver's contributions are wanted."""
    settings: MethodSettings[SweepFormulas]
    precision: Precision

    def calculate(self, threads: Threads, report: Callable[[float], None]) -> TileLevels:
        return _levels(self, threads, report)


class Sweeps:
    """Line sources at a set of receivers: the one route to the sweep, for maps and for single points."""

    def __init__(
        self, sites: Sites, receivers: Records, settings: MethodSettings[SweepFormulas], precision: str
    ) -> None:
        formulas = settings.formulas
        self.sources = sources = sites.sources
        places = np.column_stack([receivers["x"], receivers["y"]])
        fine = formulas.fineness[precision]
        span = np.hypot(*np.ptp(np.vstack([places, sources.ends[:, :, :2].reshape(-1, 2)]), axis=0))
        reach = float(settings.max_distance or span + _DETOUR)
        self.receivers = receivers
        self._site, self._receivers = sites.around(
            receivers, reach * sweep.half_width(fine.rays), fine.unevenness
        )
        little_work = fine.little_work * min(_SMALL_SCENE / max(len(self._site.borders), 1), 1.0)
        self._fan = Fan(
            sweep.new_rays(fine.rays),
            float(fine.least_chance),
            Aim(fine.error, float(fine.loosest), little_work),
            float(fine.draws),
            reach,
            settings.reflection_order,
            formulas.curvature,
            formulas.least_through,
            formulas.headroom,
        )
        self._sweep = formulas.sweep
        self._options = settings.options
        heights = 1 + bool(np.diff(receivers["height"]).any())
        self._sums = int(sources.feature.max(initial=0)) + 1, heights, 3, 8
        self.periods = np.zeros((len(receivers), 2, 3))
        """[receiver, height, period], once heard."""

    def hear(self, rows: range, listed: Records, stop: Records, pieces: int = 0) -> tuple[Heard, Record]:
        """What was heard, and the record of its counts."""
        site, fan = self._site, self._fan
        room = len(rows) * min(self._sums[0], int(4 / LEAST_SHARE)) + 1
        shares = np.empty(room, SHARE)
        sums = np.zeros(self._sums, np.float32)
        heard = Heard(self.periods, sums, listed, shares, np.zeros(pieces, PIECE))
        guide = new_guide(len(site.lines), len(fan.rays), fan.reach)
        job = Sweep(site, fan, new_section(site), guide, heard)
        count = self._sweep(job, self._options, self._receivers, stop, rows.start, rows.stop)
        return heard._replace(shares=shares[:count].copy()), guide.gauge[0]


def _levels(tile: LineTile, threads: Threads, report: Callable[[float], None]) -> TileLevels:
    sweeps = Sweeps(
        Sites(tile.scene, tile.settings.formulas.least_reflector, tile.sources),
        tile.receivers,
        tile.settings,
        tile.precision,
    )
    rows = range(len(tile.receivers))
    done = []

    def share(first: int, stop: Records) -> tuple[Records, int]:
        heard, counts = sweeps.hear(rows[first : first + _RECEIVERS_AT_ONCE], tile.listed, stop)
        done.append(first)
        report(min(len(done) * _RECEIVERS_AT_ONCE / len(rows), 1))
        return heard.shares, int(counts["paths"])

    parts, paths = zip(*threads.each(share, rows[::_RECEIVERS_AT_ONCE]), strict=True)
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
