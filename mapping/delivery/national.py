"""Many deliveries as one national database."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import geopandas as gpd
import pandas as pd

from mapping.acoustics.noise_classes import CLASSES
from mapping.delivery import schema
from mapping.delivery.validation.check import Validation
from mapping.delivery.validation.inventory import Inventory, absent_classes
from mapping.delivery.validation.plausibility import reported_rows
from mapping.denmark.crs import CRS
from mapping.denmark.municipalities import named
from mapping.noisemap.exposure import COUNTS

_ROW_KEYS = [column.key for column in schema.MAJOR_TABLE.columns]
_MAP_COLUMNS = {
    schema.ZONES: ["org", "noise_cl", "noise_in", "date"],
    schema.POINTS: ["org", "noise_cl", "noise_in", "date"],
    schema.QUIET_AREAS: ["org", "komm", "name", "date"],
}


@dataclass(frozen=True)
class Remark:
    """Something that keeps the national totals from being whole, or that may count people twice."""

    kind: Literal["left-out", "twice", "missing"]
    message: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.message}"


@dataclass(frozen=True)
class National:
    """Each frame names the `delivery` that a row came from."""

    exposure: pd.DataFrame
    metadata: pd.DataFrame
    zones: gpd.GeoDataFrame
    points: gpd.GeoDataFrame
    quiet_areas: gpd.GeoDataFrame
    remarks: tuple[Remark, ...]


def combine(
    deliveries: Sequence[tuple[Validation, Inventory]], expected: Iterable[int], keep_faulty: bool
) -> National:
    """Where an authority delivers a class twice for a municipality, the later counts."""
    remarks = []
    rows: list[dict[str, object]] = []
    metadata: list[dict[str, object]] = []
    kept = {}
    for number, (validation, inventory) in enumerate(deliveries):
        origin = {"delivery": str(validation.path), "number": number}
        if not validation.ok:
            codes = ", ".join(sorted({one.code for one in validation.findings if one.severity == "error"}))
            what = "its faulty rows and features are" if keep_faulty else "it is"
            remarks.append(Remark("left-out", f"{validation.path} has errors ({codes}), so {what} left out"))
        if validation.ok or keep_faulty:
            kept[number] = validation, inventory
            for table in inventory.exposure_tables:
                usable = [
                    row for row in reported_rows(table) if None not in (row["dwel_exp"], row["peop_exp"])
                ]
                rows += [row | origin | {"org": validation.org} for row in usable]
            metadata += [
                row | origin for table in inventory.with_layout(schema.METADATA) for row in table.rows
            ]
    table = pd.DataFrame(rows, columns=[*_ROW_KEYS, "delivery", "number"])
    table = table.astype(
        dict.fromkeys(("komm", "noise_in", *COUNTS), "Int64") | {"tot_area": float, "date": "datetime64[s]"}
    )
    current = _without_superseded(table, remarks)
    remarks += _shared(current) + _missing(current, expected, metadata)
    superseded = _pairs(table) - _pairs(current)
    counting = {number for number, _ in _pairs(current)}
    zones, points, quiet_areas = (_maps(kept, layout, superseded, counting) for layout in _MAP_COLUMNS)
    # An authority that delivers each source by itself may send its quiet areas every time.
    repeated = quiet_areas.to_wkb().duplicated(["org", "geometry"])
    return National(
        current.sort_values(["komm", "noise_cl", "org", "noise_in"], ignore_index=True).drop(
            columns="number"
        ),
        pd.DataFrame(metadata, columns=[*(column.key for column in schema.METADATA.columns), "delivery"]),
        zones,
        points,
        quiet_areas[~repeated],
        tuple(remarks),
    )


def _pairs(table: pd.DataFrame) -> set[tuple[int, str]]:
    return set(zip(table["number"], table["noise_cl"], strict=True))


def _where(komm: object) -> str:
    return "no municipality" if pd.isna(komm) else named(int(str(komm)))


def _without_superseded(table: pd.DataFrame, remarks: list[Remark]) -> pd.DataFrame:
    twice: dict[tuple[str, str, str, str], list[str]] = {}
    dropped = []
    for (org, komm, code), rows in table.groupby(["org", "komm", "noise_cl"], dropna=False):
        latest = rows.sort_values(["date", "number"], na_position="first").iloc[-1]
        earlier = rows[rows["number"] != latest["number"]]
        dropped += list(earlier.index)
        for delivery in earlier["delivery"].unique():
            twice.setdefault((org, _where(komm), delivery, latest["delivery"]), []).append(code)
    remarks += [
        Remark(
            "twice",
            f"{org} delivers {', '.join(codes)} for {where} in both {old} and {new}; only the latter counts",
        )
        for (org, where, old, new), codes in twice.items()
    ]
    return table.drop(dropped)


def _shared(table: pd.DataFrame) -> list[Remark]:
    """The state and a municipality may each map their own roads, so both count."""
    shared: dict[tuple[str, str], list[str]] = {}
    exposed = table[table[["dwel_exp", "peop_exp", "tot_dwel", "tot_peop"]].fillna(0).gt(0).any(axis=1)]
    for (komm, code), rows in exposed.groupby(["komm", "noise_cl"]):
        if rows["org"].nunique() > 1:
            shared.setdefault((_where(komm), " and ".join(rows["org"].unique())), []).append(code)
    return [
        Remark(
            "twice",
            f"{orgs} each deliver {', '.join(codes)} for {where}; all count, as if the sources differ",
        )
        for (where, orgs), codes in shared.items()
    ]


def _missing(table: pd.DataFrame, expected: Iterable[int], metadata: list[dict]) -> list[Remark]:
    remarks = []
    for (komm, org), rows in table.groupby(["komm", "org"], dropna=False):
        programs = [row["prog"] for row in metadata if row["number"] in set(rows["number"])]
        if absent := absent_classes(set(rows["noise_cl"]), programs):
            remarks.append(Remark("missing", f"{org} delivers no {', '.join(absent)} for {_where(komm)}"))
    if absent_codes := sorted(set(expected) - set(table["komm"].dropna())):
        remarks.append(Remark("missing", f"nothing is delivered for {', '.join(map(named, absent_codes))}"))
    return remarks


def _maps(
    deliveries: dict[int, tuple[Validation, Inventory]],
    layout: schema.Layout,
    superseded: set[tuple[int, str]],
    current: set[int],
) -> gpd.GeoDataFrame:
    """One format of each map."""
    frames = []
    for number, (validation, inventory) in deliveries.items():
        files = [file for file in inventory.maps if file.layout is layout and "geometry" in file.rows]
        for code, file in {file.code: file for file in sorted(files, key=lambda file: file.whole)}.items():
            rows = file.rows[file.rows["geometry"].notna()].rename(columns={"_date": "date"})
            if code is not None:
                rows = rows[(rows["noise_cl"] == code) & rows["noise_in"].isin(CLASSES[code].intervals)]
            if len(rows) and (number, code) not in superseded and number in current:
                frames.append(rows.assign(org=validation.org, delivery=str(validation.path)))
    columns = [*_MAP_COLUMNS[layout], "delivery", "geometry"]
    frame = pd.concat(frames, ignore_index=True)[columns] if frames else pd.DataFrame(columns=columns)
    whole_numbers = {name: "Int64" for name in ("komm", "noise_in") if name in columns}
    return gpd.GeoDataFrame(frame.astype(whole_numbers), geometry="geometry", crs=CRS)
