"""What the query builder shows, and what its buttons do."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from generator.dtd.declarations import Presence
from lsdp.query.guided import usage
from lsdp.query.guided.grouping import suggestions
from lsdp.query.guided.paths import (
    COUNT,
    KIND,
    MOST_STEPS,
    OF_RECORDS,
    WORKFLOW,
    Holds,
    Move,
    Path,
    Step,
    children,
    parents,
)
from lsdp.query.guided.queries import BLIND, LISTING, Condition, Group, Query, Test, tests_for
from lsdp.query.guided.querystring import DEEPEST, Parameters, numbers_in, part_name
from lsdp.query.guided.saved import types_of
from lsdp.query.guided.wording import field_words, step_words
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store

Options = tuple[tuple[str, str], ...]
_MOST_NAMES = 60
_MOST_RECORDS = 20
_UNUSED = "Not used yet"


@dataclass(frozen=True)
class Menu:
    """One step of a path. `blank` is the option that ends the path here."""

    chosen: str
    blank: str
    sections: list[tuple[str, Options]]


@dataclass(frozen=True)
class Row:
    """A condition, or a group with the rows in it."""

    name: str
    part: Condition | Group
    # The element that its path starts from, and the one that it ends at.
    start: str
    end: str
    menus: list[Menu]
    tests: Options = ()
    boxes: tuple[str, ...] = ()
    types: Options = ()
    rows: list["Row"] = field(default_factory=list)

    @property
    def is_group(self) -> bool:
        return isinstance(self.part, Group)

    @property
    def may_nest(self) -> bool:
        return self.name.count(".") + 1 < DEEPEST

    @property
    def may_be_exact(self) -> bool:
        return isinstance(self.part, Condition) and self.part.test in BLIND

    @property
    def is_untouched(self) -> bool:
        """Whether its test is only the first on offer, so that another path may bring another."""
        return isinstance(self.part, Condition) and self.part.test == self.tests[0][0] and not self.part.values

    @property
    def is_listing(self) -> bool:
        return isinstance(self.part, Condition) and self.part.test in LISTING


def pressed(given: Parameters, command: str) -> tuple[Parameters, str]:
    """The parameters after a button was pressed, and the name of the part that it added."""
    verb, _, name = command.partition(" ")
    if verb == "remove":
        kept = {key: values for key, values in given.items() if not f"{key}.".startswith(f"{name}.")}
        places = [str(at) for at in numbers_in(kept, "col")]
        sort = [str(places.index(each) + 1) for each in given.get("sort", ()) if each in places]
        return kept | {"sort": sort}, ""
    if verb == "value":
        return given, name
    prefix = "col" if verb == "column" else f"{name}." if name else "c"
    added = f"{prefix}{max(numbers_in(given, prefix), default=0) + 1}"
    more = {
        "column": {added: [""]},
        "condition": {f"{added}.test": [""]},
        "group": {f"{added}.match": ["all"], f"{added}.1.test": [""]},
    }
    return given | more.get(verb, {}), added if verb in more else ""


def subjects(store: Store) -> list[tuple[str, Options]]:
    model = store.model
    sections: dict[str, list[tuple[str, str]]] = {"Records": [], "Their parts, and the rest": [], _UNUSED: []}
    for name in sorted(model.dtd.elements, key=lambda name: model.label(name).casefold()):
        heading = "Records" if name in model.records else list(sections)[1] if usage.is_used(store, name) else _UNUSED
        heading = _UNUSED if len(model.records) > _MOST_RECORDS and not usage.is_used(store, name) else heading
        sections[heading].append((name, model.label(name)))
    return [(heading, tuple(options)) for heading, options in sections.items() if options]


def root_row(store: Store, query: Query) -> Row:
    return _group_row(store, "", query.element, query.where)


def menus(store: Store, start: str, path: Path, *, fields: bool = True, downward: bool = False) -> list[Menu]:
    """A menu for each word of the path, and one for how it could go on."""
    model, found = store.model, list[Menu]()
    for at, chosen in enumerate([*map(str, path.steps), path.field]):
        here = Path(path.steps[:at]).end(start)
        sections = list(_sections(store, here, is_first=not at, fields=fields, downward=downward))
        sections = sections if at < MOST_STEPS else sections[:1] * fields
        if chosen and not any(word == chosen for _, options in sections for word, _ in options):
            label = (
                step_words(model, here, path.steps[at]) if at < len(path.steps) else field_words(model, here, chosen)
            )
            sections.append(("Chosen", ((chosen, label),)))
        is_text = fields and Path(path.steps[:at]).holds(model, start) is not Holds.ELEMENT
        blank = "…" if at else "its text" if is_text else f"this {model.label(here)}"
        found += [Menu(chosen, blank, sections)] if sections or not at else []
    return found


def _group_row(store: Store, name: str, start: str, group: Group) -> Row:
    end = group.path.end(start)
    rows = [
        _group_row(store, part_name(name, at), end, part)
        if isinstance(part, Group)
        else _condition_row(store, part_name(name, at), end, part)
        for at, part in enumerate(group.parts, 1)
    ]
    return Row(name, group, start, end, menus(store, start, group.path, fields=False) if name else [], rows=rows)


def _condition_row(store: Store, name: str, start: str, condition: Condition) -> Row:
    path, end = condition.path, condition.path.end(start)
    types = tuple((str(each.pk), each.name) for each in types_of(store, end))
    tests = [it for it in tests_for(store.model, start, path) if it is not Test.TYPE or types or it is condition.test]
    spare = 1 if condition.test in LISTING else condition.values_needed - len(condition.values)
    boxes = (*(value or " " * (condition.test in LISTING) for value in condition.values), *[""] * spare)
    labels = tuple((each.value, str(each.label)) for each in tests)
    return Row(name, condition, start, end, menus(store, start, path), labels, boxes, types)


def _sections(
    store: Store, element: str, *, is_first: bool, fields: bool, downward: bool
) -> Iterator[tuple[str, Options]]:
    model = store.model
    used = usage.attributes_in_use(store, element)
    declared = model.dtd.elements[element].attributes
    named = [f"@{name}" for name in used if declared[name].presence is not Presence.FIXED]
    of_workflow = list(WORKFLOW) if is_first and element in model.records else []
    named += of_workflow if downward else [*[COUNT] * (not is_first), *(OF_RECORDS if element in model.records else ())]
    named += [KIND] * (len(model.dtd.kinds(element)) > 1 and not downward)
    spare = [f"@{name}" for name in declared if f"@{name}" not in named] if fields else []
    sections = {"Fields": [(it, field_words(model, element, it)) for it in named] if fields else []}
    for heading, steps in _steps(store, element).items():
        sections[heading] = [(str(it), step_words(model, element, it)) for it in steps if it.goes_down or not downward]
    sections[_UNUSED][:0] = [(it, field_words(model, element, it)) for it in spare]
    return ((heading, tuple(options)) for heading, options in sections.items() if options)


@cached_until_change(500)
def _steps(store: Store, element: str) -> dict[str, list[Step]]:
    model, links = store.model, usage.references(store)
    inside, above = usage.children_in_use(store, element), usage.parents_in_use(store, element)
    records = [name for name in model.customisation.records if element in model.dtd.descendants(name)]
    beside = dict.fromkeys(
        name for each in above for name in usage.children_in_use(store, each) if element not in model.records
    )
    tops = [element] if element in model.records else records
    around = dict.fromkeys(name for top in tops for name in model.dtd.descendants(top) if usage.rows_of(store, name))
    return {
        "Inside it": [step for name in inside for step in (Step(Move.CHILD, name), *_named(store, element, name))],
        "What it points to": [Step(Move.FORWARD, it.target, it.attribute) for it in links if it.element == element],
        "What points to it": [Step(Move.BACK, it.element, it.attribute) for it in links if it.target == element],
        "Beside it": [Step(Move.BESIDE, name) for name in beside],
        "Above it": [
            *(Step(Move.PARENT, name) for name in above),
            *(Step(Move.RECORD, name) for name in records if name != element and [name] != above),
        ],
        "At any depth": [Step(Move.IN_RECORD, name) for name in around if name not in model.records],
        _UNUSED: [
            *(Step(Move.CHILD, name) for name in children(model, element) if name not in inside),
            *(Step(Move.PARENT, name) for name in parents(model, element) if name not in above),
        ],
    }


def _named(store: Store, parent: str, child: str) -> list[Step]:
    attribute = store.model.customisation.element(child).label_from
    if not attribute:
        return []
    names, _ = suggestions(store, parent, Path.down(child, field=f"@{attribute}"), "", _MOST_NAMES)
    return [Step(Move.NAMED_CHILD, child, attribute, name) for name, _ in names]
