"""What the delivery's PDF says of the method, in Danish."""

from collections.abc import Collection

from mapping.acoustics.kinds import SourceKind
from mapping.denmark.numbers import short_number
from mapping.inputs.model import Layers
from mapping.methods.model import MethodText
from mapping.project import Project

_SUMMARY = (
    "Flystøjen er beregnet efter ECAC Doc 29, som bilag II, afsnit 2.7, til direktiv 2002/49/EF bygger på. "
    "Hver flyvning er en kæde af rette segmenter, der får deres niveau fra flytypens støjtabeller i "
    "ANP-databasen. Lden og Lnight er årsmidler. Dag er kl. 07–19, aften kl. 19–22 og nat kl. 22–07."
)
_DEPARTURES = (
    "Bekendtgørelsen henviser til Miljøstyrelsens vejledning nr. 5/1994, som programmet ikke følger. "
    "Forskellen mellem de to metoder er ikke kendt, og en aflevering efter bekendtgørelsen kræver "
    "Miljøstyrelsens accept af Doc 29.",
    "Udeladt: helikoptere, taxikørsel, hjælpemotorer (APU), motorafprøvning, landingsrunder, reduceret "
    "startkraft ud over ANP's egne procedurer, banens hældning, terræn, vandflader, afskærmning og "
    "maksimalniveauer.",
)
_CHECKED = (
    "Programmet gengiver de 99 niveauer i referenceeksemplerne i Doc 29, bind 3, inden for 0,01 dB, men er "
    "ikke certificeret. Eksemplerne afgør ikke følgende forhold, hvor programmet bruger sin egen "
    "fortolkning:"
)
_READINGS = (
    "Varigheden regnes af farten over jorden, altså flyvefarten minus modvinden.",
    "Krængning i sving ændrer motorstøjens retningsvirkning, men ikke flyets stigning.",
    "Uden for støjtabellernes motorkraft og afstande er der ekstrapoleret. Hvor det flytter en flytypes "
    "niveau mere end 5 dB, står det blandt advarslerne.",
)


def describe(project: Project, layers: Layers, kinds: Collection[SourceKind]) -> MethodText:
    airport = project.aircraft
    spread = {row.track for row in layers.flights.itertuples() if len(layers.routes[row.route].tracks) > 1}
    parameters = [
        ["Beregningshøjde", "banens niveau, over plant, blødt terræn; kortet gælder både 1,5 m og 4 m"],
        ["Flydata", ", ".join(path.name for path in airport.anp)],
        ["Lufthavnens højde", f"{short_number(airport.elevation)} m"],
        [
            "Vejr",
            f"{short_number(airport.temperature)} °C, {short_number(airport.pressure)} hPa og "
            f"{short_number(airport.headwind)} knob modvind",
        ],
        [
            "Luftabsorption",
            "tabellernes egen (SAE AIR-1845), ikke korrigeret til stedets vejr"
            if airport.humidity is None
            else f"korrigeret til {short_number(airport.humidity)} % luftfugtighed (SAE ARP 5534)",
        ],
        ["Krængning i sving", "medregnet" if airport.bank else "udeladt"],
        ["Spredning", f"syv delspor på {len(spread)} af flyvevejene" if spread else "ingen"],
        [
            "Reversering",
            f"profilernes motorkraft, med et tillæg på op til {short_number(airport.reverse_thrust_db)} dB"
            if airport.reverse_thrust_db
            else "profilernes motorkraft, uden tillæg",
        ],
    ]
    return MethodText(_SUMMARY, parameters, list(_DEPARTURES), _CHECKED, list(_READINGS))
