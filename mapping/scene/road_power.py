"""The power of the roads' lanes, by the project's method."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mapping.acoustics.bands import OCTAVE_A_WEIGHTS, THIRD_A_WEIGHTS
from mapping.acoustics.decibels import to_energy
from mapping.emission.road_surfaces import is_nord2000, surfaces_of
from mapping.inputs.model import TrafficLanes, period_columns
from mapping.kernel.arrays import Floats, Integers, Singles
from mapping.methods.cnossos.emission import road_formulas as road_cnossos
from mapping.methods.nord2000.emission import road_formulas as road_nord2000
from mapping.methods.nord2000.sources import CELSIUS, ROAD_HEIGHTS, octaves_of, spectra_of
from mapping.project import Project
from mapping.project.traffic import CATEGORIES, SurfaceEffect

_AT_ONCE = 5000


def lane_power(project: Project, roads: pd.DataFrame, lanes: TrafficLanes) -> Floats:
    """[piece, period, octave]: A-weighted pW per metre."""
    if not is_nord2000(project):
        return _cnossos_power(project, roads, lanes)
    traffic = _nord2000_traffic(project, roads)
    rolling = octaves_of(traffic.rolling).sum(axis=1)
    propulsion = octaves_of(traffic.propulsion)
    power = rolling[lanes.road] * lanes.share[:, None, None]
    for category, climb in enumerate(_climbs(lanes).T):
        power += propulsion[lanes.road, category] * climb[:, None, None]
    return np.asarray(power)


def segment_spectra(
    project: Project, roads: pd.DataFrame, lanes: TrafficLanes, first: Integers, power: Singles
) -> Singles:
    """As `LineSources.spectra`, for segments that start at the `first` pieces and have this power."""
    if not is_nord2000(project):
        return power.reshape(len(power), -1)
    traffic = _nord2000_traffic(project, roads)
    pieces = np.diff(first, append=len(lanes.road))
    factors = np.add.reduceat(np.column_stack([lanes.share, _climbs(lanes)]), first) / pieces[:, None]
    some = (slice(at, at + _AT_ONCE) for at in range(0, len(first), _AT_ONCE))
    return np.vstack([_nord2000_spectra(traffic, lanes.road[first[rows]], factors[rows]) for rows in some])


class _Traffic(NamedTuple):
    rolling: Singles
    propulsion: Singles
    """[road, category, period, third]: A-weighted pW per metre, on the level."""
    cooling: Floats
    """[road, category]"""


def _nord2000_traffic(project: Project, roads: pd.DataFrame) -> _Traffic:
    """Mopeds and motorcycles count as light vehicles, each at its own speed."""
    known = surfaces_of(project)
    light, heavy, k = np.array(
        [(one.light_db, one.heavy_db, one.k) for one in map(known.get, roads["surface"]) if one]
    ).T
    rolling, propulsion = np.zeros((2, len(roads), 3, 3, len(THIRD_A_WEIGHTS)), np.float32)
    for given in CATEGORIES:
        category = given if given in road_nord2000.CATEGORIES else "light"
        flows, speeds = (roads[period_columns(stem)].to_numpy(float) for stem in (given, f"v_{given}"))
        speeds = np.where(flows > 0, speeds, 70)
        surface = light if category == "light" else heavy
        scale = (flows / (1000 * speeds))[:, :, None] * to_energy(THIRD_A_WEIGHTS)
        level = road_nord2000.rolling(category, speeds, surface[:, None], k[:, None], CELSIUS)
        rolling[:, road_nord2000.CATEGORIES.index(category)] += scale * to_energy(level)
        propulsion[:, road_nord2000.CATEGORIES.index(category)] += scale * to_energy(
            road_nord2000.propulsion(category, speeds)
        )
    return _Traffic(
        rolling,
        propulsion,
        np.column_stack([road_nord2000.cooling(one, k) for one in road_nord2000.CATEGORIES]),
    )


def _climbs(lanes: TrafficLanes) -> Floats:
    """[piece, category]: the lane's share of the road's propulsion noise, with what the slope does to it."""
    up, down = (
        to_energy([road_nord2000.climbing(one, way * lanes.slope / 100) for one in road_nord2000.CATEGORIES])
        for way in (1, -1)
    )
    return np.asarray(((up * lanes.forward + down * (1 - lanes.forward)) * lanes.share).T)


def _by_height(rolling: Floats, propulsion: Floats) -> Floats:
    """From [segment, category, …] to [segment, height, …]."""
    lower, upper = road_nord2000.by_height(rolling, propulsion)
    return np.stack([lower.sum(axis=1), upper[:, 0], upper[:, 1:].sum(axis=1)], axis=1)


def _nord2000_spectra(traffic: _Traffic, road: Integers, factors: Floats) -> Singles:
    """`factors` are each segment's on the rolling noise, and on the three categories' propulsion."""
    rolling = traffic.rolling[road] * factors[:, :1, None, None]
    power = _by_height(rolling, traffic.propulsion[road] * factors[:, 1:, None, None])
    cooled = _by_height(rolling * traffic.cooling[road][:, :, None, None], rolling * 0)
    heights = {height: kind for kind, height in ROAD_HEIGHTS.items()}
    return spectra_of(heights, power, -cooled / np.maximum(power, 1e-30))


def _cnossos_power(project: Project, roads: pd.DataFrame, lanes: TrafficLanes) -> Floats:
    traffic = project.traffic
    surfaces = surfaces_of(project)
    surface, keys = pd.factorize(roads["surface"])
    power = np.zeros((len(lanes.road), 3, len(OCTAVE_A_WEIGHTS)))
    for category in CATEGORIES:
        effects = [getattr(surfaces[key], category, SurfaceEffect()) for key in keys]
        alpha, beta = np.array([one.alpha for one in effects]), np.array([one.beta for one in effects])
        flows, speeds = (roads[period_columns(stem)].to_numpy(float) for stem in (category, f"v_{category}"))
        for period, temperature in enumerate(project.weather.emission_temperature):
            for way, share in ((1, lanes.forward), (-1, 1 - lanes.forward)):
                flow = flows[lanes.road, period] * lanes.share * share
                rows = np.flatnonzero(flow)
                road = lanes.road[rows]
                one = road_cnossos.vehicle_power(
                    category,
                    speeds[road, period],
                    alpha=alpha[surface[road]],
                    beta=beta[surface[road]],
                    temperature=temperature,
                    slope=way * lanes.slope[rows],
                    junction=lanes.junction[rows],
                    distance=lanes.junction_distance[rows],
                    studded=traffic.studded_share * traffic.studded_months / 12,
                )
                power[rows, period] += to_energy(
                    road_cnossos.line_power(one, flow[rows], speeds[road, period]) + OCTAVE_A_WEIGHTS
                )
    return power
