"""Unpacking a zip file from a stranger, within limits."""

import re
import stat
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath

from mapping.files.text import quoted

MAX_FILES = 2000
MAX_UNPACKED_BYTES = 4 * 2**30
MAX_DEPTH = 10

LITTER = re.compile(r"\..*|__MACOSX|thumbs\.db|desktop\.ini|~\$.*", re.IGNORECASE)
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\..*)?", re.IGNORECASE)
_UTF8_NAME = 0x800
_IN_ZIP64 = 0xFFFF

UNREADABLE = (zipfile.BadZipFile, NotImplementedError, UnicodeError, PermissionError)
Damaged = Callable[[PurePosixPath, Exception], object]
"""Told of a member that cannot be unpacked whole."""


class RefusedError(Exception):
    """Its arguments are the reason in English and in Danish."""


def keep_limits(count: int, size: int, depth: int) -> None:
    if count > MAX_FILES:
        raise RefusedError(f"it has over {MAX_FILES} files", f"den har over {MAX_FILES} filer")
    if size > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES / 2**30:g} GB"
        raise RefusedError(f"its files take over {limit}", f"filerne fylder over {limit}")
    if depth > MAX_DEPTH:
        raise RefusedError(f"folders nest over {MAX_DEPTH} deep", f"mapperne har over {MAX_DEPTH} niveauer")


def decoded_name(name: bytes, legacy: str) -> str:
    try:
        return unicodedata.normalize("NFC", name.decode("utf-8"))
    except UnicodeDecodeError:
        return name.decode(legacy, errors="replace")


def unpack(path: Path, work: Path, damaged: Damaged) -> None:
    """Raises `RefusedError` before anything is written, or one of `UNREADABLE`."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        keep_limits(len(members), sum(member.file_size for member in members), 0)
        _require_whole_directory(path, members)
        targets: dict[PurePosixPath, zipfile.ZipInfo] = {}
        for member in members:
            name = _safe_name(member)
            if name in targets:
                raise RefusedError(f"{quoted(name)} is there twice", f"{quoted(name)} er med to gange")
            if not member.filename.endswith(("/", "\\")):
                targets[name] = member
        for name, member in targets.items():
            try:
                (work / name).parent.mkdir(parents=True, exist_ok=True)
                target = (work / name).open("xb")
            except OSError as error:
                raise zipfile.BadZipFile(f"{quoted(name)}: {error.strerror}") from None
            with target:
                for block in _blocks(archive, member, name, damaged):
                    target.write(block)


def _require_whole_directory(path: Path, members: list[zipfile.ZipInfo]) -> None:
    """zipfile does not count the members, so a damaged length in its directory would hide those after it."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2**17))
        end = file.read().rpartition(b"PK\x05\x06")[2]
    stated = int.from_bytes(end[6:8], "little")
    has_false_folder = any(member.file_size and member.filename.endswith(("/", "\\")) for member in members)
    if stated not in (len(members), _IN_ZIP64) or has_false_folder:
        raise zipfile.BadZipFile("the zip file's directory is damaged")


def _blocks(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: PurePosixPath, damaged: Damaged
) -> Iterator[bytes]:
    """zipfile gives no more than the size that was declared, and checked against the limit."""
    try:
        with archive.open(member) as source:
            yield from iter(lambda: source.read(2**20), b"")
    except Exception as error:  # Each decompressor has errors of its own.
        damaged(name, error)


def _safe_name(member: zipfile.ZipInfo) -> PurePosixPath:
    # Danish Windows packs names in cp850, where zipfile assumes cp437.
    raw = member.filename.encode("utf-8" if member.flag_bits & _UTF8_NAME else "cp437", errors="replace")
    name = PurePosixPath(decoded_name(raw, "cp850").replace("\\", "/"))
    climbs = any(part.rstrip(". ") == "" for part in name.parts)
    if name.is_absolute() or climbs or ":" in str(name) or stat.S_ISLNK(member.external_attr >> 16):
        raise RefusedError(f"{quoted(name)} leaves its folder", f"{quoted(name)} peger ud af mappen")
    if any(map(_WINDOWS_DEVICE.fullmatch, name.parts)):
        raise RefusedError(f"{quoted(name)} is a device on Windows", f"{quoted(name)} er en enhed i Windows")
    if member.flag_bits & 1:
        raise RefusedError("it needs a password", "den kræver en adgangskode")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods without a bound on memory.
        raise RefusedError("it is not packed with Deflate", "den er ikke pakket med Deflate")
    keep_limits(0, 0, len(name.parts) - 1)
    return name
