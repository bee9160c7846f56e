import pytest

from lsdp.store.validation.codes import Code
from tests.support import needs
from tests.support.samples import DTD, entry, lexicon

MORE = DTD.replace("(hw, sense*)", "(hw, gap?, sense*)") + '<!ELEMENT gap EMPTY><!ATTLIST gap v CDATA #FIXED "1">'
BREACHES = {
    Code.ELEMENT_UNDECLARED: (entry("x", more="<odd/>"), "<odd> is not in the DTD"),
    Code.ELEMENT_MISPLACED: (entry("x", more="<hw/>"), "<hw> may not stand here in <entry>"),
    Code.ELEMENT_MISSING: ('<entry id="x"><sense/></entry>', "<entry> needs <hw> before <sense>"),
    Code.TEXT_MISPLACED: (entry("x", more="\u00a0"), "<entry> may not hold the text"),
    Code.NOT_EMPTY: (entry("x", more="<gap> </gap>"), "<gap> must be empty"),
    Code.ATTRIBUTE_UNDECLARED: (entry("x", attributes=' a="1"'), "<entry> has no attribute a"),
    Code.ATTRIBUTE_MISSING: (entry("x", more="<sense><ref>r</ref></sense>"), "<ref> needs the attribute to"),
    Code.VALUE_NOT_LISTED: (entry("x", attributes=' pos="N"'), "is “N”. It must be n or v"),
    Code.VALUE_NOT_FIXED: (entry("x", more='<gap v="2"/>'), "It must be “1”"),
    Code.VALUE_MALFORMED: (entry("x", more='<sense id="1"/>'), "It must be a name"),
    Code.ID_DUPLICATE: (entry("x", more='<sense id="ok"/>'), "“ok” of <sense> is already in use"),
    Code.REFERENCE_DANGLING: (entry("x", attributes=' see="ok OK"'), "points to “OK”"),
    Code.ENTITY_UNDECLARED: (entry("x", more="<sense>&what;</sense>"), "&what; is not declared"),
}


def test_each_breach_is_kept_and_listed_once_with_code_line_and_record(any_site):
    entries = [text.replace('"x"', f'"x{at}"') for at, (text, _) in enumerate(BREACHES.values())]
    document = lexicon(entry("ok"), *entries)
    any_site.create(MORE, document)
    problems = any_site.problems()
    assert [(each["code"], each["line"], each["record"]) for each in problems] == [
        (code, 5 + at, f"x{at}") for at, code in enumerate(BREACHES)
    ]
    for problem, (_, said) in zip(problems, BREACHES.values(), strict=True):
        assert said in problem["message"]
    assert any_site.dump() == document
    assert any_site.info()["elements"]["odd"] == {"table": None, "count": 1}


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [("DOCTYPE lexicon", "DOCTYPE other", "root-mismatch"), ('8"?>', '8" standalone="yes"?>', "not-standalone")],
)
def test_the_prolog_is_checked(site, old, new, code):
    document = lexicon(entry("a")).replace(old, new)
    site.create(DTD, document)
    assert (site.codes(), site.dump()) == ([code], document)


def test_a_reference_to_the_wrong_kind_of_element_is_a_problem(site):
    settings = site.write("c.toml", '[elements.entry.attributes.see]\ntargets = ["entry"]')
    site.create(DTD, lexicon(entry("a", more='<sense id="s"/>', attributes=' see="a s"')), "--customisation", settings)
    assert site.codes() == ["reference-target"]


def test_every_code_is_explained_in_the_docs():
    manual = (needs.PROJECT / "docs/load-and-dump.md").read_text()
    assert [code for code in Code if f"`{code}`" not in manual or not code.summary] == []
