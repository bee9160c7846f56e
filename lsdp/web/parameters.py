"""Reads the parameters of an address."""

import re

from django.http import HttpRequest


def number_in(request: HttpRequest, name: str) -> int | None:
    """None if it is absent, or is not a number that a database can hold."""
    text = request.GET.get(name, "")
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else None
