"""Roads and railways, swept by rays from the receiver."""

from copy import copy
from functools import cached_property

import geopandas as gpd

from mapping.kernel.arrays import Integers, Records
from mapping.levels.engine import TILE, Detail, Engine, Error, FirstLook, Job, over_open_ground
from mapping.levels.model import ReceiverLevels
from mapping.levels.placing import placed
from mapping.levels.sweep.fineness import POINT_ACCURACY, for_map, for_points
from mapping.levels.sweep.receivers import calculate_line_receivers
from mapping.levels.sweep.scenes import LineScenes
from mapping.levels.sweep.tile import LineTile, Sweeps
from mapping.levels.tiles.tile import Precision
from mapping.scene.line_sources import LineSources, line_sources


class SweepEngine(Engine):
    def __init__(self, job: Job, sources: LineSources | None = None) -> None:
        """By default its sources are those of the job's emission."""
        super().__init__(job)
        self._features = getattr(job.layers, job.kind.layer)
        if sources is None:
            sources = line_sources(job.layers, self._features, job.emission.lanes, job.emission.lines)
        self.sources = sources
        self._accuracy = job.project.map.accuracy
        self._point_accuracy = POINT_ACCURACY

    @cached_property
    def _scenes(self) -> LineScenes:
        return LineScenes(self.scene, self.sources, self.job.settings)

    def with_accuracy(self, accuracy: float) -> Engine:
        other = copy(self)
        other._scenes = self._scenes
        other._accuracy = other._point_accuracy = accuracy
        return other

    def error(self, precision: Precision) -> Error:
        aim = for_map(self._accuracy, precision).aim
        return Error(aim.accuracy, aim.loosest)

    def tile_side(self, spacing: float) -> float:
        return TILE / 2 if spacing >= 10 else TILE / 4

    def major(self) -> Engine | None:
        is_major = self.sources.major
        return SweepEngine(self.job, self.sources.take(is_major)) if is_major.any() else None

    def first_look(self) -> FirstLook:
        return over_open_ground(self._scenes.open_field, self.spacing)

    def tile(self, receivers: Records, listed: Records, precision: Precision) -> tuple[LineTile, Integers]:
        surroundings, features = self._scenes.round(receivers, precision)
        fineness = for_map(self._accuracy, precision)
        return LineTile(surroundings, receivers, listed, self.job.settings, precision, fineness), features

    def at(self, receivers: gpd.GeoDataFrame, detail: Detail, incident: bool) -> list[ReceiverLevels]:
        places = placed(self.scene, receivers, receivers[["height"]].to_numpy(float), incident)
        surroundings, features = self._scenes.whole
        fineness = for_points(self._point_accuracy, detail == "paths")
        sweeps = Sweeps(surroundings, places, self.job.settings, fineness)
        return calculate_line_receivers(
            sweeps, list(receivers["id"]), list(self._features["id"]), features, detail
        )
