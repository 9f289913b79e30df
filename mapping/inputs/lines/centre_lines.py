"""Lines cut into short, straight pieces, with their elevations and slopes."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from mapping.inputs.findings import KILOMETRES, Findings
from mapping.inputs.model import Terrain
from mapping.inputs.reading.features import FROM_Z
from mapping.inputs.terrain.elevations import UNKNOWN_Z
from mapping.kernel.arrays import Floats

_LONGEST_PIECE = 5.0
_SHORTEST_SEGMENT = 1e-3
_SLOPE_REACH = 10.0
"""A slope is measured from this many metres behind to as many ahead, which evens out a terrain's noise."""
_ON_THE_GROUND = 0.5
_BURIED = 1.5
_COARSE_CELL = 10.0
_STEEP, _STEEP_ACROSS = 15.0, 25.0
"""In %."""


class Pieces(NamedTuple):
    feature: NDArray[np.intp]
    segment: NDArray[np.intp]
    """One number for the pieces between two vertices, which follow one another."""
    ends: Floats
    """[piece, end, x y z]. z is a deck's elevation, and NaN on the terrain."""
    slope: Floats
    """In %, positive uphill in the drawn direction."""

    def take(self, rows: NDArray[np.intp]) -> "Pieces":
        return Pieces._make(column[rows] for column in self)

    @property
    def lengths(self) -> Floats:
        return np.asarray(np.hypot(*(self.ends[:, 1, :2] - self.ends[:, 0, :2]).T))

    @property
    def middles(self) -> Floats:
        return np.asarray(self.ends[:, :, :2].mean(axis=1))

    @property
    def left(self) -> Floats:
        """[piece, x y]: a step of one metre to the left."""
        along = self.ends[:, 1, :2] - self.ends[:, 0, :2]
        return np.asarray(along[:, ::-1] * [-1, 1] / self.lengths[:, None])


def counted_up(counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each row's number so many times, and 0, 1, 2 … beside it."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def stretches(frame: gpd.GeoDataFrame, feature: NDArray[np.intp], metres: Floats) -> gpd.GeoDataFrame:
    """The features that these lengths belong to, each with its sum as its kilometres."""
    sums = np.bincount(feature, metres, len(frame))
    return frame.assign(**{KILOMETRES: sums / 1000})[sums > 0]


def ground(terrain: Terrain | None, points: Floats) -> Floats:
    """Under points whose last axis is x, y."""
    if terrain is None:
        return np.zeros(points.shape[:-1])
    return terrain.elevation(points[..., 0].ravel(), points[..., 1].ravel()).reshape(points.shape[:-1])


def cut_in_pieces(
    frame: gpd.GeoDataFrame, heard: NDArray[np.bool_], terrain: Terrain | None, findings: Findings, noun: str
) -> Pieces:
    """Of the `heard` features, which have `height`, `width` and perhaps `gradient`. Each is such a `noun`."""
    parts, owner = shapely.get_parts(frame.geometry.to_numpy()[heard], return_index=True)
    points, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    points[~(points[:, 2] > UNKNOWN_Z), 2] = np.nan
    steps = np.hypot(*np.diff(points[:, :2], axis=0).T)
    is_segment = part[1:] == part[:-1]
    # One chainage runs through all the parts, with a gap between each two.
    chainage = np.r_[0, np.cumsum(np.where(is_segment, steps, 1.0))]
    firsts = np.flatnonzero(is_segment & (steps > _SHORTEST_SEGMENT))
    counts = np.ceil(steps[firsts] / _LONGEST_PIECE).astype(np.intp)
    segment, number = counted_up(counts)
    first = firsts[segment]
    shares = (number[:, None] + np.array([0, 1])) / counts[segment, None]
    ends = points[first, None] + shares[:, :, None] * (points[first + 1] - points[first])[:, None]

    middle = chainage[first] + shares.mean(axis=1) * steps[first]
    start, end = np.searchsorted(part, part[first]), np.searchsorted(part, part[first], "right") - 1
    span = np.column_stack(
        [np.maximum(middle - _SLOPE_REACH, chainage[start]), np.minimum(middle + _SLOPE_REACH, chainage[end])]
    )
    around = np.stack([np.interp(span, chainage, axis) for axis in points.T], axis=-1)
    pieces = Pieces(np.flatnonzero(heard)[owner[part[first]]], segment, ends, np.zeros(len(ends)))
    return _with_elevations(pieces, around, np.diff(span)[:, 0], frame, terrain, findings, noun)


def _with_elevations(
    pieces: Pieces,
    around: Floats,
    run: Floats,
    frame: gpd.GeoDataFrame,
    terrain: Terrain | None,
    findings: Findings,
    noun: str,
) -> Pieces:
    """`around` are two points of each piece's line, `run` metres apart, between which its slope is taken."""
    height, width, from_z = (frame[name].to_numpy()[pieces.feature] for name in ("height", "width", FROM_Z))
    gradient = frame.reindex(columns=["gradient"]).to_numpy(float)[pieces.feature, 0]
    under = ground(terrain, pieces.ends)
    z = pieces.ends[:, :, 2]
    has_z = from_z & ~np.isnan(z).any(axis=1) & ~np.isnan(around[:, :, 2]).any(axis=1)
    above = (z - under).mean(axis=1)
    is_deck = np.where(has_z, above > _ON_THE_GROUND, height > 0)
    deck = np.where(has_z[:, None], np.maximum(z, under), under + height[:, None])
    rise = np.where(has_z, np.diff(around[:, :, 2])[:, 0], np.diff(ground(terrain, around))[:, 0] * ~is_deck)
    is_given = ~np.isnan(gradient)
    slope = np.where(is_given, gradient, 100 * rise / run)
    sides = pieces.middles[:, None] + pieces.left[:, None] * width[:, None, None] * np.array([[-0.5], [0.5]])
    across = 100 * np.abs(np.diff(ground(terrain, sides))[:, 0]) / width
    lengths = pieces.lengths

    def assume(
        key: str, chosen: NDArray[np.bool_], message: str, cure: str = "", warning: bool = False
    ) -> None:
        rows = stretches(frame, pieces.feature[chosen], lengths[chosen])
        findings.assume(key, rows, message, cure, warning=warning)

    assume("deck", is_deck, f"the {noun} lies above the terrain, on a deck that screens nothing")
    assume("no_z", from_z & ~has_z, f"Z is unknown, so the {noun} lies on the terrain or at its height")
    assume(
        "buried",
        has_z & (above < -_BURIED),
        f"Z lies below the terrain, so the {noun} is put on the terrain",
        'Mark it as a tunnel, use a terrain that shows the cutting, or remove heights = "z".',
        True,
    )
    derived = ~is_given & ~has_z
    is_used = derived & ("gradient" in frame)
    assume("level", is_used & (is_deck | (terrain is None)), "the road is taken to be level")
    if terrain is not None:
        assume("gradient", is_used & ~is_deck, "the gradient is taken from the terrain")
        assume(
            "steep",
            ~is_deck & ((derived & (np.abs(slope) > _STEEP)) | (across > _STEEP_ACROSS)),
            f"the terrain slopes over {_STEEP:g} % along the {noun} or {_STEEP_ACROSS:g} % across it",
            f"Mark a bridge or a tunnel, move the line onto the {noun}, or use a finer terrain.",
            True,
        )
        if terrain.triangles is None and terrain.cell > _COARSE_CELL:
            assume(
                "coarse",
                ~is_deck,
                f"terrain cells of {terrain.cell:.3g} m are too coarse to show embankments and cuttings",
                "Use a finer terrain, or break lines.",
                True,
            )
    ends = np.dstack([pieces.ends[:, :, :2], np.where(is_deck[:, None], deck, np.nan)])
    return pieces._replace(ends=ends, slope=slope)
