"""What ISO 639 and the Unicode CLDR say of a language variety."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

import icu

from customisation.errors import Place, Refusal
from customisation.messages import Message
from lsdp.markup.tree import Element
from lsdp.modules.panlex import messages

UID = re.compile(r"[a-z]{3}-[0-9]{3}")
_FOR_LOCAL_USE = re.compile(r"q[a-t][a-z]")
_QUOTES = range(4)
# The codes of ISO 15924 that stand for several scripts in use together.
_MIXED_SCRIPTS = {"Jpan": {"Hani", "Hira", "Kana"}, "Kore": {"Hang", "Hani"}}


@cache
def language(name: str) -> tuple[str, str, str] | None:
    """By any of its codes or by its name: its code of three letters, its name, and the type of that code."""
    # Its tables take as long to load as all else at start-up.
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    try:
        found = Lang(name)
    except DeprecatedLanguageValue as retired:
        return retired.id, retired.name, "o"
    except InvalidLanguageValue:
        return (name, name, "o") if _FOR_LOCAL_USE.fullmatch(name) else None
    kind = ("m" if found.scope() == "Macrolanguage" else "i") if found.pt3 else "c" if found.pt2b else "f"
    return found.pt3 or found.pt5 or found.pt2b, found.name, kind


def fault_of(uid: str) -> Message | None:
    """What is wrong with the UID of a variety, if anything."""
    if not UID.fullmatch(uid):
        return messages.NOT_A_UID(value=uid[:40])
    found = language(uid[:3])
    if found is None:
        return messages.UNKNOWN_LANGUAGE_CODE(language=uid[:3])
    if found[0] != uid[:3]:
        return messages.OTHER_LANGUAGE_CODE(language=uid[:3], uid=found[0] + uid[3:])
    return None


def read_uid(text: str, place: Place | None = None) -> str:
    """A bare code stands for its first variety."""
    found = None if UID.fullmatch(text := text.strip()) else language(text)
    if fault := fault_of(uid := f"{found[0]}-000" if found else text):
        raise Refusal(str(fault), place)
    return uid


def new_variety(uid: str, name: str = "", script: str = "") -> Element:
    """Which script a later variety is in cannot be told from its UID, so it gets exemplars only if that is given."""
    usual = (language(uid[:3]) or (uid, uid))[1] + ("" if uid.endswith("-000") else f" ({uid[4:]})")
    exemplars = _exemplars(uid[:3], script) if script or uid.endswith("-000") else ()
    return Element("variety", {"id": uid, "name": re.sub('[&"<>]', " ", name).strip() or usual}, [*exemplars])


def characters(ranges: list[Element]) -> str:
    """Ranges of them, for people."""
    said = []
    for each in ranges:
        with suppress(KeyError, ValueError, OverflowError):
            first, last = (int(each.attributes[name], 16) for name in ("first", "last"))
            said.append(" ".join(map(chr, range(first, last + 1))) if last - first < 3 else f"{chr(first)}–{chr(last)}")
    return " ".join(said)


def _script_code(names: str, usual: str) -> str:
    """The ISO 15924 code for a script or a list of them, of which the usual one is preferred. Empty if unknown."""
    codes = []
    for name in re.findall(r"\w[\w -]*", names.replace(" and ", ",")):
        # ICU takes what is no script for a locale, and raises an error if it is not that either.
        with suppress(icu.ICUError):
            codes += [icu.Script(code).getShortName() for code in icu.Script.getCode(name.strip().replace(" ", "_"))]
    if usual in codes or not _MIXED_SCRIPTS.get(usual, set()).isdisjoint(codes):
        return usual
    return next(iter(codes), "")


def _exemplars(code: str, script: str) -> Iterator[Element]:
    """ICU answers with a to z for a locale that it does not know, so it is asked only about those that it has."""
    base = icu.Locale.createCanonical(code).getName()
    usual = icu.Locale(base).addLikelySubtags().getScript()
    wanted = _script_code(script, usual) if script else usual
    locale = base if wanted in (usual, "Hani") else f"{base}_{wanted}"
    if locale not in icu.Locale.getAvailableLocales():
        return
    data = icu.LocaleData(locale)
    primary, auxiliary = (icu.UnicodeSet(data.getExemplarSet(0, kind)) for kind in (0, 1))
    primary.addAll("".join(map(data.getDelimiter, _QUOTES)))
    for use, found in (("pri", primary), ("aux", auxiliary)):
        # PyICU 2.14, which macOS 13 and 14 get, has no `ranges()`.
        for number in range(found.getRangeCount()):
            first, last = found.getRangeStart(number), found.getRangeEnd(number)
            yield Element(
                "exemplar", {"first": f"{ord(first):05X}", "last": f"{ord(last):05X}", "locale": wanted, "use": use}
            )
