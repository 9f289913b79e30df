import functools
import http.server
import io
import itertools
import shutil
import threading
from dataclasses import replace

import pytest
import shapely
from PIL import Image
from pyproj import Transformer

import mapping
from mapping.acoustics.noise_classes import COLOURS
from mapping.noisemap.stored import read_results
from mapping.reports.framing import caption_of
from mapping.reports.web.page import write_web_map
from tests.support.commands import run
from tests.support.deliveries import ORG, X, Y, frame
from tests.support.results import FORMULA, MARKUP, SCRIPT, cones

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")

TO_DEGREES = Transformer.from_crs(25832, 4326)


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        only_here = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=[only_here])


@pytest.fixture
def open_map(browser, tmp_path):
    """Opens the page alone in a folder. Any error fails the test, and so does a request while offline."""
    faults = []
    pages = []

    def opened(folder, offline=True, **device):
        page = browser.new_page(offline=offline, **device)
        pages.append(page)
        page.on("pageerror", faults.append)
        if offline:
            page.on("request", lambda request: request.url.endswith("map.html") or faults.append(request.url))
            page.on("console", lambda message: message.type != "error" or faults.append(message.text))
        page.goto(f"file://{shutil.copy(folder / 'map.html', tmp_path)}")
        page.wait_for_selector("body:not([data-drawn=''])[data-drawn]")
        return page

    yield opened
    for page in pages:
        page.close()
    assert not faults


def centre_on(page, east, north):
    """The place's position on the screen."""
    page.evaluate(
        "at => { map.setView(at, 18, {animate: false}) }", TO_DEGREES.transform(X + east, Y + north)
    )
    area = page.locator("#map").bounding_box()
    return area["x"] + area["width"] / 2, area["y"] + area["height"] / 2


def test_a_click_gives_the_level_and_the_zones_have_their_colours(open_map, given):
    page = open_map(given)
    for interval, metres in enumerate((20, 70, 120, 170, 220), 1):
        spot = centre_on(page, -metres, 0)
        page.wait_for_function("painted.every(layer => !layer.isLoading())")
        assert (
            Image.open(io.BytesIO(page.screenshot())).getpixel((spot[0] + 20, spot[1] - 15))[:3]
            == COLOURS[interval]
        )
        page.mouse.click(*spot)
        expect(page.locator(".level")).to_have_text(f"{80 - metres // 10},0 dB")
    page.mouse.click(*centre_on(page, 0, 900))
    expect(page.locator(".level")).to_have_text("Ikke beregnet")


def test_the_page_projects_as_proj_does(open_map, given):
    page = open_map(given)
    for place in ((445_000, 6_150_000), (590_000, 6_400_000), (890_000, 6_125_000)):
        back = page.evaluate("([lat, lng]) => toUtm({lat, lng})", TO_DEGREES.transform(*place))
        assert back == pytest.approx(place, abs=0.002)
    assert page.evaluate("[5496, 5500, 5696].map(decibels)") == ["54,9", "55,0", "57,0"]


def test_a_building_shows_its_levels_people_and_plants(open_map, mapped):
    page = open_map(mapped)
    home = read_results(mapped).noise_map.buildings.iloc[1]
    page.mouse.click(*centre_on(page, home.geometry.centroid.x - X, home.geometry.centroid.y - Y))
    expect(page.locator("#details h2")).to_have_text(f"Bygning {FORMULA}")
    expect(page.locator("#details")).to_contain_text("Boliger: 2 · Beboere: 2")
    highest = [
        float(text.replace(",", ".")) for text in page.locator("#facades td:nth-child(2)").all_inner_texts()
    ]
    assert highest == pytest.approx(home[["G1", "G2", "G3", "G4"]].tolist(), abs=0.1)
    expect(page.locator("#plants th").first).to_have_text(MARKUP)
    assert sum(int(text[:-2]) for text in page.locator("#plants td:last-child").all_inner_texts()) in (
        99,
        100,
        101,
    )


def test_a_home_is_found_by_its_address_however_it_is_typed(open_map, mapped):
    page = open_map(mapped)
    for typed, found in (
        ("noerregade 1", "Nørregade 1, 3A"),
        ("Nørregade 3 a, 2791 Dragør", "Nørregade 1, 3A"),
        ("nørreg 12", "Nørregade 12"),
    ):
        page.fill("#wanted", typed)
        expect(page.locator("#matches button")).to_have_text([found])
        page.keyboard.press("Enter")
        expect(page.locator("#details h2")).to_have_text(found)
    page.fill("#wanted", "Nørregade")
    page.locator("#matches button").first.click()
    expect(page.locator("#details h2")).to_have_text("Nørregade 1, 3A")


def test_no_label_hides_a_source(open_map, mapped):
    page = open_map(mapped)
    sources = read_results(mapped).noise_map.sources
    places = [TO_DEGREES.transform(*point) for point in sources.get_coordinates().to_numpy()]
    area = page.locator("#map").bounding_box()
    spots = page.evaluate("places => places.map(place => map.latLngToContainerPoint(place))", places)
    boxes = [label.bounding_box() for label in page.locator(".label span").all()]
    assert len(boxes) >= 3
    for box, spot in itertools.product(boxes, spots):
        x, y = area["x"] + spot["x"] - box["x"], area["y"] + spot["y"] - box["y"]
        assert not (-3 < x < box["width"] + 3 and -3 < y < box["height"] + 3)


def test_every_kind_has_its_own_symbol_and_the_loudest_is_named(open_map, tmp_path):
    peaks = {"B2": 70, "D2": 76, "F1": 64, "G2": 60, "G1": 79}
    stored = read_results(mapping.run(cones(tmp_path / "in", peaks), tmp_path / "out", views=False).folder)
    lines = {
        name: frame([shapely.LineString([(X - 300, Y + north), (X + 300, Y + north)])], id=name, major=False)
        for name, north in (("roads", 50), ("railways", 100), ("flight_tracks", 150), ("sources", 200))
    }
    lines["roads"]["traffic_source"] = "assumed"
    lines["sources"]["plant"] = "Møllen"
    write_web_map(
        tmp_path / "out" / "map.html", replace(stored.noise_map, **lines), caption_of(stored.record)
    )
    page = open_map(tmp_path / "out")
    page.mouse.click(*centre_on(page, -100, 0))
    expect(page.locator("#dominant")).to_have_text("Mest støj her: jernbaner")
    expect(page.locator("#kinds td")).to_have_text(["66,0 dB", "60,0 dB", "54,0 dB", "50,0 dB"])
    expect(page.locator("#assumed")).to_contain_text("antaget, ikke talt, på 0,6 af 0,6 km")
    assert (
        len(set(page.locator("#symbols canvas").evaluate_all("all => all.map(one => one.toDataURL())"))) == 4
    )


def test_names_stay_text(open_map, mapped):
    page = open_map(mapped)
    assert page.title() == f"Støjkort · {ORG}"
    assert {MARKUP, SCRIPT} <= set(page.locator(".label span").all_text_contents())
    page.fill("#wanted", MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("#details h2")).to_have_text(f"Bygning {MARKUP}")
    assert page.locator("b").count() == 0


def test_the_keyboard_alone_switches_language_and_class_and_asks(open_map, given):
    page = open_map(given)
    expect(page.locator("#exposure tfoot td")).to_have_text(["", "1.110", "555"])
    for key in ("Tab", "Enter", "Tab", "ArrowDown", "ArrowDown", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#details")).to_contain_text("B4 Road in agglomeration, night (Lnight), 4 m")
    expect(page.locator(".level")).to_have_text("40.0 dB")
    expect(page.locator("#exposure tbody th").last).to_have_text("50–55 dB")
    expect(page.locator("#sight")).to_be_visible()
    expect(page.locator("html")).to_have_attribute("lang", "en")
    page.wait_for_selector("body[data-drawn=B4]")
    assert page.locator(".zones").count() == 1


def test_on_a_phone(open_map, given):
    page = open_map(given, viewport={"width": 360, "height": 640}, is_mobile=True, has_touch=True)
    page.touchscreen.tap(*centre_on(page, 99, 6))
    expect(page.locator(".level")).to_have_text("70,7 dB")
    expect(page.locator(".level")).to_be_in_viewport()
    expect(page.locator(".leaflet-control-scale")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_views_come_later_and_the_base_map_only_when_asked(open_map, tmp_path, capsys):
    asked = []

    class Tiles(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    out = tmp_path / "out"
    assert run(capsys, "run", cones(tmp_path / "in", {"A2": 80}, {}), "-o", out, "--no-views")[0] == 0
    assert not list(out.glob("map.*"))
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Tiles, directory=out)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/tiles/{{z}}/{{x}}/{{y}}.png"
        mapping.views(out, base_map=address, credit=MARKUP)
        page = open_map(out, offline=False)
        assert not asked
        page.check("#base")
        expect(page.locator("#offline")).to_be_visible()
        server.shutdown()
    assert asked[0].startswith("/tiles/")
    expect(page.locator(".leaflet-control-attribution")).to_contain_text(MARKUP)
    assert "Redistribution and use" in (out / "map.html").read_text("utf-8")
    assert (out / "delivery").is_dir()
    with pytest.raises(mapping.InputError, match="no address of tiles"):
        mapping.views(out, base_map=address.replace("{z}", "{zoom}"))
