"""Adds a line of a concordance to the draft of an entry, as an example."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.structure import Structure, is_blank
from lsdp.markup.tree import Element
from lsdp.modules.corpora.concordance import sentence_around
from lsdp.modules.corpora.lexicon_settings import ExamplePaths, corpora_of, example_paths_for
from lsdp.modules.corpora.searching import Hit
from lsdp.spreadsheets.cells import Cells, Line, lines_to
from lsdp.stations.catalogue import open_station_store
from lsdp.store.models import Record

_MOST_WORDS_IN_HIT = 500


class _Quotation(NamedTuple):
    """A sentence from a corpus, and the reference to it."""

    text: str
    source: str


def cite(context: EditContext, near: Line, words: list[str]) -> Element:
    """The editor's command that adds the sentence round a hit as an example. Returns the example.

    `near` leads to the element that has the cursor. `words` are the command's arguments: the name of a corpus, the
    change number that its record had when the line was shown, and the hit's record, start and end.
    """
    corpus_name, change, record_key, start, end = words
    draft_record = context.draft.records[0]
    if near[0] is not draft_record.tree:
        near = [draft_record.tree]
    paths = example_paths_for(context, near[0].name)
    if paths is None:
        raise Refusal(_("This kind of record has no place for examples. An admin can name one under Customise."))

    hit = Hit(int(record_key), int(start), min(int(end), int(start) + _MOST_WORDS_IN_HIT))
    quotation = _read_quotation(context, corpus_name, int(change), hit)
    cells = Cells(context, context.dtd_of(draft_record))
    example = _blank_example(context, _example_parent(cells, paths, near), paths)
    if paths.source:
        values = [(paths.text, quotation.text), (paths.source, quotation.source)]
    else:
        values = [(paths.text, f"{quotation.text} ({quotation.source})")]
    for route, value in values:
        element = cells.find_or_add(example, route.steps)[-1]
        cells.put(element, route.attribute, value)
    return example[-1]


def _read_quotation(context: EditContext, corpus_name: str, change: int, hit: Hit) -> _Quotation:
    for station in corpora_of(context.model, context.by):
        if station.name != corpus_name:
            continue
        with open_station_store(station) as corpus, corpus.reading():
            record = corpus.objects(Record).filter(key=hit.record, change=change).first()
            if record is None:
                continue
            text, location = sentence_around(corpus, hit)
        if text:
            parts = [part for part in (station.title, record.title, location) if part]
            return _Quotation(text, ", ".join(dict.fromkeys(parts)))
    raise Refusal(_("The corpus has changed since this line was shown. Search it again."))


def _example_parent(cells: Cells, paths: ExamplePaths, near: Line) -> Line:
    """The element that gets the example: the sense, say, in which the cursor stood, or else the first."""
    steps = paths.example[:-1]
    for depth in range(len(steps), 0, -1):
        for index in range(len(near) - 1, 0, -1):
            if near[index].name == steps[depth - 1].element:
                return cells.find_or_add(near[: index + 1], steps[depth:])
    return cells.find_or_add(near[:1], steps)


def _blank_example(context: EditContext, parent: Line, paths: ExamplePaths) -> Line:
    """An example under `parent` with nothing in it, which is added if there is none."""
    step = paths.example[-1]
    if not context.may_add(parent, step.element):
        raise Refusal(_("Your role may not add examples. Ask an editor to."))
    example = next((line for line in lines_to(parent, [step]) if is_blank(context, line[-1])), None)
    if not example:
        structure = Structure(context)
        if step.element not in structure.additions(structure.child_list(parent)):
            message = _(
                "This %(parent)s has no room for another %(child)s. Choose another, or have an admin let it repeat."
            )
            labels = {"parent": context.model.label(parent[-1].name), "child": context.model.label(step.element)}
            raise Refusal(message % labels)
        example = [*parent, structure.add(parent, step.element)]
    if step.where:
        example[-1].set(*step.where)
    return example
