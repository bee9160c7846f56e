"""The buttons of the editor. Each sends a command: a verb, the key of an element, and more words if it needs them."""

from collections.abc import Mapping

from customisation.errors import Refusal
from lsdp.drafts import references
from lsdp.drafts.context import EditContext
from lsdp.drafts.structure import Structure
from lsdp.markup.tree import Element
from lsdp.registry.modules import modules_of


def search_field(element: Element, attribute: str) -> str:
    return f"q.{element.key}.{attribute}"


def perform(desk: EditContext, command: str, data: Mapping[str, str]) -> int | None:
    """Returns the key of the element that should be in view afterwards."""
    verb, _, rest = command.partition(" ")
    if not rest:
        return None
    try:
        key, *words = rest.split(" ")
        path = desk.draft.path_to(int(key))
        if own := next((it.commands[verb] for it in modules_of(desk.model) if verb in it.commands), None):
            focus = own(desk, path, words)
        else:
            focus = _restructure(desk, verb, path, words) or _refill(desk, verb, path[-1], words, data)
    except ValueError:
        raise Refusal("That button no longer fits the form. Try again.") from None
    # What is being worked on must not be folded away.
    desk.draft.folds |= {each.key: True for each in desk.draft.path_to(focus.key) if verb != "fold"}
    return focus.key


def _restructure(desk: EditContext, verb: str, path: list[Element], words: list[str]) -> Element | None:
    structure, element = Structure(desk), path[-1]
    match verb, words:
        case "add", [name]:
            return structure.add(path, name)
        case _ if len(path) < 2:
            return None
        case "add-after", [name]:
            return structure.add(path[:-1], name, structure.family(path[:-1]).index(element) + 1)
        case "remove", []:
            structure.remove(path)
            return path[-2]
        case "unwrap", []:
            at = structure.family(path[:-1]).index(element)
            path[-2].children[at : at + 1] = element.children
            return path[-2]
        case "duplicate", []:
            return structure.duplicate(path)
        case "split", [start, end]:
            return structure.split(path, int(start), int(end))
        case "replace", [name]:
            return structure.replace(path, name)
        case "up" | "down", []:
            structure.shift(path, -1 if verb == "up" else 1)
        case "move", [parent, name]:
            structure.move(path, int(parent), name)
        case _:
            return None
    return element


def _refill(desk: EditContext, verb: str, element: Element, words: list[str], data: Mapping[str, str]) -> Element:
    match verb, words:
        case "fold" | "unfold", []:
            desk.draft.folds[element.key] = verb == "unfold"
        case "reveal", [field]:
            desk.draft.revealed.add(f"{element.key}/{field}")
        case "link", [attribute, identifier]:
            references.link(desk, element, attribute, identifier)
        case "unlink", [attribute, at]:
            references.unlink(element, attribute, int(at))
        case "link-earlier", [attribute, at]:
            references.link_earlier(element, attribute, int(at))
        case "create", [attribute, name]:
            headword = data.get(search_field(element, attribute), "").strip()
            return references.create_target(desk, element, attribute, name, headword)
        case _:
            raise ValueError(verb)
    return element
