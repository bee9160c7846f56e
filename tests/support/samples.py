"""A small lexicon that many tests share. It is model-written."""

DTD = """<!ELEMENT lexicon (title?, entry*)>
<!ELEMENT title (#PCDATA)>
<!ELEMENT entry (hw, sense*)>
<!ATTLIST entry id ID #REQUIRED pos (n | v) "n" see IDREFS #IMPLIED>
<!ELEMENT hw (#PCDATA)>
<!ELEMENT sense (#PCDATA | b | ref | sense)*>
<!ATTLIST sense id ID #IMPLIED note CDATA #IMPLIED>
<!ELEMENT b (#PCDATA)>
<!ELEMENT ref (#PCDATA)>
<!ATTLIST ref to IDREF #REQUIRED>
<!ENTITY n "noun">
"""
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def lexicon(*entries):
    """Each entry stands on a line of its own, the first on line 4."""
    body = "".join(f"  {each}\n" for each in entries)
    return f'{DECLARATION}<!DOCTYPE lexicon SYSTEM "m.dtd">\n<lexicon>\n{body}</lexicon>\n'


def entry(identifier, headword=None, more="", attributes=""):
    return f'<entry id="{identifier}"{attributes}><hw>{headword or identifier}</hw>{more}</entry>'


LINKED = lexicon(
    "<title>Rivers</title>",
    entry("bank", more='<sense id="bank1">side of a <ref to="river">river</ref></sense><sense>&n; heap</sense>'),
    entry("river", more="<sense>a <b>large</b> stream</sense>", attributes=' see="water bank"'),
    entry("water"),
    entry("stone"),
)
