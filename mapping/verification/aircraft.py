"""The reference cases of ECAC Doc 29, volume 3. They are not this project's to pass on."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import shapely

from mapping.acoustics.air import STANDARD_PRESSURE
from mapping.acoustics.aviation import FOOT
from mapping.acoustics.decibels import to_level
from mapping.emission.aircraft.model import Aircraft, CannotFly, Operation
from mapping.emission.aircraft.noise_curves import absorption_increments
from mapping.emission.aircraft.performance import Air
from mapping.emission.aircraft.profiles import profile_of, table_points
from mapping.errors import InputError, Problem
from mapping.files.csv_writer import write_csv
from mapping.files.text import read_text
from mapping.inputs.aircraft.anp import anp_key, read_anp
from mapping.methods.aircraft import formulas, segments
from mapping.methods.aircraft.emission import flight_sources
from mapping.project.aircraft import AircraftSettings
from mapping.verification.comparison import CaseComparison, explained, largest, open_case

CASES = "doc29-cases.json"
TABLES = "doc29-aircraft"
ORIGIN = np.array([600_000, 6_200_000])
"""Where the cases' runway is laid, in EPSG:25832."""

_OPERATIONS: dict[str, Operation] = {"A": "arrival", "D": "departure"}
_STANDARD_INCHES = 29.92
_TERMS = {"beta": 0.002, "phi": 0.002, "installation": 0.002, "lateral": 0.002, "npd": 0.002}
_TERMS |= {"duration": 0.002, "finite": 0.06, "start_of_roll": 0.002, "sel": 0.06}
"""Tolerances, in degrees and dB. ECAC lays its airborne speed cuts up to 2 m from ours, which ΔF shows."""
_PROFILE = {"distance, ft": 1, "height, ft": 1, "speed, kt": 0.1, "thrust, lb": 0.5}


class Figure(NamedTuple):
    """Of a list of figures, the one that differs most."""

    case: str
    quantity: str
    published: float
    calculated: float | None
    tolerance: float


def _worst(case: str, quantity: str, published: Any, calculated: Any, tolerance: float) -> Figure:
    if len(published) != len(calculated):
        return Figure(case, quantity, float(published[-1]), None, tolerance)
    at = np.abs(np.subtract(published, calculated)).argmax()
    return Figure(case, quantity, float(published[at]), float(calculated[at]), tolerance)


def write_airport(
    folder: Path,
    settings: dict[str, Any],
    tracks: list[dict[str, Any]],
    flights: list[dict[str, Any]],
    receivers: dict[str, Any],
) -> Path:
    """An ordinary project. Each track has its `line`, and places are in metres from `ORIGIN`."""
    drawn = [track | {"line": shapely.LineString(ORIGIN + track["line"]).wkt} for track in tracks]
    places = [{"id": name, "wkt": shapely.Point(ORIGIN + place).wkt} for name, place in receivers.items()]
    lines = [
        "[aircraft]",
        *(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()),
        "[layers]",
    ]
    for name, rows in {"flight_tracks": drawn, "flights": flights, "receivers": places}.items():
        columns = list(dict.fromkeys(key for row in rows for key in row))
        header = ["wkt" if key == "line" else key for key in columns]
        write_csv(folder / f"{name}.csv", [header, *([row.get(key, "") for key in columns] for row in rows)])
        lines.append(f'{name} = {{ path = "{name}.csv", crs = 25832 }}')
    (folder / "project.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "project.toml"


def _track(event: dict[str, Any], cases: dict[str, Any], fleet: dict[str, Aircraft]) -> dict[str, Any]:
    """An arrival's ends at the threshold, which it crosses so high that it lands where the case says."""
    line = cases["routes_m"][event["route"]]
    conditions = cases["conditions"]
    track = {"id": event["case"], "operation": event["op"], "line": line}
    if event["op"] == "D":
        return track
    aircraft = fleet[anp_key(event["aircraft"])]
    air = Air(AircraftSettings())
    profile = profile_of(aircraft, "arrival", anp_key(conditions["profile"]), "1", air).points
    distance, height = profile[profile[:, 1] > 0][-1, :2]
    crossing = float(event["threshold_to_touchdown_m"] * height / -distance)
    return track | {
        "line": [*line[:-1], conditions["start_of_roll_and_threshold_m"]],
        "threshold_height": crossing,
    }


def _events(cases: dict[str, Any], tables: Path, fleet: dict[str, Aircraft]) -> Iterator[Figure]:
    events, conditions = cases["events"], cases["conditions"]
    keys = {
        "temperature": "temperature_c",
        "pressure": "pressure_hpa",
        "headwind": "headwind_kt",
        "elevation": "elevation_m",
    }
    settings = {"anp": str(tables.absolute()), "bank": False} | {
        key: conditions[theirs] for key, theirs in keys.items()
    }
    year = {"profile": conditions["profile"], "day": 365, "evening": 0, "night": 0}
    flights = [{"aircraft": one["aircraft"], "track": one["case"]} | year for one in events]
    with TemporaryDirectory() as folder:
        tracks = [_track(event, cases, fleet) for event in events]
        path = write_airport(Path(folder), settings, tracks, flights, cases["receptors_m"])
        case = open_case(path)
        receivers: dict[str, Any] = {one.id: one for one in explained(case)}
        sources = flight_sources(case.project, case.layers)
    paths = {one["case"]: sources.segments[sources.segments["route"] == at] for at, one in enumerate(events)}
    for at, event in enumerate(events):
        for name, level in event["sel"].items():
            yield Figure(event["case"], f"SEL at {name}, dB", level, receivers[name].sources[at].sel, 0.01)
        yield Figure(event["case"], "segments", event["segments"], len(paths[event["case"]]), 0)
        if nodes := cases.get(f"path_{event['case']}"):
            own = paths[event["case"]]
            found = np.column_stack([own["x"], own["y"], own["height"]]) - [*ORIGIN, 0]
            found = np.vstack(
                [found, found[-1] + own["length"][-1] * np.array([own["east"][-1], own["north"][-1], 0])]
            )
            yield _worst(event["case"], "nodes, m", np.ravel(nodes["rows"]), found.ravel(), 3)
    yield from _segments(cases, paths, sources.curves)


def _segment_terms(segment: Any, curves: Any, place: Any) -> dict[str, float]:
    ahead, left = segments.offsets(segment, *(ORIGIN + place - [segment["x"], segment["y"]]))
    beta, phi, installed, lateral, npd, duration, fraction, added = segments.terms(
        segment, curves, ahead, left
    )
    behind = 0
    if segment["takeoff"] and ahead < 0:
        behind = formulas.start_of_roll(np.degrees(np.arctan2(abs(left), ahead)), segment["is_jet"])
        behind *= formulas.start_of_roll_share(np.hypot(ahead, left))
    parts = [installed, lateral, npd, duration, to_level(fraction), behind]
    return dict(
        zip(_TERMS, [*np.degrees([beta, phi]), *parts, sum(parts) - 2 * lateral + added], strict=True)
    )


def _segments(cases: dict[str, Any], paths: dict[str, Any], curves: Any) -> Iterator[Figure]:
    table = cases["segment_terms"]
    rows = [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]
    found = [
        _segment_terms(paths[row["case"]][row["segment"] - 1], curves, cases["receptors_m"][row["receptor"]])
        for row in rows
    ]
    for term, tolerance in _TERMS.items():
        quantity = f"{term}, {'°' if term in ('beta', 'phi') else 'dB'}"
        published, calculated = ([one[term] for one in side] for side in (rows, found))
        yield _worst(f"{len(rows)} segments", quantity, published, calculated, tolerance)


def _profiles(cases: dict[str, Any], fleet: dict[str, Aircraft]) -> Iterator[Figure]:
    for case in cases["profiles"]:
        weather = AircraftSettings(
            temperature=case["temperature_c"],
            pressure=case["qnh_inhg"] / _STANDARD_INCHES * STANDARD_PRESSURE,
            headwind=case["headwind_kt"],
            elevation=case["elevation_ft"] * FOOT,
        )
        aircraft = fleet[anp_key(case["aircraft"])]
        operation = _OPERATIONS[case["op"]]
        found = table_points(aircraft, operation, anp_key(case["profile"]), "1", Air(weather))[0]
        for at, (quantity, tolerance) in enumerate(_PROFILE.items()):
            published, calculated = ([point[at] for point in side] for side in (case["points"], found))
            yield _worst(f"profile {case['case']}", quantity, published, calculated, tolerance)


def _absorption(case: dict[str, Any], fleet: dict[str, Aircraft]) -> Iterator[Figure]:
    spectra = {
        one.spectral_classes[way]: spectrum for one in fleet.values() for way, spectrum in one.spectra.items()
    }
    for name, published in case["increment_db_at_the_ten_distances"].items():
        found = absorption_increments(
            spectra[name], case["temperature_c"], case["humidity_percent"], case["pressure_hpa"]
        )
        yield _worst(f"class {name}", "absorption, dB", published, found, 0.06)


def aircraft_figures(folder: Path) -> list[Figure]:
    """`folder` has `CASES` and `TABLES`, in itself or up to two folders down. Raises `InputError`."""
    files = (file for pattern in ("", "*/", "*/*/") for file in folder.glob(pattern + CASES))
    file = folder if folder.is_file() else next(files, None)
    cure = f"Name the folder with {CASES} and {TABLES}, as docs/aircraft.md describes them."
    if file is None:
        raise InputError(Problem("there are no reference cases here", cure, str(folder)))
    try:
        cases = json.loads(read_text(file, 2**24))
        fleet = read_anp([tables := file.with_name(TABLES)])[0]
        return [
            *_events(cases, tables, fleet),
            *_profiles(cases, fleet),
            *_absorption(cases["absorption"], fleet),
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, CannotFly) as error:
        raise InputError(
            Problem(
                f"these are not whole cases ({type(error).__name__}: {str(error)[:200]})", cure, str(file)
            )
        ) from None


def compare_aircraft(folder: Path) -> list[CaseComparison]:
    rows = []
    for case, quantity, published, found, tolerance in aircraft_figures(folder):
        difference = largest(found, published)
        rows.append(
            CaseComparison(
                case, "", 0, published, found, difference, 0.0, tolerance=tolerance, quantity=quantity
            )
        )
    return rows
