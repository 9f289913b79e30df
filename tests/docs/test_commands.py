"""Every `stoejkort` command in the manual, run from an installed wheel."""

import contextlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from mapping.cli import build_app
from mapping.kernel.fingerprint import COMPILED_ROOMS
from tests.docs.pages import PAGES, Example, examples, name, spans
from tests.docs.stand_ins import lay_out
from tests.support.reference import ROOT

EXAMPLES = list(dict.fromkeys(one for page in PAGES for one in examples(page.read_text("utf-8"))))
WRONG = [Example((one,)) for one in ("map project.toml", "check project.toml --jsn", "check none.toml")]
NOT_ZERO = {
    # ECAC's cases may not be passed on, so their folder is empty.
    "verify doc29-cases": (2, "there are no reference cases here"),
    "check town/project.toml": (1, "there is nothing to map"),
    "assess configs/assessment/project.toml": (1, "Limits exceeded"),
    "assess configs/assessment/project.toml --plant Bageriet --json --csv bageriet.csv": (1, '"fail"'),
    "track configs/motor-sport/simple.toml": (1, "undecided"),
    # The stand-ins are one authority's.
    "merge 'inbox/*.zip' inbox/Aarhus -o national": (1, "twice"),
}
"""The exit status, and words that show its cause."""
COMMANDS = typer.main.get_command(build_app())


def install_wheel(site):
    """The wheel shares the checkout's compiled kernels, which numba knows by their source."""
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, "--target", site, ROOT], check=True)
    for file in [file for room in COMPILED_ROOMS for file in (site / "mapping" / room).rglob("__init__.py")]:
        cache = file.with_name("__pycache__")
        with contextlib.suppress(OSError):  # with no links, they are compiled again
            (shared := ROOT / cache.relative_to(site)).mkdir(exist_ok=True)
            cache.symlink_to(shared, target_is_directory=True)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    paths = [folder / one for one in ("site", "stand-ins", "examples.json", "results.json")]
    site, stand_ins, asked, answered = paths
    install_wheel(site)
    lay_out(stand_ins)
    asked.write_text(json.dumps([one.commands for one in EXAMPLES + WRONG]), "utf-8")
    subprocess.run(
        [sys.executable, Path(__file__).with_name("in_wheel.py"), *paths],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(site)},
        stdin=subprocess.DEVNULL,
        check=True,
        timeout=900,
    )
    return dict(zip(EXAMPLES + WRONG, json.loads(answered.read_text("utf-8")), strict=True))


def faults(example, results):
    found = []
    for command, result in zip(example.commands, results[example], strict=True):
        status, words = NOT_ZERO.get(command, (0, ""))
        if result["status"] != status or words not in result["output"]:
            found.append(f"stoejkort {command} gave {result['status']}:\n{result['output']}")
    if example.output not in (printed := "".join(result["output"] for result in results[example])):
        found.append(f"The page shows other output than:\n{printed}")
    return found


# The tests' ids decide their worker, so these do not spell out a method's name.
@pytest.mark.parametrize("page", [one for one in PAGES if examples(one.read_text("utf-8"))], ids=PAGES.index)
def test_a_pages_commands_work(page, results):
    found = [fault for one in examples(page.read_text("utf-8")) for fault in faults(one, results)]
    assert not found, "\n".join([name(page), *found])


def test_a_wrong_command_flag_or_file_is_found(results):
    assert all(faults(one, results) for one in WRONG)


def test_commands_are_found_in_blocks_and_in_text():
    page = "Try `stoejkort\ncheck a`, not `stoejkort`.\n```sh\nx && bin/stoejkort run \\\n b  # so\n```\n"
    page += "```console\n$ stoejkort --version\n1.0\n```\n"
    assert examples(page) == [Example(("check a",)), Example(("run b",)), Example(("--version",), "1.0")]


def test_every_command_has_an_example():
    shown = {command.split()[0] for one in EXAMPLES for command in one.commands}
    assert set(COMMANDS.commands) - shown == set()


def flags_of(*commands):
    options = (one for command in commands for one in command.params)
    return {"--help", *(flag for one in options for flag in (*one.opts, *one.secondary_opts))}


def test_the_flags_that_users_pages_name_exist():
    """Such as `--exact`, which any command may have, and `points --explain`."""
    every = flags_of(COMMANDS, *COMMANDS.commands.values())
    unknown = []
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for span in spans(page.read_text("utf-8")):
            command = COMMANDS.commands.get(span.partition(" ")[0])
            if command or span.startswith("-"):
                flags = set(re.findall(r"(?<!\S)--?[a-z][a-z-]*", span))
                unknown += [(name(page), flag) for flag in flags - (flags_of(command) if command else every)]
    assert unknown == []
