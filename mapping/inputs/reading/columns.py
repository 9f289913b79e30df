"""From a file's own columns to a schema's checked values."""

import json
import math
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from mapping.errors import InputError, Problem
from mapping.files.numbers import is_empty, parse_numbers
from mapping.files.tables import Table
from mapping.files.text import name_key, nearest, quoted, suggestion
from mapping.inputs.account import COUNTS
from mapping.inputs.findings import FEATURE, FILE, Findings
from mapping.inputs.reading.column_names import in_english, other_name, own_name
from mapping.inputs.schema import LABELS, Column, Schema
from mapping.project.layers import LayerSource

FAULTY = "_faulty"
"""A working column: true where a value was refused, so that nothing more is said of the row."""
DEFAULTED = "_defaulted_"
"""Starts the name of a working column of traffic's lines: true where a column's default is used."""
COORDINATE_COLUMNS = ("x", "y", "wkt")
_SUPPRESSED = re.compile(
    r"(<=?|≤|under|færre end) ?\d+|\.{1,3}|…|\*+|x|:|(diskret|anonym|fortrolig)\w*", re.IGNORECASE
)
_IS_SUPPRESSED = "is a count that the supplier has suppressed"
_FLAGS = dict.fromkeys(("1", "1.0", "1,0", "-1", "true", "t", "yes", "y", "ja", "j", "sand", "x"), 1.0)
_FLAGS |= dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "nej", "falsk"), 0.0)


def match_columns(
    raw: pd.DataFrame, table: Table | None, source: LayerSource, schema: Schema, findings: Findings
) -> dict[str, str]:
    """The file's name for each of the schema's columns that it has."""
    present = list(raw.columns)
    known = [*schema.column_names, *COORDINATE_COLUMNS]
    renamed = {name_key(ours): theirs for ours, theirs in source.columns.items()}
    problems = [
        Problem(
            f"{table} names {quoted(key)}, which is no column of the {schema.name} layer",
            suggestion(key, known) or f"Its columns are {', '.join(known)}.",
            str(source.path),
        )
        for table, keys in (("columns", source.columns), ("defaults", source.defaults))
        for key in keys
        if name_key(key) not in known
    ]
    matched = {}
    for ours in known:
        theirs = renamed.get(ours, ours)
        if found := own_name(theirs, present):
            matched[ours] = found
        elif ours in renamed:
            cure = suggestion(theirs, present) or f"Its columns are {', '.join(present[:40])}."
            problems.append(Problem(f"the file has no column {quoted(theirs)}", cure, str(source.path)))
    if problems:
        raise InputError(problems)
    matched |= _by_other_names(raw, table, source, schema, matched)
    _report_unread(raw, table, source, schema, matched, findings)
    return matched


def _by_other_names(
    raw: pd.DataFrame, table: Table | None, source: LayerSource, schema: Schema, matched: dict[str, str]
) -> dict[str, str]:
    """A Danish name counts unless most of its values say that it means something else."""
    free = [name for name in raw.columns if name not in matched.values()]
    found = {}
    for column in schema.columns:
        if column.name not in (*matched, "cell") and (theirs := other_name(column.name, free)):
            given = sum(not is_empty(value) for value in raw[theirs].tolist())
            wrong = _converted(raw[theirs], column, source.decimal, table)[1] if given else {}
            if column.required or len(wrong) <= given / 2:
                found[column.name] = theirs
    if not ({"wkt", "cell"} & matched.keys() or {"x", "y"} <= matched.keys()):
        ways = [{"x": "x", "y": "y"}, {"wkt": "wkt"}, {"x": "lon", "y": "lat"}]
        for way in ways + [{"cell": "cell"}] * ("cell" in schema.column_names):
            place = {ours: name for ours, word in way.items() if (name := other_name(word, free))}
            if len(place) == len(way):
                return found | place
    return found


def _report_unread(
    raw: pd.DataFrame,
    table: Table | None,
    source: LayerSource,
    schema: Schema,
    matched: dict[str, str],
    findings: Findings,
) -> None:
    """All of a typed table's; of a register's many, only those that look like one of ours."""
    others = []
    for theirs in (name for name in raw.columns if name not in matched.values()):
        meant = nearest(in_english(theirs), schema.column_names, cutoff=0.8)
        filled = bool(raw[theirs].notna().any())
        if meant and meant not in matched:
            cure = f'If it is "{meant}", rename it or add columns = {{ {meant} = "{theirs}" }}.'
            matters = filled and meant not in LABELS
            findings.notices.append(Problem("it is not read", cure, str(source.path), "", theirs, matters))
        elif table and filled:
            others.append(quoted(theirs))
    if others:
        message = f"{'the column' if len(others) == 1 else 'the columns'} {', '.join(others)} "
        message += "is not read" if len(others) == 1 else "are not read"
        cure = 'To have one read, say what it is with columns = { … = "…" }.'
        findings.notices.append(Problem(message, cure, str(source.path)))


def as_text(value: Any) -> str | None:
    if isinstance(value, dict | list | np.ndarray):
        return json.dumps(value.tolist() if isinstance(value, np.ndarray) else value, default=str)
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip()) or None
    if is_empty(value):
        return None
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def checked_values(
    raw: pd.DataFrame,
    table: Table | None,
    names: dict[str, str],
    source: LayerSource,
    schema: Schema,
    findings: Findings,
) -> pd.DataFrame:
    """Every column of the schema, NaN or None where a value is neither given nor has a default."""
    rows = _row_names(raw, names, source, "row" if table else "feature")
    defaults = {name_key(key): value for key, value in source.defaults.items()}
    faulty = np.zeros(len(raw), dtype=bool)
    columns = {}
    for column in schema.columns:
        values = np.full(len(raw), None if column.kind == "text" else np.nan)
        faults: dict[int, str] = {}
        if column.name in names:
            own = names[column.name]
            values, faults = _converted(raw[own], column, source.decimal, table)
            if column.name in COUNTS:
                _fill_suppressed(values, faults, raw[own], rows, source, findings)
            for cure in dict.fromkeys(_cure(column, why) for why in faults.values()):
                alike = {at: why for at, why in faults.items() if _cure(column, why) == cure}
                report_values(rows, raw[own], alike, cure, findings)
            faulty[list(faults)] = True
        empty = pd.isna(values)
        empty[list(faults)] = False
        if column.name in defaults:
            given = defaults[column.name]
            default, wrong = _converted(pd.Series([given], dtype=object), column, ".", None)
            if wrong:
                message = f"the default {quoted(given)} {wrong[0]}"
                raise InputError(
                    Problem(message, _cure(column, wrong[0]), str(source.path), column=column.name)
                )
            if column.name == "height":
                empty &= ~_height_follows(raw, names, source)
            values[empty] = default[0]
            if schema.repeats == "along":  # Told with the kilometres, once the geometry is read.
                columns[DEFAULTED + column.name] = pd.Series(empty)
            elif not (column.name == "height" and source.heights == "z"):
                findings.notice(rows[empty], f"the layer's default, {given}, is used", column=column.name)
        elif column.default is not None and (column.name in names or not column.required):
            values[empty] = column.default
        elif column.required and not (column.name == "height" and source.heights == "z"):
            unused = [name for name in raw.columns if name not in names.values()]
            report_missing(rows[empty], column.name, findings, None if column.name in names else unused)
            faulty |= empty
        columns[column.name] = pd.Series(values, dtype=values.dtype)
    return pd.concat([rows, pd.DataFrame(columns | {FAULTY: faulty})], axis=1)


def _fill_suppressed(
    values: np.ndarray,
    faults: dict[int, str],
    typed: pd.Series,
    rows: pd.DataFrame,
    source: LayerSource,
    findings: Findings,
) -> None:
    """Give the layer's value to counts such as `<3`, or else their true cause to the `faults`."""
    hidden = [at for at in faults if _SUPPRESSED.fullmatch(as_text(typed.iloc[at]) or "")]
    if source.suppressed is None:
        faults |= dict.fromkeys(hidden, _IS_SUPPRESSED)
        return
    hidden += [at for at in faults if as_text(typed.iloc[at]) in ("-", "–")]
    for at in hidden:
        values[at] = source.suppressed
        del faults[at]
    message = f"the count is suppressed, and {source.suppressed:g} is used"
    findings.notice(rows.iloc[sorted(hidden)], message, column=str(typed.name))


def _height_follows(raw: pd.DataFrame, names: dict[str, str], source: LayerSource) -> np.ndarray:
    """Where a building's floors give its height, which is better than the layer's default."""
    if "floors" not in names:
        return np.zeros(len(raw), dtype=bool)
    return parse_numbers(raw[names["floors"]], source.decimal)[0] > 0


def report_values(
    rows: pd.DataFrame, typed: pd.Series, faults: dict[int, str], cure: str, findings: Findings
) -> None:
    if faults:
        wrong = rows.iloc[sorted(faults)]
        findings.fault_each(
            wrong,
            lambda row: f"{quoted(as_text(typed.iloc[row.name]) or '')} {faults[row.name]}",
            cure,
            str(typed.name),
        )


def report_missing(
    rows: pd.DataFrame, name: str, findings: Findings, unused: list[str] | None = None
) -> None:
    """`unused` are the file's other columns, where it lacks this one altogether."""
    cure = f"Fill it in, or give the layer defaults = {{ {name} = {6 if name == 'height' else '…'} }}."
    if unused:
        cure += f' If it is one of {", ".join(unused[:20])}, say so with columns = {{ {name} = "…" }}.'
    findings.fault(rows, "the value is missing", cure, name)


def _row_names(raw: pd.DataFrame, names: dict[str, str], source: LayerSource, noun: str) -> pd.DataFrame:
    labels = [f"{noun} {number}" for number in raw.index.tolist()]
    own = names.get("cell") or names.get("id") or names.get("name") or names.get("plant")
    if own:
        texts = map(as_text, raw[own].tolist())
        labels = [
            f"{label} {quoted(text)}" if text else label for label, text in zip(labels, texts, strict=True)
        ]
    return pd.DataFrame({FILE: [file_label(source)] * len(raw), FEATURE: labels}, dtype=object)


def file_label(source: LayerSource) -> str:
    return f"{source.path}, layer {source.layer}" if source.layer else str(source.path)


def _converted(
    typed: pd.Series, column: Column, decimal: str | None, table: Table | None
) -> tuple[np.ndarray, dict[int, str]]:
    if column.kind == "text":
        texts = [as_text(value) for value in typed.tolist()]
        if column.choices is None:
            return np.array(texts, dtype=object), {}
        chosen = [text and column.choices.get(name_key(text)) for text in texts]
        faults = {at: "is unknown" for at, text in enumerate(texts) if text and not chosen[at]}
        return np.array(chosen, dtype=object), faults
    if column.kind == "flag":
        words = [None if is_empty(value) else str(as_text(value)).casefold() for value in typed.tolist()]
        faults = {at: "is neither yes nor no" for at, word in enumerate(words) if word and word not in _FLAGS}
        return np.array([_FLAGS.get(word or "", np.nan) for word in words], dtype=float), faults
    values, faults = table.numbers(str(typed.name), decimal) if table else parse_numbers(typed, decimal)
    for wrong, reason in (
        ((values % 1 > 0) & (column.kind == "integer"), "is not a whole number"),
        (values < column.low, "is negative" if column.low == 0 else f"is below {column.low:g}"),
        (values > column.high, f"is above {column.high:g}"),
    ):
        faults |= dict.fromkeys(np.flatnonzero(wrong).tolist(), reason)
    values[list(faults)] = np.nan
    return values, faults


def _cure(column: Column, reason: str) -> str:
    if reason == _IS_SUPPRESSED:
        return "Say what such cells stand for, with suppressed = 1.5 or the like beside the layer's path."
    if column.choices:
        return f"Write one of {', '.join(dict.fromkeys(column.choices.values()))}."
    if column.kind == "flag":
        return "Write 1 or 0, yes or no, ja or nej."
    if "ambiguous" in reason:
        return 'Remove the thousands separator, or name the decimal mark with decimal = "," or ".".'
    span = f" from {column.low:g}" if math.isfinite(column.low) else ""
    span += f" up to {column.high:g}" if math.isfinite(column.high) else ""
    return f"Give a number{span} {column.unit}".rstrip() + "."
