"""Paths that lead from an element to a value inside it, such as `feat[@att='writtenForm']/@val`."""

import re
from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.errors import Refusal

_NAME = r"[^\s/\[\]@='\"|()*]+"
_STEP = re.compile(
    rf"""\s*(?: @(?P<attribute>{_NAME})
              | (?P<element>{_NAME}) (?:\[\s*@(?P<test>{_NAME})\s*=\s*(?P<value>'[^']*'|"[^"]*")\s*\])?
            ) \s*(?P<next>[/|]|\Z)""",
    re.VERBOSE,
)


@dataclass(frozen=True, slots=True)
class Step:
    """The children named `element`; with `where`, only those whose attribute has that value."""

    element: str
    where: tuple[str, str] | None = None

    def __str__(self) -> str:
        if self.where is None:
            return self.element
        attribute, value = self.where
        quote = '"' if "'" in value else "'"
        return f"{self.element}[@{attribute}={quote}{value}{quote}]"


@dataclass(frozen=True, slots=True)
class Route:
    """Steps down through children, ending at an attribute or else at the text. No steps: the element itself."""

    steps: tuple[Step, ...] = ()
    attribute: str | None = None

    def __str__(self) -> str:
        words = [str(step) for step in self.steps]
        if self.attribute:
            words.append(f"@{self.attribute}")
        return "/".join(words) or "."


@dataclass(frozen=True, slots=True)
class ValuePath:
    """Routes to try in turn: the first that finds a value counts."""

    routes: tuple[Route, ...]

    def __str__(self) -> str:
        return " | ".join(map(str, self.routes))


def parse_path(text: str) -> ValuePath:
    """Parse a path, or refuse it, saying where it goes wrong."""
    routes: list[Route] = []
    steps: list[Step] = []
    position = 0
    while match := _STEP.match(text, position):
        ends_route = match["next"] != "/"
        if match["attribute"] and not ends_route:
            break
        if match["element"] not in (None, "."):
            condition = (match["test"], match["value"][1:-1]) if match["test"] else None
            steps.append(Step(match["element"], condition))
        if ends_route:
            routes.append(Route(tuple(steps), match["attribute"]))
            steps = []
        if not match["next"]:
            return ValuePath(tuple(routes))
        position = match.end()
    message = _(
        "“%(text)s” is not a path (see character %(number)s). "
        "Write child/grandchild, @attribute, or child[@name='value']/@attribute."
    )
    raise Refusal(message % {"text": text, "number": position + 1})
