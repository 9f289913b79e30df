import gzip
import sys

import pytest

import mapping
from tests.support.commands import run
from tests.support.downloads import X, Y, as_csv, building, geojson, house, tile, unit, uuid, zipped


def downloads(folder):
    geojson(folder / "a", [house(1, 40)])
    source = f"id;x;y;højde;lwa;spektrum\nBlæser;{X + 10};{Y + 25};2;92;-20 -13 -9 -6 -5 -8 -12 -19\n"
    tables = {
        "b": as_csv([building(1)]),
        "u": as_csv([unit(2, bygning=uuid(1))]),
        "k": source.encode("cp1252"),
    }
    (folder / "b").write_bytes(zipped(tables | {"t": tile(), "g": b"celle,personer\n100m_61670_7300,3\n"}))
    return folder


def test_two_commands_lead_from_downloads_to_a_delivery(tmp_path, capsys):
    status, out, _ = run(capsys, "prepare", downloads(tmp_path / "in"), "-o", tmp_path / "by!æ")
    assert status == 0 and (tmp_path / "by!æ" / "report.txt").read_text("utf-8-sig") in out
    result = mapping.run(tmp_path / "by!æ" / "project.toml", tmp_path / "out", views=False)
    exposed = result.exposure[result.exposure["noise_cl"] == "G1"]
    assert (exposed["dwel_exp"].sum(), exposed["peop_exp"].sum(), set(exposed["komm"])) == (1, 3, {155})
    assert [one for one in result.findings if one.severity == "error"] == []
    assert any("placeholders" in one.message and one.warning for one in result.notices)


def test_it_can_be_run_again_but_keeps_what_was_edited(tmp_path):
    first = mapping.prepare(downloads(tmp_path), tmp_path / "town")
    assert mapping.prepare(tmp_path, tmp_path / "town").counts == first.counts
    first.project.write_text("# mine")
    with pytest.raises(mapping.InputError, match="already there"):
        mapping.prepare(tmp_path, tmp_path / "town")
    assert first.project.read_text() == "# mine"


def nested(depth):
    return zipped({"a.zip": nested(depth - 1)}) if depth else b"x"


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: zipped({"../../out.txt": "x"}), "leaves its folder"),
        (lambda: zipped({str(number): "" for number in range(2001)}), "over 2000 files"),
        (lambda: nested(13), "nest over 10"),
        (lambda: zipped({name: zipped({"a": bytes(2**19)}) for name in "abc"}), "take over"),
        (lambda: gzip.compress(bytes(2**21)), "take over"),
    ],
)
def test_an_archive_beyond_the_limits_is_refused_and_the_rest_written(
    tmp_path, capsys, monkeypatch, make, reason
):
    monkeypatch.setattr("mapping.files.archives.MAX_UNPACKED_BYTES", 2**20)
    (downloads(tmp_path / "in") / "bad").write_bytes(make())
    status, out, err = run(capsys, "prepare", tmp_path / "in", "-o", tmp_path / "town")
    assert status == 1 and reason in err and "dwellings 1" in out
    assert not list(tmp_path.rglob("out.txt")) and not list(tmp_path.glob(".town*/downloads"))


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"PK\x03\x04 no more",
        b"[" * (2 * sys.getrecursionlimit()),
        b'<!DOCTYPE a [<!ENTITY b "c">]><a><r><id_lokalId>&b;</id_lokalId></r></a>',
        b'{"type": "FeatureCollection", "features": [{',
        b"SQLite format 3\0" + bytes(200),
        b"II*\0" + bytes(50),
    ],
    ids=range(7),
)
def test_with_nothing_usable_nothing_is_written(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(mapping.InputError, match="nothing here can be used") as error:
        mapping.prepare(tmp_path / "file", tmp_path / "town")
    assert error.value.problems[0].file == "file" and not (tmp_path / "town").exists()
