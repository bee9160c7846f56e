"""Watches documents go by, and declares what it saw: a DTD for XML that has none."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from generator.dtd.amendments import any_of
from generator.dtd.content import TEXT
from generator.dtd.declarations import Attribute, Content, Declared, ElementType, Presence
from generator.dtd.inference import infer_model
from generator.dtd.names import NAME, SPACE, split_tokens
from lsdp.markup.tree import Close, Element, Open, Part, ReaderProblem, Reference

_LIKE_AN_ID = re.compile(r"(?i:(.*[-_.:])?(id|guid|uuid|key|ident|identifier))|.*[a-z](Id|ID)")
_LIKE_A_REFERENCE = re.compile(r"(?i).*(id|ref|target|see|link|parent)s?|to|from")
# Programs write these. A person who adds an entry by hand cannot, so they are never required.
STAMP = re.compile(r"\d{4}-\d\d-\d\dT.*|\{?[0-9A-Fa-f]{8}(-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\}?|.*_[0-9a-f-]{36}")
# No shorter value is tested against STAMP.
_SHORTEST_STAMP = 16
# So many different values that all are IDs cannot be chance.
_BEYOND_CHANCE = 3
# Nor can it be chance if every value is at least this long.
_TELLING_LENGTH = 4


@dataclass
class Values:
    """What one attribute was seen to hold."""

    count: int = 0
    stamps: int = 0
    first: str = ""
    is_constant: bool = True
    has_lists: bool = False
    # Its different tokens, for as long as all are names.
    names: set[str] | None = field(default_factory=set)

    def add(self, value: str) -> None:
        """Note one more occurrence."""
        if not self.count:
            self.first = value
        elif value != self.first:
            self.is_constant = False
        self.count += 1
        if len(value) >= _SHORTEST_STAMP and STAMP.fullmatch(value):
            self.stamps += 1
        if self.names is None:
            return
        tokens = split_tokens(value)
        # A parser would tidy the spaces of an ID or a reference, and so change the value.
        is_tidy = tokens and " ".join(tokens) == value
        if is_tidy and all(NAME.fullmatch(token) and ":" not in token for token in tokens):
            self.names.update(tokens)
            if len(tokens) > 1:
                self.has_lists = True
        else:
            self.names = None


@dataclass
class Observation:
    """What one element was seen to hold."""

    count: int = 0
    has_text: bool = False
    has_content: bool = False
    attributes: dict[str, Values] = field(default_factory=lambda: defaultdict(Values))
    # The different sequences of children. A name stands at most twice in a row.
    sequences: dict[tuple[str, ...], None] = field(default_factory=dict)

    @property
    def children(self) -> list[str]:
        """The names of its children, in the order first seen."""
        return list(dict.fromkeys(name for sequence in self.sequences for name in sequence))

    def declaration(self, name: str) -> ElementType:
        """A declaration that allows all that was seen. It has no IDs or references, which depend on all elements."""
        attributes = {attribute: self._attribute(attribute, values) for attribute, values in self.attributes.items()}
        if not self.has_content:
            return ElementType(name, Content.EMPTY, None, attributes, omit_end=True)
        is_mixed = self.has_text or not self.children
        model = any_of([TEXT, *self.children]) if is_mixed else infer_model(self.sequences)
        return ElementType(name, Content.MODEL, model, attributes)

    def _attribute(self, name: str, values: Values) -> Attribute:
        is_always_given = values.count == self.count
        if name.partition(":")[0] == "xmlns" and values.is_constant and is_always_given:
            return Attribute(name, presence=Presence.FIXED, default=values.first)
        is_mostly_stamps = 2 * values.stamps >= values.count
        is_required = is_always_given and not is_mostly_stamps and not name.startswith("xmlns")
        presence = Presence.REQUIRED if is_required else Presence.IMPLIED
        if name == "xml:space" and values.names and values.names <= {"default", "preserve"}:
            return Attribute(name, Declared.ENUMERATION, presence, choices=("default", "preserve"))
        return Attribute(name, presence=presence)


class Observer:
    """Collects an `Observation` of each element in the documents that it watches."""

    def __init__(self) -> None:
        self.elements: dict[str, Observation] = defaultdict(Observation)
        # Each open element, with the names of its children so far.
        self._open: list[tuple[Observation, list[str]]] = []

    def watch(self, parts: Iterable[Part]) -> None:
        """Take in the parts of a document, or the children of an element."""
        for part in parts:
            if isinstance(part, Element):
                self._enter(part)
                self.watch(part.children)
                self._leave()
            elif isinstance(part, Open):
                self._enter(part.element)
            elif isinstance(part, Close):
                self._leave()
            elif self._open and not isinstance(part, ReaderProblem):
                seen = self._open[-1][0]
                seen.has_content = True
                if not seen.has_text and isinstance(part, str | Reference):
                    seen.has_text = bool((part if isinstance(part, str) else part.text).strip(SPACE))

    def declarations(self) -> dict[str, ElementType]:
        """The declaration of every element seen, with the attributes that seem to be IDs or references declared so."""
        kinds = _identifiers_and_references(self.elements)
        elements = {}
        for name, observation in self.elements.items():
            element = observation.declaration(name)
            attributes = dict(element.attributes)
            for attribute in element.attributes.values():
                if declared := kinds.get((name, attribute.name)):
                    attributes[attribute.name] = replace(attribute, declared=declared)
            elements[name] = replace(element, attributes=attributes)
        return elements

    def _enter(self, element: Element) -> None:
        if self._open:
            parent, siblings = self._open[-1]
            parent.has_content = True
            if siblings[-2:] != [element.name, element.name]:
                siblings.append(element.name)
        seen = self.elements[element.name]
        seen.count += 1
        for name, value in element.attributes.items():
            seen.attributes[name].add(value)
        self._open.append((seen, []))

    def _leave(self) -> None:
        seen, children = self._open.pop()
        seen.sequences[tuple(children)] = None


@dataclass(frozen=True, eq=False)
class _Candidate:
    """An attribute whose values are all names, so that it may be an ID or a reference."""

    element: str
    attribute: str
    values: Values
    names: set[str]
    is_always_given: bool

    @property
    def is_unique(self) -> bool:
        return len(self.names) == self.values.count and not self.values.has_lists

    @property
    def sounds_like_reference(self) -> bool:
        return bool(_LIKE_A_REFERENCE.fullmatch(self.attribute))


def _identifiers_and_references(elements: dict[str, Observation]) -> dict[tuple[str, str], Declared]:
    """The attributes that seem to be an ID, an IDREF or an IDREFS, by element and attribute."""
    candidates = []
    for element, observation in elements.items():
        for attribute, values in observation.attributes.items():
            if values.names and not attribute.startswith(("xmlns", "xml:lang", "xml:space")):
                is_always_given = values.count == observation.count
                candidates.append(_Candidate(element, attribute, values, values.names, is_always_given))

    identifiers, all_ids = _choose_identifiers(candidates)
    kinds = {}
    for candidate in candidates:
        key = (candidate.element, candidate.attribute)
        if candidate in identifiers:
            kinds[key] = Declared.ID
        elif candidate.names <= all_ids and _is_credible_reference(candidate, identifiers):
            kinds[key] = Declared.IDREFS if candidate.values.has_lists else Declared.IDREF
    return kinds


def _choose_identifiers(candidates: list[_Candidate]) -> tuple[list[_Candidate], set[str]]:
    """The attributes to declare as IDs, and all their values. An element has one at most, and no two share a value."""

    def priority(candidate: _Candidate) -> tuple[bool, bool, int]:
        # The attribute that is called just "id" chooses first, and then the one with most values.
        return candidate.attribute != "xml:id", candidate.attribute.lower() != "id", -candidate.values.count

    chosen: dict[str, _Candidate] = {}
    all_ids: set[str] = set()
    unique = [candidate for candidate in candidates if candidate.is_unique]
    for candidate in sorted(unique, key=priority):
        if candidate.element in chosen or not all_ids.isdisjoint(candidate.names):
            continue
        if _is_credible_identifier(candidate, candidates):
            chosen[candidate.element] = candidate
            all_ids |= candidate.names
    return list(chosen.values()), all_ids


def _is_credible_identifier(candidate: _Candidate, candidates: list[_Candidate]) -> bool:
    """Whether it is named like an ID, or else is always given and has something pointing to it."""
    if _LIKE_AN_ID.fullmatch(candidate.attribute):
        return True
    if candidate.sounds_like_reference or not candidate.is_always_given:
        return False
    return any(other.sounds_like_reference and other.names <= candidate.names for other in candidates)


def _is_credible_reference(candidate: _Candidate, identifiers: list[_Candidate]) -> bool:
    """Whether an attribute whose values are all IDs is meant to point to them."""
    if candidate.sounds_like_reference:
        return True
    # Where IDs are made from headwords, the headword is not a reference.
    values = candidate.values
    for identifier in identifiers:
        ids = identifier.values
        if ids.names == values.names and ids.count == values.count and ids.first == values.first:
            return False
    return len(candidate.names) >= _BEYOND_CHANCE or min(map(len, candidate.names)) >= _TELLING_LENGTH
