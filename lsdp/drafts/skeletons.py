"""New elements: with the children that the model demands, and those that this station nearly always gives them."""

from functools import lru_cache
from math import inf

from customisation.paths import Route
from customisation.settings import Style
from generator.dtd.completion import least_content
from generator.dtd.declarations import Content, Presence
from generator.model import Model
from lsdp.drafts.children import ChildList
from lsdp.drafts.context import EditContext
from lsdp.markup.tree import Element

_USUAL = 0.5
_DEEPEST_OFFER = 4


@lru_cache(maxsize=16)
def _sizes(model: Model) -> dict[str, float]:
    """The fewest elements in a valid occurrence of each element."""
    sizes = dict.fromkeys(model.dtd.elements, inf)
    is_shrinking = True
    while is_shrinking:
        is_shrinking = False
        for name, declared in model.dtd.elements.items():
            children = least_content(declared.model, lambda each: sizes.get(each, inf)) if declared.model else []
            if (size := 1 + sum(sizes.get(child, inf) for child in children)) < sizes[name]:
                sizes[name], is_shrinking = size, True
    return sizes


def skeleton(desk: EditContext, name: str, path: list[Element], *, offers: bool = True) -> Element:
    """A new element, to stand at the end of `path`. With `offers`, it has the usual optional children too."""
    element = Element(name, key=desk.draft.new_key())
    local = desk.model.dtd.locals_of(path[-1].name).get(name) if path else None
    declared, sampled_usage, sizes = local or desk.model.dtd.elements[name], desk.sampled_usage, _sizes(desk.model)
    label_from = desk.model.customisation.element(name).label_from
    if label_from and path and (label := sampled_usage.usual_label(path[-1].name, name)):
        element.set(label_from, label)
    for attribute in declared.attributes.values():
        if (
            attribute.presence is Presence.REQUIRED
            and attribute.name != label_from
            and not attribute.declared.startswith("ID")
        ):
            element.set(
                attribute.name, sampled_usage.starting_value(name, attribute.name, path[-1].name if path else "")
            )
    if declared.content is not Content.EMPTY:
        desk.draft.blanks.add(element.key)
    if declared.model is None:
        return element
    path = [*path, element]
    above = {each.name for each in path}

    def cost(child: str) -> float:
        """A habit outweighs size, but never leads round in a circle."""
        return sizes.get(child, inf) * (1 if child in above else 1 - 0.999 * sampled_usage.share(name, child))

    if sizes[name] < inf:
        element.children = [skeleton(desk, each, path, offers=offers) for each in least_content(declared.model, cost)]
        desk.draft.blanks.update(child.key for child in element.elements())
    only = declared.children[0] if len(declared.children) == 1 else ""
    if offers and (desk.model.customisation.element(only).bare or (local and only and only not in above)):
        _offer(desk, path, only)
    elif offers and len(path) <= _DEEPEST_OFFER:
        for child in sampled_usage.in_usual_order(name, declared.children):
            if sampled_usage.share(name, child) >= _USUAL and child not in above and desk.shows(name, child):
                _offer(desk, path, child)
    return element


def new_record(desk: EditContext, name: str, headword: str = "") -> Element:
    record = skeleton(desk, name, [])
    settings = desk.model.customisation.element(name)
    routes = settings.headword.routes if settings.headword else ()
    usual = (it for it in routes if not it.steps or desk.sampled_usage.share(name, it.steps[0].element) >= _USUAL)
    if routes and (holder := _ensure(desk, record, route := next(usual, routes[0]))) and headword:
        if route.attribute is None:
            runs = (it for it in holder.elements() if desk.model.customisation.element(it.name).style is Style.RUN)
            next(runs, holder).children = [headword]
        elif route.attribute != getattr(desk.model.dtd.elements[holder.name].id_attribute, "name", None):
            holder.set(route.attribute, headword)
    if settings.gloss and not desk.sampled_usage.seen[name]:
        _ensure(desk, record, settings.gloss.routes[0])
    return record


def _offer(desk: EditContext, path: list[Element], name: str, *, again: bool = False) -> Element | None:
    """The first child of this name, added as a blank if there is none."""
    family = ChildList(path, desk.model.dtd, desk.around)
    found = None if again else next((each for each in family.parent.elements() if each.name == name), None)
    later = desk.sampled_usage.usually_after(family.parent.name, name)
    at = family.best_index(name, later) if not found and name in family.candidates() else None
    if at is not None and family.addition(name, at) == [name]:
        found = skeleton(desk, name, path)
        desk.draft.blanks.add(found.key)
        family.parent.children = family.with_added([found], at)
    return found


def _ensure(desk: EditContext, record: Element, route: Route) -> Element | None:
    """The element at which a route ends, made if need be."""
    path = [record]
    for step in route.steps:
        child = _offer(desk, path, step.element)
        if child and step.where and child.attributes.get(step.where[0], step.where[1]) != step.where[1]:
            child = _offer(desk, path, step.element, again=True)
        if child is None:
            return None
        if step.where:
            child.set(*step.where)
        path.append(child)
    if route.attribute:
        desk.draft.revealed.add(f"{path[-1].key}/{route.attribute}")
    return path[-1]
