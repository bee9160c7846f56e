"""Writes a station as a FieldWorks project: every object by itself, with surrogates for those that it owns."""

from collections.abc import Iterator

from generator.dtd.declarations import Dtd, Syntax
from lsdp.formats.output_files import OutputFile
from lsdp.markup.tree import Close, Element, Node, Open
from lsdp.markup.xml.writer import XmlWriter, xml_declaration
from lsdp.modules.cellar import dialects
from lsdp.modules.cellar.classes import SCALARS
from lsdp.modules.cellar.fwdata_reading import ROOT, TEXTUAL
from lsdp.modules.cellar.reading import model_of
from lsdp.registry.types import DumpRequest
from lsdp.store.database import Store
from lsdp.store.models import Document
from lsdp.store.reading.outline import read_document


def dump(store: Store, request: DumpRequest) -> list[OutputFile]:
    """Dump the whole station as one .fwdata file."""
    return [OutputFile(f"{store.name}.fwdata", _ProjectWriter(store).chunks())]


class _ProjectWriter:
    """Walks a station's documents, and writes each object as an <rt> when its element closes."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._classes = model_of(store)
        self._writer = XmlWriter(Dtd(Syntax.XML, {}), None, expands=True)
        self._version = self._classes.version
        # Children of the root that are ready to be written.
        self._finished: list[Element] = []
        # The open elements, each with the GUID of the nearest object.
        self._stack: list[tuple[Element, str]] = []

    def chunks(self) -> Iterator[str]:
        """The text of the file, in pieces."""
        elements = self._top_level_elements()
        # The root's version, and the fields that must come first, are met before the first object is whole.
        first = next(elements, None)
        root = Element(ROOT, {"version": self._version} if self._version else {})
        yield f"{xml_declaration()}{self._writer.start_tag(root)}>\n"
        if first:
            yield self._write(first)
        for element in elements:
            yield self._write(element)
        yield f"</{ROOT}>\n"

    def _top_level_elements(self) -> Iterator[Element]:
        for document in self._store.objects(Document):
            self._stack = [(Element(""), "")]
            for part in read_document(self._store, document.pk):
                if isinstance(part, Open):
                    self._open(part.element)
                elif isinstance(part, Close):
                    self._close()
                else:
                    self._add_node(part)
                yield from self._finished
                self._finished.clear()

    def _add_node(self, node: Node) -> None:
        if not isinstance(node, Element):
            parent, _guid = self._stack[-1]
            parent.children.append(node)
            return
        if node.name in dialects.STRINGS:
            dialects.to_fieldworks(node, is_object=False)
        self._open(node)
        for child in node.children:
            self._add_node(child)
        self._close()

    def _open(self, element: Element) -> None:
        element = element.without_children()
        _parent, guid = self._stack[-1]
        dialects.to_fieldworks(element, is_object=element.name in self._classes.classes)
        if self._is_object(element):
            guid = dialects.as_guid(element.attributes.get("guid") or f"{self._store.name} {element.key}")
        if len(self._stack) == 1:
            self._version = element.attributes.get("version", self._version)
        self._stack.append((element, guid))

    def _close(self) -> None:
        element, guid = self._stack.pop()
        parent, owner_guid = self._stack[-1]
        if self._is_object(element):
            stated_owner = element.attributes.pop("ownerguid", owner_guid)
            attributes = {"class": element.name, **element.attributes, "guid": guid}
            if stated_owner:
                attributes["ownerguid"] = stated_owner
            properties: list[Node] = [self._convert_property(child) for child in element.elements()]
            self._finished.append(Element("rt", attributes, properties))
            if owner_guid:
                parent.children.append(Element("objsur", {"guid": guid, "t": "o"}))
        elif element.name == "Link":
            target = dialects.as_guid(element.attributes.get("guid", ""))
            parent.children.append(Element("objsur", {"guid": target, "t": element.attributes.get("t", "r")}))
        elif element.name == "AdditionalFields":
            self._finished.append(element)
        else:
            parent.children.append(element)

    def _is_object(self, element: Element) -> bool:
        # An object of a class that the model lacks is known by its GUID.
        return element.name in self._classes.classes or (element.name != "Link" and "guid" in element.attributes)

    def _convert_property(self, element: Element) -> Element:
        """Give a property its own name, a scalar value as its attribute, and each run its language."""
        property_name = element.name.removesuffix("_property")
        if self._classes.element(property_name) == element.name:
            element.name = property_name
        for child in element.elements():
            if child.name in SCALARS and "val" in child.attributes and "val" not in element.attributes:
                value = child.attributes["val"]
                element.attributes["val"] = value.title() if child.name == "Boolean" else value
                element.children.remove(child)
            if child.name == "AStr" and "ws" in child.attributes:
                for run in child.elements():
                    run.attributes.setdefault("ws", child.attributes["ws"])
        return element

    def _write(self, tree: Element) -> str:
        """Write a tree with one element to a line, as FieldWorks does."""
        for element in tree.walk():
            if element.name in TEXTUAL or element.has_text:
                continue
            lines: list[Node] = []
            for child in element.children:
                if not isinstance(child, str):
                    lines += ("\n", child)
            if lines:
                lines.append("\n")
            element.children = lines
        return f"{self._writer.markup(tree)}\n"
