"""Views that bear the tables of the AGTK's database, with a table of features for each set and one for all."""

from collections import defaultdict

from generator.naming import Names, sql_name, table_name
from lsdp.modules.fixed import table
from lsdp.store.database import Store
from lsdp.store.sql import TRUE, Sql, joined, sql

_MOST_SETS, _MOST_FEATURES = 100, 500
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
    tables = {name: table(store, name) for name in store.model.schema.elements}

    def spelled(select: str) -> str:
        return " ".join(select.format_map(tables).split())

    items = (
        sql(f"SELECT id_parent, {{}} AS name, text FROM {tables[it]}", it if it.startswith("dc:") else Sql("name"))
        for it in tables
        if it.startswith("dc:") or it in ("MetadataElement", "OtherMetadata")
    )
    views = {name: Sql(spelled(select)) for name, select in _VIEWS.items()}
    views["METADATA"] = sql(spelled(_METADATA), joined(" UNION ALL ", items))
    features, source = defaultdict[str, list[str]](list), spelled(f"{{Annotation}} a {_IN_GRAPH}")
    used = f"SELECT DISTINCT s.id, f.name FROM {source} JOIN {tables['Feature']} f ON f.id_parent = a.id_row"
    for agset, name in sorted(each for each in store.select(used) if all(each)):
        features[agset].append(name)
    views["FEATURES"] = _features(store, source, sorted({it for each in features.values() for it in each}), TRUE)
    names = Names([*views, *store.model.schema.by_name])
    for agset, own in list(features.items())[:_MOST_SETS]:
        views[names.claim(table_name(_plain(agset)))] = _features(store, source, own, sql("s.id = {}", agset))
    return views


def _features(store: Store, source: str, features: list[str], condition: Sql) -> Sql:
    names, found = Names(["ANNOTATIONID", "AGID", "AGSETID"]), table(store, "Feature")
    value = f"(SELECT MIN(COALESCE(f.text, '')) FROM {found} f WHERE f.id_parent = a.id_row AND f.name = {{}})"
    columns = (sql(f"{value} AS {store.quote(names.claim(_plain(it)))}", it) for it in features[:_MOST_FEATURES])
    listed = joined(", ", [Sql("a.id AS ANNOTATIONID, g.id AS AGID, s.id AS AGSETID"), *columns])
    return sql(f"SELECT {{}} FROM {source} WHERE {{}}", listed, condition)


def _plain(name: str) -> str:
    return sql_name("".join(each if each.isalnum() or each in "-_.:" else "_" for each in name))
