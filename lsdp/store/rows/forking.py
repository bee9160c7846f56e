"""Splits long work over two cores. The forked process never uses the database, so there is still one transaction."""

import gc
import marshal
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import TypeVar

from customisation.errors import Refusal
from lsdp.store.rows.buffer import RowBuffer

S = TypeVar("S")
T = TypeVar("T")
Advance = Callable[[int], None]

# Elsewhere a fork is unsafe, or there is none.
IS_POSSIBLE = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1
# This version of marshal does not look for shared objects, which would double its time.
_WITHOUT_REFERENCES = 2


def write_from_child(buffer: RowBuffer, work: Callable[[Advance], T], advance: Advance) -> T:
    """The other process does the work, and this one writes its rows. Only those and its result come back."""
    buffer.flush()
    with _forked(partial(_produce, buffer, work)) as line:
        while message := line.recv_bytes():
            load, done = marshal.loads(message)
            buffer.add(load)
            del load, message
            buffer.flush()
            advance(done)
        outcome: T | Exception = line.recv()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def map_in_child(function: Callable[[S], T], items: Iterable[S]) -> Iterator[T]:
    """As `map`, with the other process at one item while this one gets the next."""

    def serve(line: Connection) -> None:
        while True:
            line.send(function(line.recv()))

    with _forked(serve) as line:
        is_waiting = False
        for item in items:
            results = [line.recv()] if is_waiting else []
            line.send(item)
            is_waiting = True
            yield from results
        yield from [line.recv()] if is_waiting else []


@contextmanager
def _forked(work: Callable[[Connection], None]) -> Iterator[Connection]:
    """If this process dies, the other finds the line closed, and ends too."""
    ours, theirs = Pipe()
    gc.freeze()  # Or the collector would touch, and so copy, every page that the two share.
    if not (child := os.fork()):
        try:
            ours.close()
            work(theirs)
        finally:
            os._exit(0)  # It must close nothing, since the connections that it has inherited are its parent's.
    theirs.close()
    try:
        yield ours
    except (EOFError, ConnectionError):
        raise Refusal("The second process was stopped, perhaps for lack of memory. Try again.") from None
    finally:
        gc.unfreeze()
        ours.close()
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _produce(buffer: RowBuffer, work: Callable[[Advance], object], line: Connection) -> None:
    sender, done = ThreadPoolExecutor(1), list[int]()
    sending: Future[None] = sender.submit(lambda: None)

    def send() -> None:
        nonlocal sending
        if not sending.done():  # The writer is behind, so it is spared some work.
            buffer.complete_drafts()
        message = marshal.dumps((buffer.take(), sum(done)), _WITHOUT_REFERENCES)
        done.clear()
        sending.result()
        sending = sender.submit(line.send_bytes, message)

    buffer.outlet = send
    try:
        outcome = work(done.append)
        send()
    except (Refusal, OSError) as error:
        outcome = error
    except Exception:
        outcome = RuntimeError(traceback.format_exc())
    sending.result()
    line.send_bytes(b"")
    line.send(outcome)
