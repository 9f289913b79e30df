"""The buildings layer: footprints with their heights, BBR's facts and an address."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from mapping.files.text import some
from mapping.inputs.schema import BUILDINGS, FLOOR_HEIGHT
from mapping.inputs.terrain.elevations import UNKNOWN_Z, mean_ground
from mapping.preparation.downloads.shapes import from_wkt, layer
from mapping.preparation.registers.area import NEAR, Area
from mapping.preparation.registers.bbr import HOMES
from mapping.preparation.registers.elevation import Elevations
from mapping.preparation.report import Report, counted

_POINT_REACH, _ADDRESS_REACH = 5.0, 10.0
"""In metres, from a register's point to its footprint. They and the next two are this project's choice."""
_SHED_AREA = 35.0
_ASSUMED_FLOORS = 2
_TALLEST = 300
_OUTBUILDINGS = 900
"""BBR's uses from here on."""
_LISTED_ADDRESSES = 12


def with_bbr(
    footprints: gpd.GeoDataFrame, bbr: pd.DataFrame, area: Area, has_borders: bool, report: Report
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The footprints with `use`, `floors`, `dwellings`, `insulated` and `house_number`; and, as points, the
    homes that none of them could take."""
    if area.outline is not None and not has_borders:
        # Without borders, a run would count them as this municipality's.
        foreign = bbr["municipality"].notna() & (bbr["municipality"] != area.code)
        if dwellings := bbr["dwellings"][foreign].sum():
            report.skip(f"{counted(dwellings, 'dwelling')} are in other municipalities")
        bbr = bbr.assign(dwellings=bbr["dwellings"].mask(foreign, 0), foreign=foreign)
    linked = footprints["bbr_id"].isin(bbr.index).to_numpy()
    by_id = pd.DataFrame({"footprint": np.flatnonzero(linked), "id": footprints["bbr_id"][linked].to_numpy()})
    others = bbr[bbr["standing"] & ~bbr.index.isin(by_id["id"])]
    points = from_wkt(others["point"])
    by_place = _by_place(
        footprints, others, points, by_id["footprint"][by_id["id"].map(bbr["standing"]).astype(bool)]
    )
    pairs = pd.concat([by_id, by_place], ignore_index=True).astype({"footprint": int, "id": object})
    pairs = pairs.join(bbr, on="id").assign(area=footprints.area.to_numpy()[pairs["footprint"]])
    gone = set(pairs["footprint"][~pairs["standing"].astype(bool)]) - set(
        pairs["footprint"][pairs["standing"].astype(bool)]
    )
    pairs = pairs[pairs["standing"].astype(bool)]
    pairs = pairs.assign(dwellings=_shared(pairs))
    pairs = pairs.assign(sheltered=pairs["dwellings"] * pairs["insulated"])
    rows = range(len(footprints))
    main = pairs.sort_values("dwellings", ascending=False, kind="stable").drop_duplicates("footprint")
    main = main.set_index("footprint").reindex(rows)
    sums = pairs.groupby("footprint")[["dwellings", "sheltered"]].sum(min_count=1).reindex(rows)
    dwellings = sums["dwellings"].fillna(0).astype(float)
    share = (sums["sheltered"] / dwellings.where(dwellings > 0)).astype(float)
    is_foreign = main.get("foreign", pd.Series(False, rows)).eq(True)
    has_some = main["id"].isin(pairs["id"][pairs["dwellings"] > 0])
    frame = footprints.assign(
        bbr_id=main["id"].fillna(footprints["bbr_id"]).astype(object),
        use=main["use"].astype(float),
        floors=main["floors"].astype(float).fillna(footprints["floors"]),
        dwellings=dwellings,
        residential=(dwellings > 0) | (main["use"].astype(float).between(*HOMES) & ~has_some & ~is_foreign),
        insulated=(share >= 0.5).astype(float).where(share.notna()),
        house_number=main["house_number"].fillna("").astype(object),
    )
    report.join(
        f"{linked.sum():,} of {counted(len(frame), 'footprint')} name their building in BBR, and "
        f"{by_place['footprint'].nunique():,} hold BBR's point for one"
    )
    report.join(f"{counted(dwellings.sum(), 'dwelling')} are in {counted((dwellings > 0).sum(), 'building')}")
    if gone:
        report.assume(
            f"{counted(len(gone), 'footprint')} are demolished or not yet built by BBR, and so "
            "have no dwellings, but are kept as obstacles "
            f"({some([str(footprints['id'][at]) for at in sorted(gone)])})"
        )
    if unknown := len(frame) - len(gone) - int(main["id"].notna().sum()):
        report.assume(
            f"{counted(unknown, 'footprint')} have no building in BBR, and so no dwellings",
            "Check that BBR covers the same area." * (unknown > len(frame) / 2),
            warning=unknown > len(frame) / 2,
        )
    left = (others["dwellings"] > 0).to_numpy() & ~others.index.isin(by_place["id"])
    return frame, _unplaced(others[left], points[left], area, dwellings.sum(), report)


def _by_place(
    footprints: gpd.GeoDataFrame, others: pd.DataFrame, points: np.ndarray, taken: pd.Series
) -> pd.DataFrame:
    """A point in a footprint, or for a home also beside one that is no other building's."""
    point, footprint = footprints.sindex.query(points, predicate="intersects")
    is_home = (others["dwellings"] > 0).to_numpy()
    free = np.setdiff1d(np.arange(len(footprints)), taken.to_numpy(int))
    kept = is_home[point] | np.isin(footprint, free)
    point = point[kept]
    footprint = footprint[kept]
    rest = np.setdiff1d(np.flatnonzero(is_home), point)
    beside, near = shapely.STRtree(footprints.geometry.to_numpy()[free]).query_nearest(
        points[rest], max_distance=_POINT_REACH
    )
    pairs = pd.DataFrame(
        {
            "footprint": np.r_[footprint, free[near]],
            "id": others.index.to_numpy(object)[np.r_[point, rest[beside]]],
        }
    )
    return pairs.drop_duplicates("id")


def _shared(pairs: pd.DataFrame) -> pd.Series:
    """A building's dwellings among its footprints by area, in whole numbers, by the largest remainders."""
    exact = pairs["dwellings"] * pairs["area"] / pairs.groupby("id")["area"].transform("sum")
    whole = np.floor(exact.astype(float) + 1e-9)
    left = pairs["dwellings"] - whole.groupby(pairs["id"]).transform("sum")
    return whole + (
        (exact - whole).astype(float).groupby(pairs["id"]).rank(method="first", ascending=False) <= left
    )


def _unplaced(
    homes: pd.DataFrame, points: np.ndarray, area: Area, placed: float, report: Report
) -> gpd.GeoDataFrame:
    found = layer(points, bbr_id=homes.index.to_numpy(object), dwellings=homes["dwellings"].astype(float))
    has_place = (shapely.get_x(shapely.centroid(points)) > 0) if len(points) else np.zeros(0, bool)
    is_own = (homes["municipality"].fillna(area.code or 0) == (area.code or 0)).to_numpy()
    if area.outline is not None:
        ours = np.where(has_place, area.reaches(found, NEAR), is_own)
        if abroad := found["dwellings"][~ours].sum():
            report.skip(f"{counted(abroad, 'dwelling')} lie beyond the municipality")
        found = found[ours]
        has_place = has_place[ours]
    if lost := found["dwellings"].sum():
        report.skip(
            f"{counted(lost, 'dwelling')} in {counted(len(found), 'building')} of BBR have no "
            "footprint, and are "
            f"not counted ({some(found['bbr_id'].tolist(), 3)})",
            "Get the footprints of the whole area, or draw them"
            + ("; the layer unplaced_homes shows where." if has_place.any() else "."),
            warning=lost > 0.01 * placed,
        )
    return found[has_place].reset_index(drop=True)


def with_addresses(
    frame: gpd.GeoDataFrame, points: gpd.GeoDataFrame, has_households: bool, report: Report
) -> gpd.GeoDataFrame:
    """Without BBR, the addresses also tell the homes; and their dwellings, unless the square grid does."""
    has_bbr = "dwellings" in frame
    is_home = (frame["residential"] if has_bbr else frame["may_be_home"] & ~_is_shed(frame)).to_numpy(bool)
    owner = _owners(frame, points, is_home)
    text = pd.Series(None, frame.index, dtype=object)
    if len(points):
        text = points["address"][owner >= 0].groupby(owner[owner >= 0]).agg(address_text).reindex(frame.index)
        if has_bbr:
            doors = points[points["id"] != ""].drop_duplicates("id").set_index("id")["address"]
            # BBR names one door, and a block has several.
            has_several = [isinstance(one, str) and "," in one for one in text]
            text = frame["house_number"].map(doors).astype(object).mask(has_several).fillna(text)
        report.join(f"{counted(text.notna().sum(), 'building')} have an address")
    frame = frame.assign(address=text.astype(object).fillna(""))
    if has_bbr:
        return frame
    count = np.maximum(np.bincount(owner[owner >= 0], minlength=len(frame)) * is_home, frame["is_home"])
    dwellings = frame["flats"].fillna(count).astype(float)
    residential = (dwellings > 0) | (is_home & points.empty)
    if has_households or not dwellings.any():
        return frame.assign(residential=residential, dwellings=np.nan)
    report.assume(
        "without BBR, each address in what may be a home is one dwelling, and so is a house with none: "
        f"{dwellings.sum():,.0f} in all. Shops and offices are among them, and a block's flats only if "
        "each has its own address",
        warning=True,
    )
    return frame.assign(residential=residential, dwellings=dwellings)


def _owners(
    frame: gpd.GeoDataFrame, points: gpd.GeoDataFrame, is_home: NDArray[np.bool_]
) -> NDArray[np.intp]:
    """The footprint that holds each point, or else the nearest home, or the nearest of all; or −1."""
    shapes, places = frame.geometry.to_numpy(), points.geometry.to_numpy()
    owner = np.full(len(points), -1)
    point, footprint = frame.sindex.query(places, predicate="intersects")
    order = np.argsort(is_home[footprint], kind="stable")
    owner[point[order]] = footprint[order]
    for candidates in (np.flatnonzero(is_home), np.arange(len(frame))):
        rest = np.flatnonzero(owner < 0)
        point, near = shapely.STRtree(shapes[candidates]).query_nearest(
            places[rest], max_distance=_ADDRESS_REACH
        )
        owner[rest[point]] = candidates[near]
    return owner


def address_text(addresses: pd.Series) -> str:
    """`Nørregade 2, 4, 10; Torvet 1`."""
    streets: dict[str, list[tuple[int, str]]] = {}
    for address in sorted(set(addresses)):
        found = re.fullmatch(r"(.+) ((\d{1,4}) ?\w?)", address)
        streets.setdefault(found[1] if found else address, []).append(
            (int(found[3]), found[2]) if found else (0, "")
        )
    return "; ".join(
        f"{street} {some([number for _, number in sorted(own)], _LISTED_ADDRESSES)}".strip()
        for street, own in list(streets.items())[:3]
    )


def _is_shed(frame: gpd.GeoDataFrame) -> pd.Series:
    use = frame["use"] if "use" in frame else pd.Series(np.nan, frame.index)
    return frame["is_shed"].astype(bool) | (frame.area < _SHED_AREA) | (use >= _OUTBUILDINGS)


def with_heights(frame: gpd.GeoDataFrame, elevations: Elevations | None, report: Report) -> gpd.GeoDataFrame:
    """From the roof's Z, else as given, else from the floors; `height_source` says which."""
    roof = _roof_heights(frame, elevations)
    is_roof = (roof >= BUILDINGS.column("height").lowest_z) & (roof <= _TALLEST)
    given = frame["height"].where(frame["height"].between(0.5, 500))
    floors = frame["floors"].where(frame["floors"].between(0.5, 150))
    guessed = np.where(_is_shed(frame), 1, _ASSUMED_FLOORS) * FLOOR_HEIGHT
    cases = [is_roof, given.notna(), floors.notna()]
    source = np.select(cases, ["roof", "given", "floors"], "assumed").astype(object)
    count = {name: int((source == name).sum()) for name in ("roof", "given", "floors", "assumed")}
    if count["roof"]:
        report.join(
            f"{counted(count['roof'], 'building')} have their height from the roof's Z and the terrain"
        )
    if odd := int((~np.isnan(roof) & ~is_roof).sum()):
        report.skip(
            f"the Z of {counted(odd, 'building')} is on or under the ground, or far above it",
            "Check that the footprints have the roof's Z, and that the terrain is bare and in metres.",
            warning=odd > 0.1 * len(frame),
        )
    if count["floors"]:
        report.assume(f"{counted(count['floors'], 'building')} are {FLOOR_HEIGHT:g} m high for each floor")
    if count["assumed"]:
        report.assume(
            f"{counted(count['assumed'], 'building')} have no known height or floors, and are "
            f"{_ASSUMED_FLOORS * FLOOR_HEIGHT:g} m high, or {FLOOR_HEIGHT:g} m for an outbuilding",
            warning=bool(((source == "assumed") & ~_is_shed(frame)).sum() > 0.1 * len(frame)),
        )
    height = np.select(cases, [roof, given, floors * FLOOR_HEIGHT], guessed)
    return frame.assign(height=height.round(2), floors=floors, height_source=source)


def _roof_heights(frame: gpd.GeoDataFrame, elevations: Elevations | None) -> NDArray[np.float64]:
    """The mean Z of the vertices above the mean ground, as a run takes it. NaN where either is unknown."""
    shapes = frame.geometry.to_numpy()
    heights = np.full(len(frame), np.nan)
    if elevations is None:
        return heights
    rows = np.flatnonzero(
        shapely.has_z(shapes) & frame["z_is_roof"].to_numpy(bool) & elevations.covers(shapes)
    )
    points, owner = shapely.get_coordinates(shapes[rows], include_z=True, return_index=True)
    known = (points[:, 2] > UNKNOWN_Z) & (points[:, 2] != 0) & (np.diff(owner, append=-1) == 0)
    top = pd.Series(points[known, 2]).groupby(owner[known]).mean().reindex(range(len(rows))).to_numpy()
    heights[rows] = top - mean_ground(shapes[rows], elevations.terrain)
    return heights
