"""Pieces of SQL that carry their parameters with them, so that a value never becomes part of the text."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any


@dataclass(frozen=True, slots=True)
class Sql:
    """A piece of SQL, with a `%s` in its text for each of its parameters."""

    text: str
    parameters: tuple[Any, ...] = ()

    def __str__(self) -> str:
        """Write the values in, for people to read and to paste into the console. Only a view is run in this form."""
        return self.text % tuple(map(_literal, self.parameters))


TRUE = Sql("1 = 1")
FALSE = Sql("1 = 0")


def sql(template: str, *parts: object) -> Sql:
    """Fill each `{}` of a template with a part: an Sql as it is, and anything else as a parameter."""
    pieces = [part if isinstance(part, Sql) else Sql("%s", (part,)) for part in parts]
    text = template.format(*(piece.text for piece in pieces))
    return Sql(text, tuple(value for piece in pieces for value in piece.parameters))


def join_sql(joint: str, parts: Iterable[object]) -> Sql:
    """Join parts, as `sql` takes them, with the text `joint` between."""
    part_list = list(parts)
    template = joint.join(["{}"] * len(part_list))
    return sql(template, *part_list)


def all_of(conditions: Iterable[Sql]) -> Sql:
    """Join conditions with AND. With none, the result is TRUE."""
    return _combine(" AND ", conditions, neutral=TRUE)


def any_of(conditions: Iterable[Sql]) -> Sql:
    """Join conditions with OR. With none, the result is FALSE."""
    return _combine(" OR ", conditions, neutral=FALSE)


def sql_not(condition: Sql) -> Sql:
    """Return the opposite of a condition. Unlike NOT, it is true where the condition is NULL."""
    return sql("({}) IS NOT TRUE", condition)


def sql_in(value: Sql, values: Iterable[object]) -> Sql:
    """Return `value IN (…)`, or FALSE if there are no values."""
    parameters = tuple(values)
    if not parameters:
        return FALSE
    placeholders = ", ".join(["%s"] * len(parameters))
    return sql("{} IN ({})", value, Sql(placeholders, parameters))


def _combine(operator: str, conditions: Iterable[Sql], neutral: Sql) -> Sql:
    needed = [condition for condition in conditions if condition != neutral]
    if not needed:
        return neutral
    if len(needed) == 1:
        return needed[0]
    return sql("({})", join_sql(operator, needed))


def _literal(value: object) -> str:
    if isinstance(value, int | float | Decimal):
        return str(value + 0)  # Adding 0 turns a bool into a number.
    escaped = str(value).replace("'", "''")
    return f"'{escaped}'"
