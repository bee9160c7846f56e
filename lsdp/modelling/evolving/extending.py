"""Extends a DTD so that it allows what the data has: first by declaring more, and then by demanding less."""

from collections.abc import Iterable
from dataclasses import replace

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.amendments import any_of, matches_all, widen_model, with_model
from generator.dtd.content import TEXT, Group
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType, Presence
from generator.dtd.inference import infer_model
from generator.dtd.loosening import loosen_model
from generator.dtd.names import TOKEN
from lsdp.markup.observing import Observation, Observer, Values
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.fields import field_values
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.validation.codes import TOO_STRICT, UNDECLARED, Code

_BATCH_SIZE = 200


def extended_to_fit(store: Store) -> Dtd:
    """The station's DTD, with what is undeclared declared; or, if nothing is, with its rules loosened.

    What is undeclared comes first, since to loosen the model may hide real mistakes.
    """
    for extend in (_declare_undeclared, _loosen):
        dtd = extend(store)
        if dtd != store.model.dtd:
            return dtd
    raise Refusal(_("Nothing in the data is undeclared, missing or out of place, so there is nothing to extend."))


def _observe(store: Store, problems: QuerySet[Problem]) -> dict[str, Observation]:
    """How each element is used in the records and documents that have these problems."""
    observer = Observer()
    for document in set(problems.filter(record=None).values_list("document_id", flat=True)):
        observer.watch(read_document(store, document))
    record_keys = set(problems.exclude(record=None).values_list("record_id", flat=True))
    for batch in batched(record_keys, _BATCH_SIZE):
        observer.watch(read_trees(store, batch).values())
    return observer.elements


def _declare_undeclared(store: Store) -> Dtd:
    dtd = store.model.dtd
    problems = store.objects(Problem).filter(code__in=UNDECLARED)
    elements = dict(dtd.elements)
    for name, seen in _observe(store, problems).items():
        if declared := dtd.elements.get(name):
            elements[name] = _with_new_children(_with_new_attributes(declared, seen), seen, dtd)
        else:
            elements[name] = _new_element(name, seen)

    unlisted = problems.filter(code=Code.VALUE_NOT_LISTED)
    for name, attribute in set(unlisted.values_list("element", "attribute")):
        elements[name] = _with_new_choices(store, elements[name], attribute)
    return replace(dtd, elements=elements)


def _new_element(name: str, seen: Observation) -> ElementType:
    """One file is too little to say that an attribute is required, so all are optional text."""
    attributes = {attribute: Attribute(attribute) for attribute in seen.attributes}
    return replace(seen.declaration(name), attributes=attributes)


def _with_new_attributes(declared: ElementType, seen: Observation) -> ElementType:
    added = {name: Attribute(name) for name in seen.attributes if name not in declared.attributes}
    return replace(declared, attributes={**declared.attributes, **added})


def _with_new_children(declared: ElementType, seen: Observation, dtd: Dtd) -> ElementType:
    new_children = [name for name in seen.children if name not in dtd.elements and name not in declared.children]
    if not new_children or declared.content is Content.ANY:
        return declared
    if declared.holds_text or (declared.model is None and seen.has_text):
        return with_model(declared, any_of([TEXT, *declared.children, *new_children]))
    if declared.model is None:
        return with_model(declared, infer_model([*seen.sequences, ()]))
    return with_model(declared, _place_children(declared.model, declared.children, new_children, seen))


def _place_children(model: Group, children: tuple[str, ...], new_children: list[str], seen: Observation) -> Group:
    """Give each new child the place that the data gives it. Only if there is none is the order given up."""
    placed = set(children)
    # What is wrong for another reason must not sway the choice.
    sequences = [sequence for sequence in seen.sequences if matches_all(model, _restrict([sequence], placed))]
    for name in new_children:
        placed.add(name)
        model = widen_model(model, name, _restrict(sequences, placed))
    if matches_all(model, _restrict(sequences, placed)):
        return model
    return any_of([*children, *new_children])


def _restrict(sequences: Iterable[tuple[str, ...]], names: set[str]) -> list[tuple[str, ...]]:
    """Sequences of children, with only these names."""
    return [tuple(name for name in sequence if name in names) for sequence in sequences]


def _with_new_choices(store: Store, element: ElementType, name: str) -> ElementType:
    attribute = element.attributes[name]
    if attribute.declared is not Declared.ENUMERATION:
        return element
    fold = store.model.dtd.fold
    choices = {fold(choice): choice for choice in attribute.choices}
    for field in field_values(store, element.name, name):
        value = (field.value or "").strip()
        if TOKEN.fullmatch(value):
            choices.setdefault(fold(value), value)
    extended = replace(attribute, choices=tuple(choices.values()))
    return replace(element, attributes={**element.attributes, name: extended})


def _loosen(store: Store) -> Dtd:
    dtd = store.model.dtd
    problems = store.objects(Problem).filter(code__in=TOO_STRICT)
    elements = dict(dtd.elements)
    for name, seen in _observe(store, problems).items():
        if declared := dtd.elements.get(name):
            elements[name] = _with_looser_content(_with_optional_attributes(declared, seen), seen, dtd)
    return replace(dtd, elements=elements)


def _with_optional_attributes(declared: ElementType, seen: Observation) -> ElementType:
    attributes = dict(declared.attributes)
    for name, attribute in declared.attributes.items():
        is_sometimes_missing = seen.attributes.get(name, Values()).count < seen.count
        if attribute.presence is Presence.REQUIRED and is_sometimes_missing:
            attributes[name] = replace(attribute, presence=Presence.IMPLIED)
    return replace(declared, attributes=attributes)


def _with_looser_content(declared: ElementType, seen: Observation, dtd: Dtd) -> ElementType:
    if declared.content not in (Content.MODEL, Content.EMPTY):
        return declared

    # In SGML an inclusion may stand anywhere, so the model need not name it.
    misplaced = [
        name
        for name in seen.children
        if name not in declared.children and name in dtd.elements and name not in dtd.included
    ]
    if declared.holds_text and not misplaced:
        return declared
    if declared.holds_text or seen.has_text:
        return with_model(declared, any_of([TEXT, *declared.children, *misplaced]))

    sequences = dict.fromkeys(_restrict(seen.sequences, {*declared.children, *misplaced}))
    if declared.model is not None:
        return with_model(declared, loosen_model(declared.model, sequences))
    if misplaced:
        return with_model(declared, infer_model([*sequences, ()]))
    return declared
