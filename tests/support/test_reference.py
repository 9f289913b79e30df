import pytest

from tests.support import reference


@pytest.mark.parametrize(
    ("ci", "has_folder", "outcome"),
    [("true", True, pytest.fail), ("true", False, pytest.skip), ("", True, pytest.skip)],
)
def test_a_missing_file_fails_only_under_ci_with_the_folder(tmp_path, monkeypatch, ci, has_folder, outcome):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr(reference, "FOLDER", tmp_path if has_folder else tmp_path / "absent")
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as raised:
        reference.reference("moved.json")
    assert raised.type is outcome.Exception
