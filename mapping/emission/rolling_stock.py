"""The trains that a project can name for CNOSSOS-EU: the generic ones and its own, with their tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from mapping.errors import InputError, Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.methods.cnossos.emission.rail_tables import DATA, RailTables, tables_in_force
from mapping.project import Project
from mapping.project.railways import RailVehicle, RailwaySettings, Traction
from mapping.project.toml import read_model

_TABLE_OF = {
    "brake": "wheel_roughness",
    "wheel": "wheel_transfer",
    "contact_filter": "contact_filter",
    "traction": "traction",
}


@dataclass(frozen=True)
class RollingStock:
    tables: RailTables
    vehicles: Mapping[str, RailVehicle]
    trains: Mapping[str, Mapping[str, float]]
    """How many each has of each vehicle. A vehicle is also a train by itself."""

    def length(self, train: str) -> float:
        """NaN if a vehicle has none."""
        return sum(
            count * (self.vehicles[name].length or np.nan) for name, count in self.trains[train].items()
        )

    def is_tram(self, train: str) -> bool:
        return all(self.vehicles[name].tram for name in self.trains[train])


@cache
def generic() -> RailwaySettings:
    return read_model(DATA / "generic-trains.toml", RailwaySettings)


def is_nord2000(project: Project) -> bool:
    return name_key(project.method.railways) == "nord2000"


def rolling_stock(project: Project) -> RollingStock:
    """Raises `InputError` with every fault of `[railways]`."""
    own = project.railways
    faults: list[tuple[str, str]] = []
    tables = _with_own_rows(own, faults)
    for part in ("vehicles", "trains"):
        taken = set(map(name_key, getattr(generic(), part)))
        for name in getattr(own, part):
            if name_key(name) in taken or not name_key(name) or name_key(name).startswith("generic_"):
                faults.append(
                    (f"railways.{part} cannot have the name {quoted(name)}", "Give it one of its own.")
                )
            taken.add(name_key(name))
    vehicles = generic().vehicles | {
        name: _spelled(name, vehicle, tables, faults) for name, vehicle in own.vehicles.items()
    }
    names = {name_key(name): name for name in vehicles}
    trains: dict[str, dict[str, float]] = {}
    for train, counts in (generic().trains | own.trains).items():
        trains[train] = {}
        for name, count in counts.items():
            if found := names.get(name_key(name)):
                trains[train][found] = trains[train].get(found, 0) + count
            else:
                cure = f"{suggestion(name, vehicles)} Describe it in [railways.vehicles].".strip()
                faults.append((f"the train {quoted(train)} has an unknown vehicle, {quoted(name)}", cure))
    if faults:
        raise InputError(Problem(message, cure, str(project.path)) for message, cure in faults)
    listed = set(map(name_key, trains))
    alone = {name: {name: 1.0} for key, name in names.items() if key not in listed}
    return RollingStock(tables, vehicles, trains | alone)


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
