"""Jobs that an earlier release queued name their task by this path."""

from lsdp.jobs.tasks import _work

__all__ = ["_work"]
