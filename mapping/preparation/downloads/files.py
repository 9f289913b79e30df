"""The files among the downloads, out of their archives, and the format that each one's first bytes show."""

import gzip
import os
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from mapping.errors import InputError, Problem
from mapping.files.archives import LITTER, UNREADABLE, RefusedError, keep_limits, unpack
from mapping.files.text import decode_text, missing_file
from mapping.preparation.report import Report

MAX_DOWNLOADED_FILES = 50_000
"""Of all the downloads together. Each archive, with those inside it, has the limits of `files.archives`."""
MARKER = ".stoejkort-prepared.json"
"""In a prepared folder: the checksums of what was written."""
WRITTEN = ("project.toml", "layers.gpkg", "terrain.tif", "report.txt")
HEAD = 2**18

_MAGIC = (
    (b"SQLite format 3\0", ".gpkg"),
    (b"\0\0\x27\x0a", ".shp"),
    (b"fgb\x03", ".fgb"),
    (b"II*\0", ".tif"),
    (b"MM\0*", ".tif"),
    (b"II+\0", ".tif"),
    (b"MM\0+", ".tif"),
    (b"\xd0\xcf\x11\xe0", ".xls"),
    (b"\x1f\x8b", ".gz"),
    (b"%PDF", ""),
)
_SIDECARS = {".dbf", ".shx", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx", ".mid", ".dat", ".id", ".map"}
_SIDECARS |= {".ind", ".xsd", ".gfs", ".tfw", ".qml", ".qmd", ".ovr", ".md5", ".gpkg-wal", ".gpkg-shm"}
_AGAIN = "Download it again."


@dataclass(frozen=True)
class File:
    path: Path
    label: str
    """As the user knows it: a member of an archive is `archive.zip/member`."""
    format: str
    """The ending that its content calls for; empty if it is unknown."""

    @property
    def head(self) -> str:
        return text_head(self.path)


def text_head(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(HEAD)
    if len(data) == HEAD and b"\0" not in data:
        data = data.rstrip(bytes(range(128, 256)))  # Half a letter would make UTF-8 look like cp1252.
    return decode_text(data)


def find_files(
    downloads: Sequence[Path], work: Path, report: Report, progress: Callable[[float, float], None]
) -> list[File]:
    """Archives are unpacked into `work`."""
    if absent := [path for path in downloads if not path.exists()]:
        raise InputError(map(missing_file, absent))
    given: dict[Path, str] = {}
    for download in downloads:
        for path in _walk(download):
            label = path.relative_to(download.parent) if download.name else path
            given.setdefault(path.resolve() if not path.is_symlink() else path.absolute(), label.as_posix())
    files: list[File] = []
    for done, file in enumerate(_described(given, report)):
        progress(done, len(given))
        try:
            files += list(_opened(file, work, _Budget(), 0, report))
        except RefusedError as refusal:
            cure = "If you trust it, unpack it yourself and name the folder."
            report.refused.append(Problem(f"the archive is refused, as {refusal.args[0]}", cure, file.label))
        _require_few(len(files), file.label)
    return files


def _require_few(count: int, label: str) -> None:
    if count > MAX_DOWNLOADED_FILES:
        raise InputError(
            Problem(f"there are over {MAX_DOWNLOADED_FILES:,} files", "Name only the downloads.", label)
        )


def _walk(top: Path) -> Iterator[Path]:
    """An Esri geodatabase is a folder, but one file. What `prepare` wrote earlier is no download."""
    if not top.is_dir() or _is_geodatabase(top):
        yield top
        return
    seen = 0
    for parent, folders, names in os.walk(top):
        own = WRITTEN if MARKER in names else ()
        whole = [name for name in folders if _is_geodatabase(Path(parent, name))]
        folders[:] = sorted(name for name in folders if not LITTER.fullmatch(name) and name not in whole)
        seen += len(names) + len(folders)
        _require_few(seen, str(top))
        for name in sorted([*names, *whole]):
            path = Path(parent, name)
            if not LITTER.fullmatch(name) and name not in own and (name in whole or path.is_file()):
                yield path


def _is_geodatabase(folder: Path) -> bool:
    return (folder / "a00000001.gdbtable").is_file()


def _described(labels: dict[Path, str], report: Report) -> Iterator[File]:
    """But for those that GDAL reads along with another."""
    for path, label in labels.items():
        suffix = path.suffix.lower()
        owner = next(
            (
                other
                for end in (".shp", ".mif", ".tab", ".gml", ".xml", ".tif", ".asc", ".gpkg", ".csv")
                for other in (path.with_suffix(end), path.with_suffix(end.upper()))
                if suffix in _SIDECARS and other.is_file()
            ),
            None,
        )
        if owner or path.name.lower().endswith((".aux.xml", ".shp.xml", ".tif.ovr")):
            continue
        try:
            yield File(path, label, format_of(path))
        except OSError as error:
            report.skip(
                f"it cannot be opened: {error.strerror}", "Check your right to it.", label, warning=True
            )


def format_of(path: Path) -> str:
    if path.is_dir():
        return ".gdb"
    with path.open("rb") as file:
        start = file.read(64)
    if start.startswith(b"PK"):
        return _zip_format(path)
    if b"OSMHeader" in start:
        return ".pbf"
    for magic, ending in _MAGIC:
        if start.startswith(magic):
            return ending
    if path.suffix.lower() == ".dbf":
        return ".dbf"
    text = text_head(path).lstrip()
    if not text or "\0" in text:
        return ""
    if text.startswith("<"):
        is_gml = re.search(r"<(\w+:)?(FeatureCollection|featureMembers?)\b", text[:20_000])
        return ".osm" if re.search(r"<osm\b", text[:2000]) else ".gml" if is_gml else ".xml"
    if text.startswith(("{", "[", "\x1e")):
        if re.search(r'"type"\s*:\s*"FeatureCollection"|"features"\s*:\s*\[', text):
            return ".geojson"
        return ".geojsonl" if re.search(r'"type"\s*:\s*"Feature"', text) else ".json"
    for pattern, ending in (
        (r"ncols\s", ".asc"),
        (r"!table\s", ".tab"),
        (r"version\s+\d+\s+charset", ".mif"),
    ):
        if re.match(pattern, text, re.IGNORECASE):
            return ending
    return ".csv"


def _zip_format(path: Path) -> str:
    """Workbooks and other documents are zip files too."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = set(archive.namelist())
    except UNREADABLE:
        return ".zip"
    if "xl/workbook.xml" in names:
        return ".xlsx"
    if {"mimetype", "content.xml"} <= names:
        return ".ods"
    return "" if "[Content_Types].xml" in names else ".zip"


@dataclass
class _Budget:
    """What one archive has given so far, with those inside it."""

    files: int = 0
    size: int = 0

    def spend(self, files: int, size: int, depth: int) -> None:
        self.files, self.size = self.files + files, self.size + size
        keep_limits(self.files, self.size, depth)


def _opened(file: File, work: Path, budget: _Budget, depth: int, report: Report) -> Iterator[File]:
    if file.format not in (".zip", ".gz"):
        yield file
        return
    folder = Path(tempfile.mkdtemp(dir=work))
    damaged: list[tuple[PurePosixPath, Exception]] = []
    try:
        if file.format == ".gz":
            _gunzip(file.path, folder / (file.path.stem or "content"), budget, depth)
        else:
            with zipfile.ZipFile(file.path) as archive:
                members = archive.infolist()
            budget.spend(len(members), sum(member.file_size for member in members), depth)
            unpack(file.path, folder, lambda name, error: damaged.append((name, error)))
    except (*UNREADABLE, gzip.BadGzipFile, EOFError, zlib.error) as error:
        report.skip(f"the archive is damaged or cut short ({error})", _AGAIN, file.label, warning=True)
        return
    for name, reason in damaged:
        (folder / name).unlink()
        report.skip(f"it is damaged ({reason})", _AGAIN, f"{file.label}/{name}", warning=True)
    if depth:
        file.path.unlink()
    inside = {path: f"{file.label}/{path.relative_to(folder).as_posix()}" for path in _walk(folder)}
    if [path.stem.lower() for path in inside] == [file.path.stem.lower()]:
        inside = dict.fromkeys(inside, file.label)
    for member in _described(inside, report):
        yield from _opened(member, work, budget, depth + 1, report)


def _gunzip(path: Path, target: Path, budget: _Budget, depth: int) -> None:
    """Its size is not declared, so it is counted as it comes."""
    budget.spend(1, 0, depth)
    with gzip.open(path) as source, target.open("xb") as file:
        for block in iter(lambda: source.read(2**22), b""):
            budget.spend(0, len(block), depth)
            file.write(block)


def under_true_name(file: File, work: Path) -> Path:
    """The readers go by a file's ending, which a browser or a user may have changed."""
    if file.path.suffix.lower() == file.format:
        return file.path
    stem = re.sub(r"[^\w -]", "_", file.path.stem)[:80]
    link = Path(tempfile.mkdtemp(dir=work), stem + file.format)
    try:
        link.symlink_to(file.path.absolute())
    except OSError:  # On Windows, a link takes a right that few users have.
        (shutil.copytree if file.path.is_dir() else shutil.copyfile)(file.path, link)
    return link
