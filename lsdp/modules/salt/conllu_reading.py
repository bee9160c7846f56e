"""Reads CoNLL-U as Salt documents. docs/salt.md says where each column goes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files.decoding import DecodedFile
from lsdp.files.lines import numbered_lines
from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import ANNOTATION, FEATURE, META, Keys, label, new_record, relation
from lsdp.modules.salt.graphs import SENTENCE

# The namespace of what only CoNLL-U has, and that of comments that are kept as whole lines.
OWN = "conllu"
RAW = "conllu-line"
# An empty column.
NOTHING = "_"
# The type of the relation from a head to its dependent.
DEPENDENCY = "dep"
COLUMN_COUNT = 10

# A document is saved as a whole at each edit, so a long run of sentences is cut after so many words.
_MOST_WORDS = 2_000
_LONGEST_TITLE = 100
# That of a word, 3; of a multiword token, 3-4; or of an empty node, 3.1.
_ID = re.compile(r"(?P<word>[0-9]{1,6})(?:(?P<separator>[.-])[0-9]{1,6})?")
_COMMENT = re.compile(r"# (?P<name>[^=]*[^=\s])(?: = (?P<value>.*))?")
_NEW_DOCUMENT = re.compile(r"#\s*newdoc\b(?:\s*id\s*=\s*(?P<id>.*))?")


class _Row(NamedTuple):
    """The ten columns of a line, and its number in the file."""

    id: str
    form: str
    lemma: str
    upos: str
    xpos: str
    feats: str
    head: str
    deprel: str
    deps: str
    misc: str
    line: int


class _Range(NamedTuple):
    """Where a word lies in the document's text, and what it covers there."""

    start: int
    end: int
    text: str


@dataclass
class _Sentence:
    """The lines of one sentence."""

    comments: list[str] = field(default_factory=list)
    rows: list[_Row] = field(default_factory=list)
    word_count: int = 0


def read_conllu(text: DecodedFile) -> Iterator[Element]:
    """A corpus for the file, and then its documents."""
    title = PurePosixPath(text.file.name).stem
    corpus = new_record(elements.CORPUS, elements.SCHEME, title)
    yield corpus

    names = Keys()
    sentences: list[_Sentence] = []
    word_count = 0
    for sentence in _read_sentences(text):
        new_title = _new_document_title(sentence)
        if sentences and (new_title is not None or word_count >= _MOST_WORDS):
            yield _document(corpus, names.claim(title), sentences)
            sentences = []
            word_count = 0
        title = new_title or title
        sentences.append(sentence)
        word_count += sentence.word_count
    if not sentences:
        raise Refusal(_("It has no sentence. Check that it is the right file."), Place(text.file.name))
    yield _document(corpus, names.claim(title), sentences)


def _new_document_title(sentence: _Sentence) -> str | None:
    """The id in its `# newdoc`, which may be empty. None if it has no such comment."""
    for comment in sentence.comments:
        if match := _NEW_DOCUMENT.match(comment):
            return (match["id"] or "").strip()[:_LONGEST_TITLE]
    return None


def _read_sentences(text: DecodedFile) -> Iterator[_Sentence]:
    """A comment, or a word 1, begins a new sentence even where the blank line is missing."""
    file = text.file.name
    sentence = _Sentence()
    for number, line in numbered_lines(text):
        columns = line.split("\t")
        is_blank = not line.strip()
        is_comment = line.startswith("#")
        if sentence.word_count and (is_blank or is_comment or columns[0] == "1"):
            _check_multiword_ranges(sentence, file)
            yield sentence
            sentence = _Sentence()
        if is_comment:
            sentence.comments.append(line)
        elif not is_blank:
            _add_row(sentence, columns, file, number)
    if sentence.comments or sentence.rows:
        _check_multiword_ranges(sentence, file)
        yield sentence


def _add_row(sentence: _Sentence, columns: list[str], file: str, line: int) -> None:
    match = _ID.fullmatch(columns[0])
    if len(columns) != COLUMN_COUNT or not match:
        message = _("A line has an ID and nine more columns, between tabs. This has %(count)s. Correct it.")
        raise Refusal(message % {"count": len(columns)}, Place(file, line))
    is_empty_node = match["separator"] == "."
    expected = sentence.word_count if is_empty_node else sentence.word_count + 1
    if int(match["word"]) != expected:
        message = _("The ID %(id)s cannot follow word %(number)s. Number the words from 1.")
        raise Refusal(message % {"id": columns[0], "number": sentence.word_count}, Place(file, line))
    sentence.rows.append(_Row._make([*columns, line]))
    if not match["separator"]:
        sentence.word_count += 1


def _check_multiword_ranges(sentence: _Sentence, file: str) -> None:
    reached = 0
    for row in sentence.rows:
        if "-" not in row.id:
            continue
        first, last = map(int, row.id.split("-"))
        if not reached < first <= last <= sentence.word_count:
            message = _("The range %(range)s does not fit the words after it. Correct it.")
            raise Refusal(message % {"range": row.id}, Place(file, row.line))
        reached = last


def _document(corpus: Element, name: str, sentences: list[_Sentence]) -> Element:
    """Its text has a line for each sentence. Its nodes come before its relations."""
    content = ""
    parts: list[Element] = []
    for number, sentence in enumerate(sentences, 1):
        line, ranges = _sentence_text(sentence, len(content))
        content += line + "\n"
        parts.extend(_sentence_parts(sentence, f"s{number}", ranges))
    parts.sort(key=lambda part: part.name in elements.ENDS)
    return new_record(elements.DOCUMENT, corpus.attributes["id"], name, [elements.text("text", content), *parts])


def _sentence_text(sentence: _Sentence, offset: int) -> tuple[str, dict[str, _Range]]:
    """The text of a sentence that begins at `offset`, and the range of each word by its ID.

    A contraction's words share its range, unless they spell it.
    """
    text = ""
    ranges: dict[str, _Range] = {}
    forms = {row.id: row.form for row in sentence.rows}
    for row in sentence.rows:
        if "." in row.id:
            # An empty node covers nothing, at the start of the word before it.
            position = next(reversed(ranges.values())).start if ranges else offset
            ranges[row.id] = _Range(position, position, "")
            continue
        if row.id in ranges:
            continue
        words = _word_ids(row.id)
        is_spelled = "".join(forms.get(word, "") for word in words) == row.form
        start = offset + len(text)
        for word in words:
            covered = forms[word] if is_spelled else row.form
            ranges[word] = _Range(start, start + len(covered), covered)
            if is_spelled:
                start += len(covered)
        text += row.form
        if "SpaceAfter=No" not in row.misc.split("|"):
            text += " "
    return text.removesuffix(" "), ranges


def _word_ids(identifier: str) -> list[str]:
    """The IDs of the words in a multiword token; or for a word, its own."""
    first, _hyphen, last = identifier.partition("-")
    return [str(number) for number in range(int(first), int(last) + 1)] if last else [first]


def _sentence_parts(sentence: _Sentence, key: str, ranges: dict[str, _Range]) -> Iterator[Element]:
    """The span of a sentence, and the nodes and relations of its words."""
    labels = [label(ANNOTATION, "salt", *SENTENCE), *_comment_labels(sentence.comments)]
    yield Element(elements.SPAN, {"key": key}, [*labels])
    for row in sentence.rows:
        row_key = f"{key}w{row.id}"
        if "-" in row.id:
            feature = label(FEATURE, OWN, "token", "\t".join(map(str, row[1:COLUMN_COUNT])))
            yield Element(elements.SPAN, {"key": row_key}, [feature], row.line)
            for word in _word_ids(row.id):
                yield relation(elements.SPANNING, row_key, f"{key}w{word}")
            continue
        start, end, covered = ranges[row.id]
        yield Element(elements.TOKEN, {"key": row_key}, [*_word_labels(row, covered)], row.line)
        yield relation(elements.TEXTUAL, row_key, "text", start=start, end=end)
        yield relation(elements.SPANNING, key, row_key)
        if row.head not in ("0", NOTHING):
            arc = relation(elements.POINTING, f"{key}w{row.head}", row_key, type=DEPENDENCY)
            arc.line = row.line
            if row.deprel != NOTHING:
                arc.children.append(label(ANNOTATION, OWN, "deprel", row.deprel))
            yield arc


def _word_labels(row: _Row, covered: str) -> Iterator[Element]:
    """The labels for all that a word's range and arc do not say."""
    if row.lemma != NOTHING:
        yield label(ANNOTATION, "salt", "lemma", row.lemma)
    if row.upos != NOTHING:
        yield label(ANNOTATION, "salt", "pos", row.upos)
    if row.form != covered:
        yield label(ANNOTATION, OWN, "form", row.form)
    if row.xpos != NOTHING:
        yield label(ANNOTATION, OWN, "xpos", row.xpos)
    if row.deprel != NOTHING and row.head in ("0", NOTHING):
        yield label(ANNOTATION, OWN, "deprel", row.deprel)
    if row.deps != NOTHING:
        yield label(ANNOTATION, OWN, "deps", row.deps)
    yield from list_labels("feats", row.feats)
    yield from list_labels("misc", row.misc)
    if row.head == "0":
        yield label(FEATURE, OWN, "head", row.head)
    if "." in row.id:
        yield label(FEATURE, OWN, "id", row.id)


def list_labels(column: str, written: str) -> list[Element]:
    """An annotation for each pair in FEATS or MISC. One that is not just pairs of different names is kept whole."""
    if written == NOTHING:
        return []
    pairs: dict[str, str] = {}
    for pair in written.split("|"):
        name, equals, value = pair.partition("=")
        if not name or not equals or name in pairs:
            return [label(ANNOTATION, OWN, column, written)]
        pairs[name] = value
    return [label(ANNOTATION, column, name, value) for name, value in pairs.items()]


def _comment_labels(lines: list[str]) -> Iterator[Element]:
    """A comment that is not `# name = value` with a name of its own is kept whole."""
    names: set[str] = set()
    for number, line in enumerate(lines, 1):
        if (match := _COMMENT.fullmatch(line)) and match["name"] not in names:
            names.add(match["name"])
            yield label(META, OWN, match["name"], match["value"])
        else:
            yield label(META, RAW, str(number), line)
