"""The example stations of the demo. Their text is model-written."""

from pathlib import Path

from lsdp.editing.creating import NewStation, create_station
from lsdp.formats.files import from_path, open_files
from lsdp.stations.models import Station
from lsdp.store.access import OPERATOR

FOLDER = Path(__file__).parent
_EXAMPLES = {
    "harbour": ("The Harbour Dictionary", "harbour.xml"),
    "knots": ("A Glossary of Knots (SGML)", "knots.sgml"),
}


def create_examples() -> None:
    """Make those that are missing."""
    for name, (title, document) in _EXAMPLES.items():
        if not Station.objects.filter(name=name, is_ready=True).exists():
            files, settings = open_files([FOLDER / document]), FOLDER / f"{name}.toml"
            customisation = from_path(settings) if settings.exists() else None
            create_station(NewStation(name, files, title, customisation=customisation), OPERATOR)
