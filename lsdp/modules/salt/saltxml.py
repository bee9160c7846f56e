"""The constants that reading and writing SaltXML have in common."""

from typing import NamedTuple

from lsdp.modules.salt import elements

PROJECT_FILE = "saltProject.salt"
SUFFIX = ".salt"
TYPE = "xsi:type"
# The tag before a label's value, and the type that it stands for. Text has no type.
TAGS = {"T::": None, "N::": "integer", "F::": "float", "B::": "boolean", "U::": "uri", "O::": "object"}
TAG_LENGTH = 3


class BuiltInFeature(NamedTuple):
    """How SaltXML writes something that is an attribute in a station."""

    namespace: str
    name: str
    tag: str


_RELATION_TYPE = {"type": BuiltInFeature("salt", "STYPE", "T::")}
_WHOLE_RANGE = {"start": BuiltInFeature("salt", "SSTART", "N::"), "end": BuiltInFeature("salt", "SEND", "N::")}
_TIME_RANGE = {"start": BuiltInFeature("salt", "SSTART", "F::"), "end": BuiltInFeature("salt", "SEND", "F::")}
# By element, and then by attribute.
BUILT_IN = {
    **dict.fromkeys([*elements.ENDS, "membership"], _RELATION_TYPE),
    elements.TEXT: {"text": BuiltInFeature("saltCommon", "SDATA", "T::")},
    elements.TIMELINE: {"points": BuiltInFeature("saltCommon", "SDATA", "N::")},
    elements.MEDIUM: {"uri": BuiltInFeature("salt", "SAUDIO_REFERENCE", "U::")},
    elements.TEXTUAL: _RELATION_TYPE | _WHOLE_RANGE,
    elements.TIMED: _RELATION_TYPE | _WHOLE_RANGE,
    elements.MEDIAL: _RELATION_TYPE | _TIME_RANGE,
}


def layer_attributes(tag: str) -> tuple[str, str]:
    """For `nodes`, `edges` or `layers`: the attribute that lists a part's layers, and that of a layer for its parts."""
    return ("superLayer", "subLayers") if tag == "layers" else ("layers", tag)
