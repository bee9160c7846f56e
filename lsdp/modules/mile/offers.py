"""The methods that apply to just these two units, with what each can apply to; and a filled-in one as a condition."""

from collections.abc import Mapping
from dataclasses import dataclass

from customisation.errors import Refusal
from customisation.values import read_integer
from lsdp.modules.mile.conditions import Condition, Method, Object, Takes
from lsdp.modules.mile.contradictions import place_of
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Feature, Side
from lsdp.text.folding import plain

Options = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Offer:
    method: Method
    side: Side
    # Each is the number of a position or an argument, and after a space the ID of a syntagma.
    objects: Options
    # For a link: what it can end at.
    ends: Options = ()

    @property
    def name(self) -> str:
        return f"{self.method.name} {self.side}"

    @property
    def scope(self) -> str:
        return ", ".join(label for _, label in self.objects)


def offers(mile: Mile) -> list[Offer]:
    found = []
    for method in Method:
        source, target = (_objects(mile, side, method) for side in Side)
        if method.is_link:
            found += [Offer(method, Side.SOURCE, source, target)] if source and target else []
        else:
            found += [
                Offer(method, side, objects) for side, objects in zip(Side, (source, target), strict=True) if objects
            ]
    return found


def fill_in(mile: Mile, offer: Offer, given: Mapping[str, str]) -> None:
    """Add the condition that an offer's fields describe."""
    method, side, lexicon = offer.method, offer.side, mile.half(offer.side).lexicon
    digits, _, syntagma = given.get("on", "").partition(" ")
    number, is_optional = read_integer(digits) or 0, given.get("optional") == "yes"
    if method.is_link:
        mile.add(Condition(method, side, number, read_integer(given.get("to", "")) or 0))
        return
    if method is Method.ADD_POSITION and (description := mile.half(side).description):
        if not (function := plain(given.get("function", ""))):
            raise Refusal("Give the function of the new position, such as object.")
        mile.add_synt_position(
            description, mile.new_position(side, function, given.get("syntagma", ""), is_optional=is_optional)
        )
        return
    names = (
        {it.number: it.role for it in mile.half(side).arguments}
        if method.is_semantic
        else {it.number: it.function for it in mile.positions(side)}
    )
    function = "" if method.applies_to in (Object.UNIT, Object.HEAD) else names.get(number, "")
    word = lexicon.word(plain(given.get("word", ""))) if method.takes is Takes.WORD else None
    feature = feature_in(given.get("own_feature", "").strip() or given.get("feature", ""))
    mile.add(
        Condition(
            method,
            side,
            number,
            syntagma=syntagma,
            feature=feature if method.takes in (Takes.SEMANTIC, Takes.SYNTACTIC) else None,
            word=word.id if word else "",
            spelling=word.spelling if word else "",
            is_optional=is_optional and method.takes is Takes.STATUS,
            function=function,
        )
    )


def link_in_order(mile: Mile) -> Mile:
    """The usual case: the first argument and position to the first, the second to the second, and so on."""
    for source, target in zip(mile.source.arguments, mile.target.arguments, strict=False):
        mile.link_arguments(source, target)
    for here, there in zip(mile.source.positions, mile.target.positions, strict=False):
        mile.link_positions(here, there)
    return mile


def feature_in(text: str) -> Feature:
    """`name=value`, or as people write it, `name: value`."""
    name, _, value = text.partition("=" if "=" in text else ":")
    return Feature(plain(name), plain(value))


def feature_options(features: list[Feature]) -> Options:
    return tuple((f"{each.name}={each.value}", str(each)) for each in features)


def in_words(mile: Mile, condition: Condition) -> str:
    half, positions = mile.half(condition.side), {each.number: each for each in mile.positions(condition.side)}
    if condition.method.is_link:
        ends = [
            dict(_objects(mile, side, condition.method)).get(str(at), str(at))
            for side, at in zip(Side, (condition.number, condition.to), strict=True)
        ]
        return " → ".join(ends)
    said = "prohibited" if condition.method is Method.PROHIBIT else str(condition.feature or condition.brief())
    return f"{place_of(half, positions, condition).rpartition(' of “')[0]}: {said}"


def _objects(mile: Mile, side: Side, method: Method) -> Options:
    half, positions = mile.half(side), mile.positions(side)
    fillers = tuple((f"{at.number} {each.id}", f"{each} in {at}") for at in positions for each in at.syntagmas)
    match method.applies_to:
        case Object.UNIT:
            return (("0", "the sense"),)
        case Object.ARGUMENT | Object.ARGUMENTS:
            return tuple((str(each.number), str(each)) for each in half.arguments)
        case Object.HEAD | Object.DESCRIPTION:
            return (("0", "the head" if method.applies_to is Object.HEAD else "the frame"),) if half.description else ()
        case Object.SYNTAGMA:
            return fillers
    return tuple((str(each.number), str(each)) for each in positions) + (fillers if method is Method.LEXICALISE else ())
