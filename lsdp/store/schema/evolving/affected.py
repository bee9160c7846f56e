"""Finds the records that a change of DTD bears on. All others keep their rows, so that small changes are quick."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from customisation.settings import ValueSettings
from generator.dtd.comparison import allows_all_of
from generator.dtd.declarations import Attribute, ElementType, Presence
from generator.evolution.customising import rename_in_customisation
from generator.evolution.decisions import counterpart
from generator.model import Model
from generator.tables import EXTRA, KEY, PARENT, RECORD, ColumnType, Table, TableKind
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Document, OutlineEntry, Problem, Record
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.sql import FALSE, TRUE, Sql, any_of, sql

# If more are redefined, every row that might use one is taken to.
_MAX_ENTITIES_SOUGHT = 100
_REQUIRED = (Presence.REQUIRED, Presence.CURRENT)


@dataclass(frozen=True)
class AffectedRecords:
    """What a change of DTD must store anew."""

    # The documents whose frames change, and that are therefore stored anew as a whole.
    documents: list[Document]
    # The keys of the records to store anew, for each of the other documents.
    records: dict[Document, list[int]]
    # How many entries of the outline that is.
    size: int


def find_affected_records(store: Store, evolution: Evolution) -> AffectedRecords:
    """Find the documents and records that a change of DTD affects."""
    documents = store.objects(Document).in_bulk()
    outline = store.objects(OutlineEntry)
    whole_documents: set[int] = set(documents) if _regroups(store, evolution) else set()
    keys_by_document: dict[int, list[int]] = defaultdict(list)
    for batch in batched(sorted(set(_affected_keys(store, evolution)))):
        for key, document, table in outline.filter(key__in=batch).values_list("key", "document_id", "table"):
            if table:
                whole_documents.add(document)
            else:
                keys_by_document[document].append(key)
    records = {
        documents[document]: keys for document, keys in keys_by_document.items() if document not in whole_documents
    }
    size = outline.filter(document__in=whole_documents).count() + sum(map(len, records.values()))
    return AffectedRecords([documents[document] for document in sorted(whole_documents)], records, size)


def needs_reindexing(evolution: Evolution) -> bool:
    """Return whether headwords, glosses or their order may change even in records that are not affected."""
    old = rename_in_customisation(evolution.before.customisation, evolution.forward, evolution.before.dtd)
    new = evolution.after.customisation
    if (old.station.language, old.station.alphabet) != (new.station.language, new.station.alphabet):
        return True
    for name in new.records:
        if name not in old.records:
            continue
        old_element = old.element(name)
        new_element = new.element(name)
        if (old_element.headword, old_element.gloss) != (new_element.headword, new_element.gloss):
            return True
    return False


def _regroups(store: Store, evolution: Evolution) -> bool:
    """Return whether an element in use becomes a record, or stops being one."""
    before = evolution.before
    used = {name for name, table in before.schema.elements.items() if table.name in store.usage}
    used |= set(store.objects(Problem).values_list("element", flat=True).distinct())
    listed = set(store.objects(Record).values_list("element", flat=True).distinct())
    for name in used:
        will_be_record = evolution.forward.element(name) in evolution.after.records
        if will_be_record and name not in before.records:
            return True
        if not will_be_record and name in listed:
            return True
    return False


def _affected_keys(store: Store, evolution: Evolution) -> Iterator[int]:
    """Yield the key of each record that is affected, and of each such row outside the records."""
    for table_name in store.usage:
        table = evolution.before.schema.by_name[table_name]
        condition = any_of([_affected_rows(store, evolution, table), _rows_with_redefined_entities(evolution, table)])
        if condition == FALSE:
            continue
        row_key = PARENT if table.kind is TableKind.LIST else KEY
        select = f"SELECT DISTINCT COALESCE({RECORD.name}, {row_key.name}) FROM {store.quote(table.name)} WHERE {{}}"
        for (key,) in store.run(sql(select, condition)):
            yield key
    # What was wrong may now be right, and what was undeclared may now have a table.
    for element in store.objects(Problem).values_list("element", flat=True).distinct():
        if _problems_may_change(evolution, element):
            for record, row in store.objects(Problem).filter(element=element).values_list("record_id", "row"):
                yield record or row


def _problems_may_change(evolution: Evolution, element: str) -> bool:
    before = evolution.before
    after = evolution.after
    forward = evolution.forward
    return (
        element in forward.elements
        or any(owner == element for owner, _attribute in (*forward.attributes, *forward.values))
        or after.dtd.has_locals
        or before.dtd.elements.get(element) != after.dtd.elements.get(element)
        or before.customisation.element(element) != after.customisation.element(element)
    )


def _affected_rows(store: Store, evolution: Evolution, table: Table) -> Sql:
    """Return a condition for the rows of a table whose element or attributes are declared otherwise."""
    if table.kind is TableKind.ASIDE:
        return FALSE
    element = evolution.before.dtd.elements[table.element]
    if table.attribute:
        return TRUE if _attribute_changes(evolution, element, element.attributes[table.attribute]) else FALSE
    if _affects_every_occurrence(evolution, element):
        return TRUE
    changed = [
        attribute for attribute in element.attributes.values() if _attribute_changes(evolution, element, attribute)
    ]
    if not changed:
        return FALSE
    columns = []
    for attribute in changed:
        if column := table.column(attribute.name):
            columns.append(column)
    columns.append(EXTRA)  # It holds the values that do not fit their column.
    return any_of(Sql(f"{store.quote(column.name)} IS NOT NULL") for column in columns)


def _rows_with_redefined_entities(evolution: Evolution, table: Table) -> Sql:
    names = [] if table.kind is TableKind.LIST else list(evolution.forward.entities)
    if len(names) > _MAX_ENTITIES_SOUGHT:
        return Sql(f"{EXTRA.name} IS NOT NULL")
    return any_of(sql(f"INSTR({EXTRA.name}, {{}}) > 0", f'"{name}"') for name in names)


def _affects_every_occurrence(evolution: Evolution, old: ElementType) -> bool:
    """Return whether an element is affected whatever attributes it has."""
    before = evolution.before
    after = evolution.after
    forward = evolution.forward
    name = old.name
    new = after.dtd.elements.get(name)
    if new is None or name in forward.elements or any(owner == name for owner, _attribute in forward.fills):
        return True
    is_model_changed = old.model != new.model or not forward.elements.keys().isdisjoint(old.children)
    old_order = [attribute for attribute in old.attributes if attribute in new.attributes]
    new_order = [attribute for attribute in new.attributes if attribute in old.attributes]
    return (
        _storage_traits(old) != _storage_traits(new)
        or _locals_tighten(evolution, name)
        or (is_model_changed and not allows_all_of(new, old, forward.element))
        or old_order != new_order
        or not _required_attributes(new) <= _required_attributes(old)
        or _defaults(new) != _defaults(old)
        or before.schema.elements[name].text != after.schema.elements[name].text
        or _rules(before, name, None) != _rules(after, name, None)
    )


def _locals_tighten(evolution: Evolution, name: str) -> bool:
    """Return whether a child that the element declares for itself goes, is renamed, or allows less."""
    forward = evolution.forward
    new_locals = evolution.after.dtd.locals_of(name)
    for old in evolution.before.dtd.locals_of(name).values():
        new = new_locals.get(old.name)
        if new is None or (name, old.name) in forward.children:
            return True
        if old.model != new.model and not allows_all_of(new, old, forward.element):
            return True
        if new.targets and not (old.targets and set(map(forward.element, old.targets)) <= set(new.targets)):
            return True
    return False


def _attribute_changes(evolution: Evolution, element: ElementType, old: Attribute) -> bool:
    """Return whether an attribute, where it is given, is stored or judged in another way."""
    forward = evolution.forward
    field = (element.name, old.name)
    new = counterpart(evolution.after.dtd, forward, *field)
    if new is None or forward.field(*field) != field or field in forward.values or field in forward.clears:
        return True
    is_fixed = old.presence is Presence.FIXED
    return (
        old.declared != new.declared
        or not set(old.choices) <= set(new.choices)
        or is_fixed != (new.presence is Presence.FIXED)
        or (is_fixed and old.default != new.default)
        or _column_type(evolution.before, *field) != _column_type(evolution.after, *field)
        or _rules(evolution.before, *field) != _rules(evolution.after, *field)
    )


def _column_type(model: Model, element: str, attribute: str) -> ColumnType | None:
    column = model.schema.elements[element].column(attribute)
    return column.type if column else None


def _rules(model: Model, element: str, attribute: str | None) -> ValueSettings:
    return model.customisation.element(element).value(attribute).rules


def _storage_traits(element: ElementType) -> tuple[object, ...]:
    """Return what decides how an element's content is stored and checked, apart from its content model."""
    may_be_emptied = any(attribute.presence is Presence.CONREF for attribute in element.attributes.values())
    return (element.content, element.holds_text, element.inclusions, element.exclusions, may_be_emptied)


def _required_attributes(element: ElementType) -> set[str]:
    return {name for name, attribute in element.attributes.items() if attribute.presence in _REQUIRED}


def _defaults(element: ElementType) -> dict[str, str]:
    """Return the defaults of attributes. They matter since a headword may be an attribute left to its default."""
    return {name: attribute.default for name, attribute in element.attributes.items() if attribute.default is not None}
