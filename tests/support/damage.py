"""Seeded damage to valid text, for testing that a parser either reads its input or refuses it clearly."""

import re

DELIMITERS = [*"<>&%;\"'()[]{}|,?*+-#/=!@.:\\$^ \t\r\n", "--", "''", '""', "[[", "]]", '"""']
NUMBERS = ["0", "-1", "00", "1.5", "1e999", "2147483648", "9" * 20, "9" * 400, "9" * 5000, "²", "٣"]
ODD_CHARACTERS = [*"\x00\x05\x0c\x1a\x7f\x85\xa0éßİ\u0301\u200b\u2028\u202e\ufeff\ufffe\uffff字𝔞"]
BRACKETS = ["()", "[]", "{}"]
DEPTHS = [3, 60, 450, 3000]


def damaged(text, rng, scraps=()):
    """The text with one to three faults, chosen by `rng` (a `random.Random`).

    `scraps` are pieces of the language under test, such as its keywords, to be inserted along with the usual ones.
    """
    for _ in range(rng.choice([1, 1, 2, 3])):
        fault = rng.choice([_delete, _repeat, _swap, _truncate, _insert, _insert, _replace_word, _change_number, _nest])
        text = fault(text, rng, list(scraps))
    return text


def _cut(text, rng):
    """The text in three parts, of which the middle one is a few characters, a word or a line."""
    spans = [found.span() for found in re.finditer(rng.choice([r"(?s).", r"(?s).{1,12}", r"\w+", r".+\n?"]), text)]
    start, end = rng.choice(spans or [(0, 0)])
    return text[:start], text[start:end], text[end:]


def _scrap(rng, scraps):
    return rng.choice(rng.choice([DELIMITERS, scraps or DELIMITERS, scraps or NUMBERS, ODD_CHARACTERS]))


def _replace_match(pattern, text, rng, replacement):
    start, end = rng.choice([found.span() for found in re.finditer(pattern, text)] or [(0, 0)])
    return text[:start] + replacement + text[end:]


def _delete(text, rng, _scraps):
    before, _, after = _cut(text, rng)
    return before + after


def _repeat(text, rng, _scraps):
    before, piece, after = _cut(text, rng)
    times = rng.choice([2, 2, 3, 40]) if len(piece) < 1000 else 2
    return before + piece * times + after


def _swap(text, rng, _scraps):
    before, first, rest = _cut(text, rng)
    between, second, after = _cut(rest, rng)
    return before + second + between + first + after


def _truncate(text, rng, _scraps):
    return text[: rng.randint(0, len(text))]


def _insert(text, rng, scraps):
    before, piece, after = _cut(text, rng)
    return before + _scrap(rng, scraps) + piece + after


def _replace_word(text, rng, scraps):
    other_word = rng.choice(re.findall(r"\w+", text) or [""])
    return _replace_match(r"\w+", text, rng, rng.choice([other_word, _scrap(rng, scraps)]))


def _change_number(text, rng, _scraps):
    return _replace_match(r"\d+" if re.search(r"\d", text) else r"\w+", text, rng, rng.choice(NUMBERS))


def _nest(text, rng, _scraps):
    before, piece, after = _cut(text, rng)
    opening, closing = rng.choice(BRACKETS)
    depth = rng.choice(DEPTHS)
    return before + opening * depth + piece + closing * rng.choice([depth, depth, 0]) + after
