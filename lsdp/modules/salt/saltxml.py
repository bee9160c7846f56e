"""What reading and writing SaltXML have in common."""

from lsdp.modules.salt import elements

PROJECT_FILE, SUFFIX, TYPE = "saltProject.salt", ".salt", "xsi:type"
TAGS = {"T::": None, "N::": "integer", "F::": "float", "B::": "boolean", "U::": "uri", "O::": "object"}
# The features that are attributes in a station: for each, the namespace, name and tag that it is written with.
_RANGE = {"start": ("salt", "SSTART", "N::"), "end": ("salt", "SEND", "N::")}
_OF_RELATIONS = {"type": ("salt", "STYPE", "T::")}
BUILT_IN = {
    **dict.fromkeys([*elements.ENDS, "membership"], _OF_RELATIONS),
    elements.TEXT: {"text": ("saltCommon", "SDATA", "T::")},
    elements.TIMELINE: {"points": ("saltCommon", "SDATA", "N::")},
    elements.MEDIUM: {"uri": ("salt", "SAUDIO_REFERENCE", "U::")},
    elements.TEXTUAL: _OF_RELATIONS | _RANGE,
    elements.TIMED: _OF_RELATIONS | _RANGE,
    elements.MEDIAL: _OF_RELATIONS | {"start": ("salt", "SSTART", "F::"), "end": ("salt", "SEND", "F::")},
}
