"""The methods that the encoding page offers for two senses, and how a filled-in offer becomes a condition."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.values import read_integer
from lsdp.modules.mile.conditions import AppliesTo, Condition, Method, Takes
from lsdp.modules.mile.contradictions import describe_part
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Feature, Side
from lsdp.text.folding import normalise_text

# The value and the label of each option of a menu.
Options = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Offer:
    """A method that can be used on one side, with what it can be applied to."""

    method: Method
    side: Side
    # Each value is the number of a position or an argument, and after a space the ID of a syntagma.
    objects: Options
    # For a link: what it can end at.
    ends: Options = ()

    @property
    def name(self) -> str:
        """What identifies the offer in the page's form."""
        return f"{self.method.name} {self.side}"

    @property
    def scope(self) -> str:
        """The labels of all that it can be applied to."""
        return ", ".join(label for _value, label in self.objects)


def offers(mile: Mile) -> list[Offer]:
    """The methods that have something to apply to in this correspondence."""
    available = []
    for method in Method:
        source_objects = _objects(mile, Side.SOURCE, method)
        target_objects = _objects(mile, Side.TARGET, method)
        if method.is_link:
            if source_objects and target_objects:
                available.append(Offer(method, Side.SOURCE, source_objects, target_objects))
            continue
        if source_objects:
            available.append(Offer(method, Side.SOURCE, source_objects))
        if target_objects:
            available.append(Offer(method, Side.TARGET, target_objects))
    return available


def apply_offer(mile: Mile, offer: Offer, fields: Mapping[str, str]) -> None:
    """Add the condition that an offer's form fields describe."""
    method = offer.method
    side = offer.side
    half = mile.half(side)
    digits, _space, syntagma = fields.get("on", "").partition(" ")
    number = read_integer(digits) or 0
    is_optional = fields.get("optional") == "yes"

    if method.is_link:
        other_end = read_integer(fields.get("to", "")) or 0
        mile.add(Condition(method, side, number, other_end))
        return

    if method is Method.ADD_POSITION and half.description:
        function = normalise_text(fields.get("function", ""))
        if not function:
            raise Refusal(_("Give the function of the new position, such as object."))
        position = mile.new_position(side, function, fields.get("syntagma", ""), is_optional=is_optional)
        mile.add_synt_position(half.description, position)
        return

    word = None
    if method.takes is Takes.WORD:
        word = half.lexicon.word(normalise_text(fields.get("word", "")))
    feature = None
    if method.takes_feature:
        feature = parse_feature(fields.get("own_feature", "").strip() or fields.get("feature", ""))
    condition = Condition(
        method,
        side,
        number,
        syntagma=syntagma,
        feature=feature,
        word=word.id if word else "",
        spelling=word.spelling if word else "",
        is_optional=is_optional and method.takes is Takes.STATUS,
        function=_role_or_function(mile, offer, number),
    )
    mile.add(condition)


def link_in_order(mile: Mile) -> Mile:
    """Make the usual links: the first argument and position to the first, the second to the second, and so on."""
    for source_argument, target_argument in zip(mile.source.arguments, mile.target.arguments, strict=False):
        mile.link_arguments(source_argument, target_argument)
    for source_position, target_position in zip(mile.source.positions, mile.target.positions, strict=False):
        mile.link_positions(source_position, target_position)
    return mile


def parse_feature(text: str) -> Feature:
    """Parse `name=value`, or as people write it, `name: value`."""
    name, _separator, value = text.partition("=" if "=" in text else ":")
    return Feature(normalise_text(name), normalise_text(value))


def feature_options(features: list[Feature]) -> Options:
    return tuple((f"{feature.name}={feature.value}", str(feature)) for feature in features)


def describe_condition(mile: Mile, condition: Condition) -> str:
    """A condition in words, for a list that already names its word."""
    if condition.method.is_link:
        source = _object_label(mile, Side.SOURCE, condition.method, condition.number)
        target = _object_label(mile, Side.TARGET, condition.method, condition.to)
        return f"{source} → {target}"
    positions = {position.number: position for position in mile.positions(condition.side)}
    part = describe_part(mile.half(condition.side), positions, condition)
    if condition.method is Method.PROHIBIT:
        return _("%(part)s: prohibited") % {"part": part}
    return f"{part}: {condition.feature or condition.brief()}"


def _role_or_function(mile: Mile, offer: Offer, number: int) -> str:
    """What the argument or the position with this number is called now."""
    if offer.method.is_on_word:
        return ""
    if offer.method.is_semantic:
        names = {argument.number: argument.role for argument in mile.half(offer.side).arguments}
    else:
        names = {position.number: position.function for position in mile.positions(offer.side)}
    return names.get(number, "")


def _object_label(mile: Mile, side: Side, method: Method, number: int) -> str:
    labels = dict(_objects(mile, side, method))
    return labels.get(str(number), str(number))


def _objects(mile: Mile, side: Side, method: Method) -> Options:
    """What a method can be applied to on one side."""
    half = mile.half(side)
    match method.applies_to:
        case AppliesTo.UNIT:
            return (("0", _("the sense")),)
        case AppliesTo.ARGUMENT | AppliesTo.ARGUMENTS:
            return tuple((str(argument.number), str(argument)) for argument in half.arguments)
        case AppliesTo.HEAD:
            return (("0", _("the head")),) if half.description else ()
        case AppliesTo.DESCRIPTION:
            return (("0", _("the frame")),) if half.description else ()
        case AppliesTo.SYNTAGMA:
            return _syntagma_options(mile, side)
    positions = tuple((str(position.number), str(position)) for position in mile.positions(side))
    if method is Method.LEXICALISE:
        return positions + _syntagma_options(mile, side)
    return positions


def _syntagma_options(mile: Mile, side: Side) -> Options:
    options = []
    for position in mile.positions(side):
        for syntagma in position.syntagmas:
            label = _("%(syntagma)s in %(position)s") % {"syntagma": syntagma, "position": position}
            options.append((f"{position.number} {syntagma.id}", label))
    return tuple(options)
