from unittest import mock

import pytest

from lsdp.store.models import Record, State
from tests.support.samples import DTD, entry, lexicon


def create(site, code, words=("a",), status=0):
    settings = site.write("c.toml", f'[station]\nlanguage = "{code}"\n')
    document = lexicon(*(entry(f"e{number}", word) for number, word in enumerate(words)))
    return site.create(DTD, document, "--customisation", settings, status=status)


def listed(site):
    with site.store() as store:
        return list(store.objects(Record).order_by("sort_key").values_list("headword", flat=True))


@pytest.mark.parametrize(
    ("code", "suggested"),
    [
        ("Spanish", "es"),
        ("español", "es"),
        ("Spansh", "es"),
        ("Deutsch", "de"),
        ("Warlpiri", "wbp"),
        ("sp", "es"),
        ("jp", "ja"),
        ("cz", "cs"),
        ("zh-Hnat", "zh"),
    ],
)
def test_an_unknown_code_is_refused_at_its_line_with_the_right_one(site, code, suggested):
    error = create(site, code, status=2).err
    assert error.startswith("c.toml:2:")
    assert f"Did you mean “{suggested}”" in error


@pytest.mark.parametrize(
    "code", ["wbp", "qaa", "qtz-Latn-x-mine", "x-mine", "zh-Hant", "pt_BR", "es-419", "en-fonipa", "sla", "iw", "ES"]
)
def test_a_valid_code_is_taken_whether_or_not_icu_knows_it(site, code):
    create(site, code, ["b", "a"])
    assert listed(site) == ["a", "b"]


@pytest.mark.parametrize(
    ("code", "ordered"),
    [
        ("spa", ["nube", "ñame"]),
        ("cze", ["hora", "chata"]),
        ("ekk", ["zoo", "tuba"]),
        ("ger-u-co-phonebk", ["Müller", "Muff"]),
        ("de@collation=phonebook", ["Müller", "Muff"]),
    ],
)
def test_any_code_of_a_language_sorts_as_that_language(site, code, ordered):
    create(site, code, ordered[::-1])
    assert listed(site) == ordered


def test_a_station_that_was_sorted_without_resolving_its_code_is_sorted_again(site):
    create(site, "en")
    with site.store() as store:
        earlier_version = store.state.index_version
    site.run("delete", "s", "--yes")
    create(site, "cze", ["chata", "hora"])
    with site.store() as store:
        store.objects(State).update(index_version=earlier_version)
        store.objects(Record).update(sort_key="")
    assert listed(site) == ["hora", "chata"]


def test_the_form_refuses_an_unknown_code(site, admin_client):
    create(site, "en")
    assert "Did you mean “es”" in admin_client.post("/s/s/customise/station/", {"language": "Spanish"}).text


def test_a_station_that_has_a_bad_code_can_still_be_customised(site, admin_client):
    with mock.patch("lsdp.text.language_codes.is_known", return_value=True):
        create(site, "Spanish (Mexico)")
    site.run("customise", "s", site.write("d.toml", '[station]\nlanguage = "Spanish (Mexico)"\npalette = "ñ"\n'))
    for fields in ({"language": "Spanish (Mexico)", "palette": "á"}, {"language": "es-MX"}):
        assert admin_client.post("/s/s/customise/station/", fields).status_code == 302
