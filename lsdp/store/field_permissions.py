"""What a custom role may write. A change is allowed if the record is the same once those fields are taken out."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from generator.dtd.declarations import Declared
from generator.model import Model
from lsdp.markup.tree import Element, EntityEnd, EntityStart, ReaderProblem, Reference
from lsdp.store.access import NotAllowed


def labelled(element: str, label: str) -> str:
    """The field for just those of an element whose `label_from` attribute has this value."""
    return f"{element}[{label}]"


class _Locked(NamedTuple):
    """An element, less all that may be written."""

    name: str
    attributes: dict[str, str]
    content: list["_Locked | str"]


@dataclass(frozen=True)
class FieldPermissions:
    role: str
    model: Model
    fields: frozenset[str]
    may_create: bool

    def covers(self, names: Sequence[str], attribute: str | None = None) -> bool:
        """`names` lead from a record down to an element."""
        return not self.fields.isdisjoint([*names, f"{names[-1]}/@{attribute}"])

    def names_of(self, element: Element) -> list[str]:
        """The fields that stand for the whole of it."""
        label = element.attributes.get(self.model.customisation.element(element.name).label_from or "")
        return [labelled(element.name, label), element.name] if label else [element.name]

    def admits(self, names: Sequence[str]) -> bool:
        """Whether such an element may be added: for itself, or to hold something that may be written."""
        return self.covers(names) or names[-1] in self._holders

    def check(self, old: Element | None, new: Element | None) -> None:
        """`old` is None for a record that is added, and `new` for one that is deleted."""
        record = old or new
        if record is None or record.name in self.fields:
            return
        if new is None or (old is None and not self.may_create):
            verb = "delete" if old else "add"
            raise NotAllowed(f"The role “{self.role}” may not {verb} records. Ask an editor to.")
        known = {each.key for each in old.walk()} if old else set()
        before = self._locked(old, known) if old else _Locked(new.name, {}, [])
        if difference := self._difference(before, self._locked(new, known)):
            raise NotAllowed(
                f"The role “{self.role}” may not change {difference}. Leave that as it was, or comment on it."
            )

    @cached_property
    def _holders(self) -> frozenset[str]:
        dtd = self.model.dtd
        reached = {re.split(r"[/\[]", each)[0] for each in self.fields} & dtd.elements.keys()
        for name in (queue := list(reached)):
            queue += set(dtd.parents[name]) - reached
            reached.update(dtd.parents[name])
        return frozenset(reached)

    def _locked(self, element: Element, known: Collection[int]) -> _Locked:
        content: list[_Locked | str] = [""]
        for child in element.children:
            if isinstance(child, str | Reference):
                content[-1] = f"{content[-1]}{child if isinstance(child, str) else child.text}"
            elif isinstance(child, Element) and self.fields.isdisjoint(self.names_of(child)):
                inner = self._locked(child, known)
                content += [inner, ""] * bool(
                    inner.attributes or inner.content or not self._is_free(child, element, known)
                )
            elif not isinstance(child, Element | ReaderProblem | EntityStart | EntityEnd):
                content += [_Locked("", {}, [repr(child)]), ""]
        attributes = {
            name: value
            for name, value in element.attributes.items()
            if f"{element.name}/@{name}" not in self.fields
            and (element.key in known or not self._is_supplied(element, name))
        }
        words = (" ".join(each.split()) if isinstance(each, str) else each for each in content)
        return _Locked(element.name, attributes, [each for each in words if each])

    def _is_free(self, bare: Element, parent: Element, known: Collection[int]) -> bool:
        """Of an element with nothing locked in it. One that is there for its own sake may be a flag, and is not."""
        if bare.key in known:
            return bare.name in self._holders
        fields = (
            it
            for each in bare.walk()
            for it in (*self.names_of(each), *(f"{each.name}/@{it}" for it in each.attributes))
        )
        return not self.fields.isdisjoint(fields) or self._is_demanded(bare, parent)

    def _is_demanded(self, child: Element, parent: Element) -> bool:
        declared = self.model.dtd.elements.get(parent.name)
        state = declared.start if declared else None
        for each in parent.elements():
            state = state and state.after(each.name) if each is not child else state
        return bool(declared and declared.model) and not (state and state.is_complete)

    def _is_supplied(self, element: Element, name: str) -> bool:
        """Whether a new element gets this attribute from the station, and not from its writer."""
        declared = self.model.dtd.elements.get(element.name)
        attribute = declared.attributes.get(name) if declared else None
        is_label = name == self.model.customisation.element(element.name).label_from and element.name in self._holders
        is_void = element.attributes[name] in ("", attribute and attribute.default)
        return bool(attribute and (attribute.declared is Declared.ID or is_label or is_void))

    def _difference(self, old: _Locked, new: _Locked) -> str | None:
        label = self.model.label
        for name in (
            it for it in {**old.attributes, **new.attributes} if old.attributes.get(it) != new.attributes.get(it)
        ):
            return f"{label(old.name, name)} of {label(old.name)}"
        for was, now in (pair for pair in zip_longest(old.content, new.content) if pair[0] != pair[1]):
            if isinstance(was, _Locked) and isinstance(now, _Locked) and was.name == now.name != "":
                return self._difference(was, now)
            return label(next((it.name for it in (now, was) if isinstance(it, _Locked) and it.name), old.name))
        return None if old.name == new.name else label(old.name)
