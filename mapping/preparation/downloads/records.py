"""The rows of a register in CSV, XML or JSON, one at a time: a town's history does not fit in memory."""

import codecs
import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import IO, Any

from lxml import etree

from mapping.errors import InputError, Problem
from mapping.files.header import DELIMITERS, find_header, first_rows
from mapping.preparation.downloads.columns import key
from mapping.preparation.downloads.files import HEAD, File

KeyedRow = dict[str, Any]
"""By the columns' keys."""

MAX_ROW = 2**24
"""Bytes, or letters."""
_CHUNK = 2**20
_MAX_NESTING = 30
_AGAIN = "Download it again."
_LIST_OF_ROWS = re.compile(r"\[\s*(?=\{)")
_BETWEEN_ROWS = re.compile(r"[\s,\x1e]*")
_ONLY_CLOSED = re.compile(r"[\]}]\s*$")

_XML_TAGS = (
    "status registreringFra registreringTil virkningFra virkningTil kommunekode husnummer bygning "
    "opgang etage byg007Bygningsnummer byg021BygningensAnvendelse byg024AntalLejlighederMedKøkken "
    "byg025AntalLejlighederUdenKøkken byg054AntalEtager byg404Koordinat enh020EnhedensAnvendelse "
    "enh023Boligtype enh067Støjisolering adgangsadressebetegnelse adgangspunkt position"
)


_ID_TAGS = [
    "{*}" + case for form in ("id_lokalId", "id.lokalId") for case in (form, form.lower(), form.upper())
]


@lru_cache(maxsize=16)
def _tags_beside(id_tag: str) -> list[str]:
    """The wanted tags in the letter case of a row's id. lxml takes time for each that it is given."""
    own = id_tag.rpartition("}")[2]
    case = str.lower if own.islower() else str.upper if own.isupper() else str
    forms = {case(form) for tag in _XML_TAGS.split() for form in (tag, tag.replace("ø", "oe"))}
    return ["{*}" + form for form in (own, *forms)]


def read_rows(
    file: File, is_wanted: Callable[[str], bool], advance: Callable[[int], None], facts: dict[str, Any]
) -> Iterator[KeyedRow]:
    """Raises `InputError` if the file is damaged. `advance` is told how many bytes are read.

    `facts` gets what a JSON answer says of being one page of several.
    """
    with file.path.open("rb") as source:
        encoding = _encoding(source.read(HEAD))
        source.seek(0)
        if file.format == ".xml":
            rows = _xml_rows(source, encoding, file)
        else:
            text = io.TextIOWrapper(source, encoding, errors="stoejkort-cp1252", newline=None)
            rows = (
                _json_rows(text, is_wanted, file, facts)
                if file.format == ".json"
                else _csv_rows(text, is_wanted, file)
            )
        for number, row in enumerate(rows):
            if not number % 4096:
                advance(source.tell())
            yield row


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """A file may be plain ASCII for longer than the part that is looked at."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stoejkort-cp1252", _as_cp1252)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head[:400].count(0) > 100:
        return "utf-16-le" if head[1] == 0 else "utf-16-be"
    return "utf-8-sig"


def csv_header(head: str, is_wanted: Callable[[str], bool]) -> tuple[list[str], str, int]:
    """The keys of the row with most wanted names, the delimiter, and the count of rows up to its end."""

    def keys_of(cells: list[str]) -> list[str]:
        return [key(cell[:100]) for cell in cells[:2000]]

    best: tuple[int, list[str], str, int] = (0, [], ",", 0)
    for delimiter in DELIMITERS:
        rows = [keys_of(cells) for cells in first_rows(head, delimiter, skip_spaces=True)]
        known, position = find_header(rows, lambda keys: set(filter(is_wanted, keys)))
        if known > best[0]:
            best = (known, rows[position], delimiter, position + 1)
    return best[1:]


def _csv_rows(text: IO[str], is_wanted: Callable[[str], bool], file: File) -> Iterator[KeyedRow]:
    keys, delimiter, before = csv_header(file.head, is_wanted)
    places = {name: keys.index(name) for name in keys if is_wanted(name)}
    width = max(at for at, name in enumerate(keys) if name) + 1
    csv.field_size_limit(max(csv.field_size_limit(), MAX_ROW))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)
    first, first_at = next(iter(places.items()))
    short: list[str] | None = None
    is_ragged = False
    try:
        for cells in islice(reader, before, None):
            filled = len(cells) - cells.count("")
            if not filled or (filled == 1 and (len(cells) == 1 or not "".join(cells).strip())):
                continue
            is_ragged |= short is not None
            short = cells if len(cells) < width else None
            if len(cells) > len(keys) and any(cell.strip() for cell in cells[len(keys) :]):
                raise csv.Error(f"it has {len(cells)} cells, but the header has {len(keys)}")
            if short:
                cells += [""] * (width - len(cells))
            if not (cells[first_at][:1].isalpha() and filled >= width and _is_name(cells[first_at], first)):
                yield {name: cells[at] for name, at in places.items()}
        if short and not is_ragged:  # Some programs leave out empty cells at the end, but not just once.
            raise csv.Error("the file is cut short here")
    except csv.Error as error:
        raise InputError(Problem(str(error), _AGAIN, file.label, f"row {reader.line_num}")) from None


def _is_name(cell: str, name: str) -> bool:
    """Files that were joined end to end repeat their header."""
    return len(cell) < 36 and key(cell) == name


def _xml_rows(source: IO[bytes], encoding: str, file: File) -> Iterator[KeyedRow]:
    """A row is an element with an `id_lokalId`. A declared encoding is often false after an editor."""
    head = source.read(HEAD)
    if re.search(r"<!(DOCTYPE|ENTITY)", file.head):
        raise InputError(Problem("it declares entities, which no register does", _AGAIN, file.label))
    parser = etree.XMLPullParser(
        tag=_ID_TAGS,
        encoding=None if head.isascii() or encoding != "utf-8-sig" else _true_encoding(head),
        resolve_entities=False,
        no_network=True,
        remove_blank_text=True,
        remove_comments=True,
        collect_ids=False,
    )
    open_rows: dict[Any, str] = {}
    since_row = 0
    block = head if encoding != "utf-8-sig" else head.removeprefix(codecs.BOM_UTF8).lstrip()
    try:
        while True:
            if block:
                parser.feed(block)
            else:
                parser.close()
            open_rows |= {cell.getparent(): cell.tag for _, cell in parser.read_events()}
            open_rows.pop(None, None)
            last = _last_elements(next(iter(open_rows))) if open_rows and block else set()
            whole = {row: open_rows.pop(row) for row in list(open_rows) if row not in last}
            since_row = 0 if whole else since_row + len(block)
            if since_row > MAX_ROW:
                raise InputError(Problem("it has no rows where a register has them", _AGAIN, file.label))
            for row, id_tag in whole.items():
                yield {_tag_key(cell.tag): cell.text for cell in row.iterchildren(*_tags_beside(id_tag))}
            for row in whole:
                row.clear()
                if (parent := row.getparent()) is not None:
                    parent.remove(row)
            if not block:
                return
            block = source.read(_CHUNK // 4)
    except etree.XMLSyntaxError as error:
        raise InputError(
            Problem(f"the XML is damaged or cut short: {error.msg}", _AGAIN, file.label)
        ) from None


def _true_encoding(head: bytes) -> str:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "iso-8859-1"
    return "utf-8"


def _last_elements(row: Any) -> set[Any]:
    """Those that the parser may still add to."""
    element = row.getroottree().getroot()
    found = set()
    while element is not None:
        found.add(element)
        element = next(element.iterchildren(reversed=True), None)
    return found


@lru_cache(maxsize=1024)
def _tag_key(tag: str) -> str:
    return key(tag.rpartition("}")[2])


def _json_rows(
    text: IO[str], is_wanted: Callable[[str], bool], file: File, facts: dict[str, Any]
) -> Iterator[KeyedRow]:
    @lru_cache(maxsize=256)
    def wanted_among(names: tuple[str, ...]) -> list[tuple[str, str]]:
        return [(name, key(name)) for name in names if is_wanted(key(name))]

    def rows_in(value: Any, depth: int) -> Iterator[KeyedRow]:
        if depth > _MAX_NESTING:
            raise RecursionError
        if isinstance(value, dict):
            if "records" in value and isinstance(value.get("total"), int):  # CKAN
                facts["total"] = value["total"]
            if value.get("hasNextPage") is True:  # GraphQL
                facts["more"] = True
            elif value.get("hasNextPage") is False:
                facts["last"] = True
            row = {own: value[name] for name, own in wanted_among(tuple(value))}
            row = {name: cell for name, cell in row.items() if type(cell) not in (dict, list)}
            if len(row) > 1:
                yield row
            value = value.values()
        for inner in value:
            if type(inner) in (dict, list):
                yield from rows_in(inner, depth + 1)

    try:
        for document in _json_values(text):
            yield from rows_in([document], 0)
    except (ValueError, RecursionError) as error:
        reason = getattr(error, "msg", str(error)) if isinstance(error, ValueError) else "it nests too deep"
        raise InputError(Problem(f"the JSON is damaged or cut short: {reason}", _AGAIN, file.label)) from None


def _json_values(text: IO[str]) -> Iterator[Any]:
    """Each document, if it is small. Of a large one, each object in its lists."""
    decode = json.JSONDecoder(strict=False).raw_decode
    buffer = ""
    at = 0
    is_whole = False
    is_large = in_list = False
    while True:
        if len(buffer) - at < MAX_ROW // 4 and not is_whole:
            more = text.read(MAX_ROW // 2)
            buffer = buffer[at:] + more
            at = 0
            is_whole = len(more) < MAX_ROW // 2
        at = _BETWEEN_ROWS.match(buffer, at).end()  # type: ignore[union-attr]
        if is_large and not in_list:
            if found := _LIST_OF_ROWS.search(buffer, at):
                at = found.end()
                in_list = True
            elif not is_whole:
                at = len(buffer) - 1024
            elif _ONLY_CLOSED.search(buffer[-1024:]):
                return
            else:
                raise ValueError("it ends too soon")
        elif in_list and buffer.startswith("]", at):
            at = at + 1
            in_list = False
        elif at == len(buffer) and is_whole:
            if in_list:
                raise ValueError("it ends in the middle of a list")
            return
        elif at < len(buffer):
            try:
                value, at = decode(buffer, at)
            except ValueError:
                if is_whole or in_list:
                    raise
                is_large = True
                continue
            yield value
