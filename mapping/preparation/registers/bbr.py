"""The current rows of BBR and of the address register, and each building's dwellings."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mapping.errors import InputError, Problem
from mapping.preparation.downloads.columns import ENDS, codes, has_ended, texts, uuids, words
from mapping.preparation.downloads.records import Row
from mapping.preparation.report import Report, counted

BUILDINGS = "BBR's buildings"
UNITS = "BBR's units"
STAIRS = "BBR's stairs, floors and other links"
HOUSE_NUMBERS = "house numbers"
POSITIONS = "address positions"
MAX_CURRENT_ROWS = 3_000_000
STANDING = 6
HOMES = (110, 190)
"""The first and the last use that is a year-round home."""
WHERE = "Get BBR's Bygning, Enhed and Opgang for the municipality from datafordeler.dk."

_USUALLY_EMPTY = 0.03
"""The share of residential buildings with no unit of their own, as annexes, that is no cause for doubt."""
_ONE_FAMILY = (110, 120, 121, 122, 130, 131, 132)
_KEPT = {
    BUILDINGS: ("kommunekode", "husnummer", "byg021", "byg024", "byg025", "byg054", "byg404"),
    UNITS: ("bygning", "opgang", "etage", "enh020", "enh023", "enh067"),
    STAIRS: ("bygning",),
    HOUSE_NUMBERS: ("adgangsadressebetegnelse", "adgangspunkt"),
    POSITIONS: ("position",),
}
_COMMON = ("idlokalid", "status", "registreringfra", "virkningfra")
_SIGNS = (
    *((name, UNITS) for name in ("enh020", "enh023")),
    *((name, BUILDINGS) for name in ("byg021", "byg054", "byg007", "byg404")),
    ("bygning", STAIRS),
    ("adgangsadressebetegnelse", HOUSE_NUMBERS),
    ("position", POSITIONS),
)


def _table_of(row: Row) -> str | None:
    """By its values first, as one CSV file may hold several tables."""
    for name, table in _SIGNS:
        if row.get(name):
            return table if table != STAIRS or not (row.get("opgang") or row.get("etage")) else None
    return next((table for name, table in _SIGNS if name in row), None)


@dataclass
class Registers:
    _rows: defaultdict[str, list[tuple[object, ...]]] = field(default_factory=lambda: defaultdict(list))

    def add(self, rows: Iterator[Row], file: str) -> tuple[Counter[str], Counter[str]]:
        """All of a file or nothing. Gives each table's count of rows, and of the current ones."""
        every: Counter[str] = Counter()
        kept: defaultdict[str, list[tuple[object, ...]]] = defaultdict(list)
        names = {table: (*_COMMON, *own) for table, own in _KEPT.items()}
        for row in rows:
            if (table := _table_of(row)) is None:
                continue
            every[table] += 1
            if any((end := row.get(name)) and has_ended(end) for name in ENDS):
                continue
            kept[table].append(tuple(map(row.get, names[table])))
            if len(kept[table]) + len(self._rows[table]) > MAX_CURRENT_ROWS:
                message = f"there are over {MAX_CURRENT_ROWS:,} current rows of {table}"
                raise InputError(Problem(message, "Download only the municipality's.", file))
        for table, own in kept.items():
            self._rows[table] += own
        return every, Counter({table: len(own) for table, own in kept.items()})

    def has(self, table: str) -> bool:
        return bool(self._rows[table])

    def table(self, name: str, report: Report) -> pd.DataFrame:
        """One row for each id, which is the index."""
        frame = pd.DataFrame(self._rows[name], columns=[*_COMMON, *_KEPT[name]], dtype=object)
        frame = frame.set_axis(uuids(frame, "idlokalid").to_numpy())
        frame = frame[frame.index != ""]
        again = frame.index.duplicated(keep=False)
        if not again.any():
            return frame
        versions = frame[again].reset_index(names="own")
        times = {name: _times(texts(versions, name)) for name in ("virkningfra", "registreringfra")}
        versions = versions.assign(**times).sort_values(list(times), kind="stable", na_position="first")
        if name in (BUILDINGS, UNITS):
            use = "byg021" if name == BUILDINGS else "enh020"
            facts = pd.DataFrame(
                {one: codes(versions, one) for one in ("status", use)} | {"own": versions["own"]}
            )
            if differing := int((facts.drop_duplicates()["own"].value_counts() > 1).sum()):
                report.assume(
                    f"{differing:,} of {name} have several rows that look current and differ; the "
                    "latest is used",
                    "Download them with registreringTil and virkningTil, and all from one day.",
                    warning=True,
                )
        return pd.concat([frame[~again], versions.drop_duplicates("own", keep="last").set_index("own")])


def _times(column: pd.Series) -> pd.Series:
    return pd.to_datetime(column, format="ISO8601", errors="coerce", utc=True)


def _is_standing(rows: pd.DataFrame) -> pd.Series:
    """By the status's number or its name. A table with no statuses has been filtered already."""
    name = words(rows, "status")
    return (codes(rows, "status") == STANDING) | (name == "opfoert") | (name == "").all()


def bbr_buildings(registers: Registers, report: Report) -> pd.DataFrame:
    """By id: `standing`, `use`, `floors`, `municipality`, `house_number`, `point` (WKT), `dwellings`, and
    `insulated`, the share of them that is, or NaN."""
    rows = registers.table(BUILDINGS, report)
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
                WHERE,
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
    if not registers.has(UNITS):
        return None
    units, stairs = registers.table(UNITS, report), registers.table(STAIRS, report)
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
            WHERE,
            warning=lost > 0.01 * len(units),
        )
        if lost == len(units):
            return None
    year = codes(units, "enh067")
    insulated = (year > 0).astype(float) if year.notna().any() else year
    grouped = insulated[building != ""].groupby(building[building != ""].to_numpy())
    return pd.DataFrame({"dwellings": grouped.size().astype(float), "insulated": grouped.mean()})
