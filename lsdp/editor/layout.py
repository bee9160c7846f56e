"""Lays a draft out as a form: a flat list of the starts and ends of elements, with their controls between."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from django.db.models import Count
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from customisation.settings import Style, ValueSettings
from generator.dtd.declarations import Content
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import DraftRecord
from lsdp.drafts.identifiers import id_of
from lsdp.drafts.structure import Structure
from lsdp.drafts.validation import EditProblem
from lsdp.editor import inputs
from lsdp.editor.button_labels import ButtonLabels
from lsdp.editor.controls import Control, Controls, language_of
from lsdp.editor.mixed_content import Run, is_running, runs
from lsdp.editor.shown_attributes import attributes_shown, is_implied_language
from lsdp.entries.language_spans import is_switch
from lsdp.entries.summaries import numbered_label, short_text
from lsdp.markup.tree import Comment, Element
from lsdp.store.models import Link
from lsdp.store.validation.findings import comparable_id

# Past so many elements, or so deep, groups start folded.
_OPEN_ELEMENTS = 150
_OPEN_DEPTH = 6
# An element is written as text if so many of its kind are.
_TEXT_SHARE = 0.5
# Up to so many possible children are all offered, whether or not the station uses them.
_FEW_CHILDREN = 8
# How much text stands for a switch, for markup inside text, and for a folded group.
_SWITCH_WORDS = 2
_SWITCH_LENGTH = 20
_MARKUP_LENGTH = 30
_FOLDED_LENGTH = 80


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
    # What stands for its content while it is folded.
    gist: str = ""
    note: str = ""
    # The verbs of its buttons.
    tools: set[str] = field(default_factory=set)
    # The names and labels of the children that it has buttons to add.
    additions: list[tuple[str, str]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @property
    def buttons(self) -> ButtonLabels:
        return ButtonLabels(self.label)

    @property
    def addition_buttons(self) -> list[tuple[str, str, str]]:
        """The name and label of each child that can be added, with what a screen reader says for its button."""
        return [(name, label, self.buttons.add(label)) for name, label in self.additions]


@dataclass
class End:
    """The end of a block."""

    block: Block


@dataclass
class MarkedUp:
    """The control for mixed content."""

    name: str
    key: int
    label: str
    language: str
    runs: list[Run]
    # The names and labels of the markup that can be applied.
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
    """The `items` of a draft's form, with each problem beside its field.

    A `path` is an element, after its ancestors. Nothing here may scan an element's siblings, since that would make a
    long entry take quadratic time.
    """

    def __init__(self, context: EditContext, issues: Iterable[EditProblem] = ()) -> None:
        self.items: list[Item] = []
        self._context = context
        self._model = context.model
        self._controls = Controls(context)
        self._structure = Structure(context)
        # By key and attribute, the messages that have not been placed yet.
        self._errors: dict[tuple[int, str], list[str]] = defaultdict(list)
        for problem in issues:
            self._errors[problem.key, problem.attribute].append(problem.message)
        self._keys_with_errors = {key for key, _attribute in self._errors}
        self._shown: set[int] = set()
        self._is_text_by_key: dict[int, bool] = {}
        self._keys_by_id = _keys_by_id(context)
        for path in self._top_paths():
            self._add_element(path, context.draft.records[0], None)
        # What a form hides may still stand in the way of a save, so it must be said somewhere.
        self.stray_errors = [message for messages in self._errors.values() for message in messages]

    def _top_paths(self) -> list[list[Element]]:
        """The outermost elements of the kind that a saved form starts at, or else the whole record."""
        record = self._context.draft.records[0].tree
        form = self._context.form
        if form is None:
            return [[record]]
        found = []
        waiting = [[record]]
        while waiting:
            path = waiting.pop()
            if path[-1].name == form.top:
                found.append(path)
            else:
                waiting += ([*path, child] for child in reversed(path[-1].elements()))
        return found or [[record]]

    def _add_element(
        self, path: list[Element], draft_record: DraftRecord, siblings: ChildList | None, note: str = ""
    ) -> None:
        """Add an element's block and all inside it. One at the top of the form has no `siblings`."""
        element = path[-1]
        children = self._structure.child_list(path)
        is_text = self._is_text(element)
        is_in_text = siblings is not None and self._is_text(siblings.parent)
        is_group = not is_text and not self._has_only_bare_children(children)

        block = self._new_block(element, siblings, note)
        block.is_group = is_group or siblings is None
        block.is_bare = bool(self._model.customisation.element(element.name).bare) and not is_in_text
        self._shown.add(element.key)
        self.items.append(block)

        if is_in_text and is_running(element, self._model) and element.children:
            # Its words are edited in its parent's text, so only its attributes and its own markup are left.
            block.tools = {"unwrap"}
            block.is_group = False
            block.note = f"“{short_text(element, self._model, _MARKUP_LENGTH)}”"
            self._add_fields(path, draft_record, children, self._attribute_fields(element))
            self._add_children(path, draft_record, children, element.elements())
        else:
            if siblings:
                block.tools = self._tools(element, siblings)
                block.is_folded = is_group and self._is_folded(path)
            if block.is_folded:
                block.gist = short_text(element, self._model, _FOLDED_LENGTH)
            else:
                self._add_fields(path, draft_record, children, self._field_order(element, is_text))
                block.additions = [] if is_text else self._usual_additions(path, children)

        if not self._may_change(path):
            block.tools = set()
        self.items.append(End(block))

    def _new_block(self, element: Element, siblings: ChildList | None, note: str) -> Block:
        model = self._model
        number = siblings.number(element) if siblings else None
        parent = siblings.parent.name if siblings else ""
        block = Block(
            key=element.key,
            label=numbered_label(element, number, model),
            help=model.help(element.name, parent=parent),
            is_group=True,
            note=note if element.name in model.dtd.elements else _("not in the model"),
            errors=self._errors.pop((element.key, ""), []),
        )
        if siblings and is_switch(element.name, model):
            block.label = _switch_label(element, siblings)
            block.help = ""
            block.is_switch = True
        return block

    def _has_only_bare_children(self, children: ChildList) -> bool:
        names = [*children.candidates(), *(child.name for child in children.parent.elements())]
        return all(self._model.customisation.element(name).bare for name in names)

    def _may_change(self, path: list[Element]) -> bool:
        if self._context.may_write(path):
            return True
        element = path[-1]
        return element.key < 0 and self._context.may_add(path[:-1], element.name)

    def _add_fields(
        self, path: list[Element], draft_record: DraftRecord, children: ChildList, fields: Sequence[str]
    ) -> None:
        element = path[-1]
        for name in fields:
            if name.startswith("@"):
                attribute = name.removeprefix("@")
                has_errors = (element.key, attribute) in self._errors
                if has_errors or not is_implied_language(path, attribute, self._model):
                    self._add_attribute(path, attribute)
            elif name == "#text":
                self._add_text(path, draft_record, children)
            elif name == "*":
                self._add_children(path, draft_record, children, element.children)
            else:
                named = [child for child in element.elements() if child.name == name]
                self._add_children(path, draft_record, children, named)

    def _add_children(
        self, path: list[Element], draft_record: DraftRecord, children: ChildList, nodes: Sequence[object]
    ) -> None:
        for node in nodes:
            if isinstance(node, Element) and node.key not in self._shown:
                self._add_element([*path, node], draft_record, children)
            elif isinstance(node, Comment) and not self._is_text(path[-1]):
                self.items.append(Remark(node.text.strip()))

    def _attribute_fields(self, element: Element) -> list[str]:
        return [f"@{name}" for name in attributes_shown(self._context, element, self._errors)]

    def _field_order(self, element: Element, is_text: bool) -> list[str]:
        """The fields to show: attributes as `@name`, the text as `#text`, children by name or all together as `*`."""
        attributes = self._attribute_fields(element)
        chosen = self._context.fields_shown(element.name)
        if chosen is None:
            return ["#text", *attributes, "*"] if is_text else [*attributes, "*"]
        with_errors = [name for name in attributes if name not in chosen]
        return [name for name in chosen if is_text or name != "#text"] + with_errors

    def _add_attribute(self, path: list[Element], name: str) -> None:
        control = self._controls.attribute(path, name)
        control.errors = self._errors.pop((path[-1].key, name), [])
        control.is_locked = not self._context.may_write(path, name)
        self.items.append(control)
        for link in control.links:
            self._add_inline_target(link.identifier, opens_inline=control.opens_inline)

    def _add_inline_target(self, identifier: str, *, opens_inline: bool) -> None:
        """Show a reference's target under it, if that is in another record of the draft and belongs in the form."""
        draft = self._context.draft
        key = self._keys_by_id.get(self._model.dtd.fold(identifier))
        if key is None or key in self._shown:
            return
        if not opens_inline and not any(other.is_new and other.tree.key == key for other in draft.records):
            return
        draft_record = draft.record_of(key)
        if draft_record is not draft.records[0]:
            self._add_element(draft.path_to(key), draft_record, None, self._sharing_note(draft_record, identifier))

    def _sharing_note(self, draft_record: DraftRecord, identifier: str) -> str:
        """Tells how many other records an edit of this target would affect."""
        if draft_record.is_new:
            return _("new, and saved with this record")
        own_keys = [own.tree.key for own in self._context.draft.records]
        links = self._context.store.objects(Link).filter(value=comparable_id(identifier, self._model.dtd))
        count = links.exclude(record__in=own_keys).aggregate(records=Count("record", distinct=True))["records"]
        if not count:
            return _("no other record points to it")
        note = ngettext("shared with %(count)s other record", "shared with %(count)s other records", count)
        return note % {"count": f"{count:,}"}

    def _add_text(self, path: list[Element], draft_record: DraftRecord, children: ChildList) -> None:
        element = path[-1]
        settings = self._model.customisation.element(element.name)
        markup = [name for name in children.candidates() if self._context.shows(element.name, name)]
        is_typed = settings.text != ValueSettings()
        control = self._controls.text(element, draft_record)
        item: Control | MarkedUp
        if control and (not markup or is_typed or control.kind == "entity"):
            control.splits = settings.style is Style.RUN
            item = control
        else:
            item = self._marked_up(element, draft_record, markup)
        item.is_locked = not self._context.may_write(path)
        self.items.append(item)

    def _marked_up(self, element: Element, draft_record: DraftRecord, markup: list[str]) -> MarkedUp:
        model = self._model
        names = [name for name in markup if not (model.customisation.element(name).inherits and is_switch(name, model))]
        usual = []
        others = []
        for name in names:
            if len(names) <= _FEW_CHILDREN or self._context.sampled_usage.share(element.name, name):
                usual.append((name, model.label(name)))
            else:
                others.append((name, model.label(name)))
        return MarkedUp(
            name=inputs.marked_up_field(element),
            key=element.key,
            label=model.label(element.name),
            language=language_of(element, model),
            runs=list(runs(element, model)),
            usual=usual,
            others=others,
            entities=list(self._controls.entities(draft_record).items()),
        )

    def _is_text(self, element: Element) -> bool:
        # Cached, since each child asks this of its parent.
        if element.key not in self._is_text_by_key:
            self._is_text_by_key[element.key] = self._is_written_as_text(element)
        return self._is_text_by_key[element.key]

    def _is_written_as_text(self, element: Element) -> bool:
        """Whether it is edited as text. TEI lets nearly every element hold text, so the station's usage decides."""
        if element.has_text or f"{element.key}/#text" in self._context.draft.revealed:
            return True
        declared = self._model.dtd.elements.get(element.name)
        if declared is None:
            return not element.elements()
        if not declared.holds_text:
            return False
        if not declared.children and declared.content is not Content.ANY:
            return True
        usage = self._context.sampled_usage
        if usage.share(element.name, "#text") >= _TEXT_SHARE:
            return True
        return not element.elements() and not usage.seen[element.name]

    def _is_folded(self, path: list[Element]) -> bool:
        element = path[-1]
        if any(part.key in self._keys_with_errors for part in element.walk()):
            return False
        is_far = len(self._shown) > _OPEN_ELEMENTS or len(path) > _OPEN_DEPTH
        starts_open = element.key < 0 or not is_far
        return not self._context.draft.folds.get(element.key, starts_open)

    def _tools(self, element: Element, siblings: ChildList) -> set[str]:
        tools = set()
        if siblings.allows_replacing(element, []):
            tools.add("remove")
        if self._is_text(siblings.parent) or self._model.dtd.locals_of(siblings.parent.name):
            return tools
        if siblings.allows_swap(element, -1):
            tools.add("up")
        if siblings.allows_swap(element, 1):
            tools.add("down")
        return tools

    def _usual_additions(self, path: list[Element], children: ChildList) -> list[tuple[str, str]]:
        parent = children.parent.name
        usage = self._context.sampled_usage
        names = usage.in_usual_order(parent, children.candidates())
        if len(names) > _FEW_CHILDREN and self._context.fields_shown(parent) is None:
            names = [name for name in names if usage.share(parent, name) or (parent, name) in usage.novelties]
        present = {child.name for child in children.parent.elements()}
        additions = []
        for name in names:
            # A text that has runs gets more by being split.
            if name in present and self._model.customisation.element(name).style is Style.RUN:
                continue
            is_offered = self._context.shows(parent, name) and self._context.may_add(path, name)
            if is_offered and children.best_index(name) is not None:
                additions.append((name, self._model.label(name)))
        return additions


def _keys_by_id(context: EditContext) -> dict[str, int]:
    """For each ID in the draft, folded, the key of the first element that has it."""
    dtd = context.model.dtd
    keys: dict[str, int] = {}
    for element in context.draft.elements():
        if identifier := id_of(element, dtd):
            keys.setdefault(dtd.fold(identifier), element.key)
    return keys


def _switch_label(switch: Element, siblings: ChildList) -> str:
    """Names a switch by the words at which it takes effect."""
    after = siblings.index(switch) + 1
    text = "".join(node for node in siblings.parent.children[after : after + 1] if isinstance(node, str))
    first_words = " ".join(text.split()[:_SWITCH_WORDS])
    return _("from “%(words)s”") % {"words": first_words[:_SWITCH_LENGTH]}
