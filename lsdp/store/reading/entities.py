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

# The DOCTYPE is looked for among this many nodes at the start of a document.
_PROLOG_NODES = 200


def doctype_of(store: Store, document: int) -> str:
    """Return a document's DOCTYPE as it was written, or "" if it has none."""
    opening = store.objects(OutlineEntry).filter(document=document).order_by("sequence")[:_PROLOG_NODES]
    keys = [key for key, depth in opening.values_list("key", "depth") if depth == 0]
    if not keys:
        return ""
    placeholders = ", ".join(["%s"] * len(keys))
    statement = f"SELECT text FROM {ASIDES.name} WHERE kind = %s AND {KEY.name} IN ({placeholders})"
    rows = store.select(statement, [ASIDE_KINDS[Doctype], *keys])
    return str(rows[0][0]) if rows else ""


def document_dtd(store: Store, document: int | None) -> Dtd:
    """Return the station's DTD with the entities of one document, or with None, of one yet to be made."""
    if document is None:
        return store.model.dtd
    return with_doctype(store.model, doctype_of(store, document))


@lru_cache(maxsize=32)
def with_doctype(model: Model, doctype: str) -> Dtd:
    """Return the model's DTD with just the entities that a document with this DOCTYPE may use."""
    upload = Upload([from_text("doctype.xml", f"{doctype}<x/>")])
    document = upload.documents[0]
    declared = document.prolog.doctype
    external_entities = model.dtd.entities if declared and declared.external else {}
    return with_own_entities(replace(model.dtd, entities=external_entities), document, upload.include_resolver)
