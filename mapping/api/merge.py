"""One national database from many deliveries."""

import dataclasses
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mapping.api.validate import PathLike, delivery_paths
from mapping.delivery import schema, totals
from mapping.delivery.national import Remark, combine
from mapping.delivery.validation.check import Validation, check_delivery
from mapping.delivery.write import area_text, table_rows
from mapping.denmark.municipalities import IN_AGGLOMERATIONS, MUNICIPALITIES
from mapping.errors import InputError, Problem
from mapping.files.csv_writer import write_csv
from mapping.files.staging import staged
from mapping.noisemap.stored import FORMAT, RECORD, write_geopackage
from mapping.reports.validation import validation_record
from mapping.version import __version__


@dataclass(frozen=True)
class MergeResult:
    folder: Path
    exposure: pd.DataFrame
    """Every row that counts."""
    by_class: pd.DataFrame
    by_municipality: pd.DataFrame
    annex_vi: pd.DataFrame
    remarks: tuple[Remark, ...]
    """What is left out, delivered twice or missing."""
    validations: tuple[Validation, ...]


def merge(
    deliveries: PathLike | Iterable[PathLike],
    out: PathLike = "national",
    *,
    expect: Iterable[int] | None = None,
    keep_faulty: bool = False,
) -> MergeResult:
    """Validate the deliveries, and write their maps, tables and totals to the folder `out`.

    `expect` are the codes of the municipalities that must be there; by default those of the order's annex 4.
    A delivery with errors is left out, unless `keep_faulty` keeps its sound rows and features.
    """
    paths = delivery_paths(deliveries)
    folder = Path(out)
    expected = IN_AGGLOMERATIONS if expect is None else tuple(expect)
    if unknown := [code for code in expected if code not in MUNICIPALITIES]:
        raise InputError(
            Problem(f"{code} is no Danish municipality", "Expect codes such as 101.") for code in unknown
        )
    if (folder / RECORD).exists():
        raise InputError(
            Problem("the folder holds the results of a run", "Choose another with -o.", str(folder))
        )
    with staged(folder) as staging:
        checked = [check_delivery(path) for path in paths]
        national = combine(checked, expected, keep_faulty)
        sums = {
            "totals_by_class": totals.totals_by_class(national.exposure),
            "totals_by_municipality": totals.totals_by_municipality(national.exposure),
            "annex_vi": totals.annex_vi(national.exposure),
        }
        layers = {
            name: getattr(national, name)
            for name in ("zones", "points", "quiet_areas", "exposure", "metadata")
        }
        write_geopackage(staging.folder / "national.gpkg", layers | sums)
        write_csv(staging.folder / "exposure.csv", table_rows(schema.MAJOR_TABLE, national.exposure))
        for name, frame in sums.items():
            cells = [
                [area_text(cell) if isinstance(cell, float) else cell for cell in row]
                for row in frame.astype(object).where(frame.notna(), None).to_numpy()
            ]
            write_csv(staging.folder / f"{name}.csv", [frame.columns, *cells])
        record = {
            "format": FORMAT,
            "version": __version__,
            "remarks": [dataclasses.asdict(remark) for remark in national.remarks],
            "deliveries": [validation_record(validation) for validation, _ in checked],
        }
        (staging.folder / "merge.json").write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
        staging.publish()
    by_class, by_municipality, annex_vi = sums.values()
    validations = tuple(validation for validation, _ in checked)
    return MergeResult(
        folder, national.exposure, by_class, by_municipality, annex_vi, national.remarks, validations
    )
