"""A progress bar on standard error."""

import sys
from types import TracebackType
from typing import NoReturn, Self

from tqdm import tqdm

from lsdp.store.progress import Progress


class ProgressBar(Progress):
    """Quick work shows nothing. In a log, slow work leaves a line now and then."""

    def __init__(self) -> None:
        self._bar: tqdm[NoReturn] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._close()

    def begin(self, stage: str, total: int | None = None) -> None:
        self._close()
        is_terminal = sys.stderr.isatty()
        self._bar = tqdm(
            desc=stage,
            total=total,
            bar_format="{desc}: {percentage:3.0f}% {bar:30} {remaining} left" if total else "{desc}…",
            leave=not is_terminal,
            delay=0 if is_terminal else 2,
            mininterval=0.1 if is_terminal else 5,
        )

    def advance(self, amount: int = 1) -> None:
        if self._bar is not None:
            self._bar.update(amount)

    def _close(self) -> None:
        if self._bar is not None:
            self._bar.close()
