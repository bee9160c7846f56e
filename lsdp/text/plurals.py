"""Counts with their nouns."""


def pluralise(number: int, noun: str) -> str:
    """A count in English, such as "1,200 records". What is shown in a browser uses `ngettext` instead."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"
