<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE Parole SYSTEM "parole.dtd">
<Parole lexiconname="English" language="en" comment="Model-written to show what LSDP does, and no authority.">
  <ParoleMorpho>
    <MuS id="UM-animal" gramcat="NOUN" synulist="USYN-animal-1">
      <Gmu inp="INP-s"><Spelling>animal</Spelling></Gmu>
    </MuS>
    <MuS id="UM-answer" gramcat="NOUN" synulist="USYN-answer-1">
      <Gmu inp="INP-s"><Spelling>answer</Spelling></Gmu>
    </MuS>
    <MuS id="UM-bird" gramcat="NOUN" synulist="USYN-bird-1">
      <Gmu inp="INP-s"><Spelling>bird</Spelling></Gmu>
    </MuS>
    <MuS id="UM-book" gramcat="NOUN" synulist="USYN-book-1">
      <Gmu inp="INP-s"><Spelling>book</Spelling></Gmu>
    </MuS>
    <MuS id="UM-bread" gramcat="NOUN" synulist="USYN-bread-1">
      <Gmu><Spelling>bread</Spelling></Gmu>
    </MuS>
    <MuS id="UM-cat" gramcat="NOUN" synulist="USYN-cat-1">
      <Gmu inp="INP-s"><Spelling>cat</Spelling></Gmu>
    </MuS>
    <MuS id="UM-child" gramcat="NOUN" synulist="USYN-child-1">
      <Gmu inp="INP-ren"><Spelling>child</Spelling></Gmu>
    </MuS>
    <MuS id="UM-city" gramcat="NOUN" synulist="USYN-city-1">
      <Gmu inp="INP-ies"><Spelling>city</Spelling></Gmu>
    </MuS>
    <MuS id="UM-coat" gramcat="NOUN" synulist="USYN-coat-1">
      <Gmu inp="INP-s"><Spelling>coat</Spelling></Gmu>
    </MuS>
    <MuS id="UM-dog" gramcat="NOUN" synulist="USYN-dog-1">
      <Gmu inp="INP-s"><Spelling>dog</Spelling></Gmu>
    </MuS>
    <MuS id="UM-door" gramcat="NOUN" synulist="USYN-door-1">
      <Gmu inp="INP-s"><Spelling>door</Spelling></Gmu>
    </MuS>
    <MuS id="UM-fish" gramcat="NOUN" synulist="USYN-fish-1">
      <Gmu inp="INP-same"><Spelling>fish</Spelling></Gmu>
    </MuS>
    <MuS id="UM-friend" gramcat="NOUN" synulist="USYN-friend-1">
      <Gmu inp="INP-s"><Spelling>friend</Spelling></Gmu>
    </MuS>
    <MuS id="UM-hat" gramcat="NOUN" synulist="USYN-hat-1">
      <Gmu inp="INP-s"><Spelling>hat</Spelling></Gmu>
    </MuS>
    <MuS id="UM-horse" gramcat="NOUN" synulist="USYN-horse-1">
      <Gmu inp="INP-s"><Spelling>horse</Spelling></Gmu>
    </MuS>
    <MuS id="UM-house" gramcat="NOUN" synulist="USYN-house-1">
      <Gmu inp="INP-s"><Spelling>house</Spelling></Gmu>
    </MuS>
    <MuS id="UM-key" gramcat="NOUN" synulist="USYN-key-1">
      <Gmu inp="INP-s"><Spelling>key</Spelling></Gmu>
    </MuS>
    <MuS id="UM-knife" gramcat="NOUN" synulist="USYN-knife-1">
      <Gmu inp="INP-ves"><Spelling>knife</Spelling></Gmu>
    </MuS>
    <MuS id="UM-letter" gramcat="NOUN" synulist="USYN-letter-1">
      <Gmu inp="INP-s"><Spelling>letter</Spelling></Gmu>
    </MuS>
    <MuS id="UM-lunch" gramcat="NOUN" synulist="USYN-lunch-1">
      <Gmu inp="INP-es"><Spelling>lunch</Spelling></Gmu>
    </MuS>
    <MuS id="UM-school" gramcat="NOUN" synulist="USYN-school-1">
      <Gmu inp="INP-s"><Spelling>school</Spelling></Gmu>
    </MuS>
    <MuS id="UM-truth" gramcat="NOUN" synulist="USYN-truth-1">
      <Gmu inp="INP-s"><Spelling>truth</Spelling></Gmu>
    </MuS>
    <MuS id="UM-water" gramcat="NOUN" synulist="USYN-water-1">
      <Gmu><Spelling>water</Spelling></Gmu>
    </MuS>
    <MuS id="UM-wine" gramcat="NOUN" synulist="USYN-wine-1">
      <Gmu inp="INP-s"><Spelling>wine</Spelling></Gmu>
    </MuS>
    <MuS id="UM-woman" gramcat="NOUN" synulist="USYN-woman-1">
      <Gmu inp="INP-men"><Spelling>woman</Spelling></Gmu>
    </MuS>
    <MuS id="UM-drink" gramcat="VERB" synulist="USYN-drink-1">
      <Gmu><Spelling>drink</Spelling></Gmu>
    </MuS>
    <MuS id="UM-eat" gramcat="VERB" synulist="USYN-eat-1">
      <Gmu><Spelling>eat</Spelling></Gmu>
    </MuS>
    <MuS id="UM-enter" gramcat="VERB" synulist="USYN-enter-1">
      <Gmu inp="INP-ed"><Spelling>enter</Spelling></Gmu>
    </MuS>
    <MuS id="UM-give" gramcat="VERB" synulist="USYN-give-1">
      <Gmu><Spelling>give</Spelling></Gmu>
    </MuS>
    <MuS id="UM-go" gramcat="VERB" synulist="USYN-go-1">
      <Gmu><Spelling>go</Spelling></Gmu>
    </MuS>
    <MuS id="UM-have" gramcat="VERB" synulist="USYN-have-1 USYN-have-2">
      <Gmu><Spelling>have</Spelling></Gmu>
    </MuS>
    <MuS id="UM-know" gramcat="VERB" synulist="USYN-know-1">
      <Gmu><Spelling>know</Spelling></Gmu>
    </MuS>
    <MuS id="UM-leave" gramcat="VERB" synulist="USYN-leave-1">
      <Gmu><Spelling>leave</Spelling></Gmu>
    </MuS>
    <MuS id="UM-like" gramcat="VERB" synulist="USYN-like-1">
      <Gmu inp="INP-d"><Spelling>like</Spelling></Gmu>
    </MuS>
    <MuS id="UM-put" gramcat="VERB" synulist="USYN-put-1">
      <Gmu><Spelling>put</Spelling></Gmu>
    </MuS>
    <MuS id="UM-read" gramcat="VERB" synulist="USYN-read-1">
      <Gmu><Spelling>read</Spelling></Gmu>
    </MuS>
    <MuS id="UM-see" gramcat="VERB" synulist="USYN-see-1">
      <Gmu><Spelling>see</Spelling></Gmu>
    </MuS>
    <MuS id="UM-sleep" gramcat="VERB" synulist="USYN-sleep-1">
      <Gmu><Spelling>sleep</Spelling></Gmu>
    </MuS>
    <MuS id="UM-stab" gramcat="VERB" synulist="USYN-stab-1">
      <Gmu inp="INP-bed"><Spelling>stab</Spelling></Gmu>
    </MuS>
    <MuS id="UM-write" gramcat="VERB" synulist="USYN-write-1">
      <Gmu><Spelling>write</Spelling></Gmu>
    </MuS>
    <MuS id="UM-big" gramcat="ADJECTIVE" synulist="USYN-big-1">
      <Gmu><Spelling>big</Spelling></Gmu>
    </MuS>
    <MuS id="UM-red" gramcat="ADJECTIVE" synulist="USYN-red-1">
      <Gmu><Spelling>red</Spelling></Gmu>
    </MuS>
    <MuS id="UM-on" gramcat="PARTICLE" synulist="USYN-on-1">
      <Gmu><Spelling>on</Spelling></Gmu>
    </MuS>
    <GInP id="INP-s" naming="plural in -s" example="dog, dogs">
      <CombMFCif combmf="MF-sg"><Cif></Cif></CombMFCif>
      <CombMFCif combmf="MF-pl"><Cif><AddedAfter>s</AddedAfter></Cif></CombMFCif>
    </GInP>
    <GInP id="INP-es" naming="plural in -es" example="lunch, lunches">
      <CombMFCif combmf="MF-sg"><Cif></Cif></CombMFCif>
      <CombMFCif combmf="MF-pl"><Cif><AddedAfter>es</AddedAfter></Cif></CombMFCif>
    </GInP>
    <GInP id="INP-ies" naming="plural in -ies" example="city, cities">
      <CombMFCif combmf="MF-sg"><Cif></Cif></CombMFCif>
      <CombMFCif combmf="MF-pl"><Cif><Removal>y</Removal><AddedAfter>ies</AddedAfter></Cif></CombMFCif>
    </GInP>
    <GInP id="INP-ves" naming="plural in -ves" example="knife, knives">
      <CombMFCif combmf="MF-sg"><Cif></Cif></CombMFCif>
      <CombMFCif combmf="MF-pl"><Cif><Removal>fe</Removal><AddedAfter>ves</AddedAfter></Cif></CombMFCif>
    </GInP>
    <GInP id="INP-ren" naming="plural in -ren" example="child, children">
      <CombMFCif combmf="MF-sg"><Cif></Cif></CombMFCif>
      <CombMFCif combmf="MF-pl"><Cif><AddedAfter>ren</AddedAfter></Cif></CombMFCif>
    </GInP>
    <GInP id="INP-men" naming="plural in -men" example="woman, women">
      <CombMFCif combmf="MF-sg"><Cif></Cif></CombMFCif>
      <CombMFCif combmf="MF-pl"><Cif><Removal>an</Removal><AddedAfter>en</AddedAfter></Cif></CombMFCif>
    </GInP>
    <GInP id="INP-same" naming="unchanged plural" example="fish, fish">
      <CombMFCif combmf="MF-sg"><Cif></Cif></CombMFCif>
      <CombMFCif combmf="MF-pl"><Cif></Cif></CombMFCif>
    </GInP>
    <GInP id="INP-ed" naming="past in -ed" example="enter, entered">
      <CombMFCif combmf="MF-3sg"><Cif><AddedAfter>s</AddedAfter></Cif></CombMFCif>
      <CombMFCif combmf="MF-past"><Cif><AddedAfter>ed</AddedAfter></Cif></CombMFCif>
    </GInP>
    <GInP id="INP-d" naming="past in -d" example="like, liked">
      <CombMFCif combmf="MF-3sg"><Cif><AddedAfter>s</AddedAfter></Cif></CombMFCif>
      <CombMFCif combmf="MF-past"><Cif><AddedAfter>d</AddedAfter></Cif></CombMFCif>
    </GInP>
    <GInP id="INP-bed" naming="past with doubled b" example="stab, stabbed">
      <CombMFCif combmf="MF-3sg"><Cif><AddedAfter>s</AddedAfter></Cif></CombMFCif>
      <CombMFCif combmf="MF-past"><Cif><AddedAfter>bed</AddedAfter></Cif></CombMFCif>
    </GInP>
    <CombMF id="MF-sg" naming="singular" number="singular"/>
    <CombMF id="MF-pl" naming="plural" number="plural"/>
    <CombMF id="MF-3sg" naming="third person singular present" number="singular" person="3" tense="present"/>
    <CombMF id="MF-past" naming="past" tense="past"/>
  </ParoleMorpho>
  <ParoleSyntaxe>
    <SynU id="USYN-animal-1" naming="animal (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-animal-1"/>
    </SynU>
    <SynU id="USYN-answer-1" naming="answer (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-answer-1"/>
    </SynU>
    <SynU id="USYN-bird-1" naming="bird (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-bird-1"/>
    </SynU>
    <SynU id="USYN-book-1" naming="book (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-book-1"/>
    </SynU>
    <SynU id="USYN-bread-1" naming="bread (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-bread-1"/>
    </SynU>
    <SynU id="USYN-cat-1" naming="cat (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-cat-1"/>
    </SynU>
    <SynU id="USYN-child-1" naming="child (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-child-1"/>
    </SynU>
    <SynU id="USYN-city-1" naming="city (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-city-1"/>
    </SynU>
    <SynU id="USYN-coat-1" naming="coat (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-coat-1"/>
    </SynU>
    <SynU id="USYN-dog-1" naming="dog (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-dog-1"/>
    </SynU>
    <SynU id="USYN-door-1" naming="door (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-door-1"/>
    </SynU>
    <SynU id="USYN-fish-1" naming="fish (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-fish-1"/>
    </SynU>
    <SynU id="USYN-friend-1" naming="friend (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-friend-1"/>
    </SynU>
    <SynU id="USYN-hat-1" naming="hat (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-hat-1"/>
    </SynU>
    <SynU id="USYN-horse-1" naming="horse (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-horse-1"/>
    </SynU>
    <SynU id="USYN-house-1" naming="house (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-house-1"/>
    </SynU>
    <SynU id="USYN-key-1" naming="key (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-key-1"/>
    </SynU>
    <SynU id="USYN-knife-1" naming="knife (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-knife-1"/>
    </SynU>
    <SynU id="USYN-letter-1" naming="letter (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-letter-1"/>
      <CorrespSynUSemU targetsemu="USEM-letter-2"/>
    </SynU>
    <SynU id="USYN-lunch-1" naming="lunch (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-lunch-1"/>
    </SynU>
    <SynU id="USYN-school-1" naming="school (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-school-1"/>
    </SynU>
    <SynU id="USYN-truth-1" naming="truth (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-truth-1"/>
    </SynU>
    <SynU id="USYN-water-1" naming="water (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-water-1"/>
    </SynU>
    <SynU id="USYN-wine-1" naming="wine (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-wine-1"/>
    </SynU>
    <SynU id="USYN-woman-1" naming="woman (noun)" description="D-noun">
      <CorrespSynUSemU targetsemu="USEM-woman-1"/>
    </SynU>
    <SynU id="USYN-drink-1" naming="drink (optional object)" description="D-optional-object" example="She drinks water.">
      <CorrespSynUSemU targetsemu="USEM-drink-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-eat-1" naming="eat (optional object)" description="D-optional-object" example="The child eats bread.">
      <CorrespSynUSemU targetsemu="USEM-eat-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-enter-1" naming="enter (transitive)" description="D-transitive" example="They entered the house.">
      <CorrespSynUSemU targetsemu="USEM-enter-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-give-1" naming="give (ditransitive)" description="D-ditransitive" example="She gave the key to a friend.">
      <CorrespSynUSemU targetsemu="USEM-give-1" correspondence="LINK-012"/>
    </SynU>
    <SynU id="USYN-go-1" naming="go (motion)" description="D-motion" example="We go to school.">
      <CorrespSynUSemU targetsemu="USEM-go-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-have-1" naming="have (transitive)" description="D-transitive" example="She has a dog.">
      <CorrespSynUSemU targetsemu="USEM-have-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-have-2" naming="have (optional object)" description="D-optional-object" example="We have lunch at two.">
      <CorrespSynUSemU targetsemu="USEM-have-2" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-know-1" naming="know (object or clause)" description="D-clausal" example="I know that she left.">
      <CorrespSynUSemU targetsemu="USEM-know-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-leave-1" naming="leave (optional object)" description="D-optional-object" example="She left the house.">
      <CorrespSynUSemU targetsemu="USEM-leave-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-like-1" naming="like (transitive)" description="D-transitive" example="John likes wine.">
      <CorrespSynUSemU targetsemu="USEM-like-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-put-1" naming="put (object and particle)" description="D-particle" example="He put his coat on.">
      <CorrespSynUSemU targetsemu="USEM-put-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-read-1" naming="read (optional object)" description="D-optional-object" example="She reads a book.">
      <CorrespSynUSemU targetsemu="USEM-read-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-see-1" naming="see (object or clause)" description="D-clausal" example="I see a bird.">
      <CorrespSynUSemU targetsemu="USEM-see-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-sleep-1" naming="sleep (intransitive)" description="D-intransitive" example="The cat sleeps.">
      <CorrespSynUSemU targetsemu="USEM-sleep-1" correspondence="LINK-0"/>
    </SynU>
    <SynU id="USYN-stab-1" naming="stab (transitive)" description="D-transitive" example="Brutus stabbed Caesar.">
      <CorrespSynUSemU targetsemu="USEM-stab-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-write-1" naming="write (optional object)" description="D-optional-object" example="He writes a letter.">
      <CorrespSynUSemU targetsemu="USEM-write-1" correspondence="LINK-01"/>
    </SynU>
    <SynU id="USYN-big-1" naming="big (adjective)" description="D-adjective">
      <CorrespSynUSemU targetsemu="USEM-big-1"/>
    </SynU>
    <SynU id="USYN-red-1" naming="red (adjective)" description="D-adjective">
      <CorrespSynUSemU targetsemu="USEM-red-1"/>
    </SynU>
    <SynU id="USYN-on-1" naming="on (particle)" description="D-particle-word">
      <CorrespSynUSemU targetsemu="USEM-on-1"/>
    </SynU>
    <Description id="D-noun" naming="noun" self="SELF-N"/>
    <Description id="D-adjective" naming="adjective" self="SELF-A"/>
    <Description id="D-particle-word" naming="particle" self="SELF-Particle"/>
    <Description id="D-intransitive" naming="intransitive" self="SELF-V" construction="C-intransitive"/>
    <Construction id="C-intransitive" naming="intransitive">
      <InstantiatedPositionC range="0" positionc="P-subject"/>
    </Construction>
    <Description id="D-transitive" naming="transitive" self="SELF-V" construction="C-transitive"/>
    <Construction id="C-transitive" naming="transitive">
      <InstantiatedPositionC range="0" positionc="P-subject"/>
      <InstantiatedPositionC range="1" positionc="P-object"/>
    </Construction>
    <Description id="D-optional-object" naming="optional object" self="SELF-V" construction="C-optional-object"/>
    <Construction id="C-optional-object" naming="optional object">
      <InstantiatedPositionC range="0" positionc="P-subject"/>
      <InstantiatedPositionC range="1" positionc="P-object" optional="YES"/>
    </Construction>
    <Description id="D-clausal" naming="object or clause" self="SELF-V" construction="C-clausal"/>
    <Construction id="C-clausal" naming="object or clause">
      <InstantiatedPositionC range="0" positionc="P-subject"/>
      <InstantiatedPositionC range="1" positionc="P-content"/>
    </Construction>
    <Description id="D-ditransitive" naming="ditransitive" self="SELF-V" construction="C-ditransitive"/>
    <Construction id="C-ditransitive" naming="ditransitive">
      <InstantiatedPositionC range="0" positionc="P-subject"/>
      <InstantiatedPositionC range="1" positionc="P-object"/>
      <InstantiatedPositionC range="2" positionc="P-recipient"/>
    </Construction>
    <Description id="D-motion" naming="motion" self="SELF-V" construction="C-motion"/>
    <Construction id="C-motion" naming="motion">
      <InstantiatedPositionC range="0" positionc="P-subject"/>
      <InstantiatedPositionC range="1" positionc="P-oblique" optional="YES"/>
    </Construction>
    <Description id="D-particle" naming="object and particle" self="SELF-V" construction="C-particle"/>
    <Construction id="C-particle" naming="object and particle">
      <InstantiatedPositionC range="0" positionc="P-subject"/>
      <InstantiatedPositionC range="1" positionc="P-object"/>
      <InstantiatedPositionC range="2" positionc="P-particle" optional="YES"/>
    </Construction>
    <Self id="SELF-N" naming="noun" intervconst="IC-N"/>
    <IntervConst id="IC-N" naming="noun" function="head" syntagmatl="SY-N"/>
    <Self id="SELF-A" naming="adjective" intervconst="IC-A"/>
    <IntervConst id="IC-A" naming="adjective" function="head" syntagmatl="SY-A"/>
    <Self id="SELF-Particle" naming="particle" intervconst="IC-Particle"/>
    <IntervConst id="IC-Particle" naming="particle" function="head" syntagmatl="SY-Particle"/>
    <Self id="SELF-V" naming="verb" intervconst="IC-V"/>
    <IntervConst id="IC-V" naming="verb" function="head" syntagmatl="SY-V"/>
    <PositionC id="P-subject" naming="subject: noun phrase" function="subject" syntagmacl="SY-NP"/>
    <PositionC id="P-object" naming="object: noun phrase" function="object" syntagmacl="SY-NP"/>
    <PositionC id="P-content" naming="object: noun phrase or finite clause" function="object" syntagmacl="SY-NP SY-Clause"/>
    <PositionC id="P-recipient" naming="indirect object: phrase with to" function="indirect object" syntagmacl="SY-PP-to"/>
    <PositionC id="P-oblique" naming="oblique: prepositional phrase" function="oblique" syntagmacl="SY-PP"/>
    <PositionC id="P-particle" naming="particle: particle" function="particle" syntagmacl="SY-Particle"/>
    <SyntagmaT id="SY-V" naming="verb" syntlabel="V"/>
    <SyntagmaT id="SY-N" naming="noun" syntlabel="N"/>
    <SyntagmaT id="SY-A" naming="adjective" syntlabel="A"/>
    <SyntagmaNTC id="SY-NP" naming="noun phrase" syntlabel="NP"/>
    <SyntagmaNTC id="SY-Clause" naming="finite clause" syntlabel="Clause"/>
    <SyntagmaNTC id="SY-PP" naming="prepositional phrase" syntlabel="PP"/>
    <SyntagmaT id="SY-Particle" naming="particle" syntlabel="Particle"/>
    <SyntagmaNTC id="SY-PP-to" naming="phrase with to" syntlabel="PP">
      <SyntFeatureOpen featurename="preposition" value="to"/>
    </SyntagmaNTC>
  </ParoleSyntaxe>
  <ParoleSemant>
    <SemU id="USEM-animal-1" naming="animal" freedefinition="a living being that moves and feeds" concept="animal" weightvalsemfeaturel="W-animal"/>
    <SemU id="USEM-answer-1" naming="answer" freedefinition="what is said in reply to a question" concept="answer" weightvalsemfeaturel="W-fact"/>
    <SemU id="USEM-bird-1" naming="bird" freedefinition="an animal with feathers and wings" concept="bird" weightvalsemfeaturel="W-animal">
      <RWeightValSemU semr="R-kind-of" target="USEM-animal-1"/>
    </SemU>
    <SemU id="USEM-book-1" naming="book" freedefinition="printed pages bound together" concept="book" weightvalsemfeaturel="W-artefact"/>
    <SemU id="USEM-bread-1" naming="bread" freedefinition="food baked from flour and water" concept="bread" weightvalsemfeaturel="W-food"/>
    <SemU id="USEM-cat-1" naming="cat" freedefinition="a small furry animal kept as a pet" concept="cat" weightvalsemfeaturel="W-animal">
      <RWeightValSemU semr="R-kind-of" target="USEM-animal-1"/>
    </SemU>
    <SemU id="USEM-child-1" naming="child" freedefinition="a young person" concept="child" weightvalsemfeaturel="W-person"/>
    <SemU id="USEM-city-1" naming="city" freedefinition="a large town" concept="city" weightvalsemfeaturel="W-place"/>
    <SemU id="USEM-coat-1" naming="coat" freedefinition="an outer garment with sleeves" concept="coat" weightvalsemfeaturel="W-artefact"/>
    <SemU id="USEM-dog-1" naming="dog" freedefinition="an animal that barks, kept as a pet or for work" concept="dog" weightvalsemfeaturel="W-animal">
      <RWeightValSemU semr="R-kind-of" target="USEM-animal-1"/>
    </SemU>
    <SemU id="USEM-door-1" naming="door" freedefinition="a panel that closes an entrance" concept="door" weightvalsemfeaturel="W-artefact"/>
    <SemU id="USEM-fish-1" naming="fish" freedefinition="a creature with gills and fins, or its flesh as a meal"/>
    <SemU id="USEM-friend-1" naming="friend" freedefinition="someone whom one knows and likes" concept="friend" weightvalsemfeaturel="W-person"/>
    <SemU id="USEM-hat-1" naming="hat" freedefinition="a covering for the head" concept="hat" weightvalsemfeaturel="W-artefact"/>
    <SemU id="USEM-horse-1" naming="horse" freedefinition="a large animal with hooves that people ride" concept="horse" weightvalsemfeaturel="W-animal">
      <RWeightValSemU semr="R-kind-of" target="USEM-animal-1"/>
    </SemU>
    <SemU id="USEM-house-1" naming="house" freedefinition="a building in which people live" concept="house" weightvalsemfeaturel="W-place"/>
    <SemU id="USEM-key-1" naming="key" freedefinition="a piece of metal that opens a lock" concept="key" weightvalsemfeaturel="W-artefact"/>
    <SemU id="USEM-knife-1" naming="knife" freedefinition="a blade with a handle" concept="knife" weightvalsemfeaturel="W-artefact"/>
    <SemU id="USEM-letter-1" naming="letter 1" freedefinition="a written message sent by post" concept="letter-message" weightvalsemfeaturel="W-information"/>
    <SemU id="USEM-letter-2" naming="letter 2" freedefinition="a sign of the alphabet" concept="letter-sign" weightvalsemfeaturel="W-information"/>
    <SemU id="USEM-lunch-1" naming="lunch" freedefinition="the meal in the middle of the day" concept="lunch" weightvalsemfeaturel="W-food"/>
    <SemU id="USEM-school-1" naming="school" freedefinition="a place where children are taught" concept="school" weightvalsemfeaturel="W-place"/>
    <SemU id="USEM-truth-1" naming="truth" freedefinition="what is really the case" concept="truth" weightvalsemfeaturel="W-fact"/>
    <SemU id="USEM-water-1" naming="water" freedefinition="the clear liquid of rivers and rain" concept="water" weightvalsemfeaturel="W-drink"/>
    <SemU id="USEM-wine-1" naming="wine" freedefinition="a drink of fermented grapes" concept="wine" weightvalsemfeaturel="W-drink"/>
    <SemU id="USEM-woman-1" naming="woman" freedefinition="an adult female person" concept="woman" weightvalsemfeaturel="W-person"/>
    <SemU id="USEM-drink-1" naming="drink" freedefinition="to swallow a liquid" concept="drink">
      <PredicativeRepresentation predicate="PRED-drink-1"/>
    </SemU>
    <SemU id="USEM-eat-1" naming="eat" freedefinition="to take food" concept="eat">
      <PredicativeRepresentation predicate="PRED-eat-1"/>
    </SemU>
    <SemU id="USEM-enter-1" naming="enter" freedefinition="to go into a place" concept="enter">
      <PredicativeRepresentation predicate="PRED-enter-1"/>
    </SemU>
    <SemU id="USEM-give-1" naming="give" freedefinition="to hand something over to someone" concept="give">
      <PredicativeRepresentation predicate="PRED-give-1"/>
    </SemU>
    <SemU id="USEM-go-1" naming="go" freedefinition="to move from one place to another" concept="go">
      <PredicativeRepresentation predicate="PRED-go-1"/>
    </SemU>
    <SemU id="USEM-have-1" naming="have 1" freedefinition="to own or hold" concept="have">
      <PredicativeRepresentation predicate="PRED-have-1"/>
    </SemU>
    <SemU id="USEM-have-2" naming="have 2" freedefinition="to take a meal or a drink">
      <PredicativeRepresentation predicate="PRED-have-2"/>
    </SemU>
    <SemU id="USEM-know-1" naming="know" freedefinition="to be aware of a fact, or acquainted with someone">
      <PredicativeRepresentation predicate="PRED-know-1"/>
    </SemU>
    <SemU id="USEM-leave-1" naming="leave" freedefinition="to go away from a place or a thing">
      <PredicativeRepresentation predicate="PRED-leave-1"/>
    </SemU>
    <SemU id="USEM-like-1" naming="like" freedefinition="to find pleasant" concept="like">
      <PredicativeRepresentation predicate="PRED-like-1"/>
    </SemU>
    <SemU id="USEM-put-1" naming="put" freedefinition="to move something into a position">
      <PredicativeRepresentation predicate="PRED-put-1"/>
    </SemU>
    <SemU id="USEM-read-1" naming="read" freedefinition="to take in written words" concept="read">
      <PredicativeRepresentation predicate="PRED-read-1"/>
    </SemU>
    <SemU id="USEM-see-1" naming="see" freedefinition="to notice with the eyes" concept="see">
      <PredicativeRepresentation predicate="PRED-see-1"/>
    </SemU>
    <SemU id="USEM-sleep-1" naming="sleep" freedefinition="to rest with the mind unaware" concept="sleep">
      <PredicativeRepresentation predicate="PRED-sleep-1"/>
    </SemU>
    <SemU id="USEM-stab-1" naming="stab" freedefinition="to wound with a pointed weapon">
      <PredicativeRepresentation predicate="PRED-stab-1"/>
    </SemU>
    <SemU id="USEM-write-1" naming="write" freedefinition="to set words down" concept="write">
      <PredicativeRepresentation predicate="PRED-write-1"/>
    </SemU>
    <SemU id="USEM-big-1" naming="big" freedefinition="of great size" concept="big"/>
    <SemU id="USEM-red-1" naming="red" freedefinition="of the colour of blood" concept="red"/>
    <SemU id="USEM-on-1" naming="on" freedefinition="onto the body or a surface"/>
    <Predicate id="PRED-drink-1" naming="drink 1" argumentl="ARG-agent-person ARG-patient-drink"/>
    <Predicate id="PRED-eat-1" naming="eat 1" argumentl="ARG-agent-person ARG-patient-food"/>
    <Predicate id="PRED-enter-1" naming="enter 1" argumentl="ARG-agent-person ARG-goal-place"/>
    <Predicate id="PRED-give-1" naming="give 1" argumentl="ARG-agent-person ARG-theme ARG-recipient-person"/>
    <Predicate id="PRED-go-1" naming="go 1" argumentl="ARG-agent-person ARG-goal-place"/>
    <Predicate id="PRED-have-1" naming="have 1" argumentl="ARG-possessor-person ARG-theme"/>
    <Predicate id="PRED-have-2" naming="have 2" argumentl="ARG-agent-person ARG-patient-food"/>
    <Predicate id="PRED-know-1" naming="know 1" argumentl="ARG-experiencer-person ARG-content"/>
    <Predicate id="PRED-leave-1" naming="leave 1" argumentl="ARG-agent-person ARG-theme"/>
    <Predicate id="PRED-like-1" naming="like 1" argumentl="ARG-experiencer-person ARG-stimulus"/>
    <Predicate id="PRED-put-1" naming="put 1" argumentl="ARG-agent-person ARG-theme"/>
    <Predicate id="PRED-read-1" naming="read 1" argumentl="ARG-agent-person ARG-theme"/>
    <Predicate id="PRED-see-1" naming="see 1" argumentl="ARG-experiencer-person ARG-stimulus"/>
    <Predicate id="PRED-sleep-1" naming="sleep 1" argumentl="ARG-experiencer"/>
    <Predicate id="PRED-stab-1" naming="stab 1" argumentl="ARG-agent-person ARG-patient"/>
    <Predicate id="PRED-write-1" naming="write 1" argumentl="ARG-agent-person ARG-theme"/>
    <Argument id="ARG-agent-person" naming="agent, a person" semanticrolel="agent" informargl="INF-person"/>
    <Argument id="ARG-patient-drink" naming="patient, a drink" semanticrolel="patient" informargl="INF-drink"/>
    <Argument id="ARG-patient-food" naming="patient, a food" semanticrolel="patient" informargl="INF-food"/>
    <Argument id="ARG-goal-place" naming="goal, a place" semanticrolel="goal" informargl="INF-place"/>
    <Argument id="ARG-theme" naming="theme" semanticrolel="theme"/>
    <Argument id="ARG-recipient-person" naming="recipient, a person" semanticrolel="recipient" informargl="INF-person"/>
    <Argument id="ARG-possessor-person" naming="possessor, a person" semanticrolel="possessor" informargl="INF-person"/>
    <Argument id="ARG-experiencer-person" naming="experiencer, a person" semanticrolel="experiencer" informargl="INF-person"/>
    <Argument id="ARG-content" naming="content" semanticrolel="content"/>
    <Argument id="ARG-stimulus" naming="stimulus" semanticrolel="stimulus"/>
    <Argument id="ARG-experiencer" naming="experiencer" semanticrolel="experiencer"/>
    <Argument id="ARG-patient" naming="patient" semanticrolel="patient"/>
    <InformArg id="INF-person" naming="a person" weightvalsemfeaturel="W-person"/>
    <InformArg id="INF-drink" naming="a drink" weightvalsemfeaturel="W-drink"/>
    <InformArg id="INF-food" naming="a food" weightvalsemfeaturel="W-food"/>
    <InformArg id="INF-place" naming="a place" weightvalsemfeaturel="W-place"/>
    <WeightValSemFeature id="W-animal" naming="type: animal" valsemfeature="F-animal"/>
    <WeightValSemFeature id="W-artefact" naming="type: artefact" valsemfeature="F-artefact"/>
    <WeightValSemFeature id="W-drink" naming="type: drink" valsemfeature="F-drink"/>
    <WeightValSemFeature id="W-fact" naming="type: fact" valsemfeature="F-fact"/>
    <WeightValSemFeature id="W-food" naming="type: food" valsemfeature="F-food"/>
    <WeightValSemFeature id="W-information" naming="type: information" valsemfeature="F-information"/>
    <WeightValSemFeature id="W-person" naming="type: person" valsemfeature="F-person"/>
    <WeightValSemFeature id="W-place" naming="type: place" valsemfeature="F-place"/>
    <ValSemFeature id="F-animal" naming="type: animal" semfeature="type" featurevalue="animal"/>
    <ValSemFeature id="F-artefact" naming="type: artefact" semfeature="type" featurevalue="artefact"/>
    <ValSemFeature id="F-drink" naming="type: drink" semfeature="type" featurevalue="drink"/>
    <ValSemFeature id="F-fact" naming="type: fact" semfeature="type" featurevalue="fact"/>
    <ValSemFeature id="F-food" naming="type: food" semfeature="type" featurevalue="food"/>
    <ValSemFeature id="F-information" naming="type: information" semfeature="type" featurevalue="information"/>
    <ValSemFeature id="F-person" naming="type: person" semfeature="type" featurevalue="person"/>
    <ValSemFeature id="F-place" naming="type: place" semfeature="type" featurevalue="place"/>
    <ValSemFeature id="F-arrival" naming="motion: arrival" semfeature="motion" featurevalue="arrival"/>
    <ValSemFeature id="F-departure" naming="motion: departure" semfeature="motion" featurevalue="departure"/>
    <RSemU id="R-kind-of" naming="is a kind of"/>
    <Correspondence id="LINK-01" naming="arguments 0, 1 in that order">
      <SimpleCorrespArgPos argument="0" position="0"/>
      <SimpleCorrespArgPos argument="1" position="1"/>
    </Correspondence>
    <Correspondence id="LINK-012" naming="arguments 0, 1, 2 in that order">
      <SimpleCorrespArgPos argument="0" position="0"/>
      <SimpleCorrespArgPos argument="1" position="1"/>
      <SimpleCorrespArgPos argument="2" position="2"/>
    </Correspondence>
    <Correspondence id="LINK-0" naming="arguments 0 in that order">
      <SimpleCorrespArgPos argument="0" position="0"/>
    </Correspondence>
  </ParoleSemant>
</Parole>
