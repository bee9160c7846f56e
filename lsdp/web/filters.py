"""The filters and tags that every template can use without loading them."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache

from django import template
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.timesince import timesince
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from lsdp.query.guided.queries import Query
from lsdp.query.guided.querystring import querystring_of
from lsdp.query.guided.results import Hit
from lsdp.registry.modules import installed_modules
from lsdp.stations.models import Station
from lsdp.store.models import Finding, Problem
from lsdp.web.access import StationRequest

register = template.Library()
register.filter("address", querystring_of)

_RECENT = timedelta(minutes=1)

# Codes that pages show to people. In English each is its own word.
_WORDS = {
    "waiting": pgettext_lazy("state of a job", "waiting"),
    "running": pgettext_lazy("state of a job", "running"),
    "done": pgettext_lazy("state of a job", "done"),
    "failed": pgettext_lazy("state of a job", "failed"),
    "cancelled": pgettext_lazy("state of a job", "cancelled"),
    "main": pgettext_lazy("kind of table", "main"),
    "content": pgettext_lazy("kind of table", "content"),
    "list": pgettext_lazy("kind of table", "list"),
    "aside": pgettext_lazy("kind of table", "aside"),
    "warning": pgettext_lazy("kind of rule", "warning"),
    "error": pgettext_lazy("kind of rule", "error"),
    "required": pgettext_lazy("an attribute", "required"),
    "status": pgettext_lazy("field of a review", "status"),
    "assignee": pgettext_lazy("field of a review", "assignee"),
    "quality": pgettext_lazy("field of a review", "quality"),
    "added": pgettext_lazy("kind of difference", "added"),
    "removed": pgettext_lazy("kind of difference", "removed"),
    "moved": pgettext_lazy("kind of difference", "moved"),
    "changed": pgettext_lazy("kind of difference", "changed"),
    "reordered": pgettext_lazy("kind of difference", "reordered"),
}


@register.filter
def ago(moment: datetime) -> str:
    """How long ago something happened, such as "3 hours ago"."""
    if timezone.now() - moment < _RECENT:
        return _("just now")
    return _("%(duration)s ago") % {"duration": timesince(moment, depth=1)}


@register.filter
def in_words(code: str) -> str:
    """A code, such as a job's state, in the reader's language. One that is not known is shown as it is."""
    return str(_WORDS.get(code, code))


@register.filter
def grouped(number: int) -> str:
    """A number with commas between its thousands."""
    return f"{number:,}"


@register.filter
def options(pairs: Iterable[tuple[str, str]], chosen: str = "") -> str:
    """The <option> tags for (value, label) pairs. A form may repeat one long menu often, so they are cached."""
    return _render_options(tuple(pairs), chosen)


@lru_cache(maxsize=256)
def _render_options(pairs: tuple[tuple[str, str], ...], chosen: str) -> str:
    return render_to_string("partials/options.html", {"options": pairs, "chosen": chosen})


@register.filter
def kind_of(item: object) -> str:
    """The name of an item's class, by which a template picks its partial."""
    return type(item).__name__.lower()


@register.filter
def url_in(target: Finding | Hit, station: Station) -> str:
    """The URL of the page that shows the element of an ID, a link or a problem."""
    if target.record_id is None:
        return reverse("document", args=[station.name, target.document_id], query={"row": target.row})
    fragment = None if target.row == target.record_id else f"e{target.row}"
    return reverse("record", args=[station.name, target.record_id], fragment=fragment)


@register.filter
def field_url(problem: Problem, request: StationRequest) -> str:
    """The URL of a problem: for an editor, that of its field in the form; for others, that of its element."""
    if problem.record_id is None or not request.author.may_edit:
        return url_in(problem, request.station)
    arguments = [request.station.name, problem.record_id]
    return reverse("record-edit", args=arguments, query={"field": f"{problem.row}/{problem.attribute}"})


@register.filter
def results_in(query: Query, station: Station) -> str:
    """The URL of a query's results."""
    path = reverse("query", args=[station.name])
    return f"{path}?{querystring_of(query)}"


@register.filter
def element_url(name: str, station: Station) -> str:
    """The URL of the model's page about an element."""
    return reverse("model-element", args=[station.name, name])


@register.simple_tag
def module_menu(station: Station) -> list[tuple[str, str]]:
    """The route and the label of each item that the modules add to a station's menu."""
    items: list[tuple[str, str]] = []
    for module in installed_modules():
        items.extend(module.menu(station))
    return items


@register.simple_tag
def module_settings() -> list[tuple[str, str]]:
    """The route and the label of each tab that the modules add under Customise."""
    tabs: list[tuple[str, str]] = []
    for module in installed_modules():
        tabs.extend(module.settings_pages())
    return tabs
