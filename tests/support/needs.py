"""What some tests need from outside the project. Without it they skip, and say why."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
# Real lexicons, which are other people's and so lie beside the project.
SHARED = PROJECT.parent / "shared"
CORPUS = SHARED / "corpus"
NO_SHARED = "There is no ../shared with real lexicons"


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def file(path):
    if Path(path).is_relative_to(SHARED) and not SHARED.exists():
        pytest.skip(NO_SHARED)
    return Path(path) if Path(path).exists() else pytest.skip(f"{path} is absent")


def corpus(name):
    return file(CORPUS / name)


def formats(name):
    return file(SHARED / "formats" / name)


def mariadb():
    if not find_spec("MySQLdb"):
        pytest.skip("mysqlclient is not installed")
    return os.environ.get("LSDP_TEST_MARIADB") or pytest.skip("LSDP_TEST_MARIADB names no MariaDB server")
