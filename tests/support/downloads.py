"""Made-up downloads in the registers' own forms, round one place in Dragør."""

import csv
import io
import json
import zipfile
import zlib

import numpy as np
import pyogrio
import pyproj
import rasterio
import shapely
from rasterio.transform import from_origin

X = 730_000
Y = 6_167_000
PAST = "2019-03-01T12:00:00Z"
_DEGREES = pyproj.Transformer.from_crs(25832, 4326, always_xy=True)


def uuid(number):
    return f"abcdef00-0000-4000-8000-{number:012d}"


def placed(shape, z=None):
    shape = shapely.transform(shape, lambda points: points + np.array([X, Y]))
    return shape if z is None else shapely.force_3d(shape, z)


def line(*points):
    return placed(shapely.LineString(points))


def point(x, y):
    return placed(shapely.Point(x, y))


def degrees(x, y):
    return _DEGREES.transform(X + x, Y + y)


def geojson(path, features, name=None, encoding="utf-8"):
    """`features` are pairs of a shape and its properties."""
    document = {"type": "FeatureCollection"} | ({"name": name} if name else {})
    document["crs"] = {"type": "name", "properties": {"name": "EPSG:25832"}}
    document["features"] = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": own} for shape, own in features
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(document, ensure_ascii=False), encoding)
    return path


def house(number, x, y=20, z=17, width=10, **own):
    """Its id in BBR is `uuid(number)`."""
    shape = placed(shapely.box(x, y, x + width, y + 10), z)
    return shape, {"ID_LOKALID": f"1{x:05d}{y:04d}", "BBRUUID": uuid(number).upper(), "METODE3D": "Tag"} | own


def road(number, *points, category="Fordelingsrute", code=1, **own):
    own = {"id.lokalId": str(number), "status": "Anlagt", "vejkategori": category} | own
    return line(*points), {"kommunekode": "0155", "vejkode": f"{code:04d}", "trafikart": "Al færdsel"} | own


def mastra(x, y, aadt, **own):
    row = {"VEJBESTYRER": 155, "VEJNR": None, "VEJDEL": 0, "KILOMETER": 0, "METER": x, "VEJNAVN": None}
    return point(x, y), row | {"AAR": 2024, "KOERETOEJSART": "MOTORKTJ", "AADT": aadt} | own


def row(number, status=6, **own):
    times = {"registreringFra": "2017-06-02T12:00:00Z", "registreringTil": None}
    times |= {"virkningFra": "2000-01-01T00:00:00Z", "virkningTil": None}
    return {"id_lokalId": uuid(number), "status": status} | times | own


def building(number, use=120, floors=2, **own):
    return row(
        number,
        **{"kommunekode": "0155", "byg021BygningensAnvendelse": use, "byg054AntalEtager": floors} | own,
    )


def unit(number, use=120, insulated=0, **own):
    return row(
        number,
        **{"enh020EnhedensAnvendelse": use, "enh023Boligtype": 1, "enh067Støjisolering": insulated} | own,
    )


def as_csv(rows, delimiter=",", encoding="utf-8"):
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(dict.fromkeys(name for one in rows for name in one)), delimiter=delimiter
    )
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode(encoding)


def xml_row(one, tag="CO50200t"):
    cells = "".join(f"<{name}>{value}</{name}>" for name, value in one.items() if value is not None)
    return f"<{tag}>{cells}</{tag}>"


def as_xml(rows, encoding="latin-1"):
    """As OIS writes it: an empty value has no tag."""
    body = "".join(map(xml_row, rows))
    return f'<?xml version="1.0" encoding="ISO-8859-1"?><OIS_UDTRAEK>{body}</OIS_UDTRAEK>'.encode(encoding)


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def tile(west=0, south=0, level=10.0, cells=100, cell=2.0, roofs=()):
    """A GeoTIFF's bytes. `roofs` are boxes that stand 7 m over the level."""
    values = np.full((cells, cells), level, np.float32)
    for left, low, right, high in roofs:
        rows = slice(cells - int((high - south) / cell), cells - int((low - south) / cell))
        values[rows, int((left - west) / cell) : int((right - west) / cell)] += 7
    grid = from_origin(X + west, Y + south + cells * cell, cell, cell)
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", cells, cells, 1, "EPSG:25832", grid, "float32", -9999) as raster:
            raster.write(values, 1)
        return memory.read()


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _signed(number):
    return 2 * number if number >= 0 else -2 * number - 1


def _field(tag, value):
    if isinstance(value, int):
        return _varint(tag << 3) + _varint(value)
    value = b"".join(map(_varint, value)) if isinstance(value, list) else value
    return _varint(tag << 3 | 2) + _varint(len(value)) + value


def as_pbf(features):
    """An .osm.pbf file of nodes and ways. `features` are pairs of points in metres, and tags."""
    strings = {"": 0}
    numbers = {}
    nodes = []
    ways = []

    def tagged(tags):
        keys, values = (
            [strings.setdefault(one, len(strings)) for one in part] for part in (tags, tags.values())
        )
        return _field(2, keys) + _field(3, values) if tags else b""

    for number, (points, tags) in enumerate(features, 1):
        for place in (place for place in points if place not in numbers):
            numbers[place] = len(numbers) + 1
            lon, lat = (_signed(round(1e7 * one)) for one in degrees(*place))
            own = tagged(tags if len(points) == 1 else {})
            nodes.append(
                _field(1, _field(1, _signed(numbers[place])) + own + _field(8, lat) + _field(9, lon))
            )
        if len(points) > 1:
            steps = [_signed(int(step)) for step in np.diff([0, *map(numbers.get, points)])]
            ways.append(_field(3, _field(1, number) + tagged(tags) + _field(8, steps)))
    table = _field(1, b"".join(_field(1, one.encode()) for one in strings))
    blocks = [(b"OSMHeader", _field(4, b"OsmSchema-V0.6"))]
    blocks += [(b"OSMData", table + _field(2, b"".join(group))) for group in (nodes, ways)]
    data = b""
    for kind, content in blocks:
        blob = _field(2, len(content)) + _field(3, zlib.compress(content))
        header = _field(1, kind) + _field(3, len(blob))
        data += len(header).to_bytes(4, "big") + header + blob
    return data


def ring(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


def written(result, layer):
    return pyogrio.read_dataframe(result.project.with_name("layers.gpkg"), layer=layer)


def warnings_of(result):
    return "\n".join(str(one) for one in result.notices if one.warning)
