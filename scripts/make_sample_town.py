"""Draw the made-up town in data_samples/. The same seed gives the same files.

    python scripts/make_sample_town.py [FOLDER]

The town is laid out in metres from its south-west corner, then turned and moved into place.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from rasterio.transform import from_origin
from shapely import LineString, Point, Polygon, affinity, box

ORIGIN = (715_000, 6_171_000)
TURN = 14.0
TERRAIN_CELL = 5.0
Feature = tuple[Any, dict[str, Any]]

ESTATE = box(300, 335, 700, 690)
PARK = Polygon([(40, 40), (290, 40), (290, 300), (120, 300), (40, 230)])
POND = affinity.scale(Point(170, 160).buffer(30, quad_segs=5), 1.6, 1)
WOOD = Polygon([(150, 560), (270, 545), (285, 690), (270, 790), (170, 830), (70, 790), (60, 640)])
BERM = LineString([(500, 700), (690, 700), (712, 678), (712, 560)])
MAIN_STREETS = [LineString([(0, 318), (1000, 318)]), LineString([(480, 0), (480, 1000)])]
CROSSING = Point(480, 318)

# A street's points, and on which of its sides there are houses.
STREETS = [
    *(([(310, y), (390, y + 4), (465, y)], (1, -1)) for y in (745, 820, 895, 965)),
    *(([(500, y), (700, y + 6), (860, y - 4), (980, y - 30)], (1, -1)) for y in (765, 840, 915)),
    *(([(x, 345), (x + 5, 500), (x, 690)], (1, -1)) for x in (775, 850, 925)),
    *(([(500, y), (700, y - 6), (970, y + 4)], (1, -1)) for y in (50, 125)),
    *(([(30, y), (150, y + 5), (280, y)], (1, -1)) for y in (378, 455)),
    *(([(x, 40), (x, 290)], (1, -1)) for x in (340, 420)),
]
_TREES = "Ahorn Birke Bøge Ege Elme Hassel Hylde Kastanie Linde Lærke Pile Poppel Røn Slåen Tjørne Æble"
STREET_NAMES = [f"{tree}vej" for tree in _TREES.split()]
HALLS = [
    ("Mølle", box(320, 590, 400, 630), 12),
    ("Silo", box(400, 596, 422, 624), 26),
    ("Foderlager", box(320, 645, 440, 678), 8),
    ("Møllekontor", box(430, 545, 462, 560), 6),
    ("Mejeri", box(515, 370, 615, 425), 9),
    ("Kølelager", box(615, 385, 665, 425), 11),
    ("Kedelhus", box(520, 440, 545, 462), 7),
    ("Mejerikontor", box(505, 342, 560, 356), 6.5),
    ("Sorteringshal", box(510, 625, 565, 675), 10),
    ("Vejebod", box(505, 545, 517, 553), 3),
    ("Lager 1", box(315, 350, 385, 400), 7),
    ("Lager 2", box(400, 350, 460, 420), 8),
    ("Værksted", box(315, 430, 370, 495), 6),
    ("Skole", box(860, 205, 960, 225).union(box(940, 225, 960, 285)), 7.5),
]
BLOCKS = [
    (box(505, 215, 595, 292).difference(box(517, 227, 583, 280)), 4),
    (box(615, 280, 700, 292).union(box(615, 215, 627, 280)), 3),
    *((box(x, 212, x + 12, 268), 4) for x in (655, 695)),
    *((box(x, 212, x + 12, 292), 5) for x in (740, 785)),
]


def placed(shape: Any) -> Any:
    return affinity.translate(affinity.rotate(shape, TURN, origin=(0, 0)), *ORIGIN)


def houses(random: np.random.Generator) -> Iterator[Feature]:
    for name, (points, sides) in zip(STREET_NAMES, STREETS, strict=True):
        street = LineString(points)
        for side in sides:
            for plot, along in enumerate(np.arange(12, street.length - 8, 25.0)):
                here, ahead = street.interpolate(along), street.interpolate(along + 1)
                angle = np.degrees(np.arctan2(ahead.y - here.y, ahead.x - here.x))
                width, depth, setback = random.uniform((11, 7.5, 11), (16, 9.5, 14))
                house = box(-width / 2, setback, width / 2, setback + depth)
                if random.random() < 0.3:
                    house = house.union(box(-width / 2, setback, -width / 2 + 6, setback + depth + 5))
                shapes = [(house, float(random.choice([4.2, 4.8, 6.5, 7.2])), True)]
                if random.random() < 0.2:
                    shapes.append((box(width / 2, setback - 2, width / 2 + 3.5, setback + 4), 2.5, False))
                for shape, height, home in shapes:
                    shape = affinity.rotate(
                        affinity.scale(shape, 1, side, origin=(0, 0)), angle, origin=(0, 0)
                    )
                    values = {"height": height, "residential": home}
                    address = {"address": f"{name} {2 * plot + 1 + (side < 0)}"} if home else {}
                    yield affinity.translate(shape, here.x, here.y), values | address


def buildings(random: np.random.Generator) -> list[Feature]:
    features = [
        (shape, {"id": name, "height": height, "residential": False}) for name, shape, height in HALLS
    ]
    for number, (shape, floors) in enumerate(BLOCKS, 1):
        values = {"id": f"Blok {number}", "height": 3 * floors + 1, "floors": floors, "residential": True}
        features.append(
            (shape, values | {"insulated": number == 1, "address": f"Mejerigårdene {2 * number + 8}"})
        )
    for number, (shape, values) in enumerate(houses(random), 1):
        features.append((shape, {"id": f"H{number}"} | values | {"insulated": False}))
    return features


def sources() -> list[Feature]:
    fan = "-17 -11 -7 -5 -6 -10 -15 -23"
    cooler = "-20 -13 -9 -6 -5 -8 -12 -19"
    crusher = "-26 -16 -10 -6 -5 -6 -11 -21"
    shifts = {"hours_day": 12, "hours_evening": 3, "hours_night": 2, "days_per_year": 300}
    days = {"hours_day": 8, "hours_evening": 0, "hours_night": 0, "days_per_year": 230}
    aimed = {"directivity": "0: 0; 90: -2; 180: -5", "azimuth": 180 - TURN}
    mill = [
        ("Siloafkast", Point(411, 610), {"height": 27.5, "lwa": 103, "spectrum": fan} | shifts),
        ("Møllefilter", Point(345, 612), {"height": 13.5, "lwa": 104, "spectrum": fan}),
        ("Pillepresse", Point(375, 589), {"height": 4, "lwa": 106, "spectrum": crusher} | shifts),
        (
            "Aflæsning",
            Point(412, 575),
            {
                "catalogue": "compressor",
                "minutes_day": 240,
                "minutes_evening": 0,
                "minutes_night": 0,
                "days_per_year": 250,
            },
        ),
    ]
    route = LineString([(480, 330), (480, 490), (660, 490), (680, 470), (680, 440)])
    lorries = {"catalogue": "lorry-slow", "speed": 15, "vehicles_day": 120, "vehicles_evening": 16}
    dairy = [
        ("Køletårn 1", Point(630, 398), {"height": 13, "lwa": 104, "spectrum": cooler}),
        ("Køletårn 2", Point(650, 398), {"height": 13, "lwa": 104, "spectrum": cooler}),
        ("Tørreafkast", Point(560, 390), {"height": 11, "lwa": 103, "spectrum": fan}),
        ("Skorsten", Point(532, 451), {"height": 22, "lwa": 96, "spectrum": fan}),
        ("Kølebiler", Point(688, 405), {"catalogue": "refrigeration-large-diesel", "units": 3}),
        (
            "Tankbiler",
            route,
            lorries | {"vehicles_night": 30, "ref_day": 90, "ref_evening": 6, "ref_night": 4},
        ),
    ]
    recycling = [
        ("Knuser", Point(640, 655), {"height": 3, "lwa": 116, "spectrum": crusher} | days | aimed),
        (
            "Plads",
            box(590, 560, 680, 635),
            {
                "catalogue": "loader",
                "minutes_day": 360,
                "minutes_evening": 0,
                "minutes_night": 0,
                "days_per_year": 230,
            },
        ),
    ]
    plants = {"Nordmølle Foder": mill, "Engvang Mejeri": dairy, "Bakkens Genbrug": recycling}
    return [
        (shape, {"id": name, "plant": plant} | values)
        for plant, own in plants.items()
        for name, shape, values in own
    ]


def roads() -> list[Feature]:
    """The main streets, cut where they cross. The residential ones have under 500 vehicles a day."""
    through = {"name": "Hovedgaden", "aadt": 7800, "heavy_share": 0.05, "width": 8}
    across = {"name": "Møllevej", "heavy_share": 0.08, "speed": 50}
    stretches = [
        ((0, 318), through | {"id": "Hovedgaden vest", "speed": 60}),
        ((1000, 318), through | {"id": "Hovedgaden øst", "speed": 50}),
        ((480, 0), across | {"id": "Møllevej syd", "aadt": 3200}),
        ((480, 1000), across | {"id": "Møllevej nord", "aadt": 1900, "surface": "NL05"}),
    ]
    return [(LineString([CROSSING, end]), values) for end, values in stretches]


def railways() -> list[Feature]:
    """A double track south of the town, with a halt."""
    cuts = {"vest": (0, 380), "station": (380, 620), "øst": (620, 1000)}
    return [
        (LineString([(start, y), (end, y)]), {"id": f"{track} {part}", "name": "Eksempelbanen", "speed": 120})
        for track, y in ((1, -10), (2, -14.5))
        for part, (start, end) in cuts.items()
    ]


def trains() -> str:
    """The local trains stop at the halt, and the others pass."""
    rows = ["track;type;speed;day;evening;night"]
    for _, values in railways():
        track = values["id"]
        rows.append(f"{track};generic_emu;{50 if 'station' in track else 100};24;4;5")
        rows += [f"{track};generic_dmu;120;8;1;1", f"{track};generic_freight;90;1;0;0,5"]
    return "\n".join(rows) + "\n"


def ground() -> list[Feature]:
    """On the project's porous default; the later polygon counts."""
    hard = [
        ESTATE,
        box(490, 195, 980, 310),
        POND,
        *(street.buffer(7, cap_style="flat") for street in MAIN_STREETS),
    ]
    gardens = [
        box(300, 715, 990, 995),
        box(740, 335, 960, 700),
        box(20, 340, 290, 490),
        box(305, 15, 985, 300),
    ]
    return [
        *((shape, {"g": 0.6}) for shape in gardens),
        (PARK, {"g": 1}),
        *((shape, {"g": 0}) for shape in hard),
    ]


def population(features: list[Feature], random: np.random.Generator) -> str:
    dwellings: Counter[str] = Counter()
    residents: Counter[str] = Counter()
    for shape, values in features:
        if values["residential"]:
            flats = round(shape.area * values["floors"] / 90) if "floors" in values else 1
            # A block's flats lie along its walls, in whichever cells those are.
            spots = [
                shape.buffer(-1).boundary.interpolate((n + 0.5) / flats, normalized=True)
                for n in range(flats)
            ]
            for spot in map(placed, spots if flats > 1 else [shape.representative_point()]):
                cell = f"100m_{spot.y // 100:.0f}_{spot.x // 100:.0f}"
                dwellings[cell] += 1
                residents[cell] += 1 + int(random.poisson(0.8 if flats > 1 else 1.6))
    rows = [f"{cell};{dwellings[cell]};{residents[cell]}\n" for cell in sorted(dwellings)]
    return "cell;dwellings;residents\n" + "".join(rows)


def write_terrain(path: Path) -> None:
    """Land that rises gently to the north-west, and the berm round the recycling yard."""
    west, north = ORIGIN[0] - 400, ORIGIN[1] + 1350
    size = 300
    x, y = np.meshgrid(*[(np.arange(size) + 0.5) * TERRAIN_CELL] * 2)
    land = 14 - 0.003 * x - 0.004 * y + 2.5 * np.exp(-((x - 330) ** 2 + (y - 600) ** 2) / 250**2)
    from_crest = shapely.distance(shapely.points(west + x, north - y), placed(BERM))
    elevations = np.round(land + np.clip(7 - 0.5 * from_crest, 0, 5), 2).astype("float32")
    profile = {"driver": "GTiff", "dtype": "float32", "count": 1, "compress": "deflate", "crs": "EPSG:25832"}
    transform = from_origin(west, north, TERRAIN_CELL, TERRAIN_CELL)
    with rasterio.open(path, "w", width=size, height=size, transform=transform, **profile) as raster:
        raster.write(elevations, 1)


def write_layer(path: Path, features: list[Feature], epsg: int = 25832) -> None:
    """GeoJSON with one feature a line, so that a change is easy to see."""
    shapes = gpd.GeoSeries([placed(shape) for shape, _ in features], crs=25832).to_crs(epsg)
    rounded = shapely.transform(shapes.to_numpy(), lambda points: points.round(7 if epsg == 4326 else 2))
    lines = [
        json.dumps(
            {"type": "Feature", "properties": values, "geometry": shape.__geo_interface__},
            ensure_ascii=False,
            separators=(",", ":"),
        )
        for shape, (_, values) in zip(rounded, features, strict=True)
    ]
    crs = (
        ""
        if epsg == 4326
        else f'"crs":{{"type":"name","properties":{{"name":"urn:ogc:def:crs:EPSG::{epsg}"}}}},'
    )
    text = f'{{"type":"FeatureCollection",{crs}"features":[\n' + ",\n".join(lines) + "\n]}\n"
    path.write_text(text, encoding="utf-8", newline="\n")


def main(folder: Path) -> None:
    random = np.random.default_rng(1309)
    town = buildings(random)
    border = [(725, -1500), (725, 318), (735, 710), (690, 800), (690, 2500)]
    names = {
        "Møllevangen": (390, 860),
        "Bakkegården": (760, 880),
        "Østerled": (890, 520),
        "Engparken": (165, 240),
    }
    names |= {"Vesterskov": (165, 690), "Mejerigårdene": (660, 185), "Erhvervsparken": (390, 520)}
    neighbours = {"Østerled 3": (744, 410), "Bakkegården 8": (620, 735), "Møllevangen 2": (380, 716)}
    receivers = [
        (Point(at), {"id": name, "height": 1.5, "area_type": "houses"}) for name, at in neighbours.items()
    ]
    receivers.append((Point(650, 297), {"id": "Mejerigårdene 12", "height": 4, "area_type": "flats"}))
    layers = {
        "buildings": town,
        "industry": sources(),
        "roads": roads(),
        "railways": railways(),
        "junctions": [(CROSSING, {"kind": "lights"})],
        "screens": [(LineString([(670, 360), (702, 360), (702, 470)]), {"height": 4, "reflection": 0.3})],
        "vegetation": [(WOOD, {"height": 16})],
        "quiet_areas": [(PARK, {"name": "Engparken"})],
        "places": [(Point(at), {"name": name}) for name, at in names.items()],
        "receivers": receivers,
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, features in layers.items():
        write_layer(folder / f"{name}.geojson", features)
    write_layer(folder / "ground.geojson", ground(), 25833)
    sides = [
        (Polygon([*border, (x, 2500), (x, -1500)]), {"code": code}) for x, code in ((-1500, 153), (2500, 167))
    ]
    write_layer(folder / "municipalities.geojson", sides, 4326)
    (folder / "population.csv").write_text(population(town, random), encoding="utf-8", newline="\n")
    (folder / "trains.csv").write_text(trains(), encoding="utf-8", newline="\n")
    write_terrain(folder / "terrain.tif")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "data_samples")
