import csv
import io

import openpyxl
import pytest
from lxml import etree

from lsdp.query.guided import grouping
from lsdp.query.guided.querystring import querystring_of, read_query
from lsdp.query.guided.wording import describe_query
from tests.support.queries import DOCUMENT, DTD, export, found, page, save, words
from tests.support.samples import lexicon

SAME = (
    "element=entry&c1=sense&c1.match=all&"
    "c1.1=usage&c1.1.test=is&c1.1.v=figurative&c1.2=def&c1.2.test=contains&c1.2.v=RIVER"
)
ANY = "element=entry&c1=sense&c1=usage&c1.test=is&c1.v=figurative&c2=sense&c2=def&c2.test=contains&c2.v=RIVER"
UNEXAMPLED = "element=sense&c1=example&c1.test=missing"
ANSWERS = {
    SAME: "flow",
    ANY: "bank flow",
    UNEXAMPLED: "bank river run",
    "element=entry&c1=@pos&c1.test=is&c1.v=n": "bank river",
    "element=def&c1.test=is&c1.v=side+of+a+river": "bank",
    "element=entry&c1=see>entry&c1=hw&c1.test=is&c1.v=river": "bank flow",
    "element=entry&c1=@see&c1.test=is&c1.v=bank1": "flow",
    "element=sense&c1=entry<see&c1=@pos&c1.test=is&c1.v=v": "bank",
    "element=example&c1=^sense&c1=^entry&c1=@pos&c1.test=is&c1.v=v": "flow",
    "element=entry&c1=sense&c1=%23count&c1.test=at-least&c1.v=2": "bank",
    "element=entry&c1=@rank&c1.test=at-most&c1.v=9": "flow",
    "element=entry&c1.test=words&c1.v=stream": "river",
    "element=entry&c1=hw&c1.test=is": "bank flow river run",
    "element=entry&col1=@rank&sort=1": "flow bank river run",
    "element=def&c1=%3Dexample&c1.test=present": "bank flow",
    "element=entry&desc=1": "run river flow bank",
}


def test_queries_find_what_they_say(any_site):
    any_site.create(DTD, DOCUMENT)
    assert {address: " ".join(found(any_site, address)) for address in ANSWERS} == ANSWERS


def test_the_sentence_tells_the_same_sense_from_any_sense(site):
    site.create(DTD, DOCUMENT)
    with site.store() as store:
        assert [describe_query(store, read_query(store.model, each)) for each in (SAME, ANY)] == [
            "Every entry where in the same sense (usage is “figurative” and def contains “RIVER”).",
            "Every entry where any sense › usage is “figurative” and any sense › def contains “RIVER”.",
        ]


def test_text_is_compared_without_its_layout_and_its_unicode_form(any_site):
    entries = (
        f'<entry id="e{at}"><hw>{at}</hw><sense><def>{text}</def></sense></entry>'
        for at, text in enumerate(["un\n   cafe\u0301 ", "un café", "UN CAFE", "50%_", "辞書"])
    )
    any_site.create(DTD, lexicon(*entries))
    for condition, expected in {
        "is&c1.v=un+café": "01",
        "ends&c1.v=cafè": "012",
        "ends&c1.v=fé&c1.exact=1": "01",
        "starts&c1.v=5_": "",
        "contains&c1.v=%25_": "3",
        r"regex&c1.v=^\w\w$": "4",
        r"regex&c1.v=\u00e9$": "01",
    }.items():
        assert "".join(found(any_site, f"element=def&c1.test={condition}")) == expected, condition


@pytest.mark.parametrize(
    ("kind", "values", "least", "counted"),
    [
        ("integer", ["007", "7", "10", "often"], "8", [("7", 2), ("10", 1), ("often", 1)]),
        ("decimal", ["2.50", "2.5", "10", "often"], "2.6", [("2.5", 2), ("10", 1), ("often", 1)]),
        (
            "date",
            ["2002-05-29", " 2002-05-29", "2020-01-01", "often"],
            "2003-01-01",
            [("2002-05-29", 2), ("2020-01-01", 1), ("often", 1)],
        ),
        ("boolean", ["yes", "1", "no", "often"], None, [("true", 2), ("false", 1), ("often", 1)]),
    ],
)
def test_typed_values_are_compared_as_their_type_and_misfits_as_written(any_site, kind, values, least, counted):
    entries = (f'<entry id="e{at}" rank="{it}"><hw>{at}</hw></entry>' for at, it in enumerate(values))
    any_site.create(
        DTD,
        lexicon(*entries),
        "--customisation",
        any_site.write("c.toml", f'[elements.entry.attributes.rank]\ntype = "{kind}"'),
    )
    assert found(any_site, "element=entry&c1=@rank&c1.test=missing") == []
    assert not least or found(any_site, f"element=entry&c1=@rank&c1.test=at-least&c1.v={least}") == ["2"]
    with any_site.store() as store:
        query = read_query(store.model, "element=entry&col1=@rank&view=counts")
        tallies = grouping.tally(store, query)
    assert [(each.values[0], each.count) for each in tallies] == counted
    assert [found(any_site, querystring_of(each.members(query))) for each in tallies] == [["0", "1"], ["2"], ["3"]]


def test_a_long_value_that_does_not_fit_its_type_is_found(any_site):
    customisation = any_site.write("c.toml", '[elements.entry.attributes.rank]\ntype = "integer"')
    document = lexicon(f'<entry id="e" rank="{"a" * 600} last"><hw>long</hw></entry>')
    any_site.create(DTD, document, "--customisation", customisation)
    assert found(any_site, "element=entry&c1=@rank&c1.test=missing") == []
    assert found(any_site, "element=entry&c1=@rank&c1.test=present") == ["long"]


def test_long_values_that_begin_alike_are_counted_apart(any_site):
    entries = (
        f'<entry id="e{at}"><hw>x</hw><sense><def>{"a" * 3_000}{end}</def></sense></entry>'
        for at, end in enumerate("aAa")
    )
    any_site.create(DTD, lexicon(*entries))
    with any_site.store() as store:
        for address in ("element=def&col1=", "element=entry&col1=sense&col1=def"):
            assert [(it.values[0][-1], it.count) for it in grouping.tally(store, read_query(store.model, address))] == [
                ("a", 2),
                ("A", 1),
            ]


def test_each_class_is_found_again_by_its_own_query(any_site):
    any_site.create(DTD, DOCUMENT)
    with any_site.store() as store:
        query = read_query(store.model, "element=entry&col1=sense&col1=usage&view=classes")
        classes = {each.values: querystring_of(each.members(store, query)) for each in grouping.classes(store, query)}
    assert {values: found(any_site, address) for values, address in classes.items()} == {
        (("figurative",),): ["bank", "flow"],
        ((),): ["river"],
        (("archaic",),): ["run"],
    }


def test_value_boxes_suggest_what_is_in_use_with_counts(any_site, admin_client):
    any_site.create(DTD, DOCUMENT)
    for typed, expected in {"": [("figurative", "2 ×"), ("archaic", "1 ×")], "ARCH": [("archaic", "1 ×")]}.items():
        shown = page(admin_client, f"queries/values/?start=entry&path=sense&path=usage&typed={typed}")
        assert [(option.get("value"), words(option)) for option in shown.iter("option")] == expected


def test_the_sql_that_is_shown_gives_the_same_rows(any_site, admin_client):
    any_site.create(DTD, DOCUMENT)
    for address, rows in {
        ANY: 2,
        "element=entry&c1.test=words&c1.v=stream": 1,
        "element=entry&col1=sense&col1=usage&view=counts": 3,
    }.items():
        assert len(any_site.sql(page(admin_client, f"queries/?{address}").findtext(".//pre"))) == rows


def test_a_runaway_regular_expression_stops_with_a_message(any_site, admin_client, settings):
    settings.LSDP_QUERY_SECONDS = 1
    any_site.create(DTD, DOCUMENT.replace("a store", "a" * 60 + "!"))
    runaway = "element=def&c1.test=regex&c1.v=^(a|aa)%2B$"
    assert "This was stopped" in words(page(admin_client, f"queries/?{runaway}"))
    assert "This was stopped" in save(admin_client, runaway, "Runaway", "warning").text
    assert "This was stopped" in words(
        page(admin_client, f"?work={runaway.replace('&', '%26').replace('%2B', '%252B')}")
    )
    assert "repeats too much" in words(
        page(admin_client, "queries/?element=def&c1.test=regex&c1.v=((a{999}){999}){999}")
    )


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("element=entry&c1=gone&c1.test=present", "The model has no “gone” from <entry>"),
        ("element=def&c1.test=regex&c1.v=(", "is not a regular expression"),
        ("element=entry&c1=sense&c1=%23count&c1.test=is&c1.v=two", "Give a whole number"),
        ("element=entry&c1.test=type&c1.v=99", "has been deleted"),
    ],
)
def test_a_query_that_does_not_fit_is_explained_and_not_run(site, admin_client, address, said):
    site.create(DTD, DOCUMENT)
    shown = page(admin_client, f"queries/?{address}")
    assert said in words(shown)
    assert shown.xpath("//form[@id='query']")
    assert not shown.xpath("//table")


def test_the_deepest_query_that_the_builder_allows_runs(any_site):
    any_site.create(DTD, DOCUMENT)
    names = ["c1", "c1.1", "c1.1.1", "c1.1.1.1"]
    groups = "".join(
        f"&{it}=sense&{it}=^entry&{it}.match=none&{it}.in=every&{it}.2=hw&{it}.2.test=is&{it}.2.v=x" for it in names
    )
    last = "&c1.1.1.1.1=sense&c1.1.1.1.1=def&c1.1.1.1.1.test=lacks&c1.1.1.1.1.v=river"
    assert found(any_site, f"element=entry&col1=hw&sort=1{groups}{last}") == ["river", "run"]
    assert found(any_site, f"element=entry{groups}{last}") == ["river", "run"]


def test_a_worklist_lists_the_records_and_keeps_the_one_just_mended(any_site, admin_client):
    any_site.create(DTD, DOCUMENT.replace('"run" pos="v"', '"run" pos="x"'))
    results = page(admin_client, f"queries/?{UNEXAMPLED}")
    opening = results.xpath("//a[normalize-space()='Open as a worklist']/@href")[0]
    shown = page(admin_client, opening)
    assert [words(each) for each in shown.xpath("//*[@id='list']//b")] == ["bank", "river", "run"]
    sought = shown.xpath("//article/@data-sought")[0].strip(" /")
    assert shown.get_element_by_id(f"n{sought}").get("aria-label") == "sense 2"
    assert found(any_site, "element=entry&c1.test=invalid") == ["run"]
    assert [words(each) for each in page(admin_client, "?check=value-not-listed").xpath("//*[@id='list']//b")] == [
        "run"
    ]


def test_matches_export_as_markup(any_site, admin_client):
    any_site.create(DTD, DOCUMENT)
    exported = export(admin_client, UNEXAMPLED, "xml")
    root = etree.fromstring(exported, etree.XMLParser(resolve_entities=False))
    assert [(each.getparent().get("id"), each.findtext("def")) for each in root.iter("sense")] == [
        ("bank", "a store"),
        ("river", "a large stream"),
        ("run", "to flow"),
    ]
    assert export(admin_client, UNEXAMPLED, "sgml").count(b"<sense>") == 3


def test_in_a_spreadsheet_text_stays_text(site, admin_client):
    texts = [
        "=1+1",
        "-able",
        "@home",
        "+44",
        "007",
        'say "hi", twice',
        "'=x",
        "http://a.example",
        "&lt;r>&lt;t>x&lt;/t>&lt;/r>",
        "辞書",
    ]
    site.create(
        DTD,
        lexicon(
            *(f'<entry id="e{at}"><hw>w{at}</hw><sense><def>{it}</def></sense></entry>' for at, it in enumerate(texts))
        ),
    )
    texts = [each.replace("&lt;", "<") for each in texts]
    address = "element=entry&col1=sense&col1=def&col2=sense&col2=%23count"
    sheet = openpyxl.load_workbook(io.BytesIO(export(admin_client, address, "xlsx"))).active
    assert [each.value for each in sheet[1]] == ["headword", "record", "sense › def", "number of sense", "key of entry"]
    assert [(row[2].value, row[2].data_type, row[3].value) for row in sheet.iter_rows(min_row=2)] == [
        (it, "s", 1) for it in texts
    ]
    rows = list(csv.reader(io.StringIO(export(admin_client, address, "csv").decode("utf-8-sig"))))
    assert [row[2] for row in rows[1:]] == ["'=1+1", "'-able", "'@home", "'+44", *texts[4:6], "''=x", *texts[7:]]


def test_a_saved_query_opens_again_and_its_name_is_its_own(site, admin_client):
    site.create(DTD, DOCUMENT)
    assert "3 found" in save(admin_client, UNEXAMPLED, "No example").text
    assert "is taken" in save(admin_client, ANY, "No example").text
    assert "Every sense where example is missing." in words(page(admin_client, "queries/saved/1/"))


def test_the_builder_keeps_what_was_chosen_and_says_what_it_could_not(site, admin_client):
    site.create(DTD, DOCUMENT)

    def after(change):
        return page(admin_client, f"queries/?element=entry&was=entry&{change}")

    assert after("col1=hw&col2=@rank&sort=2&do=remove+col1").xpath("//*[@id='sort']/option[@selected]/text()") == [
        "rank"
    ]
    assert after("c1=@rank&c1.test=between&c1.v=&c1.v=2").xpath("//input[@name='c1.v']/@value") == ["", "2"]
    assert "there is no def to go to" in words(after("c1=hw&c1.match=all&c1.1=def&c1.1.test=contains&c1.1.v=x"))
    assert after("c1.test=type").xpath("//select[@name='c1.v']")
