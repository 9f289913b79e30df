"""A project's layers, checked and in EPSG:25832: what every later step reads."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import map_coordinates

from mapping.acoustics.bands import BANDS
from mapping.acoustics.kinds import AIRCRAFT, INDUSTRY, LINE_KINDS, RAILWAYS, ROADS, SourceKind
from mapping.denmark.crs import CRS
from mapping.errors import Problem
from mapping.inputs.account import FileAccount, PeopleAccount
from mapping.inputs.aircraft.flight_paths import Route
from mapping.inputs.terrain.mesh import TriangleSurface

LWA_COLUMNS = tuple(f"lwa_{band}" for band in BANDS)
ABSORPTION_COLUMNS = tuple(f"absorption_{band}" for band in BANDS)


@dataclass(frozen=True)
class Terrain:
    """Elevations in metres at the centres of square cells, with no gaps. Row 0 is the northernmost."""

    values: NDArray[np.float32]
    west: float
    """x of the first column's centres."""
    north: float
    """y of the first row's centres."""
    cell: float
    triangles: NDArray[np.float64] | None = None
    """[triangle, corner, x y z], where the terrain was given as vectors. They fill a rectangle, and are then
    the true surface, of which the raster is a copy for the Nordic method's ridges."""

    @cached_property
    def _mesh(self) -> TriangleSurface:
        assert self.triangles is not None
        return TriangleSurface(self.triangles)

    def elevation(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.float64]:
        """Bilinear between centres, or linear in each triangle; further out, the value at the edge."""
        if self.triangles is not None:
            return self._mesh.elevation(x, y)
        rows = (self.north - np.atleast_1d(np.asarray(y, dtype=float))) / self.cell
        columns = (np.atleast_1d(np.asarray(x, dtype=float)) - self.west) / self.cell
        return map_coordinates(self.values, [rows, columns], order=1, mode="nearest", output=np.float64)


def period_columns(stem: str) -> list[str]:
    """The roads' columns of one flow or speed, for day, evening and night."""
    return [f"{stem}_{period}" for period in "den"]


JUNCTIONS = ("lights", "roundabout")


class TrafficLanes(NamedTuple):
    """Where vehicles drive in the open, in straight pieces of at most 5 m. A lane's follow one another."""

    road: NDArray[np.intp]
    """Row of `Layers.roads`, or of `Layers.railways`: a track is one lane."""
    ends: NDArray[np.float64]
    """[piece, end, x y z]. z is a deck's elevation, and NaN on the terrain."""
    share: NDArray[np.float64]
    """Of the road's traffic."""
    forward: NDArray[np.float64]
    """The share of that which drives from the first end to the second."""
    slope: NDArray[np.float64]
    """In %, positive where that is uphill."""
    junction: NDArray[np.intp]
    """The nearest one's kind, as a place in `JUNCTIONS`."""
    junction_distance: NDArray[np.float64]
    edges: NDArray[np.float64]
    """[piece, left or right]: the distance to the edge of the road."""


def empty_layer() -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(geometry=[], crs=CRS)


@dataclass(frozen=True)
class Layers:
    """Every frame is 2D, valid, indexed 0…n−1 and may be multi-part. An empty one may lack its columns.

    They are the same for every method. Those that a method has more to say of keep the working columns
    that tell where each row came from.
    """

    industry: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`id` (unique text), `plant`, `height`, `LWA_COLUMNS` (the whole feature's; −inf is a silent band),
    `hours_day`, `hours_evening`, `hours_night`, `days_per_year`, `azimuth` (degrees clockwise from grid
    north) and `directivity`: None, or an (n, 9) array of an angle clockwise from the azimuth, rising from 0
    to 360, and eight corrections in dB that are linear in between. No part lies in a building below its roof.

    Activities are already turned into power and hours. For permits there are also `lwa` (the stated total),
    `overlap` (the bands are this many times that), `share_ref_day` … (see `emission.activities`), `lwa_max`,
    `penalty` and `spread`.
    """
    roads: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`id` (unique text), `name`; the `period_columns` of each category's vehicles an hour (`light_d` …),
    of their speeds (`v_light_d` …; 0 with no traffic) and of the `total`; `aadt`, `width`, `lanes`,
    `height`, `gradient` (or NaN); the booleans `oneway`, `major`, `motorway` and `tunnel`; and the surfaces
    as they were typed."""
    junctions: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`kind`."""
    dense_towns: gpd.GeoDataFrame = field(default_factory=empty_layer)
    lanes: TrafficLanes | None = None
    """None if no road can be heard."""
    assumed: dict[str, float] = field(default_factory=dict)
    """The kilometres of road that each assumption covers."""
    railways: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`id` (unique text), `track` (the id as given, which a track's pieces share), `name`, `speed` (its
    limit, or NaN), `track_type`, `roughness` and `bridge` (as typed, or None), `on_bridge` (1 or 0 where
    `bridge` was a yes or a no), `joints` and `radius` (or NaN), `curve` (that curve's length), `width`,
    `height`, `adjust_db`; and the booleans `turnout`, `slab`, `major`, `tunnel` and `in_use`."""
    trains: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """With no geometry: `track`, `type` (as typed), `speed` (NaN for the track's), `idle_minutes`,
    `adjust_db`, `length`, and a day's traffic in `day`, `evening` and `night`, in the `unit` (or None)."""
    train_emission: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """With no geometry: `type`, `height` (or NaN), `band`, `a` and `b`."""
    rails: TrafficLanes | None = None
    """None if no track can be heard."""
    assumed_of_tracks: dict[str, float] = field(default_factory=dict)
    flight_tracks: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """Single lines: `id` (unique), `operation`, `dispersion` (text), `threshold_height`, `runway_length`."""
    flights: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """With no geometry: `id`, `aircraft`, `stands_for`, `track`, `operation`, `profile`, `stage`, the year's
    movements in `day`, `evening` and `night`, `adjust_db`, and `route`, a place in `routes`."""
    routes: tuple[Route, ...] = ()
    major_airport: bool = False
    buildings: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`id`, `height`, `base` (mean ground under the footprint), `floors`, `reflection`, `residential`,
    `dwellings` and `residents` (floats, with the population layer shared out) and `insulated` (1, 0 or NaN).
    A building of height 0 is left out."""
    screens: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`height`, `reflection` and `ABSORPTION_COLUMNS`. A straight one whose top does not follow the ground
    has the top's `rise` from its start to its end."""
    ground: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`g`; where polygons overlap, the later one counts."""
    terrain: Terrain | None = None
    vegetation: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`height`."""
    scattering: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`height`, and `alpha` in dB/m for the bands from 125 Hz up."""
    municipalities: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`code`, an integer."""
    agglomeration: gpd.GeoDataFrame = field(default_factory=empty_layer)
    quiet_areas: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`name`."""
    places: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """Points with a `name`, to label the maps."""
    receivers: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """`id`, `height`, and for permits `plant`, `area_type`, `limit_day` … `limit_max` and `penalty`."""
    screening: gpd.GeoDataFrame = field(default_factory=empty_layer)
    """A plant's centre for each of its control points: `plant`, `distance`, `limit_day` … `limit_night`."""
    sensitive_areas: gpd.GeoDataFrame = field(default_factory=empty_layer)
    has_population: bool = True
    """False where no layer gives any count: the zeros then mean unknown."""
    unplaced_dwellings: float = 0
    unplaced_residents: float = 0
    """What the population layer has and no building could take."""
    file_accounts: tuple[FileAccount, ...] = ()
    people_accounts: dict[str, PeopleAccount] = field(default_factory=dict)
    """Of `dwellings` and of `residents`."""
    notices: tuple[Problem, ...] = ()
    """Every repair and assumption made while reading."""
    files: tuple[Path, ...] = ()
    """Every file read, sidecars included."""
    unread: tuple[str, ...] = ()
    """The layers that have a file with a fault."""

    def lanes_of(self, kind: SourceKind) -> TrafficLanes | None:
        return {ROADS: self.lanes, RAILWAYS: self.rails}[kind]

    @property
    def letters(self) -> str:
        """Of the classes that these layers have sources for."""
        found = INDUSTRY.letter if len(self.industry) else ""
        for kind in LINE_KINDS:
            if (lanes := self.lanes_of(kind)) is not None:
                has_major = getattr(self, kind.layer)["major"].to_numpy(bool)[lanes.road].any()
                found += kind.letters if has_major else kind.letter
        if self.routes:
            found += AIRCRAFT.major_letter if self.major_airport else AIRCRAFT.letter
        return found
