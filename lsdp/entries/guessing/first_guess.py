"""Guesses a first customisation from the shape of the DTD and of the data. The admin may correct all of it."""

from collections.abc import Sequence

from customisation.inheritance import resolve_inheritance
from customisation.settings import Customisation
from generator.dtd.declarations import Dtd
from lsdp.entries.guessing.headwords import guess_gloss, guess_headword
from lsdp.entries.guessing.records import guess_records
from lsdp.entries.guessing.sample import Sample, take_sample
from lsdp.entries.guessing.styles import guess_styles
from lsdp.markup.documents import InputDocument


def guess_customisation(
    dtd: Dtd, documents: Sequence[InputDocument], chosen: Customisation, root: str | None = None
) -> tuple[str, Customisation]:
    """Guess the root element, and all that `chosen` leaves open. Return the root and the whole customisation."""
    sample = take_sample(documents, root or dtd.likely_root())
    root = root or _guess_root(dtd, sample)

    records: Sequence[str] = resolve_inheritance(chosen).records
    if not records:
        records = [name for name in guess_records(dtd, root, sample) if chosen.element(name).record is not False]
    guessed = Customisation()
    for name in records:
        guessed = guessed.with_element(name, record=True)
    return root, with_all_guesses(chosen.over(guessed), dtd, sample)


def with_all_guesses(chosen: Customisation, dtd: Dtd, sample: Sample) -> Customisation:
    """Add headwords, glosses and styles where none are chosen."""
    chosen = with_headwords(chosen, dtd, sample)
    return chosen.over(guess_styles(dtd, resolve_inheritance(chosen), sample))


def with_headwords(chosen: Customisation, dtd: Dtd, sample: Sample) -> Customisation:
    """Add a headword and a gloss to each record element, where none is chosen."""
    guessed = Customisation()
    for name in resolve_inheritance(chosen).records:
        headword = chosen.element(name).headword or guess_headword(dtd, name, sample)
        gloss = guess_gloss(dtd, name, sample, headword)
        guessed = guessed.with_element(name, headword=headword, gloss=gloss)
    return chosen.over(guessed)


def _guess_root(dtd: Dtd, sample: Sample) -> str:
    for root in sample.roots:
        if root.name in dtd.elements:
            return root.name
    return dtd.likely_root()
