"""What `prepare` found, joined, assumed and could not use, and what is still missing."""

import re
import textwrap
from dataclasses import dataclass, field

from mapping.errors import Problem

_WIDTH = 110
_SINGULAR = {"are": "is", "have": "has", "lie": "lies", "live": "lives", "get": "gets", "name": "names"}


@dataclass
class Report:
    found: list[Problem] = field(default_factory=list)
    joined: list[Problem] = field(default_factory=list)
    assumed: list[Problem] = field(default_factory=list)
    unused: list[Problem] = field(default_factory=list)
    missing: list[Problem] = field(default_factory=list)
    refused: list[Problem] = field(default_factory=list)
    """Archives beyond the limits."""

    def find(self, file: str, message: str) -> None:
        self.found.append(Problem(_agreeing(message), file=file))

    def join(self, message: str) -> None:
        self.joined.append(Problem(_agreeing(message)))

    def assume(self, message: str, cure: str = "", file: str = "", *, warning: bool = False) -> None:
        self.assumed.append(Problem(_agreeing(message), cure, file, warning=bool(warning)))

    def skip(self, message: str, cure: str = "", file: str = "", *, warning: bool = False) -> None:
        self.unused.append(Problem(_agreeing(message), cure, file, warning=bool(warning)))

    def miss(self, message: str, where: str, *, warning: bool = False) -> None:
        self.missing.append(Problem(_agreeing(message), where, warning=bool(warning)))

    @property
    def notices(self) -> tuple[Problem, ...]:
        return tuple(dict.fromkeys([*self.assumed, *self.unused, *self.missing]))

    def text(self) -> str:
        sections = {
            "Found": self.found,
            "Joined": self.joined,
            "Assumed": self.assumed,
            "Could not use": [*self.refused, *self.unused],
            "Missing": self.missing,
        }
        return "\n".join(
            "\n".join([title, *(self._item(one) for one in dict.fromkeys(items)), ""])
            for title, items in sections.items()
            if items
        )

    def _item(self, one: Problem) -> str:
        mark = "error: " if one in self.refused else "warning: " if one.warning else ""
        text = "".join(letter if letter.isprintable() else " " for letter in f"{mark}{one}")
        return textwrap.fill(
            text,
            _WIDTH,
            initial_indent="- ",
            subsequent_indent="  ",
            break_long_words=False,
            break_on_hyphens=False,
        )


def counted(number: float, noun: str) -> str:
    """As "1 dwelling" and "1,200 dwellings"."""
    plural = noun + ("es" if noun.endswith(("s", "ch")) else "s")
    return f"{number:,.0f} {noun if round(number) == 1 else plural}"


def kilometres(metres: float) -> str:
    return f"{metres / 1000:,.{1 if metres >= 10_000 else 2}f} km"


def _agreeing(message: str) -> str:
    """A message that starts with a count of 1 gets its verbs in the singular."""
    if not re.match(r"1 (?!of )", message):
        return message
    return re.sub(rf"\b({'|'.join(_SINGULAR)})\b(?!,)", lambda verb: _SINGULAR[verb[0]], message)
