"""Counts this thread's commits. Failed work may be repeated, or said to have changed nothing, only if it made none."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum

from django.utils.translation import gettext as _

_made = ContextVar("commits_made", default=0)
# Those that were sent, and whose answer has not come.
_in_doubt = ContextVar("commits_in_doubt", default=0)


class Outcome(StrEnum):
    """What became of the data when some work stopped early."""

    UNCHANGED = "unchanged"
    CHANGED = "changed"
    UNKNOWN = "unknown"

    @property
    def message(self) -> str:
        """A sentence that tells this to the person whose work stopped."""
        if self is Outcome.UNCHANGED:
            return _("Nothing was changed.")
        if self is Outcome.CHANGED:
            return _("Some or all of the work had been saved by then. Look at the station before you try again.")
        return _("It is not known whether the work was saved. Look at the station before you try again.")


class CommitWatch:
    """Tells what has been committed since it was made."""

    def __init__(self) -> None:
        self._made = _made.get()
        self._in_doubt = _in_doubt.get()

    @property
    def outcome(self) -> Outcome:
        if _made.get() > self._made:
            return Outcome.CHANGED
        return Outcome.UNKNOWN if _in_doubt.get() > self._in_doubt else Outcome.UNCHANGED

    def note_all_undone(self) -> None:
        """Call when later commits have taken back all the others since the watch was made."""
        _made.set(self._made)


def note_commit() -> None:
    """Count a commit that has been made."""
    _made.set(_made.get() + 1)


def begin_commit() -> None:
    """Call just before a commit is sent. It is in doubt until `end_commit`."""
    _in_doubt.set(_in_doubt.get() + 1)


def end_commit(*, is_made: bool) -> None:
    """Call when it is known whether the commit that was begun has been made."""
    if is_made:
        note_commit()
    _in_doubt.set(_in_doubt.get() - 1)


@contextmanager
def committing() -> Iterator[None]:
    """Count the commit of a statement that commits by itself. If it fails, the outcome stays in doubt."""
    begin_commit()
    yield
    end_commit(is_made=True)


@contextmanager
def uncounted() -> Iterator[None]:
    """Leave out of the count the commits that nobody can see, such as those in a station that is still hidden."""
    made = _made.get()
    in_doubt = _in_doubt.get()
    try:
        yield
    finally:
        _made.set(made)
        _in_doubt.set(in_doubt)
