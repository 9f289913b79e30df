"""The industry layer: each source's power, running time and directivity."""

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.emission.catalogue import Catalogue
from mapping.emission.directivity import FORMS, parse_directivity
from mapping.files.text import quoted
from mapping.inputs.findings import Findings
from mapping.inputs.industry.power import with_power
from mapping.inputs.industry.running_time import with_running_time
from mapping.inputs.reading.features import with_ids


def finish_industry(frame: gpd.GeoDataFrame, catalogue: Catalogue, findings: Findings) -> gpd.GeoDataFrame:
    frame = with_power(with_ids(frame, "S", findings), catalogue, findings)
    findings.fault(
        frame[frame["lwa_max"] < frame["lwa"] - 0.5],
        "it is below the source's ordinary sound power",
        "Give the sound power at the loudest moment.",
        "lwa_max",
    )
    return _with_directivity(with_running_time(frame, findings), findings)


def _with_directivity(frame: gpd.GeoDataFrame, findings: Findings) -> gpd.GeoDataFrame:
    tables = np.full(len(frame), None)
    for text, positions in frame.groupby("directivity").indices.items():
        try:
            table = parse_directivity(str(text))
        except ValueError as error:
            findings.fault(frame.iloc[positions], f"{quoted(text)} {error}", FORMS, "directivity")
        else:
            for at in positions:
                tables[at] = table
    findings.warn(
        frame[frame["directivity"].notna() & frame["azimuth"].isna()],
        "it is missing, so the directivity's axis points north",
        column="azimuth",
    )
    return frame.assign(
        directivity=pd.Series(tables, frame.index, dtype=object), azimuth=frame["azimuth"].fillna(0) % 360
    )
