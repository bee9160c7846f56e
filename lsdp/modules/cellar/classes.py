"""A conceptual model as data: classes, their properties, and what is said of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from django.db.models import TextChoices

TOP = "CmObject"
# For each basic type: the element that holds a value, and whether there may be several.
BASIC_TYPES = {
    "String": ("Str", False),
    "MultiString": ("AStr", True),
    "Unicode": ("Uni", False),
    "MultiUnicode": ("AUni", True),
    "EncUnicode": ("AUni", False),
    "Integer": ("Integer", False),
    "Numeric": ("Numeric", False),
    "Float": ("Float", False),
    "Boolean": ("Boolean", False),
    "Time": ("Time", False),
    "GenDate": ("GenDate", False),
    "Guid": ("Guid", False),
    "Image": ("Image", False),
    "Binary": ("Binary", False),
    "TextPropBinary": ("Prop", False),
}
# Their value is the attribute `val`.
SCALARS = ("Integer", "Numeric", "Float", "Boolean", "Time", "GenDate", "Guid", "Image")
TEXTS = ("Str", "AStr", "Uni", "AUni")
BUILT_IN = frozenset(
    {*SCALARS, *TEXTS, "Binary", "Prop", "prop", "Run", "Link", "Custom", "CustomField", "AdditionalFields"}
    | {"WsStyles9999", "WsProp", "BulNumFontInfo", "languageproject", "objects"}
)


class Dialect(TextChoices):
    """Each syntax of a model has its own way to write strings and links."""

    PAPER = "paper"
    FIELDWORKS = "fieldworks"


class Kind(TextChoices):
    BASIC = "basic"
    OWNING = "owning"
    RELATIONSHIP = "rel"


class Cardinality(TextChoices):
    ATOMIC = "atomic", "one"
    SEQUENCE = "seq", "a sequence of"
    COLLECTION = "col", "a collection of"


@dataclass(frozen=True)
class Paragraph:
    # Each is a text, and whether it is bold and italic.
    runs: tuple[tuple[str, bool, bool], ...]
    heading: str = ""
    # For an item of a list: its bullet or its number.
    marker: str = ""

    @property
    def text(self) -> str:
        return " ".join("".join(text for text, *_ in self.runs).split())


@dataclass(frozen=True)
class Described:
    name: str
    paragraphs: tuple[Paragraph, ...]

    @property
    def summary(self) -> str:
        return self.paragraphs[0].text if self.paragraphs else ""


@dataclass(frozen=True)
class Property(Described):
    # The class that declares it.
    owner: str
    kind: Kind
    signature: str
    cardinality: Cardinality = Cardinality.ATOMIC

    @property
    def is_many(self) -> bool:
        return BASIC_TYPES[self.signature][1] if self.kind is Kind.BASIC else self.cardinality is not Cardinality.ATOMIC

    @property
    def holder(self) -> str:
        """The element that holds a value of it, unless it owns objects."""
        return BASIC_TYPES[self.signature][0] if self.kind is Kind.BASIC else "Link" * (self.kind is Kind.RELATIONSHIP)

    @property
    def verb(self) -> str:
        verb = {Kind.OWNING: "owns", Kind.RELATIONSHIP: "refers to"}.get(self.kind)
        return f"{verb} {self.cardinality.label}" if verb else ""


@dataclass(frozen=True)
class Class(Described):
    base: str = ""
    is_abstract: bool = False
    properties: tuple[Property, ...] = ()
    is_singleton: bool = False
    may_be_unowned: bool = False


@dataclass(frozen=True, eq=False)
class ConceptualModel(Described):
    dialect: Dialect
    version: str
    classes: Mapping[str, Class]
    # The file that says all this.
    text: str

    @property
    def root(self) -> str:
        return "objects" if self.dialect is Dialect.PAPER else "languageproject"

    def line(self, name: str) -> list[Class]:
        """The class's bases, the furthest first, and then itself."""
        own = self.classes[name]
        return [*self.line(own.base), own] if own.base else [own]

    def properties(self, name: str) -> Mapping[str, Property]:
        """With those that it inherits."""
        return self._properties.get(name, {})

    def subclasses(self, name: str) -> list[Class]:
        return [each for each in self.classes.values() if each.base == name]

    def concrete(self, name: str) -> list[str]:
        """The classes of the objects that a signature accepts."""
        return self._concrete.get(name, [])

    def users(self, name: str) -> list[Property]:
        """The properties that own it or refer to it, by its own name."""
        found = (it for each in self.classes.values() for it in each.properties)
        return [each for each in found if each.kind is not Kind.BASIC and each.signature == name]

    def element(self, name: str) -> str:
        """That of a property. A DTD has one set of names, where a model has two."""
        return f"{name}_property" if name in self.classes or name in BUILT_IN else name

    @cached_property
    def _properties(self) -> dict[str, dict[str, Property]]:
        return {name: {it.name: it for each in self.line(name) for it in each.properties} for name in self.classes}

    @cached_property
    def _concrete(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for each in (each for each in self.classes.values() if not each.is_abstract):
            for base in self.line(each.name):
                found.setdefault(base.name, []).append(each.name)
        return found
