"""A small conceptual model with one of everything. It is model-written."""

from lsdp.examples.stations import FOLDER

CLASSES = """<conceptualModel id="m">
  <class id="Entry" base="CmObject"><comment>A word.</comment><props>
    <basic id="name" sig="String"/>
    <owning id="senses" card="seq" sig="Sense"/>
    <owning id="note" sig="Note"/>
    <rel id="see" card="seq" sig="Entry"/>
  </props></class>
  <class id="Loan" base="Entry"><props><basic id="year" sig="Integer"/></props></class>
  <class id="Sense" base="CmObject"><props>
    <rel id="type" sig="Category"/>
    <basic id="gloss" sig="MultiUnicode"/>
  </props></class>
  <class id="Note" base="CmObject"><props><rel id="type" sig="Entry"/></props></class>
  <class id="Category" base="CmObject" abstract="true"><props><basic id="name" sig="Unicode"/></props></class>
  <class id="Tag" base="Category"/>
</conceptualModel>
"""
OBJECTS = """<?xml version="1.0" encoding="UTF-8"?>
<objects>
  <Entry id="reef">
    <name><Str><Prop enc="en"/>reef, or <Prop enc="fr"/>récif</Str></name>
    <senses>
      <Sense id="s1">
        <type><Link target="noun"/></type>
        <gloss><AUni enc="en">chain</AUni><AUni enc="fr">barre</AUni></gloss>
      </Sense>
    </senses>
    <see><Link target="yacht"/><Link target="reef"/></see>
  </Entry>
  <Loan id="yacht">
    <name><Str>yacht</Str></name>
    <senses><Sense><gloss><AUni enc="fr">chain</AUni></gloss></Sense></senses>
    <year><Integer val="1557"/></year>
  </Loan>
  <Tag id="noun"><name><Uni>noun</Uni></name></Tag>
</objects>
"""
LAGOON = [FOLDER / "lagoon-classes.xml", FOLDER / "lagoon.xml"]


def create(site, classes=CLASSES, objects=OBJECTS, status=0):
    files = [site.write(name, text) for name, text in (("m.xml", classes), ("d.xml", objects)) if text]
    return site.run("create", "s", *files, status=status)
