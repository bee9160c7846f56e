"""A large body is taken only from someone who may upload. Each test talks to a real server on loopback."""

import http.client
import socket
import sys
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import pytest

from tests.support.processes import Api, RealSite, numbered

ACCOUNTS = """
import lsdp.scripting
from django.contrib.auth.models import User
from django.test import Client
from lsdp.stations.credentials import issue_token
from lsdp.stations.members import set_role
from lsdp.stations.models import Station
from lsdp.store.access import Role
for role in (Role.READER, Role.EDITOR):
    user = User.objects.create_user(role.name.lower())
    set_role(Station.objects.get(), user, role)
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    print(user.username, issue_token(user, ""), client.cookies["sessionid"].value)
"""
API_LOAD = "/api/v1/stations/s/load"
GIGABYTE = 1_000_000_000
CSRF = "a" * 32


class Server:
    def __init__(self, address, accounts):
        self.address = address
        self.port = urlsplit(address).port
        self.tokens = {}
        self.credentials = {"nobody": {}, "false token": {"Authorization": "Bearer lsdp_0"}}
        for name, token, session in map(str.split, accounts.splitlines()):
            self.tokens[name] = token
            self.credentials[f"{name}'s token"] = {"Authorization": f"Bearer {token}"}
            self.credentials[name] = {"Cookie": f"sessionid={session}; csrftoken={CSRF}", "X-CSRFToken": CSRF}

    @contextmanager
    def posting(self, path, sender, headers, before=""):
        """Sends only the headers. Yields the socket, and a file of what the server answers."""
        lines = [f"{name}: {value}\r\n" for name, value in (self.credentials[sender] | headers).items()]
        with socket.create_connection(("127.0.0.1", self.port), 60) as client, client.makefile("rb") as answer:
            client.sendall(f"{before}POST {path} HTTP/1.1\r\nHost: localhost\r\n{''.join(lines)}\r\n".encode())
            yield client, answer

    def post(self, path, sender, body, content_type):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request("POST", path, body, self.credentials[sender] | {"Content-Type": content_type})
        with connection.getresponse() as response:
            outcome = response.status, response.read().decode()
        connection.close()
        return outcome


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    site = RealSite(tmp_path_factory.mktemp("home"))
    token = site.create(numbered(1))
    accounts = site.output_of([sys.executable, "-c", ACCOUNTS])
    with site.serving(token) as api:
        yield Server(api.address, accounts)


def status_of(answer):
    return int(answer.readline().split()[1])


def chunk(size):
    return b"%x\r\n%s\r\n" % (size, b"x" * size)


@pytest.mark.parametrize("expectation", [{}, {"Expect": "100-continue"}])
@pytest.mark.parametrize(
    ("path", "sender", "length", "status"),
    [
        ("/sign-in/", "nobody", GIGABYTE, 401),
        ("/health", "nobody", GIGABYTE, 401),
        ("/s/s/load/", "nobody", 30 * GIGABYTE, 401),
        ("/s/s/load/", "editor's token", GIGABYTE, 401),
        (API_LOAD, "false token", GIGABYTE, 401),
        (API_LOAD, "editor", GIGABYTE, 401),
        (API_LOAD, "reader's token", GIGABYTE, 403),
        ("/s/s/editor/", "reader", 1_000_000, 403),
        ("/s/other/load/", "editor", GIGABYTE, 403),
        ("/s/s/model/change/upload/", "editor", GIGABYTE, 403),
        ("/new/", "editor", GIGABYTE, 403),
        ("/s/s/media/", "editor", GIGABYTE, 413),
        ("/s/s/load/", "editor", 30 * GIGABYTE, 413),
    ],
)
def test_a_large_body_is_refused_before_any_of_it_is_sent(server, path, sender, length, status, expectation):
    with server.posting(path, sender, {"Content-Length": length} | expectation) as (_, answer):
        assert status_of(answer) == status


@pytest.mark.parametrize(("path", "sender"), [("/s/s/load/", "editor"), (API_LOAD, "editor's token")])
def test_someone_who_may_load_is_told_to_continue(server, path, sender):
    with server.posting(path, sender, {"Content-Length": GIGABYTE, "Expect": "100-continue"}) as (_, answer):
        assert status_of(answer) == 100


def test_a_chunked_body_is_refused_once_it_grows_large(server):
    with server.posting("/sign-in/", "nobody", {"Transfer-Encoding": "chunked"}) as (client, answer):
        client.sendall(chunk(600_000))
        assert status_of(answer) == 401


def test_a_client_that_goes_on_sending_is_cut_off(server):
    sent = 0
    with server.posting("/sign-in/", "nobody", {"Content-Length": GIGABYTE}) as (client, _), suppress(ConnectionError):
        while sent < 100_000_000:
            sent += client.send(bytes(1_000_000))
    assert sent < 100_000_000


def test_a_refusal_waits_for_the_answer_to_an_earlier_request(server):
    earlier = "GET /sign-in/ HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with server.posting("/sign-in/", "nobody", {"Content-Length": GIGABYTE}, earlier) as (_, answer):
        assert status_of(answer) == 200
        assert b"HTTP/1.1 401" in answer.read()


def test_a_client_that_sends_everything_first_still_reads_the_refusal(server):
    status, page = server.post("/s/s/editor/", "nobody", b"x" * 8_000_000, "application/x-www-form-urlencoded")
    assert status == 401
    assert "Sign in, and send it again" in page


@pytest.mark.parametrize("is_chunked", [False, True])
def test_an_editor_uploads_a_recording_of_several_megabytes(server, is_chunked):
    sound = b"RIFF0000WAVE" + bytes(3_000_000)
    parts = [
        b'--edge\r\nContent-Disposition: form-data; name="kind"\r\n\r\naudio\r\n',
        b'--edge\r\nContent-Disposition: form-data; name="file"; filename="long.wav"\r\n\r\n',
        sound,
        b"\r\n--edge--\r\n",
    ]
    body = iter(parts) if is_chunked else b"".join(parts)
    status, answer = server.post("/s/s/media/", "editor", body, "multipart/form-data; boundary=edge")
    assert status == 200
    assert '"name": "long' in answer


def test_an_editor_saves_a_record_of_a_megabyte(server):
    record = f'<entry id="large"><hw>large</hw><sense>{"word " * 200_000}</sense></entry>'
    assert Api(server.address, server.tokens["editor"]).ask("POST", "records", record).status == 201


class Unreadable:
    def read(self, *_):
        pytest.fail("The body was read.")

    readline = read


@pytest.mark.parametrize("path", ["/sign-in/", "/new/", API_LOAD])
def test_under_another_wsgi_server_the_body_is_not_read_either(site, client, path):
    client.cookies["csrftoken"] = CSRF
    client.handler.enforce_csrf_checks = True
    environ = {"CONTENT_LENGTH": str(GIGABYTE), "CONTENT_TYPE": "multipart/form-data; boundary=edge"}
    response = client.request(REQUEST_METHOD="POST", PATH_INFO=path, **environ, **{"wsgi.input": Unreadable()})
    assert response.status_code == 401
