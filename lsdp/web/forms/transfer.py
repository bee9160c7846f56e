"""The forms that bring files in and take them out."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from customisation.errors import Refusal
from generator.model import Model
from lsdp.files.inputs import from_bytes
from lsdp.formats.sheets.reading import is_sheet
from lsdp.registry import formats, modules
from lsdp.registry.modules import templates
from lsdp.registry.types import DumpRequest, LoadOptions
from lsdp.stations.catalogue import check_new_name, free_name
from lsdp.stations.models import Station
from lsdp.store.database import Store
from lsdp.store.models import Document
from lsdp.store.writing.conflicts import OnConflict
from lsdp.transfer.backups import is_backup


class _ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    widget = _ManyFilesInput
    default_error_messages = {"required": "Choose at least one file.", "empty": "One of the files is empty."}

    def clean(self, data: Any, initial: Any = None) -> list["UploadedFile[bytes]"]:
        clean_one = super().clean
        return [clean_one(each) for each in data or [None] * self.required]


class _FilesForm(forms.Form):
    uploads = ManyFilesField(label="Files")
    encoding = forms.CharField(
        required=False, max_length=40, help_text="Only if letters come out wrong: utf-8, iso-8859-2, koi8-r…"
    )
    syntax = forms.ChoiceField(required=False, choices=[("", "As the file shows"), ("xml", "XML"), ("sgml", "SGML")])
    strict = forms.BooleanField(
        label="Refuse invalid data", required=False, help_text="Otherwise it is loaded, and its problems are listed."
    )

    @property
    def is_just_a_sheet(self) -> bool:
        uploads = self.cleaned_data["uploads"]
        if len(uploads) != 1 or self.cleaned_data.get("template"):
            return False
        return is_sheet(from_bytes(uploads[0].name, next(uploads[0].chunks(1024))))

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "uploads"}


class NewStationForm(_FilesForm):
    title = forms.CharField(required=False, max_length=200, help_text="Left empty, it is the name of the file.")
    name = forms.CharField(
        label="Short name", required=False, max_length=40, help_text="For addresses and commands, such as swh-eng."
    )
    root = forms.CharField(label="Root element", required=False, help_text="Only for a DTD without data.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [("", "From my files"), *((name, each.label) for name, each in templates().items())]
        self.fields["template"] = forms.ChoiceField(label="Model", choices=choices, required=False)
        self.fields["uploads"].required = not self.data.get("template")
        stations = [("", "—"), *Station.objects.filter(is_ready=True).order_by("title").values_list("name", "title")]
        for part, label in (tie for each in templates().values() for tie in each.ties.items()):
            self.fields[part] = forms.ChoiceField(label=label, choices=stations, required=False)

    @property
    def is_a_backup(self) -> bool:
        uploads = self.cleaned_data["uploads"]
        return len(uploads) == 1 and is_backup(uploads[0])

    def ties(self) -> list[tuple[str, forms.BoundField]]:
        """Each field that names a station, after the template that it is for."""
        return [(name, self[part]) for name, each in templates().items() for part in each.ties]

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        try:
            if name:
                check_new_name(name)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return name

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        names = sorted(
            (file.name for file in self.cleaned_data["uploads"]), key=lambda it: it.endswith((".dtd", ".ent"))
        )
        ties = {
            field.name: given[field.name]
            for name, field in self.ties()
            if name == given["template"] and given[field.name]
        }
        usual = names[0].removesuffix(".gz").rpartition(".")[0] or names[0] if names else "-".join(ties.values())
        title = given["title"] or usual or given["template"]
        return given | {
            "ties": ties,
            "title": title,
            "given_title": given["title"],
            "name": given["name"] or free_name(title),
        }


class LoadForm(_FilesForm):
    on_conflict = forms.ChoiceField(
        label="If a record has an ID that the station already has",
        choices=[
            (OnConflict.FAIL.value, "Stop and ask"),
            (OnConflict.SKIP.value, "Keep the station’s record"),
            (OnConflict.REPLACE.value, "Replace it with the file’s"),
            (OnConflict.KEEP.value, "Keep both"),
        ],
    )
    dry_run = forms.BooleanField(label="Only try it", required=False, help_text="Report, and change nothing.")

    def __init__(self, model: Model, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._model, self._options = model, modules.options(model)
        if readers := formats.load_menu(model):
            choices = [("", "As the files show"), *readers.items()]
            self.fields["format"] = forms.ChoiceField(choices=choices, required=False)
        for name, each in self._options.items():
            details: dict[str, Any] = {"label": each.label, "help_text": each.help, "required": False}
            menu = [("", "—"), *each.choices.items()]
            self.fields[name] = (
                forms.ChoiceField(choices=menu, **details) if each.choices else forms.CharField(**details)
            )

    @property
    def hint(self) -> str:
        own = formats.load_menu(self._model).values()
        return "; ".join([*own, "XML or SGML, plain, .gz or .zip", "or one spreadsheet, as xlsx, CSV or TSV."])

    @property
    def module_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("format", *self._options) if name in self.fields]

    @property
    def is_just_a_sheet(self) -> bool:
        files = [from_bytes(each.name, next(each.chunks(1024))) for each in self.cleaned_data["uploads"]]
        wanted = LoadOptions(format=self.cleaned_data.get("format") or None)
        return super().is_just_a_sheet and formats.format_to_load(self._model, files, wanted).is_sheet

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        settings = {name: given.pop(name) for name in self._options}
        return given | {"settings": settings}


class DumpForm(forms.Form):
    scope = forms.ChoiceField(choices=[(each, each) for each in ("all", "element", "one")], initial="all")
    element = forms.CharField(required=False)
    identifier = forms.CharField(label="ID", required=False)
    domain = forms.BooleanField(label="Add all that its references reach", required=False)
    management = forms.BooleanField(label="Add each record’s status, assignee and comments", required=False)
    document = forms.ChoiceField(required=False)

    def __init__(self, store: Store, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.documents = list(store.objects(Document).values_list("name", flat=True))
        choices = [("", "All documents"), *((name, name) for name in self.documents)]
        self.fields["document"] = forms.ChoiceField(required=False, choices=choices)
        offered = formats.dump_menu(store.model)
        self.omissions = [format.writer.omits for format in offered if format.writer and format.writer.omits]
        default = "As it is stored" if any(format.module for format in offered) else "As it came in"
        menu = [("", default), *((format.name, format.label) for format in offered)]
        self.fields["format"] = forms.ChoiceField(required=False, choices=menu)

    def clean(self) -> None:
        scope = self.cleaned_data.get("scope")
        if scope == "element" and not self.cleaned_data.get("element"):
            self.add_error("element", "Pick an element in the tree.")
        if scope == "one" and not self.cleaned_data.get("identifier"):
            self.add_error("identifier", "Give the ID of the element.")

    def request(self) -> DumpRequest:
        given = self.cleaned_data
        return DumpRequest(
            element=given["element"] if given["scope"] == "element" else None,
            identifier=given["identifier"] if given["scope"] == "one" else None,
            domain=given["domain"] and given["scope"] != "all",
            document=given["document"] or None,
            format=given["format"] or None,
            management=given["management"],
        )
