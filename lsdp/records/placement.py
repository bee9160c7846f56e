"""Gives a new or restored record its place: among its kind if there are any, else in a document made for it."""

from django.utils.text import slugify

from generator.dtd.completion import Children
from generator.dtd.declarations import Declared, Presence, Syntax
from lsdp.drafts.context import EditContext
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.identifiers import id_of
from lsdp.drafts.skeletons import skeleton
from lsdp.drafts.structure import Structure
from lsdp.markup.expansion import keep_declared
from lsdp.markup.tree import Element
from lsdp.store.models import Document
from lsdp.store.reading.entities import doctype_of, document_dtd, with_doctype
from lsdp.store.writing import placing
from lsdp.store.writing.changes import Action, Changes
from lsdp.store.writing.placing import RecordPosition


def place(
    desk: EditContext, changes: Changes, tree: Element, action: Action, earlier: RecordPosition | None = None
) -> None:
    store = desk.store
    spot = earlier if earlier and placing.still_exists(store, earlier) else placing.position_for_new(store, tree.name)
    if spot:
        if spot != earlier:
            keep_declared(tree, document_dtd(store, spot.document))
        changes.add(tree, spot, action)
        return
    root, latest, syntax = _framed(desk, tree), store.objects(Document).last(), store.model.dtd.syntax
    doctype = f'<!DOCTYPE {root.name} SYSTEM "{store.name}.dtd">'
    if latest and latest.syntax == syntax and root.name == store.model.root:
        doctype = doctype_of(store, latest.pk) or doctype
    keep_declared(tree, with_doctype(store.model, doctype))
    stem = slugify(id_of(root, store.model.dtd), allow_unicode=True) if root is tree else ""
    changes.add_document(
        f"{stem or store.name}.{'xml' if syntax is Syntax.XML else 'sgml'}", doctype, root, tree, action
    )


def place_all(desk: EditContext, changes: Changes, trees: list[Element], note: str) -> None:
    """New records of one element, with about as many queries as one takes."""
    store, waiting = desk.store, list(trees)
    while waiting and not (spot := placing.position_for_new(store, waiting[0].name)):
        place(desk, changes, waiting.pop(0), Action.CREATED)
    if waiting and spot:
        dtd = document_dtd(store, spot.document)
        for tree in waiting if desk.sampled_usage.entities else ():
            keep_declared(tree, dtd)
        changes.add_all(waiting, spot, note=note)


def _framed(desk: EditContext, record: Element) -> Element:
    """The least document that can hold the record."""
    line = _line(desk, record.name)
    if len(line) < 2:
        return record
    structure, path = Structure(desk), [skeleton(desk, line[0], [], offers=False)]
    for name in line[1:]:
        child = next((each for each in path[-1].elements() if each.name == name), None)
        if child is None:
            child = _inserted(desk, structure, path, name)
        path.append(child)
    path[-2].children[structure.family(path[:-1]).index(path[-1])] = record
    inside = {id(each) for each in record.walk()}
    for element in (each for each in path[0].walk() if id(each) not in inside):
        # Other records that the model demands are for people to write.
        element.children = [it for it in element.elements() if it is record or it.name not in desk.model.records]
        for attribute in desk.model.dtd.elements[element.name].attributes.values():
            if attribute.presence is Presence.REQUIRED and attribute.declared is not Declared.ID:
                value = "" if attribute.declared is Declared.CDATA else next(iter(attribute.choices), None)
                element.set(attribute.name, value)
    IdMaker(desk).fill_in([path[0]])
    return path[0]


def _inserted(desk: EditContext, structure: Structure, path: list[Element], name: str) -> Element:
    """A child added where the model allows, or in place of all that the model chose instead of it."""
    parent, child = path[-1], skeleton(desk, name, path, offers=False)
    at, start = structure.family(path).best_index(name), desk.model.dtd.elements[parent.name].start
    if at is None and start and Children(start, [name]).is_valid:
        parent.children.clear()
    parent.children.insert(len(parent.children) if at is None else at, child)
    return child


def _line(desk: EditContext, name: str) -> list[str]:
    """The shortest line of elements from the root to this one, through no record."""
    model = desk.model
    lines = {model.root: [model.root]}
    for current in (queue := [model.root]):
        for child in model.dtd.elements[current].children if current not in model.records else ():
            if child in model.dtd.elements and child not in lines:
                lines[child] = [*lines[current], child]
                queue.append(child)
    return lines.get(name, [name])
