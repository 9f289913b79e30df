"""What every output says of road traffic that was assumed, and not counted."""

from typing import NamedTuple

from mapping.acoustics.kinds import ROADS
from mapping.noisemap.model import NoiseMap


class AssumedTraffic(NamedTuple):
    danish: str
    english: str
    brief: str
    """In Danish, for a picture's margin."""


def assumed_traffic(noise_map: NoiseMap, letters: str = ROADS.letters) -> AssumedTraffic | None:
    """Of the roads in the classes with these letters; None if all their traffic was given or counted."""
    roads = noise_map.roads
    if roads.empty or "traffic_source" not in roads or not set(letters) & set(ROADS.letters):
        return None
    roads = roads if ROADS.letter in letters else roads[roads["major"]]
    is_assumed = roads["traffic_source"] == "assumed"
    if not is_assumed.any():
        return None
    part, whole = (
        f"{max(metres / 1000, 0.1):.1f}" for metres in (roads.length[is_assumed].sum(), roads.length.sum())
    )
    stretch = f"{part} af {whole} km vej".replace(".", ",")
    return AssumedTraffic(
        f"Trafikken er antaget, ikke talt, på {stretch}. Dobbelt så meget trafik giver 3 dB mere.",
        f"The traffic is assumed, not counted, on {part} of {whole} km of road. Twice the "
        "traffic is 3 dB more.",
        f"Antaget trafik på {stretch}",
    )
