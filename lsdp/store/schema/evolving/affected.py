"""Finds the records that a change of DTD bears on. All others keep their rows, so that small changes are quick."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from customisation.settings import ValueSettings
from generator.dtd.comparison import allows_all_of
from generator.dtd.declarations import Attribute, ElementType, Presence
from generator.evolution.decisions import counterpart
from generator.evolution.following import renamed
from generator.model import Model
from generator.tables import EXTRA, KEY, PARENT, RECORD, Table, TableKind
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Document, OutlineEntry, Problem, Record
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.sql import FALSE, TRUE, Sql, any_of, sql

_MOST_ENTITIES_SOUGHT = 100
_DEMANDED = (Presence.REQUIRED, Presence.CURRENT)


@dataclass(frozen=True)
class AffectedRecords:
    # Those whose frames change, and that are therefore stored anew as a whole.
    documents: list[Document]
    # The keys of the records to store anew, for each of the other documents.
    records: dict[Document, list[int]]
    # How many entries of the outline that is.
    size: int


def reach_of(store: Store, evolution: Evolution) -> AffectedRecords:
    documents, outline = store.objects(Document).in_bulk(), store.objects(OutlineEntry)
    whole, records = set(documents) if _regroups(store, evolution) else set[int](), defaultdict[int, list[int]](list)
    for batch in batched(sorted(set(_places(store, evolution)))):
        for key, document, table in outline.filter(key__in=batch).values_list("key", "document_id", "table"):
            if table:
                whole.add(document)
            else:
                records[document].append(key)
    apart = {documents[key]: keys for key, keys in records.items() if key not in whole}
    size = outline.filter(document__in=whole).count() + sum(map(len, apart.values()))
    return AffectedRecords([documents[key] for key in sorted(whole)], apart, size)


def relists(evolution: Evolution) -> bool:
    """Whether headwords, glosses or their order may change even in records that it does not reach."""
    old, new = (
        renamed(evolution.before.customisation, evolution.forward, evolution.before.dtd),
        evolution.after.customisation,
    )
    pairs = ((old.element(name), new.element(name)) for name in new.records if name in old.records)
    reorders = (old.station.language, old.station.alphabet) != (new.station.language, new.station.alphabet)
    return reorders or any((a.headword, a.gloss) != (b.headword, b.gloss) for a, b in pairs)


def _regroups(store: Store, evolution: Evolution) -> bool:
    before, after, name_of = evolution.before, evolution.after, evolution.forward.element
    used = {name for name, table in before.schema.elements.items() if table.name in store.usage}
    used |= set(store.objects(Problem).values_list("element", flat=True).distinct())
    listed = set(store.objects(Record).values_list("element", flat=True).distinct())
    return any(name in listed if name_of(name) not in after.records else name not in before.records for name in used)


def _places(store: Store, evolution: Evolution) -> Iterator[int]:
    """The key of each record that is reached, and of each such row outside the records."""
    before, after, forward = evolution.before, evolution.after, evolution.forward
    for table in (before.schema.by_name[name] for name in store.usage):
        if (condition := any_of([_rows_reached(store, evolution, table), _redefined(evolution, table)])) != FALSE:
            row = PARENT if table.kind is TableKind.LIST else KEY
            select = f"SELECT DISTINCT COALESCE({RECORD.name}, {row.name}) FROM {store.quote(table.name)} WHERE {{}}"
            yield from (key for (key,) in store.run(sql(select, condition)))
    # What was wrong may now be right, and what was undeclared may now have a table.
    for name in store.objects(Problem).values_list("element", flat=True).distinct():
        is_named = name in forward.elements or any(name == each[0] for each in (*forward.attributes, *forward.values))
        is_named |= after.dtd.has_locals
        if is_named or before.dtd.elements.get(name) != after.dtd.elements.get(name) or _rules_differ(evolution, name):
            found = store.objects(Problem).filter(element=name).values_list("record_id", "row")
            yield from (record or row for record, row in found)


def _rows_reached(store: Store, evolution: Evolution, table: Table) -> Sql:
    if table.kind is TableKind.ASIDE:
        return FALSE
    was = evolution.before.dtd.elements[table.element]
    if table.attribute:
        return TRUE if _changes(evolution, was, was.attributes[table.attribute]) else FALSE
    if _reaches_every(evolution, was):
        return TRUE
    changed = [each for each in was.attributes.values() if _changes(evolution, was, each)]
    columns = [column for each in changed if (column := table.column(each.name))] + [EXTRA] * bool(changed)
    return any_of(Sql(f"{store.quote(column.name)} IS NOT NULL") for column in columns)


def _redefined(evolution: Evolution, table: Table) -> Sql:
    names = [] if table.kind is TableKind.LIST else list(evolution.forward.entities)
    if len(names) > _MOST_ENTITIES_SOUGHT:
        return Sql(f"{EXTRA.name} IS NOT NULL")
    return any_of(sql(f"INSTR({EXTRA.name}, {{}}) > 0", f'"{name}"') for name in names)


def _reaches_every(evolution: Evolution, was: ElementType) -> bool:
    before, after, forward = evolution.before, evolution.after, evolution.forward
    now = after.dtd.elements.get(was.name)
    if now is None or was.name in forward.elements or any(owner == was.name for owner, _ in forward.fills):
        return True
    is_reworded = was.model != now.model or not forward.elements.keys().isdisjoint(was.children)
    shared = [name for name in was.attributes if name in now.attributes]
    return (
        _storage(was) != _storage(now)
        or _locals_tighten(evolution, was.name)
        or (is_reworded and not allows_all_of(now, was, forward.element))
        or shared != [name for name in now.attributes if name in was.attributes]
        or not _demanded(now) <= _demanded(was)
        or _defaults(now) != _defaults(was)
        or before.schema.elements[was.name].text != after.schema.elements[was.name].text
        or _rules(before, was.name, None) != _rules(after, was.name, None)
    )


def _locals_tighten(evolution: Evolution, name: str) -> bool:
    later, forward = evolution.after.dtd.locals_of(name), evolution.forward
    for was in evolution.before.dtd.locals_of(name).values():
        now = later.get(was.name)
        if now is None or (name, was.name) in forward.children:
            return True
        if was.model != now.model and not allows_all_of(now, was, forward.element):
            return True
        if now.targets and not (was.targets and set(map(forward.element, was.targets)) <= set(now.targets)):
            return True
    return False


def _changes(evolution: Evolution, element: ElementType, was: Attribute) -> bool:
    """Whether an attribute, where it is given, is stored or judged in another way."""
    forward, field = evolution.forward, (element.name, was.name)
    now = counterpart(evolution.after.dtd, forward, *field)
    if now is None or forward.field(*field) != field or field in forward.values or field in forward.clears:
        return True
    old, new = (
        (getattr(model.schema.elements[element.name].column(was.name), "type", None), _rules(model, *field))
        for model in (evolution.before, evolution.after)
    )
    fixed = [each.presence is Presence.FIXED and [each.default] for each in (was, now)]
    return (
        was.declared != now.declared or not set(was.choices) <= set(now.choices) or fixed[0] != fixed[1] or old != new
    )


def _rules(model: Model, element: str, attribute: str | None) -> ValueSettings:
    return model.customisation.element(element).value(attribute).rules


def _rules_differ(evolution: Evolution, name: str) -> bool:
    return evolution.before.customisation.element(name) != evolution.after.customisation.element(name)


def _storage(element: ElementType) -> tuple[object, ...]:
    may_be_emptied = any(each.presence is Presence.CONREF for each in element.attributes.values())
    return (element.content, element.holds_text, element.inclusions, element.exclusions, may_be_emptied)


def _demanded(element: ElementType) -> set[str]:
    return {name for name, each in element.attributes.items() if each.presence in _DEMANDED}


def _defaults(element: ElementType) -> dict[str, str]:
    """A headword may be an attribute that is left to its default."""
    return {name: each.default for name, each in element.attributes.items() if each.default is not None}
