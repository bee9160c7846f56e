"""The context of an edit: a draft, with its station, its author and its form."""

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
from lsdp.store.history.dtd_changes import bring_up_to_date, dtd_changes_by_version
from lsdp.store.models import Document, Revision, SavedForm
from lsdp.store.reading.entities import document_dtd
from lsdp.store.reading.sampled_usage import SampledUsage, sampled_usage_of
from lsdp.store.validation.content import SgmlExceptions
from lsdp.store.writing.changes import exceptions_around_records


@dataclass
class EditContext:
    """A draft, with all that is needed to change it. What it reads from the station is cached."""

    store: Store
    draft: Draft
    # The old revision that the draft is, if it is to be saved just as it is.
    restores: Revision | None = None
    # Who is editing. The store decides what they may write; the form only shows it.
    by: Author = OPERATOR

    @property
    def model(self) -> Model:
        """The station's model."""
        return self.store.model

    @property
    def is_restoring(self) -> bool:
        """Whether the draft is an old revision that is being restored."""
        return self.restores is not None

    def as_drawn(self) -> "EditContext":
        """The context under the model that the draft's form was drawn from, whose names its fields have."""
        version = self.draft.version
        if not version or not self.is_behind:
            return self
        earlier_model = self.store.model_at(version)
        return EditContext(self.store.with_model(earlier_model), self.draft)

    @property
    def is_behind(self) -> bool:
        """Whether the DTD has changed since the draft was made."""
        version = self.draft.version
        if not version or version >= self.store.state.model_version:
            return False
        return bool(dtd_changes_by_version(self.store, version))

    def catch_up(self) -> None:
        """Convert the draft to today's model, and drop what was cached under the earlier one."""
        version = self.draft.version or self.model.version
        for draft_record in self.draft.records:
            bring_up_to_date(self.store, draft_record.tree, version)
            if draft_record.original:
                bring_up_to_date(self.store, draft_record.original, version)
        self.draft.version = self.model.version
        for name in ("sampled_usage", "permissions", "around", "form", "_dtds"):
            self.__dict__.pop(name, None)

    @cached_property
    def sampled_usage(self) -> SampledUsage:
        """How the station uses its model."""
        return sampled_usage_of(self.store)

    @cached_property
    def permissions(self) -> FieldPermissions | None:
        """The limits of the author's custom role, if they have one."""
        return self.store.permissions_of(self.by)

    def may_write(self, path: Sequence[Element], attribute: str | None = None) -> bool:
        """Whether the author may change the last element of a path, or one attribute of it."""
        permissions = self.permissions
        if permissions is None:
            return True
        names = [name for element in path for name in permissions.names_of(element)]
        return permissions.covers(names, attribute)

    def may_add(self, path: Sequence[Element], name: str) -> bool:
        """Whether the author may add such a child to the last element of a path."""
        if self.permissions is None:
            return True
        names = [element.name for element in path]
        return self.permissions.admits([*names, name])

    @cached_property
    def around(self) -> SgmlExceptions:
        """The SGML inclusions and exclusions that records inherit from the elements round them."""
        return exceptions_around_records(self.store)

    @cached_property
    def form(self) -> SavedForm | None:
        """The saved form in which the draft is edited, if any."""
        if not self.draft.form:
            return None
        return self.store.objects(SavedForm).filter(pk=self.draft.form).first()

    def fields_shown(self, element: str) -> list[str] | None:
        """The fields that the form shows of an element, in its order; None if it leaves that to the model."""
        if self.form is None:
            return None
        fields: list[str] | None = self.form.fields.get(element)
        return fields

    def shows(self, element: str, field: str) -> bool:
        """Whether the form shows this field of an element."""
        fields = self.fields_shown(element)
        return fields is None or field in fields

    def opens_inline(self, element: str, attribute: str) -> bool:
        """Whether the targets of this reference are edited inside the form."""
        return self.form is not None and f"{element}/@{attribute}" in self.form.inline

    def dtd_of(self, draft_record: DraftRecord) -> Dtd:
        """The station's DTD, with just the entities that the record's document may use."""
        document = draft_record.document
        if document not in self._dtds:
            # A new record has no document yet, and goes by the latest.
            latest = None if document else self.store.objects(Document).last()
            self._dtds[document] = document_dtd(self.store, latest.pk if latest else document)
        return self._dtds[document]

    @cached_property
    def _dtds(self) -> dict[int | None, Dtd]:
        return {}
