"""What a screen reader says for the buttons of one element of the form.

They are worded here because a form has hundreds, and `{% blocktranslate %}` costs several times as much.
"""

from dataclasses import dataclass

from django.utils.translation import gettext as _


@dataclass(frozen=True)
class ButtonLabels:
    """The labels for the element that is called `label`. Each is worded only if its button is drawn."""

    label: str

    def up(self) -> str:
        return _("Move %(label)s up") % {"label": self.label}

    def down(self) -> str:
        return _("Move %(label)s down") % {"label": self.label}

    def remove(self) -> str:
        return _("Remove %(label)s") % {"label": self.label}

    def more(self) -> str:
        return _("More for %(label)s") % {"label": self.label}

    def about(self) -> str:
        return _("About %(label)s") % {"label": self.label}

    def add(self, child_label: str) -> str:
        return _("Add %(child_label)s to %(label)s") % {"child_label": child_label, "label": self.label}
