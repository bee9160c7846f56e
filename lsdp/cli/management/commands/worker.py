"""lsdp worker"""

import argparse
import logging
import os
import signal
import sys
import threading
import time

from django.core.management.base import CommandParser
from django.db import DatabaseError, connection
from django.utils.crypto import get_random_string
from django_tasks_db.management.commands.db_worker import Worker

from lsdp.cli import base
from lsdp.cli.serving import log_work

logger = logging.getLogger(__name__)


class Command(base.Command):
    help = "Run background jobs. `serve` starts its own."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--attached", action="store_true", help="End when standard input closes.")

    def run(self, options: argparse.Namespace) -> None:
        log_work()
        worker = Worker(
            queue_names=["*"],
            excluded_queue_names=[],
            interval=0.3,
            batch=False,
            backend_name="default",
            startup_delay=False,
            max_tasks=None,
            worker_id=get_random_string(32),
        )

        def stop(*_: object) -> None:
            """Abandon the job at hand, which undoes it and marks it failed. Being told again must not disturb that."""
            if worker.running:
                worker.running = False
                sys.exit()

        signal.signal(signal.SIGINT, stop)
        signal.signal(signal.SIGTERM, stop)
        if options.attached:
            threading.Thread(target=_stop_with_parent, daemon=True).start()
        while worker.running:
            try:
                worker.run()
            except DatabaseError as error:
                logger.warning("The queue cannot be read, and will be tried again: %s", error)
                connection.close()
                time.sleep(1)


def _stop_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)
