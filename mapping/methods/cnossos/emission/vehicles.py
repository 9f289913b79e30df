"""The project's own vehicles and spectra, beside those of appendix G."""

from typing import Any

import numpy as np

from mapping.emission.rolling_stock import generic
from mapping.errors import InputError, Problem
from mapping.files.text import quoted
from mapping.methods.cnossos.emission.rail_tables import RailTables, tables_in_force
from mapping.project import Project
from mapping.project.railways import RailVehicle, RailwaySettings, Traction

_TABLE_OF = {
    "brake": "wheel_roughness",
    "wheel": "wheel_transfer",
    "contact_filter": "contact_filter",
    "traction": "traction",
}


def tables_and_vehicles(project: Project) -> tuple[RailTables, dict[str, RailVehicle]]:
    """The vehicles name their rows as the tables do. Raises `InputError` with every fault."""
    faults: list[tuple[str, str]] = []
    tables = _with_own_rows(project.railways, faults)
    own = {name: _spelled(name, one, tables, faults) for name, one in project.railways.vehicles.items()}
    if faults:
        raise InputError(Problem(message, cure, str(project.path)) for message, cure in faults)
    return tables, generic().vehicles | own


def _with_own_rows(own: RailwaySettings, faults: list[tuple[str, str]]) -> RailTables:
    tables = dict(tables_in_force())
    for name, rows in own.tables:
        size = next(iter(tables[name].rows.values())).shape[-1]
        for key, row in rows.items():
            lines: Any = [row.A, row.B] if isinstance(row, Traction) else [row]
            where = f"railways.tables.{name}.{quoted(key)}"
            waves = tables[name].wavelengths
            if tables[name].key(key):
                faults.append((f"{where} has the name of another row", "Give it one of its own."))
            elif wrong := [len(line) for line in lines if len(line) != size]:
                along = (
                    "third from 50 Hz to 10 kHz"
                    if waves is None
                    else f"wavelength from {1000 * waves[0]:g} to 0.8 mm"
                )
                faults.append((f"{where} has {wrong[0]} values", f"Give {size}, one for each {along}."))
            else:
                tables[name] = tables[name]._replace(rows={**tables[name].rows, key: np.squeeze(lines)})
    return tables


def _spelled(
    name: str, vehicle: RailVehicle, tables: RailTables, faults: list[tuple[str, str]]
) -> RailVehicle:
    keys = {}
    for field, table in _TABLE_OF.items():
        if (typed := getattr(vehicle, field)) or field != "traction":
            keys[field] = tables[table].key(typed)
            if not keys[field]:
                message = f"the vehicle {quoted(name)} has an unknown {field}, {quoted(typed)}"
                faults.append((message, tables[table].cure(typed, table)))
    return vehicle.model_copy(update=keys)
