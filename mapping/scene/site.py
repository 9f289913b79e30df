"""From a scene to the arrays that whole sections are cut from."""

from functools import cache, lru_cache, partial

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.inputs.model import Terrain
from mapping.inputs.terrain.mesh import gradients
from mapping.kernel.arrays import Box, Floats, Integers, Records, Singles
from mapping.paths.model import GROUND, OBSTACLE
from mapping.paths.sections.cells import Cells, new_cells
from mapping.paths.sections.site import BORDER, LINE, OUTLINE, TRIANGLE, Mesh, Outlines, Raster, Site
from mapping.scene.build import Scene
from mapping.scene.line_clusters import clustered
from mapping.scene.line_sources import LineSources, no_lines
from mapping.scene.segments import (
    GRID,
    edge_coordinates,
    ground_at,
    linked_groups,
    outline_segments,
    segments,
)
from mapping.scene.solids import Solids

_NUDGE = (0.83e-5, -0.47e-5)
"""A receiver is moved by a hundredth of a millimetre, so that one drawn on a border lies on one side."""

_LARGEST_SQUARE = 32
_LINE_CELL = 160.0
_NIGHT_AS_LDEN = 6.0
"""In a guess at importance, night counts for as much as Lden if it is 8 dB lower."""
_ROOM = 480.0
_LEVELLED_EVERY, _DIP = 2.0, 0.5
"""Between places so many metres apart, a line is taken to dip at most this much."""


_ON_A_SCREEN = 0.02
_JOINED = 0.05
"""Screens that come this near, in metres, are one obstacle."""


def _with_ends(xy: Floats, dtype: np.dtype) -> Records:
    records = np.zeros(len(xy), dtype)
    records["x0"], records["y0"], records["x1"], records["y1"] = xy.T
    return records


def _in_line(xy: Floats, facade: Integers) -> tuple[Floats, Floats]:
    """How far each edge's façade goes on before its start, and after its end."""
    box = np.full((len(xy), 4), np.inf)
    np.minimum.at(
        box, facade, np.hstack([np.minimum(xy[:, :2], xy[:, 2:]), -np.maximum(xy[:, :2], xy[:, 2:])])
    )
    along = xy[:, 2:] - xy[:, :2]
    length = np.maximum(np.hypot(*along.T), GRID)
    sides = np.array([box[facade, :2], -box[facade, 2:]]) - xy[:, :2]
    reached = sides * along / length[:, None]
    return -reached.min(axis=0).sum(axis=1), reached.max(axis=0).sum(axis=1) - length


def _borders(scene: Scene) -> Records:
    edges = scene.edges[np.isin(scene.edges["kind"], (OBSTACLE, GROUND))]
    xy = edge_coordinates(edges)
    borders = _with_ends(xy, BORDER)
    length = np.hypot(*(xy[:, 2:] - xy[:, :2]).T)
    for name in ("top0", "top1", "inner", "outer", "value", "wall", "two_sided"):
        borders[name] = edges[name]
    facade = np.unique(edges["wall"], return_inverse=True)[1]
    borders["breadth"] = np.bincount(facade, length)[facade] / np.maximum(length, GRID)
    borders["before"], borders["after"] = _in_line(xy, facade)
    borders["is_wall"], borders["rho"] = edges["kind"] == OBSTACLE, edges["value"][:, None]
    screens = scene.solids.with_spectra()
    on_top = np.flatnonzero(edges["two_sided"])
    middles = shapely.points((xy[on_top, :2] + xy[on_top, 2:]) / 2)
    edge, screen = shapely.STRtree(screens.shapes).query(middles, "dwithin", _ON_A_SCREEN)
    is_own = edges["value"][on_top[edge]] == screens.rho[screen].astype(np.float32)
    borders["rho"][on_top[edge[is_own]]] = screens.spectrum[screen[is_own]]
    return borders


def _lines(sources: LineSources, terrain: Terrain | None) -> Records:
    ends = sources.ends
    lines = _with_ends(ends[:, :, :2].reshape(-1, 4), LINE)
    along = ends[:, 1] - ends[:, 0]
    lines["z0"], lines["z1"] = ends[:, :, 2].T
    plan = np.hypot(along[:, 0], along[:, 1])
    steps = np.ceil(plan / _LEVELLED_EVERY).astype(np.int64) + 1
    line = np.repeat(np.arange(len(ends)), steps)
    first = np.cumsum(steps) - steps
    places = ends[line, 0] + along[line] * ((np.arange(len(line)) - first[line]) / (steps - 1)[line])[:, None]
    z = np.fmax(places[:, 2], ground_at(terrain, places[:, 0], places[:, 1]))
    z = z + sources.heights[line]
    lines["height"] = sources.heights
    lines["length"] = np.hypot(plan, z[first + steps - 1] - z[first])
    lines["lowest"] = np.minimum.reduceat(z, first) - _DIP * (terrain is not None)
    lines["highest"] = np.maximum.reduceat(z, first)
    lines["feature"] = sources.feature
    lines["left"], lines["right"] = sources.shifts.T / plan
    periods = sources.power.sum(axis=2)
    lines["power"] = (periods @ LDEN_WEIGHTS + _NIGHT_AS_LDEN * periods[:, 2]) / 2
    lines["edges"] = sources.edges
    return lines


def _squares(values: Singles, within: float) -> Records:
    """A square is even if no elevation in it is further than this from the surface between its corners."""
    squares = np.ones(values.shape, np.int8)
    size = 2
    while size <= _LARGEST_SQUARE and min(values.shape) > size:
        windows = sliding_window_view(values, (size + 1, size + 1))[::size, ::size]
        share = np.linspace([1, 0], [0, 1], size + 1, dtype=np.float32)
        is_even = np.abs(share @ windows[:, :, ::size, ::size] @ share.T - windows).max(axis=(2, 3)) <= within
        if not is_even.any():
            break
        is_even = is_even.repeat(size, axis=0).repeat(size, axis=1)
        squares[: is_even.shape[0], : is_even.shape[1]][is_even] = size
        size *= 2
    return squares


def _raster(terrain: Terrain | None, within: float) -> Raster:
    if terrain is None or terrain.triangles is not None or np.ptp(terrain.values) == 0:
        return Raster(np.zeros((0, 0), np.float32), np.zeros((0, 0), np.int8), 0.0, 0.0, 0.0)
    values = np.pad(terrain.values.astype(np.float32, order="C"), (0, 1), mode="edge")
    place = float(terrain.west), float(terrain.north), float(terrain.cell)
    return Raster(values, _squares(values, within), *place)


def _mesh(terrain: Terrain | None) -> Mesh:
    if terrain is None or terrain.triangles is None:
        return Mesh(np.zeros(0, TRIANGLE), np.zeros(1, np.int32), np.zeros(0, np.int32), 0.0, 0.0, 1.0, 0, 0)
    corners = terrain.triangles.copy()
    shapes = shapely.polygons(terrain.triangles[:, :, :2])
    clockwise = ~shapely.is_ccw(shapely.get_exterior_ring(shapes))
    corners[clockwise] = corners[clockwise, ::-1]
    triangles = np.zeros(len(corners), TRIANGLE)
    triangles["x"], triangles["y"], triangles["z"] = corners[:, :, 0], corners[:, :, 1], corners[:, 0, 2]
    triangles["east"], triangles["north"] = gradients(corners).T
    low, high = corners.min(axis=(0, 1))[:2], corners.max(axis=(0, 1))[:2]
    size = float(np.sqrt(np.prod(high - low) / len(corners)))
    columns, rows = ((high - low) // size + 1).astype(int).tolist()
    y, x = np.array(np.divmod(np.arange(columns * rows), columns)) * size + low[::-1, None]
    cell, listed = shapely.STRtree(shapes).query(shapely.box(x, y, x + size, y + size), "intersects")
    starts = np.searchsorted(cell, np.arange(columns * rows + 1)).astype(np.int32)
    return Mesh(triangles, starts, listed.astype(np.int32), float(low[0]), float(low[1]), size, columns, rows)


class Sites:
    """A scene's `Site` for any receivers. What does not depend on them is built once."""

    def __init__(self, scene: Scene, least_reflector: float, sources: LineSources | None = None) -> None:
        self.sources = sources or no_lines()
        self._scene = scene
        self._least_reflector = least_reflector
        self._borders = _borders(scene)
        self._lines = _lines(self.sources, scene.terrain)
        self._pieces, self._clusters = clustered(self._lines)
        self._mesh = _mesh(scene.terrain)
        corners = np.vstack([shapely.bounds(scene.solids.shapes), edge_coordinates(self._borders)])
        corners = corners.reshape(-1, 2)
        self._corners = np.array([corners.min(axis=0), corners.max(axis=0)]) if len(corners) else corners
        self._raster = cache(partial(_raster, scene.terrain))
        self._border_cells = lru_cache(1)(self._new_border_cells)
        self._line_cells = lru_cache(2)(self._new_line_cells)

    def _new_border_cells(self, box: Box) -> Cells:
        return new_cells(edge_coordinates(self._borders), np.reshape(box, (2, 2)))

    def _new_line_cells(self, box: Box, margin: float) -> Cells:
        return new_cells(edge_coordinates(self._lines), np.reshape(box, (2, 2)), margin, _LINE_CELL)

    def around(self, receivers: Records, margin: float = 0, unevenness: float = 1e-4) -> tuple[Site, Records]:
        """The site, and the receivers to use with it. A ray meets the lines that come within `margin` of it.

        It follows a raster to within the `unevenness`, in metres.
        """
        scene = self._scene
        lines = self._lines
        receivers = receivers.copy()
        receivers["x"] += _NUDGE[0]
        receivers["y"] += _NUDGE[1]
        x, y = receivers["x"], receivers["y"]
        g = scene.default_ground + np.nan_to_num(scene.ground.at(x, y)[1])
        calm = np.isfinite(scene.dense_towns.at(x, y)[1])
        stands = np.column_stack([g, np.nan_to_num(scene.roofs.at(x, y)[0], nan=-np.inf), calm])
        starts = np.vstack([np.column_stack([x, y]), self._corners])
        # Rounded outwards, so that the next receivers are likely to find the same cells.
        box = np.r_[np.floor(starts.min(axis=0) / _ROOM), np.ceil(starts.max(axis=0) / _ROOM)] * _ROOM
        shift = float(self.sources.shifts.max(initial=0))
        site = Site(
            self._borders,
            self._border_cells(tuple(box.tolist())),
            lines,
            self._line_cells(tuple(box.tolist()), margin + shift),
            self._pieces,
            self._clusters,
            self.sources.spectra,
            shift,
            float(lines["lowest"].min(initial=np.inf)),
            self._raster(unevenness),
            self._mesh,
            stands,
            float(self._least_reflector),
        )
        return site, receivers


def outlines_of(solids: Solids, terrain: Terrain | None, receivers: Records) -> Outlines:
    screens = np.flatnonzero(~solids.is_area)
    rings, area, _ = outline_segments(solids.shapes)
    runs, screen = segments(solids.shapes[screens])
    xy = np.vstack([rings, runs])
    solid = np.r_[area, screens[screen]]
    one, other = shapely.STRtree(solids.shapes[screens]).query(solids.shapes[screens], "dwithin", _JOINED)
    edges = _with_ends(xy, OUTLINE)
    edges["top0"], edges["top1"] = (solids.top_at(solid, xy[:, at : at + 2], terrain) for at in (0, 2))
    edges["obstacle"] = linked_groups(screens[one], screens[other], len(solids))[solid]
    edges = edges[np.argsort(edges["obstacle"], kind="stable")]
    places = np.column_stack([receivers["x"], receivers["y"]])
    return Outlines(
        edges,
        np.searchsorted(edges["obstacle"], np.arange(len(solids) + 1)).astype(np.int32),
        new_cells(edge_coordinates(edges), places),
    )
