"""Queries that have a name: plain ones, rules and types."""

from customisation.errors import Refusal
from lsdp.markup.tree import Element
from lsdp.query.guided.compiling import Compiler
from lsdp.query.guided.paths import Path
from lsdp.query.guided.queries import Condition, Query, Test
from lsdp.query.guided.querystring import parameters_of, read_query
from lsdp.query.guided.results import count
from lsdp.store.access import Author, Role
from lsdp.store.database import Store
from lsdp.store.models import Member, SavedQuery
from lsdp.store.sql import among, sql

Kind = SavedQuery.Kind
_LONGEST_NAME = 200
# Other writers wait while a type is tried on the records of a save.
_SECONDS_IN_A_SAVE = 3


def element_of(saved: SavedQuery) -> str:
    return parameters_of(saved.address)["element"][0]


def types_of(store: Store, element: str | None = None) -> list[SavedQuery]:
    found = store.objects(SavedQuery).filter(kind=Kind.TYPE).order_by("name")
    return [each for each in found if element in (None, element_of(each))]


def members_of(kind: SavedQuery) -> Query:
    return Query.of(element_of(kind), Condition(Path(), Test.TYPE, (str(kind.pk),)))


def save_query(store: Store, saved: SavedQuery, by: Author) -> None:
    with store.writing(by):
        earlier = store.objects(SavedQuery).filter(pk=saved.pk).first()
        by.require(Role.ADMIN if saved.is_rule or (earlier and earlier.is_rule) else Role.EDITOR)
        _check(store, saved, earlier)
        saved.created_by = saved.created_by or by.name
        query = read_query(store.model, saved.address)
        query.require_complete()
        # Compiled before it is saved, since a saved pattern is let through even outside the dialect.
        Compiler(store).matches(query)
        saved.save(using=store.connection.alias)
        with store.time_limit():
            count(store, members_of(saved) if saved.kind == Kind.TYPE else query)
        if saved.kind == Kind.TYPE and (
            not earlier or (earlier.address, earlier.parent_id) != (saved.address, saved.parent_id)
        ):
            store.objects(Member).filter(type=saved).delete()
            add_type_members(store, saved)


def delete_query(store: Store, saved: SavedQuery, by: Author) -> None:
    with store.writing(by, Role.ADMIN if saved.is_rule else Role.EDITOR):
        _refuse_if_used(store, saved)
        store.objects(Member).filter(type=saved).delete()
        saved.delete()


def add_type_members(store: Store, kind: SavedQuery, records: list[int] | None = None) -> None:
    """Note what is of a type now, in these records or in all. Call inside `Store.writing`."""
    read_query(store.model, kind.address)  # Refuses a type whose element has left the DTD.
    walk = Compiler(store).matches(members_of(kind))
    row = walk.end["id_row"]
    is_new = sql("NOT EXISTS (SELECT 1 FROM lsdp_member m WHERE m.type_id = {} AND m.row = {})", kind.pk, row)
    scope = [] if records is None else [among(walk.end["id_record"], records)]
    with store.time_limit(None if records is None else _SECONDS_IN_A_SAVE):
        rows = store.run(walk.select(row, is_new, *scope))
    store.engine.insert(
        store.connection, Member._meta.db_table, ("type_id", "row"), [(kind.pk, key) for (key,) in rows]
    )


def add_records_to_types(store: Store, records: list[int]) -> None:
    for kind in types_of(store):
        if kind.pk in store.stalled_types:
            continue
        try:
            add_type_members(store, kind, records)
        except Refusal:
            # A type that no longer runs is shown under Quality, and must not hold up a save, nor each batch of one.
            store.stalled_types.add(kind.pk)


def add_first_to_type(store: Store, key: int, record: Element) -> None:
    """A record that was started from a type is a member, even if it does not fit yet."""
    for kind in (each for each in types_of(store) if each.pk == key):
        if first := next((each for each in record.walk() if each.name == element_of(kind)), None):
            store.objects(Member).get_or_create(type=kind, row=first.key)


def release(store: Store, kind: SavedQuery, row: int, by: Author) -> None:
    """Accept that an element is no longer of a type."""
    with store.writing(by):
        store.objects(Member).filter(type=kind, row=row).delete()


def _check(store: Store, saved: SavedQuery, earlier: SavedQuery | None) -> None:
    if not 0 < len(saved.name) <= _LONGEST_NAME:
        raise Refusal(
            f"Give it a name of up to {_LONGEST_NAME} characters, so that the team can tell it from the others."
        )
    if store.objects(SavedQuery).filter(name=saved.name).exclude(pk=saved.pk).exists():
        raise Refusal(f"The name “{saved.name}” is taken. Choose another.")
    if saved.parent_id and saved.parent_id not in (each.pk for each in types_of(store, element_of(saved))):
        raise Refusal("A type can inherit only from a type of the same element. Choose another.")
    if earlier and earlier.kind == Kind.TYPE and (saved.kind, element_of(saved)) != (Kind.TYPE, element_of(earlier)):
        _refuse_if_used(store, earlier)
        store.objects(Member).filter(type=earlier).delete()


def _refuse_if_used(store: Store, kind: SavedQuery) -> None:
    for other in store.objects(SavedQuery).exclude(pk=kind.pk):
        given = parameters_of(other.address)
        asked = (given.get(f"{name.removesuffix('test')}v") for name, test in given.items() if test == [Test.TYPE])
        if other.parent_id == kind.pk or [str(kind.pk)] in asked:
            raise Refusal(f"“{other.name}” depends on the type “{kind.name}”. Change or delete that first.")
