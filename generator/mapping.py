"""Maps a DTD onto main, content and list tables. docs/mapping.md gives the rules and their reasons."""

from dataclasses import replace

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.settings import AttributeSettings, Customisation, ElementSettings, ValueType
from customisation.values import READERS
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType
from generator.fitting import effective_customisation
from generator.naming import UniqueNames, sql_name, table_name
from generator.tables import ASIDES, LIST_COLUMNS, ROW_COLUMNS, TEXT, Column, ColumnType, Schema, Table, TableKind

MOST_TABLES = 20_000
# A MariaDB row holds about 190 filled long columns and 64 varchar(255), and a table has 64 indexes.
MOST_ATTRIBUTE_COLUMNS = 150
MOST_IDENTIFIER_COLUMNS = 30
_TYPED: dict[ValueType | None, ColumnType] = {kind: ColumnType(kind) for kind in READERS if kind}
_INNODB_COLUMNS = ("DB_ROW_ID", "DB_TRX_ID", "DB_ROLL_PTR", "DB_MIX_ID", "FTS_DOC_ID")


def map_schema(dtd: Dtd, chosen: Customisation) -> Schema:
    """The tables for a DTD: one for each element, one for each IDREFS attribute, and that of the asides."""
    customisation = effective_customisation(chosen, dtd)
    parents = {name: _only_parent(element, dtd) for name, element in dtd.elements.items()}
    names = UniqueNames()

    # Tables named as their element choose first, so that a compound name never displaces one.
    simple_names = {}
    for name in dtd.elements:
        if chosen_name := customisation.element(name).table:
            simple_names[name] = names.claim(table_name(chosen_name))
        elif not parents[name]:
            simple_names[name] = names.claim(table_name(name))

    tables = []
    for name, element in dtd.elements.items():
        own_name = simple_names.get(name) or names.claim(table_name(f"{parents[name]}_{name}"))
        kind = TableKind.MAIN if element.id_attribute else TableKind.CONTENT
        columns = _columns(element, customisation.element(name))
        tables.append(Table(own_name, kind, columns, name, parent=parents[name]))
        for attribute in element.attributes.values():
            if attribute.declared is Declared.IDREFS:
                list_name = names.claim(table_name(f"{name}_{attribute.name}"))
                tables.append(Table(list_name, TableKind.LIST, LIST_COLUMNS, name, attribute.name, parent=name))
        if len(tables) > MOST_TABLES:
            message = _("The DTD needs more than %(limit)s tables. Remove the elements that are not used.")
            raise Refusal(message % {"limit": f"{MOST_TABLES:,}"})
    return Schema((*tables, ASIDES))


def retype_schema(schema: Schema, dtd: Dtd, chosen: Customisation) -> Schema:
    """The same tables, with the column types that another customisation asks for."""
    customisation = effective_customisation(chosen, dtd)
    element_of_table = {table.name: dtd.elements[name] for name, table in schema.elements.items()}
    tables = []
    for table in schema.tables:
        if element := element_of_table.get(table.name):
            table = replace(table, columns=_columns(element, customisation.element(table.element)))
        tables.append(table)
    return Schema(tuple(tables))


def _only_parent(element: ElementType, dtd: Dtd) -> str | None:
    """The one element that this one can stand in, if its table is to have a foreign key to that one's."""
    parents = dtd.parents[element.name]
    if element.id_attribute or len(parents) != 1 or element.name in dtd.included or element.name in parents:
        return None
    return parents[0]


def _columns(element: ElementType, settings: ElementSettings) -> tuple[Column, ...]:
    columns = list(ROW_COLUMNS)
    if element.holds_text:
        columns.append(replace(TEXT, type=_TYPED.get(settings.text.type, TEXT.type)))
    names = UniqueNames([*_INNODB_COLUMNS, *(column.name for column in columns)])
    attributes = [attribute for attribute in element.attributes.values() if attribute.declared is not Declared.IDREFS]
    identifier_count = 0
    for attribute in attributes[:MOST_ATTRIBUTE_COLUMNS]:
        kind = _column_type(attribute, settings.attribute(attribute.name))
        if kind is ColumnType.IDENTIFIER:
            identifier_count += 1
            if identifier_count > MOST_IDENTIFIER_COLUMNS:
                kind = ColumnType.TEXT
        name = names.claim(sql_name(attribute.name))
        columns.append(Column(name, kind, attribute.name, indexed=kind is ColumnType.IDENTIFIER))
    return tuple(columns)


def _column_type(attribute: Attribute, settings: AttributeSettings) -> ColumnType:
    if attribute.declared in (Declared.ID, Declared.IDREF):
        return ColumnType.IDENTIFIER
    if settings.indexed and settings.type not in _TYPED:
        return ColumnType.IDENTIFIER
    if settings.type is None and attribute.declared is Declared.NUMBER:
        return ColumnType.INTEGER
    return _TYPED.get(settings.type, ColumnType.TEXT)
