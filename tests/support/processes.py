"""A site whose commands, servers and workers are processes of their own, and a client for its API."""

import json
import os
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from typing import NamedTuple

from tests.support.samples import DTD, entry, lexicon
from tests.support.server import serving

LSDP = [sys.executable, "-m", "lsdp"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.1)
    return found


def numbered(count, start=0):
    return lexicon(*(entry(f"e{number}", more="<sense>0 -</sense>") for number in range(start, start + count)))


class Answer(NamedTuple):
    status: int
    text: str
    etag: str | None

    @property
    def json(self):
        return json.loads(self.text)


class Api:
    def __init__(self, address, token):
        self.address, self._token = address, token
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def ask(self, method, path, body=None, **headers):
        url = self.address + (path if path.startswith("/") else f"/api/v1/stations/s/{path}")
        headers = {name.replace("_", "-"): it for name, it in headers.items()}
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/xml"} | headers
        try:
            response = self._opener.open(
                urllib.request.Request(url, body and body.encode(), headers, method=method), timeout=300
            )
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            return Answer(response.status, response.read().decode(errors="replace"), response.headers["ETag"])

    def load(self, document):
        part = 'Content-Disposition: form-data; name="files"; filename="more.xml"'
        body = f"--edge\r\n{part}\r\n\r\n{document}\r\n--edge--\r\n"
        return self.ask("POST", "load", body, Content_Type="multipart/form-data; boundary=edge").json["id"]

    def job(self, key):
        return self.ask("GET", f"/api/v1/jobs/{key}").json


class RealSite:
    def __init__(self, home, database_url=""):
        self.home = home
        home.mkdir(parents=True, exist_ok=True)
        self.environment = {"LSDP_HOME": str(home), "LSDP_DATABASE_URL": database_url, "LSDP_LOG_LEVEL": "WARNING"}

    def start(self, command, **options):
        environment = os.environ | self.environment | {"DJANGO_SETTINGS_MODULE": "lsdp.settings"}
        # A test that has imported lsdp.scripting has set this.
        environment.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)
        return subprocess.Popen(list(map(str, command)), env=environment, text=True, **options)

    def output_of(self, command):
        process = self.start(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, stdin=subprocess.PIPE)
        out, err = process.communicate("a long phrase")
        assert process.returncode == 0, err
        return out

    def run(self, *arguments):
        return self.output_of([*LSDP, *arguments])

    def create(self, document):
        """Makes the station and its admin. Returns the admin's token."""
        (self.home / "m.dtd").write_text(DTD)
        (self.home / "d.xml").write_text(document)
        self.run("create", "s", self.home / "d.xml")
        self.run("user", "add", "admin", "--admin", "--password-stdin")
        return self.run("token", "admin").strip()

    @contextmanager
    def serving(self, token, workers=0):
        with serving([*LSDP, "serve", "--workers", str(workers)], self.home, self.environment) as address:
            yield Api(address.partition("/welcome/")[0], token)
