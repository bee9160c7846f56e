"""The query builder's form: its rows and menus, and what its buttons do."""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from generator.dtd.declarations import Presence
from generator.model import Model
from lsdp.query.guided import usage
from lsdp.query.guided.grouping import suggest_values
from lsdp.query.guided.paths import (
    COUNT,
    KIND,
    MAX_STEPS,
    RECORD_FIELDS,
    WORKFLOW,
    Move,
    Path,
    PathType,
    Step,
    allowed_children,
    allowed_parents,
)
from lsdp.query.guided.queries import INSENSITIVE_TESTS, LIST_TESTS, Condition, Group, Query, Test, tests_for
from lsdp.query.guided.querystring import MAX_GROUP_DEPTH, Parameters, numbers_in, part_name
from lsdp.query.guided.saved import types_of
from lsdp.query.guided.wording import field_words, step_words
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store

# Pairs of a value and its label.
Options = tuple[tuple[str, str], ...]
# A heading of a menu, with the options under it.
Section = tuple[str, Options]

_MAX_NAMED_CHILDREN = 60
# With more record elements than this, the unused ones are listed apart.
_MAX_RECORD_ELEMENTS = 20

# Headings are translated only when a menu is made, since the steps under them are cached for all languages.
_RECORDS = gettext_noop("Records")
_PARTS = gettext_noop("Their parts, and the rest")
_FIELDS = gettext_noop("Fields")
_UNUSED = gettext_noop("Not used yet")


@dataclass(frozen=True)
class Menu:
    """The menu for one step of a path. `blank` labels the option that ends the path here."""

    chosen: str
    blank: str
    sections: list[Section]


@dataclass(frozen=True)
class Row:
    """A row of the builder: a condition, or a group with the rows in it."""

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
        return self.name.count(".") + 1 < MAX_GROUP_DEPTH

    @property
    def may_be_exact(self) -> bool:
        return isinstance(self.part, Condition) and self.part.test in INSENSITIVE_TESTS

    @property
    def is_untouched(self) -> bool:
        """Whether its test is only the first on offer, so that another path may bring another."""
        return isinstance(self.part, Condition) and self.part.test == self.tests[0][0] and not self.part.values

    @property
    def is_listing(self) -> bool:
        """Whether its test takes any number of values."""
        return isinstance(self.part, Condition) and self.part.test in LIST_TESTS


def apply_button(given: Parameters, command: str) -> tuple[Parameters, str]:
    """Apply a button's command. Return the new parameters, and the name of the part that it added."""
    verb, _space, name = command.partition(" ")
    if verb == "remove":
        return _without_part(given, name), ""
    if verb == "value":
        return given, name
    if verb == "column":
        added = _next_name(given, "col")
        return given | {added: [""]}, added

    added = _next_name(given, f"{name}." if name else "c")
    if verb == "condition":
        return given | {f"{added}.test": [""]}, added
    if verb == "group":
        return given | {f"{added}.match": ["all"], f"{added}.1.test": [""]}, added
    return dict(given), ""


def _without_part(given: Parameters, name: str) -> Parameters:
    kept = {key: values for key, values in given.items() if not f"{key}.".startswith(f"{name}.")}
    # The columns that remain are numbered anew, and the sort follows its column.
    columns = [str(number) for number in numbers_in(kept, "col")]
    sort = [str(columns.index(column) + 1) for column in given.get("sort", ()) if column in columns]
    return kept | {"sort": sort}


def _next_name(given: Parameters, prefix: str) -> str:
    last_number = max(numbers_in(given, prefix), default=0)
    return f"{prefix}{last_number + 1}"


def subject_menu(store: Store) -> list[Section]:
    """The menu of the elements that a query can be about."""
    model = store.model
    has_many_records = len(model.records) > _MAX_RECORD_ELEMENTS
    sections: dict[str, list[tuple[str, str]]] = {_RECORDS: [], _PARTS: [], _UNUSED: []}
    for name in sorted(model.dtd.elements, key=lambda name: model.label(name).casefold()):
        is_used = usage.is_used(store, name)
        if name in model.records and (is_used or not has_many_records):
            heading = _RECORDS
        elif is_used:
            heading = _PARTS
        else:
            heading = _UNUSED
        sections[heading].append((name, model.label(name)))
    return _filled_sections(sections)


def root_row(store: Store, query: Query) -> Row:
    """The row of the outermost group, which holds all the others."""
    return _group_row(store, "", query.element, query.where)


def menus_for_path(store: Store, start: str, path: Path, *, fields: bool = True, downward: bool = False) -> list[Menu]:
    """A menu for each word of the path, and one for how it could go on."""
    model = store.model
    words = [*map(str, path.steps), path.field]
    found = []
    for index, chosen in enumerate(words):
        is_first = index == 0
        element = Path(path.steps[:index]).end(start)
        sections = _sections(store, element, is_first=is_first, fields=fields, downward=downward)
        if index >= MAX_STEPS:
            sections = sections[:1] if fields else []

        if chosen and not _offers(sections, chosen):
            if index < len(path.steps):
                label = step_words(model, element, path.steps[index])
            else:
                label = field_words(model, element, chosen)
            sections.append((_("Chosen"), ((chosen, label),)))

        if is_first:
            found.append(Menu(chosen, _empty_path_label(model, start, fields=fields), sections))
        elif sections:
            found.append(Menu(chosen, "…", sections))
    return found


def _offers(sections: list[Section], word: str) -> bool:
    return any(word in dict(options) for _heading, options in sections)


def _empty_path_label(model: Model, element: str, *, fields: bool) -> str:
    if fields and Path().holds(model, element) is not PathType.ELEMENT:
        return _("its text")
    return _("this %(element)s") % {"element": model.label(element)}


def _group_row(store: Store, name: str, start: str, group: Group) -> Row:
    end = group.path.end(start)
    rows = []
    for number, part in enumerate(group.parts, 1):
        if isinstance(part, Group):
            rows.append(_group_row(store, part_name(name, number), end, part))
        else:
            rows.append(_condition_row(store, part_name(name, number), end, part))
    path_menus = menus_for_path(store, start, group.path, fields=False) if name else []
    return Row(name, group, start, end, path_menus, rows=rows)


def _condition_row(store: Store, name: str, start: str, condition: Condition) -> Row:
    end = condition.path.end(start)
    types = tuple((str(saved_type.pk), saved_type.name) for saved_type in types_of(store, end))
    tests = list(tests_for(store.model, start, condition.path))
    if not types and condition.test is not Test.TYPE:
        tests = [test for test in tests if test is not Test.TYPE]
    test_options = tuple((test.value, str(test.label)) for test in tests)
    path_menus = menus_for_path(store, start, condition.path)
    return Row(name, condition, start, end, path_menus, test_options, _value_boxes(condition), types)


def _value_boxes(condition: Condition) -> tuple[str, ...]:
    """The contents of a condition's text boxes, the empty ones included."""
    if condition.test in LIST_TESTS:
        # A space stands for the empty value, since an empty box is a spare one.
        filled = [value or " " for value in condition.values]
        return (*filled, "")
    missing = condition.values_needed - len(condition.values)
    return condition.values + ("",) * missing


def _sections(store: Store, element: str, *, is_first: bool, fields: bool, downward: bool) -> list[Section]:
    """The ways in which a path can go on from an element."""
    model = store.model
    usual_fields = _usual_fields(store, element, is_first=is_first, downward=downward)
    sections: dict[str, list[tuple[str, str]]] = {_FIELDS: []}
    for heading, steps in _steps_by_heading(store, element).items():
        offered = [step for step in steps if step.goes_down or not downward]
        sections[heading] = [(str(step), step_words(model, element, step)) for step in offered]

    if fields:
        attributes = [f"@{name}" for name in model.dtd.elements[element].attributes]
        unused = [(word, field_words(model, element, word)) for word in attributes if word not in usual_fields]
        sections[_FIELDS] = [(word, field_words(model, element, word)) for word in usual_fields]
        sections[_UNUSED] = unused + sections[_UNUSED]
    return _filled_sections(sections)


def _filled_sections(sections: dict[str, list[tuple[str, str]]]) -> list[Section]:
    return [(_(heading), tuple(options)) for heading, options in sections.items() if options]


def _usual_fields(store: Store, element: str, *, is_first: bool, downward: bool) -> list[str]:
    """The attributes that are in use, and the computed fields that apply."""
    model = store.model
    declared = model.dtd.elements[element].attributes
    used = usage.attributes_in_use(store, element)
    words = [f"@{name}" for name in used if declared[name].presence is not Presence.FIXED]
    if downward:
        if is_first and element in model.records:
            words.extend(WORKFLOW)
        return words

    if not is_first:
        words.append(COUNT)
    if element in model.records:
        words.extend(RECORD_FIELDS)
    if len(model.dtd.kinds(element)) > 1:
        words.append(KIND)
    return words


@cached_until_change(500)
def _steps_by_heading(store: Store, element: str) -> dict[str, list[Step]]:
    model = store.model
    references = usage.references(store)
    children = usage.children_in_use(store, element)
    parents = usage.parents_in_use(store, element)
    records = [name for name in model.customisation.records if element in model.dtd.descendants(name)]
    is_record = element in model.records

    inside = []
    for name in children:
        inside.append(Step(Move.CHILD, name))
        inside.extend(_named_child_steps(store, element, name))

    forward = [Step(Move.FORWARD, link.target, link.attribute) for link in references if link.element == element]
    back = [Step(Move.BACK, link.element, link.attribute) for link in references if link.target == element]

    siblings = []
    if not is_record:
        for parent in parents:
            siblings.extend(usage.children_in_use(store, parent))

    above = [Step(Move.PARENT, name) for name in parents]
    above += [Step(Move.RECORD, name) for name in records if name != element and [name] != parents]

    in_record = _parts_in_use(store, [element] if is_record else records)

    unused = [Step(Move.CHILD, name) for name in allowed_children(model, element) if name not in children]
    unused += [Step(Move.PARENT, name) for name in allowed_parents(model, element) if name not in parents]

    return {
        gettext_noop("Inside it"): inside,
        gettext_noop("What it points to"): forward,
        gettext_noop("What points to it"): back,
        gettext_noop("Beside it"): [Step(Move.BESIDE, name) for name in dict.fromkeys(siblings)],
        gettext_noop("Above it"): above,
        gettext_noop("At any depth"): [Step(Move.IN_RECORD, name) for name in in_record],
        _UNUSED: unused,
    }


def _parts_in_use(store: Store, records: list[str]) -> list[str]:
    """The elements that these record elements may hold at any depth, and that the station has."""
    model = store.model
    names: list[str] = []
    for record in records:
        names.extend(model.dtd.descendants(record))
    return [name for name in dict.fromkeys(names) if usage.count_rows(store, name) and name not in model.records]


def _named_child_steps(store: Store, parent: str, child: str) -> list[Step]:
    """A step for each common value of the attribute that labels the child."""
    attribute = store.model.customisation.element(child).label_from
    if not attribute:
        return []
    path = Path.down(child, field=f"@{attribute}")
    values, _is_sample = suggest_values(store, parent, path, "", _MAX_NAMED_CHILDREN)
    return [Step(Move.NAMED_CHILD, child, attribute, value) for value, _count in values]
