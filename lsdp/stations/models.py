"""The tables of the site's own database."""

import uuid
from pathlib import Path

from django.conf import settings
from django.db import models

from lsdp.store.access import Role


class Station(models.Model):
    name = models.CharField(max_length=40, unique=True)
    title = models.CharField(max_length=200)
    ties = models.JSONField(default=dict, help_text="From its customisation: the stations that it depends on, by part.")
    is_public = models.BooleanField(default=False, help_text="Whether anyone may read it, without signing in.")
    about = models.TextField(default="", help_text="For readers: who made it, and on what terms it may be used.")
    is_ready = models.BooleanField(default=False, help_text="Until it is, nobody sees the station.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name"]


class Membership(models.Model):
    station = models.ForeignKey(Station, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.IntegerField(choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "user"], name="one_role_per_station")]


class Job(models.Model):
    """Long work that someone started in the browser."""

    class State(models.TextChoices):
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
    def folder(self) -> Path:
        """Where its uploads and its output lie."""
        return Path(settings.LSDP_HOME, "jobs", self.id.hex)
