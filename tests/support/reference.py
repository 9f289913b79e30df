"""The checkout, and the reference data that may lie beside it: published cases and real towns."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDER = ROOT.parent / "shared"


def reference(name):
    """The path of a file or folder in the reference data. Without it the test skips.

    Under CI it fails, if the folder is there: a file that has moved must not switch a test off.
    """
    path = FOLDER / name
    if not path.exists():
        if os.environ.get("CI") and FOLDER.is_dir():
            pytest.fail(f"the reference data lack {name}")
        pytest.skip(f"needs {name} from the reference data, which are not distributed")
    return path
