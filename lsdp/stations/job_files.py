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

_PART_BYTES = 1_000_000


def share(job: Job, name: str) -> None:
    """Copy a file or folder of the job's into the database, if other machines may need it."""
    if not current_engine().is_server:
        return
    top = job.folder / name
    for path in (top, *sorted(top.rglob("*"))):
        if not path.is_file():
            continue
        relative_path = path.relative_to(job.folder).as_posix()
        with path.open("rb") as stream:
            while content := stream.read(_PART_BYTES):
                JobFilePart.objects.create(job=job, path=relative_path, content=content)


def fetch_job_file(job: Job, name: str) -> Path:
    """Return the path of a job's file or folder, fetching it if it was made on another machine.

    Nothing is at that path if the job has no such file.
    """
    target = job.folder / name
    if target.exists():
        return target
    parts = JobFilePart.objects.filter(job=job, path__startswith=name).order_by("pk")
    keys_and_paths = list(parts.values_list("pk", "path"))
    if not keys_and_paths:
        return target
    # It is put together elsewhere, so that nobody sees half of it.
    scratch = job.folder / secrets.token_hex(8)
    for key, path in keys_and_paths:
        file = scratch / path
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("ab") as stream:
            stream.write(parts.get(pk=key).content)
    if not target.exists():
        (scratch / name).rename(target)
    shutil.rmtree(scratch)
    return target


def copy_uploads(earlier: Job, job: Job) -> None:
    """Give a job the files of an earlier one. They are not moved, since Windows moves no file that is open."""
    shutil.copytree(earlier.folder / "in", job.folder / "in", copy_function=_link_or_copy)


def _link_or_copy(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:  # FAT, exFAT and some shared folders have no hard links.
        shutil.copyfile(source, target)


def discard(job: Job) -> None:
    """Delete a job's files, on this machine and in the database."""
    shutil.rmtree(job.folder, ignore_errors=True)
    JobFilePart.objects.filter(job=job).delete()


def discard_copies(older_than: float) -> None:
    """Delete this machine's job folders that are older than so many seconds.

    They are left over when another machine has deleted the job.
    """
    for folder in Path(settings.LSDP_HOME, "jobs").glob("*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > older_than:
                shutil.rmtree(folder)
