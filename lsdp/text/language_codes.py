"""The language codes of a customisation: which are valid, and which of ICU's locales each stands for."""

import difflib
import re
from functools import cache

import icu
from django.utils.translation import gettext as _

from customisation.settings import Customisation
from customisation.toml import BadSetting
from lsdp.text.folding import fold

# A tag of BCP 47, or an ICU locale ID such as de_DE@collation=phonebook.
_TAG = re.compile(r"[a-z]{1,3}([-_]+[a-z0-9]{1,12})*(@[a-z0-9=;-]+)?", re.IGNORECASE | re.ASCII)
_PRIVATE_LANGUAGE = re.compile(r"q[a-t][a-z]|x")
_PRIVATE_SCRIPT = re.compile(r"Qa[ab][a-z]")


def locale_of(code: str | None) -> icu.Locale:
    """The locale under the name that ICU keeps its data by: `cze` and `ces` are both `cs`."""
    locale = icu.Locale.createCanonical(code or "")
    return locale if locale.getLanguage() else icu.Locale("")


def check_languages(chosen: Customisation, stored: Customisation | None = None) -> None:
    """Refuse an unknown code. One that the station already has may stay, so that it blocks no other change."""
    stored_codes = _codes(stored) if stored else {}
    for keys, code in _codes(chosen).items():
        if code and code != stored_codes.get(keys) and not is_known(code):
            problem = _("“%(code)s” is not a language code.") % {"code": code}
            raise BadSetting(f"{problem} {_remedy(code)}", *keys)


def is_known(code: str) -> bool:
    """Whether the code is well formed, and names a language and a script that exist or are for private use."""
    if code == "root":
        return True
    if not _TAG.fullmatch(code):
        return False
    locale = locale_of(code)
    script = locale.getScript()
    if script and not (icu.Script.getCode(script) or _PRIVATE_SCRIPT.fullmatch(script)):
        return False
    written = re.split("[-_@]", code)[0].lower()
    if code.lower() == "x":
        return False
    return _is_language(written) or _is_language(locale.getLanguage())


def _codes(customisation: Customisation) -> dict[tuple[str, ...], str | None]:
    """Each language setting, by the keys that lead to it."""
    codes: dict[tuple[str, ...], str | None] = {("station", "language"): customisation.station.language}
    for name, element in customisation.elements.items():
        codes["elements", name, "language"] = element.language
    return codes


def _is_language(subtag: str) -> bool:
    if _PRIVATE_LANGUAGE.fullmatch(subtag) or subtag in icu.Locale.getISOLanguages():
        return True
    # Its tables are slow to load, and the common codes do not need them.
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    try:
        Lang(subtag)
    except DeprecatedLanguageValue:
        return True  # Older dictionaries still go by a code that ISO has withdrawn.
    except InvalidLanguageValue:
        return False
    return True


def _remedy(code: str) -> str:
    if guess := _guess(code):
        name = icu.Locale(guess).getDisplayLanguage(icu.Locale("en"))
        if name == guess:
            name = _iso_names().get(guess, guess)
        return _("Did you mean “%(code)s”, for %(name)s?") % {"code": guess, "name": name}
    return _("Use a code of ISO 639 such as es, or a tag such as zh-Hant. For a language with no code, use qaa.")


def _guess(text: str) -> str | None:
    """The code of the language that the text names, in English or in itself, or whose country it names."""
    wanted = fold(text.strip())
    common = _common_names()
    names = {fold(name): code for code, name in _iso_names().items()} | common
    if wanted in names:
        return names[wanted]
    first_word = re.split(r"[\W_]+", wanted)[0]
    if first_word.upper() in icu.Locale.getISOCountries() and not _is_language(first_word):
        return str(icu.Locale(f"und_{first_word.upper()}").addLikelySubtags().getLanguage())
    if 2 <= len(first_word) <= 3 and _is_language(first_word):
        return first_word
    completions = [code for name, code in common.items() if len(first_word) > 1 and name.startswith(first_word)]
    if completions:
        return completions[0]
    for candidates in (common, names):
        if nearest := difflib.get_close_matches(wanted, candidates, n=1, cutoff=0.8):
            return candidates[nearest[0]]
    return None


@cache
def _common_names() -> dict[str, str]:
    """The codes of the languages that ICU has data for, by their folded names."""
    names: dict[str, str] = {}
    for locale in icu.Locale.getAvailableLocales().values():
        for display_locale in (icu.Locale("en"), locale):
            names.setdefault(fold(locale.getDisplayLanguage(display_locale)), locale.getLanguage())
    return names


@cache
def _iso_names() -> dict[str, str]:
    """The English name of each language of ISO 639, by its shortest code."""
    from iso639 import iter_langs

    return {language.pt1 or language.pt3: language.name for language in iter_langs() if language.pt3}
