"""Carries what was typed into the draft. A field that is absent, or comes back as it was shown, changes nothing."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.declarations import Presence
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import DraftRecord
from lsdp.drafts.identifiers import id_of, repoint
from lsdp.drafts.pasting import clean_pasted_text
from lsdp.drafts.skeletons import new_element
from lsdp.drafts.structure import reveal_labelled_attributes
from lsdp.entries.language_spans import is_switch
from lsdp.markup.expansion import entity_reference
from lsdp.markup.tree import Element, Node

_LINE_END = re.compile(r"\r\n?")


def text_field(element: Element) -> str:
    """The name of the field for an element's plain text."""
    return f"t.{element.key}"


def entity_field(element: Element) -> str:
    """The name of the menu for an element that holds one entity."""
    return f"e.{element.key}"


def marked_up_field(element: Element) -> str:
    """The name of the field for an element's mixed content."""
    return f"m.{element.key}"


def attribute_field(element: Element, attribute: str) -> str:
    """The name of the field for an attribute."""
    return f"a.{element.key}.{attribute}"


def apply_inputs(context: EditContext, data: Mapping[str, str]) -> int | None:
    """Put the posted fields into the draft.

    Returns the key of the markup that was just put round some words, if any: it may need attributes.
    """
    dtd = context.model.dtd
    posted_attributes = _posted_attributes(data)
    renames = {}
    new_markup = None
    for draft_record in context.draft.records:
        # Children come first, since a change to their parent's text may remove them.
        for path in reversed(list(draft_record.tree.walk_paths())):
            element = path[-1]
            old_id = id_of(element, dtd)
            for attribute, typed in posted_attributes.get(str(element.key), ()):
                _apply_attribute(context, element, attribute, typed)
            _apply_text(context, draft_record, element, data)
            if marked_up := data.get(marked_up_field(element)):
                new_markup = _MixedContentReader(context, path).apply(marked_up) or new_markup
            new_id = id_of(element, dtd)
            if old_id and new_id and new_id != old_id:
                renames[dtd.fold(old_id)] = new_id
    _follow_renames(context, renames)
    return new_markup


def _posted_attributes(data: Mapping[str, str]) -> dict[str, list[tuple[str, str]]]:
    """By the key of an element, the names and values of its attributes."""
    attributes: dict[str, list[tuple[str, str]]] = {}
    for name, value in data.items():
        if name.startswith("a.") and name.count(".") > 1:
            _prefix, key, attribute = name.split(".", 2)
            attributes.setdefault(key, []).append((attribute, _normalise_line_ends(value)))
    return attributes


def _apply_attribute(context: EditContext, element: Element, attribute: str, typed: str) -> None:
    element_type = context.model.dtd.elements.get(element.name)
    declared = element_type.attributes.get(attribute) if element_type else None
    if declared is None and attribute not in element.attributes:
        return
    current = element.attributes.get(attribute, "")
    value = clean_pasted_text(typed, current, is_one_line=True)
    if value == _normalise_line_ends(current):
        return
    is_required = declared is not None and declared.presence is Presence.REQUIRED
    may_be_empty = is_required and context.sampled_usage.starting_value(element.name, attribute) == ""
    element.set(attribute, value if value or may_be_empty else None)


def _apply_text(context: EditContext, draft_record: DraftRecord, element: Element, data: Mapping[str, str]) -> None:
    """Apply an element's text box, or its menu of entities."""
    typed = data.get(text_field(element))
    if typed is not None:
        typed = _normalise_line_ends(typed)
        current = element.own_text()
        if typed != _normalise_line_ends(current):
            text = clean_pasted_text(typed, current)
            element.children = [text] if text else []
    entity = data.get(entity_field(element))
    if entity is not None and entity != _entity_of(element):
        element.children = [entity_reference(entity, context.dtd_of(draft_record))] if entity else []


def _follow_renames(context: EditContext, renames: dict[str, str]) -> None:
    dtd = context.model.dtd
    holders = Counter(dtd.fold(id_of(element, dtd)) for element in context.draft.elements())
    # Where IDs change hands, only the save can tell which element each reference meant.
    if all(not holders[old] and holders[dtd.fold(new)] == 1 for old, new in renames.items()):
        repoint(context.draft.elements(), renames, dtd)


def _normalise_line_ends(text: str) -> str:
    """Browsers send every line end as CRLF."""
    return _LINE_END.sub("\n", text)


def _entity_of(element: Element) -> str:
    return getattr(element.children[0], "name", "") if element.children else ""


class _MixedContentReader:
    """Reads mixed content as the page sends it: a JSON list of text, and of objects that say what stands between.

    {"node": "key.index"} is a node that was shown whole, {"key": key, "in": […]} an element whose text was open to
    change, {"new": name, "in": […]} fresh markup (with "attributes" if it was pasted), and {"entity": name} a
    reference.
    """

    def __init__(self, context: EditContext, path: list[Element]) -> None:
        self._context = context
        self._path = path
        top = path[-1]
        self._stored_text = top.text()
        self._elements = {element.key: element for element in top.walk() if element is not top}
        self._nodes: dict[str, Node] = {}
        for element in top.walk():
            for index, node in enumerate(element.children):
                self._nodes[f"{element.key}.{index}"] = node
        self._used_keys: set[int] = set()
        self._new_markup: int | None = None
        # A switch of language or style that was put before some words, and the one that is to end it.
        self._switches: tuple[Element, Element] | None = None

    def apply(self, posted: str) -> int | None:
        """Replace the element's content. Returns the key of the markup that was just added, if any."""
        try:
            self._path[-1].children = self._read(json.loads(posted), self._path)
            self._switch_back()
        except (ValueError, TypeError, RecursionError):
            raise Refusal(_("The marked-up text could not be read. Reload the page; your draft is kept.")) from None
        return self._new_markup

    def _read(self, items: list[Any], path: list[Element]) -> list[Node]:
        nodes: list[Node] = []
        for item in items:
            match item:
                case str():
                    _append_text(nodes, clean_pasted_text(item, self._stored_text))
                case {"node": str(place)} if place in self._nodes:
                    node = self._nodes[place]
                    nodes.append(self._use_or_copy(node) if isinstance(node, Element) else node)
                case {"entity": str(name)}:
                    draft_record = self._context.draft.record_of(path[0].key)
                    nodes.append(entity_reference(name, self._context.dtd_of(draft_record)))
                case {"key": int(key), "in": list(inside)} if key in self._elements:
                    element = self._use_or_copy(self._elements[key])
                    element.children = self._read(inside, [*path, element])
                    nodes.append(element)
                case {"new": str(name), "in": list(inside), "attributes": dict(attributes)}:
                    nodes += self._read_new_markup(name, attributes, inside, path)
                case {"new": str(name), "in": list(inside)}:
                    nodes += self._read_new_markup(name, None, inside, path)
        return nodes

    def _read_new_markup(
        self, name: str, pasted_attributes: dict[str, Any] | None, inside: list[Any], path: list[Element]
    ) -> list[Node]:
        """Markup that is not allowed here leaves its words as they were."""
        model = self._context.model
        if name not in self._allowed_in(path):
            return self._read(inside, path)
        element = new_element(self._context, name, path, offers=False)
        declared = model.dtd.elements[name]
        if pasted_attributes is None:
            self._new_markup = element.key
            if is_switch(name, model):
                return self._between_switches(element, self._read(inside, path))
        else:
            for attribute, value in pasted_attributes.items():
                if attribute in declared.attributes:
                    element.attributes[attribute] = str(value)
        if not declared.holds_text:
            return [*self._read(inside, path), element]
        element.children = self._read(inside, [*path, element])
        allowed = self._allowed_in([*path, element])
        if all(child.name in allowed for child in element.elements()):
            return [element]
        # What was already markup, and may not stand inside the new, is kept by not applying the new.
        return element.children

    def _allowed_in(self, path: list[Element]) -> list[str]:
        return ChildList(path, self._context.model.dtd, self._context.around).candidates()

    def _between_switches(self, opening: Element, words: list[Node]) -> list[Node]:
        reveal_labelled_attributes(self._context, opening)
        closing = Element(opening.name, key=self._context.draft.new_key())
        self._switches = (opening, closing)
        return [opening, *words, closing]

    def _switch_back(self) -> None:
        """After the chosen words the text goes on as it did before them, if it goes on."""
        if self._switches is None:
            return
        opening, closing = self._switches
        nodes = self._path[-1].children
        indexes = [index for index, node in enumerate(nodes) if node is opening or node is closing]
        if len(indexes) != 2:
            return
        start, end = indexes
        model = self._context.model
        earlier = [node for node in nodes[:start] if isinstance(node, Element) and is_switch(node.name, model)]
        closing.attributes = dict(earlier[-1].attributes) if earlier else {}
        if not any(isinstance(node, str) and node.strip() for node in nodes[end:]):
            del nodes[end]

    def _use_or_copy(self, element: Element) -> Element:
        """Editing can split an element in two. The second half is a new one."""
        if element.key in self._used_keys:
            element = element.copy()
            for part in element.walk():
                part.key = self._context.draft.new_key()
        self._used_keys.add(element.key)
        return element


def _append_text(nodes: list[Node], text: str) -> None:
    """Add text, joining it to any that comes just before."""
    if not text:
        return
    if nodes and isinstance(nodes[-1], str):
        nodes[-1] += text
    else:
        nodes.append(text)
