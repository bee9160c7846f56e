"""Runs the web server, with job workers as child processes that end when it does."""

import argparse
import logging
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.db import connection
from waitress.server import create_server

from customisation.errors import Refusal
from lsdp.cli.connections import LimitedChannel

WORKERS = 2
_EVERYWHERE = ("0.0.0.0", "::")
_RESTART_SECONDS = 2
# What Linux gives a thread. Other systems give less, and deep records are walked by recursion.
_THREAD_STACK_BYTES = 8 * 1024 * 1024


def add_port_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="Default: 8000. With 0, any free port.")


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise Refusal(f"Cannot listen on {host}:{port}: {cause}. Choose another --port.") from None


def serve(listener: socket.socket, announce: Callable[[str], None], workers: int = WORKERS) -> None:
    """Serve until interrupted. `announce` is given the site's address once it answers."""
    host, port = listener.getsockname()[:2]
    name = socket.gethostname() if host in _EVERYWHERE else f"[{host}]" if ":" in host else host
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, name]
    # Uploads are spooled beside the data, since the system's temporary folder may be small.
    (spool := settings.LSDP_HOME / "spool").mkdir(exist_ok=True)
    tempfile.tempdir = str(spool)
    threading.stack_size(_THREAD_STACK_BYTES)
    server: Any = create_server(
        WSGIHandler(),
        sockets=[listener],
        threads=8,
        max_request_body_size=sys.maxsize,  # The channel gives each request a limit of its own.
        ident="LSDP",
        **_proxy_settings(),
    )
    server.channel_class = LimitedChannel
    with _workers(workers):
        announce(settings.LSDP_PUBLIC_URL.geturl() if settings.LSDP_PUBLIC_URL else f"http://{name}:{port}")
        connection.close()
        server.run()


def log_work() -> None:
    """A server or a worker logs each request and job, where a command keeps quiet."""
    logging.getLogger("lsdp").setLevel(settings.LSDP_LOG_LEVEL or logging.INFO)


def _proxy_settings() -> dict[str, Any]:
    if not (url := settings.LSDP_PUBLIC_URL):
        return {}
    headers = {"x-forwarded-for", "x-forwarded-proto"}
    return {"url_scheme": url.scheme, "trusted_proxy": settings.LSDP_TRUSTED_PROXY, "trusted_proxy_headers": headers}


@contextmanager
def _workers(count: int) -> Iterator[None]:
    def start() -> "subprocess.Popen[bytes]":
        # A worker ends when this pipe closes, which it does however the server ends.
        return subprocess.Popen([sys.executable, "-P", "-m", "lsdp", "worker", "--attached"], stdin=subprocess.PIPE)

    def keep_alive() -> None:
        while not stopping.wait(_RESTART_SECONDS):
            workers[:] = [worker if worker.poll() is None else start() for worker in workers]

    workers, stopping = [start() for _ in range(count)], threading.Event()
    (keeper := threading.Thread(target=keep_alive, daemon=True)).start()
    try:
        yield
    finally:
        stopping.set()
        keeper.join()
        for worker in workers:
            worker.communicate()
