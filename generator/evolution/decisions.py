"""What an admin decides about a change of DTD, and how that is checked against the two DTDs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from customisation.errors import Refusal
from customisation.toml import suggestion
from customisation.values import listed
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType, Presence
from generator.dtd.entities import EntityTexts
from generator.dtd.names import NAME
from generator.evolution.transition import SERIAL, Field, Transition


@dataclass(frozen=True)
class Decisions:
    """As they were written: each is keyed by `element` or `element/@attribute`, under the old names or the new.

    A rename may also be keyed `parent/child`, where the parent declares that child for itself.
    """

    renames: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    fills: Mapping[str, str] = field(default_factory=dict)
    drops_data: bool = False


def path_of(element: str, attribute: str = "") -> str:
    return f"{element}/@{attribute}" if attribute else element


def transition_of(decisions: Decisions, old: Dtd, new: Dtd, undeclared: frozenset[str] = frozenset()) -> Transition:
    """`undeclared` are the paths that the data has and the old DTD lacks: they can be renamed too."""
    local = {path: name for path, name in decisions.renames.items() if "/" in path and "/@" not in path}
    renames = [
        (*it.partition("/@")[::2], name.lstrip("@")) for it, name in decisions.renames.items() if it not in local
    ]
    # Where case does not count, the same name in other letters is no rename for people, but is one for the rows.
    elements = {name: found.name for name in old.elements if (found := new.find(name))}
    for source, _, name in (each for each in renames if not each[1]):
        elements[source if source in undeclared else _element(old, source, "old").name] = _element(new, name).name
    moved = Transition({source: name for source, name in elements.items() if source != name})
    attributes = {
        (source, name): twin.name
        for source, target in elements.items()
        for name in (old.elements[source].attributes if source in old.elements else ())
        if (twin := _find(new, new.elements[target], name))
    }
    for source, attribute, name in (each for each in renames if each[1]):
        source = _old_name(source, old, moved)
        if path_of(source, attribute) not in undeclared:
            attribute = _attribute(old, old.elements[source], attribute, "old").name
        attributes[source, attribute] = _attribute(new, _element(new, moved.element(source)), name).name
    moved = replace(moved, attributes={key: name for key, name in attributes.items() if key[1] != name})
    values = _followed_values(old, new, moved)
    for path, mapping in decisions.values.items():
        key, target = _kept_field(path, old, new, moved)
        was = old.elements[key[0]].attributes.get(key[1])
        spelled = {old.fold(choice): choice for choice in (was.choices if was else ())}
        given = {spelled.get(old.fold(it), it): _allowed(value, target, path) for it, value in mapping.items()}
        values[key] = values.get(key, {}) | given
    fills = dict(_fill(path, value, old, new, moved) for path, value in decisions.fills.items())
    children = {key: it for path, name in local.items() for key, it in _children(path, name, old, new).items()}
    return replace(moved, values=values, fills=fills, entities=redefined(old, new), children=children)


def _children(path: str, name: str, old: Dtd, new: Dtd) -> dict[tuple[str, str], str]:
    parent, _, child = path.partition("/")
    if child not in _element(old, parent, "old").locals:
        raise Refusal(f"<{parent}> declares no <{child}> of its own. Rename the element wherever it stands.")
    return {(kind, child): _element(new, name).name for kind in old.kinds(parent)}


def redefined(old: Dtd, new: Dtd) -> dict[str, tuple[str, str]]:
    before, after = EntityTexts(old.entities), EntityTexts(new.entities)
    names = [name for name in old.entities if name in new.entities] if old.entities != new.entities else []
    texts = {name: (before.text(name), after.text(name)) for name in names}
    return {name: (was, now) for name, (was, now) in texts.items() if was and now and was != now}


def counterpart(new: Dtd, transition: Transition, element: str, attribute: str) -> Attribute | None:
    """What an attribute of the old DTD is in the new."""
    target = new.elements.get(transition.element(element))
    return target.attributes.get(transition.attribute(element, attribute)) if target else None


def _followed_values(old: Dtd, new: Dtd, moved: Transition) -> dict[Field, dict[str, str]]:
    """A fixed value belongs to the model, so it changes with it. So does the case of an SGML token."""
    values = {}
    for element in old.elements.values():
        for was in element.attributes.values():
            if now := counterpart(new, moved, element.name, was.name):
                spelled = {new.fold(choice): choice for choice in now.choices}
                mapping = {choice: spelled.get(new.fold(choice), choice) for choice in was.choices}
                if was.presence is now.presence is Presence.FIXED:
                    mapping[was.default or ""] = now.default or ""
                if changed := {it: value for it, value in mapping.items() if it != value}:
                    values[element.name, was.name] = changed
    return values


def _kept_field(path: str, old: Dtd, new: Dtd, moved: Transition) -> tuple[Field, Attribute]:
    """The attribute under its old names, and its new declaration."""
    element, attribute = _split(path)
    source = _old_name(element, old, moved)
    earlier = {name: was for (owner, was), name in moved.attributes.items() if owner == source}
    was = attribute if attribute in old.elements[source].attributes else earlier.get(attribute, attribute)
    return (source, was), _attribute(new, _element(new, moved.element(source)), moved.attribute(source, was))


def _fill(path: str, value: str, old: Dtd, new: Dtd, moved: Transition) -> tuple[Field, str]:
    element, name = _split(path)
    owner = new.find(element) or _element(new, moved.element(_old_name(element, old, moved)))
    target = _attribute(new, owner, name)
    if target.declared is Declared.ID:
        value = value if SERIAL in value else value + SERIAL
        if not NAME.fullmatch(value.replace(SERIAL, "1")):
            raise Refusal(f"“{value}” cannot make IDs for {path}. Give a word to number, such as {owner.name}-.")
    elif not all(each.isprintable() for each in value):
        raise Refusal(f"The value for {path} holds an invisible character. Type it again.")
    return (owner.name, target.name), _allowed(value, target, path)


def _allowed(value: str, attribute: Attribute, path: str) -> str:
    if attribute.choices and value not in attribute.choices:
        raise Refusal(f"The new DTD does not allow “{value}” for {path}. Choose {listed(attribute.choices)}.")
    return value


def _split(path: str) -> Field:
    element, _, attribute = path.partition("/@")
    if not attribute:
        raise Refusal(f"“{path}” does not name an attribute. Write it as element/@attribute.")
    return element, attribute


def _old_name(name: str, old: Dtd, moved: Transition) -> str:
    earlier = (source for source, target in moved.elements.items() if target == name and source in old.elements)
    return (None if old.find(name) else next(earlier, None)) or _element(old, name, "old").name


def _element(dtd: Dtd, name: str, which: str = "new") -> ElementType:
    if found := dtd.find(name):
        return found
    raise Refusal(f"The {which} DTD has no element <{name}>. {suggestion(name, dtd.elements)}")


def _find(dtd: Dtd, element: ElementType, name: str) -> Attribute | None:
    others = (each for each in element.attributes.values() if dtd.folds_case and dtd.fold(each.name) == dtd.fold(name))
    return element.attributes.get(name) or next(others, None)


def _attribute(dtd: Dtd, element: ElementType, name: str, which: str = "new") -> Attribute:
    if found := _find(dtd, element, name):
        return found
    remedy = suggestion(name, element.attributes)
    raise Refusal(f"In the {which} DTD, <{element.name}> has no attribute {name}. {remedy}")
