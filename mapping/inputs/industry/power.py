"""Each source's sound power: its own bands, a total with a spectrum, or a catalogue entry."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np

from mapping.acoustics.decibels import level_sum
from mapping.emission.catalogue import Catalogue, Entry
from mapping.emission.formulas import follows_engine, operated
from mapping.errors import InputError, Problem
from mapping.files.text import quoted
from mapping.inputs.findings import Findings
from mapping.inputs.model import LWA_COLUMNS
from mapping.inputs.reading.columns import FAULTY

SILENT = -99
"""A band at or below this has no sound."""
_AGREEMENT = 1.0
"""A total given beside the bands may differ from their sum by this many dB."""
_FROM_ENTRY = ("height", "spread", "seconds")
_WAYS = "Give lwa_63 … lwa_8000, or lwa and spectrum, or a catalogue name."
_TOTAL_ONLY = (
    "If the report gives only a total LWA, ask its author for the octave bands. Until then, "
    "write the name of "
    "a similar source from `stoejkort sources` in spectrum, such as compressor: your lwa keeps the power."
)


def with_power(frame: gpd.GeoDataFrame, catalogue: Catalogue, findings: Findings) -> gpd.GeoDataFrame:
    """The bands and `lwa` of one unit, and what else a catalogue entry supplies."""
    filled = {name: frame[name].to_numpy(copy=True) for name in ("lwa", FAULTY, *_FROM_ENTRY)}
    bands = frame[list(LWA_COLUMNS)].to_numpy(copy=True)
    bands[bands <= SILENT] = -np.inf
    faults, notices = defaultdict(list), defaultdict(list)
    rows = frame[["catalogue", "spectrum", "lwa", "speed", "engine_kw"]].to_dict("records")
    for at, row in enumerate(rows):
        row = {name: None if value != value else value for name, value in row.items()}
        try:
            entry = _entry(row, catalogue)
            for name in _FROM_ENTRY:
                if entry and math.isnan(filled[name][at]) and getattr(entry, name) is not None:
                    filled[name][at] = getattr(entry, name)
            if not filled[FAULTY][at]:
                filled["lwa"][at], bands[at] = _power(row, bands[at], entry, catalogue)
            for notice in _notices(row, entry, catalogue):
                notices[notice].append(at)
        except InputError as error:
            faults[error.problems[0]].append(at)
            filled[FAULTY][at] = True
    for found, report in ((faults, findings.fault), (notices, findings.notice)):
        for problem, positions in found.items():
            report(frame.iloc[positions], problem.message, problem.cure, problem.column)
    return frame.assign(**filled, **dict(zip(LWA_COLUMNS, bands.T, strict=True)))


def _entry(row: dict[str, Any], catalogue: Catalogue) -> Entry | None:
    name = row["catalogue"]
    if name is None:
        return None
    entry = catalogue.get(name)
    if entry is None:
        raise InputError(
            Problem(f"{quoted(name)} is not in the catalogue", catalogue.cure(name), column="catalogue")
        )
    try:
        return entry if row["lwa"] is not None else operated(entry, row["speed"], row["engine_kw"])
    except ValueError as error:
        raise InputError(
            Problem(str(error), "Mend the value, or name another entry.", column="catalogue")
        ) from None


def _power(
    row: dict[str, Any], bands: np.ndarray, entry: Entry | None, catalogue: Catalogue
) -> tuple[float, Any]:
    missing = [name for name, value in zip(LWA_COLUMNS, bands, strict=True) if math.isnan(value)]
    if not missing:
        total = float(level_sum(bands))
        if row["lwa"] is not None and not abs(total - row["lwa"]) <= _AGREEMENT:
            message = f"it is {row['lwa']:g} dB, but the bands sum to {total:.1f} dB"
            raise InputError(
                Problem(message, "Mend the bands, which are A-weighted, or empty lwa.", column="lwa")
            )
        return total, bands
    if len(missing) < len(LWA_COLUMNS):
        cure = f"Fill it in ({SILENT} is no sound), or give the layer defaults = {{ {missing[0]} = … }}."
        raise InputError(Problem("the value is missing", cure, column=", ".join(missing)))
    lwa = row["lwa"]
    spectrum = entry.spectrum if entry else None
    if lwa is None and entry:
        lwa = entry.lwa
    if row["spectrum"]:
        try:
            spectrum = catalogue.spectrum(row["spectrum"])
        except InputError as error:
            raise InputError(replace(error.problems[0], column="spectrum")) from None
    if lwa is None or spectrum is None:
        name, what = ("lwa", "sound power") if lwa is None else ("spectrum", "spectrum")
        if entry:
            note = f" ({entry.note})" if entry.note else ""
            raise InputError(Problem(f"{entry.name} has no {what}{note}", "Fill it in.", column=name))
        raise InputError(
            Problem(f"the {what} is missing", _WAYS if lwa is None else _TOTAL_ONLY, column=name)
        )
    return lwa, lwa + np.array(spectrum)


def _notices(row: dict[str, Any], entry: Entry | None, catalogue: Catalogue) -> list[Problem]:
    used = [entry, catalogue.get(row["spectrum"] or "")]
    found = [Problem(f"in {one.name}, {one.note}") for one in used if one and one.note]
    if row["engine_kw"] is not None and not (entry and follows_engine(entry)):
        found.append(Problem("it is not used, as only the forklifts have a formula", column="engine_kw"))
    return found
