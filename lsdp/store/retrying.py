"""Retries work that a cluster rolled back, or whose connection broke. What may have committed is never repeated."""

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
# So many attempts are made even after PATIENCE_SECONDS have passed.
_MIN_ATTEMPTS = 3
# The pause before a retry is random, up to a bound that grows with each attempt.
_PAUSE_STEP_SECONDS = 0.02
_MAX_PAUSE_SECONDS = 0.5


def with_retries(engine: Engine, work: Callable[[], T], most: int = 1_000) -> T:
    """Call `work`, and again after each transient database error, as long as it has committed nothing.

    Gives up after `most` attempts, or once PATIENCE_SECONDS have passed.
    """
    deadline = time.monotonic() + PATIENCE_SECONDS
    watch = CommitWatch()
    for attempt in count(1):
        try:
            return work()
        except Error as error:
            is_over = attempt >= most or (attempt >= _MIN_ATTEMPTS and time.monotonic() > deadline)
            if is_over or watch.outcome is not Outcome.UNCHANGED or not engine.is_transient(error):
                raise
            logger.debug("Trying again after: %s", error)
            if not connection.in_atomic_block:
                connection.close_if_unusable_or_obsolete()
            time.sleep(random.uniform(0, min(_MAX_PAUSE_SECONDS, _PAUSE_STEP_SECONDS * attempt)))
    raise AssertionError
