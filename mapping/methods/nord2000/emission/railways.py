"""Trains by Nord2000, from the user's source data."""

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.bands import THIRD_A_WEIGHTS
from mapping.acoustics.decibels import to_energy
from mapping.denmark.numbers import short_number
from mapping.files.text import name_key
from mapping.inputs.findings import Findings
from mapping.inputs.model import Layers
from mapping.inputs.railways.trains import listing
from mapping.methods.nord2000 import sources
from mapping.methods.nord2000.dense_towns import report_dense_towns
from mapping.methods.nord2000.emission import rail_formulas
from mapping.methods.nord2000.emission.source_data import finish_train_emission, no_source_data
from mapping.methods.railways import HALF_GAUGE, MOST_TYPES, RailModel, TrackLine, hourly
from mapping.methods.source_model import Parameters


class Nord2000Trains(RailModel):
    unit = "metres"
    without_length = (
        "trains cannot be turned into metres without their length",
        "Give the length of one in metres.",
    )
    near_side = HALF_GAUGE

    def prepare(self, layers: Layers, findings: Findings) -> tuple[gpd.GeoDataFrame, list[str]]:
        self._source_data = finish_train_emission(layers.train_emission, findings)
        self._types = list(dict.fromkeys(self._source_data.get("type", pd.Series()).dropna()))
        if len(layers.trains) and self._source_data.empty and "train_emission" not in layers.unread:
            findings.problems.append(no_source_data(self.project))
        if len(layers.railways):
            _report_unused(layers.railways, findings)
            report_dense_towns(layers, self.project, findings)
        return layers.railways, self._types

    def type_cure(self, name: str) -> str:
        is_described = name_key(name) in map(name_key, self.stock.trains)
        return (
            f"The source data have {listing(self._types)}."
            + ' It is one for railways = "cnossos".' * is_described
        )

    def scale(self, metres: pd.Series, own_length: pd.Series, is_whole_type: pd.Series) -> pd.Series:
        return metres

    def idles(self, trains: gpd.GeoDataFrame, findings: Findings) -> pd.Series:
        message = "idling is not in Nord2000, and is left out"
        cure = 'Map it as an industrial source, or use railways = "cnossos".'
        findings.warn(trains[trains["idle_minutes"] > 0], message, cure, "idle_minutes")
        return pd.Series(False, trains.index)

    def track_lines(self, railways: pd.DataFrame, passages: pd.DataFrame) -> list[TrackLine]:
        """m metres of train an hour give W·m/(1000 v) per metre of track."""
        passages = passages[passages["speed"] > 0]
        table = rail_formulas.at_each_height(self._source_data)
        table = table[table["type"].isin(passages["type"])]
        heights = np.unique(table["height"].to_numpy(float))
        power = np.zeros((len(railways), len(heights), 3, len(THIRD_A_WEIGHTS)))
        for name, rows in passages.groupby("type"):
            speed = rows["speed"].to_numpy(float)
            one = rail_formulas.train_power(table[table["type"] == name], heights, speed)
            share = hourly(rows) / (1000 * speed[:, None])
            np.add.at(power, rows["piece"].to_numpy(), one[:, :, None] * share[:, None, :, None])
        power *= to_energy(THIRD_A_WEIGHTS)
        kinds = dict.fromkeys((heights + rail_formulas.RAIL_HEAD).tolist(), sources.TRAIN)
        octaves = sources.octaves_of(power.sum(axis=1)).astype(np.float32)
        return [TrackLine(min(kinds), octaves, sources.spectra_of(kinds, power, np.zeros_like(power)))]

    def parameters(self, railways: gpd.GeoDataFrame, passages: pd.DataFrame) -> Parameters:
        files = ", ".join(source.path.name for source in self.project.layers.train_emission)
        found = [["Kildedata", f"Myndighedens egen tabel ({files}), som programmet ikke kan kontrollere"]]
        heights = rail_formulas.at_each_height(self._source_data).groupby("type")["height"].unique()
        for name in passages["type"].unique()[:MOST_TYPES]:
            listed = "; ".join(map(short_number, sorted(heights[name])))
            found.append([f"Tog: {name}", f"kildehøjder {listed} m over skinneoverkant"])
        return found


def _report_unused(frame: gpd.GeoDataFrame, findings: Findings) -> None:
    given = (
        frame[["track_type", "roughness", "bridge"]].notna().any(axis=1)
        | (frame["joints"] > 0)
        | frame["turnout"]
    )
    findings.assume(
        "unused",
        frame[(given | (frame["curve"] > 0)) & (frame["adjust_db"] == 0)],
        "its track type, roughness, joints, curves and bridges change nothing by Nord2000",
        'Give their effect as adjust_db, or use railways = "cnossos".',
        warning=True,
    )
