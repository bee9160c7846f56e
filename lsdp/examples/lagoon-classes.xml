<?xml version="1.0" encoding="UTF-8"?>
<conceptualModel id="Lagoon">
  <comment>A small dictionary of an invented language. Its text is model-written.</comment>
  <class id="Entry" base="CmObject">
    <comment>A word, with all that is known of it.</comment>
    <props>
      <basic id="headword" sig="String"/>
      <owning id="senses" card="seq" sig="Sense"/>
      <rel id="related" card="col" sig="Entry"><comment>Other words that a reader should see.</comment></rel>
    </props>
  </class>
  <class id="Loan" base="Entry">
    <comment>A word that came from another language.</comment>
    <props>
      <basic id="origin" sig="String"/>
    </props>
  </class>
  <class id="Sense" base="CmObject">
    <comment>One meaning of a word.</comment>
    <descr>
      <submod type="Usage">
        <p>Give a <b>gloss</b> in each language of the readers, and a definition only where glosses fall short.</p>
      </submod>
    </descr>
    <props>
      <rel id="pos" sig="PartOfSpeech"/>
      <basic id="gloss" sig="MultiUnicode"><comment>A word or two, in each language.</comment></basic>
      <basic id="definition" sig="String"/>
      <rel id="domains" card="col" sig="Domain"/>
      <owning id="examples" card="seq" sig="Example"/>
    </props>
  </class>
  <class id="Example" base="CmObject">
    <props>
      <basic id="sentence" sig="String"/>
      <basic id="translation" sig="MultiString"/>
    </props>
  </class>
  <class id="Category" base="CmObject" abstract="true">
    <comment>Something that senses are sorted by.</comment>
    <props>
      <basic id="name" sig="MultiUnicode"/>
      <basic id="abbreviation" sig="Unicode"/>
    </props>
  </class>
  <class id="PartOfSpeech" base="Category"/>
  <class id="Domain" base="Category">
    <props>
      <owning id="parts" card="seq" sig="Domain"/>
    </props>
  </class>
</conceptualModel>
