"""The codes of problems. They are stable, and docs/load-and-dump.md lists them."""

from enum import StrEnum

from django.utils.translation import gettext_lazy


class Code(StrEnum):
    """A kind of problem."""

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
        """The heading under which problems of this kind are listed."""
        return str(_SUMMARIES[self])


# Those that go away if the DTD is extended.
UNDECLARED = (Code.ELEMENT_UNDECLARED, Code.ATTRIBUTE_UNDECLARED, Code.VALUE_NOT_LISTED)
# Those that go away if it is loosened.
TOO_STRICT = (Code.ELEMENT_MISPLACED, Code.ELEMENT_MISSING, Code.TEXT_MISPLACED, Code.NOT_EMPTY, Code.ATTRIBUTE_MISSING)
# Those that a customisation finds in a value.
OF_CUSTOMISED_VALUES = (Code.VALUE_UNFIT, Code.VALUE_UNCHECKED)
_SUMMARIES = {
    Code.ELEMENT_UNDECLARED: gettext_lazy("Elements that the DTD does not declare"),
    Code.ELEMENT_MISPLACED: gettext_lazy("Elements out of place"),
    Code.ELEMENT_MISSING: gettext_lazy("Required elements that are missing"),
    Code.TEXT_MISPLACED: gettext_lazy("Text where only elements may stand"),
    Code.NOT_EMPTY: gettext_lazy("Content in elements that must be empty"),
    Code.ROOT_MISMATCH: gettext_lazy("A root other than the DOCTYPE's"),
    Code.ATTRIBUTE_UNDECLARED: gettext_lazy("Attributes that the DTD does not declare"),
    Code.ATTRIBUTE_MISSING: gettext_lazy("Required attributes that are missing"),
    Code.VALUE_NOT_LISTED: gettext_lazy("Values outside their list"),
    Code.VALUE_NOT_FIXED: gettext_lazy("Values other than the fixed one"),
    Code.VALUE_MALFORMED: gettext_lazy("Values of the wrong form"),
    Code.VALUE_UNFIT: gettext_lazy("Values that do not fit their customised type"),
    Code.VALUE_UNCHECKED: gettext_lazy("Values on which their pattern takes too long"),
    Code.ID_DUPLICATE: gettext_lazy("IDs used more than once"),
    Code.REFERENCE_DANGLING: gettext_lazy("References to nothing"),
    Code.REFERENCE_TARGET: gettext_lazy("References to the wrong kind of element"),
    Code.ENTITY_UNDECLARED: gettext_lazy("Entities that are not declared"),
    Code.ENTITY_UNREAD: gettext_lazy("Included files that were not loaded"),
    Code.TAG_MISSING: gettext_lazy("End tags that may not be left out"),
    Code.TAG_STRAY: gettext_lazy("End tags that end nothing"),
    Code.NOT_STANDALONE: gettext_lazy("A false claim to be standalone"),
    Code.RULE_BROKEN: gettext_lazy("Breaches of the rules of this kind of station"),
}
