"""Reads the parameters of a query string."""

import re

from django.http import HttpRequest


def number_parameter(request: HttpRequest, name: str) -> int | None:
    """A parameter as a number. None if it is absent, or is not a number that a database can hold."""
    text = request.GET.get(name, "")
    if re.fullmatch(r"[0-9]{1,18}", text):
        return int(text)
    return None


def linked_fields(request: HttpRequest) -> list[tuple[int, str]]:
    """The field that a link leads to, if any: the key of an element, with an attribute or nothing."""
    match = re.fullmatch(r"([0-9]{1,18})/(\S*)", request.GET.get("field", ""))
    if match is None:
        return []
    key, attribute = match.groups()
    return [(int(key), attribute)]
