"""Makes a station from a DTD, and loads its first documents."""

from dataclasses import replace

from customisation.errors import Place, Refusal
from customisation.settings import Customisation
from customisation.toml import BadSetting, read_customisation
from generator.dtd.declarations import Dtd
from generator.dtd.writer import write_dtd
from generator.fitting import find_element, fit_customisation
from generator.mapping import map_schema
from generator.model import Model
from lsdp.entries.guessing.first_guess import guess
from lsdp.files.decoding import decode
from lsdp.files.inputs import InputFile, from_text
from lsdp.markup.dtds import MissingDtd, NoDtd, read_dtd
from lsdp.markup.inferring import infer_dtd
from lsdp.markup.upload import Upload
from lsdp.registry import formats, modules
from lsdp.registry.types import LoadReport, NewStation
from lsdp.spreadsheets.modelling import ROOT, Part, model_of
from lsdp.stations.catalogue import building, check_new_name
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.progress import SILENT, Progress
from lsdp.store.schema.versions import install
from lsdp.text.language_codes import check_languages
from lsdp.transfer.loading import load_documents, load_files, load_rows, open_documents, sheet_among

_LONGEST_CUSTOMISATION = 10_000_000


def create_station(new: NewStation, by: Author, progress: Progress = SILENT) -> tuple[Station, LoadReport]:
    check_new_name(new.name)
    if new.template:
        return modules.template_named(new.template).create(replace(new, template=None), by, progress)
    progress.begin("Reading the files")
    if (new := modules.prepared(formats.with_model(new))).dtd:
        return _create_with(new.dtd, new, by, progress)
    sheet, files = sheet_among(new.files, new.options)
    if sheet and not files:
        made = model_of(sheet, new.options.columns)
        files, options = [from_text(f"{new.name}.dtd", write_dtd(made.dtd))], replace(new.options, columns=made.paths)
        notices = [made.notice] * (Part.HEADWORD not in new.options.columns.values())
        new = replace(new, root=ROOT, defaults=made.customisation, options=options, notices=notices)
    bundle = Upload(files, encoding=new.options.encoding)
    dtd = _dtd_for(new, bundle, progress)
    documents = open_documents(bundle, dtd, new.options)
    chosen = read_chosen(new.customisation, dtd) if new.customisation else Customisation()
    progress.begin("Finding records and headwords")
    root, customisation = guess(
        dtd, documents, chosen.over(fit_customisation(new.defaults, dtd)), new.root and find_element(dtd, new.root)
    )
    model = Model(dtd, root, customisation, map_schema(dtd, customisation))
    modules.check_settings(model, by)
    with building(new.name, new.title or new.name) as (station, store):
        modules.catalogue(station, model)
        progress.begin("Creating the tables", len(model.schema.tables))
        is_provisional = not (documents or new.customisation or new.defaults.elements or sheet)
        install(store, model, bundle.include_resolver.texts, by, progress.advance, provisional=is_provisional)
        with store.writing(by) as change:
            report = load_documents(store, change, documents, [bundle], new.options, progress)
        if sheet:
            with store.writing(by) as change:
                rows = load_rows(store, change, sheet, new.options, progress)
            said = (*report.notices, *rows.notices, *new.notices)
            report = replace(rows, files=(*report.files, *rows.files), notices=said)
    return station, report


def _create_with(dtd: Dtd, new: NewStation, by: Author, progress: Progress) -> tuple[Station, LoadReport]:
    chosen = read_chosen(new.customisation, dtd) if new.customisation else Customisation()
    chosen = chosen.over(fit_customisation(new.defaults, dtd))
    model = Model(dtd, find_element(dtd, new.root or dtd.likely_root()), chosen, map_schema(dtd, chosen))
    modules.check_settings(model, by)
    with building(new.name, new.title or new.name) as (station, store):
        modules.catalogue(station, model)
        progress.begin("Creating the tables", len(model.schema.tables))
        install(store, model, new.sources, by, progress.advance, provisional=False)
        report = load_files(store, new.files, new.options, by, progress) if new.files else LoadReport((), (), 0, ())
        modules.keep_views(store)
    return station, replace(report, notices=(*new.notices, *report.notices))


def _dtd_for(new: NewStation, bundle: Upload, progress: Progress) -> Dtd:
    try:
        return read_dtd(bundle, needs_all=new.infers)
    except NoDtd as lack:
        if isinstance(lack, MissingDtd) and not new.infers:
            raise
    progress.begin("Working out a DTD", sum(each.text.length for each in bundle.documents))
    dtd = infer_dtd(bundle, progress.advance)
    # The first of the texts is the main DTD. The others stay, since later documents may include them.
    main = f"{new.name}.dtd"
    others = {name: text for name, text in bundle.include_resolver.texts.items() if name != main}
    bundle.include_resolver.texts = {main: write_dtd(dtd), **others}
    bundle.include_resolver.notices.append(
        "There was no DTD, so one was made from the data. It can be changed at any time."
    )
    return dtd


def from_template(new: NewStation, dtd: InputFile, root: str, defaults: Customisation) -> NewStation:
    """The same station, with a template's DTD and customisation."""
    require_no_dtd(new)
    return replace(
        new, files=[dtd, *(each for each in new.files if each.suffix != ".dtd")], root=root, defaults=defaults
    )


def require_no_dtd(new: NewStation) -> None:
    if own := next((each for each in new.files if each.suffix == ".dtd" and not each.is_member), None):
        raise Refusal("A template brings its own DTD. Leave out the template, or the DTD.", Place(own.name))


def read_chosen(file: InputFile, dtd: Dtd, stored: Customisation | None = None) -> Customisation:
    decoded = decode(file)
    if decoded.notice:
        raise Refusal("A TOML file must be in UTF-8, and this one is not. Save it as UTF-8.", Place(file.name, 1))
    text = decoded.read(_LONGEST_CUSTOMISATION)
    try:
        chosen = fit_customisation(read_customisation(text, file.name), dtd)
        check_languages(chosen, stored)
        return chosen
    except BadSetting as fault:
        raise fault.located(text, file.name) from None
