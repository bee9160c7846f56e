"""Which elements of a monolingual model play the parts that MILE speaks of. Each is a path from an earlier one."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path as File
from typing import Any

from customisation.errors import Refusal
from customisation.toml import BadSetting, suggestion
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.query.guided.paths import Holds, Path, read_path

MODELS = File(__file__).parent / "models"
WORD = "word"
_FEATURES = ("unit_feature", "argument_feature", "head_feature", "position_feature", "syntagma_feature")


@dataclass(frozen=True)
class Role:
    label: str
    # The roles that its paths start from.
    of: tuple[str, ...]
    is_value: bool = False


ROLES = {
    "category": Role("Its category", (WORD,), True),
    "unit": Role("Semantic unit", (WORD,)),
    "unit_gloss": Role("Its gloss", ("unit",), True),
    "unit_feature": Role("Its features", ("unit",)),
    "key": Role("A key that it shares with its translations", ("unit",), True),
    "predicate": Role("Predicate", ("unit",)),
    "argument": Role("Argument", ("predicate",)),
    "argument_role": Role("Its semantic role", ("argument",), True),
    "argument_feature": Role("Its features", ("argument",)),
    "description": Role("Syntactic description", (WORD,)),
    "example": Role("Its example", ("description",), True),
    "head": Role("Head", ("description",)),
    "head_feature": Role("Its features", ("head",)),
    "position": Role("Position", ("description",)),
    "position_number": Role("Its number, if not its place in order", ("position",), True),
    "position_function": Role("Its function", ("position",), True),
    "position_optional": Role("Whether it is optional", ("position",), True),
    "position_feature": Role("Its features", ("position",)),
    "syntagma": Role("Syntagma", ("position",)),
    "syntagma_label": Role("Its label", ("syntagma",), True),
    "syntagma_feature": Role("Its features", ("syntagma",)),
    "link": Role("Link from a description to a sense", ("description",)),
    "link_unit": Role("The semantic unit that it names", ("link",)),
    "pairing": Role("Pair of a position and an argument", ("link",)),
    "pairing_position": Role("The number of its position", ("pairing",), True),
    "pairing_argument": Role("The number of its argument", ("pairing",), True),
    "feature_name": Role("Name of a feature", _FEATURES, True),
    "feature_value": Role("Value of a feature", _FEATURES, True),
}


@dataclass(frozen=True, eq=False)
class Roles:
    # The name of the shipped set, or empty for the station's own.
    origin: str
    word: str
    # For each role, its paths with the element that each starts from.
    paths: Mapping[str, list[tuple[str, Path]]]

    def elements(self, role: str) -> list[str]:
        if role == WORD:
            return [self.word]
        return list(dict.fromkeys(path.end(start) for start, path in self.paths.get(role, ()) if not path.field))

    def starts(self, role: str) -> list[str]:
        return list(dict.fromkeys(name for above in ROLES[role].of for name in self.elements(above)))

    def as_table(self, transition: Transition | None = None) -> dict[str, Any]:
        """With a transition, under the names that it gives."""
        moved = transition or Transition()
        written = {
            role: list(dict.fromkeys("/".join(it.renamed(start, moved).words) or "." for start, it in paths))
            for role, paths in self.paths.items()
        }
        return {WORD: moved.element(self.word)} | {
            role: texts if len(texts) > 1 else texts[0] for role, texts in written.items()
        }


@cache
def shipped() -> dict[str, dict[str, Any]]:
    return tomllib.loads((MODELS / "roles.toml").read_text(encoding="utf-8"))


@lru_cache(maxsize=32)
def roles_of(model: Model) -> Roles | None:
    """The station's own, or else the shipped set that suits it best."""
    if own := model.customisation.modules.get("mile", {}).get("roles"):
        return read_roles(model, own)
    found = (read_roles(model, table, name) for name, table in shipped().items())
    fitting = [each for each in found if each and "unit" in each.paths]
    return max(fitting, key=lambda each: len(each.paths) / len(shipped()[each.origin]), default=None)


def read_roles(model: Model, table: Mapping[str, Any], origin: str = "") -> Roles | None:
    """Whatever the model does not allow is left out."""
    word = model.dtd.find(str(table.get(WORD)))
    if word is None or word.name not in model.records:
        return None
    paths: dict[str, list[tuple[str, Path]]] = {}
    roles = Roles(origin, word.name, paths)
    for role in ROLES:
        found = [
            (start, path)
            for text in _texts(table, role)
            for start in roles.starts(role)
            if (path := _path(model, role, start, text))
        ]
        paths |= {role: found} if found else {}
    return roles


def check_roles(model: Model, table: Any) -> None:
    keys = ("modules", "mile", "roles")
    if not isinstance(table, Mapping) or not (roles := read_roles(model, table)):
        raise BadSetting(
            f"Name the record element of words. Choose from: {', '.join(model.customisation.records)}.", *keys, WORD
        )
    for role in (each for each in table if each != WORD):
        if role not in ROLES:
            raise BadSetting(f"There is no such role. {suggestion(role, ROLES)}", *keys, role)
        for text in _texts(table, role):
            if not any(_path(model, role, start, text) for start in roles.starts(role)):
                starts = (
                    " or ".join(f"<{each}>" for each in roles.starts(role)) or f"{ROLES[role].of[0]}, which is not set,"
                )
                wanted = "a value" if ROLES[role].is_value else "an element"
                raise BadSetting(f"“{text}” does not lead from {starts} to {wanted}. Correct the path.", *keys, role)
    if "unit" not in roles.paths:
        raise BadSetting("Say how a word leads to its semantic units.", *keys, "unit")


def words_of(text: str) -> list[str]:
    return [each for each in re.findall(r"(?:[^/\[]|\[.*?\])+", text) if each != "."]


def _texts(table: Mapping[str, Any], role: str) -> list[str]:
    given = table.get(role, [])
    return [str(each) for each in (given if isinstance(given, list) else [given])]


def _path(model: Model, role: str, start: str, text: str) -> Path | None:
    with suppress(Refusal):
        path = read_path(model, start, words_of(text))
        # A feature may be an attribute, which then gives its name and its value.
        if (
            path.holds(model, start) is not Holds.ELEMENT
            if ROLES[role].is_value
            else not path.field or role in _FEATURES
        ):
            return path
    return None
