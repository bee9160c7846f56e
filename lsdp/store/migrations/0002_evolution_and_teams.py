from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("store", "0001_initial"),
    ]

    operations = [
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
                help_text="Tables that must be swapped before any is read: see `Store.settle`.", null=True
            ),
        ),
    ]
