"""Who will read a message: a person in the browser, or someone at a command line or an API.

The same remedy is an option for one and a field of a form for the other. Like Django's active language, the audience
holds for the current request or job.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_browser = ContextVar("is_browser", default=False)


def is_for_browser() -> bool:
    """Whether messages are being worded for the browser."""
    return _is_browser.get()


@contextmanager
def audience(*, is_browser: bool) -> Iterator[None]:
    """Word the messages that are made inside for the browser, or else for the command line."""
    token = _is_browser.set(is_browser)
    try:
        yield
    finally:
        _is_browser.reset(token)


def for_audience(*, command: str, browser: str) -> str:
    """The wording that suits the current audience."""
    return browser if is_for_browser() else command
