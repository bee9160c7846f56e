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
# So many different values that all are IDs cannot be chance.
_BEYOND_CHANCE = 3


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
        self.first = self.first if self.count else value
        self.count += 1
        self.is_constant &= value == self.first
        self.stamps += len(value) > 15 and bool(STAMP.fullmatch(value))
        if self.names is not None:
            tokens = split_tokens(value)
            # A parser would tidy the spaces of an ID or a reference, and so change the value.
            if tokens and " ".join(tokens) == value and all(NAME.fullmatch(it) and ":" not in it for it in tokens):
                self.names.update(tokens)
                self.has_lists |= len(tokens) > 1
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
        return list(dict.fromkeys(name for sequence in self.sequences for name in sequence))

    def declaration(self, name: str) -> ElementType:
        """With no IDs or references, since those depend on all elements."""
        attributes = {each: self._attribute(each, values) for each, values in self.attributes.items()}
        if not self.has_content:
            return ElementType(name, Content.EMPTY, None, attributes, omit_end=True)
        is_mixed = self.has_text or not self.children
        model = any_of([TEXT, *self.children]) if is_mixed else infer_model(self.sequences)
        return ElementType(name, Content.MODEL, model, attributes)

    def _attribute(self, name: str, values: Values) -> Attribute:
        is_always = values.count == self.count
        if name.partition(":")[0] == "xmlns" and values.is_constant and is_always:
            return Attribute(name, presence=Presence.FIXED, default=values.first)
        is_required = is_always and 2 * values.stamps < values.count and not name.startswith("xmlns")
        presence = Presence.REQUIRED if is_required else Presence.IMPLIED
        if name == "xml:space" and (values.names or {""}) <= {"default", "preserve"}:
            return Attribute(name, Declared.ENUMERATION, presence, choices=("default", "preserve"))
        return Attribute(name, presence=presence)


class Observer:
    def __init__(self) -> None:
        self.elements: dict[str, Observation] = defaultdict(Observation)
        self._open: list[tuple[Observation, list[str]]] = []

    def watch(self, parts: Iterable[Part]) -> None:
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
        kinds = self._identifiers_and_references()
        elements = {name: seen.declaration(name) for name, seen in self.elements.items()}
        return {
            name: replace(
                element,
                attributes={
                    key: replace(each, declared=kinds.get((name, key), each.declared))
                    for key, each in element.attributes.items()
                },
            )
            for name, element in elements.items()
        }

    def _enter(self, element: Element) -> None:
        if self._open:
            parent, siblings = self._open[-1]
            parent.has_content = True
            siblings += [element.name] * (siblings[-2:] != [element.name] * 2)
        seen = self.elements[element.name]
        seen.count += 1
        for name, value in element.attributes.items():
            seen.attributes[name].add(value)
        self._open.append((seen, []))

    def _leave(self) -> None:
        seen, children = self._open.pop()
        seen.sequences[tuple(children)] = None

    def _identifiers_and_references(self) -> dict[tuple[str, str], Declared]:
        named = {
            (element, name): (values, values.names)
            for element, seen in self.elements.items()
            for name, values in seen.attributes.items()
            if values.names and not name.startswith(("xmlns", "xml:lang", "xml:space"))
        }

        def is_pointed_to(field: tuple[str, str]) -> bool:
            values, names = named[field]
            pointing = (
                it for other, (_, it) in named.items() if _LIKE_A_REFERENCE.fullmatch(other[1]) and other != field
            )
            return values.count == self.elements[field[0]].count and any(each <= names for each in pointing)

        kinds, identifiers = dict[tuple[str, str], Declared](), set[str]()
        unique = [
            each for each, (values, names) in named.items() if len(names) == values.count and not values.has_lists
        ]
        # The attribute that is called just "id" chooses first, and then the one with most values.
        for each in sorted(unique, key=lambda it: (it[1] != "xml:id", it[1].lower() != "id", -named[it][0].count)):
            is_free = identifiers.isdisjoint(named[each][1]) and all(owner != each[0] for owner, _ in kinds)
            if is_free and (
                _LIKE_AN_ID.fullmatch(each[1]) or (is_pointed_to(each) and not _LIKE_A_REFERENCE.fullmatch(each[1]))
            ):
                kinds[each] = Declared.ID
                identifiers |= named[each][1]
        for each, (values, names) in named.items():
            is_credible = (
                len(names) >= _BEYOND_CHANCE or _LIKE_A_REFERENCE.fullmatch(each[1]) or min(map(len, names)) > 3
            )
            if each not in kinds and names <= identifiers and is_credible and not self._repeats_own_id(each, kinds):
                kinds[each] = Declared.IDREFS if values.has_lists else Declared.IDREF
        return kinds

    def _repeats_own_id(self, field: tuple[str, str], kinds: dict[tuple[str, str], Declared]) -> bool:
        """Where IDs are made from headwords, the headword is not a reference."""
        values = self.elements[field[0]].attributes[field[1]]
        owners = (self.elements[it[0]].attributes[it[1]] for it, kind in kinds.items() if kind is Declared.ID)
        return not _LIKE_A_REFERENCE.fullmatch(field[1]) and any(
            (each.names, each.count, each.first) == (values.names, values.count, values.first) for each in owners
        )
