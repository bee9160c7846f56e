"""SQL views that imitate the tables and columns of the PanLex design. Their integers are the keys of the rows."""

from lsdp.modules.fixed import quoted_table
from lsdp.modules.panlex.assertions import LICENCES, WORD_CLASSES
from lsdp.store.database import Store
from lsdp.store.sql import Sql, join_sql, sql

# Each {name} is the table of that element.
_VIEWS = {
    "ap": """SELECT id_row AS ap, registered AS dt, label AS tt, uri AS ur, isbn AS bn, author AS au, title AS ti,
        publisher AS pb, year AS yr, CAST(quality AS SIGNED INTEGER) AS uq, cluster AS ui, note AS ul,
        licence AS li, claim AS ip, claimant AS co, address AS ad FROM {approver}""",
    "lv": """SELECT id_row AS lv, code AS lc, number AS vc, COALESCE(synonymy, 1) AS sy, COALESCE(ambiguity, 1) AS am,
        name AS tt, id AS uid FROM {variety}""",
    "lc": "SELECT DISTINCT code AS lc, codeType AS tp FROM {variety}",
    "ex": """SELECT e.id_row AS ex, v.id_row AS lv, e.text AS tt, e.degraded AS td
        FROM {expression} e JOIN {variety} v ON v.id = e.variety""",
    "mn": "SELECT m.id_row AS mn, a.id_row AS ap FROM {meaning} m JOIN {approver} a ON a.id = m.approver",
    "dn": """SELECT d.id_row AS dn, d.id_parent AS mn, e.id_row AS ex
        FROM {denotation} d JOIN {expression} e ON e.id = d.expression""",
    "mi": "SELECT id_row AS mn, identifier AS tt FROM {meaning} WHERE identifier IS NOT NULL",
    "dm": """SELECT d.id_row AS dm, d.id_parent AS mn, e.id_row AS ex
        FROM {domain} d JOIN {expression} e ON e.id = d.expression""",
    "df": """SELECT d.id_row AS df, d.id_parent AS mn, v.id_row AS lv, d.text AS tt
        FROM {definition} d JOIN {variety} v ON v.id = d.variety""",
    "wc": "SELECT w.id_row AS wc, w.id_parent AS dn, x.ex FROM {wordClass} w JOIN wcex x ON x.tt = w.name",
    "md": "SELECT id_row AS md, id_parent AS dn, variable AS vb, text AS vl FROM {metadatum}",
    "av": "SELECT d.id_parent AS ap, v.id_row AS lv FROM {documents} d JOIN {variety} v ON v.id = d.variety",
    "cu": "SELECT id_parent AS lv, `first` AS c0, `last` AS c1, locale AS loc, `use` AS vb FROM {exemplar}",
    "cp": "SELECT id_parent AS lv, `first` AS c0, `last` AS c1 FROM {approved}",
    "us": "SELECT MIN(id_row) AS us, text AS al FROM {editor} GROUP BY text",
    "au": """SELECT a.id_row AS ap, u.us FROM {approver} a JOIN {editor} e ON e.id_parent = a.id_row
        JOIN us u ON u.al = e.text""",
    "lu": """SELECT v.id_row AS lv, u.us FROM {variety} v JOIN {editor} e ON e.id_parent = v.id_row
        JOIN us u ON u.al = e.text""",
}


def design_views(store: Store) -> dict[str, Sql]:
    """The SELECT of each view, by its name. The fixed lists come first, since other views use them."""
    word_classes = [sql("SELECT {} AS ex, {} AS tt", number, name) for name, number in WORD_CLASSES.items()]
    licences = [
        sql("SELECT {} AS id, {} AS li, {} AS pl", number, code, name)
        for number, (code, name) in enumerate(LICENCES.items(), 1)
    ]
    views = {"wcex": join_sql(" UNION ALL ", word_classes), "apli": join_sql(" UNION ALL ", licences)}
    tables = {name: quoted_table(store, name) for name in store.model.schema.elements}
    for name, select in _VIEWS.items():
        views[name] = Sql(" ".join(select.format_map(tables).split()))
    return views
