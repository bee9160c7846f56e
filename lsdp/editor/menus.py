"""The menu of one element in the form: all else that may be done to it."""

from dataclasses import dataclass

from generator.dtd.declarations import Presence
from lsdp.drafts.context import EditContext
from lsdp.drafts.structure import Structure
from lsdp.editor.layout import attributes_shown
from lsdp.entries.summaries import breadcrumb


@dataclass(frozen=True)
class Entry:
    command: str
    label: str
    help: str = ""
    is_unused: bool = False


def menu(desk: EditContext, key: int) -> dict[str, list[Entry]]:
    """Entries under their headings."""
    path, model, structure = desk.draft.path_to(key), desk.model, Structure(desk)
    element, declared = path[-1], model.dtd.elements.get(path[-1].name)

    def entries(verb: str, names: list[str]) -> list[Entry]:
        is_known = bool(desk.sampled_usage.seen)
        return [
            Entry(f"{verb} {key} {it}", model.label(it), model.help(it), is_known and not desk.sampled_usage.seen[it])
            for it in names
            if desk.may_add(path if verb == "add" else path[:-1], it)
        ]

    shown = attributes_shown(desk, element)
    hidden = [
        Entry(f"reveal {key} {name}", model.label(element.name, name), model.help(element.name, name))
        for name, attribute in (declared.attributes.items() if declared else ())
        if name not in shown and attribute.presence is not Presence.FIXED and desk.shows(element.name, f"@{name}")
        if not model.customisation.element(element.name).attribute(name).derived
    ]
    if declared and declared.holds_text and declared.children and not element.has_text:
        hidden.insert(0, Entry(f"reveal {key} #text", "running text"))
    sections = {"Add inside": entries("add", structure.additions(structure.family(path))), "Show the field": hidden}
    if len(path) > 1 and desk.may_write(path):
        family = structure.family(path[:-1])
        sections["Add after"] = entries("add-after", structure.additions(family, family.index(element) + 1))
        sections["Change to"] = entries("replace", structure.replacements(path))
        sections["Move into"] = [
            Entry(
                f"move {key} {goal.path[-1].key} {goal.name}",
                breadcrumb(goal.path, model) + (f", as {model.label(goal.name)}" if goal.name != element.name else ""),
            )
            for goal in structure.destinations(path)
        ]
        sections["Copy"] = [Entry(f"duplicate {key}", "Duplicate")] if structure.may_duplicate(family, element) else []
    return {heading: found for heading, found in sections.items() if found}
