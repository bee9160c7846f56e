"""Template filters."""

import re
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache

from django import template
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.timesince import timesince

from lsdp.query.guided.queries import Query
from lsdp.query.guided.querystring import querystring_of
from lsdp.query.guided.results import Hit
from lsdp.registry.modules import modules
from lsdp.stations.models import Station
from lsdp.store.models import Finding, Problem
from lsdp.text.plurals import pluralise
from lsdp.web.access import StationRequest

register = template.Library()
register.filter("counted", pluralise)
register.filter("address", querystring_of)

# Messages are written once, for the command line. In the browser each option has a label instead.
_OPTIONS = {
    r" Load with --on-conflict .*": "",
    r"(?:the )?--encoding(?: [\w-]+(?=\.))?": "the option “Encoding”",
    r" with --infer": "",
    r"Say which it is with --map .*": "Choose its column.",
    r"--no-header": "the option “The first row has words”",
    r"--sheet": "the option “Sheet”",
    r"--strict": "the option “Refuse invalid data”",
    r"--format xml": "the option “Syntax” set to XML",
}


@register.filter
def ago(moment: datetime) -> str:
    return "just now" if (timezone.now() - moment).total_seconds() < 60 else f"{timesince(moment, depth=1)} ago"


@register.filter
def grouped(number: int) -> str:
    return f"{number:,}"


@register.filter
def options(pairs: Iterable[tuple[str, str]], chosen: str = "") -> str:
    """The options of a menu. A form may repeat one long menu many times, so each is rendered once."""
    return _options(tuple(pairs), chosen)


@lru_cache(maxsize=256)
def _options(pairs: tuple[tuple[str, str], ...], chosen: str) -> str:
    return render_to_string("partials/options.html", {"options": pairs, "chosen": chosen})


@register.filter
def kind_of(item: object) -> str:
    """The name of an item's class, by which a template picks its partial."""
    return type(item).__name__.lower()


@register.filter
def for_browser(message: str) -> str:
    for option, label in _OPTIONS.items():
        message = re.sub(option, label, message)
    return message


@register.filter
def url_in(target: Finding | Hit, station: Station) -> str:
    """The page that shows the element of an ID, a link or a problem."""
    if target.record_id is None:
        return reverse("document", args=[station.name, target.document_id], query={"row": target.row})
    fragment = None if target.row == target.record_id else f"e{target.row}"
    return reverse("record", args=[station.name, target.record_id], fragment=fragment)


@register.filter
def field_url(problem: Problem, request: StationRequest) -> str:
    """For an editor, the field itself."""
    if problem.record_id is None or not request.author.may_edit:
        return url_in(problem, request.station)
    arguments = [request.station.name, problem.record_id]
    return reverse("record-edit", args=arguments, query={"field": f"{problem.row}/{problem.attribute}"})


@register.filter
def results_in(query: Query, station: Station) -> str:
    return f"{reverse('query', args=[station.name])}?{querystring_of(query)}"


@register.filter
def element_url(name: str, station: Station) -> str:
    return reverse("model-element", args=[station.name, name])


@register.simple_tag
def module_menu(station: Station) -> list[tuple[str, str]]:
    return [item for module in modules() for item in module.menu(station)]


@register.simple_tag
def module_settings() -> list[tuple[str, str]]:
    return [item for module in modules() for item in module.settings_pages()]
