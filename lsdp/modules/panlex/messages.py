"""What a problem can say when a rule of PanLex is broken."""

from django.utils.translation import gettext_noop

from customisation.messages import define

NOT_A_UID = define(
    "panlex.not-a-uid",
    gettext_noop("“%(value)s” is not the UID of a variety. Write a code of ISO 639 and a number, as in eng-000."),
)
OTHER_LANGUAGE_CODE = define(
    "panlex.other-language-code", gettext_noop("%(language)s is not a code of ISO 639-3 or 639-5. Write %(uid)s.")
)
UNKNOWN_LANGUAGE_CODE = define(
    "panlex.unknown-language-code",
    gettext_noop("%(language)s is not a code of ISO 639-3 or 639-5. Correct it; qaa to qtz are free for local use."),
)
BAD_EXPRESSION = define(
    "panlex.bad-expression", gettext_noop("An expression needs a text, with no stray spaces. Mend it.")
)
CHILD_REPEATED = define(
    "panlex.child-repeated", gettext_noop("%(element)s already has this %(child)s. Remove one of the two.")
)
RANGE_BACKWARDS = define("panlex.range-backwards", gettext_noop("The range ends before it begins. Swap its ends."))
