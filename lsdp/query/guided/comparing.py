"""The SQL that tests one value."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal, InvalidOperation

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.settings import ValueType
from customisation.values import READERS
from lsdp.query.guided.paths import PathType
from lsdp.query.guided.queries import Condition, Test
from lsdp.query.guided.walks import Walk
from lsdp.store.engines.base import Engine
from lsdp.store.sql import Sql, all_of, any_of, sql, sql_in
from lsdp.text import patterns
from lsdp.text.folding import fold, normalise_text, to_nfc

_MAX_SOUGHT_LENGTH = 200
_NUMBER_PATTERN = r"^-?([0-9]{1,18}(\.[0-9]*)?|\.[0-9]+)$"
_STORED_DECIMAL = re.compile(r"-?[0-9.]{1,30}(e-[0-9]{1,2})?")
_STORED_BOOLEANS = {"1": "true", "0": "false"}
# How values are compared that have no type of their own.
_IMPLIED_TYPES = {PathType.TEXT: ValueType.DECIMAL, PathType.COUNT: ValueType.INTEGER}


def comparison(engine: Engine, condition: Condition, walk: Walk, holds: PathType) -> Sql:
    """The SQL that tests the value at the end of a walk. For a negative test, this is what must not be found."""
    match condition.test:
        case Test.EMPTY:
            return sql("{} = ''", walk.text)
        case Test.IS | Test.IS_NOT | Test.ONE_OF | Test.EXACTLY:
            return _equality_test(walk, holds, condition.values)
        case Test.CONTAINS | Test.LACKS | Test.STARTS | Test.ENDS:
            return walk.test_text(lambda value: _substring_test(engine, condition, value))
        case Test.AT_LEAST | Test.AT_MOST | Test.BETWEEN:
            return _range_test(condition, walk, holds)
    return sql("{} IS NOT NULL", walk.text)


def display_value(value: object, holds: PathType) -> str | None:
    """A value from the database as text, spelled alike whichever engine returned it."""
    if value is None:
        return None
    text = str(value)
    if holds is PathType.BOOLEAN:
        return _STORED_BOOLEANS.get(text, text)
    if holds is PathType.DECIMAL and _STORED_DECIMAL.fullmatch(text):
        with suppress(InvalidOperation):
            return f"{Decimal(text).normalize():f}"
    return text


def _equality_test(walk: Walk, holds: PathType, values: tuple[str, ...]) -> Sql:
    if holds is PathType.TEXT:
        return walk.test_text(lambda value: sql_in(value, map(normalise_text, values)))

    parse = _parse_or_refuse if holds is PathType.COUNT else _parse
    typed_values = []
    misfits = []
    for value in dict.fromkeys(values):
        typed = parse(value, holds)
        if typed is None:
            # A value that does not fit its type is found as it is written.
            misfits.append(normalise_text(value))
        else:
            typed_values.append(typed)
    return any_of([sql_in(walk.typed, typed_values), sql_in(walk.text, misfits)])


def _substring_test(engine: Engine, condition: Condition, value: Sql) -> Sql:
    sought = to_nfc(re.sub(r"[ \t\r\n]+", " ", condition.values[0]))
    if len(sought) > _MAX_SOUGHT_LENGTH:
        message = _("The text to look for may have %(limit)s characters. Shorten it.")
        raise Refusal(message % {"limit": _MAX_SOUGHT_LENGTH})

    if condition.is_exact or patterns.has_one_form(sought):
        if condition.test is Test.STARTS:
            return sql("SUBSTR({}, 1, {}) = {}", value, len(sought), sought)
        if condition.test is Test.ENDS:
            return sql("SUBSTR({}, {}) = {}", value, -len(sought), sought)
        return sql("INSTR({}, {}) > 0", value, sought)

    pattern = patterns.insensitive_pattern(sought)
    like = re.sub("[!%_]", r"!\g<0>", fold(sought))
    if condition.test is Test.STARTS:
        pattern = f"^{pattern}"
        like = f"{like}%"
    elif condition.test is Test.ENDS:
        pattern = f"{pattern}$"
        like = f"%{like}"
    else:
        like = f"%{like}%"
    return engine.like_if_ascii(value, like, sql("{} REGEXP {}", value, pattern))


def _range_test(condition: Condition, walk: Walk, holds: PathType) -> Sql:
    """Text that has no type is compared as a number, where it is one."""
    bounds = sorted(_parse_or_refuse(value, holds) for value in condition.values)
    if holds is PathType.TEXT:
        # MariaDB warns of each text that it cannot cast, which would crowd out its warning that a pattern gave up.
        as_number = "CASE WHEN {} REGEXP {} THEN CAST({} AS DECIMAL(30, 10)) END"
        value = sql(as_number, walk.text, _NUMBER_PATTERN, walk.text)
    else:
        value = walk.typed

    tests = []
    if condition.test is not Test.AT_MOST:
        tests.append(sql("{} >= {}", value, bounds[0]))
    if condition.test is not Test.AT_LEAST:
        tests.append(sql("{} <= {}", value, bounds[-1]))
    return all_of(tests)


def _parse_or_refuse(value: str, holds: PathType) -> int | float | str:
    typed = _parse(value, holds)
    if typed is not None:
        return typed

    if holds is PathType.TEXT:
        message = _(
            "“%(value)s” cannot be compared here. Give %(expected)s, "
            "or for letters use “starts with” or a regular expression such as ^[a-c]."
        )
    else:
        message = _("“%(value)s” cannot be compared here. Give %(expected)s.")
    _read, expected = READERS[_value_type(holds)]
    raise Refusal(message % {"value": value, "expected": expected})


def _parse(value: str, holds: PathType) -> int | float | str | None:
    """The value as a parameter to compare with a typed column; None if it does not fit the type."""
    read, _expected = READERS[_value_type(holds)]
    parsed = read(value)
    if isinstance(parsed, Decimal):
        return float(parsed)
    if isinstance(parsed, date):
        return parsed.isoformat()
    if isinstance(parsed, int):
        return int(parsed)  # It may be a bool.
    return None


def _value_type(holds: PathType) -> ValueType:
    return _IMPLIED_TYPES.get(holds) or ValueType(holds)
