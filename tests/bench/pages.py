"""Times what people do all day, over HTTP, on a JMdict station."""

import random
import re
import statistics
import time
import urllib.parse
import urllib.request
from concurrent.futures import ThreadPoolExecutor

from lxml import html

from tests.support.forms import as_sent

TURNS = 60
CLIENTS = 20


class Visitor:
    """Signed in, and asking as the pages' scripts do. An answer that is not 200 raises an error."""

    def __init__(self, address):
        self._address = address
        cookies = urllib.request.HTTPCookieProcessor()
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), cookies)
        form = html.fromstring(self.ask("/sign-in/")).xpath("//main//form")[0]
        self.ask("/sign-in/", as_sent(form) | {"username": "admin", "password": "a long phrase"})

    def ask(self, path, form=None, part=None):
        headers = {"HX-Request": "true", "HX-Target": part} if part else {}
        request = urllib.request.Request(self._address + path, form and urllib.parse.urlencode(form).encode(), headers)
        with self._opener.open(request, timeout=300) as response:
            return response.read().decode()

    def timed(self, *arguments, **options):
        start, text = time.perf_counter(), self.ask(*arguments, **options)
        return 1000 * (time.perf_counter() - start), text

    def search(self, station, word):
        return self.timed(f"/s/{station}/?q={urllib.parse.quote(word)}", part="list")

    def open(self, station, key):
        return self.timed(f"/s/{station}/entries/{key}/", part="record")

    def save(self, station, key):
        sent = as_sent(
            html.fromstring(self.ask(f"/s/{station}/entries/{key}/edit/", part="record")).get_element_by_id("editor")
        )
        field = next(name for name in sent if name.startswith("t."))
        took, text = self.timed(f"/s/{station}/editor/", sent | {field: sent[field] + "0", "do": "save"}, part="editor")
        assert "Saved." in text
        return took, text

    def found(self, station, word):
        """The time of a search, and the key of its best match."""
        took, text = self.search(station, word)
        return took, re.search(r"/entries/(\d+)/", text)[1]


def p95(address, stations, headwords):
    """For each station, that of each kind of request. The stations take turns, and every list follows a save."""
    visitor, times = Visitor(address), {station: {} for station in stations}
    for word in random.Random(1).sample(headwords, TURNS + 3):
        for station, noted in times.items():
            searched, key = visitor.found(station, word)
            opened, saved = visitor.open(station, key)[0], visitor.save(station, key)[0]
            last = visitor.timed(f"/s/{station}/?from=0", part="list")[0]
            for name, took in {"search": searched, "last page": last, "open": opened, "save": saved}.items():
                noted.setdefault(name, []).append(took)
    return [{name: statistics.quantiles(it[3:], n=20)[-1] for name, it in each.items()} for each in times.values()]


def throughput(address, station, headwords):
    """Requests in a second."""

    def browse(pair):
        for word in random.Random(pair[0]).sample(headwords, 15):
            pair[1].open(station, pair[1].found(station, word)[1])

    visitors, start = [Visitor(address) for _ in range(CLIENTS)], time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(browse, enumerate(visitors)))
    return CLIENTS * 30 / (time.perf_counter() - start)
