"""The differences between two DTDs in words, each with how much of the data it is about."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from customisation.values import listed
from generator.dtd.comparison import allows_all_of
from generator.dtd.declarations import Attribute, Declared, ElementType, Presence
from generator.evolution.decisions import counterpart
from lsdp.modelling.evolving.counting import Counts
from lsdp.store.schema.evolving.evolution import Evolution

ADDED, RENAMED, RETYPED, MOVED, REMOVED = HEADINGS = ("Added", "Renamed", "Changed", "Moved", "Removed")
_KINDS = {
    Declared.CDATA: "text",
    Declared.ENUMERATION: "one of a list",
    Declared.ID: "an ID",
    Declared.IDREF: "one reference",
    Declared.IDREFS: "a list of references",
}
_LONGEST_MODEL = 90


@dataclass(frozen=True)
class Line:
    text: str
    # How many elements or values in the data it is about.
    count: int = 0


def changes(evolution: Evolution, counts: Counts) -> dict[str, list[Line]]:
    """Under each heading that has any, those that bear on most data first."""
    found = defaultdict[str, list[Line]](list)
    for heading, line in _Changes(evolution, counts).lines():
        found[heading].append(line)
    return {each: sorted(found[each], key=lambda line: -line.count) for each in HEADINGS if found[each]}


class _Changes:
    def __init__(self, evolution: Evolution, counts: Counts) -> None:
        self._evolution, self._forward, self._counts = evolution, evolution.forward, counts
        self._old, self._new = evolution.before.dtd, evolution.after.dtd
        self._fate = "dropped" if evolution.drops_data else "kept as undeclared"
        # The attributes that are added or removed with no data to go with them, and their elements.
        self._idle: dict[tuple[str, str], list[str]] = defaultdict(list)

    def lines(self) -> Iterator[tuple[str, Line]]:
        yield from self._elements()
        for was in self._old.elements.values():
            if now := self._new.elements.get(self._forward.element(was.name)):
                is_class = self._old.locals_of(was.name) or self._new.locals_of(now.name)
                yield from self._locals(was, now) if is_class else self._content(was, now)
                yield from self._attributes(was, now)
        for (heading, name), elements in self._idle.items():
            yield (
                heading,
                Line(f"The attribute {name} of {_tags(elements)}{', which is not in use' * (heading == REMOVED)}."),
            )
        for name, (old, new) in self._forward.entities.items():
            yield RETYPED, Line(f"&{name}; stands for “{new[:60]}”, and no longer for “{old[:60]}”.")
        yield from self._tables()

    def _elements(self) -> Iterator[tuple[str, Line]]:
        heirs = {*map(self._forward.element, self._old.elements), *self._forward.elements.values()}
        for name in (each for each in self._new.elements if each not in heirs):
            parents, count = self._new.parents[name], self._counts.elements(name)
            yield ADDED, Line(f"<{name}>{f', in {_tags(parents)}' if parents else ''}.")
            if count:
                table = self._evolution.after.schema.elements[name].name
                yield MOVED, Line(f"The undeclared <{name}> moves into the table {table}.", count)
        for old, new in self._forward.elements.items():
            yield RENAMED, Line(f"<{old}> becomes <{new}>.", self._counts.elements(old))
        for name in (each for each in self._old.elements if self._evolution.removes(each)):
            count = self._counts.elements(name)
            yield (
                REMOVED,
                Line(
                    f"<{name}>: {self._fate}, with all inside." if count else f"<{name}>, which is not in use.", count
                ),
            )

    def _locals(self, was: ElementType, now: ElementType) -> Iterator[tuple[str, Line]]:
        """Each is said of the element that declares it, and counted in all its kinds."""
        forward, tag, later = self._forward, f"<{now.name}>", self._new.locals_of(now.name)
        if forward.element(was.base) != now.base:
            yield RETYPED, Line(f"{tag} becomes a kind of <{now.base}>.", self._counts.elements(was.name))
        for name, local in was.locals.items():
            new, count = (
                forward.child(was.name, name),
                sum(self._counts.inside(it, name) for it in self._old.kinds(was.name)),
            )
            if new not in later:
                yield from (
                    []
                    if self._evolution.removes(name)
                    else [(REMOVED, Line(f"<{name}> of {tag}: {self._fate}.", count))]
                )
                continue
            if new != forward.element(name):
                yield RENAMED, Line(f"<{name}> of {tag} becomes <{new}>.", count)
            if new in now.locals and now.locals[new].targets != tuple(map(forward.element, local.targets)):
                yield (
                    RETYPED,
                    Line(f"<{new}> of {tag} points to {_tags(now.locals[new].targets or ['any element'])}.", count),
                )
            elif not allows_all_of(later[new], self._old.locals_of(was.name)[name], forward.element):
                yield RETYPED, Line(f"<{new}> of {tag} holds {_tags(later[new].children)}.", count)
        had = {forward.child(was.name, name) for name in self._old.locals_of(was.name)}
        for name in (each for each in now.locals if each not in had and each in self._old.elements):
            yield ADDED, Line(f"<{name}>, in {tag}.")

    def _content(self, was: ElementType, now: ElementType) -> Iterator[tuple[str, Line]]:
        name_of, count = self._forward.element, self._counts.elements(was.name)
        allows_old, adds_nothing = (
            allows_all_of(now, was, name_of),
            allows_all_of(was, now, self._evolution.back.element),
        )
        if (was.model == now.model and was.content == now.content) or (allows_old and adds_nothing):
            if (was.inclusions, was.exclusions) != (now.inclusions, now.exclusions):
                yield RETYPED, Line(f"<{now.name}> has other inclusions or exclusions.", count)
            return
        how = "is loosened" if allows_old else "is tightened" if adds_nothing else "changes"
        written = str(now.model or now.content)
        yield (
            RETYPED,
            Line(f"The content of <{now.name}> {how}{f', to {written}' * (len(written) <= _LONGEST_MODEL)}.", count),
        )
        for child in (
            it for it in was.children if name_of(it) not in now.children and name_of(it) in self._new.elements
        ):
            if now.content != "ANY" and (inside := self._counts.inside(was.name, child)):
                elsewhere = self._new.parents[name_of(child)]
                place = f"only in {_tags(elsewhere)}" if elsewhere else "nowhere"
                yield (
                    MOVED,
                    Line(f"<{name_of(child)}> may stand {place}. Those in <{now.name}> stay, out of place.", inside),
                )

    def _attributes(self, was: ElementType, now: ElementType) -> Iterator[tuple[str, Line]]:
        forward, tag = self._forward, f"<{now.name}>"
        strays = [name for element, name in self._counts.undeclared if element == was.name and name]
        heirs = {forward.attribute(was.name, each) for each in was.attributes}
        for name in (each for each in now.attributes if each not in heirs):
            count = sum(
                self._counts.attributes(was.name, it) for it in strays if forward.attribute(was.name, it) == name
            )
            if count:
                yield MOVED, Line(f"The undeclared {name} of {tag} moves into a column.", count)
            if now.attributes[name].presence is Presence.REQUIRED:
                yield ADDED, Line(f"The required attribute {name} of {tag}.", self._counts.elements(was.name))
            else:
                self._idle[ADDED, name].append(now.name)
        for attribute in was.attributes.values():
            heir = counterpart(self._new, forward, was.name, attribute.name)
            if heir != attribute or (was.name, attribute.name) in forward.values:
                yield from self._attribute(was, attribute, heir, tag)
        for (element, name), value in forward.fills.items():
            if element == now.name:
                given = sum(
                    self._counts.attributes(was.name, it)
                    for it in (*was.attributes, *strays)
                    if forward.attribute(was.name, it) == name
                )
                yield (
                    ADDED,
                    Line(
                        f"“{value}” is filled in as {name} where {tag} has none.",
                        self._counts.elements(was.name) - given,
                    ),
                )

    def _attribute(
        self, owner: ElementType, was: Attribute, now: Attribute | None, tag: str
    ) -> Iterator[tuple[str, Line]]:
        count, subject = self._counts.attributes(owner.name, was.name), f"{now.name if now else was.name} of {tag}"
        if now is None:
            if (value := self._forward.clears.get((owner.name, was.name))) is not None:
                yield (
                    REMOVED,
                    Line(f"{subject}: taken out where it is still “{value}”, and otherwise {self._fate}.", count),
                )
            elif count:
                yield REMOVED, Line(f"{subject}: {self._fate}.", count)
            else:
                self._idle[REMOVED, was.name].append(tag[1:-1])
            return
        if was.name != now.name:
            yield RENAMED, Line(f"{was.name} of {tag} becomes {now.name}.", count)
        if was.declared != now.declared:
            yield RETYPED, Line(f"{subject} holds {_kind(now)}, and no longer {_kind(was)}.", count)
        if (was.declared, now.declared) == (Declared.IDREFS, Declared.IDREF) and (
            many := self._counts.lists(owner.name, was.name)
        ):
            yield RETYPED, Line(f"Where {subject} has several references, all are kept, with a problem.", many)
        yield from self._values(owner, was, now, subject)
        lacking = self._counts.elements(owner.name) - count
        if now.presence is Presence.REQUIRED and was.presence is not Presence.REQUIRED:
            yield RETYPED, Line(f"{subject} is required.", lacking)
        elif was.presence is Presence.REQUIRED and now.presence is not Presence.REQUIRED:
            yield RETYPED, Line(f"{subject} is no longer required.")
        elif now.presence is Presence.FIXED and (was.presence, was.default) != (now.presence, now.default):
            yield RETYPED, Line(f"{subject} is fixed at “{now.default}”.", count)
        elif was.default != now.default:
            meanings = [f"“{each.default}”" if each.default is not None else "nothing" for each in (now, was)]
            yield (
                RETYPED,
                Line(f"Where {subject} is left out, that means {', and no longer '.join(meanings)}.", lacking),
            )

    def _values(self, owner: ElementType, was: Attribute, now: Attribute, subject: str) -> Iterator[tuple[str, Line]]:
        mapping = self._forward.values.get((owner.name, was.name), {})
        gone = [each for each in was.choices if now.choices and each not in now.choices and each not in mapping]
        used = self._counts.values(owner.name, was.name) if gone or mapping else {}
        if gained := [f"“{each}”" for each in now.choices if was.choices and each not in was.choices]:
            yield ADDED, Line(f"{subject} may be {listed(gained, 5)}.")
        for old, new in mapping.items():
            yield RENAMED, Line(f"“{old}” becomes “{new}” in {subject}.", used.get(old, 0))
        for value in (each for each in gone if used.get(each)):
            yield REMOVED, Line(f"The value “{value}” of {subject}: kept, with a problem.", used[value])
        if idle := [f"“{each}”" for each in gone if not used.get(each)]:
            yield REMOVED, Line(f"{subject} may no longer be {listed(idle, 5)}, and nowhere is.")

    def _tables(self) -> Iterator[tuple[str, Line]]:
        reshaping, schema = self._evolution.reshaping, self._evolution.after.schema
        for table in (
            each for each in reshaping.retired if not each.attribute and each.element not in self._forward.elements
        ):
            heir = reshaping.successor(table, schema)
            if heir and heir.name != table.name and (count := self._counts.elements(table.element)):
                yield MOVED, Line(f"<{table.element}> moves from the table {table.name} to {heir.name}.", count)


def _tags(names: list[str] | tuple[str, ...]) -> str:
    return listed([f"<{each}>" for each in names], 4).replace(" or ", " and ")


def _kind(attribute: Attribute) -> str:
    return _KINDS.get(attribute.declared, attribute.declared.value)
