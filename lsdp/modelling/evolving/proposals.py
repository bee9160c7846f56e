"""Where a new DTD comes from: files, a small amendment, the data itself, or an earlier version."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePosixPath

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
    ATTRIBUTE = "attribute"
    CHILD = "child"
    RENAME = "rename"
    VALUE = "value"


@dataclass(frozen=True)
class Amendment:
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
    """Files that the new DTD includes, and that the station has already, need not be given again."""
    for module in modules.modules_of(store.model):
        if proposal := module.proposal(store, files):
            return proposal
    bundle = Upload(files, also=_own_files(store))
    dtd = read_dtd(bundle, like=store.model.dtd)
    carrier = next((each for each in bundle.documents if each.prolog.doctype), None)
    doctype = carrier.prolog.doctype if carrier else None
    name = PurePosixPath(next(iter(bundle.include_resolver.texts), files[0].name)).name
    return Proposal(dtd, bundle.include_resolver.texts, f"Moved to {name}.", name, doctype.text if doctype else None)


def from_edited(store: Store, text: str) -> Proposal:
    bundle = Upload([from_text(own_name(store), text)], also=_own_files(store))
    if bundle.documents:
        raise Refusal("This is a document, and not a DTD. Begin with a declaration such as <!ELEMENT …>.")
    dtd = read_dtd(bundle, like=store.model.dtd)
    return Proposal(dtd, _with_main(store, bundle.include_resolver.texts[own_name(store)]), "Edited the DTD.")


def from_amendment(store: Store, wanted: Amendment) -> Proposal:
    dtd, name, attribute, renames = store.model.dtd, wanted.name.strip(), wanted.attribute, {}
    element = find_element(dtd, wanted.element)
    if attribute and attribute not in dtd.elements[element].attributes:
        raise Refusal(f"<{element}> has no attribute {attribute}. Choose another.")
    match wanted.action:
        case Action.ATTRIBUTE:
            presence = Presence.REQUIRED if wanted.is_required else Presence.IMPLIED
            added = Attribute(name, Declared(wanted.declared), presence, choices=tuple(dict.fromkeys(wanted.choices)))
            dtd, summary = amendments.add_attribute(dtd, element, added), f"Added {name} to <{element}>."
        case Action.CHILD:
            dtd = amendments.add_child(dtd, element, name, repeats=wanted.repeats, after=wanted.after)
            summary = f"Added <{name}> to <{element}>."
        case Action.VALUE:
            dtd = amendments.add_value(dtd, element, attribute, name)
            summary = f"Added the value “{name}” to {attribute} of <{element}>."
        case _ if attribute:
            dtd, renames = (
                amendments.rename_attribute(dtd, element, attribute, name),
                {path_of(element, attribute): name},
            )
            summary = f"Renamed {attribute} of <{element}> to {name}."
        case _:
            dtd, renames = amendments.rename_element(dtd, element, name), {element: name}
            summary = f"Renamed <{element}> to <{name}>."
    return Proposal(dtd, _with_main(store, write_dtd(dtd)), summary, renames=renames)


def from_data(store: Store) -> Proposal:
    dtd = extended_to_fit(store)
    return Proposal(dtd, _with_main(store, write_dtd(dtd)), "Extended the model to fit the data.")


def from_version(store: Store, number: int) -> Proposal:
    if not 0 < number < store.model.version:
        raise Refusal(f"The model is at version {store.model.version}. Name an earlier one.")
    dtd, sources = store.model_at(number).dtd, dtd_sources(store, number)
    return Proposal(dtd, sources, f"Went back to version {number}.", returns_to=number)


def editable_text(store: Store) -> str:
    """The main file as its author wrote it, if that says all; otherwise the DTD as one file."""
    dtd = store.model.dtd
    for text in list(dtd_sources(store).values())[:1]:
        with suppress(Refusal):
            if from_edited(store, text).dtd == dtd:
                return text
    return write_dtd(dtd)


def own_name(store: Store) -> str:
    return next((name for name in list(dtd_sources(store))[:1] if name.endswith(".dtd")), f"{store.name}.dtd")


def _own_files(store: Store) -> list[InputFile]:
    return [from_text(name, text) for name, text in dtd_sources(store).items()]


def _with_main(store: Store, text: str) -> dict[str, str]:
    """The other files stay, since documents that are loaded later may include them."""
    name = own_name(store)
    return {name: text} | {each: content for each, content in dtd_sources(store).items() if each != name}
