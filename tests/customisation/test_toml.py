import tomllib
from dataclasses import fields

import pytest

from customisation.errors import Refusal
from customisation.paths import Route, Step, parse_path
from customisation.settings import AttributeSettings, Customisation, ElementSettings, StationSettings, Style, ValueType
from customisation.toml import read_customisation, write_customisation
from tests.support import needs

TEXT = """[station]
language = "es"
alphabet = "a b c ch d"

[elements.Word]
record = true
headword = "feat[@att='written/form']/@val | Form/Spelling"

[elements.Word.attributes.uses]
targets = ["Use"]

[elements."a.b".attributes.rank]
type = "integer"
"""


def test_what_is_read_is_written_again():
    assert tomllib.loads(write_customisation(read_customisation(TEXT))) == tomllib.loads(TEXT)


def test_a_path_is_steps_tests_and_alternatives():
    assert parse_path("feat[@att='a|b']/@val | . | @id").routes == (
        Route((Step("feat", ("att", "a|b")),), "val"),
        Route(),
        Route((), "id"),
    )


@pytest.mark.parametrize("text", ["", "a/", "@a/b", "a[1]", "a |", "a b"])
def test_what_is_not_a_path_is_refused(text):
    with pytest.raises(Refusal, match="is not a path"):
        parse_path(text)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("record = true", "recrod = true", "c.toml:6:1: .*Did you mean “record”"),
        ("record = true", 'record = "yes"', "c.toml:6:1: .*true or false"),
        ('"integer"', '"intger"', "c.toml:13:1: .*Did you mean “integer”"),
        ('["Use"]', '"Use"', "c.toml:10:1: .*a list"),
        ('"es"', "es", "c.toml:2:12: This is not TOML"),
        ("record =", "record\u00a0=", "c.toml:6:7: .*at a no-break space"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_remedy(old, new, said):
    with pytest.raises(Refusal, match=said):
        read_customisation(TEXT.replace(old, new), "c.toml")


def test_a_choice_wins_over_a_default_even_when_it_is_false():
    chosen = Customisation().with_element("a", record=False)
    merged = chosen.over(Customisation().with_element("a", record=True, label="A"))
    assert (merged.element("a").record, merged.element("a").label) == (False, "A")


@pytest.mark.parametrize("kind", [StationSettings, ElementSettings, AttributeSettings])
def test_every_setting_is_documented(kind):
    manual = (needs.PROJECT / "docs/customisation.md").read_text()
    names = [each.name for each in fields(kind) if each.name != "attributes"]
    assert [name for name in (*names, *Style, *ValueType) if f"{name}`" not in manual] == []
