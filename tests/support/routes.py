"""Every route of the site."""

import re
from uuid import uuid4

from django.urls import URLResolver, get_resolver

from lsdp.api.routes import api

_PLACE = re.compile(r"[<{](?:(\w+):)?(\w+)[>}]")


def pages(patterns=None, prefix="/"):
    """The name and the pattern of each, less the operations of the API."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if not isinstance(each, URLResolver):
            yield each.name, f"{prefix}{each.pattern}"
        elif each.namespace != "api":
            yield from pages(each.url_patterns, f"{prefix}{each.pattern}")


def operations():
    """The name, the method and the pattern of each operation of the API."""
    for path, methods in api.get_openapi_schema()["paths"].items():
        yield from ((it["operationId"].removeprefix("lsdp_api_"), method, path) for method, it in methods.items())


def filled(pattern, **values):
    values = {"station": "s", "form": "dtd"} | values
    return _PLACE.sub(lambda it: str(uuid4() if it[1] == "uuid" else values.get(it[2], 1)), pattern)
