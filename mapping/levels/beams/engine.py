"""Points, lines and areas with a sound power of their own, traced by beams from the source."""

from functools import cached_property

import geopandas as gpd

from mapping.kernel.arrays import Integers, Records
from mapping.levels.beams.receivers import calculate_receivers
from mapping.levels.beams.scenes import TileScenes
from mapping.levels.beams.tile import FEW_SOURCES, BeamTile, is_sampled
from mapping.levels.engine import Detail, Engine, FirstLook, over_open_ground
from mapping.levels.model import ReceiverLevels
from mapping.levels.tiles.tile import Precision
from mapping.scene.sources import Sources, industry_sources


class BeamEngine(Engine):
    @cached_property
    def sources(self) -> Sources:
        return industry_sources(self.job.layers, self.job.project.map.lateral_paths)

    @cached_property
    def _tiles(self) -> TileScenes:
        return TileScenes(self.scene, self.sources, self.job.settings)

    def needs_check(self) -> bool:
        return len(self.sources) > FEW_SOURCES

    def is_whole(self, tile: BeamTile) -> bool:
        return len(tile.sources) == len(self.sources) and not is_sampled(tile)

    def first_look(self) -> FirstLook:
        return over_open_ground(self._tiles.open_field, self.spacing)

    def tile(self, receivers: Records, listed: Records, precision: Precision) -> tuple[BeamTile, Integers]:
        return self._tiles.tile(receivers, listed, precision)

    def at(
        self, receivers: gpd.GeoDataFrame, detail: Detail, incident: bool, apart: bool = False
    ) -> list[ReceiverLevels]:
        """`apart` splits each line and area as finely as if it were the only source."""
        return calculate_receivers(self.job, self.scene, self.sources, receivers, detail, incident, apart)
