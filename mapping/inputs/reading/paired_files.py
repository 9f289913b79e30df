"""Formats that keep shapes and attributes in separate files, which GDAL pairs up without counting them."""

import csv
import io
import re
import struct
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from mapping.errors import InputError, Problem
from mapping.files.text import decode_text

_MAX_BYTES = 2**31
_SHP_HEADER = 100
_MIF_OBJECT = re.compile(
    r"^[ \t]*(?:none|point|line|pline|region|arc|text|rect|roundrect|ellipse|multipoint|collection\s+(\d))\b",
    re.IGNORECASE | re.MULTILINE,
)
_CURE = "The files are not of one export, or one is damaged: copy or export them all again."

Sidecar = Callable[[str], bytes | None]
"""The content of the file with this ending."""


def require_matching_parts(path: Path, layer: str | None) -> None:
    """`path` is the main file, or a folder or zip archive that holds `layer`."""
    if path.is_file() and path.suffix.lower() in (".zip", ".shz") and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            members = {
                Path(one.filename).suffix.lower(): one
                for one in archive.infolist()
                if Path(one.filename).stem == layer and one.file_size < _MAX_BYTES
            }
            faults = [
                check(lambda end: archive.read(members[end]) if end in members else None)
                for ending, check in _CHECKS.items()
                if ending in members
            ]
    elif path.is_dir() or path.suffix.lower() in _CHECKS:
        folder, stem = (path, layer) if path.is_dir() else (path.parent, path.stem)
        files = {file.suffix.lower(): file for file in folder.iterdir() if file.stem == stem}
        faults = [
            check(lambda end: files[end].read_bytes() if end in files else None)
            for ending, check in _CHECKS.items()
            if ending in files and (path.is_dir() or ending == path.suffix.lower())
        ]
    else:
        return
    if fault := next(filter(None, faults), None):
        raise InputError(Problem(fault, _CURE, str(path)))


def _differ(shapes: int, main: str, rows: int, table: str) -> str | None:
    return (
        None if shapes == rows else f"there are {shapes} shapes in the {main}, but {rows} rows in the {table}"
    )


def _dbase_rows(table: bytes, expected: int) -> int:
    """The header's count, unless the file's length belies it."""
    stated, header, width = struct.unpack_from("<IHH", table, 4)
    held = len(table[header:].removesuffix(b"\x1a").rstrip(b"\0")) / max(width, 1)
    if (len(table) - header) // max(width, 1) < stated:
        return max(int(held), 0)
    return (
        int(held)
        if stated == expected and int(held) > stated and table[header + stated * width] == 32
        else stated
    )


def _shapefile(part: Sidecar) -> str | None:
    shapes = part(".shp")
    index = part(".shx")
    table = part(".dbf")
    if not shapes or not index or len(index) < _SHP_HEADER:
        return None
    # Lengths and offsets are in 16-bit words.
    length = 2 * int.from_bytes(shapes[24:28], "big")
    if length > len(shapes):
        return "the file is cut short"
    indexed = (min(len(index), 2 * int.from_bytes(index[24:28], "big")) - _SHP_HEADER) // 8
    entries = np.frombuffer(index, ">u4", 2 * max(indexed, 0), _SHP_HEADER).reshape(-1, 2).astype(np.int64)
    # An edit in place leaves unused records, but none with a number beyond the index.
    count = indexed
    at = int(2 * entries.sum(axis=1).max(initial=_SHP_HEADER // 2 - 4) + 8)
    while at + 8 <= length:
        number, words = struct.unpack_from(">II", shapes, at)
        count = count + (number == count + 1)
        at = at + 8 + 2 * words
    if count != indexed:
        return f"there are {count} shapes in the .shp, but its index, the .shx, counts {indexed}"
    return _differ(count, ".shp", _dbase_rows(table, count), ".dbf") if table and len(table) >= 32 else None


def _mapinfo_table(part: Sidecar) -> str | None:
    index, table = part(".id"), part(".dat")
    if not index or not table or len(table) < 32 or b"native" not in (part(".tab") or b"").lower():
        return None
    return _differ(len(index) // 4, ".id", _dbase_rows(table, len(index) // 4), ".dat")


def _interchange(part: Sidecar) -> str | None:
    text, table = (re.sub(r"\r\n?", "\n", decode_text(part(end) or b"")) for end in (".mif", ".mid"))
    data = re.search(r"^[ \t]*data[ \t]*$", text, re.IGNORECASE | re.MULTILINE)
    if not data or re.search(r"^\s*columns\s+0\b", text[: data.start()], re.IGNORECASE | re.MULTILINE):
        return None
    shapes = sum(1 - int(members or 0) for members in _MIF_OBJECT.findall(text, data.end()))
    lines = table.rstrip("\n").count("\n") + bool(table.rstrip("\n"))
    # An empty last line may be an empty value, and a quoted text may hold a line break.
    if lines <= shapes <= table.count("\n") + (not table.endswith("\n") and bool(table)):
        return None
    mark = re.search(r'^\s*delimiter\s+"(.)"', text[: data.start()], re.IGNORECASE | re.MULTILINE)
    try:
        rows = sum(
            1 for _ in csv.reader(io.StringIO(table.rstrip("\n")), delimiter=mark[1] if mark else "\t")
        )
    except (csv.Error, ValueError):
        rows = lines
    return _differ(shapes, ".mif", rows, ".mid")


_CHECKS = {".shp": _shapefile, ".tab": _mapinfo_table, ".mif": _interchange}
