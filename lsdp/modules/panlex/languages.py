"""Looks up what ISO 639 and the Unicode CLDR say of a language variety."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import icu

from customisation.errors import Place, Refusal
from customisation.messages import Message
from lsdp.markup.tree import Element
from lsdp.modules.panlex import messages

# What a variety is known by: the code of its language, and a number.
UID = re.compile(r"[a-z]{3}-[0-9]{3}")
_FIRST_VARIETY = "-000"
_FOR_LOCAL_USE = re.compile(r"q[a-t][a-z]")
# The codes of ISO 15924 that stand for several scripts in use together.
_MIXED_SCRIPTS = {"Jpan": {"Hani", "Hira", "Kana"}, "Kore": {"Hang", "Hani"}}
# ICU's numbers for a locale's four quotation marks, and for two of its sets of characters.
_QUOTATION_MARKS = range(4)
_STANDARD_EXEMPLARS = 0
_AUXILIARY_EXEMPLARS = 1
_LONGEST_RANGE_SPELLED_OUT = 3


class Language(NamedTuple):
    """A language of ISO 639."""

    # Its code of three letters.
    code: str
    name: str
    # PanLex's type of that code: individual, macrolanguage, collective, family or other, by its first letter.
    code_type: str


class VarietyDetails(NamedTuple):
    """What a source says of a variety. Either part may be empty."""

    name: str
    script: str


@cache
def find_language(name: str) -> Language | None:
    """Look a language up by any of its codes, or by its name."""
    # Its tables take as long to load as all else at start-up.
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    try:
        language = Lang(name)
    except DeprecatedLanguageValue as retired:
        return Language(retired.id, retired.name, "o")
    except InvalidLanguageValue:
        return Language(name, name, "o") if _FOR_LOCAL_USE.fullmatch(name) else None
    if language.pt3:
        return Language(language.pt3, language.name, "m" if language.scope() == "Macrolanguage" else "i")
    return Language(language.pt5 or language.pt2b, language.name, "c" if language.pt2b else "f")


def language_code(name: str) -> str:
    """The code of three letters for any code or name of a language. Empty if it is unknown."""
    language = find_language(name)
    return language.code if language else ""


def uid_problem(uid: str) -> Message | None:
    """What is wrong with the UID of a variety, if anything."""
    if not UID.fullmatch(uid):
        return messages.NOT_A_UID(value=uid[:40])
    code = uid[:3]
    language = find_language(code)
    if language is None:
        return messages.UNKNOWN_LANGUAGE_CODE(language=code)
    if language.code != code:
        return messages.OTHER_LANGUAGE_CODE(language=code, uid=language.code + uid[3:])
    return None


def read_uid(text: str, place: Place | None = None) -> str:
    """Parse the UID of a variety, or refuse it. A language's code or name stands for its first variety."""
    uid = text.strip()
    if not UID.fullmatch(uid) and (language := find_language(uid)):
        uid = language.code + _FIRST_VARIETY
    if problem := uid_problem(uid):
        raise Refusal(str(problem), place)
    return uid


def new_variety(uid: str, details: VarietyDetails | None = None) -> Element:
    """The record of a variety, with the characters that CLDR has for it.

    Which script a later variety is in cannot be told from its UID, so it gets those only if that is given.
    """
    given_name, script = details or ("", "")
    is_first = uid.endswith(_FIRST_VARIETY)
    name = re.sub('[&"<>]', " ", given_name).strip()
    if not name:
        language = find_language(uid[:3])
        name = language.name if language else uid
        if not is_first:
            name += f" ({uid[4:]})"
    variety = Element("variety", {"id": uid, "name": name})
    if script or is_first:
        variety.children.extend(_exemplars(uid[:3], script))
    return variety


def format_ranges(ranges: list[Element]) -> str:
    """Ranges of code points as characters, for people: `a–z ä ö`. A broken range is left out."""
    pieces = []
    for element in ranges:
        with suppress(KeyError, ValueError, OverflowError):
            first = int(element.attributes["first"], 16)
            last = int(element.attributes["last"], 16)
            if last - first < _LONGEST_RANGE_SPELLED_OUT:
                pieces.append(" ".join(map(chr, range(first, last + 1))))
            else:
                pieces.append(f"{chr(first)}–{chr(last)}")
    return " ".join(pieces)


def _script_code(names: str, usual: str) -> str:
    """The ISO 15924 code for a script or a list of them, of which the usual one is preferred. Empty if unknown."""
    codes = []
    for name in re.findall(r"\w[\w -]*", names.replace(" and ", ",")):
        # ICU takes what is no script for a locale, and raises an error if it is not that either.
        with suppress(icu.ICUError):
            codes += [icu.Script(code).getShortName() for code in icu.Script.getCode(name.strip().replace(" ", "_"))]
    if usual in codes or not _MIXED_SCRIPTS.get(usual, set()).isdisjoint(codes):
        return usual
    return codes[0] if codes else ""


def _exemplars(code: str, script_names: str) -> Iterator[Element]:
    """The ranges of characters that CLDR has for a language in a script.

    ICU answers with a to z for a locale that it does not know, so it is asked only about those that it has.
    """
    base = icu.Locale.createCanonical(code).getName()
    usual_script = icu.Locale(base).addLikelySubtags().getScript()
    script = _script_code(script_names, usual_script) if script_names else usual_script
    locale = base if script in (usual_script, "Hani") else f"{base}_{script}"
    if locale not in icu.Locale.getAvailableLocales():
        return
    data = icu.LocaleData(locale)
    primary = icu.UnicodeSet(data.getExemplarSet(0, _STANDARD_EXEMPLARS))
    primary.addAll("".join(map(data.getDelimiter, _QUOTATION_MARKS)))
    auxiliary = icu.UnicodeSet(data.getExemplarSet(0, _AUXILIARY_EXEMPLARS))
    for use, characters in (("pri", primary), ("aux", auxiliary)):
        # PyICU 2.14, which macOS 13 and 14 get, has no `ranges()`.
        for number in range(characters.getRangeCount()):
            first = ord(characters.getRangeStart(number))
            last = ord(characters.getRangeEnd(number))
            yield Element("exemplar", {"first": f"{first:05X}", "last": f"{last:05X}", "locale": script, "use": use})
