"""Small changes to a DTD, for those who would rather not write one."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from customisation.errors import Refusal
from generator.dtd.ambiguity import ambiguous_name
from generator.dtd.automaton import start_state
from generator.dtd.content import TEXT, Group, Leaf, Particle
from generator.dtd.declarations import Attribute, Content, Declared, Dtd, ElementType
from generator.dtd.names import NAME, TOKEN

JUST_TEXT = Group(",", (Leaf(TEXT),))


def with_element(dtd: Dtd, element: ElementType) -> Dtd:
    return replace(dtd, elements={**dtd.elements, element.name: element})


def add_attribute(dtd: Dtd, element: str, attribute: Attribute) -> Dtd:
    declared = dtd.elements[element]
    _check_name(attribute.name)
    if dtd.fold(attribute.name) in map(dtd.fold, declared.attributes):
        raise Refusal(f"<{element}> already has the attribute {attribute.name}. Choose another name.")
    if attribute.declared is Declared.ID and declared.id_attribute:
        raise Refusal(f"<{element}> already has an ID, in {declared.id_attribute.name}, and can have only one.")
    if attribute.declared is Declared.ENUMERATION and not attribute.choices:
        raise Refusal("A list needs its values. Give at least one.")
    for value in attribute.choices:
        _check_value(value)
    return with_element(dtd, replace(declared, attributes={**declared.attributes, attribute.name: attribute}))


def add_value(dtd: Dtd, element: str, name: str, value: str) -> Dtd:
    declared = dtd.elements[element]
    attribute = declared.attributes.get(name)
    if attribute is None or attribute.declared is not Declared.ENUMERATION:
        raise Refusal(f"{name} of <{element}> has no list of values. Choose an attribute that has.")
    _check_value(value)
    if dtd.fold(value) in map(dtd.fold, attribute.choices):
        raise Refusal(f"“{value}” is already a value of {name}. Give another.")
    longer = replace(attribute, choices=(*attribute.choices, value))
    return with_element(dtd, replace(declared, attributes={**declared.attributes, name: longer}))


def add_child(dtd: Dtd, element: str, child: str, *, repeats: bool, after: str | None = None) -> Dtd:
    """The child is optional, and holds text if it is new. It follows `after`; "" puts it first and None last."""
    _check_name(child)
    parent, known = dtd.elements[element], dtd.find(child)
    child = known.name if known else child
    if child in parent.children:
        raise Refusal(f"<{element}> may already hold <{child}>. Choose another name.")
    if after and after not in parent.children:
        raise Refusal(f"<{element}> has no child <{after}> to put it after. Choose another place.")
    dtd = dtd if known else with_element(dtd, ElementType(child, Content.MODEL, JUST_TEXT))
    if parent.content is Content.ANY:
        return dtd
    leaf = Leaf(child, "*" if repeats else "?")
    if parent.holds_text:
        model = any_of([TEXT, *parent.children, child])
    elif parent.model is None:
        model = Group(",", (leaf,))
    else:
        models = list(_insertions(parent.model, leaf))
        # A child that is one of several alternatives has no place just after it, so the next place is taken.
        onward = ["", *parent.children][parent.children.index(after) + 1 if after else 0 :] if after is not None else []
        model = next((each for name in onward for each, before in models[::-1] if before == name), models[-1][0])
    return with_element(dtd, with_model(parent, model))


def with_model(element: ElementType, model: Group) -> ElementType:
    # In SGML an EMPTY element has no end tag, but one with content needs it.
    omit_end = element.omit_end and element.content is not Content.EMPTY
    return replace(element, content=Content.MODEL, model=model, omit_end=omit_end)


def any_of(names: Sequence[str]) -> Group:
    return JUST_TEXT if list(names) == [TEXT] else Group("|", tuple(map(Leaf, names)), "*")


def widened(model: Group, child: str, sequences: Collection[Sequence[str]]) -> Group:
    """The model with a place for the child, such that as many of the sequences fit as can."""
    candidates = [each for mark in "?*" for each, _ in reversed(list(_insertions(model, Leaf(child, mark))))]
    return max((each for each in candidates if not ambiguous_name(each)), key=_fit(sequences), default=candidates[0])


def matches(model: Group, sequences: Collection[Sequence[str]]) -> bool:
    return _fit(sequences)(model) == len(sequences)


def rename_element(dtd: Dtd, old: str, new: str) -> Dtd:
    _check_name(new)
    if (twin := dtd.find(new)) and twin.name != old:
        raise Refusal(f"The DTD already has <{twin.name}>. Choose another name.")

    def name_of(name: str) -> str:
        return new if name == old else name

    def group(model: Group) -> Group:
        members = (replace(it, name=name_of(it.name)) if isinstance(it, Leaf) else group(it) for it in model.members)
        return replace(model, members=tuple(members))

    elements = (
        replace(
            each,
            name=name_of(each.name),
            model=each.model and group(each.model),
            inclusions=tuple(map(name_of, each.inclusions)),
            exclusions=tuple(map(name_of, each.exclusions)),
        )
        for each in dtd.elements.values()
    )
    short = {name_of(name): each for name, each in dtd.short_references.items()}
    return replace(dtd, elements={each.name: each for each in elements}, short_references=short)


def rename_attribute(dtd: Dtd, element: str, old: str, new: str) -> Dtd:
    declared = dtd.elements[element]
    _check_name(new)
    if dtd.fold(new) in (dtd.fold(name) for name in declared.attributes if name != old):
        raise Refusal(f"<{element}> already has the attribute {new}. Choose another name.")
    attributes = (replace(each, name=new) if each.name == old else each for each in declared.attributes.values())
    return with_element(dtd, replace(declared, attributes={each.name: each for each in attributes}))


def _fit(sequences: Collection[Sequence[str]]) -> Callable[[Group], int]:
    def count(model: Group) -> int:
        start, fitting = start_state(model), 0
        for sequence in sequences:
            state = start
            for name in sequence:
                if (following := state.after(name)) is None:
                    break
                state = following
            else:
                fitting += state.is_complete
        return fitting

    return count


def _insertions(model: Group, leaf: Leaf) -> Iterator[tuple[Group, str]]:
    """The model with the leaf at each place in turn, and the name that comes before it there. The last is the end."""
    if model.connector == "," and not model.occurs:
        return _within(model, leaf, "")
    if model.connector == "&":
        return iter([(replace(model, members=(*model.members, leaf)), _last_name(model))])
    ends = [(Group(",", (leaf, model)), ""), (Group(",", (model, leaf)), _last_name(model))]
    inside = list(_within(model, leaf, ""))
    return iter([ends[0], ends[1], *inside] if model.connector == "|" and inside else [ends[0], *inside, ends[1]])


def _within(group: Group, leaf: Leaf, before: str) -> Iterator[tuple[Group, str]]:
    members = group.members
    if group.connector == "|" and group.occurs in ("*", "+"):
        yield replace(group, members=(*members, Leaf(leaf.name))), _last_name(group)
    for at, member in enumerate(members if group.connector == "," else ()):
        yield replace(group, members=(*members[:at], leaf, *members[at:])), before
        for inner, name in _within(member, leaf, before) if isinstance(member, Group) else ():
            yield replace(group, members=(*members[:at], inner, *members[at + 1 :])), name
        before = _last_name(member)
    if group.connector == ",":
        yield replace(group, members=(*members, leaf)), before


def _last_name(particle: Particle) -> str:
    return particle.name if isinstance(particle, Leaf) else _last_name(particle.members[-1])


def _check_name(name: str) -> None:
    if not NAME.fullmatch(name):
        raise Refusal(f"“{name}” cannot be a name. Begin with a letter, and use hyphens in place of spaces.")


def _check_value(value: str) -> None:
    if not TOKEN.fullmatch(value):
        raise Refusal(f"“{value}” cannot stand in a DTD’s list. Use one word of letters, digits, dots or hyphens.")
