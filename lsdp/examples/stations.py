"""Creates the example stations of the demo."""

from dataclasses import dataclass
from pathlib import Path

from lsdp.files.inputs import from_path, open_files
from lsdp.modelling.creating import create_station
from lsdp.registry.types import NewStation
from lsdp.stations.models import Station
from lsdp.store.access import OPERATOR

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class _Example:
    """An example station. Its customisation, if it has one, is the TOML file of its name."""

    name: str
    title: str
    # Glob patterns for its files.
    patterns: list[str]
    template: str | None = None


# Those that depend on others come last.
_EXAMPLES = [
    _Example("harbour", "The Harbour Dictionary", ["harbour.xml"]),
    _Example("knots", "A Glossary of Knots (SGML)", ["knots.sgml"]),
    _Example("english", "English", ["english.xml"], "parole"),
    _Example("spanish", "Spanish", ["spanish.sgml"], "parole"),
    _Example("english-spanish", "English–Spanish", ["english-spanish.xml"], "mile"),
    _Example("lagoon", "Lagoon (CELLAR classes)", ["lagoon-classes.xml", "lagoon.xml"]),
    _Example("translations", "Four languages (PanLex)", ["*-*.txt"], "panlex"),
    _Example("logbook", "A Logbook (Salt)", ["logbook.conllu"], "salt"),
    _Example("on-deck", "On Deck (annotation graphs)", ["on-deck.TextGrid"], "agraph"),
]
# Only the template "mile" uses these.
_TIES = {"source": "english", "target": "spanish"}


def create_examples() -> None:
    """Create the example stations that the site lacks."""
    for example in _EXAMPLES:
        if not Station.objects.filter(name=example.name, is_ready=True).exists():
            create_station(_new_station(example), OPERATOR)


def _new_station(example: _Example) -> NewStation:
    paths: list[Path] = []
    for pattern in example.patterns:
        paths += sorted(FOLDER.glob(pattern))
    customisation = FOLDER / f"{example.name}.toml"
    return NewStation(
        example.name,
        open_files(paths),
        example.title,
        customisation=from_path(customisation) if customisation.exists() else None,
        template=example.template,
        ties=_TIES,
    )
