"""The stretches of road or track by the people that they expose, and what two measures would gain on each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.kinds import RAILWAYS, kind_of
from mapping.acoustics.noise_classes import CLASSES
from mapping.noisemap.model import NoiseMap
from mapping.planning.effects import affected_share
from mapping.planning.exposed import Exposed
from mapping.planning.shares import energies


@dataclass(frozen=True)
class Stretch:
    """One line of road or of track. Counts are unrounded, and each measure is taken on it alone."""

    id: str
    name: str
    metres: float
    aadt: float | None
    """Vehicles or trains a day. None for trains that are given as metres, with no length."""
    speed: float
    people: float
    """The exposed, each by the stretch's share of the energy where they count. All stretches sum to them."""
    loudest_for: float
    slower_db: float | None
    """What a lower speed takes off its A-weighted power; None where that is not tried, or gains nothing."""
    slower_people: float | None
    """Those who then leave the zones."""
    slower_affected: float | None
    """So many fewer of the exposed are then highly annoyed (Lden) or highly sleep-disturbed (Lnight)."""
    quieter_db: float | None
    """The same three for the quieter surface, or for very smooth rails."""
    quieter_people: float | None
    quieter_affected: float | None


def rank_stretches(noise_map: NoiseMap, code: str) -> list[Stretch]:
    """Those that expose anyone, the one with most first."""
    lines, daily = (noise_map.railways, "trains") if kind_of(code) is RAILWAYS else (noise_map.roads, "aadt")
    exposed = Exposed(noise_map, code)
    parts = energies(noise_map, code, exposed.points)
    people = (exposed.residents / np.maximum(parts.sum(axis=1), 1e-30)) @ parts
    columns = [lines.length, lines[daily].astype(float), lines["speed"], people, exposed.loudest_for(parts)]
    for measure in ("slower", "quieter"):
        less = lines[f"{measure}_{CLASSES[code].indicator.lower()}"].to_numpy(float)
        tried = np.nan_to_num(less)
        gains = exposed.leaving(parts, tried)[:, 1], _fewer_affected(exposed, parts, tried, code)
        columns += [less, *(np.where(np.isnan(less), np.nan, gain) for gain in gains)]
    figures = np.column_stack(columns)
    ids, names = lines["id"].tolist(), lines["name"].fillna("").tolist()
    return [
        Stretch(ids[row], names[row], *(None if np.isnan(one) else one for one in figures[row].tolist()))  # type: ignore[arg-type]
        for row in np.argsort(-people, kind="stable")[: np.count_nonzero(people)]
    ]


def _fewer_affected(
    exposed: Exposed, parts: csr_array, less: NDArray[np.float64], code: str
) -> NDArray[np.float64]:
    table = parts.tocoo()
    energy = exposed.energy[table.row]
    left = np.maximum(energy - table.data * (1 - to_energy(-less[table.col])), 1e-30)
    before, after = (affected_share(to_level(one), CLASSES[code]) for one in (energy, left))
    if before is None or after is None:
        return np.full(len(less), np.nan)
    return np.asarray(
        np.bincount(table.col, exposed.residents[table.row] * (before - after), len(less)), dtype=float
    )
