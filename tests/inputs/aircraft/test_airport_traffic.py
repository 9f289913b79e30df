import math

import pytest

import mapping

HEADER = "type,tsel,day,evening,night\n"


def change(tmp_path, before, after, encoding="utf-8"):
    (tmp_path / "before.csv").write_text(before, encoding="utf-8")
    (tmp_path / "after.csv").write_text(after, encoding=encoding)
    return mapping.tdenl(tmp_path / "before.csv", tmp_path / "after.csv")


def test_one_operation_a_day_spreads_its_energy_over_the_day(tmp_path):
    result = change(tmp_path, HEADER + "jet,160,365,0,0", HEADER + "jet,160,365,0,0\nprop,150,3650,0,0")
    assert result.before == pytest.approx(160 - 10 * math.log10(86_400))
    assert result.change == pytest.approx(3.0103, abs=1e-4)


@pytest.mark.parametrize(
    ("counts", "expected", "may_reuse"),
    [
        ("0,1000,0", 5, False),
        ("0,0,100", 0, True),
        ("1122,0,0", 0.4999, True),
        ("1123,0,0", 0.5038, False),
        ("891,0,0", -0.5012, False),
    ],
)
def test_the_penalties_and_the_half_decibel_rule(tmp_path, counts, expected, may_reuse):
    result = change(tmp_path, HEADER + "jet,160,1000,0,0", HEADER + f"jet,160,{counts}")
    assert (result.change, result.may_reuse) == (pytest.approx(expected, abs=1e-4), may_reuse)
    assert (abs(result.shown_change) < 0.5) == may_reuse


def test_a_danish_table_gives_the_same(tmp_path):
    danish = "Trafik på Ærø\n\nFlytype;TSEL;Dag;Aften;Nat\njet;160,5;1.200;30;4\n"
    assert change(tmp_path, HEADER + "jet,160.5,1200,30,4", danish, "cp1252").change == 0


def test_the_faults_of_both_tables_are_named(tmp_path):
    with pytest.raises(mapping.InputError) as error:
        change(tmp_path, HEADER + "jet,160,-1,0,0", "type,tsel,day,night\njet,,1,1")
    assert [(problem.feature, problem.column) for problem in error.value.problems] == [
        ("row 2", "day"),
        ("row 2", "tsel"),
        ("", ""),
    ]
