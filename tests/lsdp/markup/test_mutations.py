"""Damaged input gets a result or a located refusal: never a crash, never a hang."""

import random
import signal

import pytest

from customisation.errors import Refusal
from generator.dtd.declarations import Syntax
from lsdp.examples.stations import FOLDER
from tests.generator.dtd.test_parser import SGML
from tests.lsdp.markup import test_sgml
from tests.support import samples
from tests.support.damage import damaged
from tests.support.reading import document_of, dtd_of

SCRAPS = [
    *"<>&%;\"'()[]|,?*+-#/=! \n\x00\x1aé", "--", "<!", "<![", "]]>", "</", "<?", "&#", "&#0;", "&#x110000;", "%draft;",
    "&bold;", "</>", "<entry>", "CDATA", "#PCDATA", "<!DOCTYPE x [", "<!SGML", "<!--", "SYSTEM", "&#99999999999;",
]  # fmt: skip
DTDS = [SGML, test_sgml.DTD, samples.DTD, (FOLDER / "knots.dtd").read_text()]
DOCUMENT = test_sgml.HEAD + "".join(text for text, _ in test_sgml.VALID)


def mutated(text, rng):
    """The start of a DOCTYPE and all before it stay, since they tell a document from a DTD."""
    before, keyword, rest = text.rpartition("<!DOCTYPE ")
    return before + keyword + damaged(rest, rng, SCRAPS)


def read(dtd, text, syntax):
    document = document_of(dtd, text, syntax)
    return list(document.parts(document.dtd.likely_root()))


ATTEMPTS = {
    "dtd": lambda rng: dtd_of(mutated(rng.choice(DTDS), rng)),
    "sgml": lambda rng: read(test_sgml.DTD, mutated(DOCUMENT, rng), Syntax.SGML),
    "sgml under a damaged dtd": lambda rng: read(mutated(test_sgml.DTD, rng), DOCUMENT, Syntax.SGML),
    "xml": lambda rng: read(samples.DTD, mutated(samples.LINKED, rng), Syntax.XML),
}


@pytest.fixture
def _watchdog():
    """Turns a hang into a failure. It is no measure of speed."""
    before = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("The reader hangs."))
    signal.alarm(120)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, before)


@pytest.mark.usefixtures("_watchdog")
@pytest.mark.parametrize("kind", ATTEMPTS)
def test_damaged_input_is_read_or_refused_with_a_place(kind):
    places = []
    for seed in range(800):
        try:
            ATTEMPTS[kind](random.Random(seed))
        except Refusal as refusal:
            places.append((seed, refusal.place))
    assert 0 < len(places) < 800
    assert [seed for seed, place in places if not (place and place.line)] == []


@pytest.mark.usefixtures("_watchdog")
@pytest.mark.parametrize("piece", ["<!-- ", "<? ", "<!A -- ", "<![ ", "' ", "-- -- ", "<!A ( "])
@pytest.mark.parametrize("opening", ["<list><note>", "<!DOCTYPE list ", "<!DOCTYPE list [", "<!SGML "])
def test_endless_openings_are_refused(opening, piece):
    with pytest.raises(Refusal):
        read(test_sgml.DTD, opening + piece * 40_000, Syntax.SGML)
