"""A site to test against, driven through the commands that users run."""

import json
import sys
from dataclasses import dataclass
from unittest import mock

from lsdp.cli.main import main
from lsdp.stations.catalogue import find_station, open_station_store


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Site:
    def __init__(self, folder, capture):
        self.folder = folder
        self._capture = capture

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def run(self, *arguments, status=0):
        self._capture.readouterr()
        found = 0
        with mock.patch.object(sys, "argv", ["lsdp", *map(str, arguments)]):
            try:
                main()
            except SystemExit as stop:
                found = stop.code
        out, err = (stream.decode() for stream in self._capture.readouterr())
        assert status is None or found == status, err
        return Outcome(found, out, err)

    def create(self, dtd, document=None, *options, name="s", file="d.xml", status=0):
        """Make a station from a DTD and a document, either of which may be None."""
        files = [self.write(each, text) for each, text in (("m.dtd", dtd), (file, document)) if text is not None]
        return self.run("create", name, *files, *options, status=status)

    def load(self, document, *options, file="more.xml", status=0):
        return self.run("load", "s", self.write(file, document), *options, status=status)

    def dump(self, *options, name="s"):
        return self.run("dump", name, *options).out

    def sql(self, query):
        return [tuple(row.values()) for row in self.run("sql", "s", query, "--json").json]

    def info(self):
        return self.run("info", "s", "--json").json

    def problems(self, name="s"):
        return self.run("validate", name, "--json", "--errors", status=None).json

    def warnings(self):
        found = self.run("validate", "s", "--json", status=None).json
        return [(each["code"], each["headword"]) for each in found if each["severity"] == "warning"]

    def codes(self, name="s"):
        return [problem["code"] for problem in self.problems(name)]

    def store(self, name="s"):
        return open_station_store(find_station(name))
