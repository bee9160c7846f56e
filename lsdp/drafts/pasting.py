"""Turns the control characters that word processors put on the clipboard into the text that they stand for."""

_WORD_CONTROLS = {
    "\x07": " ",  # The end of a table cell.
    "\x0b": "\n",  # A line break.
    "\x0c": "\n",  # A page or section break.
    "\x0e": "\n",  # A column break.
    "\x1e": "\N{NON-BREAKING HYPHEN}",
    "\x1f": "\N{SOFT HYPHEN}",
    # The anchors of pictures, footnotes and comments, and the edges of fields. They stand for no text.
    **dict.fromkeys("\x01\x02\x03\x04\x05\x08\x13\x14\x15", ""),
}


def clean_pasted_text(typed: str, stored: str = "", *, is_one_line: bool = False) -> str:
    """What was typed or pasted, as a dictionary file can hold it. A character that the `stored` value has is data."""
    for control, text in _WORD_CONTROLS.items():
        if control in typed and control not in stored:
            replacement = text.replace("\n", " ") if is_one_line else text
            typed = typed.replace(control, replacement)
    return typed
