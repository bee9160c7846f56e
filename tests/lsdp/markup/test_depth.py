"""Everything works on a document that is as deep as the limit allows."""

import copy
import pickle
import resource
import subprocess
import sys

import pytest

from lsdp.files import limits
from lsdp.markup.tree import Comment, Element
from lsdp.store.access import Role
from lsdp.store.history import revisions
from tests.support.editor import Editor, key_of
from tests.support.queries import bulk_edit
from tests.support.team import RECORDS, member, put

# The root, the entry and the innermost <w> take three levels.
LEVELS = limits.DEPTH - 3
MODELS = {"elements": "(s | w)", "mixed": "(#PCDATA | s | w)*"}


def dtd_of(content, syntax):
    flags = "- -" if syntax == "sgml" else ""
    return f"""<!ELEMENT d {flags} (entry*)> <!ELEMENT entry {flags} (hw, s?)> <!ATTLIST entry id ID #REQUIRED>
    <!ELEMENT hw {flags} (#PCDATA)> <!ELEMENT s {flags} {MODELS[content]}> <!ELEMENT w {flags} (#PCDATA)>"""


def nest(content):
    opening = "<s>x " if content == "mixed" else "<s>"
    return f"{opening * LEVELS}<w>bottom</w>{'</s>' * LEVELS}"


def document_of(inside, subset=""):
    entries = f'<entry id="a"><hw>alpha</hw>{inside}</entry><entry id="b"><hw>beta</hw></entry>'
    return f'<!DOCTYPE d SYSTEM "m.dtd" [{subset}]>\n<d>{entries}</d>\n'


def is_whole(markup, word="bottom", name="s"):
    return markup.count(f"<{name}>") == LEVELS and f"<w>{word}</w>" in markup


@pytest.fixture(params=["elements xml", "mixed sgml"])
def deep(request, site):
    content, syntax = request.param.split()
    site.create(dtd_of(content, syntax), document_of(nest(content)), file=f"d.{syntax}")
    return site


@pytest.mark.parametrize("content", MODELS)
def test_a_dtd_is_inferred(site, content):
    site.create(None, document_of(nest(content)), "--infer")
    assert site.problems() == []
    assert is_whole(site.dump())


@pytest.mark.parametrize("content", MODELS)
def test_an_entity_may_hold_it_all(site, content):
    document = document_of("&deep;", f'<!ENTITY deep "{nest(content)}">')
    site.create(dtd_of(content, "xml"), document)
    assert site.dump().endswith(document)


@pytest.mark.parametrize("content", MODELS)
def test_it_may_lie_outside_any_record(site, content):
    site.create(dtd_of(content, "xml"), f"<s>{nest(content)}</s>", "--root", "s")
    assert site.dump().count("<s>") == LEVELS + 1


def test_commands_read_it(deep):
    assert deep.problems() == []
    for options in (
        ["--format", "xml"],
        ["--format", "sgml"],
        ["--id", "a", "--domain"],
        ["--element", "w"],
        ["--management"],
    ):
        assert is_whole(deep.dump(*options))
    assert "alpha" in deep.dump("--format", "csv")
    assert "alpha" in deep.run("search", "s", "bottom").out


def test_it_is_loaded_again_backed_up_and_evolved(deep):
    original = next(deep.folder.glob("d.*"))
    deep.load(original.read_text().replace("bottom", "floor"), "--on-conflict", "replace", file=f"e{original.suffix}")
    deep.run("backup", "s", "-o", deep.folder / "s.zip")
    deep.run("restore", "copy", deep.folder / "s.zip")
    assert is_whole(deep.dump(name="copy"), "floor")
    renamed = (deep.folder / "m.dtd").read_text().replace(" s ", " t ").replace("(s ", "(t ").replace(" s?", " t?")
    deep.run("evolve", "s", deep.write("new.dtd", renamed), "--rename", "s=t")
    assert is_whole(deep.dump(), "floor", "t")


def test_pages_show_it(deep, admin_client):
    record = f"entries/{key_of(deep, 'a')}"
    for page in (f"{record}/", f"{record}/source/", "print/", "queries/?element=w&col1="):
        assert "bottom" in admin_client.get(f"/s/s/{page}").text, page
    others = ["documents/1/", "quality/", "quality/statistics/", "model/elements/s/", "customise/"]
    for page in (f"{record}/links/", f"{record}/review/", "entries/new/", "?q=bottom", *others):
        assert admin_client.get(f"/s/s/{page}").status_code == 200, page


@pytest.mark.stress
def test_it_is_edited_merged_and_restored(deep, admin_client):
    key = key_of(deep, "a")
    form = Editor.on(deep, admin_client, "a")
    source = Editor.on(deep, admin_client, "a", "source/")
    assert source.press("save", source=source.values["source"].replace("bottom", "floor")).complaints == []
    form.type(["hw"], "aleph").save()
    assert is_whole(deep.dump(), "floor")
    assert "aleph" in deep.dump()
    assert "floor" in admin_client.get(f"/s/s/entries/{key}/history/").text
    with deep.store() as store:
        first = revisions.revisions_of(store, key).last().pk
    admin_client.post(f"/s/s/revisions/{first}/restore/")
    assert is_whole(deep.dump())


def test_the_api_reads_changes_and_deletes_it(deep):
    api = member("program", Role.EDITOR)
    assert put(api, "a", "bottom", "floor").status_code == 200
    newer, older = api.get(f"{RECORDS}/a/history").json()["items"]
    assert is_whole(newer["xml"], "floor")
    assert is_whole(older["xml"])
    assert api.delete(f"{RECORDS}/a", headers={"If-Match": "*"}).status_code == 204


def test_it_is_published(deep, admin_client):
    admin_client.post("/s/s/publish/", {"title": "Words", "is_public": "on"})
    admin_client.logout()
    assert "bottom" in admin_client.get(f"/read/s/{key_of(deep, 'a')}/").text


@pytest.mark.stress
def test_it_is_edited_in_bulk(deep, admin_client):
    bulk_edit(admin_client, "element=entry", verb="replace", find="bottom", value="floor")
    assert is_whole(deep.dump(), "floor")


@pytest.mark.stress
def test_a_custom_role_is_held_to_its_fields(deep, admin_client):
    admin_client.post("/s/s/roles/", {"name": "trainee", "field": ["hw"]})
    trainee = member("pupil", Role.EDITOR, "trainee")
    assert put(trainee, "a", "alpha", "aleph").status_code == 200
    assert put(trainee, "a", "bottom", "floor").status_code == 403


def chain(depth, text):
    tree = Element("w", {"n": "1"}, [text], key=depth)
    for key in reversed(range(depth)):
        tree = Element("s", {}, ["x", Element("b"), tree, Comment("c")], line=7, column=3, key=key)
    return tree


def test_trees_are_compared_and_pickled_without_recursion():
    depth = 2 * sys.getrecursionlimit()
    tree = chain(depth, "bottom")
    assert tree != chain(depth, "floor")
    for twin in (pickle.loads(pickle.dumps(tree)), copy.deepcopy(tree)):
        assert twin == tree
        assert [(part.key, part.line, part.column) for part in twin.walk()] == [
            (part.key, part.line, part.column) for part in tree.walk()
        ]


@pytest.mark.stress
def test_all_of_it_fits_a_small_stack():
    """Half a megabyte, which is what macOS gives a thread unless it is asked for more."""

    def shrink_stack():
        resource.setrlimit(resource.RLIMIT_STACK, (512 * 1024, 512 * 1024))

    command = [sys.executable, "-m", "pytest", "-q", "--tb=line", __file__, "-k", "not small_stack"]
    done = subprocess.run(command, preexec_fn=shrink_stack, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr[:2000]
