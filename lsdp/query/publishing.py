"""Entries as outsiders see them, on the public pages and on paper: without what is hidden, private or undeclared."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.private_fields import PrivateField
from customisation.settings import Style
from generator.model import Model
from lsdp.entries.language_spans import language_of
from lsdp.entries.paths import first_value, path_values
from lsdp.markup.tree import Element, Node, Reference
from lsdp.query.display.pieces import Piece
from lsdp.query.display.typesetting import element_style, typeset
from lsdp.query.search.finding import search_records
from lsdp.query.search.highlighting import Highlighter
from lsdp.query.search.letters import initial_of, letters
from lsdp.query.search.listing import ListRequest, first_on_page, homograph_numbers, list_page
from lsdp.query.search.terms import Search
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.indexes.words import SearchableValues
from lsdp.store.models import Identifier, Record
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.validation.references import pointers, resolve_ids
from lsdp.text.folding import normalise_text

_BATCH_SIZE = 200
_SEARCH_BATCH_SIZE = 100
_MAX_CANDIDATES = 3_000


@dataclass(frozen=True)
class Article:
    """A record, typeset for outsiders."""

    # With the headword and the gloss that outsiders see.
    record: Record
    homograph: int | None
    pieces: list[Piece]


class _PublicRecord(NamedTuple):
    """Copies of a record and of its tree, less what is withheld."""

    record: Record
    tree: Element


def describe_private_field(model: Model, withheld: PrivateField) -> str:
    """Describe a private field."""
    name, attribute, value = withheld
    element = model.label(name)
    if value is not None:
        message = _("each %(element)s whose %(attribute)s is “%(value)s”")
        return message % {"element": element, "attribute": attribute, "value": value}
    if attribute:
        return _("%(attribute)s of %(element)s") % {"attribute": model.label(name, attribute), "element": element}
    return element


def is_withheld(model: Model, element: Element) -> bool:
    """Whether an element is private, undeclared or hidden."""
    if model.customisation.element(element.name).private:
        return True
    return element.name not in model.dtd.elements or element_style(model, element) is Style.HIDDEN


def public_copy(model: Model, element: Element) -> Element:
    """A copy of an element, with only what outsiders may see."""
    settings = model.customisation.element(element.name)
    declared = model.dtd.elements[element.name].attributes
    attributes = {}
    for name, value in element.attributes.items():
        attribute_settings = settings.attribute(name)
        if name in declared and not attribute_settings.private and attribute_settings.style is not Style.HIDDEN:
            attributes[name] = value

    children: list[Node] = []
    for child in element.children:
        if isinstance(child, str | Reference):
            children.append(child)
        elif isinstance(child, Element) and not is_withheld(model, child):
            children.append(public_copy(model, child))
    return Element(element.name, attributes, children, key=element.key)


def articles(store: Store, records: Sequence[Record]) -> Iterator[Article]:
    """Typeset records for outsiders, less those that are withheld as a whole, or say nothing."""
    for batch in batched(records, _BATCH_SIZE):
        public_records = _public_records(store, batch)
        numbers = homograph_numbers(store, batch)
        targets = _public_targets(store, [public.tree for public in public_records.values()])
        for key, (record, tree) in public_records.items():
            _drop_repeated_glosses(store.model, tree)
            pieces = [
                replace(piece, kind="text") if piece.kind == "dangling" else piece
                for piece in typeset(tree, store.model, targets)
            ]
            if pieces or record.headword:
                yield Article(record, numbers.get(key), pieces)


def by_letter(store: Store, found: Iterator[Article], *, by_rhyme: bool = False) -> Iterator[tuple[str, list[Article]]]:
    """Group sorted articles under their initial letters."""
    for letter, group in groupby(found, key=lambda article: initial_of(store, article.record, by_rhyme=by_rhyme)):
        yield letter, list(group)


@cached_until_change(64)
def public_letters(store: Store, kind: str) -> list[str]:
    """The letter bar, less the letters that only withheld records are filed under."""
    requests = {letter: ListRequest(kind=kind, letter=letter) for letter in letters(store, kind, by_rhyme=False)}
    first_records = {letter: first_on_page(store, request) for letter, request in requests.items()}
    public_records = _public_records(store, list(filter(None, first_records.values())))

    def is_in_use(letter: str) -> bool:
        first = first_records[letter]
        if first and first.key in public_records:
            return True
        page = articles(store, list_page(store, requests[letter]).records)
        return any(initial_of(store, article.record, by_rhyme=False) == letter for article in page)

    return [letter for letter in requests if is_in_use(letter)]


def search_public(store: Store, search: Search, start: int, most: int) -> tuple[list[Record], bool]:
    """One page of the matches that outsiders may see, and whether there are more.

    The index knows hidden words too, so each match is confirmed.
    """
    model = store.model
    highlighter = Highlighter(search)
    fields = SearchableValues(model.dtd)
    end = start + most
    matches = []
    for batch in batched(search_records(store, search, 0, _MAX_CANDIDATES).records, _SEARCH_BATCH_SIZE):
        for record, tree in _public_records(store, batch).values():
            path = model.customisation.element(tree.name).headword
            spellings = [value for _holder, _route, value in path_values(path, tree, model.dtd)]
            if highlighter.confirms([record.title, *spellings], fields.of(tree)):
                matches.append(record)
        if len(matches) > end:
            break
    return matches[start:end], len(matches) > end


def _drop_repeated_glosses(model: Model, record: Element) -> None:
    """Remove each gloss that only repeats the definition beside it, or the other way round."""
    for parent in record.walk():
        if parent.has_text:
            continue
        # The name of the first child that has each text, in each set of languages.
        first_names: dict[tuple[str, frozenset[str]], str] = {}
        for child in parent.elements():
            if element_style(model, child) not in (Style.DEFINITION, Style.TRANSLATION):
                continue
            text = normalise_text(child.text())
            languages = frozenset(language_of(element, model) for element in child.walk()) - {""}
            if text and first_names.setdefault((text, languages), child.name) != child.name:
                parent.children = [node for node in parent.children if node is not child]


def _public_records(store: Store, records: Sequence[Record]) -> dict[int, _PublicRecord]:
    """The records that outsiders may see, by key. One whose headword is withheld is left out."""
    model = store.model
    trees = read_trees(store, [record.key for record in records])
    public_records = {}
    for record in records:
        if is_withheld(model, trees[record.key]):
            continue
        tree = public_copy(model, trees[record.key])
        settings = model.customisation.element(record.element)
        public = copy(record)
        public.gloss = first_value(settings.gloss, tree, model.dtd)
        if record.headword:
            public.headword = first_value(settings.headword, tree, model.dtd)
            if not public.headword:
                continue
        public_records[record.key] = _PublicRecord(public, tree)
    return public_records


def _public_targets(store: Store, trees: list[Element]) -> dict[str, Identifier]:
    """What the entries point to, where outsiders may follow. Other references are taken out of the entries."""
    references = []
    for tree in trees:
        for element in tree.walk():
            for attribute, written in pointers(element, store.model.dtd):
                references.append((element, attribute, written))
    owners = resolve_ids(store, (written for _element, _attribute, written in references), 0)

    public_records = _public_records(store, list({owner.record for owner in owners.values() if owner.record}))
    public_rows = {element.key for public in public_records.values() for element in public.tree.walk()}
    for element, attribute, written in references:
        if written in owners and owners[written].row not in public_rows and attribute in element.attributes:
            kept = [token for token in element.attributes[attribute].split() if token.lstrip("#") != written]
            element.set(attribute, " ".join(kept) or None)

    targets = {written: owner for written, owner in owners.items() if owner.row in public_rows}
    for target in targets.values():
        target.record = public_records[target.record_id or 0].record
    return targets
