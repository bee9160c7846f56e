"""Encoding a correspondence: two words, their senses and frames, then the conditions."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import push_url

from customisation.errors import Refusal
from customisation.values import read_integer
from lsdp.modules.mile import coverage
from lsdp.modules.mile.bilingual import Bilingual, Stale
from lsdp.modules.mile.choices import Choices, read_choices
from lsdp.modules.mile.conditions import Condition, Takes
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Side, Word
from lsdp.modules.mile.diagram import draw_diagram
from lsdp.modules.mile.dictionary import equivalent
from lsdp.modules.mile.offers import (
    Offer,
    apply_offer,
    describe_condition,
    feature_options,
    link_in_order,
    offers,
)
from lsdp.modules.mile.views.access import bilingual_view, requested_side
from lsdp.query.display.links import typeset_with_links
from lsdp.stations.catalogue import find_station
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.web.access import StationRequest

_WORDS_SHOWN = 12


class _Group(NamedTuple):
    """A section of the page: the links, the tests or the actions."""

    title: str
    offers: list[Offer]
    # Each in words, with its index among all the conditions.
    conditions: list[tuple[int, str]]


@bilingual_view(Role.EDITOR)
def encode(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """Show the encoding page, after doing what the button that was pressed asks."""
    parameters = request.GET.dict()
    choices = read_choices(bilingual, parameters, request.GET.getlist("c"))
    refusal = None
    try:
        open_offer = _run_command(choices, parameters)
    except Refusal as error:
        open_offer = parameters.get("method", "")
        refusal = error
    response = _render_page(request, bilingual, choices, parameters, open_offer, refusal)
    if request.htmx:
        push_url(response, _page_url(request, choices, parameters))
    return response


@require_POST
@bilingual_view(Role.EDITOR)
def save(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """Save the correspondence, and go on with the list from which it was opened, if any."""
    parameters = request.POST.dict()
    choices = read_choices(bilingual, parameters, request.POST.getlist("c"))
    open_offer = parameters.get("method", "")
    try:
        mile = _save_choices(bilingual, choices, open_offer)
    except Refusal as refusal:
        return _render_page(request, bilingual, choices, parameters, open_offer, refusal)
    titles = {"source": mile.source.title, "target": mile.target.title}
    messages.success(request, _("Saved %(source)s → %(target)s.") % titles)

    station = request.station.name
    if side := _coverage_side(parameters):
        if following := coverage.next_uncovered(bilingual, side, mile.half(side).unit.id):
            return redirect(sense_url(request, side, following))
        return redirect(reverse("mile-coverage", args=[station], query={"side": side}))
    if parameters.get("list") == "suggestions":
        return redirect(reverse("mile-suggestions", args=[station], query={"page": parameters.get("page", "1")}))
    return redirect("record", station, mile.key)


@bilingual_view(Role.READER)
def words(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """Suggest words for the letters typed so far: as buttons, or as the options of a list."""
    side = requested_side(request)
    text = request.GET.get("word", request.GET.get(f"{side}.q", ""))
    records = bilingual.lexicon(side).search(text)[:_WORDS_SHOWN] if text.strip() else []
    titles = [record.title for record in records]
    # Each is marked if it has a homograph in the list.
    rows = [(record, titles.count(record.title) > 1) for record in records]
    template = "mile/word_options.html" if "word" in request.GET else "mile/words.html"
    return render(request, template, {"side": side, "text": text, "records": rows})


def sense_url(request: StationRequest, side: Side, sense: coverage.Sense) -> str:
    """The URL at which one sense of the coverage list is encoded."""
    query = {side: sense.word, f"{side}.unit": sense.id, "list": side}
    return reverse("mile-encode", args=[request.station.name], query=query)


def _save_choices(bilingual: Bilingual, choices: Choices, open_offer: str) -> Mile:
    mile = choices.mile()
    if mile is None:
        raise Refusal(_("Choose a word and a sense on each side first."))
    if open_offer:
        raise Refusal(_("This condition is not added yet. Add it or cancel it, and save again."))
    try:
        return bilingual.save(mile)
    except Stale as stale:
        # Catch up with the stored entry, so that the next save goes through.
        record = bilingual.store.objects(Record).filter(key=choices.entry or 0).first()
        choices.entry = record.key if record else None
        choices.seen = record.change if record else 0
        message = _("%(reason)s Yours is still here: save again to keep it. Theirs stays in the history.")
        raise Refusal(message % {"reason": stale}) from None


def _coverage_side(parameters: Mapping[str, str]) -> Side | None:
    """The side whose coverage list the user is working through, if any."""
    if parameters.get("list") in tuple(Side):
        return Side(parameters["list"])
    return None


def _run_command(choices: Choices, parameters: Mapping[str, str]) -> str:
    """Do what a button asks. Returns the name of the offer whose form is open afterwards."""
    verb, _space, argument = parameters.get("do", "").partition(" ")
    open_offer = parameters.get("method", "")
    if not verb:
        return open_offer
    if verb == "open":
        return argument

    mile = choices.mile()
    if verb == "word":
        _choose_word(choices, argument)
    elif verb == "remove":
        choices.conditions = [condition for index, condition in enumerate(choices.conditions) if str(index) != argument]
    elif verb == "in-order" and mile:
        choices.conditions = link_in_order(mile).conditions
    elif verb in ("add", "enter") and mile and (offer := _find_offer(offers(mile), open_offer)):
        apply_offer(mile, offer, parameters)
        choices.conditions = mile.conditions
    elif verb == "enter":
        _choose_typed_words(choices, parameters)
    return ""


def _choose_word(choices: Choices, argument: str) -> None:
    """The argument is a side, then perhaps a word's key, then perhaps the ID of a sense."""
    side_name, key, unit, *_rest = [*argument.split(" "), "", ""]
    if side_name in tuple(Side):
        side = Side(side_name)
        word = choices.sides[side].lexicon.word_at(read_integer(key) or 0)
        choices.change_word(side, word, unit)


def _choose_typed_words(choices: Choices, parameters: Mapping[str, str]) -> None:
    """On each side that has no word yet, take the first match for what was typed."""
    for side, choice in choices.sides.items():
        text = parameters.get(f"{side}.q", "").strip()
        if text and not choice.word and (records := choice.lexicon.search(text)):
            choices.change_word(side, choice.lexicon.word_at(records[0].key))


def _find_offer(available: list[Offer], name: str) -> Offer | None:
    return next((offer for offer in available if offer.name == name), None)


def _render_page(
    request: StationRequest,
    bilingual: Bilingual,
    choices: Choices,
    parameters: Mapping[str, str],
    open_offer: str,
    refusal: Refusal | None,
) -> HttpResponse:
    context: dict[str, Any] = {
        "choices": choices,
        "refusal": refusal,
        "given": defaultdict(str, parameters),
        "columns": [_column(request, bilingual, choices, side, parameters.get(f"{side}.q", "")) for side in Side],
    }
    listed_side = _coverage_side(parameters)
    if listed_side and (unit := choices.sides[listed_side].unit):
        following = coverage.next_uncovered(bilingual, listed_side, unit.id)
        context["skip"] = sense_url(request, listed_side, following) if following else None
    if mile := choices.mile():
        available = offers(mile)
        offer = _find_offer(available, open_offer)
        context["mile"] = mile
        context["diagram"] = draw_diagram(mile)
        context["faults"] = mile.contradictions()
        context["offer"] = offer
        context["groups"] = _groups(mile, available)
        if offer:
            context |= _offer_menus(mile, offer)
    return render(request, "mile/encoder.html" if request.htmx else "mile/encode.html", context)


def _column(request: StationRequest, bilingual: Bilingual, choices: Choices, side: Side, typed: str) -> dict[str, Any]:
    """The context of one side: its word, or else words that may translate that of the other side."""
    choice = choices.sides[side]
    other = choices.sides[side.other]
    store = choice.lexicon.store
    column: dict[str, Any] = {
        "choice": choice,
        "station": find_station(store.name),
        "language": store.model.customisation.station.language,
        "typed": typed,
    }
    if choice.word:
        column["pieces"] = _typeset_morphology(store, choice.word)
        known = [mile for mile in bilingual.correspondences(choice.word) if mile.key != choices.entry]
        column["known"] = [(mile.half(side).unit, equivalent(mile, side)) for mile in known]
    elif other.unit:
        column["suggested"] = _suggested_senses(bilingual, side, other.unit.id)[:_WORDS_SHOWN]
        spelling = other.word.spelling if other.word else ""
        column["translations"] = coverage.translations(bilingual, side, spelling, request.author)[:_WORDS_SHOWN]
    return column


def _typeset_morphology(store: Store, word: Word) -> object:
    """Typeset what is left of a word's record without its senses and frames."""
    record = store.objects(Record).get(key=word.row)
    tree = read_record(store, record.key)
    left_out = {unit.row for unit in word.units} | {description.row for description in word.descriptions}
    tree.children = [child for child in tree.children if getattr(child, "key", None) not in left_out]
    return typeset_with_links(store, tree, record.document_id)


def _suggested_senses(bilingual: Bilingual, side: Side, other_unit: str) -> list[coverage.Sense]:
    candidates = coverage.candidates(bilingual)
    if side is Side.SOURCE:
        return [candidate.source for candidate in candidates if candidate.target.id == other_unit]
    return [candidate.target for candidate in candidates if candidate.source.id == other_unit]


def _groups(mile: Mile, available: list[Offer]) -> list[_Group]:
    """Sort the offers and the conditions into sections. An empty section is left out."""
    links = _Group(_("Links"), [], [])
    tests = _Group(_("Tests on %(word)s") % {"word": mile.source.word.spelling}, [], [])
    actions = _Group(_("Actions on %(word)s") % {"word": mile.target.word.spelling}, [], [])

    def group_of(member: Offer | Condition) -> _Group:
        if member.method.is_link:
            return links
        return tests if member.side is Side.SOURCE else actions

    for offer in available:
        group_of(offer).offers.append(offer)
    for index, condition in enumerate(mile.conditions):
        group_of(condition).conditions.append((index, describe_condition(mile, condition)))
    return [group for group in (links, tests, actions) if group.offers or group.conditions]


def _offer_menus(mile: Mile, offer: Offer) -> dict[str, Any]:
    """The options that the form of an offer takes from the lexicon."""
    lexicon = mile.half(offer.side).lexicon
    match offer.method.takes:
        case Takes.SEMANTIC:
            return {"features": feature_options(lexicon.semantic_features())}
        case Takes.SYNTACTIC:
            return {"features": feature_options(lexicon.syntactic_features())}
        case Takes.POSITION:
            return {
                "functions": lexicon.functions(),
                "syntagmas": tuple((syntagma.id, str(syntagma)) for syntagma in lexicon.syntagmas()),
            }
    return {}


def _page_url(request: StationRequest, choices: Choices, parameters: Mapping[str, str]) -> str:
    url = f"{reverse('mile-encode', args=[request.station.name])}?{choices.querystring()}"
    if side := _coverage_side(parameters):
        url += f"&list={side}"
    return url
