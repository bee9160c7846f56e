"""New elements: with the children that the model demands, and those that this station nearly always gives them."""

from collections.abc import Sequence
from functools import lru_cache
from math import inf

from customisation.paths import Route
from customisation.settings import Style
from generator.dtd.completion import minimal_content
from generator.dtd.declarations import Content, ElementType, Presence
from generator.model import Model
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.markup.tree import Element

_USUAL_SHARE = 0.5
_DEEPEST_OFFER = 4
# How far usage outweighs size in choosing a required child: one that is always used counts for a thousandth.
_USAGE_WEIGHT = 0.999


@lru_cache(maxsize=16)
def _least_sizes(model: Model) -> dict[str, float]:
    """The fewest elements in a valid occurrence of each element; infinite if it can have none."""
    sizes = dict.fromkeys(model.dtd.elements, inf)

    def size_of(name: str) -> float:
        return sizes.get(name, inf)

    is_shrinking = True
    while is_shrinking:
        is_shrinking = False
        for name, declared in model.dtd.elements.items():
            children = minimal_content(declared.model, size_of) if declared.model else []
            size = 1 + sum(map(size_of, children))
            if size < sizes[name]:
                sizes[name] = size
                is_shrinking = True
    return sizes


def new_element(context: EditContext, name: str, path: list[Element], *, offers: bool = True) -> Element:
    """A new element, to stand at the end of `path`. With `offers`, it has the usual optional children too."""
    dtd = context.model.dtd
    element = Element(name, key=context.draft.new_key())
    parent = path[-1].name if path else ""
    local = dtd.locals_of(parent).get(name) if path else None
    declared = local or dtd.elements[name]
    _set_starting_attributes(context, element, declared, parent)
    if declared.content is not Content.EMPTY:
        context.draft.blanks.add(element.key)
    if declared.model is None:
        return element

    path = [*path, element]
    ancestors = {ancestor.name for ancestor in path}
    sizes = _least_sizes(context.model)

    def cost(child: str) -> float:
        size = sizes.get(child, inf)
        if child in ancestors:  # Usage must never lead round in a circle.
            return size
        return size * (1 - _USAGE_WEIGHT * context.sampled_usage.share(name, child))

    if sizes[name] < inf:
        required = minimal_content(declared.model, cost)
        element.children = [new_element(context, child, path, offers=offers) for child in required]
        context.draft.blanks.update(child.key for child in element.elements())
    if offers:
        _offer_usual_children(context, path, declared, is_local=local is not None)
    return element


def _set_starting_attributes(context: EditContext, element: Element, declared: ElementType, parent: str) -> None:
    usage = context.sampled_usage
    label_from = context.model.customisation.element(element.name).label_from
    if label_from and parent and (label := usage.usual_label(parent, element.name)):
        element.set(label_from, label)
    for attribute in declared.attributes.values():
        is_id_or_reference = attribute.declared.startswith("ID")
        if attribute.presence is Presence.REQUIRED and attribute.name != label_from and not is_id_or_reference:
            element.set(attribute.name, usage.starting_value(element.name, attribute.name, parent))


def _offer_usual_children(context: EditContext, path: list[Element], declared: ElementType, *, is_local: bool) -> None:
    name = path[-1].name
    ancestors = {ancestor.name for ancestor in path}
    usage = context.sampled_usage
    if len(declared.children) == 1:
        only_child = declared.children[0]
        if context.model.customisation.element(only_child).bare or (is_local and only_child not in ancestors):
            _offer_child(context, path, only_child)
            return
    if len(path) > _DEEPEST_OFFER:
        return
    for child in usage.in_usual_order(name, declared.children):
        if usage.share(name, child) >= _USUAL_SHARE and child not in ancestors and context.shows(name, child):
            _offer_child(context, path, child)


def new_record(context: EditContext, name: str, headword: str = "") -> Element:
    """A new record with a field for its headword. The first of its kind has one for its gloss too."""
    record = new_element(context, name, [])
    settings = context.model.customisation.element(name)
    if settings.headword and settings.headword.routes:
        route = _usual_route(context, name, settings.headword.routes)
        holder = _ensure_route(context, record, route)
        if holder and headword:
            _set_headword(context, holder, route.attribute, headword)
    if settings.gloss and not context.sampled_usage.seen[name]:
        _ensure_route(context, record, settings.gloss.routes[0])
    return record


def _usual_route(context: EditContext, record: str, routes: Sequence[Route]) -> Route:
    for route in routes:
        if not route.steps or context.sampled_usage.share(record, route.steps[0].element) >= _USUAL_SHARE:
            return route
    return routes[0]


def _set_headword(context: EditContext, holder: Element, attribute: str | None, headword: str) -> None:
    model = context.model
    if attribute is None:
        runs = (child for child in holder.elements() if model.customisation.element(child.name).style is Style.RUN)
        next(runs, holder).children = [headword]
        return
    id_attribute = model.dtd.elements[holder.name].id_attribute
    if id_attribute is None or attribute != id_attribute.name:
        holder.set(attribute, headword)


def _offer_child(context: EditContext, path: list[Element], name: str, *, again: bool = False) -> Element | None:
    """The first child of this name. If there is none, or `again` is set, a blank is added where it can stand alone."""
    parent = path[-1]
    if not again:
        for child in parent.elements():
            if child.name == name:
                return child
    child_list = ChildList(path, context.model.dtd, context.around)
    if name not in child_list.candidates():
        return None
    index = child_list.best_index(name, context.sampled_usage.usually_after(parent.name, name))
    if index is None or child_list.addition(name, index) != [name]:
        return None
    blank = new_element(context, name, path)
    context.draft.blanks.add(blank.key)
    parent.children = child_list.with_added([blank], index)
    return blank


def _ensure_route(context: EditContext, record: Element, route: Route) -> Element | None:
    """The element at which a route ends, made if need be."""
    path = [record]
    for step in route.steps:
        child = _offer_child(context, path, step.element)
        if child and step.where:
            attribute, value = step.where
            if child.attributes.get(attribute, value) != value:
                child = _offer_child(context, path, step.element, again=True)
        if child is None:
            return None
        if step.where:
            child.set(*step.where)
        path.append(child)
    if route.attribute:
        context.draft.revealed.add(f"{path[-1].key}/{route.attribute}")
    return path[-1]
