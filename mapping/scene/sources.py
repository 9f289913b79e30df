"""One kind of source as arrays: its geometry, and its power by period."""

import hashlib
from dataclasses import dataclass, fields

import numpy as np
import shapely

from mapping.acoustics.decibels import to_energy
from mapping.acoustics.periods import DAYS_A_YEAR, MAP_HOURS, PERIOD_HOURS
from mapping.files.text import name_key
from mapping.inputs.model import LWA_COLUMNS, Layers
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.paths.model import EMITTER

_HOURS_COLUMNS = [f"hours_{period}" for period in MAP_HOURS]


@dataclass(frozen=True)
class Sources:
    """One row for each single point, line or polygon; a multi-part feature's share its power by size."""

    feature: Integers
    """Row of the kind's layer."""
    shapes: Records
    emitters: Records
    """Each with the source's whole power, at its centre, not yet placed in a scene."""
    share: Floats
    """Of the feature's power."""
    duty: Floats
    """The share of the year's day, evening and night hours in which it runs."""
    directivities: Records
    """A table or None for each."""
    plant: Records
    """A number made from its plant's name. A source with none is its own plant."""

    def __len__(self) -> int:
        return len(self.feature)

    def take(self, rows: Integers) -> "Sources":
        return Sources(*(getattr(self, field.name)[rows] for field in fields(self)))

    def directivity_table(self) -> tuple[Floats, Integers]:
        """All the tables in one, and the row at which each starts; the last is the end."""
        tables = [np.zeros((0, 9)) if table is None else table for table in self.directivities]
        return np.concatenate([np.zeros((0, 9)), *tables]), np.cumsum([0, *map(len, tables)])


def _seed(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], "little")


def industry_sources(layers: Layers, lateral_paths: bool = True) -> Sources:
    industry = layers.industry
    if industry.empty:
        nothing = np.empty(0, object)
        return Sources(
            np.empty(0, np.int64),
            nothing,
            np.empty(0, EMITTER),
            np.empty(0),
            np.empty((0, 3)),
            nothing,
            np.empty(0, np.uint64),
        )
    shapes, feature = shapely.get_parts(industry.geometry.to_numpy(), return_index=True)
    size = np.choose(shapely.get_dimensions(shapes), [1.0, shapely.length(shapes), shapely.area(shapes)])
    shapes = shapes[size > 0]
    feature = feature[size > 0]
    size = size[size > 0]
    share = size / np.bincount(feature, size)[feature]
    rows = industry.iloc[feature]
    emitters = np.zeros(len(shapes), EMITTER)
    emitters["x"], emitters["y"] = shapely.get_coordinates(shapely.centroid(shapes)).T
    emitters["height"], emitters["azimuth"] = rows["height"], rows["azimuth"].fillna(0)
    emitters["power"] = to_energy(rows[list(LWA_COLUMNS)]) * share[:, None]
    emitters["has_sides"] = (shapely.get_dimensions(shapes) == 0) & lateral_paths
    piece = np.arange(len(feature)) - np.searchsorted(feature, feature)
    emitters["seed"] = [_seed(f"{name}/{number}") for name, number in zip(rows["id"], piece, strict=True)]
    duty = (
        rows[_HOURS_COLUMNS].to_numpy(float)
        / PERIOD_HOURS
        * rows[["days_per_year"]].to_numpy(float)
        / DAYS_A_YEAR
    )
    directivities = np.empty(len(shapes), object)
    for i, table in enumerate(rows["directivity"]):
        directivities[i] = table if isinstance(table, np.ndarray) else None
    names = zip(rows["plant"].fillna(""), rows["id"], strict=True)
    plant = np.array([_seed(name_key(plant) or f" {name}") for plant, name in names], np.uint64)
    return Sources(feature, shapes, emitters, share, duty, directivities, plant)
