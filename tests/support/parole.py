"""A lexicon in three layers, after PAROLE. It is model-written."""

DTD = """<!ELEMENT Parole (MuS+, SynU*, SemU*)>
<!ELEMENT MuS (Spelling, Remark?)>
<!ATTLIST MuS id ID #REQUIRED gramcat (NOUN | VERB) "NOUN" synulist IDREFS #IMPLIED>
<!ELEMENT SynU (Corresp*)>
<!ATTLIST SynU id ID #REQUIRED example CDATA #IMPLIED>
<!ELEMENT Corresp EMPTY>
<!ATTLIST Corresp semu IDREF #REQUIRED>
<!ELEMENT SemU EMPTY>
<!ATTLIST SemU id ID #REQUIRED naming CDATA #IMPLIED>
<!ELEMENT Spelling (#PCDATA)>
<!ELEMENT Remark (#PCDATA)>
"""
DOCUMENT = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE Parole SYSTEM "m.dtd">
<Parole>
  <MuS id="agua" synulist="u1"><Spelling>agua</Spelling><Remark>hidden</Remark></MuS>
  <MuS id="linfa" synulist="u1"><Spelling>linfa</Spelling></MuS>
  <MuS id="beber" gramcat="VERB" synulist="u2"><Spelling>beber</Spelling></MuS>
  <SynU id="u1" example="agua fría"><Corresp semu="s1"/></SynU>
  <SynU id="u2"><Corresp semu="s2"/></SynU>
  <SemU id="s1" naming="líquido"/>
  <SemU id="s2" naming="ingerir líquido"/>
</Parole>
"""
TARGETS = """[elements.MuS.attributes.synulist]
targets = ["SynU"]
[elements.Corresp.attributes.semu]
targets = ["SemU"]
"""
