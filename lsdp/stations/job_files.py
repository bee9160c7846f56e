"""A job's uploads and output. With a database server they go through the database, so every machine can reach them."""

import os
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from lsdp.stations.models import Job, JobFilePart
from lsdp.store.engines import current_engine

_PART = 1_000_000


def share(job: Job, name: str) -> None:
    """`name` is a file or a folder in the job's folder."""
    top = job.folder / name
    for path in (each for each in (top, *sorted(top.rglob("*"))) if current_engine().is_server and each.is_file()):
        with path.open("rb") as stream:
            for content in iter(lambda: stream.read(_PART), b""):
                JobFilePart.objects.create(job=job, path=path.relative_to(job.folder).as_posix(), content=content)


def local(job: Job, name: str) -> Path:
    """The file or folder on this machine, fetched if it was made on another. It is absent if the job has none."""
    parts = JobFilePart.objects.filter(job=job, path__startswith=name).order_by("pk")
    if not (job.folder / name).exists() and (listed := list(parts.values_list("pk", "path"))):
        draft = job.folder / secrets.token_hex(8)
        for key, path in listed:
            (draft / path).parent.mkdir(parents=True, exist_ok=True)
            with (draft / path).open("ab") as stream:
                stream.write(parts.get(pk=key).content)
        if not (job.folder / name).exists():
            (draft / name).rename(job.folder / name)
        shutil.rmtree(draft)
    return job.folder / name


def copy_uploads(earlier: Job, job: Job) -> None:
    """Give a job the files of an earlier one. They are not moved, since Windows moves no file that is open."""
    shutil.copytree(earlier.folder / "in", job.folder / "in", copy_function=_link_or_copy)


def _link_or_copy(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:  # FAT, exFAT and some shared folders have no hard links.
        shutil.copyfile(source, target)


def discard(job: Job) -> None:
    shutil.rmtree(job.folder, ignore_errors=True)
    JobFilePart.objects.filter(job=job).delete()


def discard_copies(older_than: float) -> None:
    """Those on this machine of jobs that another machine has forgotten."""
    for folder in Path(settings.LSDP_HOME, "jobs").glob("*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > older_than:
                shutil.rmtree(folder)
