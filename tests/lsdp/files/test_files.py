"""Files as people save them."""

import gzip
import io
import zipfile

import pytest

from tests.support.samples import DECLARATION, DTD, entry, lexicon

TEXT = lexicon(entry("a", "café – €", "<sense>two\nlines</sense>"))
BARE = TEXT.removeprefix(DECLARATION)


def declared(encoding):
    return TEXT.replace("UTF-8", encoding).encode(encoding)


def zipped(**files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


SAVED = {
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": declared("utf-16"),
    "utf-16 without a mark": declared("utf-16-be"),
    "utf-16 that says utf-8": TEXT.encode("utf-16"),
    "utf-8 that says utf-16": TEXT.replace("UTF-8", "UTF-16").encode(),
    "utf-32": declared("utf-32"),
    "windows-1250": declared("windows-1250"),
    "gb18030": declared("gb18030"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "blank line first": ("\n \n" + TEXT).encode(),
    "no declaration": BARE.encode(),
    "gz": gzip.compress(TEXT.encode()),
    "zip": zipped(**{"folder/d.xml": TEXT, "__MACOSX/._d.xml": "junk", "README": "Read me."}),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_data(site, form):
    site.create(DTD, SAVED[form])
    assert site.dump() == TEXT


def test_undeclared_bytes_are_read_as_windows_1252_with_a_notice(site):
    said = site.create(DTD, BARE.encode("cp1252")).err
    assert "d.xml:3:24" in said
    assert "--encoding" in said
    assert site.dump() == TEXT


def test_the_named_encoding_wins(site):
    site.create(DTD, lexicon(entry("a", "дом")).encode("koi8-r"), "--encoding", "koi8-r")
    assert site.sql("SELECT text FROM entry_hw") == [("дом",)]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (TEXT.encode("cp1252"), "d.xml:4:24: The bytes here are not utf-8. Name the file's real encoding"),
        (TEXT.replace("UTF-8", "klingon"), "d.xml:1:31: “klingon” is not a known encoding"),
        (TEXT.replace("UTF-8", "rot13"), "not a known encoding"),
        (gzip.compress(TEXT.encode())[:-20], "d.xml: It cannot be read"),
        (zipped(a=TEXT)[:-30], "d.xml: It cannot be read"),
        ("", "d.xml:1:1"),
        ("headword,gloss\nbank,side", "d.xml:1:1: This is not XML"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused(site, content, said):
    assert said in site.create(DTD, content, status=2).err


def test_a_zip_may_hold_a_modular_dtd_a_catalog_and_documents(site):
    archive = zipped(
        **{
            "dtd/main.dtd": '<!ENTITY % p PUBLIC "-//X//ELEMENTS Parts//EN" "http://example.org/x"> %p;',
            "dtd/parts/p.dtd": DTD,
            "dtd/other.dtd": "<!ELEMENT other EMPTY>",
            "catalog": '-- ours -- PUBLIC "-//X//ELEMENTS Parts//EN" dtd/parts/p.dtd',
            "one.xml": TEXT.replace("m.dtd", "../main.dtd"),
            "two.xml": lexicon(entry("b")),
        }
    )
    site.run("create", "s", site.write("all.zip", archive))
    assert (site.info()["documents"], site.info()["records"]) == (["one.xml", "two.xml"], 2)


def test_the_dtd_is_found_beside_the_document_through_an_xml_catalog(site):
    site.write("real.dtd", DTD)
    site.write("catalog.xml", '<catalog><system systemId="m.dtd" uri="real.dtd"/></catalog>')
    site.create(None, TEXT)
    assert site.dump() == TEXT


def test_the_internal_subset_is_read_before_the_dtd(site):
    dtd = DTD + '<!ENTITY % extra "IGNORE"><![%extra;[<!ATTLIST hw stress CDATA #IMPLIED>]]>'
    document = lexicon('<entry id="a"><hw stress="1">a</hw></entry>').replace(
        'dtd">', 'dtd" [<!ENTITY % extra "INCLUDE">]>'
    )
    site.create(dtd, document)
    assert site.sql("SELECT stress FROM entry_hw") == [("1",)]


def test_a_missing_dtd_is_named(site):
    assert "d.xml:2:1: The DOCTYPE names m.dtd" in site.create(None, TEXT, status=2).err


def test_standard_entity_sets_need_not_be_given(site):
    dtd = DTD + '<!ENTITY % l PUBLIC "ISO 8879:1986//ENTITIES Added Latin 1//EN//XML" "isolat1.ent"> %l;'
    site.create(dtd, lexicon(entry("a", "caf&eacute; &n;")))
    assert site.sql("SELECT text FROM entry_hw") == [("café noun",)]
    assert site.codes() == []
