import os
import re
import subprocess
import sys

import pytest

from lsdp.mile import Contradiction, Position, Refusal, Side, open_bilingual
from lsdp.store.models import Record
from tests.support import needs
from tests.support.mile import create_layer, create_lexicons, pair
from tests.support.queries import page, words


@pytest.fixture
def empty(site):
    create_lexicons(site)
    create_layer(site)
    return site


def test_every_method_is_stored_and_read_again_and_the_lexicons_stay_as_they_were(any_site):
    create_lexicons(any_site)
    create_layer(any_site)
    before = [any_site.dump(name=each) for each in ("english", "spanish")]
    with pair("know", "saber") as (mile, station):
        source, target, human = mile.source, mile.target, {"type": "person"}
        added = mile.new_position(Side.TARGET, "oblique", "PP", is_optional=True)
        mile.link_arguments(source.arguments[0], target.arguments[0]).link_positions(
            source.positions[1], target.positions[1]
        )
        mile.add_sem_feature_to_unit(source.unit, {"a": "<&>"}).add_sem_feature_to_argument(source.arguments[0], human)
        mile.add_sem_feature_to_head(source.head, {"b": "1"}).add_synt_feature_to_head(target.head, {"mood": "x"})
        mile.add_sem_feature_to_position(source.positions[0], human).add_synt_feature_to_position(
            target.positions[0], {"c": "1"}
        )
        mile.add_sem_feature_to_syntagma(source.positions[1].syntagma("NP"), {"type": "fact"})
        mile.add_synt_feature_to_syntagma(target.positions[1].syntagma("Clause"), {"mood": "indicative"})
        mile.prohibit_syntagma(source.positions[1].syntagma("Clause")).change_position_status(target.positions[1], True)
        mile.add_synt_position(target.description, added).lexicalize_position(added, station.target.word("verdad"))
        mile.lexicalize_syntagma(source.positions[1].syntagma("NP"), station.source.word("truth"))
        mile.note = "A note."
        assert len({each.method for each in mile.conditions}) == 14
        (again,) = station.correspondences(station.save(mile).target.word)
        assert (set(again.conditions), again.note, again.id) == (set(mile.conditions), "A note.", "M-know")
        assert station.save(again).seen == mile.seen
    assert any_site.codes() == []
    assert [any_site.dump(name=each) for each in ("english", "spanish")] == before


def test_contradictions_are_refused_in_words_and_add_nothing(empty):
    with pair("know", "gustar") as (mile, station):
        source, target, truth = mile.source, mile.target, station.source.word("truth")
        phrase, clause = source.positions[1].syntagmas
        mile.prohibit_syntagma(clause).add_sem_feature_to_unit(source.unit, {"type": "fact"})
        mile.link_arguments(source.arguments[0], target.arguments[1]).change_position_status(target.positions[0], True)
        refused = {
            "Clause in position 1 (object) of “know” is both prohibited and lexicalised": lambda: (
                mile.lexicalize_syntagma(clause, truth)
            ),
            "is both prohibited and given a feature": lambda: mile.add_synt_feature_to_syntagma(clause, {"a": "b"}),
            "Position 7 is not in the frame of “know”": lambda: mile.lexicalize_position(
                Position(Side.SOURCE, 7), truth
            ),
            "is prohibited, yet it is obligatory": lambda: mile.prohibit_syntagma(phrase),
            "cannot have both type: fact and type: food": lambda: mile.add_sem_feature_to_unit(
                source.unit, {"x": "y", "type": "food"}
            ),
            "so it cannot have preposition: de": lambda: mile.add_synt_feature_to_syntagma(
                target.positions[1].syntagmas[0], {"preposition": "de"}
            ),
            "both optional and obligatory": lambda: mile.change_position_status(target.positions[0], False),
            "Argument 0 of “know” is linked twice": lambda: mile.link_arguments(
                source.arguments[0], target.arguments[0]
            ),
            "the arguments that fill them are linked elsewhere": lambda: mile.link_positions(
                source.positions[0], target.positions[0]
            ),
            "already has a position 1": lambda: mile.add_synt_position(source.description, Position(Side.SOURCE, 1)),
            "is a word of the source lexicon": lambda: mile.lexicalize_position(target.positions[0], truth),
            "goes from the source to the target": lambda: mile.link_positions(target.positions[0], source.positions[0]),
        }
        for said, attempt in refused.items():
            with pytest.raises(Contradiction, match=re.escape(said)):
                attempt()
        assert len(mile.conditions) == 4


def test_the_same_correspondence_is_not_saved_twice_nor_one_over_anothers_change(empty, admin_client):
    with pair("dog", "perro") as (mile, station):
        station.save(mile)
        with pair("dog", "perro") as (twin, _), pytest.raises(Refusal, match="already has just this"):
            station.save(twin)
        form = page(admin_client, f"mile/encode/?entry={mile.key}").get_element_by_id("encoding")
        mile.note = "theirs"
        station.save(mile)
    refused = admin_client.post("/s/s/mile/save/", dict(form.form_values()) | {"note": "mine"})
    assert "Someone has changed this correspondence" in refused.text
    assert 'value="mine"' in refused.text
    assert "<Note>theirs</Note>" in empty.dump()


def test_a_comment_in_an_entry_outlives_a_change(site):
    create_lexicons(site)
    sides = (
        '<Source spelling="dog" semu="USEM-dog-1"><!-- why --></Source><Target spelling="perro" semu="usem-perro-1"/>'
    )
    create_layer(site, site.write("l.xml", f'<Mile><MileEntry id="x">{sides}</MileEntry></Mile>'))
    with open_bilingual("s") as station:
        (mile,) = station.correspondences(station.target.word("perro"))
        station.save(mile.add_sem_feature_to_unit(mile.source.unit, {"type": "animal"}))
    assert re.search("AddSemFeatureToUnit.*<!-- why -->", site.dump(), re.DOTALL)


def test_only_the_methods_that_apply_are_offered(empty, admin_client):
    def offered(source, target, **more):
        with pair(source, target) as (mile, _):
            given = {"source": mile.source.word.row, "target": mile.target.word.row, **more}
        return {
            each.get("value").removeprefix("open ")
            for each in page(admin_client, "mile/encode/", data=given).xpath(
                "//*[@class='additions']/button[@value!='in-order']"
            )
        }

    of_units = {"UNIT_FEATURE source", "UNIT_FEATURE target"}
    assert offered("dog", "perro") == of_units
    assert offered("like", "gustar") == of_units | {
        "LINK_ARGUMENTS source",
        "ARGUMENT_FEATURE source",
        "ARGUMENT_FEATURE target",
    }
    assert (
        len(offered("like", "gustar", **{"source.frame": "USYN-like-1", "target.frame": "USYN-gustar-1"})) == 2 + 12 * 2
    )


def test_a_word_is_typeset_with_its_frames_and_senses_and_its_xml_leads_on(empty, admin_client):
    shown = page(admin_client, "/s/english/?q=like")
    assert "like verb inflection past in -d to find pleasant (experiencer [person], stimulus)" in words(shown)
    assert "NP subject NP object John likes wine." in words(shown)
    with empty.store("english") as store:
        key = store.objects(Record).get(identifier="UM-like").key
    onward = page(admin_client, f"mile/xml/?key={key}").xpath("//pre/button[.='USYN-like-1']/@hx-get")[0]
    assert '<SynU id="USYN-like-1"' in words(page(admin_client, onward))


def test_the_guides_script_runs(tmp_path):
    script = re.search(r"```python\n(.*?)```", (needs.PROJECT / "docs/mile.md").read_text(), re.DOTALL)[1]
    demo = "import lsdp.mile; from lsdp.stations.site import prepare_site; "
    demo += "from lsdp.examples.stations import create_examples"
    environment = {**os.environ, "LSDP_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "lsdp.settings"}
    done = subprocess.run(
        [sys.executable, "-c", f"{demo}; prepare_site(); create_examples()\n{script}"],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.stdout == "escribir True ['Ana', 'a letter']\n", done.stderr
