import pytest

import mapping
from tests.methods.nord2000.test_paths import CASES
from tests.support.commands import run

HEADER = "case;x;z;sigma;hr;category;laeq"


def test_the_official_case(capsys):
    (row,) = mapping.verify("nord2000")
    assert row.calculated == pytest.approx(39.398, abs=0.05)
    status, out, _ = run(capsys, "verify", "--method", "Nord2000")
    assert (status, "Nord2000: 1 of 1" in out) == (0, True)


def test_a_table_of_cases_as_a_danish_spreadsheet_saves_it(tmp_path, capsys):
    """With inversion, gusts, wind from three sides and heavy vehicles. The last row is wrong."""
    lines = ["Prøvesager", f"{HEADER.upper()};u;phi;su;dtdz;cv2;ct2"]
    names = "hr category laeq u phi su dtdz cv2 ct2"
    for number, case in enumerate([*CASES["straight_roads"], CASES["straight_roads"][0] | {"laeq": 45.5}]):
        lists = [" ".join(map(str, one)) for one in (*zip(*case["points"], strict=True), case["sigmas"])]
        lines.append(";".join(map(str, [number, *lists, *map(case.get, names.split())])).replace(".", ","))
    (tmp_path / "cases.csv").write_text("\r\n".join(lines), encoding="cp1252")
    rows = mapping.verify(cases=tmp_path / "cases.csv")
    assert [row.level_difference < 0.05 for row in rows] == [True] * 6 + [False]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{HEADER}\n1;0 5 4;0 0 0;200 200;1,5;1;40", "row 2: x must rise"),
        (f"{HEADER}\n1;0 5;0 0;200 200;1,5;1;40", "a sigma for each segment"),
        (f"{HEADER}\n1;0 5;0 0;grass;1,5;1;40", 'row 2, column sigma: "grass" is no list'),
        (f"{HEADER}\n1;0 5;0 0;200;1,5;4;40", "column category"),
        (f"{HEADER}\n1;0 5;0 0;200;1,5;1;", "column laeq"),
        (f"{HEADER};sped\n1;0 5;0 0;200;1,5;1;40;50", 'Did you mean "speed"?'),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, said):
    (tmp_path / "cases.csv").write_text(text)
    with pytest.raises(mapping.InputError) as error:
        mapping.verify(cases=tmp_path / "cases.csv")
    assert said in str(error.value)
