"""The registers' columns, however a service, a shapefile or a spreadsheet has spelt them and their values."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from mapping.files.numbers import is_empty, parse_numbers
from mapping.files.text import name_key
from mapping.inputs.reading.columns import as_text

_LETTERS = str.maketrans({"æ": "ae", "ø": "oe", "å": "aa", "é": "e"})
_BBR_FIELD = re.compile(r"(byg|enh)\d{3}")
_UNIT = re.compile(r"(?<=\d) ?(%|km/[th]|m)$", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_SHAPEFILE_LETTERS = 10
_LONG_NAMES = (
    "bygningstype vejkategori vejmidtetype kommunekode rundkoersel tilogfrakoersel virkningtil objektstatus "
    "geometristatus vejstiklasse vejbestyrer koeretoejsart hast_gaeldende_hast hast_generel_hast "
    "hast_lokal_hast cpr_vejnavn gns_hastighed hast_graense aadt_koretojer jernbanetype"
)
_CUT = {name[:_SHAPEFILE_LETTERS]: name for name in _LONG_NAMES.split()}
ENDS = ("registreringtil", "virkningtil")


@lru_cache(maxsize=4096)
def key(name: object) -> str:
    """`id.lokalId` and `ID_LOKALID` are `idlokalid`. BBR's fields go by their number: `byg021`."""
    plain = name_key(name).translate(_LETTERS)
    plain = re.sub(r"[^a-z0-9]", "", _CUT.get(plain, plain))
    field = _BBR_FIELD.match(plain)
    return field[0] if field else plain


def with_keys(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.rename(columns=key).reset_index(drop=True)
    return frame.loc[:, ~frame.columns.duplicated()]


def texts(frame: pd.DataFrame, *names: str) -> pd.Series:
    """Of the first of the columns that has a value; empty text where none has."""
    found = pd.Series("", frame.index, dtype=object)
    for name in reversed([name for name in names if name in frame]):
        own = pd.Series([_text(value) for value in frame[name].tolist()], frame.index, dtype=object)
        found = own.where(own != "", found)
    return found


def _text(value: Any) -> str:
    text = "" if is_empty(value) else as_text(value) or ""
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _each_distinct(values: pd.Series, convert: Any, dtype: type) -> pd.Series:
    codes, distinct = pd.factorize(values)
    return pd.Series(np.array([convert(one) for one in distinct], dtype=dtype)[codes], values.index, dtype)


def words(frame: pd.DataFrame, *names: str) -> pd.Series:
    """A code list's values as keys: `Under anlæg` is `underanlaeg`."""
    return _each_distinct(texts(frame, *names), key, object)


def uuids(frame: pd.DataFrame, *names: str) -> pd.Series:
    """GeoDanmark's are in upper case, and ArcGIS adds braces."""
    plain = [text.strip("{}").lower() for text in texts(frame, *names)]
    return pd.Series(plain, frame.index, dtype=object)


def codes(frame: pd.DataFrame, *names: str) -> pd.Series:
    """The whole number that a value starts with: `0155`, `6.0`, `50 - Indenfor byzonetavler`."""

    def leading(text: str) -> float:
        found = re.match(r"[0-9]{1,15}", text)
        return float(found[0]) if found else np.nan

    return _each_distinct(texts(frame, *names), leading, float)


def numbers(frame: pd.DataFrame, *names: str, whole: bool = False) -> pd.Series:
    """Of the first column that has one. `12.500` is 12,500 of something `whole`, and else 12.5."""
    found = pd.Series(np.nan, frame.index)
    for name in (name for name in names if name in frame):
        column = frame[name]
        if not pd.api.types.is_numeric_dtype(column):
            column = pd.Series([_bare(value, whole) for value in column.tolist()], dtype=object)
        values, faults = parse_numbers(column, usual=".")
        if faults:
            values = parse_numbers(column, likely=",")[0]
        found = found.fillna(pd.Series(values, frame.index))
    return found


def _bare(value: Any, whole: bool) -> Any:
    """Without its unit, and if it is `whole` without its thousands separators."""
    if not isinstance(value, str):
        return value
    value = _UNIT.sub("", unicodedata.normalize("NFKC", value).strip())
    return re.sub(r"\D", "", value) if whole and _GROUPED.fullmatch(value) else value


def flags(frame: pd.DataFrame, *names: str) -> pd.Series:
    return words(frame, *names).isin(("true", "t", "1", "10", "ja", "yes", "sand"))


def has_ended(end: Any) -> bool:
    """Whether `registreringTil` or `virkningTil` closes the row. Databases write "never" as the year 9999."""
    return not is_empty(end) and "9999-" not in str(end)[:5] and not str(end).startswith(("99991231", '=""'))


def current(frame: pd.DataFrame) -> pd.Series:
    ended = pd.Series(False, frame.index)
    for name in (name for name in ENDS if name in frame):
        ended |= np.array([has_ended(end) for end in frame[name].tolist()], dtype=bool)
    return ~ended
