"""What is marked for translation can be extracted by gettext's own tools, and is looked up when it is shown."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import needs

SOURCES = ("customisation", "generator", "lsdp", "static", "templates")


@pytest.fixture
def catalogues(tmp_path):
    """The folder of empty Spanish catalogues for a copy of the sources, and what gettext said while making them."""
    needs.program("xgettext")
    copy = tmp_path / "copy"
    for folder in SOURCES:
        shutil.copytree(needs.PROJECT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "locale").mkdir()
    warnings = ""
    for domain in ("django", "djangojs"):
        command = [sys.executable, "-m", "django", "makemessages", "--locale=es", f"--domain={domain}", "--no-wrap"]
        environment = {"PATH": os.environ["PATH"]}
        done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True, check=True)
        warnings += done.stdout.replace("processing locale es\n", "") + done.stderr
    return copy / "locale", warnings


def translate_into_brackets(catalogue):
    """Make each message its own translation, in brackets."""
    subprocess.run(["msgen", catalogue, "-o", catalogue], check=True)
    brackets = ["sed", "-e", "1s/^/⟦/", "-e", "$s/$/⟧/"]
    subprocess.run(["msgfilter", "--keep-header", "-i", catalogue, "-o", catalogue, *brackets], check=True)
    subprocess.run(["msgfmt", "--use-fuzzy", catalogue, "-o", catalogue.with_suffix(".mo")], check=True)


@pytest.mark.corpus
def test_a_catalogue_translates_a_page_and_a_problem_that_was_stored_before(catalogues, site, admin_client, settings):
    folder, warnings = catalogues
    assert warnings == ""
    assert (folder / "es/LC_MESSAGES/djangojs.po").read_text().count("\nmsgid ") > 10
    site.create("<!ELEMENT d (e*)><!ELEMENT e (#PCDATA)><!ATTLIST e n CDATA #REQUIRED>", "<d><e>a</e><e>b</e></d>")
    translate_into_brackets(folder / "es/LC_MESSAGES/django.po")
    settings.LOCALE_PATHS = [folder]
    settings.LANGUAGES = [("en", "English"), ("es", "Español")]

    url = "/s/s/quality/?code=attribute-missing"
    page = admin_client.get(url, headers={"Accept-Language": "es"}).text
    assert '<html lang="es">' in page
    assert "⟦Quality⟧" in page
    assert "⟦&lt;e&gt; needs the attribute n. Add it.⟧" in page
    assert "⟦" not in admin_client.get(url).text
