"""The catalogue of what a problem can say. A module keeps the wordings of its own rules in its `messages.py`.

These codes name a wording. One kind of problem (`Problem.code`) may have several, and several kinds may share one.
"""

from django.utils.translation import gettext_noop

from customisation.messages import define

# Elements and their content
ELEMENT_UNDECLARED = define(
    "element-undeclared", gettext_noop("%(element)s is not in the DTD. Rename or remove it, or declare it.")
)
MUST_BE_EMPTY = define("must-be-empty", gettext_noop("%(element)s must be empty. Move its content elsewhere."))
CHILD_MISSING = define("child-missing", gettext_noop("%(element)s lacks %(elements)s. Add one."))
CHILD_MISSING_BEFORE = define(
    "child-missing-before", gettext_noop("%(element)s needs %(elements)s before %(child)s. Add one.")
)
CHILD_EXCLUDED = define("child-excluded", gettext_noop("%(child)s is excluded inside %(element)s. Move or remove it."))
CHILD_REPEATED = define("child-repeated", gettext_noop("%(element)s has %(child)s twice. Merge the two."))
CHILD_MISPLACED = define(
    "child-misplaced", gettext_noop("%(child)s may not stand here in %(element)s. Move or remove it.")
)
OTHER_CHILD_EXPECTED = define(
    "other-child-expected", gettext_noop("%(child)s may not stand here in %(element)s. Move it, or use %(elements)s.")
)
TEXT_MISPLACED = define(
    "text-misplaced",
    gettext_noop("%(element)s may not hold the text “%(text)s” here. Put it in an element, or remove it."),
)

# Attributes and values
ATTRIBUTE_UNDECLARED = define(
    "attribute-undeclared",
    gettext_noop("%(element)s has no attribute %(attribute)s in the DTD. Remove it, or declare it."),
)
ATTRIBUTE_MISSING = define("attribute-missing", gettext_noop("%(element)s needs the attribute %(attribute)s. Add it."))
ATTRIBUTE_WRONG = define(
    "attribute-wrong", gettext_noop("%(attribute)s of %(element)s is “%(value)s”. It must be %(wanted)s.")
)
TEXT_WRONG = define("text-wrong", gettext_noop("The text of %(element)s is “%(value)s”. It must be %(wanted)s."))
ATTRIBUTE_UNCHECKED = define(
    "attribute-unchecked",
    gettext_noop("%(attribute)s of %(element)s is “%(value)s”. It could not be checked. %(reason)s"),
)
TEXT_UNCHECKED = define(
    "text-unchecked", gettext_noop("The text of %(element)s is “%(value)s”. It could not be checked. %(reason)s")
)
PATTERN_TOO_SLOW = define(
    "pattern-too-slow",
    gettext_noop(
        "The pattern %(pattern)s takes too long. "
        "An admin can simplify it in the customisation: avoid large counts, and one repeat inside another, as in (a+)+."
    ),
    is_phrase=True,
)

# What a value must be
NAME = define("name", gettext_noop("a name, which begins with a letter and has no spaces"), is_phrase=True)
TOKEN = define("token", gettext_noop("one word of letters, digits, dots or hyphens"), is_phrase=True)
NUMBER_TOKEN = define("number-token", gettext_noop("one word that begins with a digit"), is_phrase=True)
WHOLE_NUMBER = define("whole-number", gettext_noop("a whole number"), is_phrase=True)
DECIMAL = define("decimal", gettext_noop("a number such as 2.5, of at most %(count)s digits"), is_phrase=True)
BOOLEAN = define("boolean", gettext_noop("true or false"), is_phrase=True)
DATE = define("date", gettext_noop("a date such as 2002-05-29"), is_phrase=True)
UNPARSED_ENTITY = define("unparsed-entity", gettext_noop("an entity declared with NDATA"), is_phrase=True)
LIST_OF = define("list-of", gettext_noop("a list of one or more, each %(wanted)s"), is_phrase=True)
LONG_ENOUGH = define("long-enough", gettext_noop("at least %(count)s characters long"), is_phrase=True)
SHORT_ENOUGH = define("short-enough", gettext_noop("at most %(count)s characters long"), is_phrase=True)
OF_PATTERN = define("of-pattern", gettext_noop("of the pattern %(pattern)s"), is_phrase=True)
EXACTLY = define("exactly", gettext_noop("“%(value)s”"), is_phrase=True)
ONE_OF = define("one-of", "%(choices)s", is_phrase=True)

# IDs and references
ID_DUPLICATE = define(
    "id-duplicate", gettext_noop("The ID “%(value)s” of %(element)s is already in use. Give it another.")
)
REFERENCE_DANGLING = define(
    "reference-dangling",
    gettext_noop(
        "%(attribute)s of %(element)s points to “%(value)s”, and nothing has that ID. "
        "Correct it, or load the document that has it."
    ),
)
REFERENCE_TARGET = define(
    "reference-target",
    gettext_noop("%(attribute)s of %(element)s points to “%(value)s”, which is not %(elements)s. Point it at one."),
)

# What only the reader of a file can see
ENTITY_UNDECLARED = define(
    "entity-undeclared",
    gettext_noop("The entity &%(entity)s; is not declared. Declare it in the DTD, or write its text."),
)
ENTITY_UNREAD = define(
    "entity-unread",
    gettext_noop("&%(entity)s; stands for a file that was not loaded with the document. Load the two together."),
)
TAG_STRAY = define(
    "tag-stray",
    gettext_noop("</%(name)s> ends nothing: no such element is open here. Remove it, or add its start tag."),
)
TAG_MISSING = define("tag-missing", gettext_noop("The end tag of %(element)s may not be left out. A dump supplies it."))
ROOT_MISMATCH = define(
    "root-mismatch", gettext_noop("The DOCTYPE names %(doctype)s, but the root is %(element)s. Correct one of them.")
)
NOT_STANDALONE = define(
    "not-standalone",
    gettext_noop('The file says standalone="yes", but needs its DTD to tell layout from text. Remove the claim.'),
)
