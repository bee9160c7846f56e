"""The buttons of the editor. Each sends a command: a verb, the key of an element, and more words if it needs them."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.drafts import references
from lsdp.drafts.context import EditContext
from lsdp.drafts.structure import Structure
from lsdp.markup.tree import Element
from lsdp.registry.modules import modules_of


def search_field(element: Element, attribute: str) -> str:
    """The name of the box in which a reference's target is searched for."""
    return f"q.{element.key}.{attribute}"


def perform_command(context: EditContext, command: str, data: Mapping[str, str]) -> int | None:
    """Carry out a command on the draft. Returns the key of the element that should be in view afterwards."""
    verb, _space, arguments = command.partition(" ")
    if not arguments:
        return None
    try:
        key, *words = arguments.split(" ")
        focus = _dispatch(context, verb, context.draft.path_to(int(key)), words, data)
    except ValueError:
        raise Refusal(_("That button no longer fits the form. Try again.")) from None
    path = context.draft.path_to(focus.key)
    # What is being worked on must not be folded away.
    if verb != "fold":
        context.draft.unfold(path)
    return focus.key


def _dispatch(
    context: EditContext, verb: str, path: list[Element], words: list[str], data: Mapping[str, str]
) -> Element:
    """Returns the element to focus. Raises ValueError if the command makes no sense."""
    for module in modules_of(context.model):
        if verb in module.commands:
            return module.commands[verb](context, path, words)
    return _change_structure(context, verb, path, words) or _change_fields(context, verb, path[-1], words, data)


def _change_structure(context: EditContext, verb: str, path: list[Element], words: list[str]) -> Element | None:
    """Returns the element to focus, or None if the command is not one of these."""
    structure = Structure(context)
    element = path[-1]
    match verb, words:
        case "add", [name]:
            return structure.add(path, name)
        case _ if len(path) < 2:  # The others need a parent.
            return None
        case "add-after", [name]:
            index = structure.child_list(path[:-1]).index(element)
            return structure.add(path[:-1], name, index + 1)
        case "remove", []:
            structure.remove(path)
            return path[-2]
        case "unwrap", []:
            index = structure.child_list(path[:-1]).index(element)
            path[-2].children[index : index + 1] = element.children
            return path[-2]
        case "duplicate", []:
            return structure.duplicate(path)
        case "split", [start, end]:
            return structure.split(path, int(start), int(end))
        case "replace", [name]:
            return structure.replace(path, name)
        case "up" | "down", []:
            structure.shift(path, -1 if verb == "up" else 1)
            return element
        case "move", [parent, name]:
            structure.move(path, int(parent), name)
            return element
    return None


def _change_fields(
    context: EditContext, verb: str, element: Element, words: list[str], data: Mapping[str, str]
) -> Element:
    match verb, words:
        case "fold" | "unfold", []:
            context.draft.folds[element.key] = verb == "unfold"
        case "reveal", [field]:
            context.draft.revealed.add(f"{element.key}/{field}")
        case "link", [attribute, identifier]:
            references.link(context, element, attribute, identifier)
        case "unlink", [attribute, index]:
            references.unlink(element, attribute, int(index))
        case "link-earlier", [attribute, index]:
            references.link_earlier(element, attribute, int(index))
        case "create", [attribute, name]:
            headword = data.get(search_field(element, attribute), "").strip()
            return references.create_target(context, element, attribute, name, headword)
        case _:
            raise ValueError(verb)
    return element
