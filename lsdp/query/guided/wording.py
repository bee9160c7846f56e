"""Puts a query, and its paths, into words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from generator.model import Model, humanise
from lsdp.query.guided.paths import COUNT, KIND, RECORD_FIELDS, Move, Path, Step
from lsdp.query.guided.queries import LIST_TESTS, Condition, Group, Match, Query, Scope, Test
from lsdp.store.database import Store
from lsdp.store.models import SavedQuery

_VALUES_SHOWN = 6
_MAX_KEY_DIGITS = 9
# These are about all the values that a path reaches, so “any” would mislead.
_TESTS_OF_ALL_VALUES = (Test.MISSING, Test.IS_NOT, Test.LACKS, Test.EXACTLY)


def describe_query(store: Store, query: Query) -> str:
    """A query as a sentence."""
    label = store.model.label(query.element)
    if not query.where.is_finished:
        return _("Every %(element)s.") % {"element": label}
    conditions = _parts_words(store, query.element, query.where)
    return _("Every %(element)s where %(conditions)s.") % {"element": label, "conditions": conditions}


def step_words(model: Model, start: str, step: Step) -> str:
    """The label of a step that is taken from the element `start`."""
    label = model.label(step.element)
    match step.move:
        case Move.NAMED_CHILD:
            return f"{label} {humanise(step.value)}"
        case Move.PARENT:
            return _("its parent %(element)s") % {"element": label}
        case Move.BESIDE:
            return _("%(element)s beside it") % {"element": label}
        case Move.RECORD:
            return _("its %(element)s") % {"element": label}
        case Move.IN_RECORD:
            return _("%(element)s anywhere in the record") % {"element": label}
        case Move.FORWARD:
            return f"{model.label(start, step.attribute)} → {label}"
        case Move.BACK:
            attribute = model.label(step.element, step.attribute)
            return _("%(element)s pointing here by %(attribute)s") % {"element": label, "attribute": attribute}
    return label


def field_words(model: Model, element: str, field: str) -> str:
    """The label of an attribute or a computed field."""
    if field == COUNT:
        return _("how many")
    if field == KIND:
        return _("its kind")
    if field in RECORD_FIELDS:
        return str(RECORD_FIELDS[field])
    return model.label(element, field[1:])


def path_words(model: Model, start: str, path: Path) -> str:
    """The label of a whole path."""
    words = [step_words(model, source, step) for source, step in _steps_with_sources(start, path)]
    if path.field == COUNT:
        return _("number of %(path)s") % {"path": " › ".join(words)}
    if path.field:
        words.append(field_words(model, path.end(start), path.field))
    return " › ".join(words) or model.label(start)


def _steps_with_sources(start: str, path: Path) -> list[tuple[str, Step]]:
    """Each step, after the element that it is taken from."""
    sources = [start, *(step.element for step in path.steps)]
    return list(zip(sources, path.steps, strict=False))


def _parts_words(store: Store, element: str, group: Group) -> str:
    parts = []
    for part in group.finished:
        if isinstance(part, Group):
            parts.append(_group_words(store, element, part))
        else:
            parts.append(_condition_words(store, element, part))

    if group.match is Match.ALL:
        return _(" and ").join(parts)
    if group.match is not Match.NONE:
        return _(" or ").join(parts)
    if len(parts) == 1:
        return _("it is not so that %(condition)s") % {"condition": parts[0]}
    return _("neither %(conditions)s") % {"conditions": _(" nor ").join(parts)}


def _group_words(store: Store, start: str, group: Group) -> str:
    parts = _parts_words(store, group.path.end(start), group)
    if not group.path.steps:
        return f"({parts})"
    is_single = group.scope is Scope.SAME and len(group.finished) == 1
    scope = _("in some") if is_single else group.scope.label
    # Translators: The start of “its %(element)s”, which is dropped after “in every” and the like.
    path = path_words(store.model, start, group.path).removeprefix(_("its "))
    return f"{scope} {path} ({parts})"


def _condition_words(store: Store, start: str, condition: Condition) -> str:
    words = [_subject_words(store.model, start, condition), str(condition.test.label), _values_words(store, condition)]
    if condition.is_exact:
        words.append(_("as spelled"))
    return " ".join(filter(None, words))


def _subject_words(model: Model, start: str, condition: Condition) -> str:
    path = condition.path
    if not path.words:
        return _("it")
    subject = path_words(model, start, path)
    if path.field == COUNT:
        # Translators: The count is “number of …”.
        return _("the %(count)s") % {"count": subject}
    if condition.test not in _TESTS_OF_ALL_VALUES and _may_repeat(model, start, path) and path.steps[0].goes_down:
        return _("any %(path)s") % {"path": subject}
    return subject


def _values_words(store: Store, condition: Condition) -> str:
    if condition.test is Test.TYPE:
        return _type_words(store, condition.values[0])

    values = list(condition.values)
    if condition.path.field != COUNT:
        values = [f"“{value}”" for value in values]
    if condition.test not in LIST_TESTS:
        return _(" and ").join(values)

    left_out = len(values) - _VALUES_SHOWN
    if left_out > 1:
        more = ngettext("and %(count)s more", "and %(count)s more", left_out) % {"count": left_out}
        values = [*values[:_VALUES_SHOWN], more]
    return ", ".join(values)


def _type_words(store: Store, written_key: str) -> str:
    digits = written_key[:_MAX_KEY_DIGITS]
    key = int(digits) if digits.isdecimal() else 0
    saved_type = store.objects(SavedQuery).filter(pk=key).first()
    return f"“{saved_type.name}”" if saved_type else _("that was deleted")


def _may_repeat(model: Model, start: str, path: Path) -> bool:
    return any(
        step.move is Move.CHILD and model.dtd.elements[source].may_repeat(step.element)
        for source, step in _steps_with_sources(start, path)
    )
