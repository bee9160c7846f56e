from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("store", "0003_derived"),
    ]

    operations = [
        migrations.CreateModel(
            name="RevisionPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(help_text="The SHA-256 of the whole tree.", max_length=64)),
                ("number", models.IntegerField()),
                ("content", models.BinaryField()),
            ],
            options={
                "db_table": "lsdp_revision_part",
            },
        ),
        migrations.AddIndex("revisionpart", models.Index(fields=["digest", "number"], name="lsdp_revision_part_order")),
        migrations.CreateModel(
            name="RetiredId",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("value", models.CharField(help_text="As compared.", max_length=255)),
                ("row", models.BigIntegerField(help_text="The key of the element that had it.")),
                ("change", models.BigIntegerField(help_text="The change in which it went out of use.")),
            ],
            options={
                "db_table": "lsdp_retired_id",
            },
        ),
        migrations.AddIndex("retiredid", models.Index(fields=["value"], name="lsdp_retired_id_value")),
        # The renamed column still holds English until the data step has given the row a message code.
        migrations.RenameField("problem", "message", "parameters_json"),
        migrations.AddField(
            "problem",
            "message_code",
            models.CharField(default="", help_text="Names a wording in the catalogue.", max_length=60),
        ),
    ]
