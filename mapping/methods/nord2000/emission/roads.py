"""Road traffic by Nord2000."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mapping.acoustics.bands import THIRD_A_WEIGHTS
from mapping.acoustics.decibels import to_energy
from mapping.denmark.numbers import short_number
from mapping.errors import Problem
from mapping.files.text import name_key
from mapping.inputs.findings import Findings
from mapping.inputs.model import Layers, TrafficLanes, period_columns
from mapping.kernel.arrays import Floats, Integers, Singles
from mapping.methods.nord2000.dense_towns import report_dense_towns
from mapping.methods.nord2000.emission import road_formulas
from mapping.methods.nord2000.sources import CELSIUS, ROAD_HEIGHTS, octaves_of, spectra_of
from mapping.methods.roads import RoadModel
from mapping.methods.source_model import Parameters
from mapping.project.traffic import CATEGORIES, Surface

_AT_ONCE = 5000


class Nord2000Roads(RoadModel):
    title = "Nord2000"
    origin = "Nord2000, SP Rapport 2006:12, med de danske værdier i tabel A.1"
    height = min(ROAD_HEIGHTS.values())
    near_side = 1.0
    surface_column = "surface_nord2000"
    surface_figures = ("light_db", "heavy_db", "k")
    usual_quiet_surface = "pac16"

    def published_surfaces(self) -> dict[str, Surface]:
        return road_formulas.published_surfaces()

    def power(self, roads: pd.DataFrame, lanes: TrafficLanes) -> Floats:
        traffic = _traffic(roads, self.surfaces.known)
        rolling = octaves_of(traffic.rolling).sum(axis=1)
        propulsion = octaves_of(traffic.propulsion)
        power = rolling[lanes.road] * lanes.share[:, None, None]
        for category, climb in enumerate(_climbs(lanes).T):
            power += propulsion[lanes.road, category] * climb[:, None, None]
        return np.asarray(power)

    def spectra(self, roads: pd.DataFrame, lanes: TrafficLanes, first: Integers, power: Singles) -> Singles:
        traffic = _traffic(roads, self.surfaces.known)
        pieces = np.diff(first, append=len(lanes.road))
        factors = np.add.reduceat(np.column_stack([lanes.share, _climbs(lanes)]), first) / pieces[:, None]
        some = (slice(at, at + _AT_ONCE) for at in range(0, len(first), _AT_ONCE))
        return np.vstack([_spectra(traffic, lanes.road[first[rows]], factors[rows]) for rows in some])

    def report(self, layers: Layers, findings: Findings) -> None:
        project = self.project
        roads = layers.roads
        two_wheels = roads[period_columns("moped") + period_columns("mc")].to_numpy().any(axis=1)
        message = "Nord2000 counts mopeds and motorcycles as light vehicles"
        findings.assume("two_wheels_light", roads[two_wheels], message)
        findings.notice(layers.junctions, "Nord2000 has no correction for junctions, so they are not used")
        file = str(project.path)
        cure = 'They act on roads = "cnossos".'
        if project.traffic.studded_share:
            findings.notices.append(
                Problem("studded tyres are not in this Nord2000", cure, file, warning=True)
            )
        if "road_temperature" in project.weather.model_fields_set or (
            project.weather.model_fields_set and "cnossos" not in map(name_key, dict(project.method).values())
        ):
            message = (
                "Nord2000 takes its weather from the order's classes, and not from the keys of [weather]"
            )
            findings.notices.append(Problem(message, cure, file))
        report_dense_towns(layers, project, findings)

    def parameters(self, layers: Layers) -> Parameters:
        return [["Temperatur", "vejrklassernes"]]

    def surface_text(self, surface: Surface) -> str:
        light, heavy, k = map(short_number, (surface.light_db, surface.heavy_db, surface.k))
        return f"Lette: {light} dB. Tunge: {heavy} dB. K = {k} dB/°C"


class _Traffic(NamedTuple):
    rolling: Singles
    propulsion: Singles
    """[road, category, period, third]: A-weighted pW per metre, on the level."""
    cooling: Floats
    """[road, category]"""


def _traffic(roads: pd.DataFrame, known: dict[str, Surface]) -> _Traffic:
    """Mopeds and motorcycles count as light vehicles, each at its own speed."""
    light, heavy, k = np.array(
        [(one.light_db, one.heavy_db, one.k) for one in map(known.get, roads["surface"]) if one]
    ).T
    rolling, propulsion = np.zeros((2, len(roads), 3, 3, len(THIRD_A_WEIGHTS)), np.float32)
    for given in CATEGORIES:
        category = given if given in road_formulas.CATEGORIES else "light"
        flows, speeds = (roads[period_columns(stem)].to_numpy(float) for stem in (given, f"v_{given}"))
        speeds = np.where(flows > 0, speeds, 70)
        surface = light if category == "light" else heavy
        scale = (flows / (1000 * speeds))[:, :, None] * to_energy(THIRD_A_WEIGHTS)
        level = road_formulas.rolling(category, speeds, surface[:, None], k[:, None], CELSIUS)
        rolling[:, road_formulas.CATEGORIES.index(category)] += scale * to_energy(level)
        propulsion[:, road_formulas.CATEGORIES.index(category)] += scale * to_energy(
            road_formulas.propulsion(category, speeds)
        )
    return _Traffic(
        rolling,
        propulsion,
        np.column_stack([road_formulas.cooling(one, k) for one in road_formulas.CATEGORIES]),
    )


def _climbs(lanes: TrafficLanes) -> Floats:
    """[piece, category]: the lane's share of the road's propulsion noise, with what the slope does to it."""
    up, down = (
        to_energy([road_formulas.climbing(one, way * lanes.slope / 100) for one in road_formulas.CATEGORIES])
        for way in (1, -1)
    )
    return np.asarray(((up * lanes.forward + down * (1 - lanes.forward)) * lanes.share).T)


def _by_height(rolling: Floats, propulsion: Floats) -> Floats:
    """From [segment, category, …] to [segment, height, …]."""
    lower, upper = road_formulas.by_height(rolling, propulsion)
    return np.stack([lower.sum(axis=1), upper[:, 0], upper[:, 1:].sum(axis=1)], axis=1)


def _spectra(traffic: _Traffic, road: Integers, factors: Floats) -> Singles:
    """`factors` are each segment's on the rolling noise, and on the three categories' propulsion."""
    rolling = traffic.rolling[road] * factors[:, :1, None, None]
    power = _by_height(rolling, traffic.propulsion[road] * factors[:, 1:, None, None])
    cooled = _by_height(rolling * traffic.cooling[road][:, :, None, None], rolling * 0)
    heights = {height: kind for kind, height in ROAD_HEIGHTS.items()}
    return spectra_of(heights, power, -cooled / np.maximum(power, 1e-30))
