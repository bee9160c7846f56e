"""The changes of DTD that a station has been through. By them, what was written under an old model is read today."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from math import inf
from typing import Self

from generator.evolution.transition import Transition, compose_transitions
from lsdp.markup.tree import Element
from lsdp.store.database import Store
from lsdp.store.history.converting import convert_tree
from lsdp.store.models import ModelVersion


@dataclass(frozen=True)
class DtdChange:
    """How the data was converted to one version of the model, and how to convert it back.

    It is stored as JSON in `ModelVersion.passage`, so stations in use depend on the names of its fields.
    """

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
        data["forward"] = Transition.from_json(data["forward"])
        data["back"] = Transition.from_json(data["back"])
        return cls(**data)


def dtd_changes_by_version(store: Store, since: int = 0) -> dict[int, DtdChange]:
    """Return the changes of DTD after version `since`, by the version that each led to, the earliest first."""
    versions = store.objects(ModelVersion).filter(number__gt=since).exclude(passage="").order_by("number")
    return {number: DtdChange.from_text(text) for number, text in versions.values_list("number", "passage")}


def dtd_changes_in_effect(store: Store, since: int, until: float = inf) -> list[DtdChange]:
    """Return the changes after a version that are still in effect: not those taken back, nor their taking back."""
    # For each version, the changes that lead there from `since`.
    routes: dict[int, list[DtdChange]] = {since: []}
    latest = since
    for number, dtd_change in dtd_changes_by_version(store, since).items():
        if number > until:
            break
        earlier = [version for version in routes if version <= (dtd_change.returns_to or 0)]
        if earlier:
            routes[number] = routes[earlier[-1]]
        else:
            routes[number] = [*routes[latest], dtd_change]
        latest = number
    return routes[latest]


def bring_up_to_date(store: Store, tree: Element, version: int) -> Element:
    """Give a tree of `version` the names and values of today's model, in place. Nothing is dropped."""
    if version < store.state.model_version:
        for dtd_change in dtd_changes_in_effect(store, version):
            convert_tree(tree, dtd_change.forward)
    return tree


def with_values_of_version(store: Store, tree: Element, version: int, then: int) -> Element:
    """Give a tree of `version` the values that it had under the model `then`, and the names of today."""
    for dtd_change in dtd_changes_in_effect(store, version, then):
        convert_tree(tree, dtd_change.forward)
    for dtd_change in reversed(dtd_changes_in_effect(store, then, version)):
        convert_tree(tree, dtd_change.back)
    since = transition_since(store, then)
    renames_only = Transition(since.elements, since.attributes, children=since.children)
    convert_tree(tree, renames_only)
    return tree


def transition_since(store: Store, version: int) -> Transition:
    """Return one transition that leads from a version to today's model."""
    return compose_transitions(dtd_change.forward for dtd_change in dtd_changes_in_effect(store, version))
