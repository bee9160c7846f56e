"""SQL views that imitate the tables of the AGTK's database, with a table of features for each set and one for all."""

from collections import defaultdict

from generator.naming import UniqueNames, sql_name, table_name
from lsdp.modules.agraph.graphs import NAMED_METADATA
from lsdp.modules.fixed import quoted_table
from lsdp.store.database import Store
from lsdp.store.sql import TRUE, Sql, join_sql, sql

_MOST_SETS = 100
_MOST_FEATURES = 500
_IN_SET = "JOIN {AGSet} s ON s.id_row = g.id_parent"
_IN_GRAPH = f"JOIN {{AG}} g ON g.id_row = a.id_parent {_IN_SET}"
# Each {name} is the table of that element.
_VIEWS = {
    "AGSET": "SELECT id AS AGSETID, version AS VERSION, xmlns AS XMLNS, `xmlns:xlink` AS XLINK FROM {AGSet}",
    "AG": f"SELECT g.id AS AGID, s.id AS AGSETID, g.timeline AS TIMELINEID, g.type AS TYPE FROM {{AG}} g {_IN_SET}",
    "TIMELINE": f"SELECT s.id AS AGSETID, g.id AS TIMELINEID FROM {{Timeline}} g {_IN_SET}",
    "SIGNAL": f"""SELECT s.id AS AGSETID, g.id AS TIMELINEID, a.id AS SIGNALID, a.mimeClass AS MIMECLASS,
        a.mimeType AS MIMETYPE, a.encoding AS ENCODING, a.unit AS UNIT, COALESCE(a.`xlink:type`, 'simple') AS XLINKTYPE,
        a.`xlink:href` AS XLINKHREF, a.track AS TRACK
        FROM {{Signal}} a JOIN {{Timeline}} g ON g.id_row = a.id_parent {_IN_SET}""",
    "ANNOTATION": f"""SELECT s.id AS AGSETID, g.id AS AGID, a.id AS ANNOTATIONID, a.`start` AS STARTANCHOR,
        a.`end` AS ENDANCHOR, a.type AS TYPE FROM {{Annotation}} a {_IN_GRAPH}""",
    "ANCHOR": f"""SELECT s.id AS AGSETID, g.id AS AGID, a.id AS ANCHORID, a.`offset` + 0 AS `OFFSET`, a.unit AS UNIT,
        a.signals AS SIGNALS FROM {{Anchor}} a {_IN_GRAPH}""",
}
_METADATA = """SELECT s.id AS AGSETID, g.id AS AGID, COALESCE(x.id, t.id, g.id, s.id) AS ID, i.name AS NAME,
    i.text AS VALUE FROM ({{}}) i JOIN {Metadata} m ON m.id_row = i.id_parent
    LEFT JOIN {Signal} x ON x.id_row = m.id_parent LEFT JOIN {Timeline} t ON t.id_row = m.id_record
    LEFT JOIN {AG} g ON g.id_row = m.id_record
    JOIN {AGSet} s ON s.id_row = COALESCE(g.id_parent, t.id_parent, m.id_parent)"""


def paper_views(store: Store) -> dict[str, Sql]:
    """The SELECT of each view, by its name."""
    tables = {name: quoted_table(store, name) for name in store.model.schema.elements}
    views = {name: Sql(_fill_in(select, tables)) for name, select in _VIEWS.items()}
    views["METADATA"] = sql(_fill_in(_METADATA, tables), _metadata_items(tables))

    annotations = _fill_in(f"{{Annotation}} a {_IN_GRAPH}", tables)
    features_by_set = _features_in_use(store, annotations)
    all_features = sorted({feature for features in features_by_set.values() for feature in features})
    views["FEATURES"] = _feature_view(store, annotations, all_features, TRUE)
    names = UniqueNames([*views, *store.model.schema.by_name])
    for agset, features in list(features_by_set.items())[:_MOST_SETS]:
        name = names.claim(table_name(_safe_name(agset)))
        views[name] = _feature_view(store, annotations, features, sql("s.id = {}", agset))
    return views


def _fill_in(select: str, tables: dict[str, str]) -> str:
    """The statement on one line, with the names of its tables."""
    return " ".join(select.format_map(tables).split())


def _metadata_items(tables: dict[str, str]) -> Sql:
    """A SELECT of the parent, name and text of every item of metadata."""
    selects = []
    for element, table in tables.items():
        select = f"SELECT id_parent, {{}} AS name, text FROM {table}"
        if element.startswith("dc:"):
            selects.append(sql(select, element))
        elif element in NAMED_METADATA:
            selects.append(sql(select, Sql("name")))
    return join_sql(" UNION ALL ", selects)


def _features_in_use(store: Store, annotations: str) -> dict[str, list[str]]:
    """The names of the features in each set, sorted. `annotations` is the FROM clause."""
    features = quoted_table(store, "Feature")
    rows = store.select(f"SELECT DISTINCT s.id, f.name FROM {annotations} JOIN {features} f ON f.id_parent = a.id_row")
    by_set = defaultdict(list)
    for agset, name in sorted(row for row in rows if all(row)):
        by_set[agset].append(name)
    return by_set


def _feature_view(store: Store, annotations: str, features: list[str], condition: Sql) -> Sql:
    """A SELECT with a row for each annotation, and a column for each feature."""
    names = UniqueNames(["ANNOTATIONID", "AGID", "AGSETID"])
    feature_table = quoted_table(store, "Feature")
    value = f"(SELECT MIN(COALESCE(f.text, '')) FROM {feature_table} f WHERE f.id_parent = a.id_row AND f.name = {{}})"
    columns = [Sql("a.id AS ANNOTATIONID, g.id AS AGID, s.id AS AGSETID")]
    for feature in features[:_MOST_FEATURES]:
        column = store.quote(names.claim(_safe_name(feature)))
        columns.append(sql(f"{value} AS {column}", feature))
    return sql(f"SELECT {{}} FROM {annotations} WHERE {{}}", join_sql(", ", columns), condition)


def _safe_name(name: str) -> str:
    return sql_name("".join(character if character.isalnum() or character in "-_.:" else "_" for character in name))
