"""Trains by CNOSSOS-EU."""

from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.bands import OCTAVE_A_WEIGHTS
from mapping.acoustics.decibels import to_energy
from mapping.denmark.numbers import number, short_number, span
from mapping.emission.rolling_stock import generic
from mapping.inputs.findings import Findings
from mapping.inputs.model import Layers
from mapping.inputs.railways.tracks import WIDEST_CURVE
from mapping.inputs.railways.trains import listing
from mapping.methods.cnossos.emission import rail_formulas
from mapping.methods.cnossos.emission.rail_formulas import SHORTEST_IDLING, TrackMake
from mapping.methods.cnossos.emission.tracks import with_make
from mapping.methods.cnossos.emission.vehicles import tables_and_vehicles
from mapping.methods.cnossos.trains import spectra_of
from mapping.methods.railways import MOST_TYPES, RailModel, TrackLine, hourly
from mapping.methods.source_model import Parameters

_OWN, _SIDED, _OTHER = range(3)
"""The parts of a power, as `spectra_of` takes them."""
_DESCRIBED = ["type", "speed", "track_type", "roughness", "joints", "bridge", "radius", "curve", "turnout"]


class CnossosTrains(RailModel):
    unit = "trains"
    without_length = (
        "the type's own length is not known",
        "Give each of its vehicles a length in [railways.vehicles].",
    )
    track_columns = ("track_type", "roughness", "joints", "bridge")

    def prepare(self, layers: Layers, findings: Findings) -> tuple[gpd.GeoDataFrame, list[str]]:
        railways = layers.railways
        with findings.collecting():
            self._tables, self._vehicles = tables_and_vehicles(self.project)
            railways = with_make(railways, self._tables, findings) if len(railways) else railways
        return railways, list(self.stock.trains)

    def type_cure(self, name: str) -> str:
        stock = self.stock
        whole = [one for one in stock.trains if one not in stock.vehicles or not one.startswith("generic_")]
        return f"CNOSSOS-EU has {listing(whole)}; describe your own in [railways.trains]."

    def scale(self, metres: pd.Series, own_length: pd.Series, is_whole_type: pd.Series) -> pd.Series:
        return (metres / own_length).mask(is_whole_type, 1)

    def idles(self, trains: gpd.GeoDataFrame, findings: Findings) -> pd.Series:
        counts = trains["idle_minutes"] > SHORTEST_IDLING
        message = f"idling counts only when it lasts over {SHORTEST_IDLING:g} minutes, so this is left out"
        findings.notice(trains[(trains["idle_minutes"] > 0) & ~counts], message, column="idle_minutes")
        return counts

    def is_tram(self, trains: pd.DataFrame) -> pd.Series:
        return trains["type"].isin(list(filter(self.stock.is_tram, self.stock.trains)))

    def track_lines(self, railways: pd.DataFrame, passages: pd.DataFrame) -> list[TrackLine]:
        """LW′ = LW + 10 lg(Q/(1000 v)) running (2.3.2), and LW + 10 lg(Tidle/(Tref·ℓ)) idling (2.3.4)."""
        vehicle_power = cache(
            lambda name, track, speed: rail_formulas.vehicle_power(
                self._vehicles[name], track, speed, self._tables
            )
        )
        power = np.zeros((len(railways), 3, 2, 3, len(rail_formulas.FREQUENCIES)))  # part, line, period
        per_hour = hourly(passages)
        piece = passages["piece"].to_numpy()
        minutes = passages["idle_minutes"].where(passages["idle_minutes"] > SHORTEST_IDLING, 0)
        idling = (
            per_hour * (minutes / 60 / passages["track_length"].clip(lower=0.01)).to_numpy(float)[:, None]
        )
        for key, rows in passages.groupby(_DESCRIBED).indices.items():
            train, speed, kind, roughness, joints, bridge, radius, curve, turnout = key
            running, standing = np.zeros((2, 3, 2, 1, len(rail_formulas.FREQUENCIES)))
            for name, count in self.stock.trains[train].items():
                vehicle = self._vehicles[name]
                one = vehicle_power(name, TrackMake(kind, roughness, joints, bridge), speed)
                own = one.traction.copy()
                squeal = rail_formulas.squeal(radius, curve, turnout, vehicle.tram)
                own[0] += one.rolling * to_energy(squeal) + one.aerodynamic[0]
                for part in (_OWN,) if vehicle.open else (_OWN, _SIDED):
                    running[part, :, 0] += count * own
                    standing[part, :, 0] += count * one.traction
                running[_OTHER, :, 0] += count * np.array([one.bridge, one.aerodynamic[1]])
            moving = per_hour[rows] / (1000 * speed if speed else np.inf)
            found = running * moving[:, None, None, :, None] + standing * idling[rows, None, None, :, None]
            np.add.at(power, piece[rows], found)
        power *= np.repeat(to_energy(OCTAVE_A_WEIGHTS), 3)
        whole = (power[:, _OWN] + power[:, _OTHER]).reshape(-1, 2, 3, 8, 3).sum(axis=4).astype(np.float32)
        ground = 1 - railways["slab"].to_numpy(float)
        spectra = [
            spectra_of(
                power[:, _OWN, line], power[:, _SIDED, line], power[:, _OTHER, line], ground, line == 1
            )
            for line in range(2)
        ]
        return list(map(TrackLine, rail_formulas.HEIGHTS, whole.swapaxes(0, 1), spectra))

    def parameters(self, railways: gpd.GeoDataFrame, passages: pd.DataFrame) -> Parameters:
        types = passages["type"].unique()[:MOST_TYPES]
        km = railways.length / 1000

        def lengths(column: str) -> str:
            return "; ".join(
                f"{key}: {number(one, 2)} km"
                for key, one in km.groupby(railways[column]).sum().items()
                if key
            )

        found = [
            ["Kildedata", "CNOSSOS-EU, tillæg G som ændret ved direktiv (EU) 2021/1226"],
            ["Sportyper", lengths("track_type")],
            ["Skinneruhed", lengths("roughness")],
            ["Broer med egen støj", lengths("bridge") or "ingen"],
            ["Skinnestød", f"{number(km[railways['joints'] > 0].sum(), 2)} km"],
            [f"Kurver op til {WIDEST_CURVE:g} m radius", f"{number(km[railways['curve'] > 0].sum(), 2)} km"],
        ]
        if len(idling := passages[passages["idle_minutes"] > SHORTEST_IDLING]):
            found.append(
                [
                    "Tomgang",
                    f"{span(idling['idle_minutes'])} minutter pr. tog på {idling['track'].nunique()} spor",
                ]
            )
        for name in types:
            made = ", ".join(
                f"{short_number(count)} × {one}" for one, count in self.stock.trains[name].items()
            )
            if any(one in generic().vehicles for one in self.stock.trains[name]):
                made += ". Generiske køretøjer af tillæggets tabeller, ikke data for et dansk tog"
            found.append([f"Tog: {name}", made])
        for name in list(dict.fromkeys(one for train in types for one in self.stock.trains[train]))[
            :MOST_TYPES
        ]:
            one = self._vehicles[name]
            words = f"{one.axles} aksler, bremse {one.brake}, hjul {one.wheel}"
            words += f", kontaktfilter {one.contact_filter}"
            found.append([f"Køretøj: {name}", f"{words}, trækkraft {one.traction or 'ingen'}"])
        if own := [key for _, spectra in self.project.railways.tables for key in spectra]:
            found.append(["Egne spektre", ", ".join(own[:MOST_TYPES])])
        return found
