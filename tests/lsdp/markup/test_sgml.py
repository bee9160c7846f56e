import pytest

from customisation.errors import Refusal
from tests.support import needs, oracles
from tests.support.reading import root_of, shape

DTD = """<!ENTITY ntilde SDATA "[ntilde]"> <!ENTITY raw CDATA "<b>"> <!ENTITY bold "<b>B</b>">
<!ENTITY % draft "IGNORE">
<!ELEMENT list O O (entry+) +(note)>
<!ELEMENT entry - O (hw, (def* & see?), code?)>
<!ATTLIST entry id ID #IMPLIED  pos (noun | verb) #IMPLIED  n NUMBER #IMPLIED  say CDATA #IMPLIED>
<!ELEMENT hw O O (#PCDATA) -(note)>
<!ELEMENT def - O (#PCDATA | b)*>
<!ATTLIST def like IDREF #CONREF>
<!ELEMENT b - - (#PCDATA)>
<!ELEMENT see - O EMPTY>
<!ATTLIST see kind CDATA #CURRENT>
<!ELEMENT note - - RCDATA>
<!ELEMENT code - - CDATA>
"""
HEAD = '<!DOCTYPE list SYSTEM "m.dtd">\n'
VALID = [
    ("<entry>a<def>b<entry>c", "entry(hw(a)def(b))entry(hw(c))"),
    ("<ENTRY VERB n=07 ID=x><Hw>a</><def>b</>", "entry[pos=verb][n=07][id=x](hw(a)def(b))"),
    ("<entry>\n<hw>\na\n\n<def>b\nc\n", "entry(hw(a\n)def(b\nc))"),
    ("<entry>ni&ntilde o &raw;&#233\n&ntilde\nx", "entry(hw(niñ o <b>éñx))"),
    ("<entry>a<note><b> &ntilde;</note><def>&bold;", "entry(hw(a)note(<b> ñ)def(b(B)))"),
    ("<entry>a<code>&ntilde; <b></code>", "entry(hw(a)code(&ntilde; <b>))"),
    ("<entry>a<see kind=x><entry>b<see>", "entry(hw(a)see[kind=x]())entry(hw(b)see[kind=x]())"),
    ("<entry id=e>a<def like=E><def>b", "entry[id=e](hw(a)def[like=E]()def(b))"),
    ("<entry>a < b & c <![ CDATA [<b>]]><![ INCLUDE [d]]>", "entry(hw(a < b & c <b>d))"),
    ("<entry say='\"&ntilde;\"\n&#38;x'<hw>a", 'entry[say="ñ" &x](hw(a))'),
]


@pytest.mark.parametrize(("text", "wanted"), VALID)
def test_minimised_markup_is_understood(text, wanted):
    assert shape(root_of(DTD, HEAD + text)) == f"list({wanted})"


def test_opensp_reads_our_dump_as_it_reads_the_source(site):
    text = HEAD + "".join(text for text, _ in VALID) + "<![ %draft; [ <entry>gone ]]><?page 2><!-- end -->"
    site.create(DTD, text, file="d.sgml")
    source, dump = oracles.esis(site.folder / "d.sgml"), site.dump()
    assert source[-1] == "C"
    assert oracles.esis(site.write("out.sgml", dump)) == source
    assert "<![ %draft; [ <entry>gone ]]><?page 2><!-- end -->" in dump
    assert site.codes() == []


def test_html_with_its_tags_left_out_comes_back_the_same(site):
    folder = needs.file("/usr/share/xml/w3c-sgml-lib/schema/dtd/REC-html401-19991224")
    page = "<title>T</title><script type=x>a<b</script><p>a &amp; b<br><ul><li>x<li>y</ul><table><tr><td>1<td>2</table>"
    site.run("create", "s", folder / "strict.dtd", site.write("d.html", f'<!DOCTYPE HTML SYSTEM "strict.dtd">{page}'))
    assert "".join(site.dump().splitlines()[1:]) == (
        '<HTML><HEAD><TITLE>T</TITLE><SCRIPT type="x">a<b</SCRIPT></HEAD><BODY><P>a &amp; b<BR></P>'
        "<UL><LI>x</LI><LI>y</LI></UL><TABLE><TBODY><TR><TD>1</TD><TD>2</TD></TR></TBODY></TABLE></BODY></HTML>"
    )
    assert site.codes() == []


@pytest.mark.parametrize(
    ("text", "wanted", "code"),
    [
        ("<entry>a<def><b>x</def>", "entry(hw(a)def(b(x)))", "tag-missing"),
        ("<entry>a<see kind=k></see>", "entry(hw(a)see[kind=k]())", "tag-stray"),
        ("<entry>AT&T", "entry(hw(AT&T))", "entity-undeclared"),
        ("<entry>a</hw><odd>x<entry>b", "entry(hw(a)odd(x))entry(hw(b))", "element-undeclared"),
        ("<entry><entry>b", "entry()entry(hw(b))", "element-missing"),
        ("<entry n=x>a", "entry[n=x](hw(a))", "value-malformed"),
    ],
)
def test_invalid_sgml_is_kept_and_reported(site, text, wanted, code):
    site.create(DTD, HEAD + text, file="d.sgml")
    assert site.codes() == [code]
    assert shape(root_of(DTD, site.dump())) == f"list({wanted})"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<entry>a<def><b/x/", r"d.sgml:2:16: .*null end tag.*osgmlnorm"),
        ("<entry>a<def>b<>c", r"d.sgml:2:15: .*empty start tag.*osgmlnorm"),
        ("<entry>a<(other)b>", "CONCUR"),
        ("<entry>a</b>", "d.sgml:2:9: </b> ends nothing"),
        ("<entry>a<def><b>cut", "ends while <b> from line 2 is open"),
        ("<entry say='open>a", "d.sgml:2:13: This quotation never ends"),
        ("<entry>a</list>more", "outside the root"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(text, said):
    with pytest.raises(Refusal, match=said):
        root_of(DTD, HEAD + text)


def test_a_short_reference_is_refused_where_it_is_used():
    dtd = DTD + '<!SHORTREF stars "*" bold><!USEMAP stars def>'
    assert shape(root_of(dtd, HEAD + "<entry>a*<def>b")) == "list(entry(hw(a*)def(b)))"
    with pytest.raises(Refusal, match=r"d.sgml:2:15: .*SHORTREF.*osgmlnorm"):
        root_of(dtd, HEAD + "<entry>a<def>b*")


def test_a_long_document_is_read_across_its_chunks():
    root = root_of(DTD, HEAD + "<entry say='some words'>ni&ntilde;o\n<def>a\n\nb\n" * 12_000)
    assert [shape(each) for each in root.elements()] == ["entry[say=some words](hw(niño)def(a\n\nb))"] * 12_000
    assert root.elements()[-1].line == 2 + 4 * 11_999
