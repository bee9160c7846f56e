import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="BulkEdit",
            fields=[
                ("change", models.BigIntegerField(primary_key=True, serialize=False)),
                ("summary", models.TextField()),
                ("records", models.IntegerField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("created_by", models.TextField()),
                ("undone_by", models.TextField(help_text="Empty while it stands.")),
                (
                    "left",
                    models.JSONField(
                        default=list, help_text="The keys of the records in which undoing it met an obstacle."
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_bulk_edit",
            },
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.TextField()),
                ("syntax", models.CharField(max_length=8)),
                ("indent", models.TextField(null=True)),
                ("standalone", models.CharField(max_length=3)),
                ("checksum", models.CharField(max_length=64)),
                (
                    "prolog_checksum",
                    models.CharField(help_text="Equal for documents that declare the same entities.", max_length=64),
                ),
                ("change", models.BigIntegerField()),
                ("loaded_at", models.DateTimeField(auto_now_add=True)),
                ("loaded_by", models.TextField()),
                (
                    "is_vacant",
                    models.BooleanField(
                        default=False, help_text="Its root was a record, and is deleted until restored."
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_document",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ModelVersion",
            fields=[
                ("number", models.IntegerField(primary_key=True, serialize=False)),
                ("root", models.TextField()),
                (
                    "dtd",
                    models.TextField(help_text="Empty if it is that of the version before; then so are the sources."),
                ),
                ("schema", models.TextField()),
                ("customisation", models.TextField()),
                ("sources", models.TextField(help_text="The files of the DTD as they were given, by name.")),
                (
                    "is_provisional",
                    models.BooleanField(help_text="Guessed without data, so the first load may guess again."),
                ),
                ("summary", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("created_by", models.TextField()),
            ],
            options={
                "db_table": "lsdp_model_version",
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record", models.BigIntegerField(db_index=True)),
                ("change", models.BigIntegerField(db_index=True)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("loaded", "Loaded"),
                            ("created", "Created"),
                            ("edited", "Edited"),
                            ("deleted", "Deleted"),
                            ("restored", "Restored"),
                        ],
                        db_index=True,
                        max_length=10,
                    ),
                ),
                ("title", models.TextField()),
                ("note", models.TextField()),
                ("tree", models.BinaryField(help_text="JSON, compressed with zlib.")),
                (
                    "place",
                    models.JSONField(help_text="For a deletion: [document, parent, position, offset].", null=True),
                ),
                ("created_at", models.DateTimeField()),
                ("created_by", models.TextField()),
            ],
            options={
                "db_table": "lsdp_revision",
            },
        ),
        migrations.CreateModel(
            name="SavedForm",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.TextField()),
                ("top", models.TextField()),
                (
                    "fields",
                    models.JSONField(
                        help_text="For each element, the fields shown, in order: @attribute, child or #text."
                    ),
                ),
                (
                    "inline",
                    models.JSONField(help_text="The references whose targets open in place, as element/@attribute."),
                ),
                ("created_by", models.TextField()),
            ],
            options={
                "db_table": "lsdp_form",
            },
        ),
        migrations.CreateModel(
            name="State",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "token",
                    models.CharField(
                        help_text="New for each model version, even one that is rolled back.", max_length=32
                    ),
                ),
                ("model_version", models.IntegerField(default=1)),
                ("change", models.BigIntegerField(default=0)),
                ("next_key", models.BigIntegerField(default=1)),
                ("index_version", models.CharField(max_length=32)),
            ],
            options={
                "db_table": "lsdp_state",
            },
        ),
        migrations.CreateModel(
            name="Usage",
            fields=[
                ("table", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("rows", models.BigIntegerField()),
            ],
            options={
                "db_table": "lsdp_usage",
            },
        ),
        migrations.CreateModel(
            name="MediaPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("number", models.IntegerField()),
                ("content", models.BinaryField()),
            ],
            options={
                "db_table": "lsdp_media",
                "constraints": [models.UniqueConstraint(fields=("name", "number"), name="lsdp_media_part")],
            },
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                ("key", models.BigIntegerField(primary_key=True, serialize=False)),
                ("element", models.TextField()),
                ("identifier", models.TextField()),
                ("headword", models.TextField(help_text="Empty if the record is known only by its ID.")),
                ("gloss", models.TextField()),
                ("folded", models.CharField(max_length=255)),
                ("sort_key", models.CharField(max_length=255)),
                ("rhyme_key", models.CharField(max_length=255)),
                (
                    "forms",
                    models.SmallIntegerField(
                        db_index=True, help_text="1 if it has composed letters, 2 if decomposed ones, 3 if both."
                    ),
                ),
                ("file", models.TextField(help_text="The file that it came from, if that is not its document.")),
                ("change", models.BigIntegerField()),
                (
                    "document",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="store.document",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_record",
            },
        ),
        migrations.CreateModel(
            name="Problem",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("row", models.BigIntegerField(db_index=True)),
                ("element", models.TextField()),
                ("line", models.BigIntegerField()),
                ("column", models.BigIntegerField()),
                ("code", models.CharField(db_index=True, max_length=40)),
                ("message", models.TextField()),
                ("attribute", models.TextField()),
                (
                    "value",
                    models.CharField(db_index=True, help_text="The ID that it is about, if any.", max_length=255),
                ),
                (
                    "document",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="store.document",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="store.record",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_problem",
            },
        ),
        migrations.CreateModel(
            name="PlainValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("row", models.BigIntegerField(db_index=True)),
                ("element", models.TextField()),
                ("attribute", models.TextField(help_text="Empty for the text.")),
                ("text", models.TextField()),
                ("has_stray_spaces", models.BooleanField()),
                (
                    "document",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="store.document",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="store.record",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_plain_value",
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("row", models.BigIntegerField(db_index=True)),
                ("element", models.TextField()),
                ("line", models.BigIntegerField()),
                ("column", models.BigIntegerField()),
                ("value", models.CharField(db_index=True, help_text="As compared.", max_length=255)),
                ("spelling", models.TextField(help_text="As written, if that differs.")),
                ("attribute", models.TextField()),
                (
                    "is_loose",
                    models.BooleanField(
                        help_text="Written as #id in plain text, so that the DTD does not demand a target."
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="store.document",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="store.record",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_link",
            },
        ),
        migrations.CreateModel(
            name="Identifier",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("row", models.BigIntegerField(db_index=True)),
                ("element", models.TextField()),
                ("line", models.BigIntegerField()),
                ("column", models.BigIntegerField()),
                ("value", models.CharField(db_index=True, help_text="As compared.", max_length=255)),
                ("spelling", models.TextField(help_text="As written, if that differs.")),
                (
                    "document",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="store.document",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="store.record",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_identifier",
            },
        ),
        migrations.CreateModel(
            name="SavedQuery",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.TextField()),
                (
                    "kind",
                    models.CharField(
                        choices=[("query", "Query"), ("warning", "Warning"), ("error", "Error"), ("type", "Type")],
                        max_length=10,
                    ),
                ),
                ("address", models.TextField(help_text="The query, as in the address of its page.")),
                ("note", models.TextField(help_text="For a rule, what to do about it.")),
                ("created_by", models.TextField()),
                (
                    "parent",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="store.savedquery",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_query",
            },
        ),
        migrations.CreateModel(
            name="Member",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("row", models.BigIntegerField()),
                (
                    "type",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="store.savedquery",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_member",
            },
        ),
        migrations.CreateModel(
            name="Spelling",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("text", models.TextField(help_text="Composed.")),
                ("folded", models.CharField(db_index=True, max_length=255)),
                ("is_first", models.BooleanField()),
                (
                    "record",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="store.record",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_spelling",
            },
        ),
        migrations.CreateModel(
            name="OutlineEntry",
            fields=[
                ("key", models.BigIntegerField(primary_key=True, serialize=False)),
                ("sequence", models.BigIntegerField()),
                ("table", models.CharField(help_text="Empty for a record.", max_length=64)),
                ("depth", models.IntegerField()),
                ("size", models.BigIntegerField(help_text="About how many rows lie at and below it.")),
                (
                    "document",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="store.document",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_outline",
                "indexes": [models.Index(fields=["document", "sequence"], name="lsdp_outline_order")],
            },
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["sort_key", "key"], name="lsdp_record_order"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["rhyme_key", "key"], name="lsdp_record_rhyme"),
        ),
        migrations.AddConstraint(
            model_name="member",
            constraint=models.UniqueConstraint(fields=("type", "row"), name="lsdp_member_once"),
        ),
    ]
