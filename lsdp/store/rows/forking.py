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

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.store.rows.buffer import RowBuffer

S = TypeVar("S")
T = TypeVar("T")
# Reports that so much more of the work is done.
Advance = Callable[[int], None]

# Elsewhere a fork is unsafe, or there is none.
IS_POSSIBLE = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1
# This version of marshal does not look for shared objects, which would double its time.
_WITHOUT_REFERENCES = 2
_END_OF_ROWS = b""


def write_from_child(buffer: RowBuffer, work: Callable[[Advance], T], advance: Advance) -> T:
    """Run `work` in a forked process, while this one inserts the rows that it puts in the buffer.

    Only those rows and its result, or its exception, come back.
    """
    buffer.flush()
    with _forked(partial(_work_and_send_rows, buffer, work)) as pipe:
        while (message := pipe.recv_bytes()) != _END_OF_ROWS:
            contents, amount_done = marshal.loads(message)
            buffer.add(contents)
            del contents, message  # They are large, and would live on until the next had arrived.
            buffer.flush()
            advance(amount_done)
        outcome: T | Exception = pipe.recv()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def map_in_child(function: Callable[[S], T], items: Iterable[S]) -> Iterator[T]:
    """As `map`, but a forked process works on one item while this one gets the next."""

    def serve(pipe: Connection) -> None:
        while True:
            pipe.send(function(pipe.recv()))

    with _forked(serve) as pipe:
        is_result_due = False
        for item in items:
            if is_result_due:
                result = pipe.recv()
                pipe.send(item)  # Before the yield, so that the child works while the caller does.
                yield result
            else:
                pipe.send(item)
                is_result_due = True
        if is_result_due:
            yield pipe.recv()


@contextmanager
def _forked(work: Callable[[Connection], None]) -> Iterator[Connection]:
    """Run `work` in a forked process, and yield this end of a pipe to it. The child is killed afterwards.

    If this process dies, the child finds the pipe closed, and ends too.
    """
    ours, theirs = Pipe()
    gc.freeze()  # Or the collector would touch, and so copy, every page that the two share.
    child = os.fork()
    if child == 0:
        try:
            ours.close()
            work(theirs)
        finally:
            os._exit(0)  # It must close nothing, since the connections that it has inherited are its parent's.
    theirs.close()
    try:
        yield ours
    except (EOFError, ConnectionError):
        raise Refusal(_("The second process was stopped, perhaps for lack of memory. Try again.")) from None
    finally:
        gc.unfreeze()
        ours.close()
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _work_and_send_rows(buffer: RowBuffer, work: Callable[[Advance], object], pipe: Connection) -> None:
    """The child's side of `write_from_child`. A thread sends each batch of rows, while the work goes on."""
    sender = ThreadPoolExecutor(1)
    sending: Future[None] = sender.submit(lambda: None)
    amounts_done: list[int] = []

    def send() -> None:
        nonlocal sending
        if not sending.done():  # The writer is busy, so this process does the deferred work.
            buffer.run_deferred()
        message = marshal.dumps((buffer.take(), sum(amounts_done)), _WITHOUT_REFERENCES)
        amounts_done.clear()
        sending.result()
        sending = sender.submit(pipe.send_bytes, message)

    buffer.outlet = send
    try:
        outcome = work(amounts_done.append)
        send()
    except (Refusal, OSError) as error:
        outcome = error
    except Exception:
        outcome = RuntimeError(traceback.format_exc())
    sending.result()
    pipe.send_bytes(_END_OF_ROWS)
    pipe.send(outcome)
