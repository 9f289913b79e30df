"""What a method must say of trains, and the emission that follows from it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.decibels import to_energy
from mapping.acoustics.periods import MAP_HOURS, PERIOD_HOURS
from mapping.emission.lines import SourceLine
from mapping.emission.rolling_stock import RollingStock, rolling_stock
from mapping.errors import Problem
from mapping.files.text import quoted, suggestion
from mapping.inputs.findings import MOST_LISTED, Findings
from mapping.inputs.model import Layers, TrafficLanes
from mapping.inputs.railways.train_checks import report_traffic
from mapping.inputs.railways.trains import has_traffic, passages, spelled
from mapping.inputs.reading.columns import FAULTY
from mapping.kernel.arrays import Floats, Singles
from mapping.methods.source_model import Parameters, SourceModel

HALF_GAUGE = 0.7175
"""From the middle of a standard track to a rail, in metres."""

MOST_TYPES = 60
"""That the PDF lists."""


class TrackLine(NamedTuple):
    """One line of sound over every track. The rest is as in `LineSources`, by row of the railways."""

    height: float
    power: Singles
    spectra: Singles


class RailModel(SourceModel, ABC):
    unit: Literal["trains", "metres"]
    """That its power is for, and that traffic is taken to be in."""
    without_length: tuple[str, str]
    """The fault and the cure, where traffic cannot be turned into that unit."""
    near_side: float = 0.0
    """As in `SourceLine`."""
    track_columns: tuple[str, ...] = ()
    """The railways' columns that it reads, beside those of every method."""

    @cached_property
    def stock(self) -> RollingStock:
        """Raises `InputError`."""
        return rolling_stock(self.project)

    @abstractmethod
    def prepare(self, layers: Layers, findings: Findings) -> tuple[gpd.GeoDataFrame, list[str]]:
        """Read its source data. Gives the railways as it needs them, and the types of train that it knows."""

    @abstractmethod
    def type_cure(self, name: str) -> str:
        """For a type that it does not know."""

    @abstractmethod
    def scale(self, metres: pd.Series, own_length: pd.Series, is_whole_type: pd.Series) -> pd.Series:
        """How many of its `unit` one of each row's traffic is; NaN if that is not known."""

    @abstractmethod
    def idles(self, trains: gpd.GeoDataFrame, findings: Findings) -> pd.Series:
        """Whether each row's idling counts."""

    def is_tram(self, trains: pd.DataFrame) -> pd.Series:
        return pd.Series(False, trains.index)

    @abstractmethod
    def track_lines(self, railways: pd.DataFrame, passages: pd.DataFrame) -> list[TrackLine]: ...

    @abstractmethod
    def parameters(self, railways: gpd.GeoDataFrame, passages: pd.DataFrame) -> Parameters: ...

    def read(self, layers: Layers, findings: Findings, peers: Sequence[SourceModel]) -> "RailEmission | None":
        railways, types = self.prepare(layers, findings)
        if layers.trains.empty or railways.empty:
            return None
        trains = self._with_types(layers.trains, types, findings)
        if trains[FAULTY].any() or trains[["track", "type"]].isna().any(axis=None):
            return None
        trains = self._with_amounts(trains, layers.train_emission, findings)
        idles = self.idles(trains[has_traffic(trains)], findings).reindex(trains.index, fill_value=False)
        is_heard = report_traffic(trains, railways, idles, self.is_tram(trains), findings)
        if layers.rails is None:
            return None
        if not is_heard.any():
            message = "no track can be heard: no train runs, and none stands for long enough to count"
            findings.problems.append(Problem(message, "Give the trains a speed.", str(self.project.path)))
        assumed = layers.assumed_of_tracks | findings.assumed
        return RailEmission(self, railways, layers.rails, passages(railways, trains), assumed)

    def _with_types(self, trains: gpd.GeoDataFrame, types: list[str], findings: Findings) -> gpd.GeoDataFrame:
        found = spelled(trains["type"], types)
        for name in trains["type"][found.isna()].dropna().unique()[: MOST_LISTED * bool(types)]:
            message = f"{quoted(name)} is no known type of train"
            cure = f"{suggestion(name, types)} {self.type_cure(name)}".strip()
            findings.fault(trains[trains["type"] == name], message, cure, "type")
        return trains.assign(type=found)

    def _with_amounts(
        self, trains: gpd.GeoDataFrame, source_data: pd.DataFrame, findings: Findings
    ) -> gpd.GeoDataFrame:
        """One of a row's traffic is `trains` trains and `metres` metres, where those are known."""
        described = spelled(trains["type"], self.stock.trains)
        unstated = trains["unit"].isna()
        # Or the same numbers would be trains in one run, and metres with `--method`.
        in_both = described.notna() & spelled(trains["type"], source_data["type"].dropna()).notna()
        cure = 'Write trains or metres, or give the layer defaults = { unit = "trains" }.'
        message = "the type is known to both methods, so its traffic may be trains or metres of train"
        findings.fault(trains[unstated & in_both], message, cure, "unit")
        usual = "metres of train" if self.unit == "metres" else self.unit
        message = f"day, evening and night are taken as {usual} in each period of a mean day"
        findings.notice(trains[unstated & ~in_both], message, column="unit")
        in_metres = trains["unit"].where(~unstated, self.unit) == "metres"
        lengths = {name: self.stock.length(name) for name in described.dropna().unique()}
        own = described.map(lengths).astype(float)
        length = trains["length"].fillna(own)
        metres = length.mask(in_metres, 1)
        scale = self.scale(metres, own, ~in_metres & trains["length"].isna())
        findings.fault(trains[scale.isna() & has_traffic(trains)], *self.without_length, "length")
        return trains.assign(
            trains=np.where(in_metres, 1 / length, 1),
            metres=metres,
            scale=scale.fillna(0),
            _unstated_metres=unstated & in_metres,
        )


def hourly(passages: pd.DataFrame) -> Floats:
    """[row, period]: in the model's unit, and with the row's correction."""
    factor = passages["scale"].to_numpy(float) * to_energy(passages["adjust_db"])
    return np.asarray(passages[list(MAP_HOURS)].to_numpy(float) * factor[:, None] / PERIOD_HOURS)


@dataclass(frozen=True)
class RailEmission:
    model: RailModel
    railways: gpd.GeoDataFrame
    """As the model needs them."""
    lanes: TrafficLanes
    passages: pd.DataFrame
    """As `inputs.railways.trains.passages` gives them."""
    assumed: dict[str, float]
    """The kilometres that each assumption covers."""

    @cached_property
    def track_lines(self) -> list[TrackLine]:
        return self.model.track_lines(self.railways, self.passages)

    @property
    def lines(self) -> list[SourceLine]:
        return list(map(self._by_piece, self.track_lines))

    def _by_piece(self, line: TrackLine) -> SourceLine:
        track = self.lanes.road
        power = line.power[track].astype(float)
        return SourceLine(
            line.height, self.model.near_side, power, lambda first, _: line.spectra[track[first]]
        )
