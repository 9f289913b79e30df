"""Road traffic by CNOSSOS-EU."""

import numpy as np
import pandas as pd

from mapping.acoustics.bands import OCTAVE_A_WEIGHTS
from mapping.acoustics.decibels import to_energy
from mapping.denmark.numbers import short_number
from mapping.inputs.findings import Findings
from mapping.inputs.model import Layers, TrafficLanes, period_columns
from mapping.kernel.arrays import Floats
from mapping.methods.cnossos.emission import road_formulas
from mapping.methods.cnossos.emission.road_formulas import JUNCTION_REACH
from mapping.methods.cnossos.emission.road_tables import tables_in_force
from mapping.methods.cnossos.formulas import ROAD_SOURCE_HEIGHT
from mapping.methods.roads import RoadModel
from mapping.methods.source_model import Parameters
from mapping.project.traffic import CATEGORIES, DANISH_CATEGORIES, Surface, SurfaceEffect

_OFF_THE_ROAD = 40.0


class CnossosRoads(RoadModel):
    title = "CNOSSOS-EU"
    origin = "CNOSSOS-EU, tillæg F som ændret ved direktiv (EU) 2021/1226"
    height = ROAD_SOURCE_HEIGHT
    surface_column = "surface_cnossos"
    surface_figures = ("light", "medium", "heavy")
    usual_quiet_surface = "NL14"

    def published_surfaces(self) -> dict[str, Surface]:
        return dict(tables_in_force().surfaces)

    def power(self, roads: pd.DataFrame, lanes: TrafficLanes) -> Floats:
        traffic = self.project.traffic
        surfaces = self.surfaces.known
        surface, keys = pd.factorize(roads["surface"])
        power = np.zeros((len(lanes.road), 3, len(OCTAVE_A_WEIGHTS)))
        for category in CATEGORIES:
            effects = [getattr(surfaces[key], category, SurfaceEffect()) for key in keys]
            alpha, beta = np.array([one.alpha for one in effects]), np.array([one.beta for one in effects])
            flows, speeds = (
                roads[period_columns(stem)].to_numpy(float) for stem in (category, f"v_{category}")
            )
            for period, temperature in enumerate(self.project.weather.emission_temperature):
                for way, share in ((1, lanes.forward), (-1, 1 - lanes.forward)):
                    flow = flows[lanes.road, period] * lanes.share * share
                    rows = np.flatnonzero(flow)
                    road = lanes.road[rows]
                    one = road_formulas.vehicle_power(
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
                        road_formulas.line_power(one, flow[rows], speeds[road, period]) + OCTAVE_A_WEIGHTS
                    )
        return power

    def report(self, layers: Layers, findings: Findings) -> None:
        roads = layers.roads
        junctions = layers.junctions[layers.junctions["kind"].notna()]
        if junctions.empty:
            message = "there are no junctions, so the traffic flows freely"
            findings.assume("no_junctions", roads[(roads["aadt"] > 0) & ~roads["tunnel"]], message)
        on_a_road = roads.sindex.query(junctions.geometry, predicate="dwithin", distance=_OFF_THE_ROAD)[0]
        findings.warn(
            junctions[~np.isin(np.arange(len(junctions)), on_a_road)],
            f"it lies over {_OFF_THE_ROAD:g} m from every road, "
            f"but acts on those within {JUNCTION_REACH:g} m",
            "Move it to where the roads meet.",
        )

    def parameters(self, layers: Layers) -> Parameters:
        traffic = self.project.traffic
        kinds = list(layers.junctions["kind"])
        temperatures = " / ".join(map(short_number, self.project.weather.emission_temperature))
        studs = (
            f"{short_number(100 * traffic.studded_share)} % i {short_number(traffic.studded_months)} måneder"
        )
        return [
            ["Temperatur", f"{temperatures} °C for dag, aften og nat"],
            ["Kryds", f"signalanlæg: {kinds.count('lights')}; rundkørsler: {kinds.count('roundabout')}"],
            ["Pigdæk", studs if traffic.studded_share else "ingen"],
        ]

    def surface_text(self, surface: Surface) -> str:
        effects = zip(
            DANISH_CATEGORIES, (getattr(surface, one) for one in self.surface_figures), strict=False
        )
        return ". ".join(
            f"{name}: α = {' '.join(map(short_number, one.alpha))}, β = {short_number(one.beta)}"
            for name, one in effects
        )
