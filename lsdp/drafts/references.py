"""Changes the references of a draft, and brings their targets into it."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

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
from lsdp.store.validation.references import pointers, resolve_ids

_MOST_RECORDS = 60


def creatable_targets(context: EditContext, names_above: Sequence[str], attribute: str) -> list[str]:
    """The kinds of record that can be made as a reference's target. `names_above` lead down to its element."""
    model = context.model
    names: Sequence[str] = model.targets(names_above, attribute)
    if not names:
        seen = context.sampled_usage.seen
        names = [name for name in model.customisation.records if seen[name] or not seen]
    return [name for name in names if name in model.records and model.dtd.elements[name].id_attribute]


def link(context: EditContext, element: Element, attribute: str, identifier: str) -> None:
    """Point an attribute at an ID. A list of references keeps those that it has."""
    declared = context.model.dtd.elements[element.name].attributes.get(attribute)
    pattern = TOKEN if declared and declared.is_guid else NAME
    if declared is None or not pattern.fullmatch(identifier):
        raise Refusal(_("“%(id)s” is not an ID that can be pointed to.") % {"id": identifier})
    tokens = []
    if declared.declared is Declared.IDREFS:
        tokens = split_tokens(element.attributes.get(attribute, ""))
    new_token = identifier if declared.declared.is_reference else f"#{identifier}"
    element.set(attribute, " ".join([*tokens, new_token]))


def unlink(element: Element, attribute: str, index: int) -> None:
    """Remove one reference from an attribute, and the attribute with its last."""
    tokens = split_tokens(element.attributes.get(attribute, ""))
    remaining = tokens[:index] + tokens[index + 1 :]
    element.set(attribute, " ".join(remaining) or None)


def link_earlier(element: Element, attribute: str, index: int) -> None:
    """Move a reference one place towards the start of its list."""
    tokens = split_tokens(element.attributes.get(attribute, ""))
    if 0 < index < len(tokens):
        moved = tokens.pop(index)
        tokens.insert(index - 1, moved)
        element.set(attribute, " ".join(tokens))


def create_target(context: EditContext, element: Element, attribute: str, name: str, headword: str) -> Element:
    """Add a new record to the draft, and point an attribute at it."""
    names_above = [ancestor.name for ancestor in context.draft.path_to(element.key)]
    if name not in creatable_targets(context, names_above, attribute):
        raise Refusal(_("A new %(element)s cannot be made from here.") % {"element": context.model.label(name)})
    target = new_record(context, name, headword)
    id_maker = IdMaker(context)
    id_maker.reserve(id_of(part, context.model.dtd) for part in context.draft.elements())
    identifier = id_maker.give_to_record(target, headword or _stem_from_main_record(context, name))
    link(context, element, attribute, identifier)
    context.draft.records.append(DraftRecord(target))
    return target


def _stem_from_main_record(context: EditContext, name: str) -> str:
    """What the ID of a target without a headword is made of."""
    model = context.model
    main = context.draft.records[0].tree
    headword = first_value(model.customisation.element(main.name).headword, main, model.dtd)
    return f"{name} {headword}" if headword else ""


def gather_targets(context: EditContext) -> None:
    """Fetch the records that the form opens inline, and drop new ones that nothing points to any more."""
    dtd = context.model.dtd
    records = context.draft.records
    reached = records[:1]
    wanted_ids: set[str] = set()
    for draft_record in reached:  # It grows as targets are found.
        inline_ids = []
        for element in draft_record.tree.walk():
            for attribute, written in pointers(element, dtd):
                wanted_ids.add(dtd.fold(written))
                if context.opens_inline(element.name, attribute):
                    inline_ids.append(written)
        _fetch_targets(context, inline_ids, draft_record.document or 0)
        for other in records:
            is_wanted = not other.is_new or dtd.fold(id_of(other.tree, dtd)) in wanted_ids
            if is_wanted and all(other is not known for known in reached):
                reached.append(other)
    context.draft.records = reached


def _fetch_targets(context: EditContext, ids: list[str], document: int) -> None:
    records = context.draft.records
    for target in resolve_ids(context.store, ids, document).values():
        is_present = any(draft_record.tree.key == target.record_id for draft_record in records)
        if target.record and not is_present and len(records) < _MOST_RECORDS:
            records.append(DraftRecord.read(context.store, target.record))
