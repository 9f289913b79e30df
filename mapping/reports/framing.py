"""What the planners' maps share: their view, their background's colours and their labels."""

import datetime
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.kinds import KINDS, kind_of
from mapping.denmark.crs import VIEW_OF_DENMARK
from mapping.kernel.arrays import Box
from mapping.noisemap.model import NoiseMap
from mapping.planning.shares import plants_of

PAPER = "#f7f6f2"
BUILDING = "#c9c7c1"
OUTLINE = "#3d3d3d"
QUIET = "#0a7d3b"
SCREEN = "#00707a"
BORDER = "#6b6b6b"
TOWN = "#8a5a2b"
SOURCE = "#111111"
ROAD = "#4a4a4a"
RAILWAY = "#000000"
FLIGHT = "#00306b"


class Stroke(NamedTuple):
    label: str
    colour: str
    width: float
    """In points."""
    dash: tuple[float, ...] = ()
    inner: tuple[float, ...] = ()
    """White dashes inside the line, as maps draw railways."""


STROKES = {
    "agglomeration": Stroke("Byområde", TOWN, 1, (1, 2)),
    "municipalities": Stroke("Kommunegrænse", BORDER, 0.8, (6, 2, 1, 2)),
    "quiet_areas": Stroke("Stilleområde", QUIET, 1.2, (4, 1.5)),
    "screens": Stroke("Støjskærm", SCREEN, 2),
    "roads": Stroke("Vej", ROAD, 0.4),
    "railways": Stroke("Jernbane", RAILWAY, 1.6, inner=(4, 4)),
    "flight_tracks": Stroke("Flyvevej", FLIGHT, 0.9, (10, 3)),
    "sources": Stroke("Industrikilde", SOURCE, 0.8),
}
"""By the noise map's frames, in the order in which they are drawn. They differ in more than colour."""
SOURCE_FRAMES = {kind.drawn_as: kind.letters for kind in KINDS.values()}
"""With their classes' letters."""


class Label(NamedTuple):
    name: str
    box: Box
    """Round what it names."""


_SMALLEST = 300.0


@dataclass(frozen=True)
class Caption:
    authority: str
    mapped: datetime.date
    version: str

    @property
    def date(self) -> str:
        return f"{self.mapped:%d-%m-%Y}"


def caption_of(record: dict[str, Any]) -> Caption:
    """From the content of `run.json`."""
    date = datetime.date.fromisoformat(record["settings"]["date"])
    return Caption(record["authority"]["name"], date, record["version"])


def view_of(noise_map: NoiseMap, letter: str) -> Box:
    """Round the zones of one kind of source, so that its classes compare; or else round whatever there is."""
    zones = [frame for code, frame in noise_map.zones.items() if code[0] == letter]
    boxes = [frame.total_bounds for frame in zones if len(frame)]
    if not boxes:
        for grid in noise_map.grids.values():
            down, across = (np.array(grid.values.shape) - 1) * grid.spacing
            boxes.append((grid.west, grid.north - down, grid.west + across, grid.north))
    if not boxes:
        boxes = [
            frame.total_bounds for frame in (noise_map.buildings, noise_map.municipalities) if len(frame)
        ]
    corners = np.reshape(boxes or [VIEW_OF_DENMARK], (-1, 2))
    low, high = corners.min(axis=0), corners.max(axis=0)
    half = np.maximum(1.08 * (high - low), _SMALLEST) / 2
    (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
    return float(west), float(south), float(east), float(north)


def fitted(box: Box, width: float, height: float) -> Box:
    """Widened about its centre to these proportions."""
    west, south, east, north = box
    scale = max((east - west) / width, (north - south) / height) / 2
    x, y = (west + east) / 2, (south + north) / 2
    return x - scale * width, y - scale * height, x + scale * width, y + scale * height


def drawn(noise_map: NoiseMap, name: str, letter: str) -> gpd.GeoDataFrame:
    """One of the noise map's frames as the maps of this source show it, with no sources but its own."""
    frame = getattr(noise_map, name)
    if name in SOURCE_FRAMES and name != noise_map.own_sources(letter):
        return frame.iloc[:0]
    is_major = name in SOURCE_FRAMES and letter == kind_of(letter).major_letter and "major" in frame
    return frame[frame["major"].astype(bool)] if is_major else frame


def plant_labels(noise_map: NoiseMap) -> list[Label]:
    """A plant is named by its fixed sources, as its lorries' route may run far."""
    plants = plants_of(noise_map)
    shapes = noise_map.sources.geometry.to_numpy()
    labels = []
    for number, name in enumerate(plants.names):
        own = shapes[plants.of_source == number]
        fixed = own[shapely.get_dimensions(own) != 1]
        labels.append(Label(name, tuple(shapely.total_bounds(fixed if len(fixed) else own).tolist())))
    return labels


def place_labels(noise_map: NoiseMap) -> list[Label]:
    places = zip(noise_map.places.get("name", ()), noise_map.places.geometry, strict=True)
    return [Label(name, point.bounds) for name, point in places if isinstance(name, str)]


class LabelPlacer:
    """Finds room for names in a view, clear of the plants' sources and of one another."""

    def __init__(self, view: Box, sources: gpd.GeoDataFrame, point: float) -> None:
        """`point` is the metres in a typographic point."""
        shapes = sources.geometry.to_numpy()
        self._sources = shapely.STRtree(
            np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
        )
        self._view = shapely.box(*view)
        self._point = point
        self.taken: list[shapely.Geometry] = []

    def place(self, label: Label, width: float, height: float, is_plant: bool) -> tuple[float, float] | None:
        """The centre for a text of this size in points; None if there is no room."""
        seen = shapely.clip_by_rect(shapely.box(*label.box).buffer(1e-3), *self._view.bounds)
        if seen.is_empty:
            return None
        west, south, east, north = seen.bounds
        x, y = (west + east) / 2, (south + north) / 2
        half = np.array([width, height]) * self._point / 2
        spots = [] if is_plant else [(x, y)]
        for gap in (4, 14, 26):
            across, up = half + gap * self._point
            spots += [(x, north + up), (x, south - up), (east + across, y), (west - across, y)]
        for spot in (*spots, (x, y)):
            box = shapely.box(*(spot - half), *(spot + half))
            near = self._sources.query(box, predicate="dwithin", distance=2.5 * self._point)
            if self._view.covers(box) and not len(near) and not shapely.intersects(box, self.taken).any():
                self.taken.append(box)
                return spot
        return None


def shortened(name: str) -> str:
    return name if len(name) <= 40 else name[:39] + "…"


def scale_bar(most: float) -> tuple[float, str]:
    """A round length of at most so many metres, and its label."""
    power = 10 ** math.floor(math.log10(most))
    metres = max(step * power for step in (1, 2, 5) if step * power <= most)
    return metres, f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
