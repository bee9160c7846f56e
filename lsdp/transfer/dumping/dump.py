"""Dumps a station, or part of it, in any registered format."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Refusal
from lsdp.formats.output_files import OutputFile
from lsdp.registry.formats import Scope, Writer, find_writer
from lsdp.registry.types import DumpRequest
from lsdp.store.database import Store
from lsdp.store.progress import SILENT, Progress

_OPTIONS = {Scope.ELEMENT: "--element", Scope.ID: "--id", Scope.DOCUMENT: "--document", Scope.DOMAIN: "--domain"}


def dump_files(store: Store, request: DumpRequest, name: str, progress: Progress = SILENT) -> list[OutputFile]:
    """The files of a dump. `name` is the stem for files that have no name of their own.

    They read the station as they are written, so call this and write them inside one `store.reading()`.
    """
    writer = find_writer(request.format, store.model)
    if writer.check:
        writer.check(store, request)
    elif _scopes_of(request) not in writer.scopes:
        raise _wrong_scope(request, writer)
    return writer.write(store, request, name, progress)


def dump_notices(request: DumpRequest, files: Sequence[OutputFile]) -> list[str]:
    """What a dump has left out, for whoever asked for it. Call it once the files are written."""
    writer = find_writer(request.format)
    notices = []
    if writer.omits:
        notices.append(str(writer.omits))
    if request.management and writer.warns_of_management:
        notices.append(_("This format has no place for statuses, assignees or comments. XML holds them."))
    for file in files:
        notices.extend(file.notices)
    return list(dict.fromkeys(notices))


def _scopes_of(request: DumpRequest) -> Scope:
    scopes = Scope.WHOLE_ONLY
    if request.element:
        scopes |= Scope.ELEMENT
    if request.identifier is not None:
        scopes |= Scope.ID
    if request.document:
        scopes |= Scope.DOCUMENT
    if request.domain:
        scopes |= Scope.DOMAIN
    if request.records is not None:
        scopes |= Scope.RECORDS
    if request.query is not None:
        scopes |= Scope.QUERY
    return scopes


def _wrong_scope(request: DumpRequest, writer: Writer) -> Refusal:
    # --domain means nothing without --element or --id, so it is not worth naming to a format that has no parts.
    allowed = writer.scopes or Scope.DOMAIN
    options = [option for scope, option in _OPTIONS.items() if scope not in allowed]
    if len(options) > 1:
        remedy = f"Leave out {', '.join(options[:-1])} and {options[-1]}."
    elif options:
        remedy = f"Leave out {options[0]}."
    else:
        remedy = "Dump the whole station."
    browser = _("The format %(name)s cannot be dumped in such parts. Dump the whole station.")
    message = for_audience(
        command=f"The format {request.format} cannot be dumped in such parts. {remedy}",
        browser=browser % {"name": request.format},
    )
    return Refusal(message)
