"""Reads a FieldWorks project, whose objects lie side by side, and puts each inside its owner.

In the file, each object is an <rt>, and an <objsur> (a surrogate) stands for an object that is owned or referred to.
"""

import pickle
from collections.abc import Iterator

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from generator.dtd.names import NAME
from generator.model import Model
from lsdp.files import limits
from lsdp.files.decoding import peek_text
from lsdp.files.inputs import InputFile
from lsdp.markup.documents import Advance, BuiltDocument, plain_xml, root_name
from lsdp.markup.tree import Close, Element, Open, Part
from lsdp.modules.cellar.classes import SCALARS, ConceptualModel

ROOT = "languageproject"
# The elements in which white space is content.
TEXTUAL = ("Run", "Uni", "AUni", "Binary")
# An owned object is inside a property, which is inside its owner.
_LEVELS_PER_OBJECT = 2
# Room for the values inside the deepest object.
_SPARE_LEVELS = 10


def is_fwdata(file: InputFile) -> bool:
    """Whether a file is a FieldWorks project, by its suffix or by how it begins."""
    return file.suffix == ".fwdata" or (root_name(file) == ROOT and "<rt " in peek_text(file))


class Project:
    """A .fwdata file as a nested `document`.

    Whatever does not fit, such as an object that its owner does not list, is kept so that it can be written back.
    """

    def __init__(self, file: InputFile, encoding: str | None, classes: ConceptualModel, model: Model) -> None:
        self._flat = plain_xml(file, encoding)
        self._classes = classes
        self._records = model.records
        self.document = BuiltDocument(file.name, [self._flat.text], model.dtd, self._parts)
        self.notices = [self._flat.text.notice] if self._flat.text.notice else []
        # The objects that are not placed yet, by number. Pickled, they take a tenth of the room.
        self._unplaced: dict[int, bytes] = {}
        self._numbers_by_guid: dict[str, int] = {}
        self._owned_guids: set[str] = set()

    def _parts(self, advance: Advance) -> Iterator[Part]:
        root = self._read_objects(advance)
        version = root.attributes.get("version", "")
        if self._classes.version and version != self._classes.version:
            message = _("%(file)s is of version %(version)s, and the model of %(expected)s.")
            self.notices.append(
                message % {"file": self._flat.name, "version": version, "expected": self._classes.version}
            )

        yield Open(Element(self._classes.root, root.attributes, line=root.line, column=root.column), is_spaced=False)
        yield from root.children
        unowned = [number for guid, number in self._numbers_by_guid.items() if guid not in self._owned_guids]
        # What is left after the unowned ones has a GUID twice, or owns itself.
        for number in [*unowned, *self._unplaced]:
            if number in self._unplaced:
                yield from self._stream_object(self._take_object(number, None), 1)
        yield Close()

    def _read_objects(self, advance: Advance) -> Element:
        """Read the whole file, and set its objects aside. Returns the root, with only its other children."""
        root = None
        others: list[Element] = []
        for part in self._flat.parts("", {"rt", "AdditionalFields"}, advance):
            if root is None and isinstance(part, Open | Element):
                root = part.element.without_children() if isinstance(part, Open) else part
                if root.name != ROOT:
                    message = _("A FieldWorks project begins with <%(root)s>. Load this as another format.")
                    raise self._refusal(root, message % {"root": ROOT})
            if not isinstance(part, Element):
                continue
            # The root may come whole, and not as an open and a close.
            elements = part.elements() if part is root else [part]
            for element in elements:
                if element.name == "rt":
                    self._set_aside(element)
                else:
                    others.append(_strip_layout(element))
        assert root
        root.children = [*others]
        return root

    def _set_aside(self, rt: Element) -> None:
        for attribute in ("class", "guid"):
            if not rt.attributes.get(attribute):
                message = _("This <rt> lacks its %(attribute)s. Repair the project in FieldWorks.")
                raise self._refusal(rt, message % {"attribute": attribute})
        if not NAME.fullmatch(rt.attributes["class"]):
            message = _("“%(name)s” cannot be a class. Repair the project in FieldWorks.")
            raise self._refusal(rt, message % {"name": rt.attributes["class"]})

        number = len(self._unplaced)
        self._numbers_by_guid.setdefault(rt.attributes["guid"].lower(), number)
        self._owned_guids.update(
            _guid(value) for prop in rt.elements() for value in prop.elements() if _is_owning(value)
        )
        self._unplaced[number] = pickle.dumps(_strip_layout(rt))

    def _take_object(self, number: int, owner_guid: str | None) -> Element:
        """Take an object that was set aside, as an element named after its class. What it owns is not in it yet."""
        element: Element = pickle.loads(self._unplaced.pop(number))
        element.name = element.attributes.pop("class")
        stated_owner = element.attributes.pop("ownerguid", "")
        if stated_owner.lower() != (owner_guid or "").lower():
            element.attributes["ownerguid"] = stated_owner

        properties = self._classes.properties(element.name)
        for child in element.elements():
            prop = properties.get(child.name)
            if prop and prop.value_element in SCALARS and "val" in child.attributes:
                value = child.attributes.pop("val")
                if prop.value_element == "Boolean" and value in ("True", "False"):
                    value = value.lower()
                scalar = Element(prop.value_element, {"val": value}, line=child.line, column=child.column)
                child.children.insert(0, scalar)
        return element

    def _stream_object(self, element: Element, depth: int) -> Iterator[Part]:
        """Yield a record as one tree, and any other object as open and close marks round what it owns."""
        if element.name in self._records:
            yield self._nest_owned_objects(element, depth)
            return
        self._check_depth(element, depth)
        yield Open(element.without_children(), is_spaced=False)
        for prop in element.elements():
            yield Open(prop.without_children(), is_spaced=False)
            for node in prop.children:
                if isinstance(node, Element) and (owned := self._resolve_surrogate(node, element)):
                    yield from self._stream_object(owned, depth + _LEVELS_PER_OBJECT)
                else:
                    yield node
            yield Close()
        yield Close()

    def _nest_owned_objects(self, element: Element, depth: int) -> Element:
        self._check_depth(element, depth)
        for prop in element.elements():
            for index, node in enumerate(prop.children):
                if isinstance(node, Element) and (owned := self._resolve_surrogate(node, element)):
                    prop.children[index] = self._nest_owned_objects(owned, depth + _LEVELS_PER_OBJECT)
        return element

    def _resolve_surrogate(self, value: Element, owner: Element) -> Element | None:
        """The object that a surrogate stands for, if it is owned here. Any other surrogate becomes a link."""
        if _is_owning(value):
            number = self._numbers_by_guid.get(_guid(value))
            if number is not None and number in self._unplaced:
                return self._take_object(number, owner.attributes["guid"])
        if value.name == "objsur":
            value.name = "Link"
            link_type = value.attributes.get("t")
            value.set("t", None if link_type == "r" else link_type)
        return None

    def _check_depth(self, element: Element, depth: int) -> None:
        if depth > limits.DEPTH - _SPARE_LEVELS:
            raise self._refusal(
                element, _("Objects own one another too deeply here. Repair the project in FieldWorks.")
            )

    def _refusal(self, element: Element, message: str) -> Refusal:
        return Refusal(message, Place(self._flat.name, element.line, element.column))


def _is_owning(element: Element) -> bool:
    return element.name == "objsur" and element.attributes.get("t") == "o"


def _guid(element: Element) -> str:
    return element.attributes.get("guid", "").lower()


def _strip_layout(tree: Element) -> Element:
    """Remove the white space between elements, in place."""
    for element in tree.walk():
        if element.name not in TEXTUAL and not element.has_text:
            element.children = [child for child in element.children if not isinstance(child, str)]
    return tree
