"""What the PDF says alike of roads and of railways, in Danish."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
from reportlab.platypus import Flowable

from mapping.denmark.numbers import number
from mapping.reports.pdf.typography import table, text

_ASSUMPTIONS = {
    "deck": "{line} ligger over terrænet, på et dæk, der ikke skærmer",
    "no_z": "{line}s kote er ukendt",
    "buried": "{line}s kote ligger under terrænet, og linjen er lagt på terrænet",
    "steep": "Terrænet under linjen er usædvanlig stejlt",
    "coarse": "Højdemodellen er for grov til at vise dæmninger og afgravninger",
    "tunnel": "{line} ligger i tunnel og er ikke medregnet",
    "covered": "{line} går under en bygning og er ikke medregnet dér",
    "clipping": "Trafikken er flyttet ud af en bygning, som linjen strejfer",
}


def extent_text(lines: gpd.GeoDataFrame, noun: str, major_noun: str) -> Flowable:
    km = lines.length / 1000
    major = f", heraf {number(km[lines['major']].sum(), 1)} km {major_noun}" if lines["major"].any() else ""
    return text(
        f"Kortlægningen omfatter {number(km.sum(), 1)} km {noun} i {number(len(lines))} strækninger{major}."
    )


def assumption_table(
    kilometres: Mapping[str, float], own: Mapping[str, str], line: str
) -> Iterator[Flowable]:
    """`own` are the words for one kind's assumptions, and `line` is its noun in the definite form."""
    words = {key: one.format(line=line) for key, one in _ASSUMPTIONS.items()} | dict(own)
    rows = [
        [words.get(key) or f"Lagets standardværdi for {key.removeprefix('default_')}", number(length, 2)]
        for key, length in kilometres.items()
    ]
    if rows:
        yield table(["Antagelse", "Længde, km"], rows, [8, 1.5], 1)
