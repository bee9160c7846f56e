import json

import pytest
from lxml import etree

from customisation.errors import Refusal
from generator.dtd.declarations import Content, Declared, EntityKind, ExternalId, Presence, Syntax
from generator.dtd.storage import dtd_from_json, dtd_to_json
from generator.dtd.writer import write_dtd
from lsdp.files.inputs import open_files
from lsdp.markup.dtds import read_dtd
from lsdp.markup.upload import Upload
from tests.support import needs
from tests.support.reading import dtd_of

SGML = """<!entity % words "(one | two)">
<!ENTITY dash SDATA "[mdash ]"> <!ENTITY raw CDATA "<b>">
<!NOTATION gif SYSTEM> <!ENTITY logo SYSTEM "logo.gif" NDATA gif>
<!element Doc o o (ONE & two?) -(note) +(Mark) -- the whole -->
<!ELEMENT %words; - O RCDATA>
<!ELEMENT (note, mark) - - CDATA>
<!ATTLIST %words; n NUMBER 1 -- its rank -- ns numbers #implied t NUTOKEN #CURRENT k (a|b) B f NOTATION (gif) #IMPLIED>
"""


def test_sgml_declarations_are_read_in_any_case():
    dtd = dtd_of(SGML)
    doc, two = dtd.elements["Doc"], dtd.elements["two"]
    assert dtd.syntax is Syntax.SGML
    assert list(dtd.elements) == ["Doc", "one", "two", "note", "mark"]
    assert (str(doc.model), doc.exclusions, doc.inclusions) == ("(one & two?)", ("note",), ("mark",))
    assert (doc.omit_start, doc.omit_end, two.omit_start, two.omit_end) == (True, True, False, True)
    assert (two.content, dtd.elements["mark"].content) == (Content.RCDATA, Content.CDATA)
    assert [(a.name, a.declared, a.presence, a.default) for a in two.attributes.values()] == [
        ("n", Declared.NUMBER, Presence.DEFAULT, "1"),
        ("ns", Declared.NUMBERS, Presence.IMPLIED, None),
        ("t", Declared.NUTOKEN, Presence.CURRENT, None),
        ("k", Declared.ENUMERATION, Presence.DEFAULT, "b"),
        ("f", Declared.NOTATION, Presence.IMPLIED, None),
    ]
    assert [each.kind for each in dtd.entities.values()] == [EntityKind.SDATA, EntityKind.CDATA, EntityKind.UNPARSED]
    assert dtd.notations == {"gif": ExternalId()}
    assert (doc.help, two.attributes["n"].help) == ("the whole", "its rank")


def test_xml_names_differ_by_case_and_the_first_declaration_counts():
    dtd = dtd_of(
        '<!ELEMENT a (A)><!ELEMENT A EMPTY><!ENTITY e "1"><!ENTITY e "2"><!ATTLIST a x ID #IMPLIED x CDATA "">'
    )
    assert (dtd.syntax, list(dtd.elements)) == (Syntax.XML, ["a", "A"])
    assert dtd.entities["e"].value == "1"
    assert dtd.elements["a"].attributes["x"].declared is Declared.ID


def test_marked_sections_nest_and_follow_parameter_entities():
    text = """<!ENTITY % on "INCLUDE"><!ENTITY % off "IGNORE"><!ENTITY % more SYSTEM "more.ent">
    <![%on;[ <!ELEMENT a EMPTY> <![ %off; [ <![INCLUDE[ <!ELEMENT b EMPTY> ]]> it's ignored ]]> %more; ]]>"""
    assert list(dtd_of(text, more='<?xml version="1.0"?><!ELEMENT c EMPTY>').elements) == ["a", "c"]


@pytest.mark.parametrize(
    "text",
    [
        "<!-- The first. -->\n<!ELEMENT a (b)>\n\n<!-- The second. -->\n<!ELEMENT b EMPTY>",
        "<!ELEMENT a (b)>\n\t<!-- The first. -->\n<!ELEMENT b EMPTY>\n\t<!-- The\n second. -->",
        "<!ELEMENT a (b)> <!-- The first. -->\n<!ELEMENT b EMPTY> <!-- The second. -->",
        "<!-- Copyright 2001 -->\n<!-- ====== -->\n<!--doc:The first.-->\n<!ELEMENT a (b)>\n<!-- The second. -->\n"
        "<!ELEMENT b EMPTY>",
    ],
)
def test_a_comment_becomes_the_help_of_what_it_describes(text):
    assert [element.help for element in dtd_of(text).elements.values()] == ["The first.", "The second."]


def test_a_comment_that_names_an_attribute_describes_it():
    dtd = dtd_of(
        "<!ELEMENT e EMPTY>\n<!ATTLIST e a CDATA #IMPLIED c CDATA #IMPLIED>\n<!-- c: remark -->\n<!-- a: author -->"
    )
    assert [each.help for each in dtd.elements["e"].attributes.values()] == ["author", "remark"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<!ELEMENT a (b, c | d)>", "m.dtd:1:20: “,” and “|” are mixed"),
        ("<!ELEMENT a EMPTY>\n<!ELEMENT b (a>", "m.dtd:2:15: Expected a comma"),
        ("<!ELEMENT a (%b;)>", "m.dtd:1:17: The parameter entity %b; is not declared"),
        ("<!ELEMENT a EMPTY>\n<!ATTLIST a b STRING #IMPLIED>", "m.dtd:2:15: Expected the type of b"),
        ('<!ENTITY % a "&#37;a;">\n%a;', "m.dtd:2:4: .* contains itself"),
        ('<!ENTITY % a SYSTEM "gone.ent">\n%a;', "m.dtd:2:4: The DTD includes gone.ent"),
        ("<!ELEMENT a 1 - - EMPTY>", "m.dtd:1:13: .*RANK"),
        ("<!ELEMENT a EMPTY><!-- open", "m.dtd:1:19: This comment never ends"),
        ("<!ELEMENT a " + "(" * 5000, "nested more than 60 deep"),
    ],
)
def test_a_fault_is_refused_with_its_place(text, said):
    with pytest.raises(Refusal, match=said.replace("|", r"\|")):
        dtd_of(text)


def test_a_fault_in_an_included_file_is_placed_in_that_file():
    with pytest.raises(Refusal, match=r"more\.ent:2:11"):
        dtd_of('<!ENTITY % m SYSTEM "more.ent"> %m;', more="\n<!ELEMENT >")


@pytest.mark.parametrize("reference", ["%", "&#37;"])
def test_runaway_parameter_entities_are_refused(reference):
    chain = "".join(f'<!ENTITY % e{n + 1} "{f"{reference}e{n};" * 10}">' for n in range(12))
    with pytest.raises(Refusal, match="past the limit"):
        dtd_of(f'<!ENTITY % e0 "{" " * 1000}">{chain} %e12; <!ELEMENT a EMPTY>')


def test_too_many_elements_are_refused():
    with pytest.raises(Refusal, match="limit of 10,000 elements"):
        dtd_of("".join(f"<!ELEMENT e{n} EMPTY>" for n in range(10_001)))


def test_a_written_and_a_stored_dtd_read_back_the_same():
    dtd = dtd_of(SGML + '<!ENTITY q "&#38;#38; &#34; 100&#37; &dash;">')
    assert dtd_from_json(json.loads(json.dumps(dtd_to_json(dtd)))) == dtd
    again = dtd_of(write_dtd(dtd))
    assert (write_dtd(again), again.entities) == (write_dtd(dtd), dtd.entities)


@pytest.mark.parametrize(
    "path",
    [
        needs.CORPUS / "freedict-tei-p5/freedict-P5.dtd",
        needs.CORPUS / "tmx-1.4/tmx14.dtd",
        "/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd",
    ],
    ids=["tei", "tmx", "docbook"],
)
def test_real_dtds_have_the_elements_and_attributes_that_libxml2_finds(path):
    path = needs.file(path)

    def name(declaration):
        return f"{declaration.prefix}:{declaration.name}" if declaration.prefix else declaration.name

    theirs = {name(each): set(map(name, each.attributes())) for each in etree.DTD(str(path)).elements()}
    ours = read_dtd(Upload(open_files([path])))
    assert {each.name: set(each.attributes) for each in ours.elements.values()} == theirs
