"""Adds a line of a concordance to the draft of an entry, as an example."""

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.structure import Structure, is_blank
from lsdp.markup.tree import Element
from lsdp.modules.corpora.concordance import sentence
from lsdp.modules.corpora.link import Placing, corpora_of, placing_for
from lsdp.modules.corpora.searching import Hit
from lsdp.spreadsheets.cells import Cells, Line, lines_to
from lsdp.stations.catalogue import opened
from lsdp.store.models import Record


def cite(desk: EditContext, near: Line, words: list[str]) -> Element:
    """The words are a corpus, the change of a record that the line was drawn from, and a hit in that."""
    name, change, record, start, end = words
    near = near if near[0] is desk.draft.records[0].tree else [desk.draft.records[0].tree]
    if (placing := placing_for(desk, near[0].name)) is None:
        raise Refusal("This kind of record has no place for examples. An admin can name one under Customise.")
    text, source = _quotation(desk, name, int(change), Hit(int(record), int(start), min(int(end), int(start) + 500)))
    cells = Cells(desk, desk.dtd_of(desk.draft.records[0]))
    example = _vacancy(desk, _parent(cells, placing, near), placing)
    values = (
        [(placing.text, text), (placing.source, source)] if placing.source else [(placing.text, f"{text} ({source})")]
    )
    for route, value in values:
        cells.put(cells.reach(example, route.steps)[-1], route.attribute, value)
    return example[-1]


def _quotation(desk: EditContext, name: str, change: int, hit: Hit) -> tuple[str, str]:
    for station in (each for each in corpora_of(desk.model, desk.by) if each.name == name):
        with opened(station) as corpus, corpus.reading():
            record = corpus.objects(Record).filter(key=hit.record, change=change).first()
            text, where = sentence(corpus, hit) if record else ("", "")
        if record and text:
            return text, ", ".join(dict.fromkeys(filter(None, (station.title, record.title, where))))
    raise Refusal("The corpus has changed since this line was shown. Search it again.")


def _parent(cells: Cells, placing: Placing, near: Line) -> Line:
    """The sense, say, in which the cursor stood; or else the first."""
    steps = placing.example[:-1]
    for depth in range(len(steps), 0, -1):
        if at := max((at for at, each in enumerate(near) if each.name == steps[depth - 1].element), default=0):
            return cells.reach(near[: at + 1], steps[depth:])
    return cells.reach(near[:1], steps)


def _vacancy(desk: EditContext, parent: Line, placing: Placing) -> Line:
    step = placing.example[-1]
    if not desk.may_add(parent, step.element):
        raise Refusal("Your role may not add examples. Ask an editor to.")
    blank = next((each for each in lines_to(parent, [step]) if is_blank(desk, each[-1])), None)
    structure = Structure(desk)
    if not blank and step.element not in structure.additions(structure.family(parent)):
        own, label = (desk.model.label(each) for each in (parent[-1].name, step.element))
        raise Refusal(f"This {own} has no room for another {label}. Choose another, or have an admin let it repeat.")
    line = blank or [*parent, structure.add(parent, step.element)]
    if step.where:
        line[-1].set(*step.where)
    return line
