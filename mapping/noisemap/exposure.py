"""Counting dwellings, people and area by class, interval and municipality (B5.2.4, B5.9.4)."""

from collections.abc import Collection
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike, NDArray

from mapping.acoustics.noise_classes import CLASSES, QUIET_FACADE, NoiseClass, lower_level, siblings
from mapping.denmark.crs import CRS
from mapping.errors import Problem
from mapping.inputs.model import Layers
from mapping.noisemap.borders import is_cut
from mapping.noisemap.median import placement, shared_out

COUNTS = ("tot_dwel", "tot_peop", "dwel_exp", "peop_exp", "dwel_ins", "peop_ins", "dwel_fac", "peop_fac")
_BUILDING_COLUMNS = (
    "id",
    "height",
    "floors",
    "residential",
    "dwellings",
    "residents",
    "insulated",
    "address",
)


@dataclass(frozen=True)
class Exposure:
    buildings: gpd.GeoDataFrame
    """Those of `Layers`, with `municipality`, `in_agglomeration`, and for each class its highest façade level
    in a column named as the class. `G1_quiet` and the like are 1, 0 or NaN, as judged on Lden at 4 m."""
    table: pd.DataFrame
    """`komm`, `noise_cl`, `noise_in`, `COUNTS` and `tot_area`, in the delivery's order; NA is not given."""
    notices: tuple[Problem, ...]


def interval_of(levels: ArrayLike, noise_class: NoiseClass) -> NDArray[np.int32]:
    """Each level's interval, or 0 for none."""
    intervals = np.zeros(np.shape(levels), dtype=np.int32)
    for interval in reversed(noise_class.intervals):
        intervals[np.asarray(levels) >= lower_level(interval)] = interval
    return intervals


def count_exposure(
    layers: Layers,
    facades: gpd.GeoDataFrame,
    zones: dict[str, gpd.GeoDataFrame],
    own_code: int | None,
    on_every_facade: Collection[str] = (),
    road_area: shapely.Geometry | None = None,
    by_median: Collection[str] = (),
) -> Exposure:
    """Count for each class of `zones`. Only the classes calculated `on_every_facade` can show a quiet one.

    A building beyond `road_area` has no level in class B.
    """
    borders = _Borders(layers.municipalities, own_code)
    buildings = _buildings_with_levels(layers, facades, list(zones), on_every_facade)
    points = shapely.point_on_surface(buildings.geometry.to_numpy())
    buildings["municipality"], strays = borders.locate(points)
    buildings["in_agglomeration"] = _covered(points, layers.agglomeration)
    is_bordered = own_code in set(layers.municipalities.get("code", ()))
    left_out = []
    if road_area is not None:
        abroad = (buildings["municipality"] != own_code).to_numpy() & is_bordered
        beyond = abroad | ~shapely.intersects(road_area, points)
        left_out = _end_roads(buildings, facades, by_median, beyond)
    rows = []
    for letter in sorted({code[0] for code in zones}):
        codes = sorted(code for code in zones if code[0] == letter)
        areas = {code: borders.areas(zones[code], exact=CLASSES[code].major) for code in codes}
        mapped = set(buildings["municipality"][buildings[codes].notna().any(axis=1)])
        mapped |= {komm for area in areas.values() for komm, _ in area}
        if is_cut(letter) and is_bordered:
            mapped = {own_code}
        for code in codes:
            homes = shared_out(buildings, placement(buildings, facades, code, code in by_median), code)
            for komm in sorted(mapped or borders.fallback):
                rows += _rows(homes[homes["municipality"] == komm], CLASSES[code], komm, areas[code], layers)
    table = pd.DataFrame(rows, columns=["komm", "noise_cl", "noise_in", *COUNTS, "tot_area"])
    table = table.astype(dict.fromkeys(COUNTS, "Int64") | {"tot_area": float})
    table = table.sort_values(["komm", "noise_cl", "noise_in"], ignore_index=True)
    return Exposure(buildings, table, (*_notices(layers, buildings, zones, strays), *left_out))


def municipality_of(shapes: gpd.GeoSeries, layers: Layers, own_code: int | None) -> NDArray[np.int64]:
    return _Borders(layers.municipalities, own_code).locate(shapely.point_on_surface(shapes.to_numpy()))[0]


class _Borders:
    """What lies in no municipality, on a pier or at sea, goes to the nearest."""

    def __init__(self, municipalities: gpd.GeoDataFrame, own_code: int | None) -> None:
        self._own_code = own_code or 0
        self._shapes = municipalities.geometry.to_numpy()
        self._codes = np.array(municipalities.get("code", ()), dtype=np.int64)
        self._tree = shapely.STRtree(self._shapes)
        self.fallback = {self._own_code} if own_code or not len(self._codes) else set(self._codes.tolist())

    def locate(self, shapes: NDArray[np.object_]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """The code of each shape, and whether it lies outside them all."""
        if not len(self._codes):
            return np.full(len(shapes), self._own_code), np.zeros(len(shapes), dtype=bool)
        row = np.full(len(shapes), len(self._codes))
        border, inside = shapely.STRtree(shapes).query(self._shapes, predicate="intersects")
        np.minimum.at(row, inside, border)
        outside = row == len(self._codes)
        row[outside] = self._tree.nearest(shapes[outside])
        return self._codes[row], outside

    def areas(self, zones: gpd.GeoDataFrame, exact: bool) -> dict[tuple[int, int], float]:
        """m² by municipality and interval. Unless `exact`, a polygon counts whole in each that it touches."""
        rest = zones.geometry.to_numpy().copy()
        intervals = zones["interval"].to_numpy()
        pieces: list[tuple[int, int, float]] = []
        for row in np.unique(self._tree.query(rest)[1]):
            border = self._shapes[row]
            shapely.prepare(border)
            hit = np.flatnonzero(shapely.intersects(border, rest))
            before = shapely.area(rest[hit])
            if exact:
                within = shapely.covers(border, rest[hit])
                rest[hit[within]] = shapely.Polygon()
                rest[hit[~within]] = shapely.difference(rest[hit[~within]], border)
                before -= shapely.area(rest[hit])
            pieces += zip(self._codes[row].repeat(len(hit)), intervals[hit], before, strict=True)
        if exact or not len(self._codes):
            parts, of = shapely.get_parts(rest, return_index=True)
            parts, of = parts[shapely.area(parts) > 0], of[shapely.area(parts) > 0]
            codes = self.locate(shapely.point_on_surface(parts))[0]
            pieces += zip(codes, intervals[of], shapely.area(parts), strict=True)
        areas: dict[tuple[int, int], float] = {}
        for code, interval, area in pieces:
            if area > 0:
                areas[int(code), int(interval)] = areas.get((code, interval), 0) + area
        return areas


def _buildings_with_levels(
    layers: Layers, facades: gpd.GeoDataFrame, codes: list[str], on_every_facade: Collection[str]
) -> gpd.GeoDataFrame:
    frame = pd.DataFrame(layers.buildings).reindex(columns=_BUILDING_COLUMNS)
    frame[["dwellings", "residents"]] = frame[["dwellings", "residents"]].astype(float).fillna(0)
    by_building = pd.DataFrame(facades).reindex(columns=["building", *codes]).groupby("building")
    highest, lowest = (
        levels.reindex(frame.index).astype(float) for levels in (by_building.max(), by_building.min())
    )
    for code in codes:
        frame[code] = highest[code]
        judged = next(one.code for one in siblings(code) if one.indicator == "Lden" and one.at_four_metres)
        if judged in on_every_facade:
            spread = highest[judged] - lowest[judged]
            frame[f"{code}_quiet"] = (spread > QUIET_FACADE).astype(float).where(spread.notna())
    return gpd.GeoDataFrame(frame, geometry=layers.buildings.geometry.to_numpy(), crs=CRS)


def _end_roads(
    buildings: gpd.GeoDataFrame, facades: pd.DataFrame, by_median: Collection[str], beyond: NDArray[np.bool_]
) -> list[Problem]:
    """Take class B off these buildings, and say who would have been counted."""
    codes = [code for code in CLASSES if is_cut(code) and code in buildings]
    exposed = np.zeros(len(buildings))
    for code in codes:
        placed = placement(buildings, facades, code, code in by_median)
        in_zones = placed.share * (placed.level >= CLASSES[code].lowest_level)
        exposed = np.maximum(exposed, beyond * np.bincount(placed.building, in_zones, len(buildings)))
    for name in (*codes, *(f"{code}_quiet" for code in codes)):
        if name in buildings:
            buildings.loc[beyond, name] = np.nan
    dwellings, residents = exposed @ buildings[["dwellings", "residents"]].to_numpy(float)
    message = (
        f"class B ends at the municipality's and the agglomeration's border (B5.3), so {dwellings:.0f} "
        f"exposed dwellings with {residents:.0f} residents beyond it are not counted"
    )
    return [Problem(message)] if dwellings or residents else []


def _covered(points: NDArray[np.object_], areas: gpd.GeoDataFrame) -> NDArray[np.bool_]:
    covered = np.zeros(len(points), dtype=bool)
    if len(areas):
        covered[shapely.STRtree(points).query(areas.geometry.to_numpy(), predicate="intersects")[1]] = True
    return covered


def _rows(
    buildings: pd.DataFrame,
    noise_class: NoiseClass,
    komm: int,
    areas: dict[tuple[int, int], float],
    layers: Layers,
) -> list[dict[str, object]]:
    people = buildings[["dwellings", "residents"]].to_numpy(dtype=float)
    intervals = interval_of(buildings[noise_class.code], noise_class)
    insulated = buildings["insulated"].to_numpy(dtype=float)
    inside = buildings["in_agglomeration"].to_numpy()
    counted = (~inside if noise_class.major else inside | layers.agglomeration.empty) & people.any(axis=1)
    knows_insulation = "insulated" in layers.buildings and layers.buildings["insulated"].notna().any()

    def total(suffix: str, chosen: NDArray[np.bool_]) -> dict[str, object]:
        # Half up, and clear of the noise that sharing out leaves in a sum.
        sums = np.floor(people[chosen].sum(axis=0) + 0.5 + 1e-9)
        return {suffix.format(name): int(n) for name, n in zip(("dwel", "peop"), sums, strict=True)}

    rows = []
    for interval in noise_class.intervals:
        exposed = counted & (intervals == interval)
        row = {"komm": komm, "noise_cl": noise_class.code, "noise_in": interval} | total("{}_exp", exposed)
        if knows_insulation and ((insulated[exposed] == 1).any() or not np.isnan(insulated[exposed]).any()):
            row |= total("{}_ins", exposed & (insulated == 1))
        if f"{noise_class.code}_quiet" in buildings:
            row |= total("{}_fac", exposed & (buildings[f"{noise_class.code}_quiet"].to_numpy() == 1))
        if noise_class.major:
            row["tot_area"] = round(areas.get((komm, interval), 0) / 1e6, 3)
            if noise_class.indicator == "Lden":
                row |= total("tot_{}", intervals == interval)
        rows.append(row)
    return rows


def _notices(
    layers: Layers, buildings: gpd.GeoDataFrame, zones: dict[str, gpd.GeoDataFrame], strays: NDArray[np.bool_]
) -> list[Problem]:
    lived_in = buildings[["dwellings", "residents"]].to_numpy().any(axis=1)
    if not lived_in.any():
        return []
    exposed = {code: lived_in & (interval_of(buildings[code], CLASSES[code]) > 0) for code in zones}
    nobody = np.zeros(len(buildings), dtype=bool)
    in_town = np.any([nobody, *(exposed[code] for code in zones if not CLASSES[code].major)], axis=0)
    anywhere = np.any([nobody, *exposed.values()], axis=0)
    people = buildings[["dwellings", "residents"]].to_numpy()
    checks = [
        (
            strays & anywhere,
            "lie in no municipality, and are counted in the nearest",
            "Check that the `municipalities` layer covers the map.",
        ),
        (
            in_town & ~buildings["in_agglomeration"].to_numpy() & bool(len(layers.agglomeration)),
            "lie outside the agglomeration, and are not counted in the classes B, D, F and G",
            "Check the `agglomeration` layer.",
        ),
    ]
    notices = [
        Problem(
            f"{chosen.sum()} exposed buildings {what}",
            cure,
            feature=f"building {buildings['id'][chosen].iloc[0]}",
            warning=bool(people[chosen].sum() > 0.01 * people[anywhere].sum()),
        )
        for chosen, what, cure in checks
        if chosen.any()
    ]
    if layers.agglomeration.empty and any(CLASSES[code].major for code in zones):
        notices.append(
            Problem(
                "there is no `agglomeration` layer, so the classes A, C and E count everyone as outside one",
                "Add the layer if the map reaches into an agglomeration.",
                warning=True,
            )
        )
    return notices
