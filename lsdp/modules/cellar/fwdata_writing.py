"""Writes a station as a FieldWorks project: every object by itself, with surrogates for those that it owns."""

from collections.abc import Iterator

from generator.dtd.declarations import Dtd, Syntax
from lsdp.formats.output import OutputFile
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
    return [OutputFile(f"{store.name}.fwdata", _Flattening(store).chunks())]


class _Flattening:
    def __init__(self, store: Store) -> None:
        self._store, self._classes = store, model_of(store)
        self._writer = XmlWriter(Dtd(Syntax.XML, {}), None, expands=True)
        self._version, self._finished = self._classes.version, list[Element]()
        # The open elements, each with the GUID of the nearest object.
        self._stack: list[tuple[Element, str]] = []

    def chunks(self) -> Iterator[str]:
        """The root's version, and the fields that must come first, are met before the first object is whole."""
        rts = self._rts()
        first = next(rts, None)
        root = Element(ROOT, {"version": self._version} if self._version else {})
        yield f"{xml_declaration()}{self._writer.start_tag(root)}>\n"
        yield from (self._written(each) for some in ([first] if first else [], rts) for each in some)
        yield f"</{ROOT}>\n"

    def _rts(self) -> Iterator[Element]:
        for document in self._store.objects(Document):
            self._stack = [(Element(""), "")]
            for part in read_document(self._store, document.pk):
                if isinstance(part, Open):
                    self._open(part.element)
                elif isinstance(part, Close):
                    self._close()
                else:
                    self._node(part)
                yield from self._finished
                self._finished.clear()

    def _node(self, node: Node) -> None:
        if not isinstance(node, Element):
            self._stack[-1][0].children.append(node)
            return
        if node.name in dialects.STRINGS:
            dialects.to_fieldworks(node, is_object=False)
        self._open(node)
        for child in node.children:
            self._node(child)
        self._close()

    def _open(self, element: Element) -> None:
        element, guid = element.shell(), self._stack[-1][1]
        dialects.to_fieldworks(element, is_object=element.name in self._classes.classes)
        if self._is_object(element):
            guid = dialects.as_guid(element.attributes.get("guid") or f"{self._store.name} {element.key}")
        if len(self._stack) == 1:
            self._version = element.attributes.get("version", self._version)
        self._stack.append((element, guid))

    def _close(self) -> None:
        (element, guid), (parent, owner) = self._stack.pop(), self._stack[-1]
        if self._is_object(element):
            stated = element.attributes.pop("ownerguid", owner)
            own = {"class": element.name, **element.attributes, "guid": guid} | (
                {"ownerguid": stated} if stated else {}
            )
            self._finished.append(Element("rt", own, [self._property(each) for each in element.elements()]))
            parent.children += [Element("objsur", {"guid": guid, "t": "o"})] * bool(owner)
        elif element.name == "Link":
            target = dialects.as_guid(element.attributes.get("guid", ""))
            parent.children.append(Element("objsur", {"guid": target, "t": element.attributes.get("t", "r")}))
        elif element.name == "AdditionalFields":
            self._finished.append(element)
        else:
            parent.children.append(element)

    def _is_object(self, element: Element) -> bool:
        """One of a class that the model lacks is known by its GUID."""
        return element.name in self._classes.classes or (element.name != "Link" and "guid" in element.attributes)

    def _property(self, element: Element) -> Element:
        if self._classes.element(bare := element.name.removesuffix("_property")) == element.name:
            element.name = bare
        for child in element.elements():
            if child.name in SCALARS and "val" in child.attributes and "val" not in element.attributes:
                value = child.attributes["val"]
                element.attributes["val"] = value.title() if child.name == "Boolean" else value
                element.children.remove(child)
            for run in child.elements() if child.name == "AStr" and "ws" in child.attributes else ():
                run.attributes.setdefault("ws", child.attributes["ws"])
        return element

    def _written(self, tree: Element) -> str:
        """One element to a line, as FieldWorks has it."""
        for element in (each for each in tree.walk() if each.name not in TEXTUAL and not each.has_text):
            nodes = [each for each in element.children if not isinstance(each, str)]
            element.children = ["\n", *(it for each in nodes for it in (each, "\n"))] if nodes else []
        return f"{self._writer.markup(tree)}\n"
