"""Reads a stored document for showing or for CoNLL-U."""

from customisation.errors import Refusal
from lsdp.markup.tree import Element
from lsdp.modules.salt.graphs import Graph
from lsdp.modules.salt.propagating import propagate_columns
from lsdp.modules.salt.treebank import Treebank
from lsdp.store.database import Store
from lsdp.store.history import revisions
from lsdp.store.models import Revision
from lsdp.store.rows.to_trees import read_record


def read_document(store: Store, key: int) -> Element:
    """The document, with all its edits carried through.

    Earlier versions of LSDP stored an edit only where it was made, and such a revision can be restored at any time.
    Only the document as it was loaded tells those edits from a file that disagreed with itself.
    """
    document = read_record(store, key)
    loaded = revisions.revisions_of(store, key).filter(action=Revision.Action.LOADED).first()
    if loaded is None:
        return document
    completed = document.copy()
    try:
        propagate_columns(Treebank(Graph(revisions.tree_of(store, loaded))), completed)
    except Refusal:
        # Such as a head that names no word. It stays the annotation that it was stored as.
        return document
    return completed
