"""The trains that a project can name: the generic ones and its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from mapping.errors import InputError, Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.project import Project
from mapping.project.railways import RailVehicle, RailwaySettings
from mapping.project.toml import read_model


@dataclass(frozen=True)
class RollingStock:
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
    return read_model(Path(__file__).parent / "data" / "generic-trains.toml", RailwaySettings)


def rolling_stock(project: Project) -> RollingStock:
    """Raises `InputError` with every fault in the names of `[railways]`."""
    own = project.railways
    faults: list[tuple[str, str]] = []
    for part in ("vehicles", "trains"):
        taken = set(map(name_key, getattr(generic(), part)))
        for name in getattr(own, part):
            if name_key(name) in taken or not name_key(name) or name_key(name).startswith("generic_"):
                faults.append(
                    (f"railways.{part} cannot have the name {quoted(name)}", "Give it one of its own.")
                )
            taken.add(name_key(name))
    vehicles = generic().vehicles | own.vehicles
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
    return RollingStock(vehicles, trains | alone)
