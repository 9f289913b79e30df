"""The whole scene: what sound passes on its way, as arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy.ndimage import maximum_filter

from mapping.inputs.model import Layers, Terrain
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.paths.beams.edge_index import nearest_reflector, new_geometry
from mapping.paths.box_tree import spatial_order
from mapping.paths.model import (
    GROUND,
    OBSTACLE,
    PEAK_BLOCK,
    SCATTERING,
    VEGETATION,
    Geometry,
    Obstacles,
    Relief,
)
from mapping.scene.covers import Cover
from mapping.scene.lanes import ground_with_lines
from mapping.scene.obstacles import closed_yards, obstacles_of
from mapping.scene.overlay import overlay
from mapping.scene.segments import as_lines, edge_coordinates, ground_at
from mapping.scene.slits import with_slits_closed
from mapping.scene.solids import Solids, solids_of
from mapping.scene.walls import Facades, free_facades, wall_edges

_NUDGE = (0.61e-5, 0.79e-5)
"""A source is moved by a hundredth of a millimetre, so that one drawn on a border lies on one side of it."""

_CLEAR = 100.0


@dataclass(frozen=True)
class Scene:
    edges: Records
    """In `spatial_order`."""
    obstacles: Obstacles
    terrain: Terrain | None
    default_ground: float
    ground: Cover
    """Its values are G less the default."""
    vegetation: Cover
    scattering: Cover
    roofs: Cover
    """Its heights are the roofs' elevations, and its values the ground that the buildings stand on."""
    yards: Cover
    """Its two numbers are the obstacles that close them."""
    solids: Solids
    """Each building and screen by itself."""
    dense_towns: Cover

    @cached_property
    def geometry(self) -> Geometry:
        return new_geometry(self.edges, self.obstacles, _relief(self.terrain))

    def clearance(self, x: Floats, y: Floats) -> Floats:
        """The distance from each point to the nearest reflecting wall, up to `_CLEAR`."""
        return nearest_reflector(self.geometry, x, y, _CLEAR)

    def yards_at(self, x: Floats, y: Floats) -> Integers:
        """[point, 2]: the obstacles that enclose each point, or −1."""
        return np.nan_to_num(np.column_stack(self.yards.at(x, y)), nan=-1).astype(np.int64)

    def nearest_walls(self, xy: Floats, within: float) -> tuple[Integers, Records]:
        """The points that have a building's wall this near, and the nearest one's edge."""
        walls = self.edges[(self.edges["kind"] == OBSTACLE) & (self.edges["inner"] > self.edges["outer"])]
        index = shapely.STRtree(as_lines(edge_coordinates(walls)))
        point, wall = index.query_nearest(shapely.points(xy), within, all_matches=False)
        return point, walls[wall]

    def place(self, emitters: Records) -> None:
        """Fill in what the emitters, given their `x`, `y` and `height`, stand on and in."""
        x, y = emitters["x"], emitters["y"]
        x += _NUDGE[0]
        y += _NUDGE[1]
        emitters["terrain"] = ground_at(self.terrain, x, y)
        base = self.roofs.at(x, y)[1]
        emitters["z"] = np.where(np.isnan(base), emitters["terrain"], base) + emitters["height"]
        emitters["g"] = self.default_ground + np.nan_to_num(self.ground.at(x, y)[1])
        emitters["yards"] = self.yards_at(x, y)
        for k, zones in enumerate((self.vegetation, self.scattering)):
            emitters["zone_height"][:, k], emitters["zone_value"][:, k] = np.nan_to_num(zones.at(x, y))


def _relief(terrain: Terrain | None) -> Relief:
    if terrain is None or np.ptp(terrain.values) == 0:
        return Relief(np.zeros((0, 0), np.float32), np.zeros((0, 0), np.float32), 0.0, 0.0, 0.0)
    values = np.pad(terrain.values.astype(np.float32, order="C"), (0, 1), mode="edge")
    half = PEAK_BLOCK // 2
    peaks = values
    for axis in (0, 1):
        peaks = np.maximum.reduceat(peaks, np.arange(0, values.shape[axis], half), axis=axis)
    # A stride of the walk is looked up by its middle, so a block's peak covers its surroundings too.
    peaks = maximum_filter(peaks, size=5, origin=-1, mode="nearest")[::2, ::2]
    return Relief(
        values, np.ascontiguousarray(peaks), float(terrain.west), float(terrain.north), float(terrain.cell)
    )


def build_scene(layers: Layers, default_ground: float, as_drawn: bool = False) -> tuple[Scene, Facades]:
    """Unless `as_drawn`, slits are closed, soft walls do not reflect, and a screen has one height and ρ."""
    solids = solids_of(layers, as_drawn)
    solids, plan = (
        (solids, overlay(solids, layers.terrain)) if as_drawn else with_slits_closed(solids, layers.terrain)
    )
    tops = solids.tops(layers.terrain)
    obstacles, own = obstacles_of(solids.shapes, tops)
    yards = closed_yards(plan, tops, own, obstacles.bodies)
    ground = Cover.of(ground_with_lines(layers), None, "g").disjoint()
    ground = replace(ground, values=ground.values - default_ground)
    vegetation = Cover.of(layers.vegetation, "height", 1.0).disjoint()
    scattering = Cover.of(layers.scattering, "height", "alpha").disjoint()
    roofs = Cover(solids.shapes, tops, solids.base).take(np.flatnonzero(solids.is_area))
    roofs = roofs.take(np.argsort(roofs.heights, kind="stable"))
    edges = np.concatenate(
        [
            wall_edges(plan, solids, own),
            ground.edges(GROUND),
            vegetation.edges(VEGETATION, layers.terrain),
            scattering.edges(SCATTERING, layers.terrain),
        ]
    )
    order = spatial_order((edges["x0"] + edges["x1"]) / 2, (edges["y0"] + edges["y1"]) / 2)
    scene = Scene(
        edges[order],
        obstacles,
        layers.terrain,
        default_ground,
        ground,
        vegetation,
        scattering,
        roofs,
        yards,
        solids,
        Cover.of(layers.dense_towns, None, 1.0),
    )
    if as_drawn:  # nobody lives behind a wall in a slit, whatever the method makes of the slit
        solids, plan = with_slits_closed(solids_of(layers, False), layers.terrain)
    return scene, free_facades(plan, solids)


def _is_same(one: pd.DataFrame, other: pd.DataFrame, columns: list[str] | None = None) -> bool:
    if one.empty or other.empty:
        return len(one) == len(other)
    return one[columns].equals(other[columns]) if columns else one.equals(other)


def is_same_scene(one: Layers, other: Layers) -> bool:
    """Whether `build_scene` would find no difference."""
    whole = ("buildings", "screens", "ground", "vegetation", "scattering", "dense_towns")
    strips = ["geometry", "width", "height", "tunnel"]
    return (
        one.terrain is other.terrain
        and all(_is_same(getattr(one, name), getattr(other, name)) for name in whole)
        and _is_same(one.roads, other.roads, strips)
        and _is_same(one.railways, other.railways, [*strips, "slab"])
    )
