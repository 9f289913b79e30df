"""A made-up municipality's downloads, as wide and with as much history as real ones, to time `prepare` on."""

import json
import uuid
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import from_origin

from benchmarks.commands import Failed
from benchmarks.runs import Runs
from benchmarks.table import Result, Row

BUILDINGS = 60_000
ACROSS = 250
PLOT = 24
WEST = 720_000
SOUTH = 6_170_000
_VERSIONS = {"Bygning": 6, "Enhed": 5, "Opgang": 2}
_UNITS_EACH = 1.8
_FILLERS = {"Bygning": 44, "Enhed": 40, "Opgang": 8}
"""The real tables' other columns, which make a row of XML some 2.5 kB."""
_TILES = 6


def _id(table: str, number: int) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"{table}{number}"))


def _corner(number: int) -> tuple[int, int]:
    return WEST + number % ACROSS * PLOT + 6, SOUTH + number // ACROSS * PLOT + 8


def _rows(table: str, buildings: int) -> Iterator[dict[str, str]]:
    for number in range(int(buildings * (_UNITS_EACH if table == "Enhed" else 1))):
        own = {
            "Bygning": {"byg021BygningensAnvendelse": "140", "byg054AntalEtager": "2"}
            | {"byg404Koordinat": "POINT ({} {})".format(*_corner(number)), "husnummer": _id("door", number)},
            "Enhed": {"enh020EnhedensAnvendelse": "140", "enh023Boligtype": "1", "enh067Støjisolering": "0"}
            | {"opgang": _id("Opgang", number % buildings)},
            "Opgang": {"bygning": _id("Bygning", number)},
        }[table] | {"id_lokalId": _id(table, number), "kommunekode": "0167", "status": "6"}
        for version in range(_VERSIONS[table]):
            end = f"{2011 + version}-01-01T00:00:00Z" if version < _VERSIONS[table] - 1 else ""
            yield own | {"virkningFra": f"{2010 + version}-01-01T00:00:00Z", "virkningTil": end}


def _register(table: str, form: str, buildings: int) -> Iterator[str]:
    others = {f"{table[:3].lower()}{500 + n}EtAndetFeltIRegistret": "123" for n in range(_FILLERS[table])}
    if form == "xml":
        filler = "".join(f"<{name}>{value}</{name}>" for name, value in others.items())
        yield '<?xml version="1.0" encoding="ISO-8859-1"?><OIS_UDTRAEK>'
        for row in _rows(table, buildings):
            cells = "".join(f"<{name}>{value}</{name}>" for name, value in row.items() if value)
            yield f"<CO50200t>{cells}{filler}</CO50200t>"
        yield "</OIS_UDTRAEK>"
    elif form == "json":
        filler = json.dumps(others)[1:]
        yield f'{{"{table}List": ['
        for number, row in enumerate(_rows(table, buildings)):
            yield f"{',' * bool(number)}{json.dumps(row)[:-1]}, {filler}\n"
        yield "]}"
    else:
        filler = ";".join(others.values())
        yield ";".join([*next(_rows(table, buildings)), *others]) + "\n"
        yield from (f"{';'.join(row.values())};{filler}\n" for row in _rows(table, buildings))


def _geojson(path: Path, kind: str, features: list[tuple[list, dict]]) -> None:
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": own}
        for at, own in features
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:25832"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": listed}))


def build_downloads(folder: Path, form: str, buildings: int = BUILDINGS, tiles: int = _TILES) -> int:
    """With BBR as `form`: csv, json or xml. Returns the number of dwellings."""
    folder.mkdir(parents=True)
    for table in _VERSIONS:
        with (
            zipfile.ZipFile(folder / f"{table}.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open(f"{table}.{form}", "w", force_zip64=True) as file,
        ):
            file.writelines(text.encode("latin-1") for text in _register(table, form, buildings))
    corners = [_corner(number) for number in range(buildings)]
    outline = [(0, 0), (12, 0), (12, 6), (8, 6), (8, 9), (0, 9), (0, 0)]
    houses = [
        (
            [[(x + dx, y + dy, 17) for dx, dy in outline]],
            {"id_lokalId": str(n), "BBRUUID": _id("Bygning", n).upper()},
        )
        for n, (x, y) in enumerate(corners)
    ]
    _geojson(folder / "bygning.json", "Polygon", houses)
    roads = []
    counts = []
    for street, y in enumerate(range(SOUTH, corners[-1][1], 2 * PLOT)):
        own = {"kommunekode": "0167", "vejkode": street + 1, "vejkategori": "Mellem vej"}
        for x in range(WEST, WEST + ACROSS * PLOT, 100):
            roads.append(([(x, y), (x + 50, y + 1), (x + 100, y)], own | {"id_lokalId": str(len(roads))}))
        counts += [
            ([WEST + 900 * n, y + 3], {"VEJNR": 1670001 + street, "AAR": 2024, "AADT": 900}) for n in range(4)
        ]
    _geojson(folder / "vejmidte.json", "LineString", roads)
    _geojson(folder / "mastra.json", "Point", counts)
    doors = [
        f"{_id('door', n)},Vej {n // ACROSS},{n % ACROSS + 1},{x + 2},{y + 2}"
        for n, (x, y) in enumerate(corners)
    ]
    (folder / "adresser.csv").write_text("\n".join(["id,vejnavn,husnr,x,y", *doors]))
    cells = {f"100m_{y // 100}_{x // 100};60" for x, y in corners}
    (folder / "kvadratnet.csv").write_text("\n".join(["DDKNm100;personer", *sorted(cells)]))
    ground = (10 + np.random.default_rng(1).normal(0, 0.03, (2500, 2500))).astype(np.float32)
    with zipfile.ZipFile(folder / "DTM_617_72_TIF_UTM32-ETRS89.zip", "w") as archive:
        for east, north in np.ndindex(tiles, tiles):
            grid = from_origin(WEST + 1000 * east, SOUTH + 1000 * (north + 1), 0.4, 0.4)
            with rasterio.MemoryFile() as memory:
                with memory.open("GTiff", 2500, 2500, 1, "EPSG:25832", grid, "float32", -9999) as raster:
                    raster.write(ground, 1)
                archive.writestr(f"dtm_1km_{6170 + north}_{720 + east}.tif", memory.read())
    return int(buildings * _UNITS_EACH)


def _prepare(form: str, runs: Runs) -> Result:
    folder = runs.folder / f"prepare-{form}"
    dwellings = build_downloads(folder / "downloads", form)
    usage = runs.module(folder.name, "mapping", "prepare", folder / "downloads", "-o", folder / "town")
    if f"dwellings {dwellings:,}" not in usage.output:
        raise Failed(f"it did not find the {dwellings:,} dwellings")
    return Result(str(usage), usage.wall < 120 and usage.gigabytes < 2)


PREPARE_ROWS = [
    Row(
        f"prepare-{form}",
        f"prepare: 60,000 buildings, BBR as {form.upper()}",
        "< 120 s, 2 GB",
        partial(_prepare, form),
    )
    for form in ("csv", "json", "xml")
]
