"""Who may do what in a station."""

from dataclasses import dataclass

from django.db import models
from django.utils.translation import gettext as _

from customisation.errors import Refusal


class Role(models.IntegerChoices):
    """The built-in roles. Each may do all that those before it may. The numbers are stored, and leave room between."""

    READER = 10
    COMMENTER = 20
    EDITOR = 30
    ADMIN = 50


class NotAllowed(Refusal):
    """Someone lacks the role for what they asked."""


@dataclass(frozen=True)
class Author:
    """Someone who acts in a station, with their role there."""

    name: str
    role: Role
    # For an editor who may write only some fields: the name of the station's role that says which.
    custom_role: str = ""

    @property
    def may_comment(self) -> bool:
        return self.role >= Role.COMMENTER

    @property
    def may_edit(self) -> bool:
        return self.role >= Role.EDITOR

    @property
    def is_admin(self) -> bool:
        return self.role >= Role.ADMIN

    def require(self, role: Role) -> None:
        """Raise NotAllowed unless they have at least this role."""
        if self.role < role:
            message = _("This needs the role of %(role)s. Ask an admin of the station.")
            raise NotAllowed(message % {"role": role.label.lower()})


# Whoever can run commands can already read the site's files.
OPERATOR = Author("command line", Role.ADMIN)
