"""The entities that a stored document may use: those that its own DOCTYPE declares, or brings in."""

from dataclasses import replace
from functools import lru_cache

from generator.dtd.declarations import Dtd
from generator.model import Model
from generator.tables import ASIDES, KEY
from lsdp.files.inputs import from_text
from lsdp.markup.dtds import with_own_entities
from lsdp.markup.tree import Doctype
from lsdp.markup.upload import Upload
from lsdp.store.database import Store
from lsdp.store.models import OutlineEntry
from lsdp.store.rows.extras import ASIDE_KINDS

_PROLOG_NODES = 200


def doctype_of(store: Store, document: int) -> str:
    """As written; empty if there is none."""
    opening = store.objects(OutlineEntry).filter(document=document).order_by("sequence")[:_PROLOG_NODES]
    keys = [key for key, depth in opening.values_list("key", "depth") if not depth] or [0]
    sql = f"SELECT text FROM {ASIDES.name} WHERE kind = %s AND {KEY.name} IN ({', '.join(['%s'] * len(keys))})"
    return next((text for (text,) in store.select(sql, [ASIDE_KINDS[Doctype], *keys])), "")


def document_dtd(store: Store, document: int | None) -> Dtd:
    """With None, that of a document that is yet to be made."""
    return store.model.dtd if document is None else with_doctype(store.model, doctype_of(store, document))


@lru_cache(maxsize=32)
def with_doctype(model: Model, doctype: str) -> Dtd:
    bundle = Upload([from_text("doctype.xml", f"{doctype}<x/>")])
    declared = bundle.documents[0].prolog.doctype
    outside = model.dtd.entities if declared and declared.external else {}
    return with_own_entities(replace(model.dtd, entities=outside), bundle.documents[0], bundle.include_resolver)
