import unicodedata
import zipfile
from urllib.parse import quote

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from lsdp.files.file_names import portable_name, shorten_name
from lsdp.stations.models import Job
from tests.support import panlex
from tests.support.samples import DTD, entry, lexicon

WAVE = b"RIFF\0\0\0\0WAVEfmt "
PERSIAN = "کتاب\u200cها"


def test_a_recording_keeps_its_letters_and_gets_the_suffix_of_its_content(any_site, admin_client):
    any_site.create(DTD, lexicon(entry("a")))
    stored_as = {
        "किताब बोलना.wav": "किताब-बोलना.wav",
        "ọ̀rọ̀.mp3": "ọ̀rọ̀.wav",
        "ọ́rọ́.WAV": "ọ́rọ́.wav",
        unicodedata.normalize("NFD", "Việt.wav"): "vi\u1ec7t.wav",
        "น้ำ.wav": "น้ำ.wav",
        f"{PERSIAN}.wav": f"{PERSIAN}.wav",
        "ශ්\u200dරී": "ශ්\u200dරී.wav",
        "take 1.2": "take-12.wav",
        "a\u202eb?#.html": "ab.wav",
        "?.wav": "audio.wav",
    }
    for given, stored in stored_as.items():
        answer = admin_client.post("/s/s/media/", {"kind": "audio", "file": SimpleUploadedFile(given, WAVE)})
        assert answer.json() == {"name": stored}
        assert admin_client.get(f"/s/s/media/{stored}").content == WAVE


def test_a_document_keeps_its_name_from_upload_to_download(site, admin_client):
    site.create(DTD, None)
    name = f"{PERSIAN} किताब.xml"
    token = site.run("token", "admin").out.strip()
    admin_client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {token}"
    upload = SimpleUploadedFile(name, lexicon(entry("a")).encode())
    assert admin_client.post("/api/v1/stations/s/load", {"files": upload}).json()["state"] == "done"
    admin_client.post("/api/v1/stations/s/dump", {"document": name}, "application/json")
    download = admin_client.get(f"/jobs/{Job.objects.get(kind='dump').pk}/download/")
    assert download["Content-Disposition"] == f"attachment; filename*=utf-8''{quote(name)}"


def test_an_extract_is_named_with_the_marks_of_its_id(site):
    site.create(DTD, lexicon(entry("किताब")))
    site.dump("--id", "किताब", "-o", f"{site.folder}/out/")
    assert [path.name for path in (site.folder / "out").iterdir()] == ["s-किताब.xml"]


def test_a_document_from_macos_is_found_by_its_composed_name(site):
    site.create(DTD, lexicon(entry("a")), file="cafe\u0301.xml")
    assert "<hw>a</hw>" in site.dump("--document", "caf\u00e9")


# The rules are those of Microsoft's "Naming Files, Paths, and Namespaces".
@pytest.mark.parametrize(
    ("name", "portable"),
    [
        ("aux.xml", "aux_.xml"),
        ("NUL.tar.gz", "NUL_.tar.gz"),
        ("com1", "com1_"),
        ("auxiliary.xml", "auxiliary.xml"),
        ("a:b?.txt", "a%3Ab%3F.txt"),
        ("..\\up", "..%5Cup"),
        ("etc.", "etc%2E"),
    ],
)
def test_a_portable_name_is_one_that_windows_allows(name, portable):
    assert portable_name(name) == portable


def test_a_long_name_keeps_its_start_and_its_suffixes():
    assert shorten_name("कखगघ.xml.gz", 14) == "कख.xml.gz"


def test_a_zip_has_names_that_windows_allows_and_loads_back_over_its_approvers(site):
    panlex.create(site)
    site.load("eng-000\tfra-000\ndog\tchien\n", file="eng-fra:Smith.tsv")
    site.dump("--format", "panlex", "-o", site.folder / "out.zip")
    with zipfile.ZipFile(site.folder / "out.zip") as archive:
        assert archive.namelist() == ["eng-fra%3ASmith.txt"]
    site.run("load", "s", site.folder / "out.zip")
    assert site.sql("SELECT label FROM approver") == [("eng-fra:Smith",)]
