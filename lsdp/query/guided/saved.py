"""Saves and deletes named queries (plain ones, rules and types), and keeps the members of each type."""

from django.utils.translation import gettext as _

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
from lsdp.store.sql import sql, sql_in

Kind = SavedQuery.Kind
_MAX_NAME_LENGTH = 200
# Other writers wait while a type is tried on the records of a save.
_SECONDS_IN_A_SAVE = 3


def element_of(saved: SavedQuery) -> str:
    """The element that a saved query is about."""
    return parameters_of(saved.address)["element"][0]


def types_of(store: Store, element: str | None = None) -> list[SavedQuery]:
    """The types of one element, or of all, by name."""
    saved_types = store.objects(SavedQuery).filter(kind=Kind.TYPE).order_by("name")
    return [saved_type for saved_type in saved_types if element in (None, element_of(saved_type))]


def members_of(saved_type: SavedQuery) -> Query:
    """The query for all that is of a type."""
    return Query.of(element_of(saved_type), Condition(Path(), Test.TYPE, (str(saved_type.pk),)))


def save_query(store: Store, saved: SavedQuery, by: Author) -> None:
    """Save a new or changed query, provided that it runs within the time limit."""
    with store.writing(by):
        earlier = store.objects(SavedQuery).filter(pk=saved.pk).first()
        concerns_rule = saved.is_rule or (earlier is not None and earlier.is_rule)
        by.require(Role.ADMIN if concerns_rule else Role.EDITOR)
        _validate(store, saved)
        if earlier and _ends_type(earlier, saved):
            _dissolve_type(store, earlier)

        saved.created_by = saved.created_by or by.name
        query = read_query(store.model, saved.address)
        query.require_complete()
        # Compiled before it is saved, since a saved pattern is let through even outside the dialect.
        Compiler(store).matches(query)
        saved.save(using=store.connection.alias)

        is_type = saved.kind == Kind.TYPE
        with store.time_limit():
            count(store, members_of(saved) if is_type else query)
        is_redefined = not earlier or earlier.address != saved.address or earlier.parent_id != saved.parent_id
        if is_type and is_redefined:
            store.objects(Member).filter(type=saved).delete()
            add_type_members(store, saved)


def delete_query(store: Store, saved: SavedQuery, by: Author) -> None:
    """Delete a saved query, unless another depends on it."""
    with store.writing(by, Role.ADMIN if saved.is_rule else Role.EDITOR):
        _dissolve_type(store, saved)
        saved.delete()


def add_type_members(store: Store, saved_type: SavedQuery, records: list[int] | None = None) -> None:
    """Note what is of a type now, in these records or in all. Call inside `Store.writing`."""
    read_query(store.model, saved_type.address)  # Refuses a type whose element has left the DTD.
    walk = Compiler(store).matches(members_of(saved_type))
    row = walk.end["id_row"]
    is_new = sql("NOT EXISTS (SELECT 1 FROM lsdp_member m WHERE m.type_id = {} AND m.row = {})", saved_type.pk, row)
    conditions = [is_new]
    seconds = None
    if records is not None:
        conditions.append(sql_in(walk.end["id_record"], records))
        seconds = _SECONDS_IN_A_SAVE

    with store.time_limit(seconds):
        rows = store.run(walk.select(row, *conditions))
    members = [(saved_type.pk, key) for (key,) in rows]
    store.engine.insert(store.connection, Member._meta.db_table, ("type_id", "row"), members)


def add_records_to_types(store: Store, records: list[int]) -> None:
    """Note the new members of every type in records that were just written."""
    for saved_type in types_of(store):
        if saved_type.pk in store.stalled_types:
            continue
        try:
            add_type_members(store, saved_type, records)
        except Refusal:
            # A type that no longer runs is shown under Quality, and must not hold up a save, nor each batch of one.
            store.stalled_types.add(saved_type.pk)


def add_first_to_type(store: Store, key: int, record: Element) -> None:
    """Add a new record's first element of the right name to the type, even if it does not match the query yet."""
    saved_type = next((candidate for candidate in types_of(store) if candidate.pk == key), None)
    if saved_type is None:
        return
    name = element_of(saved_type)
    for element in record.walk():
        if element.name == name:
            store.objects(Member).get_or_create(type=saved_type, row=element.key)
            return


def remove_type_member(store: Store, saved_type: SavedQuery, row: int, by: Author) -> None:
    """Accept that an element is no longer of a type."""
    with store.writing(by):
        store.objects(Member).filter(type=saved_type, row=row).delete()


def _validate(store: Store, saved: SavedQuery) -> None:
    if not 0 < len(saved.name) <= _MAX_NAME_LENGTH:
        message = _("Give it a name of up to %(limit)s characters, so that the team can tell it from the others.")
        raise Refusal(message % {"limit": _MAX_NAME_LENGTH})
    if store.objects(SavedQuery).filter(name=saved.name).exclude(pk=saved.pk).exists():
        raise Refusal(_("The name “%(name)s” is taken. Choose another.") % {"name": saved.name})
    if saved.parent_id:
        possible_parents = [saved_type.pk for saved_type in types_of(store, element_of(saved))]
        if saved.parent_id not in possible_parents:
            raise Refusal(_("A type can inherit only from a type of the same element. Choose another."))


def _ends_type(earlier: SavedQuery, saved: SavedQuery) -> bool:
    """Whether a type stops being one, or becomes one of another element."""
    if earlier.kind != Kind.TYPE:
        return False
    return saved.kind != Kind.TYPE or element_of(saved) != element_of(earlier)


def _dissolve_type(store: Store, saved_type: SavedQuery) -> None:
    """Forget a type's members, or refuse if another saved query depends on it."""
    for other in store.objects(SavedQuery).exclude(pk=saved_type.pk):
        if other.parent_id == saved_type.pk or _asks_for_type(other, saved_type.pk):
            message = _("“%(query)s” depends on the type “%(type)s”. Change or delete that first.")
            raise Refusal(message % {"query": other.name, "type": saved_type.name})
    store.objects(Member).filter(type=saved_type).delete()


def _asks_for_type(saved: SavedQuery, key: int) -> bool:
    parameters = parameters_of(saved.address)
    for name, values in parameters.items():
        if values == [Test.TYPE] and parameters.get(f"{name.removesuffix('test')}v") == [str(key)]:
            return True
    return False
