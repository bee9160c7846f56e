"""Decides which declaration each comment describes, and makes it that declaration's help text.

Authors differ: TEI comments before an element, JMdict after it, HTML inside the declaration. The layout
round each comment decides; where it does not, the habit of the whole DTD does.
"""

import re
from dataclasses import replace

from generator.dtd.statements import AttlistStatement, CommentStatement, ElementStatement, Statement

_Subject = ElementStatement | AttlistStatement
_LEGAL = re.compile(r"copyright|\(c\)|©|licen[cs]ed under", re.IGNORECASE)
_BANNER = re.compile(r"([=#*.+_~-])\1{3,}")
_SECTION_MARK = re.compile(r"(start|end) (of )?[\w .\[\]-]*|\[\w+\] [\d.]+:.*", re.IGNORECASE)
_OPENING_NAME = re.compile(r"[<@]?([^\s:>]+)>?\s*[:=]\s+(.*)", re.DOTALL)


def tidy(comment: str) -> str:
    """A comment as running text, with its paragraphs kept."""
    paragraphs = (" ".join(lines.split()) for lines in re.split(r"\n\s*\n", comment))
    return "\n\n".join(filter(None, paragraphs)).removeprefix("doc:").strip()


def attach_comments(sequence: list[Statement]) -> None:
    """Add each comment in the sequence to the help of the statement that it describes."""
    placed = _placed_comments(sequence)
    habit = sum(leaning for _, leaning, _, _ in placed)
    for text, leaning, previous, following in placed:
        if isinstance(previous, AttlistStatement) and _describe_attribute(previous, text):
            continue
        if isinstance(following, AttlistStatement) and _describe_attribute(following, text):
            continue
        subject = previous if (leaning or habit) < 0 else following
        first_word = text.split()[0].strip("<>:")
        subject = next((each for each in (following, previous) if _is_element(each, first_word)), subject)
        if isinstance(subject, AttlistStatement) and len(subject.attributes) == 1 and subject is previous:
            _add_help(subject, 0, text)
        elif subject:
            subject.help.append(text)


def _is_element(subject: _Subject | None, name: str) -> bool:
    return isinstance(subject, ElementStatement) and name in subject.names


def _placed_comments(sequence: list[Statement]) -> list[tuple[str, int, _Subject | None, _Subject | None]]:
    """Each comment that says something, with its leaning and the declarations on either side."""
    placed = []
    previous: _Subject | None = None
    waiting: list[CommentStatement] = []
    for statement in (*sequence, None):
        if isinstance(statement, CommentStatement):
            waiting.append(statement)
            continue
        blocks = _blocks(waiting)
        for block in blocks:
            before, after = previous if block is blocks[0] else None, statement if block is blocks[-1] else None
            leaning = _leaning(block, has_previous=previous is not None)
            placed += [(text, leaning, before, after) for comment in block if (text := _meaning(comment.text))]
        previous, waiting = statement, []
    return placed


def _blocks(comments: list[CommentStatement]) -> list[list[CommentStatement]]:
    """Split a run of comments at blank lines, and after one that shares a declaration's line."""
    blocks: list[list[CommentStatement]] = []
    for comment in comments:
        if not blocks or comment.breaks_before > 1 or (not blocks[-1][0].breaks_before and not comment.is_indented):
            blocks.append([])
        blocks[-1].append(comment)
    return blocks


def _leaning(block: list[CommentStatement], *, has_previous: bool) -> int:
    """-1 when the comments belong to what precedes, 1 to what follows, 0 when the layout does not tell."""
    before, after = min(block[0].breaks_before, 2), min(block[-1].breaks_after, 2)
    if before != after:
        return -1 if before < after else 1
    return -1 if block[0].is_indented and has_previous else 0


def _meaning(comment: str) -> str:
    text = tidy(comment)
    if _LEGAL.search(text) or _BANNER.match(text) or _SECTION_MARK.fullmatch(text):
        return ""
    text = _BANNER.sub("", text).strip()
    return text if any(map(str.isalpha, text)) else ""


def _describe_attribute(statement: AttlistStatement, text: str) -> bool:
    """Use a comment of the form "name: meaning", if the list has an attribute of that name."""
    if opening := _OPENING_NAME.fullmatch(text):
        for index, attribute in enumerate(statement.attributes):
            if attribute.name == opening[1]:
                _add_help(statement, index, opening[2])
                return True
    return False


def _add_help(statement: AttlistStatement, index: int, text: str) -> None:
    attribute = statement.attributes[index]
    statement.attributes[index] = replace(attribute, help=f"{attribute.help} {text}")
