"""Small changes to a DTD, for those who would rather not write one."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.ambiguity import ambiguous_name
from generator.dtd.automaton import start_state
from generator.dtd.content import TEXT, Group, Leaf, Particle
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType
from generator.dtd.names import NAME, TOKEN

JUST_TEXT = Group(",", (Leaf(TEXT),))


class _Insertion(NamedTuple):
    """A model with a child inserted, and the name that comes just before the child; "" if it comes first."""

    model: Group
    previous_name: str


def with_element(dtd: Dtd, element: ElementType) -> Dtd:
    """The DTD with this element added, or in place of the one of its name."""
    return replace(dtd, elements={**dtd.elements, element.name: element})


def add_attribute(dtd: Dtd, element: str, attribute: Attribute) -> Dtd:
    """The DTD with one more attribute for an element."""
    declared = dtd.elements[element]
    _check_name(attribute.name)
    _check_attribute_is_new(dtd, element, attribute.name, declared.attributes)
    if attribute.declared is Declared.ID and declared.id_attribute:
        message = _("<%(element)s> already has an ID, in %(attribute)s, and can have only one.")
        raise Refusal(message % {"element": element, "attribute": declared.id_attribute.name})
    if attribute.declared is Declared.ENUMERATION and not attribute.choices:
        raise Refusal(_("A list needs its values. Give at least one."))
    for value in attribute.choices:
        _check_value(value)
    return with_element(dtd, replace(declared, attributes={**declared.attributes, attribute.name: attribute}))


def add_value(dtd: Dtd, element: str, name: str, value: str) -> Dtd:
    """The DTD with one more value in an attribute's list."""
    declared = dtd.elements[element]
    attribute = declared.attributes.get(name)
    if attribute is None or attribute.declared is not Declared.ENUMERATION:
        message = _("%(attribute)s of <%(element)s> has no list of values. Choose an attribute that has.")
        raise Refusal(message % {"attribute": name, "element": element})
    _check_value(value)
    if dtd.fold(value) in map(dtd.fold, attribute.choices):
        message = _("“%(value)s” is already a value of %(attribute)s. Give another.")
        raise Refusal(message % {"value": value, "attribute": name})
    extended = replace(attribute, choices=(*attribute.choices, value))
    return with_element(dtd, replace(declared, attributes={**declared.attributes, name: extended}))


def add_child(dtd: Dtd, element: str, child: str, *, repeats: bool, after: str | None = None) -> Dtd:
    """The DTD with an optional child for an element. A child that is not yet declared holds text.

    It follows the child `after`; "" puts it first and None last.
    """
    _check_name(child)
    parent = dtd.elements[element]
    existing = dtd.find(child)
    if existing:
        child = existing.name
    if child in parent.children:
        message = _("<%(element)s> may already hold <%(child)s>. Choose another name.")
        raise Refusal(message % {"element": element, "child": child})
    if after and after not in parent.children:
        message = _("<%(element)s> has no child <%(child)s> to put it after. Choose another place.")
        raise Refusal(message % {"element": element, "child": after})
    if not existing:
        dtd = with_element(dtd, ElementType(child, Content.MODEL, JUST_TEXT))
    if parent.content is Content.ANY:
        return dtd

    leaf = Leaf(child, "*" if repeats else "?")
    if parent.holds_text:
        model = any_of([TEXT, *parent.children, child])
    elif parent.model is None:
        model = Group(",", (leaf,))
    else:
        model = _insert_after(parent.model, leaf, after, parent.children)
    return with_element(dtd, with_model(parent, model))


def with_model(element: ElementType, model: Group) -> ElementType:
    """The element with another content model."""
    # In SGML an EMPTY element has no end tag, but one with content needs it.
    omit_end = element.omit_end and element.content is not Content.EMPTY
    return replace(element, content=Content.MODEL, model=model, omit_end=omit_end)


def any_of(names: Sequence[str]) -> Group:
    """The model that allows these names in any order and number."""
    if list(names) == [TEXT]:
        return JUST_TEXT
    return Group("|", tuple(map(Leaf, names)), "*")


def widen_model(model: Group, child: str, sequences: Collection[Sequence[str]]) -> Group:
    """The model with a place for the child, such that as many of the sequences fit as can."""
    candidates = []
    for occurs in ("?", "*"):
        for insertion in reversed(_insertions(model, Leaf(child, occurs))):
            candidates.append(insertion.model)
    unambiguous = [candidate for candidate in candidates if not ambiguous_name(candidate)]
    return max(unambiguous, key=lambda candidate: _count_matches(candidate, sequences), default=candidates[0])


def matches_all(model: Group, sequences: Collection[Sequence[str]]) -> bool:
    """Whether every sequence of children is valid under the model."""
    return _count_matches(model, sequences) == len(sequences)


def rename_element(dtd: Dtd, old: str, new: str) -> Dtd:
    """The DTD with an element renamed wherever it is mentioned."""
    _check_name(new)
    existing = dtd.find(new)
    if existing and existing.name != old:
        raise Refusal(_("The DTD already has <%(name)s>. Choose another name.") % {"name": existing.name})

    def name_of(name: str) -> str:
        return new if name == old else name

    elements = {name_of(element.name): map_names(element, name_of) for element in dtd.elements.values()}
    short_references = {name_of(name): delimiters for name, delimiters in dtd.short_references.items()}
    return replace(dtd, elements=elements, short_references=short_references)


def map_names(element: ElementType, name_of: Callable[[str], str]) -> ElementType:
    """The element with `name_of` applied to its own name, and to those in its content model and exceptions."""
    return replace(
        element,
        name=name_of(element.name),
        model=_map_names_in_group(element.model, name_of) if element.model else None,
        inclusions=tuple(map(name_of, element.inclusions)),
        exclusions=tuple(map(name_of, element.exclusions)),
    )


def rename_attribute(dtd: Dtd, element: str, old: str, new: str) -> Dtd:
    """The DTD with an attribute of one element renamed."""
    declared = dtd.elements[element]
    _check_name(new)
    other_names = [name for name in declared.attributes if name != old]
    _check_attribute_is_new(dtd, element, new, other_names)
    attributes = {}
    for attribute in declared.attributes.values():
        if attribute.name == old:
            attribute = replace(attribute, name=new)
        attributes[attribute.name] = attribute
    return with_element(dtd, replace(declared, attributes=attributes))


def _map_names_in_group(group: Group, name_of: Callable[[str], str]) -> Group:
    members: list[Particle] = []
    for member in group.members:
        if isinstance(member, Leaf):
            members.append(Leaf(name_of(member.name), member.occurs))
        else:
            members.append(_map_names_in_group(member, name_of))
    return replace(group, members=tuple(members))


def _count_matches(model: Group, sequences: Collection[Sequence[str]]) -> int:
    start = start_state(model)
    count = 0
    for sequence in sequences:
        state = start
        for name in sequence:
            following = state.after(name)
            if following is None:
                break
            state = following
        else:
            if state.is_complete:
                count += 1
    return count


def _insert_after(model: Group, leaf: Leaf, after: str | None, children: tuple[str, ...]) -> Group:
    insertions = _insertions(model, leaf)
    if after is not None:
        names = ["", *children]
        # A child that is one of several alternatives has no place just after it, so the next place is taken.
        for name in names[names.index(after) :]:
            for insertion in reversed(insertions):
                if insertion.previous_name == name:
                    return insertion.model
    return insertions[-1].model


def _insertions(model: Group, leaf: Leaf) -> list[_Insertion]:
    """The model with the leaf at each place in turn. The last is the end."""
    if model.connector == "&":
        return [_Insertion(replace(model, members=(*model.members, leaf)), _last_name(model))]
    inside = list(_insertions_inside(model, leaf, ""))
    if model.connector == "," and not model.occurs:
        return inside
    before = _Insertion(Group(",", (leaf, model)), "")
    after = _Insertion(Group(",", (model, leaf)), _last_name(model))
    if model.connector == "|":
        return [before, after, *inside]
    return [before, *inside, after]


def _insertions_inside(group: Group, leaf: Leaf, previous_name: str) -> Iterator[_Insertion]:
    members = group.members
    if group.connector == "|" and group.occurs in ("*", "+"):
        yield _Insertion(replace(group, members=(*members, Leaf(leaf.name))), _last_name(group))
    if group.connector != ",":
        return
    for index, member in enumerate(members):
        earlier = members[:index]
        later = members[index + 1 :]
        yield _Insertion(replace(group, members=(*earlier, leaf, member, *later)), previous_name)
        if isinstance(member, Group):
            for inner in _insertions_inside(member, leaf, previous_name):
                yield _Insertion(replace(group, members=(*earlier, inner.model, *later)), inner.previous_name)
        previous_name = _last_name(member)
    yield _Insertion(replace(group, members=(*members, leaf)), previous_name)


def _last_name(particle: Particle) -> str:
    return particle.name if isinstance(particle, Leaf) else _last_name(particle.members[-1])


def _check_attribute_is_new(dtd: Dtd, element: str, name: str, taken: Iterable[str]) -> None:
    if dtd.fold(name) in map(dtd.fold, taken):
        message = _("<%(element)s> already has the attribute %(attribute)s. Choose another name.")
        raise Refusal(message % {"element": element, "attribute": name})


def _check_name(name: str) -> None:
    if not NAME.fullmatch(name):
        message = _("“%(name)s” cannot be a name. Begin with a letter, and use hyphens in place of spaces.")
        raise Refusal(message % {"name": name})


def _check_value(value: str) -> None:
    if not TOKEN.fullmatch(value):
        message = _("“%(value)s” cannot stand in a DTD’s list. Use one word of letters, digits, dots or hyphens.")
        raise Refusal(message % {"value": value})
