"""The tables of the site's own database."""

import uuid
from pathlib import Path

from django.conf import settings
from django.db import models

from lsdp.store.access import Role
from lsdp.store.commits import Outcome


class Station(models.Model):
    """A station's entry in the catalogue. Its data is in a database of its own: see `lsdp.store`."""

    name = models.CharField(max_length=40, unique=True)
    title = models.CharField(max_length=200)
    ties = models.JSONField(default=dict, help_text="From its customisation: the stations that it depends on, by part.")
    modules = models.JSONField(default=list, help_text="From its customisation: the modules that it is a station of.")
    is_public = models.BooleanField(default=False, help_text="Whether anyone may read it, without signing in.")
    about = models.TextField(default="", help_text="For readers: who made it, and on what terms it may be used.")
    storage = models.CharField(max_length=50, default="", help_text="The name of its database, if not its own name.")
    is_ready = models.BooleanField(default=False, help_text="Until it is, nobody sees the station.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name"]


class _WithRole(models.Model):
    """The fields that name a role, built-in or custom."""

    role = models.IntegerField(choices=Role)
    custom_role = models.CharField(max_length=60, default="", help_text="For an editor: which fields they may write.")

    class Meta:
        abstract = True

    @property
    def role_name(self) -> str:
        return self.custom_role or Role(self.role).label.lower()


class Membership(_WithRole):
    """A user's role in one station."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "user"], name="one_role_per_station")]


class Invitation(_WithRole):
    """A link that makes one person a member. Like a token, it is stored only as a hash."""

    digest = models.CharField(max_length=64, unique=True)
    station = models.ForeignKey(Station, models.CASCADE, related_name="invitations")
    note = models.CharField(max_length=100)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    expires_at = models.DateTimeField()


class Token(models.Model):
    """An API token, stored only as a hash. It has the rights of its user."""

    digest = models.CharField(max_length=64, unique=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    label = models.CharField(max_length=100)
    created_at = models.DateTimeField(auto_now_add=True)
    used_on = models.DateField(null=True)


class Presence(models.Model):
    """A note that someone has a record open in the editor.

    It is kept in the site's database, so that a long load does not stand in its way.
    """

    station = models.ForeignKey(Station, models.CASCADE, related_name="+")
    record = models.BigIntegerField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    seen_at = models.DateTimeField()


class Job(models.Model):
    """Long work that someone started in the browser."""

    class State(models.TextChoices):
        """How far a job has come."""

        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    kind = models.CharField(max_length=20)
    title = models.TextField()
    station = models.ForeignKey(Station, models.CASCADE, null=True, related_name="jobs")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="jobs")
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    stage = models.TextField(default="")
    percent = models.IntegerField(null=True)
    is_cancelling = models.BooleanField(default=False)
    result = models.JSONField(default=dict)
    created_at = models.DateTimeField(auto_now_add=True)
    alive_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at"]

    @property
    def is_over(self) -> bool:
        return self.state not in (self.State.WAITING, self.State.RUNNING)

    @property
    def changed_nothing(self) -> bool:
        """For a job that failed or was cancelled: whether it is certain that none of its work was saved."""
        return bool(self.result.get("outcome", Outcome.UNCHANGED) == Outcome.UNCHANGED)

    @property
    def folder(self) -> Path:
        """Where its uploads and its output lie on this machine."""
        return Path(settings.LSDP_HOME, "jobs", self.id.hex)


class JobFilePart(models.Model):
    """A piece of one of a job's files.

    On a database server the files are kept here too, so that any machine can run the job and give out its result.
    """

    job = models.ForeignKey(Job, models.CASCADE, related_name="+")
    path = models.CharField(max_length=255, help_text="Inside the job's folder.")
    content = models.BinaryField()
