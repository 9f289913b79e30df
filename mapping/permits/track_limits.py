"""The motor-sport guideline's limits, and how a level is judged by them (chapter 6, 8.1 and 9.1)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from mapping.acoustics.decibels import to_level
from mapping.permits.limits import margin, number_or_none
from mapping.project.track import Session, Track

_SCATTERED = {"day": 55, "evening": 50}
_RESIDENTIAL = {"day": 50, "evening": 45}
_TABLE_6_1 = {"open-country": _SCATTERED} | dict.fromkeys(("mixed", "flats", "houses"), _RESIDENTIAL)
_OPENS = 7
_CHANGES = {"weekday": (18, 20), "saturday": (14, 18), "sunday": (_OPENS, _OPENS)}
"""When the lower limit starts, and when the track should close."""
ORDINARY_DAYS = 2
_ESTIMATE_MARGIN = 10
_UNCERTAINTY_ALLOWED = 5

Verdict = Literal["pass", "fail", "undecided", "no limit"]


@dataclass(frozen=True)
class TrackRating:
    period: str
    level: float | None
    """Lr over one hour: LA + 10 lg(minutes of driving / 60)."""
    limit: float | None
    margin: float | None
    verdict: Verdict
    reason: str


def rate_sessions(
    track: Track, neighbour: Mapping[str, Any], running: float | None, uncertainty: float | None
) -> list[TrackRating]:
    """`running` is LA while the vehicles drive. `uncertainty` is None for the simple method."""
    ratings = []
    for session in track.sessions:
        minutes = session.minutes_per_hour or track.minutes_per_hour
        level = None if running is None else running + float(to_level(minutes / 60))
        for period, kind in _periods(session):
            limit = number_or_none(neighbour.get(f"limit_{kind}"))
            if limit is None and kind in _TABLE_6_1.get(neighbour["area_type"], {}):
                limit = _TABLE_6_1[neighbour["area_type"]][kind] + track.allowance
            if session.competition:
                reason = "competitions are limited in number, not in level"
                ratings.append(TrackRating(period, level, None, None, "no limit", reason))
            elif kind == "closed":
                reason = "a track should be closed then, unless its noise is very low"
                ratings.append(TrackRating(period, level, None, None, "undecided", reason))
            elif limit is None:
                reason = f"table 6.1 has no limit here: give area_type or limit_{kind}"
                ratings.append(TrackRating(period, level, None, None, "undecided", reason))
            else:
                ratings.append(_judged(period, level, limit, uncertainty))
                if track.days_per_week > ORDINARY_DAYS:
                    ratings.append(_further_days(track, period, level, limit, uncertainty))
    return ratings


def _periods(session: Session) -> Iterator[tuple[str, str]]:
    """The session cut where the limit changes."""
    lower, closes = _CHANGES[session.day]
    spans = [
        (0, _OPENS, "closed"),
        (_OPENS, lower, "day"),
        (lower, closes, "evening"),
        (closes, 24, "closed"),
    ]
    for begins, ends, kind in [(0, 24, "closed")] if session.competition else spans:
        start, end = max(begins, session.start), min(ends, session.end)
        if start < end:
            yield f"{session.day} {start:02g}–{end:02g}", kind


def _further_days(
    track: Track, period: str, level: float | None, limit: float, uncertainty: float | None
) -> TrackRating:
    period = f"{period}, beyond {ORDINARY_DAYS} days a week"
    if track.further_days_reduction is None:
        reason = "the authority sets a lower limit for these days: give further_days_reduction"
        return TrackRating(period, level, None, None, "undecided", reason)
    return _judged(period, level, limit - track.further_days_reduction, uncertainty)


def _judged(period: str, level: float | None, limit: float, uncertainty: float | None) -> TrackRating:
    if level is None:
        return TrackRating(period, None, limit, None, "pass", "no sound")
    room = margin(level, limit)
    verdict: Verdict
    if uncertainty is None:
        verdict = "pass" if room > _ESTIMATE_MARGIN else "undecided"
        reason = "" if verdict == "pass" else "an estimate decides only over 10 dB below the limit"
    elif room < 0:
        verdict = "fail"
        reason = f"the excess is {'beyond' if -room > round(uncertainty, 1) else 'within'} the uncertainty"
    elif round(uncertainty - room, 1) > _UNCERTAINTY_ALLOWED:
        verdict = "undecided"
        reason = "with its uncertainty, the level is over 5 dB above the limit"
    else:
        verdict = "pass"
        reason = ""
    return TrackRating(period, level, limit, room, verdict, reason)
