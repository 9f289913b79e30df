"""Every source at a set of receivers: the one route to the kernel, for maps and for single points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely

from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Floats, Integers, Records, Singles
from mapping.levels.settings import MethodSettings
from mapping.levels.tiles.threads import Threads
from mapping.methods.model import BeamFormulas
from mapping.methods.year import Year, new_shares
from mapping.paths.beams import splitting
from mapping.paths.beams.edge_index import aimed_at
from mapping.paths.boxes import box_distance, from_bounds
from mapping.paths.model import Batch, Results
from mapping.scene.build import Scene
from mapping.scene.parts import PartTree
from mapping.scene.site import Sites, outlines_of
from mapping.scene.sources import Sources

_PAIRS_AT_ONCE, _POINTS_AT_ONCE = 250_000, 16
"""A batch has at least this many of both. The threads share it a source at a time."""

_DROWNING = 0.4
"""Other sources count for this much where a line is split. They differ a little between a plain run and an
exact one, and a part that only one of the two splits must not part their levels by 0.1 dB."""

_WORTH_AIMING = 16
"""From this many parts on, the search for reflections is narrowed to the receivers that they still have."""

_RECEIVERS_AT_ONCE = 8_000
"""For the direct paths of a line or an area, of which a receiver may need a hundred."""


def _lowest_first(receivers: Records) -> Records:
    turned = receivers.copy()
    turned["height"] = np.sort(receivers["height"])
    return turned


class Traced(NamedTuple):
    batch: Batch
    results: Results
    source: Integers
    """Each emitter's row of `Sources`."""
    share: Floats
    """Each emitter's share of its source's power."""
    weight: Floats
    """What each pair counts for: 0 if smaller parts have replaced it."""

    @property
    def emitter(self) -> Integers:
        """Each pair's emitter."""
        return np.repeat(np.arange(len(self.source)), np.diff(self.batch.starts))

    def add_to(self, year: Year, sources: Sources, formulas: BeamFormulas) -> Singles:
        """Add to the year's sums, and give each pair's energy in the four classes."""
        shares = new_shares(self.weight, sources.duty[self.source], self.share)
        formulas.add_year(self.batch, self.results, shares, year)
        return shares.classes


class Selection(NamedTuple):
    """The receivers at which one source is calculated, what it counts for at each, and its `sure` there."""

    heard: Integers
    weight: Floats
    sure: Floats


@dataclass
class Propagation:
    scene: Scene
    sources: Sources
    receivers: Records
    settings: MethodSettings[BeamFormulas]
    threads: Threads
    keep: Literal["energy", "bands", "paths"] = "energy"
    paths: int = 0
    """How many have been calculated."""

    def __post_init__(self) -> None:
        self._directivities, starts = self.sources.directivity_table()
        self._emitters = self.sources.emitters.copy()
        self._emitters["directivity"], self._emitters["directivity_end"] = starts[:-1], starts[1:]
        self._emitters["last_order"] = self.last_order = self.settings.reflection_order
        self.receivers = self.receivers.copy()
        self.receivers["yards"] = self.scene.yards_at(self.receivers["x"], self.receivers["y"])
        self.geometry = self.scene.geometry
        if self.settings.reflection_order:
            self.geometry = aimed_at(self.geometry, _lowest_first(self.receivers))
        self._options: Any = self.settings.options
        if (least_reflector := self.settings.formulas.least_reflector) is not None:
            site, placed = Sites(self.scene, least_reflector).around(self.receivers)
            outlines = outlines_of(self.scene.solids, self.scene.terrain, placed)
            self._options = self._options, site, outlines, placed

    def _within_reach(self, row: int, selection: Selection) -> Selection:
        if not (reach := self.settings.max_distance):
            return selection
        places = self.receivers["x"][selection.heard], self.receivers["y"][selection.heard], 0, 0
        near = box_distance(from_bounds(self.sources.shapes[row].bounds), places) <= reach
        return Selection._make(column[near] for column in selection)

    def everywhere(self, _source: int) -> Selection:
        count = len(self.receivers)
        return Selection(np.arange(count), np.ones(count), np.full(count, np.inf))

    def trace(self, select: Callable[[int], Selection], so_far: Callable[[], Floats]) -> Iterator[Traced]:
        """The point sources come first. `so_far` then gives their [receiver, class] energies: where those
        drown a line or an area, it need not be split so finely."""
        waiting: dict[int, Selection] = {}
        pairs = 0
        is_point = shapely.get_dimensions(self.sources.shapes) == 0
        for row in np.flatnonzero(is_point).tolist():
            if len((selection := self._within_reach(row, select(row))).heard):
                waiting[row] = selection
                pairs += len(selection.heard)
            if pairs >= _PAIRS_AT_ONCE and len(waiting) >= _POINTS_AT_ONCE:
                yield self._points(waiting)
                waiting = {}
                pairs = 0
        if waiting:
            yield self._points(waiting)
        classes = so_far() * _DROWNING
        for row in np.flatnonzero(~is_point).tolist():
            if len((selection := self._within_reach(row, select(row))).heard):
                duty = self.sources.duty[row]
                beside = classes[:, :2] / max(duty @ LDEN_WEIGHTS, 1e-12)
                yield from self._extended(
                    row, selection, np.minimum(beside, classes[:, 2:] / duty[2]) if duty[2] else beside
                )

    def _trace(
        self, emitters: Records, starts: Integers, heard: Integers, sure: Floats
    ) -> tuple[Batch, Results]:
        formulas = self.settings.formulas
        options = self._options
        geometry = self.geometry
        if emitters["first_order"].all() and len(emitters) >= _WORTH_AIMING:
            geometry = aimed_at(geometry, _lowest_first(self.receivers[np.flatnonzero(np.bincount(heard))]))
        batch = Batch(
            emitters, self._directivities, self.receivers, starts, heard, sure, formulas.rays, options
        )
        room = 0
        while True:  # paths are counted first, and then kept
            bands = np.zeros((len(heard) if self.keep in ("bands", "paths") else 0, 8))
            energy = np.zeros((len(heard), 3 if formulas.by_period else 2))
            results = Results(energy, bands, np.zeros(room, formulas.path))
            paths = self.threads.trace(formulas, geometry, batch, results)
            if self.keep != "paths" or paths == room:
                self.paths += paths
                return batch, self._with_lower_height(batch, results)
            room = paths

    def _with_lower_height(self, batch: Batch, results: Results) -> Results:
        """A second height below the first lacks some reflections, so it is traced again as the first."""
        heights = self.receivers["height"]
        if (turned := (heights[:, 1] < heights[:, 0])[batch.heard]).any():
            receivers = _lowest_first(self.receivers)
            lower = Results(np.zeros_like(results.energy), results.bands[:0], results.paths[:0])
            self.threads.trace(
                self.settings.formulas, self.geometry, batch._replace(receivers=receivers), lower
            )
            results.energy[turned, 1] = lower.energy[turned, 0]
        return results

    def _points(self, selections: dict[int, Selection]) -> Traced:
        rows = np.array(list(selections))
        emitters = self._emitters[rows]
        self.scene.place(emitters)
        heard, weight, sure = (np.concatenate(column) for column in zip(*selections.values(), strict=True))
        starts = np.cumsum([0, *(len(selection.heard) for selection in selections.values())])
        return Traced(*self._trace(emitters, starts, heard, sure), rows, np.ones(len(rows)), weight)

    def _extended(self, row: int, selection: Selection, beside: Floats) -> Iterator[Traced]:
        """`beside` is the other sources' energy at each receiver and height, as if this one ran always."""
        tree = PartTree(self.sources.shapes[row], self._emitters[row], self.scene)
        jobs = [
            (Selection._make(column[at : at + _RECEIVERS_AT_ONCE] for column in selection), splitting.DIRECT)
            for at in range(0, len(selection.heard), _RECEIVERS_AT_ONCE)
        ]
        if len(self.scene.edges):
            jobs += [(selection, one) for one in splitting.REFLECTED if one.first_order <= self.last_order]
        so_far = beside + 1e-30
        for some, stage in jobs:
            for traced in self._refined(row, tree, some, stage, so_far.copy()):
                for k in range(2):
                    counted = np.where(traced.weight > 0, traced.results.energy[:, k], 0)
                    so_far[:, k] += np.bincount(traced.batch.heard, counted, len(so_far))
                yield traced

    def _parts(
        self,
        row: int,
        tree: PartTree,
        selection: Selection,
        pairs: tuple[Integers, Integers],
        stage: splitting.Stage,
    ) -> tuple[Traced, Integers]:
        """Trace pairs of a part and a member of the selection. Also gives the order that they were put in."""
        part, member = pairs
        starts, order = splitting.group_by_part(part, len(tree.parts))
        used = np.flatnonzero(np.diff(starts))
        emitters = tree.emitters[used]
        member = member[order]
        shares = tree.parts["share"]
        emitters["first_order"] = stage.first_order
        emitters["last_order"] = min(stage.last_order, self.last_order)
        sure = np.full(len(part), np.inf)  # a sampled path's weight would steer the splitting, and bias it
        traced = self._trace(emitters, np.append(starts[used], len(part)), selection.heard[member], sure)
        return Traced(*traced, np.full(len(used), row), shares[used], selection.weight[member]), order

    def _refined(
        self, row: int, tree: PartTree, selection: Selection, stage: splitting.Stage, beside: Floats
    ) -> Iterator[Traced]:
        """The stage's paths, from parts that are split for as long as that may change the level."""
        power = float(self._emitters["power"][row].sum()) / (4 * np.pi)
        part, member = self._split_by_distance(tree, selection, stage.first_order > 0)
        energy, place = np.zeros((len(part), 2)), np.zeros(len(part), np.int64)
        is_new = np.ones(len(part), bool)
        done = 0
        rounds: list[Traced] = []
        while len(new := np.flatnonzero(is_new)):
            traced, order = self._parts(row, tree, selection, (part[new], member[new]), stage)
            energy[new[order]] = traced.results.energy[:, :2]
            place[new[order]] = done + np.arange(len(new))
            rounds.append(traced)
            done += len(new)
            pairs = part, selection.heard[member]
            split = splitting.screening_changes(
                tree.parts, tree.emitters, self.receivers, pairs, energy, is_new, (power, beside), stage
            )
            part, old = _expand(tree, part, split)
            member = member[old]
            energy = energy.take(old, axis=0)
            place = place[old]
            is_new = split[old]
        counts = np.zeros(done)
        counts[place] = 1
        for traced in rounds:
            yield traced._replace(weight=traced.weight * counts[: len(traced.weight)])
            counts = counts[len(traced.weight) :]

    def _split_by_distance(
        self, tree: PartTree, selection: Selection, reflected: bool
    ) -> tuple[Integers, Integers]:
        """Pairs of a part and a member of the selection."""
        part = np.zeros(len(selection.heard), np.int64)
        member = np.arange(len(selection.heard))
        while True:
            split = splitting.too_large(
                tree.parts, tree.emitters, self.receivers, part, selection.heard[member], reflected
            )
            if not split.any():
                return part, member
            part, old = _expand(tree, part, split)
            member = member[old]


def _expand(tree: PartTree, part: Integers, split: Records) -> tuple[Integers, Integers]:
    tree.split(np.flatnonzero(np.bincount(part[split])))
    return splitting.expand(tree.parts, part, split)
