"""Users' patterns in customisations, saved queries and bulk edits: what they accept, and how slow ones end."""

import unicodedata
from urllib.parse import urlencode

import pytest
import regex

from customisation.errors import Refusal
from customisation.patterns.running import TimedPattern, shared_pattern
from customisation.settings import ValueSettings
from customisation.toml import read_customisation
from customisation.values import describe_unmet_requirement
from lsdp.query.console import run_select
from lsdp.records.bulk.replacing import Replacement
from lsdp.store.engines.base import TooSlow
from lsdp.store.models import SavedQuery
from tests.support.editor import Editor
from tests.support.queries import DOCUMENT, DTD, found, page, save, words

RUNAWAY = "^(a|aa)+$|[b-z].*|a [a-z ]+"
HARD = "a" * 80 + "!"


@pytest.fixture(autouse=True)
def full_reserves():
    shared_pattern.cache_clear()


def rule(site, pattern):
    return site.write("c.toml", f"[elements.def.text]\npattern = '{pattern}'")


def matching(pattern):
    return urlencode({"element": "def", "c1.test": "regex", "c1.v": pattern})


@pytest.mark.parametrize(
    ("pattern", "value", "fits"),
    [
        (r"\w+", "किताब", True),
        (r"\w+", "two words", False),
        ("a|ab", "ab", True),
        ("[a-zé]+", "cafe\u0301", True),
        ("[^é]+", "cafe\u0301", False),
        (r"[a-z\u0300-\u036f]+", "cafe\u0301", True),
        (r"(a)(?<=\1)b{1,70000}", "abb", True),
        (r"(a)(?<=\1)b{1,70000}", "a", False),
    ],
)
def test_a_customised_pattern_must_match_the_whole_value_in_either_unicode_form(pattern, value, fits):
    settings = read_customisation(f"[elements.def.text]\npattern = '{pattern}'").element("def").text
    assert settings == ValueSettings(pattern=pattern)
    assert (describe_unmet_requirement(value, settings) is None) == fits


def test_a_bad_customised_pattern_is_refused_at_its_line():
    with pytest.raises(Refusal, match=r"c\.toml:2:1: .* at character 2\. This \( is never closed"):
        read_customisation("[elements.def.text]\npattern = 'a(b'", "c.toml")


def test_a_value_that_its_pattern_cannot_judge_is_kept_and_listed(any_site):
    document = DOCUMENT.replace("a store", HARD)
    any_site.create(DTD, document, "--customisation", rule(any_site, RUNAWAY))
    (problem,) = any_site.problems()
    assert (problem["code"], problem["record"]) == ("value-unchecked", "bank")
    assert f"It could not be checked. The pattern {RUNAWAY} takes too long" in problem["message"]
    assert HARD in any_site.dump()
    any_site.run("customise", "s", rule(any_site, ".+"))
    assert any_site.codes() == []
    assert "1 of 5 values could not be checked" in any_site.run("customise", "s", rule(any_site, RUNAWAY)).err
    assert any_site.codes() == ["value-unchecked"]


def test_a_station_opens_with_a_pattern_too_large_to_run(site):
    site.create(DTD, DOCUMENT, "--customisation", rule(site, "((a{999}){999}){999}"))
    assert site.codes() == ["value-unchecked"] * 5
    assert "a store" in site.dump()


def test_the_editor_says_when_a_new_value_cannot_be_checked_and_lets_an_old_one_be(site, admin_client):
    site.create(DTD, DOCUMENT.replace("a large stream", HARD), "--customisation", rule(site, RUNAWAY))
    Editor.on(site, admin_client, "river").type(["hw"], "stream").save()
    editor = Editor.on(site, admin_client, "river").type(["sense", "def"], f"a{HARD}").press("save")
    assert f"It could not be checked. The pattern {RUNAWAY}" in " ".join(editor.complaints)
    assert f"a{HARD}" in editor.values.values()


class CountingPattern:
    """A real pattern that notes the time that it is allowed for each text that it gives up on."""

    def __init__(self, pattern):
        self._pattern = regex.compile(pattern)
        self.lost_seconds = []

    def fullmatch(self, text, timeout):
        try:
            return self._pattern.fullmatch(text, timeout=timeout)
        except TimeoutError:
            self.lost_seconds.append(timeout)
            raise


def answers(pattern, texts):
    for text in texts:
        try:
            yield pattern.matches_whole(text)
        except TimeoutError:
            yield None


def test_many_slow_values_share_one_budget():
    counting = CountingPattern(RUNAWAY)
    assert set(answers(TimedPattern(counting, 0.05), [HARD] * 20_000)) == {None}
    assert len(counting.lost_seconds) < 2_000
    assert sum(counting.lost_seconds) < 1


def test_quick_values_are_still_judged_among_slow_ones():
    timed = TimedPattern(regex.compile(RUNAWAY), 0.2)
    assert list(answers(timed, [HARD, "aa", "a!"] * 30)) == [None, True, False] * 30


def test_a_pattern_outside_the_dialect_runs_only_if_a_saved_query_holds_it(any_site, admin_client):
    any_site.create(DTD, DOCUMENT)
    address = matching(r"large \Kstream")
    assert "at character 7" in words(page(admin_client, f"queries/?{address}"))
    assert "at character 7" in save(admin_client, address, "Streams").text
    with any_site.store() as store:
        store.objects(SavedQuery).create(name="Streams", kind="query", address=address)
    assert found(any_site, address) == ["river"]


def test_a_query_never_takes_a_value_that_it_gave_up_on_for_no_match(any_site, settings):
    settings.LSDP_QUERY_SECONDS = 1
    senses = "<sense><def>text</def></sense>" * 100 + f"<sense><def>{HARD}</def></sense>"
    any_site.create(DTD, DOCUMENT.replace("<hw>run</hw>", f"<hw>run</hw>{senses}"))
    # Each text that is no number could give a warning, and MariaDB keeps only the first 64.
    with pytest.raises(TooSlow):
        found(any_site, "element=def&match=any&c1.test=at-least&c1.v=1&c2.test=regex&c2.v=^(a|aa)%2B$")
    with any_site.store() as store:
        table = store.model.schema.elements["def"]
        text = store.quote(table.column(None).name)
        with pytest.raises(TooSlow):
            run_select(
                store, f"SELECT 1 FROM {table.name} WHERE {text} + 0 > 1 OR {text} REGEXP '^(a|aa)+$'", seconds=1
            )
        with pytest.raises(TooSlow):
            run_select(store, f"SELECT '{HARD}' REGEXP '^(a|aa)+$' FROM {table.name}", seconds=1, most_rows=1)


@pytest.mark.parametrize(
    ("find", "value", "text", "expected"),
    [
        (r"\b(?P<word>\w+)\b", r"<\g<word>>", "किताब घर", "<किताब> <घर>"),
        ("é", "è", "été à", "ètè à"),
        ("e", "x", "été le", "été lx"),
        (r"^(\w)(\w)", r"\2\1", "éa", "aé"),
        (r"\p{M}", "", "\u1ecd\u0300r\u1ecd\u0300", "\u1ecdr\u1ecd"),
        ("^|$", "*", "é", "*é*"),
        (".", "x", "\u1ecd\u0300r", "xxx"),
    ],
)
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_a_replacement_works_alike_on_both_unicode_forms_and_keeps_the_form(find, value, text, expected, form):
    replaced = Replacement(find, value, is_regex=True).in_text(unicodedata.normalize(form, text))
    assert replaced == unicodedata.normalize(form, expected)
