"""Lays a draft out as a form: a flat list of the starts and ends of elements, with their controls between."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field

from django.db.models import Count

from customisation.settings import Style, ValueSettings
from generator.dtd.declarations import Content, Declared, Presence
from generator.model import Model
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import DraftRecord
from lsdp.drafts.identifiers import id_of
from lsdp.drafts.structure import Structure
from lsdp.drafts.validation import EditProblem
from lsdp.editor import inputs
from lsdp.editor.controls import Control, Controls
from lsdp.editor.mixed_content import Run, is_running, runs
from lsdp.entries.language_spans import is_switch
from lsdp.entries.summaries import numbered_label, short_text
from lsdp.markup.tree import Comment, Element
from lsdp.store.models import Link
from lsdp.store.validation.findings import comparable

# Past so many elements, or so deep, groups start folded.
_OPEN_ELEMENTS = 150
_OPEN_DEPTH = 6
_USUAL = 0.25
_NARROW = 8


@dataclass
class Block:
    """An element of the form. It comes in the list twice: where it starts, and as the `End` of itself."""

    key: int
    label: str
    help: str
    is_group: bool
    is_bare: bool = False
    is_switch: bool = False
    is_folded: bool = False
    gist: str = ""
    note: str = ""
    tools: set[str] = field(default_factory=set)
    additions: list[tuple[str, str]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


@dataclass
class End:
    block: Block


@dataclass
class MarkedUp:
    name: str
    key: int
    label: str
    language: str
    runs: list[Run]
    usual: list[tuple[str, str]]
    others: list[tuple[str, str]]
    entities: list[tuple[str, str]]
    is_locked: bool = False


@dataclass
class Remark:
    """A comment among the children, which the form shows and leaves alone."""

    text: str


Item = Block | End | Control | MarkedUp | Remark


class Layout:
    def __init__(self, desk: EditContext, issues: Iterable[EditProblem] = ()) -> None:
        self.items: list[Item] = []
        self._desk, self._model = desk, desk.model
        self._controls, self._structure = Controls(desk), Structure(desk)
        self._issues: dict[tuple[int, str], list[str]] = defaultdict(list)
        for issue in issues:
            self._issues[issue.key, issue.attribute].append(issue.message)
        self._troubled = {key for key, _ in self._issues}
        self._shown: set[int] = set()
        self._is_text_by_key: dict[int, bool] = {}
        self._owners = {
            self._model.dtd.fold(identifier): each.key
            for each in reversed(list(desk.draft.elements()))
            if (identifier := id_of(each, self._model.dtd))
        }
        for path in self._tops():
            self._element(path, desk.draft.records[0], None)
        # What a form hides may still stand in the way of a save, so it must be said somewhere.
        self.stray_errors = [message for messages in self._issues.values() for message in messages]

    def _tops(self) -> list[list[Element]]:
        top, found = self._desk.form.top if self._desk.form else None, []
        waiting = [[self._desk.draft.records[0].tree]]
        while waiting:
            path = waiting.pop()
            if top in (None, path[-1].name):
                found.append(path)
            else:
                waiting += ([*path, child] for child in reversed(path[-1].elements()))
        return found or [[self._desk.draft.records[0].tree]]

    def _element(self, path: list[Element], unit: DraftRecord, family: ChildList | None, note: str = "") -> None:
        element, model = path[-1], self._model
        own, is_text = self._structure.family(path), self._is_text(element)
        is_inline = family is not None and self._is_text(family.parent)
        settings, inner = model.customisation.element, [*own.candidates(), *(it.name for it in element.elements())]
        is_group = not is_text and not all(settings(each).bare for each in inner)
        label = numbered_label(element, family.number(element) if family else None, model)
        help = model.help(element.name, parent=family.parent.name if family else "")
        block = Block(element.key, label, help, is_group or family is None, note=note)
        block.is_bare = bool(settings(element.name).bare) and not is_inline
        block.errors = self._issues.pop((element.key, ""), [])
        if family and is_switch(element.name, model):
            after = family.index(element) + 1
            words = "".join(node for node in family.parent.children[after : after + 1] if isinstance(node, str))
            block.label, block.help, block.is_switch = f"from “{' '.join(words.split()[:2])[:20]}”", "", True
        if element.name not in model.dtd.elements:
            block.note = "not in the model"
        self._shown.add(element.key)
        self.items.append(block)
        if family and is_inline and is_running(element, model) and element.children:
            block.tools, block.is_group, block.note = {"unwrap"}, False, f"“{short_text(element, model, 30)}”"
            self._fields(path, unit, own, ["@" + name for name in attributes_shown(self._desk, element, self._issues)])
            self._children(path, unit, own, element.elements())
        else:
            block.tools = self._tools(element, family) if family else set()
            block.is_folded = is_group and family is not None and self._is_folded(path)
            block.gist = short_text(element, model, 80) if block.is_folded else ""
            if not block.is_folded:
                self._fields(path, unit, own, self._order(element, is_text))
                block.additions = [] if is_text else self._usual_additions(own)
                block.additions = [each for each in block.additions if self._desk.may_add(path, each[0])]
        is_own = self._desk.may_write(path) or (element.key < 0 and self._desk.may_add(path[:-1], element.name))
        block.tools = block.tools if is_own else set()
        self.items.append(End(block))

    def _fields(self, path: list[Element], unit: DraftRecord, family: ChildList, fields: Sequence[str]) -> None:
        element = path[-1]
        for name in fields:
            if name.startswith("@"):
                if (element.key, name[1:]) in self._issues or not _goes_without_saying(path, name[1:], self._model):
                    self._attribute(path, name[1:])
            elif name == "#text":
                self.items.append(text := self._text(element, unit, family))
                text.is_locked = not self._desk.may_write(path)
                if isinstance(text, Control):
                    text.splits = self._model.customisation.element(element.name).style is Style.RUN
            elif name == "*":
                self._children(path, unit, family, element.children)
            else:
                self._children(path, unit, family, [each for each in element.elements() if each.name == name])

    def _children(self, path: list[Element], unit: DraftRecord, family: ChildList, nodes: Sequence[object]) -> None:
        for node in nodes:
            if isinstance(node, Element) and node.key not in self._shown:
                self._element([*path, node], unit, family)
            elif isinstance(node, Comment) and not self._is_text(path[-1]):
                self.items.append(Remark(node.text.strip()))

    def _order(self, element: Element, is_text: bool) -> list[str]:
        """Attributes as `@name`, the text as `#text`, children by name or all together as `*`."""
        attributes = ["@" + name for name in attributes_shown(self._desk, element, self._issues)]
        chosen = self._desk.fields_shown(element.name)
        if chosen is None:
            return ["#text", *attributes, "*"] if is_text else [*attributes, "*"]
        forced = [name for name in attributes if name not in chosen]
        return [name for name in chosen if is_text or name != "#text"] + forced

    def _attribute(self, owner: list[Element], name: str) -> None:
        control = self._controls.attribute(owner, name)
        control.errors = self._issues.pop((owner[-1].key, name), [])
        control.is_locked = not self._desk.may_write(owner, name)
        self.items.append(control)
        for link in control.links:
            key = self._owners.get(self._model.dtd.fold(link.identifier))
            if key is not None and key not in self._shown and (control.opens_inline or self._is_new_unit(key)):
                path, unit = self._desk.draft.path_to(key), self._desk.draft.record_of(key)
                if unit is not self._desk.draft.records[0]:
                    self._element(path, unit, None, self._sharing(unit, link.identifier))

    def _is_new_unit(self, key: int) -> bool:
        return any(unit.tree.key == key and unit.is_new for unit in self._desk.draft.records)

    def _sharing(self, unit: DraftRecord, identifier: str) -> str:
        if unit.is_new:
            return "new, and saved with this record"
        links = self._desk.store.objects(Link).filter(value=comparable(identifier, self._model.dtd))
        others = links.exclude(record__in=[each.tree.key for each in self._desk.draft.records])
        count = others.aggregate(records=Count("record", distinct=True))["records"]
        return f"shared with {count:,} other record{'s' * (count > 1)}" if count else "no other record points to it"

    def _text(self, element: Element, unit: DraftRecord, family: ChildList) -> Control | MarkedUp:
        model, names = self._model, [name for name in family.candidates() if self._desk.shows(element.name, name)]
        is_typed = model.customisation.element(element.name).text != ValueSettings()
        control = self._controls.text(element, unit)
        if control and (not names or is_typed or control.kind == "entity"):
            return control
        names = [it for it in names if not model.customisation.element(it).inherits or not is_switch(it, model)]
        usual = [it for it in names if self._desk.sampled_usage.share(element.name, it) or len(names) <= _NARROW]
        others = [(it, model.label(it)) for it in names if it not in usual]
        marks = ([(it, model.label(it)) for it in usual], others)
        language = element.attributes.get("xml:lang") or model.customisation.element(element.name).language or ""
        entities = list(self._controls.entities(unit).items())
        name, label = inputs.marked_up_field(element), model.label(element.name)
        return MarkedUp(name, element.key, label, language, list(runs(element, model)), *marks, entities)

    def _is_text(self, element: Element) -> bool:
        # Each child asks this of its parent.
        if element.key not in self._is_text_by_key:
            self._is_text_by_key[element.key] = self._is_written_as_text(element)
        return self._is_text_by_key[element.key]

    def _is_written_as_text(self, element: Element) -> bool:
        """Whether it is written as text. TEI lets nearly every element hold text, so the station's habit decides."""
        declared, sampled_usage = self._model.dtd.elements.get(element.name), self._desk.sampled_usage
        if element.has_text or f"{element.key}/#text" in self._desk.draft.revealed:
            return True
        if declared is None or not declared.holds_text:
            return declared is None and not element.elements()
        if not (declared.children or declared.content is Content.ANY):
            return True
        is_usual = sampled_usage.share(element.name, "#text") >= 0.5
        return is_usual or not (element.elements() or sampled_usage.seen[element.name])

    def _is_folded(self, path: list[Element]) -> bool:
        element = path[-1]
        if any(each.key in self._troubled for each in element.walk()):
            return False
        is_far = len(self._shown) > _OPEN_ELEMENTS or len(path) > _OPEN_DEPTH
        return not self._desk.draft.folds.get(element.key, element.key < 0 or not is_far)

    def _tools(self, element: Element, family: ChildList) -> set[str]:
        tools = {"remove"} if family.bears_replacing(element, []) else set()
        if not (self._is_text(family.parent) or self._model.dtd.locals_of(family.parent.name)):
            tools.update(name for name, step in (("up", -1), ("down", 1)) if family.bears_swap(element, step))
        return tools

    def _usual_additions(self, family: ChildList) -> list[tuple[str, str]]:
        parent, sampled_usage = family.parent.name, self._desk.sampled_usage
        names = sampled_usage.in_usual_order(parent, family.candidates())
        is_wide = len(names) > _NARROW and self._desk.fields_shown(parent) is None
        usual = (
            it
            for it in names
            if not is_wide or sampled_usage.share(parent, it) or (parent, it) in sampled_usage.novelties
        )
        # A text that has runs gets more by being split.
        runs = {
            it.name for it in family.parent.elements() if self._model.customisation.element(it.name).style is Style.RUN
        }
        wanted = (it for it in usual if self._desk.shows(parent, it) and it not in runs)
        return [(name, self._model.label(name)) for name in wanted if family.best_index(name) is not None]


def _goes_without_saying(path: list[Element], attribute: str, model: Model) -> bool:
    """The language of the only run of a text, where that is the text's own."""
    settings = model.customisation.element(path[-1].name)
    if settings.style is not Style.RUN or settings.attribute(attribute).style is not Style.LANGUAGE or len(path) < 2:
        return False
    parent, own = path[-2], path[-1].attributes.get(attribute)
    may_have_one = parent.name in model.dtd.elements and attribute in model.dtd.elements[parent.name].attributes
    is_only_run = not any(isinstance(node, Element) and node is not path[-1] for node in parent.children)
    return may_have_one and is_only_run and own in (None, parent.attributes.get(attribute))


def attributes_shown(desk: EditContext, element: Element, troubled: Container[tuple[int, str]] = ()) -> list[str]:
    """Those that are given, required or usual here. The others stay folded away until they are asked for."""
    declared, sampled_usage = desk.model.dtd.elements.get(element.name), desk.sampled_usage
    attributes = declared.attributes if declared else {}
    chosen = desk.fields_shown(element.name)
    is_narrow = len(attributes) <= _NARROW // 2 and not sampled_usage.seen[element.name]

    def is_shown(name: str) -> bool:
        if (element.key, name) in troubled:
            return True
        if desk.model.customisation.element(element.name).attribute(name).derived:
            return False
        if chosen is not None:
            return f"@{name}" in chosen
        attribute = attributes.get(name)
        if attribute is None or name in element.attributes:
            return not (
                attribute and attribute.presence is Presence.FIXED and attribute.default == element.attributes[name]
            )
        is_new = (element.name, f"@{name}") in sampled_usage.novelties
        is_usual = is_narrow or is_new or sampled_usage.share(element.name, f"@{name}") >= _USUAL
        is_asked_for = attribute.presence is Presence.REQUIRED or f"{element.key}/{name}" in desk.draft.revealed
        return is_asked_for or (
            is_usual and attribute.presence is not Presence.FIXED and attribute.declared is not Declared.ID
        )

    return [name for name in {**attributes, **element.attributes} if is_shown(name)]
