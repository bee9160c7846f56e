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
from lsdp.store.sql import Sql, among, sql

M = TypeVar("M", bound=models.Model)

_MODELS_KEPT = 16
_RECEIPTS_KEPT = 2_000
_models: OrderedDict[str, Model] = OrderedDict()
_models_lock = Lock()
_aliases = count()
_BUSY = "A long change to this station, such as a load, is under way, so this was not saved. Try again shortly."


class Busy(Refusal):
    pass


@dataclass
class Change:
    """A write in progress."""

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
        return bool(self.permissions or self.rules)

    def allow(self, old: Element | None, new: Element | None, *, is_edit: bool = False) -> None:
        """`old` is None for a record that is added, and `new` for one that is deleted."""
        if self.permissions:
            self.permissions.check(old, new)
        # After the permit, since what follows from an edit needs no right of its own.
        if self.rules and is_edit and old and new:
            self.rules.propagate(old, new)
        if self.rules:
            self.rules.admit(old, new)


class Store:
    def __init__(self, name: str, engine: Engine, connection: BaseDatabaseWrapper, model: Model | None = None) -> None:
        self.name = self.storage = name
        self.engine = engine
        self.connection = connection
        self.is_snapshot = False
        # The keys of the types whose queries have failed in the current change.
        self.stalled_types: set[int] = set()
        self._assumed = model

    def under(self, model: Model) -> "Store":
        """The same connection, as if this were the station's model."""
        return Store(self.name, self.engine, self.connection, model)

    def objects(self, kind: type[M]) -> models.QuerySet[M]:
        return kind._default_manager.using(self.connection.alias)

    def by_key(self, kind: type[M], keys: Collection[int]) -> dict[int, M]:
        """As `in_bulk`, at a third of the cost, for a page of rows that have only numbers and text."""
        options, alias = kind._meta, self.connection.alias
        columns = ", ".join(self.quote(str(each.column)) for each in options.local_fields)
        wanted = among(Sql(self.quote(str(options.pk.column))), keys)
        rows = self.run(sql(f"SELECT {columns} FROM {options.db_table} WHERE {{}}", wanted))
        return {each.pk: each for each in (kind.from_db(alias, (), row) for row in rows)}

    def select(self, statement: str, parameters: Sequence[Any] = ()) -> list[Row]:
        with self.connection.cursor() as cursor:
            cursor.execute(statement, parameters)
            return list(cursor.fetchall())

    def run(self, statement: Sql) -> list[Row]:
        with self.connection.cursor() as cursor:
            cursor.execute(statement.text, statement.parameters)
            return list(cursor.fetchall())

    def quote(self, name: str) -> str:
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
        if self._assumed:
            return self._assumed
        stamp = self.state.token
        with _models_lock:
            model = _models.pop(stamp, None) or self.model_at(self.state.model_version)
            _models[stamp] = model
            if len(_models) > _MODELS_KEPT:
                _models.popitem(last=False)
        return model

    def permissions_of(self, by: Author) -> FieldPermissions | None:
        """None for someone who has no custom role. A role that is gone permits nothing."""
        if not by.custom_role:
            return None
        role = self.objects(CustomRole).filter(name=by.custom_role).first() or CustomRole(fields=[])
        return FieldPermissions(by.custom_role, self.model, frozenset(role.fields), role.may_create)

    def model_at(self, number: int) -> Model:
        stored = self.objects(ModelVersion).get(number=number)
        declaring = self.objects(ModelVersion).filter(number__lte=number).exclude(dtd="").latest("number")
        dtd, schema = dtd_from_json(json.loads(declaring.dtd)), schema_from_json(json.loads(stored.schema))
        return Model(dtd, stored.root, read_customisation(stored.customisation), schema, number)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Everything read inside is as of one moment, whoever writes meanwhile."""
        with self._transaction(self.refresh):
            self.is_snapshot = True
            try:
                yield
            finally:
                self.is_snapshot = False

    @contextmanager
    def time_limit(self, seconds: float | None = None) -> Iterator[None]:
        """For queries that users make: they are stopped, with `TooSlow`, when the time is spent."""
        with self.engine.limited(self.connection, seconds or settings.LSDP_QUERY_SECONDS):
            yield

    @contextmanager
    def writing(self, by: Author, needs: Role = Role.EDITOR) -> Iterator[Change]:
        """The one way to change a station. All of it is committed, or none."""
        by.require(needs)
        self.stalled_types.clear()
        seen: Model | None = self.__dict__.get("model")
        receipt: Receipt | None = None
        is_outermost = not self.connection.in_atomic_block
        is_committing = False
        try:
            with self._transaction(self._wait_for_turn):
                if seen and seen.version != self.state.model_version and seen.dtd != self.model.dtd:
                    raise Busy("The model has just been changed, so this was not saved. Try again.")
                change = Change(
                    self.state.change, by, self.state.next_key, self.state.model_version, self.permissions_of(by)
                )
                change.rules = rules_of(self, by)
                yield change
                if change.rules:
                    change.rules.finish()
                self.objects(State).update(next_key=change.next_key)
                receipt = self._receipt(change) if self.engine.is_server and not change.is_trial else None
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
        for name in ("state", "usage", "model"):
            self.__dict__.pop(name, None)

    def finish_table_swap(self) -> None:
        """Finish a change of DTD that is committed, but whose tables are not in place yet.

        Whoever comes first does it: the process that made the change, or any other if that one has died.
        """
        with self.engine.lock(f"swap-{self.name}", 2 * WAIT_SECONDS) as is_held:
            self.refresh()
            if swap := self.state.swap:
                if not (is_held and self.engine.swap_tables(self.connection, swap["made"], swap["retired"])):
                    raise Busy("The model is being changed, and waits for a long dump or query. Try again shortly.")
                self.objects(State).update(swap=None)
                self.refresh()

    @contextmanager
    def _transaction(self, begin: Callable[[], None]) -> Iterator[None]:
        while True:
            with transaction.atomic(using=self.connection.alias):
                begin()
                if not self.state.swap:
                    yield
                    return
                transaction.set_rollback(True, using=self.connection.alias)
            self.finish_table_swap()

    def _receipt(self, change: Change) -> Receipt:
        if not change.number % _RECEIPTS_KEPT:
            self.objects(Receipt).filter(change__lt=change.number - _RECEIPTS_KEPT).delete()
        return self.objects(Receipt).create(change=change.number, token=secrets.token_hex(16))

    def _was_committed(self, receipt: Receipt | None, error: DatabaseError) -> bool:
        """Whether a commit that ended in this error was made all the same. Raises if the server cannot say."""
        if receipt is None or not self.engine.is_transient(error):
            return False
        return with_retries(self.engine, partial(self._holds, receipt))

    def _holds(self, receipt: Receipt) -> bool:
        """The lock waits for a commit that the server is still at."""
        self.connection.close()
        with transaction.atomic(using=self.connection.alias):
            list(self.objects(State).select_for_update().values_list("pk"))
            return self.objects(Receipt).filter(change=receipt.change, token=receipt.token).exists()

    def _wait_for_turn(self) -> None:
        try:
            self.objects(State).update(change=F("change") + 1)
        except DatabaseError as error:
            if self.engine.is_busy(error):
                raise Busy(_BUSY) from None
            raise
        self.refresh()


@contextmanager
def open_store(engine: Engine, station: str, storage: str = "") -> Iterator[Store]:
    """The connection is this thread's alone, and is never listed in the settings. `storage` names the database."""
    alias = f"{STATION_ALIAS_PREFIX}{station}:{next(_aliases)}"
    connections[alias] = connection = engine.connect(engine.station_settings(storage or station), alias)
    try:
        store = Store(station, engine, connection)
        store.storage = storage or station
        yield store
    finally:
        connection.close()
        del connections[alias]


def rules_of(store: Store, by: Author) -> Rules | None:
    rules: Rules | None = import_string(settings.LSDP_RULES)(store, by)
    return rules
