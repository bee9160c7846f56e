import pytest

from tests.support.editor import key_of
from tests.support.samples import DTD, entry, lexicon

GLOSSED = DTD.replace("sense (#PCDATA | b | ref | sense)*", "sense (b*)")


def document(senses):
    inside = ("".join(f"<b>{each}</b>" for each in sense) for sense in senses)
    return lexicon(entry("e", more="".join(f"<sense>{each}</sense>" for each in inside)))


@pytest.mark.parametrize(
    ("before", "text", "after"),
    [
        ([["a", "b"], ["c"]], "a | b | c | d", [["a", "b"], ["c", "d"]]),
        ([["a", "b"], ["c"]], "y | z | a | x | b | c", [["y", "z", "a", "x", "b"], ["c"]]),
        ([["a", "b"], ["p | q"]], "A | b | p | q", [["A", "b"], ["p | q"]]),
        ([["ring", "right"], ["symbol used"]], "ring | sign used", [["ring"], ["sign used"]]),
        ([["a", "b"], ["symbol used"]], "a | b | sign used | dot", [["a", "b"], ["sign used", "dot"]]),
        ([["ring", "bell"], ["dot"]], "new | rings | bell | dot", [["new", "rings", "bell"], ["dot"]]),
        ([["one\ntwo"]], "one two!", [["one\ntwo!"]]),
    ],
)
def test_a_cell_with_several_values_changes_only_those_that_were_changed(site, admin_client, before, text, after):
    site.create(GLOSSED, document(before))
    key, shown = key_of(site, "e"), " | ".join(each for sense in before for each in sense).replace("\n", " ")
    given = {"query": "element=entry&col1=sense&col1=b", "row": key, "record": key, "column": 0, "shown": shown}
    assert admin_client.post("/s/s/queries/table/write/", given | {"text": text}).json() == {"cells": [text]}
    assert site.dump() == document(after)


@pytest.mark.parametrize("text", ["a | b | new | c", "a | new"])
def test_a_value_that_could_be_of_two_senses_is_refused(site, admin_client, text):
    site.create(GLOSSED, before := document([["a", "b"], ["c"]]))
    key = key_of(site, "e")
    given = {"query": "element=entry&col1=sense&col1=b", "row": key, "record": key, "column": 0, "shown": "a | b | c"}
    answer = admin_client.post("/s/s/queries/table/write/", given | {"text": text}).json()
    assert "“new” could belong to more than one sense" in answer["error"]
    assert site.dump() == before
