import unicodedata

import pytest

from lsdp.modules.agraph import loading
from lsdp.modules.agraph.names import name_token


def textgrid(*labels):
    intervals = "".join(f'{start} {start + 1} "{label}"\n' for start, label in enumerate(labels))
    size = len(labels)
    return f'"ooTextFile"\n"TextGrid"\n0 {size} <exists> 1\n"IntervalTier" "wrd" 0 {size} {size}\n{intervals}'


def elan(*labels):
    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{time}" TIME_VALUE="{time}000"/>' for time in range(len(labels) + 1))
    annotations = "".join(
        f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{start}" TIME_SLOT_REF1="t{start}" '
        f'TIME_SLOT_REF2="t{start + 1}"><ANNOTATION_VALUE>{label}</ANNOTATION_VALUE>'
        "</ALIGNABLE_ANNOTATION></ANNOTATION>"
        for start, label in enumerate(labels)
    )
    tier = f'<TIER TIER_ID="wrd">{annotations}</TIER>'
    return f"<ANNOTATION_DOCUMENT><HEADER/><TIME_ORDER>{slots}</TIME_ORDER>{tier}</ANNOTATION_DOCUMENT>"


def timit(*labels):
    return "".join(f"{start} {start + 1} {label}\n" for start, label in enumerate(labels))


FORMATS = [("{}.eaf", elan), ("{}.TextGrid", textgrid), ("{}/one.wrd", timit)]


def write(site, pattern, name, content):
    """Returns what to load: the file, or for TIMIT its folder."""
    path = site.write(pattern.format(name), content)
    return path.parent if "/" in pattern else path


def set_ids(site):
    return sorted(identifier for (identifier,) in site.sql("SELECT AGSETID FROM AGSET"))


@pytest.mark.parametrize(("pattern", "content"), FORMATS)
def test_names_that_differ_only_in_their_marks_are_different_sets(site, pattern, content):
    names = ["क", "कि", "का", "ไม้"]
    site.run("create", "s", "--template", "agraph")
    for name in names:
        # The station keeps no trace of a folder's name, so only files can be told apart when their content is equal.
        labels = (name, name) if content is timit else ("a", "b")
        site.run("load", "s", write(site, pattern, name, content(*labels)))
    assert (set_ids(site), site.problems()) == (sorted(names), [])
    assert len(site.run("agquery", "s", "SELECT I WHERE [id:I] <- कि/wrd", "--json").json) == 2


def test_a_decomposed_name_gives_the_same_id(site):
    site.run("create", "s", "--template", "agraph")
    site.run("load", "s", site.write(unicodedata.normalize("NFD", "má.eaf"), elan("a")))
    assert set_ids(site) == ["má"]


@pytest.mark.parametrize(("pattern", "content"), FORMATS)
def test_a_file_that_is_held_without_its_marks_is_recognised(site, monkeypatch, pattern, content):
    site.run("create", "s", "--template", "agraph")
    path = write(site, pattern, "कि", content("a", "b", "c"))
    with monkeypatch.context() as earlier_version:
        earlier_version.setattr(loading, "file_id", name_token)
        site.run("load", "s", path)
    assert "already has the set क," in site.run("load", "s", path, status=None).err

    write(site, pattern, "कि", content("a", "b", "edited"))
    for _time in range(2):
        site.run("load", "s", path, "--on-conflict", "replace")
    assert set_ids(site) == ["क"]
    assert "edited" in site.dump("--document", "क.xml")

    site.run("load", "s", write(site, pattern, "का", content("x", "y", "z")), "--on-conflict", "replace")
    assert set_ids(site) == ["क", "का"]
    assert "edited" in site.dump("--document", "क.xml")
