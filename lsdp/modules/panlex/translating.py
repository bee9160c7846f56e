"""Finds translations, direct and inferred, and scores them by the quality of their sources."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from math import floor, sqrt
from typing import Any, NamedTuple

from customisation.errors import Refusal
from customisation.toml import suggestion
from lsdp.modules.fixed import require_kind, table
from lsdp.modules.panlex.assertions import degraded, indexed
from lsdp.modules.panlex.languages import language
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.sql import TRUE, Sql, among, sql
from lsdp.text.folding import plain


class Expression(NamedTuple):
    key: int
    id: str
    variety: str
    text: str


class Approver(NamedTuple):
    key: int
    label: str
    quality: int
    # Its own key, negated, if it is in no group.
    group: int


class Variety(NamedTuple):
    key: int
    uid: str
    name: str


class Attestation(NamedTuple):
    """Two expressions share a meaning of this approver."""

    source: str
    target: Expression
    approver: Approver
    meaning: int


@dataclass(frozen=True)
class Path:
    via: Expression
    first: Approver
    second: Approver

    @property
    def weight(self) -> float:
        return sqrt(self.first.quality * self.second.quality)


@dataclass(frozen=True)
class Translation:
    expression: Expression
    # For an inferred one, those of both steps of all its paths.
    sources: list[Approver]
    paths: list[Path] = field(default_factory=list)

    @property
    def distance(self) -> int:
        return 2 if self.paths else 1

    @property
    def arithmetic_score(self) -> int:
        return sum(each.quality for each in _best_of_groups(self.sources))

    @property
    def score(self) -> int:
        return floor(sum(each.weight for each in self.paths) + 0.5) if self.paths else self.arithmetic_score

    @property
    def vias(self) -> list[Expression]:
        return list(dict.fromkeys(each.via for each in self.paths))

    def described(self) -> dict[str, Any]:
        """For programs."""
        paths = [
            {"text": it.via.text, "variety": it.via.variety, "sources": [it.first.label, it.second.label]}
            for it in self.paths
        ]
        return {
            "text": self.expression.text,
            "variety": self.expression.variety,
            "distance": self.distance,
            "score": self.score,
            "arithmetic_score": self.arithmetic_score,
            "sources": [each.label for each in self.sources],
            "paths": paths,
        }


@dataclass(frozen=True)
class Answer:
    # What was translated. There may be several, if only degraded text matched.
    found: list[Expression]
    is_exact: bool
    translations: list[Translation]


def translate(store: Store, text: str, source: str, target: str, distance: int) -> Answer:
    """Each translation comes once, at its least distance; the nearer first, and then the better."""
    require_kind(store, "panlex", "a PanLex station")
    source, target, text = find_variety(store, source).uid, find_variety(store, target).uid, plain(text)
    alike = [each for each in expressions_with(store, "degraded", [indexed(text)]) if each.variety == source]
    exact = [each for each in alike if each.text == text]
    found = exact or [each for each in alike if degraded(each.text) == degraded(text) != ""]
    own = {each.id for each in found}
    steps = [each for each in attestations(store, own, None if distance > 1 else target) if each.target.id not in own]
    direct = _by_target(each for each in steps if each.target.variety == target)
    translations = [Translation(each, _distinct(it.approver for it in said)) for each, said in direct.items()]
    translations += _inferred(store, steps, target, own | {each.id for each in direct}) if distance > 1 else []
    translations.sort(key=lambda each: (each.distance, -each.score, each.expression.text))
    return Answer(found, bool(exact), translations)


def attestations(store: Store, sources: Collection[str], variety: str | None) -> list[Attestation]:
    """All that shares a meaning with these expressions. Every step is a look-up in an index."""
    denotations, expressions, meanings = (table(store, each) for each in ("denotation", "expression", "meaning"))
    select = (
        "SELECT a.expression, m.approver, m.id_row, e.id_row, e.id, e.variety, e.text "
        f"FROM {denotations} a CROSS JOIN {denotations} b CROSS JOIN {expressions} e CROSS JOIN {meanings} m "
        "WHERE {} AND b.id_parent = a.id_parent AND b.expression <> a.expression AND e.id = b.expression "
        "AND m.id_row = a.id_parent AND {}"
    )
    known = approvers(store)
    # COALESCE keeps the engines from starting at the index of varieties.
    wanted = sql("COALESCE(e.variety, '') = {}", variety) if variety else TRUE
    rows = (
        row
        for batch in batched(sorted(sources))
        for row in store.run(sql(select, among(Sql("a.expression"), batch), wanted))
    )
    return sorted(Attestation(row[0], _expression(row[3:]), known[row[1]], row[2]) for row in rows if row[1] in known)


def expressions_with(store: Store, column: str, values: Iterable[str]) -> list[Expression]:
    select = f"SELECT id_row, id, variety, text FROM {table(store, 'expression')} WHERE {{}} ORDER BY id_row"
    return [_expression(row) for batch in batched(values) for row in store.run(sql(select, among(Sql(column), batch)))]


@cached_until_change(16)
def approvers(store: Store) -> dict[str, Approver]:
    rows = store.select(f"SELECT id, id_row, label, quality, cluster FROM {table(store, 'approver')}")
    return {
        name: Approver(
            key, label or name, int(quality) if quality in tuple("0123456789") else 0, -key if group is None else group
        )
        for name, key, label, quality, group in rows
    }


@cached_until_change(16)
def varieties(store: Store) -> dict[str, Variety]:
    rows = store.select(f"SELECT id_row, id, name FROM {table(store, 'variety')} WHERE id IS NOT NULL ORDER BY id")
    return {uid: Variety(key, uid, name or uid) for key, uid, name in rows}


def find_variety(store: Store, name: str) -> Variety:
    """By its UID; or by a code of its language, for the first of that."""
    known, code = varieties(store), "" if name in varieties(store) else (language(name) or ("",))[0]
    if found := known.get(name) or next((each for each in known.values() if each.uid[:3] == code), None):
        return found
    raise Refusal(
        f"The station has no variety “{name}”. {suggestion(name, known) if known else 'Load a source first.'}"
    )


def _inferred(store: Store, steps: list[Attestation], target: str, nearer: Collection[str]) -> list[Translation]:
    """A path needs two groups of sources. Within a group, the best counts."""
    first = {each.id: (each, _distinct(it.approver for it in said)) for each, said in _by_target(steps).items()}
    found = []
    for goal, said in _by_target(it for it in attestations(store, first, target) if it.target.id not in nearer).items():
        onward, paths, sources = defaultdict[str, list[Approver]](list), list[Path](), list[Approver]()
        for each in said:
            onward[each.source].append(each.approver)
        for via, ones, others in ((*first[name], second) for name, second in onward.items()):
            pairs = ((one, other) for one in _best_of_groups(ones) for other in _best_of_groups(others))
            paths += (own := [Path(via, one, other) for one, other in pairs if one.group != other.group])
            sources += (each for each in ones if any(each.group == it.first.group for it in own))
            sources += (each for each in others if any(each.group == it.second.group for it in own))
        paths.sort(key=lambda each: -each.weight)
        found += [Translation(goal, _distinct(sources), paths)] * bool(paths)
    return found


def _expression(row: tuple[Any, ...]) -> Expression:
    return Expression(row[0], row[1] or "", row[2] or "", row[3] or "")


def _by_target(found: Iterable[Attestation]) -> dict[Expression, list[Attestation]]:
    grouped = defaultdict(list)
    for each in found:
        grouped[each.target].append(each)
    return grouped


def _distinct(sources: Iterable[Approver]) -> list[Approver]:
    return sorted(set(sources), key=lambda each: (-each.quality, each.label))


def _best_of_groups(sources: Iterable[Approver]) -> list[Approver]:
    return list({each.group: each for each in reversed(_distinct(sources))}.values())
