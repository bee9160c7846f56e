"""Changes one class in the file of a conceptual model, and leaves the rest as its authors wrote it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.files.inputs import from_text
from lsdp.markup.tree import Element
from lsdp.modules.cellar.classes import Cardinality, ConceptualModel, Dialect, Kind
from lsdp.modules.cellar.reading import (
    SOURCE,
    parse_nodes,
    property_elements,
    read_model,
    write_nodes,
)

_MAX_USERS_NAMED = 8


@dataclass(frozen=True)
class PropertyEdit:
    """What a property is to become."""

    # Empty for a new property.
    old_name: str
    name: str
    kind: Kind
    signature: str
    cardinality: Cardinality
    summary: str


@dataclass(frozen=True)
class ClassEdit:
    """What a class is to become. A property that is not listed is removed."""

    # Empty for a new class.
    old_name: str
    name: str
    base: str
    is_abstract: bool
    summary: str
    properties: Sequence[PropertyEdit]


def with_class(model: ConceptualModel, edit: ClassEdit) -> ConceptualModel:
    """A copy of the model in which a class is added or changed."""
    file = _ModelFile(model)
    if edit.old_name:
        element = file.find_class(edit.old_name)
        file.rename_references(edit.old_name, edit.name)
    else:
        element = file.add(file.parent_of_last_class, "class", edit.name)
    element.attributes |= {"id": edit.name, "base": edit.base, "abstract": str(edit.is_abstract).lower()}
    if not edit.old_name or model.classes[edit.old_name].summary != edit.summary:
        file.set_summary(element, edit.summary)
    _edit_properties(file, element, model, edit)
    return file.read()


def without_class(model: ConceptualModel, name: str) -> ConceptualModel:
    """A copy of the model without a class. It is refused while another class uses that one."""
    users = [subclass.name for subclass in model.subclasses(name)]
    users += [f"{prop.owner}.{prop.name}" for prop in model.users(name) if prop.owner != name]
    if users:
        message = _("%(name)s is still used by %(users)s. Change those first.")
        raise Refusal(message % {"name": name, "users": ", ".join(users[:_MAX_USERS_NAMED])})
    file = _ModelFile(model)
    file.remove(file.find_class(name))
    return file.read()


def element_renames(old: ConceptualModel, new: ConceptualModel, edit: ClassEdit | None = None) -> Mapping[str, str]:
    """The DTD's elements that get a new name. Even a property that keeps its name does, if a class takes that name."""
    class_renames = {}
    property_renames = {}
    if edit:
        if edit.old_name and edit.old_name != edit.name:
            class_renames[edit.old_name] = edit.name
        property_renames = {(edit.old_name, prop.old_name): prop.name for prop in edit.properties}

    # For each old element of a property: its new element in each class that declares it, or None if it goes.
    new_elements: dict[str, dict[str, str | None]] = defaultdict(dict)
    for prop in old.all_properties():
        new_name = property_renames.get((prop.owner, prop.name), prop.name)
        new_owner = class_renames.get(prop.owner, prop.owner)
        stays = new_name in new.properties(new_owner)
        new_elements[old.element(prop.name)][prop.owner] = new.element(new_name) if stays else None

    renames = dict(class_renames)
    for element, by_owner in new_elements.items():
        renamed = {owner: name for owner, name in by_owner.items() if name and name != element}
        is_same_everywhere = len(renamed) == len(by_owner) and len(set(renamed.values())) == 1
        for owner, name in renamed.items():
            path = element if is_same_everywhere else f"{owner}/{element}"
            renames[path] = name
    return renames


def _edit_properties(file: "_ModelFile", class_element: Element, model: ConceptualModel, edit: ClassEdit) -> None:
    container = _find_child(class_element, "props") or file.add(class_element, "props")
    existing = {element.attributes["id"].strip(): element for element in property_elements(class_element)}
    for name in existing.keys() - {prop.old_name for prop in edit.properties}:
        file.remove(existing[name])

    for prop in edit.properties:
        element = existing.get(prop.old_name) or file.add(container, prop.kind, prop.name)
        is_basic = prop.kind is Kind.BASIC
        leads_to_own_class = not is_basic and prop.signature == edit.old_name
        element.name = prop.kind.value
        element.attributes |= {"id": prop.name, "sig": edit.name if leads_to_own_class else prop.signature}
        element.set("card", None if is_basic else prop.cardinality.value)
        if prop.old_name not in existing or model.properties(edit.old_name)[prop.old_name].summary != prop.summary:
            file.set_summary(element, prop.summary)


def _find_child(parent: Element, name: str) -> Element | None:
    return next((child for child in parent.elements() if child.name == name), None)


class _ModelFile:
    """The XML of a conceptual model, as a tree that can be changed and read again."""

    def __init__(self, model: ConceptualModel) -> None:
        self._nodes = parse_nodes(from_text(SOURCE, model.text))
        self._is_fieldworks = model.dialect is Dialect.FIELDWORKS
        self._root = next(node for node in self._nodes if isinstance(node, Element))

    @property
    def parent_of_last_class(self) -> Element:
        """Where a new class goes."""
        parents = [element for element in self._root.walk() if _find_child(element, "class")]
        return parents[-1]

    def find_class(self, name: str) -> Element:
        classes = (element for element in self._root.walk() if element.name == "class")
        return next(element for element in classes if element.attributes["id"].strip() == name)

    def rename_references(self, old_name: str, new_name: str) -> None:
        """Rename a class wherever it is a base or a signature."""
        for element in self._root.walk():
            for attribute in ("base", "sig"):
                if element.name != "basic" and element.attributes.get(attribute) == old_name:
                    element.set(attribute, new_name)

    def add(self, parent: Element, name: str, identifier: str = "") -> Element:
        """Append a new element, indented like its siblings."""
        element = Element(str(name), {"id": identifier} if identifier else {})
        if identifier and self._is_fieldworks:
            numbers = [sibling.attributes.get("num", "") for sibling in parent.elements()]
            highest = max((int(number) for number in numbers if number.isdecimal()), default=0)
            element.attributes["num"] = str(highest + 1)
            if name == "class":
                element.attributes["abbr"] = identifier.lower()
        ends_in_text = parent.children and isinstance(parent.children[-1], str)
        ending = parent.children.pop() if ends_in_text else "\n"
        indent = next((child for child in parent.children if isinstance(child, str)), "\n")
        parent.children += [indent, element, ending]
        return element

    def remove(self, element: Element) -> None:
        for parent in self._root.walk():
            parent.children = [child for child in parent.children if child is not element]

    def set_summary(self, element: Element, summary: str) -> None:
        """Replace the first paragraph of an element's comment."""
        comment = _find_child(element, "comment")
        if comment is None:
            comment = Element("comment")
            element.children.insert(0, comment)
        if self._is_fieldworks and not comment.elements():
            comment.children = [Element("para")]
        paragraph = _find_child(comment, "para") or comment
        paragraph.children = [summary]
        if not comment.text().strip():
            self.remove(comment)

    def read(self) -> ConceptualModel:
        """Parse the changed file. A refusal loses its place, since the user has not seen this file."""
        try:
            return read_model(from_text(SOURCE, write_nodes(self._nodes)))
        except Refusal as refusal:
            raise Refusal(refusal.message) from None
