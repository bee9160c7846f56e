from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("stations", "0002_publishing_and_teams")]

    operations = [
        migrations.AddField(
            model_name="station",
            name="modules",
            field=models.JSONField(
                default=list, help_text="From its customisation: the modules that it is a station of."
            ),
        ),
    ]
