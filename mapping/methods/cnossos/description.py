"""What the delivery's PDF says of the method, in Danish."""

from collections.abc import Collection, Iterable

from mapping.acoustics.kinds import INDUSTRY, RAILWAYS, ROADS, SourceKind
from mapping.denmark.numbers import short_number
from mapping.inputs.model import Layers
from mapping.methods.model import MethodText
from mapping.project import Project

_SUMMARY = (
    "Støjen er beregnet i oktavbånd fra 63 til 8.000 Hz med CNOSSOS-EU (bilag II til direktiv 2002/49/EF, "
    "som ændret ved direktiv 2015/996 og 2021/1226), i 4 m højde. Hver lydvej er beregnet både i homogene og "
    "i gunstige udbredelsesforhold, og de to er vægtet med deres andel af tiden. Dag er kl. 07–19, aften "
    "kl. 19–22 og nat kl. 22–07."
)
_CHECKED = (
    "Lydudbredelsen er afprøvet mod 23 af de 28 testeksempler i ISO/TR 17534-4, inden for 0,1 dB i hvert "
    "oktavbånd. Eksemplerne og bilaget afgør ikke følgende forhold, hvor programmet bruger sin egen "
    "fortolkning:"
)


def _by_period(texts: Iterable[str]) -> str:
    day, evening, night = texts
    return day if day == evening == night else f"{day} (dag), {evening} (aften) og {night} (nat)"


def _shares(shares: tuple[float, ...]) -> str:
    low, high = (short_number(round(100 * share, 1)) for share in (min(shares), max(shares)))
    return f"{low} %" if low == high else f"{low}–{high} % efter retning"


def describe(project: Project, layers: Layers, kinds: Collection[SourceKind]) -> MethodText:
    weather = project.weather
    reach = project.map.max_distance
    favourable = _by_period(map(_shares, weather.favourable))
    if "favourable" not in weather.model_fields_set:
        favourable += "; programmets forsigtige standardværdier, ikke danske vejrdata"
    parameters = [
        ["Lufttemperatur", _by_period(f"{short_number(value)} °C" for value in weather.temperature)],
        ["Luftfugtighed", _by_period(f"{short_number(value)} %" for value in weather.humidity)],
        ["Gunstige forhold", favourable],
        ["Største afstand", f"{short_number(reach)} m" if reach else "ingen fast grænse"],
    ]
    departures = []
    if INDUSTRY in kinds and not project.map.lateral_paths:
        departures.append("Lydvejene uden om bygninger og skærme er udeladt.")
    return MethodText(_SUMMARY, parameters, departures, _CHECKED, _readings(layers, kinds))


def _readings(layers: Layers, kinds: Collection[SourceKind]) -> list[str]:
    """Those that bear on this map."""
    found = [
        "Bygninger har flade, hårde tage og er regnet, som de er tegnet. En væg har absorptionskoefficienten "
        "0,2, hvor andet ikke er angivet.",
        "En kilde eller et beregningspunkt under middelplanet er sit eget spejlbillede.",
    ]
    if ROADS in kinds:
        found.append(
            "En vej er en linjekilde 0,05 m over en hård kørebane. En bro hæver kilden, men brodækket "
            "skærmer ikke."
        )
    if RAILWAYS in kinds:
        found.append(
            "Et spor er to linjekilder, 0,5 og 4 m over skinneoverkanten, som ligger på terrænet eller "
            "brodækket; dækket skærmer ikke. Retningsvirkningen følger lydvejens første, rette stykke. "
            "Refleksioner mellem togets side og en skærm langs sporet er regnet med tre spejlkilder, og er "
            "ikke afprøvet mod tal udefra."
        )
    if INDUSTRY in kinds:
        found.append(
            "For virksomheder går lydvejene uden om hver bygning for sig, også hvor bygninger rører "
            "hinanden, og kun fra punktkilder. Terrænet ved kilden er det, den står på, og hårdt på et tag. "
            "Hver kilde er korrigeret for sin driftstid i døgnet og i året."
        )
    if len(layers.vegetation) or len(layers.scattering):
        found.append("Metoden har ingen dæmpning for beplantning eller spredning, så de lag er ikke brugt.")
    return found
