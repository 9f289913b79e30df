"""GeoDanmark's themes as plain layers: only what stands today."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapping.inputs.schema import LINE, POLYGON
from mapping.preparation.downloads.columns import codes, current, flags, numbers, texts, uuids, words
from mapping.preparation.downloads.reading import Downloads, Found
from mapping.preparation.downloads.shapes import layer, together, valid
from mapping.preparation.downloads.themes import LAND_COVERS
from mapping.preparation.registers.road_classes import NO_CLASS, PATHWAY, class_by_name
from mapping.preparation.report import Report, counted

_NOT_BUILT = ("underanlaeg", "projekteret", "planlagt", "underopfoerelse", "nedlagt", "nedrevet", "fjernet")
_ID = ("idlokalid", "fotid", "id")


def standing(found: list[Found], dimension: int, report: Report) -> tuple[pd.DataFrame, np.ndarray]:
    """The features of all the files, each once: neighbouring downloads overlap."""
    frames = []
    shapes = []
    for one in found:
        mended = valid(one.shapes, dimension)
        reasons = {
            "are history": ~current(one.frame).to_numpy(),
            "are planned, being built or gone": words(one.frame, "status", "objektstatus").isin(_NOT_BUILT),
            "have no usable geometry": shapely.is_missing(mended),
        }
        kept = np.ones(len(mended), dtype=bool)
        for reason, left_out in reasons.items():
            if count := int((kept & left_out).sum()):
                is_loss = "geometry" in reason and count > 0.01 * len(kept)
                report.skip(f"{counted(count, 'row')} {reason}", file=one.file, warning=is_loss)
            kept &= ~np.asarray(left_out)
        frames.append(one.frame[kept].assign(own=texts(one.frame[kept], *_ID)))
        shapes.append(mended[kept])
    if not frames:
        return pd.DataFrame({"own": pd.Series(dtype=object)}), np.empty(0, object)
    frame = pd.concat([one.astype(object) for one in frames], ignore_index=True)
    joined = np.concatenate(shapes)
    # A copy in another format or CRS has the id, or else the place and size.
    place = pd.DataFrame(shapely.bounds(joined).round(1)).assign(size=shapely.length(joined).round(1))
    again = place.assign(own=texts(frame, "bbruuid").str.lower()).duplicated(keep="last").to_numpy()
    again = again | place.assign(own=frame["own"]).duplicated(keep="last").to_numpy()
    official = texts(frame, "idlokalid")
    again = again | ((official != "") & official.duplicated(keep="last")).to_numpy()
    if again.any():
        report.skip(
            f"{counted(again.sum(), 'feature')} are there twice, and are used once", file=found[-1].file
        )
    return frame[~again].reset_index(drop=True), joined[~again]


def footprints(downloads: Downloads, report: Report) -> gpd.GeoDataFrame:
    # Of two copies the later is used, and that should be the one that names its building in BBR.
    files = sorted(downloads.themes["buildings"], key=lambda one: "bbruuid" in one.frame)
    frame, shapes = standing(files, POLYGON, report)
    method = words(frame, "metode3d")
    found = layer(
        shapes,
        id=frame["own"],
        bbr_id=uuids(frame, "bbruuid"),
        z_is_roof=method != "terraen",
        height=numbers(frame, "height", "hoejde"),
        floors=numbers(frame, "floors", "etager"),
        is_shed=words(frame, "bygningstype").isin(("drivhus",)),
        may_be_home=words(frame, "bygningstype").isin(("", "bygning"))
        & ~words(frame, "residential", "beboelse").isin(("0", "false", "nej")),
        is_home=False,
        flats=numbers(frame, "dwellings", "boliger"),
    )
    if below := int((method == "underterraen").sum()):
        report.skip(f"{counted(below, 'footprint')} lie under the ground")
    return found[(method != "underterraen").to_numpy()].reset_index(drop=True)


def roads(downloads: Downloads, report: Report) -> gpd.GeoDataFrame:
    """As `road_classes.COLUMNS`."""
    frame, shapes = standing(downloads.themes["roads"], LINE, report)
    traffic, level = words(frame, "trafikart", "trafikartbrudt"), words(frame, "niveau")
    category = words(frame, "vejkategori", "vejklasse", "vejklassebrudt")
    kind = category.map(class_by_name).astype(object)
    kind = kind.mask(traffic == "motorvej", "motorway").mask(traffic == "motortrafikvej", "trunk")
    is_path = traffic.str.contains("sti|gaagade|gang") | (words(frame, "vejmidtetype") == "sti")
    if unknown := sorted(set(category[kind.isna() & ~is_path]) - {"", "ikketildelt", "ukendt"}):
        report.assume(f"the road categories {', '.join(unknown[:8])} are unknown, and taken for side streets")
    municipality = codes(frame, "kommunekode")
    code = codes(frame, "vejkode").replace(0, np.nan)
    return layer(
        shapes,
        id=frame["own"],
        name=texts(frame, "vejnavn"),
        road_class=kind.fillna(NO_CLASS).mask(is_path, PATHWAY),
        municipality=municipality,
        number=municipality * 10_000 + code,
        state_number=codes(frame, "cvfadmnr").replace(0, np.nan),
        ramp=flags(frame, "tilogfrakoersel"),
        roundabout=flags(frame, "rundkoersel"),
        tunnel=level.str.contains("tunnel"),
        bridge=level.str.contains("bro"),
    )


def railways(downloads: Downloads, report: Report) -> gpd.GeoDataFrame:
    frame, shapes = standing(downloads.themes["railways"], LINE, report)
    return layer(
        shapely.force_2d(shapes),
        id=frame["own"],
        tunnel=words(frame, "niveau").str.contains("tunnel"),
        kind=texts(frame, "sportype", "jernbanetype", "banetype"),
    )


def land_cover(downloads: Downloads, report: Report) -> gpd.GeoDataFrame:
    return together(
        [
            layer(shapely.force_2d(standing(downloads.themes[theme], POLYGON, report)[1]), kind=kind)
            for theme, kind in LAND_COVERS.items()
            if downloads.themes[theme]
        ]
    )
