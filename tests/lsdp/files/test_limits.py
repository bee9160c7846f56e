"""An upload reads nothing but itself, and cannot swell without bound."""

import gzip
import socket
import zipfile

import pytest

from lsdp.files import limits
from tests.support.editor import Editor
from tests.support.samples import DTD, entry, lexicon


def with_subset(subset, *entries):
    return lexicon(*entries).replace('dtd">', f'dtd" [{subset}]>')


@pytest.mark.parametrize(
    "form", ["{path}", "file://{path}", "../secret.txt", "%2e%2e/secret.txt", "x/../../secret.txt"]
)
def test_a_file_outside_the_upload_is_never_read(site, form):
    secret = site.write("../secret.txt", "hunter2").resolve()
    identifier = form.format(path=secret)
    site.create(DTD, with_subset(f'<!ENTITY s SYSTEM "{identifier}">', entry("a", "&s;")))
    assert "<hw>&s;</hw>" in site.dump()
    assert site.sql("SELECT text FROM entry_hw") == [("",)]
    assert site.codes() == ["entity-unread"]
    said = site.create(f'<!ENTITY % s SYSTEM "{identifier}"> %s;', name="t", status=2).err
    assert "not among the files" in said


def test_no_connection_is_made_for_a_url(site):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/x"
        site.create(DTD, with_subset(f'<!ENTITY s SYSTEM "{url}">', entry("a", "&s;")).replace("m.dtd", url))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("seed", ["ha", "<b>ha</b>", ""])
def test_entities_that_multiply_are_refused_or_harmless(site, seed):
    chain = f'<!ENTITY e0 "{seed}">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    done = site.create(DTD, with_subset(chain, entry("a", "&e10;")), status=2 if seed else 0)
    assert not seed or ("d.xml:4:21" in done.err and "limit" in done.err)


def test_one_long_entity_used_very_often_is_refused(site):
    document = with_subset(f'<!ENTITY e "{"x" * 100_000}">', entry("a", "&e;" * 10_000))
    assert "Entities expand this file past the limit" in site.create(DTD, document, status=2).err


def test_an_entity_that_contains_itself_is_refused(site):
    document = with_subset('<!ENTITY e "<b>&e;</b>">', entry("a", "&e;"))
    assert "contains itself" in site.create(DTD, document, status=2).err


def test_the_deepest_document_allowed_goes_through_everything(site, admin_client):
    depth = limits.DEPTH - 2
    document = lexicon(entry("a", more="<sense>x" * depth + "</sense>" * depth))
    site.create(DTD, document)
    assert site.dump() == document
    assert site.dump("--element", "sense").count("<sense>") == depth
    assert admin_client.get("/s/s/").text.count('class="t-sense"') == depth
    Editor.on(site, admin_client, "a").type(["hw"], "b").save()
    assert site.dump() == document.replace("<hw>a", "<hw>b")
    deeper = document.replace("x</sense>", "<b/></sense>")
    assert "nested more than 400 deep" in site.load(deeper, status=2).err


def test_archives_that_swell_are_refused(site, monkeypatch):
    monkeypatch.setattr(limits, "ARCHIVE_ALLOWANCE", 1_000_000)
    content = lexicon(" " * 5_000_000).encode()
    with zipfile.ZipFile(site.write("d.zip", ""), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("d.xml", content)
    for file in (site.folder / "d.zip", site.write("d.xml.gz", gzip.compress(content))):
        assert "unpack it first" in site.run("create", "s", site.write("m.dtd", DTD), file, status=2).err


def test_the_longest_text_allowed_is_stored_and_a_longer_one_refused(any_site):
    document = lexicon(entry("a", more=f"<sense>{chr(39) * (limits.TEXT_SIZE - 100)}</sense>"))
    any_site.create(DTD, document)
    assert any_site.dump() == document
    longer = lexicon(entry("b", more=f"<sense>{'é' * (limits.TEXT_SIZE // 2 + 1)}</sense>"))
    assert "more.xml:4:27: The text of this <sense> passes the limit" in any_site.load(longer, status=2).err
