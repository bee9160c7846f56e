"""The differences between two DTDs in words, each with how much of the data it is about."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from customisation.values import join_with_or
from generator.dtd.comparison import allows_all_of
from generator.dtd.declarations import Attribute, Declared, ElementType, Presence
from generator.evolution.decisions import counterpart
from lsdp.modelling.evolving.counting import Counts
from lsdp.store.schema.evolving.evolution import Evolution

ADDED = gettext_noop("Added")
RENAMED = gettext_noop("Renamed")
CHANGED = gettext_noop("Changed")
MOVED = gettext_noop("Moved")
REMOVED = gettext_noop("Removed")
HEADINGS = (ADDED, RENAMED, CHANGED, MOVED, REMOVED)

_ATTRIBUTE_TYPES = {
    Declared.CDATA: gettext_noop("text"),
    Declared.ENUMERATION: gettext_noop("one of a list"),
    Declared.ID: gettext_noop("an ID"),
    Declared.IDREF: gettext_noop("one reference"),
    Declared.IDREFS: gettext_noop("a list of references"),
}
_MAX_MODEL_LENGTH = 90
_MAX_ENTITY_LENGTH = 60
_TAGS_SHOWN = 4
_VALUES_SHOWN = 5


@dataclass(frozen=True)
class Line:
    """One difference, as a sentence."""

    text: str
    # How many elements or values in the data it is about.
    count: int = 0


def describe_changes(evolution: Evolution, counts: Counts) -> dict[str, list[Line]]:
    """The differences under each heading that has any. Those that bear on most data come first."""
    lines = _ChangeDescriber(evolution, counts).describe()
    return {_(heading): sorted(lines[heading], key=lambda line: -line.count) for heading in HEADINGS if lines[heading]}


class _ChangeDescriber:
    """Compares two DTDs, and collects a line for each difference."""

    def __init__(self, evolution: Evolution, counts: Counts) -> None:
        self._evolution = evolution
        self._forward = evolution.forward
        self._counts = counts
        self._old_dtd = evolution.before.dtd
        self._new_dtd = evolution.after.dtd
        # What happens to data that the new DTD does not declare.
        self._fate = _("dropped") if evolution.drops_data else _("kept as undeclared")
        self._lines: dict[str, list[Line]] = defaultdict(list)
        # By heading and name, the elements of the attributes that are added or removed with no data to go with them.
        self._unused_attributes: dict[tuple[str, str], list[str]] = defaultdict(list)

    def describe(self) -> dict[str, list[Line]]:
        self._describe_elements()
        for old in self._old_dtd.elements.values():
            new = self._new_dtd.elements.get(self._forward.element(old.name))
            if new is None:
                continue
            if self._old_dtd.locals_of(old.name) or self._new_dtd.locals_of(new.name):
                self._describe_class(old, new)
            else:
                self._describe_content(old, new)
            self._describe_added_attributes(old, new)
            self._describe_old_attributes(old, new)
            self._describe_fills(old, new)
        self._describe_unused_attributes()
        self._describe_entities()
        self._describe_tables()
        return self._lines

    def _add(self, heading: str, message: str, count: int = 0, /, **parameters: object) -> None:
        self._lines[heading].append(Line(message % parameters, count))

    def _describe_elements(self) -> None:
        forward = self._forward
        successors = {*map(forward.element, self._old_dtd.elements), *forward.elements.values()}
        for name in self._new_dtd.elements:
            if name not in successors:
                self._describe_added_element(name)

        for old_name, new_name in forward.elements.items():
            count = self._counts.elements(old_name)
            self._add(RENAMED, _("<%(old)s> becomes <%(new)s>."), count, old=old_name, new=new_name)

        for name in self._old_dtd.elements:
            if not self._evolution.removes(name):
                continue
            if count := self._counts.elements(name):
                self._add(REMOVED, _("<%(element)s>: %(fate)s, with all inside."), count, element=name, fate=self._fate)
            else:
                self._add(REMOVED, _("<%(element)s>, which is not in use."), element=name)

    def _describe_added_element(self, name: str) -> None:
        if parents := self._new_dtd.parents[name]:
            self._add(ADDED, _("<%(element)s>, in %(parents)s."), element=name, parents=_tags(parents))
        else:
            self._add(ADDED, "<%(element)s>.", element=name)
        if count := self._counts.elements(name):
            table = self._evolution.after.schema.elements[name].name
            message = _("The undeclared <%(element)s> moves into the table %(table)s.")
            self._add(MOVED, message, count, element=name, table=table)

    def _describe_class(self, old: ElementType, new: ElementType) -> None:
        """The changes to an element that has local children. Each is said of the element that declares it."""
        forward = self._forward
        if forward.element(old.base) != new.base:
            count = self._counts.elements(old.name)
            self._add(CHANGED, _("<%(element)s> becomes a kind of <%(base)s>."), count, element=new.name, base=new.base)
        for name in old.locals:
            self._describe_local(old, new, name)

        known = {forward.child(old.name, name) for name in self._old_dtd.locals_of(old.name)}
        for name in new.locals:
            if name not in known and name in self._old_dtd.elements:
                self._add(ADDED, _("<%(element)s>, in %(parents)s."), element=name, parents=f"<{new.name}>")

    def _describe_local(self, old: ElementType, new: ElementType, name: str) -> None:
        """The changes to one local child. It is counted in all the kinds of its element."""
        forward = self._forward
        new_name = forward.child(old.name, name)
        new_locals = self._new_dtd.locals_of(new.name)
        count = sum(self._counts.inside(kind, name) for kind in self._old_dtd.kinds(old.name))
        if new_name not in new_locals:
            if not self._evolution.removes(name):
                message = _("<%(child)s> of <%(element)s>: %(fate)s.")
                self._add(REMOVED, message, count, child=name, element=new.name, fate=self._fate)
            return

        if new_name != forward.element(name):
            message = _("<%(old)s> of <%(element)s> becomes <%(new)s>.")
            self._add(RENAMED, message, count, old=name, element=new.name, new=new_name)

        old_targets = tuple(map(forward.element, old.locals[name].targets))
        if new_name in new.locals and new.locals[new_name].targets != old_targets:
            targets = _tags(new.locals[new_name].targets or [_("any element")])
            message = _("<%(child)s> of <%(element)s> points to %(targets)s.")
            self._add(CHANGED, message, count, child=new_name, element=new.name, targets=targets)
        elif not allows_all_of(new_locals[new_name], self._old_dtd.locals_of(old.name)[name], forward.element):
            children = _tags(new_locals[new_name].children)
            message = _("<%(child)s> of <%(element)s> holds %(children)s.")
            self._add(CHANGED, message, count, child=new_name, element=new.name, children=children)

    def _describe_content(self, old: ElementType, new: ElementType) -> None:
        count = self._counts.elements(old.name)
        allows_all_old = allows_all_of(new, old, self._forward.element)
        allows_nothing_new = allows_all_of(old, new, self._evolution.back.element)
        is_written_alike = old.model == new.model and old.content == new.content
        if is_written_alike or (allows_all_old and allows_nothing_new):
            if old.inclusions != new.inclusions or old.exclusions != new.exclusions:
                self._add(CHANGED, _("<%(element)s> has other inclusions or exclusions."), count, element=new.name)
            return

        model = str(new.model or new.content)
        if allows_all_old:
            short = _("The content of <%(element)s> is loosened.")
            full = _("The content of <%(element)s> is loosened, to %(model)s.")
        elif allows_nothing_new:
            short = _("The content of <%(element)s> is tightened.")
            full = _("The content of <%(element)s> is tightened, to %(model)s.")
        else:
            short = _("The content of <%(element)s> changes.")
            full = _("The content of <%(element)s> changes, to %(model)s.")
        self._add(CHANGED, full if len(model) <= _MAX_MODEL_LENGTH else short, count, element=new.name, model=model)
        if new.content != "ANY":
            self._describe_displaced_children(old, new)

    def _describe_displaced_children(self, old: ElementType, new: ElementType) -> None:
        for old_child in old.children:
            child = self._forward.element(old_child)
            if child in new.children or child not in self._new_dtd.elements:
                continue
            count = self._counts.inside(old.name, old_child)
            if not count:
                continue
            if parents := self._new_dtd.parents[child]:
                message = _("<%(child)s> may stand only in %(parents)s. Those in <%(element)s> stay, out of place.")
                self._add(MOVED, message, count, child=child, parents=_tags(parents), element=new.name)
            else:
                message = _("<%(child)s> may stand nowhere. Those in <%(element)s> stay, out of place.")
                self._add(MOVED, message, count, child=child, element=new.name)

    def _describe_added_attributes(self, old: ElementType, new: ElementType) -> None:
        undeclared = self._counts.undeclared_attributes(old.name)
        successors = {self._forward.attribute(old.name, name) for name in old.attributes}
        for name, attribute in new.attributes.items():
            if name in successors:
                continue
            field = _field_name(name, new.name)
            if count := self._count_becoming(name, old.name, undeclared):
                self._add(MOVED, _("The undeclared %(field)s moves into a column."), count, field=field)
            if attribute.presence is Presence.REQUIRED:
                self._add(ADDED, _("The required attribute %(field)s."), self._counts.elements(old.name), field=field)
            else:
                self._unused_attributes[ADDED, name].append(new.name)

    def _describe_old_attributes(self, old: ElementType, new: ElementType) -> None:
        for attribute in old.attributes.values():
            successor = counterpart(self._new_dtd, self._forward, old.name, attribute.name)
            if successor is None:
                self._describe_removed_attribute(old.name, new.name, attribute.name)
            elif successor != attribute or (old.name, attribute.name) in self._forward.values:
                self._describe_changed_attribute(old.name, new.name, attribute, successor)

    def _describe_fills(self, old: ElementType, new: ElementType) -> None:
        for (element, name), value in self._forward.fills.items():
            if element != new.name:
                continue
            sources = [*old.attributes, *self._counts.undeclared_attributes(old.name)]
            lacking = self._counts.elements(old.name) - self._count_becoming(name, old.name, sources)
            message = _("“%(value)s” is filled in as %(attribute)s where <%(element)s> has none.")
            self._add(ADDED, message, lacking, value=value, attribute=name, element=new.name)

    def _count_becoming(self, new_name: str, element: str, attributes: list[str]) -> int:
        """How many values of these attributes will have the new name."""
        sources = [name for name in attributes if self._forward.attribute(element, name) == new_name]
        return sum(self._counts.attributes(element, name) for name in sources)

    def _describe_removed_attribute(self, old_element: str, new_element: str, name: str) -> None:
        count = self._counts.attributes(old_element, name)
        field = _field_name(name, new_element)
        cleared_value = self._forward.clears.get((old_element, name))
        if cleared_value is not None:
            message = _("%(field)s: taken out where it is still “%(value)s”, and otherwise %(fate)s.")
            self._add(REMOVED, message, count, field=field, value=cleared_value, fate=self._fate)
        elif count:
            self._add(REMOVED, _("%(field)s: %(fate)s."), count, field=field, fate=self._fate)
        else:
            self._unused_attributes[REMOVED, name].append(new_element)

    def _describe_changed_attribute(self, old_element: str, new_element: str, old: Attribute, new: Attribute) -> None:
        count = self._counts.attributes(old_element, old.name)
        field = _field_name(new.name, new_element)
        if old.name != new.name:
            old_field = _field_name(old.name, new_element)
            self._add(RENAMED, _("%(field)s becomes %(new)s."), count, field=old_field, new=new.name)
        if old.declared != new.declared:
            message = _("%(field)s holds %(new)s, and no longer %(old)s.")
            self._add(CHANGED, message, count, field=field, new=_type_name(new), old=_type_name(old))
        is_list_narrowed = old.declared == Declared.IDREFS and new.declared == Declared.IDREF
        if is_list_narrowed and (list_count := self._counts.long_lists(old_element, old.name)):
            message = _("Where %(field)s has several references, all are kept, with a problem.")
            self._add(CHANGED, message, list_count, field=field)
        self._describe_choices(old_element, old, new, field)

        lacking = self._counts.elements(old_element) - count
        was_required = old.presence is Presence.REQUIRED
        is_required = new.presence is Presence.REQUIRED
        if is_required and not was_required:
            self._add(CHANGED, _("%(field)s is required."), lacking, field=field)
        elif was_required and not is_required:
            self._add(CHANGED, _("%(field)s is no longer required."), field=field)
        elif new.presence is Presence.FIXED and (old.presence != new.presence or old.default != new.default):
            self._add(CHANGED, _("%(field)s is fixed at “%(value)s”."), count, field=field, value=new.default)
        elif old.default != new.default:
            message = _("Where %(field)s is left out, that means %(new)s, and no longer %(old)s.")
            self._add(CHANGED, message, lacking, field=field, new=_default_name(new), old=_default_name(old))

    def _describe_choices(self, old_element: str, old: Attribute, new: Attribute, field: str) -> None:
        renames = self._forward.values.get((old_element, old.name), {})
        added = []
        removed = []
        if old.choices and new.choices:
            added = [value for value in new.choices if value not in old.choices]
            removed = [value for value in old.choices if value not in new.choices and value not in renames]
        uses = self._counts.values(old_element, old.name) if removed or renames else {}

        if added:
            self._add(ADDED, _("%(field)s may be %(values)s."), field=field, values=_quoted(added))
        for old_value, new_value in renames.items():
            message = _("“%(old)s” becomes “%(new)s” in %(field)s.")
            self._add(RENAMED, message, uses.get(old_value, 0), old=old_value, new=new_value, field=field)
        for value in removed:
            if uses.get(value):
                message = _("The value “%(value)s” of %(field)s: kept, with a problem.")
                self._add(REMOVED, message, uses[value], value=value, field=field)
        if unused := [value for value in removed if not uses.get(value)]:
            message = _("%(field)s may no longer be %(values)s, and nowhere is.")
            self._add(REMOVED, message, field=field, values=_quoted(unused))

    def _describe_unused_attributes(self) -> None:
        for (heading, name), elements in self._unused_attributes.items():
            if heading == REMOVED:
                message = _("The attribute %(attribute)s of %(elements)s, which is not in use.")
            else:
                message = _("The attribute %(attribute)s of %(elements)s.")
            self._add(heading, message, attribute=name, elements=_tags(elements))

    def _describe_entities(self) -> None:
        for name, (old_text, new_text) in self._forward.entities.items():
            message = _("&%(entity)s; stands for “%(new)s”, and no longer for “%(old)s”.")
            self._add(
                CHANGED, message, entity=name, new=new_text[:_MAX_ENTITY_LENGTH], old=old_text[:_MAX_ENTITY_LENGTH]
            )

    def _describe_tables(self) -> None:
        reshaping = self._evolution.reshaping
        for table in reshaping.retired_tables:
            if table.attribute or table.element in self._forward.elements:
                continue
            successor = reshaping.successor(table, self._evolution.after.schema)
            if successor and successor.name != table.name and (count := self._counts.elements(table.element)):
                message = _("<%(element)s> moves from the table %(old)s to %(new)s.")
                self._add(MOVED, message, count, element=table.element, old=table.name, new=successor.name)


def _field_name(attribute: str, element: str) -> str:
    return _("%(attribute)s of <%(element)s>") % {"attribute": attribute, "element": element}


def _tags(names: Sequence[str]) -> str:
    """Elements as `<a>, <b> and <c>`."""
    # Translators: The first must be spelled as in “%(first)s or %(last)s”, where it is replaced by the second.
    return join_with_or([f"<{name}>" for name in names], _TAGS_SHOWN).replace(_(" or "), _(" and "))


def _quoted(values: list[str]) -> str:
    return join_with_or([f"“{value}”" for value in values], _VALUES_SHOWN)


def _type_name(attribute: Attribute) -> str:
    if attribute.declared in _ATTRIBUTE_TYPES:
        return _(_ATTRIBUTE_TYPES[attribute.declared])
    return attribute.declared.value


def _default_name(attribute: Attribute) -> str:
    return _("nothing") if attribute.default is None else f"“{attribute.default}”"
