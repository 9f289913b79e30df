"""Whatever the project parses by itself gives the right result or a clear refusal.

By default a short, seeded run. A long, random one, under a cap on memory and time:

    (ulimit -v 4000000; FUZZ_EXAMPLES=5000 timeout 900 pytest tests/fuzz)
"""

import contextlib
import csv
import datetime
import io
import json
import math
import os
import re
import tomllib
import zipfile
from decimal import Decimal

import pandas as pd
import pytest
import shapely
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from mapping.delivery import schema
from mapping.delivery.mif import write_mif
from mapping.delivery.validation.archive import opened
from mapping.delivery.validation.check import check_delivery
from mapping.delivery.validation.features import DamagedError, read_features
from mapping.delivery.validation.findings import FindingList
from mapping.errors import InputError
from mapping.files.numbers import is_empty, parse_number_list, parse_numbers
from mapping.files.tables import read_table
from mapping.project import load_project
from mapping.project.toml import read_toml
from tests.support.deliveries import box
from tests.support.reference import ROOT

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 0))
fuzzed = settings(
    max_examples=EXAMPLES or 40,
    derandomize=not EXAMPLES,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
PROJECTS = [path.read_text("utf-8") for path in sorted(ROOT.glob("[cd][oa]*/**/*.toml"))]
NUMBER_LIKE = st.text("0123456789.,+-−eE_ \xa0'%<٣x", max_size=12)
SHAPES = [box(0, 0, 9, 9), shapely.difference(box(20, 0, 40, 20), box(25, 5, 30, 10)), box(50, 0, 59, 9)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


def edits(pieces):
    """Each is a place as a share of the length, how much to take out there, and what to put in."""
    return st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 12), pieces), min_size=1, max_size=3)


def edited(content, changes):
    for place, length, piece in changes:
        at = len(content) * place // 10_000
        content = content[:at] + piece + content[at + length :]
    return content


def is_clear(error):
    return all(one.message and one.cure and one.file and len(str(one)) < 2000 for one in error.problems)


@fuzzed
@given(
    st.decimals(-(10**9), 10**9, places=3), st.sampled_from(".,"), st.sampled_from(["", " ", "\xa0", "mark"])
)
def test_a_written_number_is_read_back_or_called_ambiguous(number, decimal, grouping):
    grouping = {".": ",", ",": "."}[decimal] if grouping == "mark" else grouping
    text = f"{number.normalize():,f}".translate({ord(","): grouping, ord("."): decimal})
    assert parse_numbers([text], decimal)[0][0] == float(number)
    numbers, faults = parse_numbers([text])
    assert numbers[0] == float(number) or "ambiguous" in faults[0]


@fuzzed
@given(NUMBER_LIKE | st.text(max_size=8))
@example("1." + "0" * 400 + "e5")
def test_no_text_gives_a_number_with_other_digits(text):
    (number,), faults = parse_numbers([text], ".")
    if math.isnan(number):
        assert faults or is_empty(text)
    else:
        plain = re.sub(r"[\s'’]", "", text).translate(str.maketrans("−–", "--"))
        forms = plain.replace(",", ""), plain.replace(".", "").replace(",", ".")
        assert number in [float(Decimal(form)) for form in forms if form.count(".") < 2]


@fuzzed
@given(st.lists(NUMBER_LIKE, max_size=4).map(" ".join))
@example("1_0 2")
def test_a_list_of_numbers_holds_nothing_else(text):
    with contextlib.suppress(ValueError):
        numbers = parse_number_list(text)
        assert all(map(math.isfinite, numbers))
        assert not re.search("[_%<x]", text)


CELLS = st.text("aæ1,;.|\t\"' \n", min_size=1, max_size=6).filter(lambda cell: cell == cell.strip())


@fuzzed
@given(
    st.lists(st.tuples(CELLS, CELLS, CELLS), min_size=1, max_size=4),
    st.sampled_from(";,\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
    st.sampled_from(["", "Kilder, 2026\r\n\r\n", "Kilder; nord\r\n"]),
)
def test_a_table_in_any_dialect_is_read_back(folder, rows, delimiter, encoding, title):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("id", "højde", "note"), *rows])
    (folder / "table.csv").write_bytes((title + text.getvalue()).encode(encoding))
    frame = read_table(folder / "table.csv", ["id", "højde"]).frame
    assert [tuple(frame.columns), *map(tuple, frame.to_numpy())] == [("id", "højde", "note"), *rows]


@fuzzed
@given(
    edits(st.binary(max_size=4) | st.sampled_from([b'"', b'="', b"\n", b";", b"\r", b'sep="\n', b"\xff\xfe"]))
)
@example([(0, 0, b'sep="\n')])
@example([(0, 0, b"sep= \n")])
def test_a_damaged_table_is_read_or_refused(folder, changes):
    (folder / "table.csv").write_bytes(edited(b'id;x;y\r\n"a;b";1,5;2\r\nc;3;4\r\n', changes))
    try:
        table = read_table(folder / "table.csv", ["id", "x"])
    except InputError as error:
        assert is_clear(error)
    else:
        assert table.frame.index.is_unique and table.frame.columns.is_unique


VALUES = ["nan", "inf", "-1", "0", "1e999", "9" * 400, "true", '""', '"\\u0000"', '"..."', "[]", "[[]]", "{}"]
VALUES += ["[1, 2]", '["a"]', "{ path = 1 }", "[{}]", "0001-01-01", "12:00:00", "2026-01-01T00:00:00Z", '"x"']


@fuzzed
@given(
    st.sampled_from(PROJECTS),
    st.integers(0, 99),
    st.sampled_from(VALUES),
    st.just([]) | edits(st.text("\"'[]{}=.,\\#\n\0aø1", max_size=3)),
)
def test_a_damaged_project_file_is_read_or_refused(folder, text, number, value, changes):
    values = list(re.finditer(r"(?<== )[^\n{]+", text))
    start, end = values[number % len(values)].span()
    (folder / "project.toml").write_text(edited(text[:start] + value + text[end:], changes), "utf-8")
    try:
        project = load_project(folder)
    except InputError as error:
        assert is_clear(error)
    else:
        json.dumps(project.model_dump(), default=str, allow_nan=False)


@fuzzed
@given(
    st.lists(st.sampled_from(['"', '"""', "'", "'''", "\\\\", '\\"', "\\t", "#", "\n", "a", "["]), max_size=6)
)
def test_valid_toml_keeps_its_meaning(folder, pieces):
    for quote in ('"', '"""', "'", "'''"):
        text = f'a = {quote}{"".join(pieces)}{quote}\nb = \'c:\\data\'\nc = "d\\\\e" # "\\x"\n'
        with contextlib.suppress(tomllib.TOMLDecodeError):
            wanted = tomllib.loads(text)
            (folder / "any.toml").write_text(text, "utf-8")
            assert read_toml(folder / "any.toml") == wanted


def written_mif(folder, org="Køge"):
    folder.mkdir(exist_ok=True)
    rows = pd.DataFrame(
        {"Org": org, "Noise_cl": "B1", "Noise_in": [1, 2, 5], "_Date": datetime.date(2026, 1, 1)}
    )
    write_mif(folder / "Køge_Flader_B1.mif", schema.ZONES, rows, shapely.normalize(SHAPES))
    return {ending: folder / f"Køge_Flader_B1{ending}" for ending in (".mif", ".mid")}


@fuzzed
@given(st.text("aØ\",;' ", min_size=1, max_size=8).filter(lambda name: name == name.strip()))
def test_any_name_comes_back_from_mif(folder, org):
    files = written_mif(folder / "mif", org)
    assert read_features(files[".mif"], files).fields["Org"].tolist() == [org] * 3


@fuzzed
@given(st.sampled_from([".mif", ".mid"]), st.integers(0, 999))
@example(".mif", 928)
def test_a_mif_that_is_cut_short_is_whole_or_refused(folder, ending, place):
    files = written_mif(folder / "mif")
    content = files[ending].read_bytes()
    files[ending].write_bytes(content[: len(content) * place // 1000])
    with contextlib.suppress(DamagedError):
        features = read_features(files[".mif"], files)
        assert shapely.equals(features.shapes, SHAPES).all()
        assert features.fields["Noise_in"].tolist() == [1, 2, 5]


WORDS = [
    b"Region 99999999\r\n",
    b"-1",
    b"nan",
    b"1e308",
    b"Point",
    b"None\r\n",
    b"Columns 0",
    b'"',
    b"\r\n",
    b",",
]


@fuzzed
@given(st.sampled_from([".mif", ".mid"]), edits(st.binary(max_size=3) | st.sampled_from(WORDS)))
def test_a_damaged_mif_gives_findings(folder, ending, changes):
    file = written_mif(folder / "mif")[ending]
    file.write_bytes(edited(file.read_bytes(), changes))
    assert all(str(finding).isprintable() for finding in check_delivery(file.parent)[0].findings)


def unpacked(folder, content):
    (folder / "delivery.zip").write_bytes(content)
    findings = FindingList()
    with opened(folder / "delivery.zip", findings) as files:
        return {name: path.read_bytes() for name, path in (files or {}).items()}, findings.all()


def packed(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


@fuzzed
@given(st.lists(st.tuples(st.integers(0, 999), st.integers(0, 255)), min_size=1, max_size=3))
@example([(556, 56)])
def test_a_damaged_zip_gives_the_same_content_or_a_finding(folder, changes):
    files = {"a.csv": b"one" * 9, "kort/b.shp": b"two" * 9}
    content = bytearray(packed(files))
    for place, byte in changes:
        content[len(content) * place // 1000] = byte
    found, findings = unpacked(folder, content)
    assert findings or sorted(found.values()) == sorted(files.values())


NAMES = st.lists(
    st.sampled_from(["a", "A", "ø", ".", "..", " ", "/", "\\", ":", "nul", "x" * 300]), max_size=5
)


@fuzzed
@given(st.lists(NAMES.map(lambda parts: "".join([*parts, ".csv"])), min_size=1, max_size=3, unique=True))
def test_no_name_in_a_zip_leaves_its_folder_or_hides_another(tmp_path_factory, folder, names):
    work = tmp_path_factory.mktemp("zip") / "a/b/c"
    work.mkdir(parents=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tempfile.tempdir", str(work))
        found, findings = unpacked(folder, packed({f"k{name}": name.encode() for name in names}))
    assert not [path for path in work.parents[2].rglob("*") if path.is_file()]
    shown = [name for name in names if not re.search(r"[/\\]\.", name)]
    assert findings or set(found.values()) >= {name.encode() for name in shown}
