"""Makes a station from a DTD, a template, a sheet or bare data, and loads its first documents."""

from dataclasses import replace

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from customisation.settings import Customisation
from customisation.toml import BadSetting, read_customisation
from generator.dtd.declarations import Dtd
from generator.dtd.writer import write_dtd
from generator.fitting import find_element, fit_customisation
from generator.mapping import map_schema
from generator.model import Model
from lsdp.entries.guessing.first_guess import guess_customisation
from lsdp.files.decoding import decode
from lsdp.files.inputs import InputFile, from_text
from lsdp.formats.sheets.reading import Sheet
from lsdp.markup.dtds import MissingDtd, NoDtd, read_dtd
from lsdp.markup.inferring import infer_dtd
from lsdp.markup.upload import Upload
from lsdp.registry import formats, modules
from lsdp.registry.types import LoadReport, NewStation
from lsdp.spreadsheets.modelling import ROOT, Part, model_of
from lsdp.stations.catalogue import check_new_name, creating_station
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.progress import SILENT, Progress
from lsdp.store.schema.versions import install_model
from lsdp.text.language_codes import check_languages
from lsdp.transfer.loading import load_documents, load_files, load_rows, open_documents, separate_sheet

_MAX_CUSTOMISATION_LENGTH = 10_000_000


def create_station(new: NewStation, by: Author, progress: Progress = SILENT) -> tuple[Station, LoadReport]:
    """Create a station, and load the files that come with it."""
    check_new_name(new.name)
    if new.template:
        template = modules.find_template(new.template)
        return template.create(replace(new, template=None), by, progress)

    progress.begin(_("Reading the files"))
    new = modules.prepare_new_station(formats.with_model(new))
    if new.dtd:
        return _create_with_dtd(new.dtd, new, by, progress)
    return _create_from_files(new, by, progress)


def from_template(new: NewStation, dtd: InputFile, root: str, defaults: Customisation) -> NewStation:
    """The same station, with a template's DTD and customisation."""
    require_no_dtd(new)
    other_files = [file for file in new.files if file.suffix != ".dtd"]
    return replace(new, files=[dtd, *other_files], root=root, defaults=defaults)


def require_no_dtd(new: NewStation) -> None:
    """Refuse a DTD that was given along with a template. One that merely lies in a folder or zip is let through."""
    for file in new.files:
        if file.suffix == ".dtd" and not file.is_member:
            raise Refusal(_("A template brings its own DTD. Leave out the template, or the DTD."), Place(file.name))


def read_customisation_file(file: InputFile, dtd: Dtd, stored: Customisation | None = None) -> Customisation:
    """Read a customisation from a TOML file, and check it against a DTD. `stored` is the one that it will replace."""
    decoded = decode(file)
    if decoded.notice:
        raise Refusal(_("A TOML file must be in UTF-8, and this one is not. Save it as UTF-8."), Place(file.name, 1))
    text = decoded.read(_MAX_CUSTOMISATION_LENGTH)
    try:
        chosen = fit_customisation(read_customisation(text, file.name), dtd)
        check_languages(chosen, stored)
    except BadSetting as problem:
        raise problem.with_place_in(text, file.name) from None
    return chosen


def _create_with_dtd(dtd: Dtd, new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
    """Create a station whose model a module or a format has made, so that nothing is guessed."""
    chosen = _own_customisation(new, dtd).over(fit_customisation(new.defaults, dtd))
    root = find_element(dtd, new.root or dtd.likely_root())
    model = Model(dtd, root, chosen, map_schema(dtd, chosen))
    modules.check_settings(model, by)

    with creating_station(new.name, new.title or new.name) as (station, store):
        modules.update_catalogue(station, model)
        progress.begin(_("Creating the tables"), len(model.schema.tables))
        install_model(store, model, new.sources, by, progress.advance, provisional=False)
        report = load_files(store, new.files, new.options, by, progress) if new.files else LoadReport((), (), 0, ())
        modules.refresh_views(store)
    return station, replace(report, notices=(*new.notices, *report.notices))


def _create_from_files(new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
    """Create a station whose DTD is read or inferred from its files, and whose customisation is guessed."""
    sheet, files = separate_sheet(new.files, new.options)
    if sheet and not files:
        new, dtd_file = _with_model_of_sheet(new, sheet)
        files = [dtd_file]
    upload = Upload(files, encoding=new.options.encoding)
    dtd = _read_or_infer_dtd(new, upload, progress)
    documents = open_documents(upload, dtd, new.options)
    chosen = _own_customisation(new, dtd)

    progress.begin(_("Finding records and headwords"))
    chosen = chosen.over(fit_customisation(new.defaults, dtd))
    chosen_root = find_element(dtd, new.root) if new.root else None
    root, customisation = guess_customisation(dtd, documents, chosen, chosen_root)
    model = Model(dtd, root, customisation, map_schema(dtd, customisation))
    modules.check_settings(model, by)

    with creating_station(new.name, new.title or new.name) as (station, store):
        modules.update_catalogue(station, model)
        progress.begin(_("Creating the tables"), len(model.schema.tables))
        is_provisional = not (documents or new.customisation or new.defaults.elements or sheet)
        install_model(store, model, upload.include_resolver.texts, by, progress.advance, provisional=is_provisional)
        with store.writing(by) as change:
            report = load_documents(store, change, documents, [upload], new.options, progress)
        if sheet:
            with store.writing(by) as change:
                sheet_report = load_rows(store, change, sheet, new.options, progress)
            report = replace(
                sheet_report,
                files=(*report.files, *sheet_report.files),
                notices=(*report.notices, *sheet_report.notices, *new.notices),
            )
    return station, report


def _own_customisation(new: NewStation, dtd: Dtd) -> Customisation:
    return read_customisation_file(new.customisation, dtd) if new.customisation else Customisation()


def _with_model_of_sheet(new: NewStation, sheet: Sheet) -> tuple[NewStation, InputFile]:
    """The same station with a model made from a sheet's header, and that model's DTD."""
    sheet_model = model_of(sheet, new.options.columns)
    dtd_file = from_text(f"{new.name}.dtd", write_dtd(sheet_model.dtd))
    is_headword_chosen = Part.HEADWORD in new.options.columns.values()
    with_model = replace(
        new,
        root=ROOT,
        defaults=sheet_model.customisation,
        options=replace(new.options, columns=sheet_model.paths),
        notices=[] if is_headword_chosen else [sheet_model.notice],
    )
    return with_model, dtd_file


def _read_or_infer_dtd(new: NewStation, upload: Upload, progress: Progress) -> Dtd:
    try:
        return read_dtd(upload, needs_all=new.infers)
    except MissingDtd:
        if not new.infers:
            raise
    except NoDtd:
        pass

    progress.begin(_("Working out a DTD"), sum(document.text.length for document in upload.documents))
    dtd = infer_dtd(upload, progress.advance)
    # The first of the texts is the main DTD. The others stay, since later documents may include them.
    resolver = upload.include_resolver
    main_name = f"{new.name}.dtd"
    other_texts = {name: text for name, text in resolver.texts.items() if name != main_name}
    resolver.texts = {main_name: write_dtd(dtd), **other_texts}
    resolver.notices.append(_("There was no DTD, so one was made from the data. It can be changed at any time."))
    return dtd
