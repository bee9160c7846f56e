"""What a problem can say when a rule of annotation graphs is broken."""

from django.utils.translation import gettext_noop

from customisation.messages import define

ID_IN_USE = define("agraph.id-in-use", gettext_noop("The id “%(value)s” is already in use here. Give it another."))
NO_SUCH_ANCHOR = define(
    "agraph.no-such-anchor", gettext_noop("The graph has no anchor “%(value)s”. Name one that it has.")
)
FEATURE_REPEATED = define(
    "agraph.feature-repeated", gettext_noop("It has two features of one name. Merge them, or rename one.")
)
CYCLE = define("agraph.cycle", gettext_noop("Annotations of this type go round in a circle. Turn or remove one."))
