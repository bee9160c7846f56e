"""What the DOCTYPE of each document becomes, so that a dump is valid against the new DTD."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property

from generator.dtd.declarations import Dtd, Entity, ExternalId
from generator.dtd.writer import write_dtd, write_entity, write_external
from generator.evolution.transition import Transition
from generator.tables import ASIDES, EXTRA, TableKind
from lsdp.files.decoding import decode
from lsdp.files.inputs import from_text
from lsdp.markup.prolog import DoctypeDeclaration, read_prolog
from lsdp.markup.tree import EntityStart
from lsdp.modelling.evolving.proposals import main_dtd_name
from lsdp.registry.types import Proposal
from lsdp.store.database import Store
from lsdp.store.history.dtd_changes import dtd_changes_by_version
from lsdp.store.models import Document
from lsdp.store.reading.entities import doctype_of, with_doctype
from lsdp.store.rows.extras import ASIDE_KINDS, read_extra

# What, in an internal subset, may declare more than general entities.
_MODEL_DECLARATION = re.compile(r"<!(?i:ELEMENT|ATTLIST|NOTATION)\s|%")
_ENTITY_REFERENCE = re.compile(r"&([^\s&;#]+);")
_NUMBERS = re.compile(r"[0-9]+")


def new_doctypes(store: Store, proposal: Proposal, forward: Transition) -> dict[int, str]:
    """The new DOCTYPE of each document whose DOCTYPE changes, by the document's key."""
    rewriter = _DoctypeRewriter(store, proposal, forward)
    earlier = _doctypes_at(store, proposal.returns_to) if proposal.returns_to else {}
    changed = {}
    for key in Document.all.using(store.connection.alias).values_list("pk", flat=True):
        old = doctype_of(store, key)
        if not old:
            continue
        new = earlier.get(key) or rewriter.rewrite(old)
        if new != old:
            changed[key] = new
    return changed


def _doctypes_at(store: Store, version: int) -> dict[int, str]:
    """The DOCTYPE that each document had at a version, if it has had another since."""
    doctypes: dict[int, str] = {}
    for dtd_change in reversed(dtd_changes_by_version(store, version).values()):
        for text, keys in dtd_change.doctypes.items():
            doctypes.update(dict.fromkeys(keys, text))
    return doctypes


class _DoctypeRewriter:
    """Rewrites DOCTYPEs for one proposal. Many documents have the same, so each is done once."""

    def __init__(self, store: Store, proposal: Proposal, forward: Transition) -> None:
        self._store = store
        self._proposal = proposal
        self._forward = forward
        self._cache: dict[str, str] = {}

    def rewrite(self, text: str) -> str:
        if text not in self._cache:
            is_same_dtd = self._proposal.dtd == self._store.model.dtd
            self._cache[text] = text if is_same_dtd else self._for_new_dtd(text)
        return self._cache[text]

    def _for_new_dtd(self, text: str) -> str:
        old = _parse_doctype(text)
        root = self._new_root(old.name)
        entities = self._entities_to_keep(old)
        declarations = "".join(f"\n{write_entity(entity)}" for entity in entities.values())
        if self._proposal.doctype:
            given = _parse_doctype(self._proposal.doctype)
            return _write_doctype(root, given.external, declarations + _subset_of(given))
        if old.external is None:
            return _write_doctype(root, None, f"{declarations}\n{write_dtd(self._proposal.dtd)}")

        external = self._new_external_id(old.external)
        if root == old.name and external == old.external and not self._is_subset_outdated(old, entities):
            return text
        return _write_doctype(root, external, f"{declarations}\n" if entities else "")

    def _new_root(self, written: str) -> str:
        """The root's name after the change. One that is not renamed keeps its case."""
        declared = self._store.model.dtd.find(written)
        name = self._forward.element(declared.name if declared else written)
        fold = self._proposal.dtd.fold
        return written if fold(name) == fold(written) else name

    def _is_subset_outdated(self, old: DoctypeDeclaration, entities: Mapping[str, Entity]) -> bool:
        subset = _subset_of(old)
        has_redefined_entity = any(f" {name} " in subset for name in self._forward.entities)
        lacks_entity = any(f" {name} " not in subset for name in entities)
        return has_redefined_entity or lacks_entity or bool(_MODEL_DECLARATION.search(subset))

    def _new_external_id(self, old: ExternalId) -> ExternalId:
        """A URL stays only for a later edition of the same DTD. A changed one is not what is published there."""
        folder, _slash, old_file = (old.system or "").rpartition("/")
        is_url = "//" in folder
        if self._proposal.file:
            file = self._proposal.file
        elif old_file and not old.public and not is_url:
            file = old_file
        else:
            file = main_dtd_name(self._store)

        is_other_edition = file != old_file and _NUMBERS.sub("", file) == _NUMBERS.sub("", old_file)
        is_same_local_file = file == old_file and not is_url
        if folder and (is_other_edition or is_same_local_file):
            return ExternalId(None, f"{folder}/{file}")
        return ExternalId(None, file)

    def _entities_to_keep(self, old: DoctypeDeclaration) -> dict[str, Entity]:
        """The document's own entities, and those that it uses and the new DTD lacks."""
        model = self._store.model
        kept = {}
        for name, entity in with_doctype(model, old.text).entities.items():
            is_own = entity != model.dtd.entities.get(name)
            is_undeclared = name not in self._proposal.dtd.entities
            if is_own or (is_undeclared and (entity.notation or name in self._entities_in_use)):
                kept[name] = entity
        return kept

    @cached_property
    def _entities_in_use(self) -> set[str]:
        store = self._store
        rows = store.select(f"SELECT DISTINCT text FROM {ASIDES.name} WHERE kind = %s", [ASIDE_KINDS[EntityStart]])
        names = {name for (name,) in rows}
        for table in store.usage:
            if store.model.schema.by_name[table].kind is not TableKind.LIST:
                names.update(_entities_in_table(store, table))
        return _with_nested_entities(names, store.model.dtd)


def _entities_in_table(store: Store, table: str) -> Iterator[str]:
    """The entities that a table's texts and attributes were written with."""
    select = f"SELECT {EXTRA.name} FROM {store.quote(table)} WHERE {EXTRA.name} LIKE %s OR {EXTRA.name} LIKE %s"
    for (text,) in store.select(select, ['%"entities"%', '%"spellings"%']):
        extra = read_extra(text)
        for *_span, name in extra.get("entities", ()):
            yield name
        for pieces in extra.get("spellings", {}).values():
            yield from (piece[0] for piece in pieces if isinstance(piece, list))


def _with_nested_entities(names: set[str], dtd: Dtd) -> set[str]:
    """These entities, and all that their values refer to."""
    found = set(names)
    pending = list(names)
    while pending:
        entity = dtd.entities.get(pending.pop())
        if entity is None:
            continue
        nested = set(_ENTITY_REFERENCE.findall(entity.value)) - found
        found |= nested
        pending.extend(nested)
    return found


def _parse_doctype(text: str) -> DoctypeDeclaration:
    document = from_text("doctype.xml", f"{text}<x/>")
    declaration = read_prolog(decode(document)).doctype
    assert declaration
    return declaration


def _subset_of(doctype: DoctypeDeclaration) -> str:
    return doctype.subset.text if doctype.subset else ""


def _write_doctype(root: str, external: ExternalId | None, subset: str) -> str:
    words = [root]
    if external:
        words.append(write_external(external))
    if subset:
        words.append(f"[{subset}]")
    return f"<!DOCTYPE {' '.join(words)}>"
