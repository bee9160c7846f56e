"""Problems are stored as codes with parameters. Those that format 3 stored in English are converted."""

import json
import zipfile

import pytest

from customisation.messages import CATALOGUE, Message, any_of, some_of
from customisation.problem_messages import CHILD_MISSING, TEXT_MISPLACED
from lsdp.store.models import Problem
from lsdp.store.schema import english_problems
from tests.support import needs
from tests.support.samples import DTD, entry, lexicon

SLOW = (
    "It could not be checked. The pattern (a+)+ takes too long. An admin can simplify it in the customisation: "
    "avoid large counts, and one repeat inside another, as in (a+)+."
)
# The English of each kind of problem, as it used to be stored, with the code that it must get.
SENTENCES = {
    "<odd> is not in the DTD. Rename or remove it, or declare it.": "element-undeclared",
    "<gap> must be empty. Move its content elsewhere.": "must-be-empty",
    "<e> lacks <a>, <b>, <c>, <d>, <f>, <g>, <h>, <i> or 5 more. Add one.": "child-missing",
    "<entry> needs <hw> or <form> before <sense>. Add one.": "child-missing-before",
    "<note> is excluded inside <note>. Move or remove it.": "child-excluded",
    "<Loan> has <year> twice. Merge the two.": "child-repeated",
    "<hw> may not stand here in <entry>. Move or remove it.": "child-misplaced",
    "<hw> may not stand here in <entry>. Move it, or use <sense>.": "other-child-expected",
    "<e> may not hold the text “5% “<a>”\n𐌰 %(x)s” here. Put it in an element, or remove it.": "text-misplaced",
    "<entry> has no attribute xml:lang in the DTD. Remove it, or declare it.": "attribute-undeclared",
    "<ref> needs the attribute to. Add it.": "attribute-missing",
    "The text of <year> is “”. It must be a whole number.": "text-wrong",
    f"n of <e> is “aaa”. {SLOW}": "attribute-unchecked",
    f"The text of <e> is “aaa”. {SLOW}": "text-unchecked",
    "The ID “ok” of <sense> is already in use. Give it another.": "id-duplicate",
    "see of <e> points to “x”, and nothing has that ID. Correct it, or load the document that has it.": (
        "reference-dangling"
    ),
    "see of <e> points to “x”, which is not <entry> or <sense>. Point it at one.": "reference-target",
    "The entity &what; is not declared. Declare it in the DTD, or write its text.": "entity-undeclared",
    "&part; stands for a file that was not loaded with the document. Load the two together.": "entity-unread",
    "</p> ends nothing: no such element is open here. Remove it, or add its start tag.": "tag-stray",
    "The end tag of <p> may not be left out. A dump supplies it.": "tag-missing",
    "The DOCTYPE names <other>, but the root is <lexicon>. Correct one of them.": "root-mismatch",
    'The file says standalone="yes", but needs its DTD to tell layout from text. Remove the claim.': "not-standalone",
    "The id “a1” is already in use here. Give it another.": "agraph.id-in-use",
    "The graph has no anchor “a9”. Name one that it has.": "agraph.no-such-anchor",
    "It has two features of one name. Merge them, or rename one.": "agraph.feature-repeated",
    "Annotations of this type go round in a circle. Turn or remove one.": "agraph.cycle",
    "“x” is not the UID of a variety. Write a code of ISO 639 and a number, as in eng-000.": "panlex.not-a-uid",
    "ger is not a code of ISO 639-3 or 639-5. Write deu-000.": "panlex.other-language-code",
    "zzq is not a code of ISO 639-3 or 639-5. Correct it; qaa to qtz are free for local use.": (
        "panlex.unknown-language-code"
    ),
    "An expression needs a text, with no stray spaces. Mend it.": "panlex.bad-expression",
    "<meaning> already has this <denotation>. Remove one of the two.": "panlex.child-repeated",
    "The range ends before it begins. Swap its ends.": "panlex.range-backwards",
    "The id is a path that begins with salt:/. Write it as salt:/corpus/name.": "salt.id-not-a-path",
    "The id “salt:/c” is already in use. Give it another.": "salt.id-in-use",
    "A document has only one timeline. Move the relations of this one to the first.": "salt.second-timeline",
    "This <order> is part of a cycle with others of its type. Turn or remove one.": "salt.relation-cycle",
    "This layer lies inside itself, in a cycle. Take it out of one of its layers.": "salt.layer-cycle",
    "Here are two labels “pos” in one namespace. Rename one.": "salt.label-repeated",
    "The key “a b” is in use, or is not one word. Give it another.": "salt.bad-key",
    "The document has no layer “l”. Name one that it has.": "salt.no-such-layer",
    "The source “t” is not in this document, and a relation cannot lead to another. Name a node that it has.": (
        "salt.no-such-node"
    ),
    "The target of <dominance> must be <token> or <span> or <structure>. Name one that is.": "salt.wrong-node",
    "The range “3 to 1” must run forwards, from 0 on. Correct it.": "salt.range-backwards",
    "The range “3 to 99” must run forwards, between 0 and 12. Correct it.": "salt.range-out-of-bounds",
    "Something that no release wrote: 100% {odd}.": "literal",
    "": "literal",
}
REQUIREMENTS = {
    "a name, which begins with a letter and has no spaces": "name",
    "one word of letters, digits, dots or hyphens": "token",
    "one word that begins with a digit": "number-token",
    "a whole number": "whole-number",
    "a number such as 2.5, of at most 15 digits": "decimal",
    "true or false": "boolean",
    "a date such as 2002-05-29": "date",
    "an entity declared with NDATA": "unparsed-entity",
    "a list of one or more, each a whole number": "list-of",
    "at least 2 characters long": "long-enough",
    "at most 4 characters long": "short-enough",
    "of the pattern [a-z]+ or <b>": "of-pattern",
    "“1”": "exactly",
    "n, v or adj": "one-of",
    "a, b, c, d, e, f, g, h or 12 more": "one-of",
}
OLD_ENGLISH = [*SENTENCES, *(f"pos of <entry> is “N”. It must be {wanted}." for wanted in REQUIREMENTS)]


def backup_with_english_problems(path):
    with zipfile.ZipFile(needs.PROJECT / "tests/fixtures/format-3/s.lsdp") as old, zipfile.ZipFile(path, "w") as new:
        tables = json.loads(old.read("lsdp-backup.json"))["tables"]
        member = f"tables/{list(tables).index('lsdp_problem')}.jsonl"
        for name in set(old.namelist()) - {member}:
            new.writestr(name, old.read(name))
        common = {"document_id": 1, "record_id": None, "row": 0, "line": 0, "column": 0, "code": "rule-broken"}
        lines = []
        for number, english in enumerate(OLD_ENGLISH, 1):
            row = common | {"id": number, "message": english}
            lines.append(json.dumps([row.get(column, "") for column in tables["lsdp_problem"]]) + "\n")
        new.writestr(member, "".join(lines))
    return path


def test_an_upgrade_gives_every_kind_of_problem_its_code_and_keeps_its_words(any_site, tmp_path, monkeypatch):
    monkeypatch.setattr(english_problems, "_BATCH_SIZE", 7)
    any_site.run("restore", "s", backup_with_english_problems(tmp_path / "old.lsdp"))
    with any_site.store() as store:
        english_problems.encode_english_problems(store)  # A second time changes nothing.
        problems = list(store.objects(Problem).order_by("id"))
    assert [problem.message for problem in problems] == OLD_ENGLISH
    sentences, values = problems[: len(SENTENCES)], problems[len(SENTENCES) :]
    assert [problem.message_code for problem in sentences] == list(SENTENCES.values())
    assert [problem.parameters["wanted"]["code"] for problem in values] == list(REQUIREMENTS.values())
    assert sentences[3].parameters == {"element": "entry", "elements": ["hw", "form"], "child": "sense"}


def test_the_json_has_the_words_and_the_parameters(site):
    site.create(DTD, lexicon(entry("x", attributes=' pos="N"')))
    (problem,) = site.problems()
    assert problem["message"] == "pos of <entry> is “N”. It must be n or v."
    assert problem["message_code"] == "attribute-wrong"
    wanted = {"code": "one-of", "parameters": {"choices": ["n", "v"]}}
    assert problem["parameters"] == {"attribute": "pos", "element": "entry", "value": "N", "wanted": wanted}


@pytest.mark.parametrize(
    ("elements", "said"),
    [
        (some_of("a"), "A"),
        (some_of("abcdefghi"), "A, B, C, D, E, F, G, H or I"),
        (some_of("abcdefghij"), "A, B, C, D, E, F, G, H or 2 more"),
        (any_of("abc"), "A or B or C"),
    ],
)
def test_lists_of_elements_are_worded_by_their_labels(elements, said):
    assert CHILD_MISSING(element="e", elements=elements).worded(str.upper) == f"E lacks {said}. Add one."


def test_a_tag_inside_a_value_is_not_taken_for_an_element():
    assert "E may not hold the text “<b>”" in TEXT_MISPLACED(element="e", text="<b>").worded(str.upper)


def test_a_message_of_a_module_that_is_gone_still_shows_what_it_holds():
    assert "gone.rule" not in CATALOGUE
    assert str(Message("gone.rule", (("value", "x"),))) == 'gone.rule {"value":"x"}'
