from unittest import mock

import pytest

from lsdp.quality import encodings
from lsdp.store.models import Record
from tests.support.editor import Editor
from tests.support.samples import DTD, entry, lexicon


def flagged(site, words):
    site.create(DTD, lexicon(*(entry(f"e{number}", word) for number, word in enumerate(words))))
    return [headword for code, headword in site.warnings() if code == "unicode-mixed"]


@pytest.mark.parametrize(
    "words",
    [
        pytest.param(["λ\u1f79γος", "ν\u1f73ος", "ψυχ\u1fc7", "\u1f04ν"], id="Greek with oxia"),
        pytest.param(["\u05d3\u05bc\u05b8\u05d2", "\u05d0\u05b8\u05d1", "café"], id="Hebrew, dagesh first"),
        pytest.param(["\u0631\u064e\u0628\u0651\u064e", "\u0623\u0628"], id="Arabic, shadda first"),
        pytest.param(["\u095b\u0930", "\u0929", "\u0921\u093c"], id="nuktas"),
        pytest.param(["\u1ecd\u0300r\u1ecd\u0300", "il\u00e9", "\u00e8\u0323"], id="Yoruba"),
        pytest.param(["vi\u00ea\u0323t", "ca\u0301", "c\u00e2y"], id="Vietnamese, tones apart"),
    ],
)
def test_text_that_keeps_to_one_encoding_of_each_letter_is_not_reported(site, words):
    assert flagged(site, words) == []


@pytest.mark.parametrize(
    ("usual", "rare"),
    [
        pytest.param("\u1f73", "\u03ad", id="oxia and tonos"),
        pytest.param("\u05d3\u05bc\u05b8", "\u05d3\u05b8\u05bc", id="Hebrew"),
        pytest.param("\u0628\u064e\u0651", "\u0628\u0651\u064e", id="Arabic"),
        pytest.param("\u091c\u093c\u093f", "\u095b\u093e", id="nukta, before different vowels"),
        pytest.param("\u0995\u09cb", "\u0995\u09c7\u09be", id="Bengali"),
        pytest.param("\u1ecd\u0300", "\u00f2\u0323", id="Yoruba"),
        pytest.param("\u1ec7", "\u00ea\u0323", id="Vietnamese"),
        pytest.param("\ud55c", "\u1112\u1161\u11ab", id="Hangul"),
    ],
)
def test_the_rarer_of_two_encodings_of_a_letter_is_reported(site, usual, rare):
    assert flagged(site, [f"1 {usual}", f"2 {usual}", f"3 {rare}", "ñ"]) == [f"3 {rare}"]


def test_records_beyond_the_sample_are_reported_too(site, monkeypatch):
    monkeypatch.setattr(encodings, "_SAMPLE", 2)
    rare = [f"e\u0301{number}" for number in range(5)]
    assert flagged(site, [*(f"\u00e9{number}" for number in range(10, 30)), *rare]) == rare


def test_the_page_of_a_record_names_both_encodings(site, admin_client):
    flagged(site, ["th\u00e9", "caf\u00e9", "ble\u0301"])
    with site.store() as store:
        key = store.objects(Record).order_by("key").last().key
    page = admin_client.get(f"/s/s/entries/{key}/").text
    assert "a character of its own (U+0065 U+0301). Most of the station has it as U+00E9." in page


def test_a_save_in_a_large_station_does_not_read_the_sample_again(site, admin_client, monkeypatch):
    monkeypatch.setattr(encodings, "_LARGE_STATION_ROWS", 0)
    site.create(DTD, lexicon(entry("a", "caf\u00e9"), entry("b", "the\u0301")))
    with mock.patch.object(encodings, "_learn", wraps=encodings._learn) as learn:
        editor = Editor.on(site, admin_client, "a")
        for headword in ("one", "two"):
            editor.type(["hw"], headword).save()
    assert learn.call_count == 1
