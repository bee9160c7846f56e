"""Guesses a first customisation from the shape of the DTD and of the data. The admin may correct all of it."""

from collections.abc import Sequence

from customisation.inheritance import resolve
from customisation.settings import Customisation
from generator.dtd.declarations import Dtd
from lsdp.entries.guessing.headwords import guess_gloss, guess_headword
from lsdp.entries.guessing.records import guess_records
from lsdp.entries.guessing.sample import Sample, take_sample
from lsdp.entries.guessing.styles import guess_styles
from lsdp.markup.documents import InputDocument


def guess(
    dtd: Dtd, documents: Sequence[InputDocument], chosen: Customisation, root: str | None = None
) -> tuple[str, Customisation]:
    """The root element, and `chosen` with a guess for all that it leaves open."""
    sample = take_sample(documents, root or dtd.likely_root())
    root = root or next((each.name for each in sample.roots if each.name in dtd.elements), None) or dtd.likely_root()
    records = resolve(chosen).records or [
        name for name in guess_records(dtd, root, sample) if chosen.element(name).record is not False
    ]
    guessed = Customisation()
    for name in records:
        guessed = guessed.with_element(name, record=True)
    return root, complete(chosen.over(guessed), dtd, sample)


def complete(chosen: Customisation, dtd: Dtd, sample: Sample) -> Customisation:
    """Add headwords, glosses and styles where none are chosen."""
    chosen = with_headwords(chosen, dtd, sample)
    return chosen.over(guess_styles(dtd, resolve(chosen), sample))


def with_headwords(chosen: Customisation, dtd: Dtd, sample: Sample) -> Customisation:
    guessed = Customisation()
    for name in resolve(chosen).records:
        headword = chosen.element(name).headword or guess_headword(dtd, name, sample)
        guessed = guessed.with_element(name, headword=headword, gloss=guess_gloss(dtd, name, sample, headword))
    return chosen.over(guessed)
