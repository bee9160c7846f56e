"""One pattern means one thing in Python, on SQLite and on MariaDB. The expected values follow docs/patterns.md."""

import random
import re
import unicodedata

import pytest
import regex

from customisation.errors import Refusal
from customisation.patterns.running import compile_leniently
from customisation.patterns.scanner import BadPattern
from customisation.patterns.translating import translate
from lsdp.query.console import run_select
from lsdp.query.search.terms import wildcard_pattern
from lsdp.store.sql import join_sql, sql
from lsdp.text.folding import to_nfc
from tests.support.queries import DOCUMENT, DTD

HINDI = "किताब"
YORUBA = "\u1ecd\u0300r\u1ecd\u0300"
HEBREW = "שָׁלוֹם"
PERSIAN = "می\u200cروم"
SINHALA = "ශ්\u200dරී"
MARKED = [HINDI, YORUBA, HEBREW, PERSIAN, SINHALA, "cafe\u0301", "น้ำ"]
# Each pattern, with texts in which it is found, and texts in which it is not.
TABLE = [
    (r"^\w+$", [*MARKED, "a_1", "辞書", "x²"], ["a b", "a-b", "", "a\u200bb"]),
    (r"\W", ["a b", "।", "\u200b", "€", "\n"], MARKED),
    (r"^[\w-]+$", [*MARKED, f"{HINDI}-{HINDI}"], ["a b"]),
    (r"[\W_]", ["_", "!", "\u00ad", "\u200e"], MARKED),
    (r"^[^\W\d_]+$", MARKED, ["a1", "a_", "क१", "a b"]),
    (r"^[\w-.]+$", ["a-b.c"], ["a,b"]),
    (r"\bक\b", ["क", "एक क ख"], [HINDI, "कि", "एक"]),
    (r"\bताब", ["ताब"], [HINDI]),
    (r"\br", ["a r"], [YORUBA]),
    ("\u1ecd\\b", ["r\u1ecd"], [YORUBA]),
    (r"\bל", ["לא"], [HEBREW]),
    (r"\bروم", ["می روم"], [PERSIAN]),
    (r"क\B", [HINDI], ["क ख"]),
    (r"\B", ["", "ab", "!"], ["a", "a b"]),
    (r"[[:<:]]a[[:>:]]|\mb\M", ["x a", "b."], ["ab", "b\u0300"]),
    (r"^\X{3}$", [HINDI, YORUBA, "abc"], [HEBREW, "ab"]),
    (r"^.{5}$", [HINDI, YORUBA, "a\r\u2028\x85😀"], ["abc", "ab\ncd"]),
    (r"(?s)^a.b$", ["a\nb"], ["ab"]),
    ("^café$", ["caf\u00e9", "cafe\u0301"], ["cafe"]),
    ("^cafe\u0301$", ["caf\u00e9", "cafe\u0301"], ["cafe"]),
    (r"^e\u0301+$", ["éé"], ["e"]),
    ("^[e\u0301a]$", ["é", "a"], ["e"]),
    ("\\w\u0300", [YORUBA], ["w"]),
    (r"^[a-z]+$", ["cafe"], ["cafe\u0301", "A"]),
    (r"a$", ["a", "a\n"], ["a\n\n", "a\nb", "a\r", "a\u2028"]),
    (r"a\Z|b\z", ["a", "b"], ["a\n", "b\n"]),
    (r"^b|\Ac", ["b", "c"], ["a\nb", "a\nc"]),
    (r"(?m)^b$", ["a\nb\nc"], ["a\rb\rc"]),
    (r"(?m)^$", ["a\n", ""], ["a"]),
    (r"^\d+$", ["12", "१२", "٣"], ["²", "Ⅳ", "a"]),
    (r"^[\D]$", ["²", "a"], ["१"]),
    (r"\s", [" ", "\t", "\x0b", "\x85", "\u00a0", "\u3000"], ["\u200b", "\u180e", "\x1c", "\u200c"]),
    (r"^[\S]+$", [*MARKED, "\u180e", "😀"], ["a\u00a0b"]),
    (r"^[^\S\n]\h$", ["  ", "\t\u00a0"], ["\n ", " \n"]),
    (r"^a\Rb$", ["a\r\nb", "a\u2028b"], ["a b"]),
    (r"(?a)^\w\d\s$", ["a1 "], ["é1 ", "a१ ", "a1\u00a0"]),
    (r"^a{,3}$", ["", "aaa"], ["aaaa", "a{,3}"]),
    (r"^a{2,}b{,}c{0}$", ["aa", "aaabb"], ["a", "aac"]),
    (r"^a{}{x}{1, 2}$", ["a{}{x}{1, 2}"], ["a"]),
    (r"(?i)^éσж$", ["ÉΣЖ", "éςж"], ["eσж"]),
    (r"(?i)^straße$", ["STRAẞE", "Straße"], ["STRASSE"]),
    (r"(?i)i", ["I"], ["ı", "İ"]),
    (r"(?i)^[^a-zà]$", ["1", "é"], ["A", "À"]),
    (r"(?i)^\p{Lu}[[:lower:]]$", ["aA", "Éé"], ["1a", "कक"]),
    (r"^a(?i:b)c$", ["aBc"], ["ABc", "aBC"]),
    (r"^(a(?i)b)c(?i)d(?-i)e$", ["aBcDe"], ["aBCDe", "aBcDE"]),
    (r"^[[:alpha:]]+$", MARKED, ["a1", "_"]),
    (r"^[[:upper:]][[:lower:][:digit:]]+$", ["Éa१"], ["éa", "ÉA"]),
    (r"^[[:punct:]]+$", ["।«$+"], ["a", "€"]),
    (r"^[[:^alpha:]][[:space:]][[:xdigit:]]$", ["1 f"], ["a f", "\u093f f", "1 g"]),
    (r"^\p{L}\p{M}\pL\P{L}$", ["किक1"], ["ककक1", "किकक"]),
    (r"^\p{Devanagari}+$", [HINDI], ["a", "।"]),
    (r"^\p{Script=Han}\p{^Greek}$", ["辞a"], ["、a", "辞α"]),
    (r"^[\p{Hebrew}\p{Letter}]+$", [HEBREW, "a"], ["1"]),
    (r"^(?>a+?)a$", ["aa"], ["aaa"]),
    (r"^a++a|^(?:bc)*+$", ["bcbc"], ["aa"]),
    (r"^<.+?>$", ["<a><b>"], ["<>"]),
    (r"\b(\w+) \1\b", [f"{HINDI} {HINDI}"], ["क कि", "a A"]),
    (r"(?i)^(é)\1$", ["éÉ"], ["ée"]),
    (r"^(?P<é>.)(?P=é)(?<b>.)\k<b>\1[0]$", ["aabba0"], ["abbba0"]),
    (r"^(a)?b\1$", ["aba"], ["b"]),
    (r"^(<)?a(?(1)>|!)$", ["<a>", "a!"], ["<a!", "a>"]),
    (r"(?<=a|bc)d(?!e)", ["ad", "bcdf"], ["cd", "ade"]),
    (r"(?<!\w)(?<!\b-)a(?=\p{M})", ["a\u0331"], ["ba\u0331", "b-a\u0331", "a"]),
    (r"^\x41\u00e9\U0001F600\x{915}\N{EN DASH}\101\v$", ["Aé😀क–A\x0b"], ["Aé😀क–A\n"]),
    (r"^[]a^[&&~-]+$", ["]a^[&~-"], ["b"]),
    ("(?x) ^ a + \\  [ ] # one\n b (?#two) $", ["aa  b"], ["aab"]),
    (r"^it's 100%\.\\$", ["it's 100%.\\"], ["its"]),
]


def found_by_database(store, pattern, texts):
    tests = [sql("{} REGEXP {}", to_nfc(text), translate(pattern)) for text in texts]
    with store.time_limit():
        return [bool(answer) for answer in store.run(sql("SELECT {}", join_sql(", ", tests)))[0]]


def found_by_python(pattern, texts):
    return [bool(compile_leniently(pattern).search(to_nfc(text))) for text in texts]


@pytest.fixture
def store(any_site):
    any_site.create(DTD, DOCUMENT)
    with any_site.store() as opened:
        yield opened


@pytest.mark.parametrize(("pattern", "matching", "others"), TABLE)
def test_python_follows_the_dialect(pattern, matching, others):
    assert found_by_python(pattern, matching + others) == [True] * len(matching) + [False] * len(others)


def test_the_databases_follow_the_dialect(store):
    for pattern, matching, others in TABLE:
        expected = [True] * len(matching) + [False] * len(others)
        assert found_by_database(store, pattern, matching + others) == expected, pattern


def test_the_console_follows_the_dialect_and_takes_the_sql_that_a_query_shows(store):
    for pattern, matching, others in TABLE:
        # The console compares text as it is stored.
        forms = [translate(pattern)] if "\u0301" in pattern or "u0301" in pattern else [translate(pattern), pattern]
        tests = [sql("{} REGEXP {}", to_nfc(text), form) for form in forms for text in matching + others]
        expected = ([1] * len(matching) + [0] * len(others)) * len(forms)
        assert run_select(store, f"SELECT {join_sql(', ', tests)}").rows == [expected], pattern
    with pytest.raises(Refusal, match=r"at character 2\. This \( is never closed"):
        run_select(store, "SELECT 'a' REGEXP 'a(b'")


def generated_pattern(chance, atoms, depth=0):
    pieces = []
    for _ in range(chance.randint(1, 3)):
        kind = chance.random()
        if kind < 0.2:
            pieces.append(chance.choice(["^", "$", r"\b", r"\B", r"\Z", f"(?<!{chance.choice(atoms)})"]))
            continue
        if kind < 0.45 and depth < 2:
            opening = chance.choice(["(", "(?:", "(?i:", "(?s:", "(?m:", "(?=", "(?!"])
            inner = "|".join(generated_pattern(chance, atoms, depth + 1) for _ in range(chance.randint(1, 2)))
            piece = f"{opening}{inner})"
        else:
            piece = chance.choice(atoms)
        pieces.append(piece + chance.choice(["", "", "", "*", "+", "?", "*?", "+?", "{2}", "{,2}", "{1,}"]))
    return "".join(pieces)


def generated_texts(chance, alphabet):
    return ["".join(chance.choices(alphabet, k=chance.randint(1, 6))) for _ in range(25)]


ATOMS = ["a", "B", "é", " ", ".", r"\w", r"\W", r"\d", r"\s", r"\S", "[a-c]", "[^a]", r"[\W\d]", r"[^\w\s]", r"\n"]


def test_without_marks_a_pattern_means_what_it_does_to_pythons_re():
    chance = random.Random(1)
    for _ in range(400):
        pattern = generated_pattern(chance, ATOMS)
        texts = generated_texts(chance, "aAbBéÉ1 -\n")
        assert found_by_python(pattern, texts) == [bool(re.search(pattern, text)) for text in texts], pattern


def test_the_engines_agree_on_generated_patterns(store):
    chance = random.Random(2)
    atoms = [*ATOMS, "क", "\u093f", r"\p{M}", r"\P{L}", r"\p{Lu}", r"\p{Hebrew}", "[[:alpha:]]", "[ß-ς]"]
    for _ in range(300):
        pattern = generated_pattern(chance, atoms)
        texts = generated_texts(chance, "aAbeÉ1१ -\n\rक\u093f\u0301\u0323ש\u05b8\u200c\u200dΣẞ😀")
        assert found_by_database(store, pattern, texts) == found_by_python(pattern, texts), (pattern, texts)


def test_every_character_is_either_in_a_set_or_in_its_opposite():
    assigned = "".join(chr(code) for code in range(0x20000) if unicodedata.category(chr(code)) != "Cs")
    for letter in "wsdh":
        inside = set(compile_leniently(f"\\{letter}").findall(assigned))
        outside = set(compile_leniently(f"\\{letter.upper()}").findall(assigned))
        assert inside ^ outside == set(assigned)


@pytest.mark.parametrize(
    ("pattern", "place", "remedy"),
    [
        ("ab(c", 3, "Add )"),
        ("ab)", 3, r"Write \)"),
        ("a[bc", 2, "Add ]"),
        ("*a", 1, "put a backslash"),
        ("a**", 3, "nothing here to repeat"),
        ("a{3,2}", 2, "smaller number first"),
        ("[z-a]", 2, "Swap its ends"),
        (r"a\Kb", 2, r"\K means nothing"),
        ("a\\", 2, "for a backslash"),
        (r"\p{Elvish}", 1, r"\p{Greek}"),
        ("[[:vowel:]]", 2, "[:alpha:]"),
        ("[:alpha:]", 1, "two pairs"),
        ("a(?<=b+)", 2, "fixed length"),
        (r"(a)\2", 4, "No such group"),
        ("(a(?R))", 3, "no such kind of group"),
        ("(?:cat){e<=1}", 8, "List the spellings"),
        ("(a{999}){999}", 9, "smaller numbers"),
        (r"\p{Alpha}{5000}", 10, "smaller numbers"),
        ("(" * 999, 51, "nested too deep"),
    ],
)
def test_what_is_outside_the_dialect_is_refused_with_its_place_and_a_remedy(pattern, place, remedy):
    with pytest.raises(BadPattern) as refusal:
        translate(pattern)
    assert f"at character {place}." in refusal.value.message
    assert remedy in refusal.value.message


def test_any_text_is_either_refused_or_translated_into_something_that_compiles():
    chance = random.Random(3)
    signs = [*"()[]{}|*+?^$\\.,-:<>=!#aipPxNk019 \u0301", "(?", "(?P<", "[:", r"\p{", "(?x)"]
    for _ in range(3000):
        pattern = "".join(chance.choices(signs, k=chance.randint(1, 7)))
        try:
            translated = translate(pattern, keeps_names=True)
        except BadPattern:
            continue
        assert regex.compile(translated), pattern


def test_wildcards_find_what_plain_backtracking_would():
    chance = random.Random(4)
    for _ in range(1000):
        typed = "".join(chance.choices("aab *?*", k=chance.randint(1, 7)))
        plain = typed.replace("?", "[^ ]").replace("*", "[^ ]*")
        for text in generated_texts(chance, "aab "):
            assert bool(re.fullmatch(wildcard_pattern(typed, "[^ ]"), text)) == bool(re.fullmatch(plain, text)), typed
    assert not regex.match(wildcard_pattern("*a" * 30 + "*b?", "."), "a" * 200 + "b", timeout=10)
