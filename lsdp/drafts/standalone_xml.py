"""A record as an XML document that stands alone, for programs: no entities, and its namespaces declared."""

import re

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.filling import text_as_nodes
from lsdp.drafts.source import FILE, holds_only_layout, parse_source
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
from lsdp.store.writing import record_positions


def as_xml(store: Store, tree: Element) -> str:
    """A record as XML, with the namespaces that it inherits declared on it."""
    shown = tree.copy()
    shown.attributes = _inherited_namespaces(store, tree) | shown.attributes
    return _write(store, shown)


def context_from_xml(store: Store, content: bytes, record: Record | None) -> EditContext:
    """A context whose draft is a record as this XML has it. What is unchanged keeps its entities and its layout."""
    text = decode(from_bytes(FILE, content))
    prolog = read_prolog(text).text
    draft_record = DraftRecord.read(store, record) if record else DraftRecord(Element(""))
    context = EditContext(store, Draft([draft_record]))
    # Spaces take the prolog's place, so that lines and columns stay as they are.
    blanked_prolog = re.sub(r"[^\n]", " ", prolog)
    tree = parse_source(context, blanked_prolog + text.read(limits.RECORD_LENGTH)[len(prolog) :])
    _require_record_element(store, tree, record)

    old_tree = draft_record.tree
    for name, uri in _inherited_namespaces(store, old_tree if record else tree).items():
        if name not in old_tree.attributes:
            given = tree.attributes.get(name)
            tree.set(name, None if given == uri else given)
    if record:
        adopt_keys(tree, old_tree)
    earlier = {element.key: element for element in old_tree.walk() if element.key}
    draft_record.tree = _reuse_unchanged(context, tree, earlier)
    context.draft.give_keys(draft_record.tree)
    return context


def _require_record_element(store: Store, tree: Element, record: Record | None) -> None:
    allowed = [record.element] if record else store.model.customisation.records
    if tree.name in allowed:
        return
    wanted = _(" or ").join(f"<{name}>" for name in allowed)
    message = _("This must be one %(wanted)s, and is a <%(found)s>.") % {"wanted": wanted, "found": tree.name}
    raise Refusal(message, Place(FILE, tree.line, tree.column))


def _write(store: Store, tree: Element) -> str:
    writer = XmlWriter(store.model.dtd, "  ", expands=True, reindents=True)
    return "".join(writer.write([tree]))


def _reuse_unchanged(context: EditContext, element: Element, earlier: dict[int, Element]) -> Element:
    """The element, with each part that reads as before replaced by the earlier one, which has the station's layout."""
    old = earlier.get(element.key)
    if old and _write(context.store, element) == _write(context.store, old):
        return old
    is_laid_out = holds_only_layout(element, context.model.dtd)
    nodes = element.children
    if is_laid_out:
        nodes = [node for node in nodes if not isinstance(node, str)]
    if len(nodes) == 1 and isinstance(nodes[0], str):
        nodes = text_as_nodes(context, context.dtd_of(context.draft.records[0]), element.name, nodes[0])
    children: list[Node] = []
    for node in nodes:
        children.append(_reuse_unchanged(context, node, earlier) if isinstance(node, Element) else node)
    if is_laid_out and old and not old.has_text:
        children = _in_layout_of(old, children)
    element.children = children
    return element


def _in_layout_of(old: Element, nodes: list[Node]) -> list[Node]:
    """The nodes with the old element's white space between them, if they are as many as it had."""
    old_nodes = [node for node in old.children if not isinstance(node, str)]
    if len(old_nodes) != len(nodes):
        return nodes
    remaining = iter(nodes)
    return [node if isinstance(node, str) else next(remaining) for node in old.children]


def _inherited_namespaces(store: Store, record: Element) -> dict[str, str]:
    """The `xmlns` attributes round a record, or round the place where it would be put."""
    position: record_positions.RecordPosition | None
    if record.key:
        position = record_positions.position_of(store, record.key, record.name)[0]
    else:
        position = record_positions.position_for_new(store, record.name)
    found: dict[str, str] = {}
    key = position.row_position.parent if position else None
    while key:
        table = store.objects(OutlineEntry).get(key=key).table
        key, *_columns, ancestor = read_rows(store, {table: [key]})[key]
        assert isinstance(ancestor, Element)
        declared = {name: uri for name, uri in ancestor.attributes.items() if name.partition(":")[0] == "xmlns"}
        found = declared | found
    # A prefix may be declared by the DTD alone.
    for prefix in _prefixes_in(record):
        name = f"xmlns:{prefix}"
        if name not in found and (uri := _default_of(name, store.model.dtd)):
            found[name] = uri
    return found


def _prefixes_in(record: Element) -> set[str]:
    prefixes = set()
    for element in record.walk():
        for name in (element.name, *element.attributes):
            if ":" in name:
                prefixes.add(name.partition(":")[0])
    return prefixes - {"xml", "xmlns"}


def _default_of(attribute: str, dtd: Dtd) -> str | None:
    """The first default that any element declares for an attribute."""
    for declared in dtd.elements.values():
        if attribute in declared.attributes and declared.attributes[attribute].default:
            return declared.attributes[attribute].default
    return None
