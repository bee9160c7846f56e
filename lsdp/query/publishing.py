"""Entries as outsiders see them, on the public pages and on paper: without what is hidden, private or undeclared."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import groupby

from customisation.settings import Style
from customisation.withholding import PrivateField
from generator.model import Model
from lsdp.entries.language_spans import language_of
from lsdp.entries.paths import first_value, values
from lsdp.markup.tree import Element, Reference
from lsdp.query.display.typesetting import Piece, style_in, typeset
from lsdp.query.search.finding import find
from lsdp.query.search.highlighting import Highlighter
from lsdp.query.search.letters import initial_of, letters
from lsdp.query.search.listing import ListRequest, first_at, homograph_numbers, list_page
from lsdp.query.search.terms import Search
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.indexes.words import Fields
from lsdp.store.models import Identifier, Record
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.validation.references import pointers, resolve
from lsdp.text.folding import plain

_BATCH = 200
_MOST_CANDIDATES = 3_000


@dataclass(frozen=True)
class Article:
    # With the headword and the gloss that outsiders see.
    record: Record
    homograph: int | None
    pieces: list[Piece]


def in_words(model: Model, withheld: PrivateField) -> str:
    name, attribute, value = withheld
    if value is not None:
        return f"each {model.label(name)} whose {attribute} is “{value}”"
    return f"{model.label(name, attribute)} of {model.label(name)}" if attribute else model.label(name)


def is_withheld(model: Model, element: Element) -> bool:
    is_private = model.customisation.element(element.name).private
    return bool(is_private) or element.name not in model.dtd.elements or style_in(model, element) is Style.HIDDEN


def public_copy(model: Model, element: Element) -> Element:
    settings, declared = model.customisation.element(element.name), model.dtd.elements[element.name].attributes
    attributes = {
        name: value
        for name, value in element.attributes.items()
        if name in declared
        and not settings.attribute(name).private
        and settings.attribute(name).style is not Style.HIDDEN
    }
    children = [
        public_copy(model, child) if isinstance(child, Element) else child
        for child in element.children
        if isinstance(child, str | Reference) or (isinstance(child, Element) and not is_withheld(model, child))
    ]
    return Element(element.name, attributes, list(children), key=element.key)


def articles(store: Store, records: Sequence[Record]) -> Iterator[Article]:
    """Less the records that are withheld as a whole, or say nothing."""
    for batch in batched(records, _BATCH):
        shown, numbers = _shown(store, batch), homograph_numbers(store, batch)
        targets = _targets(store, list(shown.values()))
        for key, (record, tree) in shown.items():
            _drop_echoes(store.model, tree)
            pieces = [
                replace(it, kind="text") if it.kind == "dangling" else it for it in typeset(tree, store.model, targets)
            ]
            if pieces or record.headword:
                yield Article(record, numbers.get(key), pieces)


def by_letter(store: Store, found: Iterator[Article], *, by_rhyme: bool = False) -> Iterator[tuple[str, list[Article]]]:
    for letter, group in groupby(found, key=lambda each: initial_of(store, each.record, by_rhyme=by_rhyme)):
        yield letter, list(group)


@cached_until_change(64)
def disclosed_letters(store: Store, kind: str) -> list[str]:
    """The letter bar, less the letters that only withheld records are filed under."""
    pages = {it: ListRequest(kind=kind, letter=it) for it in letters(store, kind, by_rhyme=False)}
    firsts = {letter: first_at(store, request) for letter, request in pages.items()}
    shown = _shown(store, list(filter(None, firsts.values())))

    def is_in_use(letter: str) -> bool:
        if (first := firsts[letter]) and first.key in shown:
            return True
        found = articles(store, list_page(store, pages[letter]).records)
        return any(initial_of(store, each.record, by_rhyme=False) == letter for each in found)

    return list(filter(is_in_use, pages))


def search_disclosed(store: Store, search: Search, start: int, most: int) -> tuple[list[Record], bool]:
    """Some of the matches, and whether there are more. The index knows hidden words too, so each match is confirmed."""
    highlighter, fields, matches = Highlighter(search), Fields(store.model.dtd), list[Record]()
    for batch in batched(find(store, search, 0, _MOST_CANDIDATES).records, _BATCH // 2):
        for record, tree in _shown(store, batch).values():
            path = store.model.customisation.element(tree.name).headword
            headwords = [record.title, *(value for *_, value in values(path, tree, store.model.dtd))]
            matches += [record] * highlighter.confirms(headwords, fields.of(tree))
        if len(matches) > start + most:
            break
    return matches[start : start + most], len(matches) > start + most


def _drop_echoes(model: Model, record: Element) -> None:
    """A gloss that only repeats the definition beside it is said once."""
    for parent in (each for each in record.walk() if not each.has_text):
        first: dict[object, Element] = {}
        for child in (it for it in parent.elements() if style_in(model, it) in (Style.DEFINITION, Style.TRANSLATION)):
            said = (text := plain(child.text()), frozenset(language_of(it, model) for it in child.walk()) - {""})
            if text and first.setdefault(said, child).name != child.name:
                parent.children = [each for each in parent.children if each is not child]


def _shown(store: Store, records: Sequence[Record]) -> dict[int, tuple[Record, Element]]:
    model, trees, shown = store.model, read_trees(store, [each.key for each in records]), {}
    for record in (each for each in records if not is_withheld(model, trees[each.key])):
        tree, settings, seen = (
            public_copy(model, trees[record.key]),
            model.customisation.element(record.element),
            copy(record),
        )
        seen.headword = record.headword and first_value(settings.headword, tree, model.dtd)
        seen.gloss = first_value(settings.gloss, tree, model.dtd)
        if seen.headword or not record.headword:
            shown[record.key] = (seen, tree)
    return shown


def _targets(store: Store, shown: list[tuple[Record, Element]]) -> dict[str, Identifier]:
    """What the entries point to, where outsiders may follow. Other references are taken out of the entries."""
    pointing = [(it, *pointer) for _, tree in shown for it in tree.walk() for pointer in pointers(it, store.model.dtd)]
    owners = resolve(store, (written for *_, written in pointing), 0)
    visible = _shown(store, list({each.record for each in owners.values() if each.record}))
    rows = {each.key for _, tree in visible.values() for each in tree.walk()}
    for element, attribute, written in pointing:
        if written in owners and owners[written].row not in rows and attribute in element.attributes:
            kept = [each for each in element.attributes[attribute].split() if each.lstrip("#") != written]
            element.set(attribute, " ".join(kept) or None)
    targets = {written: each for written, each in owners.items() if each.row in rows}
    for target in targets.values():
        target.record = visible[target.record_id or 0][0]
    return targets
