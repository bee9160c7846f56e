"""Extends a DTD so that it allows what the data has: first by declaring more, and then by demanding less."""

from dataclasses import replace

from django.db.models import QuerySet

from customisation.errors import Refusal
from generator.dtd.amendments import any_of, matches, widened, with_model
from generator.dtd.content import TEXT, Group
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType, Presence
from generator.dtd.inference import infer_model
from generator.dtd.loosening import loosened
from generator.dtd.names import TOKEN
from lsdp.markup.observing import Observation, Observer, Values
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.fields import field_values
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.validation.codes import TOO_STRICT, UNDECLARED, Code


def extended_to_fit(store: Store) -> Dtd:
    """What is undeclared comes first, since to loosen the model may hide real mistakes."""
    if (dtd := _declared(store)) == store.model.dtd and (dtd := _loosened(store)) == store.model.dtd:
        raise Refusal("Nothing in the data is undeclared, missing or out of place, so there is nothing to extend.")
    return dtd


def _observed(store: Store, problems: QuerySet[Problem]) -> dict[str, Observation]:
    observer = Observer()
    for document in set(problems.filter(record=None).values_list("document_id", flat=True)):
        observer.watch(read_document(store, document))
    for batch in batched(set(problems.exclude(record=None).values_list("record_id", flat=True)), 200):
        observer.watch(read_trees(store, batch).values())
    return observer.elements


def _declared(store: Store) -> Dtd:
    dtd, problems = store.model.dtd, store.objects(Problem).filter(code__in=UNDECLARED)
    elements = dict(dtd.elements)
    for name, seen in _observed(store, problems).items():
        known = dtd.elements.get(name)
        elements[name] = _extended(known, seen, dtd) if known else _new(name, seen)
    for name, attribute in set(problems.filter(code=Code.VALUE_NOT_LISTED).values_list("element", "attribute")):
        elements[name] = _with_values(store, elements[name], attribute)
    return replace(dtd, elements=elements)


def _loosened(store: Store) -> Dtd:
    dtd, observed = store.model.dtd, _observed(store, store.objects(Problem).filter(code__in=TOO_STRICT))
    looser = {name: _looser(dtd.elements[name], seen, dtd) for name, seen in observed.items() if name in dtd.elements}
    return replace(dtd, elements={**dtd.elements, **looser})


def _looser(known: ElementType, seen: Observation, dtd: Dtd) -> ElementType:
    attributes = dict(known.attributes)
    for name, each in known.attributes.items():
        if each.presence is Presence.REQUIRED and seen.attributes.get(name, Values()).count < seen.count:
            attributes[name] = replace(each, presence=Presence.IMPLIED)
    known = replace(known, attributes=attributes)
    # In SGML an inclusion may stand anywhere.
    own = {it for it in seen.children if it in known.children or (it in dtd.elements and it not in dtd.included)}
    sequences = {tuple(filter(own.__contains__, each)): None for each in seen.sequences}
    strangers = [each for each in seen.children if each in own and each not in known.children]
    if known.content not in (Content.MODEL, Content.EMPTY):
        return known
    if known.holds_text or seen.has_text:
        is_enough = known.holds_text and not strangers
        return known if is_enough else with_model(known, any_of([TEXT, *known.children, *strangers]))
    if known.model is None:
        return with_model(known, infer_model([*sequences, ()])) if strangers else known
    return with_model(known, loosened(known.model, sequences))


def _new(name: str, seen: Observation) -> ElementType:
    """One file is too little to say that an attribute is required."""
    return replace(seen.declaration(name), attributes={each: Attribute(each) for each in seen.attributes})


def _extended(known: ElementType, seen: Observation, dtd: Dtd) -> ElementType:
    added = {name: Attribute(name) for name in seen.attributes if name not in known.attributes}
    known = replace(known, attributes={**known.attributes, **added})
    strangers = [name for name in seen.children if name not in dtd.elements and name not in known.children]
    if not strangers or known.content is Content.ANY:
        return known
    if known.holds_text or (known.model is None and seen.has_text):
        return with_model(known, any_of([TEXT, *known.children, *strangers]))
    if known.model is None:
        return with_model(known, infer_model([*seen.sequences, ()]))
    return with_model(known, _with_places(known.model, known.children, strangers, seen))


def _with_places(model: Group, children: tuple[str, ...], strangers: list[str], seen: Observation) -> Group:
    """Each gets the place that the data gives it. Only if there is none is the order given up."""

    def among(names: set[str], sequences: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
        return [tuple(name for name in each if name in names) for each in sequences]

    # What is wrong for another reason must not sway the choice.
    placed = set(children)
    sound = [each for each in seen.sequences if matches(model, among(placed, [each]))]
    for name in strangers:
        placed.add(name)
        model = widened(model, name, among(placed, sound))
    return model if matches(model, among(placed, sound)) else any_of([*children, *strangers])


def _with_values(store: Store, element: ElementType, name: str) -> ElementType:
    attribute = element.attributes[name]
    if attribute.declared is not Declared.ENUMERATION:
        return element
    fold = store.model.dtd.fold
    choices = {fold(choice): choice for choice in attribute.choices}
    for value in (each.value.strip() for each in field_values(store, element.name, name) if each.value):
        choices |= {fold(value): value} if fold(value) not in choices and TOKEN.fullmatch(value) else {}
    longer = replace(attribute, choices=tuple(choices.values()))
    return replace(element, attributes={**element.attributes, name: longer})
