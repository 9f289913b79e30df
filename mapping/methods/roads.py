"""What a method must say of road traffic, and the emission that follows from it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import geopandas as gpd
import pandas as pd

from mapping.emission.lines import SourceLine
from mapping.inputs.findings import Findings
from mapping.inputs.model import Layers, TrafficLanes
from mapping.kernel.arrays import Floats, Integers, Singles
from mapping.methods.source_model import Parameters, SourceModel
from mapping.methods.surfaces import REFERENCE, SurfaceTable, quiet_surface, with_surfaces
from mapping.project.traffic import Surface


class RoadModel(SourceModel, ABC):
    title: str
    origin: str
    """Of its figures, in Danish."""
    height: float
    near_side: float = 0.0
    """These two are as in `SourceLine`."""
    surface_column: str = ""
    """The roads' column that is for this method alone."""
    surface_figures: tuple[str, ...] = ()
    """The keys of `[traffic.surfaces]` that it reads."""
    usual_quiet_surface: str = REFERENCE

    @abstractmethod
    def power(self, roads: pd.DataFrame, lanes: TrafficLanes) -> Floats:
        """[piece, period, octave]: A-weighted pW per metre. Each road's `surface` is one of `surfaces`."""

    def spectra(self, roads: pd.DataFrame, lanes: TrafficLanes, first: Integers, power: Singles) -> Singles:
        """As in `SourceLine`. By default the method's kernel gets the power as it is."""
        return power.reshape(len(power), -1)

    def published_surfaces(self) -> dict[str, Surface]:
        return {REFERENCE: Surface()}

    def report(self, layers: Layers, findings: Findings) -> None:
        """Tell of whatever it assumes, or cannot use."""

    def parameters(self, layers: Layers) -> Parameters:
        return []

    def surface_text(self, surface: Surface) -> str:
        """The figures of one of the project's own, in Danish."""
        return ""

    @cached_property
    def surfaces(self) -> SurfaceTable:
        figures = set(self.surface_figures)
        own = {
            key: surface
            for key, surface in self.project.traffic.surfaces.items()
            if figures & surface.model_fields_set or surface.model_fields_set <= {"name", "speeds"}
        }
        return SurfaceTable(
            self.title, self.surface_column, self.surface_figures, self.published_surfaces(), own, self.power
        )

    def read(self, layers: Layers, findings: Findings, peers: Sequence[SourceModel]) -> "RoadEmission | None":
        others = [peer.surfaces for peer in peers if isinstance(peer, RoadModel)]
        self.surfaces.report_own(self.project, findings)
        quiet = quiet_surface(self.project, self.surfaces, others, self.usual_quiet_surface, findings)
        if layers.roads.empty:
            return None
        roads = with_surfaces(layers.roads, self.surfaces, others, findings)
        self.report(layers, findings)
        if layers.lanes is None:
            return None
        return RoadEmission(self, roads, layers.lanes, quiet, layers.assumed | findings.assumed)


@dataclass(frozen=True)
class RoadEmission:
    model: RoadModel
    roads: gpd.GeoDataFrame
    """As `Layers.roads`, with the model's key in `surface`."""
    lanes: TrafficLanes
    quiet_surface: str
    assumed: dict[str, float]
    """The kilometres that each assumption covers."""

    @cached_property
    def lines(self) -> list[SourceLine]:
        model = self.model
        spectra = partial(model.spectra, self.roads, self.lanes)
        return [SourceLine(model.height, model.near_side, model.power(self.roads, self.lanes), spectra)]
