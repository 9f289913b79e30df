"""The plugin that starts `check`, `run` and `validate` from QGIS's toolbox."""

import io
import json
import os
import sys
import zipfile
from importlib.resources import files
from pathlib import Path

from mapping.errors import InputError, Problem
from mapping.version import __version__

# Without a maximum, QGIS takes the end of the minimum's own series.
_METADATA = f"""[general]
name=Støjkort
description=Kontrollér inddata, beregn støjkort og kontrollér leverancer med stoejkort
about=Føjer check, run og validate til værktøjskassen. Kræver, at stoejkort er installeret.
version={__version__}
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
author=stoejkort
hasProcessingProvider=yes
"""
_MARK = b"stoejkort plugin"


def toolbox(out: str | os.PathLike[str] = "stoejkort-qgis.zip") -> Path:
    """Write the plugin as a zip file for QGIS to install. It calls this installation of stoejkort."""
    path = Path(out)
    packed = io.BytesIO()
    if path.exists() and not (path.is_file() and path.read_bytes().endswith(_MARK)):
        cure = "Move it away, or name another file with -o."
        raise InputError(Problem("this is in the way, and stoejkort did not write it", cure, str(path)))
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for source in files("mapping.reports.qgis.plugin").iterdir():
            if source.name.endswith(".py"):
                archive.writestr(f"stoejkort_qgis/{source.name}", source.read_bytes())
        archive.writestr("stoejkort_qgis/metadata.txt", _METADATA)
        archive.writestr("stoejkort_qgis/installation.json", json.dumps({"python": sys.executable}))
        archive.comment = _MARK
    path.write_bytes(packed.getvalue())
    return path
