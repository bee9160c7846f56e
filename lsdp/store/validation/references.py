"""Follows references, and finds the problems that only the whole station shows: repeated IDs, and bad links."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import TypeVar

from django.db.models import Exists, OuterRef, Q, QuerySet

from customisation import problem_messages
from customisation.messages import Message, shorten, some_of
from generator.dtd.declarations import Dtd
from generator.dtd.names import split_tokens
from lsdp.markup.tree import Element
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Link, Problem
from lsdp.store.rows.ancestry import locate_rows
from lsdp.store.validation.attributes import fragment_ids
from lsdp.store.validation.codes import Code
from lsdp.store.validation.findings import PLACE_COLUMNS, PROBLEM_COLUMNS, comparable_id

_IdRow = TypeVar("_IdRow", Identifier, Link)
_PAGE_SIZE = 5_000
_REFERENCE_CODES = (Code.ID_DUPLICATE, Code.REFERENCE_DANGLING, Code.REFERENCE_TARGET)


def pointers(element: Element, dtd: Dtd) -> Iterator[tuple[str, str]]:
    """Each ID that an element points to, with the attribute that holds it. TEI and others point with `#id`."""
    declared = dtd.elements[element.name].attributes if element.name in dtd.elements else {}
    for name, value in element.attributes.items():
        is_reference = name in declared and declared[name].declared.is_reference
        tokens = split_tokens(value) if is_reference else fragment_ids(value)
        for token in tokens:
            yield name, token


def resolve_ids(store: Store, written: Iterable[str], document: int) -> dict[str, Identifier]:
    """The owner of each ID that has one. Of several, the first in `document` counts, or else the first of all."""
    values = {spelling: comparable_id(spelling, store.model.dtd) for spelling in written}
    owners: dict[str, Identifier] = {}
    for batch in batched(set(values.values())):
        candidates = store.objects(Identifier).filter(value__in=batch).select_related("record")
        for identifier in sorted(candidates, key=lambda found: (found.document_id != document, found.id)):
            owners.setdefault(identifier.value, identifier)
    return {spelling: owners[value] for spelling, value in values.items() if value in owners}


def check_references(store: Store, scope: Q | None = None) -> None:
    """Derive the problems of IDs and links afresh: everywhere, or for the records and ID values that `scope` picks."""
    scope = scope or Q()
    identifiers = store.objects(Identifier).filter(scope)
    links = store.objects(Link).filter(scope, is_loose=False)
    store.objects(Problem).filter(scope, code__in=_REFERENCE_CODES).delete()
    same_id = store.objects(Identifier).filter(value=OuterRef("value"))
    _report(store, Code.ID_DUPLICATE, identifiers.filter(_is_duplicate(same_id)), duplicate_id_message)
    _report(store, Code.REFERENCE_DANGLING, links.filter(~Exists(same_id)), dangling_message)

    resolved = links.filter(Exists(same_id))
    for element, element_settings in store.model.customisation.elements.items():
        for attribute, settings in element_settings.attributes.items():
            if settings.targets:
                has_right_target = Exists(same_id.filter(element__in=settings.targets))
                wrong = resolved.filter(~has_right_target, element=element, attribute=attribute)
                _report(store, Code.REFERENCE_TARGET, wrong, wrong_target_message(settings.targets))
    if store.model.dtd.has_locals:
        for page in _pages(resolved):
            _insert(store, _wrong_local_targets(store, page))


def _is_duplicate(same_id: QuerySet[Identifier]) -> Q:
    earlier = same_id.filter(id__lt=OuterRef("id"))
    # The files of one lexicon repeat the IDs of their frames, and that is no problem.
    rivals_of_frame = earlier.filter(Q(document=OuterRef("document")) | Q(record__isnull=False))
    return Q(Exists(earlier), record__isnull=False) | Q(Exists(rivals_of_frame), record__isnull=True)


def _wrong_local_targets(store: Store, links: list[Link]) -> Iterator[Problem]:
    """The problems of those links whose allowed targets depend on their parent and grandparent."""
    dtd = store.model.dtd
    parent_names = set()
    grandparent_names = set()
    for name in dtd.elements:
        for local in dtd.locals_of(name).values():
            if local.targets:
                parent_names.add(local.name)
                grandparent_names.add(name)
    rows = locate_rows(store, {link.row for link in links}, {link.element for link in links})
    parents = locate_rows(store, {row.parent for row in rows.values()}, parent_names)
    grandparents = locate_rows(store, {parent.parent for parent in parents.values()}, grandparent_names)

    elements_by_id = defaultdict(set)
    for batch in batched({link.value for link in links}):
        for value, element in store.objects(Identifier).filter(value__in=batch).values_list("value", "element"):
            elements_by_id[value].add(element)

    for link in links:
        parent = parents.get(rows[link.row].parent)
        if parent is None or parent.parent not in grandparents:
            continue
        path = [grandparents[parent.parent].element, parent.element, link.element]
        targets = store.model.targets(path, link.attribute)
        if targets and elements_by_id[link.value].isdisjoint(targets):
            yield problem_of(link, Code.REFERENCE_TARGET, wrong_target_message(targets)(link))


def duplicate_id_message(identifier: Identifier) -> Message:
    """The message for an ID that is already in use."""
    return problem_messages.ID_DUPLICATE(value=_as_written(identifier), element=identifier.element)


def dangling_message(link: Link) -> Message:
    """The message for a link to an ID that nothing has."""
    return problem_messages.REFERENCE_DANGLING(attribute=link.attribute, element=link.element, value=_as_written(link))


def wrong_target_message(targets: tuple[str, ...]) -> Callable[[Link], Message]:
    """A function that gives the message for a link that points to none of these kinds of element."""
    elements = some_of(targets)

    def describe(link: Link) -> Message:
        return problem_messages.REFERENCE_TARGET(
            attribute=link.attribute, element=link.element, value=_as_written(link), elements=elements
        )

    return describe


def _as_written(finding: Identifier | Link) -> str:
    return shorten(finding.spelling or finding.value)


def problem_of(finding: Identifier | Link, code: Code, message: Message) -> Problem:
    """An unsaved problem at the place of an ID or a link."""
    place = {name: getattr(finding, name) for name in PLACE_COLUMNS}
    attribute = finding.attribute if isinstance(finding, Link) else ""
    problem = Problem(**place, code=str(code), value=finding.value, attribute=attribute)
    problem.coded_message = message
    return problem


def _report(store: Store, code: Code, findings: QuerySet[_IdRow], describe: Callable[[_IdRow], Message]) -> None:
    for page in _pages(findings):
        _insert(store, (problem_of(finding, code, describe(finding)) for finding in page))


def _insert(store: Store, problems: Iterable[Problem]) -> None:
    """Insert problems as raw rows, which is several times as fast as `bulk_create`."""
    if rows := list(map(attrgetter(*PROBLEM_COLUMNS), problems)):
        store.engine.insert(store.connection, Problem._meta.db_table, PROBLEM_COLUMNS, rows)


def _pages(findings: QuerySet[_IdRow]) -> Iterator[list[_IdRow]]:
    last_id = 0
    while page := list(findings.filter(id__gt=last_id).order_by("id")[:_PAGE_SIZE]):
        yield page
        last_id = page[-1].id
