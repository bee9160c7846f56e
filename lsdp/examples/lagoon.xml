<?xml version="1.0" encoding="UTF-8"?>
<!-- The language is invented, and the text is model-written. -->
<objects>
  <Entry id="oruva">
    <headword><Str><Prop enc="qla"/>oruva</Str></headword>
    <senses>
      <Sense>
        <pos><Link target="noun"/></pos>
        <gloss><AUni enc="en">canoe</AUni><AUni enc="fr">pirogue</AUni></gloss>
        <definition><Str><Prop enc="en"/>a dugout with one float, steered with a <Prop enc="qla"/>sepi</Str></definition>
        <domains><Link target="boats"/></domains>
        <examples>
          <Example>
            <sentence><Str><Prop enc="qla"/>Oruva ne tavelu.</Str></sentence>
            <translation><AStr enc="en">The canoe is drifting.</AStr></translation>
          </Example>
        </examples>
      </Sense>
      <Sense>
        <pos><Link target="noun"/></pos>
        <gloss><AUni enc="en">crew</AUni><AUni enc="fr">équipage</AUni></gloss>
        <definition><Str><Prop enc="en"/>those who paddle together</Str></definition>
      </Sense>
    </senses>
    <related><Link target="sepi"/></related>
  </Entry>
  <Entry id="sepi">
    <headword><Str><Prop enc="qla"/>sepi</Str></headword>
    <senses>
      <Sense>
        <pos><Link target="noun"/></pos>
        <gloss><AUni enc="en">paddle</AUni><AUni enc="fr">pagaie</AUni></gloss>
        <domains><Link target="boats"/></domains>
      </Sense>
      <Sense>
        <pos><Link target="verb"/></pos>
        <gloss><AUni enc="en">to steer</AUni><AUni enc="fr">gouverner</AUni></gloss>
        <examples>
          <Example>
            <sentence><Str><Prop enc="qla"/>Sepi oruva!</Str></sentence>
            <translation><AStr enc="en">Steer the canoe!</AStr></translation>
          </Example>
        </examples>
      </Sense>
    </senses>
    <related><Link target="oruva"/></related>
  </Entry>
  <Entry id="tavelu">
    <headword><Str><Prop enc="qla"/>tavelu</Str></headword>
    <senses>
      <Sense>
        <pos><Link target="verb"/></pos>
        <gloss><AUni enc="en">to drift</AUni><AUni enc="fr">dériver</AUni></gloss>
        <definition><Str><Prop enc="en"/>to be carried by the <Prop enc="qla"/>humo<Prop enc="en"/>, with nobody steering</Str></definition>
        <domains><Link target="sea"/></domains>
      </Sense>
    </senses>
  </Entry>
  <Entry id="humo">
    <headword><Str><Prop enc="qla"/>humo</Str></headword>
    <senses>
      <Sense>
        <pos><Link target="noun"/></pos>
        <gloss><AUni enc="en">ebb</AUni><AUni enc="fr">reflux</AUni></gloss>
        <definition><Str><Prop enc="en"/>the water that leaves the lagoon through the gap in the reef</Str></definition>
        <domains><Link target="sea"/></domains>
      </Sense>
    </senses>
  </Entry>
  <Loan id="enkele">
    <headword><Str><Prop enc="qla"/>enkele</Str></headword>
    <senses>
      <Sense>
        <pos><Link target="noun"/></pos>
        <gloss><AUni enc="en">anchor</AUni><AUni enc="fr">ancre</AUni></gloss>
        <domains><Link target="boats"/></domains>
      </Sense>
    </senses>
    <origin><Str><Prop enc="en"/>probably from Dutch <Prop enc="nl"/>anker</Str></origin>
  </Loan>
  <PartOfSpeech id="noun">
    <name><AUni enc="en">noun</AUni><AUni enc="fr">nom</AUni></name>
    <abbreviation><Uni>n</Uni></abbreviation>
  </PartOfSpeech>
  <PartOfSpeech id="verb">
    <name><AUni enc="en">verb</AUni><AUni enc="fr">verbe</AUni></name>
    <abbreviation><Uni>v</Uni></abbreviation>
  </PartOfSpeech>
  <Domain id="sea">
    <name><AUni enc="en">the sea</AUni><AUni enc="fr">la mer</AUni></name>
    <parts>
      <Domain id="boats">
        <name><AUni enc="en">boats</AUni><AUni enc="fr">les bateaux</AUni></name>
      </Domain>
    </parts>
  </Domain>
</objects>
