"""Reads a conceptual model, in the syntax of the CELLAR paper or in that of FieldWorks."""

from collections.abc import Iterator
from functools import lru_cache

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from customisation.toml import suggestion
from generator.dtd.declarations import Dtd, Syntax
from generator.dtd.names import NAME
from lsdp.files.inputs import InputFile, from_text
from lsdp.markup.documents import plain_xml, root_name
from lsdp.markup.tree import Element, Node, Reference, build_trees
from lsdp.markup.xml.writer import XmlWriter, xml_declaration
from lsdp.modules.cellar.classes import (
    BASIC_TYPES,
    BUILT_IN,
    TOP,
    Cardinality,
    Class,
    ConceptualModel,
    Dialect,
    Kind,
    Paragraph,
    Property,
    TextRun,
)
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.schema.versions import dtd_sources

# The name of the model's file among the sources of a station's DTD.
SOURCE = "classes.xml"
_DIALECTS_BY_ROOT = {
    "conceptualModel": Dialect.PAPER,
    "EntireModel": Dialect.FIELDWORKS,
    "CellarModule": Dialect.FIELDWORKS,
}
_MAX_CHARACTERS = 2_000_000
_MAX_CLASSES = 450
_MAX_LINEAGE = 50


def is_model(file: InputFile) -> bool:
    """Whether a file is a conceptual model, by its root element."""
    return file.suffix != ".dtd" and root_name(file) in _DIALECTS_BY_ROOT


def parse_nodes(file: InputFile) -> list[Node]:
    """Parse a model's file as plain XML."""
    document = plain_xml(file)
    if document.length > _MAX_CHARACTERS:
        message = _("A model may have %(limit)s characters. Shorten its descriptions.")
        raise Refusal(message % {"limit": f"{_MAX_CHARACTERS:,}"}, Place(file.name))
    return build_trees(document.parts(""))


def write_nodes(nodes: list[Node]) -> str:
    """The reverse of `parse_nodes`."""
    writer = XmlWriter(Dtd(Syntax.XML, {}), None)
    return xml_declaration() + "".join(writer.write(nodes))


def read_model(file: InputFile) -> ConceptualModel:
    """Parse and check a conceptual model."""
    return _ModelReader(file.name).read(parse_nodes(file))


@cached_until_change(16, lambda store: None)
def model_of(store: Store) -> ConceptualModel:
    """The conceptual model of a station."""
    return _read_text(dtd_sources(store)[SOURCE])


def unknown_signatures(model: ConceptualModel) -> Iterator[str]:
    """A notice for each property that refers to a class which the model lacks."""
    for prop in model.all_properties():
        if prop.kind is Kind.RELATIONSHIP and prop.signature not in model.classes:
            message = _("%(property)s refers to %(signature)s, which is no class. It takes any object.")
            yield message % {"property": f"{prop.owner}.{prop.name}", "signature": prop.signature}


def property_elements(class_element: Element) -> list[Element]:
    """The elements that declare the properties of a class."""
    elements: list[Element] = []
    for child in class_element.elements():
        if child.name == "props":
            elements += child.elements()
    return elements


@lru_cache(maxsize=8)
def _read_text(text: str) -> ConceptualModel:
    return read_model(from_text(SOURCE, text))


class _ModelReader:
    """Reads one file. A refusal gives the place of the element at fault."""

    def __init__(self, file_name: str) -> None:
        self._file_name = file_name
        self._class_elements: dict[str, Element] = {}

    def read(self, nodes: list[Node]) -> ConceptualModel:
        root = next(node for node in nodes if isinstance(node, Element))
        for element in root.walk():
            if element.name == "class":
                self._register_class(element)

        classes = {TOP: Class(TOP, (), is_abstract=True)}
        for name in self._class_elements:
            classes[name] = self._read_class(name)
        if all(cls.is_abstract for cls in classes.values()):
            raise self._refusal(root, _("The model has no class that can have objects. Add one that is not abstract."))
        if len(classes) > _MAX_CLASSES:
            message = _("A model may have %(limit)s classes. Remove those that are not used.")
            raise self._refusal(root, message % {"limit": _MAX_CLASSES})
        for name in self._class_elements:
            self._check_property_names(classes[name], self._bases(name, classes))

        return ConceptualModel(
            name=root.attributes.get("id", ""),
            paragraphs=_read_paragraphs(root),
            dialect=_DIALECTS_BY_ROOT[root.name],
            version=root.attributes.get("version", ""),
            classes=classes,
            text=write_nodes(nodes),
        )

    def _register_class(self, element: Element) -> None:
        name = self._read_name(element)
        if name in self._class_elements:
            raise self._refusal(element, _("There are two classes %(name)s. Rename one.") % {"name": name})
        if name in BUILT_IN:
            message = _("%(name)s is the name of a built-in element. Give the class another.")
            raise self._refusal(element, message % {"name": name})
        self._class_elements[name] = element

    def _read_class(self, name: str) -> Class:
        element = self._class_elements[name]
        base = ""
        if name != TOP:
            base = element.attributes.get("base", "").strip() or TOP
        if base not in ("", TOP) and base not in self._class_elements:
            message = _("The base of %(name)s is %(base)s, which is no class. %(suggestion)s")
            details = {"name": name, "base": base, "suggestion": suggestion(base, self._class_elements)}
            raise self._refusal(element, message % details)
        return Class(
            name,
            _read_paragraphs(element),
            base,
            is_abstract=self._read_choice(element, "abstract", ["false", "true"]) == "true" or name == TOP,
            properties=tuple(self._read_property(child, name) for child in property_elements(element)),
            is_singleton=element.attributes.get("singleton") == "true",
            may_be_unowned=element.attributes.get("owner") in ("none", "optional"),
        )

    def _read_property(self, element: Element, owner: str) -> Property:
        if element.name not in Kind.values:
            message = _("<%(element)s> is no kind of property. %(suggestion)s")
            remedy = suggestion(element.name, Kind.values)
            raise self._refusal(element, message % {"element": element.name, "suggestion": remedy})
        name = self._read_name(element)
        kind = Kind(element.name)
        if kind is Kind.BASIC:
            basic_type = self._read_choice(element, "sig", list(BASIC_TYPES))
            return Property(name, _read_paragraphs(element), owner, kind, basic_type)

        signature = element.attributes.get("sig", "").strip()
        details = {"property": f"{owner}.{name}", "signature": signature}
        if not signature:
            raise self._refusal(element, _("%(property)s lacks its signature. Name a class with sig.") % details)
        if kind is Kind.OWNING and signature != TOP and signature not in self._class_elements:
            message = _("%(property)s owns %(signature)s, which is no class. %(suggestion)s")
            remedy = suggestion(signature, self._class_elements)
            raise self._refusal(element, message % {**details, "suggestion": remedy})
        cardinality = Cardinality(self._read_choice(element, "card", Cardinality.values))
        return Property(name, _read_paragraphs(element), owner, kind, signature, cardinality)

    def _bases(self, name: str, classes: dict[str, Class]) -> list[Class]:
        """The bases of a class, the nearest first. A circle is refused."""
        lineage = [classes[name]]
        while lineage[-1].base:
            lineage.append(classes[lineage[-1].base])
            if len(lineage) > _MAX_LINEAGE:
                message = _("The bases of %(name)s go round in a circle. Break it.")
                raise self._refusal(self._class_elements[name], message % {"name": name})
        return lineage[1:]

    def _check_property_names(self, cls: Class, bases: list[Class]) -> None:
        """Refuse a property that a class declares twice, or also inherits."""
        declared_by = {prop.name: base.name for base in bases for prop in base.properties}
        elements = property_elements(self._class_elements[cls.name])
        for prop, element in zip(cls.properties, elements, strict=True):
            if origin := declared_by.get(prop.name):
                if origin == cls.name:
                    message = _("%(name)s already has a property %(property)s. Rename one.")
                else:
                    message = _("%(name)s already has a property %(property)s, from %(base)s. Rename one.")
                raise self._refusal(element, message % {"name": cls.name, "property": prop.name, "base": origin})
            declared_by[prop.name] = cls.name

    def _read_name(self, element: Element) -> str:
        name = element.attributes.get("id", "").strip()
        if NAME.fullmatch(name) and ":" not in name:
            return name
        if element.name == "class":
            message = _("“%(name)s” cannot name a class. Begin with a letter, and use no spaces.")
        else:
            message = _("“%(name)s” cannot name a property. Begin with a letter, and use no spaces.")
        raise self._refusal(element, message % {"name": name})

    def _read_choice(self, element: Element, attribute: str, choices: list[str]) -> str:
        """The value of an attribute that has fixed choices. The first choice is the default."""
        value = element.attributes.get(attribute, choices[0]).strip()
        if value in choices:
            return value
        message = _("The %(attribute)s of %(name)s cannot be “%(value)s”. %(suggestion)s") % {
            "attribute": attribute,
            "name": element.attributes["id"],
            "value": value,
            "suggestion": suggestion(value, choices),
        }
        raise self._refusal(element, message)

    def _refusal(self, element: Element, message: str) -> Refusal:
        return Refusal(message, Place(self._file_name, element.line, element.column))


def _read_paragraphs(element: Element) -> tuple[Paragraph, ...]:
    """The documentation of a model, a class or a property."""
    paragraphs = []
    for section in _documentation_sections(element):
        heading = "Notes" if section.name == "notes" else section.attributes.get("type", "")
        for marker, block in _text_blocks(section):
            if block.text().strip():
                runs = tuple(_read_runs(block, is_bold=False, is_italic=False))
                paragraphs.append(Paragraph(runs, heading, marker))
                # Only the first paragraph of a section has the heading.
                heading = ""
    return tuple(paragraphs)


def _documentation_sections(element: Element) -> list[Element]:
    candidates: list[Element] = []
    for child in element.elements():
        candidates += child.elements() if child.name == "descr" else [child]
    return [section for section in candidates if section.name in ("comment", "notes", "submod")]


def _text_blocks(section: Element) -> Iterator[tuple[str, Element]]:
    """Each paragraph or list item of a section, after its bullet or number, if any."""
    blocks = [section] if section.has_text else section.elements()
    for block in blocks:
        if block.name in ("ul", "ol"):
            for number, item in enumerate(block.elements(), 1):
                marker = f"{number}." if block.name == "ol" else "•"
                yield marker, item
        else:
            yield "", block


def _read_runs(element: Element, *, is_bold: bool, is_italic: bool) -> Iterator[TextRun]:
    for child in element.children:
        if isinstance(child, Element):
            yield from _read_runs(child, is_bold=is_bold or child.name == "b", is_italic=is_italic or child.name == "i")
        elif isinstance(child, str):
            yield TextRun(child, is_bold, is_italic)
        elif isinstance(child, Reference):
            yield TextRun(child.text, is_bold, is_italic)
