"""A plant's noise at its neighbours against its permit: reference periods, no Cmet, and penalties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import geopandas as gpd
import numpy as np

from mapping.acoustics.decibels import level_sum, to_energy, to_level
from mapping.acoustics.periods import REFERENCE_PERIODS, ReferencePeriod
from mapping.denmark.limits import PENALTY
from mapping.files.text import name_key
from mapping.inputs.model import LWA_COLUMNS, Layers
from mapping.levels.model import ReceiverLevels
from mapping.permits.limits import expanded_uncertainty, margin, number_or_none, receiver_limits

NIGHT_MAXIMUM = "night-max"


@dataclass(frozen=True)
class Contribution:
    source: str
    power: float
    """The source's LWA corrected for its running time in the period; for the night's maximum, `lwa_max`."""
    level: float
    share: float | None
    """Of the sound energy at the receiver; None for the night's maximum."""


@dataclass(frozen=True)
class Rating:
    """One plant at one receiver in one period. Levels are in dB, and None where there is no sound."""

    plant: str
    receiver: str
    period: str
    laeq: float | None
    penalty: float
    level: float | None
    """What the limit applies to: Lr = LAeq + penalty, or LpAmax."""
    limit: float | None
    margin: float | None
    """The limit less the level: negative is too loud."""
    uncertainty: float | None
    verdict: Literal["pass", "fail", "no limit"]
    significant: bool
    """Whether the margin, on either side, is greater than the uncertainty."""
    sources: tuple[Contribution, ...]
    """The strongest first."""


def rate(layers: Layers, levels: Sequence[ReceiverLevels]) -> list[Rating]:
    """The limits apply to each plant by itself. A receiver that names a plant is that plant's alone."""
    ratings = []
    plants = layers.industry["plant"].map(name_key)
    for key, rows in layers.industry.groupby(plants, sort=False).indices.items():
        sources = layers.industry.iloc[rows]
        for receiver, heard in zip(layers.receivers.to_dict("records"), levels, strict=True):
            if name_key(receiver["plant"]) not in ("", key):
                continue
            running = np.array([heard.sources[row].laeq for row in rows], dtype=float)
            loudest = np.array([heard.sources[row].loudest for row in rows], dtype=float)
            ratings += [_in_period(period, sources, running, receiver) for period in REFERENCE_PERIODS]
            if sources["lwa_max"].notna().any():
                ratings.append(_night_maximum(sources, loudest, receiver))
    return ratings


def _in_period(
    period: ReferencePeriod, sources: gpd.GeoDataFrame, running: np.ndarray, receiver: Mapping[str, Any]
) -> Rating:
    shares = sources[f"share_{period.column}"].to_numpy()
    energy = np.nan_to_num(to_energy(running)) / sources["overlap"].to_numpy() * shares
    heard = np.argsort(-energy, kind="stable")[: np.count_nonzero(energy)]
    powers = sources["lwa"].to_numpy() + to_level(shares)
    ids = sources["id"].tolist()
    ranked = [
        Contribution(
            ids[at], float(powers[at]), float(to_level(energy[at])), float(energy[at] / energy.sum())
        )
        for at in heard
    ]
    laeq = number_or_none(to_level(energy.sum()))
    said = number_or_none(receiver["penalty"])
    penalised = bool((sources["penalty"].iloc[heard] == 1).any() if said is None else said and ranked)
    uncertainty = expanded_uncertainty(energy, sources["spread"]) if ranked else None
    limit = receiver_limits(receiver)[period.limit]
    return _rating(sources, receiver, period.name, laeq, PENALTY * penalised, limit, uncertainty, ranked)


def _night_maximum(sources: gpd.GeoDataFrame, loudest: np.ndarray, receiver: Mapping[str, Any]) -> Rating:
    """The loudest single source, with all of `lwa_max` where it is heard best. Maxima do not add."""
    peaks = sources["lwa_max"].to_numpy()
    levels = loudest - level_sum(sources[list(LWA_COLUMNS)].to_numpy()) + peaks
    heard = np.flatnonzero(np.isfinite(levels) & (sources["share_ref_night"].to_numpy() > 0))
    heard = heard[np.argsort(-levels[heard], kind="stable")]
    ranked = [Contribution(sources["id"].iloc[at], float(peaks[at]), float(levels[at]), None) for at in heard]
    uncertainty = expanded_uncertainty([1], sources["spread"].iloc[heard[:1]]) if ranked else None
    level = ranked[0].level if ranked else None
    return _rating(
        sources, receiver, NIGHT_MAXIMUM, level, 0.0, receiver_limits(receiver)["max"], uncertainty, ranked
    )


def _rating(
    sources: gpd.GeoDataFrame,
    receiver: Mapping[str, Any],
    period: str,
    calculated: float | None,
    penalty: float,
    limit: float | None,
    uncertainty: float | None,
    ranked: list[Contribution],
) -> Rating:
    level = None if calculated is None else calculated + penalty
    room = None if level is None or limit is None else margin(level, limit)
    return Rating(
        plant=sources["plant"].iloc[0],
        receiver=receiver["id"],
        period=period,
        laeq=None if period == NIGHT_MAXIMUM else calculated,
        penalty=penalty,
        level=level,
        limit=limit,
        margin=room,
        uncertainty=uncertainty,
        verdict="no limit" if limit is None else "fail" if room is not None and room < 0 else "pass",
        significant=room is not None and abs(room) > round(uncertainty or 0, 1),
        sources=tuple(ranked),
    )
