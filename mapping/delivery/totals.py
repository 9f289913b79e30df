"""National totals, and the same as annex VI of Directive 2002/49/EC asks for them."""

from typing import Any

import numpy as np
import pandas as pd

from mapping.acoustics.kinds import kind_of
from mapping.acoustics.noise_classes import CLASSES, NoiseClass, lower_level
from mapping.denmark.municipalities import IN_AGGLOMERATIONS, MUNICIPALITIES
from mapping.noisemap.exposure import COUNTS

_FIGURES = [*COUNTS, "tot_area"]
_OWN_AGGLOMERATION = (461, 751, 851)
_ANNEX_COLUMNS = (
    "scope agglomeration source indicator band people people_insulated people_quiet_facade dwellings area_km2"
)


def totals_by_class(exposure: pd.DataFrame) -> pd.DataFrame:
    return _summed(exposure, ["noise_cl", "noise_in"])


def totals_by_municipality(exposure: pd.DataFrame) -> pd.DataFrame:
    """Over all five intervals."""
    totals = _summed(exposure, ["komm", "noise_cl"])
    totals.insert(1, "name", totals["komm"].map(MUNICIPALITIES))
    return totals


def annex_vi(exposure: pd.DataFrame) -> pd.DataFrame:
    """At 4 m, and rounded to hundreds after summing."""
    rows = []
    for code, table in exposure.groupby("noise_cl"):
        noise_class = CLASSES[str(code)]
        if not noise_class.at_four_metres:
            continue
        if noise_class.major:
            rows += _bands(table, noise_class, "major source, outside agglomerations", "")
            rows += _within_agglomerations(table, noise_class)
        else:
            for name, part in table.groupby(table["komm"].map(_agglomeration)):
                rows += _bands(part, noise_class, "agglomeration", str(name))
        for level in (55, 65, 75) if noise_class.major and noise_class.indicator == "Lden" else ():
            above = table[lower_level(table["noise_in"]) >= level]
            rows.append(
                _labels(noise_class, "major source, with agglomerations", "", f">{level}")
                | {
                    "people": _hundreds(above["tot_peop"].sum()),
                    "dwellings": _hundreds(above["tot_dwel"].sum()),
                }
                | {"area_km2": round(above["tot_area"].sum(), 3)}
            )
    frame = pd.DataFrame(rows, columns=_ANNEX_COLUMNS.split())
    frame = frame.astype(dict.fromkeys(frame.columns[5:9], "Int64") | {"area_km2": float})
    return frame.sort_values(["scope", "agglomeration"], kind="stable", ignore_index=True)


def _within_agglomerations(table: pd.DataFrame, noise_class: NoiseClass) -> list[dict[str, Any]]:
    """What a major source adds to each agglomeration's figures (points 1.5 and 1.6): all, less those outside.

    The order asks for the totals of Lden only, so for Lnight an empty cell or a 0 is unknown.
    """
    totals = table["tot_peop"]
    if noise_class.indicator == "Lnight":
        given = totals.fillna(0).gt(0).groupby([table["org"], table["komm"]], dropna=False).transform("any")
        totals = totals.where(given)
    inside = (totals - table["peop_exp"]).clip(lower=0)
    part = table.assign(peop_exp=inside, peop_ins=pd.NA, peop_fac=pd.NA)
    part = part[
        table["komm"].isin(IN_AGGLOMERATIONS) | table["komm"].isin(table["komm"][inside.fillna(0) > 0])
    ]
    names = [_agglomeration(komm) if pd.notna(komm) else "" for komm in part["komm"]]
    return [
        row
        for name, rows in part.astype({"peop_ins": "Int64", "peop_fac": "Int64"}).groupby(
            np.array(names, object)
        )
        for row in _bands(rows, noise_class, "agglomeration, from major sources", str(name))
    ]


def _summed(exposure: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A sum with an unknown part is unknown. Where nobody is exposed, an empty optional count is 0."""
    table = exposure.copy()
    for who in ("dwel", "peop"):
        for name in (f"{who}_ins", f"{who}_fac"):
            is_given = (
                table[name].notna().groupby([table[key] for key in keys], dropna=False).transform("any")
            )
            table.loc[is_given & (table[f"{who}_exp"] == 0), name] = 0
    groups = table.groupby(keys, dropna=False)[_FIGURES]
    return groups.sum().where(groups.count().eq(groups.size(), axis=0)).round({"tot_area": 3}).reset_index()


def _agglomeration(komm: int) -> str:
    """As annex 4 of the order has them; any other municipality stands alone."""
    return (
        "Københavnsområdet"
        if komm in IN_AGGLOMERATIONS and komm not in _OWN_AGGLOMERATION
        else MUNICIPALITIES[komm]
    )


def _labels(noise_class: NoiseClass, scope: str, name: str, band: str) -> dict[str, Any]:
    return {
        "scope": scope,
        "agglomeration": name,
        "source": kind_of(noise_class.code).in_annex_vi,
        "indicator": noise_class.indicator,
        "band": band,
    }


def _bands(table: pd.DataFrame, noise_class: NoiseClass, scope: str, name: str) -> list[dict[str, Any]]:
    rows = []
    for row in reversed(_summed(table, ["noise_in"]).to_dict("records")):
        lower = lower_level(row["noise_in"])
        band = f">{lower}" if row["noise_in"] == noise_class.intervals[0] else f"{lower}-{lower + 4}"
        people = {"people": "peop_exp", "people_insulated": "peop_ins", "people_quiet_facade": "peop_fac"}
        rows.append(
            _labels(noise_class, scope, name, band)
            | {key: _hundreds(row[own]) for key, own in people.items()}
        )
    return rows


def _hundreds(count: Any) -> int | None:
    return None if pd.isna(count) else (int(count) + 50) // 100 * 100
