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
_THREADS = 8
_ALL_INTERFACES = ("0.0.0.0", "::")
_RESTART_SECONDS = 2
# What Linux gives a thread. Other systems give less, and deep records are walked by recursion.
_THREAD_STACK_BYTES = 8 * 1024 * 1024


def add_port_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="Default: 8000. With 0, any free port.")


def listen(host: str, port: int) -> socket.socket:
    """A listening socket, or a refusal that says why there can be none."""
    address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=address_family)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise Refusal(f"Cannot listen on {host}:{port}: {cause}. Choose another --port.") from None


def serve(listener: socket.socket, announce: Callable[[str], None], workers: int = WORKERS) -> None:
    """Serve until interrupted. `announce` is given the site's URL once it answers."""
    host, port = listener.getsockname()[:2]
    name = _host_name(host)
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, name]
    # Uploads are spooled beside the data, since the system's temporary folder may be small.
    spool = settings.LSDP_HOME / "spool"
    spool.mkdir(exist_ok=True)
    tempfile.tempdir = str(spool)
    threading.stack_size(_THREAD_STACK_BYTES)
    server: Any = create_server(
        WSGIHandler(),
        sockets=[listener],
        threads=_THREADS,
        max_request_body_size=sys.maxsize,  # The channel gives each request a limit of its own.
        ident="LSDP",
        **_proxy_settings(),
    )
    server.channel_class = LimitedChannel
    url = settings.LSDP_PUBLIC_URL.geturl() if settings.LSDP_PUBLIC_URL else f"http://{name}:{port}"
    with _running_workers(workers):
        announce(url)
        connection.close()
        server.run()


def log_work() -> None:
    """Log each request and job, as a server or a worker should. Other commands keep quiet."""
    logging.getLogger("lsdp").setLevel(settings.LSDP_LOG_LEVEL or logging.INFO)


def _host_name(host: str) -> str:
    """How the address that is listened on is written in a URL."""
    if host in _ALL_INTERFACES:
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host


def _proxy_settings() -> dict[str, Any]:
    """What waitress must know to trust the proxy, if the site is behind one."""
    if not settings.LSDP_PUBLIC_URL:
        return {}
    return {
        "url_scheme": settings.LSDP_PUBLIC_URL.scheme,
        "trusted_proxy": settings.LSDP_TRUSTED_PROXY,
        "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"},
    }


def _start_worker() -> "subprocess.Popen[bytes]":
    # A worker ends when this pipe closes, which it does however the server ends.
    return subprocess.Popen([sys.executable, "-P", "-m", "lsdp", "worker", "--attached"], stdin=subprocess.PIPE)


@contextmanager
def _running_workers(count: int) -> Iterator[None]:
    """Keep so many workers running, and restart any that dies."""
    workers = [_start_worker() for _number in range(count)]
    stopping = threading.Event()

    def restart_dead_workers() -> None:
        while not stopping.wait(_RESTART_SECONDS):
            for index, worker in enumerate(workers):
                if worker.poll() is not None:
                    workers[index] = _start_worker()

    supervisor = threading.Thread(target=restart_dead_workers, daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()
        for worker in workers:
            worker.communicate()
