"""What the core asks of CELLAR."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from customisation.errors import Place, Refusal
from customisation.toml import BadSetting
from generator.model import Model
from lsdp.files.inputs import InputFile
from lsdp.modules.cellar import amending
from lsdp.modules.cellar.classes import ConceptualModel
from lsdp.modules.cellar.defaults import defaults_of
from lsdp.modules.cellar.generating import dtd_of
from lsdp.modules.cellar.reading import SOURCE, is_model, model_of, read_model, unknown_signatures
from lsdp.modules.cellar.sql_views import class_views
from lsdp.registry.modules import Module
from lsdp.registry.types import NewStation, Proposal
from lsdp.stations.models import Station
from lsdp.store.database import Store
from lsdp.store.sql import Sql

_NOT_DATA = (".dtd", ".xsd", ".txt", ".md")


class CellarModule(Module):
    name = "cellar"
    urls = "lsdp.modules.cellar.urls"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        return [("cellar", "Classes")] if self.name in station.modules else []

    def model_page(self, model: Model) -> str:
        return "cellar"

    def check_settings(self, model: Model) -> None:
        if self.concerns(model) and "CmObject" not in model.dtd.elements:
            raise BadSetting("This station was not made from a conceptual model. Remove this.", "modules", self.name)

    def prepare(self, new: NewStation) -> NewStation:
        model, others = _model_among(new.files)
        if model is None:
            return new
        new = replace(new, files=others, sources={SOURCE: model.text}, notices=list(unknown_signatures(model)))
        return replace(new, dtd=dtd_of(model), root=model.root, defaults=defaults_of(model))

    def proposal(self, store: Store, files: Sequence[InputFile]) -> Proposal | None:
        old, (new, _) = model_of(store), _model_among(files)
        if new is None:
            return None
        if new.dialect is not old.dialect:
            raise Refusal(f"The station’s model is in the {old.dialect} syntax, and this is not. Write it in that.")
        proposal = Proposal(dtd_of(new), {SOURCE: new.text}, "Moved to another conceptual model.")
        return replace(proposal, renames=amending.renames(old, new), defaults=defaults_of(new))

    def views(self, store: Store) -> Mapping[str, Sql]:
        return class_views(store)


def _model_among(files: Sequence[InputFile]) -> tuple[ConceptualModel | None, list[InputFile]]:
    """With the data files beside it."""
    models = [each for each in files if is_model(each)]
    if len(models) > 1:
        raise Refusal("This is a second conceptual model. Give one, with all the classes.", Place(models[1].name))
    others = [each for each in files if each not in models and not (each.suffix in _NOT_DATA and each.is_member)]
    return read_model(models[0]) if models else None, [each for each in others if each.suffix != ".xsd"]
