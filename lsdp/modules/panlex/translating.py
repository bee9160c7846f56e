"""Finds translations, direct and inferred, and scores them by the quality of their sources."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from math import floor, sqrt
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from lsdp.modules.fixed import quoted_table, require_kind
from lsdp.modules.panlex.assertions import QUALITIES, degraded, degraded_key
from lsdp.modules.panlex.languages import language_code
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.sql import TRUE, Sql, sql, sql_in
from lsdp.text.folding import normalise_text

# The distances of a translation: it shares a meaning with the word, or is reached through a third expression.
DIRECT = 1
INFERRED = 2


class Expression(NamedTuple):
    """A stored expression."""

    key: int
    id: str
    variety: str
    text: str


class Approver(NamedTuple):
    """A stored source of translations."""

    key: int
    label: str
    quality: int
    # Those of one group are not independent. It is its own key, negated, if it is in no group.
    group: int


class Variety(NamedTuple):
    """A stored language variety."""

    key: int
    uid: str
    name: str


class Attestation(NamedTuple):
    """Two expressions share a meaning of this approver."""

    # The ID of the expression that was asked about.
    source: str
    target: Expression
    approver: Approver
    # The key of the meaning.
    meaning: int


@dataclass(frozen=True)
class Path:
    """One way to an inferred translation: the expression between, and the approver of each step."""

    via: Expression
    first: Approver
    second: Approver

    @property
    def weight(self) -> float:
        """The geometric mean of the two qualities."""
        return sqrt(self.first.quality * self.second.quality)


@dataclass(frozen=True)
class Translation:
    """One translation, with its evidence. Only an inferred one has paths."""

    expression: Expression
    # For an inferred one, those of both steps of all its paths.
    sources: list[Approver]
    paths: list[Path] = field(default_factory=list)

    @property
    def distance(self) -> int:
        return INFERRED if self.paths else DIRECT

    @property
    def arithmetic_score(self) -> int:
        """The sum of the qualities of its sources, with each group counted once."""
        return sum(approver.quality for approver in _best_of_groups(self.sources))

    @property
    def score(self) -> int:
        """For an inferred one, the sum of its paths' weights, with a half rounded up."""
        if not self.paths:
            return self.arithmetic_score
        return floor(sum(path.weight for path in self.paths) + 0.5)

    @property
    def intermediates(self) -> list[Expression]:
        """The expressions that its paths go through."""
        return list(dict.fromkeys(path.via for path in self.paths))

    def as_json(self) -> dict[str, Any]:
        """It as JSON, for the API and the command."""
        paths = [
            {"text": path.via.text, "variety": path.via.variety, "sources": [path.first.label, path.second.label]}
            for path in self.paths
        ]
        return {
            "text": self.expression.text,
            "variety": self.expression.variety,
            "distance": self.distance,
            "score": self.score,
            "arithmetic_score": self.arithmetic_score,
            "sources": [approver.label for approver in self.sources],
            "paths": paths,
        }


@dataclass(frozen=True)
class Answer:
    """The result of `translate`."""

    # What was translated. There may be several, if only degraded text matched.
    found: list[Expression]
    is_exact: bool
    translations: list[Translation]


def translate(store: Store, text: str, source: str, target: str, distance: int) -> Answer:
    """Translate a text between two varieties, up to a distance.

    Each translation comes once, at its least distance; the nearer first, and then the better.
    """
    require_kind(store, "panlex", _("a PanLex station"))
    source_uid = find_variety(store, source).uid
    target_uid = find_variety(store, target).uid
    found, is_exact = _find_expressions(store, normalise_text(text), source_uid)
    found_ids = {expression.id for expression in found}

    infers = distance > DIRECT
    # An inferred translation may go through any variety.
    attested = attestations(store, found_ids, None if infers else target_uid)
    first_steps = [step for step in attested if step.target.id not in found_ids]
    direct = _by_target(step for step in first_steps if step.target.variety == target_uid)
    translations = [Translation(expression, _approvers_of(steps)) for expression, steps in direct.items()]
    if infers:
        nearer = found_ids | {expression.id for expression in direct}
        translations.extend(_infer(store, first_steps, target_uid, nearer))
    translations.sort(key=lambda translation: (translation.distance, -translation.score, translation.expression.text))
    return Answer(found, is_exact, translations)


def attestations(store: Store, sources: Collection[str], variety: str | None) -> list[Attestation]:
    """All that shares a meaning with the expressions that have these IDs, in one variety or in any.

    Every step is a look-up in an index.
    """
    denotations = quoted_table(store, "denotation")
    expressions = quoted_table(store, "expression")
    meanings = quoted_table(store, "meaning")
    select = (
        "SELECT a.expression, m.approver, m.id_row, e.id_row, e.id, e.variety, e.text "
        f"FROM {denotations} a CROSS JOIN {denotations} b CROSS JOIN {expressions} e CROSS JOIN {meanings} m "
        "WHERE {} AND b.id_parent = a.id_parent AND b.expression <> a.expression AND e.id = b.expression "
        "AND m.id_row = a.id_parent AND {}"
    )
    known_approvers = approvers(store)
    # COALESCE keeps the engines from starting at the index of varieties.
    in_variety = sql("COALESCE(e.variety, '') = {}", variety) if variety else TRUE
    attested = []
    for batch in batched(sorted(sources)):
        rows = store.run(sql(select, sql_in(Sql("a.expression"), batch), in_variety))
        for source, approver_id, meaning, *target in rows:
            if approver_id in known_approvers:
                attested.append(Attestation(source, _expression(*target), known_approvers[approver_id], meaning))
    return sorted(attested)


def expressions_with(store: Store, column: str, values: Iterable[str]) -> list[Expression]:
    """The expressions that have one of these values in a column."""
    select = f"SELECT id_row, id, variety, text FROM {quoted_table(store, 'expression')} WHERE {{}} ORDER BY id_row"
    expressions: list[Expression] = []
    for batch in batched(values):
        rows = store.run(sql(select, sql_in(Sql(column), batch)))
        expressions.extend(_expression(*row) for row in rows)
    return expressions


@cached_until_change(16)
def approvers(store: Store) -> dict[str, Approver]:
    """The station's approvers, by their IDs. A quality that is missing or invalid counts as 0."""
    rows = store.select(f"SELECT id, id_row, label, quality, cluster FROM {quoted_table(store, 'approver')}")
    by_id = {}
    for identifier, key, label, quality, group in rows:
        by_id[identifier] = Approver(
            key=key,
            label=label or identifier,
            quality=int(quality) if quality in QUALITIES else 0,
            group=-key if group is None else group,
        )
    return by_id


@cached_until_change(16)
def varieties(store: Store) -> dict[str, Variety]:
    """The station's varieties, by their UIDs and in that order."""
    rows = store.select(
        f"SELECT id_row, id, name FROM {quoted_table(store, 'variety')} WHERE id IS NOT NULL ORDER BY id"
    )
    return {uid: Variety(key, uid, name or uid) for key, uid, name in rows}


def find_variety(store: Store, name: str) -> Variety:
    """Look a variety up by its UID; or by a code of its language, for the first of that."""
    known = varieties(store)
    if name in known:
        return known[name]
    code = language_code(name)
    for variety in known.values():
        if variety.uid[:3] == code:
            return variety
    if not known:
        raise Refusal(_("The station has no variety “%(name)s”. Load a source first.") % {"name": name})
    message = _("The station has no variety “%(name)s”. %(suggestion)s")
    raise Refusal(message % {"name": name, "suggestion": suggestion(name, known)})


def _find_expressions(store: Store, text: str, uid: str) -> tuple[list[Expression], bool]:
    """A variety's expression with this text, or else those with its degraded text; and whether the match is exact."""
    candidates = expressions_with(store, "degraded", [degraded_key(text)])
    in_variety = [expression for expression in candidates if expression.variety == uid]
    if exact := [expression for expression in in_variety if expression.text == text]:
        return exact, True
    wanted = degraded(text)
    return [expression for expression in in_variety if wanted and degraded(expression.text) == wanted], False


def _infer(store: Store, first_steps: list[Attestation], uid: str, nearer: Collection[str]) -> list[Translation]:
    """The translations into a variety that are one step beyond `first_steps`, and whose IDs are not in `nearer`."""
    # By its ID, each expression between, with the approvers of the step to it.
    intermediates = {via.id: (via, _approvers_of(steps)) for via, steps in _by_target(first_steps).items()}
    second_steps = [step for step in attestations(store, intermediates, uid) if step.target.id not in nearer]
    translations = []
    for expression, steps in _by_target(second_steps).items():
        approvers_by_via: dict[str, list[Approver]] = defaultdict(list)
        for step in steps:
            approvers_by_via[step.source].append(step.approver)
        paths: list[Path] = []
        sources: list[Approver] = []
        for via_id, second_approvers in approvers_by_via.items():
            via, first_approvers = intermediates[via_id]
            through_via = _independent_paths(via, first_approvers, second_approvers)
            paths.extend(through_via)
            first_groups = {path.first.group for path in through_via}
            second_groups = {path.second.group for path in through_via}
            sources.extend(approver for approver in first_approvers if approver.group in first_groups)
            sources.extend(approver for approver in second_approvers if approver.group in second_groups)
        if paths:
            paths.sort(key=lambda path: -path.weight)
            translations.append(Translation(expression, _best_first(sources), paths))
    return translations


def _independent_paths(
    via: Expression, first_approvers: list[Approver], second_approvers: list[Approver]
) -> list[Path]:
    """A path needs two groups of sources. Within a group, the best counts."""
    best_seconds = _best_of_groups(second_approvers)
    return [
        Path(via, first, second)
        for first in _best_of_groups(first_approvers)
        for second in best_seconds
        if first.group != second.group
    ]


def _expression(key: int, identifier: str | None, variety: str | None, text: str | None) -> Expression:
    """An expression from its row, in which an invalid record may have nulls."""
    return Expression(key, identifier or "", variety or "", text or "")


def _by_target(steps: Iterable[Attestation]) -> dict[Expression, list[Attestation]]:
    grouped = defaultdict(list)
    for step in steps:
        grouped[step.target].append(step)
    return grouped


def _approvers_of(steps: Iterable[Attestation]) -> list[Approver]:
    return _best_first(step.approver for step in steps)


def _best_first(sources: Iterable[Approver]) -> list[Approver]:
    """The approvers, each once, by falling quality."""
    return sorted(set(sources), key=lambda approver: (-approver.quality, approver.label))


def _best_of_groups(sources: Iterable[Approver]) -> list[Approver]:
    # From the worst, so that the best of each group is set last.
    by_group = {approver.group: approver for approver in reversed(_best_first(sources))}
    return list(by_group.values())
