"""Which municipality is mapped, and which part of the downloads it needs."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from mapping.denmark.municipalities import MUNICIPALITIES, named
from mapping.errors import InputError, Problem
from mapping.files.text import quoted, suggestion
from mapping.inputs.schema import POLYGON
from mapping.inputs.strays import MAX_DISTANCE
from mapping.preparation.downloads.columns import codes, current, key, texts
from mapping.preparation.downloads.reading import Found
from mapping.preparation.downloads.shapes import layer, together, valid
from mapping.preparation.downloads.themes import MUNICIPALITY
from mapping.preparation.report import Report, counted

NEAR = 500.0
"""Buildings and screens beyond the border are kept this far, in metres: this project's choice."""
FAR = 4000.0
"""No road beyond this counts (table B5.2)."""


@dataclass(frozen=True)
class Area:
    code: int | None
    outline: shapely.Geometry | None
    """None where all of the downloads are kept."""

    def reaches(self, frame: gpd.GeoDataFrame, metres: float | NDArray[np.float64]) -> NDArray[np.bool_]:
        if self.outline is None or frame.empty:
            return np.ones(len(frame), dtype=bool)
        shapely.prepare(self.outline)
        return np.asarray(shapely.dwithin(self.outline, frame.geometry.to_numpy(), metres))

    def clip(self, frame: gpd.GeoDataFrame, metres: float, noun: str, report: Report) -> gpd.GeoDataFrame:
        kept = self.reaches(frame, metres)
        if not kept.all():
            report.skip(f"{counted((~kept).sum(), noun)} lie over {metres:,.0f} m beyond the municipality")
        return frame[kept].reset_index(drop=True)


def municipality_code(given: int | str | None) -> int | None:
    """From its code or its name."""
    if given is None:
        return None
    text = str(given).strip()
    by_name = {key(name): code for code, name in MUNICIPALITIES.items()}
    plain = key(text).removesuffix("kommune")
    code = int(text) if text.isdecimal() and len(text) < 9 else by_name.get(plain) or by_name.get(plain[:-1])
    if code not in MUNICIPALITIES:
        cure = suggestion(text, MUNICIPALITIES.values()) or "Give its code, such as 155, or its name."
        raise InputError(Problem(f"{quoted(text)} is no Danish municipality", cure))
    return code


def borders_of(found: list[Found], report: Report) -> gpd.GeoDataFrame:
    """One row a municipality, with its islands."""
    parts = []
    for one in found:
        code = codes(one.frame, *MUNICIPALITY)
        scale = texts(one.frame, "skala")
        shapes = shapely.force_2d(valid(one.shapes, POLYGON))
        kept = current(one.frame) & ~shapely.is_missing(shapes) & (scale == min(scale, key=len))
        if strange := int((kept & ~code.isin(MUNICIPALITIES)).sum()):
            report.skip(f"{counted(strange, 'area')} have no municipality code in force", file=one.file)
        kept &= code.isin(MUNICIPALITIES)
        parts.append(layer(shapes[kept], code=code[kept]))
    borders = together(parts)
    return borders.dissolve("code").reset_index() if len(borders) else borders


def choose_area(
    given: int | None, borders: gpd.GeoDataFrame, features: gpd.GeoDataFrame, report: Report
) -> Area:
    """`features` are points of the buildings, roads and sources, with the `municipality` that each names."""
    own = features["municipality"].where(features["municipality"].isin(MUNICIPALITIES))
    if len(borders):
        border, inside = features.sindex.query(borders.geometry, predicate="intersects")
        located = pd.Series(np.nan, own.index)
        located.iloc[inside] = borders["code"].to_numpy()[border]
        own = located.fillna(own)
    votes = own.value_counts()
    code = given or (int(votes.idxmax()) if len(votes) else None)
    has_border = code in set(borders.get("code", ()))
    if given and len(features) and given not in votes.index and (has_border or own.notna().mean() > 0.5):
        where = f"they lie in {named(int(votes.idxmax()))}" if len(votes) else "they lie elsewhere"
        message = f"none of the buildings and roads are in {named(given)}: {where}"
        raise InputError(Problem(message, "Check --municipality, and the downloads."))
    if code and not given:
        others = "" if len(votes) == 1 else f", which has most of them; {len(votes) - 1} more are touched"
        report.assume(
            f"by the downloads, the municipality is {named(code)}{others}",
            "Name another with --municipality." if others else "",
            warning=votes.iloc[0] < 0.75 * votes.sum(),
        )
    points = shapely.get_coordinates(features.geometry.to_numpy())
    centre = np.median(points[own == code] if code in votes.index else points, axis=0) if len(points) else 0
    near = np.hypot(*(points - centre).T) < 0.7 * MAX_DISTANCE
    if has_border and (given or not near.all()):
        return Area(code, borders.geometry[borders["code"] == code].iloc[0])
    if near.all() and not (given and len(votes) > 1):
        return Area(code, None)
    if code not in votes.index and near.mean() < 0.99:
        cure = "Name one with --municipality and add DAGI's borders, or download a smaller area."
        raise InputError(Problem("the downloads cover far more than one municipality", cure))
    report.assume("with no border, the municipality is taken to reach as far as its own buildings and roads")
    chosen = near & (own == code).to_numpy() if code in votes.index else near
    return Area(code, shapely.convex_hull(shapely.multipoints(points[chosen])))
