"""Offers the model of the Harbour Dictionary as a template."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from customisation.settings import StationSettings
from customisation.toml import read_customisation
from lsdp.examples.stations import FOLDER
from lsdp.files.inputs import from_text
from lsdp.modelling.creating import create_station, from_template
from lsdp.registry.modules import Module, Template
from lsdp.registry.types import LoadReport, NewStation
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.progress import Progress


def _create_dictionary(new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
    dtd = from_text("dictionary.dtd", (FOLDER / "harbour.dtd").read_text(encoding="utf-8"))
    customisation = read_customisation((FOLDER / "harbour.toml").read_text(encoding="utf-8"))
    # Only what it says of the elements suits other dictionaries.
    defaults = replace(customisation, station=StationSettings(), modules={})
    return create_station(from_template(new, dtd, "dictionary", defaults), by, progress)


class ExamplesModule(Module):
    """A module that brings nothing but the template of a plain dictionary."""

    templates = {"dictionary": Template(_("A plain dictionary: headwords, senses and examples"), _create_dictionary)}
