"""Makes waitress ask whether a large body is allowed before it receives it.

Left to itself, waitress writes any body to disk, and only then calls Django.
"""

import io
import logging
import socket
from contextlib import suppress
from time import monotonic
from typing import Any

from django.core.handlers.wsgi import WSGIRequest
from django.db import close_old_connections
from django.http import HttpResponse
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import WSGITask
from waitress.utilities import Error, InternalServerError

from lsdp.web.body_limits import SMALL_BODY, body_limit, too_large_response

logger = logging.getLogger("lsdp.request")

# For how long, and how much of, a refused body is still read.
_LINGER_SECONDS = 10
_LINGER_BYTES = 16_000_000
_BLOCK_SIZE = 1 << 16


class _Refusal(Error):
    """A response of Django's, as an error that waitress sends before it closes the connection."""

    def __init__(self, response: HttpResponse) -> None:
        self._response = response

    def to_response(self, ident: str | None = None) -> Any:
        response = self._response
        return f"{response.status_code} {response.reason_phrase}", list(response.items()), response.content


class _LimitedRequest(HTTPRequestParser):
    """A request that is being received, and has a limit of its own."""

    limit = SMALL_BODY
    # The answer if it passes its limit. None until its sender has been looked up.
    refusal: Error | None = None
    # Whether the client waits for a "100 Continue", which is held back until the limit is known.
    is_continue_held = False

    @property
    def is_over_limit(self) -> bool:
        # A chunked body declares no length.
        return max(self.content_length, self.body_bytes_received) > self.limit

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if self.is_over_limit and self.expect_continue:
            self.expect_continue = False
            self.is_continue_held = True
        return consumed


class LimitedChannel(HTTPChannel):
    """A connection that stops reading at a large body, until a thread has looked up its sender."""

    parser_class = _LimitedRequest
    # These are waitress's own. Its type stubs lack them, or have them wrong.
    request: Any
    requests: Any
    requests_lock: Any
    server: Any
    _map: Any

    _is_looking_up = False
    _has_refused = False

    def readable(self) -> bool:
        return not self._is_looking_up and super().readable()

    def received(self, data: bytes) -> bool:
        is_received = super().received(data)
        with self.requests_lock:
            if self.request is not None and self.request.is_over_limit and not self._is_looking_up:
                if self.request.refusal:
                    self._refuse()
                else:
                    # The database may be slow, and this thread serves every connection.
                    self._is_looking_up = True
                    self.server.add_task(_LimitLookup(self))
        return is_received

    def resume(self, limit: int, answer: Error) -> None:
        """Receive the rest of the body, or refuse it, now that its limit is known."""
        with self.requests_lock:
            self.request.limit = limit
            self.request.refusal = answer
            if self.will_close or self.close_when_flushed:
                return
            if self.request.is_over_limit:
                self._refuse()
            elif self.request.is_continue_held:
                self.request.expect_continue = True
                # Answers go out in order: waitress sends this one itself when the earlier requests are done.
                if self.connected and not self.requests:
                    self.send_continue()
            self._is_looking_up = False
        self.server.pull_trigger()

    def _refuse(self) -> None:
        """Queue the refusal as the answer to the request that is being received."""
        request = self.request
        self.request = None
        request.error = request.refusal
        request.completed = True
        self._has_refused = True
        logger.info("%s was refused a body of more than %d bytes", self.addr[0], request.limit)
        self.requests.append(request)
        if len(self.requests) == 1:
            self.server.add_task(self)

    def handle_close(self) -> None:
        if self._has_refused and self.connected and self.socket:
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)
                _LingeringConnection(self.socket.dup(), self._map)
        super().handle_close()


class _LimitLookup:
    """A task for waitress's threads, which finds the limit of the request that a connection is receiving."""

    def __init__(self, channel: LimitedChannel) -> None:
        self._channel = channel

    def service(self) -> None:
        size = SMALL_BODY
        answer: Error = InternalServerError("The server cannot take this now. Try again.")
        try:
            close_old_connections()
            environ = WSGITask(self._channel, self._channel.request).get_environment()
            request = WSGIRequest({**environ, "wsgi.input": io.BytesIO()})
            limit = body_limit(request)
            answer = _Refusal(too_large_response(request, limit))
            size = limit.size
        finally:
            self._channel.resume(size, answer)
            close_old_connections()

    def cancel(self) -> None:
        self._channel.cancel()


class _LingeringConnection(wasyncore.dispatcher):
    """A refused connection, whose input is thrown away for a moment before it is closed.

    Closing a socket with unread input resets it, and the client may then never see the refusal (RFC 9112, 9.6).
    """

    def __init__(self, client: socket.socket, sockets: Any) -> None:
        super().__init__(client, sockets)
        self._deadline = monotonic() + _LINGER_SECONDS
        self._discarded = 0

    def handle_read(self) -> None:
        try:
            self._discarded += len(self.recv(_BLOCK_SIZE))
        except OSError:
            self.close()
        if self._discarded > _LINGER_BYTES:
            self.close()

    def writable(self) -> bool:
        """The loop has no timers. Asking to write is how this gets its turn to close."""
        return monotonic() > self._deadline

    def handle_write(self) -> None:
        self.close()

    def handle_close(self) -> None:
        self.close()
