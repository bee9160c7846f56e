"""The entry point of `lsdp` and of manage.py."""

import gc
import io
import os
import sys
from importlib.metadata import version

import django
from django.core.management import execute_from_command_line, get_commands, load_command_class

from customisation.errors import Refusal
from customisation.toml import suggestion

# Our own commands, in the order of `lsdp --help`.
VERBS = (
    "demo",
    "serve",
    "create",
    "load",
    "dump",
    "validate",
    "info",
    "customise",
    "evolve",
    "schema",
    "search",
    "sql",
    "translate",
    "agquery",
    "harvest",
    "backup",
    "restore",
    "list",
    "delete",
    "user",
    "token",
    "worker",
)
# The exit status after a refusal.
REFUSED = 2
# At the collector's default threshold, 700, a tenth of the start-up time goes into looking for cycles.
_ALLOCATIONS_PER_COLLECTION = 30_000


def main() -> None:
    """Run the command that `sys.argv` names. A refusal is printed as its message, with no traceback."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lsdp.settings")
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    verb = sys.argv[1] if len(sys.argv) > 1 else "--help"
    try:
        django.setup()
        if verb in ("-h", "--help") or sys.argv[1:] == ["help"]:
            print(_overview())
        elif verb == "--version":
            print(version("lsdp"))
        elif verb != "help" and verb not in get_commands():
            raise Refusal(f"There is no command “{verb}”. {suggestion(verb, VERBS)}")
        else:
            execute_from_command_line(["lsdp", *sys.argv[1:]])
    except Refusal as refusal:
        print(refusal, file=sys.stderr)
        sys.exit(REFUSED)


def _overview() -> str:
    lines = ["usage: lsdp COMMAND …", ""]
    for verb in VERBS:
        command = load_command_class("lsdp.cli", verb)
        lines.append(f"  {verb:<10}{command.help}")
    lines += ["", "See “lsdp COMMAND --help” for its options."]
    return "\n".join(lines)
