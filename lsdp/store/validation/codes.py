"""The codes of problems. They are stable, and docs/load-and-dump.md lists them."""

from enum import StrEnum


class Code(StrEnum):
    ELEMENT_UNDECLARED = "element-undeclared"
    ELEMENT_MISPLACED = "element-misplaced"
    ELEMENT_MISSING = "element-missing"
    TEXT_MISPLACED = "text-misplaced"
    NOT_EMPTY = "not-empty"
    ROOT_MISMATCH = "root-mismatch"
    ATTRIBUTE_UNDECLARED = "attribute-undeclared"
    ATTRIBUTE_MISSING = "attribute-missing"
    VALUE_NOT_LISTED = "value-not-listed"
    VALUE_NOT_FIXED = "value-not-fixed"
    VALUE_MALFORMED = "value-malformed"
    VALUE_UNFIT = "value-unfit"
    VALUE_UNCHECKED = "value-unchecked"
    ID_DUPLICATE = "id-duplicate"
    REFERENCE_DANGLING = "reference-dangling"
    REFERENCE_TARGET = "reference-target"
    ENTITY_UNDECLARED = "entity-undeclared"
    ENTITY_UNREAD = "entity-unread"
    TAG_MISSING = "tag-missing"
    TAG_STRAY = "tag-stray"
    NOT_STANDALONE = "not-standalone"
    RULE_BROKEN = "rule-broken"

    @property
    def summary(self) -> str:
        return _SUMMARIES[self]


# Those that go away if the DTD is extended.
UNDECLARED = (Code.ELEMENT_UNDECLARED, Code.ATTRIBUTE_UNDECLARED, Code.VALUE_NOT_LISTED)
# Those that go away if it is loosened.
TOO_STRICT = (Code.ELEMENT_MISPLACED, Code.ELEMENT_MISSING, Code.TEXT_MISPLACED, Code.NOT_EMPTY, Code.ATTRIBUTE_MISSING)
# Those that a customisation finds in a value.
OF_CUSTOMISED_VALUES = (Code.VALUE_UNFIT, Code.VALUE_UNCHECKED)
_SUMMARIES = {
    Code.ELEMENT_UNDECLARED: "Elements that the DTD does not declare",
    Code.ELEMENT_MISPLACED: "Elements out of place",
    Code.ELEMENT_MISSING: "Required elements that are missing",
    Code.TEXT_MISPLACED: "Text where only elements may stand",
    Code.NOT_EMPTY: "Content in elements that must be empty",
    Code.ROOT_MISMATCH: "A root other than the DOCTYPE's",
    Code.ATTRIBUTE_UNDECLARED: "Attributes that the DTD does not declare",
    Code.ATTRIBUTE_MISSING: "Required attributes that are missing",
    Code.VALUE_NOT_LISTED: "Values outside their list",
    Code.VALUE_NOT_FIXED: "Values other than the fixed one",
    Code.VALUE_MALFORMED: "Values of the wrong form",
    Code.VALUE_UNFIT: "Values that do not fit their customised type",
    Code.VALUE_UNCHECKED: "Values on which their pattern takes too long",
    Code.ID_DUPLICATE: "IDs used more than once",
    Code.REFERENCE_DANGLING: "References to nothing",
    Code.REFERENCE_TARGET: "References to the wrong kind of element",
    Code.ENTITY_UNDECLARED: "Entities that are not declared",
    Code.ENTITY_UNREAD: "Included files that were not loaded",
    Code.TAG_MISSING: "End tags that may not be left out",
    Code.TAG_STRAY: "End tags that end nothing",
    Code.NOT_STANDALONE: "A false claim to be standalone",
    Code.RULE_BROKEN: "Breaches of the rules of this kind of station",
}
