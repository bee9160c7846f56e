"""The locks that this thread holds on a database server. Unlike a lock on a file, such a lock can be lost."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.utils.translation import gettext as _

from customisation.errors import Refusal

# For each lock, a function that asks the server whether it is still ours.
_checks: ContextVar[tuple[Callable[[], bool], ...]] = ContextVar("lock_checks", default=())


@contextmanager
def holding(is_still_held: Callable[[], bool]) -> Iterator[None]:
    """Register a lock as held during the block. `is_still_held` asks the server whether it is."""
    token = _checks.set((*_checks.get(), is_still_held))
    try:
        yield
    finally:
        _checks.reset(token)


def are_locks_held() -> bool:
    """Whether all the locks that were taken are still ours. If not, another process may be at the same work."""
    return all(is_still_held() for is_still_held in _checks.get())


def require_locks() -> None:
    """Refuse if a lock has been lost. Call before a step that only the holder of the locks may take."""
    if not are_locks_held():
        raise Refusal(
            _("A connection to the database server broke, so this work lost its lock and was stopped. Try again.")
        )
