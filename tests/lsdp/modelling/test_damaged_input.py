"""Damaged input gives a station that works, or a refusal with its place: never a traceback or a hang.

LSDP_TEST_SEEDS=FIRST:END tries other seeds than the few usual ones.
"""

import os
import random
import re
import signal
import tomllib
import traceback
from datetime import date, time

import pytest
import tomli_w

from tests.generator.dtd.test_parser import SGML as SGML_FEATURES
from tests.lsdp.markup import test_sgml
from tests.lsdp.markup.test_mutations import SCRAPS
from tests.support import samples
from tests.support.damage import DELIMITERS, NUMBERS, ODD_CHARACTERS, damaged

SEEDS = range(*map(int, os.environ.get("LSDP_TEST_SEEDS", "0:30").split(":")))
HANG_SECONDS = 120
KEYWORDS = [
    *SCRAPS,
    "EMPTY",
    "ANY",
    "ID",
    "IDREFS",
    "ENTITY",
    "NOTATION",
    "#FIXED",
    "#CONREF",
    "#DEFAULT",
    "&#RE;",
    "O",
]
XML_DTD = f"""<!ENTITY % inline "b | ref"> <!ENTITY % on "INCLUDE"> <!-- A comment. -->
<![%on;[ <!ELEMENT usage (#PCDATA | %inline;)*> ]]>
<!NOTATION png SYSTEM "png"> <!ENTITY map SYSTEM "map.png" NDATA png> <!ENTITY both "&n; &#38;#60;">
<!ATTLIST usage picture ENTITY #IMPLIED kind NOTATION (png) #IMPLIED xml:lang NMTOKEN #FIXED "en" say CDATA "&both;">
{samples.DTD}"""
SGML_DOCUMENT = (
    '<!DOCTYPE list SYSTEM "m.dtd" [ <!ENTITY own "mine"> ]>\n'
    + "".join(text for text, _ in test_sgml.VALID)
    + "<entry>&own;<![ %draft; [ <entry>gone ]]><?page 2><!-- end -->"
)
PATHS = ["hw", "sense[@note='a b']/ref/@to | hw | @id", "sense/sense/b | .", 'sense[@id="bank1"]']
SETTINGS = """[station]
language = "es"
alphabet = "a b c ch d"
main = "entry"
statuses = ["draft", "done"]
[groups]
words = ["entry", "sense"]
[elements.entry]
record = true
headword = "hw"
gloss = "sense"
id_pattern = "{headword}-{n}"
table = "word"
[elements.entry.attributes.pos]
vocabulary = {n = "noun", v = "verb"}
open = false
styles = {v = "hidden"}
[elements.entry.attributes.see]
targets = ["words"]
[elements.sense]
label = "Meaning"
label_from = "note"
numbering = "a"
before = "("
[elements.sense.attributes.note]
type = "integer"
indexed = true
[elements.hw]
language = "en"
text = {pattern = "[a-z]{1,20}", min_length = 1, max_length = 20}
[elements.b]
inherits = "hw"
style = "bold"
"""
WRONG_VALUES = [
    *(True, False, 0, -1, 2**63, 1.5, float("nan"), date(2002, 5, 29), time(12), [], [1], [[]], [""], ["a", "a"], {}),
    *({"a": {}}, {"": ""}, [{"a": 1}], "", " ", "x" * 5000, "entry", "sense", "lexicon", "lsdp_record", "@id", "date"),
    *DELIMITERS[:12],
    *ODD_CHARACTERS,
    *NUMBERS[:4],
]
MORE_KEYS = [
    *(("station", key) for key in ("palette", "unchecked")),
    *(("elements", name, key) for name in ("lexicon", "sense", "hw") for key in ("record", "table", "inherits")),
    *(("modules", name) for name in ("mile", "corpus", "panlex", "cellar", "other")),
]


def key_paths(table):
    for key, value in table.items():
        yield (key,)
        if isinstance(value, dict):
            yield from ((key, *rest) for rest in key_paths(value))


def settings_with(keys, value):
    tables = holder = tomllib.loads(SETTINGS)
    for key in keys[:-1]:
        holder = holder.setdefault(key, {})
    holder[keys[-1]] = value
    return tomli_w.dumps(tables)


def bad_syntax(rng):
    return damaged(SETTINGS, rng, ["true", "inf", "1979-05-27", "\\u0000", "\\ud800"])


def bad_value(rng):
    keys = rng.choice([*key_paths(tomllib.loads(SETTINGS)), *MORE_KEYS])
    return settings_with(keys, rng.choice(WRONG_VALUES))


def bad_path(rng):
    path = damaged(rng.choice(PATHS), rng, ["..", "//", "/@", "sense/" * 2000, "text()"])
    return settings_with(("elements", "entry", rng.choice(["headword", "gloss"])), path)


MARKUP = {
    "xml dtd": lambda rng: {"m.dtd": damaged(XML_DTD, rng, KEYWORDS), "d.xml": samples.LINKED},
    "sgml dtd": lambda rng: {"m.dtd": damaged(test_sgml.DTD, rng, KEYWORDS), "d.sgm": SGML_DOCUMENT},
    "dtd alone": lambda rng: {"m.dtd": damaged(rng.choice([SGML_FEATURES, XML_DTD]), rng, KEYWORDS)},
    "sgml": lambda rng: {"m.dtd": test_sgml.DTD, "d.sgm": damaged(SGML_DOCUMENT, rng, KEYWORDS)},
    "xml": lambda rng: {"m.dtd": XML_DTD, "d.xml": damaged(samples.LINKED, rng, KEYWORDS)},
}


def faults_in(attempt):
    """What went wrong with each seed, so that one run shows it all."""

    def give_up(*_):
        raise AssertionError("It hangs.")

    faults = []
    handler = signal.signal(signal.SIGALRM, give_up)
    for seed in SEEDS:
        signal.alarm(HANG_SECONDS)
        try:
            attempt(random.Random(seed), f"s{seed}")
        except Exception as error:
            where = traceback.extract_tb(error.__traceback__)[-1]
            faults.append(f"seed {seed}: {where.filename}:{where.lineno}: {error!r:.300}")
        finally:
            signal.alarm(0)
    signal.signal(signal.SIGALRM, handler)
    return "\n".join(faults)


def is_accepted(outcome):
    if outcome.status:
        assert outcome.status == 2, outcome.err
        assert re.search(r"^\S+\.(dtd|xml|sgm|toml):\d+:\d+: ", outcome.err, re.MULTILINE), outcome.err
        assert len(outcome.err) < 2000, outcome.err
    return not outcome.status


@pytest.mark.parametrize("kind", MARKUP)
def test_damaged_markup_gives_a_station_or_a_place(site, kind):
    def attempt(rng, name):
        files = [site.write(f"{name}/{file}", text) for file, text in MARKUP[kind](rng).items()]
        if not is_accepted(site.run("create", name, *files, status=None)):
            return
        assert site.run("validate", name, status=None).status in (0, 1)
        written = site.write(f"{name}-written/m.dtd", site.run("schema", name).out)
        if not site.run("info", name, "--json").json["documents"]:
            site.run("create", f"{name}-again", written)
            return
        dump = site.dump(name=name)
        site.run("create", f"{name}-again", files[0], site.write(f"{name}/again/{files[1].name}", dump))
        assert site.dump(name=f"{name}-again") == dump, "The dump does not load as itself."

    faults = faults_in(attempt)
    assert not faults, faults


@pytest.mark.parametrize("settings_of", [bad_syntax, bad_value, bad_path])
def test_damaged_settings_are_applied_or_refused_with_a_place(site, admin_client, settings_of):
    site.create(samples.DTD, samples.LINKED)

    def attempt(rng, name):
        file = site.write("s.toml", settings_of(rng))
        if rng.random() < 0.5:
            outcome = site.create(samples.DTD, samples.LINKED, "--customisation", file, name=name, status=None)
        else:
            name = "s"
            outcome = site.run("customise", name, file, status=None)
        if is_accepted(outcome):
            assert site.dump(name=name) == samples.LINKED
            assert site.run("validate", name, status=None).status in (0, 1)
            assert admin_client.get(f"/s/{name}/").status_code == 200

    faults = faults_in(attempt)
    assert not faults, faults


def test_the_input_is_valid_before_it_is_damaged(site):
    site.create(XML_DTD, samples.LINKED, "--customisation", site.write("s.toml", SETTINGS))
    for path in PATHS:
        site.run("customise", "s", site.write("s.toml", settings_with(("elements", "entry", "gloss"), path)))
    site.create(test_sgml.DTD, SGML_DOCUMENT, name="t", file="d.sgm")
    assert site.problems() == site.problems("t") == []


@pytest.mark.parametrize("value", ["9" * 5000, "[" * 9000, f'["{"x" * 5000}"]'], ids=len)
def test_outsize_values_are_refused_briefly_on_their_line(site, value):
    file = site.write("s.toml", f"[elements.hw.text]\npattern = {value}\n# The end.\n")
    said = site.create(samples.DTD, samples.LINKED, "--customisation", file, status=2).err
    assert said.startswith("s.toml:2:")
    assert len(said) < 1000


def test_an_indexed_attribute_can_lose_its_index_or_change_its_type(any_site):
    document = samples.lexicon(samples.entry("a", more='<sense note="7">x</sense>'))
    any_site.create(samples.DTD, document)
    for setting in ("indexed = true", "indexed = false", "indexed = true", 'type = "integer"'):
        any_site.run("customise", "s", any_site.write("s.toml", f"[elements.sense.attributes.note]\n{setting}"))
        assert any_site.dump() == document
    assert any_site.sql("SELECT note FROM sense") == [(7,)]


def test_an_undeclared_sgml_element_ends_with_its_record_even_from_inside_a_child(site):
    site.create(test_sgml.DTD, f"{test_sgml.HEAD}<entry>a</hw><odd><def>b<entry>c", file="d.sgm")
    assert site.info()["records"] == 2
    assert "</odd></entry><entry>" in site.dump().replace("\n", "")
