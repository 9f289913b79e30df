"""What the delivery's PDF says of the method, in Danish."""

from collections.abc import Collection

from mapping.acoustics.kinds import SourceKind
from mapping.inputs.model import Layers
from mapping.methods.model import MethodText
from mapping.project import Project
from mapping.project.calculation import MapSettings

_SUMMARY = (
    "Støjen fra virksomheder er beregnet i oktavbånd fra 63 til 8.000 Hz med den fælles nordiske "
    "beregningsmetode (Miljøstyrelsens vejledning 5/1993) og omregnet til årsmiddel efter afsnit B5.7.1. "
    "Dag er kl. 07–19, aften kl. 19–22 og nat kl. 22–07. Hver kilde er korrigeret for sin driftstid i "
    "døgnet og i året, og der er ikke givet tillæg for toner eller impulser."
)
_CHECKED = (
    "Programmet er afprøvet mod Referencelaboratoriets testeksempler. De dækker ikke følgende forhold, "
    "hvor programmet bruger sin egen fortolkning:"
)


def describe(project: Project, layers: Layers, kinds: Collection[SourceKind]) -> MethodText:
    parameters = [["Cmet", "C₀ = 1,54 dB (dag), 0,7 dB (aften) og 0 dB (nat)"]]
    return MethodText(_SUMMARY, parameters, _cmet(project.map), _CHECKED, _readings(layers))


def _cmet(settings: MapSettings) -> list[str]:
    if settings.cmet == "iso":
        return [
            "Cmet = C₀[1 − 10(hs + hb)/d] er trukket fra hver kildes bidrag, som i ISO 9613-2. "
            "Bekendtgørelsen skriver hs − hb, og at korrektionen lægges til, men henviser til standarden, "
            "bruger hs + hb i sin afstandsgrænse og begrunder korrektionen med mindre gunstigt vejr."
        ]
    return [
        "Cmet = C₀[1 − 10(hs − hb)/d] er lagt til hver kildes bidrag, som bekendtgørelsen er trykt. "
        "ISO 9613-2, som den henviser til, bruger hs + hb og trækker korrektionen fra."
    ]


def _readings(layers: Layers) -> list[str]:
    """Those that bear on this map."""
    found = [
        "En bygning skærmer med to kanter i højde med et fladt tag. Mellemrum under 1 m er lukket. Lydvejene "
        "uden om en bygning eller skærm går uden om alt, der hænger sammen med den over lydvejen, og "
        "tæller én gang. Der er ingen lydvej uden om ind i en lukket gård.",
        "Hvor mere end to kanter rager op over lydvejen, regnes der med de to mest betydende. Skærmningen "
        "findes derpå igen uden deres bygninger, og den største dæmpning gælder.",
        "En væg reflekterer, når dens refleksionskoefficient er over 0,2, og den rager op over den lyd, der "
        "er kommet hen over tagene. Koefficienten er 0,8, hvor andet ikke er angivet. Niveauet i lukkede "
        "gårde er derfor sandsynligvis for lavt.",
        "Linje- og arealkilder deles i punktkilder, hvis udstrækning er under halvdelen af afstanden til "
        "beregningspunktet. En kilde på et tag skærmes af sin egen bygning.",
    ]
    if layers.terrain:
        found.append(
            "Terrænet skærmer kun, hvor det hæver sig mere end 1 m over linjen mellem terrænet ved kilden og "
            "ved beregningspunktet."
        )
    if len(layers.vegetation):
        found.append(
            "Beplantning dæmper med op til fire grupper (et bælte eller 50 m skov). Værdierne er ikke "
            "kontrolleret mod vejledningens tekst."
        )
    if len(layers.scattering):
        found.append(
            "Spredning i procesanlæg dæmper pr. meter lydvej, højst 10 dB. Værdierne er ikke kontrolleret "
            "mod vejledningens tekst."
        )
    return found
