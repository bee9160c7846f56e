"""Words that lexicographers tend to use in names. They only weigh a guess: nothing else in LSDP depends on them."""

import re
from functools import cache

from customisation.settings import Style

# A run of capitals, or letters of which only the first may be one.
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Names of records.
ENTRY = _words(
    "entry entrée entree entrada eintrag voce lemma lexeme article artikel articulo headword word record "
    "synset concept character morpheme lexunit hesla heslo"
)
# Names of what groups records.
CONTAINER = _words(
    "lexicon dictionary dict glossary section div body text group grp letter chapter volume part list set corpus "
    "extension super resource entries"
)
# Names of what stands round the records.
APPARATUS = _words("header head meta metadata front back info information abbreviations")

# Names of headwords: sure ones, those of a sheet's column, possible ones, and unlikely ones.
HEADWORD = _words(
    "headword hw hwd lemma lm orth orthography written writtenform spelling literal lexeme citation form word "
    "mot vedette stichwort lema lx"
)
HEADWORD_COLUMN = HEADWORD | {"entry", "term"}
WEAK_HEADWORD = _words("k key term name naming label title head kanji unit")
NOT_HEADWORD = _words("id seq number type status date author source lang language code version comment note prop")
# Elements in which a program keeps its own properties.
ANNOTATING = _words("trait annotation")
# Elements that only wrap the words of the element round them.
QUOTING = _words("cit quote q text form written writtenform")
# Attributes that give a language, and those that say what their element is.
LANGUAGE = _words("lang language")
LABELLING = _words("att type kind category rel role")
# The two attributes of an element such as <feat att="…" val="…"/>.
PAIR_NAME = LABELLING | {"name", "key"}
PAIR_VALUE = _words("val value")

STYLES = {
    Style.SENSE: _words("sense subsense hom homograph meaning acception sens bedeutung acepcion"),
    Style.PRONUNCIATION: _words("pron pronunciation phon phonetic ipa transcription"),
    Style.EXAMPLE: _words("example ex eg exm exemple beispiel ejemplo"),
    Style.DEFINITION: _words("def deftext definition explanation paraphrase"),
    Style.TRANSLATION: _words("gloss translation trans tran tr dtrn equivalent equiv"),
    Style.GRAMMAR: _words("pos partofspeech gram gramcat gramsubcat gr grammatical gen gender subc wordclass"),
    Style.USAGE: _words("usg usage register domain dial dialect lbl"),
    Style.ETYMOLOGY: _words("etym etm etymology"),
    Style.NOTE: _words("note comment remark co bibl"),
    Style.REFERENCE: _words("ref xr xref kref ptr see crossref synonym antonym ant relation"),
    Style.FORM: _words("form orth variant spelling lemma written writtenform hw headword"),
}
INLINE_STYLES = {
    Style.BOLD: _words("b bold strong mrkd"),
    Style.ITALIC: _words("i it italic em emph emphasis hi foreign mentioned"),
    Style.SUPERSCRIPT: _words("sup superscript"),
    Style.SUBSCRIPT: _words("sub subscript"),
}


@cache
def words_of(name: str) -> tuple[str, ...]:
    """The words of a name such as `dc:writtenForm` or `k_ele`, in lower case, and then all of them run together."""
    local_name = name.rpartition(":")[2]
    words = [word.lower() for word in _WORD.findall(local_name)]
    run_together = re.sub(r"[\W_]", "", local_name).lower()
    return (*words, run_together)


def last_word(name: str) -> str:
    """The last word of a name, which says most in a compound."""
    *words, run_together = words_of(name)
    return words[-1] if words else run_together


def has_word_from(name: str, vocabulary: frozenset[str]) -> bool:
    """Whether a name, or any word of it, is in one of the lists above."""
    return not vocabulary.isdisjoint(words_of(name))


def style_of(name: str) -> Style | None:
    """The style that a name suggests.

    The last word of a compound says most (a SenseExample is an example), unless it is only "form".
    """
    fallback = None
    for word in reversed(words_of(name)):
        for style, words in STYLES.items():
            if word not in words:
                continue
            if style is not Style.FORM:
                return style
            fallback = style
    return fallback
