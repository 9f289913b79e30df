"""Features and layers that lie far from the rest of the project."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import shapely

from mapping.denmark.crs import DENMARK_IN_METRES, in_box
from mapping.errors import Problem
from mapping.inputs.aircraft.flight_tracks import runway_ends
from mapping.inputs.findings import FILE, Findings
from mapping.inputs.schema import SCHEMAS

MAX_DISTANCE = 100_000
MAX_NATIONAL_DISTANCE = 600_000
"""From the project's centre, in metres. No two places in Denmark are 500 km apart."""
_VOTING_CELL = 20_000


def without_strays(frames: Mapping[str, gpd.GeoDataFrame], findings: Findings) -> dict[str, gpd.GeoDataFrame]:
    bounds = {
        name: _bounds(name, frame)
        for name, frame in frames.items()
        if len(frame) and not SCHEMAS[name].is_table
    }
    if not bounds:
        return dict(frames)
    local = [box for name, box in bounds.items() if not SCHEMAS[name].national]
    centre = _centre(local or list(bounds.values()))
    if not in_box(centre[0], centre[1], DENMARK_IN_METRES):
        message = f"the layers lie round x {centre[0]:.0f}, y {centre[1]:.0f}, which is outside Denmark"
        findings.notices.append(Problem(message, "Check their CRS.", warning=True))
    kept = dict(frames)
    for name, box in bounds.items():
        reach = np.abs(box - np.tile(centre, 2))
        farthest = np.hypot(reach[:, ::2].max(axis=1), reach[:, 1::2].max(axis=1))
        stray = farthest > (MAX_NATIONAL_DISTANCE if SCHEMAS[name].national else MAX_DISTANCE)
        _report(frames[name].assign(km=farthest / 1000), stray, findings)
        kept[name] = frames[name][~stray].reset_index(drop=True)
        gap = (
            shapely.distance(shapely.box(*box[~stray].T), shapely.Point(centre))
            if SCHEMAS[name].national
            else []
        )
        if local and len(gap) and np.min(gap) > MAX_DISTANCE:
            message = f"the nearest feature is {np.min(gap) / 1000:,.0f} km from the other layers"
            findings.problems.append(Problem(message, "Check the layer's CRS.", kept[name][FILE].iloc[0]))
    return kept


def _bounds(name: str, frame: gpd.GeoDataFrame) -> np.ndarray:
    """A flight track may go far, and lies where its runway is."""
    return shapely.bounds(runway_ends(frame) if name == "flight_tracks" else frame.geometry.to_numpy())


def _centre(bounds: list[np.ndarray]) -> np.ndarray:
    """The middle of the square where most is: each layer has one vote, and Denmark wins over elsewhere."""
    points = np.concatenate([(box[:, :2] + box[:, 2:]) / 2 for box in bounds])
    weights = np.concatenate([np.full(len(box), (1 + 1e-3 * np.log(len(box))) / len(box)) for box in bounds])
    weights *= np.where(in_box(points[:, 0], points[:, 1], DENMARK_IN_METRES), 100, 1)
    cells = np.floor(points / _VOTING_CELL).astype(np.int64)
    _, square = np.unique(cells[:, 0] * 2**24 + cells[:, 1], return_inverse=True)
    return np.median(points[square == np.bincount(square, weights).argmax()], axis=0)


def _report(frame: gpd.GeoDataFrame, stray: np.ndarray, findings: Findings) -> None:
    for file in frame.loc[stray, FILE].unique():
        own = (frame[FILE] == file).to_numpy()
        if stray[own].all():
            findings.fault(
                frame[own],
                f"the whole layer lies {frame.loc[own, 'km'].min():,.0f} km from the others",
                'Check its coordinates and its CRS, and name the true one with crs = "…".',
            )
        else:
            findings.fault_each(
                frame[own & stray],
                lambda row: f"it reaches {row['km']:,.0f} km from the rest of the project",
                "Mend its coordinates, or delete it.",
            )
