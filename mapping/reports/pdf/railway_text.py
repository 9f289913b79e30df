"""What the PDF says of the railways, in Danish: their trains, the source data and the assumptions."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
from reportlab.platypus import Flowable

from mapping.acoustics.periods import MAP_HOURS
from mapping.denmark.numbers import number, short_number
from mapping.emission.rolling_stock import generic, is_nord2000, rolling_stock
from mapping.inputs.model import Layers
from mapping.inputs.railways.tracks import WIDTH
from mapping.inputs.railways.trains import passages
from mapping.methods.cnossos.emission.rail_formulas import SHORTEST_IDLING, WIDEST_CURVE
from mapping.methods.nord2000.emission.rail_formulas import at_each_height
from mapping.project import Project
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


def railway_section(project: Project, layers: Layers, railways: gpd.GeoDataFrame) -> Iterator[Flowable]:
    """`railways` are the noise map's."""
    if railways.empty:
        return
    rows = passages(layers.railways, layers.trains)
    yield text("Beregnede jernbaner", "subheading")
    yield extent_text(railways, "spor", "større jernbane")
    yield from _traffic(rows, railways, "metres" if is_nord2000(project) else "trains")
    yield text("Støjudsendelse fra togene", "subheading")
    found = _nord2000(project, layers, rows) if is_nord2000(project) else _cnossos(project, layers, rows)
    if rows["adjust_db"].any():
        found.append(["Egne korrektioner", f"{_span(rows['adjust_db'][rows['adjust_db'] != 0])} dB"])
    yield table(["Parameter", "Værdi"], found, [1, 2.5], 2)
    yield from assumption_table(layers.assumed_of_tracks, _ASSUMPTIONS, "Sporet")


def _span(values: pd.Series) -> str:
    return " til ".join(dict.fromkeys(short_number(round(one, 1)) for one in (values.min(), values.max())))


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
        figures = number(own["track_length"].iloc[0] / 1000, 2), _span(own["speed"])
        found.append([track, kind, *figures, *(number(one, decimals) for one in amounts)])
    header = ["Spor", "Togtype", "Længde, km", "Fart, km/t", "Dag", "Aften", "Nat"]
    yield table(header, found, [2.4, 3, 1.5, 1.6, 1.1, 1.1, 1.1], 2)
    more = f"De første {_LISTED} af {number(len(sums))} rækker. " if len(sums) > _LISTED else ""
    what = "antal tog" if unit == "trains" else "meter tog"
    yield text(f"{more}Trafikken er {what} i hver periode af et årsdøgn.", "note")


def _nord2000(project: Project, layers: Layers, rows: pd.DataFrame) -> list[list[str]]:
    files = ", ".join(source.path.name for source in project.layers.train_emission)
    found = [["Kildedata", f"Myndighedens egen tabel ({files}), som programmet ikke kan kontrollere"]]
    heights = at_each_height(layers.train_emission).groupby("type")["height"].unique()
    for name in rows["type"].unique()[:_LISTED]:
        listed = "; ".join(map(short_number, sorted(heights[name])))
        found.append([f"Tog: {name}", f"kildehøjder {listed} m over skinneoverkant"])
    return found


def _cnossos(project: Project, layers: Layers, rows: pd.DataFrame) -> list[list[str]]:
    stock = rolling_stock(project)
    railways = layers.railways
    types = rows["type"].unique()[:_LISTED]
    km = railways.length / 1000

    def lengths(column: str) -> str:
        return "; ".join(
            f"{key}: {number(one, 2)} km" for key, one in km.groupby(railways[column]).sum().items() if key
        )

    found = [
        ["Kildedata", "CNOSSOS-EU, tillæg G som ændret ved direktiv (EU) 2021/1226"],
        ["Sportyper", lengths("track_type")],
        ["Skinneruhed", lengths("roughness")],
        ["Broer med egen støj", lengths("bridge") or "ingen"],
        ["Skinnestød", f"{number(km[railways['joints'] > 0].sum(), 2)} km"],
        [f"Kurver op til {WIDEST_CURVE:g} m radius", f"{number(km[railways['curve'] > 0].sum(), 2)} km"],
    ]
    if len(idling := rows[rows["idle_minutes"] > SHORTEST_IDLING]):
        found.append(
            [
                "Tomgang",
                f"{_span(idling['idle_minutes'])} minutter pr. tog på {idling['track'].nunique()} spor",
            ]
        )
    for name in types:
        made = ", ".join(f"{short_number(count)} × {one}" for one, count in stock.trains[name].items())
        if any(one in generic().vehicles for one in stock.trains[name]):
            made += ". Generiske køretøjer af tillæggets tabeller, ikke data for et dansk tog"
        found.append([f"Tog: {name}", made])
    for name in list(dict.fromkeys(one for train in types for one in stock.trains[train]))[:_LISTED]:
        one = stock.vehicles[name]
        words = (
            f"{one.axles} aksler, bremse {one.brake}, hjul {one.wheel}, kontaktfilter {one.contact_filter}"
        )
        found.append([f"Køretøj: {name}", f"{words}, trækkraft {one.traction or 'ingen'}"])
    if own := [key for _, spectra in project.railways.tables for key in spectra]:
        found.append(["Egne spektre", ", ".join(own[:_LISTED])])
    return found
