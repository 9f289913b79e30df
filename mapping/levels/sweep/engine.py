"""Roads and railways, swept by rays from the receiver."""

from functools import cached_property

import geopandas as gpd

from mapping.kernel.arrays import Integers, Records
from mapping.levels.engine import Detail, Engine, FirstLook, Job, over_open_ground
from mapping.levels.model import ReceiverLevels
from mapping.levels.placing import placed
from mapping.levels.sweep.receivers import calculate_line_receivers
from mapping.levels.sweep.scenes import LineScenes
from mapping.levels.sweep.tile import LineTile, Sweeps
from mapping.levels.tiles.tile import Precision
from mapping.scene.line_sources import LineSources, line_sources
from mapping.scene.site import Sites


class SweepEngine(Engine):
    def __init__(self, job: Job, sources: LineSources | None = None) -> None:
        """By default its sources are those of the job's emission."""
        super().__init__(job)
        self._features = getattr(job.layers, job.kind.layer)
        if sources is None:
            sources = line_sources(job.layers, self._features, job.emission.lanes, job.emission.lines)
        self.sources = sources

    @cached_property
    def _tiles(self) -> LineScenes:
        return LineScenes(self.scene, self.sources, self.job.settings)

    @cached_property
    def _sites(self) -> Sites:
        return Sites(self.scene, self.job.settings.formulas.least_reflector, self.sources)

    def major(self) -> Engine | None:
        is_major = self.sources.major
        return SweepEngine(self.job, self.sources.take(is_major)) if is_major.any() else None

    def first_look(self) -> FirstLook:
        return over_open_ground(self._tiles.open_field, self.spacing)

    def tile(self, receivers: Records, listed: Records, precision: Precision) -> tuple[LineTile, Integers]:
        return self._tiles.tile(receivers, listed, precision)

    def at(self, receivers: gpd.GeoDataFrame, detail: Detail, incident: bool) -> list[ReceiverLevels]:
        places = placed(self.scene, receivers, receivers[["height"]].to_numpy(float), incident)
        sweeps = Sweeps(self._sites, places, self.job.settings, "points")
        return calculate_line_receivers(sweeps, list(receivers["id"]), list(self._features["id"]), detail)
