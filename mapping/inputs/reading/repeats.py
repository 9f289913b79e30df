"""The same thing given twice, in two files or in two rows."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from mapping.inputs.account import COUNTS, GIVEN_TWICE
from mapping.inputs.findings import FEATURE, FILE, Findings
from mapping.inputs.schema import LABELS, POINT, POLYGON, Schema

_SAME_WITHIN = 0.1
"""In metres: what rounding and reprojection do to a copy."""
_SHARED_AREA, _SHARED_FOOTPRINT = 0.05, 0.8
"""Counted areas overlap from this share of the smaller on, and footprints from this share of the larger."""
_OTHER = "_other"


def without_repeats(frame: gpd.GeoDataFrame, schema: Schema, findings: Findings) -> gpd.GeoDataFrame:
    """Leave out what is surely a repeat, and warn of what only may be a repeat."""
    if schema.repeats == "harmless" or len(frame) < 2:
        return frame
    frame = frame.assign(_place=_places(frame.geometry.to_numpy()))
    if "oneway" in schema.column_names:
        frame["_place"] = 2 * frame["_place"] + ((frame["oneway"] == 1) & _is_reversed(frame))
    values = [name for name in schema.column_names if name not in LABELS]
    # Two sources under two names may well be two.
    is_source = schema.repeats in ("stack", "along")
    labels = [name for name in schema.column_names if name in LABELS] if is_source else []
    shared = frame[frame["_place"].duplicated(keep=False)]
    # A file may have several alike, such as the flats at one address: the other's first repeats its first.
    nth = shared.groupby([FILE, "_place", *values, *labels], dropna=False).cumcount()
    shared = shared.assign(_nth=nth.where(_inhabited(shared) | (schema.repeats == "stack"), 0))
    copies = _later(shared, ["_place", "_nth", *values, *labels])
    _report(
        copies,
        "it is given twice, here and as {}, and is used once",
        "Remove one.",
        findings,
        is_source or bool(_inhabited(copies).any()),
    )
    findings.tally.leave_out(copies, GIVEN_TWICE)
    findings.tally.leave_unplaced(copies, GIVEN_TWICE)
    frame, shared = frame.drop(index=copies.index), shared.drop(index=copies.index)

    if set(COUNTS) <= set(values):
        doubtful = pd.concat([_same_place(shared), _overlapping(frame, schema)])
    elif schema.repeats == "stack":
        same_id = _later(shared[shared["id"].notna()], ["_place", "id"]) if "id" in shared else shared[:0]
        doubtful = pd.concat([_later(shared, ["_place", *values]), same_id[same_id["_apart"]]])
    else:
        return frame.reset_index(drop=True)
    _report(
        doubtful[~doubtful.index.duplicated()],
        "it seems to be given twice, here and as {}, and both are counted",
        "If they are one, remove one. If they are two, give them as one, with their sum.",
        findings,
        True,
    )
    return frame.reset_index(drop=True)


def _places(shapes: NDArray[np.object_]) -> NDArray[np.intp]:
    """One number for shapes that are the same."""
    boxes, box_of = np.unique(shapely.bounds(shapes).round(2), axis=0, return_inverse=True)
    a, b = KDTree(boxes).query_pairs(_SAME_WITHIN, p=np.inf, output_type="ndarray").T
    near = connected_components(
        coo_array((np.ones(len(a)), (a, b)), shape=(len(boxes),) * 2), directed=False
    )[1]
    groups = near[box_of.ravel()]
    places, left = np.arange(len(shapes)), np.arange(len(shapes))
    # Shapes in one box may differ, as the two halves of a square do; a few rounds sort them out.
    for _ in range(4):
        _, first, group = np.unique(groups[left], return_index=True, return_inverse=True)
        model = left[first][group]
        left, model = left[left != model], model[left != model]
        same = shapely.hausdorff_distance(shapes[left], shapes[model]) <= 2 * _SAME_WITHIN
        places[left[same]] = model[same]
        left = left[~same]
    return places


def _paired(later: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """The `later` rows, each with the name of its `earlier` one and whether that is in another file."""
    apart = later[FILE].to_numpy() != earlier[FILE].to_numpy()
    names = [
        f"{feature} of {file}" if other else feature
        for feature, file, other in zip(earlier[FEATURE], earlier[FILE], apart, strict=True)
    ]
    return later.assign(**{_OTHER: names}, _apart=apart, _other_file=earlier[FILE].to_numpy())


def _later(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The rows that agree with an earlier one in all the `keys`."""
    group = rows.groupby(keys, dropna=False, sort=False).ngroup().to_numpy()
    _, first, of = np.unique(group, return_index=True, return_inverse=True)
    again = np.flatnonzero(first[of] != np.arange(len(rows)))
    return _paired(rows.iloc[again], rows.iloc[first[of][again]])


def _inhabited(rows: pd.DataFrame) -> pd.Series:
    return (rows.reindex(columns=list(COUNTS)) > 0).any(axis=1)


def _is_reversed(lines: gpd.GeoDataFrame) -> NDArray[np.bool_]:
    """Whether each is drawn against the first line in its place, as a road's other direction is."""
    places = shapely.line_interpolate_point(lines.geometry.to_numpy(), 0.25, normalized=True)
    return np.asarray(shapely.distance(places, places[lines["_place"]]) > 4 * _SAME_WITHIN)


def _same_place(shared: gpd.GeoDataFrame) -> pd.DataFrame:
    """The flats of a block share a point, so one file's rows need more than that to be suspect."""
    points = shared[(shapely.get_dimensions(shared.geometry.to_numpy()) == POINT) & _inhabited(shared)]
    # A footprint with no count of its own takes a share of its cell's.
    together = _later(shared[_inhabited(shared) | shared[list(COUNTS)].isna().all(axis=1)], ["_place"])
    alike = _later(points, ["_place", *COUNTS])
    same_id = _later(points[points["id"].notna()], ["_place", "id"])
    return pd.concat([together[together["_apart"]], alike[alike["dwellings"] > 1], same_id])


def _overlapping(frame: gpd.GeoDataFrame, schema: Schema) -> pd.DataFrame:
    """Counted areas that lie over one another, or over another file's addresses."""
    counted = frame[_inhabited(frame)]
    shapes = counted.geometry.to_numpy()
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == POLYGON)
    # Shrunk, so that the many neighbours that only touch are never compared.
    boxes = shapely.box(*(shapely.bounds(shapes[areas]) + _SAME_WITHIN * np.array([1, 1, -1, -1])).T)
    a, b = shapely.STRtree(shapes).query(boxes)
    a = areas[a]
    is_point = shapely.get_dimensions(shapes[b]) == POINT
    a, b, is_point = (one[(a < b) | is_point] for one in (a, b, is_point))
    common = shapely.intersection(shapes[a], shapes[b])
    sizes = shapely.area([shapes[a], shapes[b]])
    # A building's parts may overlap, but cells may not.
    least = _SHARED_AREA * sizes.min(axis=0) if schema.national else _SHARED_FOOTPRINT * sizes.max(axis=0)
    twice = np.where(is_point, ~shapely.is_empty(common), shapely.area(common) > least)
    return _paired(counted.iloc[b[twice]], counted.iloc[a[twice]])


def _report(rows: pd.DataFrame, message: str, cure: str, findings: Findings, warning: bool) -> None:
    """One notice for each pair of files."""
    for _, alike in rows.groupby([FILE, "_other_file"], sort=False):
        other = alike[_OTHER].iloc[0] + (" and so on" if len(alike) > 1 else "")
        findings.notice(alike, message.format(other), cure, warning=warning)
