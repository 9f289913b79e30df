"""What the validator finds. The texts of each code are in `codes.toml`."""

import tomllib
from dataclasses import dataclass, field, replace
from importlib.resources import files
from typing import Any, Literal

import shapely

from mapping.denmark.numbers import plain_number

CODES: dict[str, dict[str, Any]] = tomllib.loads(
    files("mapping.delivery.validation").joinpath("codes.toml").read_text(encoding="utf-8")
)
MOST_LISTED = 200
"""FindingList of one code in one file. The last one listed counts the rest too."""


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Literal["error", "warning"]
    section: str
    message: str
    cure: str
    message_da: str
    cure_da: str
    file: str = ""
    row: int | None = None
    """The line of a table, counted from 1."""
    feature: int | None = None
    """The feature's id as QGIS shows it: from 0 in a shapefile, from 1 in MapInfo's files."""
    column: str = ""
    count: int = 1
    """How many rows or features have this fault. The first is named."""
    geometry: shapely.Geometry | None = field(default=None, repr=False, compare=False)

    def place(self, danish: bool = False) -> str:
        words = (
            ("række", "objekt", "kolonne", "og {} til")
            if danish
            else ("row", "feature", "column", "and {} more")
        )
        values = (self.row, self.feature, self.column or None)
        parts = [f"{word} {value}" for word, value in zip(words, values, strict=False) if value is not None]
        more = f" ({words[3].format(self.count - 1)})" if self.count > 1 else ""
        return (", ".join(filter(None, [self.file, *parts])) + more).strip()

    def __str__(self) -> str:
        place = f"{self.place()}: " if self.place() else ""
        line = f"{self.severity} {self.code} ({self.section}): {place}{self.message} {self.cure}"
        return "".join(letter if letter.isprintable() else " " for letter in line)


class FindingList:
    """Collects the findings of one file, or of the delivery as a whole."""

    def __init__(self, file: str = "", section: str = "B5.9") -> None:
        self.file = file
        self.section = section
        self._by_code: dict[str, list[Finding]] = {}

    def add(
        self,
        code: str,
        /,
        *,
        row: int | None = None,
        feature: int | None = None,
        column: str = "",
        count: int = 1,
        geometry: shapely.Geometry | None = None,
        **details: object,
    ) -> None:
        """A detail that is a pair holds its English and its Danish form."""
        listed = self._by_code.setdefault(code, [])
        if len(listed) == MOST_LISTED:
            listed[-1] = replace(listed[-1], count=listed[-1].count + count)
            return
        entry = CODES[code]
        texts = []
        for at, language in enumerate(("en", "da")):
            words = {
                name: value[at] if isinstance(value, tuple) else value for name, value in details.items()
            }
            texts += [text.format(**words) for text in entry[language]]
        message, cure, message_da, cure_da = texts
        listed.append(
            Finding(
                code,
                entry["severity"],
                entry.get("section", self.section),
                message,
                cure,
                message_da,
                cure_da,
                self.file,
                row,
                feature,
                column,
                count,
                geometry,
            )
        )

    def has(self, *codes: str) -> bool:
        return any(code in self._by_code for code in codes)

    def all(self) -> list[Finding]:
        return [finding for listed in self._by_code.values() for finding in listed]


def in_both(number: float, decimals: int) -> tuple[str, str]:
    return f"{number:.{decimals}f}", plain_number(number, decimals)


def place_of(shape: shapely.Geometry) -> str:
    x, y = shapely.get_coordinates(shape)[0]
    return f"({x:.0f}, {y:.0f})"
