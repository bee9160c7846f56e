import csv
import io
import zipfile

import pytest
import xlsxwriter
from openpyxl import Workbook, load_workbook

from lsdp.formats.output_files import write_file
from lsdp.registry.types import DumpRequest
from lsdp.transfer.dumping.dump import dump_files
from tests.support import corpus, needs
from tests.support.editor import Editor
from tests.support.samples import DTD, LINKED, entry, lexicon

WORDS = 'Word,POS,Meaning,Example\nbanco,n,bench,"un ""banco"", aquí\ny allí"\nbanco,n,bank,\naño,n,year,\n,,age,\n'
DICTIONARY = """<dictionary>
  <entry id="banco">
    <headword>banco</headword>
    <pos>n</pos>
    <sense>
      <meaning>bench</meaning>
      <example>un "banco", aquí
y allí</example>
    </sense>
    <sense>
      <meaning>bank</meaning>
    </sense>
  </entry>
  <entry id="año">
    <headword>año</headword>
    <pos>n</pos>
    <sense>
      <meaning>year</meaning>
    </sense>
    <sense>
      <meaning>age</meaning>
    </sense>
  </entry>
</dictionary>
"""
ROWS = list(csv.reader(io.StringIO(WORDS)))


def written(rows, **options):
    csv.writer(text := io.StringIO(), **options).writerows(rows)
    return text.getvalue()


def workbook(rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def exported(site, *options):
    return list(csv.DictReader(io.StringIO(site.dump("--format", "csv", *options).lstrip("\ufeff"))))


def load(site, rows, *options, status=0):
    return site.load(written([rows[0].keys(), *(row.values() for row in rows)]), *options, file="e.csv", status=status)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("w.csv", WORDS),
        ("w.csv", written(ROWS, delimiter=";").encode("cp1252")),
        ("w.txt", written(ROWS, delimiter="\t").encode("utf-16")),
        ("w.csv", "sep=;\r\n" + written(ROWS, delimiter=";")),
        ("w.csv", written([["My words", "", "", ""], [], ROWS[0], ["", "", "", ""], *ROWS[1:], []])),
        ("w.tsv", written([["", *(f" {cell} " for cell in row), ""] for row in ROWS], delimiter="\t")),
        ("w.xlsx", workbook([["My words"], [], *ROWS])),
    ],
    ids=["clean", "semicolons", "utf-16", "sep", "title", "padded", "xlsx"],
)
def test_a_sheet_as_people_save_it_makes_the_same_dictionary(site, name, content):
    site.run("create", "s", site.write(name, content))
    assert site.dump().endswith(DICTIONARY)
    assert site.problems() == []
    assert [(it["headword"], it["gloss"]) for it in site.run("search", "s", "--json").json] == [
        ("año", "year"),
        ("banco", "bench"),
    ]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("w.csv", "word,gloss\nслово,word\n".encode() + b"a\xff,b\n", "w.csv:3:2: The file is UTF-8, but"),
        ("w.csv", 'word,gloss\na,"open\nb,c\n', "w.csv:2:1: A cell in this row begins with a quote"),
        ("w.csv", "word,gloss\na,b\nc,d\ne,one, two\n", "w.csv:4:1: This row has 3 cells"),
        ("w.csv", "word,gloss\n,b\n", "w.csv:2:1: This row has no headword"),
        ("w.csv", "word,gloss\na,\x01\n", "w.csv:2:1: This row has the invisible character U+0001"),
        ("w.csv", "word,gloss\na,b\n#NAME?,c\n", "w.csv:3:1: A cell in this row says #NAME?"),
        ("w.xlsx", workbook([["word", "gloss"], ["=kin", "want"]]), "Cell A2 has the formula =kin, which has no value"),
        ("w.csv", "\n\n", "The sheet is empty"),
        ("w.xls", b"\xd0\xcf\x11\xe0....", "Save it as .xlsx"),
        ("w.xlsx", b"PK\x03\x04....", "cannot be read as a workbook"),
    ],
    ids=lambda each: each if isinstance(each, str) else "bytes",
)
def test_a_sheet_that_cannot_be_read_is_refused_with_its_cause(site, name, content, message):
    assert message in site.run("create", "s", site.write(name, content), status=2).err
    assert site.run("list", "--json").json == []


def test_a_named_code_page_is_used(site):
    site.run("create", "s", site.write("w.csv", "word,gloss\nслово,word\n".encode("cp1251")), "--encoding", "cp1251")
    assert "<headword>слово</headword>" in site.dump()


def test_rows_that_differ_about_the_word_are_homographs(site):
    sheet = site.write("w.csv", "word,pos,gloss\nbank,n,side\nbank,v,tilt\nbank,n,heap\n")
    site.run("create", "s", sheet, "--map", "pos=entry")
    assert site.sql('SELECT COUNT(*) FROM "entry_sense" GROUP BY id_record ORDER BY id_record') == [(2,), (1,)]


def test_columns_are_placed_in_a_stations_own_model_and_can_be_undone(any_site, admin_client):
    any_site.create(DTD, LINKED)
    sheet = "Headword,pos,Definition,Hint\nsea,n,salt water,big\nsea,,a lot,\nswim,v,,\n"
    assert "not clear where in <entry> to put “Hint”" in any_site.load(sheet, file="w.csv", status=2).err
    assert "2 records added" in any_site.load(sheet, "--map", "Hint=sense/@note", file="w.csv").out
    with_new = any_site.dump().replace("\n    ", "").replace("\n  </entry", "</entry")
    assert '<entry id="sea"><hw>sea</hw><sense note="big">salt water</sense><sense>a lot<' in with_new
    assert with_new.endswith('<entry pos="v" id="swim"><hw>swim</hw></entry>\n</lexicon>\n')
    assert "already has “sea”" in any_site.load(sheet, "--map", "Hint=", file="w.csv", status=2).err
    any_site.load(
        sheet.replace("a lot", "plenty"), "--map", "Hint=", "--on-conflict", "replace", "--dry-run", file="w.csv"
    )
    with any_site.store() as store:
        edit = store.select("SELECT MAX(lsdp_bulk_edit.change) FROM lsdp_bulk_edit")[0][0]
    admin_client.post(f"/s/s/queries/bulk/{edit}/undo/")
    assert any_site.dump() == LINKED


def test_an_exported_sheet_updates_just_the_cells_that_were_edited(any_site):
    any_site.create(DTD, LINKED)
    rows = exported(any_site)
    assert [(row["headword"], row["sense"]) for row in rows] == [
        ("bank", "side of a river"), ("bank", "noun heap"), ("river", "a large stream"), ("stone", ""), ("water", ""),
    ]  # fmt: skip
    assert "4 unchanged" in load(any_site, rows).out
    rows[2] |= {"sense": "a very wide stream, or so", "see": "water"}
    rows[3] |= {"headword": "rock", "sense": "=hard"}
    rows.insert(2, rows[0] | {"sense": "for money"})
    assert "3 updated" in load(any_site, rows).out
    expected = LINKED.replace("a <b>large</b> stream", "a <b>very wide</b> stream, or so").replace(
        "water bank", "water"
    )
    expected = expected.replace("heap</sense>", "heap</sense><sense>for money</sense>")
    expected = expected.replace("<hw>stone</hw>", "<hw>rock</hw><sense>=hard</sense>")
    assert any_site.dump() == expected
    load(any_site, rows)
    load(any_site, exported(any_site))
    assert any_site.dump() == expected


def test_a_copied_row_with_another_headword_is_a_new_record(site):
    site.create(DTD, lexicon(entry("a", more="<sense>x</sense>")))
    rows = exported(site)
    assert "1 record added, 1 unchanged" in load(site, [*rows, rows[0] | {"headword": "b"}]).out


def test_an_old_sheet_keeps_what_others_changed_and_asks_where_both_did(site, admin_client):
    site.create(DTD, document := lexicon(entry("a", more='<sense note="n">one</sense>')))
    rows = exported(site)
    Editor.on(site, admin_client, "a").set(["sense"], "note", "theirs").save()
    load(site, [rows[0] | {"sense": "two"}])
    assert site.dump() == document.replace('"n">one', '"theirs">two')
    mine = [rows[0] | {"sense › note": "mine"}]
    assert "e.csv:2:1: Since this sheet was exported" in load(site, mine, status=2).err
    load(site, mine, "--on-conflict", "replace")
    assert site.dump() == document.replace('"n">one', '"mine">two')


def test_the_export_of_a_query_updates_the_elements_that_it_found(site):
    site.create(DTD, LINKED)
    with site.store() as store, store.reading():
        address = "element=sense&col1=&col2=@note&col3=b&col3=%23count"
        write_file(dump_files(store, DumpRequest(query=address, format="xlsx"), "s")[0], path := site.folder / "q.xlsx")
    book = load_workbook(path)
    book.active["D3"] = "second"
    book.save(path)
    assert "No changes are read from “number of b”" in site.run("load", "s", path).err
    assert site.dump() == LINKED.replace("<sense>&n;", '<sense note="second">&n;')


def test_quotes_and_line_breaks_go_out_and_into_another_station(site):
    site.run("create", "s", site.write("w.csv", WORDS))
    site.run("dump", "s", "--format", "xlsx", "-o", path := site.folder / "out.xlsx")
    site.run("create", "copy", path)
    assert sorted(site.dump(name="copy").splitlines()[2:]) == sorted(DICTIONARY.splitlines())


@pytest.mark.corpus
@pytest.mark.parametrize("name", corpus.CASES)
def test_a_real_lexicon_is_unchanged_by_its_own_sheet(site, name):
    case = corpus.Case.copied(name, site.folder)
    site.run("create", "s", *case.dtd, case.files[0])
    before = site.dump()
    site.run("dump", "s", "--format", "csv", "-o", path := site.folder / "out.csv")
    report = site.run("load", "s", path)
    assert "updated" not in report.out
    assert "No changes are read" not in report.err
    assert site.dump() == before


PAIRED = DTD.replace("(hw, sense*)", "(hw, sense*, ex*)") + (
    "<!ELEMENT ex (q, tr?)><!ATTLIST ex n CDATA #IMPLIED><!ELEMENT q (#PCDATA)><!ELEMENT tr (#PCDATA)>"
)


def packed(text):
    return "".join(text.split())


def examples(*pairs):
    split = (pair.split("=") for pair in pairs)
    return "".join(f"<ex><q>{q}</q>{''.join(f'<tr>{it}</tr>' for it in rest)}</ex>" for q, *rest in split)


@pytest.mark.parametrize(
    ("quotes", "translations", "expected"),
    [
        ("one | THREE", "uno | tres", ["one=uno", "THREE=tres"]),
        ("one | three", "uno | tres", ["one=uno", "three=tres"]),
        ("zero | one | two | three", "cero | uno | dos | tres", ["zero=cero", "one=uno", "two=dos", "three=tres"]),
        ("zero | one | two | three", "uno | dos | tres", ["zero", "one=uno", "two=dos", "three=tres"]),
        ("two | one | three", "dos | uno | tres", ["two=dos", "one=uno", "three=tres"]),
        ("one | two | three", "uno | tres", ["one=uno", "two", "three=tres"]),
        ("one | two | three", "dos | uno | tres", ["one=dos", "two=uno", "three=tres"]),
        ("", "", []),
    ],
)
def test_lists_that_go_side_by_side_stay_paired(site, quotes, translations, expected):
    site.create(PAIRED, lexicon(entry("a", more="<sense>x</sense>" + examples("one=uno", "two=dos", "three=tres"))))
    load(site, [exported(site)[0] | {"ex › q": quotes, "ex › tr": translations}])
    assert packed(site.dump()) == packed(lexicon(entry("a", more="<sense>x</sense>" + examples(*expected))))


@pytest.mark.parametrize(
    ("text", "expected"),
    [("a animalaside", "a animal<b>aside</b>"), ("a petremark", "a pet<b>remark</b>"), ("a pet", "a pet")],
)
def test_markup_that_begins_inside_a_word_keeps_its_own_text(site, text, expected):
    site.create(DTD, lexicon(entry("a", more="<sense>a pet<b>aside</b></sense>")))
    load(site, [exported(site)[0] | {"sense": text}])
    assert site.dump() == lexicon(entry("a", more=f"<sense>{expected}</sense>"))


@pytest.mark.parametrize(
    ("edit", "entries"),
    [
        ({"headword": "b"}, [entry("b", more="<sense>x y</sense>")]),
        ({"record": "", "pos": "v"}, ['<entry pos="v" id="a-2"><hw>a</hw><sense>x y</sense></entry>']),
        ({"sense": "z"}, []),
    ],
)
def test_a_copy_above_its_original_leaves_the_original_alone(site, edit, entries):
    senses = '<sense id="s">x <b>y</b></sense>'
    site.create(
        DTD.replace(" id ID #IMPLIED", " id CDATA #IMPLIED"), lexicon(entry("a", more=senses, attributes=' pos="n"'))
    )
    [row] = exported(site)
    load(site, [row | edit, row])
    original = entry("a", more=senses + "<sense>z</sense>" * (not entries), attributes=' pos="n"')
    assert packed(site.dump()) == packed(lexicon(original, *entries))


@pytest.mark.parametrize(
    ("dtd", "options"),
    [
        (DTD.replace('"noun"', '"name"'), []),
        (DTD.replace("(n | v)", "(n | verb)"), ["--map", "entry/@pos=v=verb"]),
        (DTD.replace("(n | v)", "(n)"), ["--map", "entry/@pos=v=n"]),
        (DTD.replace("note CDATA #IMPLIED", "note CDATA #REQUIRED"), ["--fill", "sense/@note=none"]),
    ],
    ids=["entity", "value", "merge", "fill"],
)
def test_a_sheet_from_before_a_change_of_model_does_not_undo_it(site, dtd, options):
    site.create(DTD, lexicon(entry("a", more='<sense note="x">&n;</sense><sense>y</sense>', attributes=' pos="v"')))
    rows = exported(site)
    site.run("evolve", "s", site.write("new/m.dtd", dtd), *options)
    evolved = site.dump()
    load(site, [rows[0], rows[1] | {"sense": "z"}])
    assert site.dump() == evolved.replace(">y<", ">z<")


def test_a_column_whose_field_has_been_renamed_is_not_passed_over(site):
    site.create(DTD, lexicon(entry("a", more='<sense note="x">y</sense>')))
    rows = exported(site)
    site.run("evolve", "s", site.write("new/m.dtd", DTD.replace("note", "hint")), "--rename", "sense/@note=hint")
    assert "not clear where in <entry> to put “sense › note”" in load(site, rows, status=2).err


def test_rows_for_a_lift_station_get_their_own_headwords_and_no_borrowed_identifiers(site):
    site.run("create", "s", needs.corpus("../formats/lift/flex-rwc/RWC.lift"))
    before, row = site.dump(), next(each for each in exported(site) if each["headword"] == "alba")
    load(site, [row, row | {"headword": "albita"}])
    site.load("word,pos,gloss\nnube,Cosa,cloud\n", file="w.csv")
    after = site.dump()
    assert (after.count(">albita<"), after.count("guid=")) == (1, before.count("guid="))
    assert '<grammatical-info value="Cosa"' in after


def test_a_removal_that_would_orphan_what_goes_with_it_is_refused(site):
    site.create(PAIRED, before := lexicon(entry("a", more="<sense>x</sense>" + examples("one=uno", "two=dos"))))
    said = load(site, [exported(site)[0] | {"ex › q": "two"}], status=2).err
    assert "e.csv:2:1: Without “one”, its ex would have only “uno”" in said
    assert site.dump() == before


@pytest.mark.parametrize(
    ("text", "headword", "listed"),
    [
        ("Swahili,English,Plural form\nmtu,person,watu\nmaji,water,", "Swahili", {"mtu": "person", "maji": "water"}),
        ("Swahili,English,2nd form\nmtu,person,watu", "Swahili", {"mtu": "person"}),
        ("Gloss,Citation form (Swahili)\nperson,mtu\nman,", "Citation form (Swahili)", {"mtu": "person"}),
        ("Gloss,Word class,Lemma Swahili\nperson,n,mtu", "Lemma Swahili", {"mtu": "person"}),
        ("No,English,Word\n1,dog,mbwa\n2,hound,mbwa", "Word", {"mbwa": "dog"}),
        ("No,English,Word\n1,dog,mbwa", "Word", {"mbwa": "dog"}),
    ],
)
def test_the_headword_and_the_gloss_are_guessed_and_the_guess_is_told(site, text, headword, listed):
    assert f"“{headword}” was taken for the headword" in site.run("create", "s", site.write("w.csv", text)).err
    assert {it["headword"]: it["gloss"] for it in site.run("search", "s", "--json").json} == listed


def test_a_station_takes_no_other_form_for_the_headword(site):
    site.create(DTD.replace("hw", "form"), lexicon(entry("a")).replace("hw", "form"))
    said = site.load("Plural form,Definition\nwatu,person\n", file="w.csv", status=2).err
    assert "to put “Plural form”" in said
    site.load("Plural form,Citation form\nwatu,mtu\n", "--map", "Plural form=", file="w.csv")
    assert "<form>mtu</form>" in site.dump()


def test_an_empty_column_needs_no_place(site):
    site.create(DTD, lexicon(entry("a")))
    assert "1 record added" in site.load("Headword,Column1\nb,\n", file="w.csv").out


def test_a_sheet_may_have_no_header(site):
    site.run("create", "s", site.write("w.csv", "mbwa,dog\npaka,cat,small\n"), "--no-header")
    site.load("simba,lion\n", "--no-header", "--map", "column A=headword", file="w.csv")
    found = {it["headword"]: it["gloss"] for it in site.run("search", "s", "--json").json}
    assert found == {"mbwa": "dog", "paka": "cat", "simba": "lion"}


def test_formulas_give_their_results_though_one_is_empty(site):
    with xlsxwriter.Workbook(made := io.BytesIO()) as book:
        (sheet := book.add_worksheet()).write_row(0, 0, ["word", "gloss", "note"])
        sheet.write(1, 0, "a")
        sheet.write_formula(1, 1, "=UPPER(A2)", value="A")
        sheet.write_formula(1, 2, '=""', value="EMPTY")
    with zipfile.ZipFile(made) as old, zipfile.ZipFile(saved := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<v>EMPTY</v>", b"<v></v>"))
    site.run("create", "s", site.write("w.xlsx", saved.getvalue()))
    assert "<headword>a</headword><sense><gloss>A</gloss></sense>" in packed(site.dump())
