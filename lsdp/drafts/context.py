"""All that the editor needs at hand for one draft."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from generator.dtd.declarations import Dtd
from generator.model import Model
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.markup.tree import Element
from lsdp.store.access import OPERATOR, Author
from lsdp.store.database import Store
from lsdp.store.field_permissions import FieldPermissions
from lsdp.store.history.dtd_changes import bring_up_to_date, passages
from lsdp.store.models import Document, Revision, SavedForm
from lsdp.store.reading.entities import document_dtd
from lsdp.store.reading.sampled_usage import SampledUsage, sampled_usage_of
from lsdp.store.validation.content import SgmlExceptions
from lsdp.store.writing.changes import around_records


@dataclass
class EditContext:
    store: Store
    draft: Draft
    # The old revision that the draft is, if it is to be saved just as it is.
    restores: Revision | None = None
    # Whose desk it is. The store decides what they may write; the form only shows it.
    by: Author = OPERATOR

    @property
    def model(self) -> Model:
        return self.store.model

    @property
    def is_restoring(self) -> bool:
        return self.restores is not None

    def as_drawn(self) -> "EditContext":
        """The desk under the model that the draft's form was drawn from, whose names its fields have."""
        version = self.draft.version
        return (
            EditContext(self.store.under(self.store.model_at(version)), self.draft)
            if self.is_behind and version
            else self
        )

    @property
    def is_behind(self) -> bool:
        """Whether the DTD has changed under the draft."""
        version = self.draft.version
        return bool(version and version < self.store.state.model_version and passages(self.store, version))

    def catch_up(self) -> None:
        for unit in self.draft.records:
            for tree in filter(None, (unit.tree, unit.original)):
                bring_up_to_date(self.store, tree, self.draft.version or self.model.version)
        self.draft.version = self.model.version
        for name in ("sampled_usage", "permissions", "around", "form", "_dtds"):
            self.__dict__.pop(name, None)

    @cached_property
    def sampled_usage(self) -> SampledUsage:
        return sampled_usage_of(self.store)

    @cached_property
    def permissions(self) -> FieldPermissions | None:
        return self.store.permissions_of(self.by)

    def may_write(self, path: Sequence[Element], attribute: str | None = None) -> bool:
        permissions = self.permissions
        return permissions is None or permissions.covers(
            [it for each in path for it in permissions.names_of(each)], attribute
        )

    def may_add(self, path: Sequence[Element], name: str) -> bool:
        return self.permissions is None or self.permissions.admits([*(each.name for each in path), name])

    @cached_property
    def around(self) -> SgmlExceptions:
        return around_records(self.store)

    @cached_property
    def form(self) -> SavedForm | None:
        return self.store.objects(SavedForm).filter(pk=self.draft.form).first() if self.draft.form else None

    def fields_shown(self, element: str) -> list[str] | None:
        """The fields that the form shows of an element, in its order; None if it leaves that to the model."""
        fields: list[str] | None = self.form.fields.get(element) if self.form else None
        return fields

    def shows(self, element: str, field: str) -> bool:
        return (fields := self.fields_shown(element)) is None or field in fields

    def opens_inline(self, element: str, attribute: str) -> bool:
        return bool(self.form and f"{element}/@{attribute}" in self.form.inline)

    def dtd_of(self, unit: DraftRecord) -> Dtd:
        """The station's DTD, with just the entities that the record's document may use."""
        if unit.document not in self._dtds:
            latest = None if unit.document else self.store.objects(Document).last()
            self._dtds[unit.document] = document_dtd(self.store, latest.pk if latest else unit.document)
        return self._dtds[unit.document]

    @cached_property
    def _dtds(self) -> dict[int | None, Dtd]:
        return {}
