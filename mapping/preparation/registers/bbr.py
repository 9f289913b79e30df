"""BBR's buildings, each with its dwellings."""

import numpy as np
import pandas as pd

from mapping.preparation.downloads.columns import codes, texts, uuids, words
from mapping.preparation.downloads.register_tables import BBR_BUILDINGS, BBR_STAIRS, BBR_UNITS, Registers
from mapping.preparation.report import Report, counted

STANDING = 6
HOMES = (110, 190)
"""The first and the last use that is a year-round home."""
GET_BBR = "Get BBR's Bygning, Enhed and Opgang for the municipality from datafordeler.dk."

_USUALLY_EMPTY = 0.03
"""The share of residential buildings with no unit of their own, as annexes, that is no cause for doubt."""
_ONE_FAMILY = (110, 120, 121, 122, 130, 131, 132)


def _is_standing(rows: pd.DataFrame) -> pd.Series:
    """By the status's number or its name. A table with no statuses has been filtered already."""
    name = words(rows, "status")
    return (codes(rows, "status") == STANDING) | (name == "opfoert") | (name == "").all()


def bbr_buildings(registers: Registers, report: Report) -> pd.DataFrame:
    """By id: `standing`, `use`, `floors`, `municipality`, `house_number`, `point` (WKT), `dwellings`, and
    `insulated`, the share of them that is, or NaN."""
    rows = registers.table(BBR_BUILDINGS, report)
    use = codes(rows, "byg021")
    buildings = pd.DataFrame(
        {
            "standing": _is_standing(rows),
            "use": use,
            "floors": codes(rows, "byg054").where(lambda floors: floors.between(1, 150)),
            "municipality": codes(rows, "kommunekode"),
            "house_number": uuids(rows, "husnummer"),
            "point": texts(rows, "byg404"),
        }
    )
    homes = _homes(registers, report)
    if homes is None:
        flats = codes(rows, "byg024").fillna(0) + codes(rows, "byg025").fillna(0)
        dwellings = flats.where(flats > 0, use.isin(_ONE_FAMILY)).astype(float) * buildings["standing"]
        if len(rows):
            blocks = (buildings["standing"] & use.between(*HOMES) & (dwellings == 0)).sum()
            report.assume(
                "without BBR's units, a house or a terrace has 1 dwelling unless its own row gives more; "
                f"{counted(blocks, 'other residential building')} get none",
                GET_BBR,
                warning=True,
            )
        return buildings.assign(dwellings=dwellings, insulated=np.nan)
    unknown = homes.index.difference(buildings.index)
    if len(rows) and len(unknown):
        report.assume(
            f"{counted(homes.loc[unknown, 'dwellings'].sum(), 'dwelling')} are in buildings that "
            "have no current "
            "row in BBR's Bygning, and are counted where a footprint has the id"
        )
    buildings = buildings.reindex(buildings.index.append(unknown))
    buildings = buildings.assign(standing=buildings["standing"].ne(False), **homes.reindex(buildings.index))
    if gone := buildings["dwellings"][~buildings["standing"]].sum():
        report.skip(f"{counted(gone, 'dwelling')} are in buildings that are demolished or not yet built")
    buildings["dwellings"] = buildings["dwellings"].fillna(0) * buildings["standing"]
    residential = buildings["standing"] & buildings["use"].between(*HOMES)
    if empty := int((residential & (buildings["dwellings"] == 0)).sum()):
        report.assume(
            f"{counted(empty, 'residential building')} have no current dwelling among BBR's "
            "units, and get none",
            "Check that the units and stairs are whole, and cover the same area as the buildings.",
            warning=empty > _USUALLY_EMPTY * residential.sum(),
        )
    return buildings.fillna({"house_number": "", "point": ""})


def _homes(registers: Registers, report: Report) -> pd.DataFrame | None:
    """`dwellings` and `insulated` by building; None if the units cannot tell."""
    if not registers.has(BBR_UNITS):
        return None
    units = registers.table(BBR_UNITS, report)
    stairs = registers.table(BBR_STAIRS, report)
    use = codes(units, "enh020")
    is_home = use.between(*HOMES) if use.notna().any() else codes(units, "enh023").between(1, 4)
    every = len(units)
    units = units[_is_standing(units) & is_home]
    units = units[words(units, "enh023").str[:1] != "e"]
    building, of_stair = uuids(units, "bygning"), uuids(stairs, "bygning")
    direct = int((building != "").sum())
    for link in ("opgang", "etage"):
        building = building.where(building != "", uuids(units, link).map(of_stair).astype(object).fillna(""))
    lost = int((building == "").sum())
    report.join(
        f"{len(units):,} of BBR's {counted(every, 'current unit')} are year-round dwellings that are built: "
        f"{direct:,} name their building, and {len(units) - direct - lost:,} reach it by their stair or floor"
    )
    if lost:
        report.skip(
            f"{counted(lost, 'dwelling')} name no building, and no stair (Opgang) or floor "
            "(Etage) that is here",
            GET_BBR,
            warning=lost > 0.01 * len(units),
        )
        if lost == len(units):
            return None
    year = codes(units, "enh067")
    insulated = (year > 0).astype(float) if year.notna().any() else year
    grouped = insulated[building != ""].groupby(building[building != ""].to_numpy())
    return pd.DataFrame({"dwellings": grouped.size().astype(float), "insulated": grouped.mean()})
