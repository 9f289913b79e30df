"""Text as people save and type it."""

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from mapping.errors import InputError, Problem

# UTF-32's mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_UTF8 = "[\udc80-\udcff]"


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32; else the Western code page in which the bytes spell most of æ, ø and å."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding:
        text = data.decode(encoding, errors="replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = _legacy_text(data.removeprefix(codecs.BOM_UTF8))
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))


def _legacy_text(data: bytes) -> str:
    mixed = data.decode("utf-8", errors="surrogateescape")
    if len(re.findall(_NOT_UTF8, mixed)) < len(re.findall("[\x80-\ud7ff]", mixed)):
        # UTF-8, with a few characters pasted in from Windows.
        return re.sub(_NOT_UTF8, lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    # Within a word, since one code page's letters are another's quotes and signs.
    page = max(
        ("cp1252", "cp850", "mac_roman"),
        key=lambda name: len(re.findall(b"[A-Za-z][" + "æøåÆØÅ".encode(name) + b"][A-Za-z]", data)),
    )
    return data.decode(page, errors="replace")


def read_text(path: Path, max_bytes: int) -> str:
    """A text file's content, with plain line ends."""
    require_file(path, max_bytes)
    return decode_text(path.read_bytes()).replace("\r\n", "\n").replace("\r", "\n")


def require_file(path: Path, max_bytes: int) -> None:
    if not path.is_file():
        raise InputError(missing_file(path))
    if path.stat().st_size > max_bytes:
        raise InputError(
            Problem(
                f"the file is larger than the limit of {max_bytes / 2**20:.0f} MB",
                "Check that it is the right file, or split it.",
                file=str(path),
            )
        )


def missing_file(path: Path) -> Problem:
    if path.is_dir():
        return Problem("this is a folder, not a file", "Name the file in it.", file=str(path))
    neighbours = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    return Problem("there is no such file", suggestion(path.name, neighbours) or "Check the path.", str(path))


def name_key(name: object) -> str:
    """A name without regard to letter case, to spaces round it, or to how its words are joined."""
    text = unicodedata.normalize("NFKC", str(name)).replace("\u200b", "").replace("\ufeff", "")
    return "_".join(text.casefold().replace("-", " ").replace("_", " ").split())


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_key = {name_key(name): name for name in known}
    found = difflib.get_close_matches(name_key(word[:100]), by_key, n=1, cutoff=cutoff)
    return by_key[found[0]] if found else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    found = nearest(word, known)
    return f'Did you mean "{found}"?' if found else ""


def quoted(value: object, most: int = 60) -> str:
    """A user's value, short and on one line, for a message."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[: most + 1])
    return f'"{text[:most]}…"' if len(text) > most else f'"{text}"'


def some(names: list[str], most: int = 5) -> str:
    """The first of a list, for a message."""
    return ", ".join(names[:most]) + (", …" if len(names) > most else "")
