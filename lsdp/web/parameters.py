"""Reads the parameters of an address."""

import re

from django.http import HttpRequest


def number_in(request: HttpRequest, name: str) -> int | None:
    """None if it is absent, or is not a number that a database can hold."""
    text = request.GET.get(name, "")
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else None


def field_in(request: HttpRequest) -> list[tuple[int, str]]:
    """The field that a link leads to, if any: the key of an element, with an attribute or nothing."""
    found = re.fullmatch(r"([0-9]{1,18})/(\S*)", request.GET.get("field", ""))
    return [(int(found[1]), found[2])] if found else []
