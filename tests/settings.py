"""The project's settings, kept away from the developer's own site."""

import atexit
import os
import shutil
import tempfile

os.environ["LSDP_HOME"] = tempfile.mkdtemp(prefix="lsdp-tests-")
os.environ.pop("LSDP_DATABASE_URL", None)
atexit.register(shutil.rmtree, os.environ["LSDP_HOME"], ignore_errors=True)

from lsdp.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
TASKS = {"default": {"BACKEND": "django_tasks.backends.immediate.ImmediateBackend"}}
