"""The layers, groups and print layouts of `map.qgz` and of the difference map."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from mapping.acoustics.noise_classes import CLASSES, STEP, NoiseClass, hex_colour, lower_level
from mapping.kernel.arrays import Box
from mapping.noisemap.assumed import assumed_traffic
from mapping.noisemap.methods import FOREIGN
from mapping.noisemap.model import NoiseMap
from mapping.planning import difference
from mapping.planning.shares import plants_of
from mapping.reports import framing
from mapping.reports.qgis.model import Group, Layer, Rule, Sheet, Symbol, write_project

_HOUSE = Symbol("fill", framing.BUILDING, "#8d8b86", 0.07)
_OUTLINES = {
    "screens": ("Støjskærm", Symbol("line", None, framing.SCREEN, 0.9)),
    "quiet_areas": ("Stilleområde", Symbol("fill", None, framing.QUIET, 0.5, "dash")),
    "municipalities": ("Kommunegrænse", Symbol("fill", None, framing.BORDER, 0.3)),
    "agglomeration": ("Byområde", Symbol("fill", None, framing.TOWN, 0.4, "dot")),
}
_SOURCES = (
    ("Point", "Punktkilde", Symbol("marker", "#ffffff", framing.SOURCE, 0.4)),
    ("LineString", "Linjekilde", Symbol("line", None, framing.SOURCE, 0.4)),
    ("Polygon", "Fladekilde", Symbol("fill", None, framing.SOURCE, 0.4)),
)
_ALIASES = {
    "height": "Højde, m",
    "address": "Adresse",
    "floors": "Etager",
    "residential": "Beboelse",
    "dwellings": "Boliger",
    "residents": "Beboere",
    "insulated": "Støjisoleret",
    "municipality": "Kommune",
    "in_agglomeration": "I byområde",
    "plant": "Virksomhed",
    "lwa": "Kildestyrke, dB",
    "aadt": "Årsdøgntrafik",
    "speed": "Hastighed, km/t",
    "heavy_share": "Andel tunge",
    "surface": "Belægning",
    "width": "Bredde, m",
    "lw_lden": "Kildestyrke pr. m, Lden, dB",
    "lw_lnight": "Kildestyrke pr. m, nat, dB",
}


def write_map_project(
    path: Path, noise_map: NoiseMap, caption: framing.Caption, package: str, grids: Mapping[str, str]
) -> None:
    """`package` and `grids` are the stored files' paths from the project's folder."""
    sources = _sources(noise_map, package)
    outlines = _outlines(noise_map, package)
    own = {
        "sources": sources,
        "roads": _roads(noise_map, package),
        "railways": _railways(noise_map, package),
        "flight_tracks": _flight_tracks(noise_map, package),
    }
    groups: list[Group] = []
    sheets = []
    for code in noise_map.zones:
        noise_class = CLASSES[code]
        layers = _class_layers(noise_class, noise_map, package, grids.get(code))
        groups.append(Group(f"{code} {noise_class.title}", layers, shown=not groups))
        over = [*own.get(noise_map.own_sources(noise_class.letter) or "", ()), *outlines]
        sheet = _sheet(
            "Støjkort", noise_class, layers, over, framing.view_of(noise_map, noise_class.letter), caption
        )
        if method := FOREIGN.get(noise_map.methods.get(code, "")):
            sheet = replace(
                sheet, footnote=f"{sheet.footnote}\n{method.title}: ikke til danske grænseværdier"
            )
        if assumed := assumed_traffic(noise_map, noise_class.letter):
            sheet = replace(sheet, footnote=f"{sheet.footnote}\n{assumed.brief}")
        sheets.append(sheet)
    parts = [
        Group("Støjkilder", [layer for layers in own.values() for layer in layers]),
        Group("Områder og skærme", outlines),
    ]
    parts.append(Group("Støjklasser", groups, exclusive=True))
    write_project(path, caption.authority, Group("", [part for part in parts if part.children]), sheets)


def write_difference_project(
    path: Path,
    views: Mapping[str, Box],
    caption: framing.Caption,
    notes: list[str],
    package: str,
    grids: Mapping[str, str],
) -> None:
    """One group for each class of `views`. `notes` are lines for the sheets."""
    limits = (-math.inf, *difference.STEPS, math.inf)
    steps = list(zip(limits, limits[1:], difference.COLOURS, difference.LABELS, strict=False))
    groups: list[Group] = []
    sheets = []
    for code, view in views.items():
        rules = [
            Rule(label, Symbol("fill", colour, framing.OUTLINE), _between(f"{code}_change", low, high))
            for low, high, colour, label in steps
        ]
        rules.append(Rule("Ikke sammenlignet", _HOUSE, "ELSE"))
        source = f"./{package}|layername=buildings"
        layers = [Layer(f"{code}_buildings", "Ændring", source, rules, aliases=_ALIASES)]
        if code in grids:
            ramp = [step[1:] for step in steps]
            layers.append(
                Layer(f"{code}_grid", "Ændring, dB", f"./{grids[code]}", ramp=ramp, in_legend=False)
            )
        groups.append(Group(f"{code} {CLASSES[code].title}", layers, shown=not groups))
        sheet = _sheet("Differenskort", CLASSES[code], layers, [], view, caption)
        sheets.append(replace(sheet, footnote="\n".join([*notes, sheet.footnote])))
    write_project(path, caption.authority, Group("", [Group("Støjklasser", groups, exclusive=True)]), sheets)


def _sheet(
    heading: str,
    noise_class: NoiseClass,
    own: list[Layer],
    over: list[Layer],
    view: Box,
    caption: framing.Caption,
) -> Sheet:
    footnote = f"Kortlagt {caption.date}\nUTM zone 32N, EUREF89\nstoejkort {caption.version}"
    layers = [layer for layer in (*over, *own) if layer.shown]
    return Sheet(
        f"{noise_class.code} {noise_class.title}",
        heading,
        noise_class.title.replace(", ", "\n"),
        layers,
        view,
        footnote,
    )


def _between(column: str, low: float, high: float) -> str:
    sides = ((">=", low), ("<", high))
    return " AND ".join(f'"{column}" {sign} {limit}' for sign, limit in sides if math.isfinite(limit))


def _class_layers(
    noise_class: NoiseClass, noise_map: NoiseMap, package: str, grid: str | None
) -> list[Layer]:
    code = noise_class.code
    quietest = f"Under {noise_class.lowest_level} dB"
    tops = {
        at: math.inf if at == noise_class.intervals[0] else lower_level(at) + STEP
        for at in noise_class.intervals
    }

    def by_level(symbol: Symbol) -> list[Rule]:
        return [
            Rule(
                noise_class.label(at),
                replace(symbol, colour=hex_colour(at)),
                _between(code, lower_level(at), top),
            )
            for at, top in tops.items()
        ]

    layers = []
    aliases = _ALIASES | {other: f"{other} {CLASSES[other].title}, dB" for other in noise_map.zones}
    if code in noise_map.facades and len(noise_map.facades):
        dot = Symbol("marker", "#ffffff", framing.OUTLINE, 0.15)
        rules = [*by_level(dot), Rule(quietest, dot, _between(code, -math.inf, noise_class.lowest_level))]
        source = f"./{package}|layername=facades"
        layers.append(Layer(f"{code}_facades", "Facadepunkter", source, rules, aliases=aliases, shown=False))
    if len(noise_map.buildings):
        rules = [
            *by_level(Symbol("fill", None, framing.OUTLINE, 0.15)),
            Rule("Øvrige bygninger", _HOUSE, "ELSE"),
        ]
        source = f"./{package}|layername=buildings"
        layers.append(
            Layer(f"{code}_buildings", "Bygninger, højeste facadeniveau", source, rules, aliases=aliases)
        )
    # An outline of the same colour closes the seam that antialiasing leaves between neighbours.
    rules = [
        Rule(noise_class.label(at), Symbol("fill", hex_colour(at), hex_colour(at), 0), f'"noise_in" = {at}')
        for at in tops
    ]
    source = f"./{package}|layername=zones|subset=\"noise_cl\" = '{code}'"
    layers.append(Layer(f"{code}_zones", "Støjzoner", source, rules))
    if grid:
        # A raster's class holds its upper limit, and an interval its lower.
        ramp = [(noise_class.lowest_level, None, quietest)] + [
            (tops[at], hex_colour(at), noise_class.label(at)) for at in reversed(tops)
        ]
        below = [(top - 1e-6, colour, label) for top, colour, label in ramp]
        layers.append(Layer(f"{code}_grid", "Beregningsnet, dB", f"./{grid}", ramp=below, shown=False))
    return layers


def _sources(noise_map: NoiseMap, package: str) -> list[Layer]:
    """A QGIS layer has one kind of geometry. A plant is named once, at its first source."""
    layers = []
    dimensions = shapely.get_dimensions(noise_map.sources.geometry.to_numpy())
    firsts = np.unique(plants_of(noise_map).of_source, return_index=True)[1] + 1
    label = f'if("fid" IN ({", ".join(map(str, firsts))}), "plant", NULL)'
    for dimension in np.unique(dimensions):
        geometry, name, symbol = _SOURCES[dimension]
        source = f"./{package}|layername=sources|geometrytype={geometry}"
        layers.append(
            Layer(f"sources_{geometry}", name, source, [Rule(name, symbol)], label=label, aliases=_ALIASES)
        )
    return layers


def _roads(noise_map: NoiseMap, package: str) -> list[Layer]:
    roads = noise_map.roads
    if roads.empty:
        return []
    line = Symbol("line", None, framing.ROAD, 0.2)
    kinds = (
        (roads["tunnel"], Rule("Tunnel", replace(line, style="dash"), '"tunnel"')),
        (roads["major"], Rule("Større vej", replace(line, width=0.6), '"major" AND NOT "tunnel"')),
        (
            roads.get("traffic_source", roads["id"].str[:0]) == "assumed",
            Rule(
                "Vej med antaget trafik",
                replace(line, style="dot"),
                '"traffic_source" = \'assumed\' AND NOT "tunnel"',
            ),
        ),
    )
    rules = [*(rule for rows, rule in kinds if rows.any()), Rule("Vej", line, "ELSE")]
    return [Layer("roads", "Veje", f"./{package}|layername=roads", rules, aliases=_ALIASES)]


def _railways(noise_map: NoiseMap, package: str) -> list[Layer]:
    if noise_map.railways.empty:
        return []
    rules = [Rule("Jernbane", Symbol("line", None, framing.RAILWAY, 0.6, "dash"))]
    return [Layer("railways", "Jernbaner", f"./{package}|layername=railways", rules, aliases=_ALIASES)]


def _flight_tracks(noise_map: NoiseMap, package: str) -> list[Layer]:
    if noise_map.flight_tracks.empty:
        return []
    line = Symbol("line", None, framing.FLIGHT, 0.25)
    rules = [
        Rule("Start", line, "\"operation\" = 'departure'"),
        Rule("Landing", replace(line, style="dash"), "ELSE"),
    ]
    return [
        Layer("flight_tracks", "Flyveveje", f"./{package}|layername=flight_tracks", rules, aliases=_ALIASES)
    ]


def _outlines(noise_map: NoiseMap, package: str) -> list[Layer]:
    layers = [
        Layer(key, name, f"./{package}|layername={key}", [Rule(name, symbol)])
        for key, (name, symbol) in _OUTLINES.items()
        if len(getattr(noise_map, key))
    ]
    if len(noise_map.places):
        rules = [Rule("Stednavn", Symbol("marker", size=0))]
        layers.append(
            Layer(
                "places", "Stednavn", f"./{package}|layername=places", rules, label='"name"', in_legend=False
            )
        )
    return layers
