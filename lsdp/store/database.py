"""An open station database: its model, its snapshots for reading, and its one transaction for writing."""

import json
import secrets
from collections import OrderedDict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from threading import Lock
from typing import Any, TypeVar

from django.conf import settings
from django.db import DatabaseError, connections, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import F
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import read_customisation
from generator.dtd.storage import dtd_from_json
from generator.model import Model
from generator.tables import schema_from_json
from lsdp.markup.tree import Element
from lsdp.store.access import Author, Role
from lsdp.store.commits import begin_commit, end_commit
from lsdp.store.engines.base import WAIT_SECONDS, Engine, Row
from lsdp.store.engines.held_locks import require_locks
from lsdp.store.field_permissions import FieldPermissions
from lsdp.store.models import CustomRole, ModelVersion, Receipt, State, Usage
from lsdp.store.retrying import with_retries
from lsdp.store.routers import STATION_ALIAS_PREFIX
from lsdp.store.rules import Rules
from lsdp.store.sql import Sql, sql, sql_in

M = TypeVar("M", bound=models.Model)

_MODEL_CACHE_SIZE = 16
_RECEIPTS_KEPT = 2_000
# Parsed models by `State.token`, with the most recently used last.
_model_cache: OrderedDict[str, Model] = OrderedDict()
_model_cache_lock = Lock()
_alias_numbers = count()


class Busy(Refusal):
    """Other work on the station is in the way. The same request may succeed later."""


@dataclass
class Change:
    """A write in progress, as `Store.writing` yields it. `next_key` is the first row key that is still free."""

    number: int
    by: Author
    next_key: int
    model_version: int
    # What may be written, if not everything.
    permissions: FieldPermissions | None = None
    # A trial is undone even when it succeeds.
    is_trial: bool = False
    rules: Rules | None = None

    @property
    def is_watched(self) -> bool:
        """Whether `allow` has anything to check, and so must be shown each record."""
        return bool(self.permissions or self.rules)

    def allow(self, old: Element | None, new: Element | None, *, is_edit: bool = False) -> None:
        """Refuse a change to a record that the author's custom role or a module's rules forbid.

        `old` is None for a record that is added, and `new` for one that is deleted. With `is_edit`, the rules may also
        alter `new`, to carry the edit through.
        """
        if self.permissions:
            self.permissions.check(old, new)
        # After the permissions, since what follows from an edit needs no right of its own.
        if self.rules and is_edit and old and new:
            self.rules.propagate(old, new)
        if self.rules:
            self.rules.admit(old, new)


class Store:
    """An open station, for use by one thread. Get one from `open_store`.

    Read inside `reading`, and write inside `writing`. `state`, `usage` and `model` are cached until the next of those,
    or until `refresh`.
    """

    def __init__(self, name: str, engine: Engine, connection: BaseDatabaseWrapper, model: Model | None = None) -> None:
        self.name = name
        # The name of its database, which differs from its own after a restore.
        self.storage = name
        self.engine = engine
        self.connection = connection
        # Whether it is inside `reading`.
        self.is_snapshot = False
        # The keys of the types whose queries have failed in the current change.
        self.stalled_types: set[int] = set()
        self._assumed_model = model

    def with_model(self, model: Model) -> "Store":
        """Return a store on the same connection that acts as if this were the station's model."""
        return Store(self.name, self.engine, self.connection, model)

    def objects(self, kind: type[M]) -> models.QuerySet[M]:
        """Return all the rows of one of the store's own tables in this station."""
        return kind._default_manager.using(self.connection.alias)

    def by_key(self, kind: type[M], keys: Collection[int]) -> dict[int, M]:
        """Fetch rows as `in_bulk` does, at a third of the cost. Only for a page of rows of numbers and text."""
        options = kind._meta
        alias = self.connection.alias
        columns = ", ".join(self.quote(str(field.column)) for field in options.local_fields)
        is_wanted = sql_in(Sql(self.quote(str(options.pk.column))), keys)
        rows = self.run(sql(f"SELECT {columns} FROM {options.db_table} WHERE {{}}", is_wanted))
        instances = [kind.from_db(alias, (), row) for row in rows]
        return {instance.pk: instance for instance in instances}

    def select(self, statement: str, parameters: Sequence[Any] = ()) -> list[Row]:
        """Run a statement that is given as text, and return its rows."""
        with self.connection.cursor() as cursor:
            cursor.execute(statement, parameters)
            return list(cursor.fetchall())

    def run(self, statement: Sql) -> list[Row]:
        """Run a statement that is given as an Sql, and return its rows, if any."""
        with self.connection.cursor() as cursor:
            cursor.execute(statement.text, statement.parameters)
            return list(cursor.fetchall())

    def quote(self, name: str) -> str:
        """Quote the name of a table or column."""
        return self.connection.ops.quote_name(name)

    @cached_property
    def state(self) -> State:
        return self.objects(State).get()

    @cached_property
    def usage(self) -> dict[str, int]:
        """The number of rows in each table that has any."""
        return dict(self.objects(Usage).filter(rows__gt=0).values_list("table", "rows"))

    @cached_property
    def model(self) -> Model:
        """The station's current model. It is parsed once for each process and version."""
        if self._assumed_model:
            return self._assumed_model
        token = self.state.token
        with _model_cache_lock:
            model = _model_cache.pop(token, None)
            if model is None:
                model = self.model_at(self.state.model_version)
            _model_cache[token] = model
            if len(_model_cache) > _MODEL_CACHE_SIZE:
                _model_cache.popitem(last=False)
        return model

    def permissions_of(self, by: Author) -> FieldPermissions | None:
        """Return what an author's custom role may write, or None if they have no such role."""
        if not by.custom_role:
            return None
        role = self.objects(CustomRole).filter(name=by.custom_role).first()
        if role is None:  # A role that is gone permits nothing.
            role = CustomRole(fields=[])
        return FieldPermissions(by.custom_role, self.model, frozenset(role.fields), role.may_create)

    def model_at(self, number: int) -> Model:
        """Parse a version of the model. A version that kept the DTD has that of the last one before it."""
        stored = self.objects(ModelVersion).get(number=number)
        with_dtd = self.objects(ModelVersion).filter(number__lte=number).exclude(dtd="").latest("number")
        dtd = dtd_from_json(json.loads(with_dtd.dtd))
        schema = schema_from_json(json.loads(stored.schema))
        return Model(dtd, stored.root, read_customisation(stored.customisation), schema, number)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Open a snapshot: everything read inside is as of one moment, whoever writes meanwhile."""
        with self._transaction(self.refresh):
            self.is_snapshot = True
            try:
                yield
            finally:
                self.is_snapshot = False

    @contextmanager
    def time_limit(self, seconds: float | None = None) -> Iterator[None]:
        """Limit the time of the queries that users make. When it is spent, they raise `TooSlow`."""
        with self.engine.limited(self.connection, seconds or settings.LSDP_QUERY_SECONDS):
            yield

    @contextmanager
    def writing(self, by: Author, needs: Role = Role.EDITOR) -> Iterator[Change]:
        """Open the transaction in which a station is changed. There is no other way to change one.

        It checks the role, and waits for other writers. All of the block is committed, or none. If the connection
        breaks during the commit, the change's receipt tells whether it was made.
        """
        by.require(needs)
        self.stalled_types.clear()
        # The model that the caller has been working with, if it has read one.
        seen_model: Model | None = self.__dict__.get("model")
        receipt: Receipt | None = None
        is_outermost = not self.connection.in_atomic_block
        is_committing = False
        try:
            with self._transaction(self._take_write_lock):
                change = self._begin_change(by, seen_model)
                yield change
                if change.rules:
                    change.rules.finish()
                self.objects(State).update(next_key=change.next_key)
                if self.engine.is_server and not change.is_trial:
                    receipt = self._write_receipt(change)
                transaction.set_rollback(change.is_trial, using=self.connection.alias)
                if is_outermost and not change.is_trial:
                    require_locks()
                    is_committing = True
                    begin_commit()
        except DatabaseError as error:
            if not is_committing:
                raise
            if not self._was_committed(receipt, error):
                end_commit(is_made=False)
                raise
        finally:
            self.refresh()
        if is_committing:
            end_commit(is_made=True)

    def refresh(self) -> None:
        """Forget the cached `state`, `usage` and `model`, so that they are read again."""
        for name in ("state", "usage", "model"):
            self.__dict__.pop(name, None)

    def finish_table_swap(self) -> None:
        """Finish a change of DTD that is committed, but whose tables are not in place yet.

        Whoever comes first does it: the process that made the change, or any other if that one has died.
        """
        with self.engine.lock(f"swap-{self.name}", 2 * WAIT_SECONDS) as is_held:
            self.refresh()
            swap = self.state.swap
            if not swap:
                return
            is_swapped = is_held and self.engine.swap_tables(self.connection, swap["made"], swap["retired"])
            if not is_swapped:
                raise Busy(_("The model is being changed, and waits for a long dump or query. Try again shortly."))
            self.objects(State).update(swap=None)
            self.refresh()

    @contextmanager
    def _transaction(self, begin: Callable[[], None]) -> Iterator[None]:
        """Open a transaction, and call `begin` in it. If a swap of tables is due, do that and start again."""
        while True:
            with transaction.atomic(using=self.connection.alias):
                begin()
                if not self.state.swap:
                    yield
                    return
                transaction.set_rollback(True, using=self.connection.alias)
            self.finish_table_swap()

    def _begin_change(self, by: Author, seen_model: Model | None) -> Change:
        """Make the `Change`, unless the DTD is no longer the one that the caller has seen."""
        if seen_model and seen_model.version != self.state.model_version and seen_model.dtd != self.model.dtd:
            raise Busy(_("The model has just been changed, so this was not saved. Try again."))
        return Change(
            number=self.state.change,
            by=by,
            next_key=self.state.next_key,
            model_version=self.state.model_version,
            permissions=self.permissions_of(by),
            rules=rules_of(self, by),
        )

    def _write_receipt(self, change: Change) -> Receipt:
        """Write a row that exists only if this change commits. Now and then, delete the old ones."""
        if change.number % _RECEIPTS_KEPT == 0:
            self.objects(Receipt).filter(change__lt=change.number - _RECEIPTS_KEPT).delete()
        return self.objects(Receipt).create(change=change.number, token=secrets.token_hex(16))

    def _was_committed(self, receipt: Receipt | None, error: DatabaseError) -> bool:
        """Whether a commit that ended in this error was made all the same. Raises if the server cannot say."""
        if receipt is None or not self.engine.is_transient(error):
            return False
        return with_retries(self.engine, partial(self._has_receipt, receipt))

    def _has_receipt(self, receipt: Receipt) -> bool:
        """Look for a receipt on a new connection. Locking the state waits for a commit that is still under way."""
        self.connection.close()
        with transaction.atomic(using=self.connection.alias):
            list(self.objects(State).select_for_update().values_list("pk"))
            return self.objects(Receipt).filter(change=receipt.change, token=receipt.token).exists()

    def _take_write_lock(self) -> None:
        """Take the next change number. That update locks out other writers until the transaction ends."""
        try:
            self.objects(State).update(change=F("change") + 1)
        except DatabaseError as error:
            if self.engine.is_busy(error):
                message = _(
                    "A long change to this station, such as a load, is under way, so this was not saved. "
                    "Try again shortly."
                )
                raise Busy(message) from None
            raise
        self.refresh()


@contextmanager
def open_store(engine: Engine, station: str, storage: str = "") -> Iterator[Store]:
    """Connect to a station's database. `storage` names that, if the station's own name does not.

    The connection is this thread's alone, and is never listed in the settings.
    """
    alias = f"{STATION_ALIAS_PREFIX}{station}:{next(_alias_numbers)}"
    connection = engine.connect(engine.station_settings(storage or station), alias)
    connections[alias] = connection
    try:
        store = Store(station, engine, connection)
        store.storage = storage or station
        yield store
    finally:
        connection.close()
        del connections[alias]


def rules_of(store: Store, by: Author) -> Rules | None:
    """Return the rules of the station's modules, if any. They lie in a higher layer, so a setting names them."""
    rules: Rules | None = import_string(settings.LSDP_RULES)(store, by)
    return rules
