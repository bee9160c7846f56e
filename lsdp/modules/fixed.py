"""The base of the modules whose stations all have one DTD, which may be added to but not taken from."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.settings import Customisation
from customisation.toml import BadSetting, read_customisation
from generator.dtd.declarations import Dtd
from generator.mapping import map_schema
from generator.model import Model
from lsdp.files.inputs import InputFile, from_path
from lsdp.markup.dtds import read_dtd
from lsdp.markup.upload import Upload
from lsdp.modelling.creating import create_station, require_no_dtd
from lsdp.registry.modules import Module, Template
from lsdp.registry.types import LoadReport, NewStation
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.progress import Progress

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise


class FixedModule(Module):
    """A module with a shipped DTD. Its template bears its name, as do the DTD and the customisation in its folder."""

    # What messages call the module.
    title: "_StrOrPromise"
    # The label of its template.
    label: "_StrOrPromise"
    folder: Path

    def __init__(self) -> None:
        self.templates = {self.name: Template(self.label, self._create)}

    @cached_property
    def dtd(self) -> Dtd:
        return read_dtd(Upload([from_path(self._dtd_path)]))

    @cached_property
    def defaults(self) -> Customisation:
        return read_customisation((self.folder / f"{self.name}.toml").read_text(encoding="utf-8"))

    def recognises(self, file: InputFile) -> bool:
        """Whether a file can only be meant for this kind of station."""
        return False

    def prepare(self, new: NewStation) -> NewStation:
        """Give a new station the module's model if its files call for it, and it has no other DTD."""
        if new.infers or any(file.suffix == ".dtd" for file in new.files):
            return new
        if any(self.recognises(file) for file in new.files):
            return self._with_model(new)
        return new

    def check_settings(self, model: Model) -> None:
        if self.concerns(model) and (problem := self._why_unsuitable(model)):
            raise BadSetting(problem, "modules", self.name)

    def fit(self, before: Model, after: Model) -> Model:
        if self.concerns(before) and (problem := self._why_unsuitable(after)):
            raise Refusal(problem)
        return after

    @property
    def _dtd_path(self) -> Path:
        return self.folder / f"{self.name}.dtd"

    def _create(self, new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
        require_no_dtd(new)
        return create_station(self._with_model(new), by, progress)

    def _with_model(self, new: NewStation) -> NewStation:
        sources = {self._dtd_path.name: self._dtd_path.read_text(encoding="utf-8")}
        root = next(iter(self.dtd.elements))
        return replace(new, dtd=self.dtd, root=root, sources=sources, defaults=self.defaults)

    def _why_unsuitable(self, model: Model) -> str | None:
        """What a model lacks of the records and the columns that the module's SQL counts on, if anything."""
        for name, shipped_table in map_schema(self.dtd, self.defaults).elements.items():
            table = model.schema.elements.get(name)
            keeps_columns = table is not None and set(shipped_table.columns) <= set(table.columns)
            if not keeps_columns or not self._keeps_children(model, name):
                message = _("%(module)s needs <%(name)s> with the parts and types that it came with. Only add to it.")
                return message % {"module": self.title, "name": name}
        if model.records != set(self.defaults.records):
            records = ", ".join(f"<{name}>" for name in self.defaults.records)
            return _("%(module)s lists %(records)s. Keep it so.") % {"module": self.title, "records": records}
        return None

    def _keeps_children(self, model: Model, name: str) -> bool:
        return set(self.dtd.elements[name].children) <= set(model.dtd.elements[name].children)


def quoted_table(store: Store, element: str) -> str:
    """The name of an element's table, quoted for SQL."""
    return store.quote(store.model.schema.elements[element].name)


def require_kind(store: Store, name: str, what: str) -> None:
    """Refuse a station that does not use the module `name`. `what` names such a station, with its article."""
    if name not in store.model.customisation.modules:
        raise Refusal(f"“{store.name}” is not {what}. Make one with: lsdp create NAME --template {name}")
