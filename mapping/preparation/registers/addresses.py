"""Address points, from DAWA's files or the address register's own tables."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapping.preparation.downloads.columns import codes, current, texts, uuids
from mapping.preparation.downloads.reading import Downloads
from mapping.preparation.downloads.register_tables import HOUSE_NUMBERS, POSITIONS
from mapping.preparation.downloads.shapes import from_wkt, layer, on_the_map, together
from mapping.preparation.downloads.themes import ADDRESS
from mapping.preparation.report import Report, counted

GET_ADDRESSES = (
    "Get the municipality's addresses from dataforsyningen.dk, or DAR's Husnummer and Adressepunkt."
)
_DAWA_GONE = (2, 4)
"""Abolished, and given up."""
_DAR_IN_FORCE = 3


def address_points(downloads: Downloads, report: Report) -> gpd.GeoDataFrame:
    """`id` is that of the street door, which its flats share; `address` is its street and number."""
    parts = [_from_register(downloads, report)]
    for one in downloads.themes["addresses"]:
        frame = one.frame
        street, number = texts(frame, "vejnavn"), texts(frame, "husnr", "husnummer")
        text = (street + " " + number).where((street != "") & (number != ""), _door(texts(frame, *ADDRESS)))
        municipality = codes(frame, "kommunekode")
        found = layer(
            shapely.centroid(one.shapes),
            id=uuids(frame, "adgangsadresseid", "id", "idlokalid"),
            flat=uuids(frame, "id", "idlokalid"),
            address=text,
            municipality=municipality,
            street=street,
            number=municipality * 10_000 + codes(frame, "vejkode"),
        )
        in_force = current(frame) & ~codes(frame, "status").isin(_DAWA_GONE)
        if unplaced := int((in_force & found.geometry.isna()).sum()):
            message = f"{counted(unplaced, 'address')} have no coordinates"
            report.skip(message, file=one.file, warning=unplaced > 0.01 * len(frame))
        parts.append(found[in_force & found.geometry.notna() & (text != "")])
    points = together(parts)
    return points[(points["flat"] == "") | ~points["flat"].duplicated()].reset_index(drop=True)


def _door(whole: pd.Series) -> pd.Series:
    """`Ridehusgade 49` of `Ridehusgade 49, 2. th, 5000 Odense C`."""
    return pd.Series([text.partition(",")[0].strip() for text in whole], whole.index, dtype=object)


def _from_register(downloads: Downloads, report: Report) -> gpd.GeoDataFrame:
    doors = downloads.registers.table(HOUSE_NUMBERS, report)
    doors = doors[codes(doors, "status").fillna(_DAR_IN_FORCE) == _DAR_IN_FORCE]
    positions = texts(downloads.registers.table(POSITIONS, report), "position")
    places = from_wkt(uuids(doors, "adgangspunkt").map(positions).fillna(""))
    if unplaced := int(shapely.is_missing(places).sum()):
        report.skip(
            f"{counted(unplaced, 'house number')} have no Adressepunkt among the downloads", GET_ADDRESSES
        )
    found = layer(
        on_the_map(places, "EPSG:25832", "", report),
        id=doors.index.to_numpy(object),
        flat=doors.index.to_numpy(object),
        address=_door(texts(doors, "adgangsadressebetegnelse")),
        municipality=np.nan,
        street="",
        number=np.nan,
    )
    return found[found.geometry.notna()]
