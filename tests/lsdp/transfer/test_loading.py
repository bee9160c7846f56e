import pytest

from lsdp.files.inputs import open_files
from lsdp.registry.types import LoadOptions
from lsdp.store.access import OPERATOR, Author, NotAllowed, Role
from lsdp.store.engines import current_engine
from lsdp.store.progress import Cancelled, Progress
from lsdp.transfer.loading import load_files
from tests.support.samples import DTD, LINKED, entry, lexicon

STUB = entry("river", "stub")


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        (entry("a", "fish & chips"), "d.xml:4:27: An & must begin a reference"),
        ('<entry id="a"><hw>x</entry>', "d.xml:4:24: </entry> comes while <hw> from line 4 is open"),
        ("<entry id=a/>", "d.xml:4:13: This tag is not well-formed"),
        ('<entry id="a" id="b"/>', "d.xml:4:17: This attribute is given twice"),
        (entry("a", "\x0b"), "d.xml:4:21: XML does not allow the control character U+000B"),
        ("<!-- open", "d.xml:4:3: The file ends inside"),
    ],
)
def test_a_file_that_is_not_well_formed_is_refused_at_its_place(site, entry, said):
    assert said in site.create(DTD, lexicon(entry), status=2).err


@pytest.mark.stress
def test_a_late_fault_leaves_no_station_and_changes_none(any_site):
    broken = lexicon(*(entry(f"e{n}") for n in range(25_000)), "<entry>")
    assert "d.xml:25005:3" in any_site.create(DTD, broken, status=2).err
    assert any_site.run("list", "--json").json == []
    assert not current_engine().exists("s")

    any_site.create(DTD, LINKED)
    before = any_site.info()
    any_site.run(
        "load", "s", any_site.write("good.xml", lexicon(entry("new"))), any_site.write("b.xml", broken), status=2
    )
    assert (any_site.info(), any_site.dump()) == (before, LINKED)
    assert any_site.sql("SELECT COUNT(*) FROM entry") == [(4,)]


def test_strict_refuses_invalid_data_and_a_dry_run_changes_nothing(any_site):
    any_site.create(DTD, LINKED)
    invalid = lexicon('<entry id="x"><sense/></entry>')
    said = any_site.load(invalid, "--strict", status=2).err
    assert "more.xml:4:17: <entry> needs <hw> before <sense>. Add one. Or load without --strict" in said
    assert "1 record added" in any_site.load(invalid, "--dry-run").out
    assert (any_site.dump(), any_site.codes()) == (LINKED, [])


def test_references_resolve_across_documents_for_as_long_as_both_are_there(any_site):
    any_site.create(DTD, lexicon(entry("a", attributes=' see="b"')))
    assert any_site.codes() == ["reference-dangling"]
    any_site.load(lexicon(entry("b")), "--strict")
    assert any_site.codes() == []
    assert any_site.dump("--document", "more.xml") == lexicon(entry("b"))
    any_site.run("delete", "s", "--document", "more.xml", "--yes")
    assert any_site.codes() == ["reference-dangling"]
    assert any_site.info()["elements"]["entry"]["count"] == any_site.sql("SELECT COUNT(*) FROM entry")[0][0] == 1


def test_a_stub_never_overwrites_an_entry_unasked(any_site):
    any_site.create(DTD, LINKED)
    said = any_site.load(lexicon(entry("new"), STUB), status=2).err
    assert "more.xml:5:3: The station already has the ID “river”" in said
    assert "--on-conflict" in said
    assert any_site.dump() == LINKED


def test_skip_takes_only_the_new_records(any_site):
    any_site.create(DTD, LINKED)
    assert "1 record added, 1 skipped" in any_site.load(lexicon(STUB, entry("new")), "--on-conflict", "skip").out
    assert any_site.dump("--document", "d.xml") == LINKED
    assert any_site.dump("--document", "more.xml") == lexicon(entry("new"))


def test_replace_puts_the_new_record_in_the_place_of_the_old(any_site):
    any_site.create(DTD, LINKED)
    any_site.load(lexicon(STUB), "--on-conflict", "replace")
    old = next(line for line in LINKED.splitlines() if 'id="river"' in line).strip()
    assert any_site.dump() == LINKED.replace(old, STUB)
    assert any_site.info()["elements"]["b"]["count"] == 0
    assert any_site.sql("SELECT COUNT(*) FROM entry_see") == [(0,)]


def test_replace_spares_a_record_that_only_shares_an_inner_id(site):
    site.create(DTD, LINKED)
    site.load(lexicon(entry("other", more='<sense id="bank1"/>')), "--on-conflict", "replace", "--force")
    assert (site.dump("--document", "d.xml"), site.codes()) == (LINKED, ["id-duplicate"])


def test_a_replacement_does_not_bring_entities_that_its_new_document_lacks(site):
    site.create(DTD, LINKED)
    site.load(
        lexicon(entry("stone", "&own;")).replace('dtd">', 'dtd" [<!ENTITY own "rock">]>'), "--on-conflict", "replace"
    )
    assert entry("stone", "rock") in site.dump()


def test_the_same_file_is_not_loaded_twice_by_accident(site):
    document = "<list><item>a</item><item>b</item></list>"
    site.create("<!ELEMENT list (item*)><!ELEMENT item (#PCDATA)>", document)
    assert "already loaded, as d.xml" in site.load(document, status=2).err
    site.load(document, "--on-conflict", "skip")
    assert site.info()["records"] == 2
    site.load(document, "--on-conflict", "keep", file="d.xml")
    assert (site.info()["records"], site.info()["documents"]) == (4, ["d.xml", "d-2.xml"])


def test_the_files_of_one_lexicon_may_repeat_the_id_of_their_frame(site):
    dtd = DTD + "<!ATTLIST lexicon id ID #IMPLIED>"
    site.create(dtd, lexicon(entry("a")).replace("<lexicon>", '<lexicon id="en">'))
    site.load(lexicon(entry("b")).replace("<lexicon>", '<lexicon id="en">'), "--strict")
    assert site.info()["records"] == 2


def test_a_cancelled_load_changes_nothing_and_readers_go_on_meanwhile(any_site):
    any_site.create(DTD, LINKED)
    seen = []

    class Watcher(Progress):
        def begin(self, stage, total=None):
            if stage == "Saving":
                with any_site.store() as other:
                    seen.extend(other.select("SELECT COUNT(*) FROM entry"))
                raise Cancelled

    with any_site.store() as store, pytest.raises(Cancelled):
        load_files(
            store, open_files([any_site.write("x.xml", lexicon(entry("x")))]), LoadOptions(), OPERATOR, Watcher()
        )
    assert (seen, any_site.dump()) == ([(4,)], LINKED)


def test_the_store_itself_refuses_a_reader(site):
    site.create(DTD, LINKED)
    files = open_files([site.write("x.xml", lexicon(entry("x")))])
    with site.store() as store, pytest.raises(NotAllowed):
        load_files(store, files, LoadOptions(), Author("reader", Role.READER))


def test_a_replacement_keeps_the_entities_that_mean_the_same_in_its_new_document(site):
    site.create(DTD, LINKED)
    site.load(lexicon(entry("stone", "&n;")).replace("m.dtd", "./m.dtd"), "--on-conflict", "replace")
    assert entry("stone", "&n;") in site.dump()
