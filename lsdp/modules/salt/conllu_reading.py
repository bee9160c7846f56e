"""Reads CoNLL-U as Salt documents. docs/salt.md says where each column goes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from customisation.errors import Place, Refusal
from lsdp.files.decoding import Text
from lsdp.files.lines import numbered_lines
from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import ANNOTATION, FEATURE, META, Keys, label, member, relation
from lsdp.modules.salt.graphs import SENTENCE

OWN, RAW, NOTHING, DEPENDENCY = "conllu", "conllu-line", "_", "dep"
# A document is saved as a whole at each edit, so a long run of sentences is cut after so many words.
_MOST_WORDS = 2_000
_ID = re.compile(r"([0-9]{1,6})(?:([.-])([0-9]{1,6}))?")
_COMMENT = re.compile(r"# ([^=]*[^=\s])(?: = (.*))?")
_NEW_DOCUMENT = re.compile(r"#\s*newdoc\b(?:\s*id\s*=\s*(.*))?")


@dataclass
class _Sentence:
    comments: list[str] = field(default_factory=list)
    # Each with the number of its line.
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    words: int = 0


def read_conllu(text: Text) -> Iterator[Element]:
    """A corpus for the file, and its documents."""
    corpus = member(elements.CORPUS, elements.SCHEME, stem := PurePosixPath(text.file.name).stem)
    names, title, sentences, words = Keys(), stem, list[_Sentence](), 0
    yield corpus
    for each in _sentences(text):
        opening = next(filter(None, map(_NEW_DOCUMENT.match, each.comments)), None)
        if sentences and (opening or words >= _MOST_WORDS):
            yield _document(corpus, names.claim(title), sentences)
            sentences, words = [], 0
        title = (opening and (opening[1] or "").strip()[:100]) or title
        sentences.append(each)
        words += each.words
    if not sentences:
        raise Refusal("It has no sentence. Check that it is the right file.", Place(text.file.name))
    yield _document(corpus, names.claim(title), sentences)


def _sentences(text: Text) -> Iterator[_Sentence]:
    own = _Sentence()
    for number, line in numbered_lines(text):
        columns, place = line.split("\t"), Place(text.file.name, number)
        if own.words and (not line.strip() or line.startswith("#") or columns[0] == "1"):
            yield _whole(own, text)
            own = _Sentence()
        if line.startswith("#"):
            own.comments.append(line)
        elif line.strip():
            if len(columns) != 10 or not (found := _ID.fullmatch(columns[0])):
                raise Refusal(
                    f"A line has an ID and nine more columns, between tabs. This has {len(columns)}. Correct it.",
                    place,
                )
            if int(found[1]) != own.words + (found[2] != "."):
                raise Refusal(f"The ID {columns[0]} cannot follow word {own.words}. Number the words from 1.", place)
            own.rows.append((number, columns))
            own.words += not found[2]
    if own.comments or own.rows:
        yield _whole(own, text)


def _whole(sentence: _Sentence, text: Text) -> _Sentence:
    reached = 0
    for number, columns in (each for each in sentence.rows if "-" in each[1][0]):
        first, last = map(int, columns[0].split("-"))
        if not reached < first <= (reached := last) <= sentence.words:
            raise Refusal(
                f"The range {columns[0]} does not fit the words after it. Correct it.", Place(text.file.name, number)
            )
    return sentence


def _document(corpus: Element, name: str, sentences: list[_Sentence]) -> Element:
    content, parts = "", list[Element]()
    for number, each in enumerate(sentences, 1):
        surface, ranges = _surface(each, len(content))
        content += surface + "\n"
        parts += _parts(each, f"s{number}", ranges)
    parts.sort(key=lambda each: each.name in elements.ENDS)
    return member(elements.DOCUMENT, corpus.attributes["id"], name, [elements.text("text", content), *parts])


def _surface(sentence: _Sentence, offset: int) -> tuple[str, dict[str, tuple[int, int, str]]]:
    """Its text; and each word's range, with what that covers. A contraction's words share it, unless they spell it."""
    surface, ranges = "", dict[str, tuple[int, int, str]]()
    forms = {columns[0]: columns[1] for _, columns in sentence.rows}
    for _, (identifier, form, *_, misc) in sentence.rows:
        first, _, last = identifier.partition("-")
        start = offset + len(surface)
        if "." in identifier:
            earlier = next(reversed(ranges.values()), (offset,))[0]
            ranges[identifier] = (earlier, earlier, "")
        elif identifier not in ranges:
            words = [str(each) for each in range(int(first), int(last) + 1)] if last else [first]
            is_spelled = "".join(forms.get(each, "") for each in words) == form
            for word in words:
                covered = forms[word] if is_spelled else form
                ranges[word] = (start, start + len(covered), covered)
                start += len(covered) * is_spelled
            surface += form + " " * ("SpaceAfter=No" not in misc.split("|"))
    return surface.removesuffix(" "), ranges


def _parts(sentence: _Sentence, key: str, ranges: dict[str, tuple[int, int, str]]) -> Iterator[Element]:
    yield Element(elements.SPAN, {"key": key}, [label(ANNOTATION, "salt", *SENTENCE), *_comments(sentence.comments)])
    for number, columns in sentence.rows:
        identifier, form, *_, head, deprel, _, _ = columns
        first, _, last = identifier.partition("-")
        if last:
            yield Element(
                elements.SPAN,
                {"key": (own := f"{key}w{identifier}")},
                [label(FEATURE, OWN, "token", "\t".join(columns[1:]))],
                number,
            )
            yield from (relation(elements.SPANNING, own, f"{key}w{each}") for each in range(int(first), int(last) + 1))
            continue
        (start, end, covered), own = ranges[identifier], f"{key}w{identifier}"
        yield Element(elements.TOKEN, {"key": own}, [*_labels(columns, is_covered=covered == form)], number)
        yield relation(elements.TEXTUAL, own, "text", start=start, end=end)
        yield relation(elements.SPANNING, key, own)
        if head not in ("0", NOTHING):
            yield (arc := relation(elements.POINTING, f"{key}w{head}", own, type=DEPENDENCY))
            arc.children, arc.line = [label(ANNOTATION, OWN, "deprel", deprel)] if deprel != NOTHING else [], number


def _labels(columns: list[str], *, is_covered: bool) -> Iterator[Element]:
    identifier, form, lemma, upos, xpos, feats, head, deprel, deps, misc = columns
    own = {
        "form": NOTHING if is_covered else form,
        "xpos": xpos,
        "deprel": deprel if head in ("0", NOTHING) else NOTHING,
        "deps": deps,
    }
    yield from (label(ANNOTATION, "salt", *each) for each in (("lemma", lemma), ("pos", upos)) if each[1] != NOTHING)
    yield from (
        label(ANNOTATION, OWN, *each)
        for each in own.items()
        if each[1] != NOTHING or (each[0] == "form" and not is_covered)
    )
    yield from list_labels("feats", feats)
    yield from list_labels("misc", misc)
    yield from [label(FEATURE, OWN, "head", head)] if head == "0" else []
    yield from [label(FEATURE, OWN, "id", identifier)] if "." in identifier else []


def list_labels(column: str, written: str) -> list[Element]:
    """An annotation for each pair in FEATS or MISC. One that is not just pairs of different names is kept whole."""
    if written == NOTHING:
        return []
    pairs = [pair.partition("=") for pair in written.split("|")]
    if all(name and sign for name, sign, _ in pairs) and len({name for name, *_ in pairs}) == len(pairs):
        return [label(ANNOTATION, column, name, value) for name, _, value in pairs]
    return [label(ANNOTATION, OWN, column, written)]


def _comments(lines: list[str]) -> Iterator[Element]:
    """One that is not `# name = value` with a name of its own is kept whole."""
    names = set[str]()
    for number, line in enumerate(lines, 1):
        if (found := _COMMENT.fullmatch(line)) and found[1] not in names:
            names.add(found[1])
            yield label(META, OWN, found[1], found[2])
        else:
            yield label(META, RAW, str(number), line)
