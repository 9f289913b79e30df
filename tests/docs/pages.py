"""The manual's pages, and the commands that they show."""

import re
import shlex
from typing import NamedTuple

from tests.support.reference import ROOT

PAGES = [
    page
    for pattern in ("*.md", "docs/**/*.md", "configs/**/*.md", "data_samples/*.md")
    for page in sorted(ROOT.glob(pattern))
]
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"(?:^|&&|\$ )\s*(?:\S*/)?stoejkort +([^&]+)")


class Example(NamedTuple):
    commands: tuple[str, ...]
    """The arguments of each, in order."""
    output: str = ""
    """What the page says that they print."""


def name(page):
    return page.relative_to(ROOT).as_posix()


def prose(text):
    return _BLOCK.sub("", text)


def spans(text):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(text))]


def _commands(lines):
    found = (one for line in lines for one in _COMMAND.findall(line))
    return tuple(shlex.join(shlex.split(one, comments=True)) for one in found)


def examples(text):
    """One for each block with commands, and one for each command in a line of text."""
    found = [Example(_commands([span])) for span in spans(text)]
    for language, block in _BLOCK.findall(text):
        lines = block.replace("\\\n", " ").splitlines()
        printed = [line for line in lines if language == "console" and not line.startswith("$ ")]
        found.append(Example(_commands(lines), "\n".join(printed)))
    return [example for example in found if example.commands]
