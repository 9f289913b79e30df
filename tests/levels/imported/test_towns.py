import pytest

import mapping
from tests.support.deliveries import box, frame
from tests.support.results import cones

FARM = {"farm": (93, 4)}
TOWN = {"edge": (193, 50), "centre": (293, 150)}


@pytest.mark.parametrize(
    ("code", "spacing", "homes", "agglomeration", "words"),
    [
        ("A2", 20, FARM, box(200, -50, 400, 50), "reach the agglomeration"),
        ("C2", 20, TOWN, None, "reach a town"),
        ("A2", 20, FARM, box(300, -50, 400, 50), None),
        ("A2", 20, {"farm": (93, 4), "town": (393, 900)}, None, None),
        ("A2", 10, TOWN, box(200, -50, 400, 50), None),
        ("E1", 20, TOWN, box(200, -50, 400, 50), None),
    ],
)
def test_a_major_road_or_railway_needs_10_m_where_its_zones_reach_a_town(
    tmp_path, code, spacing, homes, agglomeration, words
):
    layers = {"agglomeration": frame([agglomeration])} if agglomeration else {}
    notices = mapping.check(cones(tmp_path / "in", {code: 80}, homes, spacing, **layers)).notices
    found = [(words in one.message, one.warning) for one in notices if "m apart" in one.message]
    assert found == [(True, True)] * bool(words)
