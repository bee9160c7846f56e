"""What the DOCTYPE of each document becomes, so that a dump is valid against the new DTD."""

import re
from collections.abc import Mapping
from functools import cached_property

from generator.dtd.declarations import Dtd, Entity, ExternalId
from generator.dtd.writer import write_dtd, write_entity, write_external
from generator.evolution.transition import Transition
from generator.tables import ASIDES, EXTRA, TableKind
from lsdp.files.decoding import decode
from lsdp.files.inputs import from_text
from lsdp.markup.prolog import DoctypeDeclaration, read_prolog
from lsdp.markup.tree import EntityStart
from lsdp.modelling.evolving.proposals import own_name
from lsdp.registry.types import Proposal
from lsdp.store.database import Store
from lsdp.store.history.dtd_changes import passages
from lsdp.store.models import Document
from lsdp.store.reading.entities import doctype_of, with_doctype
from lsdp.store.rows.extras import ASIDE_KINDS, read_extra

_DECLARES = re.compile(r"<!(?i:ELEMENT|ATTLIST|NOTATION)\s|%")
_NUMBERS = re.compile(r"[0-9]+")


def new_doctypes(store: Store, proposal: Proposal, forward: Transition) -> dict[int, str]:
    """For the documents whose DOCTYPE changes."""
    writer, earlier, changed = _Doctypes(store, proposal, forward), _earlier(store, proposal.returns_to), {}
    for key in Document.all.using(store.connection.alias).values_list("pk", flat=True):
        if (old := doctype_of(store, key)) and (new := earlier.get(key) or writer.following(old)) != old:
            changed[key] = new
    return changed


def _earlier(store: Store, version: int | None) -> dict[int, str]:
    """The DOCTYPE that each document had at a version, if it has had another since."""
    later = passages(store, version).values() if version else ()
    return {key: text for each in reversed(later) for text, keys in each.doctypes.items() for key in keys}


class _Doctypes:
    def __init__(self, store: Store, proposal: Proposal, forward: Transition) -> None:
        self._store, self._proposal, self._forward = store, proposal, forward
        self._written: dict[str, str] = {}

    def following(self, text: str) -> str:
        if text not in self._written:
            self._written[text] = text if self._proposal.dtd == self._store.model.dtd else self._rewritten(text)
        return self._written[text]

    def _rewritten(self, text: str) -> str:
        old, dtd = _read(text), self._proposal.dtd
        name = self._forward.element(getattr(self._store.model.dtd.find(old.name), "name", old.name))
        name, kept = old.name if dtd.fold(name) == dtd.fold(old.name) else name, self._entities_kept(old)
        if self._proposal.doctype:
            given = _read(self._proposal.doctype)
            return _doctype(name, given.external, _declared(kept) + (given.subset.text if given.subset else ""))
        if old.external is None:
            return _doctype(name, None, f"{_declared(kept)}\n{write_dtd(dtd)}")
        external = self._external(old.external)
        if (name, external) == (old.name, old.external) and not self._subset_is_outdated(old, kept):
            return text
        return _doctype(name, external, f"{_declared(kept)}\n" if kept else "")

    def _subset_is_outdated(self, old: DoctypeDeclaration, kept: Mapping[str, Entity]) -> bool:
        subset = old.subset.text if old.subset else ""
        is_redefined = any(f" {name} " in subset for name in self._forward.entities)
        return is_redefined or bool(_DECLARES.search(subset)) or any(f" {name} " not in subset for name in kept)

    def _external(self, old: ExternalId) -> ExternalId:
        """An address stays only for a later edition of the same DTD. A changed one is not what is published there."""
        folder, _, was = (old.system or "").rpartition("/")
        file = self._proposal.file or (was if was and not old.public and "//" not in folder else own_name(self._store))
        is_edition = file != was and _NUMBERS.sub("", file) == _NUMBERS.sub("", was)
        is_near = file == was and "//" not in folder
        return ExternalId(None, f"{folder}/{file}" if folder and (is_edition or is_near) else file)

    def _entities_kept(self, old: DoctypeDeclaration) -> dict[str, Entity]:
        """The document's own, and those that it uses and the new DTD lacks."""
        model, new = self._store.model, self._proposal.dtd.entities
        return {
            name: entity
            for name, entity in with_doctype(model, old.text).entities.items()
            if entity != model.dtd.entities.get(name) or (name not in new and (entity.notation or name in self._used))
        }

    @cached_property
    def _used(self) -> set[str]:
        store = self._store
        marks = store.select(f"SELECT DISTINCT text FROM {ASIDES.name} WHERE kind = %s", [ASIDE_KINDS[EntityStart]])
        used = {name for (name,) in marks}
        for table in (name for name in store.usage if store.model.schema.by_name[name].kind is not TableKind.LIST):
            select = f"SELECT {EXTRA.name} FROM {store.quote(table)} WHERE {EXTRA.name} LIKE %s OR {EXTRA.name} LIKE %s"
            for extra in (read_extra(text) for (text,) in store.select(select, ['%"entities"%', '%"spellings"%'])):
                used.update(name for *_, name in extra.get("entities", ()))
                pieces = (piece for each in extra.get("spellings", {}).values() for piece in each)
                used.update(piece[0] for piece in pieces if isinstance(piece, list))
        return _with_nested(used, store.model.dtd)


def _with_nested(names: set[str], dtd: Dtd) -> set[str]:
    for name in (queue := list(names)):
        inner = set(re.findall(r"&([^\s&;#]+);", dtd.entities[name].value)) if name in dtd.entities else set()
        queue += inner - names
        names |= inner
    return names


def _read(text: str) -> DoctypeDeclaration:
    declaration = read_prolog(decode(from_text("doctype.xml", f"{text}<x/>"))).doctype
    assert declaration
    return declaration


def _declared(entities: Mapping[str, Entity]) -> str:
    return "".join(f"\n{write_entity(each)}" for each in entities.values())


def _doctype(name: str, external: ExternalId | None, subset: str) -> str:
    words = [name, *([write_external(external)] if external else []), *([f"[{subset}]"] if subset else [])]
    return f"<!DOCTYPE {' '.join(words)}>"
