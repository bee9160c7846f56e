"""For each class, a view of its objects and those of its subclasses, with a column for each value and reference."""

from collections.abc import Iterable

from generator.naming import UniqueNames, sql_name, table_name
from lsdp.modules.cellar.classes import SCALARS, TOP, ConceptualModel, Dialect, Kind, Property
from lsdp.modules.cellar.reading import model_of
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.sql import Sql, join_sql, sql

# The view of all the elements of owning properties, through which an object finds its owner.
_OWNING_VIEW = "lsdp_owning"
_RESERVED_COLUMNS = ("id_row", "id_owner", "row_class", "row_property", "row_position")
# SQLite joins no more than 500 selects at one level.
_MAX_SELECTS_IN_UNION = 400


def class_views(store: Store) -> dict[str, Sql]:
    """The SELECT of each view, by the view's name."""
    builder = _ViewBuilder(store, model_of(store))
    views = {_OWNING_VIEW: builder.owning_view()}
    for class_name, view_name in view_names(store).items():
        views[view_name] = builder.class_view(class_name)
    return views


def view_names(store: Store) -> dict[str, str]:
    """The name of each class's view. As in the databases of FieldWorks, it ends in an underscore."""
    names = UniqueNames(store.model.schema.by_name)
    return {name: names.claim(table_name(f"{name}_")) for name in model_of(store).classes}


class _ViewBuilder:
    """Writes the SQL of a station's views."""

    def __init__(self, store: Store, model: ConceptualModel) -> None:
        self._store = store
        self._model = model
        is_paper = model.dialect is Dialect.PAPER
        self._id_column = "id" if is_paper else "guid"
        self._target_column = "target" if is_paper else "guid"

    def owning_view(self) -> Sql:
        names = dict.fromkeys(prop.name for prop in self._model.all_properties() if prop.kind is Kind.OWNING)
        if not names:
            return Sql("SELECT 0 AS id_row, 0 AS id_parent, '' AS name")
        selects = []
        for name in names:
            table = self._table(self._model.element(name))
            selects.append(sql(f"SELECT id_row, id_parent, {{}} AS name FROM {table}", name))
        return _union(selects)

    def class_view(self, name: str) -> Sql:
        select = f"SELECT id_row, id_parent, row_position, {self._id_column}, {{}} AS row_class FROM "
        class_names = self._model.concrete(name) or [TOP]
        objects = _union([sql(select + self._table(class_name), class_name) for class_name in class_names])

        common = f"o.id_row, o.{self._id_column}, o.row_class, h.id_parent AS id_owner, h.name AS row_property"
        columns = [Sql(f"{common}, o.row_position")]
        column_names = UniqueNames([*_RESERVED_COLUMNS, self._id_column])
        for prop in self._model.properties(name).values():
            if prop.kind is not Kind.OWNING and prop.value_element != "Prop":
                column = self._store.quote(column_names.claim(sql_name(prop.name)))
                columns.append(sql(f"{{}} AS {column}", self._value(prop)))

        source = f"({{}}) o LEFT JOIN {_OWNING_VIEW} h ON h.id_row = o.id_parent"
        return sql(f"SELECT {{}} FROM {source}", join_sql(", ", columns), objects)

    def _value(self, prop: Property) -> Sql:
        """A property's value for the object `o`. References are joined by spaces; of other values, the first."""
        engine = self._store.engine
        tables = f"{self._table(self._model.element(prop.name))} p CROSS JOIN {self._table(prop.value_element)} v"
        source = Sql(f"{tables} WHERE p.id_parent = o.id_row AND v.id_parent = p.id_row")
        if prop.kind is Kind.RELATIONSHIP:
            value = Sql(f"v.{self._target_column}")
            if prop.is_many:
                return engine.concatenated(value, source, Sql("v.row_position"), " ")
        elif prop.value_element in SCALARS:
            value = Sql("v.val")
        elif prop.value_element in ("Str", "AStr") and self._model.dialect is Dialect.FIELDWORKS:
            runs = Sql(f"{self._table('Run')} r WHERE r.id_parent = v.id_row")
            value = engine.concatenated(Sql("r.text"), runs, Sql("r.row_position"), "")
        else:
            value = Sql("v.text")
        return sql("(SELECT {} FROM {} ORDER BY v.row_position LIMIT 1)", value, source)

    def _table(self, element: str) -> str:
        return self._store.quote(self._store.model.schema.elements[element].name)


def _union(selects: Iterable[Sql]) -> Sql:
    """Join selects with UNION ALL, in two levels if there are many."""
    unions = [join_sql(" UNION ALL ", batch) for batch in batched(selects, _MAX_SELECTS_IN_UNION)]
    if len(unions) == 1:
        return unions[0]
    return join_sql(" UNION ALL ", (sql("SELECT * FROM ({}) u", union) for union in unions))
