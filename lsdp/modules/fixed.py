"""What the modules share whose stations all have one DTD, which may be added to but not taken from."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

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


class FixedModule(Module):
    """Its template bears its name, as do the DTD and the customisation in its folder."""

    title: str
    label: str
    folder: Path

    def __init__(self) -> None:
        self.templates = {self.name: Template(self.label, self._create)}

    @cached_property
    def dtd(self) -> Dtd:
        return read_dtd(Upload([from_path(self.folder / f"{self.name}.dtd")]))

    @cached_property
    def defaults(self) -> Customisation:
        return read_customisation((self.folder / f"{self.name}.toml").read_text(encoding="utf-8"))

    def recognises(self, file: InputFile) -> bool:
        """Whether it can only be meant for this kind of station."""
        return False

    def prepare(self, new: NewStation) -> NewStation:
        is_open = not (new.infers or any(each.suffix == ".dtd" for each in new.files))
        return self._with_model(new) if is_open and any(map(self.recognises, new.files)) else new

    def check_settings(self, model: Model) -> None:
        if self.concerns(model) and (lack := self._lack(model)):
            raise BadSetting(lack, "modules", self.name)

    def fit(self, before: Model, after: Model) -> Model:
        if self.concerns(before) and (lack := self._lack(after)):
            raise Refusal(lack)
        return after

    def _create(self, new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
        require_no_dtd(new)
        return create_station(self._with_model(new), by, progress)

    def _with_model(self, new: NewStation) -> NewStation:
        sources = {f"{self.name}.dtd": (self.folder / f"{self.name}.dtd").read_text(encoding="utf-8")}
        return replace(new, dtd=self.dtd, root=next(iter(self.dtd.elements)), sources=sources, defaults=self.defaults)

    def _lack(self, model: Model) -> str | None:
        """The module's SQL counts on its records and its columns."""
        for name, own in map_schema(self.dtd, self.defaults).elements.items():
            now = model.schema.elements.get(name)
            if not (now and set(own.columns) <= set(now.columns) and self._keeps_children(model, name)):
                return f"{self.title} needs <{name}> with the parts and types that it came with. Only add to it."
        if model.records != set(self.defaults.records):
            return f"{self.title} lists {', '.join(f'<{each}>' for each in self.defaults.records)}. Keep it so."
        return None

    def _keeps_children(self, model: Model, name: str) -> bool:
        return set(self.dtd.elements[name].children) <= set(model.dtd.elements[name].children)


def table(store: Store, element: str) -> str:
    """Its name, ready for SQL."""
    return store.quote(store.model.schema.elements[element].name)


def require_kind(store: Store, name: str, what: str) -> None:
    if name not in store.model.customisation.modules:
        raise Refusal(f"“{store.name}” is not {what}. Make one with: lsdp create NAME --template {name}")
