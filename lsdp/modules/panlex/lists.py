"""Reads plain lists: two columns of words, and folders of aligned lists that are named by UID."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, zip_longest
from pathlib import PurePosixPath

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from lsdp.files.decoding import DecodedFile, decode, peek_text
from lsdp.files.inputs import InputFile
from lsdp.files.lines import CONTROL, numbered_lines
from lsdp.formats.sheets.delimited import read_delimited
from lsdp.formats.sheets.rows import Line
from lsdp.formats.sheets.workbooks import read_workbook
from lsdp.modules.panlex.assertions import Denotation, Meaning, Phrase
from lsdp.modules.panlex.languages import UID, VarietyDetails, find_language, language_code, read_uid
from lsdp.text.folding import normalise_text

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
# The table of varieties that comes with the Swadesh lists, and its columns. The first has the UID.
_VARIETY_TABLE = re.compile(r"langs\d*\.txt")
_SCRIPT_COLUMN = 3
_NAME_COLUMN = 4
# Such as eng-fra.txt, or cmn-001_eng-000.csv.
_VARIETIES_IN_NAME = re.compile(r"([a-z]{3}(?:-\d{3})?)[-_]([a-z]{3}(?:-\d{3})?)(?![a-z0-9])")
_LONGEST_CODE = 3


def uid_of(file: InputFile) -> str:
    """The UID that an aligned list is named by. Empty for any other file."""
    stem = PurePosixPath(file.name).stem
    return stem if UID.fullmatch(stem) else ""


def decode_with_notice(file: InputFile, encoding: str | None, notices: list[str]) -> DecodedFile:
    """Decode a file, and add any notice about its encoding to the list."""
    text = decode(file, encoding)
    if text.notice:
        notices.append(text.notice)
    return text


def read_aligned_lists(texts: Sequence[DecodedFile], notices: list[str]) -> Iterator[Meaning]:
    """The same line of each list is one meaning, and tabs separate synonyms."""
    uids = [read_uid(uid_of(text.file), Place(text.file.name)) for text in texts]
    lists = [[line for _number, line in numbered_lines(text)] for text in texts]
    lengths = dict.fromkeys(uids, 0)
    for number, lines in enumerate(zip_longest(*lists), 1):
        denotations = []
        for uid, line in zip(uids, lines, strict=True):
            if line is None:
                continue
            lengths[uid] = number
            for cell in line.split("\t"):
                if word := normalise_text(cell):
                    denotations.append(Denotation(Phrase(uid, word)))
        if denotations:
            yield Meaning(number, denotations, str(number))

    longest = max(lengths.values(), default=0)
    if short := [uid for uid in uids if lengths[uid] < longest]:
        message = _("These lists are shorter than the others, so check that they are aligned: %(varieties)s.")
        notices.append(message % {"varieties": ", ".join(short)})


def read_variety_table(file: InputFile, encoding: str | None) -> dict[str, VarietyDetails]:
    """The name and script of each variety, if this is the table of them that comes with the Swadesh lists."""
    if not _VARIETY_TABLE.fullmatch(file.base_name):
        return {}
    details = {}
    for _number, line in numbered_lines(decode(file, encoding)):
        cells = line.split("\t")
        if len(cells) > _NAME_COLUMN:
            details[cells[0]] = VarietyDetails(normalise_text(cells[_NAME_COLUMN]), cells[_SCRIPT_COLUMN].strip())
    return details


def read_pairs(
    file: InputFile, encoding: str | None, settings: Mapping[str, str], notices: list[str]
) -> Iterator[Meaning]:
    """Each row of two columns is a meaning. The first may be a heading that names their varieties."""
    rows = _filled_rows(file, encoding, notices)
    first_row, incomplete = _first_full_row(rows, file)
    _first_number, first_cells = first_row
    given = settings.get("varieties", "")
    heading = _varieties_in_heading(first_cells, are_given=bool(given))
    source_uid, target_uid = _choose_varieties(file, given, heading, notices)
    if heading:
        ignored_columns = _ignored_columns(first_cells, file, notices)
    else:
        ignored_columns = set()
        rows = chain([first_row], rows)

    seen: set[tuple[str, str]] = set()
    repeated = 0
    for number, cells in rows:
        source = cells[0]
        target = cells[1] if len(cells) > 1 else ""
        if any(cell for column, cell in enumerate(cells[2:], 2) if column not in ignored_columns):
            message = _("This row has more than two columns. Leave a word and its translation.")
            raise Refusal(message, Place(file.name, number))
        if CONTROL.search(source + target):
            message = _("This row has a control character. Leave a word and its translation.")
            raise Refusal(message, Place(file.name, number))
        if not source or not target:
            incomplete += 1
        elif (source, target) in seen:
            repeated += 1
        else:
            seen.add((source, target))
            yield Meaning(number, [Denotation(Phrase(source_uid, source)), Denotation(Phrase(target_uid, target))])
    notices.extend(_skipped_row_notices(file, repeated, incomplete))


def _filled_rows(file: InputFile, encoding: str | None, notices: list[str]) -> Iterator[Line]:
    """The rows that have anything in them, with their cells tidied."""
    for number, cells in _read_rows(file, encoding, notices):
        tidied = [normalise_text(cell) for cell in cells]
        if any(tidied):
            yield number, tidied


def _read_rows(file: InputFile, encoding: str | None, notices: list[str]) -> Iterator[Line]:
    if file.suffix in WORKBOOK_SUFFIXES:
        return read_workbook(file, None, notices)
    if file.suffix == ".csv" or "\t" not in peek_text(file):
        return read_delimited(file, encoding, notices)
    # In a plain list a quotation mark is part of a word.
    text = decode_with_notice(file, encoding, notices)
    return ((number, line.split("\t")) for number, line in numbered_lines(text))


def _first_full_row(rows: Iterator[Line], file: InputFile) -> tuple[Line, int]:
    """Read up to the first row that has both its columns. Returns it, and the number of rows before it."""
    for skipped, (number, cells) in enumerate(rows):
        if len(cells) > 1 and cells[0] and cells[1]:
            return (number, cells), skipped
    message = _("No row has two columns. Put a tab between a word and its translation.")
    raise Refusal(message, Place(file.name, 1))


def _varieties_in_heading(cells: Sequence[str], *, are_given: bool) -> list[str]:
    """The varieties that the first two cells name. Empty if they are words, and no heading."""
    varieties = [_variety_named(cell) for cell in cells[:2]]
    if not all(varieties):
        return []
    # Many short words are also codes of languages.
    if are_given and any(len(cell) <= _LONGEST_CODE for cell in cells[:2]):
        return []
    return varieties


def _variety_named(heading: str) -> str:
    """The UID, or the code of a language, that a heading stands for. Empty if none."""
    return heading.lower() if UID.fullmatch(heading.lower()) else language_code(heading)


def _ignored_columns(heading: Sequence[str], file: InputFile, notices: list[str]) -> set[int]:
    """The further columns whose heading names no variety, such as one of notes. Each gets a notice."""
    columns = set()
    for column, title in enumerate(heading[2:], 2):
        if title and not _variety_named(title):
            columns.add(column)
            notices.append(_("%(file)s: The column “%(title)s” was passed over.") % {"file": file.name, "title": title})
    return columns


def _choose_varieties(file: InputFile, given: str, heading: list[str], notices: list[str]) -> list[str]:
    """The UIDs of the two columns: as they are given, or else by the heading, or else by the name of the file."""
    names = given.replace(",", " ").split() or heading
    if not given and not heading:
        names = _varieties_in_file_name(file, notices)
    if len(names) != 2:
        message = for_audience(
            command="Name the varieties of the two columns: in a first row, or as in --varieties cmn-000,eng-000.",
            browser=_(
                "Name the varieties of the two columns: in a first row, "
                "or in the option “Varieties”, as in cmn-000,eng-000."
            ),
        )
        raise Refusal(message, Place(file.name))
    return [read_uid(name, Place(file.name)) for name in names]


def _varieties_in_file_name(file: InputFile, notices: list[str]) -> list[str]:
    match = _VARIETIES_IN_NAME.match(file.base_name)
    if not match or not all(find_language(name[:3]) for name in match.groups()):
        return []
    first, second = map(read_uid, match.groups())
    message = _("%(file)s: By its name, the columns were taken as %(first)s and %(second)s.")
    notices.append(message % {"file": file.name, "first": first, "second": second})
    return [first, second]


def _skipped_row_notices(file: InputFile, repeated: int, incomplete: int) -> Iterator[str]:
    if repeated:
        message = ngettext(
            "%(file)s: %(count)s row that repeated an earlier one, passed over.",
            "%(file)s: %(count)s rows that repeated an earlier one, passed over.",
            repeated,
        )
        yield message % {"file": file.name, "count": f"{repeated:,}"}
    if incomplete:
        message = ngettext(
            "%(file)s: %(count)s row with only one word, passed over.",
            "%(file)s: %(count)s rows with only one word, passed over.",
            incomplete,
        )
        yield message % {"file": file.name, "count": f"{incomplete:,}"}
