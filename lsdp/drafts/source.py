"""A record of a draft as XML, and back."""

from dataclasses import replace

from customisation.errors import Place, Refusal
from generator.dtd.declarations import Syntax
from lsdp.drafts.context import EditContext
from lsdp.files.inputs import from_text
from lsdp.markup.alignment import adopt_keys
from lsdp.markup.documents import InputDocument
from lsdp.markup.tree import Doctype, Element, ReaderProblem, gather
from lsdp.markup.upload import Upload
from lsdp.markup.xml.writer import XmlSourceWriter

FILE = "source"
# An outside DTD is what lets XML use an entity that it does not declare itself.
_HEAD = '<!DOCTYPE x SYSTEM "x">'


def source_of(desk: EditContext, element: Element) -> str:
    return "".join(XmlSourceWriter(desk.model.dtd, "  ", reindents=True).write([element]))


def apply_source(desk: EditContext, text: str) -> None:
    """Make the draft's first record what the text says. Parts that it leaves alone stay exactly as they were."""
    unit = desk.draft.records[0]
    tree = parse_source(desk, text)
    if tree.name != unit.tree.name:
        message = f"The record must stay one <{unit.tree.name}>. Put that back round it."
        raise Refusal(message, Place(FILE, tree.line, tree.column))
    adopt_keys(tree, unit.tree)
    earlier = {each.key: each for each in unit.tree.walk()}
    unit.tree = _settled(desk, tree, earlier)
    desk.draft.give_keys(unit.tree)


def parse_source(desk: EditContext, text: str) -> Element:
    try:
        bundle = Upload([from_text(FILE, f"{_HEAD}\n{text}")])
        document = InputDocument(
            bundle.documents[0], desk.dtd_of(desk.draft.records[0]), bundle.include_resolver, Syntax.XML
        )
        nodes = [node for node in gather(document.parts("")) if not isinstance(node, Doctype)]
    except Refusal as refusal:
        place = refusal.place or Place(FILE, 2)
        message = refusal.message.replace("The file ends", "The text ends").replace(" It may have been cut short.", "")
        raise Refusal(_renumbered(message), replace(place, line=max(1, place.line - 1))) from None
    if len(nodes) != 1 or not isinstance(tree := nodes[0], Element):
        raise Refusal("A comment outside the record would be lost. Move it inside.", Place(FILE, 1))
    known = {f"&{getattr(it, 'name', '')};" for each in desk.draft.records[0].tree.walk() for it in each.children}
    for element in tree.walk():
        element.line -= 1
        for flaw in (child for child in element.children if isinstance(child, ReaderProblem)):
            if flaw.code == "entity-undeclared" and not any(name in flaw.message for name in known):
                raise Refusal(flaw.message, Place(FILE, flaw.line - 1, flaw.column))
        element.children = [child for child in element.children if not isinstance(child, ReaderProblem)]
    return tree


def _renumbered(message: str) -> str:
    before, found, after = message.partition(" from line ")
    number, space, rest = after.partition(" ")
    return f"{before}{found}{int(number) - 1}{space}{rest}" if number.isdigit() else message


def _settled(desk: EditContext, element: Element, earlier: dict[int, Element]) -> Element:
    declared = desk.model.dtd.elements.get(element.name)
    if element.key in earlier and source_of(desk, element) == source_of(desk, earlier[element.key]):
        return earlier[element.key]
    is_laid_out = declared and declared.holds_only_elements and not element.has_text
    kept = [child for child in element.children if not (is_laid_out and isinstance(child, str))]
    element.children = []
    for child in kept:
        element.children.append(_settled(desk, child, earlier) if isinstance(child, Element) else child)
    return element
