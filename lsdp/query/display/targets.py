"""The elements that a reference can be pointed at, named so that people know them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Case, F, Q, QuerySet, When
from django.utils.translation import gettext as _

from generator.model import Model
from lsdp.entries.paths import first_value
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Identifier
from lsdp.store.rows.to_trees import read_trees
from lsdp.text.folding import fold

_MAX_MENU_SIZE = 30
_MATCHES_SHOWN = 15
_MATCHES_FETCHED = 4 * _MATCHES_SHOWN
# Parts of records are searched by title only while there are no more than this, since their trees must be read.
_MAX_TITLED_PARTS = 3_000
_MAX_GLOSS_LENGTH = 60


@dataclass(frozen=True)
class Choice:
    """A target, as a menu offers it."""

    identifier: str
    title: str
    gloss: str = ""
    owner: Identifier | None = None
    is_missing: bool = False

    def __str__(self) -> str:
        if not self.gloss:
            return self.title
        return f"{self.title} — {self.gloss[:_MAX_GLOSS_LENGTH]}"


def add_titles(store: Store, owners: Collection[Identifier]) -> None:
    """Set the `title` of each ID whose element lies inside a record and has a headword of its own."""
    settings_of = store.model.customisation.element
    inner_owners = [
        owner for owner in owners if owner.record_id not in (None, owner.row) and settings_of(owner.element).headword
    ]
    for batch in batched(inner_owners):
        trees = read_trees(store, {owner.record_id or 0 for owner in batch})
        elements = {element.key: element for tree in trees.values() for element in tree.walk()}
        for owner in batch:
            owner.title = first_value(settings_of(owner.element).headword, elements[owner.row], store.model.dtd)


def choices_of(store: Store, owners: Iterable[Identifier]) -> list[Choice]:
    """A choice for each of these IDs."""
    identifiers = list(owners)
    add_titles(store, identifiers)
    return [_choice(owner, store.model) for owner in identifiers]


def few_targets(store: Store, elements: Sequence[str]) -> list[Choice] | None:
    """All the targets, if they are few enough for a menu."""
    if _row_count(store, elements) > _MAX_MENU_SIZE:
        return None
    return choices_of(store, _identifiers_of(store, elements).order_by("record__sort_key", "row"))


def find_targets(store: Store, elements: Sequence[str], text: str) -> list[Choice]:
    """The best matches by headword or ID. No elements means any."""
    text = text.strip()
    folded = fold(text)
    owners = _identifiers_of(store, elements)
    if folded:
        part_keys = [key for key, title in _titles_of_parts(store, tuple(elements)) if folded in title]
        by_headword = Q(record__folded__contains=folded)
        by_id = Q(value__startswith=store.model.dtd.fold(text))
        by_title = Q(pk__in=part_keys[:_MATCHES_SHOWN])
        rank = Case(When(record__folded=folded, then=0), When(record__folded__startswith=folded, then=1), default=2)
        owners = owners.filter(by_headword | by_id | by_title).order_by(rank, "record__sort_key", "record_id", "row")
    else:
        owners = owners.order_by("id")

    choices = choices_of(store, owners[:_MATCHES_FETCHED])
    choices.sort(key=lambda choice: folded not in fold(choice.title))
    return choices[:_MATCHES_SHOWN]


def _choice(owner: Identifier, model: Model) -> Choice:
    identifier = owner.spelling or owner.value
    record = owner.record
    if record is None:
        return Choice(identifier, identifier, model.label(owner.element), owner)
    if owner.title:
        return Choice(identifier, owner.title, _("in %(record)s") % {"record": record.title}, owner)
    if owner.row == record.key:
        return Choice(identifier, record.title, record.gloss, owner)
    return Choice(identifier, record.title, f"{model.label(owner.element)} {identifier}", owner)


@cached_until_change(16)
def _titles_of_parts(store: Store, elements: tuple[str, ...]) -> list[tuple[int, str]]:
    """The key and the folded title of each ID that lies inside a record and has a headword of its own."""
    with_headword = [name for name in elements if store.model.customisation.element(name).headword]
    if not 0 < _row_count(store, with_headword) <= _MAX_TITLED_PARTS:
        return []
    parts = list(_identifiers_of(store, with_headword).exclude(record=F("row")))
    add_titles(store, parts)
    return [(part.pk, fold(part.title)) for part in parts]


def _row_count(store: Store, elements: Sequence[str]) -> int:
    return sum(store.usage.get(store.model.schema.elements[name].name, 0) for name in elements)


def _identifiers_of(store: Store, elements: Sequence[str]) -> QuerySet[Identifier]:
    identifiers = store.objects(Identifier).select_related("record")
    return identifiers.filter(element__in=elements) if elements else identifiers
