"""Pieces of SQL that carry their parameters with them, so that a value never becomes part of the text."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any


@dataclass(frozen=True, slots=True)
class Sql:
    text: str
    parameters: tuple[Any, ...] = ()

    def __str__(self) -> str:
        """With the values written in, for people to read and to paste into the console. Only a view runs it."""
        return self.text % tuple(map(_literal, self.parameters))


TRUE, FALSE = Sql("1 = 1"), Sql("1 = 0")


def sql(template: str, *parts: object) -> Sql:
    """Each `{}` takes a part: an Sql as it is, and anything else as a parameter."""
    pieces = [part if isinstance(part, Sql) else Sql("%s", (part,)) for part in parts]
    text = template.format(*(piece.text for piece in pieces))
    return Sql(text, tuple(value for piece in pieces for value in piece.parameters))


def joined(joint: str, parts: Iterable[object]) -> Sql:
    listed = list(parts)
    return sql(joint.join(["{}"] * len(listed)), *listed)


def all_of(conditions: Iterable[Sql]) -> Sql:
    return _connected(" AND ", [each for each in conditions if each != TRUE], TRUE)


def any_of(conditions: Iterable[Sql]) -> Sql:
    return _connected(" OR ", [each for each in conditions if each != FALSE], FALSE)


def negated(condition: Sql) -> Sql:
    """True also where the condition is NULL."""
    return sql("({}) IS NOT TRUE", condition)


def among(value: Sql, values: Iterable[object]) -> Sql:
    listed = tuple(values)
    return sql("{} IN ({})", value, Sql(", ".join(["%s"] * len(listed)), listed)) if listed else FALSE


def _connected(joint: str, conditions: list[Sql], neutral: Sql) -> Sql:
    return sql("({})", joined(joint, conditions)) if len(conditions) > 1 else next(iter(conditions), neutral)


def _literal(value: object) -> str:
    if isinstance(value, int | float | Decimal):
        return str(value + 0)
    return "'{}'".format(str(value).replace("'", "''"))
