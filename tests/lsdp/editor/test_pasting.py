"""Text from a word processor is saved as what it looked like there."""

import json

from tests.support.editor import Editor
from tests.support.queries import bulk_edit
from tests.support.samples import DTD, entry, lexicon

FROM_WORD = "hair\x0bline\x0cpage non\x1ebreak soft\x1fly\x02"
LINES = "hair\nline\npage non\u2011break soft\u00adly"
ONE_LINE = "hair line page non\u2011break soft\u00adly"


def test_breaks_and_hyphens_become_text_in_every_kind_of_field(site, admin_client):
    site.create(DTD, lexicon(entry("a", more='<sense note="x">x</sense>')))
    editor = Editor.on(site, admin_client, "a").type(["hw"], FROM_WORD).set(["sense"], "note", FROM_WORD)
    editor.values[f"m.{editor.key('sense')}"] = json.dumps([FROM_WORD])
    editor.save()
    assert site.dump() == lexicon(entry("a", LINES, f'<sense note="{ONE_LINE}">{LINES}</sense>'))


def test_they_do_in_the_source_and_in_a_bulk_edit(site, admin_client):
    site.create(DTD, lexicon(entry("a", more="<sense>x</sense>")))
    editor = Editor.on(site, admin_client, "a", "source/")
    editor.values["source"] = editor.values["source"].replace(">x<", f">{FROM_WORD}<")
    editor.save()
    bulk_edit(admin_client, "element=sense", verb="set", path="@note", value=FROM_WORD)
    assert f'<sense note="{ONE_LINE}">{LINES}</sense>' in site.dump()


def test_a_control_character_that_the_text_had_is_data_and_stays(site, admin_client):
    dtd = "<!ELEMENT d - - (e+)><!ELEMENT e - - (hw)><!ATTLIST e id ID #REQUIRED><!ELEMENT hw - - (#PCDATA)>"
    site.create(dtd, "<d><e id=A><hw>a&#30;b</hw></e><e id=B><hw>c</hw></e></d>", file="d.sgm")
    Editor.on(site, admin_client, "A").type(["hw"], "a\x1eb\x0bc").save()
    assert site.sql('SELECT * FROM "e_hw"')[0].count("a\x1eb\nc") == 1
