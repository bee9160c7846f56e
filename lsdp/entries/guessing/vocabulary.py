"""Words that lexicographers tend to use in names. They only weigh a guess: nothing else in LSDP depends on them."""

import re
from functools import cache

from customisation.settings import Style


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


ENTRY = _words(
    "entry entrée entree entrada eintrag voce lemma lexeme article artikel articulo headword word record "
    "synset concept character morpheme lexunit hesla heslo"
)
CONTAINER = _words(
    "lexicon dictionary dict glossary section div body text group grp letter chapter volume part list set corpus "
    "extension super resource entries"
)
APPARATUS = _words("header head meta metadata front back info information abbreviations")

HEADWORD = _words(
    "headword hw hwd lemma lm orth orthography written writtenform spelling literal lexeme citation form word "
    "mot vedette stichwort lema lx"
)
HEADWORD_COLUMN = HEADWORD | {"entry", "term"}
WEAK_HEADWORD = _words("k key term name naming label title head kanji unit")
NOT_HEADWORD = _words("id seq number type status date author source lang language code version comment note prop")
ANNOTATING = _words("trait annotation")
QUOTING = _words("cit quote q text form written writtenform")
LANGUAGE = _words("lang language")
LABELLING = _words("att type kind category rel role")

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
    """The words of a name such as `dc:writtenForm` or `k_ele`, ending with the whole of it."""
    local = name.rpartition(":")[2]
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+", local)
    return (*(word.lower() for word in words), re.sub(r"[\W_]", "", local).lower())


def head_word(name: str) -> str:
    return words_of(name)[-2:][0]


def speaks_of(name: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words_of(name))


def style_of(name: str) -> Style | None:
    """The last word of a compound says most (a SenseExample is an example), unless it is only "form"."""
    styles = [style for word in reversed(words_of(name)) for style, words in STYLES.items() if word in words]
    return min(styles, key=lambda style: style is Style.FORM, default=None)
