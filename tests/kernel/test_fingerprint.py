"""No compiled kernel and no stored tile outlives an edit to a file that bears on a level."""

import re
import shutil

import pytest

from mapping.kernel.fingerprint import COMPILED_ROOMS, PACKAGE, source_digest
from mapping.levels.tiles.store import program_digest
from mapping.methods.aircraft.exposure import add_exposure
from mapping.methods.nord2000 import terrain
from mapping.methods.nordic import method as nordic

FILES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(PACKAGE, tmp_path_factory.mktemp("copy") / "mapping", ignore=ignored)


def unnoticed(copy, files, *rooms):
    before = source_digest(*rooms, package=copy)
    missed = []
    for file in files:
        text = (copy / file).read_bytes()
        (copy / file).write_bytes(text + b"#")
        missed += [file] * (source_digest(*rooms, package=copy) == before)
        (copy / file).write_bytes(text)
    return missed


def test_an_edit_in_any_folder_changes_the_tiles_digest(copy):
    assert program_digest() == source_digest(package=copy)
    assert unnoticed(copy, {file.parent: file for file in FILES}.values()) == []


def test_an_edit_to_compiled_code_or_to_its_constants_changes_the_kernels_names(copy):
    texts = {file: (copy / file).read_text(encoding="utf-8") for file in FILES}
    compiled = [
        file for file, text in texts.items() if re.search(r"^@(inline|formula|entry|step)$", text, re.M)
    ]
    imported = {
        module
        for file in compiled
        for module in re.findall(r"^from mapping\.([\w.]+) import", texts[file], re.M)
    }
    read = [file for file in FILES if ".".join(file.with_suffix("").parts) in imported]
    assert len(compiled) > 15
    assert unnoticed(copy, {*compiled, *read}, COMPILED_ROOMS) == []
    for kernel in (nordic.trace, add_exposure, terrain.all_bands):
        assert kernel.py_func.__qualname__.endswith(source_digest(COMPILED_ROOMS, copy)[:12])


def test_a_room_that_has_moved_is_an_error():
    with pytest.raises(FileNotFoundError):
        source_digest(("propagation",))
