"""One entry with very many senses, and the things that people do to it in the editor. It is model-written."""

DTD = """<!ELEMENT lexicon (entry*)>
<!ELEMENT entry (hw, sense+, note?)>
<!ATTLIST entry id ID #REQUIRED>
<!ELEMENT hw (#PCDATA)>
<!ELEMENT note (#PCDATA)>
<!ELEMENT sense (def, example*)>
<!ATTLIST sense id ID #IMPLIED>
<!ELEMENT def (#PCDATA)>
<!ELEMENT example (#PCDATA)>
"""
SETTINGS = '[elements.entry]\nrecord = true\nheadword = "hw"\n'


def long_entry(name, senses, *, is_valid=True):
    body = "".join(f'<sense id="{name}.{n}"><def>meaning {n}</def></sense>' for n in range(1, senses + 1))
    stray = "" if is_valid else "<example>out of place</example>"
    return f'<entry id="{name}"><hw>{name}</hw>{stray}{body}</entry>'


def work_on(client, key):
    """Does one thing after another to the entry, and yields the name of each when it is done."""
    from tests.support.editor import Editor  # The benchmark makes its entries before Django is set up.

    url = f"/s/s/entries/{key}/edit/"
    editor = Editor(client, url)
    yield "open"
    editor.press(f"add {key} sense")
    added = editor.form.get("data-focus")
    yield "add a sense"
    editor.values[editor.form.get_element_by_id(f"n{added}").find(".//textarea").name] = "new"
    editor.press(f"up {added}")
    yield "move it"
    editor.menu("sense 2")
    yield "open a menu"
    editor.press(f"remove {editor.key('sense 3')}")
    yield "remove a sense"
    rival = Editor(client, url).type(["sense 1", "def"], "changed")
    yield "open again"
    rival.save()
    yield "save"
    editor.save()
    yield "save and merge"
    assert client.get(f"/s/s/entries/{key}/history/").status_code == 200
    yield "history"
    Editor(client, f"/s/s/entries/{key}/source/").save()
    yield "source"
