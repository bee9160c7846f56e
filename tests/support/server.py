"""Runs a real server in a process of its own."""

import os
import re
import subprocess
from contextlib import contextmanager


@contextmanager
def serving(command, home, more=None, **options):
    """Yields the first link that the command prints."""
    environment = os.environ | {"LSDP_HOME": str(home), "DJANGO_SETTINGS_MODULE": "lsdp.settings"} | (more or {})
    with subprocess.Popen(
        [*command, "--port", "0"], env=environment, stdout=subprocess.PIPE, text=True, **options
    ) as it:
        try:
            yield re.search(r"http\S+", it.stdout.readline())[0]
        finally:
            it.terminate()
            it.wait(60)
