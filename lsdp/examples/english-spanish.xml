<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE Mile SYSTEM "mile.dtd">
<!-- Model-written to show what LSDP does, and no authority. -->
<Mile>
  <MileEntry id="M-dog">
    <Source spelling="dog" word="UM-dog" semu="USEM-dog-1"/>
    <Target spelling="perro" word="UM-perro" semu="USEM-perro-1"/>
  </MileEntry>
  <MileEntry id="M-cat">
    <Source spelling="cat" word="UM-cat" semu="USEM-cat-1"/>
    <Target spelling="gato" word="UM-gato" semu="USEM-gato-1"/>
  </MileEntry>
  <MileEntry id="M-horse">
    <Source spelling="horse" word="UM-horse" semu="USEM-horse-1"/>
    <Target spelling="caballo" word="UM-caballo" semu="USEM-caballo-1"/>
  </MileEntry>
  <MileEntry id="M-house">
    <Source spelling="house" word="UM-house" semu="USEM-house-1"/>
    <Target spelling="casa" word="UM-casa" semu="USEM-casa-1"/>
  </MileEntry>
  <MileEntry id="M-book">
    <Source spelling="book" word="UM-book" semu="USEM-book-1"/>
    <Target spelling="libro" word="UM-libro" semu="USEM-libro-1"/>
  </MileEntry>
  <MileEntry id="M-bread">
    <Source spelling="bread" word="UM-bread" semu="USEM-bread-1"/>
    <Target spelling="pan" word="UM-pan" semu="USEM-pan-1"/>
  </MileEntry>
  <MileEntry id="M-wine">
    <Source spelling="wine" word="UM-wine" semu="USEM-wine-1"/>
    <Target spelling="vino" word="UM-vino" semu="USEM-vino-1"/>
  </MileEntry>
  <MileEntry id="M-water">
    <Source spelling="water" word="UM-water" semu="USEM-water-1"/>
    <Target spelling="agua" word="UM-agua" semu="USEM-agua-1"/>
  </MileEntry>
  <MileEntry id="M-friend">
    <Source spelling="friend" word="UM-friend" semu="USEM-friend-1"/>
    <Target spelling="amigo" word="UM-amigo" semu="USEM-amigo-1"/>
  </MileEntry>
  <MileEntry id="M-lunch">
    <Source spelling="lunch" word="UM-lunch" semu="USEM-lunch-1"/>
    <Target spelling="almuerzo" word="UM-almuerzo" semu="USEM-almuerzo-1"/>
  </MileEntry>
  <MileEntry id="M-knife">
    <Source spelling="knife" word="UM-knife" semu="USEM-knife-1"/>
    <Target spelling="cuchillo" word="UM-cuchillo" semu="USEM-cuchillo-1"/>
  </MileEntry>
  <MileEntry id="M-key">
    <Source spelling="key" word="UM-key" semu="USEM-key-1"/>
    <Target spelling="llave" word="UM-llave" semu="USEM-llave-1"/>
  </MileEntry>
  <MileEntry id="M-coat">
    <Source spelling="coat" word="UM-coat" semu="USEM-coat-1"/>
    <Target spelling="abrigo" word="UM-abrigo" semu="USEM-abrigo-1"/>
  </MileEntry>
  <MileEntry id="M-red">
    <Source spelling="red" word="UM-red" semu="USEM-red-1"/>
    <Target spelling="rojo" word="UM-rojo" semu="USEM-rojo-1"/>
  </MileEntry>
  <MileEntry id="M-letter">
    <Source spelling="letter" word="UM-letter" semu="USEM-letter-1"/>
    <Target spelling="carta" word="UM-carta" semu="USEM-carta-1"/>
  </MileEntry>
  <MileEntry id="M-letter-2">
    <Source spelling="letter" word="UM-letter" semu="USEM-letter-2"/>
    <Target spelling="letra" word="UM-letra" semu="USEM-letra-1"/>
  </MileEntry>
  <MileEntry id="M-fish">
    <Source spelling="fish" word="UM-fish" semu="USEM-fish-1">
      <AddSemFeatureToUnit feature="type" value="animal"/>
    </Source>
    <Target spelling="pez" word="UM-pez" semu="USEM-pez-1"/>
  </MileEntry>
  <MileEntry id="M-fish-2">
    <Source spelling="fish" word="UM-fish" semu="USEM-fish-1">
      <AddSemFeatureToUnit feature="type" value="food"/>
    </Source>
    <Target spelling="pescado" word="UM-pescado" semu="USEM-pescado-1"/>
  </MileEntry>
  <MileEntry id="M-like">
    <Source spelling="like" word="UM-like" semu="USEM-like-1" synu="USYN-like-1"/>
    <Target spelling="gustar" word="UM-gustar" semu="USEM-gustar-1" synu="USYN-gustar-1"/>
    <LinkArguments number="0" to="1"/>
    <LinkPositions number="0" to="1"/>
    <LinkArguments number="1" to="0"/>
    <LinkPositions number="1" to="0"/>
  </MileEntry>
  <MileEntry id="M-know">
    <Source spelling="know" word="UM-know" semu="USEM-know-1" synu="USYN-know-1">
      <AddSemFeatureToArgument number="1" function="content" feature="type" value="fact"/>
    </Source>
    <Target spelling="saber" word="UM-saber" semu="USEM-saber-1" synu="USYN-saber-1"/>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-know-2">
    <Source spelling="know" word="UM-know" semu="USEM-know-1" synu="USYN-know-1">
      <AddSemFeatureToArgument number="1" function="content" feature="type" value="person"/>
      <ProhibitSyntagma number="1" function="object" syntagma="SY-Clause"/>
    </Source>
    <Target spelling="conocer" word="UM-conocer" semu="USEM-conocer-1" synu="USYN-conocer-1">
      <ProhibitSyntagma number="1" function="object" syntagma="SY-Clause"/>
    </Target>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-enter">
    <Source spelling="enter" word="UM-enter" semu="USEM-enter-1" synu="USYN-enter-1"/>
    <Target spelling="entrar" wording="entrar en" word="UM-entrar" semu="USEM-entrar-1" synu="USYN-entrar-1">
      <AddSyntFeatureToSyntagma number="1" function="oblique" syntagma="SY-PP" feature="preposition" value="en"/>
    </Target>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-stab">
    <Source spelling="stab" word="UM-stab" semu="USEM-stab-1" synu="USYN-stab-1"/>
    <Target spelling="dar" wording="dar puñaladas" word="UM-dar" semu="USEM-dar-2" synu="USYN-dar-2">
      <AddSyntPosition number="2" function="object" syntagma="SY-NP" optional="no"/>
      <Lexicalize number="2" function="object" word="UM-punalada" spelling="puñalada"/>
      <AddSyntFeatureToPosition number="2" function="object" feature="number" value="plural"/>
    </Target>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-put-on">
    <Source spelling="put" wording="put on" word="UM-put" semu="USEM-put-1" synu="USYN-put-1">
      <Lexicalize number="2" function="particle" word="UM-on" spelling="on"/>
      <ChangePositionStatus number="2" function="particle" optional="no"/>
    </Source>
    <Target spelling="poner" wording="ponerse" word="UM-poner" semu="USEM-poner-1" synu="USYN-poner-1">
      <AddSyntFeatureToHead feature="pronominal" value="yes"/>
    </Target>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-have-lunch">
    <Source spelling="have" wording="have lunch" word="UM-have" semu="USEM-have-2" synu="USYN-have-2">
      <Lexicalize number="1" function="object" word="UM-lunch" spelling="lunch"/>
      <ChangePositionStatus number="1" function="object" optional="no"/>
    </Source>
    <Target spelling="almorzar" word="UM-almorzar" semu="USEM-almorzar-1" synu="USYN-almorzar-1"/>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
  </MileEntry>
  <MileEntry id="M-have">
    <Source spelling="have" word="UM-have" semu="USEM-have-1" synu="USYN-have-1"/>
    <Target spelling="tener" word="UM-tener" semu="USEM-tener-1" synu="USYN-tener-1"/>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-leave">
    <Source spelling="leave" word="UM-leave" semu="USEM-leave-1" synu="USYN-leave-1">
      <ChangePositionStatus number="1" function="object" optional="no"/>
    </Source>
    <Target spelling="dejar" word="UM-dejar" semu="USEM-dejar-1" synu="USYN-dejar-1"/>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-leave-2">
    <Source spelling="leave" word="UM-leave" semu="USEM-leave-1" synu="USYN-leave-1">
      <AddSemFeatureToSyntagma number="1" function="object" syntagma="SY-NP" feature="type" value="place"/>
    </Source>
    <Target spelling="salir" wording="salir de" word="UM-salir" semu="USEM-salir-1" synu="USYN-salir-1">
      <AddSyntFeatureToSyntagma number="1" function="oblique" syntagma="SY-PP" feature="preposition" value="de"/>
    </Target>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-go">
    <Source spelling="go" word="UM-go" semu="USEM-go-1" synu="USYN-go-1"/>
    <Target spelling="ir" word="UM-ir" semu="USEM-ir-1" synu="USYN-ir-1"/>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-go-2">
    <Source spelling="go" word="UM-go" semu="USEM-go-1" synu="USYN-go-1">
      <AddSemFeatureToHead feature="motion" value="departure"/>
    </Source>
    <Target spelling="ir" wording="irse" word="UM-ir" semu="USEM-ir-1" synu="USYN-ir-1">
      <AddSyntFeatureToHead feature="pronominal" value="yes"/>
    </Target>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-eat">
    <Source spelling="eat" word="UM-eat" semu="USEM-eat-1" synu="USYN-eat-1"/>
    <Target spelling="comer" word="UM-comer" semu="USEM-comer-1" synu="USYN-comer-1"/>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
  </MileEntry>
  <MileEntry id="M-give">
    <Source spelling="give" word="UM-give" semu="USEM-give-1" synu="USYN-give-1"/>
    <Target spelling="dar" word="UM-dar" semu="USEM-dar-1" synu="USYN-dar-1"/>
    <LinkArguments number="0" to="0"/>
    <LinkPositions number="0" to="0"/>
    <LinkArguments number="1" to="1"/>
    <LinkPositions number="1" to="1"/>
    <LinkArguments number="2" to="2"/>
    <LinkPositions number="2" to="2"/>
  </MileEntry>
</Mile>
