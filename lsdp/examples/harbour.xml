<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE dictionary SYSTEM "harbour.dtd">
<dictionary xml:lang="en">
  <about>
    <title>The Harbour Dictionary</title>
    <note>Words of boats and the shore, with Spanish equivalents. The entries are model-written to show what LSDP does, and are no authority.</note>
  </about>
  <entry id="aback" class="adverb">
    <headword>aback</headword>
    <pronunciation>əˈbæk</pronunciation>
    <sense>
      <usage>&naut;</usage>
      <definition>With the wind pressing on the wrong side of a <ref target="sail-n">sail</ref>, so that it holds the ship back.</definition>
      <translation xml:lang="es">en facha</translation>
      <example>A sudden shift caught the topsails aback.</example>
    </sense>
    <phrase>
      <wording>taken aback</wording>
      <usage>&fig;</usage>
      <definition>Too surprised to answer at once.</definition>
      <example>She was taken aback by the size of the bill.</example>
    </phrase>
    <etymology>Old English <term>on bæc</term>, ‘backwards’.</etymology>
  </entry>
  <entry id="adrift" class="adjective">
    <headword>adrift</headword>
    <pronunciation>əˈdrɪft</pronunciation>
    <sense>
      <definition>Floating with nothing to hold or steer it.</definition>
      <translation xml:lang="es">a la deriva</translation>
      <example>By morning the dinghy was adrift in the channel.</example>
      <see relation="compare" targets="aground"/>
    </sense>
    <sense>
      <usage>&fig;</usage>
      <definition>Without a purpose, or a place to belong.</definition>
      <translation xml:lang="es">desorientado</translation>
      <example>He felt adrift in his first year ashore.</example>
    </sense>
  </entry>
  <entry id="aground" class="adjective">
    <headword>aground</headword>
    <pronunciation>əˈɡraʊnd</pronunciation>
    <sense>
      <definition>Stuck on the bottom, where the water is too shallow to float.</definition>
      <translation xml:lang="es">encallado</translation>
      <translation xml:lang="es">varado</translation>
      <example>We were aground on a <ref target="shoal">shoal</ref> until the evening <ref target="tide">tide</ref>.</example>
      <see relation="compare" targets="adrift"/>
    </sense>
  </entry>
  <entry id="anchor-n" class="noun">
    <headword>anchor</headword>
    <pronunciation>ˈæŋkə</pronunciation>
    <sense id="anchor-hook">
      <definition>A heavy hook, lowered on a chain or rope, that grips the bottom and keeps a vessel in one place.</definition>
      <translation xml:lang="es">ancla</translation>
      <example>They dropped anchor in the <ref target="lee">lee</ref> of the island.</example>
      <see relation="see" targets="anchor-v"/>
    </sense>
    <sense>
      <usage>&fig;</usage>
      <definition>Someone or something that keeps others steady.</definition>
      <translation xml:lang="es">sostén</translation>
      <example>Her sister was her anchor that winter.</example>
      <sense>
        <definition>The person who presents a news programme and links its reports.</definition>
        <translation xml:lang="es">presentador</translation>
      </sense>
      <sense>
        <definition>The last runner of a relay team, or the hindmost puller in a tug of war.</definition>
        <example>She ran as anchor and made up ten metres.</example>
      </sense>
    </sense>
    <phrase>
      <wording>weigh anchor</wording>
      <usage>&naut;</usage>
      <definition>To raise the anchor in order to leave.</definition>
      <example>We weigh anchor on the <ref target="ebb">ebb</ref>.</example>
    </phrase>
    <etymology>Old English <term>ancor</term>, from Latin <term>ancora</term>, from Greek <term>ἄγκυρα</term>.</etymology>
  </entry>
  <entry id="anchor-v" class="verb">
    <headword>anchor</headword>
    <pronunciation>ˈæŋkə</pronunciation>
    <sense>
      <definition>To hold a vessel in place with an <ref target="anchor-hook">anchor</ref>.</definition>
      <translation xml:lang="es">fondear</translation>
      <translation xml:lang="es">anclar</translation>
      <example>We anchored in five <ref target="fathom-n">fathoms</ref>.</example>
      <see relation="compare" targets="moor"/>
    </sense>
    <sense>
      <definition>To fix something so that it cannot move.</definition>
      <translation xml:lang="es">sujetar</translation>
      <example>The shelves are anchored to the wall.</example>
    </sense>
  </entry>
  <entry id="ballast" class="noun">
    <headword>ballast</headword>
    <pronunciation>ˈbæləst</pronunciation>
    <sense>
      <definition>Weight carried low in a ship to keep it upright.</definition>
      <translation xml:lang="es">lastre</translation>
      <example>She sailed north in ballast and came home with timber.</example>
    </sense>
    <sense>
      <definition>The bed of broken stone under a railway track.</definition>
      <translation xml:lang="es">balasto</translation>
    </sense>
  </entry>
  <entry id="beacon" class="noun">
    <headword>beacon</headword>
    <pronunciation>ˈbiːkən</pronunciation>
    <sense>
      <definition>A fixed light or mark that shows the way, or warns of danger.</definition>
      <translation xml:lang="es">baliza</translation>
      <example>Keep the beacon to <ref target="port-side">port</ref> as you come in.</example>
      <see relation="compare" targets="buoy"/>
    </sense>
    <sense>
      <usage>&fig;</usage>
      <definition>An example that gives others hope.</definition>
      <translation xml:lang="es">faro</translation>
    </sense>
    <etymology>Old English <term>bēacn</term>, ‘sign’.</etymology>
  </entry>
  <entry id="berth" class="noun">
    <headword>berth</headword>
    <pronunciation>bɜːθ</pronunciation>
    <sense>
      <definition>The place where a ship lies at a <ref target="quay">quay</ref> or at anchor.</definition>
      <translation xml:lang="es">atracadero</translation>
      <example>The ferry was late into its berth.</example>
    </sense>
    <sense>
      <definition>A bed built into a ship or a train.</definition>
      <translation xml:lang="es">litera</translation>
    </sense>
    <phrase>
      <wording>give a wide berth</wording>
      <definition>To keep well away from.</definition>
      <example>Give the rocks a wide berth.</example>
    </phrase>
  </entry>
  <entry id="bilge" class="noun">
    <headword>bilge</headword>
    <pronunciation>bɪldʒ</pronunciation>
    <sense>
      <definition>The lowest inside part of a hull, where water collects.</definition>
      <translation xml:lang="es">sentina</translation>
      <example>Pump the bilge before you sleep.</example>
    </sense>
    <sense>
      <usage>&inf;</usage>
      <definition>Nonsense.</definition>
      <translation xml:lang="es">tonterías</translation>
      <example>The report is pure bilge.</example>
    </sense>
  </entry>
  <entry id="boatswain" class="noun">
    <headword>boatswain</headword>
    <pronunciation>ˈbəʊsən</pronunciation>
    <variant>bosun</variant>
    <sense>
      <definition>The member of a crew who is in charge of the deck, its gear and its hands.</definition>
      <translation xml:lang="es">contramaestre</translation>
      <example>The boatswain had every line coiled by noon.</example>
    </sense>
    <etymology>From <term>boat</term> and <term>swain</term>, ‘servant, lad’.</etymology>
  </entry>
  <entry id="bow" class="noun">
    <headword>bow</headword>
    <pronunciation>baʊ</pronunciation>
    <sense>
      <definition>The front end of a vessel.</definition>
      <translation xml:lang="es">proa</translation>
      <example>Spray broke over the bow.</example>
      <see relation="opposite" targets="stern"/>
    </sense>
  </entry>
  <entry id="buoy" class="noun">
    <headword>buoy</headword>
    <pronunciation>bɔɪ</pronunciation>
    <sense>
      <definition>A float, anchored to the bottom, that marks a channel or a danger, or that boats tie up to.</definition>
      <translation xml:lang="es">boya</translation>
      <example>A bell buoy marks the <ref target="shoal">shoal</ref>.</example>
      <see relation="compare" targets="beacon"/>
    </sense>
  </entry>
  <entry id="capsize" class="verb">
    <headword>capsize</headword>
    <pronunciation>kæpˈsaɪz</pronunciation>
    <sense>
      <definition>To turn over in the water.</definition>
      <translation xml:lang="es">zozobrar</translation>
      <translation xml:lang="es">volcar</translation>
      <example>A <ref target="squall">squall</ref> capsized two of the dinghies.</example>
    </sense>
  </entry>
  <entry id="doldrums" class="noun">
    <headword>doldrums</headword>
    <pronunciation>ˈdɒldrəmz</pronunciation>
    <sense>
      <definition>The belt of calms and fitful winds near the equator.</definition>
      <translation xml:lang="es">zona de calmas ecuatoriales</translation>
      <example>They lay nine days in the doldrums.</example>
    </sense>
    <sense>
      <usage>&fig;</usage>
      <definition>A time when nothing moves or cheers.</definition>
      <translation xml:lang="es">estancamiento</translation>
      <example>Trade has been in the doldrums since spring.</example>
    </sense>
  </entry>
  <entry id="ebb" class="noun">
    <headword>ebb</headword>
    <pronunciation>eb</pronunciation>
    <sense>
      <definition>The <ref target="tide">tide</ref> as it goes out.</definition>
      <translation xml:lang="es">reflujo</translation>
      <example>The ebb runs hard past the point.</example>
      <see relation="opposite" targets="flood-tide"/>
    </sense>
    <phrase>
      <wording>at a low ebb</wording>
      <usage>&fig;</usage>
      <definition>Weak, or in poor spirits.</definition>
    </phrase>
    <etymology>Old English <term>ebba</term>.</etymology>
  </entry>
  <entry id="fathom-n" class="noun">
    <headword>fathom</headword>
    <pronunciation>ˈfæðəm</pronunciation>
    <sense>
      <definition>A measure of depth: six feet, or about 1.83 metres.</definition>
      <translation xml:lang="es">braza</translation>
      <example>The wreck lies in twenty fathoms.</example>
      <see relation="see" targets="fathom-v"/>
    </sense>
    <etymology>Old English <term>fæthm</term>, ‘the outstretched arms’.</etymology>
  </entry>
  <entry id="fathom-v" class="verb">
    <headword>fathom</headword>
    <pronunciation>ˈfæðəm</pronunciation>
    <sense>
      <definition>To understand after much thought.</definition>
      <translation xml:lang="es">desentrañar</translation>
      <example>I cannot fathom why he stayed.</example>
    </sense>
    <sense>
      <usage>&hist;</usage>
      <definition>To measure the depth of water with a weighted line.</definition>
      <translation xml:lang="es">sondar</translation>
    </sense>
  </entry>
  <entry id="flood" class="noun">
    <headword>flood</headword>
    <pronunciation>flʌd</pronunciation>
    <sense>
      <definition>Water over land that is usually dry.</definition>
      <translation xml:lang="es">inundación</translation>
    </sense>
    <sense id="flood-tide">
      <usage>&naut;</usage>
      <definition>The <ref target="tide">tide</ref> as it comes in.</definition>
      <translation xml:lang="es">flujo</translation>
      <example>We went upriver on the flood.</example>
      <see relation="opposite" targets="ebb"/>
    </sense>
    <etymology>Old English <term>flōd</term>.</etymology>
  </entry>
  <entry id="flotsam" class="noun">
    <headword>flotsam</headword>
    <pronunciation>ˈflɒtsəm</pronunciation>
    <sense>
      <definition>Wreckage or cargo found floating after a ship is lost.</definition>
      <translation xml:lang="es">restos flotantes</translation>
      <example>The beach was strewn with flotsam.</example>
      <see relation="compare" targets="jetsam"/>
    </sense>
  </entry>
  <entry id="harbour" class="noun">
    <headword>harbour</headword>
    <pronunciation>ˈhɑːbə</pronunciation>
    <variant>harbor</variant>
    <sense>
      <definition>Sheltered water where vessels can lie safely.</definition>
      <translation xml:lang="es">puerto</translation>
      <example>The whole fleet stayed in harbour.</example>
      <see relation="compare" targets="port-town"/>
    </sense>
    <sense>
      <usage>&fig;</usage>
      <definition>Any place of safety.</definition>
      <translation xml:lang="es">refugio</translation>
    </sense>
    <etymology>Late Old English <term>herebeorg</term>, ‘shelter, lodging’.</etymology>
  </entry>
  <entry id="helm" class="noun">
    <headword>helm</headword>
    <pronunciation>helm</pronunciation>
    <sense>
      <definition>The wheel or tiller by which a vessel is steered.</definition>
      <translation xml:lang="es">timón</translation>
      <example>Take the helm while I look at the chart.</example>
    </sense>
    <phrase>
      <wording>at the helm</wording>
      <usage>&fig;</usage>
      <definition>In charge.</definition>
      <example>The firm has done well with her at the helm.</example>
    </phrase>
    <etymology>Old English <term>helma</term>.</etymology>
  </entry>
  <entry id="jetsam" class="noun">
    <headword>jetsam</headword>
    <pronunciation>ˈdʒetsəm</pronunciation>
    <sense>
      <definition>Goods thrown overboard on purpose, to lighten a ship in danger.</definition>
      <translation xml:lang="es">echazón</translation>
      <see relation="compare" targets="flotsam"/>
    </sense>
    <etymology>A worn-down form of <term>jettison</term>.</etymology>
  </entry>
  <entry id="keel" class="noun">
    <headword>keel</headword>
    <pronunciation>kiːl</pronunciation>
    <sense>
      <definition>The backbone of a vessel, which runs along the bottom from <ref target="bow">bow</ref> to <ref target="stern">stern</ref>.</definition>
      <translation xml:lang="es">quilla</translation>
      <example>Her keel was laid in March.</example>
    </sense>
    <phrase>
      <wording>on an even keel</wording>
      <usage>&fig;</usage>
      <definition>Calm and steady.</definition>
    </phrase>
    <etymology>Old Norse <term>kjǫlr</term>.</etymology>
  </entry>
  <entry id="knot" class="noun">
    <headword>knot</headword>
    <pronunciation>nɒt</pronunciation>
    <sense>
      <definition>A fastening made by looping a rope and drawing it tight.</definition>
      <translation xml:lang="es">nudo</translation>
    </sense>
    <sense>
      <usage>&naut;</usage>
      <definition>A speed of one nautical mile, or 1,852 metres, in an hour.</definition>
      <translation xml:lang="es">nudo</translation>
      <example>We made seven knots all night.</example>
    </sense>
    <etymology>Old English <term>cnotta</term>. The speed was once counted by knots in a line paid out astern.</etymology>
  </entry>
  <entry id="lee" class="noun">
    <headword>lee</headword>
    <pronunciation>liː</pronunciation>
    <sense>
      <definition>The side of something that is sheltered from the wind.</definition>
      <translation xml:lang="es">socaire</translation>
      <translation xml:lang="es">sotavento</translation>
      <example>We ate in the lee of the sea wall.</example>
      <see relation="opposite" targets="windward"/>
    </sense>
    <etymology>Old English <term>hlēo</term>, ‘shelter’.</etymology>
  </entry>
  <entry id="moor" class="verb">
    <headword>moor</headword>
    <pronunciation>mʊə</pronunciation>
    <sense>
      <definition>To make a vessel fast to a <ref target="quay">quay</ref> or a <ref target="buoy">buoy</ref>.</definition>
      <translation xml:lang="es">amarrar</translation>
      <example>Visitors may moor along the north wall.</example>
      <see relation="compare" targets="anchor-v"/>
    </sense>
  </entry>
  <entry id="port-town" class="noun">
    <headword>port</headword>
    <pronunciation>pɔːt</pronunciation>
    <sense>
      <definition>A town with a <ref target="harbour">harbour</ref>, where ships load and unload.</definition>
      <translation xml:lang="es">puerto</translation>
      <example>The ship calls at six ports.</example>
    </sense>
    <phrase>
      <wording>any port in a storm</wording>
      <definition>In trouble, any help will do.</definition>
    </phrase>
    <etymology>Latin <term>portus</term>.</etymology>
  </entry>
  <entry id="port-side" class="noun">
    <headword>port</headword>
    <pronunciation>pɔːt</pronunciation>
    <sense>
      <usage>&naut;</usage>
      <definition>The left side of a vessel, as one faces the <ref target="bow">bow</ref>. It shows a red light at night.</definition>
      <translation xml:lang="es">babor</translation>
      <example>Turn ten degrees to port.</example>
      <see relation="opposite" targets="starboard"/>
    </sense>
  </entry>
  <entry id="quay" class="noun">
    <headword>quay</headword>
    <pronunciation>kiː</pronunciation>
    <sense>
      <definition>A solid bank or platform at the water’s edge, where ships tie up to load.</definition>
      <translation xml:lang="es">muelle</translation>
      <example>Nets were drying on the quay.</example>
    </sense>
    <etymology>Old French <term>kay</term>, of Celtic origin.</etymology>
  </entry>
  <entry id="sail-n" class="noun">
    <headword>sail</headword>
    <pronunciation>seɪl</pronunciation>
    <sense>
      <definition>A sheet of cloth spread to catch the wind and drive a vessel.</definition>
      <translation xml:lang="es">vela</translation>
      <example>A brown sail came round the headland.</example>
    </sense>
    <sense>
      <definition>A trip in a boat that has sails.</definition>
      <example>We went for a sail after lunch.</example>
    </sense>
    <phrase>
      <wording>set sail</wording>
      <definition>To begin a voyage.</definition>
    </phrase>
    <etymology>Old English <term>segel</term>.</etymology>
  </entry>
  <entry id="shoal" class="noun">
    <headword>shoal</headword>
    <pronunciation>ʃəʊl</pronunciation>
    <sense>
      <definition>A place where the water is shallow, most often over sand.</definition>
      <translation xml:lang="es">bajío</translation>
      <example>The shoals shift after every gale.</example>
      <see relation="see" targets="aground"/>
    </sense>
    <etymology>Old English <term>sceald</term>, ‘shallow’.</etymology>
  </entry>
  <entry id="squall" class="noun">
    <headword>squall</headword>
    <pronunciation>skwɔːl</pronunciation>
    <sense>
      <definition>A sudden, short and violent wind, often with rain.</definition>
      <translation xml:lang="es">turbonada</translation>
      <example>The squall was over in ten minutes.</example>
    </sense>
  </entry>
  <entry id="starboard" class="noun">
    <headword>starboard</headword>
    <pronunciation>ˈstɑːbəd</pronunciation>
    <sense>
      <usage>&naut;</usage>
      <definition>The right side of a vessel, as one faces the <ref target="bow">bow</ref>. It shows a green light at night.</definition>
      <translation xml:lang="es">estribor</translation>
      <example>There is land to starboard.</example>
      <see relation="opposite" targets="port-side"/>
    </sense>
    <etymology>Old English <term>stēorbord</term>, ‘steering side’, where the steering oar hung.</etymology>
  </entry>
  <entry id="stern" class="noun">
    <headword>stern</headword>
    <pronunciation>stɜːn</pronunciation>
    <sense>
      <definition>The back end of a vessel.</definition>
      <translation xml:lang="es">popa</translation>
      <example>Her name is painted across the stern.</example>
      <see relation="opposite" targets="bow"/>
    </sense>
  </entry>
  <entry id="tide" class="noun">
    <headword>tide</headword>
    <pronunciation>taɪd</pronunciation>
    <sense>
      <definition>The rise and fall of the sea, caused by the pull of the moon and the sun.</definition>
      <translation xml:lang="es">marea</translation>
      <example>The causeway is covered at high tide.</example>
      <see relation="see" targets="ebb flood-tide"/>
      <sense>
        <definition>The current that this causes.</definition>
        <translation xml:lang="es">corriente de marea</translation>
        <example>We had the tide against us.</example>
      </sense>
    </sense>
    <sense>
      <usage>&fig;</usage>
      <definition>A drift of opinion or events that is hard to resist.</definition>
      <translation xml:lang="es">corriente</translation>
      <example>The tide has turned against the plan.</example>
    </sense>
    <etymology>Old English <term>tīd</term>, ‘time, season’.</etymology>
  </entry>
  <entry id="wake" class="noun">
    <headword>wake</headword>
    <pronunciation>weɪk</pronunciation>
    <sense>
      <definition>The track that a moving vessel leaves on the water.</definition>
      <translation xml:lang="es">estela</translation>
      <example>Gulls followed in our wake.</example>
    </sense>
    <phrase>
      <wording>in the wake of</wording>
      <usage>&fig;</usage>
      <definition>Following, and because of.</definition>
      <example>Prices rose in the wake of the storm.</example>
    </phrase>
  </entry>
  <entry id="windward" class="noun">
    <headword>windward</headword>
    <pronunciation>ˈwɪndwəd</pronunciation>
    <sense>
      <usage>&naut;</usage>
      <definition>The side from which the wind blows.</definition>
      <translation xml:lang="es">barlovento</translation>
      <example>Dark cloud was piling up to windward.</example>
      <see relation="opposite" targets="lee"/>
    </sense>
  </entry>
</dictionary>
