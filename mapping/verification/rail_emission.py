"""120 rows of the European Commission's test workbook for railway emission, by the rules of 2014.

Those had no lowest speed, a constant for bridges, spectra of their own for idling, and the absolute value of
the vertical directivity, on line A alone.
"""

import csv
from collections.abc import Iterator
from math import radians, sin
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mapping.acoustics.bands import BANDS
from mapping.acoustics.decibels import to_energy, to_level
from mapping.methods.cnossos import rail_formulas
from mapping.methods.cnossos.emission import rail_formulas as emission
from mapping.methods.cnossos.emission.rail_tables import RailTables, read_tables
from mapping.project.railways import RailVehicle

_TRANSFERS = "track_transfer", "wheel_transfer", "superstructure_transfer"


def _running(row: dict[str, str], line: int, tables: RailTables) -> NDArray[np.float64]:
    speed = float(row["speed_kmh"])
    vehicle = RailVehicle(
        axles=int(row["axles"]),
        brake=row["wheel_roughness"],
        contact_filter=row["contact_filter"],
        traction=row["traction"],
    )
    power = emission.traction(vehicle, tables)
    power += emission.aerodynamic(tables["aerodynamic"].rows[row["aerodynamic"]], speed)
    joints = 100 * float(row["joints_per_m"])
    track = emission.TrackMake(roughness=row["rail_roughness"], joints=joints, impact=row["impact_roughness"])
    rough = emission.roughness(vehicle, track, speed, tables)
    rolling = emission.rolling(rough, vehicle.axles, *(tables[name].rows[row[name]] for name in _TRANSFERS))
    power[0] += rolling * to_energy(float(row["squeal_db"]) + float(row["bridge_constant_db"]))
    return np.asarray(power[line] * float(row["vehicles_per_h"]) / (1000 * speed))


def rail_emission_cases() -> Iterator[tuple[str, NDArray[np.float64], NDArray[np.float64]]]:
    """Each row's name, and its published and calculated power per metre by band."""
    folder = Path(__file__).parent
    tables = read_tables(folder / "cnossos-rail-2015.json")
    for row in csv.DictReader((folder / "rail-emission.csv").read_text(encoding="utf-8").splitlines()):
        line = "AB".index(row["source"])
        if row["condition"] == "idling":
            share = float(row["idling_h"]) / (float(row["reference_h"]) * float(row["section_m"]))
            power = to_energy(tables["traction_idling"].rows[row["traction"]][line]) * share
        else:
            power = _running(row, line, tables)
        phi, psi = (sin(radians(float(row[name]))) for name in ("phi_deg", "psi_deg"))
        power *= rail_formulas.horizontal(phi)
        if line == 0:
            power *= to_energy(abs(rail_formulas.vertical(np.array(rail_formulas.BY_THIRD), psi)))
        published = np.array([float(row[f"lw_{band}"]) for band in BANDS])
        yield row["case"] + row["source"], published, to_level(power.reshape(-1, 3).sum(axis=1))
