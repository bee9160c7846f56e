"""Carries what was typed into the draft. A field that is absent, or comes back as it was shown, changes nothing."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from customisation.errors import Refusal
from generator.dtd.declarations import Presence
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.drafts.identifiers import id_of, repoint
from lsdp.drafts.pasting import as_text
from lsdp.drafts.skeletons import skeleton
from lsdp.entries.language_spans import is_switch
from lsdp.markup.expansion import entity_reference
from lsdp.markup.tree import Element, Node

_BREAK = re.compile(r"\r\n?")


def text_field(element: Element) -> str:
    return f"t.{element.key}"


def entity_field(element: Element) -> str:
    return f"e.{element.key}"


def marked_up_field(element: Element) -> str:
    return f"m.{element.key}"


def attribute_field(element: Element, attribute: str) -> str:
    return f"a.{element.key}.{attribute}"


def apply_inputs(desk: EditContext, data: Mapping[str, str]) -> int | None:
    """Returns the key of the markup that was just put round some words, if any: it may need attributes."""
    dtd, renames, fresh = desk.model.dtd, {}, None
    attributes: dict[str, list[tuple[str, str]]] = {}
    for name, value in data.items():
        if name.startswith("a.") and name.count(".") > 1:
            _, key, attribute = name.split(".", 2)
            attributes.setdefault(key, []).append((attribute, _plain(value)))
    for unit in desk.draft.records:
        # Children come first, since a change to their parent's text may remove them.
        for path in reversed(list(unit.tree.lines())):
            element = path[-1]
            old_id = id_of(element, dtd)
            declared = dtd.elements[element.name].attributes if element.name in dtd.elements else {}
            for attribute, typed in attributes.get(str(element.key), ()):
                value = as_text(typed, element.attributes.get(attribute, ""), is_one_line=True)
                is_known = attribute in declared or attribute in element.attributes
                if is_known and value != _plain(element.attributes.get(attribute, "")):
                    is_required = attribute in declared and declared[attribute].presence is Presence.REQUIRED
                    may_be_empty = is_required and desk.sampled_usage.starting_value(element.name, attribute) == ""
                    element.set(attribute, value if value or may_be_empty else None)
            if (text := data.get(text_field(element))) is not None and _plain(text) != _plain(element.own_text()):
                text = as_text(_plain(text), element.own_text())
                element.children = [text] if text else []
            if (entity := data.get(entity_field(element))) is not None and entity != _entity_of(element):
                element.children = [entity_reference(entity, desk.dtd_of(unit))] if entity else []
            if marked_up := data.get(marked_up_field(element)):
                fresh = _MarkedUp(desk, path).apply(marked_up) or fresh
            if old_id and id_of(element, dtd) not in ("", old_id):
                renames[dtd.fold(old_id)] = id_of(element, dtd)
    # Where IDs change hands, only the save can tell which element each reference meant.
    held = Counter(dtd.fold(id_of(each, dtd)) for each in desk.draft.elements())
    if all(not held[old] and held[dtd.fold(new)] == 1 for old, new in renames.items()):
        repoint(desk.draft.elements(), renames, dtd)
    return fresh


def _plain(text: str) -> str:
    """Browsers send every line end as CRLF."""
    return _BREAK.sub("\n", text)


def _entity_of(element: Element) -> str:
    return getattr(element.children[0], "name", "") if element.children else ""


class _MarkedUp:
    """Mixed content, as the page sends it: a list of text, and of objects that say what stands between.

    {"node": "key.index"} is a node that was shown whole, {"key": key, "in": […]} an element whose text was open to
    change, {"new": name, "in": […]} fresh markup (with "attributes" if it was pasted), and {"entity": name} a
    reference.
    """

    def __init__(self, desk: EditContext, path: list[Element]) -> None:
        self._desk = desk
        self._path = path
        top = path[-1]
        self._stored_text = top.text()
        self._elements = {each.key: each for each in top.walk() if each is not top}
        self._nodes = {f"{each.key}.{at}": node for each in top.walk() for at, node in enumerate(each.children)}
        self._used: set[int] = set()
        self._fresh: int | None = None
        # A switch that was put round some words, and the one that is to end it.
        self._switches: tuple[Element, Element] | None = None

    def apply(self, posted: str) -> int | None:
        try:
            self._path[-1].children = self._read(json.loads(posted), self._path)
            self._switch_back()
        except (ValueError, TypeError, RecursionError):
            raise Refusal("The marked-up text could not be read. Reload the page; your draft is kept.") from None
        return self._fresh

    def _read(self, items: list[Any], path: list[Element]) -> list[Node]:
        nodes: list[Node] = []
        for item in items:
            match item:
                case str() if text := as_text(item, self._stored_text):
                    nodes += [str(nodes.pop()) + text if nodes and isinstance(nodes[-1], str) else text]
                case {"node": str(place)} if place in self._nodes:
                    node = self._nodes[place]
                    nodes.append(self._once(node) if isinstance(node, Element) else node)
                case {"entity": str(name)}:
                    nodes.append(entity_reference(name, self._desk.dtd_of(self._desk.draft.record_of(path[0].key))))
                case {"key": int(key), "in": list(inside)} if key in self._elements:
                    element = self._once(self._elements[key])
                    element.children = self._read(inside, [*path, element])
                    nodes.append(element)
                case {"new": str(name), "in": list(inside), "attributes": dict(attributes)}:
                    nodes += self._marked(name, attributes, inside, path)
                case {"new": str(name), "in": list(inside)}:
                    nodes += self._marked(name, None, inside, path)
        return nodes

    def _marked(
        self, name: str, attributes: dict[str, Any] | None, inside: list[Any], path: list[Element]
    ) -> list[Node]:
        """Markup that is not allowed here leaves its words as they were."""
        desk = self._desk
        if name not in ChildList(path, desk.model.dtd, desk.around).candidates():
            return self._read(inside, path)
        element = skeleton(desk, name, path, offers=False)
        declared = desk.model.dtd.elements[name]
        if attributes is None:
            self._fresh = element.key
        else:
            element.attributes |= {key: str(value) for key, value in attributes.items() if key in declared.attributes}
        if attributes is None and is_switch(name, desk.model):
            return self._switched(element, self._read(inside, path))
        if not declared.holds_text:
            return [*self._read(inside, path), element]
        # What was already markup, and may not stand inside the new, is kept by not applying it.
        element.children = self._read(inside, [*path, element])
        allowed = ChildList([*path, element], desk.model.dtd, desk.around).candidates()
        return [element] if all(child.name in allowed for child in element.elements()) else element.children

    def _switched(self, switch: Element, words: list[Node]) -> list[Node]:
        styled = self._desk.model.customisation.element(switch.name).attributes
        self._desk.draft.revealed.update(f"{switch.key}/{name}" for name, each in styled.items() if each.label)
        self._switches = (switch, Element(switch.name, key=self._desk.draft.new_key()))
        return [switch, *words, self._switches[1]]

    def _switch_back(self) -> None:
        """After the chosen words the text goes on as it did before them, if it goes on."""
        nodes = self._path[-1].children
        places = [at for at, node in enumerate(nodes) if any(node is each for each in self._switches or ())]
        if self._switches and len(places) == 2:
            earlier = [
                it for it in nodes[: places[0]] if isinstance(it, Element) and is_switch(it.name, self._desk.model)
            ]
            self._switches[1].attributes = dict(earlier[-1].attributes) if earlier else {}
            if not any(isinstance(each, str) and each.strip() for each in nodes[places[1] :]):
                del nodes[places[1]]

    def _once(self, element: Element) -> Element:
        """Editing can split an element in two. The second half is a new one."""
        if element.key in self._used:
            element = element.copy()
            for each in element.walk():
                each.key = self._desk.draft.new_key()
        self._used.add(element.key)
        return element
