"""Changes the references of a draft, and brings their targets onto the desk."""

from collections.abc import Sequence

from customisation.errors import Refusal
from generator.dtd.declarations import Declared
from generator.dtd.names import NAME, TOKEN, split_tokens
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import DraftRecord
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.identifiers import id_of
from lsdp.drafts.skeletons import new_record
from lsdp.entries.paths import first_value
from lsdp.markup.tree import Element
from lsdp.store.validation.references import pointers, resolve

_MOST_UNITS = 60


def creatable(desk: EditContext, line: Sequence[str], attribute: str) -> list[str]:
    """The record elements that a reference could be given a new one of. `line` leads down to its element."""
    model = desk.model
    targets = model.targets(line, attribute)
    names = targets or [
        name for name in model.customisation.records if desk.sampled_usage.seen[name] or not desk.sampled_usage.seen
    ]
    return [name for name in names if name in model.records and model.dtd.elements[name].id_attribute]


def link(desk: EditContext, element: Element, attribute: str, identifier: str) -> None:
    declared = desk.model.dtd.elements[element.name].attributes.get(attribute)
    if declared is None or not (TOKEN if declared.is_guid else NAME).fullmatch(identifier):
        raise Refusal(f"“{identifier}” is not an ID that can be pointed to.")
    kept = split_tokens(element.attributes.get(attribute, "")) if declared.declared is Declared.IDREFS else []
    element.set(attribute, " ".join([*kept, identifier if declared.declared.is_reference else f"#{identifier}"]))


def unlink(element: Element, attribute: str, at: int) -> None:
    tokens = split_tokens(element.attributes.get(attribute, ""))
    element.set(attribute, " ".join(tokens[:at] + tokens[at + 1 :]) or None)


def link_earlier(element: Element, attribute: str, at: int) -> None:
    tokens = split_tokens(element.attributes.get(attribute, ""))
    if 0 < at < len(tokens):
        tokens[at - 1], tokens[at] = tokens[at], tokens[at - 1]
        element.set(attribute, " ".join(tokens))


def create_target(desk: EditContext, element: Element, attribute: str, name: str, headword: str) -> Element:
    """A new record on the desk, which is saved with the draft."""
    if name not in creatable(desk, [each.name for each in desk.draft.path_to(element.key)], attribute):
        raise Refusal(f"A new {desk.model.label(name)} cannot be made from here.")
    dtd, main = desk.model.dtd, desk.draft.records[0].tree
    target = new_record(desk, name, headword)
    stem = headword or first_value(desk.model.customisation.element(main.name).headword, main, dtd)
    stem = f"{name} {stem}" if stem and not headword else stem
    id_maker = IdMaker(desk)
    id_maker.reserve(id_of(part, dtd) for part in desk.draft.elements())
    link(desk, element, attribute, id_maker.give_to_record(target, stem))
    desk.draft.records.append(DraftRecord(target))
    return target


def gather_targets(desk: EditContext) -> None:
    """Fetch the records that the form opens inline, and let go of new ones that nothing points to any more."""
    dtd, records = desk.model.dtd, desk.draft.records
    reached, wanted = records[:1], set[str]()
    for unit in reached:
        pointing = [(each.name, *pointer) for each in unit.tree.walk() for pointer in pointers(each, dtd)]
        wanted.update(dtd.fold(written) for *_, written in pointing)
        inline = [written for name, attribute, written in pointing if desk.opens_inline(name, attribute)]
        for target in resolve(desk.store, inline, unit.document or 0).values():
            if target.record and len(records) < _MOST_UNITS and all(it.tree.key != target.record_id for it in records):
                records.append(DraftRecord.read(desk.store, target.record))
        for other in records:
            is_wanted = not other.is_new or dtd.fold(id_of(other.tree, dtd)) in wanted
            if is_wanted and all(other is not each for each in reached):
                reached.append(other)
    desk.draft.records = reached
