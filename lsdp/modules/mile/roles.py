"""Which elements of a monolingual model play the parts that MILE speaks of. Each is a path from an earlier one."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path as File
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Refusal
from customisation.toml import BadSetting, suggestion
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.query.guided.paths import Path, PathType, read_path

if TYPE_CHECKING:
    from django.utils.functional import _StrOrPromise

MODELS = File(__file__).parent / "models"
WORD = "word"
# The path that stays on the element where it starts.
ITSELF = "."
_FEATURE_ROLES = ("unit_feature", "argument_feature", "head_feature", "position_feature", "syntagma_feature")
# The text between two slashes. A slash inside square brackets does not count.
_PATH_WORD = re.compile(r"(?:[^/\[]|\[.*?\])+")


@dataclass(frozen=True)
class Role:
    """A part that an element or a value can play."""

    label: "_StrOrPromise"
    # The roles that its paths start from.
    starts_from: tuple[str, ...]
    is_value: bool = False


ROLES = {
    "category": Role(gettext_lazy("Its category"), (WORD,), is_value=True),
    "unit": Role(gettext_lazy("Semantic unit"), (WORD,)),
    "unit_gloss": Role(gettext_lazy("Its gloss"), ("unit",), is_value=True),
    "unit_feature": Role(gettext_lazy("Its features"), ("unit",)),
    "key": Role(gettext_lazy("A key that it shares with its translations"), ("unit",), is_value=True),
    "predicate": Role(gettext_lazy("Predicate"), ("unit",)),
    "argument": Role(gettext_lazy("Argument"), ("predicate",)),
    "argument_role": Role(gettext_lazy("Its semantic role"), ("argument",), is_value=True),
    "argument_feature": Role(gettext_lazy("Its features"), ("argument",)),
    "description": Role(gettext_lazy("Syntactic description"), (WORD,)),
    "example": Role(gettext_lazy("Its example"), ("description",), is_value=True),
    "head": Role(gettext_lazy("Head"), ("description",)),
    "head_feature": Role(gettext_lazy("Its features"), ("head",)),
    "position": Role(gettext_lazy("Position"), ("description",)),
    "position_number": Role(gettext_lazy("Its number, if not its place in order"), ("position",), is_value=True),
    "position_function": Role(gettext_lazy("Its function"), ("position",), is_value=True),
    "position_optional": Role(gettext_lazy("Whether it is optional"), ("position",), is_value=True),
    "position_feature": Role(gettext_lazy("Its features"), ("position",)),
    "syntagma": Role(gettext_lazy("Syntagma"), ("position",)),
    "syntagma_label": Role(gettext_lazy("Its label"), ("syntagma",), is_value=True),
    "syntagma_feature": Role(gettext_lazy("Its features"), ("syntagma",)),
    "link": Role(gettext_lazy("Link from a description to a sense"), ("description",)),
    "link_unit": Role(gettext_lazy("The semantic unit that it names"), ("link",)),
    "pairing": Role(gettext_lazy("Pair of a position and an argument"), ("link",)),
    "pairing_position": Role(gettext_lazy("The number of its position"), ("pairing",), is_value=True),
    "pairing_argument": Role(gettext_lazy("The number of its argument"), ("pairing",), is_value=True),
    "feature_name": Role(gettext_lazy("Name of a feature"), _FEATURE_ROLES, is_value=True),
    "feature_value": Role(gettext_lazy("Value of a feature"), _FEATURE_ROLES, is_value=True),
}


@dataclass(frozen=True, eq=False)
class Roles:
    """The roles of one model, parsed."""

    # The name of the shipped set, or empty for the station's own.
    origin: str
    # The record element of words.
    word: str
    # For each role, its paths with the element that each starts from.
    paths: Mapping[str, list[tuple[str, Path]]]

    def elements(self, role: str) -> list[str]:
        """The elements that play a role."""
        if role == WORD:
            return [self.word]
        ends = [path.end(start) for start, path in self.paths.get(role, ()) if not path.field]
        return list(dict.fromkeys(ends))

    def starts(self, role: str) -> list[str]:
        """The elements from which a role's paths can start."""
        elements: list[str] = []
        for parent_role in ROLES[role].starts_from:
            elements += self.elements(parent_role)
        return list(dict.fromkeys(elements))

    def as_table(self, transition: Transition | None = None) -> dict[str, Any]:
        """The roles as a table of the customisation. With a transition, under the names that it gives."""
        transition = transition or Transition()
        table: dict[str, Any] = {WORD: transition.element(self.word)}
        for role, paths in self.paths.items():
            written = [write_path(path.renamed(start, transition)) for start, path in paths]
            texts = list(dict.fromkeys(written))
            table[role] = texts if len(texts) > 1 else texts[0]
        return table


@cache
def shipped_roles() -> dict[str, dict[str, Any]]:
    """The tables of roles for well-known models, by name."""
    return tomllib.loads((MODELS / "roles.toml").read_text(encoding="utf-8"))


@lru_cache(maxsize=32)
def roles_of(model: Model) -> Roles | None:
    """The station's own roles, or else the shipped set of which the largest share fits its model."""
    if own_table := model.customisation.modules.get("mile", {}).get("roles"):
        return read_roles(model, own_table)
    fitting = []
    for name, table in shipped_roles().items():
        roles = read_roles(model, table, name)
        if roles and "unit" in roles.paths:
            fitting.append(roles)
    return max(fitting, key=lambda roles: len(roles.paths) / len(shipped_roles()[roles.origin]), default=None)


def read_roles(model: Model, table: Mapping[str, Any], origin: str = "") -> Roles | None:
    """Parse a table of roles, leaving out whatever the model does not allow. None if words are not records."""
    word = model.dtd.find(str(table.get(WORD)))
    if word is None or word.name not in model.records:
        return None
    # Filled in as we go, since each role starts from earlier ones.
    paths: dict[str, list[tuple[str, Path]]] = {}
    roles = Roles(origin, word.name, paths)
    for role in ROLES:
        for text in _path_texts(table, role):
            for start in roles.starts(role):
                if path := _parse_path(model, role, start, text):
                    paths.setdefault(role, []).append((start, path))
    return roles


def check_roles(model: Model, table: Any) -> None:
    """Raise `BadSetting` for the first thing that `read_roles` would leave out."""
    keys = ("modules", "mile", "roles")
    roles = read_roles(model, table) if isinstance(table, Mapping) else None
    if roles is None:
        message = _("Name the record element of words. Choose from: %(names)s.")
        raise BadSetting(message % {"names": ", ".join(model.customisation.records)}, *keys, WORD)
    for role in table:
        if role == WORD:
            continue
        if role not in ROLES:
            message = _("There is no such role. %(suggestion)s")
            raise BadSetting(message % {"suggestion": suggestion(role, ROLES)}, *keys, role)
        for text in _path_texts(table, role):
            if not any(_parse_path(model, role, start, text) for start in roles.starts(role)):
                raise BadSetting(_bad_path_message(roles, role, text), *keys, role)
    if "unit" not in roles.paths:
        raise BadSetting(_("Say how a word leads to its semantic units."), *keys, "unit")


def write_path(path: Path) -> str:
    """A path as it is written in a table of roles."""
    return "/".join(path.words) or ITSELF


def _bad_path_message(roles: Roles, role: str, text: str) -> str:
    starts = _(" or ").join(f"<{element}>" for element in roles.starts(role))
    if not starts:
        starts = _("%(role)s, which is not set,") % {"role": ROLES[role].starts_from[0]}
    if ROLES[role].is_value:
        message = _("“%(path)s” does not lead from %(start)s to a value. Correct the path.")
    else:
        message = _("“%(path)s” does not lead from %(start)s to an element. Correct the path.")
    return message % {"path": text, "start": starts}


def _path_texts(table: Mapping[str, Any], role: str) -> list[str]:
    setting = table.get(role, [])
    if isinstance(setting, list):
        return [str(text) for text in setting]
    return [str(setting)]


def _parse_path(model: Model, role: str, start: str, text: str) -> Path | None:
    """Parse a path, or return None unless it leads to what the role needs."""
    words = [word for word in _PATH_WORD.findall(text) if word != ITSELF]
    with suppress(Refusal):
        path = read_path(model, start, words)
        if ROLES[role].is_value:
            is_suitable = path.holds(model, start) is not PathType.ELEMENT
        else:
            # A feature may be an attribute, which then gives its name and its value.
            is_suitable = not path.field or role in _FEATURE_ROLES
        if is_suitable:
            return path
    return None
