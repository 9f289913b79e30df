"""What the PDF says of the roads, in Danish: their traffic, the emission's parameters and the assumptions."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
from reportlab.platypus import Flowable

from mapping.acoustics.periods import PERIOD_HOURS
from mapping.denmark.numbers import number, short_number
from mapping.inputs.model import Layers, period_columns
from mapping.methods.roads import RoadEmission
from mapping.methods.source_model import Parameters
from mapping.project.traffic import CATEGORIES, DANISH_CATEGORIES
from mapping.reports.pdf.line_text import assumption_table, extent_text
from mapping.reports.pdf.typography import table, text

_LISTED = 40
_BANDS = (0, 500, 4000, 8000, 16_000, np.inf)
"""Vehicles a day, as in the order's table B5.2."""
_ASSUMPTIONS = {
    "assumed_traffic": "Trafikken er antaget, ikke talt",
    "split": "Årsdøgntrafikken er fordelt på dag, aften og nat med faste andele",
    "two_axles": "Den tunge trafik er fordelt på toakslede og flerakslede med faste andele",
    "no_light": "Ingen lette køretøjer er oplyst",
    "no_medium": "Ingen toakslede tunge køretøjer er oplyst",
    "no_heavy": "Ingen flerakslede tunge køretøjer er oplyst",
    "no_two_wheels": "Ingen knallerter eller motorcykler er oplyst",
    "two_wheels_light": "Knallerter og motorcykler er regnet som lette køretøjer",
    "one_speed": "Alle køretøjer har samme hastighed",
    "surface": "Referencebelægningen, tæt asfalt, er anvendt",
    "nearest_surface": "Belægningen er angivet for en anden metode, og den nærmeste er anvendt",
    "speed_range": "Belægningen er anvendt uden for sit hastighedsområde",
    "width": "Vejen er regnet 7 m bred",
    "centre": "Al trafik kører på den tegnede linje",
    "gradient": "Stigningen er taget fra terrænet",
    "level": "Vejen er regnet uden stigning",
    "no_junctions": "Trafikken er regnet som jævn, uden kryds",
    "empty": "Vejen har ingen trafik",
    "dual": "To linjer side om side har samme trafik, og begge er medregnet fuldt",
    "oneway": "Hver kørebane har kun sin egen retnings trafik",
}


def road_section(
    emission: RoadEmission | None, layers: Layers, roads: gpd.GeoDataFrame
) -> Iterator[Flowable]:
    """`roads` are the noise map's."""
    if emission is None:
        return
    yield text("Beregnede veje", "subheading")
    yield extent_text(roads, "vej", "større vej")
    rows = [
        [_band(band), number(len(group)), *_means(group)]
        for band, group in roads.groupby(pd.cut(roads["aadt"], _BANDS, right=False), observed=True)
    ]
    figures = ["Længde, km", "ÅDT", "Tunge, %", "Hastighed, km/t"]
    yield table(["Årsdøgntrafik, ÅDT", "Strækninger", *figures], rows, [3, 1.5, 1.5, 1.5, 1.5, 1.8], 1)
    yield from _by_category(layers.roads)
    yield from _busiest(roads, figures)
    yield text("Støjudsendelse fra vejene", "subheading")
    yield table(["Parameter", "Værdi"], _parameters(emission, layers), [1, 3.5], 2)
    yield from assumption_table(emission.assumed, _ASSUMPTIONS, "Vejen")


def _band(band: pd.Interval) -> str:
    if not band.left:
        return f"Under {number(band.right)}"
    return (
        f"{number(band.left)}–{number(band.right)}"
        if np.isfinite(band.right)
        else f"{number(band.left)} og derover"
    )


def _means(roads: gpd.GeoDataFrame) -> list[str]:
    """The length, and the traffic's means along it."""
    metres = roads.length.sum()
    driven = roads.length * roads["aadt"]
    share, speed = (
        (roads[name] @ driven / driven.sum()) if driven.any() else None for name in ("heavy_share", "speed")
    )
    return [
        number(metres / 1000, 2),
        number(driven.sum() / metres),
        number(share and 100 * share, 1),
        number(speed),
    ]


def _by_category(roads: gpd.GeoDataFrame) -> Iterator[Flowable]:
    rows = []
    km = roads.length.to_numpy()[:, None] / 1000
    for category, name in zip(CATEGORIES, DANISH_CATEGORIES, strict=True):
        driven = roads[period_columns(category)].to_numpy() * PERIOD_HOURS * km
        if driven.any():
            sums = driven.sum(axis=0)
            speeds = (driven * roads[period_columns(f"v_{category}")].to_numpy()).sum(axis=0)
            means = [
                number(speed / total if total else None) for speed, total in zip(speeds, sums, strict=True)
            ]
            rows.append([name, *map(number, sums), *means])
    periods = [f"{period}, {unit}" for unit in ("km", "km/t") for period in ("Dag", "Aften", "Nat")]
    yield table(["Køretøjer", *periods], rows, [3, *[1.4] * 6], 1)
    yield text("Kørte kilometer i hver periode af et årsdøgn, og deres middelhastighed.", "note")


def _busiest(roads: gpd.GeoDataFrame, figures: list[str]) -> Iterator[Flowable]:
    """Stretches of one name are one row."""
    names = roads["name"].where(roads["name"] != "", roads["id"])
    daily = (roads["aadt"] * roads.length).groupby(names).sum() / roads.length.groupby(names).sum()
    rows = []
    for name in daily.nlargest(_LISTED).index:
        group = roads[names == name]
        rows.append([str(name), ", ".join(group["surface"].unique()), *_means(group)])
    yield table(["Vej", "Belægning", *figures], rows, [3.5, 2, 1.5, 1.3, 1.3, 1.8], 2)
    more = f"De {_LISTED} mest befærdede af {number(len(daily))} veje. " if len(daily) > _LISTED else ""
    yield text(f"{more}Tallene er middelværdier over vejens længde.", "note")


def _parameters(emission: RoadEmission, layers: Layers) -> Parameters:
    model = emission.model
    traffic = model.project.traffic
    surfaces = emission.roads.length.groupby(emission.roads["surface"]).sum().sort_values(ascending=False)
    lengths = "; ".join(f"{key}: {number(metres / 1000, 1)} km" for key, metres in surfaces.items())
    rows = [["Kildedata", model.origin], ["Belægninger", lengths], *model.parameters(layers)]
    if "split" in emission.assumed:
        shares = " / ".join(short_number(100 * one) for one in (traffic.day, traffic.evening, traffic.night))
        rows.append(
            ["Døgnfordeling", f"{shares} % af ÅDT på dag, aften og nat, hvor timetrafik ikke er oplyst"]
        )
    own = model.surfaces.own
    return rows + [
        [f"Egen belægning: {key}", model.surface_text(own[key])] for key in surfaces.index if key in own
    ]
