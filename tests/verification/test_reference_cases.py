import json

import pytest

import mapping
from mapping.api import verify
from mapping.verification.nordic import load_cases, write_project
from tests.support.commands import run
from tests.support.reference import reference

TERMS = ("directivity", "distance", "air", "reflection", "screening", "ground")


def check(case, folder):
    (receiver,) = mapping.points(write_project(case, folder), explain=True).receivers
    found = {(path.source, path.order): path for path in receiver.paths}
    for expected in case["paths"]:
        path = found[expected["source"], expected.get("order", expected.get("path") == "reflected")]
        assert path.level == pytest.approx(expected["level"], abs=0.1), (case["name"], path.source)
        for term in TERMS:
            assert getattr(path, term) == pytest.approx(expected[term], abs=0.2), (case["name"], term)
    assert receiver.laeq == pytest.approx(case["total"], abs=0.1)


@pytest.mark.parametrize("case", load_cases(), ids=lambda case: case["name"])
def test_a_packaged_case(case, tmp_path):
    check(case, tmp_path)


def test_the_laboratorys_own_file(tmp_path_factory):
    cases = json.loads(reference("reference/ilyd-cases.json").read_text(encoding="utf-8"))["cases"]
    assert [(c["name"], len(c["paths"])) for c in cases] == [
        (c["name"], len(c["paths"])) for c in load_cases()
    ]
    for case in cases:
        check(case, tmp_path_factory.mktemp("case"))


def test_verify_passes(capsys):
    status, out, _ = run(capsys, "verify", "--method", "nordic")
    rows = sum(len(case["paths"]) + 1 for case in load_cases())
    assert status == 0
    assert f"{rows} of {rows} within" in out


@pytest.mark.parametrize(("name", "change"), [("level", 0.2), ("ground", 0.3)])
def test_verify_fails_on_a_difference_in_one_band(name, change, capsys, monkeypatch):
    case = load_cases()[0]
    case["paths"][0][name][2] += change
    monkeypatch.setattr(verify, "load_cases", lambda: [case])
    status, out, _ = run(capsys, "verify", "--method", "nordic")
    assert (status, out.count("FAILED")) == (1, 1)
