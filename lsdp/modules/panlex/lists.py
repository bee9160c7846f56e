"""Reads plain lists: two columns of words, and folders of aligned lists that are named by UID."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, zip_longest
from pathlib import PurePosixPath

from customisation.errors import Place, Refusal
from lsdp.files.decoding import Text, decode, glimpse
from lsdp.files.inputs import InputFile
from lsdp.files.lines import CONTROL, numbered_lines
from lsdp.formats.sheets.delimited import Line, read_delimited
from lsdp.formats.sheets.workbooks import read_workbook
from lsdp.modules.panlex.assertions import Denotation, Meaning, Phrase
from lsdp.modules.panlex.languages import UID, language, read_uid
from lsdp.text.folding import plain
from lsdp.text.plurals import pluralise

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")


def uid_of(file: InputFile) -> str:
    """That which names an aligned list; else empty."""
    return stem if UID.fullmatch(stem := PurePosixPath(file.name).stem) else ""


def aligned(texts: Sequence[Text], notices: list[str]) -> Iterator[Meaning]:
    """The same line of each list is one meaning, and tabs part synonyms."""
    uids, lengths = [read_uid(uid_of(each.file), Place(each.file.name)) for each in texts], dict[str, int]()
    for number, lines in enumerate(zip_longest(*(list(numbered_lines(each)) for each in texts)), 1):
        present = [(uid, line[1]) for uid, line in zip(uids, lines, strict=True) if line]
        lengths |= {uid: number for uid, _ in present}
        words = (Phrase(uid, text) for uid, line in present for each in line.split("\t") if (text := plain(each)))
        if denotations := list(map(Denotation, words)):
            yield Meaning(number, denotations, str(number))
    if short := [uid for uid in uids if lengths.get(uid, 0) < max(lengths.values(), default=0)]:
        notices.append(f"These lists are shorter than the others, so check that they are aligned: {', '.join(short)}.")


def described(file: InputFile, encoding: str | None) -> dict[str, tuple[str, str]]:
    """The name and script of each variety, if this is the table of them that comes with the Swadesh lists."""
    if not re.fullmatch(r"langs\d*\.txt", file.base_name):
        return {}
    rows = (line.split("\t") for _, line in numbered_lines(decode(file, encoding)))
    return {row[0]: (plain(row[4]), row[3].strip()) for row in rows if len(row) > 4}


def pairs(file: InputFile, encoding: str | None, settings: Mapping[str, str], notices: list[str]) -> Iterator[Meaning]:
    """Each row is a meaning."""
    rows = ((number, list(map(plain, cells))) for number, cells in _rows(file, encoding, notices))
    rows, halves = (each for each in rows if any(each[1])), 0
    for first in rows:
        if len(first[1]) > 1 and all(first[1][:2]):
            break
        halves += 1
    else:
        raise Refusal("No row has two columns. Put a tab between a word and its translation.", Place(file.name, 1))
    heading = list(map(_variety_in, first[1][:2]))
    is_heading = all(heading) and (not settings.get("varieties") or all(len(each) > 3 for each in first[1][:2]))
    varieties = _varieties(file, settings.get("varieties", ""), heading if is_heading else [], notices)
    asides = {at: it for at, it in enumerate(first[1]) if at > 1 and is_heading and it and not _variety_in(it)}
    notices += [f"{file.name}: The column “{each}” was passed over." for each in asides.values()]
    seen, repeats = set[tuple[str, str]](), 0
    for number, cells in rows if is_heading else chain([first], rows):
        source, target = (*cells, "")[:2]
        is_wide = any(each for at, each in enumerate(cells[2:], 2) if at not in asides)
        if is_wide or CONTROL.search(source + target):
            cause = "more than two columns" if is_wide else "a control character"
            raise Refusal(f"This row has {cause}. Leave a word and its translation.", Place(file.name, number))
        halves, repeats = halves + (not (source and target)), repeats + ((source, target) in seen)
        if source and target and (source, target) not in seen:
            seen.add((source, target))
            yield Meaning(number, [Denotation(Phrase(*each)) for each in zip(varieties, (source, target), strict=True)])
    notices += [f"{file.name}: {pluralise(repeats, 'row')} that repeated an earlier one, passed over."] * bool(repeats)
    notices += [f"{file.name}: {pluralise(halves, 'row')} with only one word, passed over."] * bool(halves)


def _variety_in(heading: str) -> str:
    return heading.lower() if UID.fullmatch(heading.lower()) else (language(heading) or ("",))[0]


def _rows(file: InputFile, encoding: str | None, notices: list[str]) -> Iterator[Line]:
    if file.suffix in _WORKBOOKS:
        return read_workbook(file, None, notices)
    if file.suffix == ".csv" or "\t" not in glimpse(file):
        return read_delimited(file, encoding, notices)
    # In a plain list a quotation mark is part of a word.
    notices += filter(None, [(text := decode(file, encoding)).notice])
    return ((number, line.split("\t")) for number, line in numbered_lines(text))


def _varieties(file: InputFile, given: str, heading: list[str], notices: list[str]) -> list[str]:
    in_name = re.match(r"([a-z]{3}(?:-\d{3})?)[-_]([a-z]{3}(?:-\d{3})?)(?![a-z0-9])", file.base_name)
    if not (given or heading) and in_name and all(language(each[:3]) for each in in_name.groups()):
        given = " ".join(map(read_uid, in_name.groups()))
        notices.append(f"{file.name}: By its name, the columns were taken as {given.replace(' ', ' and ')}.")
    if len(names := given.replace(",", " ").split() or heading) != 2:
        message = "Name the varieties of the two columns: in a first row, or as in --varieties cmn-000,eng-000."
        raise Refusal(message, Place(file.name))
    return [read_uid(each, Place(file.name)) for each in names]
