"""What a custom role may write. A change is allowed if the record is the same once those fields are taken out."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from django.utils.translation import gettext as _

from generator.dtd.declarations import Declared
from generator.model import Model
from lsdp.markup.tree import Element, EntityEnd, EntityStart, ReaderProblem, Reference
from lsdp.store.access import NotAllowed


def labelled_field(element: str, label: str) -> str:
    """Return the name of the field for just those of an element whose `label_from` attribute has this value."""
    return f"{element}[{label}]"


class _Locked(NamedTuple):
    """The part of an element that a role may not write. A comment or the like is one with no name."""

    name: str
    attributes: dict[str, str]
    content: list["_Locked | str"]


@dataclass(frozen=True)
class FieldPermissions:
    """What one custom role may write.

    A field is `element`, `element[label]` or `element/@attribute`. The right to an element covers all inside it.
    """

    role: str
    model: Model
    fields: frozenset[str]
    may_create: bool

    def covers(self, names: Sequence[str], attribute: str | None = None) -> bool:
        """Return whether an element, or its attribute, may be written. `names` lead down to it from the record."""
        return not self.fields.isdisjoint([*names, f"{names[-1]}/@{attribute}"])

    def names_of(self, element: Element) -> list[str]:
        """Return the fields that stand for the whole of an element."""
        label = element.attributes.get(self.model.customisation.element(element.name).label_from or "")
        return [labelled_field(element.name, label), element.name] if label else [element.name]

    def admits(self, names: Sequence[str]) -> bool:
        """Return whether such an element may be added: for itself, or to hold something that may be written."""
        return self.covers(names) or names[-1] in self._holders

    def check(self, old: Element | None, new: Element | None) -> None:
        """Raise NotAllowed unless the role may make this change to a record.

        `old` is None for a record that is added, and `new` for one that is deleted.
        """
        record = old or new
        if record is None or record.name in self.fields:
            return
        if new is None:
            raise NotAllowed(_("The role “%(role)s” may not delete records. Ask an editor to.") % {"role": self.role})
        if old is None and not self.may_create:
            raise NotAllowed(_("The role “%(role)s” may not add records. Ask an editor to.") % {"role": self.role})
        if old is None:
            old_keys: set[int] = set()
            before = _Locked(new.name, {}, [])
        else:
            old_keys = {element.key for element in old.walk()}
            before = self._locked(old, old_keys)
        after = self._locked(new, old_keys)
        if difference := self._difference(before, after):
            message = _("The role “%(role)s” may not change %(field)s. Leave that as it was, or comment on it.")
            raise NotAllowed(message % {"role": self.role, "field": difference})

    @cached_property
    def _holders(self) -> frozenset[str]:
        """The elements that the role's fields name, and all that can contain one of those."""
        dtd = self.model.dtd
        named = {re.split(r"[/\[]", field)[0] for field in self.fields}
        holders = named & dtd.elements.keys()
        pending = list(holders)
        while pending:
            new_parents = set(dtd.parents[pending.pop()]) - holders
            holders |= new_parents
            pending += new_parents
        return frozenset(holders)

    def _locked(self, element: Element, old_keys: Collection[int]) -> _Locked:
        """Return an element less all that may be written. `old_keys` are those of the elements before the change."""
        # The last item is always a text, to which further text is added.
        content: list[_Locked | str] = [""]
        for child in element.children:
            if isinstance(child, str | Reference):
                text = child if isinstance(child, str) else child.text
                content[-1] = f"{content[-1]}{text}"
            elif isinstance(child, Element):
                if not self.fields.isdisjoint(self.names_of(child)):
                    continue
                locked = self._locked(child, old_keys)
                if locked.attributes or locked.content or not self._may_come_and_go(child, element, old_keys):
                    content += [locked, ""]
            elif not isinstance(child, ReaderProblem | EntityStart | EntityEnd):
                content += [_Locked("", {}, [repr(child)]), ""]
        normalised = [" ".join(item.split()) if isinstance(item, str) else item for item in content]
        attributes = self._locked_attributes(element, is_new=element.key not in old_keys)
        return _Locked(element.name, attributes, [item for item in normalised if item])

    def _locked_attributes(self, element: Element, *, is_new: bool) -> dict[str, str]:
        locked = {}
        for name, value in element.attributes.items():
            if f"{element.name}/@{name}" in self.fields:
                continue
            if is_new and self._is_supplied(element, name):
                continue
            locked[name] = value
        return locked

    def _may_come_and_go(self, element: Element, parent: Element, old_keys: Collection[int]) -> bool:
        """Return whether an element with nothing locked in it may be added or removed.

        An element with no writable field may itself be a flag, so it is protected.
        """
        if element.key in old_keys:
            return element.name in self._holders
        return self._has_writable_field(element) or self._is_required(element, parent)

    def _has_writable_field(self, tree: Element) -> bool:
        for element in tree.walk():
            attribute_fields = [f"{element.name}/@{name}" for name in element.attributes]
            if not self.fields.isdisjoint([*self.names_of(element), *attribute_fields]):
                return True
        return False

    def _is_required(self, child: Element, parent: Element) -> bool:
        """Return whether the parent's content would be invalid without this child."""
        declared = self.model.dtd.elements.get(parent.name)
        if not declared or not declared.model:
            return False
        state = declared.start
        for sibling in parent.elements():
            if state and sibling is not child:
                state = state.after(sibling.name)
        return not (state and state.is_complete)

    def _is_supplied(self, element: Element, name: str) -> bool:
        """Whether a new element gets this attribute from the station, and not from its writer."""
        declared = self.model.dtd.elements.get(element.name)
        attribute = declared.attributes.get(name) if declared else None
        if attribute is None:
            return False
        is_label = name == self.model.customisation.element(element.name).label_from and element.name in self._holders
        is_empty_or_default = element.attributes[name] in ("", attribute.default)
        return attribute.declared is Declared.ID or is_label or is_empty_or_default

    def _difference(self, old: _Locked, new: _Locked) -> str | None:
        """Return the label of the first field that differs, or None if none does."""
        label = self.model.label
        for name in {**old.attributes, **new.attributes}:
            if old.attributes.get(name) != new.attributes.get(name):
                return _("%(attribute)s of %(element)s") % {
                    "attribute": label(old.name, name),
                    "element": label(old.name),
                }
        for before, after in zip_longest(old.content, new.content):
            if before == after:
                continue
            name_before = before.name if isinstance(before, _Locked) else ""
            name_after = after.name if isinstance(after, _Locked) else ""
            if isinstance(before, _Locked) and isinstance(after, _Locked) and name_before and name_before == name_after:
                return self._difference(before, after)
            return label(name_after or name_before or old.name)
        return None if old.name == new.name else label(old.name)
