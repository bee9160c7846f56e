"""The Try it page: a use of a source word, put to its correspondences."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.http import HttpResponse, QueryDict
from django.shortcuts import render

from lsdp.modules.mile.bilingual import Bilingual
from lsdp.modules.mile.conditions import AppliesTo
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Argument, Description, Feature, Position, Side, Word
from lsdp.modules.mile.lexicon import Lexicon
from lsdp.modules.mile.offers import feature_options, parse_feature
from lsdp.modules.mile.trying import Filler, Use, tests_of, try_use
from lsdp.modules.mile.views.access import bilingual_view
from lsdp.store.access import Role
from lsdp.web.access import StationRequest
from lsdp.web.parameters import number_parameter

# The form's field for the features of the word itself. Positions are p0, p1…, and arguments a0, a1…
_WORD_FIELD = "features"


@bilingual_view(Role.READER)
def try_it(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """Ask how a word is used, and show which of its correspondences that use passes."""
    text = request.GET.get("word", "").strip()
    words = _find_words(bilingual.source, text)
    word = None
    if words:
        chosen_row = number_parameter(request, "row")
        word = next((homograph for homograph in words if homograph.row == chosen_row), words[0])

    context: dict[str, Any] = {"text": text, "words": words, "word": word}
    if word:
        context |= _trial_context(word, bilingual.correspondences(word), request.GET)
    wants_verdicts_only = request.htmx and request.htmx.target == "verdicts"
    return render(request, "mile/verdicts.html" if wants_verdicts_only else "mile/try.html", context)


def _find_words(lexicon: Lexicon, text: str) -> list[Word]:
    """The words with this spelling, or else the word with this ID."""
    words = lexicon.words(text)
    if text and not words and (word := lexicon.word_with(text)):
        return [word]
    return words


def _trial_context(word: Word, correspondences: list[Mile], fields: QueryDict) -> dict[str, Any]:
    """The questions to ask about a use of the word, and the verdicts on the answers so far."""
    frame = word.description(fields.get("frame", "")) or _usual_frame(word, correspondences)
    position_of_argument = _positions_of_arguments(frame)
    positions = _askable_positions(frame, correspondences)
    arguments = _askable_arguments(word, position_of_argument)
    tested = _tested_features(correspondences, position_of_argument)

    unit = word.unit(fields.get("unit", ""))
    use = Use(
        unit=unit.id if unit else "",
        description=frame.id if frame else "",
        features=_read_features(fields, _WORD_FIELD),
        positions=_read_fillers(fields, positions),
        arguments=_read_fillers(fields, arguments),
    )
    return {
        "frame": frame,
        "features": _checkboxes(tested[_WORD_FIELD], fields.getlist(_WORD_FIELD)),
        "positions": [_question(name, position, tested[name], fields) for name, position in positions.items()],
        "arguments": [_question(name, argument, tested[name], fields) for name, argument in arguments.items()],
        "use": use,
        "verdicts": try_use(correspondences, use),
    }


def _usual_frame(word: Word, correspondences: list[Mile]) -> Description | None:
    """The frame of the first correspondence that has one, or else the word's first frame with an ID."""
    for mile in correspondences:
        if mile.source.description:
            return mile.source.description
    return next((frame for frame in word.descriptions if frame.id), None)


def _positions_of_arguments(frame: Description | None) -> dict[int, int]:
    """The number of the position that realises each argument."""
    if frame is None:
        return {}
    return {argument: position for filling in frame.senses.values() for position, argument in filling.items()}


def _askable_positions(frame: Description | None, correspondences: list[Mile]) -> dict[str, Position]:
    """The positions of a frame and those that correspondences add to it, by the name of their field."""
    positions: dict[int, Position] = {}
    for mile in correspondences:
        if mile.source.description == frame:
            positions |= {position.number: position for position in mile.positions(Side.SOURCE)}
    if frame:
        positions |= {position.number: position for position in frame.positions}
    return {f"p{number}": positions[number] for number in sorted(positions)}


def _askable_arguments(word: Word, position_of_argument: dict[int, int]) -> dict[str, Argument]:
    """The arguments that no position realises, by the name of their field."""
    arguments: dict[int, Argument] = {}
    for unit in word.units:
        for argument in unit.arguments:
            if argument.number not in position_of_argument:
                arguments.setdefault(argument.number, argument)
    return {f"a{number}": arguments[number] for number in sorted(arguments)}


def _tested_features(correspondences: list[Mile], position_of_argument: dict[int, int]) -> dict[str, list[Feature]]:
    """The features that some correspondence tests, by the name of the field that should offer them."""
    tested: dict[str, list[Feature]] = defaultdict(list)
    for mile in correspondences:
        for test in tests_of(mile):
            if test.feature is None:
                continue
            if test.is_on_position:
                name = f"p{test.number}"
            elif test.method.applies_to is not AppliesTo.ARGUMENT:
                name = _WORD_FIELD
            elif test.number in position_of_argument:
                name = f"p{position_of_argument[test.number]}"
            else:
                name = f"a{test.number}"
            tested[name].append(test.feature)
    return tested


def _question(name: str, part: Position | Argument, features: list[Feature], fields: QueryDict) -> dict[str, Any]:
    return {
        "name": name,
        "part": part,
        "features": _checkboxes(features, fields.getlist(f"{name}.features")),
        "text": fields.get(name, ""),
        "syntagma": fields.get(f"{name}.syntagma", ""),
    }


def _checkboxes(features: list[Feature], ticked: list[str]) -> list[tuple[str, str, bool]]:
    options = feature_options(list(dict.fromkeys(features)))
    return [(value, label, value in ticked) for value, label in options]


def _read_features(fields: QueryDict, name: str) -> list[Feature]:
    return [parse_feature(text) for text in fields.getlist(name)]


def _read_fillers(fields: QueryDict, parts: Mapping[str, Position | Argument]) -> dict[int, Filler]:
    """The fillers that were given, by the number of their position or argument."""
    fillers = {}
    for name, part in parts.items():
        text = fields.get(name, "").strip()
        features = _read_features(fields, f"{name}.features")
        if text or features:
            fillers[part.number] = Filler(text, fields.get(f"{name}.syntagma", ""), features)
    return fillers
