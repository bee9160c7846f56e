"""A remedy names an option at the command line, and a field in the browser."""

import pytest

from customisation.audience import audience
from customisation.errors import Refusal
from lsdp.files.decoding import decode
from lsdp.files.inputs import from_bytes
from lsdp.files.lines import numbered_lines
from lsdp.formats.sheets.reading import read_sheet

REFUSED = {
    "an unknown encoding": lambda: decode(from_bytes("a.xml", b"<a/>"), "runes"),
    "the wrong encoding": lambda: decode(from_bytes("a.xml", b"<a>\xe9</a>"), "ascii"),
    "damaged UTF-8": lambda: decode(from_bytes("a.xml", "<a>é é é ".encode() + b"\xe9</a>")),
    "a control character": lambda: list(numbered_lines(decode(from_bytes("a.txt", b"a\x01\n")))),
    "a null in a sheet": lambda: read_sheet(from_bytes("a.csv", b"a\x00b\x00")),
}


@pytest.mark.parametrize("case", REFUSED)
@pytest.mark.parametrize(("is_browser", "remedy"), [(False, "--encoding"), (True, "the option “Encoding”")])
def test_a_refusal_names_the_encoding_as_its_reader_knows_it(case, is_browser, remedy):
    with audience(is_browser=is_browser), pytest.raises(Refusal, match=remedy):
        REFUSED[case]()
