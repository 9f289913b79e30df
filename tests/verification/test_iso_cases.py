import copy

import pytest

from mapping.verification.cnossos import compare_cnossos, load_cases

CASES = {case["name"]: case for case in load_cases()}


@pytest.mark.parametrize("name", CASES)
def test_every_listed_path_and_no_other_is_within_a_tenth_of_a_decibel(name):
    rows = compare_cnossos(CASES[name])
    listed = sum(bool(levels) for path in CASES[name]["paths"].values() for levels in path.values())
    assert len(rows) == listed + 1
    assert [row for row in rows if not row.passed] == []


def test_a_wrong_band_a_missing_path_and_one_too_many_each_fail():
    case = copy.deepcopy(CASES["TC08"])
    case["paths"]["direct"]["favourable"][3] += 0.12
    case["paths"]["reflected"] = case["paths"].pop("left")
    failed = {(row.side, row.order, row.condition[0]) for row in compare_cnossos(case) if not row.passed}
    assert failed == {("", 0, "f"), ("left", 0, "h"), ("left", 0, "f"), ("", 1, "h"), ("", 1, "f")}
