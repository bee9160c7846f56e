"""Encoding a correspondence: two words, their senses and frames, then the conditions."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import push_url

from customisation.errors import Refusal
from customisation.values import read_integer
from lsdp.modules.mile import coverage
from lsdp.modules.mile.bilingual import Bilingual, Stale
from lsdp.modules.mile.choices import Choices, read_choices
from lsdp.modules.mile.conditions import Takes
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Side
from lsdp.modules.mile.diagram import diagram
from lsdp.modules.mile.dictionary import equivalent
from lsdp.modules.mile.offers import Offer, feature_options, fill_in, in_words, link_in_order, offers
from lsdp.modules.mile.views.access import bilingual_view, side_in
from lsdp.query.display.links import typeset_with_links
from lsdp.stations.catalogue import find_station
from lsdp.store.access import Role
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.web.access import StationRequest

_WORDS_SHOWN = 12


@bilingual_view(Role.EDITOR)
def encode(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    given = request.GET.dict()
    choices, refusal = read_choices(bilingual, given, request.GET.getlist("c")), None
    try:
        opened = _obey(choices, given)
    except Refusal as error:
        opened, refusal = given.get("method", ""), error
    response = _page(request, bilingual, choices, given, opened, refusal)
    if request.htmx:
        push_url(response, _url(request, choices.address(), given))
    return response


@require_POST
@bilingual_view(Role.EDITOR)
def save(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    given, name = request.POST.dict(), request.station.name
    choices = read_choices(bilingual, given, request.POST.getlist("c"))
    try:
        if (mile := choices.mile()) is None:
            raise Refusal("Choose a word and a sense on each side first.")
        if given.get("method"):
            raise Refusal("This condition is not added yet. Add it or cancel it, and save again.")
        bilingual.save(mile)
    except Refusal as refusal:
        if isinstance(refusal, Stale):
            record = bilingual.store.objects(Record).filter(key=choices.entry or 0).first()
            choices.entry, choices.seen = (record.key, record.change) if record else (None, 0)
            refusal = Refusal(f"{refusal} Yours is still here: save again to keep it. Theirs stays in the history.")
        return _page(request, bilingual, choices, given, given.get("method", ""), refusal)
    messages.success(request, f"Saved {mile.source.title} → {mile.target.title}.")
    if given.get("list") in tuple(Side):
        return _onward(request, bilingual, Side(given["list"]), mile)
    if given.get("list") == "suggestions":
        return redirect(reverse("mile-suggestions", args=[name], query={"page": given.get("page", "1")}))
    return redirect("record", name, mile.key)


@bilingual_view(Role.READER)
def words(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """What a box offers for the letters typed so far: buttons, or the options of a list."""
    side = side_in(request)
    text = request.GET.get("word", request.GET.get(f"{side}.q", ""))
    found = bilingual.lexicon(side).search(text)[:_WORDS_SHOWN] if text.strip() else []
    titles = [each.title for each in found]
    context = {"side": side, "text": text, "records": [(each, titles.count(each.title) > 1) for each in found]}
    return render(request, "mile/word_options.html" if "word" in request.GET else "mile/words.html", context)


def _obey(choices: Choices, given: Mapping[str, str]) -> str:
    """Does what a button asks. Returns the name of the method that is open afterwards."""
    verb, _, rest = given.get("do", "").partition(" ")
    mile, opened = choices.mile(), given.get("method", "")
    if verb == "word" and (words := rest.split(" "))[0] in tuple(Side):
        side, key, unit = (*words, "", "")[:3]
        choices.change_word(Side(side), choices.sides[Side(side)].lexicon.word_at(read_integer(key) or 0), unit)
    elif verb == "remove":
        choices.conditions = [each for at, each in enumerate(choices.conditions) if str(at) != rest]
    elif verb == "in-order" and mile:
        choices.conditions = link_in_order(mile).conditions
    elif verb == "open":
        return rest
    elif verb in ("add", "enter") and mile and (offer := next((it for it in offers(mile) if it.name == opened), None)):
        fill_in(mile, offer, given)
        choices.conditions = mile.conditions
    elif verb == "enter":
        for side, choice in choices.sides.items():
            if (
                not choice.word
                and (text := given.get(f"{side}.q", "").strip())
                and (found := choice.lexicon.search(text))
            ):
                choices.change_word(side, choice.lexicon.word_at(found[0].key))
    return "" if verb else opened


def _page(
    request: StationRequest,
    bilingual: Bilingual,
    choices: Choices,
    given: Mapping[str, str],
    opened: str,
    refusal: Refusal | None,
) -> HttpResponse:
    context: dict[str, Any] = {"choices": choices, "refusal": refusal, "given": defaultdict(str, given)}
    context["columns"] = [
        _column(request, bilingual, choices, side) | {"typed": given.get(f"{side}.q", "")} for side in Side
    ]
    if given.get("list") in tuple(Side) and (unit := choices.sides[side := Side(given["list"])].unit):
        following = coverage.next_uncovered(bilingual, side, unit.id)
        context["skip"] = following and sense_url(request, side, following)
    if mile := choices.mile():
        available = offers(mile)
        offer = next((each for each in available if each.name == opened), None)
        context |= {"mile": mile, "diagram": diagram(mile), "faults": mile.contradictions(), "offer": offer}
        context |= {"groups": _groups(mile, available), **(_fields(mile, offer) if offer else {})}
    return render(request, "mile/encoder.html" if request.htmx else "mile/encode.html", context)


def _column(request: StationRequest, bilingual: Bilingual, choices: Choices, side: Side) -> dict[str, Any]:
    choice, other = choices.sides[side], choices.sides[side.other].unit
    store = choice.lexicon.store
    column: dict[str, Any] = {
        "choice": choice,
        "station": find_station(store.name),
        "language": store.model.customisation.station.language,
    }
    if choice.word:
        record = store.objects(Record).get(key=choice.word.row)
        # What is left of the record without its senses and frames is its morphology.
        tree = read_record(store, record.key)
        apart = {each.row for each in choice.word.units} | {each.row for each in choice.word.descriptions}
        tree.children = [each for each in tree.children if getattr(each, "key", None) not in apart]
        column["pieces"] = typeset_with_links(store, tree, record.document_id)
        known = [each for each in bilingual.correspondences(choice.word) if each.key != choices.entry]
        column["known"] = [(each.half(side).unit, equivalent(each, side)) for each in known]
    elif other:
        found = (it for it in coverage.candidates(bilingual) if getattr(it, side.other).id == other.id)
        column["suggested"] = [getattr(each, side) for each in found][:_WORDS_SHOWN]
        spelling = getattr(choices.sides[side.other].word, "spelling", "")
        column["translations"] = coverage.translations(bilingual, side, spelling, request.author)[:_WORDS_SHOWN]
    return column


def _groups(mile: Mile, available: list[Offer]) -> list[tuple[str, list[Offer], list[tuple[int, str]]]]:
    def title(each: Any) -> str:
        if each.method.is_link:
            return "Links"
        return f"{'Tests' if each.side is Side.SOURCE else 'Actions'} on {mile.half(each.side).word.spelling}"

    said = [(title(each), at, in_words(mile, each)) for at, each in enumerate(mile.conditions)]
    names = sorted({*map(title, available), *(each[0] for each in said)}, key=lambda name: "LTA".index(name[0]))
    return [
        (name, [it for it in available if title(it) == name], [each[1:] for each in said if each[0] == name])
        for name in names
    ]


def _fields(mile: Mile, offer: Offer) -> dict[str, Any]:
    lexicon = mile.half(offer.side).lexicon
    match offer.method.takes:
        case Takes.SEMANTIC:
            return {"features": feature_options(lexicon.semantic_features())}
        case Takes.SYNTACTIC:
            return {"features": feature_options(lexicon.syntactic_features())}
        case Takes.POSITION:
            return {
                "functions": lexicon.functions(),
                "syntagmas": tuple((it.id, str(it)) for it in lexicon.syntagmas()),
            }
    return {}


def _onward(request: StationRequest, bilingual: Bilingual, side: Side, mile: Mile) -> HttpResponse:
    if following := coverage.next_uncovered(bilingual, side, mile.half(side).unit.id):
        return redirect(sense_url(request, side, following))
    return redirect(reverse("mile-coverage", args=[request.station.name], query={"side": side}))


def sense_url(request: StationRequest, side: Side, sense: coverage.Sense) -> str:
    """Where one sense of the coverage list is encoded."""
    return reverse(
        "mile-encode", args=[request.station.name], query={side: sense.word, f"{side}.unit": sense.id, "list": side}
    )


def _url(request: StationRequest, address: str, given: Mapping[str, str]) -> str:
    onward = f"&list={given['list']}" if given.get("list") in tuple(Side) else ""
    return f"{reverse('mile-encode', args=[request.station.name])}?{address}{onward}"
