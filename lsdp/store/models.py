"""The tables that every station has beside its generated ones. They live in the station's own database."""

import json
from functools import cache
from typing import Any

from django.conf import settings
from django.db import models
from django.utils.module_loading import import_string

from customisation import problem_messages  # noqa: F401 (It fills the catalogue.)
from customisation.errors import Place
from customisation.messages import CATALOGUE, Message, message_from_json, parameters_to_json
from generator.tables import IDENTIFIER_LENGTH


class State(models.Model):
    """The station's counters, in one row.

    Writers queue on this row, and every process learns from it whether its cached model is current.
    """

    token = models.CharField(max_length=32, help_text="New for each model version, even one that is rolled back.")
    model_version = models.IntegerField(default=1)
    change = models.BigIntegerField(default=0)
    next_key = models.BigIntegerField(default=1)
    index_version = models.CharField(max_length=32)
    swap = models.JSONField(
        null=True, help_text="Tables that must be swapped before any is read: see `Store.finish_table_swap`."
    )

    class Meta:
        db_table = "lsdp_state"


class ModelVersion(models.Model):
    """One version of the station's model: its DTD, its tables and its customisation."""

    # JSON is kept as text: MariaDB's JSON type refuses the depth of some content models.
    number = models.IntegerField(primary_key=True)
    root = models.TextField()
    dtd = models.TextField(help_text="Empty if it is that of the version before; then so are the sources.")
    schema = models.TextField()
    customisation = models.TextField()
    sources = models.TextField(help_text="The files of the DTD as they were given, by name.")
    is_provisional = models.BooleanField(help_text="Guessed without data, so the first load may guess again.")
    summary = models.TextField()
    passage = models.TextField(default="", help_text="For a change of DTD, how the data followed: see `lineage`.")
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.TextField()

    class Meta:
        db_table = "lsdp_model_version"


class Usage(models.Model):
    """How many rows a generated table holds, so that empty tables are never queried."""

    table = models.CharField(max_length=64, primary_key=True)
    rows = models.BigIntegerField()

    class Meta:
        db_table = "lsdp_usage"


class _NonVacantDocuments(models.Manager["Document"]):
    """Hides the documents whose root is deleted. `Document.all` has those too."""

    def get_queryset(self) -> models.QuerySet["Document"]:
        return super().get_queryset().filter(is_vacant=False)


class Document(models.Model):
    """A file that was loaded, or a document that was made in the station. `OutlineEntry` orders its content."""

    name = models.TextField()
    syntax = models.CharField(max_length=8)
    indent = models.TextField(null=True)  # noqa: DJ001 (an empty indent is not the same as none)
    standalone = models.CharField(max_length=3)
    checksum = models.CharField(max_length=64)
    prolog_checksum = models.CharField(max_length=64, help_text="Equal for documents that declare the same entities.")
    change = models.BigIntegerField()
    loaded_at = models.DateTimeField(auto_now_add=True)
    loaded_by = models.TextField()
    is_vacant = models.BooleanField(default=False, help_text="Its root was a record, and is deleted until restored.")

    objects = _NonVacantDocuments()
    all = models.Manager["Document"]()

    class Meta:
        db_table = "lsdp_document"
        ordering = ["id"]


class OutlineEntry(models.Model):
    """The order of a document: an entry for each record, and for each row of the frame round them."""

    # The sequence leaves room for records to be put between.
    SPACING = 1 << 20

    key = models.BigIntegerField(primary_key=True)
    document = models.ForeignKey(Document, models.DO_NOTHING, db_constraint=False, db_index=False)
    sequence = models.BigIntegerField()
    table = models.CharField(max_length=64, help_text="Empty for a record.")
    depth = models.IntegerField()
    size = models.BigIntegerField(help_text="About how many rows lie at and below it.")

    class Meta:
        db_table = "lsdp_outline"
        indexes = [models.Index(fields=["document", "sequence"], name="lsdp_outline_order")]


class Record(models.Model):
    """What lists show of a record."""

    key = models.BigIntegerField(primary_key=True)
    document = models.ForeignKey(Document, models.DO_NOTHING, db_constraint=False, db_index=False)
    element = models.TextField()
    identifier = models.TextField()
    headword = models.TextField(help_text="Empty if the record is known only by its ID.")
    gloss = models.TextField()
    folded = models.CharField(max_length=IDENTIFIER_LENGTH)
    sort_key = models.CharField(max_length=IDENTIFIER_LENGTH)
    rhyme_key = models.CharField(max_length=IDENTIFIER_LENGTH)
    forms = models.SmallIntegerField(
        db_index=True, help_text="1 if it has composed letters, 2 if decomposed ones, 3 if both."
    )
    file = models.TextField(help_text="The file that it came from, if that is not its document.")
    change = models.BigIntegerField()

    class Meta:
        db_table = "lsdp_record"
        indexes = [
            models.Index(fields=["sort_key", "key"], name="lsdp_record_order"),
            models.Index(fields=["rhyme_key", "key"], name="lsdp_record_rhyme"),
        ]

    @property
    def title(self) -> str:
        """Its headword, or else its ID, or else its element."""
        return self.headword or self.identifier or f"<{self.element}>"

    @property
    def name(self) -> str:
        """What a link to it says. One that is known only by its ID, such as a synset, says more by its gloss."""
        return self.headword or self.gloss or self.title


class Spelling(models.Model):
    """One of the values that the path of a record's headword finds."""

    record = models.ForeignKey(Record, models.DO_NOTHING, db_constraint=False, related_name="+")
    text = models.TextField(help_text="Composed.")
    folded = models.CharField(max_length=IDENTIFIER_LENGTH, db_index=True)
    is_first = models.BooleanField()

    class Meta:
        db_table = "lsdp_spelling"


class Derived(models.Model):
    """A list that a module's rules work out from a record: see `indexes.derived`."""

    record = models.ForeignKey(Record, models.DO_NOTHING, db_constraint=False, related_name="+")
    name = models.CharField(max_length=IDENTIFIER_LENGTH)
    size = models.IntegerField(help_text="How many items the list has.")
    items = models.BinaryField()

    class Meta:
        db_table = "lsdp_derived"
        indexes = [models.Index(fields=["name", "record", "size"], name="lsdp_derived_name")]


class PlainValue(models.Model):
    """A value as queries compare it, where its cell holds something else: odd spaces, or only part of the text."""

    document = models.ForeignKey(Document, models.DO_NOTHING, db_constraint=False, db_index=False)
    record = models.ForeignKey(Record, models.DO_NOTHING, db_constraint=False, null=True, related_name="+")
    row = models.BigIntegerField(db_index=True)
    element = models.TextField()
    attribute = models.TextField(help_text="Empty for the text.")
    text = models.TextField()
    has_stray_spaces = models.BooleanField()

    class Meta:
        db_table = "lsdp_plain_value"


class Finding(models.Model):
    """Something about one element, with the place where it stood in its file (line 0 if that is not known)."""

    document = models.ForeignKey(Document, models.DO_NOTHING, db_constraint=False, db_index=False)
    record = models.ForeignKey(Record, models.DO_NOTHING, db_constraint=False, null=True, related_name="+")
    row = models.BigIntegerField(db_index=True)
    element = models.TextField()
    line = models.BigIntegerField()
    column = models.BigIntegerField()

    class Meta:
        abstract = True

    @property
    def place(self) -> Place:
        """The file, line and column, for a message."""
        own_file = self.record.file if self.record else ""
        return Place(own_file or self.document.name, self.line, self.column)


class Identifier(Finding):
    """An ID, with the element that has it."""

    value = models.CharField(max_length=IDENTIFIER_LENGTH, db_index=True, help_text="As compared.")
    spelling = models.TextField(help_text="As written, if that differs.")
    # For a part of a record that has a headword of its own: see `targets.add_titles`.
    title = ""

    class Meta:
        db_table = "lsdp_identifier"


class RetiredId(models.Model):
    """An ID that an element once had. It may be in use again, if someone typed it or restored its record."""

    value = models.CharField(max_length=IDENTIFIER_LENGTH, help_text="As compared.")
    row = models.BigIntegerField(help_text="The key of the element that had it.")
    change = models.BigIntegerField(help_text="The change in which it went out of use.")

    class Meta:
        db_table = "lsdp_retired_id"
        indexes = [models.Index(fields=["value"], name="lsdp_retired_id_value")]


class Link(Finding):
    """A reference to an ID, with the element and attribute that hold it."""

    value = models.CharField(max_length=IDENTIFIER_LENGTH, db_index=True, help_text="As compared.")
    spelling = models.TextField(help_text="As written, if that differs.")
    attribute = models.TextField()
    is_loose = models.BooleanField(help_text="Written as #id in plain text, so that the DTD does not demand a target.")

    class Meta:
        db_table = "lsdp_link"


@cache
def load_module_messages() -> None:
    """Import the installed modules, which add the wordings of their rules to the catalogue of messages."""
    for path in settings.LSDP_MODULES:
        import_string(path)


class Problem(Finding):
    """A breach of the model. What it says is stored as a code with parameters, and worded when it is shown."""

    code = models.CharField(max_length=40, db_index=True)
    message_code = models.CharField(max_length=60, default="", help_text="Names a wording in the catalogue.")
    # Not a JSONField, since the engines would then parse each row as a load inserts it.
    parameters_json = models.TextField()
    attribute = models.TextField()
    value = models.CharField(max_length=IDENTIFIER_LENGTH, db_index=True, help_text="The ID that it is about, if any.")
    # Only errors are stored. Warnings are worked out when they are asked for.
    severity = "error"

    class Meta:
        db_table = "lsdp_problem"

    def __str__(self) -> str:
        record = f" (in “{self.record.title}”)" if self.record else ""
        code = self.code if self.severity == "error" else f"{self.severity}: {self.code}"
        return f"{self.place}: {code}: {self.message}{record}"

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters of its message, as JSON values."""
        return dict(json.loads(self.parameters_json))

    @property
    def coded_message(self) -> Message:
        """What it says, in no language yet."""
        if self.message_code not in CATALOGUE:
            load_module_messages()
        return message_from_json(self.message_code, self.parameters)

    @coded_message.setter
    def coded_message(self, message: Message) -> None:
        self.message_code = message.code
        self.parameters_json = parameters_to_json(message)

    @property
    def message(self) -> str:
        """What it says, in the active language."""
        return str(self.coded_message)


def in_file_order(problems: models.QuerySet[Problem]) -> models.QuerySet[Problem]:
    """Sort problems by document and place, and fetch with them what is needed to show them."""
    return problems.select_related("document", "record").order_by("document_id", "line", "column", "id")


class Revision(models.Model):
    """A record as one change left it; for a deletion, as it was. It outlives the record."""

    class Action(models.TextChoices):
        """What the change did to the record."""

        LOADED = "loaded"
        CREATED = "created"
        EDITED = "edited"
        DELETED = "deleted"
        RESTORED = "restored"

    record = models.BigIntegerField(db_index=True)
    change = models.BigIntegerField(db_index=True)
    action = models.CharField(max_length=10, choices=Action, db_index=True)
    title = models.TextField()
    note = models.TextField()
    # A long one is kept in parts, so write and read it through `history.revisions`.
    tree = models.BinaryField(help_text="JSON, compressed with zlib.")
    model_version = models.IntegerField(default=1, help_text="That of the model whose names the tree has.")
    place = models.JSONField(null=True, help_text="For a deletion: [document, parent, position, offset].")
    created_at = models.DateTimeField()
    created_by = models.TextField()

    class Meta:
        db_table = "lsdp_revision"


class RevisionPart(models.Model):
    """A part of a tree that is too long for the cell of its revision: see `revision_parts`."""

    digest = models.CharField(max_length=64, help_text="The SHA-256 of the whole tree.")
    number = models.IntegerField()
    content = models.BinaryField()

    class Meta:
        db_table = "lsdp_revision_part"
        indexes = [models.Index(fields=["digest", "number"], name="lsdp_revision_part_order")]


class SavedForm(models.Model):
    """An editing form with a name, which shows chosen fields of the element `top`."""

    name = models.TextField()
    top = models.TextField()
    fields = models.JSONField(help_text="For each element, the fields shown, in order: @attribute, child or #text.")
    inline = models.JSONField(help_text="The references whose targets open in place, as element/@attribute.")
    created_by = models.TextField()

    class Meta:
        db_table = "lsdp_form"


class SavedQuery(models.Model):
    """A guided query with a name. What a rule finds are problems; what a type finds are its members."""

    class Kind(models.TextChoices):
        """What the query is for. Warnings and errors are rules."""

        QUERY = "query"
        WARNING = "warning"
        ERROR = "error"
        TYPE = "type"

    name = models.TextField()
    kind = models.CharField(max_length=10, choices=Kind)
    address = models.TextField(help_text="The query, as in the address of its page.")
    note = models.TextField(help_text="For a rule, what to do about it.")
    parent = models.ForeignKey("self", models.DO_NOTHING, db_constraint=False, null=True, related_name="+")
    created_by = models.TextField()

    class Meta:
        db_table = "lsdp_query"

    @property
    def is_rule(self) -> bool:
        return self.kind in (self.Kind.WARNING, self.Kind.ERROR)


class Member(models.Model):
    """An element that has been of a type, and is expected to stay so."""

    type = models.ForeignKey(SavedQuery, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+")
    row = models.BigIntegerField()

    class Meta:
        db_table = "lsdp_member"
        constraints = [models.UniqueConstraint(fields=["type", "row"], name="lsdp_member_once")]


class BulkEdit(models.Model):
    """One change to many records. Its revisions are those with its number."""

    change = models.BigIntegerField(primary_key=True)
    summary = models.TextField()
    records = models.IntegerField()
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.TextField()
    undone_by = models.TextField(help_text="Empty while it stands.")
    left = models.JSONField(default=list, help_text="The keys of the records in which undoing it met an obstacle.")

    class Meta:
        db_table = "lsdp_bulk_edit"


class CustomRole(models.Model):
    """A role for editors who may write only some fields: see `FieldPermissions`."""

    name = models.CharField(max_length=60, unique=True)
    fields = models.JSONField(help_text="Each is an element, with all inside it, or element/@attribute.")
    may_create = models.BooleanField(default=False)

    class Meta:
        db_table = "lsdp_role"
        ordering = ["name"]


class Workflow(models.Model):
    """Where a record stands in the team's work. Like comments, it outlives a deletion, and so comes back with it."""

    record = models.BigIntegerField(primary_key=True)
    status = models.CharField(max_length=60, null=True)  # noqa: DJ001 (to a query, NULL is missing)
    quality = models.SmallIntegerField(null=True)
    assignee = models.CharField(max_length=150, null=True, db_index=True)  # noqa: DJ001

    class Meta:
        db_table = "lsdp_workflow"


class WorkflowStep(models.Model):
    """One change to one field of a `Workflow`."""

    record = models.BigIntegerField(db_index=True)
    change = models.BigIntegerField(db_index=True)
    field = models.CharField(max_length=10)
    old = models.TextField()
    new = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.TextField()

    class Meta:
        db_table = "lsdp_workflow_step"


class Comment(models.Model):
    """A comment on a record. The first of a thread says what it is about, and whether it is resolved."""

    record = models.BigIntegerField(db_index=True)
    thread = models.ForeignKey("self", models.DO_NOTHING, db_constraint=False, null=True, related_name="+")
    row = models.BigIntegerField(null=True, help_text="The element that it is about, if not the whole record.")
    attribute = models.TextField()
    subject = models.TextField(help_text="That field in words, as it was then.")
    text = models.TextField()
    resolved_by = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.TextField()

    class Meta:
        db_table = "lsdp_comment"
        ordering = ["id"]


class Receipt(models.Model):
    """A row that is written with each change on a server.

    By it, a writer whose connection broke during a commit learns whether the commit was made.
    """

    change = models.BigIntegerField(primary_key=True)
    token = models.CharField(max_length=32)

    class Meta:
        db_table = "lsdp_receipt"


class MediaPart(models.Model):
    """A part of a picture or a recording, small enough for one statement."""

    name = models.CharField(max_length=IDENTIFIER_LENGTH)
    number = models.IntegerField()
    content = models.BinaryField()

    class Meta:
        db_table = "lsdp_media"
        constraints = [models.UniqueConstraint(fields=["name", "number"], name="lsdp_media_part")]
