"""Reads a conceptual model, in the syntax of the CELLAR paper or in that of FieldWorks."""

from collections.abc import Iterator
from functools import lru_cache

from customisation.errors import Place, Refusal
from customisation.toml import suggestion
from generator.dtd.declarations import Dtd, Syntax
from generator.dtd.names import NAME
from lsdp.files.inputs import InputFile, from_text
from lsdp.markup.documents import plain_xml, root_name
from lsdp.markup.tree import Element, Node, Reference, gather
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
)
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.schema.versions import dtd_sources

# Its name among the sources of a station's model.
SOURCE = "classes.xml"
_ROOTS = {"conceptualModel": Dialect.PAPER, "EntireModel": Dialect.FIELDWORKS, "CellarModule": Dialect.FIELDWORKS}
_LONGEST, _MOST_CLASSES, _DEEPEST = 2_000_000, 450, 50


def is_model(file: InputFile) -> bool:
    return file.suffix != ".dtd" and root_name(file) in _ROOTS


def nodes_of(file: InputFile) -> list[Node]:
    if (document := plain_xml(file)).length > _LONGEST:
        raise Refusal(f"A model may have {_LONGEST:,} characters. Shorten its descriptions.", Place(file.name))
    return gather(document.parts(""))


def written(nodes: list[Node]) -> str:
    return xml_declaration() + "".join(XmlWriter(Dtd(Syntax.XML, {}), None).write(nodes))


def read_model(file: InputFile) -> ConceptualModel:
    return _Reader(file.name).model(nodes_of(file))


@cached_until_change(16, lambda store: None)
def model_of(store: Store) -> ConceptualModel:
    return _from_text(dtd_sources(store)[SOURCE])


def unknown_signatures(model: ConceptualModel) -> Iterator[str]:
    for each in (it for owner in model.classes.values() for it in owner.properties):
        if each.kind is Kind.RELATIONSHIP and each.signature not in model.classes:
            yield f"{each.owner}.{each.name} refers to {each.signature}, which is no class. It takes any object."


def properties_in(element: Element) -> list[Element]:
    return [it for each in element.elements() if each.name == "props" for it in each.elements()]


@lru_cache(maxsize=8)
def _from_text(text: str) -> ConceptualModel:
    return read_model(from_text(SOURCE, text))


class _Reader:
    def __init__(self, file: str) -> None:
        self._file = file
        self._elements: dict[str, Element] = {}

    def model(self, nodes: list[Node]) -> ConceptualModel:
        root = next(each for each in nodes if isinstance(each, Element))
        for element in (each for each in root.walk() if each.name == "class"):
            if (name := self._name(element)) in self._elements:
                raise self._fault(element, f"There are two classes {name}. Rename one.")
            if name in BUILT_IN:
                raise self._fault(element, f"{name} is the name of a built-in element. Give the class another.")
            self._elements[name] = element
        classes = {TOP: Class(TOP, (), is_abstract=True)} | {it: self._class(it) for it in self._elements}
        if all(each.is_abstract for each in classes.values()):
            raise self._fault(root, "The model has no class that can have objects. Add one that is not abstract.")
        if len(classes) > _MOST_CLASSES:
            raise self._fault(root, f"A model may have {_MOST_CLASSES} classes. Remove those that are not used.")
        for name in self._elements:
            self._check_line(name, classes)
        details = (_ROOTS[root.name], root.attributes.get("version", ""), classes, written(nodes))
        return ConceptualModel(root.attributes.get("id", ""), _paragraphs(root), *details)

    def _class(self, name: str) -> Class:
        element, given = self._elements[name], self._elements[name].attributes
        base = "" if name == TOP else given.get("base", "").strip() or TOP
        if base and base != TOP and base not in self._elements:
            raise self._fault(
                element, f"The base of {name} is {base}, which is no class. {suggestion(base, self._elements)}"
            )
        is_abstract = self._choice(element, "abstract", ["false", "true"]) == "true" or name == TOP
        properties = tuple(self._property(each, name) for each in properties_in(element))
        flags = (given.get("singleton") == "true", given.get("owner") in ("none", "optional"))
        return Class(name, _paragraphs(element), base, is_abstract, properties, *flags)

    def _property(self, element: Element, owner: str) -> Property:
        if element.name not in Kind.values:
            raise self._fault(
                element, f"<{element.name}> is no kind of property. {suggestion(element.name, Kind.values)}"
            )
        name, kind, signature = self._name(element), Kind(element.name), element.attributes.get("sig", "").strip()
        if kind is Kind.BASIC:
            return Property(name, _paragraphs(element), owner, kind, self._choice(element, "sig", list(BASIC_TYPES)))
        if not signature:
            raise self._fault(element, f"{owner}.{name} lacks its signature. Name a class with sig.")
        if kind is Kind.OWNING and signature not in (TOP, *self._elements):
            remedy = suggestion(signature, self._elements)
            raise self._fault(element, f"{owner}.{name} owns {signature}, which is no class. {remedy}")
        cardinality = Cardinality(self._choice(element, "card", Cardinality.values))
        return Property(name, _paragraphs(element), owner, kind, signature, cardinality)

    def _check_line(self, name: str, classes: dict[str, Class]) -> None:
        line = [classes[name]]
        while line[-1].base:
            line.append(classes[line[-1].base])
            if len(line) > _DEEPEST:
                raise self._fault(self._elements[name], f"The bases of {name} go round in a circle. Break it.")
        earlier = {it.name: each.name for each in line[1:] for it in each.properties}
        for own, element in zip(classes[name].properties, properties_in(self._elements[name]), strict=True):
            if own.name in earlier:
                origin = "" if earlier[own.name] == name else f", from {earlier[own.name]}"
                raise self._fault(element, f"{name} already has a property {own.name}{origin}. Rename one.")
            earlier[own.name] = name

    def _name(self, element: Element) -> str:
        name = element.attributes.get("id", "").strip()
        if not NAME.fullmatch(name) or ":" in name:
            kind = "class" if element.name == "class" else "property"
            raise self._fault(element, f"“{name}” cannot name a {kind}. Begin with a letter, and use no spaces.")
        return name

    def _choice(self, element: Element, attribute: str, choices: list[str]) -> str:
        """The first is the default."""
        if (value := element.attributes.get(attribute, choices[0]).strip()) not in choices:
            subject = f"{attribute} of {element.attributes['id']}"
            raise self._fault(element, f"The {subject} cannot be “{value}”. {suggestion(value, choices)}")
        return value

    def _fault(self, element: Element, message: str) -> Refusal:
        return Refusal(message, Place(self._file, element.line, element.column))


def _paragraphs(element: Element) -> tuple[Paragraph, ...]:
    found: list[Paragraph] = []
    sections = (it for each in element.elements() for it in (each.elements() if each.name == "descr" else [each]))
    for section in (each for each in sections if each.name in ("comment", "notes", "submod")):
        heading = "Notes" if section.name == "notes" else section.attributes.get("type", "")
        for block in [section] if section.has_text else section.elements():
            items = enumerate(block.elements(), 1) if block.name in ("ul", "ol") else [(0, block)]
            for number, item in (each for each in items if each[1].text().strip()):
                marker = "" if not number else f"{number}." if block.name == "ol" else "•"
                found.append(Paragraph(tuple(_runs(item, False, False)), heading, marker))
                heading = ""
    return tuple(found)


def _runs(element: Element, is_bold: bool, is_italic: bool) -> Iterator[tuple[str, bool, bool]]:
    for child in element.children:
        if isinstance(child, Element):
            yield from _runs(child, is_bold or child.name == "b", is_italic or child.name == "i")
        elif isinstance(child, str | Reference):
            yield child if isinstance(child, str) else child.text, is_bold, is_italic
