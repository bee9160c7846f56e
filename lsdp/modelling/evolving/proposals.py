"""Where a new DTD comes from: files, a small amendment, the data itself, or an earlier version."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePosixPath

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd import amendments
from generator.dtd.declarations import Attribute, Declared, Presence
from generator.dtd.writer import write_dtd
from generator.evolution.decisions import path_of
from generator.fitting import find_element
from lsdp.files.inputs import InputFile, from_text
from lsdp.markup.dtds import read_dtd
from lsdp.markup.upload import Upload
from lsdp.modelling.evolving.extending import extended_to_fit
from lsdp.registry import modules
from lsdp.registry.types import Proposal
from lsdp.store.database import Store
from lsdp.store.schema.versions import dtd_sources


class Action(StrEnum):
    """What an amendment does: add an attribute, a child or a value, or rename something."""

    ATTRIBUTE = "attribute"
    CHILD = "child"
    RENAME = "rename"
    VALUE = "value"


@dataclass(frozen=True)
class Amendment:
    """One small change to an element, as a form asks for it."""

    action: str
    element: str
    # The new name, or the value that is added.
    name: str
    # For a rename or a value, the attribute that it is about, if any.
    attribute: str = ""
    declared: str = Declared.CDATA
    choices: Sequence[str] = ()
    is_required: bool = False
    repeats: bool = False
    after: str | None = None


def from_files(store: Store, files: Sequence[InputFile]) -> Proposal:
    """Propose the DTD in some files. Those that it includes, and that the station has, need not be given again."""
    for module in modules.modules_of(store.model):
        if proposal := module.proposal(store, files):
            return proposal

    upload = Upload(files, also=_stored_files(store))
    dtd = read_dtd(upload, like=store.model.dtd)
    doctypes = (document.prolog.doctype for document in upload.documents)
    doctype = next((declaration.text for declaration in doctypes if declaration), None)
    sources = upload.include_resolver.texts
    main_path = next(iter(sources), files[0].name)
    name = PurePosixPath(main_path).name
    return Proposal(dtd, sources, _("Moved to %(file)s.") % {"file": name}, name, doctype)


def from_edited(store: Store, text: str) -> Proposal:
    """Propose a new text for the DTD's main file."""
    name = main_dtd_name(store)
    upload = Upload([from_text(name, text)], also=_stored_files(store))
    if upload.documents:
        raise Refusal(_("This is a document, and not a DTD. Begin with a declaration such as <!ELEMENT …>."))
    dtd = read_dtd(upload, like=store.model.dtd)
    return Proposal(dtd, _sources_with_main(store, upload.include_resolver.texts[name]), _("Edited the DTD."))


def from_amendment(store: Store, wanted: Amendment) -> Proposal:
    """Propose today's DTD with one small change."""
    dtd = store.model.dtd
    element = find_element(dtd, wanted.element)
    attribute = wanted.attribute
    name = wanted.name.strip()
    names = {"element": element, "attribute": attribute, "name": name}
    if attribute and attribute not in dtd.elements[element].attributes:
        raise Refusal(_("<%(element)s> has no attribute %(attribute)s. Choose another.") % names)

    renames = {}
    match wanted.action:
        case Action.ATTRIBUTE:
            presence = Presence.REQUIRED if wanted.is_required else Presence.IMPLIED
            added = Attribute(name, Declared(wanted.declared), presence, choices=tuple(dict.fromkeys(wanted.choices)))
            dtd = amendments.add_attribute(dtd, element, added)
            summary = _("Added %(name)s to <%(element)s>.")
        case Action.CHILD:
            dtd = amendments.add_child(dtd, element, name, repeats=wanted.repeats, after=wanted.after)
            summary = _("Added <%(name)s> to <%(element)s>.")
        case Action.VALUE:
            dtd = amendments.add_value(dtd, element, attribute, name)
            summary = _("Added the value “%(name)s” to %(attribute)s of <%(element)s>.")
        case _ if attribute:
            dtd = amendments.rename_attribute(dtd, element, attribute, name)
            renames[path_of(element, attribute)] = name
            summary = _("Renamed %(attribute)s of <%(element)s> to %(name)s.")
        case _:
            dtd = amendments.rename_element(dtd, element, name)
            renames[element] = name
            summary = _("Renamed <%(element)s> to <%(name)s>.")
    return Proposal(dtd, _sources_with_main(store, write_dtd(dtd)), summary % names, renames=renames)


def from_data(store: Store) -> Proposal:
    """Propose today's DTD, extended to fit the data."""
    dtd = extended_to_fit(store)
    return Proposal(dtd, _sources_with_main(store, write_dtd(dtd)), _("Extended the model to fit the data."))


def from_version(store: Store, number: int) -> Proposal:
    """Propose going back to an earlier version of the model."""
    current = store.model.version
    if not 0 < number < current:
        raise Refusal(_("The model is at version %(version)s. Name an earlier one.") % {"version": current})
    summary = _("Went back to version %(version)s.") % {"version": number}
    return Proposal(store.model_at(number).dtd, dtd_sources(store, number), summary, returns_to=number)


def editable_text(store: Store) -> str:
    """The main file as its author wrote it, if that says all; otherwise the DTD as one file."""
    dtd = store.model.dtd
    main_text = next(iter(dtd_sources(store).values()), None)
    if main_text is not None:
        with suppress(Refusal):
            if from_edited(store, main_text).dtd == dtd:
                return main_text
    return write_dtd(dtd)


def main_dtd_name(store: Store) -> str:
    """The name of the DTD's main file; or one made from the station's, if the DTD came inside another file."""
    first_name = next(iter(dtd_sources(store)), "")
    return first_name if first_name.endswith(".dtd") else f"{store.name}.dtd"


def _stored_files(store: Store) -> list[InputFile]:
    return [from_text(name, text) for name, text in dtd_sources(store).items()]


def _sources_with_main(store: Store, main_text: str) -> dict[str, str]:
    """The DTD's files, with a new main one. The others stay, since documents that are loaded later may include them."""
    main_name = main_dtd_name(store)
    others = {name: text for name, text in dtd_sources(store).items() if name != main_name}
    return {main_name: main_text, **others}
