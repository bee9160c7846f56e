"""A query as a sentence."""

from generator.model import Model, humanise
from lsdp.query.guided.paths import COUNT, KIND, OF_RECORDS, Move, Path, Step
from lsdp.query.guided.queries import LISTING, Condition, Group, Match, Query, Scope, Test
from lsdp.store.database import Store
from lsdp.store.models import SavedQuery

_VALUES_SHOWN = 6
_NEGATIVE = (Test.MISSING, Test.IS_NOT, Test.LACKS, Test.EXACTLY)


def sentence(store: Store, query: Query) -> str:
    subject = f"Every {store.model.label(query.element)}"
    return f"{subject} where {_parts(store, query.element, query.where)}." if query.where.is_finished else f"{subject}."


def step_words(model: Model, start: str, step: Step) -> str:
    label = model.label(step.element)
    match step.move:
        case Move.NAMED_CHILD:
            return f"{label} {humanise(step.value)}"
        case Move.PARENT:
            return f"its parent {label}"
        case Move.BESIDE:
            return f"{label} beside it"
        case Move.RECORD:
            return f"its {label}"
        case Move.IN_RECORD:
            return f"{label} anywhere in the record"
        case Move.FORWARD:
            return f"{model.label(start, step.attribute)} → {label}"
        case Move.BACK:
            return f"{label} pointing here by {model.label(step.element, step.attribute)}"
    return label


def field_words(model: Model, element: str, field: str) -> str:
    return {COUNT: "how many", KIND: "its kind", **OF_RECORDS}.get(field) or model.label(element, field[1:])


def path_words(model: Model, start: str, path: Path) -> str:
    starts = [start, *(step.element for step in path.steps)]
    words = [step_words(model, *pair) for pair in zip(starts, path.steps, strict=False)]
    if path.field == COUNT:
        return f"number of {' › '.join(words)}"
    return " › ".join([*words, *([field_words(model, starts[-1], path.field)] if path.field else [])]) or model.label(
        start
    )


def _parts(store: Store, element: str, group: Group) -> str:
    parts = [
        _group(store, element, part) if isinstance(part, Group) else _condition(store, element, part)
        for part in group.finished
    ]
    if group.match is Match.NONE:
        return f"it is not so that {' or '.join(parts)}" if len(parts) == 1 else f"neither {' nor '.join(parts)}"
    return (" and " if group.match is Match.ALL else " or ").join(parts)


def _group(store: Store, start: str, group: Group) -> str:
    inner = f"({_parts(store, group.path.end(start), group)})"
    if not group.path.steps:
        return inner
    scope = "in some" if group.scope is Scope.SAME and len(group.finished) == 1 else group.scope.label
    return f"{scope} {path_words(store.model, start, group.path).removeprefix('its ')} {inner}"


def _condition(store: Store, start: str, condition: Condition) -> str:
    model, path, test = store.model, condition.path, condition.test
    subject = path_words(model, start, path) if path.words else "it"
    if path.field == COUNT:
        subject = f"the {subject}"
    elif test not in _NEGATIVE and _may_repeat(model, start, path):
        subject = f"any {subject}" if path.steps[0].goes_down else subject
    values = [value if path.field == COUNT else f"“{value}”" for value in condition.values]
    if test is Test.TYPE:
        named = store.objects(SavedQuery).filter(pk=int(it) if (it := condition.values[0][:9]).isdecimal() else 0)
        values = [f"“{each.name}”" for each in named] or ["that was deleted"]
    if test in LISTING and len(values) > _VALUES_SHOWN + 1:
        values[_VALUES_SHOWN:] = [f"and {len(values) - _VALUES_SHOWN} more"]
    words = [subject, str(test.label), (", " if test in LISTING else " and ").join(values)]
    return " ".join(filter(None, [*words, "as spelled" * condition.is_exact]))


def _may_repeat(model: Model, start: str, path: Path) -> bool:
    starts = [start, *(step.element for step in path.steps)]
    pairs = zip(starts, path.steps, strict=False)
    return any(step.move is Move.CHILD and model.dtd.elements[above].may_repeat(step.element) for above, step in pairs)
