"""Filling the page with a noise map."""

import re
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from jinja2 import Environment, PackageLoader, StrictUndefined

from mapping.acoustics.noise_classes import CLASSES, hex_colour, lower_level
from mapping.noisemap.assumed import assumed_traffic
from mapping.noisemap.methods import FOREIGN
from mapping.noisemap.model import NoiseMap
from mapping.planning.people import delivered
from mapping.planning.shares import dominant_plants, has_shares, plants_of
from mapping.reports import framing
from mapping.reports.web.blocks import NO_LEVEL, UNITS, mercator, packed, packed_levels, packed_shapes

OPEN_STREET_MAP = ("https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors")

_PLANTS_SHOWN = 3
_BACKGROUND = ("buildings", *framing.STROKES)
_SCRIPTS = ("words.js", "data.js", "painter.js", "panel.js", "labels.js", "search.js", "main.js")


def write_web_map(
    path: Path, noise_map: NoiseMap, caption: framing.Caption, base_map: tuple[str, str] = OPEN_STREET_MAP
) -> None:
    """`base_map` is the address of XYZ tiles and their credit. Nothing is fetched until the reader asks."""
    here = files(__package__)
    leaflet = {
        name: (here / "leaflet" / name).read_text("utf-8")
        for name in ("leaflet.js", "leaflet.css", "LICENSE")
    }
    templates = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined)
    text = templates.get_template("map.html").render(
        authority=caption.authority,
        licence=leaflet["LICENSE"],
        library=re.sub(r"//# sourceMappingURL=.*", "", leaflet["leaflet.js"]),
        style=leaflet["leaflet.css"] + (here / "templates/map.css").read_text("utf-8"),
        script="\n".join((here / "templates" / name).read_text("utf-8") for name in _SCRIPTS),
        facts=_facts(noise_map, caption) | {"baseMap": base_map},
        blocks=_blocks(noise_map),
    )
    path.write_text(text, encoding="utf-8", newline="\n")


def _facts(noise_map: NoiseMap, caption: framing.Caption) -> dict[str, Any]:
    labels = [(label, "plant") for label in framing.plant_labels(noise_map)]
    labels += [(label, "place") for label in framing.place_labels(noise_map)]
    return {
        "authority": caption.authority,
        "date": caption.date,
        "version": caption.version,
        "units": UNITS,
        "noLevel": NO_LEVEL,
        "plantsShown": _PLANTS_SHOWN,
        "colours": {"building": framing.BUILDING, "outline": framing.OUTLINE},
        "strokes": [[name, stroke._asdict()] for name, stroke in framing.STROKES.items()],
        "sourceLetters": framing.SOURCE_FRAMES,
        "classes": [_class_facts(noise_map, code) for code in noise_map.zones],
        "layers": [name for name in _BACKGROUND if len(getattr(noise_map, name))],
        "ids": [str(name) for name in noise_map.buildings["id"]],
        "credit": _credit(noise_map),
        "addresses": noise_map.addresses(),
        "plants": {letter: plants_of(noise_map, letter).names for letter in noise_map.contributions},
        "labels": [[label.name, kind, *mercator(label.box).T.ravel().tolist()] for label, kind in labels],
    }


def _credit(noise_map: NoiseMap) -> str:
    """OpenStreetMap's licence asks for it. `prepare` keeps its ids, such as way/123."""
    ids = (str(one) for frame in (noise_map.buildings, noise_map.roads) for one in frame.get("id", ()))
    return OPEN_STREET_MAP[1] if any(re.match(r"(way|relation)/\d", one) for one in ids) else ""


def _class_facts(noise_map: NoiseMap, code: str) -> dict[str, Any]:
    noise_class = CLASSES[code]
    grid = noise_map.grids.get(code)
    counts, outside_only = delivered(noise_map, code)
    method = FOREIGN.get(noise_map.methods.get(code, ""))
    assumed = assumed_traffic(noise_map, noise_class.letter)
    return {
        "code": code,
        "indicator": noise_class.indicator,
        "height": noise_class.height,
        "view": mercator(framing.view_of(noise_map, noise_class.letter)).T.tolist(),
        "hasShares": has_shares(noise_map, code),
        "assumed": assumed and {"da": assumed.danish, "en": assumed.english},
        "byMedian": code in noise_map.by_median,
        "caveat": method and {"da": method.caveat, "en": method.english_caveat},
        "outsideOnly": outside_only,
        "grid": grid
        and {"west": grid.west, "north": grid.north, "spacing": grid.spacing, "shape": grid.values.shape},
        "intervals": [
            {
                "number": interval,
                "lower": lower_level(interval),
                "label": noise_class.label(interval),
                "colour": hex_colour(interval),
                "dwellings": dwellings,
                "people": people,
            }
            for interval, dwellings, people in counts.itertuples()
        ],
    }


def _blocks(noise_map: NoiseMap) -> dict[str, str]:
    buildings, facades = noise_map.buildings, noise_map.facades
    blocks = {
        name: packed(np.round(buildings[name].to_numpy(float) * 10)) for name in ("dwellings", "residents")
    }
    for name in _BACKGROUND:
        shapes = getattr(noise_map, name).geometry.to_numpy()
        if name == "municipalities" and len(shapes):
            # A border that two of them share would fill its own dashes.
            shapes = np.array([shapely.line_merge(shapely.union_all(shapely.boundary(shapes)))])
        blocks |= packed_shapes(name, shapes)
    blocks["facades.xy"] = packed(mercator(shapely.get_coordinates(facades.geometry.to_numpy())))
    blocks["facades.owner"] = packed(facades["building"])
    for code, zones in noise_map.zones.items():
        blocks |= packed_shapes(f"{code}.zones", zones.geometry.to_numpy())
        blocks[f"{code}.intervals"] = packed(zones["interval"])
        blocks[f"{code}.buildings"] = packed_levels(buildings[code])
        blocks[f"{code}.facades"] = packed_levels(facades.get(code, np.full(len(facades), np.nan)))
        if code in noise_map.grids:
            blocks[f"{code}.grid"] = packed_levels(noise_map.grids[code].values)
        if has_shares(noise_map, code):
            plants, shares = dominant_plants(noise_map, code, _PLANTS_SHOWN)
            blocks[f"{code}.plants"] = packed(plants.T)
            blocks[f"{code}.shares"] = packed(np.round(shares.T * 100))
    return blocks
