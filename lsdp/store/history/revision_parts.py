"""Keeps a revision's tree in parts when it is too long for one cell: MariaDB builds none over `max_allowed_packet`."""

import hashlib

from lsdp.store.database import Store
from lsdp.store.models import Revision, RevisionPart

_PART_BYTES = 1_000_000
# What a cell begins with if it only names the parts. What zlib has compressed begins otherwise.
_POINTER = b"parts:"


def is_long(tree: bytes) -> bool:
    """Return whether a compressed tree must be kept in parts."""
    return len(tree) > _PART_BYTES


def pointer_to(tree: bytes) -> bytes:
    """Return what the revision's own cell holds in place of a long tree."""
    return _POINTER + _digest(tree).encode()


def save_parts(store: Store, tree: bytes) -> None:
    """Store a long tree in parts. Equal trees, such as a record as loaded and as deleted, share theirs."""
    digest = _digest(tree)
    parts = store.objects(RevisionPart)
    if parts.filter(digest=digest).exists():
        return
    for number, start in enumerate(range(0, len(tree), _PART_BYTES)):
        parts.create(digest=digest, number=number, content=tree[start : start + _PART_BYTES])


def whole_tree(revision: Revision) -> bytes:
    """Return a revision's compressed tree, from its cell or from its parts."""
    cell = bytes(revision.tree)
    if not cell.startswith(_POINTER):
        return cell
    digest = cell.removeprefix(_POINTER).decode()
    parts = RevisionPart.objects.using(revision._state.db).filter(digest=digest)
    return b"".join(parts.order_by("number").values_list("content", flat=True))


def _digest(tree: bytes) -> str:
    return hashlib.sha256(tree).hexdigest()
