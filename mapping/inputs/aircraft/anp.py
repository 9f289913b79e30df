"""The aircraft of the ANP database, from the user's copy of its tables."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from mapping.acoustics.aviation import DISTANCES_FT
from mapping.emission.aircraft.model import (
    Aircraft,
    ArrivalStep,
    DepartureStep,
    FixedPoint,
    Flap,
    JetRating,
    Operation,
    PropellerRating,
)
from mapping.errors import InputError, Problem
from mapping.files.text import quoted
from mapping.inputs.aircraft.anp_files import DOWNLOAD, table_rows, table_texts

_BANDS = (
    "50 63 80 100 125 160 200 250 315 400 500 630 800 1000 1250 1600 2000 2500 3150 4000 5000 6300 8000 10000"
)
_TABLES = {
    "Aircraft": (
        "ACFT_ID",
        "?Description;Engine Type;#Number Of Engines;#Max Gross Landing Weight (lb);"
        "#Max Sea Level Static Thrust (lb);Power Parameter;Lateral Directivity Identifier;NPD_ID;"
        "?Approach Spectral Class ID;?Departure Spectral Class ID",
    ),
    "NPD_data": (
        "NPD_ID;Op Mode;Noise Metric",
        "#Power Setting;" + ";".join(f"#L_{feet}ft" for feet in DISTANCES_FT),
    ),
    "Spectral_classes": ("Spectral Class ID", ";".join(f"#L_{band}Hz" for band in _BANDS.split())),
    "Aerodynamic_coefficients": ("ACFT_ID;Op Type;Flap_ID", "#B;#C;#D;#R"),
    "Jet_engine_coefficients": ("ACFT_ID;Thrust Rating", "#E;#F;#Ga;#Gb;#H"),
    "Propeller_engine_coefficients": (
        "ACFT_ID;Thrust Rating",
        "#Propeller Efficiency;#Installed Net Propulsive Power (hp)",
    ),
    "Default_weights": ("ACFT_ID;Stage Length", "#Weight (lb)"),
    "Default_departure_procedural_steps": (
        "ACFT_ID;Profile_ID;Stage Length",
        "#Step Number;Step Type;Thrust Rating;Flap_ID;#End Point Altitude (ft);#Rate Of Climb (ft/min);"
        "#End Point CAS (kt);?#Accel Percentage (%);?#Distance (ft)",
    ),
    "Default_approach_procedural_steps": (
        "ACFT_ID;Profile_ID",
        "#Step Number;Step Type;Flap_ID;#Start Altitude (ft);#Start CAS (kt);#Descent Angle (deg);"
        "#Touchdown Roll (ft);#Distance (ft);#Start Thrust",
    ),
    "Default_fixed_point_profiles": (
        "ACFT_ID;Op Type;Profile_ID;Stage Length",
        "#Point Number;#Distance (ft);#Altitude AFE (ft);#TAS (kt);#Power Setting",
    ),
}
"""The columns that say what a row is about, and those that it gives. See `table_rows`."""
_OPERATIONS: dict[str, Operation] = {"A": "arrival", "D": "departure"}

_Groups = dict[tuple[str, ...], list[tuple[Any, ...]]]


def anp_key(text: str) -> str:
    """A name in capitals. A spreadsheet may have made 1.0, 1,00 or 1.00E+00 of the stage length 1."""
    return re.sub(r"^(\d+)([.,]0+|([.,]0+)?E\+0+)$", r"\1", text.strip().upper())


def read_anp(sources: Iterable[Path]) -> tuple[dict[str, Aircraft], list[Path]]:
    """The aircraft by `anp_key`, and the files read. Raises `InputError`."""
    fleet: dict[str, Aircraft] = {}
    tables = []
    files = []
    for source in sources:
        own: dict[str, _Groups] = defaultdict(dict)
        for name, path, text in table_texts(source, _TABLES):
            own[name] = _groups(name, path, text)
            files.append(path if source.is_dir() else source)
        tables.append(own)

    def merged(name: str) -> _Groups:
        return {key: rows for own in tables for key, rows in own[name].items()}

    for name in ("Aircraft", "NPD_data"):
        if not merged(name):
            raise InputError(Problem(f"the ANP tables lack {name}.csv", DOWNLOAD, str(source)))
    spectra = merged("Spectral_classes")
    curves = defaultdict[str, dict[Any, Any]](dict)
    for (noise_id, mode, metric), rows in merged("NPD_data").items():
        curves[noise_id][_OPERATIONS.get(mode), metric] = np.array(sorted(rows))
    for (key,), (row,) in merged("Aircraft").items():
        description, engine, engines, weight, thrust, unit, mounting, noise_id, arriving, leaving = row
        classes: dict[Operation, str] = {"arrival": anp_key(arriving), "departure": anp_key(leaving)}
        fleet[key] = Aircraft(
            key,
            description,
            anp_key(engine) == "JET",
            engines,
            weight,
            thrust,
            unit,
            anp_key(mounting),
            noise_id,
            classes,
            {way: np.array(spectra[one,][0]) for way, one in classes.items() if (one,) in spectra},
            curves[anp_key(noise_id)],
        )
    for own in tables:
        _add_performance(fleet, own)
    return fleet, files


def _groups(name: str, path: Path, text: str) -> _Groups:
    keys, values = (columns.split(";") for columns in _TABLES[name])
    groups: _Groups = defaultdict(list)
    for row in table_rows(path, text, keys + values):
        groups[tuple(map(anp_key, row[: len(keys)]))].append(row[len(keys) :])
    is_numbered = "Number" in values[0]
    for key, rows in groups.items():
        numbers = {row[0] for row in rows if not np.isnan(row[0])} if is_numbered else {0}
        if len(numbers) < len(rows) and name != "NPD_data":
            what = f"each need a {values[0][1:]} of their own" if is_numbered else "repeat one another"
            message = f"the rows of {quoted(', '.join(key))} {what}"
            raise InputError(Problem(message, "Mend or remove the extra row.", str(path)))
    return groups


def _add_performance(fleet: dict[str, Aircraft], tables: dict[str, _Groups]) -> None:
    """Fixed points come last, and so win over steps of the same name."""

    def each(name: str) -> Iterable[tuple[Aircraft, Any, list[tuple[Any, ...]]]]:
        return ((fleet[key[0]], key[1:], rows) for key, rows in tables[name].items() if key[0] in fleet)

    def in_order(kind: Any, rows: list[tuple[Any, ...]]) -> Any:
        cells = ([anp_key(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        return sorted(map(kind._make, cells), key=lambda row: row.number)

    for aircraft, (mode, flap), rows in each("Aerodynamic_coefficients"):
        if mode in _OPERATIONS:
            aircraft.flaps[_OPERATIONS[mode], flap] = Flap(*rows[0])
    for aircraft, (rating,), rows in each("Propeller_engine_coefficients"):
        aircraft.ratings[rating] = PropellerRating(*rows[0])
    for aircraft, (rating,), rows in each("Jet_engine_coefficients"):
        aircraft.ratings[rating] = JetRating(*rows[0])
    for aircraft, (stage,), rows in each("Default_weights"):
        aircraft.weights[stage] = rows[0][0]
    for aircraft, (profile, stage), rows in each("Default_departure_procedural_steps"):
        aircraft.procedures["departure", profile, stage] = in_order(DepartureStep, rows)
    for aircraft, (profile,), rows in each("Default_approach_procedural_steps"):
        aircraft.procedures["arrival", profile, "1"] = in_order(ArrivalStep, rows)
    for aircraft, (mode, profile, stage), rows in each("Default_fixed_point_profiles"):
        if mode in _OPERATIONS:
            aircraft.procedures[_OPERATIONS[mode], profile, stage] = in_order(FixedPoint, rows)
