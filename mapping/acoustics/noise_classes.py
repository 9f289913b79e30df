"""The order's 24 noise classes and its six intervals (tables B5.4 and B5.5)."""

from dataclasses import dataclass
from typing import Literal

from mapping.acoustics.kinds import AIRCRAFT, BY_LETTER, kind_of

COLOURS = {
    1: (0, 102, 255),
    2: (153, 51, 204),
    3: (255, 51, 0),
    4: (255, 153, 0),
    5: (255, 255, 0),
    6: (153, 255, 0),
}
"""Red, green and blue by interval."""

QUIET_FACADE = 20.0
"""A quiet façade is more than this many dB below the most exposed one (Directive 2002/49/EC, annex VI)."""

HEIGHTS = (1.5, 4.0)
"""Of the maps, in metres above the ground."""

STEP = 5
"""The width of an interval in dB."""


def lower_level(interval: int) -> int:
    """The level in dB at which an interval starts. That level belongs to it."""
    return 80 - STEP * interval


def hex_colour(interval: int) -> str:
    return "#{:02x}{:02x}{:02x}".format(*COLOURS[interval])


@dataclass(frozen=True)
class NoiseClass:
    code: str
    indicator: Literal["Lden", "Lnight"]
    height: float | None
    """Metres. Aircraft noise has none: one map stands for both heights."""

    @property
    def letter(self) -> str:
        return self.code[0]

    @property
    def major(self) -> bool:
        """A major road, railway or airport, as against a source in an agglomeration."""
        return self.letter == kind_of(self.code).major_letter

    @property
    def aircraft(self) -> bool:
        return self.height is None

    @property
    def at_four_metres(self) -> bool:
        return self.height != HEIGHTS[0]

    @property
    def column(self) -> int:
        """Its place among four energies: Lden at 1.5 m and 4 m, then Lnight at both."""
        return 2 * (self.indicator == "Lnight") + self.at_four_metres

    @property
    def intervals(self) -> range:
        """The loudest first."""
        return range(1, 6) if self.indicator == "Lden" else range(2, 7)

    @property
    def lowest_level(self) -> int:
        return lower_level(self.intervals[-1])

    @property
    def source(self) -> str:
        """In Danish."""
        return kind_of(self.code).titles[self.letter]

    @property
    def title(self) -> str:
        """In Danish."""
        height = "" if self.height is None else f" i {self.height:g} m højde".replace(".", ",")
        return f"{self.source}, {self.indicator}{height}"

    def label(self, interval: int) -> str:
        lower = lower_level(interval)
        return f"≥ {lower} dB" if interval == self.intervals[0] else f"{lower}–{lower + STEP} dB"


def _classes_of(letter: str) -> list[NoiseClass]:
    if kind_of(letter) is AIRCRAFT:
        return [NoiseClass(f"{letter}1", "Lden", None), NoiseClass(f"{letter}2", "Lnight", None)]
    return [
        NoiseClass(f"{letter}1", "Lden", HEIGHTS[0]),
        NoiseClass(f"{letter}2", "Lden", HEIGHTS[1]),
        NoiseClass(f"{letter}3", "Lnight", HEIGHTS[0]),
        NoiseClass(f"{letter}4", "Lnight", HEIGHTS[1]),
    ]


CLASSES = {kind.code: kind for letter in BY_LETTER for kind in _classes_of(letter)}

LOWEST_ZONE = {kind.indicator: kind.lowest_level for kind in CLASSES.values()}
"""Where the zones of Lden and of Lnight start, in dB."""


def siblings(code: str) -> list[NoiseClass]:
    """Every class of the same source."""
    return _classes_of(code[0])
