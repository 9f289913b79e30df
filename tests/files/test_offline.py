"""Reading a file asks no server. Every address here is the test's own, on the loopback interface."""

import json
import os
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import pyogrio
import pytest
from shapely import box

from mapping.errors import InputError
from tests.support.files import X, Y, faults, frame, load

pytestmark = pytest.mark.filterwarnings("ignore")
HOUSE = [(box(0, 0, 9, 9), {"height": 6})]


@pytest.fixture
def server(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.seen.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.seen = []
        running.address = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def raster_vrt(source):
    return (
        f'<VRTDataset rasterXSize="9" rasterYSize="9"><SRS>EPSG:25832</SRS>'
        f"<GeoTransform>{X},9,0,{Y + 50},0,-9</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        f'<SourceFilename relativeToVRT="1">{source}</SourceFilename>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )


@pytest.mark.parametrize("prefix", ["", "/vsicurl/"])
def test_a_vrt_that_names_an_address_is_refused(tmp_path, server, prefix):
    (tmp_path / "b.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="b"><SrcDataSource>{prefix}{server.address}/b.geojson'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    (tmp_path / "tile.tif").write_text(raster_vrt(f"{prefix}{server.address}/t.tif"))
    (tmp_path / "t.vrt").write_text(raster_vrt("tile.tif"))
    assert "only files are read" in faults(tmp_path, buildings='"b.vrt"')
    assert "only files are read" in faults(tmp_path, buildings=HOUSE, terrain='"t.vrt"')
    assert server.seen == []


def test_a_gml_schema_is_not_fetched(tmp_path, server):
    frame(HOUSE).to_file(tmp_path / "b.gml")
    (tmp_path / "b.xsd").unlink()
    schema = f"{server.address}/?SERVICE=WFS&amp;VERSION=1.1.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=b"
    text = (tmp_path / "b.gml").read_text().replace("ogr:FeatureCollection", "wfs:FeatureCollection")
    text = text.replace("b.xsd", schema).replace(
        "xmlns:ogr", 'xmlns:wfs="http://www.opengis.net/wfs" xmlns:ogr'
    )
    (tmp_path / "b.gml").write_text(text)
    assert len(load(tmp_path, buildings='"b.gml"').buildings) == 1
    assert server.seen == []


def test_nor_is_a_linked_crs_or_a_service(tmp_path, server):
    frame(HOUSE).to_file(tmp_path / "b.geojson")
    linked = {"crs": {"type": "link", "properties": {"href": f"{server.address}/crs"}}}
    (tmp_path / "b.geojson").write_text(json.dumps(json.loads((tmp_path / "b.geojson").read_text()) | linked))
    (tmp_path / "wfs.xml").write_text(f"<OGRWFSDataSource><URL>{server.address}/</URL></OGRWFSDataSource>")
    (tmp_path / "t.xml").write_text(
        f"<GDAL_WMTS><GetCapabilitiesUrl>{server.address}/wmts</GetCapabilitiesUrl></GDAL_WMTS>"
    )
    for layers in ({"buildings": '"b.geojson"'}, {"buildings": '"wfs.xml"'}, {"terrain": '"t.xml"'}):
        with suppress(InputError):
            load(tmp_path, **layers)
    assert server.seen == []
    # GDAL by itself does ask, and the caller's settings are as they were.
    assert os.environ["no_proxy"] == "127.0.0.1"
    pyogrio.read_info(tmp_path / "b.geojson")
    assert "/crs" in server.seen
