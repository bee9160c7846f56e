"""Decides which declaration each comment describes, and makes it that declaration's help text.

Authors differ: TEI comments before an element, JMdict after it, HTML inside the declaration. The layout
round each comment decides; where it does not, the habit of the whole DTD does.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from generator.dtd.statements import AttlistStatement, CommentStatement, ElementStatement, Statement

_Subject = ElementStatement | AttlistStatement
_LEGAL = re.compile(r"copyright|\(c\)|©|licen[cs]ed under", re.IGNORECASE)
_BANNER = re.compile(r"([=#*.+_~-])\1{3,}")
_SECTION_MARK = re.compile(r"(start|end) (of )?[\w .\[\]-]*|\[\w+\] [\d.]+:.*", re.IGNORECASE)
_OPENING_NAME = re.compile(r"[<@]?([^\s:>]+)>?\s*[:=]\s+(.*)", re.DOTALL)

# Which way a comment's layout points. They are numbers so that those of a whole DTD can be added up.
_BACKWARD = -1
_UNCLEAR = 0
_FORWARD = 1
# The line breaks that make a blank line. More say nothing more.
_BLANK_LINE = 2


class _PlacedComment(NamedTuple):
    """A comment's text, the way that it points, and the declarations on either side."""

    text: str
    direction: int
    previous: _Subject | None
    following: _Subject | None


def tidy_comment(comment: str) -> str:
    """A comment as running text, with its paragraphs kept."""
    paragraphs = (" ".join(lines.split()) for lines in re.split(r"\n\s*\n", comment))
    return "\n\n".join(filter(None, paragraphs)).removeprefix("doc:").strip()


def attach_comments(sequence: list[Statement]) -> None:
    """Add each comment in the sequence to the help of the statement that it describes."""
    comments = _placed_comments(sequence)
    usual_direction = sum(comment.direction for comment in comments)
    for comment in comments:
        if _describe_attribute(comment.previous, comment.text) or _describe_attribute(comment.following, comment.text):
            continue
        subject = _subject_of(comment, usual_direction)
        if isinstance(subject, AttlistStatement) and len(subject.attributes) == 1 and subject is comment.previous:
            _add_help(subject, 0, comment.text)
        elif subject:
            subject.help.append(comment.text)


def _subject_of(comment: _PlacedComment, usual_direction: int) -> _Subject | None:
    """The neighbouring element that the comment opens by naming, or else the neighbour that it points to."""
    first_word = comment.text.split()[0].strip("<>:")
    for neighbour in (comment.following, comment.previous):
        if isinstance(neighbour, ElementStatement) and first_word in neighbour.names:
            return neighbour
    direction = usual_direction if comment.direction == _UNCLEAR else comment.direction
    return comment.previous if direction < 0 else comment.following


def _placed_comments(sequence: list[Statement]) -> list[_PlacedComment]:
    """Each comment that says something."""
    placed = []
    previous: _Subject | None = None
    waiting: list[CommentStatement] = []
    for statement in (*sequence, None):
        if isinstance(statement, CommentStatement):
            waiting.append(statement)
            continue
        blocks = _blocks(waiting)
        for block in blocks:
            before = previous if block is blocks[0] else None
            after = statement if block is blocks[-1] else None
            direction = _direction(block, has_previous=previous is not None)
            for comment in block:
                if text := _help_text(comment.text):
                    placed.append(_PlacedComment(text, direction, before, after))
        previous = statement
        waiting = []
    return placed


def _blocks(comments: list[CommentStatement]) -> list[list[CommentStatement]]:
    """Split a run of comments at blank lines, and after one that shares a declaration's line."""
    blocks: list[list[CommentStatement]] = []
    for comment in comments:
        if not blocks or _ends_block(comment, blocks[-1]):
            blocks.append([])
        blocks[-1].append(comment)
    return blocks


def _ends_block(comment: CommentStatement, block: list[CommentStatement]) -> bool:
    if comment.breaks_before >= _BLANK_LINE:
        return True
    shares_a_line = block[0].breaks_before == 0
    return shares_a_line and not comment.is_indented


def _direction(block: list[CommentStatement], *, has_previous: bool) -> int:
    """Whether the layout ties the comments to what precedes or to what follows."""
    breaks_before = min(block[0].breaks_before, _BLANK_LINE)
    breaks_after = min(block[-1].breaks_after, _BLANK_LINE)
    if breaks_before < breaks_after:
        return _BACKWARD
    if breaks_before > breaks_after:
        return _FORWARD
    return _BACKWARD if block[0].is_indented and has_previous else _UNCLEAR


def _help_text(comment: str) -> str:
    """The comment as help; "" for a legal notice, a banner or the mark of a section."""
    text = tidy_comment(comment)
    if _LEGAL.search(text) or _BANNER.match(text) or _SECTION_MARK.fullmatch(text):
        return ""
    text = _BANNER.sub("", text).strip()
    return text if any(map(str.isalpha, text)) else ""


def _describe_attribute(statement: _Subject | None, text: str) -> bool:
    """Use a comment of the form "name: meaning", if the statement lists an attribute of that name."""
    if not isinstance(statement, AttlistStatement):
        return False
    match = _OPENING_NAME.fullmatch(text)
    if match is None:
        return False
    name, meaning = match.groups()
    for index, attribute in enumerate(statement.attributes):
        if attribute.name == name:
            _add_help(statement, index, meaning)
            return True
    return False


def _add_help(statement: AttlistStatement, index: int, text: str) -> None:
    attribute = statement.attributes[index]
    statement.attributes[index] = replace(attribute, help=f"{attribute.help} {text}")
