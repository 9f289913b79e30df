"""The validator's findings as JSON, as a Danish page to send back, and as a GeoPackage for QGIS."""

import datetime
import io
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from jinja2 import PackageLoader

from mapping.delivery.styles import TEMPLATES
from mapping.delivery.validation.check import Validation
from mapping.delivery.validation.findings import Finding
from mapping.denmark.crs import CRS
from mapping.version import __version__

_FIELDS = ("code", "severity", "file", "row", "feature", "column", "count", "section", "message", "cure")


def finding_record(finding: Finding) -> dict[str, Any]:
    return {name: getattr(finding, name) for name in _FIELDS}


def validation_record(validation: Validation) -> dict[str, Any]:
    summary = {name: getattr(validation, name) for name in ("org", "ok", "errors", "warnings")}
    return {"path": str(validation.path), **summary, "findings": [*map(finding_record, validation.findings)]}


def validation_html(validations: Sequence[Validation]) -> str:
    templates = TEMPLATES.overlay(loader=PackageLoader("mapping.reports"))
    date = f"{datetime.date.today():%d-%m-%Y}"
    return templates.get_template("validation.html").render(
        validations=validations, date=date, version=__version__
    )


def faults_geopackage(validations: Sequence[Validation]) -> bytes:
    """One layer, `faults`, with the geometry of each finding that has one."""
    rows = [
        {
            "delivery": validation.path.name,
            **finding_record(finding),
            "besked": finding.message_da,
            "geometry": finding.geometry,
        }
        for validation in validations
        for finding in validation.findings
        if finding.geometry is not None and not shapely.is_empty(finding.geometry)
    ]
    frame = pd.DataFrame(rows, columns=["delivery", *_FIELDS, "besked", "geometry"]).drop(
        columns=["row", "column"]
    )
    file = io.BytesIO()
    pyogrio.write_dataframe(
        gpd.GeoDataFrame(frame.astype({"feature": "Int64"}), geometry="geometry", crs=CRS),
        file,
        layer="faults",
        driver="GPKG",
        promote_to_multi=True,
        dataset_options={"VERSION": "1.2"},
    )
    return file.getvalue()
