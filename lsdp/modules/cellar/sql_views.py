"""For each class, a view of its objects and those of its subclasses, with a column for each value and reference."""

from collections.abc import Iterable

from generator.naming import Names, sql_name, table_name
from lsdp.modules.cellar.classes import SCALARS, TOP, ConceptualModel, Dialect, Kind, Property
from lsdp.modules.cellar.reading import model_of
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.sql import Sql, joined, sql

_OWNING = "lsdp_owning"
_OWN_COLUMNS = ("id_row", "id_owner", "row_class", "row_property", "row_position")
_MOST_IN_A_UNION = 400


def class_views(store: Store) -> dict[str, Sql]:
    return _Views(store, model_of(store)).all()


def view_names(store: Store) -> dict[str, str]:
    """As in the databases of FieldWorks, a class's view ends in an underscore."""
    names = Names(store.model.schema.by_name)
    return {name: names.claim(table_name(f"{name}_")) for name in model_of(store).classes}


class _Views:
    def __init__(self, store: Store, model: ConceptualModel) -> None:
        self._store, self._model = store, model
        self._id, self._target = ("id", "target") if model.dialect is Dialect.PAPER else ("guid", "guid")

    def all(self) -> dict[str, Sql]:
        model, found = self._model, (it for each in self._model.classes.values() for it in each.properties)
        owning = dict.fromkeys(each.name for each in found if each.kind is Kind.OWNING)
        holders = [
            sql(f"SELECT id_row, id_parent, {{}} AS name FROM {self._table(model.element(it))}", it) for it in owning
        ]
        nothing = Sql("SELECT 0 AS id_row, 0 AS id_parent, '' AS name")
        classes = {view: self._of_class(name) for name, view in view_names(self._store).items()}
        return {_OWNING: _union(holders or [nothing]), **classes}

    def _of_class(self, name: str) -> Sql:
        rows = f"SELECT id_row, id_parent, row_position, {self._id}, {{}} AS row_class FROM "
        objects = _union([sql(rows + self._table(each), each) for each in self._model.concrete(name) or [TOP]])
        names, quote = Names([*_OWN_COLUMNS, self._id]), self._store.quote
        columns = [
            Sql(
                f"o.id_row, o.{self._id}, o.row_class, h.id_parent AS id_owner, h.name AS row_property, o.row_position"
            ),
            *(
                sql(f"{{}} AS {quote(names.claim(sql_name(each.name)))}", self._value(each))
                for each in self._model.properties(name).values()
                if each.kind is not Kind.OWNING and each.holder != "Prop"
            ),
        ]
        source = f"({{}}) o LEFT JOIN {_OWNING} h ON h.id_row = o.id_parent"
        return sql(f"SELECT {{}} FROM {source}", joined(", ", columns), objects)

    def _value(self, own: Property) -> Sql:
        """References are listed with spaces between. Of alternatives, the first counts."""
        tables = f"{self._table(self._model.element(own.name))} p CROSS JOIN {self._table(own.holder)} v"
        source, engine = Sql(f"{tables} WHERE p.id_parent = o.id_row AND v.id_parent = p.id_row"), self._store.engine
        if own.kind is Kind.RELATIONSHIP and own.is_many:
            return engine.concatenated(Sql(f"v.{self._target}"), source, Sql("v.row_position"), " ")
        value = Sql(f"v.{self._target if own.holder == 'Link' else 'val' if own.holder in SCALARS else 'text'}")
        if own.holder in ("Str", "AStr") and self._model.dialect is Dialect.FIELDWORKS:
            runs = Sql(f"{self._table('Run')} r WHERE r.id_parent = v.id_row")
            value = engine.concatenated(Sql("r.text"), runs, Sql("r.row_position"), "")
        return sql("(SELECT {} FROM {} ORDER BY v.row_position LIMIT 1)", value, source)

    def _table(self, element: str) -> str:
        return self._store.quote(self._store.model.schema.elements[element].name)


def _union(selects: Iterable[Sql]) -> Sql:
    """SQLite joins no more than 500 at one level."""
    parts = [joined(" UNION ALL ", each) for each in batched(selects, _MOST_IN_A_UNION)]
    return joined(" UNION ALL ", (sql("SELECT * FROM ({}) u", each) for each in parts)) if parts[1:] else parts[0]
