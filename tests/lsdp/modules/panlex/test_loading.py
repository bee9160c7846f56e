import json
import re

import pytest

from lsdp.modules.panlex.assertions import degraded
from lsdp.modules.panlex.languages import uid_problem
from lsdp.store.history.revisions import deletions
from tests.support import needs
from tests.support.panlex import assert_pairs, create, translated

FULL = """:
0

mi
17
df
eng-000
a pet that barks
dm
eng-000
zoology
ex
eng-000
dog
wc
noun
md
register
plain
ex
spa-000
perro

ex
eng-000
dog
ex
fra-000
chien
"""
LATER = """:
0

mn
  mpp
    art-301
    identifier
    17
  df
    eng-000
    a pet that barks
  mcs2
    art-300
    HasContext
    eng-000
    zoology

  dn
    eng-000
    dog
    dcs2
      art-303
      PartOfSpeechProperty
      art-303
      CommonNoun
    dpp
      art-303
      register
      plain
  dn
    spa-000
    perro
mn
  dn
    eng-000
    dog
  dn
    fra-000
    chien
"""


@pytest.mark.parametrize(
    ("text", "wanted"),
    [("français", "francais"), ("русский", "русскии"), ("tiếng Việt", "tiengviet"), ("kırmızı", "kirmizi"),
     ("l’été", "lete"), ("ø ł æ", "øłæ"), ("Straße", "strasse"), ("Swadesh 207", "swadesh207"), ("ΩΣ ως", "ωσως")],
)  # fmt: skip
def test_degraded_text_follows_the_revised_rule(text, wanted):
    assert degraded(text) == wanted


def test_degraded_text_and_codes_agree_with_panlexs_own():
    real = json.loads(needs.formats("panlex/varieties-td/lvlist.json").read_text())
    assert len(real) == 11_065
    assert sum(degraded(each["tt"]) == each["td"] for each in real) >= 10_891
    assert [each["uid"] for each in real if uid_problem(each["uid"])] == []


def test_the_swadesh_lists_load_with_the_stated_counts(any_site):
    any_site.run("create", "s", "--template", "panlex", needs.formats("panlex/swadesh207"), "--format", "wordlists")
    counts = "SELECT lc, COUNT(*), COUNT(DISTINCT ex.ex) FROM dn "
    counts += "JOIN ex ON ex.ex = dn.ex JOIN lv ON lv.lv = ex.lv GROUP BY lc"
    assert sorted(any_site.sql(counts)) == [
        ("art", 207, 207), ("cmn", 541, 533), ("deu", 359, 342), ("eng", 342, 333), ("fra", 383, 369),
        ("hin", 248, 235), ("rus", 364, 360), ("spa", 359, 352), ("tur", 337, 323),
    ]  # fmt: skip
    assert any_site.sql("SELECT ap.tt, COUNT(*) FROM mn JOIN ap ON ap.ap = mn.ap GROUP BY ap.tt") == [
        ("swadesh207", 207)
    ]
    assert any_site.sql("SELECT tt FROM lv WHERE lc = 'rus'") == [("русский",)]
    assert ("perro", 1, 5) in translated(any_site, "dog")
    assert any_site.codes() == []


@pytest.mark.corpus
def test_a_real_list_of_two_columns_loads_each_distinct_line(any_site):
    create(any_site)
    any_site.run("load", "s", needs.formats("panlex/zho-eng/zho_eng_lexicon.txt"))
    assert any_site.sql("SELECT COUNT(*) FROM mn") == [(10_587,)]
    assert ("牛头犬", 1, 5) in translated(any_site, "bulldog", target="zho-000")


@pytest.mark.parametrize("text", [FULL, LATER, "\ufeff" + FULL.replace("\n", "\r\n"), FULL.encode("utf-16")])
def test_a_full_source_file_is_loaded_and_dumped(site, text):
    create(site)
    site.load(text, file="pets.txt")
    assert (site.dump("--format", "panlex"), site.codes()) == (FULL, [])
    assert (
        site.dump("--format", "panlex-simple")
        == ".\n0\n\neng-000\ndog\nspa-000\nperro\n\neng-000\ndog\nfra-000\nchien\n"
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", ".\n0\n\neng-000\ndog\nspa-000\nperro\n"),
        ("a.txt", ".\n2\neng-000\nspa-000\n\ndog\nperro"),
        ("a.txt", ":\n2\neng-000\nspa-000\n\nex\ndog\nwc\nnoun\nex\nperro\n"),
        ("a.tsv", "eng-000\tspa-000\n dog \tperro\n\ndog\tperro\n"),
        ("a.txt", "My list\nEnglish\tSpanish\ndog\tperro\t\n"),
        ("eng-spa.txt", "dog;perro\n"),
    ],
)
def test_other_layouts_say_the_same(site, name, text):
    create(site)
    site.load(text, file=name)
    assert (translated(site, "dog"), site.sql("SELECT COUNT(*) FROM ex")) == ([("perro", 1, 5)], [(2,)])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (FULL.replace("noun", "nuon"), "a.txt:16:1: “nuon” is no word class. Did you mean “noun”?"),
        (FULL.replace("spa-000", "Spanish"), "a.txt:21:1: “Spanish” is not the UID"),
        (FULL.replace("fra-000", "fre-000"), "Write fra-000."),
        (FULL.removesuffix("chien\n"), "a.txt:29:1: The file lacks a text"),
        (FULL.replace("perro", "pe\x07rro"), "a.txt:22:3: Here is the control character U+0007"),
        (":\n0\n\nwc\nnoun\n", "a.txt:4:1: wc belongs to an expression"),
        (":\n0\n", "There is no meaning in it"),
        ("dog\tperro\n", "Name the varieties"),
        ("eng\tspa\ndog\tperro\tchien\n", "a.txt:2:1: This row has more than two columns"),
    ],
)
def test_a_bad_file_is_refused_at_its_place_and_the_approver_stays_as_it_was(site, text, said):
    create(site)
    site.load(FULL, file="a.txt")
    before = site.dump()
    assert said in site.load(text, file="a.txt", status=2).err
    assert site.dump() == before


def test_loading_an_approver_again_replaces_its_assertions_and_no_others(any_site):
    create(any_site)
    assert_pairs(any_site, "one", "eng,spa", "dog perro", "cat gato", options=["--quality", "7", "--licence", "cc"])
    assert_pairs(any_site, "two", "eng,spa", "cat gato")
    kept = any_site.sql("SELECT MIN(mn) FROM mn")
    report = assert_pairs(any_site, "one", "eng,spa", "dog can", "dog perro").out
    assert "1 record added, 1 unchanged, 1 removed" in report
    assert translated(any_site, "dog") == [("can", 1, 7), ("perro", 1, 7)]
    assert translated(any_site, "cat") == [("gato", 1, 5)]
    assert (any_site.sql("SELECT MIN(mn) FROM mn"), any_site.sql("SELECT COUNT(*) FROM ex")) == (kept, [(5,)])
    with any_site.store() as store:
        assert deletions(store).count() == 1


def test_the_whole_station_goes_into_another_and_is_added_to(site):
    create(site)
    site.load(FULL, file="pets.txt")
    dump = site.dump()
    site.run("delete", "s", "--yes")
    site.run("create", "s", "--template", "panlex", site.write("all.xml", dump + "<!-- end -->\n"))
    assert site.dump() == dump + "<!-- end -->\n"
    assert_pairs(site, "more", "eng,spa", "dog can")
    assert (site.codes(), len(translated(site, "dog"))) == ([], 2)
    assert site.dump().endswith("</panlex>\n<!-- end -->\n")


def test_the_views_bear_the_tables_and_columns_of_the_design(any_site):
    create(any_site)
    any_site.load(FULL, "--licence", "nr", "--group", "4", file="pets.txt")
    sql = any_site.sql
    assert sql("SELECT ap.tt, uq, ui, pl FROM ap JOIN apli ON apli.li = ap.li") == [("pets", 5, 4, "public domain")]
    assert sql("SELECT vc, sy, am, tt, tp FROM lv JOIN lc ON lc.lc = lv.lc WHERE lv.lc = 'spa'") == [
        (0, 1, 1, "Spanish", "i")
    ]
    assert sql("SELECT mi.tt, df.tt AS d FROM mi JOIN df ON df.mn = mi.mn") == [("17", "a pet that barks")]
    assert sql("SELECT td FROM dm JOIN ex ON ex.ex = dm.ex") == [("zoology",)]
    assert sql("SELECT tt, vb, vl FROM wc JOIN wcex ON wcex.ex = wc.ex JOIN md ON md.dn = wc.dn") == [
        ("noun", "register", "plain")
    ]
    assert sql("SELECT lc, loc, vb FROM cu JOIN lv ON lv.lv = cu.lv WHERE c0 = '000F1' AND lc = 'spa'") == [
        ("spa", "Latn", "pri")
    ]
    assert [sql(f"SELECT COUNT(*) FROM {each}")[0][0] for each in ("wcex", "av", "cp", "au", "lu", "us")] == [
        15,
        3,
        0,
        0,
        0,
        0,
    ]


def test_a_language_that_the_cldr_lacks_gets_no_exemplars(site):
    create(site)
    assert_pairs(site, "one", "sky,qaa", "a b")
    assert site.sql("SELECT COUNT(*) FROM cu") == [(0,)]


def test_a_heading_may_be_in_capitals_and_have_a_column_of_remarks_but_no_third_language(site):
    create(site)
    said = site.load("ENG-000,SPA-000,Remarks\ndog,perro,checked\n", file="a.csv")
    assert ("“Remarks” was passed over" in said.err, translated(site, "dog")) == (True, [("perro", 1, 5)])
    wide = site.write("b.csv", "eng-000,spa-000,fra-000\ndog,perro,chien\n")
    assert "more than two columns" in site.run("load", "s", wide, "--format", "pairs", status=2).err


@pytest.mark.parametrize(
    ("script", "locales"),
    [
        ("Han, Hiragana, Katakana", ["Jpan"]),
        ("Hiragana/Katakana", ["Jpan"]),
        ("no such script", []),
        ("犬," * 99, []),
    ],
)
def test_the_table_of_languages_may_give_any_text_as_a_script(site, script, locales):
    table = site.write("langs.txt", f"jpn-000\tjpn\ti\t{script}\t日本語\tjpn-000\n")
    site.run("create", "s", "--template", "panlex", table, site.write("jpn-000.txt", "犬\n"))
    assert sorted(set(re.findall(r'locale="(\w+)"', site.dump()))) == locales
