"""The example stations of the demo, and the plain dictionary as a template. Their text is model-written."""

from dataclasses import replace
from pathlib import Path

from customisation.settings import StationSettings
from customisation.toml import read_customisation
from lsdp.files.inputs import from_path, from_text, open_files
from lsdp.modelling.creating import create_station, from_template
from lsdp.registry.modules import Module, Template
from lsdp.registry.types import LoadReport, NewStation
from lsdp.stations.models import Station
from lsdp.store.access import OPERATOR, Author
from lsdp.store.progress import Progress

FOLDER = Path(__file__).parent
# The title, the files and the template of each. Those that depend on others come last.
_EXAMPLES = {
    "harbour": ("The Harbour Dictionary", "harbour.xml", None),
    "knots": ("A Glossary of Knots (SGML)", "knots.sgml", None),
    "english": ("English", "english.xml", "parole"),
    "spanish": ("Spanish", "spanish.sgml", "parole"),
    "english-spanish": ("English–Spanish", "english-spanish.xml", "mile"),
    "lagoon": ("Lagoon (CELLAR classes)", "lagoon-classes.xml lagoon.xml", None),
    "translations": ("Four languages (PanLex)", "*-*.txt", "panlex"),
    "logbook": ("A Logbook (Salt)", "logbook.conllu", "salt"),
    "on-deck": ("On Deck (annotation graphs)", "on-deck.TextGrid", "agraph"),
}
_TIES = {"source": "english", "target": "spanish"}


def create_examples() -> None:
    """Make those that are missing."""
    for name, (title, names, template) in _EXAMPLES.items():
        if not Station.objects.filter(name=name, is_ready=True).exists():
            files, settings = (
                open_files(it for each in names.split() for it in sorted(FOLDER.glob(each))),
                FOLDER / f"{name}.toml",
            )
            customisation = from_path(settings) if settings.exists() else None
            new = NewStation(name, files, title, customisation=customisation, template=template, ties=_TIES)
            create_station(new, OPERATOR)


def _create_dictionary(new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
    dtd, settings = ((FOLDER / f"harbour.{each}").read_text(encoding="utf-8") for each in ("dtd", "toml"))
    defaults = replace(read_customisation(settings), station=StationSettings(), modules={})
    return create_station(from_template(new, from_text("dictionary.dtd", dtd), "dictionary", defaults), by, progress)


class Examples(Module):
    templates = {"dictionary": Template("A plain dictionary: headwords, senses and examples", _create_dictionary)}
