"""The changes of DTD that a station has been through. By them, what was written under an old model is read today."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from math import inf
from typing import Self

from generator.evolution.transition import Transition, in_turn
from lsdp.markup.tree import Element
from lsdp.store.database import Store
from lsdp.store.history.converting import convert_tree
from lsdp.store.models import ModelVersion


@dataclass(frozen=True)
class DtdChange:
    """How the data came to one version. Stations in use depend on its JSON."""

    forward: Transition
    back: Transition
    # Each DOCTYPE that was replaced, with the keys of its documents.
    doctypes: Mapping[str, list[int]] = field(default_factory=dict)
    # For an element, the few fields that it gained, which forms then show though nobody uses them yet.
    novelties: Mapping[str, list[str]] = field(default_factory=dict)
    # The earlier version that this one goes back to, if it does.
    returns_to: int | None = None
    # The bulk edit that holds what `back` cannot undo.
    edit: int | None = None

    def to_text(self) -> str:
        data = vars(self) | {"forward": self.forward.to_json(), "back": self.back.to_json()}
        return json.dumps(data, ensure_ascii=False)

    @classmethod
    @lru_cache(maxsize=256)
    def from_text(cls, text: str) -> Self:
        data = json.loads(text)
        return cls(**data | {way: Transition.from_json(data[way]) for way in ("forward", "back")})


def passages(store: Store, since: int = 0) -> dict[int, DtdChange]:
    """By version, the earliest first."""
    versions = store.objects(ModelVersion).filter(number__gt=since).exclude(passage="").order_by("number")
    return {number: DtdChange.from_text(text) for number, text in versions.values_list("number", "passage")}


def standing(store: Store, since: int, until: float = inf) -> list[DtdChange]:
    """Those after a version, less the ones that were taken back, and less their taking back."""
    lines: dict[int, list[DtdChange]] = {since: []}
    for number, passage in (each for each in passages(store, since).items() if each[0] <= until):
        earlier = [each for each in lines if each <= (passage.returns_to or 0)]
        lines[number] = lines[earlier[-1]] if earlier else [*lines[max(lines)], passage]
    return lines[max(lines)]


def bring_up_to_date(store: Store, tree: Element, version: int) -> Element:
    """Gives a tree the names and values of today's model. Nothing is dropped from it."""
    if version < store.state.model_version:
        for passage in standing(store, version):
            convert_tree(tree, passage.forward)
    return tree


def as_it_read(store: Store, tree: Element, version: int, then: int) -> Element:
    """Gives a tree of `version` the values that it had under the model `then`, and the names of today."""
    for passage in standing(store, version, then):
        convert_tree(tree, passage.forward)
    for passage in reversed(standing(store, then, version)):
        convert_tree(tree, passage.back)
    since = transition_since(store, then)
    convert_tree(tree, Transition(since.elements, since.attributes, children=since.children))
    return tree


def transition_since(store: Store, version: int) -> Transition:
    return in_turn(each.forward for each in standing(store, version))
