"""Follows references, and finds the problems that only the whole station shows: repeated IDs, and misses."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from django.db.models import Exists, OuterRef, Q, QuerySet

from customisation.values import listed
from generator.dtd.declarations import Dtd
from generator.dtd.names import split_tokens
from lsdp.markup.tree import Element
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Link, Problem
from lsdp.store.rows.ancestry import located
from lsdp.store.validation.attributes import fragments, quoted
from lsdp.store.validation.codes import Code
from lsdp.store.validation.findings import comparable

Named = TypeVar("Named", Identifier, Link)
_PAGE = 5_000


def pointers(element: Element, dtd: Dtd) -> Iterator[tuple[str, str]]:
    """Each ID that an element points to, with the attribute that holds it. TEI and others point with `#id`."""
    declared = dtd.elements[element.name].attributes if element.name in dtd.elements else {}
    for name, value in element.attributes.items():
        if name in declared and declared[name].declared.is_reference:
            yield from ((name, token) for token in split_tokens(value))
        else:
            yield from ((name, token) for token in fragments(value))


def resolve(store: Store, written: Iterable[str], document: int) -> dict[str, Identifier]:
    """The owner of each ID that has one. Of several, the first in `document` counts, or else the first of all."""
    values = {each: comparable(each, store.model.dtd) for each in written}
    owners: dict[str, Identifier] = {}
    for batch in batched(set(values.values())):
        found = store.objects(Identifier).filter(value__in=batch)
        for each in sorted(found.select_related("record"), key=lambda each: (each.document_id != document, each.id)):
            owners.setdefault(each.value, each)
    return {each: owners[value] for each, value in values.items() if value in owners}


def check_references(store: Store, scope: Q | None = None) -> None:
    """Derive these problems afresh: everywhere, or for the records and ID values that `scope` picks."""
    scope = scope or Q()
    identifiers, links = store.objects(Identifier).filter(scope), store.objects(Link).filter(scope, is_loose=False)
    codes = (Code.ID_DUPLICATE, Code.REFERENCE_DANGLING, Code.REFERENCE_TARGET)
    store.objects(Problem).filter(scope, code__in=codes).delete()
    namesakes = store.objects(Identifier).filter(value=OuterRef("value"))
    # The files of one lexicon repeat the IDs of their frames, and that is no fault.
    earlier = namesakes.filter(id__lt=OuterRef("id"))
    in_frame = earlier.filter(Q(document=OuterRef("document")) | Q(record__isnull=False))
    repeated = Q(Exists(earlier), record__isnull=False) | Q(Exists(in_frame), record__isnull=True)
    _report(store, Code.ID_DUPLICATE, identifiers.filter(repeated), repeated_message)
    _report(store, Code.REFERENCE_DANGLING, links.filter(~Exists(namesakes)), dangling_message)
    for element, settings in store.model.customisation.elements.items():
        for attribute, chosen in settings.attributes.items():
            if chosen.targets:
                typed = links.filter(Exists(namesakes), element=element, attribute=attribute)
                astray = typed.filter(~Exists(namesakes.filter(element__in=chosen.targets)))
                _report(store, Code.REFERENCE_TARGET, astray, astray_message(chosen.targets))
    for page in _pages(links.filter(Exists(namesakes))) if store.model.dtd.has_locals else ():
        store.objects(Problem).bulk_create(_astray_in_place(store, page))


def _astray_in_place(store: Store, links: list[Link]) -> Iterator[Problem]:
    """Of the references whose targets depend on where they stand."""
    dtd = store.model.dtd
    typed = {name: own for name in dtd.elements if (own := [it for it in dtd.locals_of(name).values() if it.targets])}
    rows = located(store, {each.row for each in links}, {each.element for each in links})
    holders = located(store, {it.parent for it in rows.values()}, {it.name for own in typed.values() for it in own})
    owners = located(store, {each.parent for each in holders.values()}, typed)
    reached = defaultdict(set)
    for batch in batched({each.value for each in links}):
        for value, element in store.objects(Identifier).filter(value__in=batch).values_list("value", "element"):
            reached[value].add(element)
    for link in links:
        if (holder := holders.get(rows[link.row].parent)) and (owner := owners.get(holder.parent)):
            targets = store.model.targets([owner.element, holder.element, link.element], link.attribute)
            if targets and reached[link.value].isdisjoint(targets):
                yield problem_of(link, Code.REFERENCE_TARGET, astray_message(targets)(link))


def repeated_message(found: Identifier) -> str:
    return f"The ID {quoted(found.spelling or found.value)} of <{found.element}> is already in use. Give it another."


def dangling_message(link: Link) -> str:
    return f"{_pointing(link)}, and nothing has that ID. Correct it, or load the document that has it."


def astray_message(targets: tuple[str, ...]) -> Callable[[Link], str]:
    return lambda link: f"{_pointing(link)}, which is not {listed([f'<{each}>' for each in targets])}. Point it at one."


def _pointing(link: Link) -> str:
    return f"{link.attribute} of <{link.element}> points to {quoted(link.spelling or link.value)}"


def problem_of(found: Identifier | Link, code: Code, message: str) -> Problem:
    place = {name: getattr(found, name) for name in ("document_id", "record_id", "row", "element", "line", "column")}
    return Problem(**place, code=code, message=message, value=found.value, attribute=getattr(found, "attribute", ""))


def _report(store: Store, code: Code, found: QuerySet[Named], describe: Callable[[Named], str]) -> None:
    for page in _pages(found):
        store.objects(Problem).bulk_create(problem_of(each, code, describe(each)) for each in page)


def _pages(found: QuerySet[Named]) -> Iterator[list[Named]]:
    last = 0
    while page := list(found.filter(id__gt=last).order_by("id")[:_PAGE]):
        yield page
        last = page[-1].id
