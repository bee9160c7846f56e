"""Checks that LSDP installs from wheels alone, with no compiler, on each platform that the README names.

Run it as `python -m tests.platforms`. It uses the package index that pip is set up for.
"""

import email
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from dataclasses import dataclass
from pathlib import Path

from packaging.requirements import Requirement

PROJECT = Path(__file__).resolve().parent.parent
PYTHONS = ("3.11", "3.12", "3.13")
SYSTEMS = {"win32": "Windows", "darwin": "Darwin", "linux": "Linux"}


@dataclass(frozen=True)
class Platform:
    name: str
    sys_platform: str
    machine: str
    wheel_tags: tuple[str, ...]

    def markers(self, python):
        """The values that environment markers have there."""
        return {
            "os_name": "nt" if self.sys_platform == "win32" else "posix",
            "sys_platform": self.sys_platform,
            "platform_system": SYSTEMS[self.sys_platform],
            "platform_machine": self.machine,
            "python_version": python,
            "python_full_version": f"{python}.0",
            "extra": "",
        }


# pip adds the older tags of macOS by itself, but not those of glibc.
GLIBC_2_28 = ("manylinux2014_aarch64", *(f"manylinux_2_{minor}_aarch64" for minor in range(17, 29)))
PLATFORMS = (
    Platform("Windows, Intel", "win32", "AMD64", ("win_amd64",)),
    Platform("Windows, ARM", "win32", "ARM64", ("win_arm64",)),
    Platform("macOS 13, Intel", "darwin", "x86_64", ("macosx_13_0_x86_64",)),
    Platform("macOS 14, ARM", "darwin", "arm64", ("macosx_14_0_arm64",)),
    Platform("Linux, ARM", "linux", "aarch64", GLIBC_2_28),
)


def applicable(requirements, markers):
    """The requirements that hold under these markers, with their own markers removed."""
    found = set()
    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate(markers):
            requirement.marker = None
            found.add(str(requirement))
    return found


def requirements_of(wheel):
    with zipfile.ZipFile(wheel) as archive:
        name = next(name for name in archive.namelist() if name.endswith(".dist-info/METADATA"))
        return email.message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])


def download(requirements, platform, python, folder):
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--dest", folder]
    command += ["--only-binary", ":all:", "--python-version", python]
    command += [f"--platform={tag}" for tag in platform.wheel_tags]
    subprocess.run([*command, *sorted(requirements)], check=True, capture_output=True, text=True)


def resolve(dependencies, platform, python):
    """The names of the wheels that the platform gets.

    pip evaluates markers for this machine, whatever `--platform` says. So what only the other machine needs, such as
    tzdata on Windows, is found here and asked for in a further round.
    """
    markers = platform.markers(python)
    wanted = applicable(dependencies, markers)
    with tempfile.TemporaryDirectory() as folder:
        while True:
            download(wanted, platform, python, folder)
            wheels = sorted(Path(folder).glob("*.whl"))
            indirect = [requirement for wheel in wheels for requirement in requirements_of(wheel)]
            missed = applicable(indirect, markers) - applicable(indirect, {"extra": ""}) - wanted
            if not missed:
                return [wheel.name for wheel in wheels]
            wanted |= missed


def main():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    status = 0
    for platform in PLATFORMS:
        for python in PYTHONS:
            try:
                outcome = f"{len(resolve(project['dependencies'], platform, python))} wheels"
            except subprocess.CalledProcessError as failure:
                outcome = f"FAILED\n{failure.stderr}"
                status = 1
            print(f"{platform.name}, Python {python}: {outcome}", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
