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
    ]
