"""A record as an XML document that stands alone, for programs: no entities, and its namespaces declared."""

import re

from customisation.errors import Place, Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.filling import spelled
from lsdp.drafts.source import FILE, parse_source
from lsdp.files import limits
from lsdp.files.decoding import decode
from lsdp.files.inputs import from_bytes
from lsdp.markup.alignment import adopt_keys
from lsdp.markup.prolog import read_prolog
from lsdp.markup.tree import Element, Node
from lsdp.markup.xml.writer import XmlWriter
from lsdp.store.database import Store
from lsdp.store.models import OutlineEntry, Record
from lsdp.store.rows.to_trees import read_rows
from lsdp.store.writing import placing


def as_xml(store: Store, tree: Element) -> str:
    shown = tree.copy()
    shown.attributes = _namespaces(store, tree) | shown.attributes
    return _written(store, shown)


def desk_with(store: Store, content: bytes, record: Record | None) -> EditContext:
    """With the record as the XML has it. What that leaves as it was keeps its entities and its layout."""
    text = decode(from_bytes(FILE, content))
    prolog, unit = read_prolog(text).text, DraftRecord.read(store, record) if record else DraftRecord(Element(""))
    desk = EditContext(store, Draft([unit]))
    tree = parse_source(desk, re.sub(r"[^\n]", " ", prolog) + text.read(limits.RECORD_LENGTH)[len(prolog) :])
    if tree.name not in ([record.element] if record else store.model.records):
        wanted = record.element if record else "> or <".join(store.model.customisation.records)
        raise Refusal(f"This must be one <{wanted}>, and is a <{tree.name}>.", Place(FILE, tree.line, tree.column))
    inherited = _namespaces(store, unit.tree if record else tree)
    for name in (each for each in inherited if each not in unit.tree.attributes):
        tree.set(name, None if tree.attributes.get(name) == inherited[name] else tree.attributes.get(name))
    if record:
        adopt_keys(tree, unit.tree)
    unit.tree = _settled(desk, tree, {each.key: each for each in unit.tree.walk() if each.key})
    desk.draft.give_keys(unit.tree)
    return desk


def _written(store: Store, tree: Element) -> str:
    return "".join(XmlWriter(store.model.dtd, "  ", expands=True, reindents=True).write([tree]))


def _settled(desk: EditContext, element: Element, earlier: dict[int, Element]) -> Element:
    if element.key in earlier and _written(desk.store, element) == _written(desk.store, earlier[element.key]):
        return earlier[element.key]
    declared = desk.model.dtd.elements.get(element.name)
    is_laid_out = declared and declared.holds_only_elements and not element.has_text
    kept: list[Node] = [each for each in element.children if not (is_laid_out and isinstance(each, str))]
    if len(kept) == 1 and isinstance(kept[0], str):
        kept = spelled(desk, desk.dtd_of(desk.draft.records[0]), element.name, kept[0])
    kept = [_settled(desk, each, earlier) if isinstance(each, Element) else each for each in kept]
    was = earlier[element.key].children if is_laid_out and element.key in earlier else []
    is_alike = not earlier.get(element.key, element).has_text and sum(not isinstance(it, str) for it in was) == len(
        kept
    )
    element.children = [each if isinstance(each, str) else kept.pop(0) for each in was] if is_alike else kept
    return element


def _namespaces(store: Store, record: Element) -> dict[str, str]:
    """Those that are declared round it, or round the place where it would be put."""
    spot = (
        placing.position_of(store, record.key, record.name)[0]
        if record.key
        else placing.position_for_new(store, record.name)
    )
    found, parent = dict[str, str](), spot.slot.parent if spot else None
    while parent:
        parent, *_, element = read_rows(store, {store.objects(OutlineEntry).get(key=parent).table: [parent]})[parent]
        assert isinstance(element, Element)
        found = {name: it for name, it in element.attributes.items() if name.partition(":")[0] == "xmlns"} | found
    # A prefix may be declared by the DTD alone.
    prefixes = {name.partition(":")[0] for it in record.walk() for name in (it.name, *it.attributes) if ":" in name}
    for name in (f"xmlns:{each}" for each in prefixes - {"xml", "xmlns"} if f"xmlns:{each}" not in found):
        declared = (
            each.attributes[name].default for each in store.model.dtd.elements.values() if name in each.attributes
        )
        if value := next(filter(None, declared), None):
            found[name] = value
    return found
