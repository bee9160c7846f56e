"""Reads a FieldWorks project, whose objects lie side by side, and puts each inside its owner."""

import pickle
from collections.abc import Iterator

from customisation.errors import Place, Refusal
from generator.dtd.names import NAME
from generator.model import Model
from lsdp.files import limits
from lsdp.files.decoding import glimpse
from lsdp.files.inputs import InputFile
from lsdp.markup.documents import Advance, BuiltDocument, plain_xml, root_name
from lsdp.markup.tree import Close, Element, Open, Part
from lsdp.modules.cellar.classes import SCALARS, ConceptualModel

ROOT = "languageproject"
TEXTUAL = ("Run", "Uni", "AUni", "Binary")


def is_fwdata(file: InputFile) -> bool:
    return file.suffix == ".fwdata" or (root_name(file) == ROOT and "<rt " in glimpse(file))


class Project:
    """Whatever does not fit, such as an object that its owner does not list, is kept so that it can be written back."""

    def __init__(self, file: InputFile, encoding: str | None, classes: ConceptualModel, model: Model) -> None:
        self._flat, self._classes, self._records = plain_xml(file, encoding), classes, model.records
        self.document = BuiltDocument(file.name, [self._flat.text], model.dtd, self._parts)
        self.notices = [self._flat.text.notice] if self._flat.text.notice else []
        # Those that are not placed yet, by number. As bytes they take a tenth of the room.
        self._waiting: dict[int, bytes] = {}
        self._numbers: dict[str, int] = {}
        self._owned: set[str] = set()

    def _parts(self, advance: Advance) -> Iterator[Part]:
        root = self._gather(advance)
        if (version := root.attributes.get("version", "")) != (self._classes.version or version):
            self.notices.append(f"{self._flat.name} is of version {version}, and the model of {self._classes.version}.")
        yield Open(Element(self._classes.root, root.attributes, line=root.line, column=root.column), is_spaced=False)
        yield from root.children
        # What is left after the unowned ones has a GUID twice, or owns itself.
        for number in [*(at for guid, at in self._numbers.items() if guid not in self._owned), *self._waiting]:
            if number in self._waiting:
                yield from self._streamed(self._object(number, None), 1)
        yield Close()

    def _gather(self, advance: Advance) -> Element:
        root, fields = None, list[Element]()
        for part in self._flat.parts("", {"rt", "AdditionalFields"}, advance):
            if isinstance(part, Open | Element) and root is None:
                root = part.element.shell() if isinstance(part, Open) else part
                if root.name != ROOT:
                    raise self._fault(root, f"A FieldWorks project begins with <{ROOT}>. Load this as another format.")
            for element in root.elements() if root and part is root else [part] if isinstance(part, Element) else []:
                if element.name == "rt":
                    self._keep(element)
                else:
                    fields.append(_without_layout(element))
        assert root
        root.children = [*fields]
        return root

    def _keep(self, rt: Element) -> None:
        if name := next((each for each in ("class", "guid") if not rt.attributes.get(each)), None):
            raise self._fault(rt, f"This <rt> lacks its {name}. Repair the project in FieldWorks.")
        if not NAME.fullmatch(rt.attributes["class"]):
            raise self._fault(rt, f"“{rt.attributes['class']}” cannot be a class. Repair the project in FieldWorks.")
        self._numbers.setdefault(rt.attributes["guid"].lower(), len(self._waiting))
        self._owned.update(_guid(it) for each in rt.elements() for it in each.elements() if _is_owning(it))
        self._waiting[len(self._waiting)] = pickle.dumps(_without_layout(rt))

    def _object(self, number: int, owner: str | None) -> Element:
        """What it owns is not in it yet."""
        element: Element = pickle.loads(self._waiting.pop(number))
        element.name, stated = element.attributes.pop("class"), element.attributes.pop("ownerguid", "")
        if stated.lower() != (owner or "").lower():
            element.attributes["ownerguid"] = stated
        for child in element.elements():
            own = self._classes.properties(element.name).get(child.name)
            if own and own.holder in SCALARS and "val" in child.attributes:
                value = child.attributes.pop("val")
                value = value.lower() if own.holder == "Boolean" and value in ("True", "False") else value
                child.children.insert(0, Element(own.holder, {"val": value}, line=child.line, column=child.column))
        return element

    def _streamed(self, element: Element, depth: int) -> Iterator[Part]:
        if element.name in self._records:
            yield self._whole(element, depth)
            return
        self._check_depth(element, depth)
        yield Open(element.shell(), is_spaced=False)
        for child in element.elements():
            yield Open(child.shell(), is_spaced=False)
            for node in child.children:
                owned = self._resolved(node, element) if isinstance(node, Element) else None
                yield from self._streamed(owned, depth + 2) if owned else [node]
            yield Close()
        yield Close()

    def _whole(self, element: Element, depth: int) -> Element:
        self._check_depth(element, depth)
        for child in element.elements():
            for at, node in enumerate(child.children):
                if isinstance(node, Element) and (owned := self._resolved(node, element)):
                    child.children[at] = self._whole(owned, depth + 2)
        return element

    def _resolved(self, value: Element, owner: Element) -> Element | None:
        """The object that a surrogate stands for, if it is owned here. Any other surrogate becomes a link."""
        if _is_owning(value) and (number := self._numbers.get(_guid(value), -1)) in self._waiting:
            return self._object(number, owner.attributes["guid"])
        if value.name == "objsur":
            value.name = "Link"
            value.set("t", None if value.attributes.get("t") == "r" else value.attributes.get("t"))
        return None

    def _check_depth(self, element: Element, depth: int) -> None:
        if depth > limits.DEPTH - 10:
            raise self._fault(element, "Objects own one another too deeply here. Repair the project in FieldWorks.")

    def _fault(self, element: Element, message: str) -> Refusal:
        return Refusal(message, Place(self._flat.name, element.line, element.column))


def _is_owning(element: Element) -> bool:
    return element.name == "objsur" and element.attributes.get("t") == "o"


def _guid(element: Element) -> str:
    return element.attributes.get("guid", "").lower()


def _without_layout(tree: Element) -> Element:
    for element in (each for each in tree.walk() if each.name not in TEXTUAL and not each.has_text):
        element.children = [each for each in element.children if not isinstance(each, str)]
    return tree
