"""Edits of a CoNLL-U document reach every place that shows them. The sentences are model-written."""

import pytest
from lxml import html

from lsdp.modules.salt.rules import SaltRules
from lsdp.store.access import Role
from tests.support.corpora import TREEBANK, record_key, tabbed
from tests.support.team import member, put

IOBJ = {"2 obj 2:obj": "2 iobj 2:iobj"}
MICE = {"chase cats.": "chase field-mice.", "3 cats": "3 field-mice"}
SPACED = {"chase cats.": "chase cats .", "SpaceAfter=No": "_"}
DEL = {"Dámelo al sol": "Dámelo del sol", "3-4 al": "3-4 del"}


def conllu(changes=None, text=TREEBANK):
    for old, new in (changes or {}).items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    return tabbed(text)


class Document:
    def __init__(self, site, text=None):
        site.run("create", "s", site.write("a.conllu", text or conllu()))
        self.site = site
        self.client = member("ana", Role.EDITOR)
        self.key = record_key(site, "a", element="SDocument")

    def annotate(self, node, name, value):
        form = {"do": "annotate" if name else "correct", "node": node, "name": name, "value": value}
        return self.client.post(f"/s/s/texts/{self.key}/annotate/", form)

    def dump(self):
        assert self.site.problems() == []
        return self.site.dump("--format", "conllu")


@pytest.mark.parametrize(
    ("node", "name", "value", "changes"),
    [
        ("s1w3", "deprel", "iobj", IOBJ),
        ("s1w4", "deprel", "", {"2 punct": "2 _"}),
        ("s1w3", "", "field-mice", MICE),
        ("s1w3", "FORM", "field-mice", MICE),
        ("s1w3", "head", "1", {"2 obj 2:obj": "1 obj 1:obj"}),
        ("s1w3", "head", "0", {"2 obj 2:obj": "0 root 0:root"}),
        ("s1w2", "head", "1", {"0 root 0:root": "1 dep 1:dep"}),
        ("s1w3", "upos", "X", {"cat NOUN": "cat X"}),
        ("s1w3", "deps", "1:ref", {"2:obj": "1:ref"}),
        ("s1w1", "Case", "Nom", {"Number=Plur": "Case=Nom|Number=Plur"}),
        ("s1w1", "feats", "Number=Sing", {"Number=Plur": "Number=Sing"}),
        ("s1w3", "SpaceAfter", "", SPACED),
        ("s1w3", "misc", "_", SPACED),
        ("s2w3-4", "SpaceAfter", "No", {"al sol": "alsol", "al _ _ _ _ _ _ _ _": "al _ _ _ _ _ _ _ SpaceAfter=No"}),
        ("s2w3-4", "", "del", DEL),
        ("s2w3", "", "de", {"3 a a": "3 de a"}),
        ("s2w2", "", "los", {"= Dámelo": "= Dámelos", "1-2 Dámelo": "1-2 Dámelos", "2 lo": "2 los"}),
        ("s2w1-2", "", "Damlo", {"= Dámelo": "= Damlo", "1-2 Dámelo": "1-2 Damlo"}),
        ("s2w2.1", "", "viene", {"2.1 va": "2.1 viene"}),
    ],
)
def test_a_column_that_is_annotated_reaches_the_dump(site, node, name, value, changes):
    document = Document(site)
    assert document.annotate(node, name, value).status_code == 302
    assert document.dump() == conllu(changes)


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ('form="cats">', 'form="cats"><SAnnotation name="deprel" value="iobj"/>', IOBJ),
        ('value="nsubj"', 'value="csubj"', {"nsubj 2:nsubj": "csubj 2:csubj"}),
        ('source="s1w2" target="s1w3"', 'source="s1w1" target="s1w3"', {"2 obj 2:obj": "1 obj 1:obj"}),
        ('form="cats"', 'form="field-mice"', MICE),
        ("cats.\n", "field-mice.\n", MICE),
        ('cats."', 'field-mice."', MICE),
        ("cats.\n", "cats .\n", SPACED),
        ('<SAnnotation namespace="misc" name="SpaceAfter" value="No"/>', "", SPACED),
        (
            ">Dogs chase cats.",
            ">I chase catss.",
            {"Dogs chase cats.": "I chase catss.", "1 Dogs": "1 I", "3 cats": "3 catss"},
        ),
        ('value="al&#9;', 'value="del&#9;', DEL),
        ("al sol\n", "del sol\n", DEL),
    ],
)
def test_an_edit_of_the_xml_reaches_the_dump(site, old, new, changes):
    document = Document(site)
    answer = put(document.client, document.key, old, new)
    assert answer.status_code == 200, answer.text
    assert document.dump() == conllu(changes)


def test_the_arc_and_the_concordance_follow(any_site):
    document = Document(any_site)
    document.annotate("s1w3", "deprel", "iobj")
    document.annotate("s1w3", "", "rats")
    page = html.fromstring(document.client.get(f"/s/s/texts/{document.key}/").text)
    assert sorted(page.xpath("(//svg[@aria-label='Relations'])[1]/text/text()")) == ["iobj", "nsubj", "punct"]
    assert "<b>rats</b>" in document.client.get("/s/s/concordance/?q=deprel=iobj").text
    assert "<b>rats</b>" not in document.client.get("/s/s/concordance/?q=deprel=obj").text


def test_an_edit_that_conllu_cannot_hold_is_refused(site):
    document = Document(site)
    for head in ("3", "5", "x"):
        assert "from 1 to 4" in document.annotate("s1w3", "head", head).text
    edits = {
        "does not have the words": ('cats."', 'big cats."'),
        "in another sentence": ('source="s1w2" target="s1w3"', 'source="s2w1" target="s1w3"'),
        "move the text": (">Dogs chase cats.", ">chase cats. Always"),
    }
    for said, edit in edits.items():
        assert said in put(document.client, document.key, *edit).text
    assert document.dump() == conllu()


def test_a_comment_that_disagrees_with_its_words_is_kept_and_keeps_its_spacing(site):
    loose = conllu({"SpaceAfter=No": "_", "Dámelo al sol": "Something else"})
    document = Document(site, loose)
    document.annotate("s1w3", "", "rats")
    assert document.dump() == loose.replace("cats", "rats")


def test_edits_that_were_stored_only_where_they_were_made_reach_the_dump(site, monkeypatch):
    document = Document(site)
    with monkeypatch.context() as earlier_version:
        earlier_version.setattr(SaltRules, "propagate", lambda *arguments: None)
        put(document.client, document.key, 'form=".">', 'form="."><SAnnotation name="deprel" value="dep"/>')
        put(document.client, document.key, "cats.\n", "rats.\n")
    assert document.dump() == conllu({"2 punct": "2 dep", "chase cats": "chase rats", "3 cats": "3 rats"})
