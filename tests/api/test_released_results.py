import numpy as np
import pandas as pd
import pytest

import mapping
from mapping.noisemap.stored import read_results
from tests.support.results import released_results


def test_compare_warns_of_results_by_other_rules(tmp_path):
    released = released_results(tmp_path)
    new = mapping.run(released / "project.toml", tmp_path / "new", views=False).folder
    (notice,) = mapping.compare(released, new, tmp_path / "a").notices
    assert notice.warning
    assert "rules no. 1 before" in notice.message
    assert mapping.compare(new, new, tmp_path / "b").notices == ()


@pytest.fixture(scope="module")
def second(tmp_path_factory):
    """A plant, a major road and a railway by twelve homes."""
    return released_results(tmp_path_factory.mktemp("released"), 2)


def test_results_of_format_2_open_whole(second, tmp_path):
    stored = read_results(second)
    noise_map = stored.noise_map
    assert list(noise_map.grids) == ["A2", "A4", "B2", "B4", "D2", "D4", "G1", "G2", "G3", "G4"]
    assert sorted(noise_map.contributions) == ["A", "B", "D", "G"]
    assert (len(noise_map.buildings), len(noise_map.facades)) == (
        12,
        stored.record["counts"]["facade_points"],
    )
    assert noise_map.roads["surface"].tolist() == ["NL05"]
    plan = mapping.plan(second, tmp_path / "plan")
    assert plan.rankings and plan.stretches
    assert all(file.stat().st_size for file in mapping.views(second))


def test_its_project_gives_the_same_results_today(second, tmp_path):
    before = read_results(second).noise_map
    new = mapping.run(second / "project.toml", tmp_path / "new", views=False, exact=True)
    after = read_results(new.folder).noise_map
    for code, grid in before.grids.items():
        # Roads and railways are sampled, with other rays than then, to 0.06 dB where it is quiet.
        within = 0.001 if code[0] == "G" else 0.2
        assert after.grids[code].values == pytest.approx(grid.values, abs=within, nan_ok=True)
        assert np.nanmean(after.grids[code].values - grid.values) == pytest.approx(0, abs=0.01)
    pd.testing.assert_frame_equal(after.exposure, before.exposure)
    for table in ("roads", "railways", "sources"):
        pd.testing.assert_frame_equal(getattr(after, table), getattr(before, table), check_like=True)
    assert not any(
        one.warning for one in mapping.compare(second, new.folder, tmp_path / "difference").notices
    )
