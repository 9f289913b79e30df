"""Each kind of fault, planted alone in a good delivery, gives its own code and no other."""

import html
import re
import shutil
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

import mapping
from mapping.delivery import schema
from mapping.delivery.mif import write_mif
from mapping.delivery.validation.findings import CODES
from tests.support.deliveries import X, Y, box, disc, edit, rings, write_map
from tests.support.reference import ROOT

TOWNS = "Køge_opgørelser.csv"
ROADS = "Køge_opgørelser_veje.csv"
METADATA = "Køge_metadata.csv"
ROW = "Køge Kommune;259;B1;2;20;45;;;1;2;30-06-2026\r\n"
NEXT_ROW = "Køge Kommune;259;B1;3;30;65;;;1;2;30-06-2026\r\n"


def in_row(old, new):
    return lambda folder: edit(folder / TOWNS, ROW, ROW.replace(old, new, 1))


def in_file(name, old, new, count=1):
    return lambda folder: edit(folder / name, old, new, count)


def without(*patterns):
    return lambda folder: [path.unlink() for pattern in patterns for path in folder.glob(pattern)]


def renamed(old, new, move=shutil.move):
    return lambda folder: [
        move(path, folder / path.name.replace(old, new)) for path in folder.glob(f"{old}*")
    ]


def cut_short(name):
    return lambda folder: (folder / name).write_bytes((folder / name).read_bytes()[:-100])


def lines(name, change):
    def plant(folder):
        rows = (folder / name).read_text(encoding="utf-8").splitlines()
        (folder / name).write_text("\n".join(filter(None, map(change, rows))), encoding="utf-8")

    return plant


def zones(code="B1", change=dict.items, **options):
    return lambda folder: write_map(folder / f"Køge_Flader_{code}.shp", change(rings(code)), **options)


def each_zone(change, code="B1"):
    return zones(code, lambda zones: [(interval, change(shape)) for interval, shape in zones.items()])


def one_more(interval, shape):
    return zones(change=lambda zones: [*zones.items(), (interval, shape)])


def as_mif(old="", new="", shapes=None, then=None):
    def plant(folder):
        rows = pd.DataFrame(
            {
                "Org": "Køge Kommune",
                "Noise_cl": "B1",
                "Noise_in": range(1, 6),
                "_Date": pd.Timestamp("2026-06-30"),
            }
        )
        write_mif(
            folder / "Køge_Flader_B1.mif", schema.ZONES, rows, np.array(shapes or [*rings("B1").values()])
        )
        edit(folder / "Køge_Flader_B1.mif", old, new)
        if then:
            then(folder)

    return plant


def as_workbook(folder):
    book = openpyxl.Workbook()
    for line in (folder / TOWNS).read_text(encoding="utf-8").splitlines():
        book.active.append(line.split(";"))
    book.save(folder / "Køge_opgørelser.xlsx")
    (folder / TOWNS).unlink()


def both(*plants):
    return lambda folder: [plant(folder) for plant in plants]


def rounded(line):
    cells = line.split(";")
    return (
        line
        if cells[0] == "Org"
        else ";".join([*cells[:4], f"{cells[3]}00", f"{2 * int(cells[3])}00", *cells[6:]])
    )


BOWTIE = shapely.Polygon([(X + 900, Y), (X + 950, Y + 50), (X + 950, Y), (X + 900, Y + 50)])
FAULTS = {
    "file-unreadable": [
        cut_short("Køge_Flader_B1.shp"),
        cut_short("Køge_Flader_B1.dbf"),
        cut_short("Køge_Flader_B1.shx"),
        as_mif(then=cut_short("Køge_Flader_B1.mif")),
        as_mif(then=cut_short("Køge_Flader_B1.mid")),
        lambda folder: (folder / "Køge_Flader_B1.shp").write_text("<OGRVRTDataSource/>"),
        lambda folder: (folder / TOWNS).write_bytes(bytes(range(256)) * 4),
        lambda folder: (folder / METADATA).write_bytes(b""),
        in_file("Notat om støj i Køge.pdf", "%%EOF", ""),
        lambda folder: (folder / "Køge_metadata.xml").write_text("<a><b></a>"),
    ],
    "file-name": [
        renamed("Køge_Flader_B1", "Roskilde_Flader_B1"),
        renamed("Køge_Flader_B1", "Køge vejstøj"),
        renamed(TOWNS, "Køge_tal.csv"),
        renamed("Notat om støj i Køge", "Notat"),
    ],
    "file-duplicate": [
        renamed("Køge_Flader_B1", "Kopi af Køge_Flader_B1", shutil.copy),
        renamed(TOWNS, "Køge_opgørelser (2).csv", shutil.copy),
    ],
    "file-unexpected": [lambda folder: (folder / "brev.docx").write_text("x")],
    "sidecar-missing": [
        *(without(f"*B1.{ending}") for ending in ("shp", "shx", "dbf", "prj")),
        as_mif(then=without("*.mid")),
    ],
    "metadata-missing": [without(METADATA)],
    "description-missing": [without("*.pdf")],
    "table-missing": [without(TOWNS), lines(TOWNS, lambda line: "" if ";B2;" in line else line)],
    "map-missing": [without("*B1.*")],
    "class-missing": [both(without("*B4.*"), lines(TOWNS, lambda line: "" if ";B4;" in line else line))],
    "table-format": [in_file(TOWNS, ";", ",", -1), in_file(ROADS, ";", "\t", -1), as_workbook],
    "column-missing": [in_file(TOWNS, "peop_exp", "personer"), zones(_Date=None), zones(Noise_in=None)],
    "column-extra": [zones(Area=np.zeros(5)), lines(TOWNS, lambda line: line + ";note")],
    "column-order": [lines(TOWNS, lambda line: ";".join(np.roll(line.split(";"), 1)))],
    "column-type": [
        zones(_Date=np.full(5, "30-06-2026", object)),
        zones(Noise_in=np.array([*"12345"], object)),
    ],
    "row-length": [in_row(";20;", ";20;7;"), in_row(";;;1;2;30-06-2026", "")],
    "row-short": [in_row(";;;1;2;", ";0;0;")],
    "row-order": [in_file(TOWNS, ROW + NEXT_ROW, NEXT_ROW + ROW)],
    "row-missing": [in_file(TOWNS, ROW, "")],
    "row-duplicate": [in_file(TOWNS, ROW, ROW * 2)],
    "value-missing": [
        in_row(";20;", ";;"),
        in_row(";259;", ";;"),
        in_file(ROADS, "A2;1;30;65;0,031", "A2;1;30;65;"),
        zones(org=""),
    ],
    "number-format": [in_row(";20;", f";{text};") for text in ("20,5", "-20", "1.200", "tyve")],
    "area-format": [in_file(ROADS, "0,031", "0.031"), in_file(ROADS, "0,031", "0,03137")],
    "date-format": [
        in_row("30-06-2026", "2026-06-30"),
        in_row("30-06", "31-06"),
        in_file(METADATA, "2026-06-30", "30-06-2026"),
    ],
    "metadata-value": [
        in_file(METADATA, *change)
        for change in (
            ("12345678", "12 34 56 78"),
            ("UTM32", "UTM33"),
            ("EUREF89", "ED50"),
            ("89;2", "89;3"),
            ("@", " "),
            (" 9.1", ""),
        )
    ],
    "noisemap-mismatch": [in_file(METADATA, "89;2", "89;1")],
    "org-mismatch": [in_row("Kommune", "kommune"), zones(org="Køge"), in_file(METADATA, "Køge", "Koege")],
    "municipality-code": [in_file(TOWNS, ";259;", ";258;", -1), in_row("259", "4600")],
    "municipality-missing": [in_file(ROADS, ";259;", ";;", -1)],
    "class-unknown": [in_row("B1", "H1"), zones(Noise_cl=np.full(5, "E3", object))],
    "class-mismatch": [in_row("B1", "A1"), zones(Noise_cl=np.full(5, "B2", object))],
    "interval-invalid": [in_row("B1;2", "B1;7"), one_more(6, disc(50, east=900))],
    "interval-extra": [
        in_file(TOWNS, "Køge Kommune;259;B2;1;", ROW.replace("B1;2", "B1;6") + "Køge Kommune;259;B2;1;")
    ],
    "colour-wrong": [as_mif("Brush (2,16776960,", "Brush (2,65280,")],
    "colour-missing": [as_mif("Brush (2,16776960,", "Brush (1,0,")],
    "crs-wrong": [
        *(zones(crs=f"EPSG:{code}") for code in (25833, 32632, 23032, 4326)),
        as_mif('"m", 9,', '"m", 15,'),
    ],
    "crs-missing": [
        lambda folder: (folder / "Køge_Flader_B1.prj").write_text("UTM"),
        as_mif('Earth Projection 8, 115, "m", 9, 0, 0.9996, 500000, 0', 'NonEarth Units "m"'),
    ],
    "outside-denmark": [
        each_zone(lambda shape, move=move: shapely.transform(shape, move))
        for move in (np.fliplr, lambda xy: xy - (375_000, 0))
    ],
    "geometry-missing": [one_more(5, None)],
    "geometry-type": [each_zone(shapely.boundary)],
    "geometry-invalid": [one_more(5, BOWTIE)],
    "zones-overlap": [
        one_more(5, rings("B1")[5]),
        each_zone(shapely.convex_hull),
        one_more(4, disc(5, east=450)),
    ],
    "zones-gap": [zones(change=lambda zones: (zones | {1: disc(99)}).items())],
    "zone-cut-off": [each_zone(lambda shape: shape & box(-600, -600, 600, 370), "B3")],
    "night-outside-day": [each_zone(lambda shape: shapely.transform(shape, lambda xy: xy + 60), "B3")],
    "formats-differ": [as_mif(shapes=[*(rings("B1") | {5: disc(600) - disc(400)}).values()])],
    "exposed-without-zone": [zones("B3", lambda zones: [(3, disc(160)), *list(zones.items())[2:]])],
    "area-mismatch": [in_file(ROADS, "A2;1;30;65;0,031", "A2;1;30;65;3,100")],
    "outside-above-total": [in_file(ROADS, "A2;2;60;125;", "A2;2;19;60;")],
    "optional-above-total": [in_row(";1;2;", ";21;2;"), in_row(";;;", ";5;46;")],
    "people-per-dwelling": [in_row(";20;45;", ";20;450;"), in_row(";20;45;", ";200;45;")],
    "counts-rounded": [lines(TOWNS, rounded)],
}


@pytest.mark.parametrize(
    ("code", "plant"),
    [
        pytest.param(code, plant, id=f"{code}-{n}")
        for code, plants in FAULTS.items()
        for n, plant in enumerate(plants)
    ],
)
def test_a_planted_fault_gives_exactly_its_code(delivery, code, plant):
    plant(delivery)
    (validation,) = mapping.validate(delivery)
    assert {finding.code for finding in validation.findings} == {code}
    assert validation.ok == (CODES[code]["severity"] == "warning")


@pytest.mark.parametrize(
    ("plant", "shown"),
    [
        (in_row("Køge Kommune", "Køge\xa0Kommune"), "Køge<U+00A0 NO-BREAK SPACE>Kommune"),
        (in_row("Køge Kommune", "Køge  Kommune"), "Køge <U+0020 SPACE>Kommune"),
        (in_row("Kommune", "K\u043emmune"), "K<U+043E CYRILLIC SMALL LETTER O>mmune"),
        (zones(org="Køge Kom\xadmune"), "Kom<U+00AD SOFT HYPHEN>mune"),
        (in_row("B1", "B1\u200b"), "B1<U+200B ZERO WIDTH SPACE>"),
        (in_file(TOWNS, "Komm;", "Komm\u200b;"), "Komm<U+200B ZERO WIDTH SPACE>"),
    ],
)
def test_an_invisible_difference_is_shown(delivery, tmp_path, plant, shown):
    plant(delivery)
    (validation,) = mapping.validate(delivery, html=tmp_path / "report.html")
    assert shown in "".join(map(str, validation.findings))
    assert html.escape(shown) in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "name",
    [
        "a/NUL.csv",
        "../outside.csv",
        "a/../../outside.csv",
        "..\\outside.csv",
        "C:/outside.csv",
        "a/" * 11 + "b",
    ],
)
def test_a_zip_whose_paths_leave_it_is_refused(tmp_path, monkeypatch, name):
    work = tmp_path / "work"
    work.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(work))
    with zipfile.ZipFile(tmp_path / "sent.zip", "w") as archive:
        archive.writestr(name, "x")
        archive.writestr(zipfile.ZipInfo(str(tmp_path / "outside.csv")), "x")
    (validation,) = mapping.validate(tmp_path / "sent.zip")
    assert [finding.code for finding in validation.findings] == ["archive-refused"]
    assert (
        name[:8].replace("\\", "/") in validation.findings[0].message
        or "deep" in validation.findings[0].message
    )
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["sent.zip", "work"]


def test_a_zip_that_expands_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("mapping.files.archives.MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "sent.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("large.csv", bytes(2**20 + 1))
    assert [finding.code for finding in mapping.validate(tmp_path / "sent.zip")[0].findings] == [
        "archive-refused"
    ]


def test_every_code_is_planted_and_documented():
    assert {*FAULTS, "archive-refused"} == set(CODES)
    page = (ROOT / "docs/validation.md").read_text(encoding="utf-8")
    documented = dict(re.findall(r"^\| `([a-z-]+)` \| (error|warning) \|", page, re.MULTILINE))
    assert documented == {code: entry["severity"] for code, entry in CODES.items()}
