"""Where the vehicles drive: the roads' lanes and the tracks, clear of the buildings; and the junctions."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from mapping.inputs.findings import KILOMETRES, Findings
from mapping.inputs.lines.centre_lines import Pieces, counted_up, cut_in_pieces, stretches
from mapping.inputs.lines.double_lines import report_double_roads, report_double_tracks
from mapping.inputs.model import JUNCTIONS, Terrain, TrafficLanes
from mapping.inputs.reading.features import FROM_Z
from mapping.kernel.arrays import Floats

MAX_KILOMETRES = 50_000
"""Of all lanes."""
_CLEARANCE = 0.3
_SIDE_STEP = 0.5
_LEAST_ROOM = 2.0
_MUCH_COVERED = 0.03
"""From this many km of a road under buildings, the footprint or the line is more likely to be wrong."""


def lanes_of(
    roads: gpd.GeoDataFrame,
    junctions: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame,
    terrain: Terrain | None,
    findings: Findings,
) -> TrafficLanes | None:
    """None if no road can be heard."""
    if roads.empty:
        findings.notice(junctions, "there are no roads, so the junctions are not used")
        return None
    centres = _centres(roads, roads["aadt"] > 0, terrain, findings, "road")
    if centres is None:
        return None
    report_double_roads(roads, centres, findings)
    junction = np.zeros(len(centres.feature), np.intp)
    distance = np.full(len(centres.feature), np.inf)
    if junctions["kind"].notna().any():
        junction, distance = _nearest_junctions(centres, roads, junctions)

    count, width, oneway = (roads[name].to_numpy()[centres.feature] for name in ("lanes", "width", "oneway"))
    piece, lane = counted_up(count.astype(np.intp))
    order = np.lexsort((piece, lane, centres.segment[piece]))
    piece = piece[order]
    lane = lane[order]
    leftwards = ((lane + 0.5) / count[piece] - 0.5) * width[piece]
    pieces = _moved(centres.take(piece), leftwards)
    share = 1 / count[piece]
    pieces, is_open = _clear_of_buildings(pieces, share, roads, buildings, findings, "road")
    forward = np.where(oneway[piece], 1, 0.5 - 0.5 * np.sign(leftwards))
    edges = width[piece, None] / 2 - np.outer(leftwards, [1, -1])
    lanes = TrafficLanes(
        pieces.feature, pieces.ends, share, forward, pieces.slope, junction[piece], distance[piece], edges
    )
    return TrafficLanes._make(column[is_open] for column in lanes) if is_open.any() else None


def rails_of(
    railways: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame, terrain: Terrain | None, findings: Findings
) -> TrafficLanes | None:
    """None if no track can be heard."""
    pieces = _centres(railways, railways["in_use"], terrain, findings, "track") if len(railways) else None
    if pieces is None:
        return None
    report_double_tracks(railways, pieces, findings)
    ones = np.ones(len(pieces.feature))
    width = railways["width"].to_numpy()[pieces.feature]
    pieces, is_open = _clear_of_buildings(pieces, ones, railways, buildings, findings, "track")
    no_junction = np.zeros(len(ones), np.intp), ones * np.inf
    rails = TrafficLanes(
        pieces.feature, pieces.ends, ones, ones / 2, pieces.slope, *no_junction, np.outer(width, [0.5, 0.5])
    )
    return TrafficLanes._make(column[is_open] for column in rails) if is_open.any() else None


def _centres(
    lines: gpd.GeoDataFrame, in_use: pd.Series, terrain: Terrain | None, findings: Findings, noun: str
) -> Pieces | None:
    if terrain is None:
        findings.fault(
            lines[lines[FROM_Z]], 'heights = "z" needs a terrain layer', "Add one, or use a height column."
        )
    if (total := (lines.length * lines.get("lanes", 1)).sum() / 1000) > MAX_KILOMETRES:
        what = "lanes" if "lanes" in lines else "rails"
        message = f"the {noun}s have {total:,.0f} km of {what}, and the limit is {MAX_KILOMETRES:,}"
        findings.fault(lines, message, "Clip the layer to the town and 4 km round it.")
        return None
    heard = (in_use & ~lines["tunnel"] & (lines.length > 0.01)).to_numpy()
    return cut_in_pieces(lines, heard, terrain, findings, noun) if heard.any() else None


def _moved(pieces: Pieces, leftwards: Floats) -> Pieces:
    ends = pieces.ends.copy()
    ends[:, :, :2] += (pieces.left * leftwards[:, None])[:, None]
    return pieces._replace(ends=ends)


def _nearest_junctions(
    pieces: Pieces, roads: gpd.GeoDataFrame, junctions: gpd.GeoDataFrame
) -> tuple[NDArray[np.intp], Floats]:
    """Each piece's kind of junction and its distance. Traffic on a motorway does not stop for one."""
    junctions = junctions[junctions["kind"].notna()]
    places, row = shapely.get_coordinates(junctions.geometry.to_numpy(), return_index=True)
    distance, nearest = KDTree(places).query(pieces.middles)
    kinds = np.array([JUNCTIONS.index(kind) for kind in junctions["kind"]])
    return kinds[row[nearest]], np.where(roads["motorway"].to_numpy()[pieces.feature], np.inf, distance)


def _hits(ends: Floats, buildings: gpd.GeoDataFrame, within: float) -> NDArray[np.intp]:
    """[(piece, building), pair] that are this near each other, but for decks above the roof."""
    pairs = buildings.sindex.query(shapely.linestrings(ends[:, :, :2]), predicate="dwithin", distance=within)
    roofs = (buildings["base"] + buildings["height"]).to_numpy()
    return np.asarray(pairs[:, ~(ends[pairs[0], :, 2].mean(axis=1) >= roofs[pairs[1]])])


def _clear_of_buildings(
    pieces: Pieces,
    share: Floats,
    roads: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame,
    findings: Findings,
    noun: str,
) -> tuple[Pieces, NDArray[np.bool_]]:
    """A piece that clips a footprint steps aside, by up to half the road's width. Others pass under it.

    Also whether any of each piece is in the open.
    """
    is_open = np.ones(len(share), dtype=bool)
    leftwards = np.zeros(len(share))
    if buildings.empty:
        return pieces, is_open
    stuck = np.unique(_hits(pieces.ends, buildings, 0)[0])
    room = np.maximum(roads["width"].to_numpy()[pieces.feature] / 2, _LEAST_ROOM)
    for step in np.outer(
        np.arange(_SIDE_STEP, room[stuck].max(initial=0) + 1e-6, _SIDE_STEP), [1, -1]
    ).ravel():
        tried = _moved(pieces.take(stuck), np.full(len(stuck), step))
        freed = room[stuck] >= abs(step)
        freed[_hits(tried.ends, buildings, _CLEARANCE)[0]] = False
        leftwards[stuck[freed]], stuck = step, stuck[~freed]
    metres = pieces.lengths * share
    message = f"the {noun} clips a building, and its vehicles are moved just outside it"
    findings.assume("clipping", stretches(roads, pieces.feature, metres * (leftwards != 0)), message)

    piece, building = _hits(pieces.ends[stuck], buildings, 0)
    lines = shapely.linestrings(pieces.ends[stuck][:, :, :2])
    for at, footprint in zip(piece, buildings.geometry.to_numpy()[building], strict=True):
        lines[at] = lines[at].difference(footprint)
    is_open[stuck] = shapely.length(lines) > 0
    covered = stretches(roads, pieces.feature[stuck], metres[stuck] - shapely.length(lines) * share[stuck])
    for much in (False, True):
        findings.assume(
            "covered",
            covered[(covered[KILOMETRES] > _MUCH_COVERED) == much],
            f"the {noun} passes under a building, and is silent there",
            f"If it does not, mend the line or the footprint; a {noun} above the roof needs its height."
            * much,
            warning=much,
        )
    return _moved(pieces, leftwards), is_open
