"""One kind of source calculated here: its classes' grids, and the levels at the façades."""

import logging
from contextlib import ExitStack

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.noise_classes import CLASSES, siblings
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.levels.accuracy import LOUD
from mapping.levels.engine import TILE, Engine
from mapping.levels.map import extent, facades, minimum_method
from mapping.levels.map.contributions import ContributionFile, open_contributions
from mapping.levels.map.extent import LOWEST_LEVELS, Lattice
from mapping.levels.map.free_field import loudest_corners
from mapping.levels.map.limits import require_size
from mapping.levels.map.self_check import check_grids
from mapping.levels.model import SILENCE, Calculation, Contributions, FacadeRule, LevelGrid, Levels
from mapping.levels.placing import new_receivers, outdoors
from mapping.levels.tiles.executors import open_executor
from mapping.levels.tiles.store import TileStore
from mapping.levels.tiles.tile import Precision
from mapping.levels.tiles.tiling import Listed, Tiler
from mapping.scene.build import Scene

Heights = tuple[float, float]
"""A method that maps one height has it twice."""

_log = logging.getLogger(__name__)

_PROBE_MARGIN = 2.0
"""The first look, with one reflection, may be this many dB too low."""


_DOUBT = 2.5
_LEAST_DOUBT = 1.0
"""A level may be wrong by so many standard errors, and a quiet one by at least so many dB."""

_MOST_PASSES = 6


def _decibels(energy: Floats) -> Floats:
    return np.asarray(to_level(np.maximum(energy, to_energy(SILENCE))))


def _first_lattice(tiler: Tiler, heights: Heights) -> Lattice:
    """Round the sources and all the points of a coarse, rough grid that may lie in a zone."""
    scene = tiler.engine.scene
    x, y, sources, margin = tiler.engine.first_look()
    x, y = np.array([x, y])[:, outdoors(scene, x, y)]
    probes = new_receivers(scene, x, y, heights)
    energy = tiler.calculate("Finding the extent", probes, None, "rough", 4 * TILE)
    loud = (_decibels(energy) >= LOWEST_LEVELS - _PROBE_MARGIN).any(axis=1)
    west, south, east, north = sources
    x, y = np.r_[x[loud], west, east], np.r_[y[loud], south, north]
    lattice = Lattice.around(extent.grown((x.min(), y.min(), x.max(), y.max()), margin), tiler.engine.spacing)
    require_size(lattice)
    return lattice


class _Map:
    """The levels on a lattice that can grow, and at the façade points of the buildings that it touches."""

    def __init__(
        self,
        scene: Scene,
        tiler: Tiler,
        points: facades.FacadePoints,
        contributions: ContributionFile,
        footprints: Records,
        exact: bool,
        heights: Heights,
    ) -> None:
        self._heights = heights
        self._scene = scene
        self._tiler = tiler
        self._points = points
        self._footprints = footprints
        self.precision: Precision = "exact" if exact else "map"
        self.lattice: Lattice | None = None
        self.levels: Records = np.empty((0, 0, 4), np.float32)
        self.facade_levels = np.full((len(points.x), 4), np.nan)
        self.calculated = np.zeros(len(points.x), bool)
        self._is_settled = np.zeros(len(points.x), bool)
        self._contributions = contributions

    def cover(self, lattice: Lattice) -> None:
        """Calculate what this lattice adds to the present one."""
        x, y = lattice.nodes()
        levels = np.full((*x.shape, 4), np.nan, np.float32)
        new = np.ones(x.shape, bool)
        if self.lattice:
            levels[lattice.window(self.lattice)] = self.levels
            new[lattice.window(self.lattice)] = False
        new[new] = outdoors(self._scene, x[new], y[new])
        touched = shapely.intersects(self._footprints, shapely.box(*lattice.box))
        rows = np.flatnonzero(touched[self._points.building] & ~self.calculated)
        step = "Growing the map" if self.lattice else "Calculating levels"
        levels[new] = self._calculate(step, rows, x[new], y[new], self.precision)
        self.lattice = lattice
        self.levels = levels

    def settle_loudest_facades(self) -> None:
        """The largest of many estimates is too high, so it is estimated again until a fine one is largest."""
        error = self._tiler.engine.error(self.precision).loud
        if not error or self.precision == "exact":
            return
        lowest = np.minimum(LOWEST_LEVELS - _DOUBT * error, np.repeat(list(LOUD.values()), 2))
        for _ in range(_MOST_PASSES):
            deciding = facades.deciding_loudest_facades(self.facade_levels, self._points.building, lowest)
            self._settle("Settling loudest façades", np.flatnonzero(deciding))

    def settle_quiet_facades(self) -> None:
        doubt = max(_DOUBT * self._tiler.engine.error(self.precision).quiet, _LEAST_DOUBT)
        rows = np.flatnonzero(
            facades.deciding_quiet_facades(self.facade_levels, self._points.building, LOWEST_LEVELS, doubt)
        )
        # From Lden 50 up the map's own precision is enough.
        rows = rows[~(self.facade_levels[rows, 1] >= LOUD["Lden"])]
        rows = rows[~self._tiler.is_exact(self._points.x[rows], self._points.y[rows])]
        self._settle("Settling quiet façades", rows)

    def _settle(self, step: str, rows: Integers) -> None:
        rows = rows[~self._is_settled[rows]]
        self._is_settled[rows] = True
        if len(rows):
            self._calculate(step, rows, np.empty(0), np.empty(0), "facade")

    def _calculate(self, step: str, rows: Integers, x: Floats, y: Floats, precision: Precision) -> Floats:
        """Keep the levels at these façade points, and give those at x, y."""
        points = self._points.take(rows)
        wall = np.r_[points.wall, np.full(len(x), -1)]
        receivers = new_receivers(self._scene, np.r_[points.x, x], np.r_[points.y, y], self._heights, wall)
        levels = _decibels(
            self._tiler.calculate(step, receivers, Listed(rows, self._contributions), precision)
        )
        self.facade_levels[rows] = np.where(np.tile(points.free, 2), levels[: len(rows)], np.nan)
        self.calculated[rows] = True
        return levels[len(rows) :]

    def grids(self, classes: dict[str, int]) -> dict[str, LevelGrid]:
        assert self.lattice
        place = float(self.lattice.west), float(self.lattice.box[3]), float(self.lattice.spacing)
        return {name: LevelGrid(self.levels[:, :, i].copy(), *place) for name, i in classes.items()}

    def facades(self, classes: dict[str, int]) -> tuple[gpd.GeoDataFrame, Contributions]:
        points = self._points.take(self.calculated)
        levels = self.facade_levels[self.calculated]
        frame = facades.facade_frame(
            points.x, points.y, points.building, {name: levels[:, i] for name, i in classes.items()}
        )
        return frame, self._contributions.table(np.flatnonzero(self.calculated), ~np.isnan(levels))


def _grid_points(
    buildings: gpd.GeoDataFrame, grids: dict[str, LevelGrid], rule: FacadeRule
) -> tuple[gpd.GeoDataFrame, Records]:
    """Where the buildings take their levels from the grids, and which of those points need shares."""
    if rule == "grid":
        frame = minimum_method.facades_from_grids(buildings, grids)
        return frame, np.ones(len(frame), bool)
    frame = loudest_corners(buildings, grids)
    in_zones = np.any([frame[code] >= CLASSES[code].lowest_level for code in grids], axis=0)
    return frame, in_zones & facades.inhabited(buildings)[frame["building"]]


def _from_grids(
    scene: Scene,
    tiler: Tiler,
    frame: gpd.GeoDataFrame,
    wanted: Records,
    how: Calculation,
    heights: Heights,
) -> Contributions:
    """The sources' shares of the levels that these points have from the grids, at the `wanted` ones."""
    x, y = shapely.get_coordinates(frame.geometry.to_numpy()[wanted]).T
    with open_contributions(len(frame), how.tile_folder) as contributions:
        listed = Listed(np.flatnonzero(wanted), contributions)
        scale = np.zeros((len(frame), 4))
        energy = tiler.calculate(
            "Sharing levels among the sources",
            new_receivers(scene, x, y, heights),
            listed,
            "exact" if how.exact else "map",
        )
        for noise_class in (CLASSES[code] for code in frame if code in CLASSES):
            scale[wanted, noise_class.column] = to_energy(frame[noise_class.code][wanted]) / np.maximum(
                energy[:, noise_class.column], 1e-30
            )
        return contributions.table(np.arange(len(frame)), scale)


def calculate_levels(engine: Engine, letter: str, how: Calculation) -> Levels:
    """Of the classes with this letter."""
    job = engine.job
    method = engine.method
    box = job.project.map.extent
    rule = engine.facade_rule
    heights = method.heights[0], method.heights[-1]
    classes = {
        one.code: one.column
        for one in siblings(letter)
        if one.height in (*heights, None) and (engine.maps_lnight or one.indicator == "Lden")
    }
    with ExitStack() as stack:
        executor = stack.enter_context(open_executor(how.workers, how.scheduler))
        scene, walls = engine.surroundings
        _log.info("%s by %s, among %d edges", job.kind.name, method.name, len(scene.edges))
        store = TileStore(how.tile_folder, letter)
        tiler = Tiler(engine, executor, store, how.progress, engine.tile_side(engine.spacing))
        wanted = facades.inhabited(engine.obstacles) & (rule == "facade")
        points = facades.facade_points(scene, walls, wanted, annex=method.counting == "median")
        contributions = stack.enter_context(open_contributions(len(points.x), how.tile_folder))
        footprints = engine.obstacles.geometry.to_numpy()
        levels = _Map(scene, tiler, points, contributions, footprints, how.exact, heights)
        lattice = Lattice.over(box, engine.spacing) if box else _first_lattice(tiler, heights)
        levels.cover(lattice)
        while not box and (sides := extent.open_sides(levels.levels)).any():
            lattice = extent.wider(lattice, sides, engine.growth)
            require_size(lattice)
            levels.cover(lattice)
        levels.settle_loudest_facades()
        levels.settle_quiet_facades()
        grids = levels.grids(classes)
        checks = {} if how.exact else check_grids(tiler, grids, heights)
        if rule == "facade":
            frame, found = levels.facades(classes)
        else:
            frame, shared = _grid_points(job.layers.buildings, grids, rule)
            found = _from_grids(scene, tiler, frame, shared, how, heights)
        store.forget_unused()
    statistics = {
        "extent": [float(side) for side in lattice.box],
        "grid_points": int(np.isfinite(levels.levels[:, :, 0]).sum()),
        "facade_points": len(frame),
        **tiler.counts,
    }
    _log.info("%s: %s", job.kind.name, statistics)
    return Levels(
        grids,
        frame,
        found,
        rule,
        method,
        statistics=statistics,
        checks=checks,
        error=engine.error(levels.precision).loud,
    )


def calculate_grid(engine: Engine, lattice: Lattice, height: float) -> Records:
    """[row, column, Lden or Lnight] at one height, with nothing stored."""
    x, y = lattice.nodes()
    is_outdoors = outdoors(engine.scene, x, y)
    receivers = new_receivers(engine.scene, x[is_outdoors], y[is_outdoors], height)
    levels = np.full((*x.shape, 2), np.nan, np.float32)
    with open_executor(None, None) as executor:
        tiler = Tiler(engine, executor, TileStore(None, ""), None, engine.tile_side(lattice.spacing))
        levels[is_outdoors] = _decibels(tiler.calculate("Calculating levels", receivers, None, "map"))[:, ::2]
    return levels
