"""lsdp worker"""

import argparse
import logging
import os
import signal
import sys
import threading
import time
from pathlib import Path

from django.core.management.base import CommandParser
from django.db import DatabaseError, connection
from django.utils.crypto import get_random_string
from django_tasks_db.management.commands.db_worker import Worker

from lsdp.cli import base
from lsdp.cli.serving import log_work

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.3
_RETRY_SECONDS = 1
_WORKER_ID_LENGTH = 32


class Command(base.Command):
    help = "Run background jobs. `serve` starts its own."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--attached", action="store_true", help="End when standard input closes.")

    def run(self, options: argparse.Namespace) -> None:
        log_work()
        worker = Worker(
            queue_names=["*"],
            excluded_queue_names=[],
            interval=_POLL_SECONDS,
            batch=False,
            backend_name="default",
            startup_delay=False,
            max_tasks=None,
            worker_id=get_random_string(_WORKER_ID_LENGTH),
        )

        def stop(*_signal: object) -> None:
            """Abandon the job at hand, which undoes it and marks it failed. Being told again must not disturb that."""
            if worker.running:
                worker.running = False
                sys.exit()

        signal.signal(signal.SIGINT, stop)
        signal.signal(signal.SIGTERM, stop)
        if options.attached:
            pipe = _take_standard_input()
            threading.Thread(target=_stop_with_parent, args=[pipe], daemon=True).start()
        while worker.running:
            try:
                worker.run()
            except DatabaseError as error:
                logger.warning("The queue cannot be read, and will be tried again: %s", error)
                connection.close()
                time.sleep(_RETRY_SECONDS)


def _take_standard_input() -> int:
    """Move standard input to a descriptor that nothing else knows of.

    On Windows a pending read blocks every other use of its pipe, and loading a library may inspect standard input.
    """
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def _stop_with_parent(pipe: int) -> None:
    """Wait until the server closes the pipe, and then stop this worker."""
    os.read(pipe, 1)
    # On Windows `os.kill` would end the process at once, with its job still marked as running.
    signal.raise_signal(signal.SIGTERM)
