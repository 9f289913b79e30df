"""The power of each piece of track, by the project's method."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from mapping.acoustics.bands import OCTAVE_A_WEIGHTS, THIRD_A_WEIGHTS
from mapping.acoustics.decibels import to_energy
from mapping.acoustics.periods import MAP_HOURS, PERIOD_HOURS
from mapping.emission.rolling_stock import RollingStock, is_nord2000, rolling_stock
from mapping.inputs.model import Layers
from mapping.kernel.arrays import Floats, Singles
from mapping.methods.cnossos import trains as cnossos
from mapping.methods.cnossos.emission import rail_formulas as rail_cnossos
from mapping.methods.cnossos.emission.rail_formulas import SHORTEST_IDLING, TrackMake
from mapping.methods.nord2000 import sources as nord2000
from mapping.methods.nord2000.emission import rail_formulas as rail_nord2000
from mapping.project import Project

_OWN, _SIDED, _OTHER = range(3)
"""The parts of a power, as `cnossos.spectra_of` takes them."""
_DESCRIBED = ["type", "speed", "track_type", "roughness", "joints", "bridge", "radius", "curve", "turnout"]


class SourceLine(NamedTuple):
    """One line over every piece of track. The rest is as in `LineSources`, by row of the railways."""

    height: float
    power: Singles
    spectra: Singles


def source_lines(project: Project, layers: Layers, passages: pd.DataFrame) -> list[SourceLine]:
    """Of these `inputs.railways.trains.passages`."""
    if is_nord2000(project):
        return [_nord2000_line(layers, passages[passages["speed"] > 0])]
    return _cnossos_lines(rolling_stock(project), layers, passages)


def _hourly(passages: pd.DataFrame) -> Floats:
    """[row, period]: in the method's unit, and with the row's correction."""
    factor = passages["scale"].to_numpy(float) * to_energy(passages["adjust_db"])
    return np.asarray(passages[list(MAP_HOURS)].to_numpy(float) * factor[:, None] / PERIOD_HOURS)


def _nord2000_line(layers: Layers, passages: pd.DataFrame) -> SourceLine:
    """m metres of train an hour give W·m/(1000 v) per metre of track."""
    table = rail_nord2000.at_each_height(layers.train_emission)
    table = table[table["type"].isin(passages["type"])]
    heights = np.unique(table["height"].to_numpy(float))
    power = np.zeros((len(layers.railways), len(heights), 3, len(THIRD_A_WEIGHTS)))
    for name, rows in passages.groupby("type"):
        speed = rows["speed"].to_numpy(float)
        one = rail_nord2000.train_power(table[table["type"] == name], heights, speed)
        share = _hourly(rows) / (1000 * speed[:, None])
        np.add.at(power, rows["piece"].to_numpy(), one[:, :, None] * share[:, None, :, None])
    power *= to_energy(THIRD_A_WEIGHTS)
    kinds = dict.fromkeys((heights + rail_nord2000.RAIL_HEAD).tolist(), nord2000.TRAIN)
    octaves = nord2000.octaves_of(power.sum(axis=1)).astype(np.float32)
    return SourceLine(min(kinds), octaves, nord2000.spectra_of(kinds, power, np.zeros_like(power)))


def _cnossos_lines(stock: RollingStock, layers: Layers, passages: pd.DataFrame) -> list[SourceLine]:
    """LW′ = LW + 10 lg(Q/(1000 v)) when running (2.3.2), and LW + 10 lg(Tidle/(Tref·ℓ)) idling (2.3.4)."""
    vehicle_power = cache(
        lambda name, track, speed: rail_cnossos.vehicle_power(
            stock.vehicles[name], track, speed, stock.tables
        )
    )
    power = np.zeros((len(layers.railways), 3, 2, 3, len(rail_cnossos.FREQUENCIES)))  # part, line, period
    hourly = _hourly(passages)
    piece = passages["piece"].to_numpy()
    minutes = passages["idle_minutes"].where(passages["idle_minutes"] > SHORTEST_IDLING, 0)
    idling = hourly * (minutes / 60 / passages["track_length"].clip(lower=0.01)).to_numpy(float)[:, None]
    for key, rows in passages.groupby(_DESCRIBED).indices.items():
        train, speed, kind, roughness, joints, bridge, *curve = key
        running, standing = np.zeros((2, 3, 2, 1, len(rail_cnossos.FREQUENCIES)))
        for name, count in stock.trains[train].items():
            vehicle = stock.vehicles[name]
            one = vehicle_power(name, TrackMake(kind, roughness, joints, bridge), speed)
            own = one.traction.copy()
            own[0] += one.rolling * to_energy(rail_cnossos.squeal(*curve, vehicle.tram)) + one.aerodynamic[0]  # type: ignore[call-arg]
            for part in (_OWN,) if vehicle.open else (_OWN, _SIDED):
                running[part, :, 0] += count * own
                standing[part, :, 0] += count * one.traction
            running[_OTHER, :, 0] += count * np.array([one.bridge, one.aerodynamic[1]])
        moving = hourly[rows] / (1000 * speed if speed else np.inf)
        found = running * moving[:, None, None, :, None] + standing * idling[rows, None, None, :, None]
        np.add.at(power, piece[rows], found)
    power *= np.repeat(to_energy(OCTAVE_A_WEIGHTS), 3)
    whole = (power[:, _OWN] + power[:, _OTHER]).reshape(-1, 2, 3, 8, 3).sum(axis=4).astype(np.float32)
    ground = 1 - layers.railways["slab"].to_numpy(float)
    spectra = [
        cnossos.spectra_of(
            power[:, _OWN, line], power[:, _SIDED, line], power[:, _OTHER, line], ground, line == 1
        )
        for line in range(2)
    ]
    return list(map(SourceLine, rail_cnossos.HEIGHTS, whole.swapaxes(0, 1), spectra))
