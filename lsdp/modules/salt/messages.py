"""What a problem can say when a constraint of Salt is broken."""

from django.utils.translation import gettext_noop

from customisation.messages import define

ID_NOT_A_PATH = define(
    "salt.id-not-a-path", gettext_noop("The id is a path that begins with %(scheme)s. Write it as salt:/corpus/name.")
)
ID_IN_USE = define("salt.id-in-use", gettext_noop("The id “%(value)s” is already in use. Give it another."))
SECOND_TIMELINE = define(
    "salt.second-timeline",
    gettext_noop("A document has only one timeline. Move the relations of this one to the first."),
)
RELATION_CYCLE = define(
    "salt.relation-cycle",
    gettext_noop("This %(element)s is part of a cycle with others of its type. Turn or remove one."),
)
LAYER_CYCLE = define(
    "salt.layer-cycle", gettext_noop("This layer lies inside itself, in a cycle. Take it out of one of its layers.")
)
LABEL_REPEATED = define(
    "salt.label-repeated", gettext_noop("Here are two labels “%(value)s” in one namespace. Rename one.")
)
BAD_KEY = define("salt.bad-key", gettext_noop("The key “%(value)s” is in use, or is not one word. Give it another."))
NO_SUCH_LAYER = define(
    "salt.no-such-layer", gettext_noop("The document has no layer “%(value)s”. Name one that it has.")
)
NO_SUCH_NODE = define(
    "salt.no-such-node",
    gettext_noop(
        "The %(attribute)s “%(value)s” is not in this document, and a relation cannot lead to another. "
        "Name a node that it has."
    ),
)
WRONG_NODE = define(
    "salt.wrong-node", gettext_noop("The %(attribute)s of %(element)s must be %(elements)s. Name one that is.")
)
RANGE_BACKWARDS = define(
    "salt.range-backwards", gettext_noop("The range “%(value)s” must run forwards, from 0 on. Correct it.")
)
RANGE_OUT_OF_BOUNDS = define(
    "salt.range-out-of-bounds",
    gettext_noop("The range “%(value)s” must run forwards, between 0 and %(last)s. Correct it."),
)
