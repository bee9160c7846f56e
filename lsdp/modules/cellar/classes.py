"""A conceptual model as data: classes, their properties, and what is said of them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy


class BasicType(NamedTuple):
    """How the values of a basic type are written."""

    element: str
    is_many: bool = False


# The class that all others are a kind of.
TOP = "CmObject"
BASIC_TYPES = {
    "String": BasicType("Str"),
    "MultiString": BasicType("AStr", is_many=True),
    "Unicode": BasicType("Uni"),
    "MultiUnicode": BasicType("AUni", is_many=True),
    "EncUnicode": BasicType("AUni"),
    "Integer": BasicType("Integer"),
    "Numeric": BasicType("Numeric"),
    "Float": BasicType("Float"),
    "Boolean": BasicType("Boolean"),
    "Time": BasicType("Time"),
    "GenDate": BasicType("GenDate"),
    "Guid": BasicType("Guid"),
    "Image": BasicType("Image"),
    "Binary": BasicType("Binary"),
    "TextPropBinary": BasicType("Prop"),
}
# The elements whose value is the attribute `val`.
SCALARS = ("Integer", "Numeric", "Float", "Boolean", "Time", "GenDate", "Guid", "Image")
TEXTS = ("Str", "AStr", "Uni", "AUni")
# The elements that a generated DTD has whatever its classes are.
BUILT_IN = frozenset(
    {*SCALARS, *TEXTS, "Binary", "Prop", "prop", "Run", "Link", "Custom", "CustomField", "AdditionalFields"}
    | {"WsStyles9999", "WsProp", "BulNumFontInfo", "languageproject", "objects"}
)


class Dialect(TextChoices):
    """The syntax of a model. Each has its own way to write strings and links."""

    PAPER = "paper"
    FIELDWORKS = "fieldworks"


class Kind(TextChoices):
    """Whether a property holds a value, owns objects, or refers to objects."""

    BASIC = "basic"
    OWNING = "owning"
    RELATIONSHIP = "rel"


class Cardinality(TextChoices):
    """How many objects a property has, and whether they are in order."""

    ATOMIC = "atomic"
    SEQUENCE = "seq"
    COLLECTION = "col"


# What stands between the name of a property and its class.
VERBS = {
    (Kind.OWNING, Cardinality.ATOMIC): gettext_lazy("owns one"),
    (Kind.OWNING, Cardinality.SEQUENCE): gettext_lazy("owns a sequence of"),
    (Kind.OWNING, Cardinality.COLLECTION): gettext_lazy("owns a collection of"),
    (Kind.RELATIONSHIP, Cardinality.ATOMIC): gettext_lazy("refers to one"),
    (Kind.RELATIONSHIP, Cardinality.SEQUENCE): gettext_lazy("refers to a sequence of"),
    (Kind.RELATIONSHIP, Cardinality.COLLECTION): gettext_lazy("refers to a collection of"),
}


class TextRun(NamedTuple):
    """A piece of a paragraph in one style."""

    text: str
    is_bold: bool
    is_italic: bool


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of a model's documentation."""

    runs: tuple[TextRun, ...]
    heading: str = ""
    # For an item of a list: its bullet or its number.
    marker: str = ""

    @property
    def text(self) -> str:
        text = "".join(run.text for run in self.runs)
        return " ".join(text.split())


@dataclass(frozen=True)
class Described:
    """Something that has a name and documentation: a model, a class or a property."""

    name: str
    paragraphs: tuple[Paragraph, ...]

    @property
    def summary(self) -> str:
        return self.paragraphs[0].text if self.paragraphs else ""


@dataclass(frozen=True)
class Property(Described):
    """A property of a class."""

    # The class that declares it.
    owner: str
    kind: Kind
    # Its basic type, or the class of its objects.
    signature: str
    cardinality: Cardinality = Cardinality.ATOMIC

    @property
    def is_many(self) -> bool:
        if self.kind is Kind.BASIC:
            return BASIC_TYPES[self.signature].is_many
        return self.cardinality is not Cardinality.ATOMIC

    @property
    def value_element(self) -> str:
        """The element that holds one of its values. Empty if it owns objects."""
        if self.kind is Kind.BASIC:
            return BASIC_TYPES[self.signature].element
        return "Link" if self.kind is Kind.RELATIONSHIP else ""

    @property
    def verb(self) -> str:
        """Its kind and cardinality in words. Empty for a basic property."""
        return str(VERBS.get((self.kind, self.cardinality), ""))


@dataclass(frozen=True)
class Class(Described):
    """A class, with the properties that it declares itself."""

    base: str = ""
    is_abstract: bool = False
    properties: tuple[Property, ...] = ()
    is_singleton: bool = False
    may_be_unowned: bool = False


@dataclass(frozen=True, eq=False)
class ConceptualModel(Described):
    """All the classes of a station."""

    dialect: Dialect
    version: str
    classes: Mapping[str, Class]
    # The file that says all this.
    text: str

    @property
    def root(self) -> str:
        """The root element of its documents."""
        return "objects" if self.dialect is Dialect.PAPER else "languageproject"

    def lineage(self, name: str) -> list[Class]:
        """The bases of a class, the furthest first, and then the class itself."""
        cls = self.classes[name]
        bases = self.lineage(cls.base) if cls.base else []
        return [*bases, cls]

    def properties(self, name: str) -> Mapping[str, Property]:
        """The properties of a class, with those that it inherits."""
        return self._properties.get(name, {})

    def all_properties(self) -> Iterator[Property]:
        """The properties that each class declares."""
        for cls in self.classes.values():
            yield from cls.properties

    def subclasses(self, name: str) -> list[Class]:
        """The direct subclasses of a class."""
        return [cls for cls in self.classes.values() if cls.base == name]

    def concrete(self, name: str) -> list[str]:
        """The classes of the objects that a signature accepts."""
        return self._concrete.get(name, [])

    def users(self, name: str) -> list[Property]:
        """The properties that own a class or refer to it, by its own name."""
        return [prop for prop in self.all_properties() if prop.kind is not Kind.BASIC and prop.signature == name]

    def element(self, name: str) -> str:
        """The element of a property. A DTD has one set of names, where a model has two."""
        if name in self.classes or name in BUILT_IN:
            return f"{name}_property"
        return name

    @cached_property
    def _properties(self) -> dict[str, dict[str, Property]]:
        by_class = {}
        for name in self.classes:
            by_class[name] = {prop.name: prop for cls in self.lineage(name) for prop in cls.properties}
        return by_class

    @cached_property
    def _concrete(self) -> dict[str, list[str]]:
        by_base: dict[str, list[str]] = {}
        for cls in self.classes.values():
            if not cls.is_abstract:
                for base in self.lineage(cls.name):
                    by_base.setdefault(base.name, []).append(cls.name)
        return by_base
