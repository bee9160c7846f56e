from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("stations", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="station",
            name="about",
            field=models.TextField(default="", help_text="For readers: who made it, and on what terms it may be used."),
        ),
        migrations.AddField(
            model_name="station",
            name="is_public",
            field=models.BooleanField(default=False, help_text="Whether anyone may read it, without signing in."),
        ),
    ]
