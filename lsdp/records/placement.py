"""Gives a new or restored record its place: among its kind if there are any, else in a document made for it."""

from django.utils.text import slugify

from generator.dtd.completion import Children
from generator.dtd.declarations import Declared, ElementType, Presence, Syntax
from lsdp.drafts.context import EditContext
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.identifiers import id_of
from lsdp.drafts.skeletons import new_element
from lsdp.drafts.structure import Structure
from lsdp.markup.expansion import expand_foreign_entities
from lsdp.markup.tree import Element
from lsdp.records.from_type import shortest_nestings
from lsdp.store.models import Document
from lsdp.store.reading.entities import doctype_of, document_dtd, with_doctype
from lsdp.store.writing import record_positions
from lsdp.store.writing.changes import Action, RecordChanges
from lsdp.store.writing.record_positions import RecordPosition


def place_record(
    context: EditContext, changes: RecordChanges, tree: Element, action: Action, earlier: RecordPosition | None = None
) -> None:
    """Write a record that the station lacks, at its `earlier` position if that still exists."""
    store = context.store
    if earlier and record_positions.position_exists(store, earlier):
        changes.add(tree, earlier, action)
    elif position := record_positions.position_for_new(store, tree.name):
        if position != earlier:
            expand_foreign_entities(tree, document_dtd(store, position.document))
        changes.add(tree, position, action)
    else:
        _place_in_new_document(context, changes, tree, action)


def place_records(context: EditContext, changes: RecordChanges, trees: list[Element], note: str) -> None:
    """Write new records of one element, with about as many queries as one takes."""
    store = context.store
    for index, tree in enumerate(trees):
        position = record_positions.position_for_new(store, tree.name)
        if position is None:
            # The document that is made for this one may have room for the rest.
            place_record(context, changes, tree, Action.CREATED)
            continue
        remaining = trees[index:]
        dtd = document_dtd(store, position.document)
        if context.sampled_usage.entities:
            for record in remaining:
                expand_foreign_entities(record, dtd)
        changes.add_all(remaining, position, note=note)
        return


def _place_in_new_document(context: EditContext, changes: RecordChanges, tree: Element, action: Action) -> None:
    store = context.store
    dtd = store.model.dtd
    root = _wrap_in_frame(context, tree)
    doctype = f'<!DOCTYPE {root.name} SYSTEM "{store.name}.dtd">'
    latest = store.objects(Document).last()
    if latest and latest.syntax == dtd.syntax and root.name == store.model.root:
        doctype = doctype_of(store, latest.pk) or doctype
    expand_foreign_entities(tree, with_doctype(store.model, doctype))
    stem = slugify(id_of(root, dtd), allow_unicode=True) if root is tree else ""
    suffix = "xml" if dtd.syntax is Syntax.XML else "sgml"
    changes.add_document(f"{stem or store.name}.{suffix}", doctype, root, tree, action)


def _wrap_in_frame(context: EditContext, record: Element) -> Element:
    """The root of the least document that can hold the record."""
    model = context.model
    names = shortest_nestings(model, [model.root], closed=model.records).get(record.name, [])
    if len(names) < 2:
        return record
    structure = Structure(context)
    root = new_element(context, names[0], [], offers=False)
    path = [root]
    for name in names[1:]:
        child = next((child for child in path[-1].elements() if child.name == name), None)
        path.append(child or _insert_child(context, structure, path, name))
    placeholder = path.pop()
    path[-1].children[structure.child_list(path).index(placeholder)] = record

    inside_record = {id(element) for element in record.walk()}
    for element in root.walk():
        if id(element) in inside_record:
            continue
        # Other records that the model demands are for people to write.
        element.children = [child for child in element.elements() if child is record or child.name not in model.records]
        _fill_required_attributes(element, model.dtd.elements[element.name])
    IdMaker(context).fill_in([root])
    return root


def _fill_required_attributes(element: Element, declared: ElementType) -> None:
    for attribute in declared.attributes.values():
        if attribute.presence is Presence.REQUIRED and attribute.declared is not Declared.ID:
            value = "" if attribute.declared is Declared.CDATA else next(iter(attribute.choices), None)
            element.set(attribute.name, value)


def _insert_child(context: EditContext, structure: Structure, path: list[Element], name: str) -> Element:
    """Add a child where the model allows, or in place of all that the model chose instead of it."""
    parent = path[-1]
    child = new_element(context, name, path, offers=False)
    index = structure.child_list(path).best_index(name)
    if index is None:
        start = context.model.dtd.elements[parent.name].start
        if start and Children(start, [name]).is_valid:
            parent.children.clear()
        index = len(parent.children)
    parent.children.insert(index, child)
    return child
