import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("store", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="CustomRole",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=60, unique=True)),
                (
                    "fields",
                    models.JSONField(help_text="Each is an element, with all inside it, or element/@attribute."),
                ),
                ("may_create", models.BooleanField(default=False)),
            ],
            options={
                "db_table": "lsdp_role",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                ("change", models.BigIntegerField(primary_key=True, serialize=False)),
                ("token", models.CharField(max_length=32)),
            ],
            options={
                "db_table": "lsdp_receipt",
            },
        ),
        migrations.CreateModel(
            name="Workflow",
            fields=[
                ("record", models.BigIntegerField(primary_key=True, serialize=False)),
                ("status", models.CharField(max_length=60, null=True)),
                ("quality", models.SmallIntegerField(null=True)),
                ("assignee", models.CharField(db_index=True, max_length=150, null=True)),
            ],
            options={
                "db_table": "lsdp_workflow",
            },
        ),
        migrations.CreateModel(
            name="WorkflowStep",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record", models.BigIntegerField(db_index=True)),
                ("change", models.BigIntegerField(db_index=True)),
                ("field", models.CharField(max_length=10)),
                ("old", models.TextField()),
                ("new", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("created_by", models.TextField()),
            ],
            options={
                "db_table": "lsdp_workflow_step",
            },
        ),
        migrations.AddField(
            model_name="modelversion",
            name="passage",
            field=models.TextField(default="", help_text="For a change of DTD, how the data followed: see `lineage`."),
        ),
        migrations.AddField(
            model_name="revision",
            name="model_version",
            field=models.IntegerField(default=1, help_text="That of the model whose names the tree has."),
        ),
        migrations.AddField(
            model_name="state",
            name="swap",
            field=models.JSONField(
                help_text="Tables that must be swapped before any is read: see `Store.finish_table_swap`.", null=True
            ),
        ),
        migrations.CreateModel(
            name="Comment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("record", models.BigIntegerField(db_index=True)),
                (
                    "row",
                    models.BigIntegerField(
                        help_text="The element that it is about, if not the whole record.", null=True
                    ),
                ),
                ("attribute", models.TextField()),
                ("subject", models.TextField(help_text="That field in words, as it was then.")),
                ("text", models.TextField()),
                ("resolved_by", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("created_by", models.TextField()),
                (
                    "thread",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="store.comment",
                    ),
                ),
            ],
            options={
                "db_table": "lsdp_comment",
                "ordering": ["id"],
            },
        ),
    ]
