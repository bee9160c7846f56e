"""Does work again if a cluster rolled it back, or its connection broke. What may have committed is never repeated."""

import logging
import random
import time
from collections.abc import Callable
from itertools import count
from typing import TypeVar

from django.db import Error, connection

from lsdp.store.commits import CommitWatch, Outcome
from lsdp.store.engines.base import Engine

T = TypeVar("T")
logger = logging.getLogger(__name__)

PATIENCE_SECONDS = 60


def with_retries(engine: Engine, work: Callable[[], T], most: int = 1_000) -> T:
    """Gives up after `most` tries; and after the third, once the patience is spent."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    watch = CommitWatch()
    for attempt in count(1):
        try:
            return work()
        except Error as error:
            is_over = attempt >= most or (attempt >= 3 and time.monotonic() > deadline)
            if is_over or watch.outcome is not Outcome.UNCHANGED or not engine.is_transient(error):
                raise
            logger.debug("Trying again after: %s", error)
            if not connection.in_atomic_block:
                connection.close_if_unusable_or_obsolete()
            time.sleep(random.uniform(0, min(0.5, 0.02 * attempt)))
    raise AssertionError
