"""Whatever the editor offers keeps a valid record valid, as libxml2 judges it."""

import random

import pytest

from generator.dtd.declarations import Declared, Presence
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.identifiers import id_of
from lsdp.editor.commands import perform_command
from lsdp.editor.layout import Block, Layout
from lsdp.editor.menus import element_menu
from lsdp.examples.stations import FOLDER
from lsdp.records.saving import Answers, Invalid, save
from lsdp.store.access import OPERATOR
from lsdp.store.models import Identifier, Record
from tests.support import needs, oracles
from tests.support.generated import XmlGenerator


def offered(desk, chance):
    """The commands on offer for one element of the form."""
    block = chance.choice([item for item in Layout(desk).items if isinstance(item, Block)])
    commands = [f"{tool} {block.key}" for tool in sorted(block.tools)]
    commands += [f"add {block.key} {name}" for name, _ in block.additions]
    return commands + [chance.choice(entries).command for entries in element_menu(desk, block.key).values()]


def fill_in(desk, chance):
    """What a person would: the required values, and some text so that new elements are not dropped as blank."""
    target = desk.store.objects(Identifier).exclude(record=desk.draft.records[0].tree.key).first()
    for element in desk.draft.elements():
        declared = desk.model.dtd.elements[element.name]
        if element.key < 0 and declared.holds_text and not element.children and chance.random() < 0.8:
            element.children = ["word"]
        for name, attribute in declared.attributes.items():
            is_missing = attribute.presence is Presence.REQUIRED and name not in element.attributes
            if is_missing and attribute.declared is not Declared.ID:
                element.set(name, target.value if attribute.declared.is_reference else [*attribute.choices, "x"][0])


def edit_at_random(site, name, chance, rounds):
    """Returns how many saves changed something."""
    changed = 0
    with site.store(name) as store:
        for _ in range(rounds):
            desk = EditContext(
                store, Draft([DraftRecord.read(store, chance.choice(list(store.objects(Record).order_by("key"))))])
            )
            had = {id_of(each, store.model.dtd) for each in desk.draft.elements()}
            for _ in range(4):
                if commands := offered(desk, chance):
                    perform_command(desk, chance.choice(commands), {})
            fill_in(desk, chance)
            # Removing a target is refused or questioned, which other tests cover.
            if had <= {id_of(each, store.model.dtd) for each in desk.draft.elements()} | {""}:
                try:
                    changed += save(desk, OPERATOR, Answers()).is_changed
                except Invalid as invalid:
                    pytest.fail(f"The editor offered what it then refused: {invalid.issues}")
    return changed


@pytest.mark.corpus
def test_on_generated_models(site):
    changed = 0
    for seed in range(20):
        made, name = XmlGenerator(seed), f"s{seed}"
        site.create(made.dtd(), made.document(), name=name)
        if site.codes(name) == [] and site.run("info", name, "--json").json["records"]:
            changed += edit_at_random(site, name, random.Random(seed), 4)
            assert oracles.xmllint_accepts(site.write("out.xml", site.dump(name=name))), seed
    assert changed > 20


@pytest.mark.parametrize(
    "files",
    [
        (FOLDER / "harbour.dtd", FOLDER / "harbour.xml"),
        (needs.CORPUS / "freedict-tei-p5/freedict-P5.dtd", needs.CORPUS / "freedict-tei-p5/san-deu.tei"),
        (needs.CORPUS / "xdxf/xdxf_strict.dtd", needs.CORPUS / "xdxf/rev34.xml"),
        (needs.CORPUS / "verbnet/vn_class-3.dtd", needs.CORPUS / "verbnet/put-9.1.xml"),
    ],
    ids=["harbour", "tei", "xdxf", "verbnet"],
)
@pytest.mark.corpus
def test_on_real_models(site, files):
    site.run("create", "s", *map(needs.file, files))
    assert edit_at_random(site, "s", random.Random(1), 20) > 8
    dump = oracles.etree.fromstring(site.dump().encode(), oracles.etree.XMLParser(resolve_entities=False))
    assert oracles.etree.DTD(str(files[0])).validate(dump)
    assert site.codes() == []


@pytest.mark.corpus
def test_on_sgml_as_opensp_judges_it(site):
    site.run("create", "s", needs.corpus("parole-style/spanish.sgml"))
    assert edit_at_random(site, "s", random.Random(1), 40) > 8
    site.write("parole.dtd", needs.corpus("parole-style/parole.dtd").read_bytes())
    assert oracles.esis(site.write("out.sgml", site.dump()))[-1] == "C"
