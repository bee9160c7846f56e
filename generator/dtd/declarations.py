"""A DTD as data: its elements, attributes, entities and notations, in the order of their declaration.

One that is generated from classes may say three things more than its text can: that an element is a kind of another,
what a child holds inside one parent, and that an ID is a GUID. Its text then allows all that it does, and more.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

from generator.dtd.automaton import State, start_state
from generator.dtd.content import TEXT, Group, Leaf, leaves

_MOST_ROOT_CANDIDATES = 50


class Syntax(StrEnum):
    """The markup language of a DTD or a document."""

    XML = "xml"
    SGML = "sgml"


class Content(StrEnum):
    """What an element is declared to hold: a content model, or one of the keywords."""

    MODEL = "MODEL"
    EMPTY = "EMPTY"
    ANY = "ANY"
    CDATA = "CDATA"
    RCDATA = "RCDATA"


class Declared(StrEnum):
    """The declared value of an attribute."""

    CDATA = "CDATA"
    ENUMERATION = "ENUMERATION"
    NOTATION = "NOTATION"
    ID = "ID"
    IDREF = "IDREF"
    IDREFS = "IDREFS"
    ENTITY = "ENTITY"
    ENTITIES = "ENTITIES"
    NMTOKEN = "NMTOKEN"
    NMTOKENS = "NMTOKENS"
    NAME = "NAME"
    NAMES = "NAMES"
    NUMBER = "NUMBER"
    NUMBERS = "NUMBERS"
    NUTOKEN = "NUTOKEN"
    NUTOKENS = "NUTOKENS"

    @property
    def is_list(self) -> bool:
        return self.endswith("S")

    @property
    def is_reference(self) -> bool:
        return self.startswith("IDREF")

    @property
    def is_sgml_only(self) -> bool:
        return self.startswith(("NAME", "NU"))


class Presence(StrEnum):
    """Whether an attribute must be given, and what stands in for it. DEFAULT is a plain default value."""

    DEFAULT = "DEFAULT"
    FIXED = "FIXED"
    REQUIRED = "REQUIRED"
    IMPLIED = "IMPLIED"
    CURRENT = "CURRENT"
    CONREF = "CONREF"


class EntityKind(StrEnum):
    """What an entity stands for. TEXT may hold markup; EXTERNAL is such text in another file."""

    TEXT = "TEXT"
    CDATA = "CDATA"
    SDATA = "SDATA"
    PI = "PI"
    EXTERNAL = "EXTERNAL"
    UNPARSED = "UNPARSED"


@dataclass(frozen=True, slots=True)
class ExternalId:
    """The PUBLIC and SYSTEM identifiers by which a declaration names a file."""

    public: str | None = None
    system: str | None = None

    def __str__(self) -> str:
        return self.system or self.public or "an unnamed file"


@dataclass(frozen=True, slots=True)
class Attribute:
    """The declaration of an attribute."""

    name: str
    declared: Declared = Declared.CDATA
    presence: Presence = Presence.IMPLIED
    default: str | None = None
    choices: tuple[str, ...] = ()
    help: str = ""
    # For #CURRENT: the first element of its ATTLIST. The elements of one list share the current value.
    shared_as: str = ""
    # For an ID or a reference: it may begin with a digit, and a new one is a UUID.
    is_guid: bool = False


@dataclass(frozen=True, slots=True)
class Local:
    """What a child is inside one element, where it stands at most once."""

    model: Group
    # The elements that references among its children may point to, with their kinds.
    targets: tuple[str, ...] = ()
    help: str = ""


@dataclass(frozen=True)
class ElementType:
    """The declaration of an element, with those of its attributes."""

    name: str
    content: Content
    model: Group | None = None
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    omit_start: bool = False
    omit_end: bool = False
    inclusions: tuple[str, ...] = ()
    exclusions: tuple[str, ...] = ()
    help: str = ""
    # The element that this is a kind of. It has that one's locals too.
    base: str = ""
    locals: Mapping[str, Local] = field(default_factory=dict)
    # Only as `Dtd.within` gives it: those of its `Local`, spelled out.
    targets: tuple[str, ...] = ()

    @cached_property
    def _mentions(self) -> dict[str, bool]:
        """Each name in the content model, and whether it may occur more than once."""
        mentions: dict[str, bool] = {}
        if self.model:
            for name, repeated in leaves(self.model):
                mentions[name] = repeated or name in mentions
        return mentions

    @cached_property
    def children(self) -> tuple[str, ...]:
        """The elements that the content model names."""
        return tuple(name for name in self._mentions if name != TEXT)

    @cached_property
    def start(self) -> State | None:
        """The state in which its content model begins; None if it may hold anything, or nothing."""
        if self.content in (Content.CDATA, Content.RCDATA):
            return start_state(Group(",", (Leaf(TEXT),)))
        return start_state(self.model) if self.model else None

    def may_repeat(self, child: str) -> bool:
        return self._mentions.get(child, self.content is Content.ANY)

    @cached_property
    def holds_text(self) -> bool:
        if self.model:
            return TEXT in self._mentions
        return self.content is not Content.EMPTY

    @cached_property
    def holds_only_elements(self) -> bool:
        """Whether white space in this element is mere layout."""
        return self.model is not None and not self.holds_text

    @cached_property
    def id_attribute(self) -> Attribute | None:
        for attribute in self.attributes.values():
            if attribute.declared is Declared.ID:
                return attribute
        return None

    def is_empty_with(self, given: Mapping[str, str]) -> bool:
        """Whether, in SGML, an occurrence with these attributes has neither content nor end tag."""
        if self.content is Content.EMPTY:
            return True
        return any(name in self.attributes and self.attributes[name].presence is Presence.CONREF for name in given)


@dataclass(frozen=True, slots=True)
class Entity:
    """The declaration of an entity."""

    name: str
    kind: EntityKind = EntityKind.TEXT
    value: str = ""
    external: ExternalId | None = None
    notation: str | None = None


@dataclass(frozen=True)
class Dtd:
    """A parsed DTD. With `folds_case`, as is usual in SGML, names that differ only in case are the same."""

    syntax: Syntax
    elements: Mapping[str, ElementType]
    entities: Mapping[str, Entity] = field(default_factory=dict)
    notations: Mapping[str, ExternalId] = field(default_factory=dict)
    folds_case: bool = False
    # For each element that a USEMAP names, the strings that SHORTREF makes into markup inside it.
    short_references: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # The parameter entities that are INCLUDE, IGNORE or the like: an SGML document may use them in its text.
    switches: Mapping[str, str] = field(default_factory=dict)

    def fold(self, name: str) -> str:
        """The form in which two names, tokens or IDs are compared."""
        return name.upper() if self.folds_case else name

    @cached_property
    def _by_folded_name(self) -> dict[str, ElementType]:
        return {self.fold(name): element for name, element in self.elements.items()}

    def find(self, name: str) -> ElementType | None:
        """The element of this name, in any case if the DTD folds case."""
        return self.elements.get(name) or self._by_folded_name.get(self.fold(name))

    def kinds(self, name: str) -> tuple[str, ...]:
        """The element, and those that are a kind of it."""
        return self._kinds.get(name, (name,))

    def locals_of(self, name: str) -> Mapping[str, ElementType]:
        """The children that an element declares for itself, as they are inside it."""
        return self._locals.get(name, {})

    def within(self, parent: str, name: str) -> ElementType | None:
        """The declaration of an element, as it is inside this parent."""
        return self.locals_of(parent).get(name) or self.elements.get(name)

    @cached_property
    def has_locals(self) -> bool:
        return bool(self._locals)

    def _with_bases(self, name: str) -> list[ElementType]:
        """An element's bases, the furthest first, and then the element."""
        element = self.elements[name]
        if element.base:
            return [*self._with_bases(element.base), element]
        return [element]

    @cached_property
    def _kinds(self) -> dict[str, tuple[str, ...]]:
        kinds: dict[str, tuple[str, ...]] = {}
        for element in self.elements.values():
            if not element.base:
                continue
            for base in self._with_bases(element.base):
                known = kinds.get(base.name, (base.name,))
                kinds[base.name] = (*known, element.name)
        return kinds

    @cached_property
    def _locals(self) -> dict[str, dict[str, ElementType]]:
        own_locals = {}
        for name, element in self.elements.items():
            own_locals[name] = {child: self._as_local(child, local) for child, local in element.locals.items()}

        all_locals = {}
        for name in self.elements:
            children: dict[str, ElementType] = {}
            for element in self._with_bases(name):
                children |= own_locals[element.name]
            if children:
                all_locals[name] = children
        return all_locals

    def _as_local(self, name: str, local: Local) -> ElementType:
        targets = tuple(kind for target in local.targets for kind in self.kinds(target))
        return replace(self.elements[name], model=local.model, help=local.help, targets=targets)

    @cached_property
    def parents(self) -> Mapping[str, tuple[str, ...]]:
        """For each element, those whose content model names it."""
        parents: dict[str, list[str]] = {name: [] for name in self.elements}
        for element in self.elements.values():
            for child in element.children:
                if child in parents:
                    parents[child].append(element.name)
        return {name: tuple(found) for name, found in parents.items()}

    @cached_property
    def included(self) -> frozenset[str]:
        """The elements that some SGML inclusion names."""
        return frozenset(name for element in self.elements.values() for name in element.inclusions)

    def descendants(self, name: str) -> list[str]:
        """The element and all that it may contain, nearest first."""
        reached = {name}
        queue = [name]
        for current in queue:
            element = self.elements[current]
            for child in (*element.children, *element.inclusions):
                if child in self.elements and child not in reached:
                    reached.add(child)
                    queue.append(child)
        return queue

    def likely_root(self) -> str:
        """Of the elements that no other contains, the one that reaches most."""
        tops = [name for name, parents in self.parents.items() if set(parents) <= {name} and name not in self.included]
        candidates = tops or list(self.elements)
        return max(candidates[:_MOST_ROOT_CANDIDATES], key=lambda name: len(self.descendants(name)))
