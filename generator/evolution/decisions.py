"""What an admin decides about a change of DTD, and how that is checked against the two DTDs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from customisation.values import join_with_or
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType, Presence
from generator.dtd.entities import EntityTexts
from generator.dtd.names import NAME
from generator.evolution.transition import SERIAL, Field, Transition


@dataclass(frozen=True)
class Decisions:
    """An admin's renames, new values and values to fill in, as they were written.

    Each is keyed by `element` or `element/@attribute`, under the old names or the new. A rename may also be keyed
    `parent/child`, where the parent declares that child for itself.
    """

    renames: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    fills: Mapping[str, str] = field(default_factory=dict)
    drops_data: bool = False


class _Rename(NamedTuple):
    """The rename of an attribute or, if `attribute` is empty, of an element."""

    element: str
    attribute: str
    new_name: str


def path_of(element: str, attribute: str = "") -> str:
    """The key of an element or an attribute in `Decisions`."""
    return f"{element}/@{attribute}" if attribute else element


def transition_of(decisions: Decisions, old: Dtd, new: Dtd, undeclared: frozenset[str] = frozenset()) -> Transition:
    """Check the decisions against both DTDs, and work out what they do to the data.

    `undeclared` are the paths that the data has and the old DTD lacks: they can be renamed too.
    """
    child_renames = {}
    renames = []
    for path, name in decisions.renames.items():
        if "/" in path and "/@" not in path:
            child_renames[path] = name
        else:
            element, _separator, attribute = path.partition("/@")
            renames.append(_Rename(element, attribute, name.lstrip("@")))

    renaming = _renaming(renames, old, new, undeclared)
    values = _new_values(decisions, old, new, renaming)
    fills = dict(_fill(path, value, old, new, renaming) for path, value in decisions.fills.items())
    children: dict[tuple[str, str], str] = {}
    for path, name in child_renames.items():
        children |= _renamed_children(path, name, old, new)
    return replace(renaming, values=values, fills=fills, entities=_redefined_entities(old, new), children=children)


def counterpart(new: Dtd, transition: Transition, element: str, attribute: str) -> Attribute | None:
    """What an attribute of the old DTD is in the new."""
    target = new.elements.get(transition.element(element))
    if target is None:
        return None
    return target.attributes.get(transition.attribute(element, attribute))


def _renaming(renames: list[_Rename], old: Dtd, new: Dtd, undeclared: frozenset[str]) -> Transition:
    """A transition that only renames elements and attributes."""
    elements = _new_element_names(renames, old, new, undeclared)
    renaming = Transition({source: target for source, target in elements.items() if source != target})

    attributes = _kept_attributes(elements, old, new)
    for element, attribute, new_name in renames:
        if not attribute:
            continue
        source = _old_name(element, old, renaming)
        if path_of(source, attribute) not in undeclared:
            attribute = _attribute(old, old.elements[source], attribute, is_old=True).name
        target = _element(new, renaming.element(source))
        attributes[source, attribute] = _attribute(new, target, new_name).name
    changed = {(source, old_name): name for (source, old_name), name in attributes.items() if old_name != name}
    return replace(renaming, attributes=changed)


def _new_element_names(renames: list[_Rename], old: Dtd, new: Dtd, undeclared: frozenset[str]) -> dict[str, str]:
    """The new name of every element that remains, whether or not it changes."""
    names = {}
    # Where case does not count, the same name in other letters is no rename for people, but is one for the rows.
    for name in old.elements:
        if found := new.find(name):
            names[name] = found.name
    for source, attribute, new_name in renames:
        if attribute:
            continue
        target = _element(new, new_name)
        if source not in undeclared:
            source = _element(old, source, is_old=True).name
        names[source] = target.name
    return names


def _kept_attributes(elements: Mapping[str, str], old: Dtd, new: Dtd) -> dict[Field, str]:
    """The new DTD's spelling of each attribute that it still declares."""
    attributes = {}
    for source, target in elements.items():
        if source not in old.elements:
            continue
        for name in old.elements[source].attributes:
            if found := _find_attribute(new, new.elements[target], name):
                attributes[source, name] = found.name
    return attributes


def _renamed_children(path: str, name: str, old: Dtd, new: Dtd) -> dict[tuple[str, str], str]:
    parent, _separator, child = path.partition("/")
    if child not in _element(old, parent, is_old=True).locals:
        message = _("<%(parent)s> declares no <%(child)s> of its own. Rename the element wherever it stands.")
        raise Refusal(message % {"parent": parent, "child": child})
    return {(kind, child): _element(new, name).name for kind in old.kinds(parent)}


def _redefined_entities(old: Dtd, new: Dtd) -> dict[str, tuple[str, str]]:
    """The old and the new text of each entity whose text changes."""
    if old.entities == new.entities:
        return {}
    old_texts = EntityTexts(old.entities)
    new_texts = EntityTexts(new.entities)
    changes = {}
    for name in old.entities:
        if name not in new.entities:
            continue
        old_text = old_texts.text(name)
        new_text = new_texts.text(name)
        if old_text and new_text and old_text != new_text:
            changes[name] = (old_text, new_text)
    return changes


def _new_values(decisions: Decisions, old: Dtd, new: Dtd, renaming: Transition) -> dict[Field, dict[str, str]]:
    """For each attribute, the values that change: by themselves, or as was decided."""
    values = _implied_values(old, new, renaming)
    for path, mapping in decisions.values.items():
        (element, name), target = _kept_field(path, old, new, renaming)
        source = old.elements[element].attributes.get(name)
        spellings = {old.fold(choice): choice for choice in source.choices} if source else {}
        changes = values.setdefault((element, name), {})
        for old_value, new_value in mapping.items():
            _check_allowed(new_value, target, path)
            changes[spellings.get(old.fold(old_value), old_value)] = new_value
    return values


def _implied_values(old: Dtd, new: Dtd, renaming: Transition) -> dict[Field, dict[str, str]]:
    """The values that change with no decision: a fixed value, which is the model's, and the case of an SGML token."""
    values = {}
    for element in old.elements.values():
        for source in element.attributes.values():
            target = counterpart(new, renaming, element.name, source.name)
            if target is None:
                continue
            spellings = {new.fold(choice): choice for choice in target.choices}
            mapping = {choice: spellings.get(new.fold(choice), choice) for choice in source.choices}
            if source.presence is Presence.FIXED and target.presence is Presence.FIXED:
                mapping[source.default or ""] = target.default or ""
            changes = {old_value: new_value for old_value, new_value in mapping.items() if old_value != new_value}
            if changes:
                values[element.name, source.name] = changes
    return values


def _kept_field(path: str, old: Dtd, new: Dtd, renaming: Transition) -> tuple[Field, Attribute]:
    """The attribute under its old names, and its new declaration."""
    element, attribute = _split_path(path)
    source = _old_name(element, old, renaming)
    if attribute not in old.elements[source].attributes:
        old_names = {name: old_name for (owner, old_name), name in renaming.attributes.items() if owner == source}
        attribute = old_names.get(attribute, attribute)
    target = _element(new, renaming.element(source))
    return (source, attribute), _attribute(new, target, renaming.attribute(source, attribute))


def _fill(path: str, value: str, old: Dtd, new: Dtd, renaming: Transition) -> tuple[Field, str]:
    """The attribute under its new names, and the checked value to give it where it is absent."""
    element, name = _split_path(path)
    owner = new.find(element)
    if owner is None:
        owner = _element(new, renaming.element(_old_name(element, old, renaming)))
    target = _attribute(new, owner, name)
    if target.declared is Declared.ID:
        if SERIAL not in value:
            value += SERIAL
        if not NAME.fullmatch(value.replace(SERIAL, "1")):
            message = _("“%(value)s” cannot make IDs for %(path)s. Give a word to number, such as %(element)s-.")
            raise Refusal(message % {"value": value, "path": path, "element": owner.name})
    elif not value.isprintable():
        raise Refusal(_("The value for %(path)s holds an invisible character. Type it again.") % {"path": path})
    _check_allowed(value, target, path)
    return (owner.name, target.name), value


def _check_allowed(value: str, attribute: Attribute, path: str) -> None:
    if attribute.choices and value not in attribute.choices:
        message = _("The new DTD does not allow “%(value)s” for %(path)s. Choose %(choices)s.")
        raise Refusal(message % {"value": value, "path": path, "choices": join_with_or(attribute.choices)})


def _split_path(path: str) -> Field:
    element, _separator, attribute = path.partition("/@")
    if not attribute:
        raise Refusal(_("“%(path)s” does not name an attribute. Write it as element/@attribute.") % {"path": path})
    return element, attribute


def _old_name(name: str, old: Dtd, renaming: Transition) -> str:
    """The old name of an element that is given by its old name or its new."""
    if not old.find(name):
        for source, target in renaming.elements.items():
            if target == name and source in old.elements:
                return source
    return _element(old, name, is_old=True).name


def _element(dtd: Dtd, name: str, *, is_old: bool = False) -> ElementType:
    if found := dtd.find(name):
        return found
    if is_old:
        message = _("The old DTD has no element <%(name)s>. %(suggestion)s")
    else:
        message = _("The new DTD has no element <%(name)s>. %(suggestion)s")
    raise Refusal(message % {"name": name, "suggestion": suggestion(name, dtd.elements)})


def _find_attribute(dtd: Dtd, element: ElementType, name: str) -> Attribute | None:
    if name in element.attributes:
        return element.attributes[name]
    if dtd.folds_case:
        for attribute in element.attributes.values():
            if dtd.fold(attribute.name) == dtd.fold(name):
                return attribute
    return None


def _attribute(dtd: Dtd, element: ElementType, name: str, *, is_old: bool = False) -> Attribute:
    if found := _find_attribute(dtd, element, name):
        return found
    if is_old:
        message = _("In the old DTD, <%(element)s> has no attribute %(name)s. %(suggestion)s")
    else:
        message = _("In the new DTD, <%(element)s> has no attribute %(name)s. %(suggestion)s")
    raise Refusal(message % {"element": element.name, "name": name, "suggestion": suggestion(name, element.attributes)})
