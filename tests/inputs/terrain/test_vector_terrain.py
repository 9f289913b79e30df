"""Terrain as triangles, break lines and points."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, MultiPolygon, Point, Polygon

from mapping.inputs.terrain.mesh import TriangleSurface
from mapping.inputs.terrain.triangulation import triangulated
from tests.support.files import FAN, X, Y, faults, frame, load, warnings_of, write_raster

SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]


def heights(layers, *places):
    x, y = np.transpose(places)
    return layers.terrain.elevation(X + x, Y + y).tolist()


def test_triangles_keep_their_kink_even_as_one_multipolygon(tmp_path):
    halves = [
        Polygon([(0, 0, 9), (100, 0, 0), (100, 100, 9)]),
        Polygon([(0, 0, 9), (100, 100, 9), (0, 100, 0)]),
    ]
    layers = load(tmp_path, terrain=[(MultiPolygon(halves), {})])
    assert heights(layers, (50, 50), (75, 25), (25, 75)) == pytest.approx([9, 4.5, 4.5])
    assert "overlap" in faults(tmp_path, terrain=[(half, {}) for half in (*halves, halves[0])])


def test_a_break_line_holds_its_crest_between_near_points(tmp_path):
    points = [(Point(x, y, 0), {}) for x in (20, 50, 80) for y in (45, 55)]
    layers = load(tmp_path, terrain=[*points, (LineString([(0, 50, 4), (100, 50, 6)]), {})])
    assert heights(layers, (20, 50), (50, 50), (50, 45)) == pytest.approx([4.4, 5, 0])


def test_points_in_a_danish_table_and_contours_with_a_column(tmp_path):
    rows = "".join(f"{X + x};{Y + y};{str(2.5 + x / 10).replace('.', ',')}\n" for x, y in SQUARE)
    (tmp_path / "koter.csv").write_text(f"Øst;Nord;Kote\n{rows}", encoding="cp1252")
    assert heights(load(tmp_path, terrain='{ path = "koter.csv", crs = 25832 }'), (30, 40)) == pytest.approx(
        [5.5]
    )
    contours = frame([(LineString([(x, 0), (x, 100)]), {"niv": x / 10}) for x in (0, 50, 100)], crs=25833)
    contours.to_file(tmp_path / "dtm.gpkg", layer="kurver")
    assert "no elevations" in faults(tmp_path, terrain='"dtm.gpkg"')
    layers = load(tmp_path, terrain='{ path = "dtm.gpkg", layer = "kurver", columns = { z = "niv" } }')
    assert heights(layers, (30, 40)) == pytest.approx([3], abs=1e-3)


def test_a_geopackage_may_still_be_a_raster(tmp_path):
    write_raster(tmp_path / "dtm.gpkg", lambda x, y: 7, driver="GPKG")
    layers = load(tmp_path, terrain='"dtm.gpkg"')
    assert layers.terrain.triangles is None and heights(layers, (0, 0)) == [7]


def test_doubtful_and_useless_vectors_are_named(tmp_path):
    corners = [(Point(*corner, 5), {}) for corner in SQUARE]
    layers = load(tmp_path, terrain=[*corners, (Point(50, 50, -999), {}), (Point(0, 0, 9), {})])
    assert heights(layers, (100, 100), (0, 0)) == pytest.approx([5, 7])
    assert "a vertex has no elevation" in warnings_of(layers) and "differ by 4.0 m" in warnings_of(layers)
    assert "no area" in faults(tmp_path, terrain=corners[:2])
    assert "covers none" in faults(tmp_path, terrain=corners, industry=[(Point(5000, 0), FAN)])


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(0, 2**32))
def test_crossing_break_lines_are_all_kept(seed):
    random = np.random.default_rng(seed)
    points, segments = random.uniform(0, 100, (40, 3)), random.uniform(0, 100, (6, 2, 3))
    segments[:, :, 2] = segments[:, :, 0] / 10
    triangles, outline, _ = triangulated(np.add(points, (X, Y, 0)), np.add(segments, (X, Y, 0)))
    areas = shapely.area(shapely.polygons(triangles))
    assert areas.sum() == pytest.approx(outline.area)
    shares = np.linspace(0.05, 0.95, 19)[:, None, None]
    x, y, z = (segments[:, 0] * shares + segments[:, 1] * (1 - shares)).reshape(-1, 3).T
    assert TriangleSurface(triangles[areas > 1e-7]).elevation(X + x, Y + y) == pytest.approx(z, abs=0.5)
