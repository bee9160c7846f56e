"""A progress bar on standard error."""

import sys
from typing import NoReturn, Self

from tqdm import tqdm

from lsdp.store.progress import Progress

_TERMINAL_REFRESH_SECONDS = 0.1
_LOG_REFRESH_SECONDS = 5
_LOG_DELAY_SECONDS = 2


class ProgressBar(Progress):
    """A bar for each stage of the work. In a log, quick work shows nothing, and slow work a line now and then."""

    def __init__(self) -> None:
        self._bar: tqdm[NoReturn] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self._close()

    def begin(self, stage: str, total: int | None = None) -> None:
        self._close()
        is_terminal = sys.stderr.isatty()
        self._bar = tqdm(
            desc=str(stage),
            total=total,
            bar_format="{desc}: {percentage:3.0f}% {bar:30} {remaining} left" if total else "{desc}…",
            leave=not is_terminal,
            delay=0 if is_terminal else _LOG_DELAY_SECONDS,
            mininterval=_TERMINAL_REFRESH_SECONDS if is_terminal else _LOG_REFRESH_SECONDS,
        )

    def advance(self, amount: int = 1) -> None:
        if self._bar is not None:
            self._bar.update(amount)

    def _close(self) -> None:
        if self._bar is not None:
            self._bar.close()
