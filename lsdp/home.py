"""What the environment says of a site: its folder, its secret key, its URL and its limits."""

import os
import re
import secrets
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

import platformdirs
from filelock import FileLock

from customisation.errors import Refusal

_SHORTEST_KEY = 50
_NEW_KEY_BYTES = 50


def site_home() -> Path:
    """The folder that holds the site's data."""
    return Path(os.environ.get("LSDP_HOME") or platformdirs.user_data_dir("lsdp")).expanduser().resolve()


def secret_key(home: Path) -> str:
    """The site's key, made on first use. The machines of a cluster are given one to share."""
    shared = os.environ.get("LSDP_SECRET_KEY")
    if shared and len(shared) < _SHORTEST_KEY:
        raise Refusal(f"LSDP_SECRET_KEY is too short. Give it at least {_SHORTEST_KEY} random characters, or unset it.")
    file = home / "secret-key"
    try:
        if not file.exists():
            _create_key(file)
        return shared or file.read_text(encoding="utf-8")
    except OSError as error:
        message = f"{home} cannot be used ({error.strerror}). Set LSDP_HOME to a folder you can write to."
        raise Refusal(message) from None


def _create_key(file: Path) -> None:
    file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Of two processes that start at once, only one may make the key.
    with FileLock(file.with_suffix(".lock")):
        if file.exists():
            return
        temporary = file.with_suffix(".draft")
        temporary.touch(mode=0o600)
        temporary.write_text(secrets.token_urlsafe(_NEW_KEY_BYTES), encoding="utf-8")
        temporary.replace(file)


def query_seconds() -> float:
    """How long a page's queries may run."""
    text = os.environ.get("LSDP_QUERY_SECONDS") or "15"
    if not re.fullmatch(r"[0-9]{1,5}(\.[0-9]+)?", text) or not float(text):
        raise Refusal(f"LSDP_QUERY_SECONDS is “{text}”. Set it to a number of seconds, or unset it.")
    return float(text)


def public_url() -> SplitResult | None:
    """The URL at which people reach the site through a proxy, if the admin has set one."""
    text = os.environ.get("LSDP_PUBLIC_URL", "").rstrip("/")
    if text and not re.fullmatch(r"https?://([\w.-]+|\[[0-9a-fA-F:]+\])(:[0-9]{1,5})?", text):
        raise Refusal(
            f"LSDP_PUBLIC_URL is “{text}”. Set it to an address with no path, such as https://words.example.org."
        )
    return urlsplit(text) if text else None


def log_level() -> str | None:
    """The level of logging that the admin has set, if any."""
    level = os.environ.get("LSDP_LOG_LEVEL", "").upper()
    if level not in ("", "DEBUG", "INFO", "WARNING", "ERROR"):
        raise Refusal(f"LSDP_LOG_LEVEL is “{level}”. Set it to debug, info, warning or error, or unset it.")
    return level or None
