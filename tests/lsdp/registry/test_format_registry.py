"""A format that is added to the registry is offered everywhere."""

from dataclasses import replace
from html import escape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from lsdp.files.decoding import decode
from lsdp.files.inputs import from_text
from lsdp.formats.output_files import OutputFile
from lsdp.markup.dtds import read_dtd
from lsdp.markup.upload import Upload
from lsdp.registry.formats import Format, Reader, Writer
from lsdp.store.access import Role
from lsdp.store.models import Record
from lsdp.transfer.loading import load_markup, prepare_markup
from tests.support.samples import DTD, entry, lexicon
from tests.support.team import member

API = "/api/v1/stations/s"
OMITS = "A word list has only headwords."


def prepare(store, files, options):
    documents = []
    for file in files:
        words = decode(file, options.encoding).read(1_000).split()
        documents.append(from_text(f"{file.name}.xml", lexicon(*(entry(escape(word)) for word in words))))
    return prepare_markup(store, documents, options)


def write(store, request, stem, progress):
    lines = (f"{record.title}\n" for record in store.objects(Record).order_by("key"))
    return [OutputFile(f"{stem}.words", lines)]


def add_model(new):
    return replace(new, dtd=read_dtd(Upload([from_text("m.dtd", DTD)])), sources={"m.dtd": DTD}, root="lexicon")


FORMATS = [
    Format(
        "words",
        "A word list",
        suffixes=(".words",),
        reader=Reader(load_markup, prepare=prepare),
        writer=Writer(write, omits=OMITS),
        add_model=add_model,
        requires=lambda model: "hw" in model.dtd.elements,
    )
]


@pytest.fixture(autouse=True)
def registered(settings):
    settings.LSDP_FORMATS = [*settings.LSDP_FORMATS, f"{__name__}.FORMATS"]


@pytest.fixture
def editor(site):
    site.create(DTD, lexicon(entry("bank")))
    return member("editor", Role.EDITOR)


def format_menu(client, url):
    options = html.fromstring(client.get(url).text).xpath("//select[@name='format']/option")
    return {option.get("value"): option.text for option in options}


def test_the_commands_load_and_dump_it(site):
    site.create(DTD, lexicon(entry("bank")))
    site.load("river", file="by-suffix.words")
    site.load("stone", "--format", "words", file="by-name.txt")
    site.load("water", "--dry-run", file="only-tried.words")
    dumped = site.run("dump", "s", "--format", "words")
    assert dumped.out == "bank\nriver\nstone\n"
    assert OMITS in dumped.err
    assert "words" in site.run("load", "--help").out
    assert "cannot be dumped in such parts" in site.run("dump", "s", "--format", "words", "--id", "bank", status=2).err


def test_it_can_bring_the_model_of_a_new_station(site):
    site.run("create", "s", site.write("first.words", ""))
    assert site.info()["root"] == "lexicon"


def test_a_station_that_it_does_not_suit_refuses_it(site):
    site.create("<!ELEMENT list (item*)><!ELEMENT item (#PCDATA)>", "<list><item>one</item></list>")
    assert "It reads xml, sgml and spreadsheets." in site.load("two", "--format", "words", status=2).err
    assert "another kind of station" in site.run("dump", "s", "--format", "words", status=2).err


def test_both_pages_offer_it(site, editor):
    assert format_menu(editor, "/s/s/load/")["words"] == "A word list"
    assert format_menu(editor, "/s/s/dump/")["words"] == "A word list"
    assert OMITS in editor.get("/s/s/dump/").text
    upload = SimpleUploadedFile("more.txt", b"river")
    editor.post("/s/s/load/", {"uploads": upload, "format": "words", "on_conflict": "fail"})
    assert site.dump("--format", "words") == "bank\nriver\n"


def test_the_api_loads_and_dumps_it(editor):
    editor.post(f"{API}/load", {"files": SimpleUploadedFile("more.txt", b"river"), "format": "words"})
    job = editor.post(f"{API}/dump", {"format": "words"}, "application/json").json()["id"]
    assert b"".join(editor.get(f"/api/v1/jobs/{job}/output").streaming_content) == b"bank\nriver\n"
    assert "words" in editor.post(f"{API}/dump", {"format": "wordz"}, "application/json").text


def test_the_api_takes_the_core_formats_by_name(site, editor):
    upload = SimpleUploadedFile("more.data", lexicon(entry("river")).encode())
    editor.post(f"{API}/load", {"files": upload, "format": "xml"})
    assert site.dump("--format", "words") == "bank\nriver\n"
