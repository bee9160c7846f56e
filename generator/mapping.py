"""Maps a DTD onto main, content and list tables. docs/mapping.md gives the rules and their reasons."""

from dataclasses import replace

from customisation.errors import Refusal
from customisation.settings import AttributeSettings, Customisation, ElementSettings, ValueType
from customisation.values import READERS
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType
from generator.fitting import in_force
from generator.naming import Names, sql_name, table_name
from generator.tables import ASIDES, LIST_COLUMNS, ROW_COLUMNS, TEXT, Column, ColumnType, Schema, Table, TableKind

MOST_TABLES = 20_000
# A MariaDB row holds about 190 filled long columns and 64 varchar(255), and a table has 64 indexes.
MOST_ATTRIBUTE_COLUMNS = 150
MOST_IDENTIFIER_COLUMNS = 30
_TYPED: dict[ValueType | None, ColumnType] = {kind: ColumnType(kind) for kind in READERS if kind}
_INNODB_COLUMNS = ("DB_ROW_ID", "DB_TRX_ID", "DB_ROLL_PTR", "DB_MIX_ID", "FTS_DOC_ID")


def map_schema(dtd: Dtd, chosen: Customisation) -> Schema:
    names, customisation = Names(), in_force(chosen, dtd)
    parents = {name: _only_parent(element, dtd) for name, element in dtd.elements.items()}
    # Tables named as their element choose first, so that a compound name never displaces one.
    wanted = {name: customisation.element(name).table or ("" if parents[name] else name) for name in dtd.elements}
    plain = {name: names.claim(table_name(each)) for name, each in wanted.items() if each}
    tables = []
    for name, element in dtd.elements.items():
        own = plain.get(name) or names.claim(table_name(f"{parents[name]}_{name}"))
        kind = TableKind.MAIN if element.id_attribute else TableKind.CONTENT
        tables.append(Table(own, kind, _columns(element, customisation.element(name)), name, parent=parents[name]))
        tables += [
            Table(names.claim(table_name(f"{name}_{each.name}")), TableKind.LIST, LIST_COLUMNS, name, each.name, name)
            for each in element.attributes.values()
            if each.declared is Declared.IDREFS
        ]
        if len(tables) > MOST_TABLES:
            raise Refusal(f"The DTD needs more than {MOST_TABLES:,} tables. Remove the elements that are not used.")
    return Schema((*tables, ASIDES))


def retyped(schema: Schema, dtd: Dtd, chosen: Customisation) -> Schema:
    """The same tables, with the column types that another customisation asks for."""
    settings = in_force(chosen, dtd).element
    owners = {table.name: dtd.elements[name] for name, table in schema.elements.items()}
    return Schema(
        tuple(
            replace(table, columns=_columns(owners[table.name], settings(table.element)))
            if table.name in owners
            else table
            for table in schema.tables
        )
    )


def _only_parent(element: ElementType, dtd: Dtd) -> str | None:
    parents = dtd.parents[element.name]
    if element.id_attribute or len(parents) != 1 or element.name in dtd.included or element.name in parents:
        return None
    return parents[0]


def _columns(element: ElementType, settings: ElementSettings) -> tuple[Column, ...]:
    columns = (
        [*ROW_COLUMNS, replace(TEXT, type=_TYPED.get(settings.text.type, TEXT.type))]
        if element.holds_text
        else list(ROW_COLUMNS)
    )
    names = Names([*_INNODB_COLUMNS, *(column.name for column in columns)])
    attributes = [each for each in element.attributes.values() if each.declared is not Declared.IDREFS]
    identifiers = 0
    for attribute in attributes[:MOST_ATTRIBUTE_COLUMNS]:
        kind = _column_type(attribute, settings.attribute(attribute.name))
        identifiers += kind is ColumnType.IDENTIFIER
        if kind is ColumnType.IDENTIFIER and identifiers > MOST_IDENTIFIER_COLUMNS:
            kind = ColumnType.TEXT
        name = names.claim(sql_name(attribute.name))
        columns.append(Column(name, kind, attribute.name, indexed=kind is ColumnType.IDENTIFIER))
    return tuple(columns)


def _column_type(attribute: Attribute, settings: AttributeSettings) -> ColumnType:
    customised = settings.type
    if attribute.declared in (Declared.ID, Declared.IDREF) or (settings.indexed and customised not in _TYPED):
        return ColumnType.IDENTIFIER
    if customised is None and attribute.declared is Declared.NUMBER:
        return ColumnType.INTEGER
    return _TYPED.get(customised, ColumnType.TEXT)
