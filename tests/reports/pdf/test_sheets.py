import numpy as np
import pandas as pd
import pypdf
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import mapping
from mapping.levels.model import LevelGrid
from mapping.noisemap.model import NoiseMap
from mapping.noisemap.zones import zone_frame
from mapping.reports.pdf.sheets import MOST_SHEETS, views_of
from tests.support.deliveries import X, Y, box, write_raster
from tests.support.results import cones


def views(zones):
    return views_of(NoiseMap({}, {"G1": zone_frame([5] * len(zones), zones)}, pd.DataFrame()), "G", [])


def test_a_town_that_is_readable_has_no_sheets():
    assert [view.scale for view in views([box(0, 0, 1200, 1000)])] == [10_000]


def test_a_distant_plant_gets_a_sheet_of_its_own():
    # 1.08 × 9,200 m in 170 mm, 1.08 × 600 m in 150 mm, and the largest scale there is.
    assert [view.scale for view in views([box(0, 0, 600, 600), box(9000, 0, 9200, 200)])] == [
        60_000,
        5000,
        2000,
    ]


@settings(derandomize=True, max_examples=25, deadline=None)
@given(
    st.lists(st.tuples(*[st.integers(0, 12_000)] * 2, *[st.integers(20, 4000)] * 2), min_size=1, max_size=40)
)
def test_every_zone_is_on_the_sheets(places):
    zones = [box(x, y, x + width, y + height) for x, y, width, height in places]
    overview, *sheets = views(zones)
    assert len(sheets) <= MOST_SHEETS and all(sheet.scale < overview.scale for sheet in sheets)
    assert shapely.union_all([shapely.box(*view.box) for view in sheets or [overview]]).covers(zones).all()


def test_the_pdf_has_an_overview_and_then_the_sheets(tmp_path):
    project = cones(tmp_path / "in", {"B2": 80})
    levels = np.full((60, 900), 40.0)
    levels[20:40, 20:40] = levels[25:35, 860:870] = 62
    write_raster(tmp_path / "in" / "B2.tif", LevelGrid(levels.astype(np.float32), X, Y, 10))
    out = mapping.run(project, tmp_path / "out", views=False).folder
    pages = [page.extract_text() for page in pypdf.PdfReader(next(out.glob("delivery/*.pdf"))).pages[-3:]]
    assert "Oversigtskort" in pages[0] and "1:60.000" in pages[0]
    assert all(f"Kort B2, blad {number}" in pages[number] and "1:2.000" in pages[number] for number in (1, 2))
