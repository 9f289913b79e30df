"""What the PDF says of the railways, in Danish: their trains, the source data and the assumptions."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
from reportlab.platypus import Flowable

from mapping.acoustics.periods import MAP_HOURS
from mapping.denmark.numbers import number, span
from mapping.inputs.railways.tracks import WIDTH
from mapping.methods.railways import RailEmission
from mapping.reports.pdf.line_text import assumption_table, extent_text
from mapping.reports.pdf.typography import table, text

_LISTED = 60
_ASSUMPTIONS = {
    "width": f"Sporkassen er regnet {WIDTH:g} m bred",
    "track_type": "Sporet er regnet med monobloksveller og middelstive mellemlæg (M/M)",
    "roughness": "Skinnerne er regnet som normalt vedligeholdte (M)",
    "radius": "Sporet er regnet som lige, uden kurveskrig",
    "joints": "Sporet er regnet som helsvejst, uden skinnestød",
    "turnout": "Sporskifter er regnet som ét skinnestød pr. 100 m",
    "short_curve": "Kurven er for kort til at give kurveskrig fra tog",
    "bridge": "Broens egen støj er ikke medregnet",
    "slab": "Spor uden ballast er regnet med samme støjudsendelse som ballasteret spor",
    "unused": "Sporets type, ruhed, stød, kurver og broer indgår ikke i Nord2000",
    "empty": "Sporet har ingen tog",
    "dual": "To linjer side om side har samme id, og begge har alle dets tog",
}


def railway_section(emission: RailEmission | None, railways: gpd.GeoDataFrame) -> Iterator[Flowable]:
    """`railways` are the noise map's."""
    if emission is None:
        return
    rows = emission.passages
    yield text("Beregnede jernbaner", "subheading")
    yield extent_text(railways, "spor", "større jernbane")
    yield from _traffic(rows, railways, emission.model.unit)
    yield text("Støjudsendelse fra togene", "subheading")
    found = emission.model.parameters(emission.railways, rows)
    if rows["adjust_db"].any():
        found.append(["Egne korrektioner", f"{span(rows['adjust_db'][rows['adjust_db'] != 0])} dB"])
    yield table(["Parameter", "Værdi"], found, [1, 2.5], 2)
    yield from assumption_table(emission.assumed, _ASSUMPTIONS, "Sporet")


def _traffic(rows: pd.DataFrame, railways: gpd.GeoDataFrame, unit: str) -> Iterator[Flowable]:
    """One row for each track and type, the busiest tracks first."""
    metres = railways.length.to_numpy()[rows["piece"]]
    periods = list(MAP_HOURS)
    means = rows[periods].mul(rows[unit].fillna(0) * metres / rows["track_length"].clip(lower=0.01), axis=0)
    keys = [rows["track"], rows["type"]]
    sums = means.groupby(keys, sort=False).sum()
    order = np.argsort(-sums.sum(axis=1).groupby(level=0).transform("sum").to_numpy(), kind="stable")
    groups = rows.groupby(keys)
    decimals = int(unit == "trains")
    found = []
    for (track, kind), amounts in sums.iloc[order[:_LISTED]].iterrows():
        own = groups.get_group((track, kind))
        figures = number(own["track_length"].iloc[0] / 1000, 2), span(own["speed"])
        found.append([track, kind, *figures, *(number(one, decimals) for one in amounts)])
    header = ["Spor", "Togtype", "Længde, km", "Fart, km/t", "Dag", "Aften", "Nat"]
    yield table(header, found, [2.4, 3, 1.5, 1.6, 1.1, 1.1, 1.1], 2)
    more = f"De første {_LISTED} af {number(len(sums))} rækker. " if len(sums) > _LISTED else ""
    what = "antal tog" if unit == "trains" else "meter tog"
    yield text(f"{more}Trafikken er {what} i hver periode af et årsdøgn.", "note")
