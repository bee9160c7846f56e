"""Changes one class in the file of a conceptual model, and leaves the rest as its authors wrote it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from customisation.errors import Refusal
from lsdp.files.inputs import from_text
from lsdp.markup.tree import Element
from lsdp.modules.cellar.classes import Cardinality, ConceptualModel, Dialect, Kind
from lsdp.modules.cellar.reading import SOURCE, nodes_of, properties_in, read_model, written


@dataclass(frozen=True)
class PropertyEdit:
    # Empty for a new one.
    was: str
    name: str
    kind: Kind
    signature: str
    cardinality: Cardinality
    summary: str


@dataclass(frozen=True)
class ClassEdit:
    was: str
    name: str
    base: str
    is_abstract: bool
    summary: str
    properties: Sequence[PropertyEdit]


def with_class(model: ConceptualModel, edit: ClassEdit) -> ConceptualModel:
    file = _File(model)
    element = file.find(edit.was) if edit.was else file.add(file.home, "class", edit.name)
    for user in file.root.walk() if edit.was else ():
        for name in (it for it in ("base", "sig") if user.name != "basic" and user.attributes.get(it) == edit.was):
            user.set(name, edit.name)
    element.attributes |= {"id": edit.name, "base": edit.base, "abstract": str(edit.is_abstract).lower()}
    if not edit.was or model.classes[edit.was].summary != edit.summary:
        file.describe(element, edit.summary)
    holder = next((each for each in element.elements() if each.name == "props"), None) or file.add(element, "props")
    had = {each.attributes["id"].strip(): each for each in properties_in(element)}
    for name in had.keys() - {each.was for each in edit.properties}:
        file.remove(had[name])
    for each in edit.properties:
        own = had.get(each.was) or file.add(holder, each.kind, each.name)
        is_own_class = each.kind is not Kind.BASIC and each.signature == edit.was
        own.name = each.kind.value
        own.attributes |= {"id": each.name, "sig": edit.name if is_own_class else each.signature}
        own.set("card", None if each.kind is Kind.BASIC else each.cardinality.value)
        if each.was not in had or model.properties(edit.was)[each.was].summary != each.summary:
            file.describe(own, each.summary)
    return file.read()


def without_class(model: ConceptualModel, name: str) -> ConceptualModel:
    users = [f"{each.owner}.{each.name}" for each in model.users(name) if each.owner != name]
    if users := [*(each.name for each in model.subclasses(name)), *users]:
        raise Refusal(f"{name} is still used by {', '.join(users[:8])}. Change those first.")
    file = _File(model)
    file.remove(file.find(name))
    return file.read()


def renames(old: ConceptualModel, new: ConceptualModel, edit: ClassEdit | None = None) -> Mapping[str, str]:
    """Those of elements. A property that keeps its name gets another element if a class takes that name."""
    classes = {edit.was: edit.name} if edit and edit.was and edit.was != edit.name else {}
    named = {(edit.was, each.was): each.name for each in edit.properties} if edit else {}
    fates: dict[str, dict[str, str | None]] = defaultdict(dict)
    for each in (it for owner in old.classes.values() for it in owner.properties):
        name = named.get((each.owner, each.name), each.name)
        stays = name in new.properties(classes.get(each.owner, each.owner))
        fates[old.element(each.name)][each.owner] = new.element(name) if stays else None
    found = dict(classes)
    for element, by_owner in fates.items():
        moved = {owner: name for owner, name in by_owner.items() if name and name != element}
        is_everywhere = len(moved) == len(by_owner) and len(set(moved.values())) == 1
        found |= {element if is_everywhere else f"{owner}/{element}": name for owner, name in moved.items()}
    return found


class _File:
    def __init__(self, model: ConceptualModel) -> None:
        self._nodes = nodes_of(from_text(SOURCE, model.text))
        self._is_fieldworks = model.dialect is Dialect.FIELDWORKS
        self.root = next(each for each in self._nodes if isinstance(each, Element))

    @property
    def home(self) -> Element:
        """Where a new class goes: after the last."""
        return [each for each in self.root.walk() if any(it.name == "class" for it in each.elements())][-1]

    def find(self, name: str) -> Element:
        return next(it for it in self.root.walk() if it.name == "class" and it.attributes["id"].strip() == name)

    def add(self, parent: Element, name: str, identifier: str = "") -> Element:
        element = Element(str(name), {"id": identifier} if identifier else {})
        if identifier and self._is_fieldworks:
            numbers = (int(it) for each in parent.elements() if (it := each.attributes.get("num", "")).isdecimal())
            element.attributes["num"] = str(max(numbers, default=0) + 1)
            element.attributes |= {"abbr": identifier.lower()} if name == "class" else {}
        ending = [parent.children.pop()] if parent.children and isinstance(parent.children[-1], str) else ["\n"]
        margin = next((each for each in parent.children if isinstance(each, str)), "\n")
        parent.children += [margin, element, *ending]
        return element

    def remove(self, element: Element) -> None:
        for parent in self.root.walk():
            parent.children = [each for each in parent.children if each is not element]

    def describe(self, element: Element, summary: str) -> None:
        """The summary is the first paragraph of the comment."""
        comment = next((each for each in element.elements() if each.name == "comment"), None)
        if comment is None:
            element.children.insert(0, comment := Element("comment"))
        if self._is_fieldworks and not comment.elements():
            comment.children = [Element("para")]
        next((each for each in comment.elements() if each.name == "para"), comment).children = [summary]
        if not comment.text().strip():
            self.remove(comment)

    def read(self) -> ConceptualModel:
        try:
            return read_model(from_text(SOURCE, written(self._nodes)))
        except Refusal as refusal:
            raise Refusal(refusal.message) from None
