"""Typical sources by name: the published ones, and the user's own."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from mapping.acoustics.decibels import level_sum
from mapping.emission.spectrum import BAND_NAMES, Spectrum, parse_spectrum
from mapping.errors import InputError, Problem
from mapping.files.tables import Table, read_table
from mapping.files.text import name_key, nearest, quoted, suggestion

_PACKAGED = Path(__file__).parent / "data" / "catalogue.csv"
_BAND_COLUMNS = tuple(f"lwa_{band}" for band in BAND_NAMES)
_HIGHEST = {"lwa": 180, "height": 500, "spread": 20, "seconds": 86_400} | dict.fromkeys(_BAND_COLUMNS, 180)
_TEXTS = ("name", "danish", "english", "spectrum", "reference", "note")
_WITHOUT_DANISH_LETTERS = str.maketrans({"æ": "ae", "ø": "oe", "å": "aa"})


@dataclass(frozen=True)
class Entry:
    """A source type. What its reference does not give is None."""

    name: str
    danish: str
    english: str
    lwa: float | None
    """A-weighted sound power in dB re 1 pW."""
    spectrum: Spectrum | None
    """The octave bands 63 … 8000 Hz, in dB relative to `lwa`."""
    height: float | None
    spread: float | None
    """± dB."""
    seconds: float | None
    """How long one event lasts."""
    reference: str
    note: str

    @property
    def bands(self) -> Spectrum | None:
        if self.lwa is None or self.spectrum is None:
            return None
        return tuple(round(self.lwa + value, 6) for value in self.spectrum)


class Catalogue:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self._entries = {name_key(entry.name): entry for entry in entries}

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._entries.values())

    def get(self, name: str) -> Entry | None:
        return self._entries.get(name_key(name))

    def search(self, words: str) -> list[Entry]:
        """The entries whose name, descriptions or reference hold every word."""
        wanted = _searchable(words).split("_")
        return [entry for entry in self if all(word in _searchable(_described(entry)) for word in wanted)]

    def cure(self, name: str) -> str:
        """What to tell someone who wrote an unknown name."""
        words = {
            word.strip(",():") for entry in self for word in entry.danish.split() + entry.english.split()
        }
        found = self.search(name)
        meant = suggestion(name, [entry.name for entry in self])
        if not meant and not found and (word := nearest(name, sorted(words))):
            found = self.search(word)
        if found:
            meant = f"Did you mean {' or '.join(quoted(entry.name) for entry in found[:4])}?"
        return f"{meant} `stoejkort sources` lists the names.".strip()

    def spectrum(self, text: str) -> Spectrum:
        """Eight values, or an entry's. Raises `InputError`."""
        entry = self.get(text)
        if entry and entry.spectrum:
            return entry.spectrum
        if entry:
            raise InputError(
                Problem(f"{quoted(text)} has no spectrum", "Name another entry, or give eight values.")
            )
        try:
            return parse_spectrum(text)
        except ValueError:
            cure = self.cure(text) if text[0].isalpha() else "Write them as -20 -17 -11 -8 -4 -7 -13 -21."
            raise InputError(
                Problem(f"{quoted(text)} is neither eight values nor a catalogue name", cure)
            ) from None

    def extended(self, path: Path) -> "Catalogue":
        """With the entries of a table. Raises `InputError`."""
        table = read_table(path, [*_TEXTS, *_HIGHEST])
        if not table.column("name"):
            raise InputError(Problem("the table has no name column", "Add it.", str(path)))
        numbers, problems = _numbers(table)
        known = Catalogue(self)
        own = {name: table.column(name) for name in _TEXTS}
        for at, (number, row) in enumerate(
            zip(table.frame.index, table.frame.to_dict("records"), strict=True)
        ):
            texts = {name: str(row[column] or "") if column else "" for name, column in own.items()}
            try:
                entry = _entry(texts, {name: float(values[at]) for name, values in numbers.items()}, known)
                known._entries[name_key(entry.name)] = entry
            except InputError as error:
                problems += [Problem(p.message, p.cure, str(path), f"row {number}") for p in error.problems]
        if problems:
            raise InputError(problems)
        return known


@cache
def _published() -> Catalogue:
    return Catalogue().extended(_PACKAGED)


def load_catalogue(own_files: Iterable[Path] = ()) -> Catalogue:
    catalogue = _published()
    for path in own_files:
        catalogue = catalogue.extended(path)
    return catalogue


def _described(entry: Entry) -> str:
    return f"{entry.name} {entry.danish} {entry.english} {entry.reference}"


def _searchable(text: str) -> str:
    return name_key(text).translate(_WITHOUT_DANISH_LETTERS)


def _numbers(table: Table) -> tuple[dict[str, np.ndarray], list[Problem]]:
    numbers = {}
    problems = []
    for name, highest in _HIGHEST.items():
        numbers[name] = np.full(len(table.frame), np.nan)
        if own := table.column(name):
            numbers[name], faults = table.numbers(own)
            lowest = -999 if name in _BAND_COLUMNS else 0
            wrong = np.flatnonzero((numbers[name] < lowest) | (numbers[name] > highest)).tolist()
            for at, reason in (faults | dict.fromkeys(wrong, "is out of range")).items():
                message = f"{quoted(table.frame[own].iloc[at])} {reason}"
                cure = f"Give a number up to {highest}."
                problems.append(Problem(message, cure, str(table.path), f"row {table.frame.index[at]}", own))
    return numbers, problems


def _entry(texts: dict[str, str], numbers: dict[str, float], known: Catalogue) -> Entry:
    if not texts["name"] or known.get(texts["name"]):
        what = f"the name {quoted(texts['name'])} is in use" if texts["name"] else "the name is missing"
        raise InputError(Problem(what, "Give the entry a name of its own."))
    given = {name: None if math.isnan(value) else value for name, value in numbers.items()}
    lwa = given["lwa"]
    spectrum = known.spectrum(texts["spectrum"]) if texts["spectrum"] else None
    bands = np.array([numbers[name] for name in _BAND_COLUMNS])
    if not np.isnan(bands).all():
        total = float(level_sum(bands))
        if spectrum or not abs(total - (total if lwa is None else lwa)) <= 1:
            message = "the bands are incomplete, or at odds with lwa or spectrum"
            raise InputError(Problem(message, "Give either all of lwa_63 … lwa_8000, or lwa and spectrum."))
        lwa = total
        spectrum = tuple((bands - total).tolist())
    if lwa is None and spectrum is None:
        raise InputError(Problem("the power is missing", "Give lwa_63 … lwa_8000, or lwa and spectrum."))
    return Entry(
        name=texts["name"],
        danish=texts["danish"],
        english=texts["english"],
        lwa=lwa,
        spectrum=spectrum,
        height=given["height"],
        spread=given["spread"],
        seconds=given["seconds"],
        reference=texts["reference"],
        note=texts["note"],
    )
