import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("store", "0002_evolution_and_teams"),
    ]

    operations = [
        migrations.CreateModel(
            name="Derived",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("size", models.IntegerField(help_text="How many items the list has.")),
                ("items", models.BinaryField()),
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
                "db_table": "lsdp_derived",
            },
        ),
        migrations.AddIndex("derived", models.Index(fields=["name", "record", "size"], name="lsdp_derived_name")),
    ]
