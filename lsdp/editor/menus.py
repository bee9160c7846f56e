"""The menu of one element in the form: all else that may be done to it."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from generator.dtd.declarations import Presence
from lsdp.drafts.context import EditContext
from lsdp.drafts.structure import Structure
from lsdp.editor.shown_attributes import attributes_shown
from lsdp.entries.summaries import breadcrumb
from lsdp.markup.tree import Element


@dataclass(frozen=True)
class Entry:
    """One item of a menu."""

    command: str
    label: str
    help: str = ""
    # Whether it adds an element that the station does not use.
    is_unused: bool = False


def element_menu(context: EditContext, key: int) -> dict[str, list[Entry]]:
    """The entries for the element with this key, under their headings."""
    path = context.draft.path_to(key)
    element = path[-1]
    structure = Structure(context)
    inside = structure.additions(structure.child_list(path))
    sections = {
        _("Add inside"): _element_entries(context, f"add {key}", inside, path),
        _("Show the field"): _hidden_fields(context, element),
    }
    if len(path) > 1 and context.may_write(path):
        parent_path = path[:-1]
        siblings = structure.child_list(parent_path)
        after = structure.additions(siblings, siblings.index(element) + 1)
        sections[_("Add after")] = _element_entries(context, f"add-after {key}", after, parent_path)
        replacements = structure.replacements(path)
        sections[_("Change to")] = _element_entries(context, f"replace {key}", replacements, parent_path)
        sections[_("Move into")] = _move_entries(context, structure, path)
        if structure.may_duplicate(siblings, element):
            sections[_("Copy")] = [Entry(f"duplicate {key}", _("Duplicate"))]
    return {heading: entries for heading, entries in sections.items() if entries}


def _element_entries(context: EditContext, command: str, names: list[str], parent_path: list[Element]) -> list[Entry]:
    """An entry for each of these elements that the author may add to the parent."""
    model = context.model
    seen = context.sampled_usage.seen
    entries = []
    for name in names:
        if context.may_add(parent_path, name):
            is_unused = bool(seen) and not seen[name]
            entries.append(Entry(f"{command} {name}", model.label(name), model.help(name), is_unused))
    return entries


def _hidden_fields(context: EditContext, element: Element) -> list[Entry]:
    model = context.model
    declared = model.dtd.elements.get(element.name)
    if declared is None:
        return []
    entries = []
    if declared.holds_text and declared.children and not element.has_text:
        entries.append(Entry(f"reveal {element.key} #text", _("running text")))
    shown = attributes_shown(context, element)
    settings = model.customisation.element(element.name)
    for name, attribute in declared.attributes.items():
        is_editable = attribute.presence is not Presence.FIXED and not settings.attribute(name).derived
        if is_editable and name not in shown and context.shows(element.name, f"@{name}"):
            command = f"reveal {element.key} {name}"
            entries.append(Entry(command, model.label(element.name, name), model.help(element.name, name)))
    return entries


def _move_entries(context: EditContext, structure: Structure, path: list[Element]) -> list[Entry]:
    element = path[-1]
    entries = []
    for destination in structure.destinations(path):
        label = breadcrumb(destination.path, context.model)
        if destination.name != element.name:
            label = _("%(place)s, as %(element)s") % {"place": label, "element": context.model.label(destination.name)}
        entries.append(Entry(f"move {element.key} {destination.path[-1].key} {destination.name}", label))
    return entries
