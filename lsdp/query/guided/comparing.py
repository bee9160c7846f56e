"""The SQL that tests one value."""

import re
from datetime import date
from decimal import Decimal, InvalidOperation

from customisation.errors import Refusal
from customisation.settings import ValueType
from customisation.values import READERS
from lsdp.query.guided.paths import Holds
from lsdp.query.guided.queries import Condition, Test
from lsdp.query.guided.walks import Walk
from lsdp.store.engines.base import Engine
from lsdp.store.sql import Sql, all_of, among, any_of, sql
from lsdp.text import patterns
from lsdp.text.folding import composed, fold, plain

_LONGEST_SOUGHT = 200
_A_NUMBER = r"^-?([0-9]{1,18}(\.[0-9]*)?|\.[0-9]+)$"
_TYPES = {Holds.TEXT: ValueType.DECIMAL, Holds.COUNT: ValueType.INTEGER}


def compared(engine: Engine, condition: Condition, walk: Walk, holds: Holds) -> Sql:
    """For a negative test, this is what must not be found."""
    match condition.test:
        case Test.EMPTY:
            return sql("{} = ''", walk.text)
        case Test.IS | Test.IS_NOT | Test.ONE_OF | Test.EXACTLY:
            return _equal(walk, holds, condition.values)
        case Test.CONTAINS | Test.LACKS | Test.STARTS | Test.ENDS:
            return walk.testing(lambda value: holding(engine, condition, value))
        case Test.AT_LEAST | Test.AT_MOST | Test.BETWEEN:
            return _in_range(condition, walk, holds)
    return sql("{} IS NOT NULL", walk.text)


def shown(value: object, holds: Holds) -> str | None:
    """A value as either engine returns it, in one spelling."""
    if value is None:
        return None
    if holds is Holds.BOOLEAN:
        return {"1": "true", "0": "false"}.get(str(value), str(value))
    if holds is Holds.DECIMAL and re.fullmatch(r"-?[0-9.]{1,30}(e-[0-9]{1,2})?", str(value)):
        try:
            return f"{Decimal(str(value)).normalize():f}"
        except InvalidOperation:
            pass
    return str(value)


def _equal(walk: Walk, holds: Holds, values: tuple[str, ...]) -> Sql:
    if holds is Holds.TEXT:
        return walk.testing(lambda value: among(value, map(plain, values)))
    # A value that does not fit its type is found as it is written.
    typed = {value: _bound(value, holds) if holds is Holds.COUNT else _typed(value, holds) for value in values}
    unfit = [plain(value) for value, each in typed.items() if each is None]
    return any_of([among(walk.typed, [each for each in typed.values() if each is not None]), among(walk.text, unfit)])


def holding(engine: Engine, condition: Condition, value: Sql) -> Sql:
    sought, test = composed(re.sub(r"[ \t\r\n]+", " ", condition.values[0])), condition.test
    if len(sought) > _LONGEST_SOUGHT:
        raise Refusal(f"The text to look for may have {_LONGEST_SOUGHT} characters. Shorten it.")
    if condition.is_exact or patterns.has_one_form(sought):
        if test is Test.STARTS:
            return sql("SUBSTR({}, 1, {}) = {}", value, len(sought), sought)
        if test is Test.ENDS:
            return sql("SUBSTR({}, {}) = {}", value, -len(sought), sought)
        return sql("INSTR({}, {}) > 0", value, sought)
    pattern, like = patterns.blind(sought), re.sub("[!%_]", r"!\g<0>", fold(sought))
    pattern, like = {Test.STARTS: (f"^{pattern}", f"{like}%"), Test.ENDS: (f"{pattern}$", f"%{like}")}.get(
        test, (pattern, f"%{like}%")
    )
    return engine.like_if_ascii(value, like, sql("{} REGEXP {}", value, pattern))


def _in_range(condition: Condition, walk: Walk, holds: Holds) -> Sql:
    """Text that has no type is compared as a number, where it is one."""
    bounds = sorted(_bound(value, holds) for value in condition.values)
    # MariaDB warns of each text that it cannot cast, which would crowd out its warning that a pattern gave up.
    number = sql("CASE WHEN {} REGEXP {} THEN CAST({} AS DECIMAL(30, 10)) END", walk.text, _A_NUMBER, walk.text)
    value = number if holds is Holds.TEXT else walk.typed
    tests = [sql("{} >= {}", value, bounds[0])] * (condition.test is not Test.AT_MOST)
    tests += [sql("{} <= {}", value, bounds[-1])] * (condition.test is not Test.AT_LEAST)
    return all_of(tests)


def _bound(value: str, holds: Holds) -> int | float | str:
    if (typed := _typed(value, holds)) is None:
        other = ", or for letters use “starts with” or a regular expression such as ^[a-c]" * (holds is Holds.TEXT)
        raise Refusal(f"“{value}” cannot be compared here. Give {READERS[_type(holds)][1]}{other}.")
    return typed


def _typed(value: str, holds: Holds) -> int | float | str | None:
    read = READERS[_type(holds)][0](value)
    if isinstance(read, Decimal):
        return float(read)
    return read.isoformat() if isinstance(read, date) else int(read) if isinstance(read, int) else None


def _type(holds: Holds) -> ValueType:
    return _TYPES.get(holds) or ValueType(holds)
