"""Splits a long load over two cores: a forked process reads and checks, and this one writes, in its one transaction."""

import gc
import marshal
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection, Pipe
from typing import NoReturn, TypeVar

from customisation.errors import Refusal
from lsdp.store.buffer import RowBuffer

T = TypeVar("T")
Advance = Callable[[int], None]

# This version of marshal does not look for shared objects, which would double its time.
_WITHOUT_REFERENCES = 2
# Elsewhere a fork is unsafe, or there is none.
IS_POSSIBLE = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


def relayed(buffer: RowBuffer, work: Callable[[Advance], T], advance: Advance) -> T:
    """`work` must not use the database. Of all that it does, only its rows and its result come back."""
    inlet, outlet = Pipe(duplex=False)
    buffer.flush()
    gc.freeze()  # Or the collector would touch, and so copy, every page that the two share.
    if not (child := os.fork()):
        inlet.close()
        _produce(buffer, work, outlet)
    outlet.close()
    try:
        while message := inlet.recv_bytes():
            load, done = marshal.loads(message)
            buffer.add(load)
            del load, message
            buffer.flush()
            advance(done)
        outcome: T | Exception = pickle.loads(inlet.recv_bytes())
    except EOFError:
        raise Refusal("The process that read the file was stopped, perhaps for lack of memory. Try again.") from None
    finally:
        gc.unfreeze()
        inlet.close()
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _produce(buffer: RowBuffer, work: Callable[[Advance], object], outlet: Connection) -> NoReturn:
    """It ends without closing anything, since the connections that it has inherited are its parent's."""
    sender, done = ThreadPoolExecutor(1), list[int]()
    sending: Future[None] = sender.submit(lambda: None)

    def send() -> None:
        nonlocal sending
        if not sending.done():  # The writer is behind, so it is spared some work.
            buffer.complete_drafts()
        message = marshal.dumps((buffer.take(), sum(done)), _WITHOUT_REFERENCES)
        done.clear()
        sending.result()
        sending = sender.submit(outlet.send_bytes, message)

    try:
        buffer.outlet = send
        try:
            outcome = work(done.append)
            send()
        except Refusal as refusal:
            outcome = refusal
        except Exception as error:
            outcome = error if isinstance(error, OSError) else RuntimeError(traceback.format_exc())
        sending.result()
        outlet.send_bytes(b"")
        outlet.send_bytes(pickle.dumps(outcome))
    finally:
        os._exit(0)
