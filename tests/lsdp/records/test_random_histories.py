"""No sequence of changes adds a duplicate ID or a dangling reference unasked. libxml2 reads the dumps."""

import os
import random
from collections import Counter
from contextlib import suppress

import pytest
from lxml import etree

from customisation.errors import Refusal
from lsdp.drafts import standalone_xml
from lsdp.drafts.context import EditContext
from lsdp.query.guided.querystring import read_query
from lsdp.records import deleting, saving
from lsdp.records.bulk.applying import bulk_edit, preview
from lsdp.records.bulk.operations import read_operation
from lsdp.records.bulk.undoing import undo
from lsdp.store.access import OPERATOR, Role
from lsdp.store.models import BulkEdit, Document, Record, Revision
from lsdp.store.rows.to_trees import read_record
from tests.support.samples import DTD, entry, lexicon
from tests.support.team import RECORDS, member

# So few that they keep colliding.
IDS = ["a", "b", "c", "d", "e", "a.1", "b.1", "c.1", "a-2"]
START = lexicon(
    entry("a", more='<sense id="a.1">x</sense>', attributes=' see="b"'),
    entry("b", more='<sense id="b.1"><ref to="a.1">x</ref></sense>'),
    entry("c", more='<sense id="c.1">x</sense>', attributes=' see="a c.1"'),
    entry("d"),
)
BULK_EDITS = [
    ("element=entry", {"verb": ["delete"]}),
    ("element=entry&c1=hw&c1.test=is&c1.v=a", {"verb": ["delete"]}),
    ("element=entry&c1=hw&c1.test=is&c1.v=c", {"verb": ["delete"]}),
    ("element=sense", {"verb": ["delete"]}),
    ("element=ref", {"verb": ["delete"]}),
    ("element=entry", {"verb": ["clear"], "path": ["@see"]}),
    ("element=entry", {"verb": ["add"], "path": ["sense"], "value": ["new"]}),
    ("element=entry", {"verb": ["set"], "path": ["@see"], "value": ["d"]}),
]
STEPS = 60
SEEDS = int(os.environ.get("LSDP_TEST_HISTORIES", 2))


class Team:
    """Changes a station at random by every way in. A step returns True if it agreed to break links."""

    def __init__(self, site, seed):
        self.site = site
        self.chance = random.Random(seed)
        self.api = member("program", Role.EDITOR)
        self.drafts = []
        # The IDs that are pointed to in vain: now, and before each bulk edit.
        self.dangling = set()
        self.dangling_before = {}

    def step(self):
        ways = [self.create, self.create, self.put, self.put, self.delete, self.restore, self.restore]
        ways += [self.open_draft, self.save_draft, self.bulk_edit, self.undo, self.load, self.load_sheet]
        way = self.chance.choice(ways)
        is_asked = False
        with suppress(Refusal), self.site.store() as store:
            is_asked = way(store)
        return way.__name__, is_asked

    def create(self, store):
        self.answered(self.api.post(RECORDS, self.new_entry(), "application/xml"))

    def put(self, store):
        record = self.any_of(store, Record)
        body = self.changed(store, record)
        self.answered(
            self.api.put(f"{RECORDS}/{record.identifier}", body, "application/xml", headers={"If-Match": "*"})
        )

    def delete(self, store):
        record = self.any_of(store, Record)
        agrees = self.chance.random() < 0.3
        deleting.delete_record(store, record.key, record.change, OPERATOR, consents=agrees)
        return agrees

    def restore(self, store):
        revision = self.any_of(store, Revision)
        try:
            deleting.restore(store, revision, OPERATOR)
        except saving.NeedsConsent:
            if self.chance.random() < 0.3:
                return bool(deleting.restore(store, revision, OPERATOR, consents=True))
        return False

    def open_draft(self, store):
        record = self.any_of(store, Record)
        self.drafts.append(standalone_xml.context_from_xml(store, self.changed(store, record).encode(), record).draft)

    def save_draft(self, store):
        """It is merged with all that has happened since it was opened."""
        if not self.drafts:
            return False
        desk = EditContext(store, self.drafts.pop(0))
        answers = saving.Answers()
        try:
            saving.save(desk, OPERATOR, answers)
        except saving.Clashing as clashing:
            choices = {clash.name: self.chance.choice(["mine", "theirs"]) for clash in clashing.conflicts}
            saving.save(desk, OPERATOR, saving.Answers(choices, clashing.seen))
        except saving.NeedsConsent as question:
            saving.save(desk, OPERATOR, saving.Answers(consents=True))
            return "nowhere" in question.message or "point to nothing" in question.message
        return False

    def bulk_edit(self, store):
        address, parameters = self.chance.choice(BULK_EDITS)
        query = read_query(store.model, address)
        operation = read_operation(store.model, query.element, parameters)
        report = bulk_edit(store, query, operation, preview(store, query, operation).fingerprint, OPERATOR)
        self.dangling_before[report.edit] = self.dangling

    def undo(self, store):
        edit = self.any_of(store, BulkEdit)
        undo(store, edit.pk, OPERATOR)
        # To undo is to ask for what the edit found, faults included.
        self.dangling |= self.dangling_before.get(edit.pk, set())

    def load(self, store):
        """The file is valid by itself."""
        first, second, third = self.chance.sample(IDS, 3)
        file = lexicon(
            entry(first, more=f'<sense id="{second}">x</sense>'), entry(third, attributes=f' see="{second}"')
        )
        choice = self.chance.choice(["fail", "skip", "replace"])
        outcome = self.site.load(file, "--on-conflict", choice, status=None)
        assert outcome.status in (0, 2)
        # A record that is skipped may leave the file's other one without its target. The load reports that.
        return outcome.status == 0 and "reference-dangling" in outcome.err

    def load_sheet(self, store):
        path = self.site.write("more.csv", f"id,hw\n{self.chance.choice(IDS)},{self.chance.choice(IDS)}\n")
        options = ["--map", "id=@id", "--map", "hw=hw", "--on-conflict", self.chance.choice(["skip", "replace"])]
        assert self.site.run("load", "s", path, *options, status=None).status in (0, 2)
        if edit := store.objects(BulkEdit).order_by("change").last():
            self.dangling_before.setdefault(edit.pk, self.dangling)

    def any_of(self, store, kind):
        found = list(store.objects(kind).order_by("pk"))
        if not found:
            raise Refusal("There is none.")
        return self.chance.choice(found)

    def new_entry(self):
        headword = self.chance.choice("abcde")
        own = self.chance.choice(["", f' id="{headword}"'])
        sense = self.chance.choice(["", f' id="{self.chance.choice(IDS)}"'])
        return f"<entry{own}><hw>{headword}</hw><sense{sense}>new</sense></entry>"

    def changed(self, store, record):
        tree = etree.fromstring(standalone_xml.as_xml(store, read_record(store, record.key)))
        senses, identifier = tree.findall("sense"), self.chance.choice(IDS)
        match self.chance.randrange(6):
            case 0:
                self.chance.choice([tree, *senses]).set("id", identifier)
            case 1 if senses:
                tree.remove(self.chance.choice(senses))
            case 2:
                tree.set("see", identifier)
            case 3:
                etree.SubElement(etree.SubElement(tree, "sense"), "ref", to=identifier).text = "x"
            case 4:
                tree.attrib.pop("see", None)
            case _:
                etree.SubElement(tree, "sense", id=identifier).text = "y"
        return etree.tostring(tree, encoding="unicode")

    def answered(self, response):
        assert response.status_code in (200, 201, 404, 409, 422), response.text

    def faults(self):
        """The IDs that are held twice, and those that are pointed to in vain."""
        with self.site.store() as store:
            names = list(store.objects(Document).values_list("name", flat=True))
        parser = etree.XMLParser(collect_ids=False)
        roots = [etree.fromstring(self.site.dump("--document", name).encode(), parser) for name in names]
        ids = Counter(value for root in roots for value in root.xpath("//@id"))
        targets = {target for root in roots for value in root.xpath("//@see | //@to") for target in value.split()}
        return {value for value, count in ids.items() if count > 1}, targets - ids.keys()

    def work(self):
        steps = []
        for _ in range(STEPS):
            way, is_asked = self.step()
            steps.append(way)
            duplicates, dangling = self.faults()
            assert not duplicates, steps
            assert is_asked or dangling <= self.dangling, steps
            self.dangling = dangling


@pytest.mark.parametrize("seed", range(SEEDS))
def test_no_sequence_of_changes_adds_a_duplicate_id_or_a_dangling_reference_unasked(any_site, seed):
    any_site.create(DTD, START)
    team = Team(any_site, seed)
    team.work()
    with any_site.store() as store:
        assert store.objects(Revision).count() > 10
    assert ("reference-dangling" in any_site.codes()) == bool(team.dangling)
