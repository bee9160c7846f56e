"""Try it: a use of a source word, put to its correspondences."""

from typing import Any

from django.http import HttpResponse, QueryDict
from django.shortcuts import render

from lsdp.modules.mile.bilingual import Bilingual
from lsdp.modules.mile.conditions import Object
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Description, Feature, Side, Word
from lsdp.modules.mile.offers import feature_in, feature_options
from lsdp.modules.mile.trying import Filler, Use, tests_of, try_use
from lsdp.modules.mile.views.access import bilingual_view
from lsdp.store.access import Role
from lsdp.web.access import StationRequest
from lsdp.web.parameters import number_in


@bilingual_view(Role.READER)
def attempt(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    given, lexicon = request.GET, bilingual.source
    text = given.get("word", "").strip()
    words = (
        [each for each in (lexicon.word_with(text),) if each]
        if text and not lexicon.words(text)
        else lexicon.words(text)
    )
    word = next((each for each in words if each.row == number_in(request, "row")), words[0] if words else None)
    context: dict[str, Any] = {"text": text, "words": words, "word": word}
    if word:
        found = bilingual.correspondences(word)
        frame = word.description(given.get("frame", "")) or _usual_frame(word, found)
        context |= {"frame": frame, **_questions(word, frame, found, given)}
        use = Use(
            given.get("unit", "") if word.unit(given.get("unit", "")) else "",
            frame.id if frame else "",
            _features(given, "features"),
            {it["part"].number: filler for it in context["positions"] if (filler := _filler(given, it["name"]))},
            {it["part"].number: filler for it in context["arguments"] if (filler := _filler(given, it["name"]))},
        )
        context |= {"use": use, "verdicts": try_use(found, use)}
    part = request.htmx.target if request.htmx else None
    return render(request, "mile/verdicts.html" if part == "verdicts" else "mile/try.html", context)


def _usual_frame(word: Word, found: list[Mile]) -> Description | None:
    usable = (each for each in word.descriptions if each.id)
    return next((each.source.description for each in found if each.source.description), next(usable, None))


def _questions(word: Word, frame: Description | None, found: list[Mile], given: QueryDict) -> dict[str, Any]:
    """Each place offers the features that some correspondence tests there."""
    positions = {each.number: each for each in frame.positions} if frame else {}
    positions = {
        it.number: it for mile in found if mile.source.description == frame for it in mile.positions(Side.SOURCE)
    } | positions
    realised = {
        argument: at for filling in (frame.senses.values() if frame else ()) for at, argument in filling.items()
    }
    arguments = {it.number: it for unit in word.units[::-1] for it in unit.arguments if it.number not in realised}
    tested: dict[str, list[Feature]] = {}
    for test in (test for mile in found for test in tests_of(mile) if test.feature):
        name = f"p{test.number}" if test.is_on_position else "features"
        if test.method.applies_to is Object.ARGUMENT:
            name = f"p{realised[test.number]}" if test.number in realised else f"a{test.number}"
        tested.setdefault(name, []).extend(filter(None, [test.feature]))

    def boxes(name: str, field: str) -> list[tuple[str, str, bool]]:
        options = feature_options(list(dict.fromkeys(tested.get(name, ()))))
        return [(value, label, value in given.getlist(field)) for value, label in options]

    def question(name: str, part: object) -> dict[str, Any]:
        typed = {"text": given.get(name, ""), "syntagma": given.get(f"{name}.syntagma", "")}
        return {"name": name, "part": part, "features": boxes(name, f"{name}.features"), **typed}

    return {
        "features": boxes("features", "features"),
        "positions": [question(f"p{at}", each) for at, each in sorted(positions.items())],
        "arguments": [question(f"a{at}", each) for at, each in sorted(arguments.items())],
    }


def _features(given: QueryDict, name: str) -> list[Feature]:
    return [feature_in(each) for each in given.getlist(name)]


def _filler(given: QueryDict, name: str) -> Filler | None:
    filler = Filler(
        given.get(name, "").strip(), given.get(f"{name}.syntagma", ""), _features(given, f"{name}.features")
    )
    return filler if filler.text or filler.features else None
