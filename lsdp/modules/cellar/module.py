"""What the core asks of CELLAR."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from customisation.toml import BadSetting
from generator.model import Model
from lsdp.files.inputs import InputFile
from lsdp.modules.cellar import amending
from lsdp.modules.cellar.classes import TOP, ConceptualModel
from lsdp.modules.cellar.defaults import guess_customisation
from lsdp.modules.cellar.generating import generate_dtd
from lsdp.modules.cellar.reading import SOURCE, is_model, model_of, read_model, unknown_signatures
from lsdp.modules.cellar.sql_views import class_views
from lsdp.registry.modules import Module
from lsdp.registry.types import NewStation, Proposal
from lsdp.stations.models import Station
from lsdp.store.database import Store
from lsdp.store.sql import Sql

# In a folder or a zip, files with these suffixes are passed over.
_NOT_DATA = (".dtd", ".xsd", ".txt", ".md")


class CellarModule(Module):
    """Stations whose DTD is generated from a conceptual model."""

    name = "cellar"
    urls = "lsdp.modules.cellar.urls"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        return [("cellar", _("Classes"))] if self.name in station.modules else []

    def model_page(self, model: Model) -> str:
        return "cellar"

    def check_settings(self, model: Model) -> None:
        if self.concerns(model) and TOP not in model.dtd.elements:
            raise BadSetting(_("This station was not made from a conceptual model. Remove this."), "modules", self.name)

    def prepare(self, new: NewStation) -> NewStation:
        """If one of the files is a conceptual model, take the DTD and the first customisation from it."""
        model, data_files = _split_off_model(new.files)
        if model is None:
            return new
        return replace(
            new,
            files=data_files,
            sources={SOURCE: model.text},
            notices=list(unknown_signatures(model)),
            dtd=generate_dtd(model),
            root=model.root,
            defaults=guess_customisation(model),
        )

    def proposal(self, store: Store, files: Sequence[InputFile]) -> Proposal | None:
        """If one of the files is a conceptual model, propose the DTD that it generates."""
        old = model_of(store)
        new, _data_files = _split_off_model(files)
        if new is None:
            return None
        if new.dialect is not old.dialect:
            message = _("The station’s model is in the %(syntax)s syntax, and this is not. Write it in that.")
            raise Refusal(message % {"syntax": old.dialect})
        return Proposal(
            generate_dtd(new),
            {SOURCE: new.text},
            _("Moved to another conceptual model."),
            renames=amending.element_renames(old, new),
            defaults=guess_customisation(new),
        )

    def views(self, store: Store) -> Mapping[str, Sql]:
        return class_views(store)


def _split_off_model(files: Sequence[InputFile]) -> tuple[ConceptualModel | None, list[InputFile]]:
    """The conceptual model among some files, if any, and the data files beside it."""
    model_files = [file for file in files if is_model(file)]
    if len(model_files) > 1:
        message = _("This is a second conceptual model. Give one, with all the classes.")
        raise Refusal(message, Place(model_files[1].name))
    model = read_model(model_files[0]) if model_files else None
    data_files = [file for file in files if file not in model_files and _may_be_data(file)]
    return model, data_files


def _may_be_data(file: InputFile) -> bool:
    if file.is_member:
        return file.suffix not in _NOT_DATA
    return file.suffix != ".xsd"
