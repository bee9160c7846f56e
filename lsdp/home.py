"""The folder that holds a site's data and its secret key."""

import os
import re
import secrets
from contextlib import suppress
from pathlib import Path

import platformdirs

from customisation.errors import Refusal


def site_home() -> Path:
    return Path(os.environ.get("LSDP_HOME") or platformdirs.user_data_dir("lsdp")).expanduser().resolve()


def secret_key(home: Path) -> str:
    """The site's key, made on first use."""
    file = home / "secret-key"
    try:
        if not file.exists():
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            draft = home / f"secret-key.{os.getpid()}"
            draft.touch(mode=0o600)
            draft.write_text(secrets.token_urlsafe(50))
            # Of two processes that start at once, only one can make the link.
            with suppress(FileExistsError):
                os.link(draft, file)
            draft.unlink()
        return file.read_text()
    except OSError as error:
        raise Refusal(
            f"{home} cannot be used ({error.strerror}). Set LSDP_HOME to a folder you can write to."
        ) from None


def query_seconds() -> float:
    text = os.environ.get("LSDP_QUERY_SECONDS") or "15"
    if not re.fullmatch(r"[0-9]{1,5}(\.[0-9]+)?", text) or not float(text):
        raise Refusal(f"LSDP_QUERY_SECONDS is “{text}”. Set it to a number of seconds, or unset it.")
    return float(text)
