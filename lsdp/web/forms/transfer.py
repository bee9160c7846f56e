"""The forms that bring files in and take them out."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Refusal
from generator.model import Model
from lsdp.files.inputs import InputFile, from_bytes
from lsdp.formats.sheets.reading import is_sheet
from lsdp.registry import formats, modules
from lsdp.registry.modules import templates
from lsdp.registry.types import DumpRequest, LoadOptions
from lsdp.stations.catalogue import check_new_name, unused_station_name
from lsdp.stations.models import Station
from lsdp.store.database import Store
from lsdp.store.models import Document
from lsdp.store.writing.conflicts import OnConflict
from lsdp.transfer.backups import is_backup

# Enough of a file to tell its format.
_PEEK_BYTES = 1024


class _ManyFilesInput(forms.FileInput):
    """A file input in which several files can be chosen."""

    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    """A field whose value is a list of uploaded files."""

    widget = _ManyFilesInput
    default_error_messages = {
        "required": gettext_lazy("Choose at least one file."),
        "empty": gettext_lazy("One of the files is empty."),
    }

    def clean(self, data: Any, initial: Any = None) -> list["UploadedFile[bytes]"]:
        if not data and self.required:
            raise forms.ValidationError(self.error_messages["required"], code="required")
        clean_one = super().clean
        return [clean_one(file) for file in data or []]


class _FilesForm(forms.Form):
    """The files to load, and how to read them."""

    uploads = ManyFilesField(label=gettext_lazy("Files"))
    encoding = forms.CharField(
        label=gettext_lazy("Encoding"),
        required=False,
        max_length=40,
        help_text=gettext_lazy("Only if letters come out wrong: utf-8, iso-8859-2, koi8-r…"),
    )
    syntax = forms.ChoiceField(
        label=gettext_lazy("Syntax"),
        required=False,
        choices=[("", gettext_lazy("As the file shows")), ("xml", "XML"), ("sgml", "SGML")],
    )
    strict = forms.BooleanField(
        label=gettext_lazy("Refuse invalid data"),
        required=False,
        help_text=gettext_lazy("Otherwise it is loaded, and its problems are listed."),
    )

    @property
    def is_just_a_sheet(self) -> bool:
        """Whether the upload is one spreadsheet, whose columns the user must first explain."""
        uploads = self.cleaned_data["uploads"]
        if len(uploads) != 1 or self.cleaned_data.get("template"):
            return False
        return is_sheet(_peek(uploads[0]))

    def arguments(self) -> dict[str, Any]:
        """The arguments of the job that does the work."""
        return {name: value for name, value in self.cleaned_data.items() if name != "uploads"}


class NewStationForm(_FilesForm):
    """Creates a station from files, or from a module's template."""

    title = forms.CharField(
        label=gettext_lazy("Title"),
        required=False,
        max_length=200,
        help_text=gettext_lazy("Left empty, it is the name of the file."),
    )
    name = forms.CharField(
        label=gettext_lazy("Short name"),
        required=False,
        max_length=40,
        help_text=gettext_lazy("For addresses and commands, such as swh-eng."),
    )
    root = forms.CharField(
        label=gettext_lazy("Root element"), required=False, help_text=gettext_lazy("Only for a DTD without data.")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [("", _("From my files")), *((name, template.label) for name, template in templates().items())]
        self.fields["template"] = forms.ChoiceField(label=_("Model"), choices=choices, required=False)
        self.fields["uploads"].required = not self.data.get("template")

        stations = Station.objects.filter(is_ready=True).order_by("title")
        station_choices = [("", "—"), *stations.values_list("name", "title")]
        for template in templates().values():
            for tie, label in template.ties.items():
                self.fields[tie] = forms.ChoiceField(label=label, choices=station_choices, required=False)

    @property
    def is_a_backup(self) -> bool:
        uploads = self.cleaned_data["uploads"]
        return len(uploads) == 1 and is_backup(uploads[0])

    def ties(self) -> list[tuple[str, forms.BoundField]]:
        """Each field that names a station, after the template that it is for."""
        return [(name, self[tie]) for name, template in templates().items() for tie in template.ties]

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        if name:
            try:
                check_new_name(name)
            except Refusal as refusal:
                raise forms.ValidationError(str(refusal)) from None
        return name

    def arguments(self) -> dict[str, Any]:
        arguments = super().arguments()
        ties = {}
        for template, field in self.ties():
            if template == arguments["template"] and arguments[field.name]:
                ties[field.name] = arguments[field.name]
        title = arguments["title"] or self._default_title(ties) or arguments["template"]
        return arguments | {
            "ties": ties,
            "title": title,
            "given_title": arguments["title"],
            "name": arguments["name"] or unused_station_name(title),
        }

    def _default_title(self, ties: dict[str, str]) -> str:
        """The name of the first file, data before DTDs, without its suffix. With no files, the tied stations."""
        names: list[str] = [file.name for file in self.cleaned_data["uploads"]]
        if not names:
            return "-".join(ties.values())
        first = min(names, key=lambda name: name.endswith((".dtd", ".ent")))
        stem = first.removesuffix(".gz").rpartition(".")[0]
        return stem or first


class LoadForm(_FilesForm):
    """Loads files into a station. The station's modules may add formats and options."""

    on_conflict = forms.ChoiceField(
        label=gettext_lazy("If a record has an ID that the station already has"),
        choices=[
            (OnConflict.FAIL.value, gettext_lazy("Stop and ask")),
            (OnConflict.SKIP.value, gettext_lazy("Keep the station’s record")),
            (OnConflict.REPLACE.value, gettext_lazy("Replace it with the file’s")),
            (OnConflict.KEEP.value, gettext_lazy("Keep both")),
        ],
    )
    dry_run = forms.BooleanField(
        label=gettext_lazy("Only try it"), required=False, help_text=gettext_lazy("Report, and change nothing.")
    )

    def __init__(self, model: Model, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._model = model
        self._options = modules.options(model)
        if readers := formats.load_menu(model):
            choices = [("", _("As the files show")), *readers.items()]
            self.fields["format"] = forms.ChoiceField(label=_("Format"), choices=choices, required=False)
        for name, option in self._options.items():
            details: dict[str, Any] = {"label": option.label, "help_text": option.help, "required": False}
            if option.choices:
                self.fields[name] = forms.ChoiceField(choices=[("", "—"), *option.choices.items()], **details)
            else:
                self.fields[name] = forms.CharField(**details)

    @property
    def hint(self) -> str:
        """The kinds of file that the station can load, in words."""
        module_formats = [str(label) for label in formats.load_menu(self._model).values()]
        core_formats = _("XML or SGML, plain, .gz or .zip; or one spreadsheet, as xlsx, CSV or TSV.")
        return "; ".join([*module_formats, core_formats])

    @property
    def module_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("format", *self._options) if name in self.fields]

    @property
    def is_just_a_sheet(self) -> bool:
        if not super().is_just_a_sheet:
            return False
        files = [_peek(upload) for upload in self.cleaned_data["uploads"]]
        options = LoadOptions(format=self.cleaned_data.get("format") or None)
        return formats.format_to_load(self._model, files, options).is_sheet

    def arguments(self) -> dict[str, Any]:
        arguments = super().arguments()
        settings = {name: arguments.pop(name) for name in self._options}
        return arguments | {"settings": settings}


class DumpForm(forms.Form):
    """What to dump, and in which format."""

    scope = forms.ChoiceField(choices=[(scope, scope) for scope in ("all", "element", "one")], initial="all")
    element = forms.CharField(label=gettext_lazy("Element"), required=False)
    identifier = forms.CharField(label=gettext_lazy("ID"), required=False)
    domain = forms.BooleanField(label=gettext_lazy("Add all that its references reach"), required=False)
    management = forms.BooleanField(
        label=gettext_lazy("Add each record’s status, assignee and comments"), required=False
    )
    document = forms.ChoiceField(required=False)

    def __init__(self, store: Store, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.documents = list(store.objects(Document).values_list("name", flat=True))
        document_choices = [("", _("All documents")), *((name, name) for name in self.documents)]
        self.fields["document"] = forms.ChoiceField(label=_("Document"), required=False, choices=document_choices)

        offered = formats.dump_menu(store.model)
        self.omissions = [format.writer.omits for format in offered if format.writer and format.writer.omits]
        default = _("As it is stored") if any(format.module for format in offered) else _("As it came in")
        format_choices = [("", default), *((format.name, format.label) for format in offered)]
        self.fields["format"] = forms.ChoiceField(label=_("Format"), required=False, choices=format_choices)

    def clean(self) -> None:
        scope = self.cleaned_data.get("scope")
        if scope == "element" and not self.cleaned_data.get("element"):
            self.add_error("element", _("Pick an element in the tree."))
        if scope == "one" and not self.cleaned_data.get("identifier"):
            self.add_error("identifier", _("Give the ID of the element."))

    def request(self) -> DumpRequest:
        """The dump that the valid form asks for."""
        data = self.cleaned_data
        return DumpRequest(
            element=data["element"] if data["scope"] == "element" else None,
            identifier=data["identifier"] if data["scope"] == "one" else None,
            domain=data["domain"] and data["scope"] != "all",
            document=data["document"] or None,
            format=data["format"] or None,
            management=data["management"],
        )


def _peek(upload: "UploadedFile[bytes]") -> InputFile:
    """The beginning of an upload, as a file."""
    return from_bytes(str(upload.name), next(upload.chunks(_PEEK_BYTES)))
