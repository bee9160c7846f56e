"""A record of a draft as XML, and back."""

from dataclasses import replace

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd, Syntax
from lsdp.drafts.context import EditContext
from lsdp.files.inputs import from_text
from lsdp.markup.alignment import adopt_keys
from lsdp.markup.documents import InputDocument
from lsdp.markup.tree import Doctype, Element, Node, ReaderProblem, Reference, build_trees
from lsdp.markup.upload import Upload
from lsdp.markup.xml.errors import reading_typed_text
from lsdp.markup.xml.writer import XmlSourceWriter

FILE = "source"
# An outside DTD is what lets XML use an entity that it does not declare itself.
# It shares the first line with the text, so that line numbers need no correction.
_HEAD = '<!DOCTYPE x SYSTEM "x">'


def source_of(context: EditContext, element: Element) -> str:
    """An element as XML for people to edit: indented afresh, and with its entities."""
    writer = XmlSourceWriter(context.model.dtd, "  ", reindents=True)
    return "".join(writer.write([element]))


def apply_source(context: EditContext, text: str) -> None:
    """Make the draft's first record what the text says. Parts that it leaves alone stay exactly as they were."""
    draft_record = context.draft.records[0]
    old_tree = draft_record.tree
    tree = parse_source(context, text)
    if tree.name != old_tree.name:
        message = _("The record must stay one <%(name)s>. Put that back round it.") % {"name": old_tree.name}
        raise Refusal(message, Place(FILE, tree.line, tree.column))
    adopt_keys(tree, old_tree)
    earlier = {element.key: element for element in old_tree.walk()}
    draft_record.tree = _reuse_unchanged(context, tree, earlier)
    context.draft.give_keys(draft_record.tree)


def parse_source(context: EditContext, text: str) -> Element:
    """Parse the XML of one record. Lines and columns, in the tree and in refusals, are those of `text`."""
    draft_record = context.draft.records[0]
    try:
        with reading_typed_text():
            upload = Upload([from_text(FILE, _HEAD + text)])
            dtd = context.dtd_of(draft_record)
            document = InputDocument(upload.documents[0], dtd, upload.include_resolver, Syntax.XML)
            nodes = [node for node in build_trees(document.parts("")) if not isinstance(node, Doctype)]
    except Refusal as refusal:
        raise Refusal(refusal.message, _without_head(refusal.place or Place(FILE, 1))) from None
    if len(nodes) != 1 or not isinstance(nodes[0], Element):
        raise Refusal(_("A comment outside the record would be lost. Move it inside."), Place(FILE, 1))
    tree = nodes[0]
    known_entities = _entities_in(draft_record.tree)
    for element in tree.walk():
        if element.line == 1:
            element.column = max(1, element.column - len(_HEAD))
        _drop_reader_problems(element, known_entities)
    return tree


def _without_head(place: Place) -> Place:
    if place.line > 1:
        return place
    return replace(place, line=1, column=max(1, place.column - len(_HEAD)))


def _entities_in(tree: Element) -> set[str]:
    return {child.name for element in tree.walk() for child in element.children if isinstance(child, Reference)}


def _drop_reader_problems(element: Element, known_entities: set[str]) -> None:
    """Take the reader's notes out of an element. An undeclared entity is refused, unless the record had it before."""
    kept: list[Node] = []
    for child in element.children:
        if not isinstance(child, ReaderProblem):
            kept.append(child)
        elif child.code == "entity-undeclared" and child.message.parameters["entity"] not in known_entities:
            raise Refusal(str(child.message), _without_head(Place(FILE, child.line, child.column)))
    element.children = kept


def holds_only_layout(element: Element, dtd: Dtd) -> bool:
    """Whether the text between an element's children is only indentation."""
    declared = dtd.elements.get(element.name)
    return declared is not None and declared.holds_only_elements and not element.has_text


def _reuse_unchanged(context: EditContext, element: Element, earlier: dict[int, Element]) -> Element:
    """The element less its indentation, with each part that reads as before replaced by the earlier one."""
    old = earlier.get(element.key)
    if old and source_of(context, element) == source_of(context, old):
        return old
    is_laid_out = holds_only_layout(element, context.model.dtd)
    children: list[Node] = []
    for child in element.children:
        if isinstance(child, Element):
            children.append(_reuse_unchanged(context, child, earlier))
        elif not (is_laid_out and isinstance(child, str)):
            children.append(child)
    element.children = children
    return element
