"""Buildings and screens alike, as single shapes with a top."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
import shapely

from mapping.inputs.model import ABSORPTION_COLUMNS, Layers, Terrain
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.scene.segments import ground_at

LEAST_REFLECTION = 0.2
_LONGEST_PIECE = 10.0
"""A screen's top follows the ground in pieces of at most this many metres."""


@dataclass(frozen=True)
class Solids:
    shapes: Records
    """Polygons and lines."""
    base: Floats
    """The ground that each stands on; NaN for a screen, which follows it."""
    height: Floats
    rho: Floats
    """0 if it does not reflect."""
    building: Integers
    """Row of the buildings layer, or −1."""
    slope: Floats
    """[solid, east or north]: of a top that does not follow the ground, from its middle."""
    spectrum: Floats
    """[solid, band]: ρ, of which `rho` is then the largest. NaN where it is the same in all bands."""

    def __len__(self) -> int:
        return len(self.shapes)

    def __add__(self, other: "Solids") -> "Solids":
        return Solids(*(np.r_[getattr(self, one.name), getattr(other, one.name)] for one in fields(self)))

    def take(self, rows: Records) -> "Solids":
        return Solids(*(getattr(self, one.name)[rows] for one in fields(self)))

    def with_spectra(self) -> "Solids":
        return self.take(~np.isnan(self.spectrum[:, 0]))

    def touching(self, region: shapely.Geometry) -> "Solids":
        """Without their rows, which must not make a stored tile look changed."""
        some = self.take(shapely.intersects(region, self.shapes))
        return replace(some, building=np.full(len(some), -1))

    @property
    def is_area(self) -> Records:
        return np.asarray(shapely.get_dimensions(self.shapes) == 2)

    def top_at(self, rows: Integers, xy: Floats, terrain: Terrain | None) -> Floats:
        """In whole tenths of a millimetre, so that roofs which are meant to be level with each other are."""
        base = self.base[rows]
        follows = np.isnan(base)
        base[follows] = ground_at(terrain, *xy[follows].T)
        sloping = np.flatnonzero(self.slope[rows].any(axis=1))
        middle = shapely.get_coordinates(shapely.centroid(self.shapes[rows[sloping]]))
        base[sloping] += ((xy[sloping] - middle) * self.slope[rows[sloping]]).sum(axis=1)
        return np.round(base + self.height[rows], 4)

    def tops(self, terrain: Terrain | None) -> Floats:
        """The highest point of each."""
        xy, row = shapely.get_coordinates(self.shapes, return_index=True)
        tops = np.full(len(self), -np.inf)
        np.maximum.at(tops, row, self.top_at(row, xy, terrain))
        return tops


def plain_solids(shapes: Records, base: Floats, height: Floats, rho: Floats, building: Integers) -> Solids:
    level = np.zeros((len(shapes), 2))
    no_spectrum = np.full((len(shapes), 8), np.nan)
    return Solids(shapes, base, height, rho, building, level, no_spectrum)


def _as_drawn(screens: Solids, columns: pd.DataFrame, terrain: Terrain | None) -> Solids:
    """With each one's absorption by band, and the straight top of one that has a `rise`."""
    given = columns.reindex(columns=[*ABSORPTION_COLUMNS, "rise"]).to_numpy(float)
    spectrum = np.where(np.isnan(given[:, :8]), screens.rho[:, None], 1 - given[:, :8])
    rho = spectrum.max(axis=1)
    base = screens.base.copy()
    slope = screens.slope.copy()
    spectrum[np.ptp(spectrum, axis=1) == 0] = np.nan
    rows = np.flatnonzero(~np.isnan(given[:, 8]))
    start, end = (shapely.get_coordinates(shapely.get_point(screens.shapes[rows], at)) for at in (0, -1))
    base[rows] = (ground_at(terrain, *start.T) + ground_at(terrain, *end.T)) / 2
    slope[rows] = (end - start) * (given[rows, 8] / ((end - start) ** 2).sum(axis=1))[:, None]
    return replace(screens, base=base, rho=rho, slope=slope, spectrum=spectrum)


def solids_of(layers: Layers, as_drawn: bool = False) -> Solids:
    found = plain_solids(np.empty(0, object), np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.int64))
    for layer, is_building in ((layers.buildings, True), (layers.screens, False)):
        if layer.empty:
            continue
        shapes, row = shapely.get_parts(layer.geometry.to_numpy(), return_index=True)
        height, rho = (layer[name].to_numpy(float)[row] for name in ("height", "reflection"))
        rho = rho if as_drawn else np.where(rho > LEAST_REFLECTION, rho, 0)
        if is_building:
            solids = plain_solids(shapes, layer["base"].to_numpy(float)[row], height, rho, row)
        else:
            if layers.terrain:
                shapes = shapely.segmentize(shapes, min(layers.terrain.cell, _LONGEST_PIECE))
            solids = plain_solids(shapes, np.full(len(row), np.nan), height, rho, np.full(len(row), -1))
            solids = _as_drawn(solids, layer.iloc[row], layers.terrain) if as_drawn else solids
        found += solids.take((height > 0) & (solids.is_area == is_building) & (shapely.length(shapes) > 0))
    return found
