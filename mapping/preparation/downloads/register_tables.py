"""The current rows of BBR and of the address register, table by table."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from mapping.errors import InputError, Problem
from mapping.preparation.downloads.columns import ENDS, codes, has_ended, texts, uuids
from mapping.preparation.downloads.records import KeyedRow
from mapping.preparation.report import Report

BBR_BUILDINGS = "BBR's buildings"
BBR_UNITS = "BBR's units"
BBR_STAIRS = "BBR's stairs, floors and other links"
HOUSE_NUMBERS = "house numbers"
POSITIONS = "address positions"
MAX_CURRENT_ROWS = 3_000_000

_KEPT = {
    BBR_BUILDINGS: ("kommunekode", "husnummer", "byg021", "byg024", "byg025", "byg054", "byg404"),
    BBR_UNITS: ("bygning", "opgang", "etage", "enh020", "enh023", "enh067"),
    BBR_STAIRS: ("bygning",),
    HOUSE_NUMBERS: ("adgangsadressebetegnelse", "adgangspunkt"),
    POSITIONS: ("position",),
}
_COMMON = ("idlokalid", "status", "registreringfra", "virkningfra")
_SIGNS = (
    *((name, BBR_UNITS) for name in ("enh020", "enh023")),
    *((name, BBR_BUILDINGS) for name in ("byg021", "byg054", "byg007", "byg404")),
    ("bygning", BBR_STAIRS),
    ("adgangsadressebetegnelse", HOUSE_NUMBERS),
    ("position", POSITIONS),
)


def _table_of(row: KeyedRow) -> str | None:
    """By its values first, as one CSV file may hold several tables."""
    for name, table in _SIGNS:
        if row.get(name):
            return table if table != BBR_STAIRS or not (row.get("opgang") or row.get("etage")) else None
    return next((table for name, table in _SIGNS if name in row), None)


@dataclass
class Registers:
    _rows: defaultdict[str, list[tuple[object, ...]]] = field(default_factory=lambda: defaultdict(list))

    def add(self, rows: Iterator[KeyedRow], file: str) -> tuple[Counter[str], Counter[str]]:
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
        if name in (BBR_BUILDINGS, BBR_UNITS):
            use = "byg021" if name == BBR_BUILDINGS else "enh020"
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
