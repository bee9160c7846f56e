"""Paths that lead from an element to a value inside it, such as `feat[@att='writtenForm']/@val`."""

import re
from dataclasses import dataclass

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
    routes: list[Route] = []
    steps: list[Step] = []
    position = 0
    while match := _STEP.match(text, position):
        if match["attribute"] and match["next"] == "/":
            break
        if match["element"] not in (None, "."):
            steps.append(Step(match["element"], (match["test"], match["value"][1:-1]) if match["test"] else None))
        if match["next"] != "/":
            routes.append(Route(tuple(steps), match["attribute"]))
            steps = []
        if not match["next"]:
            return ValuePath(tuple(routes))
        position = match.end()
    raise Refusal(
        f"“{text}” is not a path (see character {position + 1}). "
        "Write child/grandchild, @attribute, or child[@name='value']/@attribute."
    )
