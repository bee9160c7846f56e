"""Times whole commands, of LSDP and of BaseX."""

import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tests.support.processes import LSDP

OPTIONS = ["SET CHOP false", "SET DTD true", "SET INTPARSE true", "SET FTINDEX true"]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def memory_of(process):
    """Of it and all its descendants, in MB. A page that they share counts once."""
    with suppress(OSError, TypeError):
        own = int(re.search(r"Pss: +(\d+)", Path(f"/proc/{process}/smaps_rollup").read_text())[1]) / 1024
        children = subprocess.getoutput(f"pgrep -P {process}").split()
        return own + sum(map(memory_of, children))
    return 0


def measure(command, environment):
    start, peak = time.perf_counter(), 0
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, command)), env=os.environ | environment, **streams) as process:
        while process.poll() is None:
            peak, next_look = max(peak, memory_of(process.pid)), time.perf_counter() + 1
            while process.poll() is None and time.perf_counter() < next_look:
                time.sleep(0.01)
    if process.returncode:
        sys.exit(f"Failed: {command}")
    return Cost(time.perf_counter() - start, peak)


def lsdp(site, *arguments):
    return measure([*LSDP, *arguments], site.environment)


class BaseX:
    def __init__(self, folder):
        self.folder, self._environment = folder, {"JAVA_ARGS": f"-Dorg.basex.path={folder}"}

    def run(self, *commands):
        return measure(["basex", "-c", "\n".join(commands)], self._environment)

    def create(self, name, path):
        return self.run(*OPTIONS, f"CREATE DB {name} {path}")

    def size(self, name):
        return sum(each.stat().st_size for each in (self.folder / "data" / name).iterdir())

    def warm(self, name, queries, runs):
        """The answer to each query, and its mean time in ms, once the same JVM has run them all as often."""
        script = [f"OPEN {name}", f"SET RUNS {runs}", *(f"XQUERY '@', {each}, '@'" for each in queries * 2)]
        command = ["basex", "-V", "-c", "\n".join(script)]
        said = subprocess.run(command, env=os.environ | self._environment, capture_output=True, text=True, check=True)
        answers = [each.split() for each in re.findall(r"(?ms)^@\n(.*?)^@", said.stdout)]
        times = map(float, re.findall(r"Total Time: ([\d.]+) ms", said.stdout))
        return list(zip(answers, times, strict=True))[len(queries) :]
