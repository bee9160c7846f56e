import pytest
from lxml import html

from tests.support import needs
from tests.support.editor import key_of
from tests.support.samples import DTD, entry, lexicon

SETTINGS = """
[elements.entry]
gloss = "sense/@note"
[elements.entry.attributes.pos]
styles = {v = "hidden"}
[elements.sense.attributes.note]
private = true
[elements.b]
style = "hidden"
"""
DOCUMENT = lexicon(
    entry(
        "bank",
        more='<sense note="secret">side <b>covert</b><!-- aside --><odd>stray</odd></sense>',
        attributes=' see="draft ápple"',
    ),
    entry("draft", attributes=' pos="v"'),
    entry("ápple", more="<sense>fruit</sense>"),
)


@pytest.fixture
def published(site, admin_client):
    site.create(DTD, DOCUMENT, "--customisation", site.write("s.toml", SETTINGS))
    admin_client.post("/s/s/publish/", {"title": "Words", "is_public": "on", "about": "By <us>"})
    admin_client.logout()
    return site


def lemmas(response):
    return [each.text for each in html.fromstring(response.text).find_class("lemma")]


def test_a_station_is_closed_until_it_is_published(site, client, admin_client):
    site.create(DTD, DOCUMENT)
    assert client.get("/read/s/").status_code == client.get(f"/read/s/{key_of(site, 'bank')}/").status_code == 404
    assert "This is a preview" in admin_client.get("/read/s/").text


def test_anyone_reads_what_is_not_hidden(published, client):
    front, bank = client.get("/read/s/"), client.get(f"/read/s/{key_of(published, 'bank')}/")
    assert lemmas(front) == ["ápple", "bank"]
    assert "By &lt;us&gt;" in front.text
    assert f'href="/read/s/{key_of(published, "ápple")}/"' in bank.text
    assert [it for it in ("secret", "covert", "aside", "stray", "draft", "/s/s/") if it in front.text + bank.text] == []
    assert client.get(f"/read/s/{key_of(published, 'draft')}/").status_code == 404
    assert client.get("/s/s/").status_code == 302


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("side", ["bank"]),
        ("app", ["ápple"]),
        ("fru*", ["ápple"]),
        ("secret", []),
        ("covert", []),
        ("side secret", []),
        ("draft", []),
    ],
)
def test_the_public_search_does_not_betray_hidden_text(published, client, text, found):
    assert lemmas(client.get("/read/s/", {"q": text})) == found


@pytest.mark.parametrize(
    ("given", "letters"),
    [({}, ["A", "B"]), ({"q": "fruit"}, ["A"]), ({"work": "element=entry&c1=@see&c1.test=present"}, ["B"])],
)
def test_any_list_prints_under_its_letters(published, admin_client, admin_user, given, letters):
    admin_client.force_login(admin_user)
    page = admin_client.get("/s/s/print/", given)
    assert [each.text for each in html.fromstring(page.text).iter("h2")] == letters
    assert "secret" not in page.text


def test_a_default_value_hides_too(site, admin_client):
    site.create(DTD.replace('v) "n"', 'v) "v"'), DOCUMENT, "--customisation", site.write("s.toml", SETTINGS))
    assert lemmas(admin_client.get("/read/s/")) == []


@pytest.mark.parametrize(
    ("dtd", "options"),
    [(DTD.replace(" pos ", " class "), []), (DTD.replace("n | v", "n"), ["--map", "entry/@pos=v=n"])],
)
def test_a_change_of_model_that_would_show_what_is_hidden_closes_the_pages(published, client, dtd, options):
    plan = published.run("evolve", "s", published.write("new/m.dtd", dtd), *options).out
    assert "the public pages: each entry whose pos is “v”" in plan
    assert client.get("/read/s/").status_code == 404


def test_what_was_private_is_so_again_when_it_is_declared_again(published, client):
    renamed = published.write("new/m.dtd", DTD.replace(" note ", " remark "))
    published.run("evolve", "s", renamed)
    published.run("evolve", "s", renamed, "--rename", "sense/@note=remark")
    assert published.sql('SELECT remark FROM "sense" WHERE remark IS NOT NULL') == [("secret",)]
    assert lemmas(front := client.get("/read/s/")) == ["ápple", "bank"]
    assert "secret" not in front.text


def test_the_letter_bar_has_no_letter_of_hidden_entries_alone(published, client):
    def bar():
        return html.fromstring(client.get("/read/s/").text).xpath("//a[contains(@href, 'at=')]/text()")

    assert bar() == ["A", "B"]
    published.load(lexicon(entry("dune")))
    assert bar() == ["A", "B", "D"]


def test_a_real_lift_file_prints_each_meaning_once_and_no_deleted_entry(site, admin_client):
    site.run("create", "s", needs.formats("lift/wesay-biatah/biatah.lift"))
    text = " ".join(html.fromstring(admin_client.get("/s/s/print/").text).text_content().split())
    assert text[text.index("aboh") : text.index("abur")].count("childless") == 1
    assert "<entry>" not in text


def test_signs_and_stress_marks_share_one_heading(site, admin_client):
    site.create(DTD, lexicon(*(entry(f"e{at}", word) for at, word in enumerate(["-at", "ˈpaŋ", "=kin", "pang", "ʔa"]))))
    assert html.fromstring(admin_client.get("/s/s/print/").text).xpath("//main//h2/text()")[:2] == ["#", "P"]
